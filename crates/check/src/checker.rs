//! The way in: a file and its schemas to a report.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use stepcheck_express::Schema;
use stepcheck_model::internal::{CompiledSchema, MAX_CELLS, Population, Typing, blocks};
use stepcheck_p21::Exchange;
use stepcheck_rules::{Audit, CodeStore, MAX_RULE_KINDS, Rules, Scope};
use stepcheck_schemas::mapping_readings::Readings;

use crate::checks::Input;
use crate::checks::mapped::Mapped;
use crate::checks::shape::Shapes;
use crate::collector::Collector;
use crate::impact::Judge;
use crate::pending::{PendingFinding, Subject};
use crate::wording::Wording;
use crate::{Code, DefaultPolicy, Level, Options, Policy, Report, rules, run_checks, structure};

/// A schema, ready to check files. It compiles only what they use, and keeps that, so make one for
/// each schema and share it between files and threads.
pub struct Checker {
    schema: Arc<Schema>,
    compiled: CompiledSchema,
    rules: Rules,
    readings: OnceLock<Option<Readings>>,
}

impl Checker {
    /// A checker for files of `schema`.
    pub fn new(schema: impl Into<Arc<Schema>>) -> Checker {
        let schema = schema.into();
        Checker {
            compiled: CompiledSchema::new(&schema),
            rules: Rules::default(),
            readings: OnceLock::new(),
            schema,
        }
    }

    /// The schema.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// Checks all DATA sections of a file against this schema, whichever the file names.
    pub fn check(&self, exchange: &Exchange, options: &Options) -> Report {
        check(exchange, &[Some(Binding::new(self))], options, &mut DefaultPolicy)
    }

    /// Not part of the stable interface: a checker that evaluates rules as they are written, without
    /// rewrites or native functions, for tests to compare with.
    #[doc(hidden)]
    pub fn as_written(schema: impl Into<Arc<Schema>>) -> Checker {
        Checker { rules: Rules::as_written(), ..Checker::new(schema) }
    }

    /// Not part of the stable interface: a checker that takes compiled rules from a cache.
    #[doc(hidden)]
    pub fn with_store(schema: impl Into<Arc<Schema>>, store: Box<dyn CodeStore>) -> Checker {
        Checker { rules: Rules::with_store(store), ..Checker::new(schema) }
    }

    /// Not part of the stable interface: [`Rules::digest`] of each rule, for all sections of a file.
    #[doc(hidden)]
    pub fn digests<'r>(
        &self,
        exchange: &Exchange,
        approximate: bool,
        rules: impl Iterator<Item = &'r str>,
    ) -> Vec<Option<u64>> {
        let typing = Typing::new(exchange, &self.schema, &self.compiled, Vec::new(), approximate);
        // An entity that a stand-in lacks is no fault, yet has rules skipped, and which depends on the schema.
        let is_comparable = !approximate || typing.plans.iter().all(Option::is_some);
        rules.map(|rule| is_comparable.then(|| self.rules.digest(&typing, rule))?).collect()
    }

    /// Not part of the stable interface: compiles every rule and function.
    #[doc(hidden)]
    pub fn audit(&self) -> Audit {
        self.rules.audit(&self.schema)
    }
}

impl std::fmt::Debug for Checker {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Checker").field(&self.schema.name()).finish()
    }
}

/// The schema to check a DATA section against.
#[derive(Debug, Clone)]
pub struct Binding<'a> {
    checker: &'a Checker,
    approximate: Option<String>,
}

impl<'a> Binding<'a> {
    /// The section's own schema.
    pub fn new(checker: &'a Checker) -> Binding<'a> {
        Binding { checker, approximate: None }
    }

    /// Says that the schema stands in for one that is not at hand. `reason` becomes the message of
    /// a `schema-approximate` warning, which lists the entities that the schema lacks; they are
    /// then no errors.
    #[must_use]
    pub fn approximate(mut self, reason: impl Into<String>) -> Binding<'a> {
        self.approximate = Some(reason.into());
        self
    }
}

/// Checks a file, on all threads of the current rayon pool. The report is the same on any number.
///
/// `bindings` has an entry for each DATA section; the last one serves any further sections. A
/// section without a schema gets the syntax level, and `schema-unavailable` if more was asked for.
pub fn check(
    exchange: &Exchange,
    bindings: &[Option<Binding<'_>>],
    options: &Options,
    policy: &mut dyn Policy,
) -> Report {
    check_within(exchange, bindings, options, Scope::All, policy)
}

/// Not part of the stable interface: like [`check`], with only some rules. The policy then sees some of
/// the findings of a whole check, with no true impacts.
#[doc(hidden)]
pub fn check_within(
    exchange: &Exchange,
    bindings: &[Option<Binding<'_>>],
    options: &Options,
    scope: Scope<'_>,
    policy: &mut dyn Policy,
) -> Report {
    let mut collector = Collector::new(exchange, options, policy);
    for fault in exchange.frame_faults() {
        let row = fault.instance.and_then(|name| exchange.get(name)).map(|instance| instance.index());
        collector.add_fault(fault.clone(), Subject { row, ..Subject::default() });
    }
    if !exchange.is_step() || !exchange.is_complete() && exchange.is_empty() {
        collector.report.level =
            (!collector.report.counts.keys().any(|code| code.means_unchecked())).then_some(Level::Syntax);
        return collector.finish();
    }
    let mut level = options.level;
    for (binding, rows) in by_schema(exchange, if level == Level::Syntax { &[] } else { bindings }) {
        match binding {
            Some(binding) => check_against(exchange, binding, rows, options.level, scope, &mut collector),
            None => {
                check_syntax(exchange, &rows, &mut collector);
                level = Level::Syntax;
            }
        }
    }
    if level < options.level {
        let words = || Wording::new("the file's schema is not available, so only its syntax was checked");
        collector.add(PendingFinding::new(Code::SchemaUnavailable, Subject::default()), words);
    }
    collector.report.level = Some(level);
    collector.finish()
}

type Group<'b, 'a> = (Option<&'b Binding<'a>>, Vec<Range<usize>>);

/// The instances of each schema: sections that share one form one population.
fn by_schema<'b, 'a>(exchange: &Exchange, bindings: &'b [Option<Binding<'a>>]) -> Vec<Group<'b, 'a>> {
    let binding = |section: usize| bindings.get(section).or(bindings.last()).and_then(Option::as_ref);
    let address = |binding: Option<&Binding<'_>>| binding.map(|binding| std::ptr::from_ref(binding.checker));
    let mut groups: Vec<Group<'_, '_>> = vec![(binding(0), Vec::new())];
    for (index, section) in exchange.sections().iter().enumerate() {
        let (own, rows) = (binding(index), section.instances.clone());
        match groups.iter_mut().find(|(other, _)| address(*other) == address(own)) {
            Some(group) => {
                group.0 = own.filter(|own| own.approximate.is_some()).or(group.0);
                match group.1.last_mut() {
                    Some(last) if last.end == rows.start => last.end = rows.end,
                    _ => group.1.push(rows),
                }
            }
            None => groups.push((own, vec![rows])),
        }
    }
    groups
}

fn check_syntax(exchange: &Exchange, rows: &[Range<usize>], collector: &mut Collector<'_>) {
    let work = |rows: Range<usize>| {
        let mut faults = Vec::new();
        for instance in rows.map(|row| exchange.at(row)).filter(|instance| !instance.is_plainly_sound()) {
            let entity =
                if let [only] = instance.keywords().names.as_slice() { Some(only.as_str()) } else { None };
            let subject = Subject { row: Some(instance.index()), entity, ..Subject::default() };
            faults.extend(instance.parse().faults().iter().map(|fault| (fault.clone(), subject)));
        }
        faults
    };
    blocks::run(&blocks::split(exchange, rows), work, |_, faults| {
        faults.into_iter().for_each(|(fault, subject)| collector.add_fault(fault, subject))
    });
}

fn check_against(
    exchange: &Exchange,
    binding: &Binding<'_>,
    rows: Vec<Range<usize>>,
    level: Level,
    scope: Scope<'_>,
    collector: &mut Collector<'_>,
) {
    let Checker { schema, compiled, rules, .. } = binding.checker;
    let mut typing = Typing::new(exchange, schema, compiled, rows, binding.approximate.is_some());
    scope.narrow(&mut typing);
    let typing = Arc::new(typing);
    if let Some(reason) = &binding.approximate {
        let finding = PendingFinding::new(Code::SchemaApproximate, Subject::default());
        collector.add(finding, || structure::approximation(&typing, reason));
    }
    let is_whole_check = matches!(scope, Scope::All);
    let mut judge = if is_whole_check { Judge::new(&typing) } else { Judge::hasty(&typing) };
    rayon::in_place_scope(|threads| {
        if level >= Level::Rules && is_whole_check {
            rules.prepare(&typing, threads);
        }
        if let Some(population) = structure::check(&typing, level >= Level::Rules, &mut judge, collector) {
            check_population(&population, binding.checker, scope, &mut judge, collector);
        }
    });
}

fn check_population(
    population: &Population<'_>,
    checker: &Checker,
    scope: Scope<'_>,
    judge: &mut Judge<'_>,
    collector: &mut Collector<'_>,
) {
    let Checker { schema, rules, readings, .. } = checker;
    let mapped = || Some(Mapped::new(population, readings.get_or_init(|| Readings::of(schema)).as_ref()?));
    if let Some(limit) = limit_passed(population) {
        collector.report.rules.get_or_insert_default();
        let words = || Wording::new(format!("the rules were not run: the file is past the limit of {limit}"));
        collector.add(PendingFinding::new(Code::LimitExceeded, Subject::default()), words);
    } else if !matches!(scope, Scope::All) {
        rules::count(population, rules, scope, collector);
        if matches!(scope, Scope::Errors) {
            run_checks::errors(
                Input { population, shapes: None, mapped: mapped().as_ref() },
                judge,
                collector,
            );
        }
    } else {
        let (shapes, mapped) = (Shapes::of(population), mapped());
        let input = Input { population, shapes: shapes.as_ref(), mapped: mapped.as_ref() };
        rayon::in_place_scope(|threads| {
            // The rules of a large file have serial parts, which leave another thread time for this.
            if let Some(shapes) = input.shapes.filter(|_| population.typing.is_large()) {
                threads.spawn(|_| _ = shapes.survey());
            }
            rules::check(input, rules, judge, collector);
        });
        run_checks::run(input, judge, collector);
        collector.report.needs.add(population, schema);
    }
}

/// A limit of the `rules` level that the file is past.
fn limit_passed(population: &Population<'_>) -> Option<String> {
    if !population.is_whole {
        return Some(format!("{MAX_CELLS} values"));
    }
    let kinds = population.typing.plans.iter().flatten().count();
    (kinds > MAX_RULE_KINDS).then(|| format!("{MAX_RULE_KINDS} different entities and combinations of them"))
}
