//! Point sources that are read from the rows of a table, and the columns that such a table may have.

use super::Element;
use crate::message::{Error, Place, Result, Warning, WarningKind};
use crate::physics::Kind;
use crate::text::table::{Column, NumberTable, Row};
use crate::text::units::Dimension;
use num_complex::Complex64;
use std::array::from_fn;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

// Where each part of a source is among the columns.
const POSITION: Range<usize> = 0..3;
const DIRECTION: Range<usize> = 3..6;
const CURRENT: Range<usize> = 6..8;
const SIZE: Range<usize> = 8..9;
const PHASE: Range<usize> = 9..10;
const MOMENT: Range<usize> = 10..16;

/// A dipole or a loop in each row of a file. Only a scene makes one; from Rust, give a list of dipoles.
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) path: PathBuf,
    pub(crate) rows: Arc<NumberTable>,
    /// The values for whatever has no column.
    pub(crate) defaults: Element,
}

/// The columns that a table of one `kind` may have.
pub fn columns(kind: Kind) -> Vec<Column> {
    let (size, moment) = match kind {
        Kind::Electric => {
            (Column { hints: &["area", "len"], ..Column::new("length", Dimension::Length) }, Dimension::Moment)
        }
        Kind::Magnetic => {
            (Column { hints: &["length"], ..Column::new("area", Dimension::Area) }, Dimension::LoopMoment)
        }
    };
    let direction = ["dx", "dy", "dz"].map(|name| Column::new(name, Dimension::Plain));
    let hints = &["amplitude", "amp", "magnitude", "weight"];
    let current = Column { aliases: &["current_re"], hints, ..Column::new("current", Dimension::Current) };
    let rest = [current, Column::new("current_im", Dimension::Current), size, Column::new("phase", Dimension::Angle)];
    let moments: [(_, &[_]); 6] =
        [("mx_re", &["mx"]), ("mx_im", &[]), ("my_re", &["my"]), ("my_im", &[]), ("mz_re", &["mz"]), ("mz_im", &[])];
    let moments = moments.map(|(name, aliases)| Column { aliases, hints: aliases, ..Column::new(name, moment) });
    [&Column::COORDINATES[..], &direction, &rest, &moments].concat()
}

impl Table {
    pub(crate) fn has_sizes(&self) -> bool {
        self.rows.has(SIZE.start)
    }

    /// The source in one row.
    pub(crate) fn element(&self, row: &Row) -> Element {
        let (defaults, origin) = (&self.defaults, self.defaults.position.unwrap_or_default());
        let moment =
            group::<6>(row, MOMENT).map(|parts| from_fn(|axis| Complex64::new(parts[2 * axis], parts[2 * axis + 1])));
        Element {
            kind: defaults.kind,
            position: Some(from_fn(|axis| row.get(POSITION.start + axis).unwrap_or(origin[axis]))),
            direction: group(row, DIRECTION).or(defaults.direction),
            current: group(row, CURRENT).map(|[re, im]| Complex64::new(re, im)).or(defaults.current),
            size: row.get(SIZE.start).or(defaults.size),
            phase: row.get(PHASE.start).or(defaults.phase),
            moment: moment.or(defaults.moment),
        }
    }

    /// Warnings for the scene's keys that columns override. Fails if a moment is given together with a column for the
    /// direction, the current or the size.
    pub(crate) fn unused_keys(&self, place: &Place) -> Result<Vec<Warning>> {
        let Self { path, rows: table, defaults } = self;
        let has = |mut columns: Range<usize>| columns.any(|column| table.has(column));
        let parts = [
            ("direction", has(DIRECTION), defaults.direction.is_some()),
            ("current", has(CURRENT), defaults.current.is_some()),
            (defaults.size_key(), has(SIZE), defaults.size.is_some()),
            ("phase", has(PHASE), defaults.phase.is_some()),
            ("moment", has(MOMENT), defaults.moment.is_some()),
            ("position", POSITION.into_iter().all(|column| table.has(column)), defaults.position.is_some()),
        ];
        let (path, has_moment) = (path.display(), has(MOMENT) || defaults.moment.is_some());
        let clashes = |&&(_, is_column, _): &&(_, bool, _)| is_column && has_moment;
        if let Some((key, ..)) = parts[..3].iter().find(clashes) {
            return Err(Error::input(format!("{path} has a column for the {key}, but the moment is given too"))
                .help(format!("give either the moment, or the direction, current and {}", parts[2].0)));
        }
        let is_unused = |&(index, &(_, is_column, is_key)): &(usize, &(_, bool, bool))| {
            is_key && (is_column || (index < 3 && has_moment))
        };
        let warning = |(_, (key, ..)): (_, &(_, _, _))| {
            let cause = format!("`{key}` is not used, since the columns of {path} take its place");
            Warning::new(WarningKind::Input, cause).at(place.clone())
        };
        Ok(parts.iter().enumerate().filter(is_unused).map(warning).collect())
    }
}

/// The values in `columns`, with 0 for those that the file lacks. None if it lacks them all.
fn group<const N: usize>(row: &Row, columns: Range<usize>) -> Option<[f64; N]> {
    let values: [Option<f64>; N] = from_fn(|index| row.get(columns.start + index));
    values.iter().any(Option::is_some).then(|| values.map(|value| value.unwrap_or(0.0)))
}
