//! The keys of sources with given currents, of plane waves, and of lists of points.

use super::{ACCURATE_FROM, ANGLE, ANGLES, INPUT_FILE, POINT, XYZ, any, not_negative, positive};
use crate::limits;
use crate::scene::value_type::{Key, ValueType, key};
use crate::text::units::Dimension;

const POSITION: Key = key("position", &POINT, "Where it lies.").default("[0, 0, 0]");
const DIRECTION: Key = key(
    "direction",
    &ValueType::Tuple(&any(Dimension::Plain), XYZ),
    "Along the current, or a loop's axis; any length but 0.",
)
.default("[0, 0, 1]");
const CURRENT: Key = key("current", &complex!(any(Dimension::Current)), "The peak current.").default("1");
const PHASE: Key = key("phase", &ANGLE, "Advances the phase of the current.").default("0");
const DIPOLE_LENGTH: Key = key("length", &not_negative(Dimension::Length), "A dipole's length.");
const LOOP_AREA: Key = key("area", &not_negative(Dimension::Area), "A loop's area, times its turns.");
const KIND: Key = key("kind", &ValueType::Choice(&["dipole", "loop"]), "What each element is.").default("\"dipole\"");

const fn moment(value_type: &'static ValueType) -> Key {
    key(
        "moment",
        value_type,
        "A complex vector in A·m, or in A·m² for a loop, in place of direction, current and size.",
    )
    .replaces(&["direction", "current", "length", "area"])
}

pub const DIPOLE: &[Key] = &[
    POSITION,
    DIRECTION,
    CURRENT,
    DIPOLE_LENGTH,
    PHASE,
    moment(&ValueType::Tuple(&complex!(any(Dimension::Moment)), XYZ)),
];
pub const LOOP: &[Key] = &[
    POSITION,
    DIRECTION,
    CURRENT,
    LOOP_AREA,
    PHASE,
    moment(&ValueType::Tuple(&complex!(any(Dimension::LoopMoment)), XYZ)),
];
const MOMENT_OF_KIND: Key = moment(&ValueType::Tuple(&complex!(ValueType::Dependent), XYZ));

pub const WIRE: &[Key] = &[
    key("from", &POINT, "One end.").required(),
    key("to", &POINT, "The other end. The current flows towards it.").required(),
    Key { about: "I0 in I0·sin(k(L/2 - |s|)); for the other distributions, the current at the feed.", ..CURRENT },
    PHASE,
    key("distribution", &ValueType::Choice(&["sinusoidal", "triangular", "uniform"]), "The shape of the current.")
        .default("\"sinusoidal\""),
    key("feed", &ValueType::Choice(&["centre", "center", "from", "to"]), "Where the wire is fed."),
    ACCURATE_FROM,
];

const TAPER: ValueType = ValueType::Either(&[
    ValueType::Choice(&["uniform", "hamming"]),
    ValueType::Table(&[
        key("chebyshev", &positive(Dimension::Decibels), "Side lobes this far below the beam.").required()
    ]),
]);

pub const ARRAY: &[Key] = &[
    key("count", &ValueType::Tuple(&ValueType::Count(1, limits::SOURCES), XYZ), "Elements along each axis.").required(),
    key("spacing", &POINT, "From one element to the next along each axis.").required(),
    key("steer", &ValueType::Table(ANGLES), "The direction of the beam.").replaces(&["focus"]),
    key("focus", &POINT, "A point at which all elements arrive in phase.").replaces(&["steer"]),
    key("taper", &TAPER, "How the amplitude falls towards the edges.").default("\"uniform\""),
    KIND,
    Key { about: "The centre.", ..POSITION },
    DIRECTION,
    CURRENT,
    DIPOLE_LENGTH,
    LOOP_AREA,
    PHASE,
    MOMENT_OF_KIND,
];

const COLUMNS: Key =
    key("columns", &ValueType::Map(&ValueType::Text), "The file's header for each column where it is not ours.");
const HEADER: Key = key(
    "header",
    &ValueType::List(&ValueType::Text),
    "A name for each field of a row, in place of any header in the file; \"\" for one that is not read.",
);
const DECIMAL: Key = key(
    "decimal",
    &ValueType::Choice(&[".", ","]),
    "The decimal mark, for a file whose numbers could be read either way.",
);

pub const TABLE: &[Key] = &[
    INPUT_FILE,
    HEADER,
    COLUMNS,
    DECIMAL,
    KIND,
    POSITION,
    DIRECTION,
    CURRENT,
    DIPOLE_LENGTH,
    LOOP_AREA,
    PHASE,
    MOMENT_OF_KIND,
];
pub const POINTS: &[Key] = &[INPUT_FILE, HEADER, COLUMNS, DECIMAL];

const POLARISATION: ValueType = ValueType::Choice(&["theta", "phi", "rhcp", "lhcp"]);

pub const PLANE_WAVE: &[Key] = &[
    key("from", &ValueType::Table(ANGLES), "The direction that the wave comes from.").required(),
    key("polarisation", &POLARISATION, "The direction of E, or its hand.")
        .default("\"theta\"")
        .replaces(&["polarization"]),
    key("polarization", &POLARISATION, "The same as polarisation.").replaces(&["polarisation"]),
    key("amplitude", &complex!(any(Dimension::ElectricField)), "The peak field, with its phase at the origin.")
        .default("1"),
    Key { about: "Advances the phase of the wave.", ..PHASE },
];
