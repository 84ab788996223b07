//! Rows of the matrix: the voltage that each unknown's field takes from each segment.

use super::basis::Basis;
use super::kernel::{Kernel, Source, Targets};
use super::reflections::Reflections;
use crate::currents::mesh::Mesh;
use crate::message::Result;
use crate::physics::doubles::{Phasor, Wide};
use crate::physics::vector::{distance, dot};
use crate::physics::{Ground, Medium};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use num_complex::Complex64;
use std::f64::consts::PI;
use std::ops::Range;

/// Where a source's fields are summed: those of its constant, and those of T0 and T1 times `share`.
struct Slots {
    constant: usize,
    ends: [usize; 2],
    share: f64,
}

pub struct Fill<'a> {
    basis: &'a Basis<'a>,
    /// The sums are one for each segment, each node and each bicone, and a last that is not read.
    sources: Vec<(Source, Slots)>,
    ground: Ground,
    reflections: Option<Reflections<'a>>,
    is_extended: bool,
    /// From the kernel's unit to V/m, against the segment.
    unit: Complex64,
}

impl<'a> Fill<'a> {
    pub fn new(basis: &'a Basis<'a>, medium: &Medium, ground: Ground, is_extended: bool) -> Result<Self> {
        let mesh = basis.mesh;
        let (count, first_bicone) = (mesh.rods.len(), mesh.rods.len() + mesh.nodes.len());
        let source = |segment: usize| {
            let is_free =
                mesh.joints[segment].map(|node| mesh.nodes[node].ends.len() == 1 && !mesh.nodes[node].is_sink);
            let follows = segment > 0 && mesh.joints[segment - 1][1] == mesh.joints[segment][0];
            Source {
                start: mesh.rods[segment].ends[0],
                direction: mesh.direction(segment),
                radius: mesh.rods[segment].radius,
                shape: basis.shapes[segment],
                follows,
                is_in_line: follows && distance(mesh.direction(segment - 1), mesh.direction(segment)) < 1e-12,
                // A real ground does not take all the charge from a wire's foot.
                is_free: [0, 1]
                    .map(|side| is_free[side] || (ground.is_real() && mesh.nodes[mesh.joints[segment][side]].is_sink)),
                is_tube: [0, 1].map(|side| is_free[side] || goes_on(mesh, 2 * segment + side)),
            }
        };
        let segments = (0..count).map(|segment| {
            let (ends, share) = (mesh.joints[segment].map(|node| count + node), basis.shapes[segment].share);
            (source(segment), Slots { constant: segment, ends, share })
        });
        let unread = first_bicone + basis.bicones.len();
        let bicones = (first_bicone..).zip(&basis.bicones).map(|(slot, bicone)| {
            (
                Source { follows: false, is_in_line: false, ..source(bicone.segment) },
                Slots { constant: unread, ends: [slot, unread], share: 1.0 },
            )
        });
        let unit = Complex64::I * medium.impedance() / (4.0 * PI * medium.wavenumber());
        let reflections = ground.half_space(medium)?.map(|ground| Reflections::new(basis, ground, medium));
        Ok(Self { basis, sources: segments.chain(bicones).collect(), ground, reflections, is_extended, unit })
    }

    /// Writes the columns of the segments and the bicones, in `rows` of `width` for the segments from `first` on.
    pub fn rows(&self, first: usize, width: usize, rows: &mut [Complex64]) -> Result<()> {
        dispatch!(Level::new(), simd => self.rows_with(simd, first, width, rows))
    }

    #[inline(always)]
    fn rows_with<S: Simd>(&self, simd: S, first: usize, width: usize, rows: &mut [Complex64]) -> Result<()> {
        let (Basis { mesh, shapes, charges, bicones, .. }, lanes) = (self.basis, Wide::<S>::LEN);
        let (kernel, none, count) =
            (Kernel::new(simd, self.basis.wavenumber), Phasor::splat(simd, 0.0, 0.0), shapes.len());
        let mut sums = vec![none; count + charges.len() + bicones.len() + 1];
        for (first, rows) in (first..).step_by(lanes).zip(rows.chunks_mut(lanes * width)) {
            let (mut targets, mut unit) =
                (Targets::<S> { position: [none.0; 3], direction: [none.0; 3], radius: none.0 }, none);
            for lane in 0..lanes {
                let segment = (first + lane).min(count - 1);
                let (centre, source) = (mesh.rods[segment].centre(), &self.sources[segment].0);
                for (i, &coordinate) in centre.iter().enumerate() {
                    targets.position[i].as_mut_slice()[lane] = coordinate;
                    targets.direction[i].as_mut_slice()[lane] = source.direction[i];
                }
                targets.radius.as_mut_slice()[lane] = source.radius;
                unit.0.as_mut_slice()[lane] = source.shape.length;
            }
            unit = unit.times(Phasor::of(simd, self.unit));

            for is_image in [true, false].into_iter().skip(2 - self.ground.copies()) {
                // The field of an image is that of its source at the mirrored place, mirrored and reversed.
                let (mut seen, [x, y, z]) = (targets, targets.direction);
                if is_image {
                    (seen.position[2], seen.direction) = (-targets.position[2], [-x, -y, z]);
                }
                self.add_sources(simd, &kernel, &seen, &mut sums);
                if let Some(reflections) = self.reflections.as_ref().filter(|_| is_image) {
                    self.reflect(simd, reflections, first..first + rows.len() / width, &mut sums)?;
                }
            }

            let (constants, rest) = sums.split_at_mut(count);
            for (sum, &charge) in rest.iter_mut().zip(charges) {
                *sum = sum.times(Phasor::of(simd, charge));
            }
            let height = rows.len() / width;
            for (column, (constant, &[start, end])) in constants.iter_mut().zip(&mesh.joints).enumerate() {
                let entries = std::mem::replace(constant, none).plus(rest[start].minus(rest[end])).times(unit);
                for lane in 0..height.min(lanes) {
                    rows[lane * width + column] = entries.lane(lane);
                }
            }
            for (lane, row) in rows.chunks_mut(width).enumerate() {
                for (bicone, own) in bicones.iter().zip(&rest[charges.len()..]) {
                    let of_node = shapes[bicone.segment].end * rest[mesh.joints[bicone.segment][0]].lane(lane);
                    row[bicone.unknown] = unit.lane(lane) * bicone.slope * (own.lane(lane) - of_node);
                }
            }
            rest.fill(none);
        }
        Ok(())
    }

    /// Turns the `sums` of a perfect image at the `targets` into those of a real ground.
    #[inline(always)]
    fn reflect<S: Simd>(
        &self,
        simd: S,
        reflections: &Reflections<'_>,
        targets: Range<usize>,
        sums: &mut [Phasor<Wide<S>>],
    ) -> Result<()> {
        let (share, per_unit) = (Phasor::of(simd, reflections.response.ground.image_share()), -self.unit.inv());
        for sum in sums.iter_mut() {
            *sum = sum.times(share);
        }
        for (lane, target) in targets.enumerate() {
            let fields = reflections.fields(target)?;
            let of_bicones = self.basis.bicones.iter().map(|bicone| &fields[bicone.segment]);
            for ((_, slots), fields) in self.sources.iter().zip(fields.iter().chain(of_bicones)) {
                let places = [(slots.constant, 1.0), (slots.ends[0], slots.share), (slots.ends[1], slots.share)];
                for ((slot, share), field) in places.into_iter().zip(fields) {
                    let (Phasor(re, im), value) = (&mut sums[slot], field * per_unit * share);
                    (re[lane], im[lane]) = (re[lane] + value.re, im[lane] + value.im);
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn add_sources<S: Simd>(&self, simd: S, kernel: &Kernel<S>, targets: &Targets<S>, sums: &mut [Phasor<Wide<S>>]) {
        let mut trail = kernel.no_trail();
        for (source, slots) in &self.sources {
            let [constant, start, end] = if self.is_extended {
                kernel.extended(source, targets)
            } else {
                kernel.thin(source, targets, &mut trail)
            };
            let share = Wide::<S>::splat(simd, slots.share);
            sums[slots.constant] = sums[slots.constant].plus(constant);
            sums[slots.ends[0]] = start.scaled_add(share, sums[slots.ends[0]]);
            sums[slots.ends[1]] = end.scaled_add(share, sums[slots.ends[1]]);
        }
    }
}

/// Whether the wire goes straight on from `end` with the same radius, if only as its own image.
fn goes_on(mesh: &Mesh, end: usize) -> bool {
    let (node, [x, y, _]) = (&mesh.nodes[mesh.joints[end / 2][end % 2]], mesh.direction(end / 2));
    match node.ends[..] {
        _ if node.is_sink => x * x + y * y <= 1e-8,
        [a, b] => {
            let is_as_thick = (mesh.rods[a / 2].radius / mesh.rods[b / 2].radius - 1.0).abs() <= 1e-6;
            is_as_thick && dot(mesh.direction(a / 2), mesh.direction(b / 2)).abs() >= 1.0 - 1e-6
        }
        _ => false,
    }
}
