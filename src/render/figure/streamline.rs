//! Evenly spaced streamlines of a vector field, integrated by the classical Runge-Kutta method. After Jobard and Lefer,
//! "Creating Evenly-Spaced Streamlines of Arbitrary Density".
//!
//! Lengths here are in separations: the distance wanted between neighbouring lines.

use super::drawing::distance_between;
use super::{PagePoint, Polyline, Raster};
use std::collections::VecDeque;

/// The step of the integration.
const STEP: f32 = 0.08;
/// A line ends when it comes this near to another. The distance is small, so that loops can close where they crowd.
const CLEARANCE: f32 = 0.22;
/// Lines shorter than this are dropped.
const SHORTEST: f32 = 1.5;

/// The streamlines of a field whose components `right` and `up` cover a map of this `size` in separations. They are
/// given in fractions across and down, and a closed one ends on its first point.
pub fn streamlines(right: &Raster, up: &Raster, size: PagePoint) -> Vec<Polyline> {
    let cells = size.map(|side| side as usize + 1);
    let mut tracer = Tracer { right, up, size, columns: cells[0], taken: vec![Vec::new(); cells[0] * cells[1]] };
    // Seeds beside finished lines are tried first. A square grid of seeds, taken from the middle outwards, then fills
    // the regions that those leave empty.
    let middle = size.map(|side| side / 2.0);
    let mut spread: Vec<PagePoint> =
        (0..cells[0] * cells[1]).map(|n| [(n % cells[0]) as f32 + 0.37, (n / cells[0]) as f32 + 0.41]).collect();
    spread.sort_by(|&a, &b| distance_between(b, middle).total_cmp(&distance_between(a, middle)));
    let mut beside = VecDeque::new();
    let mut lines = Vec::new();
    while let Some(seed) = beside.pop_front().or_else(|| spread.pop()) {
        let Some(line) = tracer.line_through(seed) else {
            continue;
        };
        for pair in line.windows(2).step_by(6) {
            let across = [(pair[1][1] - pair[0][1]) / STEP, (pair[0][0] - pair[1][0]) / STEP];
            beside.extend([1.0, -1.0].map(|side| advance(pair[0], across, side)));
        }
        for &point in &line {
            let cell = tracer.cell(point);
            tracer.taken[cell].push(point);
        }
        lines.push(line.iter().map(|point| [point[0] / size[0], point[1] / size[1]]).collect());
    }
    lines
}

fn advance(from: PagePoint, direction: PagePoint, distance: f32) -> PagePoint {
    [from[0] + distance * direction[0], from[1] + distance * direction[1]]
}

struct Tracer<'a> {
    right: &'a Raster,
    up: &'a Raster,
    size: PagePoint,
    columns: usize,
    /// The points of finished lines, in square cells of one separation.
    taken: Vec<Vec<PagePoint>>,
}

impl Tracer<'_> {
    fn contains(&self, point: PagePoint) -> bool {
        (0..2).all(|i| (0.0..=self.size[i]).contains(&point[i]))
    }

    fn cell(&self, point: PagePoint) -> usize {
        let [column, row] = [0, 1].map(|i| point[i].clamp(0.0, self.size[i]) as usize);
        row * self.columns + column
    }

    fn is_clear(&self, point: PagePoint, distance: f32) -> bool {
        let (first, last) = (self.cell(point.map(|x| x - distance)), self.cell(point.map(|x| x + distance)));
        (first / self.columns..=last / self.columns).all(|row| {
            let cells = &self.taken[row * self.columns..][first % self.columns..=last % self.columns];
            cells.iter().flatten().all(|&other| distance_between(point, other) >= distance)
        })
    }

    /// The field's unit vector. None where the field is zero, or on a source.
    fn direction(&self, point: PagePoint) -> Option<PagePoint> {
        let fractions = [0, 1].map(|i| (point[i] / self.size[i]).clamp(0.0, 1.0));
        let (x, y) = (f64::from(self.right.at(fractions)), -f64::from(self.up.at(fractions)));
        let length = (x * x + y * y).sqrt();
        (length > 0.0).then(|| [(x / length) as f32, (y / length) as f32])
    }

    /// One fourth-order Runge-Kutta step. None where the field reverses within the step, as at a source or a null.
    fn step(&self, from: PagePoint, step: f32) -> Option<PagePoint> {
        let first = self.direction(from)?;
        let second = self.direction(advance(from, first, step / 2.0))?;
        let third = self.direction(advance(from, second, step / 2.0))?;
        let fourth = self.direction(advance(from, third, step))?;
        let mean = [0, 1].map(|i| (first[i] + 2.0 * (second[i] + third[i]) + fourth[i]) / 6.0);
        (distance_between(mean, [0.0; 2]) > 0.8).then(|| advance(from, mean, step))
    }

    /// Adds points to the end of `line`, and says whether they came back to its start.
    fn extend(&self, line: &mut Polyline, step: f32) -> bool {
        const RECENT: usize = 12;
        let longest = (6.0 * (self.size[0] + self.size[1]) / STEP) as usize;
        while let Some(next) = self.step(line[line.len() - 1], step).filter(|&next| self.is_clear(next, CLEARANCE)) {
            line.push(next);
            let older = &line[..line.len().saturating_sub(RECENT)];
            if !older.is_empty() && distance_between(next, line[0]) < STEP {
                line.push(line[0]);
                return true;
            }
            // End a spiral when it runs beside its own last turn. The line's first points do not count, so that a loop
            // can close.
            let spirals =
                || older.iter().skip(RECENT).step_by(2).any(|&old| distance_between(next, old) < CLEARANCE / 2.0);
            if !self.contains(next) || line.len() > longest || (line.len().is_multiple_of(4) && spirals()) {
                break;
            }
        }
        false
    }

    fn line_through(&self, seed: PagePoint) -> Option<Polyline> {
        if !self.contains(seed) || !self.is_clear(seed, 0.9) {
            return None;
        }
        let mut line = vec![seed];
        if !self.extend(&mut line, STEP) {
            line.reverse();
            self.extend(&mut line, -STEP);
            line.reverse();
        }
        (line.len() as f32 * STEP >= SHORTEST).then_some(line)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vortex_gives_closed_circles_that_turn_its_way() {
        let component = |of: fn(f32, f32) -> f32| Raster {
            size: [21, 21],
            values: (0..21 * 21).map(|n| of((n % 21) as f32 - 10.0, 10.0 - (n / 21) as f32)).collect(),
        };
        let lines = streamlines(&component(|_, y| -y), &component(|x, _| x), [16.0, 16.0]);
        let radius = |point: &PagePoint| distance_between(*point, [0.5, 0.5]);
        let inner: Vec<_> = lines.iter().filter(|line| radius(&line[0]) < 0.49).collect();
        assert!(inner.len() >= 6, "{}", inner.len());
        for line in inner {
            assert_eq!(line.first(), line.last());
            assert!(line.iter().all(|point| (radius(point) / radius(&line[0]) - 1.0).abs() < 1e-3));
            // Anticlockwise on the page, whose second coordinate runs down.
            let [a, b] = [line[0], line[1]].map(|point| point.map(|x| x - 0.5));
            assert!(a[0] * b[1] - a[1] * b[0] < 0.0);
        }
    }
}
