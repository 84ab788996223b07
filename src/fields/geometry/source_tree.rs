//! The source tree of the treecode: an adaptive octree over the point dipoles and their images in the ground.

use super::bounds::Bounds;
use crate::physics::vector::Real3;
use crate::physics::{Ground, Kind};
use rayon::prelude::*;
use std::ops::Range;

/// From this many dipoles on, preparing them is worth several threads.
pub const MANY_DIPOLES: usize = 8192;
/// A node with no more dipoles than this is a leaf.
const LEAF_SIZE: usize = 64;
/// The limit on the tree's depth. Only dipoles that crowd towards a point without end would need more levels.
const MAX_DEPTH: usize = 40;
/// A box is halved along each axis that is at least this fraction of its longest. The children are then nearly cubes,
/// which suit a multipole expansion best.
const SPLIT_ASPECT: f64 = 0.7;

/// The positions of point dipoles, sorted into nested boxes. Any amplitudes can be loaded into the same tree.
pub struct SourceTree {
    /// The sources in the tree's order, in which the members of a node are contiguous.
    pub members: Vec<Member>,
    /// Up to three roots, in this order: electric dipoles, magnetic dipoles, and the images in a real ground.
    pub roots: Vec<Node>,
    pub subdivision: Subdivision,
}

/// Whether a tree's roots have children.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subdivision {
    /// The roots are leaves. This suits evaluations at so few points that a direct sum is quicker than sorting.
    Flat,
    Octree,
}

/// One source in the tree.
#[derive(Clone, Copy)]
pub struct Member {
    /// The index, among the model's dipoles, of the dipole that this source is or derives from.
    pub dipole: u32,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Direct,
    /// The dipole's image in a perfect ground, which radiates like any other dipole.
    Image,
    /// The dipole's image in a real ground. Sommerfeld terms are grouped by the position of the image. A buried
    /// dipole has this role alone, at its own position.
    SommerfeldImage,
}

pub struct Node {
    pub bounds: Bounds,
    /// A range of [`SourceTree::members`].
    pub members: Range<u32>,
    pub children: Vec<Node>,
}

/// A member with its position, which only sorting needs.
type Located = (Real3, Member);

impl SourceTree {
    /// Each of `dipoles` is an index in the model, a position and a kind. Runs on the calling thread's rayon pool, if
    /// there are many.
    pub fn new(
        dipoles: impl Iterator<Item = (u32, Real3, Kind)> + Clone,
        ground: Ground,
        subdivision: Subdivision,
    ) -> Self {
        let locate = |role| {
            move |(dipole, [x, y, z], _): (u32, Real3, Kind)| {
                ([x, y, if role == Role::Direct { z } else { -z.abs() }], Member { dipole, role })
            }
        };
        let (mut located, mut ends): (Vec<Located>, _) = (Vec::new(), vec![0]);
        for kind in [Kind::Electric, Kind::Magnetic] {
            let of_kind = dipoles.clone().filter(|dipole| dipole.2 == kind && !ground.contains(dipole.1[2]));
            located.extend(of_kind.clone().map(locate(Role::Direct)));
            if ground == Ground::Perfect {
                located.extend(of_kind.map(locate(Role::Image)));
            }
            ends.push(located.len());
        }
        if ground.is_real() {
            located.extend(dipoles.map(locate(Role::SommerfeldImage)));
            ends.push(located.len());
        }

        let levels = if subdivision == Subdivision::Octree { MAX_DEPTH } else { 0 };
        let ranges = ends.windows(2).map(|pair| pair[0]..pair[1]).filter(|range| !range.is_empty());
        let roots = ranges.map(|range| Node::new(range.start, &mut located[range], levels)).collect();
        Self { members: located.iter().map(|&(_, member)| member).collect(), roots, subdivision }
    }
}

impl Node {
    /// Sorts `sources` into a subtree with at most `levels` levels below it. `first` is the index of the first source
    /// among the whole tree's members.
    fn new(first: usize, sources: &mut [Located], levels: usize) -> Self {
        let (bounds, count) = (Bounds::of_points(sources.iter().map(|source| source.0)), sources.len());
        let (mut octants, longest) = (vec![(first, sources)], bounds.half_widths[bounds.widest_axis()]);
        let has_children = count > LEAF_SIZE && levels > 0;
        for axis in (0..3).filter(|&axis| has_children && bounds.half_widths[axis] > SPLIT_ASPECT * longest) {
            let halves = octants.into_iter().flat_map(|(first, sources)| {
                let below = partition(sources, |source| source.0[axis] < bounds.centre[axis]);
                let (lower, upper) = sources.split_at_mut(below);
                [(first, lower), (first + below, upper)]
            });
            octants = halves.filter(|(_, sources)| !sources.is_empty()).collect();
        }
        let child = |(first, sources): (usize, &mut [Located])| Self::new(first, sources, levels - 1);
        let children = match (octants.len(), count) {
            (1, _) => Vec::new(),
            (_, ..MANY_DIPOLES) => octants.into_iter().map(child).collect(),
            _ => octants.into_par_iter().map(child).collect(),
        };
        Self { bounds, members: first as u32..(first + count) as u32, children }
    }
}

/// Moves the items for which `goes_first` holds to the front, and counts them.
pub fn partition<T>(items: &mut [T], goes_first: impl Fn(&T) -> bool) -> usize {
    let mut count = 0;
    for index in 0..items.len() {
        let is_first = goes_first(&items[index]);
        items.swap(count, index);
        count += usize::from(is_first);
    }
    count
}
