//! The curve of a helix, a spiral or an arc.

use crate::physics::vector::{Real3, sin_cos_degrees};
use derive_setters::Setters;

/// A curve that starts on the x axis at z = 0, and winds up around the z axis. With no pitch it is a flat spiral.
///
/// ```
/// use hertzian::{Antenna, Conductor, Ground, Helix, Port};
///
/// let helix = Conductor::helix(Helix::new(0.028, 6.0, 0.04), 1e-3).translate([0.0, 0.0, 0.008]);
/// let feed = Conductor::new([0.028, 0.0, 0.0], [0.028, 0.0, 0.008], 1e-3);
/// let antenna = Antenna::new(helix).with(feed).with(Port::at([0.028, 0.0, 0.004])).ground(Ground::Perfect);
/// assert!((150.0..220.0).contains(&antenna.excite(1.7e9)?.ports()[0].impedance.re));
/// # Ok::<(), hertzian::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Setters)]
pub struct Helix {
    #[setters(skip)]
    pub(crate) radius: f64,
    #[setters(skip)]
    pub(crate) turns: f64,
    #[setters(skip)]
    pub(crate) height: f64,
    /// The azimuth of the first point, in degrees.
    #[setters(skip)]
    pub(crate) start: f64,
    /// The distance in m from the axis at the curve's end. By default it is that at its start.
    pub(crate) end_radius: f64,
    /// Whether the curve runs clockwise when seen from above. By default it is a right-handed screw.
    pub(crate) left_handed: bool,
    /// Whether the radius changes by the same factor in each turn, and not by the same length. The curve stays on its
    /// cone, so the pitch is then a mean.
    pub(crate) logarithmic: bool,
}

/// The fraction of a wire that the first `some` of its `count` parts cover, if each is `ratio` times as long as the one
/// before.
pub fn covered(ratio: f64, some: f64, count: usize) -> f64 {
    let growth = ratio.ln();
    if growth == 0.0 { some / count as f64 } else { (growth * some).exp_m1() / (growth * count as f64).exp_m1() }
}

impl Helix {
    /// A number of `turns` at this `radius` in m from the axis, each of which rises by the `pitch` in m.
    pub fn new(radius: f64, turns: f64, pitch: f64) -> Self {
        let height = turns * pitch;
        Self { radius, turns, height, start: 0.0, end_radius: radius, left_handed: false, logarithmic: false }
    }

    /// An arc in the plane z = 0, between two azimuths in degrees.
    pub(crate) fn arc(radius: f64, [from, to]: [f64; 2]) -> Self {
        Self { start: from, left_handed: to < from, ..Self::new(radius, (to - from).abs() / 360.0, 0.0) }
    }

    /// The point after this `fraction` of the turns.
    pub(crate) fn point(&self, fraction: f64) -> Real3 {
        let rise = if self.logarithmic { covered(self.end_radius / self.radius, fraction, 1) } else { fraction };
        let angle = if self.left_handed { -360.0 } else { 360.0 } * self.turns * fraction;
        let ((sin, cos), size) =
            (sin_cos_degrees(self.start + angle), self.radius + (self.end_radius - self.radius) * rise);
        [size * cos, size * sin, self.height * rise]
    }

    /// Whether the curve is a whole circle.
    pub(crate) fn is_ring(&self) -> bool {
        (self.turns - 1.0).abs() < 1e-9 && self.height == 0.0 && self.end_radius == self.radius
    }
}
