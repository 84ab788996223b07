//! Checks the shaders with naga, wgpu's shader compiler: their struct layouts, and their translations for other
//! platforms.

use super::layout::{Dispatch, Task};
use super::profile::{Profile, SOFTWARE};
use super::shader::{BLOCK_SUM, Kernel, SourceKinds, Steps, marker_wgsl};
use super::speed::LARGE_CARD;
use crate::fields::amplitudes::Anchored;
use crate::physics::{Channel, Quantity};
use naga::back::{glsl, hlsl, msl, spv};
use naga::valid::{Capabilities, FunctionInfo, ModuleInfo, ValidationFlags, Validator};
use naga::{Expression, Function, Module, TypeInner};
use std::mem::offset_of;

const HARDWARE: Profile = Profile::hardware(LARGE_CARD);
const PROFILES: [Profile; 2] = [HARDWARE, Profile { wide_stores: false, ..SOFTWARE }];

/// Parses `wgsl`, allowing no optional feature.
fn parse(wgsl: &str) -> (Module, ModuleInfo) {
    let module = naga::front::wgsl::parse_str(wgsl).unwrap_or_else(|error| panic!("{}", error.emit_to_string(wgsl)));
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module);
    (module, info.unwrap_or_else(|error| panic!("{}", error.emit_to_string(wgsl))))
}

/// E and H of currents in a lossless medium, summed directly.
fn usual_kernel() -> Kernel {
    Kernel {
        steps: Steps { sum: true, finish: true, ..Steps::default() },
        needs: [true, true, false],
        plain: true,
        source_kinds: SourceKinds { currents: true, ..SourceKinds::default() },
        row_axis: 2,
        channels: ["E_x", "E_y", "E_z", "H_x", "H_y", "H_z"]
            .map(|name| name.parse::<Quantity>().unwrap().into())
            .into(),
    }
}

/// Kernels that together hold all the shader code. It takes several, because some switches exclude one another.
fn covering_kernels() -> [Kernel; 4] {
    let [inherit, resume, sum, expansions, carrier, ground, segments, finish, listed, wide] = [true; 10];
    let steps =
        Steps { inherit, resume, sum, expansions, carrier, ground, segments, reduce: false, finish, listed, wide };
    let source_kinds = SourceKinds { currents: true, loops: true, wires: true, linear: false, single: false };
    let channels = Quantity::all().map(Channel::from).collect();
    let lossy = Kernel { steps, source_kinds, needs: [true; 3], plain: false, channels, ..usual_kernel() };
    let narrow = Steps { inherit: false, finish: false, listed: false, wide: false, ..steps };
    let lone = SourceKinds { linear: true, single: true, ..source_kinds };
    let reduce = Steps { reduce: true, ..Steps::default() };
    [
        Kernel { steps: narrow, plain: true, ..lossy.clone() },
        Kernel { source_kinds: lone, ..usual_kernel() },
        Kernel { steps: reduce, needs: [false; 3], channels: Vec::new(), ..usual_kernel() },
        lossy,
    ]
}

/// The covering kernels and the marker, in both profiles.
fn all_shaders() -> Vec<String> {
    let of_profile =
        |profile| covering_kernels().map(|kernel| kernel.wgsl(profile)).into_iter().chain([marker_wgsl(profile)]);
    PROFILES.iter().flat_map(of_profile).collect()
}

/// Every function of a module, the entry point included, with what validation found out about it.
fn functions<'a>(module: &'a Module, info: &'a ModuleInfo) -> impl Iterator<Item = (&'a Function, &'a FunctionInfo)> {
    let helpers = module.functions.iter().map(|(handle, function)| (function, &info[handle]));
    helpers.chain([(&module.entry_points[0].function, info.get_entry_point(0))])
}

fn spirv(wgsl: &str) -> Vec<u32> {
    let (module, info) = parse(wgsl);
    spv::write_vec(&module, &info, &spv::Options { lang_version: (1, 3), ..Default::default() }, None).unwrap()
}

#[test]
fn the_structs_match_the_shaders() {
    let (module, _) = parse(&usual_kernel().wgsl(&HARDWARE));
    let in_shader = |name: &str| {
        let (_, found) = module.types.iter().find(|(_, found)| found.name.as_deref() == Some(name)).unwrap();
        let TypeInner::Struct { members, span } = &found.inner else { panic!("{name} is not a struct") };
        let offsets = members.iter().map(|member| (member.name.as_deref().unwrap(), member.offset as usize));
        (offsets.collect::<Vec<_>>(), *span as usize)
    };
    macro_rules! in_rust {
        ($type:ty: $($field:ident)+) => { (vec![$((stringify!($field), offset_of!($type, $field))),+], size_of::<$type>()) };
    }
    assert_eq!(in_shader("Source"), in_rust!(Anchored: cells scale rest reach moment_re lag moment_im kappa));
    assert_eq!(
        in_shader("Dispatch"),
        in_rust!(Dispatch: radiation statics e_unit h_unit a_unit induction impedance e_size h_size a_size
            root_permittivity root_permeability group_tasks zero marker_factor marker_term padding)
    );
    assert_eq!(
        in_shader("Task"),
        in_rust!(Task: first_group rows units depth across outer_table inner_table row_table first_source first_near
            first_loop first_quadrature_node first_segment source_end expansions headers turn_mask turns doublings sums resume partial_sums results
            nodes weights parent outer_stride inner_stride node_stride plane_stride e_threshold h_threshold a_threshold)
    );
}

/// The other tests check only these kernels, so a line that none of them holds would go unchecked.
#[test]
fn the_covering_kernels_hold_every_line_of_the_shaders() {
    let kernels = covering_kernels().map(|kernel| kernel.wgsl(&HARDWARE));
    for line in BLOCK_SUM.iter().flat_map(|file| file.lines()).filter(|line| !line.starts_with('#')) {
        assert!(kernels.iter().any(|kernel| kernel.lines().any(|own| own == line)), "no kernel has `{line}`");
    }
}

#[test]
fn the_shaders_translate_for_every_platform() {
    for wgsl in all_shaders() {
        assert_eq!(spirv(&wgsl)[0], 0x0723_0203, "SPIR-V starts with its magic number");
        let (module, info) = parse(&wgsl);

        let (metal, _) = msl::write_string(&module, &info, &Default::default(), &Default::default()).unwrap();
        assert!(metal.contains("kernel void"), "{metal}");

        let (mut direct3d, options, pipeline) = (String::new(), Default::default(), Default::default());
        hlsl::Writer::new(&mut direct3d, &options, &pipeline).write(&module, &info, None).unwrap();
        assert!(direct3d.contains("[numthreads("), "{direct3d}");

        let (mut gl, options) = (String::new(), glsl::Options::default());
        let pipeline = glsl::PipelineOptions {
            shader_stage: naga::ShaderStage::Compute,
            entry_point: "main".into(),
            multiview: None,
        };
        glsl::Writer::new(&mut gl, &module, &info, &options, &pipeline, Default::default()).unwrap().write().unwrap();
        assert!(gl.contains("local_size_x"), "{gl}");
    }
}

#[test]
fn no_kernel_calls_a_function_of_loose_accuracy() {
    use naga::MathFunction::*;
    let loose =
        [Sin, Cos, Tan, Asin, Acos, Atan, Atan2, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh, Exp, Exp2, Log, Log2, Pow, Fma];
    for wgsl in all_shaders() {
        let (module, info) = parse(&wgsl);
        for (function, _) in functions(&module, &info) {
            let is_loose = |(_, expression): (_, &Expression)| matches!(expression, Expression::Math { fun, .. } if loose.contains(fun));
            assert!(!function.expressions.iter().any(is_loose), "{:?}", function.name);
        }
    }
}

/// Leaves the kernels in the folder `HERTZIAN_TEST_SPIRV`, if that is set, for a vendor's compiler to measure.
#[test]
fn a_kernel_holds_no_other_kernels_steps() {
    let at_nodes = |steps| Kernel { steps: Steps { resume: true, ..steps }, channels: Vec::new(), ..usual_kernel() };
    let kernels = [
        ("dipoles", "= sum_dipoles(", usual_kernel()),
        ("expansions", "= sum_expansions(", at_nodes(Steps { expansions: true, ..Steps::default() })),
        ("ground", "= sum_ground(", at_nodes(Steps { ground: true, ..Steps::default() })),
        ("resample", "(resample(", at_nodes(Steps { inherit: true, ..Steps::default() })),
    ];
    for (name, own_call, kernel) in &kernels {
        let wgsl = kernel.wgsl(&HARDWARE);
        assert!(kernels.iter().all(|(_, call, _)| wgsl.contains(call) == (call == own_call)), "{name}");
        if let Some(folder) = std::env::var_os("HERTZIAN_TEST_SPIRV") {
            let path = std::path::Path::new(&folder).join(name).with_extension("spv");
            std::fs::write(path, bytemuck::cast_slice(&spirv(&wgsl))).unwrap();
        }
    }
}

/// FXC cannot store to a place that is chosen at run time, and has faults with a `switch` in a loop.
#[test]
fn the_shaders_do_nothing_that_fxc_is_known_to_refuse() {
    for wgsl in all_shaders() {
        assert!(!wgsl.contains("switch "));
        let (module, info) = parse(&wgsl);
        for (function, info) in functions(&module, &info) {
            let indexes_a_variable = |(_, expression): (_, &Expression)| {
                let Expression::Access { base, .. } = *expression else { return false };
                let space = info[base].ty.inner_with(&module.types).pointer_space();
                matches!(space, Some(naga::AddressSpace::Function | naga::AddressSpace::Private))
            };
            assert!(!function.expressions.iter().any(indexes_a_variable), "{:?}", function.name);
        }
    }
}
