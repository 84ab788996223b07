//! How a matrix is stored: all of its rows, or only the lower triangle of a symmetric one.

use std::ops::Range;

/// The rows in one thread's task. This is a whole number of SIMD vectors on any machine.
pub const TASK_ROWS: usize = 32;
/// The most rows in a panel of a symmetric matrix. Wider panels multiply faster.
const MOST_PANEL_ROWS: usize = 128;
/// A symmetric matrix has about this many panels or more. With fewer, the blocks on the diagonal take too much of the
/// work.
const FEWEST_PANELS: usize = 16;

/// A row-major matrix in panels of rows. Each panel's rows end where its diagonal block does, so a matrix of one panel
/// is stored whole.
#[derive(Clone, Copy)]
pub struct Layout {
    pub size: usize,
    pub is_symmetric: bool,
    panel_rows: usize,
}

impl Layout {
    pub fn new(size: usize, is_symmetric: bool) -> Self {
        let panel_rows = match is_symmetric {
            true => (size / FEWEST_PANELS / TASK_ROWS * TASK_ROWS).clamp(TASK_ROWS, MOST_PANEL_ROWS),
            false => size.max(1),
        };
        Self { size, is_symmetric, panel_rows }
    }

    /// How many entries are stored of this `row`.
    pub fn width(self, row: usize) -> usize {
        (row + 1).next_multiple_of(self.panel_rows).min(self.size)
    }

    /// Where this `row` starts among the stored entries. The row after the last starts where they end.
    pub fn start(self, row: usize) -> usize {
        let whole_panels = row / self.panel_rows;
        self.panel_rows.pow(2) * whole_panels * (whole_panels + 1) / 2 + row % self.panel_rows * self.width(row)
    }

    /// The number of stored entries.
    pub fn entries(self) -> usize {
        self.start(self.size)
    }

    /// Divides a matrix among threads. Each task gets the numbers of its rows, and their entries.
    pub fn tasks<T>(self, matrix: &mut [T]) -> Vec<(Range<usize>, &mut [T])> {
        self.split(matrix, TASK_ROWS)
    }

    /// The numbers of each panel's rows, and their entries.
    pub fn panels<T>(self, matrix: &mut [T]) -> Vec<(Range<usize>, &mut [T])> {
        self.split(matrix, self.panel_rows)
    }

    /// The numbers of each panel's rows.
    pub fn panel_ranges(self) -> impl DoubleEndedIterator<Item = Range<usize>> + ExactSizeIterator {
        self.ranges(self.panel_rows)
    }

    /// The rows, in groups of `height`.
    pub fn ranges(self, height: usize) -> impl DoubleEndedIterator<Item = Range<usize>> + ExactSizeIterator {
        (0..self.size).step_by(height).map(move |first| first..self.size.min(first + height))
    }

    fn split<T>(self, mut matrix: &mut [T], height: usize) -> Vec<(Range<usize>, &mut [T])> {
        let take = |rows: Range<usize>| {
            let entries = matrix.split_off_mut(..rows.len() * self.width(rows.start))?;
            Some((rows, entries))
        };
        self.ranges(height).map_while(take).collect()
    }
}
