//! A bad scene exits with 2, and is told its file, its line, the cause and a remedy.

use super::{DIPOLE, GRID};
use crate::support::Folder;

/// Asserts that each case's lines, put after `before`, are refused with its cause and its remedy. The error must give
/// the line that is marked with `#!`, or no line if none is marked.
#[track_caller]
fn refused(name: &str, cases: &[(&str, &str, &str)], before: &str) {
    let folder = Folder::new();
    for (lines, cause, remedy) in cases {
        let scene = format!("{before}{lines}\n");
        let line = scene.lines().position(|line| line.contains("#!")).map(|index| format!(":{}", index + 1));
        folder.write(name, scene.replace("#!", ""));
        let finished = folder.hertzian(&format!("check {name}"));
        let finished = finished.exited(2, &[&format!("{name}{}: ", line.unwrap_or_default()), cause]);
        let help = finished.stderr.split_once("help: ").map_or("", |(_, help)| help);
        assert!(help.contains(remedy), "no `{remedy}` in the help of:\n{}", finished.stderr);
    }
}

#[test]
fn slips_of_syntax() {
    let cases = [
        ("frequency = 300 MHz #!", "not valid TOML", "put quotes"),
        ("frequency = “300 MHz” #!", "not valid TOML", "straight quotes"),
        ("frequency = \"300 MHz #!", "not valid TOML", "close each quote"),
        ("wavelength = 2,5 #!", "not valid TOML", "with a point"),
        ("wavelength = .5 #!", "not valid TOML", "both sides"),
        ("wavelength = 1\nwavelength = 2 #!", "duplicate key", "once"),
        ("[[nec]]\nfile = \"C:\\Users\\yagi.out\" #!", "not valid TOML", "forward slashes"),
        ("[[nec]]\nfile = \"decks\\new.out\" #!", "control character", "forward slashes"),
        ("wavelength = 1\n[dipole] #!", "must be a list of tables", "[[dipole]]"),
        ("[[medium]] #!", "must be a table", "single brackets"),
        ("[[dipole]]\nfrequency = 1e8 #!", "key `frequency`", "above the first [heading]"),
    ];
    refused("scene.toml", &cases, "# A comment.\n");
}

#[test]
fn whole_scenes() {
    let cases = [
        ("", "the scene is empty", "hertzian example"),
        ("wavelength = 1", "has no sources", "[[dipole]]"),
        ("```toml #!\nwavelength = 1\n```", "not valid TOML", "Markdown"),
        ("[[dipole]]", "needs a `frequency`", "300 MHz"),
        ("frequncy = 1 #!", "unknown key `frequncy`", "did you mean `frequency`"),
        ("[[dipoles]] #!", "unknown key `dipoles`", "did you mean `dipole`"),
        ("frequency = 1e8 #!\nwavelength = 3", "cannot stand beside `wavelength`", "one or the other"),
        ("frequency = 0 #!\n[[dipole]]", "must be above 0", "above 0"),
        ("frequency = inf #!\n[[dipole]]", "not a finite number", "2.4 GHz"),
        ("frequency = 1e200 #!\n[[dipole]]", "wavenumber", "units"),
        ("wavelength = '1 lambda' #!\n[[dipole]]", "cannot be given in wavelengths", "metres"),
        ("wavelength = 1\nground = 'PEC' #!\n[[dipole]]", "unknown `ground` value", "did you mean `pec`"),
        ("wavelength = 1\nterms = [] #!\n[[dipole]]", "no field", "leave it out"),
        ("wavelength = 1\nterms = [\n'static',\n'radation', #!\n]\n[[dipole]]", "`radation`", "mean `radiation`"),
        ("shiny = true\nversion = 2 #!", "format version 2", "later release"),
    ];
    refused("scene.toml", &cases, "");
}

#[test]
fn sources_and_media() {
    let cases = [
        ("postion = [0, 0, 1] #!", "unknown `dipole.0` key `postion`", "did you mean `position`"),
        ("position = [0, 1] #!", "must be [x, y, z], not [0, 1]", "[x, y, z]"),
        ("position = [0,\nnan, #!\n0]", "`dipole.0.position.1` is not a finite number", "3 mm"),
        ("position = [0, 0, 1e999] #!", "not a finite number", "3 mm"),
        ("phase = '3 mm' #!", "but this is an angle", "90 deg"),
        ("phase = true #!", "must be an angle, not true", "90 deg"),
        ("current = '1+2j' #!", "complex number in text", "[re, im]"),
        ("moment = [0, 0, 1] #!", "cannot stand beside `length`", "one or the other"),
        ("[[dipole]] #!\nlength = 0.01\ndirection = [0, 0, 0]", "direction", ""),
        ("[[loop]]\narea = -1 #!", "must be 0 or more", "an area"),
        ("[[wire]] #!\nfrom = [0, 0, 0]", "`wire.0` needs `to`", "to = [x, y, z]"),
        ("[[array]]\ncount = [2, 2.5, 1] #!\nspacing = [1, 1, 0]", "whole number", "like"),
        ("[[array]]\ncount = [2, 2, 1]\nspacing = [1, 1, 0]\ntaper = 'chebyshev' #!", "`chebyshev`", "a table with"),
        ("[[table]]\nfile = 'a.csv'\narea = 1 #!", "does not suit the `kind`", "kind = \"loop\""),
        ("[medium]\npermittivity = -2 #!", "must be above 0", "above 0"),
        ("[medium]\nconductivity = '-1 S/m' #!", "must be 0 or more", "0 or more"),
    ];
    refused("scene.toml", &cases, DIPOLE);
}

#[test]
fn grids() {
    let cases = [
        ("[grid] #!\nx = 1\nz = 0", "`grid` needs `y`", "y = 0"),
        ("[grid]\nx = 1\ntheta = 0 #!", "cannot stand beside `x`", "r, theta and phi"),
        ("[grid]\nx = { from = 0, to = 1 } #!", "`grid.x` needs `points`", "points = "),
        ("[grid]\nx = { from = 0, to = 1, point = 2 } #!", "key `point`", "did you mean `points`"),
        ("[grid]\nx = { from = 0, to = 1, points = 0 } #!", "from 1 to 1000000, not 0", "like"),
        ("[grid]\nx = { from = 0, to = 1, points = '9' } #!", "whole number", "without quotes"),
        ("[grid]\nx = { from = 1, to = 0, points = 9 } #!", "must rise", "smaller end"),
        ("[grid]\nx = [0, 1, 9] #!", "a table with from, to, points", "from = "),
        ("[grid]\nr = -1 #!\ntheta = 0\nphi = 0", "must not be negative", "0 or above"),
        ("[grid] #!\n[points]\nfile = 'a.csv'", "cannot stand beside `points`", "one or the other"),
    ];
    refused("scene.toml", &cases, DIPOLE);
}

#[test]
fn outputs() {
    let image = [
        ("quantity = 'Etheta' #!", "unknown quantity", "did you mean `E_theta`"),
        ("quantity = 'E'\nslice = { theta = 0 } #!", "not an axis of the grid", "x, y, z"),
        ("quantity = 'E'\nslice = { x = 1, y = 0 } #!", "cannot stand beside `y`", "one or the other"),
        ("quantity = 'E'\nslice = {} #!", "names no axis", "slice = "),
        ("quantity = 'E'\npart = 'imaginary' #!", "unknown `part` value", "did you mean `imag`"),
        ("quantity = 'E'\ncolourmap = 'magma' #!", "key `colourmap`", "did you mean `colormap`"),
        ("quantity = 'H'\ncontours = ['6 V/m'] #!", "but this is a magnetic field", "A/m"),
        ("quantity = 'E'\nrange = ['0 V/m', '1 V/m'] #!", "above 0 on a dB scale", "linear"),
        ("quantity = 'E'\nscale = 'linear'\nrange = [0, '3 dB'] #!", "the scale is linear", "SI"),
    ];
    refused("scene.toml", &image, &format!("{DIPOLE}{GRID}[[image]]\nfile = 'a.png'\n"));
    let others = [
        ("[[data]]\nfile = 'a.h5' #!\nquantities = ['E']", "what kind of data file", ".zarr"),
        ("[[data]]\nfile = '' #!\nquantities = ['E']", "is empty", "name"),
        ("[[data]]\nfile = '{idx}.npy' #!\nquantities = ['E']", "placeholder `{idx}`", "did you mean `{index}`"),
        ("[[data]]\nfile = 'a.npy'\nquantities = [] #!", "is empty", "E_x"),
        ("[[data]]\nfile = 'a.npy'\nquantities = ['E', 'E'] #!", "has E twice", "once"),
        ("[[pattern]]\nfile = 'a.png'\ncut = {} #!", "names no angle", "phi = 0"),
    ];
    refused("scene.toml", &others, &format!("{DIPOLE}{GRID}"));
}

#[test]
fn sweeps() {
    let cases = [
        ("frequncy = [1] #!", "unknown key `frequncy`", "did you mean `frequency`"),
        ("frequency = 1e8 #!", "must be a list, or a table with from, to, points", "like"),
        ("frequency = [] #!", "has no values", "at least one"),
        ("frequency = [1e8,\n'2 m'] #!", "but this is a frequency", "2.4 GHz"),
        ("frequency = { from = 1e8, to = -1, points = 1000 } #!", "must be above 0", "above 0"),
        ("frequency = { from = 1e8, to = 2e8, points = 1 } #!", "with one point", "more points"),
        ("frequency = [1e8]\nwavelength = [1] #!", "cannot both be swept", "one of them"),
        ("'dipole.0.position' = [[0, 0, 1]]\n'dipole.0.position.z' = [1] #!", "cannot both be swept", "one of them"),
        ("'dipole.0.phase' = { from = 0, to = 9, points = 2, scale = 'log' } #!", "cross 0", "one sign"),
        ("'dipole.0.length' = { from = '1 mm', to = '1 lambda', points = 2 } #!", "one end in wavelengths", "same"),
        ("'dipole.0.position' = { from = 0, to = 1, points = 2 } #!", "cannot be a range", "position.z"),
        ("'dipole.1.phase' = [0, 1] #!", "has no `dipole.1`", "count from 0"),
        ("'wire.0.phase' = [0, 1] #!", "has no `wire.0`", "no `wire` at all"),
        ("'dipole.phase' = [0, 1] #!", "has no `phase`", "dipole.0.phase"),
    ];
    refused("scene.toml", &cases, &format!("{DIPOLE}[sweep]\n"));
}

#[test]
fn json() {
    let cases = [
        ("\"dipole\": [\n{\"length\": 0.01},\n{\"lenght\": #!\n0.01}]}", "`dipole.1` key `lenght`", "mean `length`"),
        ("\"dipole\": [{\"position\": [0,\ntrue #!\n, 0]}]}", "must be a length", "3 mm"),
        ("\"dipole\": [{\"position\": [0, 0,\n\"1 Hz\" #!\n]}]}", "but this is a length", "3 mm"),
        ("\"dipole\": {} #!\n}", "must be a list of tables", "in a list"),
        ("\"power\": NaN} #!", "not valid JSON", "finite"),
        ("\"power\": 1e999} #!", "not valid JSON", "finite"),
        ("\"power\": null} #!", "null", "leave the key out"),
        ("\"wavelength\": 2} #!", "duplicate key `wavelength`", "once"),
        ("} #!", "trailing comma", "none after the last"),
        ("\"power\": 1} {} #!", "trailing characters", "JSON"),
    ];
    refused("scene.json", &cases, "{\n\"wavelength\": 1,\n");
    refused("scene.json", &[("[1]", "the scene must be a table", "")], "");
}
