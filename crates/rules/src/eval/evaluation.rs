//! What all evaluators of one file share.

use std::sync::OnceLock;

use elsa::sync::FrozenMap;
use stepcheck_model::internal::{Population, Role};

use super::Closures;
use super::holder_index::HolderIndex;
use super::queries::JoinIndex;
use crate::compile::Program;
use crate::ir::HolderSearch;
use crate::limits::{RULE_STEPS, RULE_STEPS_PER_VALUE};

pub(crate) struct Evaluation<'w> {
    pub population: &'w Population<'w>,
    pub program: &'w Program,
    pub(super) closures: &'w Closures,
    /// The steps that one rule may take on one block of instances.
    pub budget: i64,
    /// By the kinds that a search passes through and its role, in which two functions often agree.
    holder_indexes: FrozenMap<(Vec<bool>, Role), Box<OnceLock<HolderIndex>>>,
    /// By the id of the join, and the address and size of its source.
    pub(super) joins: FrozenMap<(u32, usize, usize), Box<OnceLock<JoinIndex>>>,
}

impl<'w> Evaluation<'w> {
    pub fn new(
        population: &'w Population<'w>,
        program: &'w Program,
        closures: &'w Closures,
    ) -> Evaluation<'w> {
        let budget = (RULE_STEPS + RULE_STEPS_PER_VALUE * population.cell_count() as u64) as i64;
        Evaluation {
            population,
            program,
            closures,
            budget,
            holder_indexes: FrozenMap::new(),
            joins: FrozenMap::new(),
        }
    }

    pub fn holder_index(&self, search: &HolderSearch) -> &HolderIndex {
        let (indexes, key) = (&self.holder_indexes, (self.population.kinds_of(&search.through), search.role));
        let cell = indexes.get(&key).unwrap_or_else(|| indexes.insert(key, Box::default()));
        cell.get_or_init(|| HolderIndex::new(self.population, search))
    }
}
