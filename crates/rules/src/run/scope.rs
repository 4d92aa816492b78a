//! Which rules to evaluate. A few are enough to show that an edition fits a file no better than another.

use std::collections::BTreeSet;

use stepcheck_express::{GlobalRule, Named, Schema};
use stepcheck_model::internal::{Population, Typing};

/// A keyword set is rare if the file has more than this many instances for each of its own.
const RARE: usize = 64;

#[derive(Debug, Clone, Copy)]
pub enum Scope<'a> {
    All,
    /// Likewise, for a caller that only counts errors.
    Errors,
    /// The rules of these names, which are `entity.label` in lower case. Some others may come with them.
    Named(&'a BTreeSet<String>),
    /// Only the rare instances, such as products, and the global rules about them. Editions differ most there.
    RareEntities,
    /// No rule, and the structure of only the instances of these entities, in lower case.
    StructureOf(&'a BTreeSet<String>),
}

impl<'a> Scope<'a> {
    /// Takes out the instances that need not be read.
    pub fn narrow(self, typing: &mut Typing<'_>) {
        let instances = typing.exchange.len();
        match self {
            Scope::All | Scope::Errors | Scope::Named(_) => {}
            Scope::RareEntities => typing.keep_kinds(|_, count| count * RARE < instances),
            Scope::StructureOf(names) => {
                typing.keep_kinds(|name, _| names.contains(&name.to_ascii_lowercase()))
            }
        }
    }

    pub(super) fn has_rule(self, name: &str) -> bool {
        self.has_rules(|rule| rule.eq_ignore_ascii_case(name))
    }

    pub(super) fn has_type_rules(self, schema: &Schema) -> bool {
        let is_type = |owner| matches!(schema.find(owner), Some(Named::Type(_)));
        self.has_rules(|rule| rule.split('.').next().is_some_and(is_type))
    }

    /// Whether it has any rule of this entity or global rule.
    pub(super) fn has_owner(self, name: &str) -> bool {
        self.has_rules(|rule| {
            matches!(rule.as_bytes().get(name.len()), None | Some(b'.'))
                && rule.get(..name.len()).is_some_and(|owner| owner.eq_ignore_ascii_case(name))
        })
    }

    pub(super) fn has_global(self, population: &Population<'_>, rule: &GlobalRule) -> bool {
        let is_rare = |&entity| !population.is_doubtful(entity);
        match self {
            Scope::RareEntities => rule.entities.iter().all(is_rare),
            _ => self.has_owner(&rule.name),
        }
    }

    fn has_rules(self, is_meant: impl Fn(&'a str) -> bool) -> bool {
        match self {
            Scope::All | Scope::Errors => true,
            Scope::Named(names) => names.iter().any(|name| is_meant(name)),
            Scope::RareEntities | Scope::StructureOf(_) => false,
        }
    }
}
