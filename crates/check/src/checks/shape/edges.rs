//! Counts how often, and in which direction, the faces of a shell use each edge.

use foldhash::{HashMap, HashMapExt, HashSet};
use glam::DVec3;
use petgraph::unionfind::UnionFind;
use stepcheck_model::Instance;

use super::distance::is_point_like;
use super::shell::{Loop, Place, Points, Shell, Side};
use super::vocabulary::Vocabulary;
use super::weld;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum EdgeFault {
    /// One face has it.
    Open,
    /// Both of its faces run along it the same way.
    SameWay,
    /// More than two faces have it.
    Crowded,
    /// It leads from a point to itself.
    Degenerate,
}

/// The faulty edges of one shell.
#[derive(Clone)]
pub(crate) struct EdgeFaults<'p> {
    /// How many there are of each kind that occurs. The kind of the first comes first.
    pub counts: Vec<(EdgeFault, usize)>,
    /// The first, if it is an instance; its ends; and a face that has it.
    pub edge: Option<Instance<'p>>,
    pub ends: [DVec3; 2],
    pub face: Place<'p>,
}

/// An edge with its uses.
struct Tally {
    row: Option<u32>,
    /// The corners of its first use, in the direction in which that counts as `along`.
    corners: [usize; 2],
    along: u32,
    against: u32,
    /// The loops of its first and last use.
    loops: [usize; 2],
}

impl Tally {
    fn fault(&self) -> EdgeFault {
        match self.along + self.against {
            1 => EdgeFault::Open,
            2 => EdgeFault::SameWay,
            _ => EdgeFault::Crowded,
        }
    }
}

/// A key for the edge of a side, and whether the side runs along it. Without an edge of its own, a side
/// is known by the numbers of its ends; if these are one, it is nothing.
#[inline(always)]
fn key(side: &Side, vertices: &[u32], by_instance: bool) -> Option<(u64, bool)> {
    if let Some(edge) = side.edge.filter(|_| by_instance) {
        return Some((u64::from(edge.row) << 32 | u64::from(edge.row), edge.is_forward));
    }
    let [from, to] = side.corners.map(|corner| vertices[corner]);
    (from != to).then(|| (u64::from(from.min(to)) << 32 | u64::from(from.max(to)), from < to))
}

/// Whether each edge is used as often in one direction as in the other. Adding up hashes needs no table;
/// by a chance of one in 2^64 it misses a fault.
pub(super) fn is_balanced(shell: &Shell<'_>, vertices: &[u32]) -> bool {
    let mut sum = 0_u64;
    shell.for_each_side(|_, side| {
        if let Some((key, is_along)) = key(&side, vertices, true) {
            let product = u128::from(key ^ 0x243f_6a88_85a3_08d3)
                * u128::from(key.rotate_left(29) ^ 0x9e37_79b9_7f4a_7c15);
            let hash = product as u64 ^ (product >> 64) as u64;
            sum = if is_along { sum.wrapping_add(hash) } else { sum.wrapping_sub(hash) };
        }
    });
    sum == 0
}

/// The edges in the order of their first use.
fn tally(shell: &Shell<'_>, vertices: &[u32], by_instance: bool) -> Vec<Tally> {
    let mut tallies = Vec::with_capacity(vertices.len() / 2);
    let mut known = HashMap::with_capacity(vertices.len() / 2);
    shell.for_each_side(|place, side| {
        let Some((key, is_along)) = key(&side, vertices, by_instance) else { return };
        let (number, first_way) = *known.entry(key).or_insert_with(|| {
            let row = side.edge.map(|edge| edge.row);
            tallies.push(Tally { row, corners: side.corners, along: 0, against: 0, loops: [place; 2] });
            (tallies.len() as u32 - 1, is_along)
        });
        let tally = &mut tallies[number as usize];
        *(if is_along == first_way { &mut tally.along } else { &mut tally.against }) += 1;
        tally.loops[1] = place;
    });
    tallies
}

/// What keeps a shell that is not [balanced](is_balanced) from being closed. Four faces at an edge, two
/// in each direction, do not: that is how solids touch.
pub(super) fn leaks<'p>(
    words: &Vocabulary<'p>,
    shell: &Shell<'p>,
    points: &Points,
    gap: f64,
) -> Option<EdgeFaults<'p>> {
    let is_polygon = |one: &Loop| one.first_edge.is_none() && one.corners.len() > 1;
    if shell.loops.iter().any(is_polygon) {
        if is_balanced(shell, &weld::exactly(points)) {
            return None;
        }
        let faulty = between_points(shell, points, gap);
        // STEP's triangles have normals, and Open CASCADE winds them either way. No ring then has a sure area.
        if shell.is_mesh && !words.is_ifc && faulty.iter().any(|edge| edge.fault() != EdgeFault::Open) {
            return None;
        }
        return describe(words, shell, points, &faulty, Tally::fault);
    }
    let mut faulty = tally(shell, &points.of_corner, true);
    // The tip of a cone may be an edge, which only one face has.
    faulty.retain(|edge| {
        let has_length = || {
            let [from, to] = edge.corners.map(|corner| points.at(corner));
            from.distance(to) > gap
                || edge.row.is_some_and(|row| !is_point_like(words, words.population.at(row), gap))
        };
        edge.along != edge.against && has_length()
    });
    // Receivers of IFC sew faces that each have their own edges, and those of STEP do not. Two edges
    // between the same vertices are more likely the halves of a missing disc.
    let may_be_sewn =
        words.is_ifc && faulty.len() > 2 && faulty.iter().all(|edge| edge.fault() == EdgeFault::Open);
    if may_be_sewn && between_points(shell, points, gap).is_empty() {
        return None;
    }
    describe(words, shell, points, &faulty, Tally::fault)
}

/// The unbalanced edges, with every side taken as straight, that lie around some area.
///
/// Unbalanced edges always form rings. Where one long edge meets two short ones, at a T-junction, the ring
/// has no width: the shell is tight there.
fn between_points(shell: &Shell<'_>, points: &Points, gap: f64) -> Vec<Tally> {
    /// A ring this much thinner than its shortest edge is a crack, as rounded coordinates leave them.
    const THIN: f64 = 0.05;
    struct Ring {
        origin: DVec3,
        twice_area: DVec3,
        length: f64,
        shortest: f64,
    }
    let vertices = weld::within(points, gap);
    let mut edges = tally(shell, &vertices, false);
    edges.retain(|edge| edge.along != edge.against);
    let ends = |edge: &Tally| edge.corners.map(|corner| vertices[corner]);
    let mut sets = UnionFind::<u32>::new(points.positions.len());
    edges.iter().map(ends).for_each(|[from, to]| _ = sets.union(from, to));
    let mut rings = HashMap::new();
    for edge in &edges {
        let [from, to] = ends(edge).map(|vertex| points.positions[vertex as usize]);
        let empty = Ring { origin: from, twice_area: DVec3::ZERO, length: 0.0, shortest: f64::INFINITY };
        let ring = rings.entry(sets.find(ends(edge)[0])).or_insert(empty);
        let excess = f64::from(edge.along) - f64::from(edge.against);
        ring.twice_area += excess * (from - ring.origin).cross(to - ring.origin);
        ring.length += excess.abs() * from.distance(to);
        ring.shortest = ring.shortest.min(from.distance(to));
    }
    edges.retain(|edge| {
        let ring = &rings[&sets.find(ends(edge)[0])];
        ring.twice_area.length() / ring.length > gap.max(THIN * ring.shortest)
    });
    edges
}

/// The edges of an open shell that more than two faces have. Points count as one only if they are one instance.
pub(super) fn crowded<'p>(
    words: &Vocabulary<'p>,
    shell: &Shell<'p>,
    points: &Points,
) -> Option<EdgeFaults<'p>> {
    let mut edges = tally(shell, &shell.corners, true);
    edges.retain(|edge| edge.fault() == EdgeFault::Crowded);
    describe(words, shell, points, &edges, Tally::fault)
}

/// The sides of a mesh's polygons that have one index at both ends. A triangle with one is a common filler.
pub(super) fn degenerate<'p>(
    words: &Vocabulary<'p>,
    shell: &Shell<'p>,
    points: &Points,
) -> Option<EdgeFaults<'p>> {
    let mut edges = Vec::new();
    shell.for_each_side(|place, Side { corners, .. }| {
        if shell.corners[corners[0]] == shell.corners[corners[1]] && shell.loops[place].corners.len() > 3 {
            edges.push(Tally { row: None, corners, along: 1, against: 0, loops: [place; 2] });
        }
    });
    describe(words, shell, points, &edges, |_| EdgeFault::Degenerate)
}

fn describe<'p>(
    words: &Vocabulary<'p>,
    shell: &Shell<'p>,
    points: &Points,
    edges: &[Tally],
    fault: impl Fn(&Tally) -> EdgeFault,
) -> Option<EdgeFaults<'p>> {
    let first = edges.first()?;
    let mut seen = HashSet::default();
    let kinds = edges.iter().map(&fault).filter(|&kind| seen.insert(kind as u8));
    let counts = kinds.map(|kind| (kind, edges.iter().filter(|edge| fault(edge) == kind).count())).collect();
    // Of two faces that disagree, the one that also disagrees with others is the one that is turned.
    let faults_of = |place: &usize| edges.iter().filter(|edge| edge.loops.contains(place)).count();
    let suspect = first.loops.into_iter().max_by_key(faults_of)?;
    Some(EdgeFaults {
        counts,
        edge: first.row.map(|row| words.population.at(row)),
        ends: first.corners.map(|corner| points.at(corner)),
        face: shell.place(suspect),
    })
}
