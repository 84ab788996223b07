//! An open device: its kernels, its buffers, and whether it still works.

use super::adapters::AdapterSummary;
use super::layout::Dispatch;
use super::profile::{HARDWARE, Profile, SOFTWARE};
use super::quiet::catching;
use super::shader::{Kernel, marker_wgsl};
use crate::error::{Error, Result};
use crate::solve::Options;
use crate::solve::fault::Fault;
use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};
use std::time::Duration;
use wgpu::{Buffer, BufferUsages, ComputePipeline, Features, SubmissionIndex};

/// A submission is meant to take a tenth of a second. One that takes this long never will end.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Device {
    pub summary: AdapterSummary,
    pub profile: Profile,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub bindings: wgpu::BindGroupLayout,
    layout: wgpu::PipelineLayout,
    /// None is the marker.
    pipelines: Mutex<HashMap<Option<Kernel>, ComputePipeline>>,
    /// The first thing that went wrong. Nothing is submitted after it.
    failure: Arc<OnceLock<String>>,
    /// Hears why, if the device is lost.
    loss: Mutex<Receiver<String>>,
    /// The failure as it is reported.
    cause: OnceLock<String>,
    submissions: AtomicU64,
    fault: Option<Fault>,
    /// Held while a buffer is read, so that an injected loss can wait.
    reading: RwLock<()>,
}

impl Device {
    pub fn open(adapter: &wgpu::Adapter, options: &Options, fault: Option<Fault>) -> Result<Self> {
        let summary = AdapterSummary::of(adapter);
        let software = summary.software && !options.as_hardware;
        let mut wanted = Features::empty();
        wanted.set(Features::TIMESTAMP_QUERY, options.timestamps);
        // A software driver's memory is the host's, so its results need no copy before they are mapped.
        wanted.set(Features::MAPPABLE_PRIMARY_BUFFERS | Features::SHADER_INT64, software);
        let descriptor = wgpu::DeviceDescriptor {
            required_features: wanted & adapter.features(),
            required_limits: wgpu::Limits::downlevel_defaults(),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|error| failed(&summary, &format!("it could not be opened: {error}")))?;

        let failure = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (failure.clone(), failure.clone());
        device.on_uncaptured_error(Arc::new(move |error| drop(on_error.set(error.to_string()))));
        let (tell, loss) = channel();
        device.set_device_lost_callback(move |reason, why| {
            let why = format!("the device was lost ({reason:?}) {why}");
            let _ = (tell.send(why.clone()), on_loss.set(why));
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
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(&bindings)],
            ..Default::default()
        });
        let mut profile = if software { SOFTWARE } else { HARDWARE };
        profile.wide_stores &= device.features().contains(Features::SHADER_INT64);
        let (pipelines, cause, submissions, reading) = Default::default();
        Ok(Self {
            summary,
            profile,
            device,
            queue,
            bindings,
            layout,
            pipelines,
            failure,
            loss: Mutex::new(loss),
            cause,
            submissions,
            fault,
            reading,
        })
    }

    /// Bytes from one [`Dispatch`] to the next in a uniform buffer.
    pub const DISPATCH_PITCH: usize = size_of::<Dispatch>().next_multiple_of(256);

    pub fn has(&self, feature: Features) -> bool {
        self.device.features().contains(feature)
    }

    /// Fails if the device has.
    pub fn check(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), |why| Err(self.fail(why)))
    }

    /// Gives the device up. Reports its loss, or else the earliest failure, as the likeliest cause.
    pub fn fail(&self, why: impl Into<String>) -> Error {
        let first = self.failure.get_or_init(|| why.into());
        failed(&self.summary, self.cause.get_or_init(|| self.late_loss().unwrap_or_else(|| first.clone())))
    }

    /// wgpu tells of a lost device only once its queue is empty. Until then, other threads see invalid buffers.
    fn late_loss(&self) -> Option<String> {
        let drain = wgpu::PollType::Wait { submission_index: None, timeout: Some(Duration::from_secs(5)) };
        let _ = catching(|| self.device.poll(drain));
        // Another thread's poll may be the one that calls back.
        self.loss.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(Duration::from_millis(200)).ok()
    }

    /// Runs `work`, which uses the device, with a panic in wgpu turned into an error.
    pub fn guarded<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        catching(work).unwrap_or_else(|message| Err(self.fail(message)))
    }

    /// A kernel, or for None the marker. Each is compiled once.
    pub fn pipeline(&self, kernel: Option<Kernel>) -> Result<ComputePipeline> {
        let mut pipelines = self.pipelines.lock().unwrap_or_else(PoisonError::into_inner);
        let pipeline = pipelines.entry(kernel).or_insert_with_key(|kernel| {
            let mut wgsl =
                kernel.as_ref().map_or_else(|| marker_wgsl(&self.profile), |kernel| kernel.wgsl(&self.profile));
            if self.fault == Some(Fault::WrongKernel) {
                wgsl = wgsl.replace("kappa_w * w", "-kappa_w * w");
            }
            self.compile(wgsl)
        });
        self.check().map(|()| pipeline.clone())
    }

    fn compile(&self, wgsl: String) -> ComputePipeline {
        let descriptor = wgpu::ShaderModuleDescriptor { label: None, source: wgpu::ShaderSource::Wgsl(wgsl.into()) };
        let module = self.device.create_shader_module(descriptor);
        self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: Some(&self.layout),
            module: &module,
            entry_point: None,
            compilation_options: Default::default(),
            cache: None,
        })
    }

    /// None if the device has no memory for it.
    pub fn buffer(&self, size: u64, usage: BufferUsages) -> Option<Buffer> {
        if matches!(self.fault, Some(Fault::OutOfMemory(most)) if size > most) {
            return None;
        }
        let scope = self.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let buffer =
            self.device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false });
        pollster::block_on(scope.pop()).is_none().then_some(buffer)
    }

    /// A number that no other submission has, for its marker.
    pub fn next_submission(&self) -> u64 {
        self.submissions.fetch_add(1, Relaxed)
    }

    pub fn submit(&self, number: u64, commands: wgpu::CommandBuffer) -> Result<SubmissionIndex> {
        if self.fault == Some(Fault::LostDevice(number)) {
            // Unlike a real loss, `destroy` panics if another thread is reading a buffer.
            let _alone = self.reading.write();
            self.device.destroy();
            let _ = self.device.poll(wgpu::PollType::wait_indefinitely());
        }
        self.check()?;
        let index = self.queue.submit((self.fault != Some(Fault::SilentSubmission(number))).then_some(commands));
        self.check()?;
        index.ok_or_else(|| self.fail("it refused a submission"))
    }

    pub fn wait(&self, index: SubmissionIndex) -> Result<()> {
        match self.device.poll(wgpu::PollType::Wait { submission_index: Some(index), timeout: Some(PATIENCE) }) {
            Ok(_) => self.check(),
            Err(error) => Err(self.fail(error.to_string())),
        }
    }

    /// Shows `reader` the first `bytes` of `buffer`, which no unfinished submission uses.
    pub fn read<T>(&self, buffer: &Buffer, bytes: u64, reader: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let _reading = self.reading.read();
        let (sender, receiver) = channel();
        buffer.map_async(wgpu::MapMode::Read, ..bytes, move |outcome| drop(sender.send(outcome)));
        // Another thread's poll may be the one that calls back.
        self.device.poll(wgpu::PollType::Poll).map_err(|error| self.fail(error.to_string()))?;
        let unmapped = |why: &dyn std::fmt::Display| self.fail(format!("its results could not be read: {why}"));
        receiver.recv_timeout(PATIENCE).map_err(|error| unmapped(&error))?.map_err(|error| unmapped(&error))?;
        let value = reader(&buffer.get_mapped_range(..bytes).map_err(|error| unmapped(&error))?);
        buffer.unmap();
        self.check().map(|()| value)
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        // Closing a device waits for its work, which one that has failed may never end.
        if self.failure.get().is_some() {
            std::mem::forget((self.device.clone(), self.queue.clone()));
        }
    }
}

fn failed(summary: &AdapterSummary, why: &str) -> Error {
    let why: Vec<&str> = why.split_whitespace().collect();
    Error::device(format!("{} failed: {}", summary.name, why.join(" ")))
        .remedy("try again, choose another --adapter (`hertzian devices` lists them), or pass --backend cpu")
}
