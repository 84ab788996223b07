// Ends each submission. The host expects the value that all of a tile's submissions leave together,
// because a driver may report success for one that it killed.

@compute @workgroup_size(1)
fn main() {
    let mixed = bitcast<Words>(load(0u)) * dispatch.marker_factor + dispatch.marker_term;
    // Only the fraction's bits vary, so the marker is an ordinary float that no GPU would flush.
    store(0u, bitcast<Lanes>((mixed & Words(0x007FFFFFu)) | Words(0x3F800000u)));
}
