//! One file under one schema: the plan for each of its keyword sets.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use stepcheck_express::Schema;
use stepcheck_model::internal::{Referrers, Untyped};
use stepcheck_p21::{Exchange, Keywords};

use crate::collector::Subject;
use crate::form::Tables;
use crate::plan::Plan;
use crate::{Checker, words};

pub(crate) struct Typing<'a> {
    pub exchange: &'a Exchange,
    pub checker: &'a Checker,
    pub schema: &'a Schema,
    pub tables: &'a Tables,
    /// The instances of the DATA sections that have this schema.
    pub rows: Vec<Range<usize>>,
    /// The schema stands in for another, so an entity that it lacks is no error.
    pub approximate: bool,
    /// For each of the file's keyword sets.
    pub plans: Vec<Option<&'a Plan>>,
    /// For each keyword set without a plan, the reason and a name.
    pub untyped: Vec<Option<Box<(Untyped, String)>>>,
    pub referrers: Referrers,
    /// For each instance: 0 until it has been parsed, then whether it can be.
    readable: OnceLock<Vec<AtomicU8>>,
}

impl<'a> Typing<'a> {
    pub fn new(
        exchange: &'a Exchange,
        checker: &'a Checker,
        rows: Vec<Range<usize>>,
        approximate: bool,
    ) -> Typing<'a> {
        let schema = checker.schema();
        let typed = |key: &[u8]| match checker.plan_for(key) {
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
                (None, Some(Box::new((reason, names.join("+")))))
            }
        };
        let (plans, untyped) = exchange.keyword_keys().map(typed).unzip();
        let (referrers, readable) = Default::default();
        Typing {
            exchange,
            checker,
            schema,
            tables: &checker.tables,
            rows,
            approximate,
            plans,
            untyped,
            referrers,
            readable,
        }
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

    pub fn entity_name(&self, row: usize) -> &str {
        let kind = self.exchange.at(row).keywords_index();
        match (self.plans[kind], &self.untyped[kind]) {
            (Some(plan), _) => &plan.layout.name,
            (None, untyped) => untyped.as_deref().map_or("", |(_, name)| name),
        }
    }

    pub fn subject(&self, row: usize) -> Subject<'_> {
        Subject {
            row: Some(row),
            entity: Some(self.entity_name(row)).filter(|name| !name.is_empty()),
            ..Subject::default()
        }
    }

    /// `#7 is a Person (line 14)`
    pub fn introduce(&self, row: usize) -> String {
        format!(
            "#{} is {} (line {})",
            self.exchange.at(row).name(),
            words::a(self.entity_name(row)),
            self.line(row)
        )
    }

    pub fn line(&self, row: usize) -> u64 {
        self.exchange.position(self.exchange.at(row).offset()).line
    }

    /// The entity that an unknown keyword is most likely a misspelling of.
    pub fn nearest_entity(&self, keyword: &str) -> Option<&'a str> {
        let schema = self.schema;
        words::nearest(keyword, schema.entities().map(|entity| schema[entity].name.as_str()))
    }
}
