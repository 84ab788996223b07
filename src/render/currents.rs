//! The antenna in 3D: its wires coloured by their current, with its ports, loads and lines, over any ground.

use super::figure::{
    AxisScale, AxisUnit, Camera, Chart, CircuitSymbol, Colormap, ColourBar, ColourScale, Drawing, Ink, Layers,
    LegendKey, MarkerShape, Page, Palette, PixelRect, Text, TextStyle, ValueRange, draw_circuit, round_step,
    with_prefixed_unit,
};
use super::labels;
use super::sample::Sampler;
use super::spec::{CurrentsFigure, Part, check_range};
use super::target::RenderTarget;
use crate::currents::{Currents, Outline, SegmentCurrent, bounds};
use crate::message::Result;
use crate::physics::Ground;
use crate::physics::vector::{Real3, distance, point_at};

const PIXELS: [usize; 2] = [760, 600];
/// The directions that a suitable view chooses from, as θ and φ in degrees.
const VIEWS: [[f64; 2]; 2] = [[64.0, -62.0], [64.0, 28.0]];
/// The floor has about this many squares along the antenna's longest side.
const FLOOR_SQUARES: f64 = 8.0;
/// More ports than this are not numbered, and more point sources are thinned out.
const MOST_NUMBERED_PORTS: usize = 16;
const MOST_POINT_SOURCES: usize = 2000;

impl CurrentsFigure {
    /// Refuses bad settings. It computes nothing.
    pub(crate) fn check(&self) -> Result<()> {
        self.view.check().and_then(|()| check_range(self.range, false))
    }

    fn shown_part(&self) -> Part {
        self.part.unwrap_or(Part::Abs)
    }

    /// Whether the colour range is left to the currents.
    pub(crate) fn has_usual_range(&self) -> bool {
        self.range.is_none() && self.shown_part() != Part::Phase
    }

    pub(crate) fn value_range(&self, currents: &Currents) -> ValueRange {
        let values = drawn(currents).into_iter().map(|segment| self.shown_part().of(segment.current) as f32);
        let [least, most] = values.fold([0.0_f32; 2], |[least, most], value| [least.min(value), most.max(value)]);
        ValueRange::spanning(least.into(), most.into())
    }

    pub(crate) fn render(
        &self,
        sampler: &mut Sampler<'_>,
        shared: Option<ValueRange>,
        target: &mut impl RenderTarget,
    ) -> Result<()> {
        let (context, part) = (sampler.context, self.shown_part());
        let (currents, own_range) = (context.currents, self.value_range(context.currents));
        let usual = shared.unwrap_or(own_range).ends(None, part != Part::Abs);
        let range = self.range.unwrap_or(if part == Part::Phase { [-180.0, 180.0] } else { usual });
        let current = Text::of_symbol("I");
        let (symbol, colormap) = match part {
            Part::Abs => (Text::new("|").then(&current).words("|"), Colormap::SEQUENTIAL),
            Part::Real => (Text::new("Re ").then(&current), Colormap::DIVERGING),
            Part::Imag => (Text::new("Im ").then(&current), Colormap::DIVERGING),
            Part::Phase => (Text::new("arg ").then(&current), Colormap::CYCLIC),
        };
        let (palette, colours) = (Palette::new(colormap, true), ColourScale::new(None, range));
        let (unit, units) = match part {
            Part::Phase => (AxisUnit::Degrees, "degree"),
            _ => (AxisUnit::Prefixed("A", AxisScale::largest_label(range)), "A"),
        };
        let title = labels::title(self.title.as_deref(), Text::new("Current, ").then(&symbol), sampler);
        let overflows = own_range.overflows(&colours, part != Part::Abs);
        let scale = AxisScale { name: symbol, ends: range, unit };
        let chart =
            Chart::new(PIXELS, None, &ColourBar { scale, levels: palette.levels, overflows, marked: vec![] }, &title);

        let stage = Stage::new(currents, self.view.angles(), &chart.map);
        let values = Vec::from_iter(stage.segments.iter().map(|segment| part.of(segment.current) as f32));
        let mut indices = vec![0; values.len()];
        colours.apply(palette.levels, &values, &mut indices);
        let (mut drawing, mut legend) = (Drawing::clipped(chart.map.clone()), Vec::new());
        let floor = stage.draw_floor(currents.model.ground, &mut drawing);
        stage.draw_wires(&indices, &mut drawing);
        stage.draw_symbols(currents, &mut drawing, &mut legend);
        let [left, _, _, bottom] = chart.map.edges();
        stage.camera.draw_triad([left + 56.0, bottom - 44.0], &mut drawing);
        legend.push((LegendKey::Note, floor));

        let mut details = labels::conditions(context, None);
        let largest = stage.segments.iter().map(|segment| segment.current.norm()).reduce(f64::max);
        details.extend(largest.map(|peak| Text::new(&format!("up to {} peak", with_prefixed_unit(peak, "A", 4)))));
        let caption = chart.caption.draw(&details, &legend, chart.size[1] as f32);
        let text_chunks = labels::text_chunks(context, self.title.as_deref(), "current".into(), units.into(), range);
        let page = Page { size: chart.size, map: chart.map, palette, true_colour: true, zoom: Some(1.0) };
        sampler.deliver(&page, Layers::of_drawings(&[&drawing, &chart.axes, &caption]), &text_chunks, target)
    }
}

fn drawn(currents: &Currents) -> Vec<SegmentCurrent> {
    currents.segments().into_iter().filter(|segment| !segment.is_remote).collect()
}

/// The wires, point sources and floor of the figure, with the camera that frames them.
struct Stage {
    segments: Vec<SegmentCurrent>,
    point_sources: Vec<Real3>,
    camera: Camera,
    /// The corners of the box around the sources.
    bounds: [Real3; 2],
    /// The first and the last line of the floor's grid along x and along y, in steps of `square`.
    floor: [[f64; 2]; 2],
    /// The side of the floor's squares, and its height, in m.
    square: f64,
    floor_height: f64,
}

impl Stage {
    fn new(currents: &Currents, view: Option<[f64; 2]>, area: &PixelRect) -> Self {
        let (segments, outlines) = (drawn(currents), currents.outlines.iter());
        let point_sources =
            Vec::from_iter(outlines.step_by(currents.model.points().len() / MOST_POINT_SOURCES + 1).filter_map(
                |outline| match *outline {
                    Outline::Dipole { position, .. } | Outline::Loop { position } => Some(position),
                    Outline::Wire { .. } => None,
                },
            ));
        let points = segments.iter().flat_map(|segment| segment.ends).chain(point_sources.iter().copied());
        let [low, high] = if points.clone().next().is_some() { bounds(points.clone()) } else { [[0.0; 3]; 2] };
        let longest = (0..3).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max);
        let longest = if longest > 0.0 { longest } else { currents.model.medium().wavelength() };
        // A surface that lies far off would leave the antenna a speck, so the floor is then just under the antenna.
        let is_on_ground = currents.model.ground != Ground::None && low[2].max(-high[2]) < 2.0 * longest;
        let (square, floor_height) =
            (round_step(longest / FLOOR_SQUARES), if is_on_ground { 0.0 } else { low[2] - 0.1 * longest });
        let floor = [0, 1].map(|axis| {
            let margin = (0.25 * longest - 0.5 * (high[axis] - low[axis])).max(0.3 * square);
            [((low[axis] - margin) / square).floor(), ((high[axis] + margin) / square).ceil()]
        });
        let corners = [0, 1, 2, 3].map(|n| [floor[0][n % 2] * square, floor[1][n / 2] * square, floor_height]);

        let area_shown = |camera: &Camera| camera.spans(points.clone()).map(|[from, to]| to - from + 0.1 * longest);
        let [first, second] = VIEWS.map(|angles| area_shown(&Camera::new(angles)).iter().product::<f64>());
        let camera = Camera::new(view.unwrap_or(VIEWS[usize::from(second > 1.3 * first)]));
        let camera = camera.fitted(points.chain(corners), area, 24.0);
        Self { segments, point_sources, camera, bounds: [low, high], floor, square, floor_height }
    }

    /// Draws a grid under the antenna with the wires' shadows on it, and returns the words that explain it.
    fn draw_floor(&self, ground: Ground, drawing: &mut Drawing) -> Text {
        let ([xs, ys], is_ground) = (self.floor, ground != Ground::None && self.floor_height == 0.0);
        let at = |x: f64, y: f64| self.camera.project([x * self.square, y * self.square, self.floor_height]);
        if is_ground {
            drawing.polygon(&[at(xs[0], ys[0]), at(xs[1], ys[0]), at(xs[1], ys[1]), at(xs[0], ys[1])], Ink::grey(238));
        }
        let steps = |[first, last]: [f64; 2]| (0..=(last - first).min(40.0) as u32).map(move |n| first + f64::from(n));
        let lines = steps(xs).map(|x| vec![at(x, ys[0]), at(x, ys[1])]);
        drawing.lines(
            &Vec::from_iter(lines.chain(steps(ys).map(|y| vec![at(xs[0], y), at(xs[1], y)]))),
            1.0,
            Ink::grey(214),
        );
        let shadow =
            |segment: &SegmentCurrent| segment.ends.map(|[x, y, _]| self.camera.project([x, y, self.floor_height]));
        drawing.lines(&Vec::from_iter(self.segments.iter().map(|segment| shadow(segment).into())), 2.0, Ink::grey(184));

        let metres = |length: f64| with_prefixed_unit(length, "m", 3);
        Text::new(&match ground {
            Ground::None => format!("squares of {}", metres(self.square)),
            _ if is_ground => format!("ground, in squares of {}", metres(self.square)),
            _ if self.bounds[1][2] < 0.0 => {
                format!(
                    "squares of {}; the ground's surface is {} above",
                    metres(self.square),
                    metres(-self.bounds[1][2])
                )
            }
            _ => format!("squares of {}; the ground is {} below", metres(self.square), metres(self.bounds[0][2])),
        })
    }

    /// Draws each segment in the colour of its palette index, from the back to the front.
    fn draw_wires(&self, indices: &[u8], drawing: &mut Drawing) {
        let usual_width = (5.5 - (self.segments.len() as f32 / 100.0).max(1.0).log10() * 1.8).max(2.0);
        let width = |segment: &SegmentCurrent| {
            usual_width.max((2.0 * segment.radius * self.camera.pixels_per_unit).min(40.0) as f32)
        };
        let line = |segment: &SegmentCurrent| [Vec::from(segment.ends.map(|end| self.camera.project(end)))];
        // All outlines lie under all colours, or each segment's outline would cut into its neighbour.
        self.segments.iter().for_each(|segment| drawing.lines(&line(segment), width(segment) + 1.6, Ink::QUIET));
        let mut order = Vec::from_iter(self.segments.iter().zip(indices));
        order.sort_by(|a, b| self.camera.nearness(a.0.centre()).total_cmp(&self.camera.nearness(b.0.centre())));
        order
            .into_iter()
            .for_each(|(segment, &index)| drawing.lines(&line(segment), width(segment), Ink::solid(index)));
    }

    /// Draws the lines, loads, ports and point sources, and adds those that there are to the `legend`.
    fn draw_symbols(&self, currents: &Currents, drawing: &mut Drawing, legend: &mut Vec<(LegendKey, Text)>) {
        let (wiring, [low, high]) = (&currents.wiring, self.bounds);
        let is_in_view = |point: &Real3| distance(*point, point_at([low, high], 0.5)) <= 0.51 * distance(low, high);
        let mut list = |key: LegendKey, words: &str, count: usize| {
            legend.extend((count > 0).then(|| (key, Text::new(words))));
        };
        let networks = wiring.networks.iter().filter(|ends| ends[0] != ends[1] && ends.iter().all(is_in_view));
        let networks = Vec::from_iter(networks.map(|ends| Vec::from(ends.map(|end| self.camera.project(end)))));
        drawing.lines(&networks, 1.6, Ink::BLACK);
        list(LegendKey::Curve(Ink::BLACK), "line or network", networks.len());
        for (symbol, places, words) in
            [(CircuitSymbol::Load, &wiring.loads, "load"), (CircuitSymbol::Port, &wiring.ports, "port")]
        {
            let shown = Vec::from_iter((1..).zip(places).filter(|(_, place)| is_in_view(place)));
            for &(number, place) in &shown {
                let at @ [x, y] = self.camera.project(*place);
                draw_circuit(symbol, at, drawing);
                if symbol == CircuitSymbol::Port && (2..=MOST_NUMBERED_PORTS).contains(&places.len()) {
                    let style = TextStyle { halo: Some(Ink::WHITE), ..TextStyle::new(15.0, [0.0, 1.0]) };
                    drawing.text(&Text::new(&format!("{number}")), [x + 9.0, y - 7.0], style);
                }
            }
            list(LegendKey::Circuit(symbol), words, shown.len());
        }
        for at in self.point_sources.iter().map(|&point| self.camera.project(point)) {
            drawing.dot(at, 4.5, Ink::BLACK);
            drawing.dot(at, 3.0, Ink::WHITE);
        }
        list(LegendKey::Source(MarkerShape::Dipole, false), "point source", self.point_sources.len());
    }
}
