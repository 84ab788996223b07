//! Puts the files of `shaders/` together into the WGSL for one kernel.

use super::profile::Profile;
use crate::physics::{Channel, Component, Form, Kind, Measure, Vector};
use crate::solve::problem::{A, E, H, Problem};
use std::fmt::Write;

const BINDINGS: &str = include_str!("../../../shaders/bindings.wgsl");
const MARKER: &str = include_str!("../../../shaders/marker.wgsl");
const SWEEP: [&str; 5] = [
    include_str!("../../../shaders/lanes.wgsl"),
    include_str!("../../../shaders/dipoles.wgsl"),
    include_str!("../../../shaders/resample.wgsl"),
    include_str!("../../../shaders/quantities.wgsl"),
    include_str!("../../../shaders/sweep.wgsl"),
];

/// Which steps a task takes. Each combination is compiled by itself, without the code of the others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Steps {
    /// Interpolates a parent's sums.
    pub inherit: bool,
    /// May start from sums that an earlier task left.
    pub resume: bool,
    pub sum: bool,
    /// Adds to earlier tasks' sums with compensation.
    pub carry: bool,
    /// Writes the channels rather than the sums.
    pub finish: bool,
    /// The points are a list rather than a lattice.
    pub listed: bool,
}

/// All that a compiled kernel depends on. Numbers are uniforms, so a sweep compiles each kernel once.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Kernel {
    pub steps: Steps,
    pub needs: [bool; 3],
    pub plain: bool,
    /// Whether there are currents, and whether there are loops.
    pub kinds: [bool; 2],
    pub channels: Vec<Channel>,
}

impl Kernel {
    pub fn new(problem: &Problem<'_>, steps: Steps) -> Self {
        let emitters = problem.emitters();
        let is = |emitter: Option<&crate::solve::emitter::Emitter>, kind| {
            steps.sum && emitter.is_some_and(|e| e.kind == kind)
        };
        Self {
            steps,
            needs: problem.needs,
            plain: problem.wave.plain || !steps.sum,
            kinds: [is(emitters.first(), Kind::Electric), is(emitters.last(), Kind::Magnetic)],
            channels: if steps.finish { problem.channels.to_vec() } else { Vec::new() },
        }
    }

    pub fn wgsl(&self, profile: &Profile) -> String {
        let Steps { inherit, resume, sum, carry, finish, listed } = self.steps;
        let switches = [
            ("INHERIT", inherit),
            ("RESUME", resume),
            ("SUM", sum),
            ("CARRY", carry),
            ("FINISH", finish),
            ("LISTED", listed),
            ("NEEDS_E", self.needs[E]),
            ("NEEDS_H", self.needs[H]),
            ("NEEDS_A", self.needs[A]),
            ("PLAIN", self.plain),
            ("HAS_CURRENTS", self.kinds[0]),
            ("HAS_LOOPS", self.kinds[1]),
            ("DEEP", profile.depth > 1),
        ];
        let mut text = format!("const GROUP = {}u;\n", profile.group);
        text.extend(switches.map(|(name, value)| format!("const {name} = {value};\n")));
        text.extend([lanes(profile), BINDINGS]);
        text.extend(SWEEP);

        text += "\nfn finish(sums: Sums, angles: Angles, at: u32, stride: u32) {\n";
        let mut plane = 0;
        for &channel in &self.channels {
            let (place, value) = (format!("at + {plane}u * stride"), expression(channel));
            let _ = match channel.width() {
                1 => writeln!(text, "    memory[{place}] = {value};"),
                _ => writeln!(text, "    store_phasor({place}, stride, {value});"),
            };
            plane += channel.width();
        }
        text + "}\n"
    }
}

pub fn marker_wgsl(profile: &Profile) -> String {
    [lanes(profile), BINDINGS, MARKER].concat()
}

fn lanes(profile: &Profile) -> &'static str {
    match profile.lanes {
        1 => include_str!("../../../shaders/lanes_1.wgsl"),
        _ => include_str!("../../../shaders/lanes_4.wgsl"),
    }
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
        Measure::Component(vector, component) => {
            let v = letter(vector);
            format!("times({}, splat(dispatch.{v}_unit))", project(&format!("sums.{v}"), component))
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
