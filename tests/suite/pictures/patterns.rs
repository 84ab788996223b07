//! Far-field patterns as tables and pictures, against closed forms.

use super::*;

/// Two dipoles in quadrature, a quarter of a wavelength apart. D = 3 sin²θ cos²(π/4 (1 - sinθ sinφ)), towards +y.
const CARDIOID: &str = "[[dipole]]\nmoment = [0, 0, [0, -1]]\nposition = [0, 0.25, 0]\n";

fn pattern(file: &str, keys: &str) -> String {
    format!("[[pattern]]\nfile = '{file}'\n{keys}\n")
}

#[test]
fn tables_give_the_directivity_in_dbi() {
    let tables = [("phi.csv", "cut.phi = 90"), ("theta.csv", "cut.theta = 60"), ("all.csv", "")];
    let (folder, _) = run(&[DIPOLE, CARDIOID, &tables.map(|(file, keys)| pattern(file, keys)).concat()]);
    check(
        &folder,
        r#"
        import pandas

        for name, rows, spans in (("phi", 361, (360, 0)), ("theta", 361, (0, 360)), ("all", 181 * 361, (180, 360))):
            table = pandas.read_csv(f"{name}.csv")
            assert list(table) == ["theta", "phi", "directivity_dBi", "theta_polarisation_dBi", "phi_polarisation_dBi"]
            assert len(table) == rows and (np.ptp(table.theta), np.ptp(table.phi)) == spans
            theta, phi = np.radians(table.theta), np.radians(table.phi)
            wanted = 3 * np.sin(theta) ** 2 * np.cos(np.pi / 4 * (1 - np.sin(theta) * np.sin(phi))) ** 2
            assert np.allclose(10 ** (table.directivity_dBi / 10), wanted, rtol=1e-4, atol=1e-9)
            assert (table.phi_polarisation_dBi < -120).all() and np.isfinite(table.values).all()
    "#,
    );
}

#[test]
fn a_polar_cut_points_the_right_way_with_the_right_shape() {
    let cuts = [("phi.png", "cut.phi = 90"), ("theta.png", "cut.theta = 90")];
    let (folder, _) = run(&[DIPOLE, CARDIOID, &cuts.map(|(file, keys)| pattern(file, keys)).concat()]);
    check(
        &folder,
        r#"
        for name in ("phi", "theta"):
            picture = Picture(f"{name}.png")
            assert picture.range == [-35, 5] and picture.notes["units"] == "dBi"
            # The rim is the outermost ring of ink: 270 pixels about the middle of the plot.
            rgb = picture.rgb[:-40]
            rows, columns = np.nonzero((rgb[..., 2] - rgb[..., 0] > 100) & (rgb[..., 0] < 60))
            right, up = columns - rgb.shape[1] / 2, 383 - rows
            radius = np.hypot(right, up)
            sine, towards_y = (right / radius, right / radius) if name == "phi" else (1, up / radius)
            wanted = 10 * np.log10(3 * sine**2 * np.cos(np.pi / 4 * (1 - towards_y)) ** 2 + 1e-30)
            errors = abs(radius / 270 * 40 - 35 - wanted)[radius > 150]
            assert len(errors) > 800 and errors.max() < 1, (name, len(errors), errors.max())
    "#,
    );
}

#[test]
fn the_whole_sphere_has_the_zenith_at_the_top() {
    let tilted = "wavelength = 1\n[[dipole]]\nmoment = [1, 2, 3]\n";
    let (folder, _) = run(&[tilted, &pattern("a.png", "range = [-10, 2]")]);
    check(
        &folder,
        r#"
        picture = Picture("a.png")
        assert picture.axes == {"phi": [-180, 180], "theta": [180, 0]}
        width, height = picture.values().shape
        phi, theta = np.meshgrid(np.linspace(-np.pi, np.pi, width), np.linspace(np.pi, 0, height), indexing="ij")
        along = (np.sin(theta) * (np.cos(phi) + 2 * np.sin(phi)) + 3 * np.cos(theta)) / np.sqrt(14)
        picture.step *= 1.1
        picture.assert_shows(10 * np.log10(1.5 * (1 - along**2) + 1e-9), Picture("a.png").values())
    "#,
    );
}

#[test]
fn nothing_is_radiated_into_the_ground() {
    let outputs = [pattern("a.csv", "cut.phi = 0"), pattern("cut.png", "cut.phi = 0"), pattern("all.png", "")];
    let (folder, _) = run(&["ground = 'pec'\n", DIPOLE, &outputs.concat()]);
    check(
        &folder,
        r#"
        theta, _, total = np.loadtxt("a.csv", delimiter=",", skiprows=1).T[:3]
        assert (total[abs(theta) > 90] == -200).all() and np.allclose(total[abs(theta) == 90], 4.7712, atol=1e-4)
        width, height = Picture("cut.png").image.size
        assert height < 0.7 * width
        sphere = Picture("all.png").map
        assert (np.ptp(sphere[len(sphere) // 2 + 1 :], axis=2) == 0).all()
    "#,
    );
}
