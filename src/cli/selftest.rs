//! `hertzian selftest`: runs the library's checks of a GPU's kernels, and prints them.

use super::devices::{describe_with_driver, start};
use super::terminal;
use hertzian::{Backend, Check, Error, ErrorKind, Options, Result, Solver};
use serde_json::json;

const AFTER_HELP: &str = "\
It exits with 3 if a check fails.

Examples:
  hertzian selftest                           the best adapter
  hertzian selftest --adapter 1 --json        another, for a script
  hertzian selftest wires-near above-ground   only these checks";

const WHAT_TO_REPORT: &str = "\
please report this to hertzian's maintainers, with the page that `hertzian bench --report card.md` writes; \
HERTZIAN_DRIVER_MESSAGES=1 shows what the driver prints. Until then, update the driver, or use another --adapter or \
--backend cpu";

/// Check every kernel on a GPU against the f64 reference
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct SelftestCommand {
    /// The checks to run [default: all]
    #[arg(value_name = "CHECK")]
    checks: Vec<String>,
    /// The GPU to test: part of its name, or its number in `hertzian devices` [default: the best]
    #[arg(long, value_name = "TEXT")]
    adapter: Option<String>,
}

impl SelftestCommand {
    pub fn execute(self, json: bool) -> Result<()> {
        let mut options = Options::default();
        (options.backend, options.adapter) = (Backend::Gpu, self.adapter);
        let solver = start(&options)?;
        let checks = Vec::from_iter(self.checks.iter().map(String::as_str));
        let checks = match json {
            true => run(&solver, &checks, |check| terminal::print_json(&json_line(&solver, check))),
            false => run_in_a_table(&solver, &checks),
        }?;
        ensure_passed(&checks)
    }
}

/// Prints each check as it ends, and then how many passed.
pub fn run_in_a_table(solver: &Solver, checks: &[&str]) -> Result<Vec<Check>> {
    let row = |[check, kernel, error, limit, passed]: [&str; 5]| {
        format!("  {check:<25}  {kernel:<15}  {error:>7}  {limit:>5}  {passed}")
    };
    let headings = row(["check", "kernel", "error", "limit", "passed"]);
    let mut heading = Some(format!("{}\n{headings}\n", describe_with_driver(solver)));
    let checks = run(solver, checks, |check| {
        terminal::print(heading.take().unwrap_or_default() + &row(cells(check).each_ref().map(String::as_str)))
    })?;
    terminal::print(summary(&checks)).map(|()| checks)
}

fn run(solver: &Solver, checks: &[&str], mut print: impl FnMut(&Check) -> Result<()>) -> Result<Vec<Check>> {
    let mut printed = Ok(());
    let checks = solver.selftest(checks, |check| printed = printed.clone().and_then(|()| print(check)))?;
    printed.map(|()| checks)
}

/// A check's row of the table: its name, its kernel, its error and limit, and whether it passed.
pub fn cells(Check { check, kernel, error, limit, passed, .. }: &Check) -> [String; 5] {
    let error = error.map_or("-".into(), |error| format!("{error:.1e}"));
    [(*check).into(), (*kernel).into(), error, format!("{limit:e}"), if *passed { "yes" } else { "NO" }.into()]
}

pub fn summary(checks: &[Check]) -> String {
    format!("{} of {} checks passed.", checks.iter().filter(|check| check.passed).count(), checks.len())
}

/// Returns an error that lists the cause of each failed check, if there is any.
pub fn ensure_passed(checks: &[Check]) -> Result<()> {
    let causes = Vec::from_iter(checks.iter().filter_map(|check| check.cause.as_deref()));
    match causes.is_empty() {
        true => Ok(()),
        false => Err(Error::new(ErrorKind::Verification, causes.join("\n       ")).help(WHAT_TO_REPORT)),
    }
}

fn json_line(solver: &Solver, Check { check, kernel, error, limit, passed, cause, .. }: &Check) -> serde_json::Value {
    let adapter = solver.adapter();
    json!({
        "check": check,
        "error": error,
        "limit": limit,
        "passed": passed,
        "kernel": kernel,
        "cause": cause,
        "adapter": adapter.map(|adapter| &adapter.name),
        "api": adapter.map(|adapter| &adapter.api),
        "driver": adapter.map(|adapter| &adapter.driver),
    })
}
