//! Straight wires with a prescribed current.

use super::clearance::Stretch;
use super::element::turn;
use super::gathered::Gathered;
use super::quadrature::{Goal, Rule, accurate_from};
use super::{Distribution, Feed, WireSpec};
use crate::error::{Error, Result};
use crate::physics::Medium;
use crate::physics::vector::distance;
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// The ripple that is allowed, as a share of the weakest field beside the wire.
const TOLERANCE: f64 = 1e-4;

/// A wire as one or two arms, on each of which the current is smooth.
pub struct Plan {
    length: f64,
    arms: f64,
    /// For one arm.
    rule: Rule,
    accurate_from: f64,
}

impl Plan {
    pub fn new(spec: &WireSpec, medium: &Medium) -> Result<Self> {
        let length = distance(spec.from, spec.to);
        if !(length > 0.0 && length.is_finite()) {
            return Err(Error::input(format!("the wire's length is {length} m"))
                .remedy("check `from` and `to`, which must differ"));
        }
        let wavenumber = medium.wavenumber().norm();
        let accurate_from = accurate_from(spec.accurate_from, (TAU / wavenumber / 50.0).min(length / 10.0))?;
        // Where the current is greatest there is no charge, and E / ηI is only that of the distant ends.
        let weakest = (2.0 / (wavenumber * length)).max(1.0) / (PI * length);
        let has_kink = spec.distribution != Distribution::Uniform && matches!(spec.feed, None | Some(Feed::Centre));
        let arms = if has_kink { 2.0 } else { 1.0 };
        let rule = Rule::new(length / arms, Goal::new(accurate_from.min(length), wavenumber, TOLERANCE * weakest));
        Ok(Self { length, arms, rule, accurate_from })
    }

    pub fn count(&self) -> f64 {
        self.arms * self.rule.count()
    }
}

/// Adds a `[[wire]]`, and returns its current.
pub fn add(spec: &WireSpec, gathered: &mut Gathered) -> Result<Option<f64>> {
    let Plan { length, arms, rule, accurate_from } = Plan::new(spec, &gathered.medium)?;
    let is_standing = gathered.ground && (spec.from[2] == 0.0) != (spec.to[2] == 0.0);
    if is_standing && arms > 1.0 && spec.feed.is_none() {
        let end = if spec.from[2] == 0.0 { "from" } else { "to" };
        let text = format!(
            "the wire stands on the ground but is fed at its centre, so no current flows at its foot; \
             add feed = \"{end}\" for a monopole, or feed = \"centre\" to keep it so"
        );
        gathered.warn_at(&spec.place, "feed", &text);
    }
    let (amplitude, phase_length) = (spec.current * turn(spec.phase), gathered.medium.wavenumber() * length / arms);
    // `inward` runs from 0 at an arm's free end to 1 at the feed.
    let current = |inward: f64| match spec.distribution {
        Distribution::Sinusoidal => amplitude * (phase_length * inward).sin(),
        Distribution::Triangular => amplitude * inward,
        Distribution::Uniform => amplitude,
    };
    let arm: Vec<(f64, Complex64)> =
        rule.sample(current).map(|(inward, share)| (inward / arms, share / arms)).collect();
    let is_fed_at_from = spec.feed == Some(Feed::From);
    let from_start = arm.iter().copied().filter(|_| !is_fed_at_from);
    let from_end =
        arm.iter().rev().map(|&(place, share)| (1.0 - place, share)).filter(|_| is_fed_at_from || arms > 1.0);
    let stretch = Stretch { ends: [spec.from, spec.to], accurate_from, place: spec.place.to_string().into() };
    gathered.add_wire(stretch, from_start.chain(from_end))?;
    Ok(Some(spec.current.norm()))
}
