//! What to compute, with everything worked out that all of its tiles share.

use super::contact::SourceIndex;
use super::cpu::Recipe;
use super::emitter::{Emitter, Wave};
use super::plan::NodeCounts;
use crate::error::{Error, ErrorKind, Result};
use crate::grid::Grid;
use crate::physics::{Channel, Component, Measure, Model, Vector};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

/// What to compute.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub model: &'a Model,
    pub grid: &'a Grid,
    pub channels: &'a [Channel],
    /// Tile numbers in the order wanted, or None for all in rising order.
    pub tiles: Option<&'a [usize]>,
}

/// Where each vector is among the three that the kernels can sum.
pub const E: usize = 0;
pub const H: usize = 1;
pub const A: usize = 2;
/// The floats of a vector phasor: the real and imaginary parts of x, then of y, then of z.
pub const PLANES: usize = 6;

pub struct Problem<'a> {
    pub model: &'a Model,
    pub grid: &'a Grid,
    pub channels: &'a [Channel],
    /// Which of E, H and A the channels need.
    pub needs: [bool; 3],
    /// Whether any channel is a spherical component.
    pub spherical: bool,
    /// The last axis with more than one point. Rows run along it, and are contiguous in memory.
    pub row_axis: usize,
    pub wave: Wave,
    /// Currents first, then loops. Empty until a fast backend asks.
    emitters: OnceLock<Vec<Emitter>>,
    recipes: OnceLock<Vec<Recipe>>,
    pub node_counts: NodeCounts,
    pub source_index: OnceLock<SourceIndex>,
    stop: &'a AtomicBool,
    abandoned: AtomicBool,
}

impl<'a> Problem<'a> {
    pub fn new(Request { model, grid, channels, .. }: Request<'a>, stop: &'a AtomicBool) -> Self {
        let mut needs = [false; 3];
        for channel in channels {
            let vector = channel.quantity.vector();
            needs[E] |= matches!(vector, Vector::E | Vector::S);
            needs[H] |= matches!(vector, Vector::H | Vector::S);
            needs[A] |= vector == Vector::A;
        }
        Self {
            model,
            grid,
            channels,
            needs,
            spherical: channels.iter().any(|channel| {
                matches!(channel.quantity.0, Measure::Component(_, Component::R | Component::Theta | Component::Phi))
            }),
            row_axis: grid.shape().iter().rposition(|&points| points > 1).unwrap_or(0),
            wave: Wave::new(model),
            emitters: OnceLock::new(),
            recipes: OnceLock::new(),
            node_counts: NodeCounts::default(),
            source_index: OnceLock::new(),
            stop,
            abandoned: AtomicBool::new(false),
        }
    }

    pub fn emitters(&self) -> &[Emitter] {
        self.emitters.get_or_init(|| self.wave.emitters(&self.model.radiators))
    }

    /// For each channel.
    pub fn recipes(&self) -> &[Recipe] {
        self.recipes.get_or_init(|| Recipe::all(self))
    }

    /// The vectors that are summed, among [`E`], [`H`] and [`A`].
    pub fn vectors(&self) -> impl Iterator<Item = usize> + use<> {
        let needs = self.needs;
        (0..3).filter(move |&vector| needs[vector])
    }

    /// Floats of output a point.
    pub fn width(&self) -> usize {
        self.channels.iter().map(|channel| channel.width()).sum()
    }

    /// Ends the tiles that are under way, because another has failed.
    pub fn abandon(&self) {
        self.abandoned.store(true, Ordering::Relaxed);
    }

    /// Long loops call this, so that Ctrl-C or a failure elsewhere ends them.
    pub fn proceed(&self) -> Result<()> {
        if self.stop.load(Ordering::Relaxed) || self.abandoned.load(Ordering::Relaxed) {
            return Err(Error::new(ErrorKind::Interrupted, "interrupted"));
        }
        Ok(())
    }
}
