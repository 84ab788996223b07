//! A program reads a frame's keys, and moves a frame to another frequency, without going through text.

use hertzian::{ErrorKind, SceneFile};
use serde_json::{Value, json};

/// In frame 1, `lambda` is 2 m: half of the wavelength in vacuum.
const SCENE: &str = "
[medium]
permittivity = 4
[[dipole]]
position = ['3 cm', 0, '0.25 lambda']
length = 'lambda/128'
[[loop]]
area = '0.0625 lambda^2'
[[array]]
count = [2, 1, 1]
spacing = ['0.5 lambda', 0, 0]
moment = [0, 0, ['0.125 A*lambda', 1]]
[grid]
x = { from = '1 lambda', to = 5, points = 3 }
y = 0
z = { from = 1, to = 2, points = 2 }
[[image]]
file = '{index}.png'
quantity = 'E'
title = '1 lambda'
contours = ['-3 dB']
[sweep]
wavelength = [1, 4]
";

fn file() -> SceneFile {
    SceneFile::read("scene.toml", SCENE.as_bytes(), &[]).unwrap()
}

#[test]
fn a_frame_s_keys_are_in_si_units() {
    let keys = Value::from(file().keys(1).unwrap());
    assert_eq!(keys["dipole"], json!([{"position": [0.03, 0.0, 0.5], "length": 0.015625}]));
    assert_eq!(keys["grid"]["x"], json!({"from": 2.0, "to": 5.0, "points": 3}));
    assert_eq!(
        keys["image"],
        json!([{"file": "0001.png", "quantity": "E", "title": "1 lambda", "contours": ["-3 dB"]}])
    );
    assert_eq!(file().keys(2).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn a_frame_s_keys_as_written_are_those_of_its_text() {
    let of_text: Value = toml::from_str(file().frame(1).unwrap().text()).unwrap();
    assert_eq!(Value::from(file().keys_as_written(1).unwrap()), of_text);
}

#[test]
fn a_frame_keeps_its_size_at_another_frequency() {
    let own = file().frame(1).unwrap();
    let moved = file().at_frequency(1, 1e7).unwrap();
    let frame = moved.frame(0).unwrap();
    assert_eq!((moved.frame_count(), frame.frequency(), frame.grid()), (1, 1e7, own.grid()));
    assert_eq!(frame.excite().unwrap().model().dipoles(), own.antenna().excite(1e7).unwrap().model().dipoles());
    for kept in ["position = [\"3 cm\", 0, 0.5]", "title = \"1 lambda\""] {
        assert!(frame.text().contains(kept), "{}", frame.text());
    }

    let unmoved = file().at_frequency(1, own.frequency()).unwrap().frame(0).unwrap();
    assert!(unmoved.text().contains("\"0.25 lambda\""), "{}", unmoved.text());
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        let error = file().at_frequency(1, bad).and_then(|file| file.frame(0)).unwrap_err();
        assert_eq!(error.place().unwrap().key(), Some("frequency"), "{error}");
    }
}
