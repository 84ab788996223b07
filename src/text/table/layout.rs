//! Finds a table's header, its separator and its first row.

use super::TableRequest;
use super::header::{FoundColumn, Header};
use super::mismatch::{Mismatch, generic_naming, naming_remedy};
use super::records::{Record, Records, Separator};
use crate::message::{Error, Place, Result, Warning, WarningKind};
use crate::text::line_place;
use crate::text::number::is_number;
use crate::text::units::Unit;

/// The most lines of titles and comments above the first row.
pub const MOST_LINES_ABOVE: usize = 10_000;
/// The most bytes up to the end of the first row. Each line there is tried as a header in many ways.
const MOST_BYTES_ABOVE: usize = 1 << 20;

/// How to read the rows.
pub struct TableLayout {
    pub separator: Separator,
    /// The number of fields in a row.
    pub width: usize,
    /// The columns to read, in the order of their fields.
    pub picks: Vec<FoundColumn>,
    /// The unit of each of those columns.
    pub units: Vec<Unit>,
    pub warnings: Vec<Warning>,
    /// Set if the file's header fits none of the first rows, so that it is the likely cause of any error in them.
    pub mismatch: Option<Mismatch>,
}

/// The layout of `text`, and its records from the first row on.
pub fn find<'a>(text: &'a str, request: &TableRequest) -> Result<(TableLayout, Records<'a>)> {
    let mut records = Records::new(text);
    let mut headers: Vec<Header> = Vec::new();
    let mut above: Vec<Record> = Vec::new();
    let unnamed =
        |headers: &[Header], above: &[Record]| if headers.is_empty() { no_header(above, request) } else { None };
    let (row, rows) = loop {
        let rows = records.clone();
        let Some(record) = records.next() else {
            return Err(unnamed(&headers, &above).unwrap_or_else(|| no_rows(request)));
        };
        if above.len() == MOST_LINES_ABOVE || text.len() - records.rest.len() > MOST_BYTES_ABOVE {
            return Err(unnamed(&headers, &above).unwrap_or_else(|| no_early_row(record, request)));
        }
        // A title may look like a header, so the last one counts.
        let readings = if request.header.is_empty() { Header::readings(record, request) } else { Vec::new() };
        let outranks = |old: &Header| readings[0].numbers() == 0 && (old.record.is_comment || !record.is_comment);
        if !readings.is_empty() && headers.first().is_none_or(outranks) {
            headers = readings;
        } else if !record.is_comment && is_row(record, headers.first(), request) {
            break (record, rows);
        }
        above.push(record);
    };
    let fitted = fit(headers, row);
    // The header is left out of the preamble, since its units belong to its columns and are not stray.
    let names = fitted.as_ref().map_or("", |(header, _)| header.record.text);
    let preamble = text[..text.len() - rows.rest.len()].replacen(names, "", 1);
    let mut layout = match fitted {
        Some((header, separator)) => {
            let mismatch = Mismatch::find(&header, row, rows.clone(), request)?;
            // A comment that is taken for the header may be only a remark that mentions the columns.
            let remedy = header.record.is_comment.then(|| naming_remedy(&header, row, request));
            let explain = |error| remedy.as_deref().into_iter().fold(error, Error::or_help);
            TableLayout { mismatch, ..under_header(header, separator, &above, row, request).map_err(explain)? }
        }
        None if !request.header.is_empty() => as_named(row, request)?,
        None => bare(row, &above, request)?,
    };
    if layout.picks.iter().all(|pick| pick.column >= 3 || pick.unit.is_none()) {
        layout.warnings.extend(stray_unit(&preamble, &layout, request));
    }
    Ok((layout, rows))
}

/// Whether `record` is the first row, given the `header` found so far.
fn is_row(record: Record, header: Option<&Header>, request: &TableRequest) -> bool {
    match header {
        // With names from the scene, any line with a number or a NaN is a row: skipping it as a title might lose data.
        None if !request.header.is_empty() => {
            let is_numeric = |field: &&str| is_number(field) || field.parse::<f64>().is_ok();
            Separator::ALL.iter().any(|separator| separator.fields(record.text).iter().any(is_numeric))
        }
        Some(header) => Separator::richest(record.text).1 >= header.picks.len().min(2),
        None => bare_separator(record).is_some(),
    }
}

/// The separator under which a line is two or more numbers and nothing else.
fn bare_separator(row: Record) -> Option<Separator> {
    Separator::ALL.into_iter().find(|separator| {
        let fields = separator.fields(row.text);
        fields.len() >= 2 && fields.into_iter().all(is_number)
    })
}

/// The reading of the header that suits the first row, and the rows' separator. None if it was only a remark.
fn fit<'a>(mut headers: Vec<Header<'a>>, row: Record) -> Option<(Header<'a>, Separator)> {
    let is_remark = |header: &Header| {
        let is_partial = header.coordinates() < 3 && header.picks.len() < header.names.len();
        header.record.is_comment && header.separator == Separator::Spaces && is_partial
    };
    headers.retain(|header| !is_remark(header));
    for header in &headers {
        if let Some(separator) = header.separator_of(row) {
            return Some((header.clone(), separator));
        }
    }
    let mut header = headers.into_iter().next()?;
    // A sentence such as `columns are z y x` gives their order.
    if let Some(separator) = bare_separator(row).filter(|_| header.separator == Separator::Spaces)
        && separator.count_numbers(row.text) == header.picks.len()
        && header.coordinates() == 3
    {
        header.names = header.picks.iter().map(|pick| header.names[pick.field].clone()).collect();
        header.picks.iter_mut().enumerate().for_each(|(field, pick)| pick.field = field);
        return Some((header, separator));
    }
    let separator = header.separator;
    Some((header, separator))
}

/// The layout that `header` gives. Between it and the first `row`, only comments and a row of units may stand.
fn under_header(
    mut header: Header,
    separator: Separator,
    above: &[Record],
    row: Record,
    request: &TableRequest,
) -> Result<TableLayout> {
    let line = header.record.line;
    for &record in above.iter().filter(|record| record.line > line) {
        if !header.take_units(record, request) && !record.is_comment {
            return Err(Error::input(format!(
                "this line is under the header in line {line}, but is not a row of numbers or of units"
            ))
            .help("correct it, or start it with # to make it a comment")
            .at(line_place(request.path, record.line, record.text)));
        }
    }
    let (units, warnings) = (header.units(request)?, header.warnings(&separator.fields(row.text), request));
    Ok(TableLayout { separator, width: header.names.len(), picks: header.picks, units, warnings, mismatch: None })
}

/// The layout that the request's own `header` gives.
fn as_named(row: Record, request: &TableRequest) -> Result<TableLayout> {
    let header = Header::of_names(row, Separator::Spaces, request.header.into(), request);
    // If only a value is wrong, reading the row will say which.
    let has_width = |separator: &Separator| separator.fields(row.text).len() == header.names.len();
    let (cause, remedy) = match header.separator_of(row).or(Separator::ALL.into_iter().find(has_width)) {
        _ if header.coordinates() == 0 => ("`header` names none of x, y and z".into(), generic_naming(request)),
        Some(separator) => return under_header(header, separator, &[], row, request),
        None => (
            format!("this line is not a row of the {} fields that `header` names", header.names.len()),
            "give `header` a name for each field, with \"\" for those not to read; start a title with #".into(),
        ),
    };
    Err(Error::input(cause).help(remedy).at(line_place(request.path, row.line, row.text)))
}

/// The layout of a table with no header, whose two or three numbers a row are x, y and z.
fn bare(row: Record, above: &[Record], request: &TableRequest) -> Result<TableLayout> {
    let unnamed = || no_header(&[above, &[row]].concat(), request).unwrap_or_else(|| no_rows(request));
    let separator = bare_separator(row).filter(|_| request.renamed.is_empty()).ok_or_else(unnamed)?;
    let width = separator.count_numbers(row.text);
    for record in above.iter().filter(|record| !record.is_comment) {
        let words = separator.fields(record.text).into_iter().filter(|field| !field.is_empty()).count();
        let numbers = separator.count_numbers(record.text);
        if numbers > 0 && (2 * numbers > words || separator.fields(record.text).len() == width) {
            return Err(Error::input(format!(
                "this line may be a title or a faulty row; the rows below have {width} numbers"
            ))
            .help("correct it, or start it with # to make it a comment")
            .at(line_place(request.path, record.line, record.text)));
        }
        if words == width {
            return Err(unknown_names(*record, request));
        }
    }
    if width > 3 {
        let names: Vec<&str> = request.columns.iter().map(|column| column.name).collect();
        return Err(Error::input(format!("there are {width} numbers in a row, and no header says what they are"))
            .help(format!(
                "{}, or add a line of names such as {}; with decimal commas, part the columns by semicolons",
                generic_naming(request),
                names.join(", ")
            ))
            .at(line_place(request.path, row.line, row.text)));
    }
    let picks = (0..width).map(|axis| FoundColumn { column: axis, field: axis, unit: None }).collect();
    Ok(TableLayout { separator, width, picks, units: vec![Unit::SI; width], warnings: Vec::new(), mismatch: None })
}

/// The error for `records` in which no header was found. It points at the line above the first numbers, if any.
fn no_header(records: &[Record], request: &TableRequest) -> Option<Error> {
    let first = records.iter().position(|record| !record.is_comment && Separator::richest(record.text).1 >= 2)?;
    Some(unknown_names(records[first.saturating_sub(1)], request))
}

fn unknown_names(record: Record, request: &TableRequest) -> Error {
    let naming = generic_naming(request);
    let error = match request.renamed.first() {
        Some((_, theirs)) => Error::input(format!("no header names the column `{theirs}`"))
            .help(format!("spell each name in `columns` as the file's header does; if it has no header, {naming}")),
        None => Error::input("no header names the columns x, y and z").help(format!(
            "if the file has no header, {naming}; if it has one, give its names for them, as in \
             columns = {{ x = \"East\", y = \"North\", z = \"Up\" }}; if this line is a title, start it with #"
        )),
    };
    error.at(line_place(request.path, record.line, record.text))
}

fn no_rows(request: &TableRequest) -> Error {
    Error::input("the file has no rows of numbers")
        .help("give a header such as x,y,z and then a row for each position")
        .at(Place::file(request.path))
}

fn no_early_row(record: Record, request: &TableRequest) -> Error {
    Error::input(format!("no row of numbers ends within the first {MOST_LINES_ABOVE} lines and the first MiB"))
        .help("check that it is the right file, and shorten what stands above the rows")
        .at(Place::line(request.path, record.line))
}

/// A warning if the `preamble` speaks of a unit of length that no column has.
fn stray_unit(preamble: &str, layout: &TableLayout, request: &TableRequest) -> Option<Warning> {
    const UNITS: [&str; 11] = ["nm", "um", "µm", "μm", "mm", "cm", "km", "ft", "feet", "inches", "wavelengths"];
    let is_unit = |word: &&str| {
        UNITS.contains(word) || ["millimet", "centimet", "kilomet"].iter().any(|start| word.starts_with(start))
    };
    let is_used = |word: &str| {
        layout.picks.iter().any(|pick| pick.unit.as_ref().is_some_and(|unit| unit.eq_ignore_ascii_case(word)))
    };
    preamble.lines().enumerate().find_map(|(index, line)| {
        let line = line.to_lowercase();
        let words: Vec<&str> = line.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        // In `a 70 cm array` the unit is the number's own.
        let is_stray =
            |&at: &usize| is_unit(&words[at]) && !is_used(words[at]) && (at == 0 || !is_number(words[at - 1]));
        let unit = words[(0..words.len()).find(is_stray)?];
        let cause = format!("this line mentions `{unit}`, but the coordinates are read in metres");
        let warning = Warning::new(WarningKind::Input, cause).at(Place::line(request.path, index + 1));
        Some(warning.help("give their unit in a header, as in `x (mm)` or `x (m)`"))
    })
}
