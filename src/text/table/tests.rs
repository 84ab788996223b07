use super::row_count::count_rows;
use super::*;

const COLUMNS: [Column; 4] = {
    let [x, y, z] = Column::COORDINATES;
    [x, y, z, Column { hints: &["amplitude"], ..Column::new("current", Dimension::Current) }]
};
const CLEAN: [[f64; 3]; 2] = [[0.5, -2.0, 1250.0], [0.0, 0.25, 3.0]];

fn parse_with(text: &str, renamed: &[(&str, &str)], decimal: Option<char>) -> Result<NumberTable> {
    let renamed: Vec<_> = renamed.iter().map(|&(ours, theirs)| (ours.into(), theirs.into())).collect();
    NumberTable::parse(
        text,
        &TableRequest {
            path: Path::new("f"),
            columns: &COLUMNS,
            renamed: &renamed,
            header: &[],
            decimal,
            most_rows: 100,
        },
    )
}

fn parse(text: &str) -> Result<NumberTable> {
    parse_with(text, &[], None)
}

fn points(table: &NumberTable) -> Vec<[f64; 3]> {
    table.rows(2.0).map(|row| [0, 1, 2].map(|axis| row.get(axis).unwrap_or(0.0))).collect()
}

#[test]
fn every_way_of_saving_gives_the_clean_result() {
    let texts = [
        "x,y,z\n0.5,-2,1250\n0,0.25,3",
        "0.5,-2,1250\n0,0.25,3\n",
        "0.5, -2, 1250,\n0, 0.25, 3,\n",
        "  0,5  -2  1250\n    0 0,25 3",
        "X;Y;Z\n0,5;-2;1250\n0;0,25;3",
        "sep=;\nx;y;z\n0,5;-2;1.250,0\n;;\n0;0,25;3\n;;",
        "z\ty\tx\n1250\t-2\t0.5\n\n3\t0.25\t0",
        "x\t\ty\tz\n0.5\t-2\t\t1250\n0\t\t0.25\t3",
        "\"x\",\"y\",\"z\"\n\"0,5\",\"-2\",\"1250\"\n\"0\",\"0,25\",\"3\"",
        "x (mm)  y [cm]  z / km\n500  -200  1.25\n0  25  0.003",
        "X (MM),Y_MM,Z in mm\n500,-2000,1250000\n0,250,3000",
        "```csv\nx,y,z\n-,-,-\n0.5,-2,1250\n0,0.25,3\n```",
        "x,y,z\nmm,(m),[lambda]\n500,-2,625\n0,0.25,1.5",
        "Survey 7 of x y z, 2026\nfrequency,300\n# by hand\n\nx,y,z\n0.5,-2,1250\n# 9,9,9\n0,0.25,3 # last",
        "Points of the survey\n0.5 -2 1250\n0 0.25 3",
        "# z y x\n1250 -2 0.5\n3 0.25 0",
        "% columns: z y x\n1250,-2,0.5\n3,0.25,0",
        "# x y plane\n0.5 -2 1250\n0 0.25 3",
        "#,x,y,z\n1,0.5,-2,1250\n2,0,0.25,3",
        ",x,y,z\n0,0.5,-2,1250\n1,0,0.25,3",
        "pol,x,y,z,note\nX,0.5,-2,1250,\"a, \"\"b\"\"\n1,2,3,4 # c\"\nY,0,0.25,3",
        "x,y,z,id\n0.5,-2,1250,\n0,0.25,3,7",
        "x y z note\n0.5 -2 1250 north mast\n0 0.25 3",
        "mast name   x    y     z\n---------  ---  ----  ----\nnorth one  0.5    -2  1250\nsouth 2      0  0.25     3",
        "x y z\n5.0D-01 -2.0d0 1.25E+03\n0.0+000 .25 +3.",
        "| x | y | z |\n|---|---|---|\n| 0.5 | −2 | 1250 |\n| 0 | 0.25 | 3 |",
    ];
    for text in texts {
        let table = parse(text).unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert_eq!((points(&table), table.warnings()), (CLEAN.to_vec(), &[][..]), "{text}");
    }
    assert_eq!(points(&parse("1 2\n3 4").unwrap()), [[1.0, 2.0, 0.0], [3.0, 4.0, 0.0]]);
}

#[test]
fn ambiguity_is_refused_with_its_line() {
    let cases = [
        ("", "f: the file has no rows"),
        ("x,y,z\n", "f: the file has no rows"),
        ("x,y,z\n0,5,1,2", "f:2: this row has 4 fields"),
        ("1,2,3\n\n1,2", "f:3: this row has no value for `z`"),
        ("1,2\n1,2,3", "f:2: this row has 3 fields"),
        ("x y z id\n1 2 3 4\n1 3 5", "f:3: this row has 3 fields"),
        ("name,x,y\na,1,2\nTotal,1,2", "f:3: this row is labelled `Total`"),
        ("x,y,z\n1,,3", "f:2: this row has no value for `y`"),
        ("x,y,z\n1,2,nan", "f:2: `nan` in column `z`"),
        ("x,y,z\n1,2,3\n#N/A,2,3", "f:3: `#N/A` in column `x`"),
        ("x,y,z\n1,2,3 mm", "f:2: `3 mm` in column `z`"),
        ("x,y,z\n?,?,3\n1,2,3", "f:2: this line is under the header"),
        ("1.0,2.O,3.0\n1,2,3", "f:1: this line may be a title or a faulty row"),
        ("r,theta,phi\n1,2,3", "f:1: no header names the columns"),
        ("name,east,north\nA,1,2", "f:1: no header names the columns"),
        ("1,2,3,4", "f:1: there are 4 numbers"),
        ("x,y,X\n1,2,3", "f:1: columns 1 and 3 both give `x`"),
        ("x (kg),y,z\n1,2,3", "f:1: "),
        ("x y z (mm)\n1 2 3", "f:1: `z` has a unit and `x` has none"),
        ("x\ty\n1,250\t2", "f:2: `1,250` may be 1250 or 1.250"),
        ("x;y\n1;2\n1.250;2", "f:3: `1.250` may be 1250 or 1.250"),
        ("x;y\n0,5;2\n1.250;2", "f:3: `1.250` may be"),
        ("x;y\n0,5;2\n0.5;2", "f:3: `0.5` has `.` for its decimal mark, but `0,5` in line 2"),
        (&"1,2\n".repeat(101), "f:101: the file has more rows"),
        (&("a title\n".repeat(10_000) + "1,2"), "f:10001: no row of numbers ends within"),
        (&("long title ".repeat(10_000) + "\n").repeat(20), "f:10: no row of numbers ends within"),
    ];
    for (text, start) in cases {
        let message = parse(text).map(|table| points(&table)).expect_err(text).to_string();
        assert!(message.starts_with(start), "{text}\n{message}");
    }
}

#[test]
fn a_header_that_does_not_fit_the_rows_has_the_key_header_as_its_remedy() {
    let survey = [("x", "east"), ("y", "north"), ("z", "height")];
    let generic = r#"header = ["name", "x", "y", "z"]"#;
    let cases = [
        (
            "# Format: name east north height\nA 1 2 3\nB 4 5 6",
            &survey[..],
            "f:2: this row has 4 fields, but the header in line 1 has 5 names",
            r#"header = ["name", "east", "north", "height"]"#,
        ),
        ("# each row has id x y z\nA,1,2,3", &[], "f:2: this row has 4 fields", r#"header = ["id", "x", "y", "z"]"#),
        ("Format: id x y z note\nA 1 2 3 b", &[], "f:2: this row has 5 fields", r#"["id", "x", "y", "z", "note"]"#),
        ("mast name x y z\nA 1 2 3", &[], "f:2: this row has 4 fields", generic),
        ("# x y z\nA 1 2 3", &[], "f:2: this row has 4 fields, but the header in line 1 has 3", generic),
        ("# Format: x y z\n1 2 3 A", &[], "f:2: `A` in column `z`", generic),
        ("# x y z where x is east\nA 1 2 3", &[], "f:1: columns 1 and 5 both give `x`", generic),
        (
            "# Format: name east north\nA 1 2",
            &survey[..2],
            "f:1: no header names",
            "in place of `columns`, as in header",
        ),
        // In these two, every shifted name lands on a number.
        ("# Format: x y z id\n1 2 3 7", &[], "f:2: this row has 4 fields", r#"header = ["x", "y", "z", "id"]"#),
        ("% columns x y z id\n1 2 3 7", &[], "f:2: this row has 4 fields", r#"header = ["x", "y", "z", "id"]"#),
    ];
    for (text, renamed, start, remedy) in cases {
        let message = parse_with(text, renamed, None).map(|table| points(&table)).expect_err(text).to_string();
        assert!(message.starts_with(start) && message.contains(remedy), "{text}\n{message}");
    }
    // Where another row fits the header, or the empty field has its separator, the row is at fault.
    for text in ["# x y z\n1 2\n1 2 3", "x,y,z\n1,2,"] {
        let message = parse(text).unwrap_err().to_string();
        assert!(message.contains("fill it in") && !message.contains("header"), "{text}\n{message}");
    }
    for text in ["id x y z note\n7 1 2 3", "# name: x y z\nA 1 2 3", "# Format: x y z\n1 2 3"] {
        assert_eq!(points(&parse(text).unwrap()), [[1.0, 2.0, 3.0]], "{text}");
    }
}

#[test]
fn the_decimal_key_settles_an_ambiguous_number() {
    for (mark, x) in [(',', 1.25), ('.', 1250.0)] {
        assert_eq!(points(&parse_with("x\ty\n1,250\t2", &[], Some(mark)).unwrap()), [[x, 2.0, 0.0]]);
    }
}

#[test]
fn columns_are_renamed_with_their_units() {
    let text = "x,East (mm),north_mm,UP [km]\n9,500,-2000,1.25\n9,0,250,0.003";
    let table = parse_with(text, &[("x", "east"), ("y", "north_mm"), ("z", "UP [km]")], None).unwrap();
    assert_eq!(points(&table), CLEAN);
    let swapped = parse_with("x,y,z\n1,2,3", &[("y", "z"), ("z", "y")], None).unwrap();
    assert_eq!(points(&swapped), [[1.0, 3.0, 2.0]]);
    let error = parse_with("x,y,height\n1,2,3", &[("z", "hieght")], None).unwrap_err();
    assert!(error.to_string().contains("did you mean `height`"), "{error}");
}

#[test]
fn what_is_not_read_but_may_matter_gets_a_warning() {
    let cases = [
        ("x,y,height\n1,2,3", "no column `z`, and `height`"),
        ("x,y,z,curent\n1,2,3,4", "no column `current`, and `curent`"),
        ("x,y,z,Amplitude (A)\n1,2,3,4", "no column `current`"),
        ("# all in mm\n1,2,3", "f:1: this line mentions `mm`"),
    ];
    for (text, phrase) in cases {
        let warnings = Vec::from_iter(parse(text).unwrap().warnings().iter().map(Warning::to_string));
        assert!(warnings.len() == 1 && warnings[0].contains(phrase), "{text}: {warnings:?}");
    }
}

/// A table of `rows` in a random format.
fn randomly_formatted(rows: &[[f64; 3]], random: &mut fastrand::Rng) -> String {
    let separator = *random.choice(&[",", ", ", ";", "\t", " ", "    "]).unwrap();
    let mark = if !separator.contains(',') && random.bool() { "," } else { "." };
    let (has_header, is_quoted, is_fortran) = (random.bool(), random.bool(), random.bool());
    let has_names = has_header && random.bool();
    let line = |name: &str, fields: [String; 3]| {
        let fields = has_names.then(|| name.to_string()).into_iter().chain(fields);
        fields.map(|field| if is_quoted { format!("\"{field}\"") } else { field }).collect::<Vec<_>>().join(separator)
    };
    let mut lines = vec![(*random.choice(&["", "# notes", "The second survey of the site"]).unwrap()).to_string()];
    lines.extend(has_header.then(|| line("name", ["X (m)", "y", "Z"].map(String::from))));
    for row in rows {
        let number = |x: f64| if is_fortran { format!("{x:e}").replace('e', "D") } else { x.to_string() };
        lines.push(line("a", row.map(|x| number(x).replace('.', mark))));
        lines.extend(random.choice([None, None, Some(String::new()), Some("# 1 2 3".into())]).flatten());
    }
    lines.join("\n")
}

#[test]
fn random_tables_read_back_exactly_and_are_counted() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..1000 {
        let mut number = || (random.f64() - 0.5) * 10_f64.powi(random.i32(-4..7));
        let rows: Vec<[f64; 3]> = (0..4).map(|_| [number(), number(), number()]).collect();
        let text = randomly_formatted(&rows, &mut random);
        assert_eq!(points(&parse(&text).unwrap_or_else(|error| panic!("{text}\n{error}"))), rows, "{text}");
        let wide: Vec<u8> = text.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!([text.as_bytes(), &wide].map(|bytes| count_rows(bytes, 100).unwrap()), [4, 4], "{text}");
    }
}

#[test]
fn a_table_of_several_chunks_is_read_as_if_in_one() {
    // Each row takes two lines, so a cut at any line end would split some row.
    let rows = 3 * CHUNK_ROWS + 5;
    let parse = |changed: &[(usize, &str)], most_rows| {
        let mut lines = Vec::from_iter((0..rows).map(|row| format!("{row};2;3;\"a\n9;9;9\"")));
        changed.iter().for_each(|&(row, text)| lines[row] = format!("{text}\n"));
        let request = TableRequest {
            path: Path::new("f"),
            columns: &COLUMNS,
            renamed: &[],
            header: &[],
            decimal: None,
            most_rows,
        };
        NumberTable::parse(&format!("x;y;z;note\n{}", lines.join("\n")), &request).map_err(|error| error.to_string())
    };
    let table = parse(&[], rows).unwrap();
    assert!(table.rows(1.0).map(|row| (row.get(0), row.line)).eq((0..rows).map(|row| (Some(row as f64), 2 * row + 2))));

    // What one chunk shows about the decimal mark settles an ambiguous number in another.
    let (early, late) = (CHUNK_ROWS + 1, rows - 1);
    let table = parse(&[(early, "1.234;2;3"), (late, "1.234,5;2;3")], rows).unwrap();
    assert_eq!([early, late].map(|row| points(&table)[row][0]), [1234.0, 1234.5]);
    for (changed, most_rows, row, cause) in [
        (&[(early, "1;?;3"), (late, "1;!;3")][..], rows, early, "`?` in column `y`"),
        (&[(7, "0,5;2;3"), (late, "0.5;2;3")], rows, late, "but `0,5` in line 16 has `,`"),
        (&[(early, "1;2;3"), (late, "1;2;3;4")], rows, early, "has 3 fields"),
        (&[(late, "1;?;3")], early, early, "more rows than the limit"),
    ] {
        let error = parse(changed, most_rows).unwrap_err();
        assert!(error.starts_with(&format!("f:{}: ", 2 * row + 2)) && error.contains(cause), "{error}");
    }
}

#[test]
fn damaged_tables_never_panic() {
    let mut random = fastrand::Rng::with_seed(2);
    let pieces =
        ["\"", "#", " # ", "\n", ",", ";", "\t", " ", "(", ")", "µ", "−", "x", "y", "in", "/", "D", "-", ".", "1", ""];
    let mut read = 0;
    for _ in 0..4000 {
        let mut text: Vec<String> = randomly_formatted(&CLEAN, &mut random).chars().map(String::from).collect();
        for _ in 0..random.usize(1..6) {
            let at = random.usize(..text.len());
            text[at] = (*random.choice(&pieces).unwrap()).into();
        }
        if let Ok(table) = parse(&text.concat()) {
            assert!(points(&table).as_flattened().iter().all(|x| x.is_finite()));
            read += 1;
        }
    }
    assert!((100..3900).contains(&read), "{read} were read");
}
