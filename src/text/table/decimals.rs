//! Decides a file's decimal mark from all of its numbers.

use super::TableRequest;
use super::records::{Record, Separator};
use crate::message::{Error, Result};
use crate::text::line_place;
use crate::text::number::{Marking, other_mark};

const MARKS: [char; 2] = ['.', ','];

/// A number's text, and the line that it is in.
type Example<'a> = (&'a str, Record<'a>);

/// What the numbers so far show about the decimal mark. Each array has an entry for the point and one for the comma.
#[derive(Default)]
pub struct Decimals<'a> {
    /// The first number in which the mark can only be decimal.
    first_decimal: [Option<Example<'a>>; 2],
    /// Whether any number certainly has its thousands grouped.
    is_grouped: bool,
    /// The first number in which the mark may be decimal or may group thousands, such as 1,234.
    first_ambiguous: [Option<Example<'a>>; 2],
    /// The index of every ambiguous number among the values.
    ambiguous: [Vec<u32>; 2],
}

impl<'a> Decimals<'a> {
    /// Notes the value at `index`.
    pub fn note(&mut self, marking: Marking, index: usize, example: Example<'a>) {
        match marking {
            Marking::None => {}
            Marking::Decimal(mark) | Marking::Grouped(mark) => {
                self.first_decimal[usize::from(mark == ',')].get_or_insert(example);
                self.is_grouped |= marking == Marking::Grouped(mark);
            }
            Marking::Either(mark) => {
                self.first_ambiguous[usize::from(mark == ',')].get_or_insert(example);
                self.ambiguous[usize::from(mark == ',')].push(index as u32);
            }
        }
    }

    /// Merges what `later` has noted, whose values start at the index `first`.
    pub fn append(&mut self, later: Self, first: usize) {
        self.is_grouped |= later.is_grouped;
        for mark_index in 0..2 {
            self.first_decimal[mark_index] = self.first_decimal[mark_index].or(later.first_decimal[mark_index]);
            self.first_ambiguous[mark_index] = self.first_ambiguous[mark_index].or(later.first_ambiguous[mark_index]);
            self.ambiguous[mark_index].extend(later.ambiguous[mark_index].iter().map(|index| index + first as u32));
        }
    }

    /// Corrects the `values` whose mark turns out to group thousands. Fails if that is still in doubt.
    pub fn decide(self, values: &mut [f64], separator: Separator, request: &TableRequest) -> Result<()> {
        let fail = |(text, record): Example, cause: String, remedy: &str| {
            Err(Error::input(format!("`{text}` {cause}")).help(remedy).at(line_place(
                request.path,
                record.line,
                record.text,
            )))
        };
        let shown = (0..2)
            .filter_map(|mark_index| Some((MARKS[mark_index], self.first_decimal[mark_index]?)))
            .min_by_key(|(_, first_decimal)| first_decimal.1.line);
        // A file usually has semicolons because the comma is its decimal mark.
        let usual = if separator == Separator::Mark(';') { ',' } else { '.' };
        let decimal = request.decimal.or(shown.map(|(mark, _)| mark)).unwrap_or(usual);
        let other = usize::from(decimal == '.');
        if let Some(example) = self.first_decimal[other] {
            let reason = match shown.filter(|_| request.decimal.is_none()) {
                Some((_, (text, record))) => format!("`{text}` in line {} has", record.line),
                None => "the `decimal` key says".into(),
            };
            let cause = format!("has `{}` for its decimal mark, but {reason} `{decimal}`", MARKS[other]);
            return fail(example, cause, "use one decimal mark throughout");
        }
        if let Some(example) = self.first_ambiguous[other].filter(|_| request.decimal.is_none() && !self.is_grouped) {
            let mark = other_mark(decimal);
            let cause = format!("may be {} or {}", example.0.replace(mark, ""), example.0.replace(mark, "."));
            return fail(
                example,
                cause,
                "add decimal = \".\" or decimal = \",\" beside `file`, to give the decimal mark",
            );
        }
        for &index in &self.ambiguous[other] {
            values[index as usize] = (values[index as usize] * 1e3).round();
        }
        Ok(())
    }
}
