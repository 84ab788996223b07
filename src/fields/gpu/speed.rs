//! Estimates a GPU's speed from its kind and its name, since no API reports a GPU's size.
//!
//! The direct sum takes about 100 instructions a pair, so a rate is the GPU's lanes times its clock, over 100.

use super::adapter::{Adapter, DeviceKind};
use crate::fault::Fault;
use crate::fields::plan::Costs;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Speed {
    /// Source-point pairs in the direct sum of E and H.
    pub pairs_per_second: f64,
    /// The bandwidth of the read-back.
    pub bytes_per_second: f64,
}

/// 16,000 lanes at 2 GHz, on PCI Express 4 with 16 lanes.
pub const LARGE_CARD: Speed = Speed { pairs_per_second: 3e11, bytes_per_second: 2e10 };
const CARD: Speed = Speed { pairs_per_second: 1e11, bytes_per_second: 1e10 };
pub const SMALL_CARD: Speed = Speed { pairs_per_second: 2e10, bytes_per_second: 1e10 };
const INTEGRATED: Speed = sharing_memory(4e9);

/// The speed of an integrated GPU, which copies its results within the host's memory.
const fn sharing_memory(pairs_per_second: f64) -> Speed {
    Speed { pairs_per_second, bytes_per_second: 2e10 }
}

/// Discrete cards by words in their names. The first row that matches applies. A laptop's card is about half as fast as
/// the desktop card of the same name.
const CARDS: [(&[&str], Speed); 3] = [
    (&["Laptop"], CARD),
    (&["H100", "H200", "B200", "B300", "L40", "4080", "4090", "5080", "5090", "6000 Ada", "PRO 6000"], LARGE_CARD),
    (&["GeForce GT", "GeForce MX", "Quadro K", "Quadro M", "Quadro P", "Tesla K", "Tesla M"], SMALL_CARD),
];
/// Apple's GPUs have 1,024 lanes or more at 1.3 GHz or more, and each larger size has twice as many.
const APPLE: [(&[&str], Speed); 3] =
    [(&["Ultra"], sharing_memory(1e11)), (&["Max"], sharing_memory(5e10)), (&["Pro"], sharing_memory(2.6e10))];
const OTHER_INTEGRATED: [(&[&str], Speed); 3] = [
    (&["GB10", "8060S", "8050S"], sharing_memory(6e10)),
    (&["680M", "780M", "880M", "890M", "Arc"], sharing_memory(1.7e10)),
    (&["Xe"], sharing_memory(1e10)),
];

impl Speed {
    /// The estimate for `adapter`. None for a software driver, unless a test has it stand in for hardware.
    pub fn of(adapter: &Adapter) -> Option<Self> {
        match Fault::as_hardware() {
            Some(0) => return Some(CARD),
            Some(1) => return Some(INTEGRATED),
            Some(_) => return Some(LARGE_CARD),
            None if adapter.software => return None,
            None => {}
        }
        let find = |rows: &[(&[&str], Speed)]| {
            rows.iter().find(|(words, _)| words.iter().any(|word| adapter.name.contains(word))).map(|row| row.1)
        };
        Some(match adapter.kind {
            _ if adapter.name.starts_with("Apple") => find(&APPLE).unwrap_or(sharing_memory(1.3e10)),
            DeviceKind::Card => find(&CARDS).unwrap_or(CARD),
            DeviceKind::Integrated => find(&OTHER_INTEGRATED).unwrap_or(INTEGRATED),
            // GL calls no device a card.
            DeviceKind::Unknown => find(&CARDS).unwrap_or(INTEGRATED),
        })
    }

    /// The higher of the two values of each rate.
    pub fn or_better(self, other: Self) -> Self {
        Self {
            pairs_per_second: self.pairs_per_second.max(other.pairs_per_second),
            bytes_per_second: self.bytes_per_second.max(other.bytes_per_second),
        }
    }
}

/// The speed that these costs were worked out for.
impl From<&Costs> for Speed {
    fn from(costs: &Costs) -> Self {
        Self { pairs_per_second: 1e9 / costs.pair, bytes_per_second: 4e9 / costs.float }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_name_tells_the_size() {
        for (name, kind, want) in [
            ("NVIDIA H100 80GB HBM3", DeviceKind::Card, 3e11),
            ("NVIDIA GeForce RTX 4090/PCIe/SSE2", DeviceKind::Unknown, 3e11),
            ("NVIDIA GeForce RTX 4090 Laptop GPU", DeviceKind::Card, 1e11),
            ("AMD Radeon RX 6800 XT (RADV NAVI21)", DeviceKind::Card, 1e11),
            ("NVIDIA GeForce GTX 1060 6GB", DeviceKind::Card, 2e10),
            ("Apple M1", DeviceKind::Integrated, 1.3e10),
            ("Apple M1 Max (G13C C0)", DeviceKind::Integrated, 5e10),
            ("Apple M3 Ultra", DeviceKind::Integrated, 1e11),
            ("Intel(R) UHD Graphics 630", DeviceKind::Integrated, 4e9),
        ] {
            let adapter = Adapter { name: name.into(), kind, ..Adapter::default() };
            assert_eq!(Speed::of(&adapter).map(|speed| speed.pairs_per_second), Some(want), "{name}");
        }
        assert_eq!(Speed::of(&Adapter { software: true, ..Adapter::default() }), None);
    }
}
