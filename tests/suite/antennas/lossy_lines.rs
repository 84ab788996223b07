//! Transmission lines with loss, against the telegrapher's equations.

use super::nec::{nec2c, rows};
use super::*;
use crate::support::assert_close;

const DIPOLE: &str =
    "formulation = 'nec2'\n[[conductor]]\nfrom = [0, 0, -0.24]\nto = [0, 0, 0.24]\nradius = 0.001\nsegments = 21\n";
/// A port on a wire that is too small and too far away to draw any current.
const FEED: &str = "[[conductor]]\nfrom = [500, 0, -1e-5]\nto = [500, 0, 1e-5]\nradius = 1e-8\nsegments = 1\n\
                    [[port]]\nposition = [500, 0, 0]\n";
const CABLE: &str = "impedance = 50\nlength = 20.1\nvelocity_factor = 0.66\nloss = '2 dB/100 ft'\n";

/// γl and the characteristic impedance of [`CABLE`], if its loss is `factor` times as large.
fn cable(factor: f64) -> (Complex64, Complex64) {
    let exponent = Complex64::new(factor * 2.0 * 20.1 / 30.48 / 8.685_889_638, K * 20.1 / 0.66);
    (exponent, 50.0 * exponent / (J * exponent.im))
}

#[test]
fn a_lossy_line_transforms_its_load_and_takes_its_power() {
    let load = impedances(&scene(&format!("{DIPOLE}[[port]]\nposition = [0, 0, 0]")), "scene.toml").0[0];
    let folder = scene(&format!("{DIPOLE}{FEED}[[line]]\nfrom = [500, 0, 0]\nto = [0, 0, 0]\n{CABLE}"));
    for (flags, factor) in [(String::new(), 1.0), (format!("--set line.0.loss_frequency={}", LIGHT / 4.0), 2.0)] {
        let ((exponent, own), figures) = (cable(factor), figures(&folder, &flags));
        // The voltage and the current that drive 1 A through the load.
        let (voltage, current) =
            (load * exponent.cosh() + own * exponent.sinh(), exponent.cosh() + load / own * exponent.sinh());
        assert_close(complex(&figures["ports"][0]["impedance"]), voltage / current, 1e-4);
        assert_close(real(&figures["efficiency"]), load.re / (voltage * current.conj()).re, 2e-3);
        assert_close(real(&figures["power_balance"]), 1.0, 2e-3);
    }
    assert_close(impedances(&folder, "scene.toml --set line.0.loss=1e4").0[0].re, 50.0, 1e-3);
    folder.hertzian("radiation scene.toml --set line.0.loss=2dB").exited(2, &["a loss per length", "dB/100 m"]);
}

#[test]
fn a_lossy_stub_lies_across_its_port_and_converts_to_a_network() {
    let bare = format!("{DIPOLE}[[port]]\nposition = [0, 0, 0]\n");
    let (load, (exponent, own)) = (impedances(&scene(&bare), "scene.toml").0[0], cable(1.0));
    for (end, stub) in [("short", own * exponent.tanh()), ("open", own / exponent.tanh())] {
        let folder = scene(&format!("{bare}[[line]]\nfrom = [0, 0, 0]\nto = '{end}'\n{CABLE}"));
        let want = (load.inv() + stub.inv()).inv();
        assert_close(impedances(&folder, "scene.toml").0[0], want, 1e-6);
        let converted =
            folder.hertzian("convert scene.toml -o lossy.nec").exited(0, &["a line with loss becomes an NT card"]);
        let output = nec2c(&folder, &String::from_utf8(folder.read("lossy.nec")).unwrap());
        let row = rows(&output, "ANTENNA INPUT PARAMETERS").into_iter().next().expect(&converted.stderr);
        assert_close(Complex64::new(row[6], row[7]), want, 1e-3);
    }
}
