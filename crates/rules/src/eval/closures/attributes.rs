//! Attributes and type tests. What a node finds for one kind of instance is looked up once.

use stepcheck_express::AttributeId;
use stepcheck_model::internal::{AttributeRef, AttributeSource, Stored};

use super::word::{Word, sort, sound};
use super::{Code, Compiled, Compiler, Machine};
use crate::eval::{Evaluator, Value};
use crate::ir::{Node, Op, TypeName};

const PLACES: usize = 512;

/// More than there are edges in a block.
const DERIVED_PLACES: usize = 2048;

#[derive(Clone, Copy)]
enum Answer<'w> {
    /// With the place of its form.
    Slot(u32, u32),
    Derived(AttributeId, &'w Compiled),
    /// How many of the types it is of.
    Count(u32),
    Other,
}

/// By the id of a node, and a kind of instance or the type of a number. Each has one place, and takes that
/// from any other.
pub(super) struct Answers<'w>([(u64, Answer<'w>); PLACES]);

impl Default for Answers<'_> {
    fn default() -> Self {
        Answers([(u64::MAX, Answer::Other); PLACES])
    }
}

/// By attribute and instance, likewise. The rules of an edge, its loop and its face ask six times for its ends.
#[derive(Default)]
pub(super) struct DerivedValues<'w> {
    words: Vec<(u64, Word)>,
    /// Entity values, such as the dimensions of a unit, which its rule asks for seven times in a row.
    last_built: Option<(u64, Value<'w>)>,
}

#[inline(always)]
fn key_and_place(node: u32, subject: u32) -> (u64, usize) {
    (u64::from(node) << 32 | u64::from(subject), (node as usize * 37 + subject as usize) % PLACES)
}

/// An attribute as one node names it.
pub(super) struct Attribute {
    node: u32,
    key: AttributeRef,
}

/// The types that one node asks for.
struct Types {
    /// The next two ids are for integers and reals.
    nodes: [u32; 3],
    names: Box<[TypeName]>,
}

impl Compiler<'_> {
    pub(super) fn attribute_key(&self, key: AttributeRef) -> Attribute {
        Attribute { node: self.program.ids.next(), key }
    }

    pub(super) fn attribute(&mut self, base: &Node, key: AttributeRef) -> Code {
        let base = self.expression(base);
        self.attribute_of(base, key)
    }

    fn attribute_of(&mut self, base: Code, key: AttributeRef) -> Code {
        let attribute = self.attribute_key(key);
        match (self.own_slot(&base, &key), base) {
            (Some(slot), _) => Code::new(attribute, move |attribute, machine| {
                let (this, population) = (machine.get(0), machine.population);
                let held =
                    this.as_instance().and_then(|row| population.instance_in(population.cell_of(row, slot)));
                held.map_or_else(|| machine.attribute(this, attribute), Word::instance)
            }),
            (_, Code::Variable(variable)) => Code::new(attribute, move |attribute, machine| {
                machine.attribute(machine.get(variable), attribute)
            }),
            (_, base) => Code::new((base, attribute), |(base, attribute), machine| {
                let base = base.run(machine);
                machine.attribute(base, attribute)
            }),
        }
    }

    /// The slot of the attribute, if it is an explicit one of the instance that the code is compiled for.
    fn own_slot(&self, base: &Code, key: &AttributeRef) -> Option<usize> {
        match (base, self.this.source(self.schema, key)) {
            (Code::Variable(0), Some(AttributeSource::Slot(slot))) => Some(slot as usize),
            _ => None,
        }
    }

    pub(super) fn size_of(&mut self, aggregate: &Node) -> Code {
        let (slot, aggregate) = match (&aggregate.op, &*aggregate.args) {
            (Op::Attribute(key), [base @ Node { op: Op::Local(_), .. }]) => {
                let base = self.expression(base);
                (self.own_slot(&base, key), self.attribute_of(base, *key))
            }
            _ => (None, self.expression(aggregate)),
        };
        Code::new(aggregate, move |aggregate, machine| {
            if let Some((slot, row)) = slot.zip(machine.get(0).as_instance())
                && let Stored::List(members) = machine.population.cell(machine.population.cell_of(row, slot))
            {
                return (members.len() as i64).into();
            }
            let aggregate = sound!(aggregate.run(machine));
            machine.size(aggregate).map_or(Word::UNSET, |size| (size as i64).into())
        })
    }

    /// Gives `finish` how many of these types a value is of.
    pub(super) fn count_types(
        &mut self,
        operand: &Node,
        names: &[TypeName],
        finish: impl Fn(u32) -> Word + Send + Sync + 'static,
    ) -> Code {
        let operand = self.expression(operand);
        let is_known = |name: &TypeName| match name {
            TypeName::Entity(entity) => Some(u32::from(self.this.layout.is_a(*entity))),
            TypeName::Defined(_) => None,
            _ => Some(0),
        };
        if let (Code::Variable(0), Some(count)) = (&operand, names.iter().map(is_known).sum()) {
            return Code::Literal(finish(count));
        }
        let types = Types { nodes: [(); 3].map(|()| self.program.ids.next()), names: names.into() };
        Code::new((operand, types), move |(operand, types), machine| {
            let value = sound!(operand.run(machine));
            machine.count_types(value, types).map_or(Word::FAILED, &finish)
        })
    }
}

impl<'w> Machine<'_, 'w> {
    #[inline(always)]
    pub(super) fn attribute(&mut self, base: Word, attribute: &Attribute) -> Word {
        if let Some(row) = base.as_instance()
            && let Some(first) = self.population.first_cell(row)
        {
            let (key, place) = key_and_place(attribute.node, self.population.kind(row) as u32);
            if let (known, Answer::Slot(index, form)) = self.answers.0[place]
                && known == key
            {
                return self.load(first + index as usize, form);
            }
            return self.attribute_of_instance(row, attribute);
        }
        self.attribute_of_other(base, attribute)
    }

    #[inline(never)]
    fn attribute_of_instance(&mut self, row: u32, attribute: &Attribute) -> Word {
        let (key, place) = key_and_place(attribute.node, self.population.kind(row) as u32);
        if self.answers.0[place].0 != key {
            self.answers.0[place] = (key, self.source(row, &attribute.key));
        }
        match self.answers.0[place].1 {
            Answer::Derived(id, function) if function.is_costly => self.remembered(id, function, row),
            Answer::Derived(_, function) => self.call(function, row),
            Answer::Slot(index, form) => self.load(self.population.cell_of(row, index as usize), form),
            _ => self.attribute_of_other(Word::instance(row), attribute),
        }
    }

    #[inline(always)]
    fn remembered(&mut self, id: AttributeId, function: &'w Compiled, row: u32) -> Word {
        let key = (id.index() as u64 + 1) << 32 | u64::from(row);
        let place = (row as usize + id.index() * 619) % DERIVED_PLACES;
        if let Some(&(known, word)) = self.derived.words.get(place)
            && known == key
        {
            return word;
        }
        if let Some((_, value)) = self.derived.last_built.as_ref().filter(|(known, _)| *known == key) {
            return self.hold(value.clone());
        }
        let word = self.call(function, row);
        match self.held(word) {
            Some(value @ Value::Built(_)) => self.derived.last_built = Some((key, value.clone())),
            None if !word.has_failed() => {
                self.derived.words.resize(DERIVED_PLACES, (0, Word::UNSET));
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

    #[cold]
    fn source(&mut self, row: u32, key: &AttributeRef) -> Answer<'w> {
        let Evaluator { evaluation, schema, program, .. } = *self.evaluator;
        let Some(plan) = self.population.plan(row) else { return Answer::Other };
        match plan.source(schema, key) {
            Some(AttributeSource::Slot(index)) => {
                Answer::Slot(index, self.place_of_form(&plan.slots[index as usize].form))
            }
            Some(AttributeSource::Derived(id)) if program.derived(schema, id).is_simple => {
                Answer::Derived(id, evaluation.closures.derived(schema, program, id, plan))
            }
            _ => Answer::Other,
        }
    }

    #[inline(always)]
    fn count_types(&mut self, value: Word, types: &Types) -> Option<u32> {
        let (key, place) = match (value.as_instance(), value.sort()) {
            (Some(row), _) => {
                self.population.first_cell(row)?;
                key_and_place(types.nodes[0], self.population.kind(row) as u32)
            }
            (_, sort::INTEGER) => key_and_place(types.nodes[1], value.ty().0),
            (_, sort::REAL) => key_and_place(types.nodes[2], value.ty().0),
            _ => return self.count_types_anew(value, types),
        };
        match self.answers.0[place] {
            (known, Answer::Count(count)) if known == key => Some(count),
            _ => self.count_types_anew(value, types).inspect(|&count| {
                self.answers.0[place] = (key, Answer::Count(count));
            }),
        }
    }

    #[inline(never)]
    fn count_types_anew(&self, value: Word, types: &Types) -> Option<u32> {
        self.evaluator.count_types(&self.value(value), &types.names).ok().map(|count| count as u32)
    }
}
