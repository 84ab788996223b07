//! The frame around a map: where everything goes, the axes and the colour bar.

use super::ruler::{Edge, Ruler};
use super::{Area, Caption, Drawing, Gauge, Ink, Spot, Text};

/// The longer side of the smallest map, in pixels, for a map `aspect` times as long as it is broad.
pub fn smallest_side(aspect: f64) -> f64 {
    (640.0 * aspect.max(1.0 / aspect).powf(0.3)).min(1280.0)
}

/// The size of text and lines on a map of `pixels`, as a multiple of that on the smallest map.
pub fn unit_for(pixels: [usize; 2]) -> f32 {
    let [width, height] = pixels.map(|side| side as f64);
    (width.max(height) / smallest_side(width / height)).max(1.0) as f32
}

pub struct ColourBar {
    pub gauge: Gauge,
    /// How many colours of the palette it shows.
    pub levels: u8,
    /// Whether it ends in a point at its low end and its high end, to say that values go beyond.
    pub overflows: [bool; 2],
    /// The contour levels, in the gauge's terms.
    pub marked: Vec<f64>,
}

/// A framed map, without the map.
pub struct Chart {
    /// Both sides are even, as video encoders want.
    pub size: [usize; 2],
    pub map: Area,
    pub caption: Caption,
    /// The axes and the colour bar.
    pub frame: Drawing,
}

impl Chart {
    const MARGIN: f32 = 12.0;
    const BAR_BREADTH: f32 = 20.0;
    const BAR_GAP: f32 = 20.0;
    const BAR_POINT: f32 = 16.0;

    /// Around a map of `pixels`, whose `axes` run right and up.
    pub fn new(pixels: [usize; 2], axes: &[Gauge; 2], bar: &ColourBar, title: &[Text]) -> Self {
        let unit = unit_for(pixels);
        let [width, height] = pixels.map(|side| side as f32);
        let across = Ruler::new(&axes[0], Edge::Bottom, width, unit);
        let up = Ruler::new(&axes[1], Edge::Left, height, unit);
        let bar_is_below = width > 2.2 * height;
        let (bar_edge, bar_length) = if bar_is_below { (Edge::Bottom, 0.6 * width) } else { (Edge::Right, height) };
        let scale = Ruler::new(&bar.gauge, bar_edge, bar_length, unit);
        let bar_depth = (Self::BAR_GAP + Self::BAR_BREADTH) * unit + scale.depth();

        let left = (Self::MARGIN * unit + up.depth()).round();
        let body = width + if bar_is_below { 32.0 * unit } else { bar_depth };
        let column = body.max(520.0 * unit);
        let caption = Caption::new(title, left, column, unit);
        let top = caption.head().round();
        let map_left = left + ((column - body) / 2.0).round();
        let map = Area::new([map_left, top], [map_left + width, top + height]);
        let below_axis = top + height + across.depth();
        let bottom = below_axis + if bar_is_below { bar_depth - 8.0 * unit } else { 0.0 };
        let size = [left + column + Self::MARGIN * unit, bottom + Caption::FOOT * unit];

        let [low_point, high_point] = bar.overflows.map(|beyond| if beyond { Self::BAR_POINT * unit } else { 0.0 });
        let bar_area = if bar_is_below {
            let (start, top) = (map_left + (width - bar_length) / 2.0, below_axis + (Self::BAR_GAP - 8.0) * unit);
            Area::new([start, top], [start + bar_length, top + Self::BAR_BREADTH * unit])
        } else {
            let left = map_left + width + Self::BAR_GAP * unit;
            Area::new([left, top + high_point], [left + Self::BAR_BREADTH * unit, top + height - low_point])
        };

        let mut frame = Drawing::new();
        let ([left, top, right, bottom], line) = (map.edges(), unit.round());
        frame.block([left - line, top - line], [right + line, top], Ink::BLACK);
        frame.block([left - line, bottom], [right + line, bottom + line], Ink::BLACK);
        frame.block([left - line, top], [left, bottom], Ink::BLACK);
        frame.block([right, top], [right + line, bottom], Ink::BLACK);
        across.draw(&map, size, &mut frame);
        up.draw(&map, size, &mut frame);
        bar.draw(&bar_area, bar_is_below, unit, &mut frame);
        scale.draw(&bar_area, size, &mut frame);
        Self { size: size.map(|side| (side.ceil() as usize).next_multiple_of(2)), map, caption, frame }
    }
}

impl ColourBar {
    fn draw(&self, area: &Area, lying: bool, unit: f32, drawing: &mut Drawing) {
        let [left, top, right, bottom] = area.edges();
        let spot = |along: f32, across: f32| -> Spot {
            match lying {
                true => [left + along * (right - left), top + across * (bottom - top)],
                false => [left + across * (right - left), bottom + along * (top - bottom)],
            }
        };
        let fraction = |level: u8| f32::from(level) / f32::from(self.levels);
        for level in 0..self.levels {
            drawing.block(spot(fraction(level), 0.0), spot(fraction(level + 1), 1.0), Ink::solid(level));
        }
        let length = if lying { right - left } else { bottom - top };
        let point = Chart::BAR_POINT * unit / length;
        // The outline lies just outside the colours, on whole pixels.
        let line = unit.round();
        let (out_along, out_across) = (line / 2.0 / length, line / 2.0 / (Chart::BAR_BREADTH * unit));
        let mut outline = Vec::new();
        for (end, sign, level) in [(0.0, -1.0, 0), (1.0, 1.0, self.levels - 1)] {
            let corner = |side: f32| spot(end + sign * out_along, 0.5 + side * (0.5 + out_across));
            outline.push(corner(sign));
            if self.overflows[end as usize] {
                let tip = spot(end + sign * point, 0.5);
                drawing.polygon(&[spot(end, 0.0), tip, spot(end, 1.0)], Ink::solid(level));
                outline.push(tip);
            }
            outline.push(corner(-sign));
        }
        outline.push(outline[0]);
        drawing.lines(&[outline], line, Ink::BLACK);

        let [low, high] = self.gauge.ends;
        let fractions = self.marked.iter().map(|level| ((level - low) / (high - low)) as f32);
        for along in fractions.filter(|along| (0.0..=1.0).contains(along)) {
            for (ink, half) in [(Ink::BLACK, 2.0 * line / length), (Ink::WHITE, line / length)] {
                drawing.block(spot(along - half, 0.0), spot(along + half, 1.0), ink);
            }
        }
    }
}
