//! Reads a delimited table of numbers, such as CSV, and detects its separator, header, units and decimal mark. Whatever
//! could be read in two ways is refused.

mod decimals;
mod header;
mod layout;
mod mismatch;
mod records;
mod row_count;
#[cfg(test)]
mod tests;

pub use row_count::has_too_many_rows;

use super::units::{Dimension, Unit};
use super::{line_place, number, shortened};
use crate::message::{Error, Result, Warning};
use crate::parallel::{in_order, thread_count};
use decimals::Decimals;
use layout::TableLayout;
use records::{Record, Records, Separator};
use std::path::Path;

/// One thread reads this many rows at a time.
const CHUNK_ROWS: usize = 8192;
/// A remedy for a row with too many fields.
const DECIMAL_COMMAS: &str = "with decimal commas, part the columns by semicolons or tabs";

/// A column that a table may have.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub name: &'static str,
    pub dimension: Dimension,
    /// Other names that the column may have in a header.
    pub aliases: &'static [&'static str],
    /// If this column is missing, a header that has one of these words causes a warning.
    pub hints: &'static [&'static str],
}

impl Column {
    pub const fn new(name: &'static str, dimension: Dimension) -> Self {
        Self { name, dimension, aliases: &[], hints: &[] }
    }

    pub const COORDINATES: [Self; 3] =
        [Self::new("x", Dimension::Length), Self::new("y", Dimension::Length), Self::new("z", Dimension::Length)];
}

/// What to read from a file.
pub struct TableRequest<'a> {
    /// The file's path, for messages.
    pub path: &'a Path,
    /// The columns to look for. x, y and z come first.
    pub columns: &'a [Column],
    /// Pairs of our name for a column and the file's name for it.
    pub renamed: &'a [(String, String)],
    /// A name for each field of a row, in place of any header in the file. Empty if the file has one.
    pub header: &'a [String],
    /// The decimal mark, if the user has given it.
    pub decimal: Option<char>,
    pub most_rows: usize,
}

/// The wanted columns of a file.
#[derive(Debug, PartialEq)]
pub struct NumberTable {
    /// For each column of the request that the file has, its place in a row of `values` and its unit.
    slots: Vec<Option<(usize, Unit)>>,
    values: Vec<f64>,
    /// Each row's line in the file.
    lines: Vec<u32>,
    warnings: Vec<Warning>,
}

/// One row, in SI units and degrees.
pub struct Row<'a> {
    slots: &'a [Option<(usize, Unit)>],
    values: &'a [f64],
    wavelength: f64,
    pub line: usize,
}

impl Row<'_> {
    /// The value in the request's column of that index, if the file has it.
    pub fn get(&self, column: usize) -> Option<f64> {
        self.slots[column].map(|(slot, unit)| unit.to_si(self.values[slot], self.wavelength))
    }
}

impl NumberTable {
    /// Reads decoded `text`. A table has at least one row.
    pub fn parse(text: &str, request: &TableRequest) -> Result<Self> {
        let (layout, records) = layout::find(text, request)?;
        if let Some((mismatch, row)) = layout.mismatch.as_ref().zip(records.clone().next()) {
            let explain = |error| mismatch.explain(error).at(line_place(request.path, row.line, row.text));
            RowReader::new(&layout, request).read(row).map_err(explain)?;
        }
        let mut slots = vec![None; request.columns.len()];
        for (slot, (pick, &unit)) in layout.picks.iter().zip(&layout.units).enumerate() {
            slots[pick.column] = Some((slot, unit));
        }
        let (values, lines) = RowReader::read_all(&layout, request, records)?.finish()?;
        Ok(Self { slots, values, lines, warnings: layout.warnings })
    }

    /// Warnings about columns and units that may have been meant otherwise than they were read.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub fn len(&self) -> usize {
        self.lines.len()
    }

    pub fn has(&self, column: usize) -> bool {
        self.slots[column].is_some()
    }

    /// The rows in order. `wavelength` is for columns that are given in wavelengths.
    pub fn rows(&self, wavelength: f64) -> impl ExactSizeIterator<Item = Row<'_>> {
        let rows = self.values.chunks_exact(self.values.len() / self.lines.len()).zip(&self.lines);
        rows.map(move |(values, &line)| Row { slots: &self.slots, values, wavelength, line: line as usize })
    }
}

/// Gathers the rows under a known layout.
struct RowReader<'a> {
    layout: &'a TableLayout,
    request: &'a TableRequest<'a>,
    fields: Vec<&'a str>,
    values: Vec<f64>,
    lines: Vec<u32>,
    decimals: Decimals<'a>,
    /// The row with the fewest fields, if it has too few, and their count.
    shortest: Option<(Record<'a>, usize)>,
    /// How many fields it takes to reach the last that is read or that ever holds a number.
    numeric_width: usize,
}

impl<'a> RowReader<'a> {
    fn new(layout: &'a TableLayout, request: &'a TableRequest<'a>) -> Self {
        let numeric_width = layout.picks.last().map_or(0, |pick| pick.field + 1);
        let (fields, values, lines, decimals) = Default::default();
        Self { layout, request, fields, values, lines, decimals, shortest: None, numeric_width }
    }

    /// Reads chunks of rows side by side. The result, and the first error, are as if the rows were read in turn.
    fn read_all(layout: &'a TableLayout, request: &'a TableRequest<'a>, records: Records<'a>) -> Result<Self> {
        let at = |record: Record<'_>, error: Error| error.at(line_place(request.path, record.line, record.text));
        // A quoted field may hold a line break, so only a pass from the start can tell where rows begin.
        let (mut rows, mut chunks, mut count) = (records.filter(|record| !record.is_comment), Vec::new(), 0);
        while count < request.most_rows {
            let (start, wanted) = (rows.clone(), CHUNK_ROWS.min(request.most_rows - count));
            let found = rows.by_ref().take(wanted).count();
            if found == 0 {
                break;
            }
            chunks.push(start.take(found));
            count += found;
        }

        let mut all = Self::new(layout, request);
        all.values.reserve_exact(count * layout.picks.len());
        let read_chunk = |chunk: &std::iter::Take<_>| {
            let mut reader = Self::new(layout, request);
            let read = chunk.clone().try_for_each(|record| reader.read(record).map_err(|error| at(record, error)));
            // An error is passed on as the chunk's value, so that an error in an earlier chunk is reported first.
            Ok(read.map(|()| reader))
        };
        let threads = if chunks.len() > 1 { thread_count()? } else { 1 };
        in_order(chunks.iter(), (threads, 1), || (), read_chunk, |later| later.map(|later| all.append(later)))?;
        rows.next().map_or(Ok(all), |record| Err(at(record, too_many_rows(request.most_rows))))
    }

    /// Appends the rows that a `later` reader has read.
    fn append(&mut self, mut later: Self) {
        self.decimals.append(later.decimals, self.values.len());
        self.values.append(&mut later.values);
        self.lines.append(&mut later.lines);
        self.shortest = self.shortest.into_iter().chain(later.shortest).min_by_key(|&(_, count)| count);
        self.numeric_width = self.numeric_width.max(later.numeric_width);
    }

    fn read(&mut self, record: Record<'a>) -> Result<()> {
        self.split(record)?;
        if let Some(label) = self.fields.iter().find(|field| !field.is_empty()).filter(|label| is_summary(label)) {
            return Err(Error::input(format!("this row is labelled `{label}`, so it may sum up the others"))
                .help("start it with # to leave it out, or change its label"));
        }
        for pick in &self.layout.picks {
            let text = self.fields.get(pick.field).copied().unwrap_or("");
            let (value, marking) =
                number::cell(text).ok_or_else(|| no_number(text, self.request.columns[pick.column].name))?;
            self.decimals.note(marking, self.values.len(), (text, record));
            self.values.push(value);
        }
        self.lines.push(record.line as u32);
        Ok(())
    }

    /// Splits a row into `self.fields`. Fails if it has too many, and notes whether it has too few.
    fn split(&mut self, record: Record<'a>) -> Result<()> {
        let TableLayout { separator, width, ref picks, .. } = *self.layout;
        separator.split(record.text, &mut self.fields);
        if self.fields.len() != width && !matches!(separator, Separator::Mark(_)) {
            let others = [Separator::Spaces, Separator::Gaps].into_iter().map(|other| other.fields(record.text));
            if let Some(fields) = others.into_iter().find(|fields| fields.len() == width) {
                self.fields = fields;
            }
        }
        let count = self.fields.len();
        // Words in a last column that is not read may hold separators.
        let ends_in_words =
            || picks.iter().all(|pick| pick.field + 1 < width) && !number::is_number(self.fields[width - 1]);
        if count > width && !ends_in_words() {
            return Err(ragged(count, width));
        }
        // Empty fields at the end are left out of the count, but their separators show that none is missing.
        let is_padded = || separator.reaches(record.text, width);
        if count < width && self.shortest.is_none_or(|(_, fewest)| count < fewest) && !is_padded() {
            self.shortest = Some((record, count));
        }
        let last_number = (self.numeric_width..count.min(width)).rfind(|&field| number::is_number(self.fields[field]));
        self.numeric_width = last_number.map_or(self.numeric_width, |field| field + 1);
        Ok(())
    }

    fn finish(mut self) -> Result<(Vec<f64>, Vec<u32>)> {
        // A row may leave out remarks at its end. Were it to leave out a number, the others might have shifted.
        if let Some((record, count)) = self.shortest.filter(|&(_, count)| count < self.numeric_width) {
            return Err(ragged(count, self.layout.width).at(line_place(self.request.path, record.line, record.text)));
        }
        self.decimals.decide(&mut self.values, self.layout.separator, self.request)?;
        Ok((self.values, self.lines))
    }
}

fn is_summary(label: &str) -> bool {
    const LABELS: [&str; 9] =
        ["total", "totals", "subtotal", "grand total", "sum", "mean", "average", "summe", "gesamt"];
    LABELS.iter().any(|summary| label.trim_end_matches(':').eq_ignore_ascii_case(summary))
}

pub fn too_many_rows(most: usize) -> Error {
    Error::input(format!("the file has more rows than the limit of {most}")).help("split it among several scenes")
}

fn ragged(count: usize, width: usize) -> Error {
    Error::input(format!("this row has {count} fields, but the table has {width} columns"))
        .help(format!("give each row one field for each column; {DECIMAL_COMMAS}"))
}

fn no_number(text: &str, column: &str) -> Error {
    match text {
        "" => Error::input(format!("this row has no value for `{column}`"))
            .help("fill it in, or start the line with # to leave it out"),
        _ => Error::input(format!("`{}` in column `{column}` is not a finite number", shortened(text, 40))).help(
            "give a plain number, with any unit in the header as in `x (mm)`; start a line with # to leave it out",
        ),
    }
}
