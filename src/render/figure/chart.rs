//! The layout of a heatmap's figure, with its axes and its colour bar.

use super::axis::{AxisLayout, Edge};
use super::{AxisScale, Caption, Drawing, Ink, PagePoint, PixelRect, Text};

/// The least length in pixels of the longer side of a figure's map, for this `aspect` ratio.
pub fn smallest_side(aspect: f64) -> f64 {
    (640.0 * aspect.max(1.0 / aspect).powf(0.3)).min(1280.0)
}

/// The zoom of a map of `pixels`: the size of its text and lines, as a multiple of that on the smallest map.
pub fn zoom_for(pixels: [usize; 2]) -> f32 {
    let [width, height] = pixels.map(|side| side as f64);
    (width.max(height) / smallest_side(width / height)).max(1.0) as f32
}

pub struct ColourBar {
    pub scale: AxisScale,
    /// How many of the palette's colours the bar shows.
    pub levels: u8,
    /// Whether the bar's low end and its high end are pointed, to say that values go beyond them.
    pub overflows: [bool; 2],
    /// The contour levels that are marked on the bar, in the units of its scale.
    pub marked: Vec<f64>,
}

/// Everything in a heatmap's figure but the map itself.
pub struct Chart {
    /// The whole figure in pixels. Both sides are even, as video encoders need.
    pub size: [usize; 2],
    pub map: PixelRect,
    pub caption: Caption,
    /// The axes and the colour bar.
    pub axes: Drawing,
}

impl Chart {
    const MARGIN: f32 = 12.0;
    const BAR_BREADTH: f32 = 20.0;
    const BAR_GAP: f32 = 20.0;
    const BAR_TIP: f32 = 16.0;
    const LONGEST_BAR: f32 = 820.0;

    /// Lays out a figure around a map of `pixels`, whose `axes` run right and up. A view in 3D has no axes and no frame.
    pub fn new(pixels: [usize; 2], axes: Option<&[AxisScale; 2]>, bar: &ColourBar, title: &[Text]) -> Self {
        let zoom = zoom_for(pixels);
        let [width, height] = pixels.map(|side| side as f32);
        let sides = axes.map(|[across, up]| {
            [AxisLayout::new(across, Edge::Bottom, width, zoom), AxisLayout::new(up, Edge::Left, height, zoom)]
        });
        let [across_depth, up_depth] =
            sides.as_ref().map_or([0.0, 12.0], |sides| sides.each_ref().map(AxisLayout::depth));
        let bar_is_below = width > 2.2 * height;
        let [low_tip, high_tip] = bar.overflows.map(|beyond| if beyond { Self::BAR_TIP * zoom } else { 0.0 });
        let (bar_edge, bar_length) = match bar_is_below {
            true => (Edge::Bottom, 0.6 * width),
            false => (Edge::Right, height.min(Self::LONGEST_BAR * zoom) - low_tip - high_tip),
        };
        let bar_axis = AxisLayout::new(&bar.scale, bar_edge, bar_length, zoom);
        let bar_depth = (Self::BAR_GAP + Self::BAR_BREADTH) * zoom + bar_axis.depth();

        let left = (Self::MARGIN * zoom + up_depth).round();
        let body = width + if bar_is_below { 32.0 * zoom } else { bar_depth };
        let column = body.max(520.0 * zoom);
        let caption = Caption::new(title, left, column, zoom);
        let top = caption.head().round();
        let map_left = left + ((column - body) / 2.0).round();
        let map = PixelRect::new([map_left, top], [map_left + width, top + height]);
        let below_axis = top + height + across_depth;
        let bottom = below_axis + if bar_is_below { bar_depth - 8.0 * zoom } else { 0.0 };
        let size = [left + column + Self::MARGIN * zoom, bottom + Caption::FOOT * zoom];

        let bar_area = if bar_is_below {
            let (start, top) = (map_left + (width - bar_length) / 2.0, below_axis + (Self::BAR_GAP - 8.0) * zoom);
            PixelRect::new([start, top], [start + bar_length, top + Self::BAR_BREADTH * zoom])
        } else {
            let left = map_left + width + Self::BAR_GAP * zoom;
            let start = top + (height - bar_length + high_tip - low_tip) / 2.0;
            PixelRect::new([left, start], [left + Self::BAR_BREADTH * zoom, start + bar_length])
        };

        let mut axes = Drawing::new();
        if let Some(sides) = sides {
            axes.frame(&map, zoom.round());
            sides.iter().for_each(|side| side.draw(&map, size, &mut axes));
        }
        bar.draw(&bar_area, bar_is_below, zoom, &mut axes);
        bar_axis.draw(&bar_area, size, &mut axes);
        Self { size: size.map(|side| (side.ceil() as usize).next_multiple_of(2)), map, caption, axes }
    }
}

impl ColourBar {
    fn draw(&self, area: &PixelRect, is_horizontal: bool, zoom: f32, drawing: &mut Drawing) {
        let [left, top, right, bottom] = area.edges();
        let point = |along: f32, across: f32| -> PagePoint {
            match is_horizontal {
                true => [left + along * (right - left), top + across * (bottom - top)],
                false => [left + across * (right - left), bottom + along * (top - bottom)],
            }
        };
        let fraction = |level: u8| f32::from(level) / f32::from(self.levels);
        for level in 0..self.levels {
            drawing.block(point(fraction(level), 0.0), point(fraction(level + 1), 1.0), Ink::solid(level));
        }
        let length = if is_horizontal { right - left } else { bottom - top };
        let tip_length = Chart::BAR_TIP * zoom / length;
        // The outline lies just outside the colours, on whole pixels.
        let line = zoom.round();
        let (out_along, out_across) = (line / 2.0 / length, line / 2.0 / (Chart::BAR_BREADTH * zoom));
        let mut outline = Vec::new();
        for (end, sign, level) in [(0.0, -1.0, 0), (1.0, 1.0, self.levels - 1)] {
            let corner = |side: f32| point(end + sign * out_along, 0.5 + side * (0.5 + out_across));
            outline.push(corner(sign));
            if self.overflows[end as usize] {
                let tip = point(end + sign * tip_length, 0.5);
                drawing.polygon(&[point(end, 0.0), tip, point(end, 1.0)], Ink::solid(level));
                outline.push(tip);
            }
            outline.push(corner(-sign));
        }
        outline.push(outline[0]);
        drawing.lines(&[outline], line, Ink::BLACK);

        let [low, high] = self.scale.ends;
        let fractions = self.marked.iter().map(|level| ((level - low) / (high - low)) as f32);
        for along in fractions.filter(|along| (0.0..=1.0).contains(along)) {
            for (ink, half) in [(Ink::BLACK, 2.0 * line / length), (Ink::WHITE, line / length)] {
                drawing.block(point(along - half, 0.0), point(along + half, 1.0), ink);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::figure::{AxisUnit, LegendKey};

    #[test]
    fn no_text_is_clipped_or_meets_other_text_or_the_map() {
        let mut random = fastrand::Rng::with_seed(2);
        let sizes = [[641, 641], [16_384; 2], [32_768; 2], [1281, 65], [65, 1281], [1281, 33], [33, 1281], [790, 395]];
        for pixels in sizes.into_iter().cycle().take(400) {
            let step = 10f64.powf(14.0 * random.f64() - 11.0);
            let mut scale = |name: &str, base, span: f64| {
                let from = span * [-0.5, 0.0, -7.3, 150.0, -4e5][random.usize(..5)];
                let ends = [from, from + span];
                AxisScale {
                    name: Text::of_symbol(name),
                    ends,
                    unit: AxisUnit::Prefixed(base, AxisScale::largest_label(ends)),
                }
            };
            let axes = [scale("x", "m", step * pixels[0] as f64), scale("z", "m", step * pixels[1] as f64)];
            let bar =
                ColourBar { scale: scale("E", "V/m", step), levels: 223, overflows: [true; 2], marked: Vec::new() };
            let chart = Chart::new(pixels, Some(&axes), &bar, &[Text::new(&"Wg (|) ".repeat(random.usize(1..200)))]);
            let words = vec![Text::new("some words"); random.usize(1..30)];
            let legend: Vec<_> = words.iter().map(|words| (LegendKey::Note, words.clone())).collect();
            let caption = chart.caption.draw(&words, &legend, chart.size[1] as f32);

            let inside = PixelRect { columns: 1..chart.size[0] - 1, rows: 1..chart.size[1] - 1 };
            let texts = [chart.axes.filled_areas(), caption.filled_areas()].concat();
            assert!(texts.len() >= 10);
            for (n, &text) in texts.iter().enumerate() {
                assert_eq!(text.within(&inside).as_ref(), Some(text), "{pixels:?} {axes:?}");
                for &other in texts[..n].iter().chain([&&chart.map]) {
                    assert_eq!(text.within(other), None, "{text:?} {other:?} {pixels:?} {:?}", axes.map(|a| a.ends));
                }
            }
        }
    }
}
