//! What to evaluate on the instances of one keyword set.
//!
//! Most rules give the same answer for all of them, unless one is used in some rare role or has
//! some special name. Each rule is therefore tried once on a probe, and then only on the exceptions.
//! Others can be [proved](crate::prove) for all.

use stepcheck_model::internal::{Plan, Population};

use super::Scope;
use super::global::ExtentQuery;
use super::inverse::Inverse;
use super::kind_rules::KindRules;
use super::signature::Reads;
use crate::eval::{Eval, Evaluation, Evaluator, Premises, Value};
use crate::ir::{Logical, Node, Rule, Slot};
use crate::prove::Prover;

/// From this many instances with the same keywords on, probing saves more than it costs.
const WORTH_PROBING: usize = 8;
const WORTH_PROVING: usize = 24;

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
    /// These two are those of the [`KindRules`] that are in the scope.
    pub slots: &'w [usize],
    pub inverses: Vec<&'w Inverse>,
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

    fn add_general(&mut self, test: Test<'w>, premises: Premises<'w>) {
        self.premises.add(&premises);
        self.general.push((test, premises));
        self.general_rules += u64::from(matches!(test.purpose, Purpose::Where(_)));
    }

    /// With the `reads` of this test and of the earlier ones, if it needs no more than a signature.
    fn add_specific(&mut self, test: Test<'w>, reads: Option<Reads<'w>>) {
        let bit = 1_u64.unbounded_shl(self.specific.len() as u32);
        if let Some(reads) = reads {
            (self.reads, self.by_signature) = (reads, self.by_signature | bit);
        }
        self.specific_rules |= if matches!(test.purpose, Purpose::Where(_)) { bit } else { 0 };
        self.specific.push(test);
    }
}

/// Makes the plans for the kinds of one file.
pub(super) struct Planner<'a, 'w> {
    scope: Scope<'a>,
    extent_queries: &'a [ExtentQuery<'w>],
    evaluator: Evaluator<'w>,
    prover: Prover<'w>,
}

impl<'a, 'w> Planner<'a, 'w> {
    pub fn new(
        evaluation: &'w Evaluation<'w>,
        scope: Scope<'a>,
        extent_queries: &'a [ExtentQuery<'w>],
    ) -> Self {
        Planner {
            scope,
            extent_queries,
            evaluator: Evaluator::new(evaluation),
            prover: Prover::new(evaluation),
        }
    }

    pub fn plan(&mut self, kind: u32, plan: &'w Plan, asked: &'w KindRules) -> EvaluationPlan<'w> {
        let Planner { scope, extent_queries, evaluator: Evaluator { schema, program, .. }, .. } = *self;
        let mut work = EvaluationPlan::default();
        let owners = asked.owners.iter().filter(|&&entity| scope.has_owner(&schema[entity].name));
        let rules = owners.flat_map(|&entity| program.entity_rules(schema, entity));
        let rules = rules.filter(|rule| scope.has_rule(&rule.name)).map(Test::of_rule);
        let queries = extent_queries.iter().filter(|query| plan.layout.is_a(query.entity));
        for test in rules.chain(queries.map(|query| query.test)) {
            self.add(&mut work, test, kind, plan);
        }
        if !asked.slots.is_empty() && scope.has_type_rules(schema) {
            work.slots = &asked.slots;
        }
        let is_in_scope = |inverse: &&Inverse| scope.has_owner(&schema[schema[inverse.id].entity].name);
        work.inverses = asked.inverses.iter().filter(is_in_scope).collect();
        work
    }

    fn add(&mut self, work: &mut EvaluationPlan<'w>, test: Test<'w>, kind: u32, plan: &'w Plan) {
        let Evaluator { evaluation, population, program, .. } = self.evaluator;
        let Test { condition, variable, frame, .. } = test;
        let instances = if program.as_written { 0 } else { population.rows_of_kind(kind as usize).len() };
        if instances < WORTH_PROBING {
            return work.add_specific(test, None);
        }
        let probed = test.run(&mut self.evaluator, Value::Probe(kind));
        let mut premises = std::mem::take(&mut self.evaluator.premises);
        if probed.is_ok_and(|truth| truth != test.notable()) {
            premises.narrow(population);
            return work.add_general(test, premises);
        }
        let reads = work.reads.with(evaluation, plan, condition, variable);
        if reads.is_none()
            && instances >= WORTH_PROVING
            && self.prover.is_never(test.notable(), condition, (variable, frame), kind)
        {
            return work.add_general(test, Premises::default());
        }
        work.add_specific(test, reads);
    }
}
