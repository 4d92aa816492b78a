//! What a schema asks of the instances of one keyword set, in any file.

use stepcheck_express::{AttributeId, AttributeKind, Bound, EntityId, Schema, Type};
use stepcheck_model::internal::Plan;

use super::inverse::Inverse;
use crate::compile::Program;

pub(super) struct KindRules {
    /// The entities that have WHERE rules.
    pub owners: Vec<EntityId>,
    /// The slots whose types have rules, or bounds that are expressions.
    pub slots: Vec<usize>,
    /// The inverse attributes that have bounds. The redeclarations of one attribute follow one another,
    /// the most specific first.
    pub inverses: Vec<Inverse>,
}

impl KindRules {
    pub fn new(schema: &Schema, program: &Program, plan: &Plan) -> KindRules {
        let entities = || plan.layout.entities.iter().copied();
        let constraints = program.constrained_types(schema);
        let constrained = |&index: &usize| {
            let slot = &plan.slots[index];
            slot.derived.is_none() && slot.forms().any(|(_, form)| constraints.apply_to(form))
        };
        let is_bounded_inverse = |id: &&AttributeId| {
            matches!(schema[**id].kind, AttributeKind::Inverse(_))
                && !matches!(&schema[**id].ty, Type::Aggregate(any) if (any.lower, any.upper) == (Bound::Constant(0), Bound::Unbounded))
        };
        let attributes = entities().flat_map(|entity| &schema[entity].attributes).filter(is_bounded_inverse);
        let mut inverses: Vec<Inverse> = attributes.rev().map(|&id| Inverse::new(schema, id)).collect();
        inverses.sort_by_key(|inverse| schema[inverse.id].original);
        KindRules {
            owners: entities().filter(|&entity| !schema[entity].where_rules.is_empty()).collect(),
            slots: (0..plan.slots.len()).filter(constrained).collect(),
            inverses,
        }
    }
}
