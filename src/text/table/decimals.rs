//! Deciding a file's decimal mark from all of its numbers.

use super::TableRequest;
use super::records::{Record, Separator};
use crate::message::{Error, Result};
use crate::text::line_place;
use crate::text::number::{Marking, other_mark};

const MARKS: [char; 2] = ['.', ','];

/// A number's text, and the line that it is in.
type Witness<'a> = (&'a str, Record<'a>);

/// What the numbers so far show. Each pair is for the point and for the comma.
#[derive(Default)]
pub struct Decimals<'a> {
    /// The first number in which the mark can only be decimal.
    proof: [Option<Witness<'a>>; 2],
    is_grouped: bool,
    /// The first number such as 1,234, and the index of every one.
    doubt: [Option<Witness<'a>>; 2],
    doubtful: [Vec<u32>; 2],
}

impl<'a> Decimals<'a> {
    /// Notes the value at `index`.
    pub fn note(&mut self, marking: Marking, index: usize, witness: Witness<'a>) {
        match marking {
            Marking::None => {}
            Marking::Decimal(mark) | Marking::Grouped(mark) => {
                self.proof[usize::from(mark == ',')].get_or_insert(witness);
                self.is_grouped |= marking == Marking::Grouped(mark);
            }
            Marking::Either(mark) => {
                self.doubt[usize::from(mark == ',')].get_or_insert(witness);
                self.doubtful[usize::from(mark == ',')].push(index as u32);
            }
        }
    }

    /// Takes over what `later` has noted of the values from the index `first` on.
    pub fn append(&mut self, later: Self, first: usize) {
        self.is_grouped |= later.is_grouped;
        for side in 0..2 {
            self.proof[side] = self.proof[side].or(later.proof[side]);
            self.doubt[side] = self.doubt[side].or(later.doubt[side]);
            self.doubtful[side].extend(later.doubtful[side].iter().map(|index| index + first as u32));
        }
    }

    /// Corrects the `values` whose mark turns out to group thousands. Fails if that is still in doubt.
    pub fn decide(self, values: &mut [f64], separator: Separator, request: &TableRequest) -> Result<()> {
        let fail = |(text, record): Witness, cause: String, remedy: &str| {
            Err(Error::input(format!("`{text}` {cause}")).help(remedy).at(line_place(
                request.path,
                record.line,
                record.text,
            )))
        };
        let shown =
            (0..2).filter_map(|side| Some((MARKS[side], self.proof[side]?))).min_by_key(|(_, proof)| proof.1.line);
        // Semicolons are there to leave the comma free.
        let usual = if separator == Separator::Mark(';') { ',' } else { '.' };
        let decimal = request.decimal.or(shown.map(|(mark, _)| mark)).unwrap_or(usual);
        let other = usize::from(decimal == '.');
        if let Some(witness) = self.proof[other] {
            let reason = match shown.filter(|_| request.decimal.is_none()) {
                Some((_, (text, record))) => format!("`{text}` in line {} has", record.line),
                None => "the `decimal` key says".into(),
            };
            let cause = format!("has `{}` for its decimal mark, but {reason} `{decimal}`", MARKS[other]);
            return fail(witness, cause, "use one decimal mark throughout");
        }
        if let Some(witness) = self.doubt[other].filter(|_| request.decimal.is_none() && !self.is_grouped) {
            let mark = other_mark(decimal);
            let cause = format!("may be {} or {}", witness.0.replace(mark, ""), witness.0.replace(mark, "."));
            return fail(
                witness,
                cause,
                "add decimal = \".\" or decimal = \",\" beside `file`, to give the decimal mark",
            );
        }
        for &index in &self.doubtful[other] {
            values[index as usize] = (values[index as usize] * 1e3).round();
        }
        Ok(())
    }
}
