//! A polar plot of one circle of directions.

use super::{Figure, name_of};
use crate::message::Result;
use crate::physics::radiation::{PatternMeasure, PatternQuantity};
use crate::physics::vector::direction;
use crate::render::figure::{Curve, Layers, PolarPlot, Text, number};
use crate::render::labels;
use crate::render::sample::Sampler;
use crate::render::spec::Cut;
use crate::render::target::RenderTarget;

/// Lobes within this many dB count as equally strong.
const TIE_DB: f32 = 1e-5;

impl Figure<'_> {
    pub(super) fn draw_cut(&self, cut: Cut, sampler: &Sampler<'_>, target: &mut impl RenderTarget) -> Result<()> {
        let (levels, along) = (&self.levels[0], usize::from(matches!(cut, Cut::Theta(_))));
        let strongest = levels.iter().copied().fold(f32::MIN, f32::max);
        // Where lobes are equally strong, the caption names the first that has a positive angle.
        let first = if along == 0 { levels.len() / 2 } else { 0 };
        let top = (first..levels.len()).chain(0..first).find(|&n| levels[n] >= strongest - TIE_DB).unwrap_or(0);
        let (top, is_visible) = (self.samples.direction(top), f64::from(strongest) > self.range[0]);

        let running = [0, 1].map(|angle| (angle == along).then_some(top[angle]));
        let mut details = self.details(self.extreme(strongest.into(), running).filter(|_| is_visible));
        details.insert(
            0,
            match cut {
                Cut::Phi(phi) => Text::of_symbol("φ").words(" = ").words(&labels::degrees(phi)),
                Cut::Theta(theta) if self.has_ground => {
                    Text::new(&format!("elevation {}", labels::degrees(90.0 - theta)))
                }
                Cut::Theta(theta) => Text::of_symbol("θ").words(" = ").words(&labels::degrees(theta)),
            },
        );
        if is_visible && matches!(self.quantities[0].0, PatternMeasure::Intensity(_, None)) {
            let width = self.samples.pattern.far.search().beam_width(|radians| {
                let mut angles = top;
                angles[along] += radians.to_degrees();
                direction(angles[0], angles[1])
            });
            details.extend(width.map(|width| Text::new(&format!("{}° wide", number(width, 3)))));
        }
        let (curves, unit, upper_half) =
            (&self.curves(along), self.quantities[0].unit(), self.has_ground && along == 0);
        let (page, drawing) =
            PolarPlot { cut, range: self.range, unit, curves, upper_half }.draw(&self.title, &details);
        sampler.deliver(&page, Layers::of_drawings(&[&drawing]), &self.text_chunks, target)
    }

    /// A curve for each quantity, against the angle with the index `along`. A total's two linear polarisations are drawn
    /// only if both rise above the scale's low end.
    fn curves(&self, along: usize) -> Vec<Curve> {
        let curve = |index: usize, name: Text| {
            let point = |(n, &level): (usize, &f32)| [self.samples.direction(n)[along] as f32, level];
            Curve { name, points: self.levels[index].iter().enumerate().map(point).collect() }
        };
        let linear_parts = self.quantities[0].normalisation().map(PatternQuantity::with_linear_parts);
        if linear_parts.is_none_or(|all| all[..] != self.quantities) {
            return self.quantities.iter().enumerate().map(|(n, &own)| curve(n, Text::new(&name_of(own)))).collect();
        }
        let polarised = |symbol| Text::of_symbol(symbol).words(" polarisation");
        let mut parts = vec![curve(1, polarised("θ")), curve(2, polarised("φ"))];
        parts.retain(|part| part.points.iter().any(|point| f64::from(point[1]) > self.range[0]));
        if let [only] = &parts[..] {
            return vec![curve(0, Text::new("total, in ").then(&only.name))];
        }
        parts.insert(0, curve(0, Text::new("total")));
        parts
    }
}
