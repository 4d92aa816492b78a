//! Shows that a rule comes out on one file under one edition as it does under another, without evaluating it.
//!
//! Its digest covers its code, and what that code can learn of each kind of instance in the file: its
//! entities and selects, where its attributes stand, and how they are derived. The entities that the file
//! lacks, in which editions differ most, do not count.

mod outline;

use std::hash::{Hash, Hasher};
use std::mem::discriminant;

use elsa::sync::FrozenMap;
use foldhash::quality::FoldHasher;
use stepcheck_express::{AttributeId, Schema};
use stepcheck_model::internal::{AttributeSource, Form, Plan, Role, Sort, Typing, constant, items};

use self::outline::{Outline, Question, new_hasher};
use crate::compile::{Program, is_expression};

/// Past so many, evaluating the rule is no dearer.
const MOST_ANSWERS: usize = 100_000;

/// The outlines of one [`Program`], which files and threads share.
#[derive(Default)]
pub(crate) struct Outlines {
    rules: FrozenMap<String, Box<Option<Outline>>>,
    attributes: FrozenMap<AttributeId, Box<Option<Outline>>>,
}

impl Outlines {
    /// Of the rule `owner.label`. `None` for the rule of a type, and for one that cannot be compared.
    pub fn digest(&self, program: &Program, typing: &Typing<'_>, rule: &str) -> Option<u64> {
        let schema = typing.schema;
        let new = || self.rules.insert(rule.to_owned(), Box::new(Outline::of_rule(schema, program, rule)));
        let root = self.rules.get(rule).unwrap_or_else(new).as_ref()?;
        let mut answers = Answers { schema, hasher: new_hasher(), attributes: Vec::new() };
        answers.add(rule);
        typing.plans.iter().for_each(|plan| answers.add(plan.is_some()));
        let mut plans: Vec<&Plan> = typing.plans.iter().flatten().copied().collect();
        // Each outline with the number of plans that it has been answered for. Answers lead to the outlines
        // of attributes, and outlines to the plans of the values that they construct.
        let (mut outlines, mut left) = (vec![(root, 0)], MOST_ANSWERS);
        while let Some((outline, answered)) = outlines.iter_mut().find(|(_, done)| *done < plans.len()) {
            answers.add(outline.hash);
            for &entity in &outline.built {
                let built = typing.compiled.plan_of_value(schema, schema[entity].lineage.clone());
                plans.extend(Some(built).filter(|&it| !plans.iter().any(|&plan| std::ptr::eq(plan, it))));
            }
            let unanswered = &plans[std::mem::replace(answered, plans.len())..];
            left = left
                .checked_sub((outline.questions.len() + 1) * unanswered.len() + answers.attributes.len())?;
            for &question in &outline.questions {
                unanswered.iter().try_for_each(|plan| answers.answer(question, plan))?;
            }
            for &id in &answers.attributes[outlines.len() - 1..] {
                let new = || self.attributes.insert(id, Box::new(Outline::of_attribute(schema, program, id)));
                outlines.push((self.attributes.get(&id).unwrap_or_else(new).as_ref()?, 0));
            }
        }
        (!plans.is_empty()).then(|| answers.hasher.finish())
    }
}

/// Hashes what a schema says of instances. Its methods give `None` for a bound that is an expression.
struct Answers<'a> {
    schema: &'a Schema,
    hasher: FoldHasher<'static>,
    /// The derived and inverse attributes that have come up, in that order.
    attributes: Vec<AttributeId>,
}

impl Answers<'_> {
    fn add(&mut self, part: impl Hash) {
        part.hash(&mut self.hasher);
    }

    fn answer(&mut self, question: Question, plan: &Plan) -> Option<()> {
        let (schema, layout) = (self.schema, &plan.layout);
        match question {
            Question::IsA(entity) => self.add(layout.is_a(entity)),
            Question::IsIn(select) => self.add(layout.is_in(schema, select)),
            Question::Refers(Role::Of(entity, attribute)) if layout.is_a(entity) => {
                self.add(plan.slot_of(attribute))
            }
            Question::Refers(_) => self.add(None::<usize>),
            Question::Has(key) => {
                let source = plan.source(schema, &key);
                self.add(source.as_ref().map(discriminant));
                match source {
                    None => {}
                    Some(AttributeSource::Slot(index)) => {
                        self.add(index);
                        self.form(&plan.slots[index as usize].form)?;
                    }
                    Some(AttributeSource::BoundedSlot(_)) => return None,
                    Some(AttributeSource::Derived(id) | AttributeSource::Inverse(id)) => {
                        let place = self.attributes.iter().position(|&known| known == id);
                        self.add(place);
                        self.attributes.extend(place.is_none().then_some(id));
                    }
                }
            }
        }
        Some(())
    }

    fn form(&mut self, form: &Form) -> Option<()> {
        let schema = self.schema;
        self.add((discriminant(&form.sort), form.ty.map(|ty| &schema[ty].name)));
        match &form.sort {
            Sort::Enumeration(ty) => self.add(items(schema, *ty)),
            Sort::Tagged { value, .. } => self.form(value)?,
            Sort::Aggregate(it) if is_expression(it.lower) || is_expression(it.upper) => return None,
            Sort::Aggregate(it) => {
                self.add((it.kind, constant(it.lower), constant(it.upper)));
                self.form(&it.element)?;
            }
            _ => {}
        }
        Some(())
    }
}
