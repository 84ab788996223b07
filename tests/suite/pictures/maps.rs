//! Whether each pixel of a map shows the right number.

use super::*;

fn volume() -> String {
    grid([("x", -1.0, 2.0, 37), ("y", -1.5, 0.5, 21), ("z", -0.5, 2.0, 26)])
}

#[test]
fn the_earlier_axis_runs_right_and_the_later_up() {
    let slices = [("x", 1.0), ("y", -0.5), ("z", 1.0)]
        .map(|(axis, at)| image(&format!("{axis}.png"), "E", &format!("bare = true; slice = {{ {axis} = {at} }}")));
    let (folder, _) = run(&[SKEWED, &volume(), &slices.concat(), &data("'E'")]);
    check(
        &folder,
        r#"
        field = db(np.load("data.npy")[0])
        for axis, plane in (("x", field[24]), ("y", field[:, 10]), ("z", field[:, :, 15])):
            picture = Picture(f"{axis}.png")
            assert picture.image.size == plane.shape
            picture.assert_shows(plane)
    "#,
    );
}

#[test]
fn a_slice_between_points_agrees_with_probe() {
    let images = image("a.png", "E_theta", "slice = { y = -0.123 }; resolution = 901; range = [30, 60]");
    let (folder, _) = run(&[SKEWED, &volume(), &images]);
    let probed =
        folder.hertzian("probe scene.toml -0.9,-0.123,1.9 1.5,-0.123,0.7 0.2,-0.123,0.1 1.8,-0.123,-0.4 --json");
    folder.write("probed.jsonl", probed.succeeded().stdout);
    check(
        &folder,
        r#"
        picture, probed = Picture("a.png"), [json.loads(line) for line in open("probed.jsonl")]
        values = picture.values()
        assert values.shape == (901, 751)
        got = [values[round(300 * (p["point"][0] + 1)), round(300 * (p["point"][2] + 0.5))] for p in probed]
        picture.assert_shows(db(np.array([complex(*p["E_theta"]) for p in probed])), np.array(got))
    "#,
    );
}

#[test]
fn each_part_and_scale_shows_its_own_number_in_colours_that_suit_it() {
    let images = [
        ("real", "H_x", "part = 'real'"),
        ("imag", "H_x", "part = 'imag'"),
        ("phase", "H_x", "part = 'phase'"),
        ("linear", "H_x", "scale = 'linear'; colormap = 'viridis'"),
        ("real_db", "H_x", "part = 'real'; scale = 'db'; range = [-40, 0]"),
        ("power", "S", ""),
    ]
    .map(|(name, quantity, keys)| {
        image(&format!("{name}.png"), quantity, &format!("bare = true; slice.y = 0; {keys}"))
    });
    let (folder, _) = run(&[SKEWED, &volume(), &images.concat(), &data("'H_x', 'S'")]);
    check(
        &folder,
        r#"
        h, s = np.load("data.npy")[:, :, 15]
        wanted = dict(real=h.real, imag=h.imag, phase=np.angle(h, deg=True), linear=abs(h), real_db=db(h.real), power=db(s) / 2)
        pictures = {name: Picture(f"{name}.png") for name in wanted}
        for name, values in wanted.items():
            pictures[name].assert_shows(values)
        colours = {name: np.reshape(p.image.getpalette(), (256, 3)) for name, p in pictures.items()}
        for name in ("real", "imag"):
            low, zero, high = colours[name][[0, 127, 254]]
            assert pictures[name].range[0] == -pictures[name].range[1]
            assert low[2] > 2 * low[0] and zero.min() > 225 and high[0] > 2 * high[2]
        assert pictures["phase"].range == [-180, 180] and (colours["phase"][0] == colours["phase"][254]).all()
        assert pictures["real_db"].range == [-40, 0]
        assert colours["linear"][[0, 254]].tolist() == [[68, 1, 84], [253, 231, 37]]
        assert colours["power"][[0, 254]].tolist() == [[0, 0, 4], [252, 255, 164]]
    "#,
    );
}

#[test]
fn a_map_of_many_tiles_has_no_seams() {
    let plane = grid([("x", -1.0, 0.0, 1001), ("y", 0.0, 0.0, 1), ("z", -1.0, 1.2, 2201)]);
    let images = [("bare", "bare = true"), ("framed", ""), ("phase", "part = 'phase'; bare = true")]
        .map(|(name, keys)| image(&format!("{name}.png"), "E_z", keys));
    let (folder, _) = run(&[SKEWED, &plane, &images.concat(), &data("'E_z'")]);
    check(
        &folder,
        r#"
        field = np.load("data.npy")[0, :, 0]
        Picture("bare.png").assert_shows(db(field))
        Picture("framed.png").assert_shows(db(field))
        turn = np.exp(1j * np.radians(Picture("phase.png").values())) / field
        assert abs(np.angle(turn, deg=True)).max() < 0.52 * 360 / 255
    "#,
    );
}

#[test]
fn spherical_slices_show_their_points() {
    let sphere = grid([("r", 1.0, 2.0, 11), ("theta", 0.0, 180.0, 19), ("phi", 0.0, 360.0, 25)]);
    let images =
        [image("r.png", "E", "bare = true; slice.r = 1.5"), image("phi.png", "E", "bare = true; slice.phi = 45")];
    let (folder, _) = run(&[SKEWED, &sphere, &images.concat(), &data("'E'")]);
    check(
        &folder,
        r#"
        field = db(np.load("data.npy")[0])
        Picture("r.png").assert_shows(field[5])
        Picture("phi.png").assert_shows(field[:, :, 3])
        assert Picture("r.png").axes == {"theta": [0, 180], "phi": [0, 360]}
    "#,
    );
}

#[test]
fn a_map_far_from_the_origin_is_the_same_map() {
    let at = |[x, y, z]: [f64; 3]| {
        let plane = grid([("x", x - 2.0, x + 2.0, 64), ("y", y - 1.0, y + 3.0, 64), ("z", z + 0.5, z + 0.5, 1)]);
        run(&[DIPOLE, &format!("position = {:?}\n", [x, y, z]), &plane, &image("a.png", "E_z", "part = 'real'")]).0
    };
    let folder = at([0.0; 3]);
    folder.write("far.png", at([3_826_577.5, 461_022.625, 5_064_892.5]).read("a.png"));
    check(
        &folder,
        r#"
        near, far = Picture("a.png"), Picture("far.png")
        assert near.image.size == far.image.size and near.range == far.range
        assert (near.map != far.map).any(axis=2).mean() < 1e-3
    "#,
    );
}

#[test]
fn neither_a_source_nor_a_null_spoils_the_default_range() {
    // The middle point is on the dipole, or a hair from it, and the middle column is on its null.
    for offset in [0.0, 1e-7] {
        let images =
            [image("db.png", "E_theta", "bare = true"), image("real.png", "E_z", "bare = true; part = 'real'")];
        let (folder, _) =
            run(&[DIPOLE, &format!("position = [0, 0, {offset:?}]\n"), &square(2.0, 201), &images.concat()]);
        check(
            &folder,
            r#"
            low, high = Picture("db.png").range
            assert 10 <= low <= 30 and 55 <= high <= 75, (low, high)
            assert 150 <= Picture("real.png").range[1] <= 600
            for picture in map(Picture, ("db.png", "real.png")):
                indices = np.array(picture.image)
                assert np.isin(indices, (0, 254)).mean() < 0.06 and len(np.unique(indices)) > 180
        "#,
        );
    }
}

#[test]
fn a_component_that_vanishes_is_not_stretched_into_noise() {
    let diagonal = grid([("x", -1.0, 2.0, 40), ("y", -1.0, 2.0, 40), ("z", 0.3, 0.3, 1)]);
    let images = [image("a.png", "E_phi", "bare = true"), image("b.png", "E_phi", "bare = true; part = 'phase'")];
    let (folder, _) = run(&[DIPOLE, &diagonal, &images.concat()]);
    check(
        &folder,
        r#"
        assert all(len(np.unique(Picture(name).image)) == 1 for name in ("a.png", "b.png"))
    "#,
    );
}

#[test]
fn only_a_point_on_a_source_is_green() {
    let images = [image("bare.png", "E", "bare = true"), image("framed.png", "E_z", "part = 'phase'")];
    let (folder, _) = run(&[DIPOLE, "position = [0.5, 0, -0.25]\n", &square(1.0, 33), &images.concat()]);
    check(
        &folder,
        r#"
        for name, most in (("bare.png", 1), ("framed.png", 21 * 21)):
            picture = Picture(name)
            x, z = picture.coordinates((picture.map == GREEN).all(axis=2))
            assert 0 < len(x) <= most and abs(x - 0.5).max() < 0.032 and abs(z + 0.25).max() < 0.032
    "#,
    );
}

#[test]
fn a_picture_of_a_vast_volume_computes_only_its_slice() {
    let vast = grid(["x", "y", "z"].map(|name| (name, -1.0, 1.0, 100_000)));
    let (_, finished) = run(&[DIPOLE, &vast, &image("a.png", "E", "slice.y = 0.3; resolution = 50")]);
    assert_eq!(finished.json()[0]["points"], 2500);
}

#[test]
fn the_longest_side_can_be_drawn() {
    let strip = grid([("x", 0.1, 10.0, 32_768), ("y", 0.0, 0.0, 1), ("z", 0.0, 1.0, 3)]);
    let (folder, _) = run(&[DIPOLE, &strip, &image("a.png", "E", "bare = true"), &data("'E'")]);
    check(
        &folder,
        r#"
        Picture("a.png").assert_shows(db(np.load("data.npy")[0, :, 0]))
    "#,
    );
}

#[test]
fn the_thread_count_changes_no_byte() {
    let files = ["large.png", "lines.png", "film.gif", "film.apng", "pattern.png"];
    let scene = [
        SKEWED,
        &square(1.5, 60),
        &image(files[0], "E", "resolution = 1500"),
        &image(files[1], "E", "lines = true; contours = [200]"),
        &image(files[2], "E_z", "frames = 4"),
        &image(files[3], "E", "frames = 4"),
        "[[pattern]]\nfile = 'pattern.png'",
    ];
    let folder = Folder::with_scene(&scene.concat());
    for threads in [1, 3] {
        folder.hertzian(&format!("run scene.toml --backend cpu --threads {threads} -o {threads}")).succeeded();
    }
    for file in files {
        assert!(folder.read(&format!("1/{file}")) == folder.read(&format!("3/{file}")), "{file}");
    }
}
