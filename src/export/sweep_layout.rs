//! The layout of a store that holds a whole sweep: its leading dimensions, and which of the frames' coordinates change
//! along them.

use crate::grid::{Grid, Layout};
use crate::message::Result;
use crate::physics::Medium;
use serde_json::Value;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex};

/// A sweep's scene, which a store asks for its coordinates. They are not kept, since there may be a grid for each frame.
pub trait SweptScene: Send + Sync {
    /// Each swept key and the number of its values, from the slowest key to the fastest.
    fn dimensions(&self) -> Vec<(&str, usize)>;

    /// The values of the swept key number `dimension`, and then those of each number within them. `wavelength` is None
    /// if it differs between frames.
    fn columns(&self, dimension: usize, wavelength: Option<f64>) -> Result<Vec<SweptColumn>>;

    /// The points and the medium of the frame at `index`.
    fn setting(&self, index: usize) -> Result<(Grid, Medium)>;
}

/// One value for each step of a swept key.
pub struct SweptColumn {
    pub name: String,
    pub unit: Option<&'static str>,
    pub values: Vec<Value>,
}

/// A coordinate that every frame has.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FrameCoordinate {
    /// The positions along one of the grid's axes, or one of x, y and z for a list of points.
    Axis(usize),
    Frequency,
    Wavelength,
}

pub struct SweepLayout {
    pub(super) scene: Arc<dyn SweptScene>,
    keys: Vec<SweptDimension>,
    /// Held by the thread that starts a store, so that the frames of one process write the coordinates once.
    pub(super) starting: Mutex<()>,
}

struct SweptDimension {
    name: String,
    count: usize,
    /// The number of frames between one value and the next.
    stride: usize,
    /// For each [`FrameCoordinate`], the sum over all frames of its hash less that at this key's first value. It is 0
    /// if the coordinate does not depend on the key, so one pass tells that and keeps no frame.
    drift: [u64; FrameCoordinate::ALL.len()],
}

impl FrameCoordinate {
    pub const ALL: [Self; 5] = [Self::Axis(0), Self::Axis(1), Self::Axis(2), Self::Frequency, Self::Wavelength];

    pub fn values(self, grid: &Grid, medium: &Medium) -> Vec<f64> {
        match (self, grid.layout()) {
            (Self::Axis(axis), Layout::Cartesian(axes) | Layout::Spherical(axes)) => axes[axis].coordinates().collect(),
            (Self::Axis(axis), Layout::Listed(points)) => points.iter().map(|point| point[axis]).collect(),
            (Self::Frequency, _) => vec![medium.frequency()],
            (Self::Wavelength, _) => vec![medium.wavelength()],
        }
    }
}

impl SweepLayout {
    /// The layout is complete once it has [seen](Self::see) every frame.
    pub fn new(scene: Arc<dyn SweptScene>) -> Self {
        let dimensions = scene.dimensions();
        let mut stride: usize = dimensions.iter().map(|&(_, count)| count).product();
        let key = |(name, count): (&str, usize)| {
            stride /= count;
            SweptDimension { name: name.into(), count, stride, drift: Default::default() }
        };
        Self { keys: dimensions.into_iter().map(key).collect(), scene, starting: Mutex::default() }
    }

    /// Takes note of the coordinates of one `frame`.
    pub fn see(&mut self, frame: usize, grid: &Grid, medium: &Medium) {
        for (number, coordinate) in FrameCoordinate::ALL.into_iter().enumerate() {
            let mut of_values = DefaultHasher::new();
            of_values.write(bytemuck::cast_slice(&coordinate.values(grid, medium)));
            for SweptDimension { count, stride, drift, .. } in &mut self.keys {
                let (index, mut hasher) = (frame / *stride % *count, of_values.clone());
                // The other keys' indices go into the hash, so that changes at different places cannot cancel.
                (frame - index * *stride).hash(&mut hasher);
                let weight = if index == 0 { 1_u64.wrapping_sub(*count as u64) } else { 1 };
                drift[number] = drift[number].wrapping_add(weight.wrapping_mul(hasher.finish()));
            }
        }
    }

    /// The name and the length of each leading dimension.
    pub(super) fn dimensions(&self) -> impl Iterator<Item = (&str, usize)> {
        self.keys.iter().map(|key| (&*key.name, key.count))
    }

    /// Where `frame` lies along each leading dimension.
    pub(super) fn indices(&self, frame: usize) -> impl Iterator<Item = usize> {
        unravel(frame, self.keys.iter().map(|key| key.count))
    }

    /// The dimensions along which `coordinate` changes, and a frame for each combination of their values, in C order.
    pub(super) fn changes(&self, coordinate: FrameCoordinate) -> (Vec<(&str, usize)>, Vec<usize>) {
        let (mut dimensions, mut frames) = (Vec::new(), vec![0]);
        for key in self.keys.iter().filter(|key| key.changes(coordinate)) {
            dimensions.push((&*key.name, key.count));
            frames =
                frames.iter().flat_map(|first| (0..key.count).map(move |step| first + step * key.stride)).collect();
        }
        (dimensions, frames)
    }

    pub(super) fn is_constant(&self, coordinate: FrameCoordinate) -> bool {
        !self.keys.iter().any(|key| key.changes(coordinate))
    }

    pub(super) fn moves_grid(&self) -> bool {
        !(0..3).all(|axis| self.is_constant(FrameCoordinate::Axis(axis)))
    }

    /// An estimate of the size of the swept keys' coordinates and their metadata.
    pub(super) fn bytes(&self) -> usize {
        self.keys.iter().map(|key| 1500 + 8 * key.count).sum()
    }
}

impl SweptDimension {
    fn changes(&self, coordinate: FrameCoordinate) -> bool {
        FrameCoordinate::ALL.into_iter().zip(self.drift).any(|(other, drift)| other == coordinate && drift != 0)
    }
}

/// The indices of element `number` of a C-order array of this `shape`.
pub(super) fn unravel(number: usize, shape: impl Iterator<Item = usize> + Clone) -> impl Iterator<Item = usize> {
    shape.clone().scan(shape.product(), move |stride: &mut usize, length| {
        *stride /= length;
        Some(number / *stride % length)
    })
}
