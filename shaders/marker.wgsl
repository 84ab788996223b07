// Updates the marker, a running checksum, at the end of each submission. A driver may report success for a submission
// that it killed, so the host checks that the marker has the value that all of a tile's submissions leave together.

@compute @workgroup_size(1)
fn main() {
    let mixed = bitcast<Words>(load(0u)) * dispatch.marker_factor + dispatch.marker_term;
    // Only the fraction's bits vary, so the marker is an ordinary float that no GPU would flush.
    store(0u, bitcast<Lanes>((mixed & Words(0x007FFFFFu)) | Words(0x3F800000u)));
}
