//! An open device: its kernels, its buffers, and whether it still works.

use super::adapter::Adapter;
use super::failure::{Failure, FailureState, catching};
use super::layout::Dispatch;
use super::pipelines::Pipelines;
use super::profile::{Profile, SOFTWARE};
use super::shader::Kernel;
use super::speed::{SMALL_CARD, Speed};
use crate::fault::Fault;
use crate::fields::Options;
use crate::message::{Error, Feature, Remedy, Result};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::channel;
use std::sync::{Arc, RwLock};
use std::time::Duration;
use wgpu::{Buffer, BufferUsages, ComputePipeline, Features, SubmissionIndex};

/// A submission should take a tenth of a second, so one that takes this long is taken to have hung.
const SUBMISSION_TIMEOUT: Duration = Duration::from_secs(120);

pub struct Device {
    pub adapter: Adapter,
    pub profile: Profile,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub bindings: wgpu::BindGroupLayout,
    pipelines: Pipelines,
    pub failure: Arc<Failure>,
    submissions: AtomicU64,
    /// Locked for reading while a buffer is read, so that an injected device loss can wait for the readers.
    reading: RwLock<()>,
}

impl Device {
    pub fn open(adapter: Adapter, handle: &wgpu::Adapter, options: &Options) -> Result<Self> {
        let speed = Speed::of(&adapter).or(options.as_hardware.then_some(SMALL_CARD));
        let software = speed.is_none();
        let mut wanted = Features::empty();
        // Software drivers put nothing in a pipeline cache.
        wanted.set(Features::PIPELINE_CACHE, !software);
        wanted.set(Features::TIMESTAMP_QUERY, options.timestamps);
        // A software driver's memory is the host's, so its results need no copy before they are mapped.
        wanted.set(Features::MAPPABLE_PRIMARY_BUFFERS | Features::SHADER_INT64, software);
        let descriptor = wgpu::DeviceDescriptor {
            required_features: wanted & handle.features(),
            required_limits: wgpu::Limits::downlevel_defaults(),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(handle.request_device(&descriptor))
            .map_err(|error| failed(&adapter, &format!("it could not be opened: {error}")))?;

        let failure = Arc::new(Failure::default());
        let [(on_error, faulty), (on_loss, lost)] = [(); 2].map(|()| (failure.clone(), adapter.clone()));
        device.on_uncaptured_error(Arc::new(move |error| on_error.suspect(failed(&faulty, &error.to_string()))));
        device.set_device_lost_callback(move |reason, why| {
            on_loss.confirm(failed(&lost, &format!("the device was lost ({reason:?}) {why}")));
        });

        let storage = |read_only| wgpu::BufferBindingType::Storage { read_only };
        let kinds = [wgpu::BufferBindingType::Uniform, storage(true), storage(true), storage(true), storage(false)];
        let entry = |(ty, binding)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: wgpu::BindingType::Buffer { ty, has_dynamic_offset: binding == 0, min_binding_size: None },
            count: None,
        };
        let entries: Vec<_> = kinds.into_iter().zip(0..).map(entry).collect();
        let bindings =
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries });
        let mut profile = speed.map_or(SOFTWARE, Profile::hardware);
        profile.wide_stores &= device.features().contains(Features::SHADER_INT64);
        let pipelines = Pipelines::new(&device, &adapter, &bindings, profile);
        let (submissions, reading) = Default::default();
        Ok(Self { adapter, profile, device, queue, bindings, pipelines, failure, submissions, reading })
    }

    /// Bytes from one [`Dispatch`] to the next in a uniform buffer.
    pub const DISPATCH_PITCH: usize = size_of::<Dispatch>().next_multiple_of(256);

    pub fn has(&self, feature: Features) -> bool {
        self.device.features().contains(feature)
    }

    /// Returns the cause as an error if the device has failed.
    pub fn check(&self) -> Result<()> {
        match self.failure.state() {
            FailureState::Working => Ok(()),
            FailureState::Confirmed(cause) => Err(cause),
            FailureState::Suspected(symptom) => {
                // wgpu reports a lost device only once its queue is empty. Until then, threads see invalid buffers.
                let drain = wgpu::PollType::Wait { submission_index: None, timeout: Some(Duration::from_secs(5)) };
                let _ = catching(|| self.device.poll(drain));
                self.failure.await_cause();
                Err(self.failure.confirm(symptom))
            }
        }
    }

    /// Marks the device as failed. Returns the likeliest cause: the device's loss, or else the earliest failure.
    pub fn fail(&self, why: impl AsRef<str>) -> Error {
        self.failure.suspect(failed(&self.adapter, why.as_ref()));
        self.check().expect_err("it has just failed")
    }

    /// Runs `work`, which uses the device, with a panic in wgpu turned into an error.
    pub fn guarded<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        catching(work).unwrap_or_else(|message| Err(self.fail(message)))
    }

    /// A pipeline for each of `kernels`, where None stands for the marker kernel. New pipelines are compiled on `pool`.
    pub fn pipelines(&self, kernels: &[Option<Kernel>], pool: &rayon::ThreadPool) -> Result<Vec<ComputePipeline>> {
        let pipelines = self.pipelines.get(kernels, pool);
        self.check().map(|()| pipelines)
    }

    /// Allocates a buffer of `size` bytes. None if the device is out of memory.
    pub fn buffer(&self, size: u64, usage: BufferUsages) -> Option<Buffer> {
        if matches!(Fault::injected(), Some(Fault::OutOfMemory(most)) if size > most) {
            return None;
        }
        let scope = self.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let buffer =
            self.device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false });
        pollster::block_on(scope.pop()).is_none().then_some(buffer)
    }

    /// A unique number for the next submission, from which its marker is derived.
    pub fn next_submission(&self) -> u64 {
        self.submissions.fetch_add(1, Relaxed)
    }

    pub fn submit(&self, number: u64, commands: wgpu::CommandBuffer) -> Result<SubmissionIndex> {
        if Fault::injected() == Some(Fault::LostDevice(number)) {
            // Unlike a real loss, `destroy` panics if another thread is reading a buffer.
            let _alone = self.reading.write();
            self.device.destroy();
            let _ = self.device.poll(wgpu::PollType::wait_indefinitely());
        }
        self.check()?;
        let index = self.queue.submit((Fault::injected() != Some(Fault::SilentSubmission(number))).then_some(commands));
        self.check()?;
        index.ok_or_else(|| self.fail("it refused a submission"))
    }

    pub fn wait(&self, index: SubmissionIndex) -> Result<()> {
        match self
            .device
            .poll(wgpu::PollType::Wait { submission_index: Some(index), timeout: Some(SUBMISSION_TIMEOUT) })
        {
            Ok(_) => self.check(),
            Err(error) => Err(self.fail(error.to_string())),
        }
    }

    /// Maps the first `bytes` of `buffer` and passes them to `reader`. No unfinished submission may use the buffer.
    pub fn read<T>(&self, buffer: &Buffer, bytes: u64, reader: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let _reading = self.reading.read();
        let (sender, receiver) = channel();
        buffer.map_async(wgpu::MapMode::Read, ..bytes, move |outcome| drop(sender.send(outcome)));
        // Another thread's poll may be the one that calls back.
        self.device.poll(wgpu::PollType::Poll).map_err(|error| self.fail(error.to_string()))?;
        let unmapped = |why: &dyn std::fmt::Display| self.fail(format!("its results could not be read: {why}"));
        receiver
            .recv_timeout(SUBMISSION_TIMEOUT)
            .map_err(|error| unmapped(&error))?
            .map_err(|error| unmapped(&error))?;
        let value = reader(&buffer.get_mapped_range(..bytes).map_err(|error| unmapped(&error))?);
        buffer.unmap();
        self.check().map(|()| value)
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        // Closing a device waits for its work, which may never end if the device has failed. So a failed device is
        // leaked.
        if !matches!(self.failure.state(), FailureState::Working) {
            std::mem::forget((self.device.clone(), self.queue.clone()));
        }
    }
}

fn failed(adapter: &Adapter, why: &str) -> Error {
    let why: Vec<&str> = why.split_whitespace().collect();
    let another = Remedy::from("try again, choose another ") + Feature::Adapter + " (" + Feature::AdapterList;
    let error = Error::device(format!("{} failed: {}", adapter.name, why.join(" ")))
        .help(another + " lists them), or use " + Feature::CpuBackend);
    adapter.compiler.alternative().into_iter().fold(error, Error::or_help)
}
