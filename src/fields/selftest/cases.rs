//! The self-test's scenes. Each is small, lies at an edge of the accuracy contract, and has a wavelength of about 1 m.
//!
//! A new kernel needs a row in [`FAMILIES`], and an injected fault in `src/fault.rs` which shows that the row can fail.

use crate::fields::Method;
use crate::grid::{Axis, Grid};
use crate::message::Result;
use crate::physics::vector::{Real3, add, direction, scale};
use crate::physics::{
    BURIED, Channel, Current, DIPOLE_TOLERANCE, Dipole, Filament, Form, Ground, Medium, Model, Quantity,
    SPEED_OF_LIGHT, Terms, WIRE_FIELD_TOLERANCE,
};
use fastrand::Rng;
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::TAU;

/// One check: its name, the shader that it tests, the largest error allowed, and its cases.
pub struct Family {
    pub check: &'static str,
    pub kernel: &'static str,
    pub limit: f64,
    pub cases: fn() -> Result<Vec<Case>>,
}

pub struct Case {
    pub model: Model,
    pub grid: Grid,
    pub channels: Vec<Channel>,
    pub method: Method,
    pub submission_pairs: u64,
    /// The shader switches that must have been on. Otherwise the case did not run the kernel that it is meant to test.
    pub switches: &'static [&'static str],
}

const DIPOLES: f64 = DIPOLE_TOLERANCE;
const BELOW_GROUND: f64 = BURIED * DIPOLE_TOLERANCE;
const WIRES: f64 = WIRE_FIELD_TOLERANCE;

const fn family(check: &'static str, kernel: &'static str, limit: f64, cases: fn() -> Result<Vec<Case>>) -> Family {
    Family { check, kernel, limit, cases }
}

pub const FAMILIES: [Family; 18] = [
    family("one-dipole", "dipoles.wgsl", DIPOLES, one_dipole),
    family("dipoles-near", "dipoles.wgsl", DIPOLES, dipoles_near),
    family("dipoles-far", "dipoles.wgsl", DIPOLES, dipoles_far),
    family("lossy-medium", "dipoles.wgsl", DIPOLES, lossy_medium),
    family("sparse-points", "rays.wgsl", DIPOLES, sparse_points),
    family("lists-and-spheres", "block_sum.wgsl", DIPOLES, lists_and_spheres),
    family("multipole-expansions", "multipole.wgsl", DIPOLES, multipole_expansions),
    family("interpolation", "resample.wgsl", DIPOLES, interpolation),
    family("directional-interpolation", "block_sum.wgsl", DIPOLES, directional_interpolation),
    family("wires-near", "segments.wgsl", WIRES, wires_near),
    family("wires-far", "segments.wgsl", WIRES, wires_far),
    family("above-ground", "ground.wgsl", DIPOLES, above_ground),
    family("below-ground", "ground.wgsl", BELOW_GROUND, below_ground),
    family("wires-over-ground", "ground.wgsl", WIRES, wires_over_ground),
    family("buried-sources", "ground.wgsl", WIRES, buried_sources),
    family("quantities", "quantities.wgsl", DIPOLES, quantities),
    family("partial-sums", "reduce.wgsl", DIPOLES, partial_sums),
    family("many-dispatches", "block_sum.wgsl", DIPOLES, many_dispatches),
];

fn one_dipole() -> Result<Vec<Case>> {
    let model = in_vacuum(vec![Dipole::electric([0.0; 3], [0.0, 0.0, 1.0].map(Complex64::from))])?;
    let case = Case::new(model, cartesian([0.0; 3], 0.1, [31, 29, 33])?, &["SINGLE", "LINEAR"])?;
    Ok(vec![Case { channels: channels("E_r E_theta H_phi")?, ..case }])
}

/// Sources that almost touch a point of the grid, and a scene at kr = 1e-8.
fn dipoles_near() -> Result<Vec<Case>> {
    let (random, step) = (&mut Rng::with_seed(1), 0.02);
    let grid = cartesian([0.3, -0.2, 0.1], step, [61, 1, 67])?;
    let beside_a_point = |gap: f64| {
        let point = grid.position([random.usize(..61), 0, random.usize(..67)]);
        dipole(add(point, scale(any_direction(random), gap * step)), random)
    };
    let grazing = [1.1e-6, 1.1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 0.5].map(beside_a_point);
    let size = 1e-8 / TAU;
    Ok(vec![
        Case::new(in_vacuum(grazing.into())?, grid, &["HAS_CURRENTS", "HAS_LOOPS"])?,
        Case::new(in_vacuum(cloud(8, [0.0; 3], size))?, cartesian([0.0; 3], 0.1 * size, [41, 1, 37])?, &["SUM"])?,
    ])
}

/// A grid at kr = 1e6, and a scene 1e7 m from the origin.
fn dipoles_far() -> Result<Vec<Case>> {
    let (far, site) = (scale(direction(70.0, 20.0), 1e6 / TAU), [6e6, -5e6, 6e6]);
    Ok(vec![
        Case::new(in_vacuum(cloud(8, [0.0; 3], 0.5))?, cartesian(far, 0.06, [90, 1, 93])?, &["SUM"])?,
        Case::new(in_vacuum(cloud(8, site, 0.5))?, cartesian(site, 0.03, [61, 1, 67])?, &["SUM"])?,
    ])
}

/// Sea water out to where the field has fallen by twenty decades, and a vacuum with the static terms left out.
fn lossy_medium() -> Result<Vec<Case>> {
    let sea = Model::new(Medium::new(2.5e6, 81.0, 1.0, 4.0)?, cloud(8, [0.0; 3], 0.3))?;
    let mut without_statics = in_vacuum(cloud(8, [0.0; 3], 0.3))?;
    without_statics.terms = Terms { statics: false, ..Terms::ALL };
    let plane = |step| cartesian([0.0; 3], step, [101, 97, 1]);
    Ok(vec![Case::new(sea, plane(0.1)?, &["SUM"])?, Case::new(without_statics, plane(0.02)?, &["SUM"])?])
}

/// Grids with steps of 3 and of 10,000 wavelengths, whose phases are reduced with wrapping integer arithmetic.
fn sparse_points() -> Result<Vec<Case>> {
    let case = |step: f64| {
        Case::new(in_vacuum(cloud(8, [0.0; 3], 9.0 * step))?, cartesian([0.0; 3], step, [40, 1, 33])?, &["WIDE"])
    };
    [3.1, 1.0001e4].into_iter().map(case).collect()
}

/// A list that comes within 1e-9 m of a source, and a sphere over a perfect ground.
fn lists_and_spheres() -> Result<Vec<Case>> {
    let dipoles = cloud(8, [0.0, 0.0, 0.5], 0.3);
    let (random, source) = (&mut Rng::with_seed(2), dipoles[0].position);
    let list = (0..3000).map(|number| add(source, scale(any_direction(random), 0.9933_f64.powi(number))));
    let sphere = Grid::spherical(Axis::at(1.2)?, Axis::new(0.0, 180.0, 37)?, Axis::new(0.0, 360.0, 73)?)?;
    Ok(vec![
        Case::new(in_vacuum(dipoles.clone())?, Grid::points(list.collect())?, &["LISTED"])?,
        Case::new(in_vacuum(dipoles)?.with_ground()?, sphere, &["LISTED"])?,
    ])
}

/// The expansions of a quasi-static cluster and of one that is wavelengths wide, from the least distance at which they
/// are used outwards.
fn multipole_expansions() -> Result<Vec<Case>> {
    let case = |half_width: f64| {
        let random = &mut Rng::with_seed(3);
        let points = (0..2000).map(|_| scale(any_direction(random), half_width * (3.6 + 3.0 * random.f64().powi(2))));
        let grid = Grid::points(points.collect())?;
        Case::new(in_vacuum(faint_cloud_with_strong_dipole(6000, half_width))?, grid, &["MULTIPOLES"])
    };
    [1e-6, 0.6].into_iter().map(case).collect()
}

/// Interpolation on a plane that passes near the sources, and in a volume.
fn interpolation() -> Result<Vec<Case>> {
    let model = in_vacuum(faint_cloud_with_strong_dipole(300, 0.3))?;
    Ok(vec![
        Case::new(model.clone(), cartesian([0.2, 0.35, 0.1], 0.008, [190, 1, 201])?, &["INHERIT"])?,
        Case::new(model, cartesian([1.5, 0.2, 0.1], 0.012, [36, 33, 40])?, &["INHERIT"])?,
    ])
}

fn directional_interpolation() -> Result<Vec<Case>> {
    let grid = cartesian([100.0, 3000.0, -200.0], 2.0, [190, 1, 180])?;
    Ok(vec![Case::new(in_vacuum(faint_cloud_with_strong_dipole(150, 1.0))?, grid, &["CARRIER", "INHERIT", "WIDE"])?])
}

/// A plane that passes a bend at 1e-5 wavelengths, in a vacuum and in a lossy medium.
fn wires_near() -> Result<Vec<Case>> {
    let case = |medium: Result<Medium>| {
        let grid = cartesian([0.0, 1e-5, 0.1], 0.004, [101, 1, 111])?;
        let case = Case::new(Model::with_wires(medium?, Vec::new(), bent_wire())?, grid, &["SEGMENTS", "HAS_WIRES"])?;
        Ok(Case { method: Method::Direct, ..case })
    };
    [Medium::vacuum(SPEED_OF_LIGHT), Medium::new(1e8, 9.0, 1.0, 0.02)].into_iter().map(case).collect()
}

fn wires_far() -> Result<Vec<Case>> {
    let model = Model::with_wires(Medium::vacuum(SPEED_OF_LIGHT)?, Vec::new(), bent_wire())?;
    Ok(vec![Case::new(model, cartesian([300.0, 400.0, 100.0], 0.5, [60, 1, 70])?, &["SUM", "HAS_WIRES"])?])
}

/// Points over soil from the surface up, and a surface plasmon along gold.
fn above_ground() -> Result<Vec<Case>> {
    let gold = Ground::real(Complex64::new(-11.6, -1.2), 0.0);
    Ok(vec![
        over_real_ground(soil(), cartesian([0.2, 0.1, 0.5], 0.025, [48, 1, 41])?)?,
        over_real_ground(gold, cartesian([20.0, 3.0, 0.2], 0.02, [48, 1, 21])?)?,
    ])
}

fn below_ground() -> Result<Vec<Case>> {
    Ok(vec![over_real_ground(soil(), cartesian([0.2, 0.1, -0.21], 0.01, [48, 1, 41])?)?])
}

/// A bent wire over soil, with points on both sides of the surface.
fn wires_over_ground() -> Result<Vec<Case>> {
    let model = Model::with_wires(Medium::vacuum(SPEED_OF_LIGHT)?, Vec::new(), bent_wire())?.above(soil())?;
    Ok(vec![Case::new(model, cartesian([0.0, 0.01, 0.1], 0.015, [36, 1, 31])?, &["GROUND", "HAS_WIRES"])?])
}

/// Currents and loops in soil, and a bent wire that passes through its surface twice. There are points on both sides.
fn buried_sources() -> Result<Vec<Case>> {
    let lowered = |wire: Filament| {
        let ends = wire.ends.map(|end| add(end, [0.0, 0.0, -0.15]));
        Filament::new(ends, 0.0, 1.0, &[(1.0, wire.segments[0].current)])
    };
    let wires =
        Model::with_wires(Medium::vacuum(SPEED_OF_LIGHT)?, Vec::new(), bent_wire().into_iter().map(lowered).collect())?;
    let grid = || cartesian([0.0, 0.01, 0.0], 0.015, [32, 1, 20]);
    Ok(vec![
        Case::new(in_vacuum(cloud(3, [0.0, 0.0, -0.06], 0.05))?.above(soil())?, grid()?, &["GROUND", "SUM"])?,
        Case::new(wires.above(soil())?, grid()?, &["GROUND", "HAS_WIRES", "SEGMENTS"])?,
    ])
}

/// Every quantity and form, on a grid with the origin and the z axis; and norms whose squares do not fit f32.
fn quantities() -> Result<Vec<Case>> {
    let case = |size: f64, channels| {
        let scaled = |one: Dipole| Dipole { moment: one.moment.map(|moment| moment * size), ..one };
        let dipoles = cloud(4, [0.0; 3], 0.2).into_iter().map(scaled).collect();
        let model = Model::new(Medium::new(2e8, 2.5, 1.5, 0.02)?, dipoles)?;
        Ok(Case { channels, ..Case::new(model, cartesian([0.0; 3], 0.125, [9, 7, 11])?, &["FINISH"])? })
    };
    let quantity = "E_theta".parse()?;
    let forms = [Form::Magnitude, Form::Real, Form::Imaginary].map(|form| Channel { quantity, form });
    let (all, norms) = (Quantity::all().map(Channel::from).chain(forms).collect(), channels("E H_rms E_peak Z")?);
    [case(1.0, all), case(1e-24, norms.clone()), case(1e20, norms)].into_iter().collect()
}

/// Equal terms are the worst case for a sum in f32, since each addition rounds the same way.
fn partial_sums() -> Result<Vec<Case>> {
    let moment = [0.3, 0.0, 0.7].map(Complex64::from);
    let dipoles = (0..300_000).map(|number| Dipole::electric([1e-9 * f64::from(number), 0.0, 0.0], moment));
    let case = Case::new(in_vacuum(dipoles.collect())?, cartesian([0.1, 0.2, 0.3], 0.04, [4, 1, 16])?, &["REDUCE"])?;
    Ok(vec![Case { method: Method::Direct, ..case }])
}

/// Several tiles at once, in hundreds of submissions that end in the middle of tasks.
fn many_dispatches() -> Result<Vec<Case>> {
    let case = Case::new(in_vacuum(cloud(8, [0.0; 3], 1.0))?, cartesian([0.0; 3], 0.004, [701, 1, 1031])?, &["SUM"])?;
    Ok(vec![Case { method: Method::Direct, submission_pairs: 30_000, ..case }])
}

impl Case {
    /// A case that compares the Cartesian components of E and H.
    fn new(model: Model, grid: Grid, switches: &'static [&'static str]) -> Result<Self> {
        let channels = channels("E_x E_y E_z H_x H_y H_z")?;
        Ok(Self { model, grid, channels, method: Method::Auto, submission_pairs: 10_000_000, switches })
    }
}

fn channels(names: &str) -> Result<Vec<Channel>> {
    names.split(' ').map(|name| name.parse::<Quantity>().map(Channel::from)).collect()
}

/// `shape` points about `centre`, `step` apart.
fn cartesian(centre: Real3, step: f64, shape: [usize; 3]) -> Result<Grid> {
    let [x, y, z] = from_fn(|a| {
        let half = 0.5 * step * (shape[a] - 1) as f64;
        Axis::new(centre[a] - half, centre[a] + half, shape[a])
    });
    Ok(Grid::cartesian(x?, y?, z?))
}

fn in_vacuum(dipoles: Vec<Dipole>) -> Result<Model> {
    Model::new(Medium::vacuum(SPEED_OF_LIGHT)?, dipoles)
}

fn soil() -> Ground {
    Ground::real(Complex64::new(13.0, -12.7), 0.0)
}

/// A few currents and loops, close above a real `ground`.
fn over_real_ground(ground: Ground, grid: Grid) -> Result<Case> {
    Case::new(in_vacuum(cloud(4, [0.0, 0.0, 0.11], 0.1))?.above(ground)?, grid, &["GROUND", "HAS_LOOPS"])
}

fn any_direction(random: &mut Rng) -> Real3 {
    direction((2.0 * random.f64() - 1.0).acos().to_degrees(), 360.0 * random.f64())
}

/// A current or a loop, of about the same strength, with an elliptical moment.
fn dipole(position: Real3, random: &mut Rng) -> Dipole {
    let moment = from_fn(|_| Complex64::from_polar(0.5 + random.f64(), TAU * random.f64()));
    if random.bool() { Dipole::electric(position, moment) } else { Dipole::magnetic(position, moment.map(|m| m / TAU)) }
}

/// Dipoles spread through a cube.
fn cloud(count: usize, centre: Real3, half_width: f64) -> Vec<Dipole> {
    let random = &mut Rng::with_seed(4);
    (0..count).map(|_| dipole(centre.map(|x| x + half_width * (2.0 * random.f64() - 1.0)), random)).collect()
}

/// A cloud of faint currents, with a strong one in its corner. With equal currents, the error in one would be hidden by
/// the scale that the others set.
fn faint_cloud_with_strong_dipole(count: usize, half_width: f64) -> Vec<Dipole> {
    let faint = |one: Dipole| Dipole::electric(one.position, one.moment.map(|moment| 1e-9 * moment));
    let strong = Dipole::electric([half_width; 3], [Complex64::ONE, Complex64::I, -Complex64::ONE]);
    cloud(count, [0.0; 3], half_width).into_iter().map(faint).chain([strong]).collect()
}

/// A wire in the plane y = 0. It runs from a free end to a bend at z = 0.1 m, and on to an end at which the current
/// leaves a charge.
fn bent_wire() -> Vec<Filament> {
    let (corners, wavenumber) = ([[-0.12, 0.0, 0.26], [0.0, 0.0, 0.1], [0.16, 0.0, 0.22]], TAU.into());
    let first = Current { slope: TAU.into(), wavenumber, ..Current::default() };
    let second =
        Current { value: first.at(0.2)[0], slope: Complex64::new(-1.0, 2.0), wavenumber, ..Current::default() };
    let arm = |(ends, current): (&[Real3], Current)| Filament::new([ends[0], ends[1]], 0.0, 1.0, &[(0.2, current)]);
    corners.windows(2).zip([first, second]).map(arm).collect()
}
