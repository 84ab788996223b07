//! The keys of pictures, and of the tables that go with them.

use super::{ANGLE, ENDS, FREQUENCY, LENGTH, RANGE_SCALE, any, output_file, positive};
use crate::limits;
use crate::scene::value_type::{Key, ValueType, key};
use crate::text::units::Dimension;

const LENGTH_OR_ALL: ValueType = ValueType::Either(&[LENGTH, ValueType::Choice(&["all"])]);
const ANGLE_OR_ALL: ValueType = ValueType::Either(&[ANGLE, ValueType::Choice(&["all"])]);
const SLICE: &[Key] = &[
    key("x", &LENGTH_OR_ALL, "The plane at this x, or each in turn.").replaces(&["y", "z"]),
    key("y", &LENGTH_OR_ALL, "The plane at this y, or each in turn.").replaces(&["x", "z"]),
    key("z", &LENGTH_OR_ALL, "The plane at this z, or each in turn.").replaces(&["x", "y"]),
    key("r", &LENGTH_OR_ALL, "The sphere at this r, or each in turn.").replaces(&["theta", "phi"]),
    key("theta", &ANGLE_OR_ALL, "The cone at this theta, or each in turn.").replaces(&["r", "phi"]),
    key("phi", &ANGLE_OR_ALL, "The plane at this phi, or each in turn.").replaces(&["r", "theta"]),
];

const TITLE: Key = key("title", &ValueType::Text, "The picture's title.");

const LINES: ValueType = ValueType::Either(&[ValueType::Flag, ValueType::Choice(&["E", "H", "A", "S"])]);

pub const IMAGE: &[Key] = &[
    output_file("A .png, .apng or .gif under the output folder. It may hold {index}, {slice} and {frame}."),
    key("quantity", &ValueType::Quantity, "What to show.").required(),
    key("slice", &ValueType::Table(SLICE), "Where to cut a volume."),
    key("part", &ValueType::Choice(&["abs", "real", "imag", "phase"]), "Which part of a complex quantity."),
    key(
        "scale",
        &ValueType::Choice(&["db", "dB", "linear"]),
        "Decibels for \"abs\" and linear for the others, unless given.",
    ),
    key(
        "range",
        &ValueType::Tuple(&ValueType::Dependent, ENDS),
        "The ends of the colour bar, in dB re 1 SI unit or in SI.",
    ),
    key(
        "resolution",
        &ValueType::Count(2, limits::PIXELS),
        "Evaluates the slice afresh, with so many points on its longer side.",
    ),
    key("bare", &ValueType::Flag, "The map alone, one pixel a point.").default("false"),
    key("frames", &ValueType::Count(1, limits::INSTANTS), "Animates one period in so many frames."),
    key("colormap", &ValueType::Text, "A name such as \"inferno\" or \"viridis\"; with _r after it, reversed."),
    TITLE,
    key("contours", &ValueType::List(&ValueType::Dependent), "Levels in SI units, or with a unit such as \"-3 dB\"."),
    key("lines", &LINES, "Draws the lines of this vector; with true, of the one that suits the picture.")
        .default("false"),
    key("shared_range", &ValueType::Flag, "Whether the frames of a sweep share one colour range.").default("true"),
];

const ANGLE_OR_PEAK: ValueType = ValueType::Either(&[ANGLE, ValueType::Choice(&["peak"])]);
const CUT: &[Key] = &[
    key("phi", &ANGLE_OR_PEAK, "The great circle through the z axis at this phi.").replaces(&["theta"]),
    key("theta", &ANGLE_OR_PEAK, "The cone at this theta.").replaces(&["phi"]),
];

pub const PATTERN: &[Key] = &[
    output_file("A .png or .csv under the output folder. It may hold {index}."),
    key("cut", &ValueType::Table(CUT), "One cut; the whole sphere if left out."),
    key("range", &ValueType::Tuple(&any(Dimension::Decibels), ENDS), "The ends of the scale, in dBi."),
    TITLE,
];

const BAND: ValueType = ValueType::Either(&[
    ValueType::List(&FREQUENCY),
    ValueType::Table(&[
        key("from", &FREQUENCY, "The first frequency.").required(),
        key("to", &FREQUENCY, "The last frequency.").required(),
        key("points", &ValueType::Count(1, limits::BAND_POINTS), "How many, with both ends.").required(),
        RANGE_SCALE,
    ]),
]);

pub const IMPEDANCE: &[Key] = &[
    output_file("A .s1p (.s2p for two ports, and so on), .csv or .png under the output folder. It may hold {index}."),
    key("frequencies", &BAND, "A range or a list; those of the NEC file, or else the scene's, if left out."),
    key("reference", &positive(Dimension::Impedance), "The impedance of the line.").default("50"),
    TITLE,
];
