//! Validates conductors and their circuits, and turns those into a structure's sources, loads and networks.

use crate::antenna::structure::{Drive, DriveKind, GapSegments, LoadPart, SegmentLoad, SegmentNetwork, gap_key};
use crate::antenna::{Conductor, FarEnd, Line, Load, Network, Port, Source};
use crate::message::{Error, Locate, Place, Result};
use crate::physics::circuit::{Coat, Impedance, LineLoss, Rlc, Topology, TwoPort};
use crate::physics::vector::{Real3, distance};
use num_complex::Complex64;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

pub fn check(conductor: &Conductor) -> Result<()> {
    let Conductor { segments, conductivity, permeability, insulation, .. } = conductor;
    let [is_positive, is_not_negative] =
        [f64::MIN_POSITIVE, 0.0].map(|least| move |x: f64| x >= least && x.is_finite());
    let (cause, remedy) = if segments.or(conductor.nec_segments) == Some(0) {
        ("a conductor needs at least one segment", "leave `segments` out, and the wavelength decides")
    } else if !conductivity.is_none_or(is_positive) {
        (
            "a conductor's conductivity must be above 0 and finite",
            "leave it out for a perfect one; copper has 5.8e7 S/m",
        )
    } else if permeability.is_some_and(|value| !is_positive(value) || conductivity.is_none()) {
        ("a conductor's permeability must be above 0, and needs a conductivity", "steel has about 100, and 5e6 S/m")
    } else if !insulation.is_none_or(|coat| {
        is_positive(coat.thickness) && is_positive(coat.permittivity) && is_not_negative(coat.conductivity)
    }) {
        ("insulation needs a thickness and a permittivity above 0", "check its numbers, and those of its conductivity")
    } else if ![conductor.resistance_per_metre, conductor.inductance_per_metre]
        .into_iter()
        .flatten()
        .all(is_not_negative)
    {
        ("a resistance or an inductance per metre is negative or not finite", "check its number")
    } else {
        return super::shapes::check(conductor);
    };
    Err(Error::input(cause).help(remedy))
}

/// The impedances that are spread along some `segments` of a conductor, which have this `radius` in m.
pub fn along(conductor: &Conductor, radius: f64, segments: Range<usize>) -> impl Iterator<Item = SegmentLoad> + use<> {
    let permeability = conductor.permeability.unwrap_or(1.0);
    let metal = conductor.conductivity.map(|conductivity| Impedance::Metal { conductivity, permeability });
    let coat = conductor.insulation.map(|coat| Coat {
        permittivity: coat.permittivity,
        conductivity: coat.conductivity,
        radius: radius + coat.thickness,
        is_4nec2: false,
    });
    let values = [conductor.resistance_per_metre, conductor.inductance_per_metre, None].map(Option::unwrap_or_default);
    let per_metre = (values != [0.0; 3]).then_some(Impedance::PerMetre(Rlc::ideal(values, Topology::Series)));
    let all = [metal, coat.map(Impedance::Insulation), per_metre].into_iter().flatten();
    all.map(move |impedance| SegmentLoad::along(vec![segments.clone()], impedance))
}

/// The position and the width of each gap that one source needs.
fn gaps_of(source: &Source) -> Vec<(Real3, Option<f64>)> {
    match *source {
        Source::Port(Port { position, gap, .. }) | Source::Load(Load { position, gap, .. }) => vec![(position, gap)],
        Source::Line(Line { from, to: FarEnd::At(to), gaps, .. })
        | Source::Network(Network { from, to: Some(to), gaps, .. }) => vec![(from, gaps[0]), (to, gaps[1])],
        Source::Line(Line { from, gaps, .. }) | Source::Network(Network { from, gaps, .. }) => vec![(from, gaps[0])],
        _ => Vec::new(),
    }
}

/// The position, the width and the place of each gap that the `sources` need, in their order. An end of a line or a
/// network that has no width takes that of a port or of another end at its position.
pub fn gaps<'a>(sources: &[&'a (Source, Place)]) -> Vec<(Real3, Option<f64>, &'a Place)> {
    let key = |position: Real3| position.map(|x| (x + 0.0).to_bits());
    let terminals = sources.iter().filter(|(source, _)| !matches!(source, Source::Load(_)));
    let given = terminals.flat_map(|(source, _)| gaps_of(source)).filter_map(|(at, width)| Some((key(at), width?)));
    let widths: HashMap<_, _> = given.collect();
    let of_source = |&(source, place): &&'a (Source, Place)| {
        let (widths, is_load) = (&widths, matches!(source, Source::Load(_)));
        let inherited = move |position| widths.get(&key(position)).copied().filter(|_| !is_load);
        gaps_of(source).into_iter().map(move |(position, width)| (position, width.or(inherited(position)), place))
    };
    sources.iter().flat_map(of_source).collect()
}

/// The ports, loads and networks in the gaps of conductors.
#[derive(Default)]
pub struct Circuits {
    pub drives: Vec<Drive>,
    pub loads: Vec<SegmentLoad>,
    pub networks: Vec<SegmentNetwork>,
    /// For each segment of a port or a network, the whole gap that it belongs to.
    terminals: HashMap<usize, GapSegments>,
    /// The segments of the ports.
    driven: HashSet<usize>,
}

impl Circuits {
    /// `segments` has those of each of the [`gaps`] of the `sources`.
    pub fn new(sources: &[&(Source, Place)], segments: Vec<GapSegments>, is_nec2: bool) -> Result<Self> {
        let (mut circuits, mut segments) = (Self::default(), segments.into_iter());
        for (source, place) in sources {
            let own = Vec::from_iter(segments.by_ref().take(gaps_of(source).len()));
            circuits.add(source, &own, is_nec2).at(place)?;
        }
        Ok(circuits)
    }

    fn add(&mut self, source: &Source, gaps: &[GapSegments], is_nec2: bool) -> Result<()> {
        let (Some(first), Some(last)) = (gaps.first(), gaps.last()) else { return Ok(()) };
        let two_port = match source {
            Source::Load(load) => {
                let number = self.loads.last().and_then(|last| last.part).map_or(0, |part| part.load + 1);
                for impedance in impedances(load)? {
                    let part = |&(segment, share): &(usize, f64)| SegmentLoad {
                        part: Some(LoadPart { load: number, share }),
                        ..SegmentLoad::on(segment, impedance.share(share.abs()))
                    };
                    self.loads.extend(first.iter().map(part));
                }
                return Ok(());
            }
            Source::Port(port) => {
                self.check_port(port, first, is_nec2)?;
                let kind = if port.is_current { DriveKind::Current } else { DriveKind::Voltage };
                self.drives.push(Drive { gap_segments: first.clone(), kind, value: port.value });
                None
            }
            Source::Line(line) => Some(line_two_port(line)?),
            Source::Network(network) => Some(network_two_port(network)?),
            _ => None,
        };
        self.networks.extend(two_port.map(|two_port| SegmentNetwork {
            gaps: [first.clone(), last.clone()],
            two_port,
            load: None,
        }));
        gaps.iter().try_for_each(|gap| self.add_terminals(gap))
    }

    fn check_port(&mut self, port: &Port, gap: &GapSegments, is_nec2: bool) -> Result<()> {
        let is_taken = gap.iter().any(|entry| self.driven.contains(&entry.0));
        self.driven.extend(gap.iter().map(|entry| entry.0));
        let (cause, remedy) = match is_taken {
            _ if !port.value.is_finite() => ("this port's voltage or current is not finite", "check its number"),
            true if is_nec2 => (
                "this port is in the same segment as an earlier one",
                "move them apart, or give the conductor more `segments`",
            ),
            true => {
                ("this port's gap overlaps that of an earlier one", "move them apart, or give each a narrower `gap`")
            }
            false => return Ok(()),
        };
        Err(Error::input(cause).help(remedy))
    }

    /// Terminals are in parallel only if they have the very same gap, so gaps that merely overlap are refused.
    fn add_terminals(&mut self, gap: &GapSegments) -> Result<()> {
        for &(segment, _) in gap {
            if gap_key(self.terminals.entry(segment).or_insert_with(|| gap.clone())) != gap_key(gap) {
                return Err(Error::input("this gap overlaps that of a port, a line or a network, but is not the same")
                    .help("to connect the two, give them one position and one `gap`; or move them apart"));
            }
        }
        Ok(())
    }
}

/// Validates a load, and returns the impedances that it has in series.
fn impedances(load: &Load) -> Result<Vec<Impedance>> {
    let parts = [load.resistance, load.inductance, load.capacitance];
    let [zero_resistance, zero_inductance, zero_capacitance] = parts.map(|part| part == Some(0.0));
    let (cause, remedy) = if let Some(given) = load.given {
        return Ok(vec![given]);
    } else if parts == [None; 3] && load.reactance.is_none() {
        ("this load has no parts", "give it a `resistance`, an `inductance`, a `capacitance` or a `reactance`")
    } else if parts.iter().flatten().any(|value| !(*value >= 0.0 && value.is_finite()))
        || !load.reactance.is_none_or(f64::is_finite)
    {
        ("a part of this load is negative or not finite", "check its numbers")
    } else if if load.parallel { zero_resistance || zero_inductance } else { zero_capacitance } {
        ("a part of 0 makes this load a short or an open circuit", "leave that part out, or give its value")
    } else if load.q.is_some_and(|q| !(q > 0.0 && q.is_finite()) || parts[1..] == [None; 2]) {
        ("a load's `q` must be above 0, and needs a coil or a capacitor", "leave it out for lossless parts")
    } else {
        let topology = if load.parallel { Topology::Parallel } else { Topology::Series };
        let rlc = Rlc { q: load.q, ..Rlc::ideal(parts.map(Option::unwrap_or_default), topology) };
        let fixed = load.reactance.map(|reactance| Impedance::Fixed(Complex64::new(0.0, reactance)));
        return Ok((parts != [None; 3]).then_some(Impedance::Lumped(rlc)).into_iter().chain(fixed).collect());
    };
    Err(Error::input(cause).help(remedy))
}

fn line_two_port(line: &Line) -> Result<TwoPort> {
    let straight = if let FarEnd::At(to) = line.to { distance(line.from, to) } else { 0.0 };
    let (impedance, length) = (line.impedance, line.length.unwrap_or(straight) / line.velocity_factor);
    if ![impedance, length, line.velocity_factor].iter().all(|value| *value > 0.0 && value.is_finite()) {
        return Err(Error::input("a line needs an impedance, a length and a velocity factor above 0")
            .help("check its numbers; a stub's `length` cannot be left out"));
    }
    let is_sound = line.loss >= 0.0 && line.loss.is_finite();
    if !is_sound || line.loss_frequency.is_some_and(|frequency| !(frequency > 0.0 && frequency.is_finite())) {
        return Err(Error::input("a line's loss must be 0 or more, at a frequency above 0").help("check its numbers"));
    }
    let loss = LineLoss { decibels: line.loss * line.length.unwrap_or(straight), frequency: line.loss_frequency };
    Ok(match line.to {
        FarEnd::At(_) => {
            let impedance = if line.crossed { -impedance } else { impedance };
            TwoPort::Line { impedance, length, loss, shunts: [Complex64::ZERO; 2] }
        }
        end => TwoPort::Stub { impedance, length, loss, is_shorted: end == FarEnd::Short },
    })
}

fn network_two_port(&Network { to, admittances, .. }: &Network) -> Result<TwoPort> {
    if !admittances.iter().all(|admittance| admittance.is_finite()) {
        Err(Error::input("an admittance of this network is not finite").help("check its numbers"))
    } else if to.is_none() && admittances[1..] != [Complex64::ZERO; 2] {
        Err(Error::input("a network with `y12` or `y22` needs a second port").help("give its position as `to`"))
    } else {
        Ok(TwoPort::Admittances(admittances))
    }
}
