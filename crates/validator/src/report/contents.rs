//! What a file holds.

use serde::{Deserialize, Serialize};
use stepcheck_check as check;
use stepcheck_express::words::{counted, listed};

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

    /// `2 products, 1 solid, length unit millimetre`. Not yet escaped.
    pub(super) fn describe(&self) -> String {
        let things = format!("{}, {}", counted(self.products, "product"), counted(self.solids, "solid"));
        match self.length_units.as_slice() {
            // Project and PDM data have no shapes to miss.
            [] if self.solids == 0 => counted(self.products, "product"),
            [] => format!("{things}, no length unit"),
            [unit] => format!("{things}, length unit {unit}"),
            units => format!("{things}, length units {}", listed(units, 5, "and")),
        }
    }
}
