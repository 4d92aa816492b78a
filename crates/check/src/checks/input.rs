//! What a check is given, and what it gives back.

use rayon::prelude::*;
use stepcheck_express::AttributeId;
use stepcheck_model::Instance;
use stepcheck_model::internal::Population;

use super::mapped::Mapped;
use super::shape::Shapes;
use crate::wording::Wording;
use crate::{Explanation, Severity};

pub(crate) struct Check {
    /// The finding code.
    pub name: &'static str,
    pub severity: Severity,
    pub explanation: Explanation,
    /// `None` where the schema lacks what it is about.
    pub run: for<'p> fn(Input<'p>) -> Option<Vec<Problem<'p>>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Input<'p> {
    pub population: &'p Population<'p>,
    /// `None` where the schema has neither products nor shapes.
    pub shapes: Option<&'p Shapes<'p>>,
    /// `None` unless the schema is a MIM of project management.
    pub mapped: Option<&'p Mapped<'p>>,
}

impl<'p> Input<'p> {
    /// Whether no product leads to an instance.
    pub fn is_left_over(self, row: u32) -> bool {
        self.shapes.is_some_and(|shapes| !shapes.reach.leads_to(row))
    }

    /// The problems that `find` gives for each instance of `entity`, in file order. It uses all threads.
    pub fn for_each<I: IntoIterator<Item = Problem<'p>>>(
        self,
        entity: &'static str,
        find: impl Fn(Instance<'p>) -> I + Sync,
    ) -> Option<Vec<Problem<'p>>> {
        let population = self.population;
        let rows = population.extent(population.entity(entity)?);
        let find = |&row: &u32| find(population.at(row));
        Some(match population.typing.is_large() {
            true => rows.par_iter().flat_map_iter(find).collect(),
            false => rows.iter().flat_map(find).collect(),
        })
    }
}

/// A finding of a check. Its words are written only if it is shown.
pub(crate) struct Problem<'p> {
    pub row: Option<u32>,
    pub attribute: Option<AttributeId>,
    /// Where it is not that of the check.
    pub severity: Option<Severity>,
    pub words: Box<dyn FnOnce() -> Wording + Send + 'p>,
}

impl<'p> Problem<'p> {
    pub fn new(instance: Instance<'p>, words: impl FnOnce() -> Wording + Send + 'p) -> Problem<'p> {
        Problem { row: Some(instance.row()), attribute: None, severity: None, words: Box::new(words) }
    }

    /// Points at the value of one of the instance's attributes.
    pub fn in_attribute(self, attribute: AttributeId) -> Problem<'p> {
        Problem { attribute: Some(attribute), ..self }
    }
}
