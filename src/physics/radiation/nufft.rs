//! The array factor by a non-uniform FFT (NUFFT), whose time for each direction does not grow with the sources.
//!
//! The transform is of type 3, from points to directions. The sources are spread onto a
//! grid, an FFT takes that to a grid of directions, and any direction is interpolated from there.
//! Both steps use a Kaiser-Bessel window, whose transform is divided out.
//! The sum is equation 3 of FINUFFT's "Mathematical definitions of transforms".

use super::extent::Extent;
use crate::control::Watch;
use crate::message::Result;
use crate::parallel::with_threads;
use crate::physics::vector::Real3;
use num_complex::Complex64;
use rayon::prelude::*;
use rustfft::FftPlanner;
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

/// The most cells under a window along one axis.
const MOST_TAPS: usize = 14;

/// The size of a grid, known before it is built.
pub struct NufftPlan {
    window: KaiserBessel,
    /// The number of cells along each axis of the extent, or 1 where the sources have no thickness. The first axis runs
    /// fastest.
    sides: [usize; 3],
    components: usize,
}

impl NufftPlan {
    /// None if the grid would have more than `most_cells` complex numbers.
    pub fn new(extent: &Extent, components: usize, most_cells: usize) -> Option<Self> {
        // The currents of an electrically small antenna may all but cancel, so they get 13 digits and not 7.
        let window = if extent.radius < 1.0 { KaiserBessel::new(MOST_TAPS, 2.0) } else { KaiserBessel::new(10, 1.5) };
        let sides = extent.half_sides.map(|half| match half <= 1e-8 * extent.radius.min(1.0) {
            true => 1.0,
            false => window.oversampling * (2.0 * half / window.step() + window.width as f64 + 2.0),
        });
        let fits = sides.iter().product::<f64>() * components as f64 <= most_cells as f64;
        fits.then(|| Self { sides: sides.map(|side| smooth_size(side.ceil() as usize)), window, components })
    }

    /// The estimated nanoseconds to spread one source or to read one direction.
    pub fn visit_cost(&self) -> f64 {
        let axes = self.sides.iter().filter(|&&side| side > 1).count() as i32;
        100.0 * f64::from(axes) + 1.5 * (self.window.width as f64).powi(axes) * self.components as f64
    }

    /// The estimated nanoseconds to build the grid.
    pub fn build_cost(&self, sources: usize) -> f64 {
        sources as f64 * self.visit_cost() + 60.0 * self.cells() as f64
    }

    fn cells(&self) -> usize {
        self.sides.iter().product::<usize>() * self.components
    }

    /// Calls `visit` with the offset and weight of each cell under the window at `place`, in cells.
    fn under_window(&self, place: Real3, mut visit: impl FnMut(usize, f64)) {
        let taps: [Taps; 3] = from_fn(|axis| self.window.taps(place[axis], self.sides[axis]));
        for (outer, outer_weight) in taps[2].iter() {
            for (middle, middle_weight) in taps[1].iter() {
                let (row, weight) = ((outer * self.sides[1] + middle) * self.sides[0], outer_weight * middle_weight);
                taps[0].iter().for_each(|(inner, inner_weight)| visit(row + inner, weight * inner_weight));
            }
        }
    }

    /// `weights` holds each source's components in turn, and `phases` its place in the extent.
    pub fn build(self, phases: &[Real3], weights: &[Complex64], watch: Watch<'_>) -> Result<Nufft> {
        let mut cells = vec![Complex64::ZERO; self.cells()];
        for (phase, weights) in phases.iter().zip(weights.chunks_exact(self.components)) {
            watch.check()?;
            self.under_window(phase.map(|x| x / self.window.step()), |cell, share| {
                for (cell, weight) in cells[cell * self.components..].iter_mut().zip(weights) {
                    *cell += weight * share;
                }
            });
        }
        let mut stride = self.components;
        for side in self.sides.into_iter().filter(|&side| side > 1) {
            with_threads(|| watch.check().map(|()| self.transform(&mut cells, side, stride)))?;
            stride *= side;
        }
        Ok(Nufft { plan: self, cells })
    }

    /// Divides out the window that will interpolate, then transforms along one axis.
    fn transform(&self, cells: &mut [Complex64], side: usize, stride: usize) {
        const LINES_AT_ONCE: usize = 8;
        let fft = FftPlanner::new().plan_fft_inverse(side);
        let frequencies = (0..side).map(|index| TAU * index.min(side - index) as f64 / side as f64);
        let factors: Vec<f64> =
            frequencies.map(|at| self.window.transform(at.min(self.window.step())).recip()).collect();
        cells.par_chunks_mut(side * stride).for_each(|slab| {
            let mut lines = vec![Complex64::ZERO; side * stride.min(LINES_AT_ONCE)];
            for first in (0..stride).step_by(LINES_AT_ONCE) {
                let count = LINES_AT_ONCE.min(stride - first);
                let places = || (0..side).flat_map(|index| (0..count).map(move |line| (index, line)));
                places().for_each(|(index, line)| {
                    lines[line * side + index] = slab[index * stride + first + line] * factors[index];
                });
                fft.process(&mut lines[..count * side]);
                places().for_each(|(index, line)| slab[index * stride + first + line] = lines[line * side + index]);
            }
        });
    }
}

/// The transformed grid, from which any direction is interpolated.
pub struct Nufft {
    plan: NufftPlan,
    cells: Vec<Complex64>,
}

impl Nufft {
    /// Each component's sum of weight × exp(j direction · phase), for a unit vector in the extent's axes.
    pub fn sum(&self, direction: Real3) -> [Complex64; 6] {
        let NufftPlan { window, sides, components } = &self.plan;
        let frequency = direction.map(|x| x * window.step());
        let place = from_fn(|axis| frequency[axis] * sides[axis] as f64 / TAU);
        let spread: f64 =
            (0..3).filter(|&axis| sides[axis] > 1).map(|axis| window.transform(frequency[axis])).product();
        let sums = match components {
            1 => self.gather::<1>(place),
            2 => self.gather::<2>(place),
            3 => self.gather::<3>(place),
            4 => self.gather::<4>(place),
            5 => self.gather::<5>(place),
            _ => self.gather::<6>(place),
        };
        sums.map(|sum| sum / spread)
    }

    /// With the count of components known, the sums stay in registers.
    fn gather<const COMPONENTS: usize>(&self, place: Real3) -> [Complex64; 6] {
        let (cells, _) = self.cells.as_chunks::<COMPONENTS>();
        let mut sums = [Complex64::ZERO; 6];
        self.plan.under_window(place, |cell, share| {
            sums.iter_mut().zip(&cells[cell]).for_each(|(sum, value)| *sum += value * share);
        });
        sums
    }
}

/// The Kaiser-Bessel window I0(β √(1 - (2t / width)²)), for t in cells. Its β and its transform are those of
/// `KaiserBesselKernel` in NonuniformFFTs.jl, with γ = 1.
struct KaiserBessel {
    width: usize,
    oversampling: f64,
    beta: f64,
    /// The coefficients of the window's power series in 1 - (2t / width)², highest first.
    coefficients: Vec<f64>,
}

/// The cells under a window along one axis.
struct Taps {
    count: usize,
    cells: [usize; MOST_TAPS],
    weights: [f64; MOST_TAPS],
}

impl Taps {
    fn iter(&self) -> impl Iterator<Item = (usize, f64)> {
        self.cells[..self.count].iter().copied().zip(self.weights.iter().copied())
    }
}

impl KaiserBessel {
    fn new(width: usize, oversampling: f64) -> Self {
        let beta = PI * width as f64 * (1.0 - 0.5 / oversampling);
        let mut coefficients = vec![1.0];
        for order in 1..(beta + 11.0) as usize {
            coefficients.push(coefficients[order - 1] * (beta / (2 * order) as f64).powi(2));
        }
        coefficients.reverse();
        Self { width, oversampling, beta, coefficients }
    }

    /// The phase from one cell of sources to the next.
    fn step(&self) -> f64 {
        PI / self.oversampling
    }

    /// The window's Fourier transform, at a frequency in radians a cell.
    fn transform(&self, frequency: f64) -> f64 {
        let width = self.width as f64;
        let root = (self.beta.powi(2) - (frequency * width / 2.0).powi(2)).sqrt();
        width * root.exp() / (2.0 * root)
    }

    fn taps(&self, place: f64, side: usize) -> Taps {
        if side == 1 {
            return Taps { count: 1, cells: [0; MOST_TAPS], weights: [1.0; MOST_TAPS] };
        }
        let half = self.width as f64 / 2.0;
        let first = (place - half).ceil();
        let argument: [f64; MOST_TAPS] = from_fn(|tap| 1.0 - ((first + tap as f64 - place) / half).powi(2));
        let mut weights = [0.0; MOST_TAPS];
        for coefficient in &self.coefficients {
            weights.iter_mut().zip(&argument).for_each(|(weight, x)| *weight = *weight * x + coefficient);
        }
        let first = (first as isize).rem_euclid(side as isize) as usize;
        let cells = from_fn(|tap| if first + tap < side { first + tap } else { first + tap - side });
        Taps { count: self.width, cells, weights }
    }
}

/// The first size from `least` up with no prime factor above 7, which an FFT is quick at.
fn smooth_size(least: usize) -> usize {
    let without = |mut size: usize, factor: usize| {
        while size.is_multiple_of(factor) {
            size /= factor;
        }
        size
    };
    (least..).find(|&size| [2, 3, 5, 7].into_iter().fold(size, without) == 1).unwrap_or(least)
}
