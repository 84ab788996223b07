//! A source tree loaded with amplitudes: scaled dipoles in the tree's order, and a multipole expansion for each cluster
//! that is suited to one.

use super::multipole::{DegreeCache, Multipole};
use super::scaled_dipole::ScaledDipole;
use super::wave::Wave;
use crate::fields::geometry::{Bounds, MANY_DIPOLES, Member, Node, Role, SourceTree, Subdivision};
use crate::physics::{Dipole, Model, Terms};
use rayon::prelude::*;
use std::ops::Range;

/// An expansion of fewer dipoles than this would save too little to be worth its memory.
const FEWEST_IN_EXPANSION: usize = 48;

pub struct LoadedTree {
    /// One dipole for each of the tree's members: electric dipoles, then magnetic ones, then the images in a real
    /// ground.
    pub dipoles: Vec<ScaledDipole>,
    pub roots: Vec<Cluster>,
    first_sommerfeld_image: usize,
}

/// A node of the source tree, with its amplitudes.
pub struct Cluster {
    pub bounds: Bounds,
    /// A range of [`LoadedTree::dipoles`].
    pub dipoles: Range<u32>,
    pub children: Vec<Cluster>,
    pub multipole: Option<Box<Multipole>>,
    /// Whether any descendant has a multipole expansion.
    pub has_expansion_below: bool,
}

impl LoadedTree {
    /// Loads `tree` with the moments of `model`, whose geometry the tree was made from. An expansion's coefficients are
    /// computed when first needed. Runs on the calling thread's rayon pool, if there are many dipoles.
    pub fn new(tree: &SourceTree, model: &Model) -> Self {
        let wave = Wave::new(model);
        let load = |&Member { dipole: number, role }: &Member| {
            let dipole = &model.points()[number as usize];
            match model.ground.image(dipole).filter(|_| role != Role::Direct) {
                None => wave.scaled(dipole),
                Some(image) if role == Role::Image => wave.scaled(&image),
                Some(Dipole { position: [x, y, z], .. }) => {
                    ScaledDipole { number, ..ScaledDipole::without_moment([x, y, -z.abs()]) }
                }
            }
        };
        let dipoles: Vec<_> = match tree.members.len() {
            ..MANY_DIPOLES => tree.members.iter().map(load).collect(),
            _ => tree.members.par_iter().map(load).collect(),
        };
        // If the model leaves out some of a dipole's terms, its field has no multipole expansion.
        let has_expansions = tree.subdivision == Subdivision::Octree && model.terms == Terms::ALL;
        let degrees = has_expansions.then(DegreeCache::default);
        let roots = tree.roots.iter().map(|root| Cluster::new(root, &dipoles, &wave, degrees.as_ref())).collect();
        let first_sommerfeld_image = tree.members.partition_point(|member| member.role != Role::SommerfeldImage);
        Self { dipoles, roots, first_sommerfeld_image }
    }

    /// The dipoles that radiate as in a uniform medium: all but the images in a real ground.
    pub fn radiating(&self) -> &[ScaledDipole] {
        &self.dipoles[..self.first_sommerfeld_image]
    }

    /// The dipoles of `cluster`.
    pub fn of(&self, cluster: &Cluster) -> &[ScaledDipole] {
        &self.dipoles[cluster.dipoles.start as usize..cluster.dipoles.end as usize]
    }
}

impl Cluster {
    /// Builds the cluster of `node` and its descendants. If `degrees` is None, none of them gets a multipole expansion.
    fn new(node: &Node, all: &[ScaledDipole], wave: &Wave, degrees: Option<&DegreeCache>) -> Self {
        let own = &all[node.members.start as usize..node.members.end as usize];
        let multipole = degrees
            .filter(|_| own.len() >= FEWEST_IN_EXPANSION)
            .and_then(|degrees| Multipole::new(node.bounds.centre, own, wave, degrees));
        let child = |child| Self::new(child, all, wave, degrees);
        let children: Vec<_> = match own.len() {
            ..MANY_DIPOLES => node.children.iter().map(child).collect(),
            _ => node.children.par_iter().map(child).collect(),
        };
        Self {
            bounds: node.bounds,
            dipoles: node.members.clone(),
            multipole: multipole.map(Box::new),
            has_expansion_below: children.iter().any(Self::has_expansion),
            children,
        }
    }

    /// The multipole expansion of a cluster that a plan sums as one.
    pub fn expansion(&self) -> &Multipole {
        self.multipole.as_ref().expect("a plan takes only the expansions that there are")
    }

    /// Whether this cluster or any descendant has a multipole expansion.
    pub fn has_expansion(&self) -> bool {
        self.multipole.is_some() || self.has_expansion_below
    }
}
