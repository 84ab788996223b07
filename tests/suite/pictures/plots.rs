//! The field along a line, against closed forms.

use super::*;

fn plot(file: &str, keys: &str) -> String {
    format!("[[plot]]\nfile = '{file}'\n{}\n", keys.replace("; ", "\n"))
}

#[test]
fn the_wave_impedance_follows_the_textbook_on_logarithmic_axes() {
    let keys = "quantities = ['Z']; r = { from = 0.01, to = 10, points = 61, scale = 'log' }; axis_unit = 'kr'; range = [100, 1e4]";
    let (folder, _) = run(&[DIPOLE, &plot("a.png", keys), &plot("a.csv", keys)]);
    check(
        &folder,
        r#"
        def impedance(r):
            x = 2j * np.pi * r
            return 376.7303 * abs((1 + 1 / x + 1 / x**2) / (1 + 1 / x))

        assert open("a.csv").readline() == "r,Z\n"
        r, z = np.loadtxt("a.csv", delimiter=",", skiprows=1).T
        assert np.allclose(r, np.geomspace(0.01, 10, 61), rtol=1e-12, atol=0) and np.allclose(z, impedance(r), rtol=1e-5)

        rgb = Picture("a.png").rgb[77:537]
        rows, columns = np.nonzero((rgb[..., 2] - rgb[..., 0] > 100) & (rgb[..., 0] < 60))
        wanted = np.log10(impedance(0.01 * 1000 ** ((columns - columns.min()) / 759)))
        assert np.ptp(columns) > 755 and abs(4 - 2 * rows / 459 - wanted).max() < 0.02
    "#,
    );
}

#[test]
fn a_plot_follows_the_grid_and_leaves_a_gap_at_a_source() {
    let line = grid([("x", -1.0, 1.0, 41), ("y", 0.0, 0.0, 1), ("z", 0.0, 0.0, 1)]);
    let (keys, listed) =
        ("quantities = ['E_z', 'H']; scale = 'db'", "[[data]]\nfile = 'data.csv'\nquantities = ['E_z', 'H']\n");
    let (folder, _) = run(&[DIPOLE, &line, &plot("a.png", keys), &plot("a.csv", keys), listed]);
    check(
        &folder,
        r#"
        import pandas

        table, data = pandas.read_csv("a.csv"), pandas.read_csv("data.csv")
        assert list(table) == ["x", "E_z_re", "E_z_im", "H"] and table.H.isna().sum() == 1
        assert np.allclose(table, data[list(table)], rtol=1e-6, atol=0, equal_nan=True)
        picture = Picture("a.png")
        columns = np.unique(np.nonzero(picture.rgb[77:307, :, 2] - picture.rgb[77:307, :, 0] > 100)[1])
        assert picture.notes["units"] == "dB re 1 V/m" and 30 < np.diff(columns).max() < 40
    "#,
    );
}

#[test]
fn axes_in_wavelengths_and_a_set_power_change_only_the_words_of_a_map() {
    let (dipole, plane) = ("wavelength = 0.5\n[[dipole]]\nmoment = [0, 0, 1]\n", square(1.0, 40));
    let maps = [image("m.png", "Z", ""), image("lambda.png", "Z", "axis_unit = 'lambda'")].concat();
    let (folder, _) = run(&[dipole, &plane, &maps]);
    folder.hertzian("run scene.toml --backend cpu --set input_power=100 -o fed").succeeded();
    folder.hertzian("run scene.toml --backend cpu --set wavelength=1 --set grid.x.from=-2 --set grid.x.to=2 --set grid.z.from=-2 --set grid.z.to=2 -o twice").succeeded();
    check(
        &folder,
        r#"
        metres, lambdas, fed, twice = (Picture(f"{name}.png") for name in ("m", "lambda", "fed/m", "twice/lambda"))
        assert (metres.map == lambdas.map).all() and metres.axes == lambdas.axes
        below = np.s_[metres.box[3] : metres.box[3] + 60]
        assert (lambdas.rgb[below] == twice.rgb[below]).all() and (lambdas.rgb[below] != metres.rgb[below]).any()
        inked = lambda picture: np.nonzero((picture.rgb[45:70] < 128).any(axis=(0, 2)))[0].max()
        assert inked(fed) > inked(metres) + 80
    "#,
    );
}
