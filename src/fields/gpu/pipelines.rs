//! A device's compute pipelines. Each kernel is compiled once, when a tile first needs it, in parallel with the tile's
//! other kernels.

use super::adapter::Adapter;
use super::cache::DiskCache;
use super::profile::Profile;
use super::shader::{Kernel, marker_wgsl};
use crate::fault::Fault;
use crate::parallel::{Memo, locked};
use std::sync::Mutex;
use wgpu::ComputePipeline;

pub struct Pipelines {
    device: wgpu::Device,
    layout: wgpu::PipelineLayout,
    profile: Profile,
    cache: Option<DiskCache>,
    /// The pipelines compiled so far. The key None stands for the marker kernel.
    compiled: Memo<Option<Kernel>, ComputePipeline>,
    /// Held while compiling, if the compiler takes only one kernel at a time.
    compile_lock: Option<Mutex<()>>,
}

impl Pipelines {
    pub fn new(device: &wgpu::Device, adapter: &Adapter, bindings: &wgpu::BindGroupLayout, profile: Profile) -> Self {
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(bindings)],
            ..Default::default()
        });
        let compile_lock = (!adapter.compiler.compiles_in_parallel(&adapter.api)).then(Mutex::default);
        Self {
            device: device.clone(),
            layout,
            profile,
            cache: DiskCache::of(device),
            compiled: Memo::default(),
            compile_lock,
        }
    }

    /// A pipeline for each of `kernels`, where None stands for the marker kernel.
    pub fn get(&self, kernels: &[Option<Kernel>], pool: &rayon::ThreadPool) -> Vec<ComputePipeline> {
        self.compiled.get_all(kernels, pool, |kernel| self.compile(kernel.as_ref()))
    }

    fn compile(&self, kernel: Option<&Kernel>) -> ComputePipeline {
        let _guard = self.compile_lock.as_ref().map(locked);
        let mut wgsl = kernel.map_or_else(|| marker_wgsl(&self.profile), |kernel| kernel.wgsl(&self.profile));
        match (Fault::injected(), kernel) {
            (Some(Fault::WrongKernel), _) => wgsl = wgsl.replace("kappa_w * w", "-kappa_w * w"),
            (Some(Fault::WrongShader { right, wrong }), _) => wgsl = wgsl.replace(right, wrong),
            (Some(Fault::IdleCard(_)), Some(_)) => wgsl = "@compute @workgroup_size(1) fn main() {}".into(),
            (Some(Fault::SlowCompiler(delay)), Some(kernel)) => {
                println!("compiling {:?}", kernel.steps);
                std::thread::sleep(delay);
            }
            _ => {}
        }
        let compile = |cache: Option<&wgpu::PipelineCache>| {
            let source = wgpu::ShaderSource::Wgsl(wgsl.as_str().into());
            self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: None,
                layout: Some(&self.layout),
                module: &self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }),
                entry_point: None,
                compilation_options: Default::default(),
                cache,
            })
        };
        match &self.cache {
            Some(cache) => cache.with_entry(&self.device, &wgsl, |entry| compile(Some(entry))),
            None => compile(None),
        }
    }
}
