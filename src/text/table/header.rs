//! Reads a line as a table's header: the names and units of its columns.

use super::records::{Record, Separator};
use super::{Column, TableRequest};
use crate::message::{Error, Place, Result, Warning, WarningKind};
use crate::text::number::is_number;
use crate::text::units::Unit;
use crate::text::{line_place, shortened};

/// A wanted column, and where the file has it.
#[derive(Clone, Debug)]
pub struct FoundColumn {
    /// An index into the request's columns.
    pub column: usize,
    pub field: usize,
    /// The unit as the header writes it, if it gives one.
    pub unit: Option<String>,
}

/// A line read as a header, under one choice of separator.
#[derive(Clone, Debug)]
pub struct Header<'a> {
    pub record: Record<'a>,
    pub separator: Separator,
    pub names: Vec<String>,
    pub picks: Vec<FoundColumn>,
}

impl<'a> Header<'a> {
    /// The readings of `record` that find the most wanted columns. There are none unless it looks like a header.
    pub fn readings(record: Record<'a>, request: &TableRequest) -> Vec<Self> {
        let mut readings: Vec<Self> = Separator::ALL.map(|separator| Self::read(record, separator, request)).into();
        let most = readings.iter().map(|header| header.picks.len()).max().unwrap_or(0);
        readings.retain(|header| {
            let is_sentence = most == 1 && header.separator == Separator::Spaces && header.names.len() > 1;
            header.picks.len() == most && header.coordinates() > 0 && header.numbers() < most && !is_sentence
        });
        // Tabs that only align the columns leave empty names between them.
        readings.sort_by_key(|header| header.names.iter().skip(1).any(String::is_empty));
        readings
    }

    fn read(record: Record<'a>, separator: Separator, request: &TableRequest) -> Self {
        let fields = separator.fields(record.text);
        let names = match separator {
            Separator::Spaces => with_units_joined(&fields),
            _ => fields.into_iter().map(String::from).collect(),
        };
        Self::of_names(record, separator, names, request)
    }

    /// Finds the wanted columns among `names`.
    pub fn of_names(record: Record<'a>, separator: Separator, names: Vec<String>, request: &TableRequest) -> Self {
        let lowered: Vec<String> = names.iter().map(|name| name.to_lowercase()).collect();
        let mut picks = Vec::new();
        for (column, wanted) in request.columns.iter().enumerate() {
            let renamed = request.renamed.iter().find(|(ours, _)| ours == wanted.name).map(|(_, theirs)| theirs.trim());
            let is_exact = renamed.is_some_and(|theirs| names.iter().any(|name| name == theirs));
            // Looking for a unit is slow, and most words of a title or of a wrong file can be passed over.
            let theirs = renamed.map(str::to_lowercase);
            let spellings = || wanted.aliases.iter().copied().chain([wanted.name]).chain(theirs.as_deref());
            let may_fit = |&(field, _): &(usize, _)| spellings().any(|spelling| lowered[field].starts_with(spelling));
            for (field, name) in names.iter().enumerate().filter(may_fit) {
                let (stem, unit) = stem_and_unit(name, wanted);
                let is = |wanted: &str| [stem, name].iter().any(|name| name.to_lowercase() == wanted.to_lowercase());
                let fits = match renamed {
                    Some(theirs) if is_exact => name == theirs,
                    Some(theirs) => is(theirs),
                    None => {
                        let is_taken = request.renamed.iter().any(|(_, theirs)| is(theirs.trim()));
                        !is_taken && (is(wanted.name) || wanted.aliases.iter().any(|alias| is(alias)))
                    }
                };
                if fits {
                    picks.push(FoundColumn { column, field, unit: unit.map(String::from) });
                }
            }
        }
        picks.sort_by_key(|pick| pick.field);
        Self { record, separator, names, picks }
    }

    /// How many of x, y and z the header names.
    pub fn coordinates(&self) -> usize {
        (0..3).filter(|&axis| self.picks.iter().any(|pick| pick.column == axis)).count()
    }

    /// The separator under which `row` has a field for each name, and a number for each pick.
    pub fn separator_of(&self, row: Record) -> Option<Separator> {
        [self.separator].into_iter().chain(Separator::ALL).find(|separator| {
            let fields = separator.fields(row.text);
            fields.len() == self.names.len() && self.picks.iter().all(|pick| is_number(fields[pick.field]))
        })
    }

    /// How many of the names are numbers.
    pub fn numbers(&self) -> usize {
        self.names.iter().filter(|name| is_number(name)).count()
    }

    /// Takes the units from `record`, if it is a row of units under the names.
    pub fn take_units(&mut self, record: Record, request: &TableRequest) -> bool {
        let fields = self.separator.fields(record.text);
        let unit = |pick: &FoundColumn| {
            let field = fields.get(pick.field)?.trim_matches(['(', ')', '[', ']']).trim();
            (!matches!(field, "" | "-")).then_some(field)
        };
        let suits = |pick: &FoundColumn| {
            unit(pick).is_none_or(|unit| {
                pick.unit.is_none() && Unit::named(unit, request.columns[pick.column].dimension).is_ok()
            })
        };
        let is_filled = |pick: &FoundColumn| fields.get(pick.field).is_some_and(|field| !field.is_empty());
        let is_aligned = matches!(self.separator, Separator::Mark(_)) || fields.len() == self.names.len();
        let is_units = is_aligned && self.picks.iter().all(suits) && self.picks.iter().any(is_filled);
        for pick in self.picks.iter_mut().filter(|_| is_units) {
            pick.unit = unit(pick).map(String::from).or(pick.unit.take());
        }
        is_units
    }

    /// Each pick's unit. Fails if a column is missing, is there twice, or has a unit that is unknown or in doubt.
    pub fn units(&self, request: &TableRequest) -> Result<Vec<Unit>> {
        let place = || line_place(request.path, self.record.line, self.record.text);
        for (column, wanted) in request.columns.iter().enumerate() {
            let picks: Vec<&FoundColumn> = self.picks.iter().filter(|pick| pick.column == column).collect();
            if let [first, second, ..] = picks[..] {
                let (first, second) = (first.field + 1, second.field + 1);
                return Err(Error::input(format!("columns {first} and {second} both give `{}`", wanted.name))
                    .help("rename one of them, or name the right one in `columns`")
                    .at(place()));
            }
            if let Some((_, theirs)) = request.renamed.iter().find(|(ours, _)| ours == wanted.name && picks.is_empty())
            {
                let names: Vec<String> = self.names.iter().take(40).map(|name| shortened(name, 40)).collect();
                return Err(Error::unknown("column", theirs, names.iter().map(String::as_str)).at(place()));
            }
        }
        let unit = |pick: &FoundColumn| match &pick.unit {
            Some(unit) => Unit::named(unit, request.columns[pick.column].dimension).map_err(|error| error.at(place())),
            None => Ok(Unit::SI),
        };
        let units: Vec<Unit> = self.picks.iter().map(unit).collect::<Result<_>>()?;
        let coordinates = || self.picks.iter().zip(&units).filter(|(pick, _)| pick.column < 3);
        if let Some((bare, _)) = coordinates().find(|(pick, _)| pick.unit.is_none())
            && let Some((marked, _)) = coordinates().find(|&(_, &unit)| unit != Unit::SI)
        {
            let [bare, marked] = [bare, marked].map(|pick| request.columns[pick.column].name);
            return Err(Error::input(format!(
                "`{marked}` has a unit and `{bare}` has none, so it may be meant for both"
            ))
            .help("give each coordinate its unit, as in `x (mm), y (mm), z (m)`")
            .at(place()));
        }
        Ok(units)
    }

    /// Warnings about the columns that are not read but may have been meant to be. `row` is the table's first row.
    pub fn warnings(&self, row: &[&str], request: &TableRequest) -> Vec<Warning> {
        let is_read = |column: usize| self.picks.iter().any(|pick| pick.column == column);
        let is_ignored =
            |&(field, name): &(usize, &String)| !name.is_empty() && self.picks.iter().all(|pick| pick.field != field);
        let unread = || self.names.iter().enumerate().filter(is_ignored);
        let ignored = Vec::from_iter(unread().map(|(_, name)| name));
        let warning =
            |cause: String| Warning::new(WarningKind::Input, cause).at(Place::line(request.path, self.record.line));
        let mut warnings = Vec::new();
        for (_, wanted) in request.columns.iter().enumerate().filter(|&(column, _)| !is_read(column)) {
            let is_coordinate = request.columns[..3].iter().any(|axis| axis.name == wanted.name);
            let alike = ignored.iter().find(|name| resembles(&name.to_lowercase(), wanted));
            if let Some(name) = alike.or(ignored.first().filter(|_| is_coordinate)).map(|name| shortened(name, 40)) {
                let ours = wanted.name;
                warnings.push(
                    warning(format!("there is no column `{ours}`, and `{name}` is not read"))
                        .help(format!("if it should be, add {ours} = \"{name}\" to `columns`")),
                );
            }
        }
        // A list of points has no use for other columns, so only a table of sources gets this warning.
        let numeric = unread().filter(|&(field, _)| row.get(field).is_some_and(|value| is_number(value)));
        let names = Vec::from_iter(numeric.map(|(_, name)| format!("`{}`", shortened(name, 40))));
        // A single unread column is taken for a row's number, if the scene has named columns or more than the position
        // is read.
        let allows_row_numbers = !request.renamed.is_empty() || self.picks.len() > self.coordinates();
        if request.columns.len() > 3 && names.len() > warnings.len().max(allows_row_numbers.into()) {
            warnings.push(
                warning(format!("these columns of numbers are not read: {}", shortened(&names.join(", "), 400)))
                    .help("name those that matter in `columns`, or give `header` with \"\" for each that does not"),
            );
        }
        warnings
    }
}

/// Whether a header's `name`, in lower case, may have been meant as the `wanted` column.
fn resembles(name: &str, wanted: &Column) -> bool {
    let mut words = name.split(|c: char| !c.is_alphanumeric());
    words.any(|word| word == wanted.name || wanted.hints.contains(&word))
        || (wanted.name.len() > 3
            && name.len() < 20
            && strsim::osa_distance(name, wanted.name) == 1
            && !name.contains('_'))
        || (wanted.name.contains('_') && name.replace([' ', '.', '-'], "_").starts_with(wanted.name))
}

/// A header's name and its unit. In brackets anything is a unit; elsewhere only one that suits the column.
fn stem_and_unit<'a>(name: &'a str, column: &Column) -> (&'a str, Option<&'a str>) {
    if let Some((stem, unit)) = name.strip_suffix([')', ']']).and_then(|open| open.split_once(['(', '['])) {
        let unit = unit.trim().trim_start_matches("in ");
        return (stem.trim_end_matches([' ', '_']), (!matches!(unit, "" | "-")).then_some(unit));
    }
    let splits = name.match_indices(['_', ' ', '/', ',']).take(8).map(|(at, _)| (&name[..at], &name[at + 1..]));
    let mut splits = splits.map(|(stem, unit)| (stem, unit.trim_start_matches([' ', '/']).trim_start_matches("in ")));
    let found = splits.find(|(_, unit)| !unit.is_empty() && Unit::named(unit, column.dimension).is_ok());
    found.map_or((name, None), |(stem, unit)| (stem, Some(unit)))
}

/// Words as names, with `(mm)`, `[A m]`, `/ mm` or `in mm` joined to the name before.
fn with_units_joined(words: &[&str]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    let mut is_open = false;
    for &word in words {
        let is_link = matches!(word, "/" | "in");
        match names.last_mut().filter(|_| is_open || is_link || word.starts_with(['(', '[', '/'])) {
            Some(name) => name.extend([" ", word]),
            None => names.push(word.into()),
        }
        is_open = is_link || (word.contains(['(', '[']) && !word.contains([')', ']']));
    }
    names
}
