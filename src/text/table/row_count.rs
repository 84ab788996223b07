//! Counts a table's rows without holding it in memory.

use super::layout::MOST_LINES_ABOVE;
use super::records::{Separator, comment, is_blank};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};

/// How many bytes at the start of a line are looked at.
const LINE_START_BYTES: usize = 256;

/// How many bytes at the start of a file are sampled, to estimate the length of its rows.
const SAMPLE_BYTES: u64 = 1 << 16;

/// Whether `file` has more than `most` rows. The count is skipped if the sample suggests fewer than half as many.
pub fn has_too_many_rows(mut file: File, most: usize) -> io::Result<bool> {
    let in_sample = count_rows((&file).take(SAMPLE_BYTES), most)? as u64;
    if in_sample > 0 && 2 * in_sample * file.metadata()?.len().div_ceil(SAMPLE_BYTES) < most as u64 {
        return Ok(false);
    }
    file.rewind()?;
    Ok(count_rows(file, most)? > most)
}

/// The rows in `file`, counted until there are more than `most`. A quoted line break counts as a row.
pub fn count_rows(file: impl Read, most: usize) -> io::Result<usize> {
    let mut file = BufReader::with_capacity(1 << 16, file);
    let (mut rows, mut lines) = (0, 0);
    let mut started = Vec::new();
    loop {
        let chunk = file.fill_buf()?;
        let mut from = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', chunk) {
            let mut line = &chunk[from..end];
            if !started.is_empty() {
                started.extend(line.iter().take(LINE_START_BYTES));
                line = &started;
            }
            // Looking for the first row is slow, and a file that has none by then will be refused anyway.
            rows += usize::from(is_row(line, rows == 0 && lines < 2 * MOST_LINES_ABOVE));
            lines += 1;
            started.clear();
            from = end + 1;
        }
        started.extend(chunk[from..].iter().take(LINE_START_BYTES.saturating_sub(started.len())));
        let length = chunk.len();
        if length == 0 || rows > most {
            return Ok(rows + usize::from(is_row(&started, rows == 0)));
        }
        file.consume(length);
    }
}

/// Whether a line is a row of the table. Only ASCII bytes decide, so that any encoding will do. The first row is the
/// first line with two numbers.
fn is_row(line: &[u8], is_first: bool) -> bool {
    let ascii = || line.iter().filter(|byte| (1..128).contains(*byte)).map(|&byte| char::from(byte));
    match ascii().find(|c| !" \t\"-+.".contains(*c)) {
        None => false,
        Some(first) if first.is_ascii_alphanumeric() && !is_first => true,
        Some(_) => {
            let text: String = ascii().take(LINE_START_BYTES).collect();
            comment(&text).is_none() && !is_blank(&text) && (!is_first || Separator::richest(&text).1 >= 2)
        }
    }
}
