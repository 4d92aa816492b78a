//! What to evaluate on the instances of one keyword set, in any file.
//!
//! Most rules give the same answer for all of them, unless one is used in some rare role or has
//! some special name. Each rule is therefore tried once on a probe, and then only on the exceptions.

use std::sync::Arc;

use stepcheck_express::{AttributeId, AttributeKind, Bound, Schema, Type};
use stepcheck_model::internal::Plan;

use super::Scope;
use super::global::ExtentQuery;
use super::inverse::Inverse;
use super::signature::Reads;
use super::test::SharedTest;
use crate::eval::{Evaluation, Evaluator, Premises, Value};

#[derive(Default)]
pub(super) struct EvaluationPlan {
    /// The WHERE rules of its entities, then the queries of global rules.
    pub tests: Vec<(SharedTest, Probed)>,
    /// The places of those that tell instances apart.
    pub specific: Vec<usize>,
    /// A bit for each of the first 64 of these that is a WHERE rule.
    pub specific_rules: u64,
    /// Likewise for those that read no more than `reads`.
    pub by_signature: u64,
    pub reads: Reads,
    /// How many of the other tests are WHERE rules, and all their premises together.
    pub general_rules: u64,
    pub premises: Premises,
    /// The slots whose types have rules, or bounds that are expressions.
    pub slots: Vec<usize>,
    /// The inverse attributes that have bounds. The redeclarations of one attribute follow one another,
    /// the most specific first.
    pub inverses: Vec<Inverse>,
}

pub(super) enum Probed {
    /// With its bit, if it is among the first 64.
    Specific(u64),
    /// It calls for nothing where what its probe took for granted holds.
    General(Premises),
}

impl EvaluationPlan {
    /// With [`Scope::All`] it is the same for any file.
    pub fn new<'w>(
        evaluation: &'w Evaluation<'w>,
        scope: Scope<'_>,
        queries: &[ExtentQuery<'w>],
        (kind, plan): (u32, &Plan),
    ) -> EvaluationPlan {
        let (schema, program) = (evaluation.population.schema, evaluation.program);
        let entities =
            || plan.layout.entities.iter().copied().filter(|&it| scope.has_owner(&schema[it].name));
        let rules = entities().flat_map(|entity| program.entity_rules(schema, entity));
        let rules =
            rules.filter(|rule| scope.has_rule(&rule.name)).map(|rule| SharedTest::Where(Arc::clone(rule)));
        let queries = queries.iter().filter(|query| plan.layout.is_a(query.entity));
        let tests: Vec<_> =
            rules.chain(queries.map(|it| SharedTest::Query(Arc::clone(it.rule), it.id))).collect();

        let mut work = EvaluationPlan::default();
        let mut evaluator = Evaluator::new(evaluation);
        let outcomes: Vec<Probed> = (tests.iter().enumerate())
            .map(|(place, shared)| {
                let test = shared.get();
                test.start(&mut evaluator, Value::Probe(kind));
                let probed = (!program.as_written).then(|| evaluator.probe(test.condition)).flatten();
                if let Some((_, premises)) = probed.filter(|&(truth, _)| truth != test.notable()) {
                    work.premises.add(&premises);
                    work.general_rules += u64::from(shared.is_rule());
                    return Probed::General(premises);
                }
                let bit = 1_u64.unbounded_shl(work.specific.len() as u32);
                if !program.as_written && work.reads.extend(evaluation, plan, test.condition, test.variable) {
                    work.by_signature |= bit;
                }
                work.specific_rules |= if shared.is_rule() { bit } else { 0 };
                work.specific.push(place);
                Probed::Specific(bit)
            })
            .collect();
        drop(evaluator);
        work.tests = tests.into_iter().zip(outcomes).collect();

        let constrained = |&index: &usize| {
            let (slot, constraints) = (&plan.slots[index], program.constrained_types(schema));
            slot.derived.is_none() && slot.forms().any(|(_, form)| constraints.apply_to(form))
        };
        if scope.has_type_rules(schema) {
            work.slots = (0..plan.slots.len()).filter(constrained).collect();
        }
        let attributes = entities().flat_map(|entity| &schema[entity].attributes).copied();
        let bounded = attributes.filter(|&id| is_bounded_inverse(schema, id));
        work.inverses = bounded.rev().map(|id| Inverse::new(schema, id)).collect();
        work.inverses.sort_by_key(|inverse| schema[inverse.id].original);
        work
    }

    pub fn is_empty(&self) -> bool {
        self.tests.is_empty() && self.slots.is_empty() && self.inverses.is_empty()
    }

    /// Each with its bit.
    pub fn first_specific(&self) -> impl Iterator<Item = (&SharedTest, u64)> {
        self.specific.iter().zip(0..u64::BITS).map(|(&place, number)| (&self.tests[place].0, 1 << number))
    }
}

fn is_bounded_inverse(schema: &Schema, id: AttributeId) -> bool {
    matches!(schema[id].kind, AttributeKind::Inverse(_))
        && !matches!(&schema[id].ty, Type::Aggregate(any) if (any.lower, any.upper) == (Bound::Constant(0), Bound::Unbounded))
}
