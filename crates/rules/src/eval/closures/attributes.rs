//! Attributes and type tests. What a node finds for one kind of instance is looked up once.

use stepcheck_express::AttributeId;
use stepcheck_model::internal::{AttributeRef, AttributeSource};

use super::word::{Word, sort, sound};
use super::{Code, Compiled, Compiler, Finish, Machine};
use crate::eval::{Evaluator, Value};
use crate::ir::{Node, Op, TypeName};

/// More than there are edges in a block.
const DERIVED_PLACES: usize = 2048;

/// Stands for a node. Adding a kind of instance, or the type of a number, gives the key of its answer.
#[derive(Clone, Copy)]
struct Question(u64);

/// Each key has one place, and takes that from any other.
struct Table<T, const PLACES: usize>([(u64, T); PLACES]);

impl<T: Copy + Default, const PLACES: usize> Default for Table<T, PLACES> {
    fn default() -> Self {
        Table([(0, T::default()); PLACES])
    }
}

impl<T: Copy, const PLACES: usize> Table<T, PLACES> {
    #[inline(always)]
    fn get(&self, question: Question, subject: u32) -> Option<T> {
        let key = question.0 + u64::from(subject);
        let (known, answer) = self.0[key as usize % PLACES];
        (known == key).then_some(answer)
    }

    fn set(&mut self, question: Question, subject: u32, answer: T) {
        let key = question.0 + u64::from(subject);
        self.0[key as usize % PLACES] = (key, answer);
    }
}

#[derive(Default)]
pub(super) struct Answers<'w> {
    /// Each with the place of its form.
    slots: Table<(u32, u32), 256>,
    /// `None` for what is left to the evaluator.
    derived: Table<Option<&'w Derived>, 128>,
    /// How many of the types it is of.
    counts: Table<u32, 256>,
}

/// A derived attribute, compiled for one plan.
pub(super) struct Derived {
    pub id: AttributeId,
    pub function: Compiled,
    /// It has so many nodes that a result is worth remembering.
    pub is_costly: bool,
}

/// By attribute and instance, likewise. The rules of an edge, its loop and its face ask six times for its ends.
#[derive(Default)]
pub(super) struct DerivedValues<'w> {
    words: Vec<(u64, Word)>,
    /// Entity values, such as the dimensions of a unit, which its rule asks for seven times in a row.
    last_built: Option<(u64, Value<'w>)>,
}

/// An attribute as one node names it.
pub(super) struct Attribute {
    question: Question,
    key: AttributeRef,
}

/// A value and any number of attributes after it, such as `edge.edge_start.vertex_geometry`.
pub(super) struct Path {
    start: Code,
    attributes: Vec<Attribute>,
}

impl Path {
    #[inline(always)]
    pub fn run<'w>(&'w self, machine: &mut Machine<'_, 'w>) -> Word {
        let mut word = self.start.run(machine);
        for attribute in &self.attributes {
            word = machine.attribute(word, attribute);
        }
        word
    }

    /// Its code, if it has no attribute.
    pub fn plain(&self) -> Option<&Code> {
        self.attributes.is_empty().then_some(&self.start)
    }
}

/// The types that one node asks for.
struct Types {
    /// For instances, integers and reals.
    questions: [Question; 3],
    names: Box<[TypeName]>,
}

impl Compiler<'_> {
    /// The upper bits tell it from others, and the lower spread its answers over a table.
    fn question(&self) -> Question {
        let id = u64::from(self.program.ids.next());
        Question((id + 1) << 33 | (id * 37 % 256))
    }

    pub(super) fn attribute_key(&self, key: AttributeRef) -> Attribute {
        Attribute { question: self.question(), key }
    }

    pub(super) fn path(&mut self, mut node: &Node) -> Path {
        let mut attributes = Vec::new();
        let start = loop {
            match (&node.op, &*node.args) {
                (Op::Cached(_), [operand]) => node = operand,
                (Op::Attribute(key), [base]) if node.free != 0 => {
                    if let Some(magnitude) = self.cross_product_magnitude(base, key) {
                        break magnitude;
                    }
                    attributes.push(self.attribute_key(*key));
                    node = base;
                }
                _ => break self.expression(node),
            }
        };
        attributes.reverse();
        self.nodes += attributes.len();
        Path { start, attributes }
    }

    pub(super) fn size_of(&mut self, aggregate: &Node, finish: impl Finish) -> Code {
        self.unary(aggregate, move |machine, aggregate| match machine.size(aggregate) {
            Some(size) => finish.of(size as i64),
            None => finish.of_other(machine, Word::UNSET),
        })
    }

    /// Of how many of these types a value is.
    pub(super) fn count_types(&mut self, operand: &Node, names: &[TypeName], finish: impl Finish) -> Code {
        let operand = self.path(operand);
        let is_known = |name: &TypeName| match name {
            TypeName::Entity(entity) => Some(i64::from(self.this.layout.is_a(*entity))),
            TypeName::Defined(_) => None,
            _ => Some(0),
        };
        if let (Some(Code::Variable(0)), Some(count)) = (operand.plain(), names.iter().map(is_known).sum()) {
            return Code::Literal(finish.of(count));
        }
        let types = Types { questions: [(); 3].map(|()| self.question()), names: names.into() };
        Code::new((operand, types), move |(operand, types), machine| {
            let value = operand.run(machine);
            machine.count_types(value, types).map_or(Word::FAILED, |count| finish.of(count.into()))
        })
    }
}

impl<'w> Machine<'_, 'w> {
    #[inline(always)]
    pub(super) fn attribute(&mut self, base: Word, attribute: &Attribute) -> Word {
        let Some(row) = base.as_instance() else { return self.attribute_of_other(base, attribute) };
        let entry = self.population.row(row);
        match self.answers.slots.get(attribute.question, entry.kind) {
            Some((slot, form)) => {
                self.population.slot(entry, slot).map_or(Word::FAILED, |cell| self.load(cell, form))
            }
            None => self.derived_attribute(row, attribute),
        }
    }

    #[inline(never)]
    fn derived_attribute(&mut self, row: u32, attribute: &Attribute) -> Word {
        let entry = self.population.row(row);
        match self.answers.derived.get(attribute.question, entry.kind) {
            _ if !entry.has_cells() => Word::FAILED,
            Some(Some(derived)) if derived.is_costly => {
                let (key, place) = derived.key_and_place(row);
                match self.derived.words.get(place) {
                    Some(&(known, word)) if known == key => word,
                    _ => self.remembered(derived, row),
                }
            }
            Some(Some(derived)) => self.call(&derived.function, row),
            Some(None) => self.attribute_of_other(Word::instance(row), attribute),
            None => self.first_attribute(row, attribute),
        }
    }

    #[inline(never)]
    fn remembered(&mut self, derived: &'w Derived, row: u32) -> Word {
        let (key, place) = derived.key_and_place(row);
        if let Some((_, value)) = self.derived.last_built.as_ref().filter(|(known, _)| *known == key) {
            return self.hold(value.clone());
        }
        let word = self.call(&derived.function, row);
        match self.held(word) {
            Some(value @ Value::Built(_)) => self.derived.last_built = Some((key, value.clone())),
            None if !word.has_failed() => {
                if self.derived.words.is_empty() {
                    self.derived.words = vec![(0, Word::UNSET); DERIVED_PLACES];
                }
                self.derived.words[place] = (key, word);
            }
            _ => {}
        }
        word
    }

    #[inline(never)]
    fn attribute_of_other(&mut self, base: Word, attribute: &Attribute) -> Word {
        let value = self.evaluator.attribute(&self.value(sound!(base)), &attribute.key);
        self.outcome(value)
    }

    /// Finds out where this kind of instance has the attribute from.
    #[cold]
    fn first_attribute(&mut self, row: u32, attribute: &Attribute) -> Word {
        let Evaluator { evaluation, schema, program, .. } = *self.evaluator;
        let Some(plan) = self.population.plan(row) else { return Word::FAILED };
        let (question, kind) = (attribute.question, self.population.row(row).kind);
        match plan.source(schema, &attribute.key) {
            Some(AttributeSource::Slot(index)) => {
                let form = self.place_of_form(&plan.slots[index as usize].form);
                self.answers.slots.set(question, kind, (index, form));
            }
            Some(AttributeSource::Derived(id)) if program.derived(schema, id).is_simple => {
                let derived = evaluation.closures.derived(schema, program, id, plan);
                self.answers.derived.set(question, kind, Some(derived));
            }
            _ => self.answers.derived.set(question, kind, None),
        }
        self.attribute(Word::instance(row), attribute)
    }

    #[inline(always)]
    fn count_types(&mut self, value: Word, types: &Types) -> Option<u32> {
        let entry = value.as_instance().map(|row| self.population.row(row)).filter(|row| row.has_cells());
        let known = entry.and_then(|entry| self.answers.counts.get(types.questions[0], entry.kind));
        known.or_else(|| self.count_types_of_any(value, types))
    }

    #[inline(never)]
    fn count_types_of_any(&mut self, value: Word, types: &Types) -> Option<u32> {
        let count = |machine: &Self| {
            machine.evaluator.count_types(&machine.value(value), &types.names).ok().map(|count| count as u32)
        };
        let (question, subject) =
            match (value.as_instance().map(|row| self.population.row(row)), value.sort()) {
                (Some(entry), _) => (types.questions[0], entry.has_cells().then_some(entry.kind)?),
                (_, sort::INTEGER) => (types.questions[1], value.ty().0),
                (_, sort::REAL) => (types.questions[2], value.ty().0),
                (_, sort::FAILED) => return None,
                _ => return count(self),
            };
        let known = self.answers.counts.get(question, subject);
        known.or_else(|| count(self).inspect(|&count| self.answers.counts.set(question, subject, count)))
    }
}

impl Derived {
    #[inline(always)]
    fn key_and_place(&self, row: u32) -> (u64, usize) {
        let id = self.id.index();
        ((id as u64 + 1) << 32 | u64::from(row), (row as usize + id * 619) % DERIVED_PLACES)
    }
}
