//! A problem's dipoles, sorted into a tree of ever smaller clusters.

use super::bounds::Bounds;
use super::emitter::{Emitter, MANY_DIPOLES, Wave};
use super::multipole::{KnownDegrees, Multipole};
use crate::physics::{Kind, Model, Terms};
use rayon::prelude::*;
use std::ops::Range;

/// A cluster with no more dipoles than this has no parts.
const LEAF: usize = 64;
/// A series of fewer dipoles would save too little to be worth its memory.
const LEAST_IN_SERIES: usize = 48;
/// Summing a dipole at fewer points is quicker than sorting it and finding its share of the series.
const FEWEST_POINTS: u64 = 512;
/// Only dipoles that crowd towards a point without end would need more levels.
const DEEPEST: usize = 40;

pub struct Clusters {
    /// Currents first, then loops, then any images in a real ground. Those of a cluster are neighbours.
    pub emitters: Vec<Emitter>,
    /// One for each of those three that there is.
    pub roots: Vec<Cluster>,
    first_image: usize,
}

pub struct Cluster {
    pub bounds: Bounds,
    pub emitters: Range<u32>,
    pub parts: Vec<Cluster>,
    pub multipole: Option<Box<Multipole>>,
    /// Whether any of its parts, or of theirs, has a series.
    pub has_series_below: bool,
}

struct Builder<'a> {
    wave: &'a Wave,
    /// If not, each root has no parts.
    is_worthwhile: bool,
    /// None if there are to be no series, as when the field is no sum of spherical waves.
    degrees: Option<KnownDegrees>,
}

impl Clusters {
    /// For a grid of so many `points`. Runs on the calling thread's rayon pool.
    pub fn new(model: &Model, wave: &Wave, points: u64) -> Self {
        let tabulated = if model.ground.is_real() { model.points().len() } else { 0 };
        let (summed, images) = model.radiators.split_at(model.radiators.len() - tabulated);
        let mut emitters = wave.emitters(summed);
        let (currents, first_image) = (emitters.partition_point(|one| one.kind == Kind::Electric), emitters.len());
        emitters.extend(
            images.iter().zip(0..).map(|(image, number)| Emitter { number, ..Emitter::silent(image.position) }),
        );

        let is_worthwhile = points >= FEWEST_POINTS;
        let builder = Builder {
            wave,
            is_worthwhile,
            degrees: (is_worthwhile && model.terms == Terms::ALL).then(KnownDegrees::default),
        };
        let kinds = [0..currents, currents..first_image, first_image..emitters.len()];
        let root = |kind: Range<usize>| builder.cluster(kind.start, &mut emitters[kind], 0);
        let roots = kinds.into_iter().filter(|kind| !kind.is_empty()).map(root).collect();
        Self { emitters, roots, first_image }
    }

    /// Those that the kernels for a uniform medium sum.
    pub fn summed(&self) -> &[Emitter] {
        &self.emitters[..self.first_image]
    }

    pub fn of(&self, cluster: &Cluster) -> &[Emitter] {
        &self.emitters[cluster.emitters.start as usize..cluster.emitters.end as usize]
    }
}

impl Cluster {
    /// For one that a plan takes as a series.
    pub fn series(&self) -> &Multipole {
        self.multipole.as_ref().expect("a plan takes only the series that there are")
    }

    /// Of its own, or below.
    pub fn has_series(&self) -> bool {
        self.multipole.is_some() || self.has_series_below
    }
}

impl Builder<'_> {
    /// Sorts `emitters`, of which the first has the number `first`.
    fn cluster(&self, first: usize, emitters: &mut [Emitter], depth: usize) -> Cluster {
        let (bounds, count) = (Bounds::of_points(emitters.iter().map(|emitter| emitter.position)), emitters.len());
        let degrees = self.degrees.as_ref().filter(|_| count >= LEAST_IN_SERIES);
        let multipole = degrees.and_then(|degrees| Multipole::new(bounds.centre, emitters, self.wave, degrees));

        // Halving only the longer sides keeps the parts nearly cubes, which a series suits best.
        let (mut pieces, widest) = (vec![(first, emitters)], bounds.half_widths[bounds.widest_axis()]);
        let has_parts = self.is_worthwhile && count > LEAF && depth < DEEPEST;
        for axis in (0..3).filter(|&a| has_parts && bounds.half_widths[a] > 0.7 * widest) {
            let halves = pieces.into_iter().flat_map(|(first, emitters)| {
                let below = partition(emitters, |emitter| emitter.position[axis] < bounds.centre[axis]);
                let (lower, upper) = emitters.split_at_mut(below);
                [(first, lower), (first + below, upper)]
            });
            pieces = halves.filter(|(_, emitters)| !emitters.is_empty()).collect();
        }
        let part = |(first, emitters): (usize, &mut [Emitter])| self.cluster(first, emitters, depth + 1);
        let parts: Vec<_> = match (pieces.len(), count) {
            (1, _) => Vec::new(),
            (_, ..MANY_DIPOLES) => pieces.into_iter().map(part).collect(),
            _ => pieces.into_par_iter().map(part).collect(),
        };
        Cluster {
            bounds,
            emitters: first as u32..(first + count) as u32,
            multipole: multipole.map(Box::new),
            has_series_below: parts.iter().any(Cluster::has_series),
            parts,
        }
    }
}

/// Moves those that come `first` to the front, and counts them.
pub fn partition<T>(items: &mut [T], first: impl Fn(&T) -> bool) -> usize {
    let mut count = 0;
    for index in 0..items.len() {
        let is_first = first(&items[index]);
        items.swap(count, index);
        count += usize::from(is_first);
    }
    count
}
