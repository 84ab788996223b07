//! `[[impedance]]` files, read back by scikit-rf, NumPy and Pillow.

use super::*;

const BAND: &str = "frequencies = { from = '280 MHz', to = '320 MHz', points = 5 }\nreference = 75\n";

/// Dipoles of different lengths side by side, each with a port. The second has a current source.
fn dipoles(count: usize) -> String {
    let dipole = |n: usize| {
        let (x, half, drive) =
            (0.2 * n as f64, 0.24 - 0.01 * n as f64, if n == 1 { "current = [0, 0.01]" } else { "" });
        format!(
            "[[conductor]]\nfrom = [{x}, 0, -{half}]\nto = [{x}, 0, {half}]\nradius = 0.001\n[[port]]\nposition = [{x}, 0, 0]\n{drive}\n"
        )
    };
    (0..count).map(dipole).collect()
}

#[test]
fn scikit_rf_finds_the_voltages_of_the_ports_from_their_currents() {
    for count in [1, 2, 3, 5] {
        let outputs = [format!("s{count}p"), "csv".into(), "png".into()]
            .map(|ending| format!("[[impedance]]\nfile = 'z.{ending}'\n{BAND}"));
        let folder = Folder::with_scene(&(dipoles(count) + &outputs.concat()));
        folder.hertzian("run scene.toml --backend cpu").succeeded();
        // A band has the mesh of its highest frequency.
        folder.write("ports.json", figures(&folder, "--set frequency=320MHz")["ports"].to_string());
        folder.python(&format!(
            "import json, numpy as np, skrf\nfrom PIL import Image\n\
             network, ports = skrf.Network('z.s{count}p'), json.load(open('ports.json'))\n\
             v, i, z = (np.array([complex(*port[key]) for port in ports]) for key in ('voltage', 'current', 'impedance'))\n\
             assert list(network.f) == [280e6, 290e6, 300e6, 310e6, 320e6] and (network.z0 == 75).all()\n\
             np.testing.assert_allclose(network.z[4] @ i, v, rtol=1e-7)\n\
             assert {count} == 1 or network.is_reciprocal(tol=1e-2) and network.is_passive()\n\
             table = np.loadtxt('z.csv', delimiter=',', skiprows=1)\n\
             np.testing.assert_allclose(table[4, 1::3] + 1j * table[4, 2::3], z, rtol=1e-7)\n\
             assert {count} > 1 or np.allclose(table[:, 3], network.s_vswr[:, 0, 0])\n\
             pixels = np.asarray(Image.open('z.png').convert('RGB')).astype(int)\n\
             assert (pixels[..., 2] - pixels[..., 0] > 80).sum() > 3000"
        ));
    }
}

#[test]
fn a_faulty_impedance_is_refused_before_any_work() {
    let cases = [
        (dipoles(2), "file = 'z.s1p'", "named for 1 ports, but the antenna has 2"),
        (dipoles(1), "file = 'z.txt'", "what kind of impedance file"),
        (dipoles(1), "file = 'z.csv'\nfrequencies = []", "is empty"),
        (dipoles(1), "file = 'z.csv'\nfrequencies = { from = 0, to = 1e8, points = 3 }", "must be above 0"),
        ("[[dipole]]\nlength = 0.01\n".into(), "file = 'z.csv'", "has no port"),
    ];
    for (antenna, keys, phrase) in cases {
        scene(&format!("{antenna}[[impedance]]\n{keys}"))
            .hertzian("check scene.toml")
            .exited(2, &["scene.toml:", phrase]);
    }
}
