//! Conditional compilation for WGSL, which has none of its own.
//!
//! `#if A && !B`, `#else` and `#endif` each stand alone on a line, and may nest. A driver would drop a constant `if`
//! too, but only after inlining all that the branch calls, which takes far longer.

/// The lines of `source` that are compiled with these `switches`. The error names the line of a wrong directive.
pub fn preprocess<'a>(source: &'a str, switches: &[(&str, bool)]) -> Result<Vec<&'a str>, String> {
    // For each open `#if`: whether its current branch is compiled, and whether that is the `#else` branch.
    let mut branches: Vec<(bool, bool)> = Vec::new();
    let mut kept = Vec::new();
    for (line, number) in source.lines().zip(1..) {
        let wrong = |cause: &str| format!("line {number}: {cause}: {line}");
        match (line.trim(), branches.last_mut()) {
            ("#else", Some((is_compiled, is_else @ false))) => (*is_compiled, *is_else) = (!*is_compiled, true),
            ("#endif", Some(_)) => drop(branches.pop()),
            (directive, _) if directive.starts_with('#') => {
                let condition = directive.strip_prefix("#if ").ok_or_else(|| wrong("unexpected directive"))?;
                branches.push((evaluate(condition, switches).ok_or_else(|| wrong("unknown switch"))?, false));
            }
            _ => kept.extend(branches.iter().all(|branch| branch.0).then_some(line)),
        }
    }
    if branches.is_empty() { Ok(kept) } else { Err("an #if has no #endif".into()) }
}

fn evaluate(condition: &str, switches: &[(&str, bool)]) -> Option<bool> {
    condition.split("&&").map(str::trim).try_fold(true, |all, term| {
        let (name, wanted) = term.strip_prefix('!').map_or((term, true), |name| (name, false));
        Some(all & (switches.iter().find(|switch| switch.0 == name)?.1 == wanted))
    })
}

#[cfg(test)]
mod tests {
    /// Semicolons stand for line ends.
    fn compiled(source: &str) -> Result<String, String> {
        super::preprocess(&source.replace(';', "\n"), &[("ON", true), ("OFF", false)]).map(|lines| lines.join(";"))
    }

    #[test]
    fn only_directives_decide_what_is_kept() {
        for (source, want) in [
            ("a;#if OFF;b;#else;c;#endif;d", "a;c;d"),
            ("#if ON && !OFF;a;  #if OFF && ON;b;  #endif;#else;c;#endif", "a"),
            ("#if OFF;#if ON;a;#else;b;#endif;#endif", ""),
            ("if OFF { a } else { b };#if OFF;// {;#endif;}", "if OFF { a } else { b };}"),
        ] {
            assert_eq!(compiled(source).as_deref(), Ok(want), "{source}");
        }
    }

    #[test]
    fn a_wrong_directive_is_refused_even_in_a_branch_that_is_left_out() {
        for (source, cause) in [
            ("#if OFF;#if OF;#endif;#endif", "line 2: unknown switch"),
            ("#if OFF && TYPO;#endif", "line 1: unknown switch"),
            ("#if ON || OFF;#endif", "line 1: unknown switch"),
            ("#ifdef ON;#endif", "line 1: unexpected directive"),
            ("a;#endif", "line 2: unexpected directive"),
            ("#if ON;#else;#else;#endif", "line 3: unexpected directive"),
            ("#if ON;a", "no #endif"),
        ] {
            assert!(compiled(source).unwrap_err().contains(cause), "{source}");
        }
    }
}
