//! Everything that decides the field: the medium, the dipoles, the wires and the ground.

use super::dipole_group::{self, GROUP};
use super::filament::{self, Goal};
use super::ground::{Integrals, SommerfeldTerms};
use super::vector::Real3;
use super::{Dipole, Exact, Fields, Filament, Ground, Measure, Medium, Quantity, Terms, Vector};
use crate::message::{Error, Result};
use num_complex::Complex64;
use rayon::prelude::*;
use std::array::from_fn;
use std::sync::OnceLock;

/// The error of a wire's dipoles in the far field, as a part of its local scale.
const FAR_TOLERANCE: f64 = 1e-8;
/// The same for the lumps whose field a real ground answers.
const GROUND_TOLERANCE: f64 = 1e-9;
/// How many dipoles take as long as one of those does from the table.
const TABULATED_COST: usize = 12;
/// One thread sums the reference of so many dipoles at a time.
const CHUNK_DIPOLES: usize = 1 << 16;
/// [`Model::dipoles`] serves no nearer than this part of the length of all wires, which bounds their number.
const FINEST_DIPOLES: f64 = 1e-6;

/// Dipoles and wires in a medium, perhaps above a ground.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) medium: Medium,
    /// The point sources. With ground, the second half holds the images of the first; so too for the next.
    pub(crate) radiators: Vec<Dipole>,
    pub(crate) filaments: Vec<Filament>,
    pub(crate) ground: Ground,
    /// For a real ground. It takes the place of the dipoles' images, and adds to those of the wires.
    pub(crate) response: Option<SommerfeldTerms>,
    pub(crate) terms: Terms,
    /// If there are wires: all sources as dipoles for the far field, and for [`Self::dipoles`].
    far_dipoles: OnceLock<Vec<Dipole>>,
    near_dipoles: OnceLock<Vec<Dipole>>,
    /// ∮|F|² dΩ, once the radiated power has been asked for.
    pub(crate) total_intensity: OnceLock<f64>,
    /// The same for the power that is delivered over a real ground.
    pub(crate) delivered: OnceLock<std::result::Result<f64, &'static str>>,
}

impl Model {
    /// Dipoles in an unbounded medium. Fails if a position or moment is not finite.
    pub fn new(medium: Medium, dipoles: Vec<Dipole>) -> Result<Self> {
        Self::with_wires(medium, dipoles, Vec::new())
    }

    /// As [`Self::new`]. Ends of `filaments` that meet are joined.
    pub(crate) fn with_wires(medium: Medium, dipoles: Vec<Dipole>, mut filaments: Vec<Filament>) -> Result<Self> {
        let finite = |d: &Dipole| d.position.iter().all(|x| x.is_finite()) && d.moment.iter().all(|m| m.is_finite());
        if let Some(index) = dipoles.iter().position(|dipole| !finite(dipole)) {
            return Err(Error::input(format!("source {index} has a position or moment that is not finite"))
                .help("check its numbers and their units"));
        }
        filament::join(&mut filaments);
        let (ground, response, far_dipoles, near_dipoles, total_intensity, delivered) = Default::default();
        Ok(Self {
            medium,
            radiators: dipoles,
            filaments,
            ground,
            response,
            terms: Terms::ALL,
            far_dipoles,
            near_dipoles,
            total_intensity,
            delivered,
        })
    }

    /// Fills z < 0 with a perfect conductor, where the field is 0. Fails if a source lies there.
    pub fn with_ground(self) -> Result<Self> {
        self.above(Ground::Perfect)
    }

    pub(crate) fn above(mut self, ground: Ground) -> Result<Self> {
        self.radiators.truncate(self.points().len());
        self.filaments.truncate(self.wires().len());
        let wire_ends = self.filaments.iter().flat_map(|filament| filament.ends);
        let positions = self.radiators.iter().map(|dipole| dipole.position).chain(wire_ends);
        if let Some(buried) = positions.clone().find(|position| ground.contains(position[2])) {
            return Err(Error::input(format!("the source at {buried:?} m is below the ground, which fills z < 0"))
                .help("raise it to z >= 0, or leave the ground out"));
        }
        let half_space = ground.half_space(&self.medium)?;
        let response =
            half_space.map(|half_space| SommerfeldTerms::new(half_space, &self.medium, positions.map(|[_, _, z]| z)));
        ground.add_images(&mut self.radiators);
        ground.add_wire_images(&mut self.filaments, half_space.map_or(Complex64::ONE, |real| real.image_share()));
        (self.far_dipoles, self.near_dipoles, self.total_intensity, self.delivered) = Default::default();
        Ok(Self { ground, response, ..self })
    }

    /// Multiplies every current by `factor`, and says whether all are still finite.
    pub(crate) fn scale(&mut self, factor: f64) -> bool {
        self.radiators.iter_mut().for_each(|dipole| dipole.moment = dipole.moment.map(|moment| moment * factor));
        self.filaments.iter_mut().for_each(|filament| *filament = filament.scaled(factor));
        (self.far_dipoles, self.near_dipoles, self.total_intensity, self.delivered) = Default::default();
        self.radiators.iter().flat_map(|dipole| dipole.moment).all(Complex64::is_finite)
            && self.filaments.iter().all(Filament::is_finite)
    }

    /// The medium, and with it the frequency.
    pub fn medium(&self) -> &Medium {
        &self.medium
    }

    /// What fills z < 0.
    pub fn ground(&self) -> Ground {
        self.ground
    }

    /// How many point dipoles and segments of wire it has, without their images in the ground.
    pub fn source_count(&self) -> usize {
        self.points().len() + self.wires().iter().map(|wire| wire.segments.len()).sum::<usize>()
    }

    /// Every source as point dipoles, without their images in the ground.
    ///
    /// Those of a wire are made when first asked for, and have its field from its `accurate_from` outwards. The
    /// model's own fields do not come from them.
    pub fn dipoles(&self) -> &[Dipole] {
        if self.filaments.is_empty() {
            return self.points();
        }
        self.near_dipoles.get_or_init(|| {
            let (mut dipoles, wavenumber) = (self.points().to_vec(), self.medium.wavenumber().norm());
            let finest = FINEST_DIPOLES * self.wires().iter().map(|wire| wire.length).sum::<f64>();
            for wire in self.wires() {
                // At this gap each dipole's field exceeds their sum's by the square of this ratio.
                let gap = wire.accurate_from.min(wavenumber.recip()).max(finest);
                let ratio = (gap * wavenumber.max(wire.length.recip())).min(1.0);
                wire.add_dipoles(gap, &Goal::new(wavenumber, (1e-4 * ratio * ratio).max(1e-15)), &mut dipoles);
            }
            dipoles
        })
    }

    /// The point sources, without their images.
    pub(crate) fn points(&self) -> &[Dipole] {
        &self.radiators[..self.radiators.len() / self.ground.copies()]
    }

    /// The wires, without their images.
    pub(crate) fn wires(&self) -> &[Filament] {
        &self.filaments[..self.filaments.len() / self.ground.copies()]
    }

    /// The mirror image of each of [`Self::points`], in the same order. Empty with no ground.
    pub(crate) fn dipole_images(&self) -> impl Iterator<Item = Dipole> + Clone {
        self.ground.images(self.points())
    }

    /// The mirror image of each of [`Self::wires`], in the same order. Empty with no ground.
    pub(crate) fn wire_images(&self) -> &[Filament] {
        &self.filaments[self.wires().len()..]
    }

    /// The Sommerfeld terms of a real ground, for one evaluation. Each evaluation must ask for its own, since the limit
    /// on the tables' memory counts all that is added through one value.
    pub(crate) fn sommerfeld_terms(&self) -> Option<SommerfeldTerms> {
        self.response.clone()
    }

    /// Sets from what gap, in m, [`Self::dipoles`] has the field of each wire. Call it before that method.
    pub(crate) fn set_accurate_from(&mut self, gap: impl Fn(&Filament) -> f64) {
        self.filaments.iter_mut().for_each(|wire| wire.accurate_from = gap(wire));
    }

    /// Point dipoles that have the far field of the sources, and then their images in the ground.
    pub(crate) fn far_dipoles_and_images(&self) -> impl Iterator<Item = Dipole> + Clone {
        self.far_dipoles().iter().copied()
    }

    /// Dipoles with the far field of all sources. With ground, the second half holds the images of the first.
    pub(crate) fn far_dipoles(&self) -> &[Dipole] {
        if self.filaments.is_empty() {
            return &self.radiators;
        }
        self.far_dipoles.get_or_init(|| {
            let (mut dipoles, goal) =
                (self.points().to_vec(), Goal::new(self.medium.wavenumber().norm(), FAR_TOLERANCE));
            self.wires().iter().for_each(|wire| wire.add_dipoles(f64::INFINITY, &goal, &mut dipoles));
            self.ground.add_images(&mut dipoles);
            dipoles
        })
    }

    /// E in V/m and H in A/m at `point`, in f64. They are NaN exactly on a dipole, and on or inside a wire.
    pub fn field_at(&self, point: [f64; 3]) -> ([Complex64; 3], [Complex64; 3]) {
        let fields = self.exact(point).fields;
        (fields.e, fields.h)
    }

    /// Fails if `quantity` has no meaning at the height `z` in m, as happens only with a real ground.
    pub fn check_quantity(&self, quantity: Quantity, z: f64) -> Result<()> {
        let Some(response) = &self.response else { return Ok(()) };
        if quantity.vector() == Vector::A {
            return Err(Error::input(format!(
                "{quantity} is not defined over a real ground, where A depends on a choice of gauge"
            ))
            .help("ask for E or H, or set ground = \"pec\""));
        } else if quantity.0 == Measure::Energy(Vector::E) && z < 0.0 && response.ground.permittivity.re <= 0.0 {
            return Err(Error::input(
                "w_e is not defined in a metal, where it depends on how the permittivity changes with frequency",
            )
            .help("ask for E, or keep the points at z >= 0"));
        }
        Ok(())
    }

    /// The reference. It is NaN where [`Self::reference`] fails.
    pub(crate) fn exact(&self, point: Real3) -> Exact {
        self.reference(point, Integrals::Direct)
            .unwrap_or_else(|_| Exact::new(Fields::NAN, Fields::NAN, point, self.medium, None))
    }

    /// The sum in f64 over all sources and what the ground makes of them.
    pub(crate) fn reference(&self, point: Real3, integrals: Integrals) -> Result<Exact> {
        let (k, eta, mut of_dipoles) = (self.medium.wavenumber(), self.medium.impedance(), Fields::default());
        self.in_medium().iter().for_each(|dipole| of_dipoles += dipole.fields(point, k, eta, self.terms));
        self.completed(of_dipoles, point, integrals)
    }

    /// The same at up to [`GROUP`] points, but quickly. Each patch of a ground's table was held to the integrals when
    /// it was made. Runs on the calling thread's rayon pool, if there are many dipoles.
    pub(crate) fn references(&self, points: &[Real3]) -> Result<Vec<Exact>> {
        let (k, eta, group) =
            (self.medium.wavenumber(), self.medium.impedance(), from_fn(|i| points[i % points.len()]));
        let of_chunk = |dipoles: &[Dipole]| dipole_group::fields(dipoles, group, k, eta, self.terms);
        let of_dipoles: [_; GROUP] = match self.in_medium() {
            few if few.len() <= CHUNK_DIPOLES => of_chunk(few),
            many => {
                let chunks: Vec<_> = many.par_chunks(CHUNK_DIPOLES).map(of_chunk).collect();
                let mut sums = [Fields::default(); GROUP];
                chunks.iter().for_each(|chunk| sums.iter_mut().zip(chunk).for_each(|(sum, &part)| *sum += part));
                sums
            }
        };
        points
            .iter()
            .zip(of_dipoles)
            .map(|(&point, fields)| self.completed(fields, point, Integrals::Tabulated))
            .collect()
    }

    /// The dipoles that radiate as in a uniform medium.
    fn in_medium(&self) -> &[Dipole] {
        if self.response.is_some() { self.points() } else { &self.radiators }
    }

    /// Adds the wires and the ground to the field of those.
    fn completed(&self, mut of_dipoles: Fields, point: Real3, integrals: Integrals) -> Result<Exact> {
        let (k, eta, mut of_wires) = (self.medium.wavenumber(), self.medium.impedance(), Fields::default());
        if self.ground.contains(point[2]) {
            of_dipoles = Fields::default();
        } else {
            for wire in &self.filaments {
                of_wires +=
                    if wire.contains(point, 0.0) { Fields::NAN } else { wire.fields(point, k, eta, self.terms) };
            }
        }
        if let Some(response) = &self.sommerfeld_terms() {
            let (goal, mut lumps) = (Goal::new(response.wavenumber, GROUND_TOLERANCE), Vec::new());
            self.wires().iter().for_each(|wire| response.add_lumps(wire, wire.whole(0), &[point], &goal, &mut lumps));
            for source in self.points().iter().map(|dipole| response.source(dipole)).chain(lumps) {
                of_dipoles += response.fields(&source, point, integrals)?;
            }
            (of_dipoles.omega_a, of_dipoles.omega_a_scale) = (Fields::NAN.omega_a, f64::NAN);
        }
        let around = self.response.as_ref().filter(|_| point[2] < 0.0).map(|response| response.ground);
        Ok(Exact::new(of_dipoles, of_wires, point, self.medium, around))
    }

    /// Roughly how many dipoles take as long as [`Self::reference`] does with tables, for a point that is far from the wires.
    pub(crate) fn exact_cost(&self) -> usize {
        let wavenumber = self.medium.wavenumber().norm();
        let nodes = |wire: &Filament| 4 * wire.segments.len() + (5.0 * wavenumber * wire.length) as usize;
        let of_ground =
            self.response.as_ref().map_or(0, |_| TABULATED_COST * (self.points().len() + 30 * self.wires().len()));
        self.radiators.len() + self.filaments.iter().map(nodes).sum::<usize>() + of_ground
    }
}
