//! The fast backends against the reference. Each test prints its worst errors.

mod contract;
mod fast_methods;
mod ground;
mod interpolation;
mod prepared;
mod quantities;
mod tiles;
mod wires;

use crate::fields::{Backend, Field, Method, Options, Report, Solver, Values, Verify};
use crate::grid::{Axis, Grid, Layout, Region};
use crate::physics::vector::{Real3, direction, norm};
use crate::physics::{Dipole, Fields, Medium, Model, Quantity, SPEED_OF_LIGHT};
use fastrand::Rng;
use num_complex::Complex64;
use rayon::prelude::*;
use std::array::from_fn;
use std::sync::LazyLock;

const CONTRACT: f64 = 1e-5;

/// The adapters to test, by API or name. `HERTZIAN_TEST_ADAPTERS` may list others, with commas, or none.
static ADAPTERS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let usual = if cfg!(target_os = "linux") { "Vulkan,GL" } else { "0" };
    let list = std::env::var("HERTZIAN_TEST_ADAPTERS").unwrap_or(usual.into());
    list.split_terminator(',').map(String::from).collect()
});

/// Every way of computing a field quickly. Each solver's own verification is off, so that these tests stand alone.
static SOLVERS: LazyLock<Vec<(String, Solver)>> = LazyLock::new(|| {
    let mut solvers = vec![("cpu".into(), solver(Backend::Cpu, |_| ()))];
    if cfg!(target_arch = "x86_64") {
        let mut narrow = solver(Backend::Cpu, |_| ());
        narrow.cpu.level = fearless_simd::Level::baseline();
        solvers.push(("cpu, baseline SIMD".into(), narrow));
    }
    for (number, name) in ADAPTERS.iter().enumerate() {
        solvers.push((name.clone(), solver(Backend::Gpu, |options| options.adapter = Some(name.clone()))));
        if number == 0 {
            solvers.push((format!("{name}, as hardware"), solver(Backend::Gpu, |options| options.as_hardware = true)));
        }
    }
    solvers
});

fn fast_backends() -> impl Iterator<Item = Backend> {
    [Backend::Cpu].into_iter().chain(ADAPTERS.first().map(|_| Backend::Gpu))
}

fn solver(backend: Backend, adjust: impl FnOnce(&mut Options)) -> Solver {
    let mut options = Options { backend, method: Method::Auto, verify: Verify::Off, ..Options::default() };
    options.adapter = ADAPTERS.first().filter(|_| backend == Backend::Gpu).cloned();
    adjust(&mut options);
    let missing = |error| panic!("{error}\ntests/run installs software Vulkan and GL drivers");
    let mut solver = Solver::new(&options).unwrap_or_else(missing);
    solver.always_tabulates = true;
    solver
}

/// Vacuum, at a wavelength of 1 m.
fn vacuum() -> Medium {
    Medium::vacuum(SPEED_OF_LIGHT).unwrap()
}

fn quantities(names: &str) -> Vec<Quantity> {
    names.split_whitespace().map(|name| name.parse().unwrap()).collect()
}

fn cartesian_components() -> Vec<Quantity> {
    quantities("E_x E_y E_z H_x H_y H_z")
}

fn bits(values: Values<'_>) -> &[u32] {
    match values {
        Values::Real(values) => bytemuck::cast_slice(values),
        Values::Complex(values) => bytemuck::cast_slice(values),
    }
}

/// `shape` points about `centre`, `step` apart.
fn box_grid(centre: Real3, step: f64, shape: [usize; 3]) -> Grid {
    let [x, y, z] = from_fn(|a| {
        let half = 0.5 * step * (shape[a] - 1) as f64;
        Axis::new(centre[a] - half, centre[a] + half, shape[a]).unwrap()
    });
    Grid::cartesian(x, y, z)
}

/// `grid` with its points crowded towards one spot of each axis. None for a list, or if some would coincide.
fn crowded(grid: &Grid, random: &mut Rng) -> Option<Grid> {
    let [a, b, c] = grid.axes()?.map(|axis| {
        let (power, spot) = (decades(random, -0.3, 0.7), axis.coordinate(random.usize(..axis.points())));
        let moved = |x: f64| {
            let reach = if x < spot { axis.first() - spot } else { axis.last() - spot };
            if x == spot { x } else { spot + reach * ((x - spot) / reach).powf(power) }
        };
        Vec::from_iter(axis.coordinates().map(moved))
    });
    let is_spherical = matches!(grid.layout(), Layout::Spherical(_));
    if is_spherical { Grid::spherical_at(&a, &b, &c) } else { Grid::cartesian_at(&a, &b, &c) }.ok()
}

fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64_inclusive()
}

fn decades(random: &mut Rng, low: f64, high: f64) -> f64 {
    10_f64.powf(between(random, low, high))
}

fn around(random: &mut Rng, centre: Real3, spread: f64) -> Real3 {
    centre.map(|x| x + between(random, -spread, spread))
}

fn any_direction(random: &mut Rng) -> Real3 {
    direction(between(random, -1.0, 1.0).acos().to_degrees(), between(random, 0.0, 360.0))
}

/// An electric dipole or, one time in four, a magnetic one; with a linear or an elliptical moment.
fn any_dipole(random: &mut Rng, position: Real3) -> Dipole {
    let (phase, linear) = (Complex64::cis(between(random, 0.0, 7.0)), random.bool());
    let moment = from_fn(|_| {
        phase * Complex64::new(between(random, -1.0, 1.0), if linear { 0.0 } else { between(random, -1.0, 1.0) })
    });
    if random.u8(0..4) == 0 { Dipole::magnetic(position, moment) } else { Dipole::electric(position, moment) }
}

/// The reference at every `stride`th point of a grid, or None on a source.
/// If there are wires, the scale of E and of ηH is |E| + |ηH|, but at most five times its own size.
struct Expected(Vec<(usize, Option<Fields>)>);

impl Expected {
    fn new(model: &Model, grid: &Grid, stride: usize) -> Self {
        let whole = Region { start: [0; 3], shape: grid.shape() };
        let at = |offset| {
            let point = grid.position(whole.index(offset));
            let on_source = model.points().iter().any(|dipole| grid.is_on_source(point, dipole.position))
                || !model.ground.shields(point[2]) && model.wires().iter().any(|wire| grid.is_on_wire(point, wire));
            let held_to = |mut fields: Fields| {
                if !model.wires().is_empty() {
                    let (e, h, eta) = (norm(fields.e), norm(fields.h), model.medium.impedance().norm());
                    // Only an exact null is excused.
                    fields.e_scale = e + (eta * h).min(4.0 * e) + 1e-9 * fields.e_scale;
                    fields.h_scale = h + (e / eta).min(4.0 * h) + 1e-9 * fields.h_scale;
                }
                fields
            };
            (offset, (!on_source).then(|| held_to(model.exact(point).fields)))
        };
        Self((0..whole.points()).into_par_iter().step_by(stride).map(at).collect())
    }

    /// The largest error of E or H as a fraction of its local scale, for [`cartesian_components`]. NaN counts as infinite.
    fn worst_error(&self, field: &Field) -> f64 {
        let error = |offset, first, want: [Complex64; 3], scale: f64| {
            let error = norm(from_fn(|a| field.values(first + a).at(offset) - want[a])) / (scale + 1e-30 / CONTRACT);
            if error.is_nan() { f64::INFINITY } else { error }
        };
        let at = |&(offset, fields): &(usize, Option<Fields>)| match fields {
            Some(want) => error(offset, 0, want.e, want.e_scale).max(error(offset, 3, want.h, want.h_scale)),
            None if (0..6).all(|quantity| field.values(quantity).at(offset).is_nan()) => 0.0,
            None => f64::INFINITY,
        };
        self.0.iter().map(at).fold(0.0, f64::max)
    }
}

/// The worst error of each solver so far, which is printed when the test ends.
struct Margins {
    title: &'static str,
    limit: f64,
    worst: Vec<f64>,
}

impl Margins {
    fn new(title: &'static str) -> Self {
        Self { title, limit: CONTRACT, worst: vec![0.0; SOLVERS.len()] }
    }

    /// Holds every solver to the contract, and gives their results. Some cases are tried on uneven axes as well.
    #[track_caller]
    fn check(&mut self, case: impl std::fmt::Debug, model: &Model, grid: &Grid) -> Vec<Field> {
        let random = &mut Rng::with_seed(format!("{case:?}").bytes().fold(0, |seed, byte| seed << 7 ^ u64::from(byte)));
        if let Some(uneven) = crowded(grid, random).filter(|_| random.u8(..3) == 0) {
            self.check_one((&case, "uneven"), model, &uneven);
        }
        self.check_one(case, model, grid)
    }

    #[track_caller]
    fn check_one(&mut self, case: impl std::fmt::Debug, model: &Model, grid: &Grid) -> Vec<Field> {
        let pairs = grid.point_count() as usize * model.exact_cost();
        let expected = Expected::new(model, grid, (pairs / 1_000_000) | 1);
        let mut fields = Vec::new();
        for ((name, solver), worst) in SOLVERS.iter().zip(&mut self.worst) {
            let field = solver.evaluate(model, grid, &cartesian_components());
            let field = field.unwrap_or_else(|error| panic!("{name}, case {case:?}: {error}"));
            let error = expected.worst_error(&field);
            assert!(error <= self.limit, "{name}, case {case:?}: the error is {error:e} of the scale");
            *worst = worst.max(error);
            fields.push(field);
        }
        fields
    }
}

impl Drop for Margins {
    fn drop(&mut self) {
        let each: Vec<_> =
            SOLVERS.iter().zip(&self.worst).map(|((name, _), worst)| format!("{name} {worst:.1e}")).collect();
        // Straight to the stream, which the test harness does not capture.
        let line = format!("worst error of {:e} allowed, {}: {}\n", self.limit, self.title, each.join("; "));
        let _ = std::io::Write::write_all(&mut std::io::stdout(), line.as_bytes());
    }
}

/// How many seeds a test takes: `usual`, times `HERTZIAN_TEST_EFFORT` if that is set.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("HERTZIAN_TEST_EFFORT").map_or(1, |effort| effort.parse().unwrap())
}
