//! What closures run on: their variables, and the values that fit into no [`Word`].

use foldhash::HashMap;
use stepcheck_model::internal::{Cell, Form, Plan, Population, Sort, Stored};
use stepcheck_p21::quick::{parse_integer, parse_real};

use super::attributes::{Answers, DerivedValues};
use super::word::{Word, sort};
use super::{Compiled, VARIABLES};
use crate::eval::value::Ty;
use crate::eval::{Eval, Evaluator, Value};
use crate::ir::{Logical, Node, Slot};

/// Past these steps the instances that are left go to the evaluator. That bounds the held values, and the time
/// lost on a function that all instances call alike, whose result the evaluator remembers.
const STEPS: i64 = 100_000;
const STEPS_PER_INSTANCE: i64 = 256;

/// Deeper recursion is left to the evaluator, which notices cycles.
const MOST_CALLS: usize = 12;

/// It serves one block of instances, as its evaluator does.
pub(crate) struct Machine<'e, 'w> {
    pub evaluator: &'e mut Evaluator<'w>,
    pub(super) population: &'w Population<'w>,
    /// The frames of all running derived attributes. The innermost lies from `base` to `end`.
    variables: [Word; VARIABLES],
    base: usize,
    end: usize,
    calls: usize,
    /// They last until the next instance.
    held: Vec<Value<'w>>,
    /// That of an aggregate's members follows its own.
    forms: Vec<&'w Form>,
    /// By their addresses.
    form_places: HashMap<usize, u32>,
    pub(super) answers: Answers<'w>,
    pub(super) derived: DerivedValues<'w>,
}

impl<'e, 'w> Machine<'e, 'w> {
    pub fn new(evaluator: &'e mut Evaluator<'w>) -> Machine<'e, 'w> {
        let (held, forms, form_places, derived) = Default::default();
        let population = evaluator.population;
        Machine {
            evaluator,
            population,
            variables: [Word::UNSET; VARIABLES],
            base: 0,
            end: 0,
            calls: 0,
            held,
            forms,
            form_places,
            answers: Answers::default(),
            derived,
        }
    }

    /// Makes ready to [try](Self::is) a condition that reads only the variable of its `frame`.
    pub fn start(&mut self, condition: &'w Node, frame: (Slot, usize), plan: &Plan) -> &'w Compiled {
        let Evaluator { evaluation, schema, program, .. } = *self.evaluator;
        let compiled = evaluation.closures.condition(schema, program, condition, frame, plan);
        self.evaluator.steps = STEPS;
        self.end = compiled.variables;
        self.variables[..self.end].fill(Word::UNSET);
        compiled
    }

    /// Whether the condition is `wanted`, TRUE or FALSE, for an instance. `None` where it failed.
    #[inline(always)]
    pub fn is(&mut self, condition: &'w Compiled, row: u32, wanted: Logical) -> Option<bool> {
        self.evaluator.steps = STEPS.min(self.evaluator.steps) + STEPS_PER_INSTANCE;
        self.variables[0] = Word::instance(row);
        let truth = condition.body.run(self);
        if !self.held.is_empty() {
            self.held.clear();
        }
        (!truth.has_failed()).then(|| truth.is(wanted))
    }

    pub fn is_out_of_steps(&self) -> bool {
        self.evaluator.steps < 0
    }

    #[inline(never)]
    pub(super) fn call(&mut self, function: &'w Compiled, row: u32) -> Word {
        let (base, end) = (self.end, self.end + function.variables);
        let Some([this, others @ ..]) = self.variables.get_mut(base..end) else { return Word::FAILED };
        if self.calls == MOST_CALLS || self.evaluator.charge(1).is_err() {
            return Word::FAILED;
        }
        *this = Word::instance(row);
        others.fill(Word::UNSET);
        let outer = std::mem::replace(&mut self.base, base);
        (self.end, self.calls) = (end, self.calls + 1);
        let result = function.body.run(self);
        (self.end, self.calls) = (std::mem::replace(&mut self.base, outer), self.calls - 1);
        result
    }

    #[inline(always)]
    pub(super) fn get(&self, variable: usize) -> Word {
        self.variables[(self.base + variable) % VARIABLES]
    }

    #[inline(always)]
    pub(super) fn set(&mut self, variable: usize, word: Word) {
        self.variables[(self.base + variable) % VARIABLES] = word;
    }

    #[inline(always)]
    pub(super) fn hold(&mut self, value: Value<'w>) -> Word {
        if self.evaluator.charge(1).is_err() {
            return Word::FAILED;
        }
        self.held.push(value);
        Word::held(self.held.len() - 1)
    }

    #[inline(always)]
    pub(super) fn held(&self, word: Word) -> Option<&Value<'w>> {
        self.held.get(word.as_held()?)
    }

    pub(super) fn outcome(&mut self, value: Eval<Value<'w>>) -> Word {
        match value {
            Err(_) => Word::FAILED,
            Ok(Value::Unset) => Word::UNSET,
            Ok(Value::Instance(row)) => Word::instance(row),
            Ok(Value::Logical(value, ty)) => Word::logical(value, ty),
            Ok(Value::Integer(value, ty)) => Word::integer(value, ty),
            Ok(Value::Real(value, ty)) => Word::real(value, ty),
            Ok(value) => self.hold(value),
        }
    }

    pub(super) fn value(&self, word: Word) -> Value<'w> {
        let value = match word.sort() {
            sort::INSTANCE => word.as_instance().map(Value::Instance),
            sort::LIST => {
                word.as_list().map(|(form, first, size)| Value::Stored(self.form(form), first, size))
            }
            sort::LOGICAL => Some(Value::Logical(word.truth(), word.ty())),
            sort::INTEGER => word.as_integer().map(|value| Value::Integer(value, word.ty())),
            sort::REAL => word.as_real().map(|value| Value::Real(value, word.ty())),
            _ => self.held(word).cloned(),
        };
        value.unwrap_or_default()
    }

    #[inline(always)]
    pub(super) fn form(&self, place: u32) -> &'w Form {
        self.forms[place as usize]
    }

    pub(super) fn place_of_form(&mut self, form: &'w Form) -> u32 {
        *self.form_places.entry(std::ptr::from_ref(form).addr()).or_insert_with(|| {
            let place = self.forms.len() as u32;
            self.forms.extend(std::iter::successors(Some(form), |form| match &form.sort {
                Sort::Aggregate(aggregate) => Some(&aggregate.element),
                _ => None,
            }));
            place
        })
    }

    /// The value in a cell of the tape, given the place of its form.
    #[inline(always)]
    pub(super) fn load(&mut self, cell: Cell, form: u32) -> Word {
        match (cell.instance(), cell.list()) {
            (Some(row), _) => Word::instance(row),
            (_, Some((first, size))) => Word::list(form, first, size),
            _ => self.load_simple(cell, form),
        }
    }

    #[inline(never)]
    fn load_simple(&mut self, cell: Cell, place: u32) -> Word {
        let form = self.form(place);
        match cell.get() {
            Stored::Logical(2) => Word::logical(Logical::True, Ty::new(form.ty)),
            Stored::Logical(0) => Word::logical(Logical::False, Ty::new(form.ty)),
            Stored::Unset => Word::UNSET,
            _ => self.load_other(cell, form),
        }
    }

    #[inline(never)]
    fn load_other(&mut self, cell: Cell, form: &'w Form) -> Word {
        let (text, ty) = (self.population.text, Ty::new(form.ty));
        match (cell.get(), &form.sort) {
            (Stored::Real(span), Sort::Real) => Word::real(parse_real(&text[span]), ty),
            (Stored::Integer(span), _) if let Some(value) = parse_integer(&text[span.clone()]) => {
                Word::integer(value, ty)
            }
            _ => self.outcome(self.evaluator.unpacked(cell, form)),
        }
    }

    /// The number of members of an aggregate.
    #[inline(always)]
    pub(super) fn size(&self, word: Word) -> Option<usize> {
        word.as_list().map(|(.., size)| size as usize).or_else(|| self.held(word)?.size())
    }

    /// The member at `place`, from 0, of an aggregate that has one.
    #[inline(always)]
    pub(super) fn member(&mut self, whole: Word, place: usize) -> Word {
        match whole.as_list() {
            Some((form, first, _)) => self.load(self.population.packed(first as usize + place), form + 1),
            None => self.held_member(whole, place),
        }
    }

    #[inline(never)]
    fn held_member(&mut self, whole: Word, place: usize) -> Word {
        match self.held(whole) {
            Some(Value::Rows(rows, _)) => Word::instance(rows[place]),
            Some(Value::Users(users, _)) => Word::instance(users[place].user),
            Some(whole) => self.outcome(self.evaluator.member(whole, place)),
            None => Word::FAILED,
        }
    }
}
