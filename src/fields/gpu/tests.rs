//! The shaders as naga sees them: their layouts, and their translations for other platforms.

use super::layout::{Dispatch, Task};
use super::profile::{HARDWARE, Profile, SOFTWARE};
use super::shader::{Kernel, Makeup, Steps, marker_wgsl, push_without};
use crate::fields::emitter::Anchored;
use crate::physics::{Channel, Quantity};
use naga::back::{glsl, hlsl, msl, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{Module, TypeInner};
use std::mem::offset_of;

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
        makeup: Makeup { currents: true, ..Makeup::default() },
        row_axis: 2,
        channels: ["E_x", "E_y", "E_z", "H_x", "H_y", "H_z"]
            .map(|name| name.parse::<Quantity>().unwrap().into())
            .into(),
    }
}

/// With every switch on, one kernel holds all the code.
fn widest_kernel() -> Kernel {
    let [inherit, resume, sum, series, carrier, ground, segments, carry, finish, listed, wide] = [true; 11];
    let steps = Steps { inherit, resume, sum, series, carrier, ground, segments, carry, finish, listed, wide };
    let makeup = Makeup { currents: true, loops: true, wires: true, linear: true, single: true };
    let channels = Quantity::all().map(Channel::from).collect();
    Kernel { steps, makeup, needs: [true; 3], channels, ..usual_kernel() }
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
            first_loop first_lump first_segment source_end series headers turn_mask turns doublings sums resume results
            nodes weights parent outer_stride inner_stride node_stride plane_stride e_floor h_floor a_floor)
    );
}

#[test]
fn only_branches_that_cannot_run_are_left_out() {
    let wgsl =
        "if A { a(); }\nif A && b {\n  if c {\n  } else {\n  }\n} else if d {\n}\nif A || e { f(); }\nif AB { g(); }";
    let mut text = String::new();
    push_without(&["A"], wgsl, &mut text);
    assert_eq!(text, "if d {\n}\nif A || e { f(); }\nif AB { g(); }\n");
}

#[test]
fn the_shaders_translate_for_every_platform() {
    for profile in [&HARDWARE, &Profile { wide_stores: false, ..SOFTWARE }] {
        for wgsl in [usual_kernel().wgsl(profile), widest_kernel().wgsl(profile), marker_wgsl(profile)] {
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
            glsl::Writer::new(&mut gl, &module, &info, &options, &pipeline, Default::default())
                .unwrap()
                .write()
                .unwrap();
            assert!(gl.contains("local_size_x"), "{gl}");
        }
    }
}

/// Leaves the kernel in `HERTZIAN_TEST_SPIRV`, if that is set, for a vendor's compiler to measure.
#[test]
fn the_kernel_calls_no_function_of_loose_accuracy() {
    let wgsl = usual_kernel().wgsl(&HARDWARE);
    let (module, _) = parse(&wgsl);
    use naga::MathFunction::{Atan2, Cos, Exp, Exp2, Fma, Log, Pow, Sin};
    let mut expressions = module.functions.iter().flat_map(|(_, function)| function.expressions.iter());
    assert!(!expressions.any(|(_, expression)| {
        matches!(expression, naga::Expression::Math { fun: Sin | Cos | Atan2 | Exp | Exp2 | Log | Pow | Fma, .. })
    }));
    if let Some(path) = std::env::var_os("HERTZIAN_TEST_SPIRV") {
        std::fs::write(path, bytemuck::cast_slice(&spirv(&wgsl))).unwrap();
    }
}

/// FXC cannot store to a place that is chosen at run time, and has faults with a `switch` in a loop.
#[test]
fn the_shaders_do_nothing_that_fxc_is_known_to_refuse() {
    for profile in [&HARDWARE, &Profile { wide_stores: false, ..SOFTWARE }] {
        let wgsl = widest_kernel().wgsl(profile);
        assert!(!wgsl.contains("switch "));
        let (module, info) = parse(&wgsl);
        let helpers = module.functions.iter().map(|(handle, function)| (function, &info[handle]));
        for (function, info) in helpers.chain([(&module.entry_points[0].function, info.get_entry_point(0))]) {
            let indexes_a_variable = |(_, expression): (_, &naga::Expression)| {
                let naga::Expression::Access { base, .. } = *expression else { return false };
                let space = info[base].ty.inner_with(&module.types).pointer_space();
                matches!(space, Some(naga::AddressSpace::Function | naga::AddressSpace::Private))
            };
            assert!(!function.expressions.iter().any(indexes_a_variable), "{:?}", function.name);
        }
    }
}
