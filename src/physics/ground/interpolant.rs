//! Chebyshev interpolation of the Sommerfeld integrals within one cell of a ground's table.
//!
//! A cell has three axes: the horizontal distance, a vertical coordinate, and the source's distance from the surface.
//! For a transmitted field the vertical coordinate is the point's distance from the surface. For a reflected one only the
//! sum of the two matters, so the third axis is one fixed distance and the second is the rest of that sum.
//!
//! The series approximate the integrals divided by [`carriers`], which are smoother than the integrals. They are fitted
//! in f64, and their coefficients are stored in f32.

use super::green::{GreensFunction, OWN_ENTRIES, Tensor};
use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::PI;

/// The number of Chebyshev nodes along an axis, and so the most terms.
pub const ORDER: usize = 12;
/// The error allowed in a series, relative to the size of its function.
const TOLERANCE: f64 = 4e-7;
/// A series may miss the integral by this many tolerances where it is checked.
const CHECK_TOLERANCES: f64 = 8.0;
/// The group of each tensor entry. A group is what the horizontal or the vertical part of a moment gives to one field,
/// and its entries' errors are measured against their common size.
const ERROR_GROUPS: [usize; 9] = [0, 0, 0, 1, 1, 2, 3, 3, 3];

/// The real and imaginary parts of a tensor's coefficient.
pub type Term = [f32; 18];

/// A box of the table: the least and the greatest coordinate along each axis, times the wavenumber.
#[derive(Clone, Copy, Debug)]
pub struct Cell(pub [[f64; 2]; 3]);

/// A Chebyshev series in the first two axes, without the terms that are too small to matter.
#[derive(Clone, Debug, Default)]
pub struct ChebyshevSeries {
    /// For each vertical degree, how many terms there are across.
    pub lengths: [u8; ORDER],
    pub terms: Vec<Term>,
}

/// The interpolant in one cell: a series for each degree in the source's height. With no series, the field is 0.
#[derive(Debug, Default)]
pub struct CellInterpolant(pub Vec<ChebyshevSeries>);

/// For each axis, the size of the last terms in units of the tolerance. A value above 1 means no convergence.
pub type Misfit = [f64; 3];

/// The carrier phase and rough size of the own and the crossed field, at this distance from a source in free space.
pub fn carriers(distance: f64) -> [Complex64; 2] {
    let (w, wave) = (distance.recip(), Complex64::cis(-distance));
    [wave * (w * (1.0 + w * (1.0 + w))), wave * (w * (1.0 + w))]
}

/// The Chebyshev polynomials at `x`, from degree 0 up.
#[inline(always)]
fn chebyshev(x: f64) -> [f64; ORDER] {
    let (mut before, mut value) = (x, 1.0);
    from_fn(|_| {
        (before, value) = (value, 2.0 * x * value - before);
        before
    })
}

impl Cell {
    pub fn sides(&self) -> [f64; 3] {
        self.0.map(|[low, high]| high - low)
    }

    pub fn middle(&self, axis: usize) -> f64 {
        0.5 * (self.0[axis][0] + self.0[axis][1])
    }

    /// The distance from the source or its image to the cell's nearest corner.
    pub fn gap(&self) -> f64 {
        self.0[0][0].hypot(self.0[1][0] + self.0[2][0])
    }

    /// Where `value` lies along `axis`, from -1 to 1.
    pub fn local(&self, axis: usize, value: f64) -> f64 {
        2.0 * (value - self.middle(axis)) / self.sides()[axis].max(f64::MIN_POSITIVE)
    }

    /// The integrals divided by their carriers, at every combination of these local coordinates. The first axis runs
    /// fastest.
    fn sample(&self, green: GreensFunction, locals: [&[f64]; 3]) -> Vec<Tensor> {
        let [acrosses, verticals, heights] =
            from_fn(|a| Vec::from_iter(locals[a].iter().map(|x| self.middle(a) + 0.5 * self.sides()[a] * x)));
        let sums = Vec::from_iter(heights.iter().flat_map(|height| verticals.iter().map(move |more| height + more)));
        let mut values = green.on_grid(&acrosses, &verticals, &heights);
        let distances = sums.iter().flat_map(|sum| acrosses.iter().map(|across| across.hypot(*sum)));
        for (tensor, distance) in values.iter_mut().zip(distances) {
            let inverses = carriers(distance).map(|carrier| carrier.inv());
            *tensor = from_fn(|entry| tensor[entry] * inverses[usize::from(entry >= OWN_ENTRIES)]);
        }
        values
    }
}

impl ChebyshevSeries {
    /// The terms of each vertical degree in turn.
    #[inline(always)]
    pub fn rows(&self) -> impl Iterator<Item = &[Term]> {
        let mut rest = &self.terms[..];
        self.lengths.iter().map(move |&length| rest.split_off(..length.into()).unwrap_or_default())
    }

    /// Restricts the series to the horizontal line at the local vertical coordinate `y`. `line` becomes the result,
    /// which has one row.
    #[inline(always)]
    pub fn level(&self, y: f64, line: &mut Self) {
        line.lengths[0] = self.lengths.into_iter().max().unwrap_or(0);
        line.terms.clear();
        line.terms.resize(line.lengths[0].into(), [0.0; 18]);
        for (row, weight) in self.rows().zip(chebyshev(y)) {
            add_multiple(&mut line.terms, row, weight);
        }
    }

    /// Restricts the series to the vertical line at the local horizontal coordinate `x`. `line` becomes the result,
    /// which has one row.
    #[inline(always)]
    pub fn on_vertical_line<S: Simd>(&self, simd: S, x: f64, line: &mut Self) {
        /// Three vectors that overlap cover a term.
        const STARTS: [usize; 3] = [0, 8, 10];
        let weights = chebyshev(x).map(|weight| weight as f32);
        line.lengths[0] = self.row_count() as u8;
        line.terms.resize(self.row_count(), [0.0; 18]);
        for (row, total) in self.rows().zip(&mut line.terms) {
            let mut sums = [f32x8::splat(simd, 0.0); 3];
            for (term, &weight) in row.iter().zip(&weights) {
                for (sum, start) in sums.iter_mut().zip(STARTS) {
                    *sum = f32x8::from_slice(simd, &term[start..start + 8]).mul_add(weight, *sum);
                }
            }
            for (sum, start) in sums.into_iter().zip(STARTS) {
                sum.store_slice(&mut total[start..start + 8]);
            }
        }
    }

    /// The number of rows, up to the last that has a term.
    #[inline(always)]
    pub fn row_count(&self) -> usize {
        self.lengths.iter().rposition(|&length| length > 0).map_or(0, |last| last + 1)
    }

    fn zero(lengths: [u8; ORDER]) -> Self {
        Self { lengths, terms: vec![[0.0; 18]; lengths.into_iter().map(usize::from).sum()] }
    }
}

#[inline(always)]
fn add_multiple(sums: &mut [Term], terms: &[Term], weight: f64) {
    for (sum, term) in sums.as_flattened_mut().iter_mut().zip(terms.as_flattened()) {
        *sum += weight as f32 * term;
    }
}

impl CellInterpolant {
    /// Fits series to the integrals in `cell`. Fails if they do not converge, or if they miss the integral at a check
    /// point, which is computed separately.
    pub fn fit(green: GreensFunction, cell: &Cell) -> Result<Self, Misfit> {
        // Chebyshev-Lobatto nodes include the ends, so a wave that is bound to the surface cannot be missed.
        let nodes: [f64; ORDER] = from_fn(|node| (PI * node as f64 / (ORDER - 1) as f64).cos());
        let heights = if cell.sides()[2] > 0.0 { &nodes[..] } else { &[0.0] };
        let mut values = cell.sample(green, [&nodes, &nodes, heights]);
        let tolerances = tolerances(green, cell, &values);
        let strides = [1, ORDER, ORDER * ORDER];
        for &stride in &strides[..if heights.len() > 1 { 3 } else { 2 }] {
            values = chebyshev_transform(&values, stride, &nodes);
        }
        let weigh = |tensor: &Tensor| {
            let ratios = tensor.iter().zip(tolerances).map(|(value, tolerance)| (value / tolerance).norm_sqr());
            ratios.fold(0.0, |most: f64, ratio| if ratio.is_nan() { f64::MAX } else { most.max(ratio) }).sqrt()
        };
        let weights = Vec::from_iter(values.iter().map(weigh));
        let misfit = strides.map(|stride| {
            let share = |index: usize| [0.0, 0.2, 1.5][(index / stride % ORDER).saturating_sub(ORDER - 3)];
            weights.iter().enumerate().map(|(index, weight)| weight * share(index)).fold(0.0, f64::max)
        });
        if misfit.iter().any(|&misfit| misfit > 1.0) {
            return Err(misfit);
        }

        let series = |(values, weights): (&[Tensor], &[f64])| {
            let kept = |row: usize| weights[row * ORDER..][..ORDER].iter().rposition(|&weight| weight > 0.15);
            let lengths = from_fn(|row| kept(row).map_or(0, |last| last as u8 + 1));
            let terms = values.chunks(ORDER).zip(lengths).flat_map(|(row, length)| &row[..length.into()]);
            let narrow = |tensor: &Tensor| {
                bytemuck::cast::<Tensor, [f64; 18]>(*tensor).map(|x| if x.abs() < 1e-37 { 0.0 } else { x as f32 })
            };
            ChebyshevSeries { lengths, terms: terms.map(narrow).collect() }
        };
        let interpolant = Self(values.chunks(ORDER * ORDER).zip(weights.chunks(ORDER * ORDER)).map(series).collect());
        let check_point = [0.31, -0.87, 0.53];
        let (got, want) = (
            interpolant.at(check_point),
            cell.sample(green, [&check_point[..1], &check_point[1..2], &check_point[2..]])[0],
        );
        if weigh(&from_fn(|entry| got[entry] - want[entry])) > CHECK_TOLERANCES { Err(misfit) } else { Ok(interpolant) }
    }

    /// The interpolant's value at `local` coordinates, summed in f64.
    pub fn at(&self, local: [f64; 3]) -> Tensor {
        let ([across, vertical, height], mut sums) = (local.map(chebyshev), [0.0; 18]);
        for (series, height) in self.0.iter().zip(height) {
            for (row, vertical) in series.rows().zip(vertical) {
                for (term, across) in row.iter().zip(across) {
                    let weight = across * vertical * height;
                    sums.iter_mut().zip(term).for_each(|(sum, &part)| *sum += weight * f64::from(part));
                }
            }
        }
        bytemuck::cast(sums)
    }

    /// The series for a source at this local height.
    #[inline(always)]
    pub fn for_height(&self, height: f64) -> std::borrow::Cow<'_, ChebyshevSeries> {
        if let [only] = &self.0[..] {
            return std::borrow::Cow::Borrowed(only);
        }
        let mut sum =
            ChebyshevSeries::zero(from_fn(|row| self.0.iter().map(|series| series.lengths[row]).max().unwrap_or(0)));
        for (series, weight) in self.0.iter().zip(chebyshev(height)) {
            let mut start = 0;
            for (row, length) in series.rows().zip(sum.lengths) {
                add_multiple(&mut sum.terms[start..], row, weight);
                start += usize::from(length);
            }
        }
        std::borrow::Cow::Owned(sum)
    }

    pub fn bytes(&self) -> usize {
        self.0.iter().map(|series| size_of::<ChebyshevSeries>() + size_of_val(&series.terms[..])).sum()
    }
}

/// The absolute error allowed in each tensor entry, from the size of its group. A surface wave that is larger than the
/// carrier counts with its smallest size in the cell.
fn tolerances(green: GreensFunction, cell: &Cell, values: &[Tensor]) -> [f64; 9] {
    let sizes = |entry: usize| values.iter().map(move |tensor| tensor[entry].norm_sqr());
    let largest: [f64; 9] = from_fn(|entry| sizes(entry).fold(0.0, f64::max).sqrt());
    let among =
        |is_among: &dyn Fn(usize) -> bool| (0..9).filter(|&e| is_among(e)).map(|e| largest[e]).fold(0.0, f64::max);
    // The integrals carry rounding noise, and 1e-10 of the screened dipole that is subtracted from them, so no fit can
    // be closer than that.
    let charges = green.screened_dipole(0.0, cell.gap())[4].norm() / carriers(cell.gap())[0].norm();
    let noise = green.noise(cell.gap(), green.air_and_depth(cell.0[1][0], cell.0[2][0])[1]).max(1e-36);
    let noise = [noise.max(if green.has_charges() { 1e-10 * charges } else { 0.0 }), noise];
    from_fn(|entry| {
        let field = among(&|other| (other < OWN_ENTRIES) == (entry < OWN_ENTRIES));
        let group = among(&|other| ERROR_GROUPS[other] == ERROR_GROUPS[entry]).max(1e-4 * field);
        let least = sizes(entry).fold(f64::MAX, f64::min).sqrt().max(0.25 * largest[entry]);
        (TOLERANCE * group.min(least.max(1.0))).max(noise[usize::from(entry >= OWN_ENTRIES)])
    })
}

/// Turns values at the nodes into Chebyshev coefficients along the axis with this `stride`: a discrete cosine
/// transform.
fn chebyshev_transform(values: &[Tensor], stride: usize, nodes: &[f64; ORDER]) -> Vec<Tensor> {
    let polynomials = nodes.map(chebyshev);
    let share = |index: usize| if index.is_multiple_of(ORDER - 1) { 0.5 } else { 1.0 };
    let coefficient = |index: usize| {
        let (degree, mut sum) = (index / stride % ORDER, [Complex64::ZERO; 9]);
        for (node, polynomials) in polynomials.iter().enumerate() {
            let weight = polynomials[degree] * share(degree) * share(node) * (2.0 / (ORDER - 1) as f64);
            sum.iter_mut()
                .zip(&values[index - degree * stride + node * stride])
                .for_each(|(sum, value)| *sum += value * weight);
        }
        sum
    };
    (0..values.len()).map(coefficient).collect()
}
