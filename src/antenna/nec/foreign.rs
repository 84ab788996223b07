//! Recognises the model files of EZNEC, MMANA and NEC-5, so that they are refused by name.

use crate::message::{Error, Result};
use std::path::Path;

const FROM_EZNEC: &str = "in EZNEC, choose a NEC-2 engine and save the model as a NEC deck; 4nec2 converts it too";

/// Refuses a file whose name or contents show that it is in another program's format.
pub fn check_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(4096)]);
    let has_line = |is_it: fn(&str) -> bool| start.lines().any(|line| is_it(line.trim()));
    let (program, remedy) = match &*ending {
        "ez" => ("EZNEC", FROM_EZNEC),
        "nec5" | "n5" => return Err(nec5("its name")),
        _ if has_line(|line| line.contains("NUMERICAL ELECTROMAGNETICS") && line.contains("NEC-5")) => {
            return Err(nec5("its heading"));
        }
        _ if ending == "maa" || has_line(|line| line.starts_with("***Wires")) => {
            ("MMANA", "convert it to a NEC deck, as 4nec2 does, or give its wires as [[conductor]] tables in a scene")
        }
        _ => return Ok(()),
    };
    Err(Error::input(format!("this is a model in {program}'s own format, which is not read here")).help(remedy))
}

/// Refuses a comment that marks a deck as NEC-5's. EZNEC says in a comment which engine a deck is for.
pub fn check_comment(comment: &str) -> Result<()> {
    let words = comment.to_uppercase().replace("NEC5", "NEC-5");
    let says_so =
        ["NEC-5 FORMAT", "NEC-5 DECK", "NEC-5 MODEL", "NEC-5 INPUT", "FOR NEC-5"].iter().any(|it| words.contains(it));
    if says_so { Err(nec5("this comment")) } else { Ok(()) }
}

/// The error for a NEC-5 model, which `sign` gave away. NEC-5's cards look like NEC-2's, but put sources and loads at
/// the ends of segments.
pub fn nec5(sign: &str) -> Error {
    Error::input(format!("by {sign} this is a model for NEC-5, whose cards mean something else than NEC-2's"))
        .help("save it for NEC-2 or NEC-4, with sources and loads at the centres of segments")
}
