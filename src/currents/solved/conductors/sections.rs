//! Cuts conductors into straight sections that are joined only at their ends, and finds those that a gap is in.

use crate::antenna::structure::{JOIN_TOLERANCE, WireName};
use crate::currents::solved::box_tree::BoxTree;
use crate::currents::solved::subdivision::surface_crossing;
use crate::message::{Error, Result};
use crate::physics::Ground;
use crate::physics::vector::{Real3, distance, nearest, point_at};

/// A straight part of a conductor that is joined to others only at its ends.
#[derive(Clone, Copy)]
pub struct Section {
    pub ends: [Real3; 2],
    pub wire: usize,
    pub radius: f64,
    /// The length of the conductor's even segments, in m.
    pub step: f64,
    /// How far the curve that the section stands for bows away from it, in m.
    pub sagitta: f64,
    /// Whether the conductor's number of segments was left to the default.
    pub has_default_segments: bool,
    /// Whether the conductor has `nec_segments`.
    pub is_as_in_deck: bool,
    /// Whether the section is cut and joined wherever another conductor touches its axis.
    pub joins_anywhere: bool,
}

/// The one or two sections that a port or a load is in. Each entry is a section's index, the fraction of the way along
/// it, and whether it points the same way as the first.
pub type GapLocation = Vec<(usize, f64, bool)>;

impl Section {
    pub fn length(&self) -> f64 {
        distance(self.ends[0], self.ends[1])
    }

    pub fn point(&self, share: f64) -> Real3 {
        point_at(self.ends, share)
    }

    /// A point within this distance in m counts as being at one of its ends, or on its axis.
    pub fn tolerance(&self) -> f64 {
        0.5 * JOIN_TOLERANCE * self.step.min(self.length())
    }

    /// A port or a load within this distance in m of the axis is in this section.
    pub fn capture_distance(&self) -> f64 {
        self.radius.max(0.05 * self.step) + self.sagitta
    }
}

/// Cuts the conductors' `legs` wherever one of `points` lies on one.
pub fn cut_into_sections(legs: &[Section], mut points: Vec<Real3>) -> Vec<Section> {
    // Many conductors may share a point, which needs to be tested only once.
    points.sort_unstable_by_key(|point| point.map(f64::to_bits));
    points.dedup();
    let (tree, mut sections) = (BoxTree::new(points.iter().map(|&point| [point; 2])), Vec::new());
    for section in legs {
        if !section.joins_anywhere {
            sections.push(*section);
            continue;
        }
        let (reach, length) = (section.tolerance(), section.length());
        let touches = tree.near(section.ends, reach).into_iter().map(|index| nearest(points[index], section.ends));
        let inner = touches.filter(|&(share, gap)| gap <= reach && share.min(1.0 - share) * length > 2.0 * reach);
        let mut cuts = Vec::from_iter([0.0, 1.0].into_iter().chain(inner.map(|(share, _)| share)));
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|next, kept| (*next - *kept) * length <= 2.0 * reach);
        let part = |pair: &[f64]| Section { ends: [section.point(pair[0]), section.point(pair[1])], ..*section };
        sections.extend(cuts.windows(2).map(part));
    }
    sections
}

/// The `section`, or its two parts if it passes through z = 0.
pub fn cut_at_surface(section: Section) -> Vec<Section> {
    let [from, to] = section.ends;
    let parts = surface_crossing(section.ends, section.tolerance()).map(|point| [[from, point], [point, to]]);
    parts.map_or(vec![section], |parts| parts.map(|ends| Section { ends, ..section }).into())
}

/// Finds the sections that a port or a load at `position` is in. At a bend its gap spans both sections, and on a ground's
/// surface it lies in the section above. It is refused at a free end, and where more sections meet.
///
/// `names` has the name of each wire, `tree` holds the `sections`, and `search_radius` is the largest of the sections'
/// capture distances.
pub fn locate_gap(
    position: Real3,
    (sections, names): (&[Section], &[WireName]),
    tree: &BoxTree,
    search_radius: f64,
    ground: Ground,
) -> Result<GapLocation> {
    let nearest_of = |candidates: Vec<usize>| {
        let gaps = candidates.into_iter().map(|number| (number, nearest(position, sections[number].ends)));
        gaps.min_by(|(_, (_, a)), (_, (_, b))| a.total_cmp(b))
    };
    let within = |radius: f64| nearest_of(tree.near([position; 2], radius)).filter(|&(_, (_, gap))| gap <= radius);
    // Most gaps lie right on an axis. A short search finds those quickly, even if one coarse conductor has made
    // `search_radius` large.
    let nearby = within(1e-6 * search_radius).or_else(|| within(search_radius));
    // If no section is nearby, the error still names the nearest of all.
    let Some((number, (share, gap))) = nearby.or_else(|| nearest_of((0..sections.len()).collect())) else {
        return Err(Error::input("a port, a load or a line needs a conductor to be in")
            .help("add one that passes through its position"));
    };
    let section = &sections[number];
    if gap.is_nan() || gap > section.capture_distance() {
        return Err(Error::input(format!("no conductor passes through {position:?} m")).help(format!(
            "the nearest point is {:.6?} m, on {}",
            section.point(share),
            names[section.wire].label
        )));
    }
    let corner = section.point(share.round());
    if distance(section.point(share), corner) > section.tolerance() {
        return Ok(vec![(number, share, true)]);
    }
    let ends =
        tree.near([corner; 2], 2.0 * section.tolerance()).into_iter().flat_map(|section| [(section, 0), (section, 1)]);
    let mut meeting = Vec::from_iter(
        ends.filter(|&(other, side)| distance(sections[other].ends[side], corner) <= 2.0 * section.tolerance()),
    );
    let is_above = |&(other, side): &(usize, usize)| sections[other].ends[1 - side][2] >= 0.0;
    let is_on_surface = ground != Ground::None && corner[2].abs() <= section.tolerance();
    let is_standing = is_on_surface && meeting.iter().any(is_above);
    meeting.retain(|end| !is_standing || is_above(end));
    let fault = match (&meeting[..], is_standing) {
        (&[(only, side)], true) => return Ok(vec![(only, side as f64, true)]),
        (&[(a, first), (b, second)], false) => {
            return Ok(vec![(a, first as f64, true), (b, second as f64, first != second)]);
        }
        ([_], false) => "is a free end, where no current flows",
        _ => "is a junction, so it could be in any of the wires there",
    };
    Err(Error::input(format!("{position:?} m {fault}"))
        .help("move it a little way into the conductor that it is meant for"))
}
