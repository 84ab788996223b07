//! Source tables and point lists.

use super::*;

const POINTS: [Point; 2] = [[1.0, 2.0, 3.0], [-0.4, 0.1, 0.2]];
const TWO_DIPOLES: &str = "[[dipole]]\nposition = [0.5, -0.25, 1]\ndirection = [0, 1, 1]\ncurrent = 0.002\nlength = 0.01\nphase = 90\n\
                           [[dipole]]\nposition = [0, 0.125, 2]\ndirection = [1, 0, 0]\ncurrent = 0.0035\nlength = 0.02\nphase = -45";

fn table(contents: impl AsRef<[u8]>, keys: &str) -> Folder {
    let folder = scene(&format!("[[table]]\nfile = \"t.csv\"\n{keys}"));
    folder.write("t.csv", contents);
    folder
}

#[test]
fn a_table_gives_its_dipoles_however_it_was_saved() {
    let want = fields(&scene(TWO_DIPOLES), &POINTS);
    let clean =
        "x,y,z,dx,dy,dz,current,length,phase\n0.5,-0.25,1,0,1,1,0.002,0.01,90\n0,0.125,2,1,0,0,0.0035,0.02,-45\n";
    let excel = "Zwei Dipole;;;\r\nNr.;X (mm);Y (mm);Z (lambda);DX;DY;DZ;Current (mA);Length (µm);Phase (°)\r\n\
                 1;500;-250;1;0;1;1;2;10000;90\r\n;;;\r\n2;0;125;2;1;0;0;3,5;20000;-45\r\n";
    let files: [Vec<u8>; 6] = [
        clean.into(),
        format!("\u{feff}{}", clean.replace('\n', "\r")).into(),
        format!("# {}", clean.replace(',', "   ").replace("0.002", "2.0D-03")).into(),
        excel.into(),
        excel.chars().map(|latin| latin as u8).collect(),
        format!("\u{feff}{}", excel.replace(';', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for file in files {
        assert_same_fields(&fields(&table(file, ""), &POINTS), &want, 1e-14);
    }
}

#[test]
fn keys_give_what_the_columns_leave_out() {
    let keys = "direction = [1, 2, 0]\ncurrent = [1, -2]\nphase = 10";
    let cases = [
        (
            "1 2\n",
            format!("{keys}\nlength = 0.01\nposition = [7, 7, 0.5]"),
            format!("[[dipole]]\n{keys}\nlength = 0.01"),
        ),
        ("x,y,z,area (cm^2)\n1,2,0.5,3", format!("{keys}\nkind = \"loop\""), format!("[[loop]]\n{keys}\narea = 3e-4")),
        (
            "x,y,z,current_re,current_im\n1,2,0.5,3,4",
            "length = 0.01".into(),
            "[[dipole]]\ncurrent = [3, 4]\nlength = 0.01".into(),
        ),
        (
            "x,y,z,mx_re,mx_im,my_re,my_im,mz_re,mz_im\n1,2,0.5,1,2,3,4,5,6",
            String::new(),
            "[[dipole]]\nmoment = [[1, 2], [3, 4], [5, 6]]".into(),
        ),
        ("x,y,z,mz,phase\n1,2,0.5,2,90", String::new(), "[[dipole]]\nmoment = [0, 0, [0, 2]]".into()),
        (
            "SITE,GEO-E,GEO-N,GEO-U,RCU-X\nA1,1,2,0.5,9",
            "length = 0.01\ncolumns = { x = \"GEO-E\", y = \"GEO-N\", z = \"GEO-U\" }".into(),
            "[[dipole]]\nlength = 0.01".into(),
        ),
    ];
    for (file, keys, same) in cases {
        let want = fields(&scene(&format!("{same}\nposition = [1, 2, 0.5]")), &POINTS);
        assert_same_fields(&fields(&table(file, &keys), &POINTS), &want, 1e-14);
    }
    let overridden = table("x,y,z,current\n1,2,0.5,3", "length = 0.01\ncurrent = 5");
    probe(&overridden, &POINTS, "E").exited(0, &["`current` is not used"]);
}

#[test]
fn a_faulty_table_is_refused_with_its_line() {
    let cases = [
        ("x,y,z\n0,0,1\n\n0,0,oops", "", "t.csv:4: `oops` in column `z`"),
        ("x;y;z\n1.250;0;1", "", "t.csv:2: `1.250` may be 1250 or 1.250"),
        ("x,y,z,dx\n0,0,1,1\n0,0,2,0", "", "t.csv:3: the direction is 0"),
        ("x,y,z,length\n0,0,1,-1", "", "t.csv:2: the length must not be negative"),
        ("x,y,z,mx_re,current\n0,0,1,1,1", "", "the moment is given too"),
        ("x,y,z\n0,0,1", "columns = { curent = \"I\" }", "did you mean `current`"),
        ("a,b,c\n0,0,1", "", "t.csv:1: no header names the columns"),
        ("PK\x03\x04", "", "spreadsheet"),
    ];
    for (file, keys, phrase) in cases {
        assert_refused(&table(file, keys), &[phrase]);
    }
    let buried = table("# masts\n0,0,1\n0,0,-1", "length = 0.01");
    buried.hertzian("probe scene.toml 1,1,1 --set ground=pec").exited(2, &["t.csv:3", "below the ground"]);
    assert_eq!(
        fields(&table("x;y;z\n1.250;0;1", "length = 0.01\ndecimal = \".\""), &POINTS),
        fields(&table("1.25,0,1", "length = 0.01"), &POINTS)
    );
}

#[test]
fn a_table_with_no_header_is_read_once_the_scene_names_its_fields() {
    let file = "# Made-up station\n# fields are parted by spaces\nA01 1.5 0.0 0.0\nA02 -1.5 0.5 0.0\n";
    let remedy = "header = [\"name\", \"x\", \"y\", \"z\"]";
    assert_refused(&table(file, ""), &[remedy]);
    let want = fields(&table("1.5,0,0\n-1.5,0.5,0", "length = 0.01"), &POINTS);
    for (file, header) in [
        (file, remedy),
        ("7;1500;0;0\n8;-1500;500;0", "header = ['', 'x (mm)', 'y (mm)', 'z (mm)']"),
        ("\"mast 1\",0,1.5\n\"mast 2\",0.5,-1.5", "header = ['', 'y', 'x']"),
        ("a b c d\n0 0 1.5 9\n0 0.5 -1.5 9", "header = ['z', 'y', 'x', '']"),
    ] {
        assert_eq!(fields(&table(file, &format!("length = 0.01\n{header}")), &POINTS), want, "{file}");
    }
    for (file, header, phrase) in [
        ("A01 nan nan nan\nA02 1 2 3", remedy, "t.csv:1: `nan` in column `x`"),
        ("Station 7\nA02 1 2 3", remedy, "t.csv:1: this line is not a row of the 4 fields"),
        ("A01 1 2 3\nA02 1 2", remedy, "t.csv:2: this row has no value for `z`"),
        (file, "header = ['a', 'b', 'c', 'd']", "names none of x, y and z"),
    ] {
        assert_refused(&table(file, header), &[phrase]);
    }
}

#[test]
fn a_comment_that_lists_the_fields_after_a_label_is_refused_with_a_remedy_that_works() {
    let file = "# Made-up station\n# Format: name east north height\nA01 1.5 0.0 0.0\nA02 -1.5 0.5 0.0\n";
    let keys = "length = 0.01\ncolumns = { x = 'east', y = 'north', z = 'height' }";
    let remedy = r#"header = ["name", "east", "north", "height"]"#;
    assert_refused(&table(file, keys), &["t.csv:3: this row has 4 fields, but the header in line 2 has 5", remedy]);
    let want = fields(&table("1.5,0,0\n-1.5,0.5,0", "length = 0.01"), &POINTS);
    assert_eq!(fields(&table(file, &format!("{keys}\n{remedy}")), &POINTS), want);
}

#[test]
fn columns_of_numbers_that_are_not_read_are_named() {
    let file = "x y z |P|^2 Px.r Px.i Py.r Py.i Pz.r Pz.i\n-0.1 0 0 5e-6 0 0 0.002 0.001 0 0\n";
    let unread =
        "t.csv:1: these columns of numbers are not read: `|P|^2`, `Px.r`, `Px.i`, `Py.r`, `Py.i`, `Pz.r`, `Pz.i`";
    probe(&table(file, ""), &POINTS, "E").exited(0, &[unread]);
    probe(&table(file, "columns = { my_re = 'Py.r' }"), &POINTS, "E").exited(0, &["`Px.i`, `Py.i`"]);
    let header = "header = ['x', 'y', 'z', '', 'mx_re', 'mx_im', 'my_re', 'my_im', 'mz_re', 'mz_im']";
    let want = fields(&scene("[[dipole]]\nposition = [-0.1, 0, 0]\nmoment = [0, [0.002, 0.001], 0]"), &POINTS);
    assert_eq!(fields(&table(file, header), &POINTS), want);
}

const LISTED: &str =
    "[[dipole]]\nlength = 0.01\n[points]\nfile = \"p.txt\"\n[[data]]\nfile = \"e.csv\"\nquantities = [\"E\"]";

#[test]
fn a_point_list_keeps_its_order_and_its_units() {
    let folder = scene(LISTED);
    let cases = [
        ("1 2 3\n-0.4 0.1 0.2\n", POINTS),
        ("name;Z [cm];Y [cm];X [cm]\r\nfar;300;200;100\r\nnear;20;10;-40", POINTS),
        ("1,2\n-0.4,0.1", POINTS.map(|[x, y, _]| [x, y, 0.0])),
    ];
    for (file, points) in cases {
        folder.write("p.txt", file);
        folder.hertzian("run scene.toml --backend reference").succeeded();
        let text = String::from_utf8(folder.read("e.csv")).unwrap();
        let rows: Vec<Vec<f64>> =
            text.lines().skip(1).map(|row| row.split(',').map(|x| x.parse().unwrap()).collect()).collect();
        assert_eq!(rows.iter().map(|row| &row[..3]).collect::<Vec<_>>(), points, "{file}");
    }
    folder.write("p.txt", "1,2,3\n1e30,0,0");
    folder.hertzian("run scene.toml").exited(2, &["p.txt:2", "not within"]);
}

/// The command gets 200 MB for its data, which the rows or the file would not fit in.
#[cfg(target_os = "linux")]
#[test]
fn what_passes_a_limit_is_refused_before_it_is_held_in_memory() {
    let refused = |folder: &Folder, phrase: &str| {
        // The limit counts each thread's stack, so the threads must not follow the machine's cores.
        let command = env!("CARGO_BIN_EXE_hertzian");
        let script = format!("ulimit -d 200000; RAYON_NUM_THREADS=2 exec '{command}' check scene.toml");
        let output = std::process::Command::new("sh").args(["-c", &script]).current_dir(folder.root()).output();
        Finished::from(output.unwrap()).exited(2, &[phrase]);
    };
    refused(&table(format!("x,y\n{}", "1,2\n".repeat(10_000_001)), "length = 0.01"), "limit of 10000000");
    refused(&table("1,2\n".repeat(5_000_001), "length = 0.01\n[[table]]\nfile = \"t.csv\""), "limit is 10000000");
    let huge =
        [("[[table]]\nfile = \"p.txt\"", "1024 MiB"), (LISTED, "1024 MiB"), ("[[nec]]\nfile = \"p.txt\"", "512 MiB")];
    for (keys, limit) in huge {
        let folder = scene(keys);
        std::fs::File::create(folder.path("p.txt")).unwrap().set_len((1 << 30) + 1).unwrap();
        refused(&folder, limit);
    }
}
