//! The words of a picture: its title, the names on its axes, and the metadata in its file.

use super::figure::{AxisScale, AxisUnit, Page, PixelRect, Text, number, round_step, with_prefixed_unit};
use super::plane::Plane;
use super::plotted::PlottedQuantity;
use super::sample::Sampler;
use super::spec::{Level, Part};
use super::target::{PictureContext, TextChunks};
use crate::message::{Place, Warning, WarningKind};
use crate::physics::{Measure, Quantity, Vector};

/// A scene with more bytes than this is left out of a PNG's metadata, because readers refuse files with too much text.
const LONGEST_SCENE: usize = 16 << 20;

/// A quantity's unit as it is printed.
fn unit_of(quantity: Quantity) -> &'static str {
    match quantity.unit() {
        "ohm" => "Ω",
        "W/m^2" => "W/m²",
        "J/m^3" => "J/m³",
        plain => plain,
    }
}

pub fn letter(vector: Vector) -> Text {
    Text::of_symbol(&format!("{vector:?}"))
}

/// The symbol of what is plotted, such as |E_θ| or Re H_y.
fn symbol(plotted: &PlottedQuantity) -> Text {
    let bars = |text: Text| Text::new("|").then(&text).words("|");
    let now = |text: Text| if plotted.animated { text.words("(").symbol("t").words(")") } else { text };
    match plotted.quantity.0 {
        Measure::Component(vector, component) => {
            let name = now(letter(vector).subscript(["x", "y", "z", "r", "θ", "φ"][component as usize]));
            let part = match plotted.part {
                Part::Abs => return bars(name),
                Part::Real if plotted.animated => name,
                Part::Real => Text::new("Re ").then(&name),
                Part::Imag => Text::new("Im ").then(&name),
                Part::Phase => Text::new("arg ").then(&name),
            };
            if plotted.decibels.is_some() { bars(part) } else { part }
        }
        Measure::Norm(Vector::S) => bars(Text::new("Re ").symbol("S")),
        Measure::Norm(vector) => bars(now(letter(vector))),
        Measure::Rms(vector) => letter(vector).subscript("rms"),
        Measure::Peak(vector) => letter(vector).subscript("peak"),
        Measure::Energy(vector) => Text::of_symbol("w").subscript(if vector == Vector::E { "e" } else { "m" }),
        Measure::Impedance => Text::of_symbol("Z"),
    }
}

pub fn default_title(plotted: &PlottedQuantity) -> Text {
    let name = match (plotted.quantity.0, plotted.quantity.vector()) {
        (Measure::Impedance, _) => "Wave impedance",
        (Measure::Energy(_), Vector::E) => "Electric energy density",
        (Measure::Energy(_), _) => "Magnetic energy density",
        (_, Vector::E) => "Electric field",
        (_, Vector::H) => "Magnetic field",
        (_, Vector::A) => "Vector potential",
        (_, Vector::S) => "Power density",
    };
    Text::new(name).words(if plotted.is_signed() { ", " } else { " " }).then(&symbol(plotted))
}

/// The lines of the `given` title, or else the `default`. Warns if the font cannot show a given title properly.
pub fn title(given: Option<&str>, default: Text, sampler: &mut Sampler<'_>) -> Vec<Text> {
    let (Some(given), file) = (given, sampler.context.name) else { return vec![default] };
    // Bound the work on a huge title. This is still far more than a caption's four lines hold.
    let start: String = given.chars().take(2000).collect();
    let lines: Vec<Text> = start.trim().lines().map(Text::new).collect();
    let warning = |cause: String| Warning::new(WarningKind::Picture, cause).at(Place::named(file));
    if let Some(missing) = lines.iter().find_map(Text::missing_character) {
        let cause = format!("the font has no `{missing}`, so the title shows a box there");
        sampler.report.warn(warning(cause).help("it has Latin, Greek and Cyrillic"));
    } else if lines.iter().any(Text::has_right_to_left) {
        let cause = "the title is set from left to right, so Hebrew and Arabic come out reversed";
        sampler.report.warn(warning(cause.into()));
    }
    lines
}

/// The scale beside the colour bar.
pub fn colour_bar_scale(plotted: &PlottedQuantity, range: [f64; 2]) -> AxisScale {
    let unit = match plotted.decibels {
        _ if plotted.part == Part::Phase => AxisUnit::Degrees,
        Some(_) => AxisUnit::Fixed(format!("dB re 1 {}", unit_of(plotted.quantity))),
        None => AxisUnit::Prefixed(unit_of(plotted.quantity), AxisScale::largest_label(range)),
    };
    AxisScale { name: symbol(plotted), ends: range, unit }
}

pub fn contour_label(plotted: &PlottedQuantity, level: Level) -> Text {
    Text::new(&match level {
        Level::Db(decibels) => format!("{} dB", number(decibels, 5)),
        Level::Si(degrees) if plotted.part == Part::Phase => format!("{}°", number(degrees, 5)),
        Level::Si(value) => with_prefixed_unit(value, unit_of(plotted.quantity), 5),
    })
}

fn axis_symbol(plane: &Plane, axis: usize) -> Text {
    Text::of_symbol(if plane.is_spherical() { ["r", "θ", "φ"] } else { ["x", "y", "z"] }[axis])
}

/// The scales of the map's axes. Two lengths that are drawn to scale share one SI prefix.
pub fn axis_scales(plane: &Plane) -> [AxisScale; 2] {
    let ends = plane.sides.map(|side| [side.first(), side.last()]);
    let reaches = ends.map(AxisScale::largest_label);
    [0, 1].map(|i| {
        let unit = match plane.grid.axis_units()[plane.axes[i]] {
            "m" if plane.is_spherical() || plane.stretched => AxisUnit::Prefixed("m", reaches[i]),
            "m" => AxisUnit::Prefixed("m", reaches[0].max(reaches[1])),
            _ => AxisUnit::Degrees,
        };
        AxisScale { name: axis_symbol(plane, plane.axes[i]), ends: ends[i], unit }
    })
}

/// Where the slice lies, such as "y = 0 m", with the digits that matter at the picture's scale.
pub fn slice_position(plane: &Plane, position: f64) -> Text {
    let name = axis_symbol(plane, plane.across).words(" = ");
    if plane.grid.axis_units()[plane.across] != "m" {
        return name.words(&degrees(position));
    }
    let finest = match plane.positions.step() {
        0.0 => 1e-4 * plane.extent(),
        step => (1e-4 * plane.extent()).min(1e-2 * step),
    };
    let position = if position.abs() < 1e-9 * finest { 0.0 } else { position };
    let digits = (position.abs() / round_step(finest)).log10().ceil().clamp(4.0, 15.0);
    name.words(&with_prefixed_unit(position, "m", digits as usize))
}

pub fn degrees(angle: f64) -> String {
    format!("{}°", number((angle * 1e4).round() / 1e4, 6))
}

pub fn frequency(context: PictureContext<'_>) -> Text {
    Text::of_symbol("f").words(" = ").words(&with_prefixed_unit(context.currents.model.medium().frequency(), "Hz", 5))
}

/// The frequency, the wavelength, the terms that are shown, and what a sweep has set.
pub fn conditions(context: PictureContext<'_>) -> Vec<Text> {
    let wavelength = with_prefixed_unit(context.currents.model.medium().wavelength(), "m", 4);
    let mut details = vec![frequency(context), Text::of_symbol("λ").words(" = ").words(&wavelength)];
    details.extend(variations(context));
    details
}

/// Details for the caption: the terms of the field if some are left out, and each swept key other than the frequency.
pub fn variations(context: PictureContext<'_>) -> impl Iterator<Item = Text> {
    let named = ["radiation", "induction", "static"].into_iter().zip(context.currents.model.terms.weights());
    let terms: Vec<&str> = named.filter(|&(_, weight)| weight > 0.0).map(|(name, _)| name).collect();
    let terms = (terms.len() < 3).then(|| Text::new(&format!("{} only", terms.join(" + "))));
    let swept =
        context.swept.iter().filter(|(key, _)| !["frequency", "wavelength", "terms"].contains(&key.as_str())).map(
            |(key, value)| {
                let written = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
                Text::new(&format!("{key} = {}", value.as_f64().map_or(written, |value| number(value, 5))))
            },
        );
    terms.into_iter().chain(swept)
}

/// The text chunks that every PNG has.
pub fn text_chunks(
    context: PictureContext<'_>,
    title: Option<&str>,
    quantity: String,
    units: String,
    range: [f64; 2],
) -> TextChunks {
    let version = env!("CARGO_PKG_VERSION");
    let mut text_chunks = vec![
        ("Software", format!("hertzian {version}")),
        ("version", version.to_owned()),
        ("quantity", quantity),
        ("units", units),
        ("range", serde_json::json!(range).to_string()),
    ];
    text_chunks.extend(title.map(|title| ("Title", title.to_owned())));
    text_chunks.extend(context.scene.filter(|text| text.len() <= LONGEST_SCENE).map(|text| ("scene", text.to_owned())));
    text_chunks
}

/// The text chunks that lead from a map's pixels back to numbers. The `axes` run right and up.
pub fn map_text_chunks(page: &Page, axes: [(&str, [f64; 2]); 2]) -> [(&'static str, String); 3] {
    let PixelRect { columns, rows } = &page.map;
    [
        ("map", serde_json::json!([columns.start, rows.start, columns.end, rows.end]).to_string()),
        ("axes", axes.into_iter().collect::<serde_json::Value>().to_string()),
        ("levels", page.palette.levels.to_string()),
    ]
}
