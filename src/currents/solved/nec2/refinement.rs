//! Finer meshes for NEC-2's method, to test its convergence.

use crate::antenna::structure::{Drive, DriveKind, Network, Segment, SegmentLoad, Structure, Wires, check_memory};
use crate::currents::solved::box_tree::point_at;
use crate::message::Result;

/// The structure with each segment cut into 3 for one refinement, 5 for two, and so on. An odd number leaves a segment
/// at the centre of each, which takes its port, its networks and its lumped loads.
pub fn refined(structure: &Structure, refinements: u32) -> Result<Structure> {
    let (parts, Wires { segments, names, .. }) = (2 * refinements as usize + 1, &*structure.wires);
    check_memory((parts * segments.len()) as f64)?;
    let cut = |segment: &Segment| {
        let point = |part: usize| point_at(segment.ends, part as f64 / parts as f64);
        Vec::from_iter((0..parts).map(|part| Segment { ends: [point(part), point(part + 1)], ..*segment }))
    };
    let middle = |segment: usize| parts * segment + parts / 2;
    let drive = |drive: &Drive| {
        let place =
            |segment| if drive.kind == DriveKind::SlopeDiscontinuity { parts * segment } else { middle(segment) };
        Drive { gap_segments: drive.gap_segments.iter().map(|&(at, share)| (place(at), share)).collect(), ..*drive }
    };
    let load = |load: &SegmentLoad| {
        let segments = match load.impedance.is_lumped() {
            true => load.segments.iter().cloned().flatten().map(|at| middle(at)..middle(at) + 1).collect(),
            false => load.segments.iter().map(|range| parts * range.start..parts * range.end).collect(),
        };
        SegmentLoad { segments, ..*load }
    };
    let network = |network: &Network| Network { segments: network.segments.map(middle), ..*network };
    Ok(Structure {
        wires: Wires { segments: segments.iter().flat_map(cut).collect(), names: names.clone(), sections: Vec::new() }
            .into(),
        drives: Vec::from_iter(structure.drives.iter().map(drive)).into(),
        loads: Vec::from_iter(structure.loads.iter().map(load)).into(),
        networks: Vec::from_iter(structure.networks.iter().map(network)).into(),
        ..*structure
    })
}
