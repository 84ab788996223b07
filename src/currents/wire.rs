//! Straight wires with a prescribed sinusoidal, triangular or uniform current.

use super::assembly::{Assembly, accurate_from};
use super::segments::{Arm, WireGroup};
use crate::antenna::{Distribution, Feed, Wire};
use crate::message::{Error, Place, Result, Warning, WarningKind};
use crate::physics::vector::{add as sum, distance, scale, unit_phasor};
use crate::physics::{Current, Ground};

/// Adds a wire as one or two arms, each a segment from a free end to the feed, and returns its reference current. The
/// sinusoidal current is that of `imped.m` in Orfanidis's EWA toolbox. The triangular one is its limit on a short wire.
pub fn add(wire: &Wire, place: &Place, assembly: &mut Assembly) -> Result<Option<f64>> {
    let [from, to] = wire.ends;
    let length = distance(from, to);
    if !(length > 0.0 && length.is_finite()) {
        return Err(
            Error::input(format!("the wire's length is {length} m")).help("check `from` and `to`, which must differ")
        );
    }
    let accurate_from = accurate_from(wire.accurate_from, (assembly.effective_wavelength / 50.0).min(length / 10.0))?;
    let centre = scale(sum(from, to), 0.5);
    // Each arm's ends, and 1 if it points in the direction of the current or -1 if against it.
    let arms: &[_] = match wire.feed {
        _ if wire.distribution == Distribution::Uniform => &[([from, to], 1.0)],
        None | Some(Feed::Centre) => &[([from, centre], 1.0), ([to, centre], -1.0)],
        Some(Feed::To) => &[([from, to], 1.0)],
        Some(Feed::From) => &[([to, from], -1.0)],
    };
    let is_standing = assembly.terrain.ground != Ground::None && from[2].min(to[2]) == 0.0 && from[2] != to[2];
    if is_standing && arms.len() > 1 && wire.feed.is_none() {
        let end = if from[2] == 0.0 { "from" } else { "to" };
        assembly.warn_once("feed", || {
            let cause = "the wire stands on the ground but is fed at its centre, so no current flows at its foot";
            let remedy = format!("add feed = \"{end}\" for a monopole, or feed = \"centre\" to keep it so");
            Warning::new(WarningKind::Input, cause).at(place.clone()).help(remedy)
        });
    }
    let (amplitude, wavenumber) =
        (wire.current * unit_phasor(wire.phase), assembly.medium_around(wire.ends).wavenumber());
    let mut listed = Vec::new();
    for &(ends, sign) in arms {
        let (arm, none) = (distance(ends[0], ends[1]), Current::default());
        let current = match wire.distribution {
            Distribution::Sinusoidal => Current { slope: amplitude * wavenumber, wavenumber, ..none },
            Distribution::Triangular => Current { slope: amplitude / arm, ..none },
            Distribution::Uniform => Current { value: amplitude, ..none },
        };
        assembly.add_wire(ends, 0.0, accurate_from, &[(arm, current.scaled(sign))])?;
        listed.push(Arm { ends, current: current.scaled(sign), is_reversed: sign < 0.0 });
    }
    assembly.wiring.groups.push(WireGroup::Given(listed));
    Ok(Some(wire.current.norm()))
}
