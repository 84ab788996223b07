//! The keys and tables of a scene that describe conductors, their circuits and their ground.

use crate::antenna::nec::uniform_step;
use crate::antenna::{Conductor, FarEnd, Line, Load, Network, PlaneWave, Polarisation, Port, Source};
use crate::currents::AsConductors;
use crate::message::{Error, Result};
use crate::physics::circuit::{Impedance, Rlc, Topology};
use crate::physics::ground::{GroundModel, Terrain};
use crate::physics::vector::{Real3, length};
use crate::physics::{Formulation, Ground, Medium};
use crate::scene::keys::VERSION;
use crate::text::number::significant;
use num_complex::Complex64;
use serde_json::{Map, Value, json};
use std::collections::BTreeSet;

/// The keys of a model file's scene that [`scene`] replaces, even if it leaves them out.
pub const REPLACED: [&str; 8] =
    ["nec", "wavelength", "ground", "ground_model", "radial_screen", "second_medium", "formulation", "extended_kernel"];

/// The keys of a `model`. What a scene can say only at one frequency is taken in `medium`, and added to its changes.
pub fn scene(model: &mut AsConductors, medium: &Medium) -> Result<Value> {
    let Terrain { ground: own, model: ground_model, screen, second_medium } = model.terrain;
    let second_medium = second_medium.map(|second| {
        let (boundary, depth) =
            (if second.is_circular { "radius" } else { "x" }, Some(second.depth).filter(|&z| z != 0.0));
        table([("ground", ground(second.ground)), (boundary, second.distance.into()), ("depth", depth.into())])
    });
    let formulation = match model.formulation {
        Formulation::Nec2 => "nec2".into(),
        Formulation::Galerkin => "galerkin".into(),
        _ => Value::Null,
    };
    let mut keys = table([
        ("version", VERSION.into()),
        ("frequency", amount(medium.frequency(), "Hz")),
        ("ground", if own == Ground::None { Value::Null } else { ground(own) }),
        ("ground_model", (ground_model == GroundModel::Mininec).then_some("mininec").into()),
        ("formulation", formulation),
        ("field", model.is_scattered_field.then_some("scattered").into()),
        ("extended_kernel", model.extended_kernel.into()),
        (
            "radial_screen",
            screen.map(|it| json!({"radials": it.radials, "length": it.length, "radius": it.radius})).into(),
        ),
        ("second_medium", second_medium.into()),
    ]);
    for source in &model.sources {
        let (heading, table) = match source {
            Source::Conductor(one) => ("conductor", conductor(one)),
            Source::Port(one) => ("port", port(one)),
            Source::Load(one) => ("load", load(one, medium, &mut model.changes)?),
            Source::Line(one) => ("line", line(one)),
            Source::Network(one) => ("network", network(one)),
            Source::PlaneWave(one) => ("plane_wave", plane_wave(one)),
            _ => continue,
        };
        match &mut keys[heading] {
            Value::Array(tables) => tables.push(table),
            none => *none = json!([table]),
        }
    }
    Ok(keys)
}

/// Rising `frequencies` in Hz, as a range if they are evenly spaced.
pub fn band(frequencies: &[f64]) -> Value {
    let (first, last, count) = (frequencies[0], frequencies[frequencies.len() - 1], frequencies.len());
    match count > 2 && uniform_step(frequencies, 1e-9).is_some() {
        true => json!({"from": amount(first, "Hz"), "to": amount(last, "Hz"), "points": count}),
        false => frequencies.iter().map(|&frequency| amount(frequency, "Hz")).collect(),
    }
}

/// A table of those `entries` that are not null.
fn table<const N: usize>(entries: [(&str, Value); N]) -> Value {
    Map::from_iter(entries.into_iter().filter(|entry| !entry.1.is_null()).map(|(key, value)| (key.into(), value)))
        .into()
}

/// Twelve significant digits, which hide the rounding of the arithmetic that gave `value`.
fn rounded(value: f64) -> f64 {
    significant(value, 12) + 0.0
}

fn number(value: Option<f64>) -> Value {
    value.map(rounded).into()
}

/// A number in a `unit`, with the prefix that suits it.
fn amount(value: f64, unit: &str) -> Value {
    let prefixes: &[(f64, &str)] = match unit {
        "Hz" => &[(1e6, "M"), (1e3, "k")],
        "H" => &[(1e-6, "u"), (1e-9, "n")],
        _ => &[(1e-12, "p")],
    };
    let prefixed = prefixes.iter().find(|(size, _)| (*size..1e6 * size).contains(&value));
    prefixed.map_or(number(Some(value)), |(size, prefix)| format!("{} {prefix}{unit}", rounded(value / size)).into())
}

fn point(point: Real3) -> Value {
    point.map(|x| if x.abs() < 1e-14 * length(point) { 0.0 } else { rounded(x) }).as_slice().into()
}

fn complex(value: Complex64) -> Value {
    if value.im == 0.0 { rounded(value.re).into() } else { json!([rounded(value.re), rounded(value.im)]) }
}

/// A wave that is polarised along θ or φ.
fn plane_wave(wave: &PlaneWave) -> Value {
    let (polarisation, [theta, phi]) =
        (if wave.polarisation == Polarisation::Phi { "phi" } else { "theta" }, wave.from.map(rounded));
    json!({"from": {"theta": theta, "phi": phi}, "polarisation": polarisation, "amplitude": complex(wave.amplitude)})
}

fn ground(ground: Ground) -> Value {
    match ground {
        Ground::Real { permittivity, conductivity } => {
            json!({"permittivity": complex(permittivity), "conductivity": conductivity})
        }
        _ => "pec".into(),
    }
}

fn conductor(conductor: &Conductor) -> Value {
    let [from, to, points] = match conductor.points[..] {
        [from, to] => [point(from), point(to), Value::Null],
        _ => [Value::Null, Value::Null, conductor.points.iter().copied().map(point).collect()],
    };
    let insulation = conductor.insulation.map(|coat| {
        let conductivity = number(Some(coat.conductivity).filter(|&value| value > 0.0));
        table([
            ("thickness", rounded(coat.thickness).into()),
            ("permittivity", coat.permittivity.into()),
            ("conductivity", conductivity),
        ])
    });
    table([
        ("from", from),
        ("to", to),
        ("points", points),
        ("radius", rounded(conductor.radius).into()),
        ("segments", conductor.segments.into()),
        ("nec_segments", conductor.nec_segments.into()),
        ("conductivity", number(conductor.conductivity)),
        ("permeability", number(conductor.permeability)),
        ("insulation", insulation.into()),
        ("resistance_per_metre", number(conductor.resistance_per_metre)),
        ("inductance_per_metre", number(conductor.inductance_per_metre)),
        ("joins_only_at_points", conductor.joins_only_at_points.then_some(true).into()),
    ])
}

fn port(port: &Port) -> Value {
    let kind = if port.is_current { "current" } else { "voltage" };
    table([("position", point(port.position)), (kind, complex(port.value)), ("gap", number(port.gap))])
}

fn load(load: &Load, medium: &Medium, changes: &mut BTreeSet<String>) -> Result<Value> {
    let is_passive = |rlc: &Rlc| rlc.values.iter().all(|&value| value >= 0.0) && rlc.values != [0.0; 3];
    let (rlc, reactance) = match load.given {
        Some(Impedance::Lumped(rlc)) if is_passive(&rlc) => (with_q(rlc, medium, changes), None),
        given => {
            let impedance = given.map_or(Complex64::ZERO, |given| given.in_gap(medium));
            if impedance.re < -1e-9 * impedance.norm() || !impedance.is_finite() {
                return Err(Error::input(
                    "a load has a negative resistance or no finite value, which a scene cannot say",
                )
                .help("name the model in a scene's [[nec]], or change the load"));
            } else if !matches!(given, Some(Impedance::Fixed(_))) && impedance != Complex64::ZERO {
                changes.insert(
                    "a Laplace load, or one with a negative part, becomes its impedance at the scene's frequency"
                        .into(),
                );
            }
            (Rlc::ideal([impedance.re.max(0.0), 0.0, 0.0], Topology::Series), Some(impedance.im))
        }
    };
    let [resistance, inductance, capacitance] = rlc.values.map(|value| Some(value).filter(|&value| value != 0.0));
    Ok(table([
        ("position", point(load.position)),
        ("resistance", number(resistance)),
        ("reactance", number(reactance)),
        ("inductance", inductance.map(|value| amount(value, "H")).into()),
        ("capacitance", capacitance.map(|value| amount(value, "F")).into()),
        ("q", number(rlc.q)),
        ("parallel", (rlc.topology == Topology::Parallel).then_some(true).into()),
        ("gap", number(load.gap)),
    ]))
}

/// The circuit as a scene can say it, with the same impedance in `medium`. A trap's series resistance becomes a Q.
fn with_q(rlc: Rlc, medium: &Medium, changes: &mut BTreeSet<String>) -> Rlc {
    let ([resistance, inductance, capacitance], omega) = (rlc.values, medium.angular_frequency());
    if rlc.topology != Topology::Trap && rlc.skin_frequency.is_none() {
        return rlc;
    } else if resistance > 0.0 {
        changes.insert("a load's loss is kept at the scene's frequency, and changes otherwise with frequency".into());
    }
    if rlc.topology != Topology::Trap || inductance == 0.0 {
        return rlc.ideal_at(omega);
    }
    let in_series = Rlc { topology: Topology::Series, ..rlc }.ideal_at(omega).values[0];
    let q = Some(omega * inductance / in_series).filter(|q| q.is_finite());
    Rlc { q, ..Rlc::ideal([0.0, inductance, capacitance], Topology::Parallel) }
}

fn gaps([first, second]: [Option<f64>; 2]) -> Value {
    let [first, second] = [first, second].map(number);
    if first == second { first } else { json!([first, second]) }
}

fn line(line: &Line) -> Value {
    let to = match line.to {
        FarEnd::At(to) => point(to),
        FarEnd::Short => "short".into(),
        FarEnd::Open => "open".into(),
    };
    table([
        ("from", point(line.from)),
        ("to", to),
        ("impedance", line.impedance.into()),
        ("length", number(line.length)),
        ("loss", number(Some(line.loss).filter(|&loss| loss != 0.0))),
        ("loss_frequency", line.loss_frequency.map(|frequency| amount(frequency, "Hz")).into()),
        ("crossed", line.crossed.then_some(true).into()),
        ("gap", gaps(line.gaps)),
    ])
}

fn network(network: &Network) -> Value {
    let [y11, y12, y22] = network.admittances.map(|y| (y != Complex64::ZERO).then(|| complex(y)).into());
    let to = network.to.map(point).into();
    table([
        ("from", point(network.from)),
        ("to", to),
        ("y11", y11),
        ("y12", y12),
        ("y22", y22),
        ("gap", gaps(network.gaps)),
    ])
}
