//! Tests of antennas.
