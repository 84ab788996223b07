//! Every quantity and form, from each backend's own arithmetic.

use super::*;
use crate::fields::{PreparedModel, Request};
use crate::message::ErrorKind;
use crate::physics::{Channel, Form, Measure};

/// Compares `channels` with the reference backend, relative to the largest value at each point among
/// the channels with the same unit.
fn assert_agree(model: &Model, grid: &Grid, channels: &[Channel]) {
    let run = |solver: &Solver| {
        let mut floats = vec![Vec::new(); channels.len()];
        let request = Request { model: &PreparedModel::borrowing(model), grid, channels, tiles: None };
        let sink = &mut |tile: crate::Tile<'_>| {
            floats.iter_mut().enumerate().for_each(|(channel, floats)| floats.extend_from_slice(tile.floats(channel)));
            Ok(())
        };
        solver.run(request, sink).unwrap();
        floats
    };
    let want = run(&solver(Backend::Reference, |_| ()));
    for (name, solver) in SOLVERS.iter() {
        for ((channel, got), wanted) in channels.iter().zip(run(solver)).zip(&want) {
            for (index, (got, wanted)) in got.into_iter().zip(wanted).enumerate() {
                let point = index / channel.width();
                let alike =
                    channels.iter().zip(&want).filter(|(other, _)| other.quantity.unit() == channel.quantity.unit());
                let scale = alike
                    .flat_map(|(other, want)| &want[point * other.width()..][..other.width()])
                    .fold(0.0, |a: f32, b| a.max(b.abs()));
                assert!(
                    (got - wanted).abs() <= 1e-4 * scale,
                    "{name}: {channel:?} at point {point} is {got}, not {wanted}"
                );
            }
        }
    }
}

fn current_and_loop(medium: Medium) -> Model {
    let moment = [Complex64::new(0.3, 0.1), Complex64::new(-0.2, 0.5), Complex64::new(0.7, -0.4)];
    let loop_moment = moment.map(|m| 0.05 * m.conj());
    Model::new(
        medium,
        vec![Dipole::electric([0.11, 0.07, -0.05], moment), Dipole::magnetic([-0.1, 0.03, 0.13], loop_moment)],
    )
    .unwrap()
}

#[test]
fn every_quantity_agrees_with_its_definition() {
    // The grid holds the origin and the z axis, where the spherical basis is a convention.
    let grid = box_grid([0.0; 3], 0.25, [5, 3, 7]);
    let all: Vec<Channel> = Quantity::all().map(Channel::from).collect();
    assert_agree(&current_and_loop(Medium::new(2e8, 2.5, 1.5, 0.02).unwrap()), &grid, &all);
}

#[test]
fn a_picture_gets_one_float_a_point() {
    let grid = box_grid([0.0, 0.5, 0.0], 0.1, [9, 1, 13]);
    for name in ["E_theta", "H_x", "A_z"] {
        let channels = [Form::Magnitude, Form::Real, Form::Imaginary]
            .map(|form| Channel { quantity: name.parse().unwrap(), form });
        assert_eq!(channels.map(Channel::width), [1; 3]);
        assert_agree(&current_and_loop(vacuum()), &grid, &channels);
    }
}

#[test]
fn norms_hold_where_their_squares_would_not_fit_f32() {
    let norms = Quantity::all()
        .filter(|quantity| matches!(quantity.0, Measure::Peak(_) | Measure::Rms(_) | Measure::Impedance));
    let channels: Vec<Channel> = norms.map(Channel::from).collect();
    for size in [1e-26, 1e24] {
        let model =
            Model::new(vacuum(), vec![Dipole::electric([0.0; 3], [size, size, 0.0].map(Complex64::from))]).unwrap();
        assert_agree(&model, &box_grid([0.0, 0.0, 1.0], 0.1, [8, 8, 1]), &channels);
    }
}

#[test]
fn a_field_too_large_for_f32_is_refused_with_its_place() {
    let model = Model::new(vacuum(), vec![Dipole::electric([0.0; 3], [0.0, 0.0, 1e38].map(Complex64::from))]).unwrap();
    let reference = solver(Backend::Reference, |_| ());
    for solver in SOLVERS.iter().map(|(_, solver)| solver).chain([&reference]) {
        let error =
            solver.evaluate(&model, &box_grid([1.0, 0.0, 0.0], 0.1, [1, 9, 9]), &cartesian_components()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input);
        assert!(error.to_string().contains("(1, -0.4, -0.4) m is too large for 32-bit floats"), "{error}");
    }
}

#[test]
fn without_currents_the_field_is_zero() {
    for dipoles in [vec![], vec![Dipole::electric([0.01; 3], [Complex64::ZERO; 3])]] {
        let model = Model::new(vacuum(), dipoles).unwrap();
        for (name, solver) in SOLVERS.iter() {
            let field = solver.evaluate(&model, &box_grid([0.0; 3], 0.1, [9, 1, 9]), &quantities("E Z")).unwrap();
            assert!(
                (0..81).all(|offset| field.values(0).at(offset) == Complex64::ZERO
                    && field.values(1).at(offset) == Complex64::ZERO),
                "{name}"
            );
        }
    }
}

/// A single source has kernels of its own, which differ by the rows' axis, the basis and the form.
#[test]
fn a_lone_source_gives_every_component_along_any_axis() {
    let moments = [[0.3, -0.2, 0.7].map(Complex64::from), [0.3.into(), Complex64::new(-0.2, 0.5), Complex64::I]];
    let position = [0.11, 0.07, -0.05];
    let models = [
        Model::new(vacuum(), vec![Dipole::electric(position, moments[0])]),
        Model::new(vacuum(), vec![Dipole::magnetic(position, moments[0])]),
        Model::new(Medium::new(2e8, 2.5, 1.5, 0.02).unwrap(), vec![Dipole::magnetic(position, moments[1])]),
    ];
    let forms = [Form::Magnitude, Form::Whole, Form::Real, Form::Imaginary, Form::Magnitude, Form::Whole];
    for model in models.map(Result::unwrap) {
        for (names, shapes) in [
            ("H_z E_x E_y E_z H_x H_y", &[[64, 1, 1], [3, 45, 1]][..]),
            ("E_phi H_r E_r H_phi E_theta H_theta", &[[3, 3, 65]]),
        ] {
            let whole: Vec<Channel> = quantities(names).into_iter().map(Channel::from).collect();
            let mixed: Vec<Channel> =
                whole.iter().zip(forms).map(|(&channel, form)| Channel { form, ..channel }).collect();
            for &shape in shapes {
                assert_agree(&model, &box_grid([0.0; 3], 0.03125, shape), &whole);
            }
            assert_agree(&model, &box_grid([0.0; 3], 0.03125, [3, 3, 65]), &mixed);
        }
    }
}
