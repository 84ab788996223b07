//! Fills the lower triangle of the impedance matrix, in the mixed-potential form
//!
//! ```text
//! Z = (jkη / 4π) ∫∫ (I·I′ - (dI/ds)(dI′/ds′) / k²) G ds ds′,    G = exp(-jkR) / R
//! ```
//!
//! Every pair of elements gets the same two-by-two Gauss rule, eight sources at a time, and near pairs then get their
//! corrections. The kernel that is sampled is G + jk. The constant would cancel between a function's charges and leave
//! only rounding where a small antenna's radiation resistance should be, so its part is added in closed form.
//!
//! Between buried elements, k and η are the ground's. Their product is the same on both sides.

use super::near::{GAUSS_NODE, Moments, NearPair};
use super::quadrature::Line;
use super::sommerfeld::GroundInteraction;
use super::{Block, Expansion, transposed_if};
use crate::control::Watch;
use crate::message::Result;
use crate::physics::doubles::{Doubles, LANES, Phasor, exp2, lagging};
use crate::physics::vector::{Real3, add, dot, project, scale};
use crate::physics::{Ground, Medium};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::{LOG2_E, PI, TAU};

/// How many elements' reactions are kept for the next rows, which mostly share an element with the row before.
const KEPT_ELEMENTS: usize = 4;
/// Below this (kR)², 1 - sin(kR) / kR is taken from its series.
const SERIES_LIMIT: f64 = 0.01;

/// Eight elements as sources, one to a lane.
struct SourceGroup {
    nodes: [[[f64; LANES]; 3]; 2],
    half: [[f64; LANES]; 3],
    bubble: [f64; LANES],
    /// For the side above a ground and for that in it: 1 in the lanes of its elements, and 0 in the others.
    on_side: [[f64; LANES]; 2],
}

/// The uniform medium above any ground, or that in a real ground.
struct Side {
    wavenumber: Complex64,
    /// An image's current, as a multiple of its mirrored source's. None with no ground.
    image: Option<Complex64>,
    /// Each function's current moment ∫ I ds on this side.
    moments: Vec<Real3>,
}

/// A [`Block`] for each of eight sources.
type Blocks<S> = [[Phasor<Doubles<S>>; 2]; 2];

/// Computes rows of the impedance matrix.
pub struct Fill<'a> {
    expansion: &'a Expansion<'a>,
    groups: Vec<SourceGroup>,
    /// One for each of the expansion's media.
    sides: Vec<Side>,
    /// The [`correction`] of each near pair.
    corrections: Vec<Block>,
    interaction: Option<GroundInteraction<'a>>,
    /// jkη / 4π, the unit of the blocks.
    unit: Complex64,
}

impl<'a> Fill<'a> {
    pub fn new(expansion: &'a Expansion<'a>, ground: Ground, watch: Watch<'_>) -> Result<Self> {
        let Expansion { mesh, bubbles, media, .. } = expansion;
        let group = |first: usize| {
            let indices: [usize; LANES] = from_fn(|lane| (first + lane).min(mesh.lines.len() - 1));
            let lanes = |of: &dyn Fn(&Line) -> Real3| from_fn(|axis| indices.map(|index| of(&mesh.lines[index])[axis]));
            SourceGroup {
                nodes: [-GAUSS_NODE, GAUSS_NODE].map(|x| lanes(&|line| line.point(x))),
                half: lanes(&|line| line.half),
                bubble: indices.map(|index| bubbles[index]),
                on_side: [false, true].map(|side| indices.map(|index| f64::from(mesh.lines[index].is_buried == side))),
            }
        };
        let moment = |function: usize, is_buried: bool| {
            let terms =
                mesh.basis.function(function).iter().filter(|term| mesh.lines[term.index].is_buried == is_buried);
            let parts =
                terms.map(|term| scale(mesh.lines[term.index].half, 2.0 * term.even * at_nodes(bubbles[term.index])));
            parts.fold([0.0; 3], add)
        };
        let half_space = ground.half_space(&media[0])?;
        let share = |is_buried| half_space.map_or(Complex64::ONE, |real| real.seen_from(is_buried).image_share());
        let side = |(medium, is_buried): (&Medium, bool)| Side {
            wavenumber: medium.wavenumber(),
            image: (ground != Ground::None).then(|| -share(is_buried)),
            moments: (0..mesh.basis.count()).map(|function| moment(function, is_buried)).collect(),
        };
        let sides = Vec::from_iter(media.iter().zip([false, true]).map(side));
        Ok(Self {
            expansion,
            groups: (0..mesh.lines.len()).step_by(LANES).map(group).collect(),
            corrections: expansion.near.pairs.iter().map(|pair| correction(expansion, &sides, pair)).collect(),
            sides,
            interaction: half_space.map(|real| GroundInteraction::new(expansion, real, watch)).transpose()?,
            unit: Complex64::I * media[0].wavenumber() * media[0].impedance() / (4.0 * PI),
        })
    }

    /// Writes the rows of the functions from `first` on, each up to the diagonal. Each has room for `width` entries.
    pub fn rows(&self, first: usize, width: usize, rows: &mut [Complex64]) -> Result<()> {
        dispatch!(Level::new(), simd => self.rows_with(simd, first, width, rows))
    }

    #[inline(always)]
    fn rows_with<S: Simd>(&self, simd: S, first: usize, width: usize, rows: &mut [Complex64]) -> Result<()> {
        let (basis, scales) = (&self.expansion.mesh.basis, &self.expansion.scales);
        let last_element = |function: usize| basis.function(function).last().map_or(0, |term| term.index);
        let Some(last_row) = (first..first + rows.len() / width).last() else { return Ok(()) };
        let zero = Phasor::<Doubles<S>>::splat(simd, 0.0, 0.0);
        let mut kept = Vec::<(usize, Vec<Blocks<S>>)>::new();
        // The row's reaction with the even and the odd current of each source.
        let mut reactions = vec![[zero; 2]; last_element(last_row) / LANES + 1];
        for (function, row) in (first..).zip(rows.chunks_mut(width)) {
            reactions.fill([zero; 2]);
            for term in basis.function(function) {
                let entry = match kept.iter().position(|entry| entry.0 == term.index) {
                    Some(found) => kept.remove(found),
                    None => {
                        let mut blocks = if kept.len() == KEPT_ELEMENTS { kept.remove(0).1 } else { Vec::new() };
                        blocks.resize(reactions.len(), [[zero; 2]; 2]);
                        self.element_row(simd, term.index, &mut blocks)?;
                        (term.index, blocks)
                    }
                };
                let (even, odd) = (Doubles::splat(simd, term.even), Doubles::splat(simd, term.odd));
                for (sums, [of_even, of_odd]) in reactions.iter_mut().zip(&entry.1) {
                    sums[0] = of_even[0].scaled_add(even, of_odd[0].scaled_add(odd, sums[0]));
                    sums[1] = of_even[1].scaled_add(even, of_odd[1].scaled_add(odd, sums[1]));
                }
                kept.push(entry);
            }
            let (row, unit) = (&mut row[..=function], self.unit * scales[function]);
            row.fill(Complex64::ZERO);
            for Side { wavenumber, image, moments } in
                self.sides.iter().filter(|side| side.moments[function] != [0.0; 3])
            {
                let ([x, y, z], jk, image) = (moments[function], Complex64::I * wavenumber, image.unwrap_or_default());
                let constant = [x * (1.0 + image), y * (1.0 + image), z * (1.0 - image)].map(|moment| -jk * moment);
                row.iter_mut().zip(moments).for_each(|(entry, &moment)| *entry += project(constant, moment));
            }
            for (column, entry) in row.iter_mut().enumerate() {
                let mut sum = *entry;
                for term in basis.function(column) {
                    let [even, odd] = &reactions[term.index / LANES];
                    sum += even.lane(term.index % LANES) * term.even + odd.lane(term.index % LANES) * term.odd;
                }
                *entry = sum * unit * scales[column];
            }
        }
        Ok(())
    }

    /// The blocks of one test element with as many sources as `blocks` has room for.
    #[inline(always)]
    fn element_row<S: Simd>(&self, simd: S, element: usize, blocks: &mut [Blocks<S>]) -> Result<()> {
        let Expansion { mesh, near, bubbles, .. } = self.expansion;
        let (test, sources) = (mesh.lines[element], (LANES * blocks.len()).min(mesh.lines.len()));
        // An image's field is its source's field at the mirrored test element.
        let Side { wavenumber: k, image, .. } = self.sides[usize::from(test.is_buried)];
        for image in [None].into_iter().chain(image.map(Some)) {
            let test = if image.is_some() { test.mirrored() } else { test };
            match k.im == 0.0 {
                true => self.sample::<S, false>(simd, &test, bubbles[element], image, blocks),
                false => self.sample::<S, true>(simd, &test, bubbles[element], image, blocks),
            }
        }
        let mut add = |source: usize, block: Block| {
            for (sums, entry) in blocks[source / LANES].as_flattened_mut().iter_mut().zip(block.as_flattened()) {
                let lane = source % LANES;
                (sums.0[lane], sums.1[lane]) = (sums.0[lane] + entry.re, sums.1[lane] + entry.im);
            }
        };
        for &neighbour in near.neighbours[element].iter().filter(|own| (own.element as usize) < sources) {
            add(
                neighbour.element as usize,
                transposed_if(neighbour.is_first, self.corrections[neighbour.pair as usize]),
            );
        }
        if let Some(interaction) = &self.interaction {
            let per_unit = self.unit.inv();
            for (source, block) in interaction.blocks(element, sources)?.into_iter().enumerate() {
                add(source, block.map(|row| row.map(|entry| entry * per_unit)));
            }
        }
        Ok(())
    }

    /// Sets `blocks` by the two-point rule, and to 0 for sources beyond the ground's surface. For an `image`, it adds that
    /// multiple of them instead.
    #[inline(always)]
    fn sample<S: Simd, const IS_LOSSY: bool>(
        &self,
        simd: S,
        test: &Line,
        bubble: f64,
        image: Option<Complex64>,
        blocks: &mut [Blocks<S>],
    ) {
        let (side, nodes) = (usize::from(test.is_buried), [test.point(-GAUSS_NODE), test.point(GAUSS_NODE)]);
        let k = self.sides[side].wavenumber;
        let of_charges = -k.powi(-2);
        let zero = Phasor::<Doubles<S>>::splat(simd, 0.0, 0.0);
        for (group, blocks) in self.groups.iter().zip(blocks) {
            let (mut green, on_side) = ([[zero; 2]; 2], Doubles::from_slice(simd, &group.on_side[side]));
            for (values, node) in green.iter_mut().zip(&nodes) {
                for (value, source) in values.iter_mut().zip(&group.nodes) {
                    let x = Doubles::from_slice(simd, &source[0]) - node[0];
                    let y = Doubles::from_slice(simd, &source[1]) - node[1];
                    let z = Doubles::from_slice(simd, &source[2]) - node[2];
                    *value = self.kernel::<S, IS_LOSSY>(simd, k, x.mul_add(x, y.mul_add(y, z * z)) * on_side);
                }
            }
            // The sums with the signs of an even or an odd function: first on the source, and then on the test element.
            let [low, high] = [
                [green[0][1].plus(green[0][0]), green[0][1].minus(green[0][0])],
                [green[1][1].plus(green[1][0]), green[1][1].minus(green[1][0])],
            ];
            let sums = [[high[0].plus(low[0]), high[1].plus(low[1])], [high[0].minus(low[0]), high[1].minus(low[1])]];
            let mut parallel = zero.0;
            for (part, own) in group.half.iter().zip(test.half) {
                parallel = Doubles::from_slice(simd, part).mul_add(own, parallel);
            }
            let bubbles = Doubles::from_slice(simd, &group.bubble);
            let currents = [parallel * bubbles.mul_add(2.0 / 3.0, 1.0), parallel * GAUSS_NODE];
            let slopes = [bubbles * (-2.0 * GAUSS_NODE), zero.0 + 1.0];
            let own = [[at_nodes(bubble), -2.0 * GAUSS_NODE * bubble], [GAUSS_NODE, 1.0]];
            for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                // An even current has an odd charge, and an odd current an even one.
                let (charges, weight) = (sums[1 - i][1 - j], slopes[j] * own[i][1]);
                let charges = match IS_LOSSY {
                    true => charges.times(Phasor::of(simd, of_charges)).scaled(weight),
                    false => charges.scaled(weight * of_charges.re),
                };
                let entry = sums[i][j].scaled_add(currents[j] * own[i][0], charges);
                blocks[i][j] = match image {
                    Some(factor) => entry.times_add(Phasor::of(simd, factor), blocks[i][j]),
                    None => entry,
                };
            }
        }
    }

    /// G + jk at the distances whose squares are `squared`. It is 0 at no distance, which stands for two nodes that
    /// coincide and for two that the ground's surface separates.
    #[inline(always)]
    fn kernel<S: Simd, const IS_LOSSY: bool>(&self, simd: S, k: Complex64, squared: Doubles<S>) -> Phasor<Doubles<S>> {
        let (zero, distance) = (Doubles::splat(simd, 0.0), squared.sqrt());
        let is_apart = squared.simd_gt(self.expansion.near.coincident);
        let inverse = is_apart.select((zero + 1.0) / distance, zero);
        let wave = lagging::<S, _, 6>(distance * (k.re / TAU));
        if IS_LOSSY {
            let size = exp2::<S, _, 10>((distance * (k.im * LOG2_E)).max(-900.0)) * inverse;
            let sum = wave.scaled_add(size, Phasor::splat(simd, -k.im, k.re));
            return Phasor(is_apart.select(sum.0, zero), is_apart.select(sum.1, zero));
        }
        let phase = squared * (k.re * k.re);
        let series = phase.mul_add(k.re / 5040.0, k.re / -120.0).mul_add(phase, k.re / 6.0) * phase;
        Phasor(wave.0 * inverse, phase.simd_lt(SERIES_LIMIT).select(series, wave.1.mul_add(inverse, k.re)))
    }
}

/// The part of a near pair's block that the two-point rule misses. It is 0 across the ground's surface, where nothing
/// is sampled.
fn correction(Expansion { mesh, bubbles, .. }: &Expansion<'_>, sides: &[Side], pair: &NearPair) -> Block {
    let ([test, source], [b, c]) = (pair.elements.map(|at| mesh.lines[at]), pair.elements.map(|at| bubbles[at]));
    if test.is_buried != source.is_buried {
        return Block::default();
    }
    let Side { wavenumber, image, .. } = sides[usize::from(test.is_buried)];
    let (test, factor) = image.filter(|_| pair.is_image).map_or((test, Complex64::ONE), |own| (test.mirrored(), own));
    let parallel = dot(test.half, source.half);
    let currents = |m: &Moments| {
        let even = m[0][0] + b * m[2][0] + c * (m[0][2] + b * m[2][2]);
        [[even, m[0][1] + b * m[2][1]], [m[1][0] + c * m[1][2], m[1][1]]].map(|row| row.map(|x| x * parallel))
    };
    let charges = |m: &Moments| [[4.0 * b * c * m[1][1], -2.0 * b * m[1][0]], [-2.0 * c * m[0][1], m[0][0]]];
    let [(vector, scalar), (next_vector, next_scalar)] = pair.corrections.each_ref().map(|m| (currents(m), charges(m)));
    let square = wavenumber * wavenumber;
    let inverse = square.inv();
    from_fn(|i| {
        from_fn(|j| {
            factor
                * (vector[i][j] + 0.5 * next_scalar[i][j] - inverse * scalar[i][j] - 0.5 * square * next_vector[i][j])
        })
    })
}

/// The even current at the two Gauss nodes, which is also its mean.
fn at_nodes(bubble: f64) -> f64 {
    1.0 + bubble * (2.0 / 3.0)
}
