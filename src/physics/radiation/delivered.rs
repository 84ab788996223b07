//! The power that currents deliver over a real ground: what they would radiate without it, and their work against the
//! field that it sends back. Novotny and Hecht, *Principles of Nano-Optics*, "Rate of energy dissipation in
//! inhomogeneous environments".

use super::far_field::watts;
use super::ground_work::GroundWork;
use super::{FarField, radiated_power};
use crate::control::Watch;
use crate::message::Result;
use crate::physics::ground::{GroundModel, SommerfeldTerms};
use crate::physics::{Ground, Model};

/// More pairs than this would take minutes.
const MOST_PAIRS: f64 = 2e9;

/// The delivered power in W, or the reason why it is not known.
pub type Delivered = std::result::Result<f64, &'static str>;

/// The power that leaves the sources, in W: to infinity, and into a real ground. The medium must be lossless.
/// On MININEC's ground that is what they radiate over a perfect one.
pub fn delivered_power(model: &Model, watch: Watch<'_>) -> Result<Delivered> {
    if !model.has_real_ground() {
        return radiated_power(model, watch).map(Ok);
    }
    let compute = || match &model.sommerfeld_terms().filter(|_| model.ground_model == GroundModel::Exact) {
        None => radiated_power(&model.clone().above(Ground::Perfect)?, watch).map(Ok),
        Some(_) if model.uneven_ground.is_some_and(|uneven| uneven.screen.is_some()) => {
            Ok(Err("under a radial screen the field does not tell what power enters the ground"))
        }
        Some(sommerfeld) => over_real_ground(model, sommerfeld, watch),
    };
    let power = model.cache.delivered.get().copied().map_or_else(compute, Ok)?;
    Ok(*model.cache.delivered.get_or_init(|| power))
}

/// What the same currents would radiate with no ground.
pub fn power_without_ground(model: &Model, watch: Watch<'_>) -> Result<f64> {
    radiated_power(&model.clone().above(Ground::None)?, watch)
}

fn over_real_ground(model: &Model, sommerfeld: &SommerfeldTerms, watch: Watch<'_>) -> Result<Delivered> {
    let lowest = sommerfeld.heights[0];
    let mut wire_ends = model.wires().iter().flat_map(|wire| wire.ends.map(|end| end[2] / wire.length));
    if let Some(underground) = model.underground() {
        let has_no_radius = model.wires_by_side()[1].iter().any(|wire| wire.radius == 0.0);
        let reason = match has_no_radius || !underground.points().is_empty() {
            true => "a source with a given current lies in the ground, which takes from it a power that has no bound",
            false => {
                "wires lie in the ground, so the power that enters it is what is left of the input, with no balance to check"
            }
        };
        return on_both_sides(model, reason, watch);
    } else if sommerfeld.wavenumber * lowest < 1e-15 || wire_ends.any(|height| height < 1e-9) {
        let reason = "a source touches the real ground, so the field does not tell what power enters that";
        return on_both_sides(model, reason, watch);
    }
    let work =
        GroundWork::new(sommerfeld, model.points().iter().map(|dipole| sommerfeld.source(dipole)), model.wires());
    if work.most_pairs() > MOST_PAIRS {
        return Ok(Err("there are too many sources to find what power enters the real ground"));
    }
    let (share, has_loops, work) = (sommerfeld.ground.image_share(), work.has_loops, work.total(watch)?);

    // The part that the work leaves out follows from the powers that are radiated with a perfect ground and with none.
    let unbounded = model.clone().above(Ground::None)?;
    let free = radiated_power(&unbounded, watch)?;
    let currents = unbounded.without_loops();
    let alone = if has_loops { radiated_power(&currents, watch)? } else { free };
    Ok(Ok(free + share.re * (radiated_power(&currents.above(Ground::Perfect)?, watch)? - alone) + work))
}

/// The power in the far fields above and in a clear ground, which is all that is delivered. With any other ground it is
/// unknown, for this `reason`.
fn on_both_sides(model: &Model, reason: &'static str, watch: Watch<'_>) -> Result<Delivered> {
    let far_field = model.clear_ground().map(|_| FarField::prepare(model, 0.0, watch)).transpose()?;
    far_field.filter(|far| far.below.is_some()).map_or(Ok(Err(reason)), |far| watts(model, far.total()).map(Ok))
}
