//! A device's kernels. Each is compiled once, when a tile first needs it, beside the others that the tile needs.

use super::adapter::Adapter;
use super::cache::Cache;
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
    cache: Option<Cache>,
    /// None is the marker.
    compiled: Memo<Option<Kernel>, ComputePipeline>,
    /// Only for a compiler that takes one kernel at a time.
    turn: Option<Mutex<()>>,
}

impl Pipelines {
    pub fn new(device: &wgpu::Device, adapter: &Adapter, bindings: &wgpu::BindGroupLayout, profile: Profile) -> Self {
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(bindings)],
            ..Default::default()
        });
        let turn = (!adapter.compiler.works_side_by_side(&adapter.api)).then(Mutex::default);
        Self { device: device.clone(), layout, profile, cache: Cache::of(device), compiled: Memo::default(), turn }
    }

    /// One for each of `kernels`, where None is the marker.
    pub fn get(&self, kernels: &[Option<Kernel>], pool: &rayon::ThreadPool) -> Vec<ComputePipeline> {
        self.compiled.get_all(kernels, pool, |kernel| self.compile(kernel.as_ref()))
    }

    fn compile(&self, kernel: Option<&Kernel>) -> ComputePipeline {
        let _turn = self.turn.as_ref().map(locked);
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
