//! The frame around a map, and what is drawn over it.

use super::*;

#[test]
fn a_figure_has_true_aspect_a_clear_margin_and_a_colour_bar() {
    for (width, height, points) in
        [(1.0, 1.0, [32, 32]), (20.0, 1.0, [400, 21]), (1.0, 20.0, [50, 50]), (3.0, 2.0, [9, 700])]
    {
        let plane = grid([("x", 0.1, 0.1 + width, points[0]), ("y", 0.0, 0.0, 1), ("z", 0.0, height, points[1])]);
        let (folder, _) = run(&[DIPOLE, &plane, &image("a.png", "E", "")]);
        check(
            &folder,
            r#"
            picture = Picture("a.png")
            (left, top, right, bottom), (width, height) = picture.box, (b - a for a, b in picture.axes.values())
            assert abs((right - left - 1) / (bottom - top - 1) / (width / height) - 1) < 0.005
            assert max(right - left, bottom - top) >= 640 and all(side % 2 == 0 for side in picture.image.size)
            ink = (picture.rgb != 255).any(axis=2)
            assert ink.sum() == ink[4:-4, 4:-4].sum()
            assert ink[: top - 2].sum() > 1000 and ink[top:bottom, : left - 10].sum() > 100
            indices = np.array(picture.image)
            indices[top:bottom, left:right] = 0
            assert set(range(int(picture.notes["levels"]))) <= set(indices.ravel())
        "#,
        );
    }
}

#[test]
fn text_chunks_describe_the_picture_and_make_it_again() {
    let (folder, _) = run(&[SKEWED, &square(1.0, 20), &image("a.png", "E_theta", "range = [30, 70]")]);
    check(
        &folder,
        &format!(
            r#"
        notes = Picture("a.png").notes
        wanted = dict(
            version="{0}", Software="hertzian {0}", quantity="E_theta", part="abs", units="dB re 1 V/m",
            range="[30.0,70.0]", colormap="inferno", levels="223", slice='{{"y":0.0}}',
            axes='{{"x":[-1.0,1.0],"z":[-1.0,1.0]}}',
        )
        assert {{key: notes[key] for key in wanted}} == wanted, notes
        open("again.toml", "w").write(notes["scene"])
    "#,
            env!("CARGO_PKG_VERSION")
        ),
    );
    folder.hertzian("run again.toml --backend cpu -o again").succeeded();
    assert!(folder.read("a.png") == folder.read("again/a.png"));
}

#[test]
fn a_title_stays_text_whatever_it_holds() {
    let long = "word ".repeat(500);
    let titles = [r"$E_\theta^2$ <b>&amp;</b> {frame} 50% \n", "Поле Ω é\tx\ny", "天线 📡", "שלום", "", &long];
    let images = titles
        .iter()
        .enumerate()
        .map(|(n, title)| format!("{}title = {}\n", image(&format!("{n}.png"), "E", ""), serde_json::json!(title)));
    let (folder, finished) = run(&[DIPOLE, &square(1.0, 8), &images.collect::<String>()]);
    assert_eq!(finished.stderr.matches("title").count(), 2, "{}", finished.stderr);
    finished.exited(0, &["2.png: the font has no `天`", "3.png: the title is set from left to right"]);
    folder.write("titles.json", serde_json::json!(titles).to_string());
    check(
        &folder,
        r#"
        for n, title in enumerate(json.load(open("titles.json", encoding="utf-8"))):
            picture = Picture(f"{n}.png")
            assert picture.notes["Title"] == title
            ink = (picture.rgb != 255).any(axis=2)
            assert ink.sum() == ink[4:-4, 4:-4].sum() and picture.box[1] < 160
            # Markup would take away most of the first title's 40 letters.
            assert n > 0 or np.ptp(np.nonzero(ink[:45])[1]) > 450
    "#,
    );
}

/// Keys that paint the whole map in one colour, so that all else on it is drawing.
const PLAIN: &str = "range = [700, 701]; colormap = 'viridis'";

#[test]
fn sources_wires_and_ground_are_marked_where_they_are() {
    let sources = "wavelength = 1\nground = 'pec'\n\
        [[dipole]]\nmoment = [1, 0, 0]\nposition = [-1.2, 0, 0.4]\n\
        [[loop]]\nmoment = [1, 0, 0]\nposition = [0.1, 0, 1.5]\n\
        [[wire]]\nfrom = [1.1, 0, 0.5]\nto = [1.1, 0, 1.25]\n";
    let (folder, _) = run(&[sources, &square(2.0, 20), &image("a.png", "E", PLAIN)]);
    check(
        &folder,
        r#"
        picture = Picture("a.png")
        x, z = picture.coordinates((picture.map != (68, 1, 84)).any(axis=2))
        ground = z < 0.005
        assert abs(ground.sum() / picture.map[..., 0].size - 0.5) < 0.003
        places = {"dipole": (-1.2, 0.4, 0.08, 0.035), "loop": (0.1, 1.5, 0.04, 0.04), "wire": (1.1, 0.875, 0.015, 0.39)}
        marked = ground
        for name, (at_x, at_z, half_x, half_z) in places.items():
            near = (abs(x - at_x) < half_x + 0.02) & (abs(z - at_z) < half_z + 0.02)
            assert np.ptp(x[near]) > 1.4 * half_x and np.ptp(z[near]) > 1.4 * half_z, name
            marked = marked | near
        assert marked.all()
    "#,
    );
}

#[test]
fn the_ground_does_not_darken_a_coarse_map_above_it() {
    let plane = grid([("x", 3.0, 4.0, 6), ("y", 0.0, 0.0, 1), ("z", -0.3, 0.7, 6)]);
    let (folder, _) = run(&["ground = 'pec'\n", DIPOLE, &plane, &image("a.png", "E", "range = [0, 50]")]);
    check(
        &folder,
        r#"
        values = Picture("a.png").values()
        above = values[:, round(0.305 * values.shape[1]) :]
        assert np.ptp(above, axis=1).max() < 1, np.ptp(above, axis=1).max()
    "#,
    );
}

#[test]
fn contours_lie_at_their_levels() {
    // Broadside to the dipole, H = (jk + 1/r) exp(-jkr) / (4πr): 0.50629 A/m at 1 m, with a phase of 80.957°.
    let plane = grid([("x", -1.4, 1.4, 300), ("y", -1.4, 1.4, 300), ("z", 0.0, 0.0, 1)]);
    let images = [
        image("si.png", "H", &format!("{PLAIN}; bare = true; contours = [0.50629]")),
        image("db.png", "H", &format!("{PLAIN}; bare = true; contours = ['-5.912 dB']; resolution = 1500")),
        image("seam.png", "H_phi", &format!("{PLAIN}; bare = true; contours = [180]; part = 'phase'")),
        image("labelled.png", "H", &format!("{PLAIN}; contours = ['506.29 mA/m']")),
    ];
    let (folder, _) = run(&[DIPOLE, &plane, &images.concat()]);
    check(
        &folder,
        r#"
        def radii(name):
            picture = Picture(name)
            r = np.hypot(*picture.coordinates(picture.map.min(axis=2) > 150))
            return r[r > 0.1]

        # The phase is 90° - kr - atan(1/kr), which is -180° at 0.7151 m.
        for name, radius in (("si.png", 1), ("db.png", 1), ("seam.png", 0.7151)):
            r = radii(name)[radii(name) < 1.5]
            assert len(r) > 400 and abs(r.mean() - radius) < 1e-3 and abs(r - radius).max() < 0.01, (name, r.mean())
        label = abs(radii("labelled.png") - 1) > 0.01
        assert label.sum() > 50 and abs(radii("labelled.png") - 1).max() < 0.05
    "#,
    );
}

#[test]
fn a_dipoles_field_lines_are_drawn_as_closed_loops() {
    let (folder, _) =
        run(&[DIPOLE, &square(1.5, 600), &image("a.png", "E", &format!("{PLAIN}; bare = true; lines = true"))]);
    check(
        &folder,
        r#"
        from PIL import ImageDraw

        lines = Image.fromarray((Picture("a.png").map[..., 1] > 40).astype(np.uint8)).copy()
        # At ωt = 0 the flux is sin²θ (cos kr - sin kr / kr), with crests near 0.44 m and 0.97 m.
        for x in (-0.97, -0.44, 0.44, 0.97):
            filled = lines.copy()
            ImageDraw.floodfill(filled, (round(300 + 200 * x), 300), 2)
            rows, columns = np.nonzero(np.array(filled) == 2)
            assert 200 < len(rows) < 12000 and abs(rows.mean() - 299.5) < 3, (x, len(rows))
    "#,
    );
}

#[test]
fn false_fringes_get_a_warning() {
    let warnings =
        |position: &str, keys| run(&[DIPOLE, position, &square(10.0, 21), &image("a.png", "E_z", keys)]).1.stderr;
    assert!(warnings("", "part = 'phase'").contains("raise `resolution`"));
    assert_eq!(warnings("", "part = 'phase'; resolution = 100"), "");
    assert_eq!(warnings("", "part = 'abs'"), "");
    // Seen from afar, the phase changes slowly across the plane.
    assert_eq!(warnings("position = [0, 100, 0]\n", "part = 'real'"), "");
}

#[test]
fn a_slice_through_a_loop_gets_the_warning_that_its_grid_did_not_need() {
    let ring = "wavelength = 1\n[[loop]]\narea = 5e-4\n";
    let volume = grid(["x", "y", "z"].map(|name| (name, -1.0, 1.0, 4)));
    let warnings = |keys| run(&[ring, &volume, &image("a.png", "E", keys)]).1.stderr;
    assert!(warnings("slice.y = 0; resolution = 200").contains("within the loop's own size"));
    assert_eq!(warnings("slice.y = 0.1; resolution = 200"), "");
}

#[test]
fn a_scene_may_name_the_lines() {
    let picture = |lines| {
        run(&[
            DIPOLE,
            &square(1.0, 30),
            &image("a.png", "E", &format!("bare = true; resolution = 200; lines = {lines}")),
        ])
        .0
    };
    let folder = picture("true");
    for (name, lines) in [("e.png", "'E'"), ("s.png", "'S'")] {
        folder.write(name, picture(lines).read("a.png"));
    }
    check(
        &folder,
        r#"
        default, e, s = (Picture(f"{name}.png").rgb for name in "aes")
        assert (default == e).all() and (e != s).mean() > 0.1
    "#,
    );
}

#[test]
fn a_spherical_map_may_run_past_the_poles() {
    let turns = grid([("r", 1.0, 2.0, 30), ("theta", -360.0, 360.0, 145), ("phi", 0.0, 0.0, 1)]);
    let (folder, _) = run(&["ground = 'pec'\n", DIPOLE, &turns, &image("a.png", "E", PLAIN)]);
    check(
        &folder,
        r#"
        picture = Picture("a.png")
        _, theta = picture.coordinates((picture.map == (68, 1, 84)).all(axis=2))
        assert abs(len(theta) / picture.map[..., 0].size - 0.5) < 0.02 and np.cos(np.radians(theta)).min() > -0.02
        assert not (picture.map == GREEN).all(axis=2).any()
    "#,
    );
}

#[test]
fn a_conductor_is_drawn_as_wide_as_it_is() {
    let across_the_tip = grid([("x", -0.05, 0.05, 101), ("y", 0.0, 0.0, 1), ("z", 0.2, 0.3, 101)]);
    let images = [image("figure.png", "E", "lines = true"), image("bare.png", "E", "bare = true")].concat();
    let folder = Folder::with_scene(&format!("[[nec]]\nfile = 'rod.nec'\n{across_the_tip}{images}"));
    folder.write("rod.nec", "CE\nGW 1 9 0 0 -0.24 0 0 0.24 0.0105\nGE 0\nFR 0 1 0 0 300 0\nEX 0 1 5 0 1 0\nXQ\nEN\n");
    folder.hertzian("run scene.toml --backend cpu").succeeded();
    check(
        &folder,
        "
    from PIL import Image
    def extent(name, colour, above):
        rows, columns = np.nonzero((np.array(Image.open(name).convert('RGB'))[:-above] == colour).all(axis=2))
        return np.ptp(columns) + 1, np.ptp(rows) + 1
    assert extent('bare.png', [0, 255, 0], 1)[0] == 21
    width, height = extent('figure.png', [140, 156, 176], 60)
    assert abs(width / height - 21 / 40.5) < 0.02, (width, height)
    ",
    );
    // A view from inside has nothing to show, and is no error.
    folder
        .hertzian("run scene.toml --set=grid.x={from=0,to=1e-3,points=9} --set=grid.z={from=0,to=1e-3,points=9}")
        .succeeded();
}
