//! The figures and files of a design: currents and patterns in 3D, MSI files, and charts of the ports.

use super::*;

/// Two dipoles along z, 0.3 m apart along y. The second is loaded, and reflects towards -y.
const PAIR: &str = "wavelength = 1
conductor = [
  { from = [0, 0, -0.235], to = [0, 0, 0.235], radius = 0.002 },
  { from = [0, 0.3, -0.26], to = [0, 0.3, 0.26], radius = 0.002 },
]
port = [{ position = [0, 0, 0] }, { position = [0, 0.3, 0], voltage = 0 }]
load = [{ position = [0, 0.3, 0.1], resistance = 20 }]
";

#[test]
fn wires_stand_where_the_view_puts_them_in_the_colours_of_their_currents() {
    let figure = "[[currents]]\nfile = 'a.png'\nview = { theta = 90, phi = 0 }\n[[currents]]\nfile = 'a.csv'\n";
    let (folder, _) = run(&[PAIR, figure]);
    check(
        &folder,
        r#"
        import pandas

        picture, table = Picture("a.png"), pandas.read_csv("a.csv")
        rgb, coloured = picture.rgb, np.ptp(picture.rgb, axis=2) > 30
        columns = np.nonzero(coloured.sum(axis=0) > 200)[0]
        driven, reflector, bar = (group[len(group) // 2] for group in np.split(columns, np.nonzero(np.diff(columns) > 1)[0] + 1))
        top, bottom = np.nonzero(rgb[80:-45, bar].sum(axis=1) < 700)[0][[0, -1]] + 80
        per_metre, size = (reflector - driven) / 0.3, np.hypot(table.current_re, table.current_im)
        middle = np.nonzero(rgb[80:-80, reflector].sum(axis=1) < 200)[0][[0, -1]].mean() + 80
        for column, wire, z in (driven, 1, 0.06), (driven, 1, -0.15), (reflector, 2, -0.08):
            row = abs(rgb[top + 1 : bottom, bar] - rgb[round(middle - z * per_metre), column]).sum(axis=1).argmin()
            shown = picture.range[1] * (1 - row / (bottom - top))
            own = table.wire == wire
            assert abs(shown - np.interp(z, table.z[own], size[own])) < 0.05 * size.max(), (wire, z, shown)
    "#,
    );
}

#[test]
fn the_surface_of_a_pattern_has_the_outline_of_its_cut() {
    let pattern = "[[pattern]]\nfile = 'a.png'\nview = { theta = 90, phi = 0 }\nrange = [-20, 5]\n";
    let tilted = "wavelength = 1\n[[dipole]]\nmoment = [0, 1, 2]\n";
    let (folder, _) = run(&[tilted, pattern]);
    check(
        &folder,
        r#"
        rows, columns = np.nonzero(np.ptp(Picture("a.png").rgb[:, :720], axis=2) > 40)
        right, up = columns - (columns.min() + columns.max()) / 2, (rows.min() + rows.max()) / 2 - rows
        # The outline reaches furthest at right angles to the dipole, and the disc that it fills has two notches.
        angles = np.linspace(0, np.pi, 18, endpoint=False)
        reach = np.array([(right * np.cos(angle) + up * np.sin(angle)).max() for angle in angles])
        turn = np.linspace(0, 2 * np.pi, 1440)
        radius = np.maximum(10 * np.log10(1.5 * np.sin(turn - np.arctan2(2, 1)) ** 2 + 1e-9) + 20, 0)
        wanted = np.array([(radius * np.cos(turn - angle)).max() for angle in angles])
        assert reach.max() > 200 and abs(reach / reach.max() - wanted / wanted.max()).max() < 0.02
    "#,
    );
}

#[test]
fn an_msi_file_runs_clockwise_and_downwards_and_keeps_its_name_on_one_line() {
    let skewed = "wavelength = 1\n[[array]]\ncount = [2, 2, 3]\nspacing = [0.25, 0.3, 0.5]\nlength = 0.01\nsteer = { theta = 105, phi = 30 }\n";
    let files = "[[pattern]]\nfile = 'a.msi'\ntitle = \"Mast <1>\\nGAIN 99\"\n[[pattern]]\nfile = 'a.csv'\nquantities = ['gain']\n";
    let (folder, _) = run(&[skewed, files]);
    check(
        &folder,
        r#"
        import pandas

        lines = open("a.msi", newline="").read().removesuffix("\r\n").split("\r\n")
        head = dict(line.split(" ", 1) for line in lines[:10])
        assert (lines[10], lines[371], len(lines)) == ("HORIZONTAL 360", "VERTICAL 360", 732)
        assert head["NAME"] == "Mast <1> GAIN 99" and head["POLARIZATION"] == "V" and head["FREQUENCY"] == "299.792458"
        gain = pandas.read_csv("a.csv").pivot(index="theta", columns="phi", values="gain").values
        theta, phi = np.unravel_index(gain.argmax(), gain.shape)
        assert abs(float(head["GAIN"].removesuffix(" dBd")) + 2.15 - gain.max()) < 0.02
        assert abs(float(head["TILT"]) - (theta - 90)) <= 0.5 and theta > 95
        (angle, horizontal), (_, vertical) = np.loadtxt(lines[11:371]).T, np.loadtxt(lines[372:]).T
        down = (90 + np.arange(360)) % 360
        on_circle = gain[np.minimum(down, 360 - down), np.where(down <= 180, phi, (phi + 180) % 360)]
        for loss, wanted in (horizontal, gain[theta, (phi - angle.astype(int)) % 360]), (vertical, on_circle):
            assert abs(10 ** (-loss / 20) - 10 ** ((wanted - gain.max()) / 20)).max() < 0.02
        assert abs(horizontal[60] - horizontal[300]) > 0.5 and abs(float(head["FRONT_TO_BACK"]) - horizontal[180]) < 0.02
    "#,
    );
}

#[test]
fn the_charts_of_the_ports_show_the_scattering_matrix() {
    let band = "frequencies = { from = 280e6, to = 320e6, points = 9 }";
    let files =
        [("a.s2p", ""), ("a.csv", ""), ("smith.png", "chart = 'smith'"), ("coupling.png", "chart = 'coupling'")];
    let (folder, _) =
        run(&[PAIR, &files.map(|(file, keys)| format!("[[impedance]]\nfile = '{file}'\n{band}\n{keys}\n")).concat()]);
    check(
        &folder,
        r#"
        import pandas, skrf

        def dark_blue(rgb):
            return (rgb[..., 2] - rgb[..., 0] > 100) & (rgb[..., 0] < 60)

        table, smith = pandas.read_csv("a.csv"), dark_blue(Picture("smith.png").rgb)
        assert table.resistance_2.isna().all()
        impedance = table.resistance_1 + 1j * table.reactance_1
        for reflection in (impedance - 50) / (impedance + 50):
            assert smith[int(398.5 - 290 * reflection.imag), int(366.5 + 290 * reflection.real)], reflection

        picture, wanted = Picture("coupling.png"), skrf.Network("a.s2p").s_db[:, 1, 0]
        rows, columns = np.nonzero(dark_blue(picture.rgb[77:307]))
        low, high = picture.range
        levels = np.interp(columns, np.linspace(columns.min(), columns.max(), 9), wanted)
        assert len(rows) > 700 and abs(high - rows / 229 * (high - low) - levels).max() < 0.03 * (high - low)
    "#,
    );
}

#[test]
fn a_deck_draws_its_currents_and_its_gain_and_a_sweep_makes_a_film_of_any_figure() {
    let folder = Folder::new();
    folder.write(
        "a.nec",
        "CE\nGW 1 11 0 0 -.24 0 0 .24 .002\nGE 0\nLD 4 1 6 6 70 0\nFR 0 1 0 0 299.8 0\nEX 0 1 6 0 1 0\nEN\n",
    );
    folder.hertzian("run a.nec --backend cpu --set image=[]").succeeded();
    let films = "[[currents]]\nfile = 'currents.gif'\n[[pattern]]\nfile = 'cut.apng'\ncut.theta = 90\n";
    folder.write("scene.toml", format!("{PAIR}{films}[sweep]\n'load.0.resistance' = [0, 50, 500]"));
    folder.hertzian("run scene.toml").succeeded();
    check(
        &folder,
        r#"
        assert Picture("a_currents.png").notes["quantity"] == "current"
        for name in "pattern", "azimuth", "elevation":
            assert Picture(f"a_{name}.png").notes["quantity"] == "gain"
        assert abs(np.nanmax(Picture("a_pattern.png").values()) + 0.8) < 0.3
        assert Image.open("currents.gif").n_frames == Image.open("cut.apng").n_frames == 3
    "#,
    );
}

#[test]
fn settings_that_a_file_cannot_show_are_refused_before_any_work() {
    for (table, keys, cause) in [
        ("pattern", "file = 'a.png'; quantities = ['E_theta']", "cannot show the complex field"),
        ("pattern", "file = 'a.png'; quantities = ['gain', 'gain_rhcp']", "room for 1 of the 2"),
        ("pattern", "file = 'a.png'; cut.phi = 0; quantities = ['gain', 'axial_ratio']", "one unit"),
        ("pattern", "file = 'a.csv'; quantities = ['gain_rhc']", "did you mean `gain_rhcp`"),
        ("pattern", "file = 'a.png'; view = { theta = 200 }", "theta from 0 to 180"),
        ("pattern", "file = 'a.msi'; cut.phi = 0", "leave out `cut`"),
        ("currents", "file = 'a.csv'", "has no wires"),
        ("impedance", "file = 'a.csv'; chart = 'smith'", "`chart` chooses a figure"),
        ("plot", "file = 'a.png'; quantities = ['E']", "needs a line"),
        ("plot", "file = 'a.png'; quantities = ['E']; x = 1", "one axis with a range"),
        (
            "plot",
            "file = 'a.png'; quantities = ['E']; x = { from = 0, to = 1, points = 9, scale = 'log' }",
            "start above 0",
        ),
        (
            "plot",
            "file = 'a.png'; quantities = ['E_z']; part = 'real'; scale = 'log'; x = { from = 1, to = 2, points = 9 }",
            "only values above 0",
        ),
        (
            "plot",
            "file = 'a.png'; quantities = ['E', 'H']; range = [0, 1]; x = { from = 1, to = 2, points = 9 }",
            "different units",
        ),
    ] {
        let folder = Folder::with_scene(&format!("{DIPOLE}[[{table}]]\n{}\n", keys.replace("; ", "\n")));
        folder.hertzian("check scene.toml").exited(2, &["scene.toml:", cause, "help:"]);
    }
}
