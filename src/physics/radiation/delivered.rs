//! The power that currents deliver over a real ground: what they would radiate without it, and their work against the
//! field that it sends back. Novotny and Hecht, *Principles of Nano-Optics*, "Rate of energy dissipation in
//! inhomogeneous environments".

use super::radiated_power;
use crate::control::Watch;
use crate::message::Result;
use crate::parallel::with_threads;
use crate::physics::filament::{Goal, Lump};
use crate::physics::ground::{PointSource, SommerfeldTerms, SourceKind};
use crate::physics::vector::{Complex3, Real3, cross, length, project, subtract};
use crate::physics::{Filament, Ground, Kind, Model};
use fearless_simd::Level;
use num_complex::Complex64;
use rayon::prelude::*;
use std::array::from_fn;

/// Of the lumps, as a part of their piece's local scale.
const TOLERANCE: f64 = 1e-6;
/// Points that share the lumps of the wires.
const GROUP: usize = 64;
/// More pairs than this would take minutes.
const MOST_PAIRS: f64 = 2e9;

/// In W, or why it is not known.
pub type Delivered = std::result::Result<f64, &'static str>;

/// What leaves the sources, in W: to infinity, and into a real ground. The medium must be lossless.
pub fn delivered_power(model: &Model, watch: Watch<'_>) -> Result<Delivered> {
    let Some(response) = &model.sommerfeld_terms() else { return radiated_power(model, watch).map(Ok) };
    let power = model.delivered.get().copied().map_or_else(|| over_real_ground(model, response, watch), Ok)?;
    Ok(*model.delivered.get_or_init(|| power))
}

/// What the same currents would radiate with no ground.
pub fn power_without_ground(model: &Model, watch: Watch<'_>) -> Result<f64> {
    radiated_power(&model.clone().above(Ground::None)?, watch)
}

fn over_real_ground(model: &Model, response: &SommerfeldTerms, watch: Watch<'_>) -> Result<Delivered> {
    let lowest = response.heights[0];
    let mut wire_ends = model.wires().iter().flat_map(|wire| wire.ends.map(|end| end[2] / wire.length));
    if response.wavenumber * lowest < 1e-15 || wire_ends.any(|height| height < 1e-9) {
        return Ok(Err("a source touches the real ground, so the field does not tell what power enters that"));
    }
    let as_lump = |source: PointSource| {
        if source.origin == SourceKind::Loop { source } else { PointSource { origin: SourceKind::Wire, ..source } }
    };
    let points = Vec::from_iter(model.points().iter().map(|dipole| as_lump(response.source(dipole))));
    let (mut takers, goal) = (points.clone(), Goal::new(response.wavenumber, TOLERANCE));
    model.wires().iter().for_each(|wire| add_takers(wire, response, &goal, &mut takers));
    if takers.len() as f64 * (points.len() + 16 * model.wires().len()) as f64 > MOST_PAIRS {
        return Ok(Err("there are too many sources to find what power enters the real ground"));
    }

    let (share, has_loops) =
        (response.ground.image_share(), points.iter().any(|source| source.origin == SourceKind::Loop));
    let work = |takers: &[PointSource]| {
        let (places, mut lumps) = (Vec::from_iter(takers.iter().map(|taker| taker.position)), Vec::new());
        model.wires().iter().for_each(|wire| response.add_lumps(wire, wire.whole(0), &places, &goal, &mut lumps));
        let sources = &mut points.iter().chain(&lumps).copied();
        let rest = response.sum(Level::new(), sources, &places, [true, has_loops], watch)?;
        let of_one = |(taker, rest): (&PointSource, [Complex3; 2])| {
            let field = usize::from(taker.origin == SourceKind::Loop);
            let against = |field: Complex3| (0..3).map(|a| taker.moment[a].conj() * field[a]).sum::<Complex64>();
            let currents =
                points.iter().filter(|source| source.origin != SourceKind::Loop).map(|source| (source, true));
            let images = currents.chain(lumps.iter().map(|lump| (lump, false)));
            let image: Complex64 = images
                .map(|(source, is_dipole)| against(of_image(response, source, is_dipole, taker.position)[field]))
                .sum();
            // Between currents the real part would be lost beside the other, so it comes from the far field below.
            let image = if field == 0 { -share.im * image.im } else { (share * image).re };
            -0.5 * (image + against(rest[field]).re)
        };
        Ok(takers.iter().zip(rest).map(of_one).sum::<f64>())
    };
    let work: f64 = with_threads(|| takers.par_chunks(GROUP).map(work).collect::<Result<Vec<_>>>())?.iter().sum();

    let mut currents = model.clone().above(Ground::None)?;
    let free = radiated_power(&currents, watch)?;
    currents.radiators.retain(|dipole| dipole.kind == Kind::Electric);
    let alone = if has_loops { power_without_ground(&currents, watch)? } else { free };
    Ok(Ok(free + share.re * (radiated_power(&currents.above(Ground::Perfect)?, watch)? - alone) + work))
}

/// Adds the points at which a wire feels the ground's field. That is steep only near the ends of a low one.
fn add_takers(wire: &Filament, response: &SommerfeldTerms, goal: &Goal, takers: &mut Vec<PointSource>) {
    wire.divide(wire.whole(0), &mut |piece| {
        let half = piece.half_length();
        let air = wire.point(piece.middle())[2] - (half * wire.direction[2]).abs() + response.heights[0];
        let gap = air.hypot(piece.span[0].min(wire.length - piece.span[1]));
        let add = |Lump { place, moment, step }| {
            let (position, moment) = (wire.point(place), wire.direction.map(|x| x * moment));
            takers.push(PointSource { origin: SourceKind::Wire, position, moment, step });
        };
        let goal = goal.at_wavenumber(response.detail(gap, air, 0.0));
        wire.lumps_needed(&piece, (gap / half).hypot(1.0), &goal).map(|count| wire.lumps(&piece, count, add)).is_some()
    });
}

/// E and ηH of the perfect image of a dipole, or else of a lump with its charge.
fn of_image(response: &SommerfeldTerms, source: &PointSource, is_dipole: bool, point: Real3) -> [Complex3; 2] {
    let ([x, y, z], [mx, my, mz], k) = (source.position, source.moment, response.wavenumber);
    let (way, moment) = (subtract(point, [x, y, -z]), [-mx, -my, mz]);
    let r = length(way);
    let (n, u) = (way.map(|x| x / r), (k * r).recip());
    let wave = Complex64::cis(-k * r) * (response.unit() * u);
    let (one, near) = (wave * Complex64::I, wave * Complex64::new(u, -u * u));
    let two = one + wave * u;
    let (along, against) = match is_dipole {
        true => ((one + 3.0 * near) * project(moment, n), one + near),
        false => (-two * Complex64::I * source.step / k, one),
    };
    [from_fn(|a| along * n[a] - against * moment[a]), cross(moment, n).map(|x: Complex64| x * two)]
}
