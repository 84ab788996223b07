//! [`Model`]: everything that decides the field, which is the sources, the medium and the ground.

mod reference;

use super::filament::{self, Goal};
use super::ground::{GroundModel, HalfSpace, SommerfeldTerms, Terrain, UnevenGround, on_side};
use super::{BackgroundField, Dipole, Filament, Ground, Kind, Measure, Medium, Quantity, Terms, Vector};
use crate::message::{Error, Result};
use num_complex::Complex64;
use std::sync::OnceLock;

/// The error allowed in the far field of a wire's dipoles, relative to its local scale.
const FAR_TOLERANCE: f64 = 1e-8;
/// [`Model::dipoles`] is accurate no nearer than this fraction of the length of all wires, which bounds their number.
const FINEST_DIPOLES: f64 = 1e-6;

/// Dipoles and wires in a medium, perhaps above a ground or in it.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) medium: Medium,
    /// The point sources. Their images are not stored, since each is its source with three signs changed.
    points: Vec<Dipole>,
    /// No wire passes through a real ground's surface, and the buried ones come last.
    wires: Vec<Filament>,
    /// The image of each wire above a ground. These are stored because each caches its own quadrature nodes.
    wire_images: Vec<Filament>,
    /// The buried sources and the images of the buried wires, in a uniform medium with the ground's constants. Their
    /// field and the Sommerfeld terms make up the field in the ground.
    underground: Option<Box<Model>>,
    pub(crate) ground: Ground,
    /// The Sommerfeld terms of a real ground. They replace the dipoles' images, and add to the wires' images. To read
    /// their tables, go through [`Self::sommerfeld_terms`].
    pub(super) sommerfeld: Option<SommerfeldTerms>,
    /// The ground over which the currents were solved, which decides the power that they deliver.
    pub(super) ground_model: GroundModel,
    /// A radial screen or a second medium, which only the far field sees.
    pub(super) uneven_ground: Option<UnevenGround>,
    pub(crate) terms: Terms,
    /// The plane waves that the near field includes. The far field and the powers are those of the sources alone.
    pub(crate) background: BackgroundField,
    pub(super) cache: Cache,
}

/// Values derived from a model's currents: each is computed on first use, and dropped when the currents change.
#[derive(Clone, Debug, Default)]
pub(super) struct Cache {
    /// [`Model::far_dipoles`], if there are wires or buried sources.
    far_dipoles: OnceLock<[Vec<Dipole>; 2]>,
    /// [`Model::dipoles`], if there are wires.
    near_dipoles: OnceLock<Vec<Dipole>>,
    /// ∮|F|² dΩ above any ground, to which the radiated power is proportional.
    pub total_intensity: OnceLock<f64>,
    /// The power that is delivered over a real ground, or the reason why it is not known.
    pub delivered: OnceLock<std::result::Result<f64, &'static str>>,
}

impl Model {
    /// Dipoles in an unbounded medium. Fails if a position or moment is not finite.
    pub fn new(medium: Medium, dipoles: Vec<Dipole>) -> Result<Self> {
        Self::with_wires(medium, dipoles, Vec::new())
    }

    /// As [`Self::new`]. Ends of `wires` that meet are joined.
    pub(crate) fn with_wires(medium: Medium, dipoles: Vec<Dipole>, mut wires: Vec<Filament>) -> Result<Self> {
        let finite = |d: &Dipole| d.position.iter().all(|x| x.is_finite()) && d.moment.iter().all(|m| m.is_finite());
        if let Some(index) = dipoles.iter().position(|dipole| !finite(dipole)) {
            return Err(Error::input(format!("source {index} has a position or moment that is not finite"))
                .help("check its numbers and their units"));
        }
        filament::join(&mut wires);
        Ok(Self::unbounded(medium, dipoles, wires))
    }

    fn unbounded(medium: Medium, dipoles: Vec<Dipole>, wires: Vec<Filament>) -> Self {
        Self {
            medium,
            points: dipoles,
            wires,
            wire_images: Vec::new(),
            underground: None,
            ground: Ground::None,
            sommerfeld: None,
            ground_model: GroundModel::Exact,
            uneven_ground: None,
            terms: Terms::ALL,
            background: BackgroundField::default(),
            cache: Cache::default(),
        }
    }

    /// Fills z < 0 with a perfect conductor, where the field is 0. Fails if a source lies there.
    pub fn with_ground(self) -> Result<Self> {
        self.above(Ground::Perfect)
    }

    /// The model's sources with `terrain`, in place of any ground that it had. Fails if a source is buried in a ground
    /// that cannot hold one.
    pub(crate) fn above(mut self, terrain: impl Into<Terrain>) -> Result<Self> {
        let terrain @ Terrain { ground, .. } = terrain.into();
        (self.ground_model, self.uneven_ground) = (terrain.model, terrain.uneven(&self.medium)?);
        let wire_ends = self.wires.iter().flat_map(|filament| filament.ends);
        let buried =
            self.points.iter().map(|dipole| dipole.position).chain(wire_ends).find(|at| ground.contains(at[2]));
        if let Some((position, (fault, remedy))) = buried.zip(terrain.burial_fault()) {
            return Err(Error::input(format!("the source at {position:?} m is below the ground, {fault}")).help(remedy));
        } else if buried.is_some() {
            self.wires = self.wires.into_iter().flat_map(Filament::cut_at_surface).collect();
            self.wires.sort_by_key(Filament::is_buried);
        } else if ground == Ground::Perfect {
            // A current flows on into a perfect ground where its wire stands on it, but on a real one it leaves a charge.
            self.wires.iter_mut().for_each(Filament::connect_to_ground);
        }
        let half_space = ground.half_space(&self.medium)?;
        let wire_ends = self.wires.iter().flat_map(|wire| wire.ends.map(|end| on_side(end, wire.is_buried())));
        let heights = self.points.iter().map(|dipole| dipole.position).chain(wire_ends).map(|[_, _, z]| z);
        let sommerfeld = half_space.map(|half_space| SommerfeldTerms::new(half_space, &self.medium, heights));

        let coefficient = half_space.map_or(Complex64::ONE, |real| real.image_share());
        let (above, below) = self.wires.split_at(self.wires.partition_point(|wire| !wire.is_buried()));
        let mirrored = above.iter().filter(|_| ground != Ground::None).map(|wire| wire.mirrored(coefficient));
        let underground = buried.and(ground.medium(self.medium.frequency())).map(|medium| {
            let dipoles = self.points.iter().filter(|dipole| dipole.position[2] < 0.0);
            let wires = below.iter().cloned().chain(below.iter().map(|wire| wire.mirrored(-coefficient)));
            Box::new(Self::unbounded(medium, dipoles.copied().collect(), wires.collect()))
        });
        Ok(Self { wire_images: mirrored.collect(), underground, ground, sommerfeld, cache: Cache::default(), ..self })
    }

    /// The buried sources and the images of the buried wires, in a uniform medium with the ground's constants. None if
    /// nothing is buried.
    pub(crate) fn underground(&self) -> Option<&Self> {
        self.underground.as_deref()
    }

    /// The ground, if it is the same everywhere and waves travel through it without loss.
    pub(crate) fn clear_ground(&self) -> Option<HalfSpace> {
        let is_plain = self.uneven_ground.is_none() && self.ground_model == GroundModel::Exact;
        self.sommerfeld.as_ref().map(|terms| terms.ground).filter(|ground| is_plain && ground.is_clear())
    }

    /// Whether some of the ground takes power.
    pub(crate) fn has_real_ground(&self) -> bool {
        self.ground.is_real() || self.uneven_ground.is_some()
    }

    /// This model without its magnetic dipoles.
    pub(super) fn without_loops(mut self) -> Self {
        self.points.retain(|dipole| dipole.kind == Kind::Electric);
        Self { cache: Cache::default(), ..self }
    }

    /// Multiplies every current by `factor`, and says whether all are still finite.
    pub(crate) fn scale(&mut self, factor: f64) -> bool {
        self.points.iter_mut().for_each(|dipole| dipole.moment = dipole.moment.map(|moment| moment * factor));
        self.wires.iter_mut().chain(&mut self.wire_images).for_each(|wire| *wire = wire.scaled(factor));
        self.background.scale(factor);
        self.underground.iter_mut().for_each(|underground| _ = underground.scale(factor));
        self.cache = Cache::default();
        self.points.iter().flat_map(|dipole| dipole.moment).all(Complex64::is_finite)
            && self.wires.iter().chain(&self.wire_images).all(Filament::is_finite)
    }

    /// The medium, and with it the frequency.
    pub fn medium(&self) -> &Medium {
        &self.medium
    }

    /// The ground, which fills z < 0.
    pub fn ground(&self) -> Ground {
        self.ground
    }

    /// How many point dipoles and segments of wire the model has, without their images in the ground.
    pub fn source_count(&self) -> usize {
        self.points().len() + self.wires().iter().map(|wire| wire.segments.len()).sum::<usize>()
    }

    /// Every source as point dipoles, without their images in the ground.
    ///
    /// A wire's dipoles are made when first asked for, and have its field from its `accurate_from` outwards. The
    /// model's own fields do not come from them.
    pub fn dipoles(&self) -> &[Dipole] {
        if self.wires.is_empty() {
            return self.points();
        }
        self.cache.near_dipoles.get_or_init(|| {
            let mut dipoles = self.points().to_vec();
            let finest = FINEST_DIPOLES * self.wires().iter().map(|wire| wire.length).sum::<f64>();
            for wire in self.wires() {
                let wavenumber = self.medium_around(wire).wavenumber().norm();
                // At this gap the dipoles' fields cancel to about ratio² of their size, so the tolerance shrinks by that.
                let gap = wire.accurate_from.min(wavenumber.recip()).max(finest);
                let ratio = (gap * wavenumber.max(wire.length.recip())).min(1.0);
                wire.add_dipoles(gap, &Goal::new(wavenumber, (1e-4 * ratio * ratio).max(1e-15)), &mut dipoles);
            }
            dipoles
        })
    }

    /// The point sources, without their images.
    pub(crate) fn points(&self) -> &[Dipole] {
        &self.points
    }

    /// The wires, without their images.
    pub(crate) fn wires(&self) -> &[Filament] {
        &self.wires
    }

    /// [`Self::wires`], as those above any ground and those in it.
    pub(crate) fn wires_by_side(&self) -> [&[Filament]; 2] {
        self.wires.split_at(if self.underground.is_some() { self.wire_images.len() } else { self.wires.len() }).into()
    }

    fn medium_around(&self, wire: &Filament) -> &Medium {
        self.underground().filter(|_| wire.is_buried()).map_or(&self.medium, Self::medium)
    }

    /// The mirror image of each wire above the ground, in the same order. Empty with no ground.
    pub(crate) fn wire_images(&self) -> &[Filament] {
        &self.wire_images
    }

    /// The Sommerfeld terms of a real ground, for one evaluation. Each evaluation must ask for its own, since the limit
    /// on the tables' memory counts all that is added through one value.
    pub(crate) fn sommerfeld_terms(&self) -> Option<SommerfeldTerms> {
        self.sommerfeld.clone()
    }

    /// Sets from what distance, in m, [`Self::dipoles`] has the field of each wire.
    pub(crate) fn set_accurate_from(&mut self, gap: impl Fn(&Filament) -> f64) {
        self.wires.iter_mut().for_each(|wire| wire.accurate_from = gap(wire));
        self.cache.near_dipoles.take();
    }

    /// Point dipoles that have the far field of the sources, without their images: those above any ground, and those in
    /// it.
    pub(crate) fn far_dipoles(&self) -> [&[Dipole]; 2] {
        if self.wires.is_empty() && self.underground.is_none() {
            return [self.points(), &[]];
        }
        let of_side = |side: usize| {
            let is_on_side = |dipole: &&Dipole| usize::from(self.ground.contains(dipole.position[2])) == side;
            let mut dipoles = Vec::from_iter(self.points.iter().filter(is_on_side).copied());
            // An uneven ground reflects each part of a wire differently, which only dipoles close together can follow.
            let gap = if self.uneven_ground.is_some() { self.medium.wavelength() / 20.0 } else { f64::INFINITY };
            for wire in self.wires_by_side()[side] {
                wire.add_dipoles(gap, &Goal::new(self.far_wavenumber(wire), FAR_TOLERANCE), &mut dipoles);
            }
            dipoles
        };
        self.cache.far_dipoles.get_or_init(|| [0, 1].map(of_side)).each_ref().map(Vec::as_slice)
    }

    /// The largest wavenumber along `wire`, in rad/m, of the plane waves that reach infinity.
    fn far_wavenumber(&self, wire: &Filament) -> f64 {
        let inward = |real: HalfSpace| match real.is_clear() {
            true => real.screening(),
            false if wire.is_buried() => (real.screening() * wire.direction[2]).hypot(1.0),
            false => 1.0,
        };
        self.medium.wavenumber().norm() * self.sommerfeld.as_ref().map_or(1.0, |terms| inward(terms.ground))
    }

    /// [`Self::far_dipoles`] of both sides, with the images of those above the ground.
    pub(crate) fn far_dipoles_and_images(&self) -> impl Iterator<Item = Dipole> + Clone {
        let [above, buried] = self.far_dipoles();
        buried.iter().copied().chain(self.ground.with_images(above))
    }

    /// Fails if `quantity` has no meaning at the height `z` in m, as happens with a real ground; or if it is
    /// [`Quantity::EXPOSURE`], which one model cannot give.
    pub fn check_quantity(&self, quantity: Quantity, z: f64) -> Result<()> {
        if quantity == Quantity::EXPOSURE {
            return Err(Error::input("exposure comes from an antenna's transmitters, and not from one field")
                .help("ask a `Solution` for it, and not its `Model`"));
        }
        let Some(sommerfeld) = &self.sommerfeld else { return Ok(()) };
        if quantity.vector() == Vector::A {
            return Err(Error::input(format!(
                "{quantity} is not defined over a real ground, where A depends on a choice of gauge"
            ))
            .help("ask for E or H, or set ground = \"pec\""));
        } else if quantity.0 == Measure::Energy(Vector::E) && z < 0.0 && sommerfeld.ground.permittivity.re <= 0.0 {
            return Err(Error::input(
                "w_e is not defined in a metal, where it depends on how the permittivity changes with frequency",
            )
            .help("ask for E, or keep the points at z >= 0"));
        }
        Ok(())
    }
}
