//! `[[dipole]]`, `[[loop]]`, `[[wire]]`, `[[array]]`, `[[table]]` and `[[nec]]`.

use super::input_path;
use crate::error::Result;
use crate::physics::Kind;
use crate::scene::item::Item;
use crate::sources::{
    ArraySpec, Beam, DipoleSpec, Distribution, Feed, NecSpec, SourceSpec, TableFile, TableSpec, Taper, WireSpec,
};
use crate::text::units::Dimension;
use num_complex::Complex64;
use std::path::Path;

type Reader = fn(Item<'_>, &Path) -> Result<SourceSpec>;

/// Sources are summed in this order, however the scene has them.
const KINDS: [(&str, Reader); 6] = [
    ("dipole", |item, _| dipole(item, Kind::Electric).map(SourceSpec::Dipole)),
    ("loop", |item, _| dipole(item, Kind::Magnetic).map(SourceSpec::Dipole)),
    ("wire", |item, _| wire(item).map(SourceSpec::Wire)),
    ("array", |item, _| array(item).map(SourceSpec::Array)),
    ("table", |item, folder| {
        Ok(SourceSpec::Table(TableSpec { file: table_file(item, folder)?, defaults: element(item)? }))
    }),
    ("nec", |item, folder| nec(item, folder).map(SourceSpec::Nec)),
];

/// Refuses a scene that has nothing to radiate.
pub fn has_sources(scene: Item<'_>) -> Result<()> {
    for (name, _) in KINDS {
        if scene.get(name)?.is_some_and(|list| !list.node.items().is_empty()) {
            return Ok(());
        }
    }
    let remedy = "add a [[dipole]], [[loop]], [[wire]], [[array]], [[table]] or [[nec]]; \
                  `hertzian example` lists scenes to start from";
    Err(scene.refuse("has no sources", remedy))
}

pub fn sources(scene: Item<'_>, folder: &Path) -> Result<Vec<SourceSpec>> {
    let mut sources = Vec::new();
    for (name, read) in KINDS {
        sources.append(&mut scene.each(name, |item| read(item, folder))?);
    }
    Ok(sources)
}

fn current(item: Item<'_>) -> Result<Option<Complex64>> {
    item.maybe("current", |current| current.complex_of(Dimension::Current))
}

fn dipole(item: Item<'_>, kind: Kind) -> Result<DipoleSpec> {
    let (size, other, moment) = match kind {
        Kind::Electric => ("length", "area", Dimension::Moment),
        Kind::Magnetic => ("area", "length", Dimension::LoopMoment),
    };
    if let Some(other) = item.get(other)? {
        return Err(
            other.refuse("does not suit the `kind`", "give `length` for a dipole, or `area` with kind = \"loop\"")
        );
    }
    Ok(DipoleSpec {
        kind,
        position: item.maybe("position", Item::vector)?,
        direction: item.maybe("direction", Item::vector)?,
        current: current(item)?,
        size: item.maybe(size, Item::number)?,
        phase: item.maybe("phase", Item::number)?,
        moment: item.maybe("moment", |vector| vector.parts(|part| part.complex_of(moment)))?,
        place: item.place(),
    })
}

/// The dipole's keys in a table that has a `kind`.
fn element(item: Item<'_>) -> Result<DipoleSpec> {
    dipole(item, if item.maybe("kind", Item::text)? == Some("loop") { Kind::Magnetic } else { Kind::Electric })
}

fn wire(item: Item<'_>) -> Result<WireSpec> {
    use Distribution::{Sinusoidal, Triangular, Uniform};
    let distributions = [("sinusoidal", Sinusoidal), ("triangular", Triangular), ("uniform", Uniform)];
    let feeds = [("centre", Feed::Centre), ("center", Feed::Centre), ("from", Feed::From), ("to", Feed::To)];
    Ok(WireSpec {
        from: item.need("from")?.vector()?,
        to: item.need("to")?.vector()?,
        current: current(item)?.unwrap_or(Complex64::ONE),
        phase: item.maybe("phase", Item::number)?.unwrap_or_default(),
        distribution: item.maybe("distribution", |name| name.choice(&distributions))?.unwrap_or_default(),
        feed: item.maybe("feed", |name| name.choice(&feeds))?,
        accurate_from: item.maybe("accurate_from", Item::number)?,
        place: item.place(),
    })
}

fn array(item: Item<'_>) -> Result<ArraySpec> {
    let steer = |steer: Item<'_>| {
        let phi = steer.maybe("phi", Item::number)?.unwrap_or_default();
        Ok(Beam::Steer { theta: steer.need("theta")?.number()?, phi })
    };
    let taper = |taper: Item<'_>| match taper.get("chebyshev")? {
        Some(level) => level.number().map(Taper::Chebyshev),
        None => taper.choice(&[("uniform", Taper::Uniform), ("hamming", Taper::Hamming)]),
    };
    let focus = item.maybe("focus", Item::vector)?.map(Beam::Focus);
    Ok(ArraySpec {
        element: element(item)?,
        count: item.need("count")?.parts(Item::count)?,
        spacing: item.need("spacing")?.vector()?,
        beam: item.maybe("steer", steer)?.or(focus).unwrap_or_default(),
        taper: item.maybe("taper", taper)?.unwrap_or_default(),
    })
}

pub(super) fn table_file(item: Item<'_>, folder: &Path) -> Result<TableFile> {
    let columns = |columns: Item<'_>| columns.entries(|ours, header| Ok((ours.to_owned(), header.text()?.to_owned())));
    Ok(TableFile {
        path: input_path(item, folder)?,
        columns: item.maybe("columns", columns)?.unwrap_or_default(),
        decimal: item.maybe("decimal", Item::text)?.and_then(|mark| mark.chars().next()),
    })
}

fn nec(item: Item<'_>, folder: &Path) -> Result<NecSpec> {
    Ok(NecSpec {
        path: input_path(item, folder)?,
        solution: item.maybe("solution", Item::count)?,
        accurate_from: item.maybe("accurate_from", Item::number)?,
        place: item.place(),
    })
}
