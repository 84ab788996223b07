//! The power that currents deliver over a real ground: what they would radiate without it, and their work against the
//! field that it sends back. Novotny and Hecht, *Principles of Nano-Optics*, "Rate of energy dissipation in
//! inhomogeneous environments".

use super::far_field::watts;
use super::{FarField, radiated_power};
use crate::control::Watch;
use crate::message::Result;
use crate::parallel::with_threads;
use crate::physics::filament::{Goal, QuadratureNode};
use crate::physics::ground::{GroundModel, PointSource, SommerfeldTerms, SourceKind};
use crate::physics::vector::{Complex3, Real3, cross, length, project, subtract};
use crate::physics::{Filament, Ground, Model};
use fearless_simd::Level;
use num_complex::Complex64;
use rayon::prelude::*;
use std::array::from_fn;

/// The error allowed in a wire's quadrature, relative to each piece's local scale.
const TOLERANCE: f64 = 1e-6;
/// How many test points share one set of the wires' quadrature nodes.
const TEST_POINTS_AT_ONCE: usize = 64;
/// More pairs than this would take minutes.
const MOST_PAIRS: f64 = 2e9;

/// The delivered power in W, or the reason why it is not known.
pub type Delivered = std::result::Result<f64, &'static str>;

/// The power that leaves the sources, in W: to infinity, and into a real ground. The medium must be lossless.
/// On MININEC's ground that is what they radiate over a perfect one.
pub fn delivered_power(model: &Model, watch: Watch<'_>) -> Result<Delivered> {
    if !model.has_real_ground() {
        return radiated_power(model, watch).map(Ok);
    }
    let compute = || match &model.sommerfeld_terms().filter(|_| model.ground_model == GroundModel::Exact) {
        None => radiated_power(&model.clone().above(Ground::Perfect)?, watch).map(Ok),
        Some(_) if model.uneven_ground.is_some_and(|uneven| uneven.screen.is_some()) => {
            Ok(Err("under a radial screen the field does not tell what power enters the ground"))
        }
        Some(sommerfeld) => over_real_ground(model, sommerfeld, watch),
    };
    let power = model.cache.delivered.get().copied().map_or_else(compute, Ok)?;
    Ok(*model.cache.delivered.get_or_init(|| power))
}

/// What the same currents would radiate with no ground.
pub fn power_without_ground(model: &Model, watch: Watch<'_>) -> Result<f64> {
    radiated_power(&model.clone().above(Ground::None)?, watch)
}

fn over_real_ground(model: &Model, sommerfeld: &SommerfeldTerms, watch: Watch<'_>) -> Result<Delivered> {
    let lowest = sommerfeld.heights[0];
    let mut wire_ends = model.wires().iter().flat_map(|wire| wire.ends.map(|end| end[2] / wire.length));
    if model.underground().is_some() {
        let reason = "a source lies in the ground, where a given current takes a power that has no bound; where ports \
                      drive wires, the ground takes what is left of their input";
        return on_both_sides(model, reason, watch);
    } else if sommerfeld.wavenumber * lowest < 1e-15 || wire_ends.any(|height| height < 1e-9) {
        let reason = "a source touches the real ground, so the field does not tell what power enters that";
        return on_both_sides(model, reason, watch);
    }
    let without_image = |source: PointSource| {
        if source.origin == SourceKind::Loop { source } else { PointSource { origin: SourceKind::Wire, ..source } }
    };
    let points = Vec::from_iter(model.points().iter().map(|dipole| without_image(sommerfeld.source(dipole))));
    let (mut test_points, goal) = (points.clone(), Goal::new(sommerfeld.wavenumber, TOLERANCE));
    model.wires().iter().for_each(|wire| add_test_points(wire, sommerfeld, &goal, &mut test_points));
    if test_points.len() as f64 * (points.len() + 16 * model.wires().len()) as f64 > MOST_PAIRS {
        return Ok(Err("there are too many sources to find what power enters the real ground"));
    }

    let (share, has_loops) =
        (sommerfeld.ground.image_share(), points.iter().any(|source| source.origin == SourceKind::Loop));
    let work = |(chunk, test_points): (usize, &[PointSource])| {
        let (places, mut nodes) =
            (Vec::from_iter(test_points.iter().map(|test_point| test_point.position)), Vec::new());
        model
            .wires()
            .iter()
            .for_each(|wire| sommerfeld.add_quadrature_nodes(wire, wire.whole(0), &places, &goal, &mut nodes));
        let sources = &mut points.iter().chain(&nodes).copied();
        let tabulated = sommerfeld.sum(Level::new(), sources, &places, [true, has_loops], watch)?;
        let of_one = |(number, (test_point, tabulated)): (usize, (&PointSource, [Complex3; 2]))| {
            let field = usize::from(test_point.origin == SourceKind::Loop);
            let against = |field: Complex3| (0..3).map(|a| test_point.moment[a].conj() * field[a]).sum::<Complex64>();
            let with_field =
                |source, is_dipole| against(of_image(sommerfeld, source, is_dipole, test_point.position)[field]);
            let currents = points.iter().filter(|source| source.origin != SourceKind::Loop);
            let with_node = |node| match number < points.len() {
                true => with_field(node, false),
                false => between_nodes(sommerfeld, node, test_point),
            };
            let image: Complex64 =
                currents.map(|source| with_field(source, true)).chain(nodes.iter().map(with_node)).sum();
            // Between electric currents, the real part of the reaction would be lost in the rounding of the imaginary
            // part. It is taken from the radiated power at the end of this function instead.
            let image = if field == 0 { -share.im * image.im } else { (share * image).re };
            -0.5 * (image + against(tabulated[field]).re)
        };
        Ok((chunk * TEST_POINTS_AT_ONCE..).zip(test_points.iter().zip(tabulated)).map(of_one).sum::<f64>())
    };
    let work: f64 =
        with_threads(|| test_points.par_chunks(TEST_POINTS_AT_ONCE).enumerate().map(work).collect::<Result<Vec<_>>>())?
            .iter()
            .sum();

    let unbounded = model.clone().above(Ground::None)?;
    let free = radiated_power(&unbounded, watch)?;
    let currents = unbounded.without_loops();
    let alone = if has_loops { radiated_power(&currents, watch)? } else { free };
    Ok(Ok(free + share.re * (radiated_power(&currents.above(Ground::Perfect)?, watch)? - alone) + work))
}

/// The power in the far fields above and in a clear ground, which is all that is delivered. With any other ground it is
/// unknown, for this `reason`.
fn on_both_sides(model: &Model, reason: &'static str, watch: Watch<'_>) -> Result<Delivered> {
    let far_field = model.clear_ground().map(|_| FarField::prepare(model, 0.0, watch)).transpose()?;
    far_field.filter(|far| far.below.is_some()).map_or(Ok(Err(reason)), |far| watts(model, far.total()).map(Ok))
}

/// Adds the test points at which the ground's field is integrated along a wire. That field is steep only near the ends
/// of a low wire.
fn add_test_points(wire: &Filament, sommerfeld: &SommerfeldTerms, goal: &Goal, test_points: &mut Vec<PointSource>) {
    wire.divide(wire.whole(0), &mut |piece| {
        let half = piece.half_length();
        let air = wire.point(piece.middle())[2] - (half * wire.direction[2]).abs() + sommerfeld.heights[0];
        let gap = air.hypot(piece.span[0].min(wire.length - piece.span[1]));
        let add = |QuadratureNode { place, moment, step }| {
            let (position, moment) = (wire.point(place), wire.direction.map(|x| x * moment));
            test_points.push(PointSource { origin: SourceKind::Wire, position, moment, step });
        };
        let goal = goal.at_wavenumber(sommerfeld.detail(gap, air, 0.0));
        wire.nodes_needed(&piece, (gap / half).hypot(1.0), &goal)
            .map(|count| wire.for_each_node(&piece, count, add))
            .is_some()
    });
}

/// The reaction of a wire's `test` node with the perfect image of a `source` node, by their potentials. The image's field
/// peaks wherever a low wire's charge has a step, which a few test nodes would hit or miss by chance.
fn between_nodes(sommerfeld: &SommerfeldTerms, source: &PointSource, test: &PointSource) -> Complex64 {
    let ([x, y, z], [mx, my, mz], k) = (source.position, source.moment, sommerfeld.wavenumber);
    let phase = k * length(subtract(test.position, [x, y, -z]));
    let currents: Complex64 = test.moment.iter().zip([-mx, -my, mz]).map(|(own, image)| own.conj() * image).sum();
    -Complex64::I
        * Complex64::cis(-phase)
        * (sommerfeld.unit() / phase)
        * (currents + test.step.conj() * source.step / (k * k))
}

/// E and ηH of a source's perfect image. The source is a dipole if `is_dipole`, or else a quadrature node with its
/// charge.
fn of_image(sommerfeld: &SommerfeldTerms, source: &PointSource, is_dipole: bool, point: Real3) -> [Complex3; 2] {
    let ([x, y, z], [mx, my, mz], k) = (source.position, source.moment, sommerfeld.wavenumber);
    let (offset, moment) = (subtract(point, [x, y, -z]), [-mx, -my, mz]);
    let r = length(offset);
    let (n, u) = (offset.map(|x| x / r), (k * r).recip());
    let wave = Complex64::cis(-k * r) * (sommerfeld.unit() * u);
    let (one, near) = (wave * Complex64::I, wave * Complex64::new(u, -u * u));
    let two = one + wave * u;
    let (along, against) = match is_dipole {
        true => ((one + 3.0 * near) * project(moment, n), one + near),
        false => (-two * Complex64::I * source.step / k, one),
    };
    [from_fn(|a| along * n[a] - against * moment[a]), cross(moment, n).map(|x: Complex64| x * two)]
}
