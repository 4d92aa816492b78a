//! What to evaluate on the instances of one keyword set.
//!
//! Most rules give the same answer for all of them, unless one is used in some rare role or has
//! some special name. Each rule is therefore tried once on a probe, and then only on the exceptions.

use stepcheck_express::{AttributeId, AttributeKind, Bound, Type};
use stepcheck_model::internal::{Plan, Population};

use super::Scope;
use super::global::ExtentQuery;
use super::inverse::Inverse;
use super::signature::Reads;
use crate::eval::{Eval, Evaluation, Evaluator, Premises, Value};
use crate::ir::{Logical, Node, Rule, Slot};

/// From this many instances with the same keywords on, probing saves more than it costs.
const WORTH_PROBING: usize = 8;

/// A condition on one instance.
#[derive(Clone, Copy)]
pub(super) struct Test<'w> {
    pub condition: &'w Node,
    pub variable: Slot,
    pub frame: usize,
    pub purpose: Purpose<'w>,
}

#[derive(Clone, Copy)]
pub(super) enum Purpose<'w> {
    /// It must not be FALSE.
    Where(&'w Rule),
    /// Where it is TRUE, the instance belongs to the answer of the query with this number.
    ExtentQuery(usize),
}

impl<'w> Test<'w> {
    pub fn of_rule(rule: &'w Rule) -> Test<'w> {
        Test { condition: &rule.condition, variable: 0, frame: rule.frame, purpose: Purpose::Where(rule) }
    }

    #[inline(always)]
    pub fn run(&self, evaluator: &mut Evaluator<'w>, value: Value<'w>) -> Eval<Logical> {
        evaluator.reserve(self.frame);
        evaluator.set(self.variable, value);
        evaluator.attempt(self.condition, |evaluator| evaluator.test(self.condition))
    }

    /// The value of the condition that calls for something.
    #[inline(always)]
    pub fn notable(&self) -> Logical {
        matches!(self.purpose, Purpose::ExtentQuery(_)).into()
    }
}

#[derive(Default)]
pub(super) struct EvaluationPlan<'w> {
    /// The tests that tell these instances apart.
    pub specific: Vec<Test<'w>>,
    /// A bit for each of the first 64 of them that is a WHERE rule.
    pub specific_rules: u64,
    /// Likewise for those that read no more than `reads`.
    pub by_signature: u64,
    pub reads: Reads<'w>,
    /// The others, each with what its probe took for granted.
    pub general: Vec<(Test<'w>, Premises<'w>)>,
    /// How many of the general tests are WHERE rules.
    pub general_rules: u64,
    /// The premises of all general tests together.
    pub premises: Premises<'w>,
    /// The slots whose types have rules, or bounds that are expressions.
    pub slots: Vec<usize>,
    /// The inverse attributes that have bounds. The redeclarations of one attribute follow one another,
    /// the most specific first.
    pub inverses: Vec<Inverse>,
}

impl<'w> EvaluationPlan<'w> {
    pub fn is_empty(&self) -> bool {
        self.specific.is_empty()
            && self.general.is_empty()
            && self.slots.is_empty()
            && self.inverses.is_empty()
    }

    /// Whether the probes and the inverse attributes leave nothing to do for an instance.
    #[inline(always)]
    pub fn is_settled(&self, population: &Population<'_>, row: u32) -> bool {
        population.row(row).has_cells()
            && !population.is_unsure(row)
            && self.premises.hold_for(population, row)
            && self.inverses.iter().all(|inverse| inverse.is_plainly_met(population, row))
    }

    pub fn new(
        evaluation: &'w Evaluation<'w>,
        scope: Scope<'_>,
        extent_queries: &[ExtentQuery<'w>],
        kind: usize,
        plan: &'w Plan,
    ) -> EvaluationPlan<'w> {
        let schema = evaluation.population.schema;
        let mut work = EvaluationPlan::default();
        let entities =
            || plan.layout.entities.iter().copied().filter(|&entity| scope.has_owner(&schema[entity].name));
        let rules = entities().flat_map(|entity| evaluation.program.entity_rules(schema, entity));
        let rules = rules.filter(|rule| scope.has_rule(&rule.name));
        let extent_queries =
            extent_queries.iter().filter(|query| plan.layout.is_a(query.entity)).map(|query| query.test);
        let probing =
            evaluation.population.rows_of_kind(kind).len() >= WORTH_PROBING && !evaluation.program.as_written;
        let mut evaluator = Evaluator::new(evaluation);
        for test in rules.map(Test::of_rule).chain(extent_queries) {
            evaluator.premises = Premises::default();
            if probing
                && test
                    .run(&mut evaluator, Value::Probe(kind as u32))
                    .is_ok_and(|truth| truth != test.notable())
            {
                evaluator.premises.narrow(evaluation.population);
                work.premises.add(&evaluator.premises);
                work.general.push((test, std::mem::take(&mut evaluator.premises)));
                work.general_rules += u64::from(matches!(test.purpose, Purpose::Where(_)));
            } else {
                let bit = 1_u64.unbounded_shl(work.specific.len() as u32);
                if probing
                    && let Some(reads) = work.reads.with(evaluation, plan, test.condition, test.variable)
                {
                    (work.reads, work.by_signature) = (reads, work.by_signature | bit);
                }
                work.specific_rules |= if matches!(test.purpose, Purpose::Where(_)) { bit } else { 0 };
                work.specific.push(test);
            }
        }

        let constraints = evaluation.program.constrained_types(schema);
        let constrained = |&index: &usize| {
            let slot = &plan.slots[index];
            slot.derived.is_none() && slot.forms().any(|(_, form)| constraints.apply_to(form))
        };
        if scope.has_type_rules(schema) {
            work.slots = (0..plan.slots.len()).filter(constrained).collect();
        }
        let is_bounded_inverse = |id: &&AttributeId| {
            matches!(schema[**id].kind, AttributeKind::Inverse(_))
                && !matches!(&schema[**id].ty, Type::Aggregate(any) if (any.lower, any.upper) == (Bound::Constant(0), Bound::Unbounded))
        };
        let attributes = entities().flat_map(|entity| &schema[entity].attributes);
        work.inverses = attributes.filter(is_bounded_inverse).map(|&id| Inverse::new(schema, id)).collect();
        work.inverses.reverse();
        work.inverses.sort_by_key(|inverse| schema[inverse.id].original);
        work
    }
}
