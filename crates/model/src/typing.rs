//! One file under one schema: the plan for each of its keyword sets.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use stepcheck_express::{Schema, words};
use stepcheck_p21::{Exchange, Keywords};

use crate::compiled::CompiledSchema;
use crate::form::{Form, Sort, Tables};
use crate::layout::{Layout, Untyped};
use crate::plan::Plan;

/// A keyword set that the schema does not allow. Only one that repeats a record may still have a plan.
pub struct UntypedKeywords {
    pub reason: Untyped,
    /// The unknown keywords, or else all, joined by `+`.
    name: String,
    plan: OnceLock<Option<Plan>>,
}

pub struct Typing<'a> {
    pub exchange: &'a Exchange,
    pub compiled: &'a CompiledSchema,
    pub schema: &'a Schema,
    pub tables: &'a Tables,
    /// The instances of the DATA sections that have this schema.
    pub rows: Vec<Range<usize>>,
    /// For each keyword set, whether it is not to be read. Empty where all are.
    pub(crate) left_out: Vec<bool>,
    /// The schema stands in for another, so an entity that it lacks is no error.
    pub approximate: bool,
    /// Whether the file writes decimal commas. It is found out only if a list leaves room for doubt.
    pub(crate) decimal_commas: OnceLock<bool>,
    /// For each of the file's keyword sets.
    pub plans: Vec<Option<&'a Plan>>,
    pub untyped: Vec<Option<Box<UntypedKeywords>>>,
    /// For each instance: 0 until it has been parsed, then whether it can be.
    readable: OnceLock<Vec<AtomicU8>>,
}

impl<'a> Typing<'a> {
    pub fn new(
        exchange: &'a Exchange,
        schema: &'a Schema,
        compiled: &'a CompiledSchema,
        rows: Vec<Range<usize>>,
        approximate: bool,
    ) -> Typing<'a> {
        let typed = |key: &[u8]| match compiled.plan_for(schema, key) {
            Ok(plan) => (Some(plan), None),
            Err(reason) => {
                let keywords = Keywords::of_key(key);
                let spelt = |name: &String| {
                    schema.find_entity(name).map_or_else(|| name.clone(), |id| schema[id].name.clone())
                };
                let names: Vec<String> = match &reason {
                    Untyped::Unknown(places) => places.iter().map(|&at| keywords.names[at].clone()).collect(),
                    _ => keywords.names.iter().map(spelt).collect(),
                };
                let plan =
                    matches!(reason, Untyped::Repeated(_)).then(|| compiled.plan_with_repeats(schema, key));
                (
                    plan.flatten(),
                    Some(Box::new(UntypedKeywords { reason, name: names.join("+"), plan: OnceLock::new() })),
                )
            }
        };
        let (plans, untyped) = exchange.keyword_keys().map(typed).unzip();
        Typing {
            exchange,
            compiled,
            schema,
            tables: &compiled.tables,
            rows,
            left_out: Vec::new(),
            approximate,
            decimal_commas: OnceLock::new(),
            plans,
            untyped,
            readable: OnceLock::new(),
        }
    }

    /// Leaves out the keyword sets that are not wanted, given their [entity](Self::entity_name) and the
    /// number of their instances. These are then not read, and whatever they may refer to is in doubt.
    pub fn keep_kinds(&mut self, is_wanted: impl Fn(&str, usize) -> bool) {
        let counts = self.exchange.keywords().iter().map(|keywords| keywords.count);
        let is_left_out = |(plan, count): (&Option<&Plan>, usize)| {
            plan.is_some_and(|plan| !is_wanted(&plan.layout.name, count))
        };
        self.left_out = self.plans.iter().zip(counts).map(is_left_out).collect();
    }

    #[inline(always)]
    pub(crate) fn is_kind_left_out(&self, kind: usize) -> bool {
        self.left_out.get(kind) == Some(&true)
    }

    /// Whether a value of this form may refer to a kind of instance, without a warning.
    #[inline(always)]
    pub(crate) fn admits(&self, form: &Form, kind: usize) -> bool {
        self.plans[kind].is_some_and(|plan| match form.sort {
            Sort::Entity(entity) => plan.layout.is_a(entity),
            Sort::Select { select, .. } => self.tables.select(self.schema, select).admits(&plan.layout),
            _ => false,
        })
    }

    /// Whether there are enough instances to be worth waking other threads for.
    pub fn is_large(&self) -> bool {
        self.exchange.len() >= 10_000
    }

    #[inline(always)]
    pub fn plan(&self, row: usize) -> Option<&'a Plan> {
        self.plans[self.exchange.at(row).keywords_index()]
    }

    /// The plan of an instance whose entities are beyond doubt.
    pub fn certain_plan(&self, row: usize) -> Option<&'a Plan> {
        const READABLE: u8 = 1;
        let known =
            &self.readable.get_or_init(|| (0..self.exchange.len()).map(|_| AtomicU8::new(0)).collect())[row];
        if known.load(Relaxed) == 0 {
            let instance = self.exchange.at(row);
            known.store(
                READABLE + u8::from(!instance.is_plainly_sound() && !instance.parse().is_readable()),
                Relaxed,
            );
        }
        self.plan(row).filter(|_| known.load(Relaxed) == READABLE)
    }

    /// The plan of an instance whose keywords all name entities, even if these may not be combined.
    pub fn plan_as_written(&self, row: usize) -> Option<&Plan> {
        let instance = self.exchange.at(row);
        let Some(untyped) = &self.untyped[instance.keywords_index()] else { return self.plan(row) };
        let plan = || {
            let records = Layout::record_entities(self.schema, instance.keywords()).ok()?;
            Some(Plan::new(self.schema, &records, instance.keywords().complex))
        };
        untyped.plan.get_or_init(plan).as_ref()
    }

    /// Why the schema does not allow the keywords of an instance.
    pub fn why_untyped(&self, row: usize) -> Option<&Untyped> {
        Some(&self.untyped[self.exchange.at(row).keywords_index()].as_ref()?.reason)
    }

    pub fn entity_name(&self, row: usize) -> &str {
        let kind = self.exchange.at(row).keywords_index();
        match (self.plans[kind], &self.untyped[kind]) {
            (Some(plan), _) => &plan.layout.name,
            (None, untyped) => untyped.as_deref().map_or("", |untyped| &untyped.name),
        }
    }

    /// The entity that an unknown keyword is most likely a misspelling of.
    pub fn nearest_entity(&self, keyword: &str) -> Option<&'a str> {
        let schema = self.schema;
        words::nearest(keyword, schema.entities().map(|entity| schema[entity].name.as_str()))
    }
}
