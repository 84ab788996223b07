//! Tells a header that does not describe the rows from a single faulty row, since the two have different remedies.
//!
//! A line such as `# Format: name x y z` is easily taken for a header, and then its label shifts every name by a field.

use super::header::Header;
use super::records::{Record, Records, Separator};
use super::{DECIMAL_COMMAS, TableRequest};
use crate::message::{Error, Result};
use crate::text::{line_place, shortened};

/// A header is suspect only if none of this many first rows fits it.
const SAMPLE_ROWS: usize = 100;
/// Words that introduce a list of names, as does any word that ends in `:` or `=`.
const LABELS: [&str; 4] = ["columns", "cols", "fields", "format"];

/// A header that none of the first rows fits.
pub struct Mismatch {
    /// The error to give if the rows have another number of fields than the header has names.
    wrong_width: Option<Error>,
    /// How to name the fields in place of that header.
    remedy: String,
}

impl Mismatch {
    /// None if any of the first `rows` fits `header`. Fails if a label would shift the names onto other numbers, since
    /// such rows might be read with no error.
    pub fn find(header: &Header, row: Record, rows: Records, request: &TableRequest) -> Result<Option<Self>> {
        let mut sample = rows.filter(|record| !record.is_comment).take(SAMPLE_ROWS);
        if sample.clone().any(|row| header.separator_of(row).is_some()) {
            return Ok(None);
        }
        let (width, count) = (header.names.len(), Separator::richest(row.text).0.fields(row.text).len());
        let remedy = naming_remedy(header, row, request);
        if sample.any(|row| has_width(row, width)) {
            return Ok(header.record.is_comment.then_some(Self { wrong_width: None, remedy }));
        }
        let line = header.record.line;
        let error =
            Error::input(format!("this row has {count} fields, but the header in line {line} has {width} names"))
                .help(format!("{remedy}; or give each row one field for each name"))
                .at(line_place(request.path, row.line, row.text));
        let has_label = header.names.iter().take(header.picks[0].field).any(|name| is_label(name));
        if has_label && count < width && header.separator == Separator::Spaces {
            return Err(error);
        }
        let error = if count > width { error.or_help(DECIMAL_COMMAS) } else { error };
        Ok(Some(Self { wrong_width: Some(error), remedy }))
    }

    /// The error to give when reading the first row has failed with `error`.
    pub fn explain(&self, error: Error) -> Error {
        self.wrong_width.clone().unwrap_or_else(|| error.or_help(&self.remedy))
    }
}

/// Says how to name the fields with the key `header`, in place of the file's own `header`.
pub fn naming_remedy(header: &Header, row: Record, request: &TableRequest) -> String {
    // If only some leading words are in the way, the names that follow them are the example.
    let count = Separator::richest(row.text).0.fields(row.text).len();
    let names = &header.names[header.names.len().saturating_sub(count)..];
    let last = Header::of_names(row, Separator::Spaces, names.into(), request);
    let naming = if names.len() < header.names.len()
        && last.picks.len() == header.picks.len()
        && last.separator_of(row).is_some()
    {
        format!("name each field in the scene, as in header = {}", shortened(&format!("{names:?}"), 400))
    } else {
        generic_naming(request)
    };
    format!("if line {} does not name the fields one by one, {naming}", header.record.line)
}

/// Says how to name the fields with the key `header`, with an example that has our own names.
pub fn generic_naming(request: &TableRequest) -> String {
    let instead = if request.renamed.is_empty() { "" } else { " in place of `columns`" };
    format!("name each field in the scene{instead}, as in header = [\"name\", \"x\", \"y\", \"z\"]")
}

/// Whether `row` has `width` fields under any separator. Empty fields at its end count.
fn has_width(row: Record, width: usize) -> bool {
    Separator::ALL.into_iter().any(|separator| {
        let count = separator.fields(row.text).len();
        count == width || (count < width && separator.reaches(row.text, width))
    })
}

fn is_label(word: &str) -> bool {
    word.ends_with([':', '=']) || LABELS.iter().any(|label| word.eq_ignore_ascii_case(label))
}
