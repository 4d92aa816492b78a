//! The words that findings on shells share.

use glam::DVec3;
use stepcheck_model::Instance;

use super::edges::EdgeFaults;

/// `shell` or `mesh`
pub(crate) fn noun(shell: Instance<'_>) -> &'static str {
    if shell.is_a("connected_face_set") || shell.is_a("IfcConnectedFaceSet") { "shell" } else { "mesh" }
}

/// `(9, 0, 1.25)`
pub(crate) fn point(point: DVec3) -> String {
    let number = |it: f64| {
        if it.abs() < 1e15 { format!("{}", (it * 1e6).round() / 1e6 + 0.0) } else { format!("{it:.3e}") }
    };
    format!("({})", point.to_array().map(number).join(", "))
}

/// `edge #116 of face #128, from (9, 0, 0) to (0, 9, 0)`
pub(crate) fn first_edge(faults: &EdgeFaults<'_>) -> String {
    let edge = faults.edge.map_or_else(|| "an edge".to_owned(), |edge| format!("edge #{}", edge.name()));
    let [from, to] = faults.ends.map(point);
    let ends = if from == to { format!("at {from}") } else { format!("from {from} to {to}") };
    format!("{edge} of {}, {ends}", faults.face)
}
