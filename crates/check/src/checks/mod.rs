//! What the standards ask beyond their schemas: one file for each check.
//!
//! A check names the entities that it is about, and applies to any schema that has them. It says nothing of
//! a faulty value, which has its own finding. Its examples are tested, and go into `docs/findings.md`.

mod input;

pub(crate) mod global_id;

/// Lists each check as its variant of `Code` and its module. New ones go at the end.
macro_rules! with_checks {
    ($then:ident: $($rest:tt)*) => {
        $then! {
            [
                MalformedGlobalId global_id
            ]
            $($rest)*
        }
    };
}

pub(crate) use with_checks;

pub(crate) use self::input::{Check, Input, Problem};
