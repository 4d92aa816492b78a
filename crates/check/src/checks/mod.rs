//! What the standards ask beyond their schemas: one file for each check.
//!
//! A check names the entities that it is about, and applies to any schema that has them. It says nothing of
//! a faulty value, which has its own finding. Its examples are tested, and go into `docs/findings.md`.
//! [`shape`] and [`graph`] are no checks: they hold what several share.

mod input;

pub(crate) mod graph;
pub(crate) mod shape;

pub(crate) mod broken_shell;
pub(crate) mod cycle;
pub(crate) mod disconnected_shell;
pub(crate) mod global_id;
pub(crate) mod index_out_of_range;
pub(crate) mod irregular_shell;
pub(crate) mod no_geometry;
pub(crate) mod no_length_unit;
pub(crate) mod non_planar_face;
pub(crate) mod shape_without_product;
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
            ]
            $($rest)*
        }
    };
}

pub(crate) use with_checks;

pub(crate) use self::input::{Check, Input, Problem};
