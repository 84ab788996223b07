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
    let kinds: [Work<'_>; 4] = [
        &|solver| solution.fields(solver, &grid, &quantities).map(drop),
        &|solver| solver.stream(solution.model(), &grid, &quantities, |_| Ok(())).map(drop),
        &|solver| solution.heatmap(solver, &grid, &Heatmap::new(quantities[0]).bare(true)).map(drop),
        &|solver| Scene::parse(&text)?.write(solver, folder.root()).map(drop),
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
    let (antenna, cancel) = (Antenna::new(wire).with(Port::at([0.0; 3])), Cancel::default());
    let heard = Mutex::new(Vec::new());
    antenna.excite_with(FREQUENCY, &cancel, |now| heard.lock().unwrap().push([now.done, now.total])).unwrap();
    let heard = heard.into_inner().unwrap();
    let [done, total] = heard[heard.len() - 2];
    assert!(
        heard.len() >= 30 && heard.is_sorted() && 10 * done > 7 * total && heard.last() == Some(&[total; 2]),
        "{heard:?}"
    );

    // While the matrix is filled, and while it is factored.
    for tenths in [1, 6] {
        let cancel = Cancel::default();
        let stopped = antenna.excite_with(FREQUENCY, &cancel, |now| {
            if 10 * now.done > tenths * total {
                cancel.cancel();
            }
        });
        assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Interrupted);
    }
}

#[test]
fn the_far_field_and_a_band_can_be_cancelled() {
    let wire = Conductor::new([0.0, 0.0, -0.25], [0.0, 0.0, 0.25], 1e-3);
    let (antenna, cancel) = (Antenna::new(wire).with(Port::at([0.0; 3])), Cancel::default());
    let (solved, given) = (antenna.excite(FREQUENCY).unwrap(), Antenna::new(Element::dipole(0.01)));
    let outcomes = || {
        [
            solved.radiation_with(&cancel).map(drop),
            solved.complex_power_with(2.0, &cancel).map(drop),
            solved.directivity(&[[90.0, 0.0]], &cancel).map(drop),
            solved.pattern(&solver(Backend::Cpu).with_cancel(&cancel), &Pattern::default()).map(drop),
            given.clone().power(1).excite_with(FREQUENCY, &cancel, |_| ()).map(drop),
            antenna.impedance(&[FREQUENCY], &cancel, |_| ()).map(drop),
        ]
        .map(|outcome| outcome.err().map(|error| error.kind()))
    };
    assert_eq!(outcomes(), [None; 6]);
    cancel.cancel();
    assert_eq!(outcomes(), [Some(ErrorKind::Interrupted); 6]);
}

/// It is enough that this compiles: programs rely on these traits, which a private field could take away.
const _: () = {
    const fn can_cross_threads_and_unwinding<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    can_cross_threads_and_unwinding::<(Antenna, Solution, Model, Grid, Solver, Field, Scene, SceneFile, Written, Error)>(
    );
};
