//! The structs of `shaders/bindings.wgsl`, and how values lie in the device's memory.
//!
//! A *unit* is as many neighbouring floats as an invocation has lanes. Rows are padded to whole units.

use crate::fields::amplitudes::{A, E, H};
use crate::fields::targets::Evaluation;

use bytemuck::{Pod, Zeroable};
use num_complex::Complex64;

/// Floats at the start of the memory that are kept for the marker.
pub const MARKER_FLOATS: usize = 64;

/// What the first float of a weak point's results is. It is `CANCELLATION_LIMIT` in `shaders/block_sum.wgsl`.
pub const CANCELLATION_MARK: f32 = -3e38;

/// What all the tasks of one dispatch share.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Dispatch {
    /// With `statics` and `induction`, the wave's factors.
    pub radiation: [f32; 2],
    pub statics: [f32; 2],
    /// These turn the sums into SI units.
    pub e_unit: [f32; 2],
    pub h_unit: [f32; 2],
    pub a_unit: [f32; 2],
    pub induction: f32,
    /// |η| in Ω.
    pub impedance: f32,
    /// The magnitudes of the units.
    pub e_size: f32,
    pub h_size: f32,
    pub a_size: f32,
    /// These turn the norm of a sum into the square root of an energy density.
    pub root_permittivity: f32,
    pub root_permeability: f32,
    /// The word of the tables at which the task numbers of this dispatch's workgroups start.
    pub group_tasks: u32,
    pub zero: u32,
    /// The marker is multiplied by the one, and the other is added.
    pub marker_factor: u32,
    pub marker_term: u32,
    pub padding: u32,
}

/// One step for one block. Places in the tables and the memory count units, but the parent's count phasors.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Task {
    /// Its first workgroup in the dispatch. It wraps below 0 if an earlier dispatch began the task.
    pub first_group: u32,
    pub rows: u32,
    /// In a row.
    pub units: u32,
    /// Rows to an invocation.
    pub depth: u32,
    /// A row's number is its outer index times this, plus its inner index.
    pub across: u32,
    /// Coordinates by outer index, by inner index and along the row; if listed, x, y and z of every point.
    pub outer_table: u32,
    pub inner_table: u32,
    pub row_table: u32,
    /// Far currents come first, then the other currents, loops, lumps and segments.
    pub first_source: u32,
    pub first_near: u32,
    pub first_loop: u32,
    pub first_quadrature_node: u32,
    pub first_segment: u32,
    pub source_end: u32,
    /// How many centres of series follow those.
    pub expansions: u32,
    /// For those or a real ground's sources, the word of the tables at which their headers start.
    pub headers: u32,
    /// For a wide block, its cells to a wavelength, less 1.
    pub turn_mask: i32,
    /// How the phase and the amplitude change over two cells.
    pub turns: f32,
    pub doublings: f32,
    /// Where unfinished sums are kept.
    pub sums: u32,
    /// 1 if an earlier task has left sums to add to.
    pub resume: u32,
    /// How many partial sums a reduction adds up.
    pub partial_sums: u32,
    pub results: u32,
    /// Along the axis that is interpolated.
    pub nodes: u32,
    pub weights: u32,
    /// The sums that are interpolated, and the steps between them.
    pub parent: u32,
    pub outer_stride: u32,
    pub inner_stride: u32,
    pub node_stride: u32,
    pub plane_stride: u32,
    /// Under these sizes the sums are weak.
    pub e_threshold: f32,
    pub h_threshold: f32,
    pub a_threshold: f32,
}

/// Planes of rows in the device's memory.
#[derive(Clone, Copy, Debug)]
pub struct Array {
    /// In floats, from the start of the results or of the sums.
    pub start: usize,
    pub rows: usize,
    pub columns: usize,
    /// Floats from one row to the next.
    pub pitch: usize,
}

impl Array {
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

    /// What `shaders/marker.wgsl` makes of `marker`.
    pub fn mark(&self, marker: u32) -> u32 {
        marker.wrapping_mul(self.marker_factor).wrapping_add(self.marker_term) & 0x007F_FFFF | 0x3F80_0000
    }
}
