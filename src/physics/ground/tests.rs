//! Tests of the Sommerfeld integrals against physical laws, none of which enters their derivation in the form tested.

use super::green::GreensFunction;
use super::{GroundTable, Integrals, SommerfeldTerms, SourceKind};
use crate::control::{Cancel, Watch};
use crate::fields::PreparedModel;
use crate::message::ErrorKind;
use crate::physics::vector::{Complex3, Real3, norm};
use crate::physics::{Current, Dipole, Filament, Ground, Kind, Medium, Model, SPEED_OF_LIGHT};
use crate::{Antenna, Axis, Backend, Element, Grid, Options, Solution, Solver};
use fastrand::Rng;
use num_complex::Complex64;
use std::array::from_fn;

const GROUNDS: [(f64, f64); 8] = [
    (3.0, -0.003),
    (13.0, -12.7),
    (81.0, -5100.0),
    (2.25, 0.0),
    (-18.3, -0.5),
    (-10.0, 0.0),
    (-1.3, -0.1),
    (0.44, 0.0),
];

fn grounds() -> impl Iterator<Item = Complex64> {
    GROUNDS.into_iter().map(|(re, im)| Complex64::new(re, im)).cycle()
}

/// A model of these sources over `ground`, at a wavelength of 1 m.
fn over(ground: Ground, dipoles: Vec<Dipole>, wires: Vec<Filament>) -> Model {
    Model::with_wires(Medium::vacuum(SPEED_OF_LIGHT).unwrap(), dipoles, wires).unwrap().above(ground).unwrap()
}

/// A point above the ground, each of whose coordinates has a size from 1e-3 to 10 to the power of `most` wavelengths.
fn any_place(random: &mut Rng, most: f64) -> Real3 {
    from_fn(|axis| 10_f64.powf(-3.0 + (3.0 + most) * random.f64()) * if axis < 2 && random.bool() { -1.0 } else { 1.0 })
}

fn any_dipole(random: &mut Rng, most: f64) -> Dipole {
    let moment = from_fn(|_| Complex64::new(random.f64() - 0.5, random.f64() - 0.5));
    Dipole {
        position: any_place(random, most),
        moment,
        kind: if random.bool() { Kind::Electric } else { Kind::Magnetic },
    }
}

/// `place`, or for some trials a place in the ground, unless that is a metal.
fn perhaps_buried(place @ [x, y, z]: Real3, permittivity: Complex64, is_wanted: bool) -> Real3 {
    if is_wanted && permittivity.re > 0.0 { [x, y, -z.min(1.0) / permittivity.sqrt().norm()] } else { place }
}

#[track_caller]
fn assert_close(got: Complex3, want: Complex3, limit: f64, case: impl std::fmt::Debug) {
    let error = norm(from_fn(|a| got[a] - want[a])) / norm(want);
    assert!(error < limit, "{case:?}: {error:e}");
}

#[test]
fn the_field_is_continuous_at_the_surface() {
    let random = &mut Rng::with_seed(1);
    for (trial, permittivity) in grounds().take(160).enumerate() {
        let (mut dipole, [x, y, _]) = (any_dipole(random, 0.5), any_place(random, 3.0));
        dipole.position = perhaps_buried(dipole.position, permittivity, trial % 3 == 0);
        let foot = perhaps_buried([0.0, 0.0, 0.01 * f64::from(random.bool())], permittivity, trial % 3 == 0);
        let current = Current { value: 1.0.into(), slope: Complex64::I, bend: 3.0.into(), wavenumber: 6.0.into() };
        let wire = Filament::new([foot, [0.1, 0.0, 0.05]], 0.0, 1.0, &[(1.0, current)]);
        let (dipoles, wires) = if trial % 5 == 0 { (vec![], vec![wire]) } else { (vec![dipole], vec![]) };
        let model = over(Ground::real(permittivity, 0.0), dipoles, wires);
        let ((e, h), ([ex, ey, ez], below)) = (model.field_at([x, y, 0.0]), model.field_at([x, y, -1e-300]));
        assert_close([ex, ey, ez * permittivity], e, 1e-6, (trial, "E"));
        assert_close(below, h, 1e-6, (trial, "H"));
    }
}

#[test]
fn the_field_is_reciprocal() {
    let random = &mut Rng::with_seed(2);
    for (trial, permittivity) in grounds().take(160).enumerate() {
        let [mut a, mut b] = [0.5, 2.0].map(|most| any_dipole(random, most));
        a.position = perhaps_buried(a.position, permittivity, trial % 3 > 0);
        b.position = perhaps_buried(b.position, permittivity, trial % 3 > 1);
        let reaction = |from: Dipole, on: Dipole| {
            let model = over(Ground::real(permittivity, 0.0), vec![from], Vec::new());
            let ((e, h), medium) = (model.field_at(on.position), model.medium);
            let field = if on.kind == Kind::Electric {
                e
            } else {
                h.map(|h| -Complex64::I * medium.wavenumber() * medium.impedance() * h)
            };
            (0..3).map(|axis| field[axis] * on.moment[axis]).sum::<Complex64>()
        };
        assert!((reaction(a, b) / reaction(b, a) - 1.0).norm() < 1e-8, "trial {trial}");
    }
}

#[test]
fn a_ground_of_vacuum_is_none_and_one_that_conducts_well_is_perfect() {
    let random = &mut Rng::with_seed(3);
    for trial in 0..60 {
        let (dipole, [x, y, z]) = (any_dipole(random, 0.5), any_place(random, 1.5));
        let ends = [any_place(random, -1.0), any_place(random, -0.5)];
        let wire = Filament::new(
            ends,
            0.0,
            1.0,
            &[(1.0, Current { slope: 5.0.into(), wavenumber: 6.0.into(), ..Current::default() })],
        );
        let (dipoles, wires) = if trial % 3 == 0 { (vec![], vec![wire]) } else { (vec![dipole], vec![]) };
        for (real, limit, point) in [
            (Ground::real(1.0, 0.0), Ground::None, [x, y, z]),
            (Ground::real(1.0, 0.0), Ground::None, [x, y, -z]),
            (Ground::real(1.0, 1e20), Ground::Perfect, [x, y, z]),
        ] {
            let [got, want] = [real, limit].map(|ground| over(ground, dipoles.clone(), wires.clone()).field_at(point));
            let tolerance = if limit == Ground::None { 1e-7 } else { 1e-5 };
            assert_close(got.0, want.0, tolerance, (trial, limit, "E"));
            assert_close(got.1, want.1, tolerance, (trial, limit, "H"));
        }
    }
}

#[test]
fn a_ground_of_vacuum_is_none_for_buried_sources_too() {
    let random = &mut Rng::with_seed(6);
    for trial in 0..40 {
        let (mut dipole, mut foot) = (any_dipole(random, 0.0), any_place(random, 0.0));
        (dipole.position[2], foot[2]) = (-dipole.position[2], -foot[2]);
        let current = Current { value: 1.0.into(), slope: 5.0.into(), wavenumber: 6.0.into(), ..Current::default() };
        let wire = Filament::new([foot, any_place(random, -0.5)], 0.0, 1.0, &[(1.0, current)]);
        let (dipoles, wires) = if trial % 2 == 0 { (vec![], vec![wire]) } else { (vec![dipole], vec![]) };
        let [x, y, z] = any_place(random, 1.5);
        for point in [[x, y, z], [x, y, -z]] {
            let [got, want] = [Ground::real(1.0, 0.0), Ground::None]
                .map(|ground| over(ground, dipoles.clone(), wires.clone()).field_at(point));
            assert_close(got.0, want.0, 1e-7, (trial, "E"));
            assert_close(got.1, want.1, 1e-7, (trial, "H"));
        }
    }
}

/// A wire's field takes other integrals than a dipole's, with the static part taken out.
#[test]
fn a_wire_has_the_field_of_its_dipoles() {
    let random = &mut Rng::with_seed(4);
    for (trial, permittivity) in grounds().take(16).enumerate() {
        let current = Current { value: 1.0.into(), slope: Complex64::I, bend: 3.0.into(), wavenumber: 6.0.into() };
        let foot = perhaps_buried([0.0, 0.0, 0.03], permittivity, trial >= 8);
        let wire = Filament::new([foot, [0.2, 0.1, 0.1]], 0.0, 0.01, &[(1.0, current)]);
        let (ground, [x, y, z]) = (Ground::real(permittivity, 0.0), any_place(random, 0.0));
        let model = over(ground, Vec::new(), vec![wire]);
        for point in [[x, y - 0.05, z], [x, y, -z / permittivity.sqrt().norm()]] {
            let (got, want) =
                (model.field_at(point), over(ground, model.dipoles().to_vec(), Vec::new()).field_at(point));
            assert_close(got.0, want.0, 1e-6, (trial, "E"));
            assert_close(got.1, want.1, 1e-6, (trial, "H"));
        }
    }
}

#[test]
fn the_table_holds_the_integrals() {
    let random = &mut Rng::with_seed(5);
    for (trial, permittivity) in grounds().take(48).enumerate() {
        let dipoles = [(); 2].map(|()| any_dipole(random, 0.0));
        let dipoles =
            dipoles.map(|own| Dipole { position: perhaps_buried(own.position, permittivity, trial >= 32), ..own });
        let model = over(Ground::real(permittivity, 0.0), dipoles.into(), Vec::new());
        let [x, y, z] = any_place(random, 2.0);
        for point in [[x, y, z], [x, y, -z.min(1.0) / permittivity.sqrt().norm()]] {
            let [got, want] =
                [Integrals::Tabulated, Integrals::Direct].map(|way| model.reference(point, way).unwrap().fields);
            let errors = [(got.e, want.e, want.e_scale), (got.h, want.h, want.h_scale)];
            for error in errors.map(|(got, want, scale)| norm(from_fn(|a| got[a] - want[a])) / scale) {
                assert!(
                    error < if point[2] < 0.0 || trial >= 32 { 1e-5 } else { 2e-6 },
                    "trial {trial} at {point:?}: {error:e}"
                );
            }
        }
    }
}

/// The table for a dipole and points above the ground.
fn table_above(terms: &SommerfeldTerms) -> &GroundTable {
    terms.table(GreensFunction {
        ground: terms.ground,
        source_kind: SourceKind::Current,
        is_buried: false,
        is_below: false,
    })
}

#[test]
fn no_cell_is_computed_after_a_cancellation_and_the_table_stays_sound() {
    // No other test has this ground, so no other shares its table.
    let model = over(Ground::real(2.375, 0.0), vec![Dipole::electric([0.0, 0.0, 1.0], [1.0.into(); 3])], Vec::new());
    let sommerfeld = model.sommerfeld_terms().unwrap();
    let (table, cancel) = (table_above(&sommerfeld), Cancel::default());
    let find = |across: f64, watch| table.find([across, 1.0, table.root.cell.0[2][0]], watch).map(drop);
    find(1.0, cancel.watch()).unwrap();
    cancel.cancel();
    assert_eq!(find(100.0, cancel.watch()).unwrap_err().kind(), ErrorKind::Interrupted);
    find(100.0, Watch::NONE).unwrap();
}

/// So small a limit on a table that a few dozen cells pass it.
const SMALL_LIMIT: usize = 100_000;

#[test]
fn an_evaluation_that_passes_the_tables_limit_fails_alone() {
    // No other test has this ground, so no other shares its table.
    let mut model =
        over(Ground::real(2.625, 0.0), vec![Dipole::electric([0.0, 0.0, 0.1], [1.0.into(); 3])], Vec::new());
    model.sommerfeld.as_mut().unwrap().table_limit = SMALL_LIMIT;
    let [large, beside, later] = from_fn(|_| model.sommerfeld_terms().unwrap());
    let [large, beside] = [&large, &beside].map(table_above);
    let fails = |step: &u32| large.at(10.0 * f64::from(*step), 0.0, 0.7).is_err();
    let refused = 10.0 * f64::from((1..1000).find(fails).expect("the limit was never reached"));
    assert!((SMALL_LIMIT..2 * SMALL_LIMIT).contains(&large.bytes()), "{} bytes", large.bytes());

    // One evaluation shares the full tree, and the other starts a new one.
    let later = table_above(&later);
    assert!(beside.bytes() == large.bytes() && later.bytes() == 0);
    assert_eq!(beside.at(refused, 0.0, 0.7).unwrap(), later.at(refused, 0.0, 0.7).unwrap());
    assert!(later.bytes() > 0 && table_above(&model.sommerfeld_terms().unwrap()).bytes() == later.bytes());
}

#[test]
fn a_small_map_succeeds_after_one_that_passed_the_tables_limit() {
    let antenna = Antenna::new(Element::dipole(0.01).position([0.0, 0.0, 0.1])).ground(Ground::real(2.875, 0.0));
    let solver = Solver::new(&Options { backend: Backend::Cpu, ..Options::default() }).unwrap();
    let map = |solution: &Solution, from: f64, to: f64| {
        let grid = Grid::cartesian(Axis::new(from, to, 20_000)?, Axis::at(0.0)?, Axis::at(0.0)?);
        solution.fields(&solver, &grid, &["E".parse()?]).map(|mut field| field.floats_mut().to_vec())
    };
    let mut solution = antenna.excite(SPEED_OF_LIGHT).unwrap();
    let mut model = solution.model().clone();
    model.sommerfeld.as_mut().unwrap().table_limit = SMALL_LIMIT;
    solution.currents.model = PreparedModel::new(model);
    let error = map(&solution, 0.0, 200.0).unwrap_err();
    assert!(error.message().contains("span too many of the waves"), "{error}");
    let after = map(&solution, 150.0, 150.5).unwrap();
    assert_eq!(after, map(&antenna.excite(SPEED_OF_LIGHT).unwrap(), 150.0, 150.5).unwrap());
}
