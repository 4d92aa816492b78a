//! What a file holds.

use serde::{Deserialize, Serialize};
use stepcheck_check as check;

/// What a STEP or IFC file holds.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Contents {
    /// The length units of its shapes, such as `millimetre` or `inch`: several if they differ, none if it
    /// states none. An unusual one has the file's name for it.
    pub length_units: Vec<String>,
    /// Its parts and assemblies; in IFC, its elements and spaces, with sites, buildings and storeys.
    pub products: u64,
    /// Its solids, each counted once however often it is placed.
    pub solids: u64,
}

impl Contents {
    pub(super) fn of(contents: check::Contents) -> Contents {
        Contents { length_units: contents.length_units, products: contents.products, solids: contents.solids }
    }
}
