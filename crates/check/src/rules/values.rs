//! The rules that an attribute's value must meet: those of its defined types, through selects and
//! aggregates, and bounds and widths that are expressions.

use std::ops::Range;
use std::rc::Rc;

use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use stepcheck_express::{Bound, Named, Type, TypeId, TypeKind, Width};
use stepcheck_p21 as p21;

use super::code::Rule;
use super::duties::Test;
use super::instances::broken;
use super::machine::{Abort, Machine, Outcome};
use super::tally::Tally;
use super::value::{Logical, Value};
use super::with_stack;
use super::world::World;
use crate::Code;
use crate::collector::{Draft, Subject};
use crate::form::{Form, Size, Sort};
use crate::plan::Plan;
use crate::structure::{Site, bounds, width};

const MOST_LOCATED: usize = 32;

/// The defined types that have something to check, in themselves or in what they can hold.
pub(super) struct Constraints(FixedBitSet);

/// A rule that does not hold, or a size that is wrong.
#[derive(Clone, Copy)]
enum Breach<'w> {
    Rule(&'w Rule),
    Size(Size, usize, Code),
}

fn is_expression(bound: Bound) -> bool {
    matches!(bound, Bound::Expression(..))
}

impl Constraints {
    pub fn new<'w>(world: &World<'w>) -> &'w Constraints {
        world.program.constraints.get_or_init(|| {
            let schema = world.schema;
            let mut holders: Vec<Vec<TypeId>> = vec![Vec::new(); schema.type_id_count()];
            let mut pending = Vec::new();
            for ty in schema.types() {
                let mut own = !schema[ty].where_rules.is_empty();
                // An extension's members count for its base, and the other way round.
                let mut held: Vec<TypeId> =
                    schema[ty].based_on.iter().chain(&schema[ty].extensions).copied().collect();
                match &schema[ty].kind {
                    TypeKind::Select(select) => held.extend(
                        select
                            .members
                            .iter()
                            .filter_map(|&member| if let Named::Type(ty) = member { Some(ty) } else { None }),
                    ),
                    TypeKind::Underlying(underlying) => own |= has_expression(underlying, &mut held),
                    TypeKind::Enumeration(_) => {}
                }
                held.into_iter().for_each(|inner| holders[inner.index()].push(ty));
                pending.extend(own.then_some(ty));
            }
            let mut constrained = FixedBitSet::with_capacity(holders.len());
            while let Some(ty) = pending.pop() {
                if !constrained.put(ty.index()) {
                    pending.extend(&holders[ty.index()]);
                }
            }
            Constraints(constrained)
        })
    }

    pub fn apply_to(&self, form: &Form) -> bool {
        form.ty.is_some_and(|ty| self.0.contains(ty.index()))
            || match &form.sort {
                Sort::Aggregate(aggregate) => {
                    is_expression(aggregate.lower)
                        || is_expression(aggregate.upper)
                        || self.apply_to(&aggregate.element)
                }
                Sort::String(size) | Sort::Binary(size) => {
                    size.width.is_some_and(|width| is_expression(width.length))
                }
                _ => false,
            }
    }

    /// Checks the value in one slot of an instance.
    pub fn check<'w>(
        &self,
        machine: &mut Machine<'w>,
        row: u32,
        plan: &'w Plan,
        index: usize,
        tally: &mut Tally<'w>,
    ) {
        let slot = &plan.slots[index];
        let site = Site {
            typing: machine.world.typing,
            row: row as usize,
            declaration: slot.declaration,
            depth: 0,
            optional: slot.optional,
        };
        let value = machine.slot(&Value::Instance(row), plan, index);
        Walk { constraints: self, machine, tally, site, plan, index, path: Vec::new(), breaches: 0 }
            .value(value, &slot.form);
    }
}

/// Whether a type has a bound or a width that is an expression. Adds the defined type in it to `held`.
fn has_expression(ty: &Type, held: &mut Vec<TypeId>) -> bool {
    match ty {
        Type::Aggregate(aggregate) => {
            has_expression(&aggregate.element, held)
                || is_expression(aggregate.lower)
                || is_expression(aggregate.upper)
        }
        Type::String(width) | Type::Binary(width) => width.is_some_and(|width| is_expression(width.length)),
        Type::Defined(inner) => {
            held.push(*inner);
            false
        }
        _ => false,
    }
}

struct Walk<'a, 'w> {
    constraints: &'a Constraints,
    machine: &'a mut Machine<'w>,
    tally: &'a mut Tally<'w>,
    site: Site<'w>,
    plan: &'w Plan,
    index: usize,
    /// The place of the value in each aggregate around it.
    path: Vec<usize>,
    breaches: usize,
}

impl<'w> Walk<'_, 'w> {
    fn value(&mut self, value: Outcome<Value<'w>>, form: &'w Form) {
        let Ok(value) = value else {
            self.tally.counts.skipped += 1;
            return;
        };
        if value.is_unset() {
            return;
        }
        let (schema, tables) = (self.site.typing.schema, self.site.typing.tables);
        // In a select the value has the form of its keyword.
        let in_select = matches!(form.sort, Sort::Select { .. } | Sort::Tagged { .. });
        let own =
            value.ty().filter(|_| in_select).map_or(form, |ty| form.of_keyword(tables.form(schema, ty)));
        let breach = self.size(&value, own).or_else(|| {
            own.ty.filter(|_| in_select && !std::ptr::eq(own, form)).and_then(|ty| self.chain(&value, ty))
        });
        if let Some(breach) = breach.or_else(|| self.declared(&value, form.ty?, &mut HashMap::default())) {
            self.report(breach);
        }
        if let Sort::Aggregate(aggregate) = &own.sort
            && self.constraints.apply_to(&aggregate.element)
        {
            for place in 0..value.size().unwrap_or(0) {
                self.path.push(place);
                self.value(self.machine.member(&value, place), &aggregate.element);
                self.path.pop();
            }
        }
    }

    /// The rules of a type and of those that it renames. One value is one fault, so it stops at
    /// the first that is broken.
    fn chain(&mut self, value: &Value<'w>, ty: TypeId) -> Option<Breach<'w>> {
        let world = self.machine.world;
        for ty in world.schema.renamed(ty).filter(|&ty| !world.schema[ty].where_rules.is_empty()) {
            for rule in world.program.type_rules(world.schema, ty) {
                let (site, outcome) = (self.site, Test::of_rule(rule).run(self.machine, value.clone()));
                if self
                    .tally
                    .count(outcome, self.machine, || Subject { rule: Some(&rule.name), ..site.subject() })
                    == Some(Logical::False)
                {
                    return Some(Breach::Rule(rule));
                }
            }
        }
        None
    }

    /// The rules of a declared type, and of the selects through which it holds the value. Where
    /// there are several ways to the value, one that breaks no rule is enough.
    fn declared(
        &mut self,
        value: &Value<'w>,
        ty: TypeId,
        tried: &mut HashMap<TypeId, Option<Breach<'w>>>,
    ) -> Option<Breach<'w>> {
        if !self.constraints.0.contains(ty.index()) {
            return None;
        }
        if let Some(breach) = self.chain(value, ty) {
            return Some(breach);
        }
        let mut first = None;
        for way in self.ways(value, ty)?.iter() {
            let inner = (*way)?;
            let breach = match tried.get(&inner) {
                Some(&known) => known,
                None => {
                    tried.insert(inner, None);
                    let breach = Some(with_stack(|| self.declared(value, inner, tried))?);
                    tried.insert(inner, breach);
                    breach
                }
            };
            first = first.or(breach);
        }
        first
    }

    /// The selects in the lists of `select` that hold the value, and `None` for any other member that does.
    fn ways(&mut self, value: &Value<'w>, select: TypeId) -> Option<Rc<[Option<TypeId>]>> {
        let schema = self.site.typing.schema;
        let plan = schema
            .domain(select)
            .filter(|domain| !domain.nested.is_empty())
            .and(self.machine.plan_of(value).ok())?;
        let key =
            (select, plan.map(|plan| std::ptr::from_ref(plan).addr()).or(value.ty().map(TypeId::index))?);
        if !self.machine.ways.contains_key(&key) {
            let lists = schema.family(schema.final_type(select)).into_iter().flat_map(|list| {
                match &schema[list].kind {
                    TypeKind::Select(select) => &select.members[..],
                    _ => &[],
                }
            });
            let way = |member: &Named| match *member {
                Named::Entity(entity) => plan?.layout.is_a(entity).then_some(None),
                Named::Type(inner) => self
                    .machine
                    .is_of_defined_type(value, plan, inner)
                    .then(|| schema.domain(inner).map(|_| inner)),
            };
            let ways = lists.filter_map(way).collect();
            self.machine.ways.insert(key, ways);
        }
        self.machine.ways.get(&key).cloned()
    }

    fn size(&mut self, value: &Value<'w>, form: &'w Form) -> Option<Breach<'w>> {
        let (this, site) = (Value::Instance(self.site.row as u32), self.site);
        let dynamic = |width: &Width| is_expression(width.length);
        let outcome = match (&form.sort, value) {
            (Sort::Aggregate(aggregate), _)
                if is_expression(aggregate.lower) || is_expression(aggregate.upper) =>
            {
                self.machine.attempt(form, |machine| {
                    let mut bound = |bound| machine.bound(bound, &this, site.declaration);
                    let size =
                        Size::of_bounds(aggregate.kind, bound(aggregate.lower)?, bound(aggregate.upper)?);
                    Ok::<_, Abort>((size, value.size().unwrap_or(0), Code::AggregateBounds))
                })
            }
            (Sort::String(size) | Sort::Binary(size), _) => {
                let width = size.width.filter(dynamic)?;
                let length = if let Value::Binary(bits, _) = value {
                    bits.len()
                } else {
                    value.as_str()?.chars().count()
                };
                let most = self
                    .machine
                    .attempt(form, |machine| machine.bound(width.length, &this, site.declaration));
                most.map(|most| (Size::of_width(Some(width), most), length, Code::Width))
            }
            _ => return None,
        };
        let (size, found, code) = self.tally.count(outcome, self.machine, || site.subject())?;
        (!size.admits(found)).then_some(Breach::Size(size, found, code))
    }

    fn report(&mut self, breach: Breach<'w>) {
        let Walk { plan, index, .. } = *self;
        let (world, path) = (self.machine.world, self.path.clone());
        // Finding a value means parsing its instance, so of very many the later point at the instance.
        self.breaches += 1;
        let locate = self.breaches <= MOST_LOCATED;
        let site = Site { depth: path.len(), ..self.site };
        let (code, rule) = match breach {
            Breach::Rule(rule) => (Code::WhereRule, Some(rule.name.as_str())),
            Breach::Size(.., code) => (code, None),
        };
        self.tally.drafts.push(Draft::new(code, Subject { rule, ..site.subject() }, move || {
            let mut wording = match breach {
                Breach::Rule(rule) => broken(world, rule, &site.place(), |machine| {
                    let whole = machine.slot(&Value::Instance(site.row as u32), plan, index);
                    path.iter()
                        .fold(whole, |value, &place| machine.member(&value?, place))
                        .unwrap_or_default()
                }),
                Breach::Size(size, found, Code::Width) => width(
                    site,
                    found,
                    &size,
                    if matches!(plan.slots[index].form.innermost().sort, Sort::Binary(_)) {
                        "bit"
                    } else {
                        "character"
                    },
                ),
                Breach::Size(size, found, _) => bounds(site, found, &size),
            };
            wording.span = locate.then(|| span_of(world.exchange.at(site.row), index, &path)).flatten();
            wording
        }));
    }
}

/// Where the value at `path` in a slot stands.
pub(super) fn span_of(instance: p21::Instance<'_>, slot: usize, path: &[usize]) -> Option<Range<usize>> {
    let parsed = instance.parse();
    let mut value = parsed.records().flat_map(|record| record.parameters()).nth(slot)?;
    for &place in path {
        while let p21::Value::Typed(_, inner) = value.value() {
            value = inner;
        }
        let p21::Value::List(mut members) = value.value() else { return None };
        value = members.nth(place)?;
    }
    Some(value.span())
}
