//! What the standards ask beyond their schemas: one file for each check.
//!
//! A check names the entities that it is about, and applies to any schema that has them. It says nothing of
//! a faulty value, which has its own finding. Its examples are tested, and go into `docs/findings.md`.
//! [`shape`], [`plan`], [`mapped`] and [`graph`] are no checks: they hold what several share.

mod input;

pub(crate) mod graph;
pub(crate) mod mapped;
pub(crate) mod plan;
pub(crate) mod shape;

pub(crate) mod broken_shell;
pub(crate) mod cycle;
pub(crate) mod disconnected_shell;
pub(crate) mod end_before_start;
pub(crate) mod global_id;
pub(crate) mod impossible_date;
pub(crate) mod index_out_of_range;
pub(crate) mod irregular_shell;
pub(crate) mod mapping_mismatch;
pub(crate) mod mapping_near_miss;
pub(crate) mod no_geometry;
pub(crate) mod no_length_unit;
pub(crate) mod non_planar_face;
pub(crate) mod self_assignment;
pub(crate) mod shape_without_product;
pub(crate) mod shared_id;
pub(crate) mod stray_vertex;

/// Lists each check as its variant of `Code` and its module. New ones go at the end.
macro_rules! with_checks {
    ($then:ident: $($rest:tt)*) => {
        $then! {
            [
                MalformedGlobalId global_id
                BrokenShell broken_shell
                DisconnectedShell disconnected_shell
                IrregularShell irregular_shell
                StrayVertex stray_vertex
                NonPlanarFace non_planar_face
                IndexOutOfRange index_out_of_range
                ShapeWithoutProduct shape_without_product
                NoGeometry no_geometry
                NoLengthUnit no_length_unit
                Cycle cycle
                MappingMismatch mapping_mismatch
                MappingNearMiss mapping_near_miss
                EndBeforeStart end_before_start
                ImpossibleDate impossible_date
                SelfAssignment self_assignment
                SharedId shared_id
            ]
            $($rest)*
        }
    };
}

pub(crate) use with_checks;

pub(crate) use self::input::{Check, Input, Problem};
