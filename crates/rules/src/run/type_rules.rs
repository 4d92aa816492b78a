//! The rules that an attribute's value must meet: those of its defined types, through selects and
//! aggregates, and bounds and widths that are expressions.

use std::rc::Rc;

use foldhash::HashMap;
use stepcheck_express::{Named, TypeId, TypeKind, Width};
use stepcheck_model::internal::{Form, Plan, Size, Sort, ValuePlace};

use super::instances::broken;
use super::tally::Tally;
use super::test::Test;
use crate::compile::{ConstrainedTypes, is_expression};
use crate::eval::{Abort, Eval, Evaluator, Value};
use crate::ir::{Logical, Rule};
use crate::outcome::{Outcome, OutcomeKind, Subject, Unit};
use crate::stack::with_stack;

/// Finding a value in the text means parsing its instance, so of very many the later point at the instance.
const MOST_LOCATED: usize = 32;

/// A rule that does not hold, or a size that is wrong.
#[derive(Clone, Copy)]
enum Breach<'w> {
    Rule(&'w Rule),
    Size(Size, usize, Unit),
}

/// Checks the value in one slot of an instance.
pub(super) fn check<'w>(
    evaluator: &mut Evaluator<'w>,
    row: u32,
    plan: &'w Plan,
    index: usize,
    tally: &mut Tally<'w>,
) {
    let slot = &plan.slots[index];
    let constraints = evaluator.program.constrained_types(evaluator.schema);
    let value = evaluator.slot(&Value::Instance(row), plan, index);
    // A redeclaration only narrows, so the rules of every declared type hold.
    for (declaration, form) in slot.forms().filter(|(_, form)| constraints.apply_to(form)) {
        let place = ValuePlace { row: row as usize, declaration, depth: 0, optional: slot.optional };
        let mut walk =
            Walk { constraints, evaluator, tally, place, plan, index, path: Vec::new(), breaches: 0 };
        walk.value(value.clone(), form);
        if walk.breaches > 0 || value.is_err() {
            return;
        }
    }
}

struct Walk<'a, 'w> {
    constraints: &'a ConstrainedTypes,
    evaluator: &'a mut Evaluator<'w>,
    tally: &'a mut Tally<'w>,
    place: ValuePlace,
    plan: &'w Plan,
    index: usize,
    /// The place of the value in each aggregate around it.
    path: Vec<usize>,
    breaches: usize,
}

impl<'w> Walk<'_, 'w> {
    fn value(&mut self, value: Eval<Value<'w>>, form: &'w Form) {
        let Ok(value) = value else {
            self.tally.counts.skipped += 1;
            return;
        };
        if value.is_unset() {
            return;
        }
        let (schema, tables) = (self.evaluator.schema, self.evaluator.population.typing.tables);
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
                self.value(self.evaluator.member(&value, place), &aggregate.element);
                self.path.pop();
            }
        }
    }

    /// The rules of a type and of those that it renames. One value is one fault, so it stops at
    /// the first that is broken.
    fn chain(&mut self, value: &Value<'w>, ty: TypeId) -> Option<Breach<'w>> {
        let Evaluator { schema, program, .. } = *self.evaluator;
        for ty in schema.renamed(ty).filter(|&ty| !schema[ty].where_rules.is_empty()) {
            for rule in program.type_rules(schema, ty) {
                let (place, outcome) = (self.place, Test::of_rule(rule).run(self.evaluator, value.clone()));
                if self.tally.count(outcome, self.evaluator, || Subject::of_value(place, Some(&rule.name)))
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
        if !self.constraints.contains(ty) {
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
        let schema = self.evaluator.schema;
        let plan = schema
            .domain(select)
            .filter(|domain| !domain.nested.is_empty())
            .and(self.evaluator.plan_of(value).ok())?;
        let key =
            (select, plan.map(|plan| std::ptr::from_ref(plan).addr()).or(value.ty().map(TypeId::index))?);
        if !self.evaluator.ways.contains_key(&key) {
            let lists = schema.family(schema.final_type(select)).into_iter().flat_map(|list| {
                match &schema[list].kind {
                    TypeKind::Select(select) => &select.members[..],
                    _ => &[],
                }
            });
            let way = |member: &Named| match *member {
                Named::Entity(entity) => plan?.layout.is_a(entity).then_some(None),
                Named::Type(inner) => self
                    .evaluator
                    .is_of_defined_type(value, plan, inner)
                    .then(|| schema.domain(inner).map(|_| inner)),
            };
            let ways = lists.filter_map(way).collect();
            self.evaluator.ways.insert(key, ways);
        }
        self.evaluator.ways.get(&key).cloned()
    }

    fn size(&mut self, value: &Value<'w>, form: &'w Form) -> Option<Breach<'w>> {
        let (this, place) = (Value::Instance(self.place.row as u32), self.place);
        let dynamic = |width: &Width| is_expression(width.length);
        let outcome = match (&form.sort, value) {
            (Sort::Aggregate(aggregate), _)
                if is_expression(aggregate.lower) || is_expression(aggregate.upper) =>
            {
                self.evaluator.attempt(form, |evaluator| {
                    let mut bound = |bound| evaluator.bound(bound, &this, place.declaration);
                    let size =
                        Size::of_bounds(aggregate.kind, bound(aggregate.lower)?, bound(aggregate.upper)?);
                    Ok::<_, Abort>((size, value.size().unwrap_or(0), Unit::Member))
                })
            }
            (Sort::String(size) | Sort::Binary(size), _) => {
                let width = size.width.filter(dynamic)?;
                let (length, unit) = match value {
                    Value::Binary(bits, _) => (bits.len(), Unit::Bit),
                    _ => (value.as_str()?.chars().count(), Unit::Character),
                };
                let most = self
                    .evaluator
                    .attempt(form, |evaluator| evaluator.bound(width.length, &this, place.declaration));
                most.map(|most| (Size::of_width(Some(width), most), length, unit))
            }
            _ => return None,
        };
        let (size, found, unit) =
            self.tally.count(outcome, self.evaluator, || Subject::of_value(place, None))?;
        (!size.admits(found)).then_some(Breach::Size(size, found, unit))
    }

    fn report(&mut self, breach: Breach<'w>) {
        let Walk { plan, index, .. } = *self;
        let place = ValuePlace { depth: self.path.len(), ..self.place };
        self.breaches += 1;
        let (rule, kind) = match breach {
            Breach::Size(size, found, unit) => (None, OutcomeKind::Size { size, found, unit }),
            Breach::Rule(rule) => {
                let path = self.path.clone();
                let this = move |evaluator: &mut Evaluator<'w>| {
                    let whole = evaluator.slot(&Value::Instance(place.row as u32), plan, index);
                    path.iter()
                        .fold(whole, |value, &place| evaluator.member(&value?, place))
                        .unwrap_or_default()
                };
                (Some(rule.name.as_str()), broken(self.evaluator.evaluation, rule, this))
            }
        };
        let path = (self.breaches <= MOST_LOCATED).then(|| (index, self.path.clone()));
        self.tally.outcomes.push(Outcome { subject: Subject::of_value(place, rule), path, kind });
    }
}
