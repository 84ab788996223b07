//! Pictures in memory.

use super::{FREQUENCY, solver, square};
use crate::support::{Folder, assert_close};
use hertzian::*;

fn cube() -> Grid {
    let side = Axis::new(1.0, 2.0, 3).unwrap();
    Grid::cartesian(side, side, side)
}

#[test]
fn a_picture_has_the_pixels_of_the_file_that_a_scene_writes() {
    let text = "wavelength = 1\nground = 'pec'\n[[dipole]]\nlength = 0.01\nposition = [0, 0, 0.3]\n[grid]\ny = 0.1\n\
                x = { from = -1, to = 1, points = 50 }\nz = { from = -1, to = 1, points = 50 }\n\
                [[image]]\nfile = '0.png'\nquantity = 'E_z'\n\
                [[image]]\nfile = '1.png'\nquantity = 'E_z'\nslice = { y = 0 }\npart = 'real'\nscale = 'linear'\n\
                range = [-3, 3]\ncolormap = 'viridis'\ntitle = 'Mine'\ncontours = [1]\nlines = 'E'\n\
                [[image]]\nfile = '2.png'\nquantity = 'E_z'\nbare = true\nresolution = 1500\n\
                [[pattern]]\nfile = '3.png'\n\
                [[pattern]]\nfile = '4.png'\ncut = { phi = 10 }\nrange = [-20, 10]\ntitle = 'Mine'";
    let (folder, solver) = (Folder::new(), solver(Backend::Cpu));
    Scene::parse(text).unwrap().write(&solver, folder.root()).unwrap();

    let antenna = Antenna::new(Element::dipole(0.01).position([0.0, 0.0, 0.3])).ground(Ground::Perfect);
    let (solution, plain) = (antenna.excite(FREQUENCY).unwrap(), || Heatmap::new("E_z".parse().unwrap()));
    let signed = plain().slice(1, 0.0).part(Part::Real).scale(Scale::Linear).range([-3.0, 3.0]).colormap("viridis");
    let drawn_on = signed.title("Mine").contours([Level::Si(1.0)]).lines(Lines::Of(Vector::E));
    let maps = [plain(), drawn_on, plain().bare(true).resolution(1500)]
        .map(|map| solution.heatmap(&solver, &square(50), &map));
    let cut = Pattern::default().cut(Cut::Phi(10.0)).range([-20.0, 10.0]).title("Mine");
    let patterns = [Pattern::default(), cut].map(|pattern| solution.pattern(&solver, &pattern));
    for (number, picture) in maps.into_iter().chain(patterns).enumerate() {
        let file = image::open(folder.path(&format!("{number}.png"))).unwrap().into_rgb8();
        assert!(picture.unwrap().image == file, "picture {number}");
    }
}

#[test]
fn a_map_has_the_numbers_and_the_colours_of_its_figure() {
    let text = "wavelength = 1\n[[dipole]]\nlength = 0.01\nposition = [0.2, 0, 0.3]\n[grid]\ny = 0.1\n\
                x = { from = -1, to = 1, points = 801 }\nz = { from = -0.5, to = 1, points = 601 }\n\
                [[pattern]]\nfile = 'p.png'\n[[image]]\nfile = '0.png'\nquantity = 'E_z'\n\
                [[image]]\nfile = '1.png'\nquantity = 'E_z'\npart = 'phase'\ncontours = ['1 rad']\n\
                [[image]]\nfile = '2.gif'\nquantity = 'H'\nframes = 2\n\
                [[image]]\nfile = '3.png'\nquantity = 'H_z'";
    let (scene, solver) = (Scene::parse(text).unwrap(), solver(Backend::Cpu));
    let heatmaps = Vec::from_iter(scene.frame().outputs().heatmaps());
    let map = |index: usize| scene.solution().map(&solver, scene.grid().unwrap(), heatmaps[index]);
    let [size, phase, film, noise] = [0, 1, 2, 3].map(|index| map(index).unwrap());
    let (offset, (e, h)) = (100 * 801 + 200, scene.model().field_at([-0.5, 0.1, 0.75]));
    let at = |map: &Map, layer: usize| f64::from(map.layers[layer][offset]);
    assert_eq!((size.size, size.layers.len(), size.decibels), ([801, 601], 1, Some(20.0)));
    assert_close(at(&size, 0), e[2].norm(), 1e-5);
    assert_close(at(&phase, 0), e[2].arg().to_degrees(), 1e-4);
    assert_close(phase.contours[0], 1_f64.to_degrees(), 1e-12);
    assert_close(Complex64::new(at(&film, 2), at(&film, 3)), h[1], 1e-5);
    assert_eq!((film.layers.len(), phase.range, size.vanishes, noise.vanishes), (6, [-180.0, 180.0], false, true));

    let heatmap = Heatmap::new("E_z".parse().unwrap());
    let figure = scene.solution().heatmap(&solver, scene.grid().unwrap(), &heatmap).unwrap().image;
    let colour = |value: &f32| {
        let level = (20.0 * f64::from(*value).log10() - size.range[0]) / (size.range[1] - size.range[0]);
        size.colours[((level * size.colours.len() as f64) as usize).min(size.colours.len() - 1)].0
    };
    let row = Vec::from_iter(size.layers[0][offset..][..100].iter().flat_map(colour));
    assert!(figure.as_raw().windows(row.len()).any(|pixels| pixels == row));
    let refusal = scene.solution().map(&solver, &cube(), &heatmap.stack(0)).unwrap_err();
    assert_eq!(refusal.message(), "a map is of one slice, but this image is a stack");
}

#[test]
fn a_map_of_many_sources_tells_a_field_from_rounding_noise() {
    let array = Array::new(Element::dipole(1e-3), [70, 70, 1], [0.01, 0.01, 0.0]);
    let (solution, solver) = (Antenna::new(array).excite(FREQUENCY).unwrap(), solver(Backend::Cpu));
    let vanishes =
        |name: &str| solution.map(&solver, &square(4), &Heatmap::new(name.parse().unwrap())).unwrap().vanishes;
    assert_eq!(["H_x", "H_z"].map(vanishes), [false, true]);
}

#[test]
fn outlines_say_where_the_sources_are() {
    let conductor = "[[conductor]]\nfrom = [1, 0, 1]\nto = [1, 0, 1.4]\nradius = '2 mm'";
    let points = "[[dipole]]\nmoment = [0, -3, 0]\nposition = [0, 0, 2]\n[[loop]]\narea = 1e-4\nposition = [0, 1, 3]";
    let scene = Scene::parse(&format!("wavelength = 1\nground = 'pec'\n{conductor}\n{points}")).unwrap();
    let [Outline::Wire { ends, radius, .. }, Outline::Dipole { position, direction, .. }, Outline::Loop { .. }] =
        *scene.solution().outlines()
    else {
        panic!("{:?}", scene.solution().outlines());
    };
    assert_close(ends[1][2] - ends[0][2], 0.4, 1e-12);
    assert_eq!((radius, position, direction), (0.002, [0.0, 0.0, 2.0], Some([0.0, 1.0, 0.0])));
    assert_eq!(scene.model().ground(), Ground::Perfect);
}

#[test]
fn values_that_no_scene_could_hold_are_refused() {
    let (solution, solver) = (Antenna::new(Element::dipole(0.01)).excite(FREQUENCY).unwrap(), solver(Backend::Cpu));
    let (map, nan) = (|| Heatmap::new("E".parse().unwrap()), f64::NAN);
    let maps = [
        map().slice(3, 0.0),
        map().slice(1, nan),
        map().range([nan, 1.0]),
        map().resolution(0),
        map().frames(0),
        map().contours([Level::Db(nan)]),
    ];
    assert!(map().check(&square(9)).is_ok() && maps.iter().all(|map| map.check(&square(9)).is_err()));
    for several in [map().slice(1, 1.0).frames(2), map().stack(0)] {
        let refusal = solution.heatmap(&solver, &cube(), &several).unwrap_err();
        assert_eq!(refusal.message(), "a film or a stack is more than one picture");
    }
    let patterns = [Cut::Phi(nan), Cut::Theta(nan)].map(|cut| solution.pattern(&solver, &Pattern::default().cut(cut)));
    for outcome in maps.map(|map| solution.heatmap(&solver, &square(9), &map)).into_iter().chain(patterns) {
        assert_eq!(outcome.map(drop).unwrap_err().kind(), ErrorKind::Input);
    }
}
