//! Every key of a scene. The reader, overrides, sweeps and the JSON Schema all work from these tables.

use super::shape::{Key, Shape, Sign, key};
use crate::limits;
use crate::text::units::Dimension;

/// The version of the scene format. It rises only if the meaning of a stored scene would change.
pub const VERSION: usize = 1;

const fn any(dimension: Dimension) -> Shape {
    Shape::Number(dimension, Sign::Any)
}

const fn positive(dimension: Dimension) -> Shape {
    Shape::Number(dimension, Sign::Positive)
}

const XYZ: &[&str] = &["x", "y", "z"];
const ENDS: &[&str] = &["low", "high"];
const LENGTH: Shape = any(Dimension::Length);
const ANGLE: Shape = any(Dimension::Angle);
const POINT: Shape = Shape::Tuple(&LENGTH, XYZ);

macro_rules! complex {
    ($part:expr) => {
        Shape::Either(&[$part, Shape::Tuple(&$part, &["re", "im"])])
    };
}

pub const SCENE: Shape = Shape::Table(&[
    key("version", &Shape::Count(1, VERSION), "The version of the scene format.").default("1"),
    key("frequency", &positive(Dimension::Frequency), "The frequency.").replaces(&["wavelength"]),
    key("wavelength", &positive(Dimension::Length), "The wavelength in vacuum, in place of the frequency.")
        .replaces(&["frequency"]),
    key(
        "ground",
        &Shape::Either(&[Shape::Choice(&["none", "pec", "poor", "average", "good", "sea"]), Shape::Table(GROUND)]),
        "What fills z < 0: a perfect conductor with \"pec\", or a real ground, by name or by its constants.",
    ),
    key(
        "terms",
        &Shape::List(&Shape::Choice(&["radiation", "induction", "static"])),
        "Which of the 1/r, 1/r² and 1/r³ parts of the field are summed.",
    )
    .default(r#"["radiation", "induction", "static"]"#),
    key("power", &positive(Dimension::Power), "Scales all currents to this radiated power.").replaces(&["input_power"]),
    key("input_power", &positive(Dimension::Power), "Scales all currents to this power fed in, losses included.")
        .replaces(&["power"]),
    key("medium", &Shape::Table(MEDIUM), "The uniform medium; vacuum if left out."),
    key("dipole", &Shape::List(&Shape::Table(DIPOLE)), "Short currents."),
    key("loop", &Shape::List(&Shape::Table(LOOP)), "Small loops."),
    key("wire", &Shape::List(&Shape::Table(WIRE)), "Straight wires with a given current."),
    key("array", &Shape::List(&Shape::Table(ARRAY)), "Lattices of dipoles or loops."),
    key("table", &Shape::List(&Shape::Table(TABLE)), "Files with a dipole or a loop in each row."),
    key("nec", &Shape::List(&Shape::Table(NEC)), "NEC decks, and currents that NEC-2 solved."),
    key("conductor", &Shape::List(&Shape::Table(CONDUCTOR)), "Wires whose currents are solved."),
    key("port", &Shape::List(&Shape::Table(PORT)), "Sources in conductors."),
    key("load", &Shape::List(&Shape::Table(LOAD)), "Lumped circuits in series with conductors."),
    key("grid", &Shape::Table(GRID), "The points, as x, y and z or as r, theta and phi.").replaces(&["points"]),
    key("points", &Shape::Table(POINTS), "A file of points, in place of a grid.").replaces(&["grid"]),
    key("image", &Shape::List(&Shape::Table(IMAGE)), "Heatmaps of planes of the grid."),
    key("data", &Shape::List(&Shape::Table(DATA)), "Files of values at every point."),
    key("pattern", &Shape::List(&Shape::Table(PATTERN)), "Far-field patterns."),
    key("impedance", &Shape::List(&Shape::Table(IMPEDANCE)), "What the ports see across a band."),
    key("sweep", &SWEEP, "Keys and their values. There is a frame for each combination, the last key running fastest."),
]);

const MEDIUM: &[Key] = &[
    key("permittivity", &positive(Dimension::Plain), "Relative to vacuum.").default("1"),
    key("permeability", &positive(Dimension::Plain), "Relative to vacuum.").default("1"),
    key("conductivity", &Shape::Number(Dimension::Conductivity, Sign::NotNegative), "The conductivity.").default("0"),
];

const GROUND: &[Key] = &[
    key("permittivity", &complex!(any(Dimension::Plain)), "Relative to vacuum. Losses are a negative imaginary part.")
        .default("1"),
    key("conductivity", &Shape::Number(Dimension::Conductivity, Sign::NotNegative), "The conductivity.").default("0"),
];

const POSITION: Key = key("position", &POINT, "Where it lies.").default("[0, 0, 0]");
const DIRECTION: Key = key(
    "direction",
    &Shape::Tuple(&any(Dimension::Plain), XYZ),
    "Along the current, or a loop's axis; any length but 0.",
)
.default("[0, 0, 1]");
const CURRENT: Key = key("current", &complex!(any(Dimension::Current)), "The peak current.").default("1");
const PHASE: Key = key("phase", &ANGLE, "Advances the phase of the current.").default("0");
const SIZE: Key = key("length", &Shape::Number(Dimension::Length, Sign::NotNegative), "A dipole's length.");
const AREA: Key = key("area", &Shape::Number(Dimension::Area, Sign::NotNegative), "A loop's area, times its turns.");
const KIND: Key = key("kind", &Shape::Choice(&["dipole", "loop"]), "What each element is.").default("\"dipole\"");
const ACCURATE_FROM: Key =
    key("accurate_from", &positive(Dimension::Length), "Not needed: a wire's field is right at any distance.");

const fn moment(shape: &'static Shape) -> Key {
    key("moment", shape, "A complex vector in A·m, or in A·m² for a loop, in place of direction, current and size.")
        .replaces(&["direction", "current", "length", "area"])
}

const DIPOLE: &[Key] =
    &[POSITION, DIRECTION, CURRENT, SIZE, PHASE, moment(&Shape::Tuple(&complex!(any(Dimension::Moment)), XYZ))];
const LOOP: &[Key] =
    &[POSITION, DIRECTION, CURRENT, AREA, PHASE, moment(&Shape::Tuple(&complex!(any(Dimension::LoopMoment)), XYZ))];
const MOMENT_OF_KIND: Key = moment(&Shape::Tuple(&complex!(Shape::Dependent), XYZ));

const WIRE: &[Key] = &[
    key("from", &POINT, "One end.").required(),
    key("to", &POINT, "The other end. The current flows towards it.").required(),
    Key { about: "I0 in I0·sin(k(L/2 - |s|)); for the other distributions, the current at the feed.", ..CURRENT },
    PHASE,
    key("distribution", &Shape::Choice(&["sinusoidal", "triangular", "uniform"]), "The shape of the current.")
        .default("\"sinusoidal\""),
    key("feed", &Shape::Choice(&["centre", "center", "from", "to"]), "Where the wire is fed."),
    ACCURATE_FROM,
];

const STEER: &[Key] = &[
    key("theta", &ANGLE, "From the z axis.").required(),
    key("phi", &ANGLE, "From the x axis towards the y axis.").default("0"),
];
const TAPER: Shape = Shape::Either(&[
    Shape::Choice(&["uniform", "hamming"]),
    Shape::Table(&[key("chebyshev", &positive(Dimension::Decibels), "Side lobes this far below the beam.").required()]),
]);

const ARRAY: &[Key] = &[
    key("count", &Shape::Tuple(&Shape::Count(1, limits::SOURCES), XYZ), "Elements along each axis.").required(),
    key("spacing", &POINT, "From one element to the next along each axis.").required(),
    key("steer", &Shape::Table(STEER), "The direction of the beam.").replaces(&["focus"]),
    key("focus", &POINT, "A point at which all elements arrive in phase.").replaces(&["steer"]),
    key("taper", &TAPER, "How the amplitude falls towards the edges.").default("\"uniform\""),
    KIND,
    Key { about: "The centre.", ..POSITION },
    DIRECTION,
    CURRENT,
    SIZE,
    AREA,
    PHASE,
    MOMENT_OF_KIND,
];

const INPUT: Key = key("file", &Shape::Text, "The file, relative to the scene.").required();
const COLUMNS: Key =
    key("columns", &Shape::Map(&Shape::Text), "The file's header for each column where it is not ours.");
const HEADER: Key = key(
    "header",
    &Shape::List(&Shape::Text),
    "A name for each field of a row, in place of any header in the file; \"\" for one that is not read.",
);
const DECIMAL: Key =
    key("decimal", &Shape::Choice(&[".", ","]), "The decimal mark, for a file whose numbers could be read either way.");

const TABLE: &[Key] =
    &[INPUT, HEADER, COLUMNS, DECIMAL, KIND, POSITION, DIRECTION, CURRENT, SIZE, AREA, PHASE, MOMENT_OF_KIND];
const POINTS: &[Key] = &[INPUT, HEADER, COLUMNS, DECIMAL];

const NEC: &[Key] = &[
    Key { about: "A NEC deck, or the output of NEC-2, relative to the scene.", ..INPUT },
    key("solution", &Shape::Count(0, limits::FRAMES), "Which to take, from 0, of several at the scene's frequency."),
    ACCURATE_FROM,
];

const CONDUCTOR: &[Key] = &[
    key("from", &POINT, "One end.").replaces(&["points"]),
    key("to", &POINT, "The other end.").replaces(&["points"]),
    key("points", &Shape::List(&POINT), "The ends and the bends, in place of from and to.").replaces(&["from", "to"]),
    key("radius", &positive(Dimension::Length), "The wire's radius.").required(),
    key("segments", &Shape::Count(1, limits::SOURCES), "About how many; from the wavelength if left out."),
    key("conductivity", &positive(Dimension::Conductivity), "That of its metal; perfect if left out."),
];

const SEAT: Key = key("position", &POINT, "A point on a conductor.").required();

const PORT: &[Key] = &[
    SEAT,
    key("voltage", &complex!(any(Dimension::Voltage)), "The peak voltage.").default("1").replaces(&["current"]),
    key("current", &complex!(any(Dimension::Current)), "The peak current, in place of a voltage.")
        .replaces(&["voltage"]),
];

const LOAD: &[Key] = &[
    SEAT,
    key("resistance", &Shape::Number(Dimension::Impedance, Sign::NotNegative), "Its resistance."),
    key("inductance", &Shape::Number(Dimension::Inductance, Sign::NotNegative), "Its inductance."),
    key("capacitance", &Shape::Number(Dimension::Capacitance, Sign::NotNegative), "Its capacitance."),
    key("parallel", &Shape::Flag, "Whether its parts are in parallel, as in a trap.").default("false"),
];

macro_rules! axis {
    ($coordinate:expr) => {
        Shape::Either(&[
            $coordinate,
            Shape::Table(&[
                key("from", &$coordinate, "The first coordinate.").required(),
                key("to", &$coordinate, "The last coordinate.").required(),
                key("points", &Shape::Count(1, limits::AXIS_POINTS), "How many, with both ends.").required(),
            ]),
        ])
    };
}

const GRID: &[Key] = &[
    key("x", &axis!(LENGTH), "One x, or a range."),
    key("y", &axis!(LENGTH), "One y, or a range."),
    key("z", &axis!(LENGTH), "One z, or a range."),
    key("r", &axis!(LENGTH), "One distance from the origin, or a range."),
    key("theta", &axis!(ANGLE), "One angle from the z axis, or a range."),
    key("phi", &axis!(ANGLE), "One angle from the x axis, or a range."),
];

const LENGTH_OR_ALL: Shape = Shape::Either(&[LENGTH, Shape::Choice(&["all"])]);
const ANGLE_OR_ALL: Shape = Shape::Either(&[ANGLE, Shape::Choice(&["all"])]);
const SLICE: &[Key] = &[
    key("x", &LENGTH_OR_ALL, "The plane at this x, or each in turn.").replaces(&["y", "z"]),
    key("y", &LENGTH_OR_ALL, "The plane at this y, or each in turn.").replaces(&["x", "z"]),
    key("z", &LENGTH_OR_ALL, "The plane at this z, or each in turn.").replaces(&["x", "y"]),
    key("r", &LENGTH_OR_ALL, "The sphere at this r, or each in turn.").replaces(&["theta", "phi"]),
    key("theta", &ANGLE_OR_ALL, "The cone at this theta, or each in turn.").replaces(&["r", "phi"]),
    key("phi", &ANGLE_OR_ALL, "The plane at this phi, or each in turn.").replaces(&["r", "theta"]),
];

const fn output(about: &'static str) -> Key {
    key("file", &Shape::Text, about).required()
}

const TITLE: Key = key("title", &Shape::Text, "The picture's title.");

const LINES: Shape = Shape::Either(&[Shape::Flag, Shape::Choice(&["E", "H", "A", "S"])]);

const IMAGE: &[Key] = &[
    output("A .png, .apng or .gif under the output folder. It may hold {index}, {slice} and {frame}."),
    key("quantity", &Shape::Quantity, "What to show.").required(),
    key("slice", &Shape::Table(SLICE), "Where to cut a volume."),
    key("part", &Shape::Choice(&["abs", "real", "imag", "phase"]), "Which part of a complex quantity."),
    key(
        "scale",
        &Shape::Choice(&["db", "dB", "linear"]),
        "Decibels for \"abs\" and linear for the others, unless given.",
    ),
    key("range", &Shape::Tuple(&Shape::Dependent, ENDS), "The ends of the colour bar, in dB re 1 SI unit or in SI."),
    key(
        "resolution",
        &Shape::Count(2, limits::PIXELS),
        "Evaluates the slice afresh, with so many points on its longer side.",
    ),
    key("bare", &Shape::Flag, "The map alone, one pixel a point.").default("false"),
    key("frames", &Shape::Count(1, limits::INSTANTS), "Animates one period in so many frames."),
    key("colormap", &Shape::Text, "A name such as \"inferno\" or \"viridis\"; with _r after it, reversed."),
    TITLE,
    key("contours", &Shape::List(&Shape::Dependent), "Levels in SI units, or with a unit such as \"-3 dB\"."),
    key("lines", &LINES, "Draws the lines of this vector; with true, of the one that suits the picture.")
        .default("false"),
    key("shared_range", &Shape::Flag, "Whether the frames of a sweep share one colour range.").default("true"),
];

const DATA: &[Key] = &[
    output("A .npy, .zarr, .vti or .csv under the output folder. It may hold {index}."),
    key("quantities", &Shape::List(&Shape::Quantity), "What to write, in order.").required(),
];

const ANGLE_OR_PEAK: Shape = Shape::Either(&[ANGLE, Shape::Choice(&["peak"])]);
const CUT: &[Key] = &[
    key("phi", &ANGLE_OR_PEAK, "The great circle through the z axis at this phi.").replaces(&["theta"]),
    key("theta", &ANGLE_OR_PEAK, "The cone at this theta.").replaces(&["phi"]),
];

const PATTERN: &[Key] = &[
    output("A .png or .csv under the output folder. It may hold {index}."),
    key("cut", &Shape::Table(CUT), "One cut; the whole sphere if left out."),
    key("range", &Shape::Tuple(&any(Dimension::Decibels), ENDS), "The ends of the scale, in dBi."),
    TITLE,
];

pub const FREQUENCY: Shape = positive(Dimension::Frequency);
const BAND: Shape = Shape::Either(&[
    Shape::List(&FREQUENCY),
    Shape::Table(&[
        key("from", &FREQUENCY, "The first frequency.").required(),
        key("to", &FREQUENCY, "The last frequency.").required(),
        key("points", &Shape::Count(1, limits::BAND_POINTS), "How many, with both ends.").required(),
        STEPS,
    ]),
]);

const IMPEDANCE: &[Key] = &[
    output("A .s1p (.s2p for two ports, and so on), .csv or .png under the output folder. It may hold {index}."),
    key("frequencies", &BAND, "A range or a list; those of the NEC file, or else the scene's, if left out."),
    key("reference", &positive(Dimension::Impedance), "The impedance of the line.").default("50"),
    TITLE,
];

const STEPS: Key =
    key("scale", &Shape::Choice(&["linear", "log"]), "Equal steps, or equal ratios.").default("\"linear\"");

pub const RANGE: Shape = Shape::Table(&[
    key("from", &Shape::Dependent, "The first value.").required(),
    key("to", &Shape::Dependent, "The last value.").required(),
    key("points", &Shape::Count(1, limits::FRAMES), "How many, with both ends.").required(),
    STEPS,
]);

/// The values of one swept key.
pub const SWEPT: Shape = Shape::Either(&[Shape::List(&Shape::Anything), RANGE]);
pub const SWEEP: Shape = Shape::Map(&SWEPT);
