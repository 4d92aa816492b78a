//! Counts the pieces of a shell: sets of faces that hang together along edges or at vertices.

use petgraph::unionfind::UnionFind;

use super::shell::{Place, Points, Shell};
use super::weld;

#[derive(Clone, Copy)]
pub(crate) struct Pieces<'p> {
    pub count: usize,
    /// The first face, and the first that does not hang together with it.
    pub faces: [Place<'p>; 2],
}

/// `None` for a shell in one piece.
pub(super) fn find<'p>(shell: &Shell<'p>, points: &Points, gap: f64) -> Option<Pieces<'p>> {
    let count = points.positions.len();
    with(shell, &points.of_corner, count)?;
    with(shell, &weld::exactly(points), count)?;
    with(shell, &weld::within(points, gap), count)
}

/// `vertices` has a number below `count` for each corner.
fn with<'p>(shell: &Shell<'p>, vertices: &[u32], count: usize) -> Option<Pieces<'p>> {
    let mut sets = UnionFind::<u32>::new(shell.faces.len());
    let (mut first_face, mut pieces) = (vec![u32::MAX; count], shell.faces.len());
    for (face, number) in shell.faces.iter().zip(0..) {
        let mut is_joined = false;
        for &vertex in &vertices[face.corners.clone()] {
            let first = &mut first_face[vertex as usize];
            *first = number.min(*first);
            // While the faces before it are one piece, a single vertex in common settles it.
            if *first != number && !(is_joined && pieces + number as usize == shell.faces.len()) {
                pieces -= usize::from(sets.union(*first, number));
                is_joined = true;
            }
        }
    }
    let other =
        (1..shell.faces.len()).take_while(|_| pieces > 1).find(|&face| !sets.equiv(0, face as u32))?;
    Some(Pieces { count: pieces, faces: [0, other].map(|face| shell.place(shell.faces[face].loops.start)) })
}
