//! The work of currents against the field that a real ground sends back, as a sum over pairs of test points and sources.
//!
//! Each wire is halved only for the sources that are near it, so a low wire's many test points meet few of the others.

use crate::control::Watch;
use crate::message::Result;
use crate::parallel::with_threads;
use crate::physics::Filament;
use crate::physics::doubles::{Doubles, LANES, Phasor, lagging};
use crate::physics::filament::{Goal, Piece, QuadratureNode};
use crate::physics::ground::{PointSource, SommerfeldTerms, SourceKind};
use crate::physics::vector::{Complex3, Real3, cross, distance, length, project, subtract};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use num_complex::Complex64;
use rayon::prelude::*;
use std::array::from_fn;
use std::f64::consts::TAU;

/// The error allowed in a wire's quadrature, relative to each piece's local scale.
const TOLERANCE: f64 = 1e-6;
/// How many dipoles share one set of the wires' quadrature nodes.
const DIPOLES_AT_ONCE: usize = 64;

/// The sources above a real ground.
pub struct GroundWork<'a> {
    sommerfeld: &'a SommerfeldTerms,
    /// The point sources. An electric dipole has a wire's Sommerfeld terms, which leave out its image.
    dipoles: Vec<PointSource>,
    wires: &'a [Filament],
    goal: Goal,
    pub has_loops: bool,
}

impl<'a> GroundWork<'a> {
    pub fn new(
        sommerfeld: &'a SommerfeldTerms,
        dipoles: impl Iterator<Item = PointSource>,
        wires: &'a [Filament],
    ) -> Self {
        let without_image = |source: PointSource| {
            if source.origin == SourceKind::Loop { source } else { PointSource { origin: SourceKind::Wire, ..source } }
        };
        let dipoles = Vec::from_iter(dipoles.map(without_image));
        let has_loops = dipoles.iter().any(|source| source.origin == SourceKind::Loop);
        Self { sommerfeld, dipoles, wires, goal: Goal::new(sommerfeld.wavenumber, TOLERANCE), has_loops }
    }

    /// A bound on the pairs of a test point and a source.
    pub fn most_pairs(&self) -> f64 {
        let mut test_points = self.dipoles.len();
        for wire in self.wires {
            wire.divide(wire.whole(0), &mut |piece| {
                self.finest_rule(wire, &piece).inspect(|count| test_points += count).is_some()
            });
        }
        test_points as f64 * (self.dipoles.len() + 16 * self.wires.len()) as f64
    }

    /// The work in W, without the real part of the reaction between electric currents and their quasi-static images. That
    /// would be lost in the rounding of the imaginary part.
    pub fn total(&self, watch: Watch<'_>) -> Result<f64> {
        let all = Vec::from_iter(self.wires.iter().enumerate().map(|(number, wire)| wire.whole(number)));
        let on_dipoles =
            self.dipoles.par_chunks(DIPOLES_AT_ONCE).map(|own| self.on(own, true, &self.dipoles, &all, watch));
        let on_wires = all.par_iter().with_max_len(1).map(|&piece| self.on_piece(piece, &all, watch));
        let parts: Vec<f64> = with_threads(|| on_dipoles.chain(on_wires).collect::<Result<_>>())?;
        Ok(parts.iter().sum())
    }

    /// The work on a `test` piece by the dipoles and by the pieces in `sources`.
    fn on_piece(&self, test: Piece, sources: &[Piece], watch: Watch<'_>) -> Result<f64> {
        let wire = &self.wires[test.filament as usize];
        let (finest, half, centre @ [x, y, z]) =
            (self.finest_rule(wire, &test), test.half_length(), wire.point(test.middle()));
        let halves = wire.halves(&test).filter(|_| finest.is_none());
        // The sources for which one vector of test points suffices, those that need two, and those that need smaller
        // pieces.
        let (mut groups, mut counts): ([Vec<Piece>; 3], _) = (Default::default(), [0, finest.unwrap_or(0)]);
        for &whole in sources {
            let source = &self.wires[whole.filament as usize];
            source.divide(whole, &mut |piece| {
                let (other, other_half) = (source.point(piece.middle()), piece.half_length());
                let air = z + other[2] - (half * wire.direction[2]).abs() - (other_half * source.direction[2]).abs();
                let gap = air.max(distance([x, y, -centre[2]], other) - half - other_half);
                let group = match self.rule(wire, &test, gap, air) {
                    Some(count) => {
                        let group = usize::from(count > LANES);
                        counts[group] = counts[group].max(count);
                        group
                    }
                    None if halves.is_none() => 1,
                    None if other_half > half && source.halves(&piece).is_some() => return false,
                    None => 2,
                };
                groups[group].push(piece);
                true
            });
        }
        let mut work = 0.0;
        for (group, count) in counts.into_iter().enumerate().filter(|&(_, count)| count > 0) {
            let mut test_points = Vec::new();
            wire.for_each_node(&test, count, |QuadratureNode { place, moment, step }| {
                let (position, moment) = (wire.point(place), wire.direction.map(|x| x * moment));
                test_points.push(PointSource { origin: SourceKind::Wire, position, moment, step });
            });
            let dipoles = if group == 1 && halves.is_none() { &self.dipoles[..] } else { &[] };
            work += self.on(&test_points, false, dipoles, &groups[group], watch)?;
        }
        for half in halves.into_iter().flatten().filter(|_| groups[2].len() + self.dipoles.len() > 0) {
            work += self.on_piece(half, &groups[2], watch)?;
        }
        Ok(work)
    }

    /// The number of test points on a `piece` that suffices for every source. The ground's field is steep only near the
    /// ends of a low wire.
    fn finest_rule(&self, wire: &Filament, piece: &Piece) -> Option<usize> {
        let rise = (piece.half_length() * wire.direction[2]).abs();
        let air = wire.point(piece.middle())[2] - rise + self.sommerfeld.heights[0];
        self.rule(wire, piece, air.hypot(piece.span[0].min(wire.length - piece.span[1])), air)
    }

    /// The number of test points on a `piece` for images at least `gap` from it, and `air` below it, in m.
    fn rule(&self, wire: &Filament, piece: &Piece, gap: f64, air: f64) -> Option<usize> {
        let goal = self.goal.at_wavenumber(self.sommerfeld.detail(gap, air, 0.0));
        wire.nodes_needed(piece, (1.0 + (gap / piece.half_length()).powi(2)).sqrt(), &goal)
    }

    /// The work on `test_points` by some `dipoles` and `pieces`. The test points are dipoles or else a wire's nodes.
    fn on(
        &self,
        test_points: &[PointSource],
        are_dipoles: bool,
        dipoles: &[PointSource],
        pieces: &[Piece],
        watch: Watch<'_>,
    ) -> Result<f64> {
        let (sommerfeld, share) = (self.sommerfeld, self.sommerfeld.ground.image_share());
        let (places, mut nodes) =
            (Vec::from_iter(test_points.iter().map(|test_point| test_point.position)), Vec::new());
        for &piece in pieces {
            sommerfeld.add_quadrature_nodes(
                &self.wires[piece.filament as usize],
                piece,
                &places,
                &self.goal,
                &mut nodes,
            );
        }
        let (sources, level) = (&mut dipoles.iter().chain(&nodes).copied(), Level::new());
        let tabulated = sommerfeld.sum(level, sources, &places, [true, are_dipoles && self.has_loops], watch)?;
        let of_one = |(test_point, tabulated): (&PointSource, [Complex3; 2])| {
            let field = usize::from(test_point.origin == SourceKind::Loop);
            let against = |field: Complex3| (0..3).map(|a| test_point.moment[a].conj() * field[a]).sum::<Complex64>();
            let with_field =
                |source, is_dipole| against(of_image(sommerfeld, source, is_dipole, test_point.position)[field]);
            let currents = dipoles.iter().filter(|source| source.origin != SourceKind::Loop);
            let of_nodes = nodes.iter().filter(|_| are_dipoles).map(|node| with_field(node, false));
            let image: Complex64 = currents.map(|source| with_field(source, true)).chain(of_nodes).sum();
            let image = if field == 0 { -share.im * image.im } else { (share * image).re };
            image + against(tabulated[field]).re
        };
        let between = match are_dipoles {
            true => Complex64::ZERO,
            false => dispatch!(level, simd => between_nodes(simd, sommerfeld, &nodes, test_points)),
        };
        Ok(-0.5 * (test_points.iter().zip(tabulated).map(of_one).sum::<f64>() - share.im * between.im))
    }
}

/// The reaction of a wire's `tests` nodes with the perfect images of the `sources` nodes, by their potentials. An image's
/// field peaks wherever a low wire's charge has a step, which a few test nodes would hit or miss by chance.
#[inline(always)]
fn between_nodes<S: Simd>(
    simd: S,
    sommerfeld: &SommerfeldTerms,
    sources: &[PointSource],
    tests: &[PointSource],
) -> Complex64 {
    let (k, mut reaction) = (sommerfeld.wavenumber, Complex64::ZERO);
    for tests in tests.chunks(LANES) {
        let places: [[f64; LANES]; 3] = from_fn(|axis| from_fn(|lane| tests[lane.min(tests.len() - 1)].position[axis]));
        // The three components of the vector potential, and the scalar potential.
        let mut potentials = [Phasor::<Doubles<S>>::splat(simd, 0.0, 0.0); 4];
        for &PointSource { position: [x, y, z], moment: [mx, my, mz], step, .. } in sources {
            let dx = Doubles::from_slice(simd, &places[0]) - x;
            let (dy, dz) = (Doubles::from_slice(simd, &places[1]) - y, Doubles::from_slice(simd, &places[2]) + z);
            let phase = dx.mul_add(dx, dy.mul_add(dy, dz * dz)).sqrt() * k;
            let green = lagging::<S, _, 6>(phase * TAU.recip()).scaled(Doubles::splat(simd, 1.0) / phase);
            for (sum, strength) in potentials.iter_mut().zip([-mx, -my, mz, step]) {
                *sum = green.times_add(Phasor::of(simd, strength), *sum);
            }
        }
        for (lane, &PointSource { moment: [mx, my, mz], step, .. }) in tests.iter().enumerate() {
            for (potential, strength) in potentials.iter().zip([mx, my, mz, step / (k * k)]) {
                reaction += strength.conj() * potential.lane(lane);
            }
        }
    }
    -Complex64::I * sommerfeld.unit() * reaction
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
