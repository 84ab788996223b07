//! The keys of pictures, and of the tables that go with them.

use super::{ANGLE, ANGLES, ENDS, FREQUENCY, LENGTH, RANGE_SCALE, any, output_file, positive};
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

const PART: ValueType = ValueType::Choice(&["abs", "real", "imag", "phase"]);
const AXIS_UNIT: Key = key(
    "axis_unit",
    &ValueType::Choice(&["m", "lambda", "kr"]),
    "Whether the axes give lengths in metres, in wavelengths, or times the wavenumber.",
)
.default("\"m\"");

const LINES: ValueType = ValueType::Either(&[ValueType::Flag, ValueType::Choice(&["E", "H", "A", "S"])]);

pub const IMAGE: &[Key] = &[
    output_file("A .png, .apng or .gif under the output folder. It may hold {index}, {slice} and {frame}."),
    key("quantity", &ValueType::Quantity, "What to show.").required(),
    key("slice", &ValueType::Table(SLICE), "Where to cut a volume."),
    key("part", &PART, "Which part of a complex quantity."),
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
    AXIS_UNIT,
    key("shared_range", &ValueType::Flag, "Whether the frames of a sweep share one colour range.").default("true"),
];

const LENGTH_ON_LINE: ValueType = axis!(LENGTH, limits::PLOT_POINTS, RANGE_SCALE);
const ANGLE_ON_LINE: ValueType = axis!(ANGLE, limits::PLOT_POINTS, RANGE_SCALE);

pub const PLOT: &[Key] = &[
    output_file("A .png or .csv under the output folder. It may hold {index}."),
    key("quantities", &ValueType::List(&ValueType::Quantity), "What to plot.").required(),
    key("x", &LENGTH_ON_LINE, "One x, or the range that the line runs along.").default("0"),
    key("y", &LENGTH_ON_LINE, "One y, or the range that the line runs along.").default("0"),
    key("z", &LENGTH_ON_LINE, "One z, or the range that the line runs along.").default("0"),
    key("r", &LENGTH_ON_LINE, "One distance from the origin, or the range that the line runs along."),
    key("theta", &ANGLE_ON_LINE, "One angle from the z axis, or the range that the line runs along.").default("90"),
    key("phi", &ANGLE_ON_LINE, "One angle from the x axis, or the range that the line runs along.").default("0"),
    key("part", &PART, "Which part of a complex quantity.").default("\"abs\""),
    key(
        "scale",
        &ValueType::Choice(&["db", "dB", "linear", "log"]),
        "The vertical scale. If left out it is linear, or logarithmic for magnitudes along a logarithmic range.",
    ),
    key(
        "range",
        &ValueType::Tuple(&ValueType::Dependent, ENDS),
        "The ends of the vertical axis, in dB re 1 SI unit or in SI.",
    ),
    AXIS_UNIT,
    TITLE,
];

pub const CURRENTS: &[Key] = &[
    output_file("A .png, .csv or .vtp under the output folder. It may hold {index}."),
    key("view", &ValueType::Table(ANGLES), "The direction that a figure is seen from."),
    key("part", &PART, "Which part of the current a figure's colours show.").default("\"abs\""),
    key("range", &ValueType::Tuple(&ValueType::Dependent, ENDS), "The ends of the colour bar, in A or degrees."),
    TITLE,
];

const ANGLE_OR_PEAK: ValueType = ValueType::Either(&[ANGLE, ValueType::Choice(&["peak"])]);
const CUT: &[Key] = &[
    key("phi", &ANGLE_OR_PEAK, "The great circle through the z axis at this phi.").replaces(&["theta"]),
    key("theta", &ANGLE_OR_PEAK, "The cone at this theta.").replaces(&["phi"]),
];

pub const PATTERN: &[Key] = &[
    output_file("A .png, .csv, .msi or .pln under the output folder. It may hold {index}."),
    key(
        "quantities",
        &ValueType::List(&ValueType::Text),
        "What to draw or list, such as gain, gain_rhcp or axial_ratio.",
    ),
    key("cut", &ValueType::Table(CUT), "One cut; the whole sphere if left out.").replaces(&["view"]),
    key(
        "view",
        &ValueType::Either(&[ValueType::Choice(&["3d", "3D"]), ValueType::Table(ANGLES)]),
        "Draws a surface in 3D: with \"3d\" from a suitable side, or from this direction.",
    )
    .replaces(&["cut"]),
    key("range", &ValueType::Tuple(&any(Dimension::Decibels), ENDS), "The ends of the scale, in the quantities' unit."),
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
    key("chart", &ValueType::Choice(&["swr", "smith", "coupling"]), "What a figure shows.").default("\"swr\""),
    TITLE,
];
