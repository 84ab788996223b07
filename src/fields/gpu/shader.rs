//! Generates one kernel's WGSL: joins the files of `shaders/`, and specialises them with compile-time switches.

use super::preprocessor::preprocess;
use super::profile::Profile;
use crate::fields::amplitudes::{A, E, H};
use crate::fields::targets::Evaluation;

use crate::physics::{Channel, Component, Form, Kind, Measure, Vector};
use std::fmt::Write;

const BINDINGS: &str = include_str!("../../../shaders/bindings.wgsl");
const LANES_4: &str = include_str!("../../../shaders/lanes_4.wgsl");
const MARKER: &str = include_str!("../../../shaders/marker.wgsl");
pub(super) const BLOCK_SUM: [&str; 9] = [
    include_str!("../../../shaders/rays.wgsl"),
    include_str!("../../../shaders/dipoles.wgsl"),
    include_str!("../../../shaders/multipole.wgsl"),
    include_str!("../../../shaders/segments.wgsl"),
    include_str!("../../../shaders/resample.wgsl"),
    include_str!("../../../shaders/quantities.wgsl"),
    include_str!("../../../shaders/ground.wgsl"),
    include_str!("../../../shaders/reduce.wgsl"),
    include_str!("../../../shaders/block_sum.wgsl"),
];

/// Which steps a task takes. Each combination is compiled by itself, without the code of the others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Steps {
    /// Interpolates a parent's sums.
    pub inherit: bool,
    /// May start from sums that an earlier task left.
    pub resume: bool,
    /// Adds dipoles and wires' quadrature nodes.
    pub sum: bool,
    /// Adds multipole expansions.
    pub expansions: bool,
    /// With `inherit`, multiplies a directional interpolant by its carrier phase. Without `inherit`, removes the
    /// carrier phase from the sums.
    pub carrier: bool,
    /// Adds a real ground's field, and nothing else.
    pub ground: bool,
    /// Adds segments. Only a task that finishes does.
    pub segments: bool,
    /// Adds up partial sums, and does nothing else.
    pub reduce: bool,
    /// Writes the channels rather than the sums.
    pub finish: bool,
    /// Each point has coordinates of its own.
    pub listed: bool,
    /// The block is a wide block.
    pub wide: bool,
}

/// All that a compiled kernel depends on. Numbers are uniforms, so a sweep compiles each kernel once.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Kernel {
    pub steps: Steps,
    pub needs: [bool; 3],
    /// The medium is lossless, and all three terms of the field are wanted.
    pub plain: bool,
    pub source_kinds: SourceKinds,
    pub row_axis: usize,
    pub channels: Vec<Channel>,
}

/// The kinds of source in an evaluation. A kernel has code only for the kinds that occur.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct SourceKinds {
    pub currents: bool,
    pub loops: bool,
    pub wires: bool,
    /// Every dipole is linearly polarised: no moment has components that differ in phase.
    pub linear: bool,
    /// The only source is one dipole, with no real ground.
    pub single: bool,
}

impl SourceKinds {
    pub fn of(evaluation: &Evaluation<'_>) -> Self {
        let dipoles = evaluation.clusters.radiating();
        let buried = evaluation.model.underground().map_or(&[][..], |underground| underground.points());
        Self {
            currents: dipoles.first().is_some_and(|first| first.kind == Kind::Electric),
            loops: dipoles.last().is_some_and(|last| last.kind == Kind::Magnetic)
                || buried.iter().any(|dipole| dipole.kind == Kind::Magnetic),
            linear: dipoles.iter().all(|dipole| dipole.shape[3..] == [0.0; 3]),
            wires: !evaluation.wires.is_empty(),
            single: dipoles.len() == 1 && evaluation.wires.is_empty() && !evaluation.model.ground.is_real(),
        }
    }
}

impl Kernel {
    /// Whatever `steps` do not use is left at its default, so that fewer kernels are compiled.
    pub fn new(evaluation: &Evaluation<'_>, source_kinds: SourceKinds, steps: Steps) -> Self {
        let has_points = steps.sum || steps.expansions || steps.finish;
        let has_rays = steps.sum || steps.expansions || steps.carrier || steps.ground || steps.segments;
        Self {
            steps,
            needs: evaluation.needs.map(|is_needed| is_needed && !steps.reduce),
            plain: evaluation.wave.plain && has_points,
            source_kinds: if steps.sum || steps.ground {
                source_kinds
            } else {
                SourceKinds { wires: source_kinds.wires && steps.finish, ..SourceKinds::default() }
            },
            row_axis: if (has_rays || evaluation.spherical && steps.finish) && !steps.listed {
                evaluation.row_axis
            } else {
                2
            },
            channels: if steps.finish { evaluation.channels.to_vec() } else { Vec::new() },
        }
    }

    /// The names that a shader's `#if` may test. Each is a WGSL constant too.
    pub(super) fn switches(&self, profile: &Profile) -> [(&'static str, bool); 21] {
        let Steps { inherit, resume, sum, expansions, carrier, ground, segments, reduce, finish, listed, wide } =
            self.steps;
        [
            ("INHERIT", inherit),
            ("RESUME", resume),
            ("SUM", sum),
            ("MULTIPOLES", expansions),
            ("CARRIER", carrier),
            ("GROUND", ground),
            ("SEGMENTS", segments),
            ("REDUCE", reduce),
            ("FINISH", finish),
            ("LISTED", listed),
            ("WIDE", wide),
            ("NEEDS_E", self.needs[E]),
            ("NEEDS_H", self.needs[H]),
            ("NEEDS_A", self.needs[A]),
            ("PLAIN", self.plain),
            ("HAS_CURRENTS", self.source_kinds.currents),
            ("HAS_LOOPS", self.source_kinds.loops),
            ("HAS_WIRES", self.source_kinds.wires),
            ("LINEAR", self.source_kinds.linear),
            ("SINGLE", self.source_kinds.single),
            ("DEEP", profile.depth > 1),
        ]
    }

    pub fn wgsl(&self, profile: &Profile) -> String {
        let switches = self.switches(profile);
        let mut text = format!("const GROUP = {}u;\nconst ROW_AXIS = {}u;\n", profile.group, self.row_axis);
        text.extend(switches.map(|(name, value)| format!("const {name} = {value};\n")));
        text += &declarations(profile);
        for file in BLOCK_SUM {
            let lines = preprocess(file, &switches).expect("the tests check the embedded shaders' directives");
            text.extend(lines.into_iter().flat_map(|line| [line, "\n"]));
        }

        text += "\nfn finish(sums: Sums, angles: Angles, at: u32, stride: u32) {\n";
        let mut plane = 0;
        for &channel in &self.channels {
            let (place, value) = (format!("at + {plane}u * stride"), expression(channel));
            let _ = match channel.width() {
                1 => writeln!(text, "    store({place}, {value});"),
                _ => writeln!(text, "    store_result({place}, stride, {value});"),
            };
            plane += channel.width();
        }
        text + "}\n"
    }
}

pub fn marker_wgsl(profile: &Profile) -> String {
    declarations(profile) + MARKER
}

fn declarations(profile: &Profile) -> String {
    let lanes = match (profile.lanes, profile.wide_stores) {
        (1, _) => [include_str!("../../../shaders/lanes_1.wgsl"), ""],
        (_, false) => [LANES_4, include_str!("../../../shaders/memory_32.wgsl")],
        (_, true) => [LANES_4, include_str!("../../../shaders/memory_64.wgsl")],
    };
    lanes.concat() + include_str!("../../../shaders/lanes.wgsl") + BINDINGS
}

/// A channel's value, in the functions of `shaders/quantities.wgsl`.
fn expression(channel: Channel) -> String {
    let letter = |vector| format!("{vector:?}").to_lowercase();
    let project = |field: &str, component| match component {
        Component::X | Component::Y | Component::Z => format!("{field}.{}", format!("{component:?}").to_lowercase()),
        _ => format!("along_{}({field}, angles)", format!("{component:?}").to_lowercase()),
    };
    let phasor = match channel.quantity.0 {
        Measure::Component(Vector::S, component) => project("poynting(sums)", component),
        Measure::Component(Vector::A, component) => {
            format!("times({}, splat(dispatch.a_unit))", project("sums.a", component))
        }
        Measure::Component(vector, component) => {
            let v = letter(vector);
            format!("in_unit({}, dispatch.{v}_unit)", project(&format!("sums.{v}"), component))
        }
        real => {
            return match real {
                _ if channel.form == Form::Imaginary => "Lanes()".into(),
                Measure::Norm(Vector::S) => "real_norm(poynting(sums))".into(),
                Measure::Norm(vector) => format!("norm(sums.{0}) * dispatch.{0}_size", letter(vector)),
                Measure::Rms(vector) => format!("norm(sums.{0}) * (dispatch.{0}_size * sqrt(0.5))", letter(vector)),
                Measure::Peak(vector) => format!("peak(sums.{0}) * dispatch.{0}_size", letter(vector)),
                Measure::Energy(Vector::E) => "energy(sums.e, dispatch.root_permittivity)".into(),
                Measure::Energy(_) => "energy(sums.h, dispatch.root_permeability)".into(),
                _ => "impedance(sums)".into(),
            };
        }
    };
    match channel.form {
        Form::Whole => phasor,
        Form::Magnitude => format!("magnitude({phasor})"),
        Form::Real => phasor + ".re",
        Form::Imaginary => phasor + ".im",
    }
}
