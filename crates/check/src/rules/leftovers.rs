//! A solid that no representation holds is one fault, and not one for each of its faces, edges and points.

use foldhash::HashMap;
use stepcheck_express::EntityId;
use stepcheck_model::internal::Population;
use stepcheck_rules::{Outcome, OutcomeKind};

/// "Every item is in a representation", directly or through the items that use it (ISO 10303-43).
const RULE: &str = "representation_item.wr1";

pub(super) struct Leftovers<'p> {
    population: &'p Population<'p>,
    item: Option<EntityId>,
    founded_item: Option<EntityId>,
    /// For each instance that has been visited, the topmost item above it. That breaks the rule too.
    tops: HashMap<u32, Option<u32>>,
}

impl<'p> Leftovers<'p> {
    pub fn new(population: &'p Population<'p>) -> Leftovers<'p> {
        let [item, founded_item] =
            ["representation_item", "founded_item"].map(|name| population.entity(name));
        Leftovers { population, item, founded_item, tops: HashMap::default() }
    }

    /// Whether this is a breach of a rule that only follows from that of an item above.
    pub fn is_consequence(&mut self, outcome: &Outcome<'_>) -> bool {
        let about = outcome.subject;
        matches!(outcome.kind, OutcomeKind::Where { .. })
            && about.rule.is_some_and(|rule| rule.eq_ignore_ascii_case(RULE))
            && about.row.is_some_and(|row| self.top(row).is_some_and(|top| top != row))
    }

    fn top(&mut self, start: u32) -> Option<u32> {
        let population = self.population;
        let is =
            |row: u32, entity: Option<EntityId>| entity.is_some_and(|entity| population.at(row).is(entity));
        let (mut path, mut next) = (Vec::new(), Some(start));
        // One that is met again on the same path still has `None`, so a cycle is cut there.
        while let Some(row) = next.filter(|row| !self.tops.contains_key(row)) {
            self.tops.insert(row, None);
            path.push(row);
            let mut users =
                population.uses_of(row).iter().filter(|one| one.has_attribute()).map(|one| one.user);
            next = users.find(|&user| is(user, self.item) || is(user, self.founded_item));
        }
        let mut top = next.and_then(|row| self.tops[&row]);
        for row in path.into_iter().rev() {
            top = top.or(is(row, self.item).then_some(row));
            self.tops.insert(row, top);
        }
        top
    }
}
