//! Gives points at one place one number, since some exporters repeat a point under another name.

use foldhash::{HashMap, HashMapExt};
use glam::DVec3;

use super::shell::Points;

/// For each corner, the first point with the same coordinates.
pub(super) fn exactly(points: &Points) -> Vec<u32> {
    let mut first_at = HashMap::with_capacity(points.positions.len());
    // Adding zero turns -0 into 0.
    let first = |(point, number): (&DVec3, u32)| {
        *first_at.entry((*point + 0.0).to_array().map(f64::to_bits)).or_insert(number)
    };
    for_corners(points, points.positions.iter().zip(0..).map(first).collect())
}

/// For each corner, the first point nearby. Points within `gap` are joined, and some up to a few times as far.
pub(super) fn within(points: &Points, gap: f64) -> Vec<u32> {
    let mut first_in: HashMap<[i64; 3], u32> = HashMap::with_capacity(points.positions.len());
    let origin = points.positions.first().copied().unwrap_or_default();
    let first = |(point, number): (&DVec3, u32)| {
        // In a grid of twice the gap, all within the gap lies in the cell or in seven of its neighbours.
        let scaled = (*point - origin) / (2.0 * gap);
        let cell = |neighbour: usize| {
            let side = |axis: usize| if scaled[axis] - scaled[axis].floor() < 0.5 { -1.0 } else { 1.0 };
            [0, 1, 2].map(|axis| (scaled[axis].floor() + side(axis) * (neighbour >> axis & 1) as f64) as i64)
        };
        let found = (0..8).find_map(|neighbour| first_in.get(&cell(neighbour)).copied());
        found.unwrap_or_else(|| *first_in.entry(cell(0)).or_insert(number))
    };
    for_corners(points, points.positions.iter().zip(0..).map(first).collect())
}

fn for_corners(points: &Points, welded: Vec<u32>) -> Vec<u32> {
    points.of_corner.iter().map(|&point| welded[point as usize]).collect()
}
