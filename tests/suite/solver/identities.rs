//! Laws that any true field obeys, on every backend, through the library.

use crate::support::{assert_close, backends};
use hertzian::{Axis, Complex64, Dipole, Grid, Medium, Model, Options, Quantity, Solver, Values, Verify};
use std::array::from_fn;
use std::sync::LazyLock;

type Point = [f64; 3];
type Phasor = [Complex64; 3];

const J: Complex64 = Complex64::I;

/// Unverified, since the reference is on trial too.
static SOLVERS: LazyLock<Vec<Solver>> = LazyLock::new(|| {
    Vec::from_iter(backends().map(|backend| {
        let mut options = Options::default();
        (options.backend, options.verify) = (backend, Verify::Off);
        Solver::new(&options).unwrap_or_else(|error| panic!("{error}"))
    }))
});

fn media() -> [Medium; 2] {
    [Medium::vacuum(3e8).unwrap(), Medium::new(1e8, 4.0, 2.0, 0.01).unwrap()]
}

fn moment(seed: f64) -> Phasor {
    from_fn(|a| Complex64::from_polar(1.0 + (seed * (a + 1) as f64).sin(), 2.0 * seed + 1.7 * a as f64))
}

fn current_and_loop() -> Vec<Dipole> {
    vec![
        Dipole::electric([0.1, -0.2, 0.05], moment(1.0)),
        Dipole::magnetic([-0.15, 0.1, 0.2], moment(2.0).map(|m| 0.2 * m)),
    ]
}

/// E and H on a cube of 5³ points, `step` apart: enough for the fast backends to use their f32 kernels.
fn cube(solver: &Solver, model: &Model, centre: Point, step: f64) -> impl Fn([isize; 3]) -> [Phasor; 2] + use<> {
    let [x, y, z] = centre.map(|x| Axis::new(x - 2.0 * step, x + 2.0 * step, 5).unwrap());
    let quantities: [Quantity; 6] = ["E_x", "E_y", "E_z", "H_x", "H_y", "H_z"].map(|name| name.parse().unwrap());
    let field = solver.evaluate(model, &Grid::cartesian(x, y, z), &quantities).unwrap();
    move |[i, j, k]| {
        let value = |quantity| {
            let Values::Complex(values) = field.values(quantity) else { panic!("components are complex") };
            let value = values[(62 + 25 * i + 5 * j + k) as usize];
            Complex64::new(value.re.into(), value.im.into())
        };
        [0, 3].map(|first| from_fn(|a| value(first + a)))
    }
}

fn at(solver: &Solver, medium: Medium, dipoles: Vec<Dipole>, point: Point) -> [Phasor; 2] {
    cube(solver, &Model::new(medium, dipoles).unwrap(), point, 0.01)([0; 3])
}

fn dot(a: Phasor, b: Phasor) -> Complex64 {
    (0..3).map(|i| a[i] * b[i]).sum()
}

#[track_caller]
fn assert_same_vector(got: Phasor, want: Phasor, tolerance: f64) {
    let size = |v: Phasor| v.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt();
    assert!(size(from_fn(|a| got[a] - want[a])) <= tolerance * size(want), "got {got:?}, want {want:?}");
}

#[test]
fn the_curl_of_each_field_is_the_change_of_the_other() {
    const STEP: f64 = 0.01;
    for (solver, medium) in SOLVERS.iter().flat_map(|solver| media().map(|medium| (solver, medium))) {
        // Near enough for the static term to count, and far enough for radiation to lead.
        for centre in [[0.3, 0.1, -0.1], [-1.1, 0.9, 1.3]] {
            let fields = cube(solver, &Model::new(medium, current_and_loop()).unwrap(), centre, STEP);
            let slope = |vector: usize, component: usize, axis: usize| {
                let value = |steps| fields(from_fn(|a| if a == axis { steps } else { 0 }))[vector][component];
                (8.0 * (value(1) - value(-1)) - value(2) + value(-2)) / (12.0 * STEP)
            };
            let curl = |v| from_fn(|a| slope(v, (a + 2) % 3, (a + 1) % 3) - slope(v, (a + 1) % 3, (a + 2) % 3));
            let ([e, h], k, eta) = (fields([0; 3]), medium.wavenumber(), medium.impedance());
            assert_same_vector(curl(0), h.map(|h| -J * k * eta * h), 3e-4);
            assert_same_vector(curl(1), e.map(|e| J * k / eta * e), 3e-4);
        }
    }
}

#[test]
fn sources_and_receivers_can_change_places() {
    let (here, there, first, second) = ([0.1, 0.2, -0.1], [0.5, -0.1, 0.3], moment(3.0), moment(4.0));
    for (solver, medium) in SOLVERS.iter().flat_map(|solver| media().map(|medium| (solver, medium))) {
        let [e_there, h_there] = at(solver, medium, vec![Dipole::electric(here, first)], there);
        let [e_here, _] = at(solver, medium, vec![Dipole::electric(there, second)], here);
        assert_close(dot(e_there, second), dot(e_here, first), 3e-5);

        // A loop is a magnetic current of jωμ times its moment.
        let [e_of_loop, _] = at(solver, medium, vec![Dipole::magnetic(there, second)], here);
        assert_close(dot(e_of_loop, first), -J * medium.wavenumber() * medium.impedance() * dot(h_there, second), 3e-5);
    }
}

#[test]
fn turning_the_sources_turns_the_field() {
    const TURN: [Point; 3] = [[0.36, 0.48, -0.8], [-0.8, 0.6, 0.0], [0.48, 0.64, 0.6]];
    let turn = |v: Phasor| TURN.map(|row| dot(row.map(Complex64::from), v));
    let turn_point = |point: Point| turn(point.map(Complex64::from)).map(|x| x.re);
    let [current, small_loop] = current_and_loop()[..] else { unreachable!() };
    let turned = vec![
        Dipole::electric(turn_point(current.position()), turn(current.moment())),
        Dipole::magnetic(turn_point(small_loop.position()), turn(small_loop.moment())),
    ];
    let point = [0.4, 0.7, -0.3];
    for solver in SOLVERS.iter() {
        let before = at(solver, media()[0], current_and_loop(), point);
        let after = at(solver, media()[0], turned.clone(), turn_point(point));
        (0..2).for_each(|vector| assert_same_vector(after[vector], turn(before[vector]), 2e-5));
    }
}

#[test]
fn fields_add_and_scale() {
    let (point, factor, medium) = ([0.6, -0.3, 0.2], Complex64::new(-0.7, 2.0), media()[1]);
    let [current, small_loop] = current_and_loop()[..] else { unreachable!() };
    let stronger = Dipole::electric(current.position(), current.moment().map(|m| factor * m));
    for solver in SOLVERS.iter() {
        let [first, second, both] = [vec![current], vec![small_loop], vec![small_loop, stronger]]
            .map(|dipoles| at(solver, medium, dipoles, point));
        (0..2).for_each(|v| assert_same_vector(both[v], from_fn(|a| factor * first[v][a] + second[v][a]), 2e-5));
    }
}
