//! The buffers for one tile at a time, and the submissions that fill them.

use super::budget::SubmissionBudget;
use super::device::Device;
use super::layout::{Dispatch, MARKER_FLOATS};
use super::schedule::Schedule;
use super::shader::{Kernel, SourceKinds};
use super::submission::{Submission, SubmissionBuilder};
use super::upload::Upload;
use crate::fault::Fault;
use crate::fields::report::{GpuSeconds, Report};
use crate::fields::targets::Evaluation;
use crate::message::Result;
use bytemuck::cast_slice;
use rayon::ThreadPool;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::time::Instant;
use wgpu::{Buffer, BufferUsages as Usage, Features};

/// One thread copies so many bytes of an upload at a time.
const COPY_BYTES: usize = 256 << 10;

/// The buffers of one tile in progress. Each buffer is reused until a larger one is needed.
#[derive(Default)]
pub struct Slot {
    /// The dispatches, tasks, sources and tables, in the order of their bindings.
    inputs: [Option<Buffer>; 4],
    memory: Option<Buffer>,
    /// Where the results are copied to, if the memory cannot be mapped.
    staging: Option<Buffer>,
    timestamps: Option<Timestamps>,
    upload: Upload,
}

/// Timestamps at the start and end of a submission's kernels.
struct Timestamps {
    queries: wgpu::QuerySet,
    resolved: Buffer,
    readable: Buffer,
}

/// A submission that may not have ended yet.
struct PendingSubmission {
    index: wgpu::SubmissionIndex,
    began: Instant,
    pairs: u64,
}

impl Slot {
    /// Carries out `schedule` and passes its results to `reader`. None if the device lacks the memory.
    pub fn run<T>(
        &mut self,
        (device, budget, pool): (&Device, &SubmissionBudget, &ThreadPool),
        evaluation: &Evaluation<'_>,
        schedule: &Schedule<'_>,
        report: &mut Report,
        reader: impl FnOnce(&[f32]) -> T,
    ) -> Result<Option<T>> {
        if self.reserve_results(device, schedule).is_none() {
            return Ok(None);
        }
        let (mut builder, mut dispatch) =
            (SubmissionBuilder::new(evaluation, schedule, &device.profile), Dispatch::new(evaluation));
        let (source_kinds, mut pending, mut marker) = (SourceKinds::of(evaluation), None, 0);
        // Compile all the tile's kernels at once. Otherwise a later submission's kernels would wait for those of
        // earlier submissions.
        let all_steps = Vec::from_iter(schedule.steps().into_iter().map(Some).chain([None]));
        let kernels = Vec::from_iter(
            all_steps.iter().map(|steps| steps.map(|steps| Kernel::new(evaluation, source_kinds, steps))),
        );
        let switches = kernels.iter().flatten().flat_map(|kernel| kernel.switches(&device.profile));
        report.switches.extend(switches.filter_map(|(name, is_on)| is_on.then_some(name)));
        let by_steps = BTreeMap::from_iter(all_steps.into_iter().zip(device.pipelines(&kernels, pool)?));
        let result_bytes = 4 * schedule.result_floats as u64;
        // The simulated idle card is a software driver, which would spend the host's cores on this copy.
        let is_idle = matches!(Fault::injected(), Some(Fault::IdleCard(_)));
        let copied_bytes = if is_idle { 4 * MARKER_FLOATS as u64 } else { result_bytes };

        // Each submission is made ready while the device works on the one before.
        while !builder.is_done() {
            evaluation.check_cancelled()?;
            let began = Instant::now();
            let submission = pool.install(|| builder.next_submission(budget.pairs(), &mut self.upload))?;
            report.dispatches += submission.launches.len() as u64;
            report.workgroups += submission.launches.iter().map(|launch| launch.groups as u64).sum::<u64>();
            let launched = submission.launches.iter().map(|launch| Some(launch.steps)).chain([None]);
            let pipelines = Vec::from_iter(launched.map(|steps| &by_steps[&steps]));
            let number = device.next_submission();
            dispatch.marker_term = (number as u32 + 1).wrapping_mul(0x9E37_79B1);
            marker = dispatch.mark(marker);
            let mut queueing = 0.0;
            let Some(mut encoder) = self.encode((device, pool), dispatch, &submission, &pipelines, &mut queueing)
            else {
                return Ok(None);
            };
            if let (Some(memory), Some(staging), true) = (&self.memory, &self.staging, builder.is_done()) {
                encoder.copy_buffer_to_buffer(memory, 0, staging, 0, copied_bytes);
            }
            let commands = encoder.finish();
            report.gpu_seconds.prepare += began.elapsed().as_secs_f64() - queueing;

            let waiting = Instant::now();
            self.wait(device, budget, pending.take(), &mut report.gpu_seconds)?;
            let began = Instant::now();
            pending =
                Some(PendingSubmission { began, index: device.submit(number, commands)?, pairs: submission.pairs });
            report.gpu_seconds.wait += queueing + waiting.elapsed().as_secs_f64();
            // The first submission starts the marker afresh, and later ones build on it.
            dispatch.marker_factor = 0x0001_0DCD;
        }
        let waiting = Instant::now();
        self.wait(device, budget, pending, &mut report.gpu_seconds)?;
        let mut reading = 0.0;
        let buffer = self.staging.as_ref().or(self.memory.as_ref()).expect("it was reserved above");
        let value = device.read(buffer, result_bytes, |bytes| {
            let floats: &[f32] = cast_slice(bytes);
            timed(&mut reading, || (floats[0].to_bits() == marker).then(|| reader(floats)))
        })?;
        report.gpu_seconds.read_back += reading;
        report.gpu_seconds.wait += waiting.elapsed().as_secs_f64() - reading;
        value.map(Some).ok_or_else(|| device.fail("it reported success for a submission that it did not carry out"))
    }

    fn reserve_results(&mut self, device: &Device, schedule: &Schedule<'_>) -> Option<()> {
        let mappable = device.has(Features::MAPPABLE_PRIMARY_BUFFERS);
        let leaving = if mappable { Usage::MAP_READ } else { Usage::COPY_SRC };
        reserve(&mut self.memory, device, 4 * schedule.floats(), Usage::STORAGE | leaving)?;
        if !mappable {
            reserve(&mut self.staging, device, 4 * schedule.result_floats, Usage::MAP_READ | Usage::COPY_DST)?;
        }
        if device.has(Features::TIMESTAMP_QUERY) && self.timestamps.is_none() {
            let descriptor = wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 };
            self.timestamps = Some(Timestamps {
                queries: device.device.create_query_set(&descriptor),
                resolved: device.buffer(16, Usage::QUERY_RESOLVE | Usage::COPY_SRC)?,
                readable: device.buffer(16, Usage::MAP_READ | Usage::COPY_DST)?,
            });
        }
        Some(())
    }

    /// Uploads the submission's inputs, and records a dispatch for each of `pipelines`. The last is the marker kernel.
    ///
    /// Adds to `queueing` the seconds spent waiting for the queue, which a driver may hold for another tile's
    /// submission.
    fn encode(
        &mut self,
        (device, pool): (&Device, &ThreadPool),
        dispatch: Dispatch,
        Submission { tasks, launches, .. }: &Submission,
        pipelines: &[&wgpu::ComputePipeline],
        queueing: &mut f64,
    ) -> Option<wgpu::CommandEncoder> {
        let launches =
            || launches.iter().map(|launch| (launch.group_tasks as u32, launch.groups as u32)).chain([(0, 1)]);
        let mut uniforms = vec![0; pipelines.len() * Device::DISPATCH_PITCH];
        for (bytes, (group_tasks, _)) in uniforms.chunks_exact_mut(Device::DISPATCH_PITCH).zip(launches()) {
            bytes[..size_of::<Dispatch>()].copy_from_slice(bytemuck::bytes_of(&Dispatch { group_tasks, ..dispatch }));
        }

        let [sources, tables] = self.upload.contents();
        let contents = [vec![&uniforms[..]], vec![cast_slice(tasks)], sources, tables];
        let mut entries = Vec::with_capacity(5);
        for ((input, pieces), binding) in self.inputs.iter_mut().zip(contents).zip(0..) {
            let usage = if binding == 0 { Usage::UNIFORM } else { Usage::STORAGE };
            let bytes = pieces.iter().map(|piece| piece.len()).sum();
            let buffer = reserve(input, device, bytes, usage | Usage::COPY_DST)?;
            let staged = stage(&device.queue, buffer, (&pieces, bytes), pool);
            timed(queueing, || drop(staged));
            let size = wgpu::BufferSize::new(size_of::<Dispatch>() as u64).filter(|_| binding == 0);
            let resource = wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: 0, size });
            entries.push(wgpu::BindGroupEntry { binding, resource });
        }
        entries.push(wgpu::BindGroupEntry { binding: 4, resource: self.memory.as_ref()?.as_entire_binding() });
        let descriptor = wgpu::BindGroupDescriptor { label: None, layout: &device.bindings, entries: &entries };
        let bind_group = device.device.create_bind_group(&descriptor);

        let mut encoder = device.device.create_command_encoder(&Default::default());
        let timestamp_writes = self.timestamps.as_ref().map(|timestamps| wgpu::ComputePassTimestampWrites {
            query_set: &timestamps.queries,
            beginning_of_pass_write_index: Some(0),
            end_of_pass_write_index: Some(1),
        });
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
        let is_idle = matches!(Fault::injected(), Some(Fault::IdleCard(_)));
        for (number, (pipeline, (_, groups))) in pipelines.iter().zip(launches()).enumerate() {
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &bind_group, &[(number * Device::DISPATCH_PITCH) as u32]);
            pass.dispatch_workgroups(if is_idle { 1 } else { groups }, 1, 1);
        }
        drop(pass);
        if let Some(Timestamps { queries, resolved, readable }) = &self.timestamps {
            encoder.resolve_query_set(queries, 0..2, resolved, 0);
            encoder.copy_buffer_to_buffer(resolved, 0, readable, 0, 16);
        }
        Some(encoder)
    }

    fn wait(
        &self,
        device: &Device,
        budget: &SubmissionBudget,
        pending: Option<PendingSubmission>,
        seconds: &mut GpuSeconds,
    ) -> Result<()> {
        let Some(PendingSubmission { index, began, pairs }) = pending else { return Ok(()) };
        device.wait(index)?;
        let elapsed = began.elapsed().as_secs_f64();
        budget.observe(pairs, elapsed);
        if let Some(timestamps) = &self.timestamps {
            let [start, end]: [u64; 2] = device.read(&timestamps.readable, 16, bytemuck::pod_read_unaligned)?;
            let kernel = end.wrapping_sub(start) as f64 * f64::from(device.queue.get_timestamp_period()) * 1e-9;
            // Some drivers give zeros or noise, which must not pass for a time.
            seconds.kernel += if kernel > 0.0 && kernel <= 1.05 * elapsed { kernel } else { f64::NAN };
        }
        Ok(())
    }
}

/// Adds the time that `work` takes to `seconds`.
fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let (began, value) = (Instant::now(), work());
    *seconds += began.elapsed().as_secs_f64();
    value
}

/// Stages a write of `pieces`, which total `bytes`, to the start of `buffer`. Dropping the returned view queues the
/// write.
fn stage(
    queue: &wgpu::Queue,
    buffer: &Buffer,
    (pieces, bytes): (&[&[u8]], usize),
    pool: &ThreadPool,
) -> Option<wgpu::QueueWriteBufferView> {
    // If wgpu refuses, it reports the reason to the device's error handler.
    let mut staged = queue.write_buffer_with(buffer, 0, wgpu::BufferSize::new(bytes as u64)?)?;
    let mut rest = staged.slice(..);
    let with_target = |piece: &&[u8]| rest.split_off(..piece.len()).expect("the pieces add up to `bytes`");
    let chunks = Vec::from_iter(pieces.iter().flat_map(|piece| piece.chunks(COPY_BYTES)));
    let targets = Vec::from_iter(chunks.iter().map(with_target));
    let copy = |(mut target, chunk): (wgpu::WriteOnly<'_, [u8]>, &[u8])| target.copy_from_slice(chunk);
    match bytes > 2 * COPY_BYTES {
        true => pool.install(|| targets.into_par_iter().zip(chunks).for_each(copy)),
        false => targets.into_iter().zip(chunks).for_each(copy),
    }
    Some(staged)
}

/// Makes `buffer` hold at least `bytes`, with room to grow. None if the device lacks the memory.
fn reserve<'a>(buffer: &'a mut Option<Buffer>, device: &Device, bytes: usize, usage: Usage) -> Option<&'a Buffer> {
    let bytes = bytes as u64;
    if buffer.as_ref().is_none_or(|buffer| buffer.size() < bytes) {
        *buffer = None;
        *buffer = device.buffer((bytes + bytes / 4 + 1).next_multiple_of(4096), usage);
    }
    buffer.as_ref()
}
