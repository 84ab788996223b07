//! A sweep in one file: a store or a film with no `{index}` in its name.

use super::{SMALL_PLANE, VOLUME, assert_same, column, data, image, is_hidden, names, scene, sweep, tree};
use crate::support::Folder;
use serde_json::{Value, json};

const RUN: &str = "run scene.toml --backend cpu";
const BLOSC: &str = "compression = 'blosc'\n";
const BARE: &str = "bare = true\n";

/// Runs `program` with the functions of `joined.py`.
fn read(folder: &Folder, program: &str) {
    folder.python(&format!("{}\n{program}", include_str!("joined.py")));
}

/// Writes the sweep of `keys` on `grid` to `all.zarr`, and each of its frames to a store of its own.
fn stores(grid: &str, keys: &str) -> Folder {
    let folder = scene(&[grid, &data("f{index}.zarr"), &data("all.zarr"), "[sweep]\n", keys]);
    folder.write("points.csv", "x,y,z\n1,2,3\n-1,0,2\n");
    folder.write("others.csv", "x,y,z\n1,2,4\n-1,0,5\n");
    folder.hertzian(RUN).succeeded();
    folder
}

/// A sweep of five frames into a compressed store and two films, with its complete outputs in `whole`.
pub fn store_and_films() -> Folder {
    let folder =
        scene(&[SMALL_PLANE, &data("all.zarr"), BLOSC, &image("e.gif"), BARE, &image("e.apng"), BARE, &sweep(5)]);
    folder.hertzian(&format!("{RUN} -o whole")).succeeded();
    folder
}

fn check(folder: &Folder, arguments: &str) -> Value {
    folder.hertzian(&format!("check scene.toml -o out --json {arguments}")).succeeded().json().remove(0)
}

#[test]
fn each_swept_key_is_a_dimension_with_its_values() {
    let keys = "'dipole.all.phase' = { from = 0, to = 90, points = 3 }\nfrequency = ['100 MHz', '200 MHz']\n\
                'dipole.0.position.z' = ['0.1 lambda', '0.2 lambda']";
    let folder = stores(SMALL_PLANE, keys);
    let program = "
store = check_store('dipole.all.phase', 'frequency', 'dipole.0.position.z')
for key, values, unit in [
    ('dipole.all.phase', [0, 45, 90], 'degree'), ('frequency', [1e8, 2e8], 'Hz'), ('dipole.0.position.z', [0.1, 0.2], 'lambda')
]:
    same(store.indexes[key], values)
    assert store[key].units == unit
assert store.wavelength.dims == ('frequency',) and store.x.dims == ('x',)
open('recorded.toml', 'w').write(store.attrs['scene'])";
    read(&folder, program);
    folder.hertzian("run recorded.toml -o again --backend cpu").succeeded();
    assert_same(&tree(&folder.path("again/all.zarr")), &tree(&folder.path("all.zarr")));
}

#[test]
fn swept_words_flags_counts_vectors_and_tables_are_coordinates() {
    let grid = format!("{SMALL_PLANE}{}", image("e{index}.png"));
    let keys = "'image.0.title' = ['=1+1 \"Ω\" <b>', '7']\n'image.0.bare' = [true]\n'image.0.resolution' = [32]\n\
                'dipole.0.direction' = [[0, 0, 1], [1, 0, 0.5]]\n\
                medium = [{ permittivity = 2 }, { permittivity = 3, conductivity = '1 mS/m' }]";
    let program = "
store = check_store('image.0.title', 'image.0.bare', 'image.0.resolution', 'dipole.0.direction', 'medium')
assert list(store['image.0.title'].values) == ['=1+1 \"Ω\" <b>', '7']
assert store['image.0.bare'].item() is True and store['image.0.resolution'].dtype == np.int64
assert parsed(store['dipole.0.direction']) == [[0, 0, 1], [1, 0, 0.5]]
same(store['dipole.0.direction.2'], [1, 0.5])
assert parsed(store.medium) == [{'permittivity': 2}, {'permittivity': 3, 'conductivity': 0.001}]
same(store['medium.permittivity'], [2, 3])
assert store.wavelength.dims == ('medium',) and store.sel({'image.0.title': '7'}).H.ndim == 7";
    read(&stores(&grid, keys), program);
}

#[test]
fn points_that_move_have_coordinates_for_each_frame() {
    let grid = SMALL_PLANE.replace("to = 1,", "to = '1 lambda',");
    let program = "
store = check_store('wavelength', 'dipole.0.phase', 'grid.y')
assert (store.x.dims, store.y.dims, store.z.dims) == (('wavelength', 'x'), ('grid.y', 'y'), ('z',))
assert store.sel(wavelength=3).x[-1] == 3 and store.frequency.dims == ('wavelength',)";
    read(&stores(&grid, "wavelength = [1, 2, 3]\n'dipole.0.phase' = [0, 9]\n'grid.y' = [1, 2]"), program);

    let program = "
store = check_store('points.file')
assert (store.H.dims, store.x.dims, store.z.dims) == (('points.file', 'point'), ('point',), ('points.file', 'point'))";
    read(&stores("[points]\nfile = 'points.csv'\n", "'points.file' = ['points.csv', 'others.csv']"), program);
}

#[test]
fn frames_that_do_not_fit_together_are_refused_before_any_work() {
    let stack = format!("{}slice = {{ y = 'all' }}\n", image("e{slice}.gif"));
    let huge = format!("{}resolution = 20000\n", image("e.apng"));
    let layers = "'grid.y' = [{ from = 0, to = 1, points = 2 }, { from = 0, to = 1, points = 3 }]";
    for (output, keys, phrases) in [
        (data("a.zarr"), "'grid.x.points' = [2, 3]", ["from 2 x 1 x 17 in x, y, z to 3 x 1 x 17", "{index}"]),
        (data("a.zarr"), "'data.0.quantities' = [['E'], ['H']]", ["its quantities", "in frame 1"]),
        (data("a.zarr"), "'data.0.file' = ['a.zarr', 'b.zarr', 'a.zarr']", ["frames 0 and 2", "{index}"]),
        (data("a.zarr").repeat(2), "frequency = [1, 2]", ["two outputs", "a.zarr"]),
        (data("a.zarr"), "'dipole.0. phase' = [1, 2]", ["cannot name a dimension", "{index}"]),
        (data("a.npy") + BLOSC, "", ["only a .zarr can be compressed", "leave `compression` out"]),
        (image("e.png"), "frequency = [1, 2]", ["frames 0 and 1", ".gif or .apng"]),
        (stack, layers, ["from 2 to 3", "{index}"]),
        (huge, "frequency = [1, 2]", ["held in memory", "`resolution`"]),
    ] {
        let folder = scene(&[SMALL_PLANE, &output, "[sweep]\n", keys]);
        folder.hertzian(RUN).exited(2, &phrases).exited(2, &["scene.toml:"]);
        assert_eq!(names(folder.root()), ["scene.toml"]);
    }
}

#[test]
fn a_swept_name_or_a_single_frame_gives_plain_stores() {
    for keys in ["'data.0.file' = ['a.zarr', 'b.zarr']", "'dipole.0.phase' = [1]"] {
        let folder = scene(&[SMALL_PLANE, &data("a.zarr"), "[sweep]\n", keys]);
        folder.hertzian(RUN).succeeded();
        read(&folder, "assert opened('a.zarr').H.dims == ('x', 'y', 'z')");
    }
}

#[test]
fn a_compressed_store_has_the_same_values_in_fewer_bytes() {
    for (grid, most) in [(&*VOLUME.replace("points = 19", "points = 9"), 0.75), ("[grid]\nx = 1\ny = 1\nz = 1\n", 1.2)]
    {
        let folder = scene(&[grid, &data("plain.zarr"), &data("small.zarr"), BLOSC]);
        folder.hertzian(&format!("{RUN} -o out")).succeeded();
        read(&folder, "xr.testing.assert_equal(opened('out/small.zarr'), opened('out/plain.zarr'))");
        let [plain, small] = ["out/plain.zarr", "out/small.zarr"].map(|name| tree(&folder.path(name)));
        let [plain_bytes, bytes] = [&plain, &small].map(|files| files.values().map(Vec::len).sum::<usize>() as f64);
        assert!(bytes < most * plain_bytes, "{bytes} of {plain_bytes}");

        folder.write("out/small.zarr/H/c/0/0/0", small["H/c/0/0/0"].split_last().unwrap().1);
        assert_eq!(check(&folder, "")["missing_chunks"], 1);
        folder.hertzian(&format!("{RUN} -o out --resume")).succeeded();
        assert_same(&tree(&folder.path("out/small.zarr")), &small);
    }
}

#[test]
fn a_program_compresses_its_store_too() -> hertzian::Result<()> {
    use hertzian::{Compression, Outputs, Scene};
    let folder = scene(&[SMALL_PLANE, &data("scene.zarr"), BLOSC]);
    folder.hertzian(RUN).succeeded();
    let (scene, mut options) = (Scene::load(folder.path("scene.toml"))?, hertzian::Options::default());
    options.backend = hertzian::Backend::Cpu;
    let (solver, quantities) = (hertzian::Solver::new(&options)?, ["E_theta".parse()?, "H".parse()?]);
    let write = |name: &str| {
        let outputs = Outputs::new().grid(scene.grid().unwrap().clone()).data(name, &quantities);
        scene.solution().write(&solver, folder.root(), &outputs.compression(Compression::Blosc))
    };
    write("program.zarr")?;
    assert_same(&tree(&folder.path("program.zarr/H")), &tree(&folder.path("scene.zarr/H")));
    assert!(write("program.npy").unwrap_err().message().contains("only a .zarr"));
    Ok(())
}

#[test]
fn a_film_shows_the_pictures_of_all_frames() {
    let both = |name: &str, keys: &str| {
        [image(&format!("all_{name}")), keys.into(), image(&format!("{{index}}_{name}")), keys.into()].concat()
    };
    let wave = "frames = 3\nbare = true\ntitle = 'Ω = \"1\"'\n";
    let images = [both("e.gif", ""), both("e.apng", "contours = [1]\n"), both("w.gif", wave), both("w.png", wave)];
    let folder = scene(&[SMALL_PLANE, &images.concat(), &sweep(2)]);
    let summary = folder.hertzian(RUN).succeeded().stdout;
    assert!(summary.contains("and 4 more files"), "{summary}");
    let program = "
for name, count, delay in ('e.gif', 2, 500), ('e.apng', 2, 500), ('w.gif', 6, 500), ('w.png', 6, 500):
    assert len(check_film('all_' + name, '0*_' + name)) == count
    assert Image.open('all_' + name).info['duration'] == delay
about = Image.open('all_w.png').info
assert '[sweep]' in about['scene'] and about['Title'] == 'Ω = \"1\"'
assert about['range'] == Image.open('0000_w.png').info['range']";
    read(&folder, program);
}

#[test]
fn the_frames_of_a_film_may_differ_in_size_and_in_colours() {
    let images = ["all.gif", "f{index}.gif", "all.apng", "f{index}.apng"].map(image).concat();
    let keys = "[sweep]\n'grid.x.to' = [0, 3]\n'image.*.colormap' = ['viridis', 'magma']";
    let folder = scene(&[SMALL_PLANE, &images, keys]);
    folder.hertzian(RUN).succeeded();
    let program = "
for ending in 'gif', 'apng':
    assert len({picture.shape for picture in check_film('all.' + ending, 'f*.' + ending)}) == 2
assert 'colormap' not in Image.open('all.apng').info";
    read(&folder, program);
}

#[test]
fn shards_fill_the_store_and_the_last_one_joins_the_films() {
    let folder = store_and_films();
    let found = check(&folder, "");
    assert_eq!((&found["files"], found["missing"].as_array().unwrap().len()), (&found["missing"], 3));

    let lines = folder.hertzian(&format!("{RUN} -o out --shard 1/2 --json")).succeeded().json();
    let store = json!([std::path::Path::new("out").join("all.zarr")]);
    assert_eq!(column(&lines, "files"), json!([store, store]));
    read(&folder, "same(opened('out/all.zarr').H.notnull().all(['x', 'y', 'z']), [False, True, False, True, False])");
    assert_eq!(check(&folder, "")["missing_chunks"], 3);
    let text = folder.hertzian("check scene.toml -o out").stdout;
    assert!(
        text.contains("all.zarr: 3 of 5 chunks missing") && text.contains("e.gif: 3 of 5 frames missing"),
        "{text}"
    );

    let lines = folder.hertzian(&format!("{RUN} -o out --resume --json")).succeeded().json();
    assert_eq!(column(&lines, "skipped"), json!([false, true, false, true, false]));
    assert_same(&tree(&folder.path("out")), &tree(&folder.path("whole")));
    assert_eq!(check(&folder, "")["complete"], true);
    assert_eq!(check(&folder, "--set dipole.0.phase=1")["stale"].as_array().unwrap().len(), 3);

    let lines = folder.hertzian(&format!("{RUN} -o out --resume --json")).succeeded().json();
    assert_eq!(column(&lines, "skipped"), json!(vec![true; 5]));
    assert_same(&tree(&folder.path("out")), &tree(&folder.path("whole")));
}

#[test]
fn a_frame_that_fails_leaves_a_gap_in_a_new_store_and_replaces_no_older_file() {
    let folder = store_and_films();
    let visible = |name| tree(&folder.path(name)).into_iter().filter(|(name, _)| !is_hidden(name)).collect();
    let (older, failing) = (visible("whole"), format!("{RUN} -o whole --set sweep={{}} --set sweep.dipole.0.current="));
    for currents in ["1,2,1e45", "1,1e45,2"] {
        let phrases = ["all.zarr is kept", "e.gif is not written, since it lacks frame"];
        folder.hertzian(&format!("{failing}{currents}")).exited(2, &phrases);
        assert_same(&visible("whole"), &older);
    }
    std::fs::remove_dir_all(folder.path("whole/all.zarr")).unwrap();
    folder.hertzian(&format!("{failing}1,1e45,2 --resume")).exited(2, &["frame 1"]);
    read(&folder, "same(opened('whole/all.zarr').H.notnull().all(['x', 'y', 'z']), [True, False, True])");
}
