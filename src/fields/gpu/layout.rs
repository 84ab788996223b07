//! The structs of `shaders/bindings.wgsl`, and how values lie in the device's memory.
//!
//! A *unit* is as many neighbouring floats as an invocation has lanes. Rows are padded to whole units.

use crate::fields::amplitudes::{A, E, H};
use crate::fields::targets::Evaluation;

use bytemuck::{Pod, Zeroable};
use num_complex::Complex64;

/// The floats at the start of the memory that are reserved for the marker; see `shaders/marker.wgsl`.
pub const MARKER_FLOATS: usize = 64;

/// Replaces the first result of a point with cancellation. `shaders/block_sum.wgsl` has the same constant.
pub const CANCELLATION_MARK: f32 = -3e38;

/// What all the tasks of one dispatch share.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Dispatch {
    /// The factor of the radiation term. `statics` and `induction` are the factors of the other two terms.
    pub radiation: [f32; 2],
    pub statics: [f32; 2],
    /// The factors that convert the sums of E, H and A to SI units.
    pub e_unit: [f32; 2],
    pub h_unit: [f32; 2],
    pub a_unit: [f32; 2],
    pub induction: f32,
    /// |η| in Ω.
    pub impedance: f32,
    /// The magnitudes of `e_unit`, `h_unit` and `a_unit`.
    pub e_size: f32,
    pub h_size: f32,
    pub a_size: f32,
    /// The factors that turn the norm of E's or H's sum into the square root of an energy density.
    pub root_permittivity: f32,
    pub root_permeability: f32,
    /// The word of the tables at which the task numbers of this dispatch's workgroups start.
    pub group_tasks: u32,
    /// Always 0, which the shader compiler cannot know; see `opaque` in `shaders/block_sum.wgsl`.
    pub zero: u32,
    /// Each submission multiplies the marker by `marker_factor` and adds `marker_term`.
    pub marker_factor: u32,
    pub marker_term: u32,
    pub padding: u32,
}

/// One operation on one block. Offsets into the tables and the memory count units, except that `parent` and its strides
/// count phasors.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Task {
    /// The task's first workgroup in the dispatch. This wraps below 0 if an earlier dispatch began the task.
    pub first_group: u32,
    pub rows: u32,
    /// The units in a row.
    pub units: u32,
    /// The rows that one invocation computes.
    pub depth: u32,
    /// A row's number is its outer index times this, plus its inner index.
    pub across: u32,
    /// The tables of coordinates by outer index, by inner index and along the row. For a block of listed points they
    /// hold the x, y and z of every point.
    pub outer_table: u32,
    pub inner_table: u32,
    pub row_table: u32,
    /// The ranges of the task's sources: far currents, then near currents, loops, quadrature nodes and segments.
    pub first_source: u32,
    pub first_near: u32,
    pub first_loop: u32,
    pub first_quadrature_node: u32,
    pub first_segment: u32,
    pub source_end: u32,
    /// How many centres of multipole expansions follow `source_end`.
    pub expansions: u32,
    /// The word of the tables at which the headers of the expansions, or of a real ground's sources, start.
    pub headers: u32,
    /// For a wide block, the cells in one wavelength, less 1.
    pub turn_mask: i32,
    /// The turns of phase and the doublings of amplitude over two cells.
    pub turns: f32,
    pub doublings: f32,
    /// Where unfinished sums are kept.
    pub sums: u32,
    /// 1 if an earlier task has left sums to add to.
    pub resume: u32,
    /// How many partial sums a reduction adds up.
    pub partial_sums: u32,
    /// Where the finished channels are written.
    pub results: u32,
    /// The interpolation nodes along the axis that is interpolated.
    pub nodes: u32,
    /// Where the interpolation weights start.
    pub weights: u32,
    /// Where the sums to interpolate start, and the strides between them.
    pub parent: u32,
    pub outer_stride: u32,
    pub inner_stride: u32,
    pub node_stride: u32,
    pub plane_stride: u32,
    /// The cancellation thresholds. A point whose sum is smaller is summed again by the host.
    pub e_threshold: f32,
    pub h_threshold: f32,
    pub a_threshold: f32,
}

/// A three-dimensional array in the device's memory: planes of padded rows.
#[derive(Clone, Copy, Debug)]
pub struct PlaneArray {
    /// The array's offset in floats, from the start of the results or of the sums.
    pub start: usize,
    pub rows: usize,
    pub columns: usize,
    /// Floats from one row to the next.
    pub pitch: usize,
}

impl PlaneArray {
    /// Floats in a plane.
    pub fn plane(&self) -> usize {
        self.rows * self.pitch
    }
}

impl Dispatch {
    pub fn new(evaluation: &Evaluation<'_>) -> Self {
        let (wave, medium) = (&evaluation.wave, evaluation.model.medium());
        let pair = |value: Complex64| [value.re as f32, value.im as f32];
        let sizes = wave.units.map(Complex64::norm);
        Self {
            radiation: pair(wave.factors[0]),
            induction: wave.factors[1].re as f32,
            statics: pair(wave.factors[2]),
            e_unit: pair(wave.units[E]),
            h_unit: pair(wave.units[H]),
            a_unit: pair(wave.units[A]),
            impedance: medium.impedance().norm() as f32,
            e_size: sizes[E] as f32,
            h_size: sizes[H] as f32,
            a_size: sizes[A] as f32,
            root_permittivity: (0.5 * medium.permittivity().sqrt() * sizes[E]) as f32,
            root_permeability: (0.5 * medium.permeability().sqrt() * sizes[H]) as f32,
            ..Self::zeroed()
        }
    }

    /// The value that `shaders/marker.wgsl` computes from the previous `marker`.
    pub fn mark(&self, marker: u32) -> u32 {
        marker.wrapping_mul(self.marker_factor).wrapping_add(self.marker_term) & 0x007F_FFFF | 0x3F80_0000
    }
}
