//! What the checks of shapes share. Each shell and mesh is read once, for all of them.

mod distance;
mod edges;
mod faces;
mod meshes;
mod pieces;
mod shell;
mod survey;
mod units;
mod vocabulary;
mod weld;

pub(crate) mod words;

use std::sync::OnceLock;

use stepcheck_model::internal::Population;

pub(crate) use self::distance::{Stray, Warp};
pub(crate) use self::edges::{EdgeFault, EdgeFaults};
pub(crate) use self::pieces::Pieces;
pub(crate) use self::shell::may_read;
pub(crate) use self::survey::{ShellFault, Survey};
pub(crate) use self::units::Units;
pub(crate) use self::vocabulary::{BODIES, Class, Names, WIRES};
use crate::reach::Reach;

/// What the checks know of a file's shapes.
pub(crate) struct Shapes<'p> {
    pub names: Names<'p>,
    pub units: Units<'p>,
    pub reach: Reach<'p>,
    survey: OnceLock<Survey<'p>>,
}

impl<'p> Shapes<'p> {
    /// `None` if the schema has nothing that they are about.
    pub fn of(population: &'p Population<'p>) -> Option<Shapes<'p>> {
        let names = Names::of(population)?;
        let units = Units::of(names);
        Some(Shapes { names, units, reach: Reach::new(population), survey: OnceLock::new() })
    }

    /// For a large file this uses all threads, so the first call must have ended before any other starts.
    pub fn survey(&self) -> &Survey<'p> {
        self.survey.get_or_init(|| Survey::of(self.names, &self.units))
    }
}
