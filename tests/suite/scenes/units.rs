//! A number with a unit is exactly the SI number that one would have typed.

use super::{DIPOLE, probed};
use crate::support::{Finished, Folder, assert_close};
use hertzian::Scene;

fn frequency(text: &str) -> hertzian::Result<f64> {
    Scene::parse(&format!("frequency = '{text}'\n[[dipole]]\nlength = 1e-9")).map(|s| s.model().medium().frequency())
}

/// Reads `text` as the x of a grid, at a wavelength of 2 m in vacuum.
fn length(text: &str, medium: &str) -> hertzian::Result<f64> {
    let scene = format!("wavelength = 2\n[[dipole]]\nlength = 0.01\n[grid]\nx = '{text}'\ny = 1\nz = 0\n{medium}");
    Scene::parse(&scene).map(|scene| scene.grid().unwrap().position([0; 3])[0])
}

#[test]
fn prefixes_shift_the_decimal_point_exactly() {
    for (text, hertz) in [
        ("2.4 GHz", 2.4e9),
        ("2.4GHz", 2.4e9),
        (" 2.4\u{a0}ghz ", 2.4e9),
        ("4.1 MHz", 4.1e6),
        ("4.1 Mhz", 4.1e6),
        ("4.1 mHz", 4.1e-3),
        ("41e-1 KHz", 4.1e3),
        ("563 THz", 563e12),
        ("1e8", 1e8),
    ] {
        assert_eq!(frequency(text).unwrap(), hertz, "{text}");
    }
    for (text, metres) in [
        ("3 mm", 0.003),
        ("3 MM", 0.003),
        ("0.7 um", 0.7e-6),
        ("0.7 \u{b5}m", 0.7e-6),
        ("0.7 \u{3bc}m", 0.7e-6),
        ("\u{2212}.5 km", -500.0),
        ("+500nm", 5e-7),
        ("1.1 cm", 0.011),
        ("2 Meters", 2.0),
    ] {
        assert_eq!(length(text, "").unwrap(), metres, "{text}");
    }
    for (text, metres) in [("3 inches", 0.0762), ("10 ft", 3.048), ("20 mil", 0.000508)] {
        assert_close(length(text, "").unwrap(), metres, 3e-16);
    }
}

#[test]
fn lambda_is_the_wavelength_in_the_medium() {
    for (text, metres) in [("0.5 lambda", 1.0), ("-λ/4", -0.5), ("3 lambda / 4", 1.5), ("2 wavelengths", 4.0)] {
        assert_close(length(text, "").unwrap(), metres, 1e-15);
        assert_close(length(text, "[medium]\npermittivity = 4").unwrap(), metres / 2.0, 1e-15);
    }
}

#[test]
fn every_dimension_takes_its_units() {
    for (key, with_unit, plain) in [
        ("power", "30 dBm", "1"),
        ("power", "20 dBW", "100"),
        ("power", "2 mW", "0.002"),
        ("power", "2 MW", "2e6"),
        ("dipole.0.current", "20 mA", "0.02"),
        ("dipole.0.phase", "30°", "30"),
        ("dipole.0.phase", "1 rad", "57.29577951308232"),
        ("dipole.0.moment", "[0, 0, 3 mA·cm]", "[0, 0, 3e-5]"),
        ("dipole.0.moment", "[2 Am, 0, 0]", "[2, 0, 0]"),
        ("loop.0", "{area = 1 cm^2}", "{area = 1e-4}"),
        ("loop.0", "{area = 5 mm²}", "{area = 5e-6}"),
        ("loop.0", "{moment = [0, 0, '2 mA cm2']}", "{moment = [0, 0, 2e-7]}"),
        ("medium.conductivity", "50 µS/cm", "0.005"),
    ] {
        let field = |value| probed(DIPOLE, &[&format!("{key}={value}")]);
        assert_eq!(field(with_unit), field(plain), "{key} = {with_unit}");
        assert_ne!(field(with_unit), probed(DIPOLE, &[]));
    }
}

#[test]
fn doubtful_numbers_are_refused() {
    for (text, phrase) in [
        ("300 mhz", "write MHz for mega or mHz for milli"),
        ("300 mHZ", "milli or mega"),
        ("2,4 GHz", "write decimals with a point"),
        ("1 000 Hz", "unknown unit `000`"),
        ("1.2.3 Hz", "is not a frequency"),
        ("3 m", "`m` measures a length, but this is a frequency"),
        ("300 M", "measures a length"),
        ("GHz", "is not a frequency"),
        ("", "is not a frequency"),
        ("nan", "not a finite number"),
        ("1e305 GHz", "not a finite number"),
        ("1 GHz/0", "not a finite number"),
        ("1e-400 Hz", "must be above 0"),
    ] {
        let message = frequency(text).unwrap_err().to_string();
        assert!(message.starts_with("<scene>:1: ") && message.contains(phrase), "{text}: {message}");
    }
    for text in ["1 Mm", "1 cm^2", "1e308 lambda", "lambda lambda"] {
        assert!(length(text, "").is_err(), "{text}");
    }
}

#[test]
fn the_locale_changes_nothing() {
    let folder = Folder::with_scene(DIPOLE);
    let printed = |locale| {
        let mut command = folder.command("probe scene.toml 1.5mm,0,2.5 --set dipole.0.current=1.5mA");
        Finished::from(command.env("LC_ALL", locale).env("LANG", locale).output().unwrap()).succeeded().stdout
    };
    assert_eq!(printed("de_DE.UTF-8"), printed("C"));
    assert_eq!(printed("tr_TR.ISO-8859-9"), printed("C"));
}
