//! One evaluation: the request, and everything derived from it that all of its tiles share.

use super::conversion::Conversion;
use super::node_counts::{GroundVariation, NodeCounts};
use crate::control::Cancel;
use crate::fields::amplitudes::extended::ExtendedSources;
use crate::fields::amplitudes::multipole::Coefficients;
use crate::fields::amplitudes::{A, Cluster, E, H, LoadedTree, PreparedModel, Wave};
use crate::fields::geometry::{Bounds, WideCells};
use crate::grid::Grid;
use crate::message::Result;
use crate::physics::ground::{Integrals, SommerfeldTerms};
use crate::physics::{Channel, Component, Measure, Quantity, Vector};
use std::borrow::Cow;
use std::sync::OnceLock;
use std::time::Instant;

/// What to compute: some channels of a model's field on some tiles of a grid.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub model: &'a PreparedModel<'a>,
    pub grid: &'a Grid,
    pub channels: &'a [Channel],
    /// Tile numbers in the order wanted, or None for all in rising order.
    pub tiles: Option<&'a [usize]>,
}

/// The floats of a vector phasor: the real and imaginary parts of x, then of y, then of z.
pub const PLANES: usize = 6;

pub struct Evaluation<'a> {
    pub model: &'a PreparedModel<'a>,
    pub grid: &'a Grid,
    /// The channels that were asked for.
    pub requested: &'a [Channel],
    /// The channels that the backend computes: those that were asked for, or else Cartesian phasors, if the host is to
    /// add plane waves or the field of [`Self::underground`].
    pub channels: Cow<'a, [Channel]>,
    /// Which of E, H and A the channels need.
    pub needs: [bool; 3],
    /// Whether any channel is a spherical component.
    pub spherical: bool,
    /// The last axis with more than one point. Rows run along it, and are contiguous in memory.
    pub row_axis: usize,
    pub wave: Wave,
    /// Over a real ground. Each evaluation has its own, so that the limit on the table's memory counts from its start.
    pub sommerfeld: Option<SommerfeldTerms>,
    /// For a fast backend: the evaluation of the buried sources' own field, in the ground's medium.
    pub underground: Option<Box<Evaluation<'a>>>,
    /// Whether this is another evaluation's [`Self::underground`], which leaves out the points at z >= 0.
    pub is_underground: bool,
    pub clusters: &'a LoadedTree,
    /// The bounding box of all sources and images.
    pub extent: Bounds,
    /// The bounding box of the images in a real ground.
    images: OnceLock<Bounds>,
    pub wires: ExtendedSources<'a>,
    /// One conversion for each channel.
    pub conversions: Vec<Conversion>,
    pub node_counts: NodeCounts,
    /// When the setting up of this evaluation began.
    pub began: Instant,
    pub cancel: &'a Cancel,
    /// Ends the tiles that are under way, once another has failed.
    pub abandon: Cancel,
}

impl<'a> Evaluation<'a> {
    /// Runs on the calling thread's rayon pool, if there are many dipoles.
    pub fn new(Request { model, grid, channels, .. }: Request<'a>, cancel: &'a Cancel) -> Result<Self> {
        let (began, wave) = (Instant::now(), Wave::new(model));
        let mut needs = [false; 3];
        for channel in channels {
            model.check_quantity(channel.quantity, 0.0)?;
            let vector = channel.quantity.vector();
            needs[E] |= matches!(vector, Vector::E | Vector::S);
            needs[H] |= matches!(vector, Vector::H | Vector::S);
            needs[A] |= vector == Vector::A;
        }
        let clusters = model.loaded(grid.point_count());
        let wires = ExtendedSources::new(model, wave.wavenumber);
        let corners = clusters.roots.iter().flat_map(|root| root.bounds.corners());
        let extent = Bounds::of_points(corners.chain(wires.vertices()));
        Ok(Self {
            model,
            grid,
            requested: channels,
            channels: channels.into(),
            needs,
            spherical: channels.iter().any(|channel| {
                matches!(channel.quantity.0, Measure::Component(_, Component::R | Component::Theta | Component::Phi))
            }),
            row_axis: grid.shape().iter().rposition(|&points| points > 1).unwrap_or(0),
            conversions: Conversion::all(channels, &wave, model.medium()),
            wires,
            wave,
            sommerfeld: model.sommerfeld_terms(),
            underground: None,
            is_underground: false,
            clusters,
            extent,
            images: OnceLock::new(),
            node_counts: NodeCounts::new(!model.points().is_empty()),
            began,
            cancel,
            abandon: Cancel::default(),
        })
    }

    /// The evaluation for a fast backend. Such a backend knows no plane waves and only one medium. Under waves, and beside
    /// buried sources, it computes phasors, to which the host adds the rest.
    pub fn for_fast_backend(mut self) -> Result<Self> {
        let Self { grid, requested: channels, cancel, .. } = self;
        if let Some(model) = self.model.prepared_underground().filter(|_| grid.reaches_below_zero()) {
            let evaluation = Self::new(Request { model, grid, channels, tiles: None }, cancel)?.with_phasors();
            self.underground = Some(Self { is_underground: true, abandon: self.abandon.clone(), ..evaluation }.into());
        }
        Ok(if self.underground.is_some() || !self.model.background.is_empty() { self.with_phasors() } else { self })
    }

    /// Whether the backend computes phasors, from which the host forms the channels that were asked for.
    pub fn is_completed_on_host(&self) -> bool {
        matches!(self.channels, Cow::Owned(_))
    }

    /// How a real ground's integrals are evaluated at points above and below its surface.
    pub fn integrals(&self) -> [Integrals; 2] {
        self.sommerfeld.as_ref().map_or([Integrals::Tabulated; 2], |sommerfeld| sommerfeld.integrals)
    }

    fn with_phasors(self) -> Self {
        let phasors = |vector| [Component::X, Component::Y, Component::Z].map(|axis| Measure::Component(vector, axis));
        let measures = self.vectors().flat_map(|vector| phasors([Vector::E, Vector::H, Vector::A][vector]));
        let channels = Vec::from_iter(measures.map(|measure| Channel::from(Quantity(measure))));
        let conversions = Conversion::all(&channels, &self.wave, self.model.medium());
        Self { channels: channels.into(), conversions, spherical: false, ..self }
    }

    /// The coefficients of a cluster's multipole expansion, which the first caller computes.
    pub fn coefficients<'b>(&self, cluster: &'b Cluster) -> Result<Coefficients<'b>> {
        let (dipoles, check) = (self.clusters.of(cluster), || self.check_cancelled());
        cluster.expansion().coefficients(dipoles, (&self.wave, self.needs), check)
    }

    /// How fast a real ground makes the field vary in a box, which must lie on one side of the surface.
    pub fn ground_variation(&self, bounds: &Bounds) -> GroundVariation {
        let Some(sommerfeld) = &self.sommerfeld else { return GroundVariation::default() };
        let images = self.images.get_or_init(|| {
            let of_dipoles = self.model.points().iter().map(|dipole| dipole.position).map(|[x, y, z]| [x, y, -z.abs()]);
            Bounds::of_points(of_dipoles.chain(self.wires.image_vertices()))
        });
        let ([x, y, z], half) = (bounds.centre, bounds.half_widths);
        let gap = images.squared_gap_to(&Bounds { centre: [x, y, z.abs()], ..*bounds }).sqrt();
        let (ground, k) = (sommerfeld.ground, sommerfeld.wavenumber);
        // The waves of a buried source pass through no air before they reach the surface.
        let [height, depth] = sommerfeld.depths.map_or([sommerfeld.heights[0], 0.0], |[_, deepest]| [0.0, deepest]);
        let (air, depth) = (height + (z - half[2]).max(0.0), depth + if z < 0.0 { half[2] - z } else { 0.0 });
        let along = sommerfeld.detail(gap, air, depth) / k;
        // A surface wave, where it is strong enough to matter, decays away from the surface on both sides.
        let guided = ground
            .plasmon()
            .filter(|_| along > 1.0)
            .map_or([0.0; 2], |pole| ground.vertical(pole.conj()).map(|k| k.norm()));
        match z < 0.0 {
            true => {
                let own = ground.wavenumber();
                GroundVariation::new([along, along, along.max(own.norm()).max(guided[1])], guided[1].max(-own.im), true)
            }
            false => GroundVariation::new([along; 3], guided[0], false),
        }
    }

    /// The largest radius of a block in m, for a backend whose limit is so many `wavelengths`.
    pub fn block_radius(&self, wavelengths: f64) -> f64 {
        self.wave.metres(wavelengths).min(self.unfaded_radius())
    }

    /// The cells of a wide block over the box, or None if it cannot have one. The kernels read a real ground's table
    /// only in narrow blocks.
    pub fn wide_cells(&self, bounds: &Bounds) -> Option<WideCells> {
        let fits = !self.model.ground.is_real() && bounds.radius() <= self.unfaded_radius();
        WideCells::new(bounds.span_with(&self.extent), self.wave.turns_per_metre).filter(|_| fits)
    }

    /// The largest radius of a block in m that the medium's loss allows.
    fn unfaded_radius(&self) -> f64 {
        // Over more halvings than these, the amplitude leaves the range of f32 or, with wires, one cancellation
        // threshold no longer serves the whole block.
        let halvings = if self.wires.is_empty() { 16.1 } else { 2.0 };
        halvings / self.wave.halvings_per_metre.abs()
    }

    /// The vectors that are summed, among [`E`], [`H`] and [`A`].
    pub fn vectors(&self) -> impl Iterator<Item = usize> + use<> {
        let needs = self.needs;
        (0..3).filter(move |&vector| needs[vector])
    }

    /// The number of floats that the backend computes for each point.
    pub fn width(&self) -> usize {
        self.channels.iter().map(|channel| channel.width()).sum()
    }

    /// Long loops call this, so that cancelling or a failure elsewhere ends them.
    pub fn check_cancelled(&self) -> Result<()> {
        self.cancel.check().and_then(|()| self.abandon.check())
    }
}
