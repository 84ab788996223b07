//! Source tables and point lists.

use super::element::{Element, size_key};
use super::gathered::Gathered;
use super::{DipoleSpec, Inputs, TableFile, TableSpec};
use crate::error::{Error, Place, Result};
use crate::grid::{Axis, Grid};
use crate::limits;
use crate::physics::vector::Real3;
use crate::physics::{Dipole, Kind, Medium};
use crate::text::table::{self, Column, Request, Row, Table};
use crate::text::units::Dimension;
use num_complex::Complex64;
use std::array::from_fn;
use std::fmt;
use std::fs::File;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

// Where each part of a source is among the columns.
const POSITION: Range<usize> = 0..3;
const DIRECTION: Range<usize> = 3..6;
const CURRENT: Range<usize> = 6..8;
const SIZE: Range<usize> = 8..9;
const PHASE: Range<usize> = 9..10;
const MOMENT: Range<usize> = 10..16;

/// What a file is read as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Purpose {
    Points,
    Dipoles,
    Loops,
}

impl Purpose {
    fn columns(self) -> Vec<Column> {
        let (size, moment) = match self {
            Self::Points => return Column::COORDINATES.into(),
            Self::Dipoles => {
                (Column { hints: &["area", "len"], ..Column::new("length", Dimension::Length) }, Dimension::Moment)
            }
            Self::Loops => {
                (Column { hints: &["length"], ..Column::new("area", Dimension::Area) }, Dimension::LoopMoment)
            }
        };
        let direction = ["dx", "dy", "dz"].map(|name| Column::new(name, Dimension::Plain));
        let hints = &["amplitude", "amp", "magnitude", "weight"];
        let current = Column { aliases: &["current_re"], hints, ..Column::new("current", Dimension::Current) };
        let rest =
            [current, Column::new("current_im", Dimension::Current), size, Column::new("phase", Dimension::Angle)];
        let moments: [(_, &[_]); 6] = [
            ("mx_re", &["mx"]),
            ("mx_im", &[]),
            ("my_re", &["my"]),
            ("my_im", &[]),
            ("mz_re", &["mz"]),
            ("mz_im", &[]),
        ];
        let moments = moments.map(|(name, aliases)| Column { aliases, hints: aliases, ..Column::new(name, moment) });
        [&Column::COORDINATES[..], &direction, &rest, &moments].concat()
    }

    fn most_rows(self) -> usize {
        if self == Self::Points { limits::LISTED_POINTS } else { limits::SOURCES }
    }
}

/// The rows of a large table, counted without holding it in memory. It is 0 for a small one, and for a pipe.
pub fn census(path: &Path, inputs: &Inputs) -> Result<usize> {
    Ok(*inputs.row_counts.get(path.into(), || count_rows(path, limits::SOURCES))?)
}

fn count_rows(path: &Path, most: usize) -> Result<usize> {
    // Whatever is wrong with a file that is passed over here is reported when it is read.
    if !path.metadata().is_ok_and(|file| file.is_file() && (1 << 20..=limits::TABLE_BYTES).contains(&file.len())) {
        return Ok(0);
    }
    match File::open(path).and_then(|file| table::count_rows(file, most)) {
        Ok(rows) if rows > most => Err(table::too_many_rows(most).at(Place::file(path))),
        counted => counted.map_err(|error| Error::io("read", path, &error)),
    }
}

fn load(file: &TableFile, purpose: Purpose, inputs: &Inputs) -> Result<Arc<Table>> {
    inputs.tables.get((file.clone(), purpose), || {
        let columns = purpose.columns();
        if let Some((ours, _)) = file.columns.iter().find(|(ours, _)| columns.iter().all(|column| column.name != ours))
        {
            return Err(Error::unknown("key in `columns`", ours, columns.iter().map(|column| column.name)));
        }
        let (path, most_rows) = (&*file.path, purpose.most_rows());
        if purpose == Purpose::Points {
            count_rows(path, most_rows)?;
        }
        let request = Request { path, columns: &columns, renamed: &file.columns, decimal: file.decimal, most_rows };
        inputs.parse(path, limits::TABLE_BYTES, |text| Table::parse(text, &request))
    })
}

/// The list that `[points]` names, with any warnings about its columns.
pub fn read_points(file: &TableFile, place: &Place, medium: &Medium, inputs: &Inputs) -> Result<(Grid, Vec<String>)> {
    let table = load(file, Purpose::Points, inputs).map_err(|error| error.at(place.clone()))?;
    let rows = || table.rows(medium.wavelength());
    let point = |row: &Row| position(row, [0.0; 3]);
    let grid = Grid::points(rows().map(|row| point(&row)).collect()).map_err(|error| {
        let stray = rows().find(|row| !point(row).iter().all(|x| x.abs() < Axis::REACH));
        error.at(Place { line: stray.map(|row| row.line), ..Place::file(&file.path) })
    })?;
    Ok((grid, table.warnings.clone()))
}

/// Adds a `[[table]]`. It has one current only if it has one row.
pub fn add(spec: &TableSpec, inputs: &Inputs, gathered: &mut Gathered) -> Result<Option<f64>> {
    let TableSpec { file, defaults } = spec;
    let purpose = if defaults.kind == Kind::Electric { Purpose::Dipoles } else { Purpose::Loops };
    let table = load(file, purpose, inputs)?;
    table.warnings.iter().cloned().chain(unused_keys(&table, spec)?).for_each(|warning| gathered.pass_on(warning));
    let rows = table.rows(gathered.medium.wavelength());
    let count = rows.len();
    gathered.make_room(count as f64)?;
    let mut reference_current = None;
    for row in rows {
        let element = element(&row, defaults);
        let at_row = |error: Error| error.at(Place::line(&file.path, row.line));
        let moment = match table.has(SIZE.start) {
            true => element.moment(&Line(&file.path, row.line), gathered).map_err(at_row)?,
            // The size is the scene's, so a warning about it is too, and is given once.
            false => element.moment(&defaults.place, gathered).map_err(at_row)?,
        };
        let position = position(&row, defaults.position.unwrap_or_default());
        gathered.add_point(Dipole { position, moment, kind: defaults.kind }).map_err(at_row)?;
        reference_current = (count == 1).then(|| element.reference_current()).flatten();
    }
    Ok(reference_current)
}

/// A place that costs nothing until it is printed.
struct Line<'a>(&'a Path, usize);

impl fmt::Display for Line<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Place::line(self.0, self.1).fmt(f)
    }
}

fn position(row: &Row, default: Real3) -> Real3 {
    from_fn(|axis| row.get(POSITION.start + axis).unwrap_or(default[axis]))
}

/// The values in `columns`, with 0 for those that the file lacks. None if it lacks them all.
fn group<const N: usize>(row: &Row, columns: Range<usize>) -> Option<[f64; N]> {
    let values: [Option<f64>; N] = from_fn(|index| row.get(columns.start + index));
    values.iter().any(Option::is_some).then(|| values.map(|value| value.unwrap_or(0.0)))
}

fn element(row: &Row, defaults: &DipoleSpec) -> Element {
    let moment =
        group::<6>(row, MOMENT).map(|parts| from_fn(|axis| Complex64::new(parts[2 * axis], parts[2 * axis + 1])));
    Element {
        kind: defaults.kind,
        direction: group(row, DIRECTION).or(defaults.direction),
        current: group(row, CURRENT).map(|[re, im]| Complex64::new(re, im)).or(defaults.current),
        size: row.get(SIZE.start).or(defaults.size),
        phase: row.get(PHASE.start).or(defaults.phase),
        moment: moment.or(defaults.moment),
    }
}

/// Warnings for the keys that columns override. Fails if a moment is given along with what it stands for.
fn unused_keys(table: &Table, TableSpec { file, defaults }: &TableSpec) -> Result<Vec<String>> {
    let has = |mut columns: Range<usize>| columns.any(|column| table.has(column));
    let parts = [
        ("direction", has(DIRECTION), defaults.direction.is_some()),
        ("current", has(CURRENT), defaults.current.is_some()),
        (size_key(defaults.kind), has(SIZE), defaults.size.is_some()),
        ("phase", has(PHASE), defaults.phase.is_some()),
        ("moment", has(MOMENT), defaults.moment.is_some()),
        ("position", POSITION.into_iter().all(|column| table.has(column)), defaults.position.is_some()),
    ];
    let (path, has_moment) = (file.path.display(), has(MOMENT) || defaults.moment.is_some());
    let clashes = |&&(_, is_column, _): &&(_, bool, _)| is_column && has_moment;
    if let Some((key, ..)) = parts[..3].iter().find(clashes) {
        return Err(Error::input(format!("{path} has a column for the {key}, but the moment is given too"))
            .remedy(format!("give either the moment, or the direction, current and {}", parts[2].0)));
    }
    let is_unused = |&(index, &(_, is_column, is_key)): &(usize, &(_, bool, bool))| {
        is_key && (is_column || (index < 3 && has_moment))
    };
    let warning = |(_, (key, ..)): (_, &(_, _, _))| {
        format!("{}: `{key}` is not used, since the columns of {path} take its place", defaults.place)
    };
    Ok(parts.iter().enumerate().filter(is_unused).map(warning).collect())
}
