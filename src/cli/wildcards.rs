//! Expands wildcards such as `*.toml` on Windows, whose shells leave that to the program.

use std::path::{Path, PathBuf};

pub fn expand_on_windows(paths: &[PathBuf]) -> Vec<PathBuf> {
    if cfg!(windows) { paths.iter().flat_map(|path| expand(path)).collect() } else { paths.into() }
}

/// The files that `path` matches, or `path` itself if there are none. They are in alphabetical order, since every shard
/// of a batch must see the same order.
fn expand(path: &Path) -> Vec<PathBuf> {
    // On Windows a bracket is an ordinary character, so it is escaped for `glob`.
    let pattern = path.to_str().filter(|text| text.contains(['*', '?'])).map(|text| text.replace('[', "[[]"));
    let options = glob::MatchOptions { case_sensitive: false, require_literal_leading_dot: true, ..Default::default() };
    let matches = pattern.and_then(|pattern| glob::glob_with(&pattern, options).ok()).into_iter().flatten().flatten();
    Some(Vec::from_iter(matches)).filter(|matches| !matches.is_empty()).unwrap_or_else(|| vec![path.into()])
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_pattern_gives_its_matches_in_order_or_else_itself() {
        let folder = tempfile::tempdir().unwrap();
        let paths = |names: &[&str]| Vec::from_iter(names.iter().map(|name| folder.path().join(name)));
        for path in paths(&["b.nec", "a.NEC", "c[1].nec", "c1.nec", ".hidden.nec", "a.toml"]) {
            std::fs::write(path, "").unwrap();
        }
        let cases: [(&str, &[&str]); 5] = [
            ("*.nec", &["a.NEC", "b.nec", "c1.nec", "c[1].nec"]),
            ("?.toml", &["a.toml"]),
            ("c[1].*", &["c[1].nec"]),
            ("c[1].nec", &["c[1].nec"]),
            ("*.out", &["*.out"]),
        ];
        for (pattern, names) in cases {
            assert_eq!(super::expand(&folder.path().join(pattern)), paths(names));
        }
    }
}
