//! Reads a scene's `[[image]]`, `[[pattern]]`, `[[plot]]`, `[[currents]]` and `[[impedance]]` tables.

use super::antenna::angles;
use super::files::file_name;
use super::grid::line;
use crate::export::{ImpedanceSpec, ImpedanceSweep, PictureSpec, Subject, check_placeholders};
use crate::grid::Grid;
use crate::message::Result;
use crate::physics::Vector;
use crate::physics::circuit::USUAL_REFERENCE;
use crate::render::{
    AxisLength, CurrentsFigure, Cut, Heatmap, ImpedanceChart, Level, Lines, Part, Pattern, Plot, Scale, Slice,
    Viewpoint,
};
use crate::scene::item::Item;
use crate::scene::{keys, sweep};
use crate::system::System;
use crate::text::units::Dimension;
use std::fmt::Display;

const PARTS: [(&str, Part); 4] =
    [("abs", Part::Abs), ("real", Part::Real), ("imag", Part::Imag), ("phase", Part::Phase)];
const SCALES: [(&str, Scale); 4] =
    [("db", Scale::Db), ("dB", Scale::Db), ("linear", Scale::Linear), ("log", Scale::Log)];

/// All of a scene's pictures, and the tables that go with them. Resume records count them in this order.
pub fn pictures(scene: Item<'_>, grid: Option<&Grid>) -> Result<Vec<PictureSpec>> {
    let still = |item: Item<'_>, subject: &dyn Fn() -> Result<Subject>| {
        let file = output_name(item, &["{index}"])?;
        Ok(PictureSpec { file, subject: subject()?, shared_range: true, place: item.place() })
    };
    let lists = [
        scene.each("image", |item| heatmap(item, grid))?,
        scene.each("pattern", |item| still(item, &|| pattern_settings(item).map(Subject::Pattern)))?,
        scene.each("plot", |item| still(item, &|| plot_settings(item, grid).map(Subject::Plot)))?,
        scene.each("currents", |item| still(item, &|| currents_settings(item).map(Subject::Currents)))?,
    ];
    Ok(lists.concat())
}

fn heatmap(item: Item<'_>, grid: Option<&Grid>) -> Result<PictureSpec> {
    let file = output_name(item, &["{index}", "{slice}", "{frame}"])?;
    let subject = Subject::Heatmap(heatmap_settings(item, grid)?);
    let shared_range = item.maybe("shared_range", Item::flag)?.unwrap_or(true);
    Ok(PictureSpec { file, subject, shared_range, place: item.place() })
}

/// The keys of an `[[image]]` that describe the picture itself.
pub fn heatmap_settings(item: Item<'_>, grid: Option<&Grid>) -> Result<Heatmap> {
    let mut spec = Heatmap {
        quantity: item.need("quantity")?.quantity()?,
        slice: item.maybe("slice", |table| slice(table, grid))?,
        part: item.maybe("part", |name| name.choice(&PARTS))?,
        scale: item.maybe("scale", |name| name.choice(&SCALES))?,
        range: None,
        resolution: item.maybe("resolution", Item::count)?,
        bare: item.maybe("bare", Item::flag)?.unwrap_or(false),
        frames: item.maybe("frames", Item::count)?,
        colormap: item.maybe("colormap", Item::text)?.map(str::to_owned),
        title: item.maybe("title", Item::text)?.map(str::to_owned),
        contours: Vec::new(),
        lines: item.maybe("lines", lines)?.flatten(),
        axis_unit: axis_unit(item)?,
    };
    spec.range = item.maybe("range", |range| range.parts(|end| range_end(end, &spec)))?;
    spec.contours = item.each("contours", |contour| level(contour, &spec))?;
    Ok(spec)
}

fn axis_unit(table: Item<'_>) -> Result<AxisLength> {
    let units = [("m", AxisLength::Metres), ("lambda", AxisLength::Wavelengths), ("kr", AxisLength::Radians)];
    Ok(table.maybe("axis_unit", |name| name.choice(&units))?.unwrap_or_default())
}

/// The keys of a `[[plot]]` that describe the picture itself. With no coordinates of its own, it runs along `grid`.
fn plot_settings(item: Item<'_>, grid: Option<&Grid>) -> Result<Plot> {
    let no_line = || item.refuse("needs a line", "add one such as x = { from = 1, to = 10, points = 200 }");
    let mut plot = Plot {
        line: line(item)?.or(grid.cloned()).ok_or_else(no_line)?,
        quantities: distinct(item.need("quantities")?, "[\"E\", \"H\"]", Item::quantity)?,
        part: item.maybe("part", |name| name.choice(&PARTS))?,
        scale: item.maybe("scale", |name| name.choice(&SCALES))?,
        range: None,
        axis_unit: axis_unit(item)?,
        title: item.maybe("title", Item::text)?.map(str::to_owned),
    };
    let scale = Some(plot.scale.unwrap_or(Scale::Linear));
    let first_curve = Heatmap { part: plot.part, scale, ..Heatmap::new(plot.quantities[0]) };
    plot.range = item.maybe("range", |range| range.parts(|end| range_end(end, &first_curve)))?;
    Ok(plot)
}

/// The keys of a `[[currents]]` that describe its figure.
fn currents_settings(item: Item<'_>) -> Result<CurrentsFigure> {
    let part = item.maybe("part", |name| name.choice(&PARTS))?;
    let dimension = if part == Some(Part::Phase) { Dimension::Angle } else { Dimension::Current };
    Ok(CurrentsFigure {
        view: item.maybe("view", viewpoint)?.unwrap_or_default(),
        part,
        range: item.maybe("range", |range| range.parts(|end| end.number_of(dimension)))?,
        title: item.maybe("title", Item::text)?.map(str::to_owned),
    })
}

fn viewpoint(item: Item<'_>) -> Result<Viewpoint> {
    match item.word() {
        Some(_) => item.text().map(|_| Viewpoint::Suitable),
        None => angles(item).map(|[theta, phi]| Viewpoint::From { theta, phi }),
    }
}

/// The items of a `list` of quantities, which must not be empty or name one twice. `example` is such a list.
pub fn distinct<'a, T: PartialEq + Display>(
    list: Item<'a>,
    example: &str,
    read: impl FnMut(Item<'a>) -> Result<T>,
) -> Result<Vec<T>> {
    let all = list.items(read)?;
    match all.iter().enumerate().find(|&(index, one)| all[..index].contains(one)) {
        Some((_, twice)) => Err(list.refuse(&format!("has {twice} twice"), "name it once")),
        None if all.is_empty() => Err(list.refuse("is empty", format!("name what to write, as in {example}"))),
        None => Ok(all),
    }
}

fn lines(item: Item<'_>) -> Result<Option<Lines>> {
    let vectors = [("E", Vector::E), ("H", Vector::H), ("A", Vector::A), ("S", Vector::S)];
    match item.word() {
        Some(_) => item.choice(&vectors).map(Lines::Of).map(Some),
        None => Ok(item.flag()?.then_some(Lines::Suitable)),
    }
}

fn slice(table: Item<'_>, grid: Option<&Grid>) -> Result<Slice> {
    let names = grid.map_or(["x", "y", "z"], Grid::axis_names);
    let remedy = format!("slice across one of {}, as in slice = {{ {} = 0 }}", names.join(", "), names[2]);
    let slices = table.entries(|name, position| {
        let axis = names.iter().position(|axis| *axis == name);
        let axis = axis.ok_or_else(|| position.refuse("is not an axis of the grid", &remedy))?;
        Ok(Slice { axis, position: if position.word() == Some("all") { None } else { Some(position.number()?) } })
    })?;
    slices.first().copied().ok_or_else(|| table.refuse("names no axis", remedy))
}

/// A contour's level: a number in the unit of what `spec` shows, or one in decibels.
fn level(item: Item<'_>, spec: &Heatmap) -> Result<Level> {
    if item.word().is_some_and(|text| text.trim_end().to_ascii_lowercase().ends_with("db")) {
        return item.number_of(Dimension::Decibels).map(Level::Db);
    }
    let dimension = match spec.part {
        Some(Part::Phase) => Dimension::Angle,
        _ => Dimension::of(spec.quantity.unit()).unwrap_or(Dimension::Plain),
    };
    item.number_of(dimension).map(Level::Si)
}

/// One end of the colour bar, converted to the picture's scale. A number with no unit is taken to be on that scale
/// already.
fn range_end(item: Item<'_>, spec: &Heatmap) -> Result<f64> {
    if item.word().is_none_or(|text| text.trim().parse::<f64>().is_ok()) {
        return item.number();
    }
    let is_film_of_phasor = spec.frames.is_some() && spec.quantity.is_complex();
    let is_magnitude = spec.part.map_or(!is_film_of_phasor, |part| part == Part::Abs);
    match (level(item, spec)?, spec.scale.map_or(is_magnitude, |scale| scale == Scale::Db)) {
        (Level::Db(end), true) | (Level::Si(end), false) => Ok(end),
        (Level::Si(end), true) if end > 0.0 => Ok(spec.quantity.decibels_per_decade() * end.log10()),
        (Level::Si(_), true) => {
            Err(item.refuse("must be above 0 on a dB scale", "raise it, or add scale = \"linear\""))
        }
        (Level::Db(_), false) => Err(item.refuse("is in dB, but the scale is linear", "give it in SI units")),
    }
}

/// The keys of a `[[pattern]]` that describe the picture itself.
pub fn pattern_settings(item: Item<'_>) -> Result<Pattern> {
    let is_peak = |angle: Item<'_>| angle.word() == Some("peak");
    let cut = |cut: Item<'_>| {
        let angle = |angle: Item<'_>| if is_peak(angle) { Ok(0.0) } else { angle.number() };
        let theta = cut.maybe("theta", angle)?.map(Cut::Theta);
        let no_angle = || cut.refuse("names no angle", "give { phi = 0 } or { theta = 90 }, or leave it out");
        cut.maybe("phi", angle)?.map(Cut::Phi).or(theta).ok_or_else(no_angle)
    };
    let quantity = |name: Item<'_>| name.text()?.parse().map_err(|error| name.locate(error));
    Ok(Pattern {
        view: item.maybe("view", viewpoint)?,
        quantities: item.maybe("quantities", |list| distinct(list, "[\"gain\"]", quantity))?.unwrap_or_default(),
        cut: item.maybe("cut", cut)?,
        through_peak: item
            .maybe("cut", |cut| cut.entries(|_, angle| Ok(is_peak(angle))))?
            .is_some_and(|all| all == [true]),
        range: item.maybe("range", |range| range.parts(Item::number))?,
        title: item.maybe("title", Item::text)?.map(str::to_owned),
    })
}

/// An `[[impedance]]`. It takes the `usual` frequencies if it gives none of its own.
pub fn impedance(item: Item<'_>, usual: &[f64]) -> Result<ImpedanceSpec> {
    let file = output_name(item, &["{index}"])?;
    let charts =
        [("swr", ImpedanceChart::Swr), ("smith", ImpedanceChart::Smith), ("coupling", ImpedanceChart::Coupling)];
    let sweep = ImpedanceSweep {
        chart: item.maybe("chart", |name| name.choice(&charts))?.unwrap_or_default(),
        frequencies: item.maybe("frequencies", band)?.unwrap_or_else(|| usual.into()),
        reference: item.maybe("reference", Item::number)?.unwrap_or(USUAL_REFERENCE),
        title: item.maybe("title", Item::text)?.map(str::to_owned),
    };
    Ok(ImpedanceSpec::new(&file, sweep, item.place()))
}

/// A range or a list of frequencies, in rising order.
pub fn band(item: Item<'_>) -> Result<Vec<f64>> {
    let mut frequencies = match item.get("from")? {
        Some(from) => {
            from.number().and(item.need("to")?.number()).and_then(|_| sweep::range(item, &keys::FREQUENCY))?
        }
        None => item.items(Item::number)?,
    };
    frequencies.sort_by(f64::total_cmp);
    frequencies.dedup();
    if frequencies.is_empty() { Err(item.refuse("is empty", "list at least one frequency")) } else { Ok(frequencies) }
}

/// The `file` of an output, which has nothing in braces but the `allowed`.
pub fn output_name(table: Item<'_>, allowed: &[&str]) -> Result<String> {
    let name = file_name(table)?;
    if let Some(why) = System::THIS.invalid_path_reason(name) {
        return Err(table.need("file")?.refuse(&format!("cannot be written: {why}"), "give it another name"));
    }
    let file = table.need("file")?;
    check_placeholders(name, allowed).map(|()| name.to_owned()).map_err(|error| file.locate(error))
}
