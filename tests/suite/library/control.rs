//! Progress and cancelling.

use super::{FREQUENCY, solver, square};
use crate::support::Folder;
use hertzian::*;
use std::sync::{Arc, Mutex};

type Work<'a> = &'a dyn Fn(&Solver) -> Result<()>;

#[test]
fn all_long_work_can_be_watched_and_cancelled_without_harm_to_other_work() {
    let (solution, grid) = (Antenna::new(Element::dipole(0.01)).excite(FREQUENCY).unwrap(), square(2048));
    let (quantities, folder) = (["E".parse().unwrap()], Folder::new());
    let side = "{ from = -1, to = 1, points = 2048 }";
    let text = format!(
        "wavelength = 1\n[[dipole]]\n[grid]\nx = {side}\ny = 0.1\nz = {side}\n[[data]]\nfile = 'f.npy'\nquantities = ['E']"
    );
    let outputs = Outputs::new().grid(grid.clone()).data("g.npy", &quantities);
    let kinds: [Work<'_>; 5] = [
        &|solver| solution.fields(solver, &grid, &quantities).map(drop),
        &|solver| solution.stream(solver, &grid, &quantities, |_| Ok(())).map(drop),
        &|solver| solution.heatmap(solver, &grid, &Heatmap::new(quantities[0]).bare(true)).map(drop),
        &|solver| Scene::parse(&text)?.write(solver, folder.root()).map(drop),
        &|solver| solution.write(solver, folder.root(), &outputs).map(drop),
    ];
    for (solver, work) in
        [Backend::Cpu, Backend::Gpu].map(solver).iter().flat_map(|solver| kinds.map(|work| (solver, work)))
    {
        let cancel = Cancel::default();
        let cancelled = solver.with_cancel(&cancel).with_progress(move |_| cancel.cancel());
        assert_eq!(work(&cancelled).unwrap_err().kind(), ErrorKind::Interrupted);

        let heard = Arc::new(Mutex::new(Vec::new()));
        let log = heard.clone();
        work(&solver.with_progress(move |progress| log.lock().unwrap().push([progress.done, progress.total]))).unwrap();
        let heard = heard.lock().unwrap();
        assert!(heard.len() >= 16 && heard.is_sorted() && heard.last() == Some(&[2048 * 2048; 2]), "{heard:?}");
    }
}

#[test]
fn a_solve_can_be_watched_and_cancelled() {
    let wire = Conductor::new([0.0, 0.0, -10.0], [0.0, 0.0, 10.0], 1e-3).segments(801);
    let (antenna, solver) = (Antenna::new(wire).with(Port::at([0.0; 3])), solver(Backend::Cpu));
    let heard = Arc::new(Mutex::new(Vec::new()));
    let log = heard.clone();
    let watched = solver.with_progress(move |now| log.lock().unwrap().push([now.done, now.total]));
    antenna.excite_on(&watched, FREQUENCY).unwrap();
    let heard = heard.lock().unwrap();
    let [done, total] = heard[heard.len() - 2];
    assert!(
        heard.len() >= 30 && heard.is_sorted() && 10 * done > 7 * total && heard.last() == Some(&[total; 2]),
        "{heard:?}"
    );

    // Cancel while the matrix is filled, and while it is factored.
    for tenths in [1, 6] {
        let cancel = Cancel::default();
        let stopping = solver.with_cancel(&cancel).with_progress(move |now| {
            if 10 * now.done > tenths * total {
                cancel.cancel();
            }
        });
        assert_eq!(antenna.excite_on(&stopping, FREQUENCY).unwrap_err().kind(), ErrorKind::Interrupted);
    }
}

#[test]
fn the_far_field_and_a_band_can_be_cancelled() {
    let wire = Conductor::new([0.0, 0.0, -0.25], [0.0, 0.0, 0.25], 1e-3);
    let (antenna, cancel) = (Antenna::new(wire).with(Port::at([0.0; 3])), Cancel::default());
    let (solved, given) = (antenna.excite(FREQUENCY).unwrap(), Antenna::new(Element::dipole(0.01)));
    let solver = &solver(Backend::Cpu).with_cancel(&cancel);
    let outcomes = || {
        [
            solved.radiation_on(solver).map(drop),
            solved.complex_power_on(solver, 2.0).map(drop),
            solved.directivity_on(solver, &[[90.0, 0.0]]).map(drop),
            solved.pattern(solver, &Pattern::default()).map(drop),
            given.clone().power(1).excite_on(solver, FREQUENCY).map(drop),
            antenna.impedance_on(solver, &[FREQUENCY]).map(drop),
        ]
        .map(|outcome| outcome.err().map(|error| error.kind()))
    };
    assert_eq!(outcomes(), [None; 6]);
    cancel.cancel();
    assert_eq!(outcomes(), [Some(ErrorKind::Interrupted); 6]);
}

/// A check at compile time: programs rely on these auto traits, which a new private field could take away.
const _: () = {
    const fn can_cross_threads_and_unwinding<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    can_cross_threads_and_unwinding::<(Antenna, Solution, Model, Grid, Solver, Field, Scene, SceneFile, Written, Error)>(
    );
    can_cross_threads_and_unwinding::<(Frame, Outputs, Encoded, Warning)>();
};
