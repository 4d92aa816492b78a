//! A shell or a mesh as flat lists: faces of loops of corners.

use std::ops::Range;

use foldhash::{HashMap, HashMapExt};
use glam::DVec3;
use stepcheck_express::AttributeId;
use stepcheck_model::Instance;
use stepcheck_model::internal::{Population, Role};

use super::vocabulary::Vocabulary;

/// What a shell says of itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Claim {
    Closed,
    /// An open shell: connected, with at most two faces at an edge.
    Open,
    Connected,
    /// An open mesh.
    Nothing,
}

pub(super) struct Shell<'p> {
    pub claim: Claim,
    /// Then a corner is the cell of its point's coordinates. Else it is the row of a vertex or a point.
    pub is_mesh: bool,
    pub faces: Vec<Face<'p>>,
    pub loops: Vec<Loop>,
    pub corners: Vec<u32>,
    pub edges: Vec<EdgeUse>,
}

pub(super) struct Face<'p> {
    /// A face; or a mesh, of which this stands for all triangles.
    pub instance: Instance<'p>,
    pub loops: Range<usize>,
    pub corners: Range<usize>,
    pub is_triangles: bool,
}

impl Face<'_> {
    /// Whether it has enough corners not to be flat.
    pub fn may_warp(&self) -> bool {
        !self.is_triangles && self.corners.len() > 3
    }
}

pub(super) struct Loop {
    pub corners: Range<u32>,
    /// Where its edges start, one from each corner to the next. `None` for a polygon.
    pub first_edge: Option<u32>,
    pub is_reversed: bool,
}

#[derive(Clone, Copy)]
pub(super) struct EdgeUse {
    pub row: u32,
    /// Whether the face, with every orientation applied, runs along the edge from its start to its end.
    pub is_forward: bool,
}

/// The way from one corner of a loop to the next, in the direction in which its face runs.
pub(super) struct Side {
    pub corners: [usize; 2],
    pub edge: Option<EdgeUse>,
}

impl<'p> Shell<'p> {
    pub fn new(claim: Claim, is_mesh: bool, faces: usize) -> Shell<'p> {
        let (loops, corners) = (Vec::with_capacity(faces + 2), Vec::with_capacity(4 * faces + 8));
        Shell { claim, is_mesh, faces: Vec::new(), loops, corners, edges: Vec::new() }
    }

    /// Makes a loop of the corners that no loop has yet.
    #[inline]
    pub fn end_loop(&mut self, first_edge: Option<u32>, is_reversed: bool) {
        let corners = self.loops.last().map_or(0, |last| last.corners.end)..self.corners.len() as u32;
        self.loops.push(Loop { corners, first_edge, is_reversed });
    }

    /// Makes a face of the loops that no face has yet.
    #[inline]
    pub fn end_face(&mut self, instance: Instance<'p>, is_triangles: bool) {
        let (loops, corners) = self.faces.last().map_or((0, 0), |last| (last.loops.end, last.corners.end));
        let (loops, corners) = (loops..self.loops.len(), corners..self.corners.len());
        self.faces.push(Face { instance, loops, corners, is_triangles });
    }

    /// Visits every side, with the place of its loop.
    #[inline]
    pub fn for_each_side(&self, mut visit: impl FnMut(usize, Side)) {
        for (place, one) in self.loops.iter().enumerate() {
            let Range { start, end } = one.corners;
            for corner in start..end {
                let (from, to) =
                    (corner as usize, if corner + 1 == end { start } else { corner + 1 } as usize);
                let edge = one.first_edge.map(|first| self.edges[(first + (corner - start)) as usize]);
                visit(place, Side { corners: if one.is_reversed { [to, from] } else { [from, to] }, edge });
            }
        }
    }

    /// The face that has a loop.
    pub fn place(&self, of_loop: usize) -> Place<'p> {
        let face = &self.faces[self.faces.partition_point(|face| face.loops.end <= of_loop)];
        Place { face: face.instance, triangle: face.is_triangles.then(|| of_loop - face.loops.start + 1) }
    }

    /// `None` if a corner is not known to lie at three finite coordinates.
    pub fn points(&self, words: &Vocabulary<'p>) -> Option<Points> {
        let population = words.population;
        let expected = self.corners.len() / 3 + 1;
        let (mut numbers, mut positions) = (HashMap::with_capacity(expected), Vec::with_capacity(expected));
        let mut of_corner = Vec::with_capacity(self.corners.len());
        for &corner in &self.corners {
            let number = *numbers.entry(corner).or_insert(positions.len() as u32);
            if number as usize == positions.len() {
                positions.push(DVec3::from(if self.is_mesh {
                    population.triple(population.members(corner as usize)?)?
                } else {
                    let vertex = population.at(corner);
                    vertex
                        .value(words.vertex_geometry)
                        .instance()
                        .unwrap_or(vertex)
                        .value(words.coordinates)
                        .triple()?
                }));
            }
            of_corner.push(number);
        }
        let size = extent(&positions);
        size.is_finite().then_some(Points { of_corner, positions, size })
    }
}

/// The distinct vertices of a shell, numbered from 0.
pub(super) struct Points {
    pub of_corner: Vec<u32>,
    pub positions: Vec<DVec3>,
    /// The diagonal of the box around them.
    pub size: f64,
}

impl Points {
    #[inline]
    pub fn at(&self, corner: usize) -> DVec3 {
        self.positions[self.of_corner[corner] as usize]
    }
}

/// The diagonal of the box around some points.
pub(super) fn extent(points: &[DVec3]) -> f64 {
    let Some(&first) = points.first() else { return 0.0 };
    let (least, most) =
        points.iter().fold((first, first), |(least, most), &it| (least.min(it), most.max(it)));
    least.distance(most)
}

/// A face, as a message names it.
#[derive(Clone, Copy)]
pub(crate) struct Place<'p> {
    face: Instance<'p>,
    triangle: Option<usize>,
}

impl std::fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.triangle {
            Some(number) => write!(f, "triangle {number} of #{}", self.face.name()),
            None => write!(f, "face #{}", self.face.name()),
        }
    }
}

/// Whether a face of `size` values is to be read, having been reached along `path`: each instance on it
/// with the attribute that leads there. A large face that many shells share is not, which keeps work linear.
#[inline]
pub(crate) fn may_read(
    population: &Population<'_>,
    size: usize,
    path: &[(Instance<'_>, Option<AttributeId>)],
) -> bool {
    const SMALL: usize = 64;
    const FEW_READINGS: usize = 8;
    /// Some exporters write a bolt hole once for all the plates that have it.
    const LITTLE_WORK: usize = 1 << 15;
    let uses = |&(instance, attribute): &(Instance<'_>, Option<AttributeId>)| {
        let role = attribute.map_or(Role::Any, |id| Role::Of(population.schema[id].entity, id));
        population.known_users(instance.row(), role).len().max(1)
    };
    size <= SMALL
        || path.iter().map(uses).fold(1, usize::saturating_mul) <= FEW_READINGS.max(LITTLE_WORK / size)
}
