//! Remote terminations: tiny wires far from the antenna, which decks use to end a stub or to build a current source.
//!
//! NEC-2 can connect a network only to a segment, so a deck supplies one that is too small and too far away to couple.

use crate::antenna::structure::{Drive, DriveKind, SegmentNetwork, Structure};
use crate::currents::mesh::WireMesh;
use crate::physics::Current;
use crate::physics::circuit::TwoPort;
use crate::physics::vector::Real3;
use num_complex::Complex64;
use std::collections::HashSet;

/// Terminations with less than this fraction of all the wires' current moment are left out of the field.
const NEGLIGIBLE_MOMENT: f64 = 1e-3;

/// Whether each segment belongs to a remote wire that a network is connected to.
pub fn terminations(structure: &Structure, mesh: &WireMesh) -> Vec<bool> {
    if structure.networks.is_empty() {
        return vec![false; mesh.segments.len()];
    }
    let components = mesh.components();
    let linked: HashSet<usize> =
        structure.networks.iter().flat_map(SegmentNetwork::segments).map(|segment| components[segment]).collect();
    // On a wide site, a termination may be nearer to its model than the other models are.
    let mut remote = mesh.remote();
    for wires in &structure.deck_wires {
        let [first, end] = [wires.start, wires.end].map(|wire| mesh.segments.partition_point(|own| own.wire < wire));
        let alone = WireMesh::joined(&mesh.segments[first..end], &[], None).remote();
        remote[first..end].copy_from_slice(&alone);
    }
    remote.into_iter().zip(components).map(|(is_remote, component)| is_remote && linked.contains(&component)).collect()
}

/// Replaces each current source that a deck has built from a termination by a true one.
///
/// A voltage on a termination drives a fixed current through a network that has no Y11 or Y22. That current becomes the
/// port, and the network is removed.
pub fn with_current_sources(structure: &Structure, is_termination: &[bool]) -> Structure {
    let (mut drives, mut networks) = (structure.drives.to_vec(), structure.networks.to_vec());
    for index in 0..drives.len() {
        let fed_segment = drives[index].gap_segments[0].0;
        let touching = Vec::from_iter(
            (0..networks.len())
                .filter(|&at| is_termination[fed_segment] && networks[at].segments().any(|own| own == fed_segment)),
        );
        let [at] = touching[..] else { continue };
        let SegmentNetwork { gaps: [ref a, ref b], two_port: TwoPort::Admittances([y11, y12, y22]), .. } = networks[at]
        else {
            continue;
        };
        let gap_segments = if a[0].0 == fed_segment { b } else { a }.clone();
        let is_plain =
            drives[index].kind == DriveKind::Voltage && drives.iter().all(|other| other.gap_segments != gap_segments);
        if is_plain && [y11, y22] == [Complex64::ZERO; 2] {
            drives[index] = Drive { gap_segments, kind: DriveKind::Current, value: -y12 * drives[index].value };
            networks.remove(at);
        }
    }
    Structure { drives: drives.into(), networks: networks.into(), ..structure.clone() }
}

/// Whether the terminations carry so little current that they can be left out of the field.
pub fn are_negligible(is_termination: &[bool], currents: &[(f64, Current)]) -> bool {
    let moment = |(length, current): &(f64, Current)| length * current.at(0.5 * length)[0].norm();
    let of_terminations: f64 = currents
        .iter()
        .zip(is_termination)
        .filter(|(_, is_termination)| **is_termination)
        .map(|(x, _)| moment(x))
        .sum();
    of_terminations == 0.0 || of_terminations < NEGLIGIBLE_MOMENT * currents.iter().map(moment).sum::<f64>()
}

/// Mirrors a point below the surface to above it. A remote termination is never taken as buried, wherever a deck puts
/// it, since its field does not matter.
pub fn raised([x, y, z]: Real3) -> Real3 {
    [x, y, z.abs()]
}
