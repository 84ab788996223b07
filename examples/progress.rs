//! Watches a long evaluation, and cancels it half way: `cargo run --release --example progress`.

use hertzian::{Antenna, Axis, Cancel, Element, Grid, Options, Solver};

fn main() -> hertzian::Result<()> {
    let solution = Antenna::new(Element::dipole(0.01)).excite(300e6)?;
    let side = Axis::new(1.0, 9.0, 128)?;

    // Any thread that holds a clone of the token can cancel.
    let cancel = Cancel::default();
    let solver = Solver::new(&Options::default())?.with_cancel(&cancel).with_progress(move |progress| {
        println!("{} of {} points", progress.done, progress.total);
        if 2 * progress.done >= progress.total {
            cancel.cancel();
        }
    });
    let outcome = solution.stream(&solver, &Grid::cartesian(side, side, side), &["E".parse()?], |_tile| Ok(()));
    println!("{:?}", outcome.map(|report| report.points).map_err(|error| error.kind()));
    Ok(())
}
