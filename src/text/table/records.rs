//! Splits a table into records, and a record into fields, with CSV's quoting.

use crate::text::number::is_number;

/// A line that is not blank. A quoted field may carry it over several lines of the file.
#[derive(Clone, Copy, Debug)]
pub struct Record<'a> {
    /// The line on which the record starts, counted from 1.
    pub line: usize,
    /// The text, without any comment mark before it or any comment after it.
    pub text: &'a str,
    pub is_comment: bool,
}

/// An iterator over the records of a text.
#[derive(Clone)]
pub struct Records<'a> {
    pub rest: &'a str,
    lines_read: usize,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, lines_read: 0 }
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Record<'a>;

    fn next(&mut self) -> Option<Record<'a>> {
        while !self.rest.is_empty() {
            let line = self.lines_read + 1;
            let first_end = line_end(self.rest, 0);
            let comment = comment(&self.rest[..first_end]);
            let (text, end) = comment.map_or_else(|| row(self.rest, first_end), |text| (text, first_end));
            self.lines_read += 1 + if end > first_end { text.matches('\n').count() } else { 0 };
            self.rest = self.rest.get(end + 1..).unwrap_or("");
            if !is_blank(text) {
                return Some(Record { line, text, is_comment: comment.is_some() });
            }
        }
        None
    }
}

fn line_end(text: &str, from: usize) -> usize {
    memchr::memchr(b'\n', &text.as_bytes()[from..]).map_or(text.len(), |at| from + at)
}

/// The text of a line that is a comment. What a spreadsheet writes for a failed formula, such as `#N/A`, is no comment.
pub fn comment(line: &str) -> Option<&str> {
    const FAILURES: [&str; 7] = ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"];
    let line = line.trim_start_matches(' ');
    let words = line.strip_prefix("//").or(line.strip_prefix("```")).or_else(|| line.strip_prefix(['#', '%', '!']))?;
    (!FAILURES.iter().any(|failure| line.starts_with(failure))).then(|| words.trim_start_matches('#'))
}

/// Whether a line holds only separators, or is a rule drawn under a header.
pub fn is_blank(line: &str) -> bool {
    let only = |marks: &str| line.chars().all(|c| !c.is_alphanumeric() && (c.is_whitespace() || marks.contains(c)));
    only(",;|\"") || (only(",;|+-=:") && (line.contains("--") || line.contains("==")))
}

/// The row that starts `text`, whose first line stops at `end`, and where its last line stops.
fn row(text: &str, mut end: usize) -> (&str, usize) {
    let bytes = text.as_bytes();
    let mut from = 0;
    while let Some(at) = memchr::memchr2(b'"', b'#', &bytes[from..end]).map(|at| from + at) {
        let before = if at == 0 { b',' } else { bytes[at - 1] };
        from = at + 1;
        if bytes[at] == b'#' {
            if matches!(before, b' ' | b'\t') && bytes.get(from) == Some(&b' ') {
                return (&text[..at], end);
            }
        } else if let Some(length) = b",;|\t ".contains(&before).then(|| quoted_length(&bytes[at..])).flatten() {
            from = at + length;
            end = if from > end { line_end(text, from) } else { end };
        }
    }
    (&text[..end], end)
}

/// The length, with its quotes, of the quoted field that starts `bytes`. None if it is not properly closed.
fn quoted_length(bytes: &[u8]) -> Option<usize> {
    const LONGEST: usize = 4096;
    let mut length = 1;
    loop {
        length += memchr::memchr(b'"', bytes.get(length..bytes.len().min(LONGEST))?)? + 1;
        match bytes.get(length) {
            Some(b'"') => length += 1,
            Some(b',' | b';' | b'|' | b'\t' | b' ' | b'\n') | None => return Some(length),
            Some(_) => return None,
        }
    }
}

/// Where `text` first has one of two ASCII `marks`. It tests eight bytes at once in a `u64`, since a field is too short
/// for `memchr` to be quicker.
#[inline]
fn find(text: &str, marks: [u8; 2]) -> Option<usize> {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let (words, rest) = text.as_bytes().as_chunks::<8>();
    for (number, &word) in words.iter().enumerate() {
        // Only a byte that is 0 borrows when 1 is subtracted, so the lowest top bit that appears is exact.
        let [first, second] = marks.map(|mark| u64::from_le_bytes(word) ^ (ONES * u64::from(mark)));
        let found = (first.wrapping_sub(ONES) & !first | second.wrapping_sub(ONES) & !second) & (ONES << 7);
        if found != 0 {
            return Some(8 * number + found.trailing_zeros() as usize / 8);
        }
    }
    rest.iter().position(|byte| marks.contains(byte)).map(|at| 8 * words.len() + at)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    Mark(char),
    /// Any run of white space.
    Spaces,
    /// A tab or two spaces, so that a field may hold single spaces.
    Gaps,
}

/// Past this many fields, the rest of a line is not looked at.
const MOST_FIELDS: usize = 16_384;

impl Separator {
    /// A comma comes late, since it may be a decimal mark.
    pub const ALL: [Self; 6] =
        [Self::Mark(';'), Self::Mark('\t'), Self::Spaces, Self::Gaps, Self::Mark(','), Self::Mark('|')];

    pub fn fields(self, text: &str) -> Vec<&str> {
        let mut fields = Vec::new();
        self.split(text, &mut fields);
        fields
    }

    /// Fills `fields`, trimmed and without quotes. Empty ones at the end are left out.
    pub fn split<'a>(self, text: &'a str, fields: &mut Vec<&'a str>) {
        fields.clear();
        let mut rest = Some(text);
        while let Some(text) = rest.filter(|_| fields.len() < MOST_FIELDS) {
            let text = text.trim_start_matches(|c: char| c.is_whitespace() && self != Self::Mark(c));
            let quoted = if text.starts_with('"') { quoted_length(text.as_bytes()).unwrap_or(0) } else { 0 };
            let tail = &text[quoted..];
            let end = match self {
                Self::Mark(mark) => find(tail, [mark as u8; 2]),
                Self::Spaces => find(tail, *b" \t"),
                Self::Gaps => tail.as_bytes().windows(2).position(|pair| pair[0] == b'\t' || pair == b"  "),
            };
            let field = text[..quoted + end.unwrap_or(tail.len())].trim_end();
            fields.push(if quoted > 0 && field.len() == quoted { field[1..quoted - 1].trim() } else { field });
            rest = end.map(|end| &tail[end + 1..]);
        }
        while fields.last() == Some(&"") {
            fields.pop();
        }
    }

    /// Whether `text` has enough separators for `width` fields, counting the empty ones at its end.
    pub fn reaches(self, text: &str, width: usize) -> bool {
        matches!(self, Self::Mark(mark) if text.matches(mark).count() + 1 >= width)
    }

    pub fn count_numbers(self, text: &str) -> usize {
        self.fields(text).into_iter().filter(|field| is_number(field)).count()
    }

    /// The separator that finds the most numbers in `text`, and how many.
    pub fn richest(text: &str) -> (Self, usize) {
        let counts = Self::ALL.map(|separator| (separator, separator.count_numbers(text)));
        counts.into_iter().fold(counts[0], |best, next| if next.1 > best.1 { next } else { best })
    }
}
