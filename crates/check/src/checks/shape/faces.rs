//! Reads a shell of a boundary representation. Each function gives `None` at a value that it cannot rely on.

use stepcheck_model::Instance;

use super::shell::{Claim, EdgeUse, Shell, may_read};
use super::vocabulary::Vocabulary;

/// An oriented shell has no faces of its own: they are read with the shell that it turns.
pub(super) fn read<'p>(words: &Vocabulary<'p>, face_set: Instance<'p>) -> Option<Shell<'p>> {
    let faces = face_set.value(words.faces).instances()?;
    let claim = match face_set {
        _ if face_set.is(words.closed_shell) => Claim::Closed,
        _ if face_set.is(words.open_shell) => Claim::Open,
        _ => Claim::Connected,
    };
    let mut shell = Shell::new(claim, false, faces.len());
    shell.faces.reserve(faces.len());
    for face in faces {
        add_face(words, &mut shell, face?)?;
    }
    Some(shell)
}

fn add_face<'p>(words: &Vocabulary<'p>, shell: &mut Shell<'p>, listed: Instance<'p>) -> Option<()> {
    let (face, bounds, is_kept) = match listed.value(words.bounds).instances() {
        Some(bounds) => (listed, bounds, true),
        None => {
            let face = listed.value(words.face_element).instance()?;
            (face, face.value(words.bounds).instances()?, listed.value(words.face_orientation).boolean()?)
        }
    };
    let first = shell.corners.len();
    for bound in bounds {
        let bound = bound?;
        let (one, is_reversed) = (
            bound.value(words.bound).instance()?,
            bound.value(words.bound_orientation).boolean()? != is_kept,
        );
        let path =
            [(listed, words.faces), (bound, words.bounds), (one, words.bound), (face, words.face_element)];
        let path = &path[..if face == listed { 3 } else { 4 }];
        let so_far = shell.corners.len() - first;
        let may_add =
            |count: usize| (count > 0 && may_read(words.population, so_far + count, path)).then_some(());
        if let Some(points) = one.value(words.polygon).instances() {
            may_add(points.len())?;
            for point in points {
                shell.corners.push(point?.row());
            }
            shell.end_loop(None, is_reversed);
        } else if let Some(edges) = one.value(words.edge_list).instances() {
            may_add(edges.len())?;
            add_edges(words, shell, edges, is_reversed)?;
        } else {
            may_add(1)?;
            shell.corners.push(one.value(words.loop_vertex).instance()?.row());
            shell.end_loop(None, false);
        }
    }
    shell.end_face(face, false);
    Some(())
}

/// Edges that do not meet head to tail break a rule of the schema, and have their finding.
fn add_edges<'p>(
    words: &Vocabulary<'p>,
    shell: &mut Shell<'p>,
    edges: impl Iterator<Item = Option<Instance<'p>>>,
    is_reversed: bool,
) -> Option<()> {
    let (first_edge, first_corner) = (shell.edges.len(), shell.corners.len());
    let mut head = None;
    for oriented in edges {
        let oriented = oriented?;
        let edge = oriented.value(words.edge_element).instance().filter(|edge| !edge.is(words.subedge))?;
        let is_along = oriented.value(words.edge_orientation).boolean()?;
        let (start, end) =
            (edge.value(words.edge_start).instance()?.row(), edge.value(words.edge_end).instance()?.row());
        let (from, to) = if is_along { (start, end) } else { (end, start) };
        if head.replace(to).is_some_and(|head| head != from) {
            return None;
        }
        shell.corners.push(from);
        shell.edges.push(EdgeUse { row: edge.row(), is_forward: is_along != is_reversed });
    }
    shell.end_loop(Some(first_edge as u32), is_reversed);
    (head? == shell.corners[first_corner]).then_some(())
}
