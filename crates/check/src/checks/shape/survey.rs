//! Reads each shell and mesh of a file, and keeps what is wrong with it.

use rayon::prelude::*;
use stepcheck_express::AttributeId;
use stepcheck_model::Instance;

use super::distance::{self, Stray, Warp};
use super::edges::{self, EdgeFault, EdgeFaults};
use super::pieces::{self, Pieces};
use super::shell::{Claim, Face};
use super::units::Units;
use super::vocabulary::{Names, Vocabulary};
use super::{faces, meshes};

/// A shell has at most one of the first three.
#[derive(Clone)]
pub(crate) enum ShellFault<'p> {
    Leaks(EdgeFaults<'p>),
    Pieces(Pieces<'p>),
    Irregular(EdgeFaults<'p>),
    Stray(Stray<'p>),
    Warp(Warp<'p>),
}

#[derive(Default)]
pub(crate) struct Survey<'p> {
    /// Each with its shell or mesh, in file order.
    pub faults: Vec<(Instance<'p>, ShellFault<'p>)>,
}

impl<'p> Survey<'p> {
    pub fn of(names: Names<'p>, units: &Units<'p>) -> Survey<'p> {
        let class = names.class(
            &["connected_face_set", "tessellated_solid"],
            &["IfcConnectedFaceSet", "IfcTessellatedFaceSet"],
        );
        let mut shells: Vec<Instance<'p>> = class.instances().collect();
        if shells.is_empty() {
            return Survey::default();
        }
        shells.sort_by_key(Instance::row);
        let (words, limits) = (Vocabulary::new(names), Limits::of(names, units));
        let faults = |&shell: &Instance<'p>| {
            examine(&words, &limits, shell).into_iter().flatten().map(move |fault| (shell, fault))
        };
        Survey {
            faults: match names.population.typing.is_large() {
                true => shells.par_iter().flat_map_iter(faults).collect(),
                false => shells.iter().flat_map(faults).collect(),
            },
        }
    }
}

/// From what distance on something is a fault. The explanations of the codes state these figures.
struct Limits {
    /// In the file's unit, as are all lengths here.
    millimetre: f64,
    uncertainty: f64,
    /// What never matters in a shape of ordinary size: more in a building than in a machine.
    negligible: f64,
    radians: Vec<f64>,
}

impl Limits {
    fn of(names: Names<'_>, units: &Units<'_>) -> Limits {
        let millimetre = units.millimetre();
        let negligible = names.pick(0.1, 1.0) * millimetre;
        Limits { millimetre, uncertainty: units.uncertainty(), negligible, radians: units.radians() }
    }

    /// Up to this, two points are one in a shell of this size.
    fn gap(&self, size: f64) -> f64 {
        self.uncertainty.max(0.01 * self.millimetre).min(1e-3 * size).max(1e-6 * size).max(f64::MIN_POSITIVE)
    }

    /// In the public corpus, sound solids have gaps of up to 0.03% of their size and of up to 0.02 mm, and a
    /// sound building one of 0.2 mm. The faults that buildingSMART labels are 2 mm and 0.06%.
    fn gross(&self, size: f64) -> f64 {
        let negligible = self.negligible.min(0.05 * size).max(0.01 * self.millimetre);
        negligible.max(5e-4 * size).max(5.0 * self.uncertainty)
    }
}

fn examine<'p>(
    words: &Vocabulary<'p>,
    limits: &Limits,
    instance: Instance<'p>,
) -> Option<Vec<ShellFault<'p>>> {
    let shell = if instance.is(words.face_set) {
        faces::read(words, instance)
    } else {
        meshes::read(words, instance)
    }?;
    let may_leak = shell.claim == Claim::Closed && !edges::is_balanced(&shell, &shell.corners);
    // Coordinates are the dearest part, and a tight mesh of triangles needs none.
    if shell.is_mesh && !may_leak && !shell.faces.iter().any(Face::may_warp) {
        return None;
    }
    let points = shell.points(words)?;
    let (gap, gross) = (limits.gap(points.size), limits.gross(points.size));
    let leaks = || {
        let edges = may_leak.then(|| edges::leaks(words, &shell, &points, gap))??;
        let is_sheet =
            matches!(edges.counts[..], [(EdgeFault::Open, _)]) && is_only_a_surface(words, instance);
        Some(if is_sheet { ShellFault::Irregular(edges) } else { ShellFault::Leaks(edges) })
    };
    let pieces = || (!shell.is_mesh).then(|| pieces::find(&shell, &points, gap))?.map(ShellFault::Pieces);
    let irregular = || match shell.claim {
        Claim::Open => edges::crowded(words, &shell, &points),
        Claim::Closed if shell.is_mesh => edges::degenerate(words, &shell, &points),
        _ => None,
    };
    let topology = leaks().or_else(pieces).or_else(|| irregular().map(ShellFault::Irregular));
    let stray =
        || (!shell.is_mesh).then(|| distance::strays(words, &shell, &points, gross, &limits.radians))?;
    let warp = || distance::warps(words, &shell, &points, gross).map(ShellFault::Warp);
    Some(topology.into_iter().chain(stray().map(ShellFault::Stray).or_else(warp)).collect())
}

/// Whether surface models have the shell, and no solid does. Receivers then make a surface of it, closed or not.
fn is_only_a_surface(words: &Vocabulary<'_>, shell: Instance<'_>) -> bool {
    let has_users = |attribute: Option<AttributeId>| shell.is_used_as(attribute) == Some(true);
    (has_users(words.surface_shells) || has_users(words.surface_faces)) && !has_users(words.outer_shell)
}
