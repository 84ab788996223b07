//! The keys of model files, and of conductors with their circuits.

use super::{ACCURATE_FROM, ANGLE, INPUT_FILE, POINT, XYZ, any, not_negative, positive};
use crate::limits;
use crate::scene::value_type::{Key, ValueType, key};
use crate::text::units::Dimension;

const ROTATE: Key =
    key("rotate", &ValueType::Tuple(&ANGLE, XYZ), "Turns it about x, then y and then z.").default("[0, 0, 0]");
const TRANSLATE: Key = key("translate", &POINT, "Moves it, after it is turned.").default("[0, 0, 0]");

pub const NEC: &[Key] = &[
    Key { about: "A NEC deck, an .ez or a .maa file, or the output of NEC-2, relative to the scene.", ..INPUT_FILE },
    key(
        "solution",
        &ValueType::Count(0, limits::FRAMES),
        "Which to take, from 0, of several at the scene's frequency.",
    ),
    key("receiver", &complex!(any(Dimension::Impedance)), "An impedance that takes the place of each of its sources."),
    ROTATE,
    TRANSLATE,
    ACCURATE_FROM,
];

pub const CONDUCTOR: &[Key] = &[
    key("from", &POINT, "One end.").replaces(&["points", "helix", "arc", "ring"]),
    key("to", &POINT, "The other end.").replaces(&["points", "helix", "arc", "ring"]),
    key("points", &ValueType::List(&POINT), "The ends and the bends, in place of from and to.")
        .replaces(&["from", "to", "helix", "arc", "ring"]),
    key("helix", &ValueType::Table(HELIX), "A helix or a spiral, which starts on the x axis and winds up around z.")
        .replaces(&["from", "to", "points", "arc", "ring"]),
    key("arc", &ValueType::Table(ARC), "An arc around the origin, in the plane z = 0.")
        .replaces(&["from", "to", "points", "helix", "ring"]),
    key("ring", &ValueType::Table(&[CURVE_RADIUS]), "A circle around the origin, in the plane z = 0.")
        .replaces(&["from", "to", "points", "helix", "arc"]),
    key("radius", &positive(Dimension::Length), "The wire's radius.").required(),
    key("end_radius", &positive(Dimension::Length), "The wire's radius at its last point, which makes it a cone.")
        .replaces(&["tubes"]),
    key(
        "tubes",
        &ValueType::List(&ValueType::Tuple(&positive(Dimension::Length), &["length", "radius"])),
        "Telescoping tubes, from the first point onwards. The rest of the wire has its own radius.",
    )
    .replaces(&["end_radius"]),
    key("symmetric", &ValueType::Flag, "Whether the tubes or the cone run from the centre towards both ends.")
        .default("false"),
    ROTATE,
    TRANSLATE,
    key(
        "copies",
        &ValueType::Either(&[ValueType::Table(COPIES), ValueType::List(&ValueType::Table(COPIES))]),
        "Repeats it, each time turned and moved further. Each entry of a list repeats all that the earlier ones made.",
    ),
    key(
        "segments",
        &ValueType::Count(1, limits::SOURCES),
        "At least about this many; from the wavelength if left out.",
    )
    .replaces(&["nec_segments"]),
    key(
        "nec_segments",
        &ValueType::Count(1, limits::SOURCES),
        "This many in NEC-2's method; Galerkin's takes it as it does a deck's.",
    )
    .replaces(&["segments"]),
    key("conductivity", &positive(Dimension::Conductivity), "That of its metal; perfect if left out."),
    key("permeability", &positive(Dimension::Plain), "That of its metal, relative to vacuum; it needs a conductivity."),
    key("insulation", &ValueType::Table(INSULATION), "A dielectric coat."),
    key("resistance_per_metre", &not_negative(Dimension::ResistancePerLength), "A resistance that is spread along it."),
    key(
        "inductance_per_metre",
        &not_negative(Dimension::InductancePerLength),
        "An inductance that is spread along it.",
    ),
    key("joins_only_at_points", &ValueType::Flag, "Whether others may end on it or cross it without being joined.")
        .default("false"),
];

const CURVE_RADIUS: Key = key("radius", &positive(Dimension::Length), "The distance from its centre.").required();

const HELIX: &[Key] = &[
    key("radius", &not_negative(Dimension::Length), "The distance from the axis, at its start.").required(),
    key("turns", &positive(Dimension::Plain), "How many turns it has, which need not be whole.").required(),
    key("pitch", &not_negative(Dimension::Length), "How far each turn rises; 0 for a flat spiral.").required(),
    key("end_radius", &not_negative(Dimension::Length), "The distance from the axis at its end, if that differs."),
    key("left_handed", &ValueType::Flag, "Whether it runs clockwise when seen from above.").default("false"),
    key("logarithmic", &ValueType::Flag, "Whether its radius changes by a factor in each turn, and not by a length.")
        .default("false"),
];

const ARC: &[Key] = &[
    CURVE_RADIUS,
    key("from", &ANGLE, "The azimuth of its start, from x towards y.").default("0"),
    key("to", &ANGLE, "The azimuth of its end.").required(),
];

const COPIES: &[Key] = &[
    key("count", &ValueType::Count(1, limits::SOURCES), "How many there are, with the original.").required(),
    ROTATE,
    key("about", &POINT, "The point that it is turned about.").default("[0, 0, 0]"),
    TRANSLATE,
];

const INSULATION: &[Key] = &[
    key("thickness", &positive(Dimension::Length), "The thickness of the coat.").required(),
    key("permittivity", &positive(Dimension::Plain), "Relative to vacuum.").required(),
    key("conductivity", &not_negative(Dimension::Conductivity), "That of the coat.").default("0"),
];

const POSITION_ON_CONDUCTOR: Key = key("position", &POINT, "A point on a conductor.").required();

const GAP: Key =
    key("gap", &positive(Dimension::Length), "The width of its gap; twice the wire's diameter if left out.");

pub const PORT: &[Key] = &[
    POSITION_ON_CONDUCTOR,
    GAP,
    key("voltage", &complex!(any(Dimension::Voltage)), "The peak voltage.").default("1").replaces(&["current"]),
    key("current", &complex!(any(Dimension::Current)), "The peak current, in place of a voltage.")
        .replaces(&["voltage"]),
];

pub const LOAD: &[Key] = &[
    POSITION_ON_CONDUCTOR,
    GAP,
    key("resistance", &not_negative(Dimension::Impedance), "Its resistance."),
    key("inductance", &not_negative(Dimension::Inductance), "Its inductance."),
    key("capacitance", &not_negative(Dimension::Capacitance), "Its capacitance."),
    key("parallel", &ValueType::Flag, "Whether those three are in parallel, as in a trap.").default("false"),
    key("q", &positive(Dimension::Plain), "The Q of its coil, or of its capacitor if it has no coil."),
    key("reactance", &any(Dimension::Impedance), "A reactance that is the same at every frequency, in series."),
];

const GAPS: Key = key(
    "gap",
    &ValueType::Either(&[positive(Dimension::Length), ValueType::Tuple(&positive(Dimension::Length), &["from", "to"])]),
    "The width of the gap at both ends, or at each; that of a port there if left out.",
);

pub const LINE: &[Key] = &[
    key("from", &POINT, "A point on a conductor.").required(),
    key(
        "to",
        &ValueType::Either(&[POINT, ValueType::Choice(&["short", "open"])]),
        "Another such point, or the far end of a stub.",
    )
    .required(),
    key("impedance", &positive(Dimension::Impedance), "Its characteristic impedance.").required(),
    key("length", &positive(Dimension::Length), "Its length; the distance between its ends if left out."),
    key("velocity_factor", &positive(Dimension::Plain), "The speed of its waves over that of light.").default("1"),
    key("loss", &not_negative(Dimension::Attenuation), "Its loss when it is matched.").default("0"),
    key(
        "loss_frequency",
        &positive(Dimension::Frequency),
        "Where it has that loss, which grows with the root of the frequency; the same at all if left out.",
    ),
    key("crossed", &ValueType::Flag, "Whether its two wires change places.").default("false"),
    GAPS,
];

const ADMITTANCE: ValueType = complex!(any(Dimension::Admittance));

pub const NETWORK: &[Key] = &[
    key("from", &POINT, "Its first port: a point on a conductor.").required(),
    key("to", &POINT, "Its second port, if it has one."),
    key("y11", &ADMITTANCE, "The admittance of the first port while the second is shorted.").default("0"),
    key("y12", &ADMITTANCE, "The transfer admittance.").default("0"),
    key("y22", &ADMITTANCE, "The admittance of the second port while the first is shorted.").default("0"),
    GAPS,
];
