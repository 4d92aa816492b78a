//! The fast walk over an instance that has no finding. `None` means only that it must be diagnosed.

use stepcheck_express::TypeId;
use stepcheck_p21::Target;
use stepcheck_p21::limits::MAX_NESTING;
use stepcheck_p21::quick::{Number, Quick, parse_real};

use crate::form::{AggregateForm, Form, Sort};
use crate::plan::{Plan, SlotPlan};
use crate::tape::{Block, Stored, Use};
use crate::typing::Typing;

const ADMITTED: usize = 128;

/// With `RECORD`, it also writes the values to `block`.
pub(super) struct Acceptor<'a, const RECORD: bool> {
    typing: &'a Typing<'a>,
    pub block: Block,
    current: Use,
    /// The members of the set that is being read.
    members: Vec<u32>,
    /// Some pairs of a select and a keyword set that it admits.
    admitted: [(u32, u32); ADMITTED],
}

impl<'a, const RECORD: bool> Acceptor<'a, RECORD> {
    pub fn new(typing: &'a Typing<'a>, block: Block) -> Self {
        Acceptor {
            typing,
            block,
            current: Use::default(),
            members: Vec::new(),
            admitted: [(u32::MAX, 0); ADMITTED],
        }
    }

    #[inline(always)]
    pub fn instance(&mut self, row: usize) -> Option<()> {
        let instance = self.typing.exchange.at(row);
        let plan = self.typing.plans[instance.keywords_index()].filter(|plan| plan.draft.is_none())?;
        let mut text = instance.quick()?;
        let mark = self.block.mark();
        self.current.user = row as u32;
        if plan.complex {
            text = self.records(text, plan)?;
        } else {
            self.record(&mut text, &plan.slots)?;
        }
        text.end(instance.offset())?;
        if RECORD {
            self.block.close_instance(mark);
        }
        Some(())
    }

    #[inline(never)]
    fn records<'t>(&mut self, mut text: Quick<'t>, plan: &Plan) -> Option<Quick<'t>> {
        text.eat(b'(')?;
        for (keyword, (_, slots)) in plan.keywords.as_ref()?.iter().zip(&plan.layout.records) {
            text.word(keyword.as_bytes())?;
            self.record(&mut text, &plan.slots[slots.clone()])?;
        }
        text.eat(b')').map(|()| text)
    }

    #[inline(always)]
    fn record(&mut self, text: &mut Quick<'_>, slots: &[SlotPlan]) -> Option<()> {
        text.eat(b'(')?;
        for (index, slot) in slots.iter().enumerate() {
            if index > 0 {
                text.eat(b',')?;
            }
            let first = text.peek();
            if slot.derived.is_some() || first == b'$' {
                text.eat(if slot.derived.is_some() { b'*' } else { slot.optional.then_some(b'$')? })?;
                self.push(Stored::Unset);
                continue;
            }
            if RECORD {
                self.current.attribute = slot.attribute.index() as u32;
            }
            if !slot.also.is_empty() {
                self.other_forms(*text, slot)?;
            }
            self.value(text, first, &slot.form, 1)?;
        }
        text.eat(b')')
    }

    #[cold]
    fn other_forms(&mut self, text: Quick<'_>, slot: &SlotPlan) -> Option<()> {
        let mark = self.block.mark();
        for (_, form) in &slot.also {
            self.any(text, form, 1)?;
            self.block.restore(mark);
        }
        Some(())
    }

    #[inline(always)]
    fn push(&mut self, stored: Stored) {
        if RECORD {
            self.block.push(stored);
        }
    }

    /// Takes the value that starts with the byte `first`. The cursor is passed by value to what is
    /// not inlined, so that it can stay in registers.
    #[inline(always)]
    fn value(&mut self, text: &mut Quick<'_>, first: u8, form: &Form, depth: usize) -> Option<()> {
        let start = text.at;
        match &form.sort {
            Sort::String(size) if first == b'\'' => {
                let length = text.string().filter(|&length| size.admits(length))?;
                self.push(if text.at - start == length + 2 {
                    Stored::Plain(start + 1..text.at - 1)
                } else {
                    Stored::String(start)
                });
            }
            Sort::Entity(_) | Sort::Select { .. } if first == b'#' => drop(self.reference(text, form)?),
            Sort::Real => self.number(text, Number::Real)?,
            Sort::Integer => self.number(text, Number::Integer)?,
            Sort::Aggregate(aggregate) if first == b'(' => {
                text.at = self.list(*text, aggregate, depth + 1)?
            }
            _ => text.at = self.rare(*text, first, form, depth)?,
        }
        Some(())
    }

    #[inline(never)]
    fn any(&mut self, mut text: Quick<'_>, form: &Form, depth: usize) -> Option<usize> {
        let first = text.peek();
        self.value(&mut text, first, form, depth).map(|()| text.at)
    }

    #[inline(always)]
    fn number(&mut self, text: &mut Quick<'_>, wanted: Number) -> Option<()> {
        let start = text.at;
        text.number().filter(|&number| number == wanted)?;
        self.push(Stored::number(wanted, start..text.at));
        Some(())
    }

    #[inline(always)]
    fn reference(&mut self, text: &mut Quick<'_>, form: &Form) -> Option<u32> {
        let typing = self.typing;
        let Target::Instance(target) = typing.exchange.resolve(text.reference()?) else { return None };
        let kind = typing.exchange.at(target).keywords_index();
        let fits = match form.sort {
            Sort::Entity(entity) => typing.plans[kind]?.layout.is_a(entity),
            Sort::Select { select, .. } => {
                let (pair, place) =
                    ((select.index() as u32, kind as u32), (select.index() * 13 + kind) % ADMITTED);
                self.admitted[place] == pair || {
                    typing
                        .tables
                        .select(typing.schema, select)
                        .admits(&typing.plans[kind]?.layout)
                        .then_some(())?;
                    self.admitted[place] = pair;
                    true
                }
            }
            _ => false,
        };
        if RECORD {
            self.block.push(Stored::Instance(target as u32));
            self.block.uses.push((target as u32, self.current));
        }
        fits.then_some(target as u32)
    }

    #[inline(never)]
    fn list(&mut self, mut text: Quick<'_>, form: &AggregateForm, depth: usize) -> Option<usize> {
        let mark = self.block.mark();
        text.at += 1;
        let mut count = 0;
        let element = &form.element;
        let first = text.peek();
        match (first, &element.sort) {
            _ if depth >= MAX_NESTING => return None,
            (b')', _) => text.at += 1,
            (b'#', _) if form.unique => {
                self.members.clear();
                count = members(&mut text, |text| {
                    let member = (text.peek() == b'#').then(|| self.reference(text, element))??;
                    self.members.push(member);
                    Some(())
                })?;
                are_distinct(&mut self.members).then_some(())?;
            }
            (_, Sort::Real) => count = members(&mut text, |text| self.spaced_number(text, Number::Real))?,
            (_, Sort::Integer) => {
                count = members(&mut text, |text| self.spaced_number(text, Number::Integer))?
            }
            _ => {
                count = members(&mut text, |text| {
                    let first = text.peek();
                    self.value(text, first, element, depth)
                })?;
            }
        }
        if RECORD {
            self.block.close_list(mark);
        }
        // Values other than references are compared only once they are decoded.
        (form.size.admits(count) && (!form.unique || count < 2 || first == b'#')).then_some(text.at)
    }

    #[inline(always)]
    fn spaced_number(&mut self, text: &mut Quick<'_>, wanted: Number) -> Option<()> {
        text.peek();
        self.number(text, wanted)
    }

    #[inline(never)]
    fn rare(&mut self, mut text: Quick<'_>, first: u8, form: &Form, depth: usize) -> Option<usize> {
        let (typing, start) = (self.typing, text.at);
        let stored = match (&form.sort, first) {
            (Sort::Boolean | Sort::Logical, b'.') => Stored::logical(text.enumeration()?, &form.sort)?,
            (Sort::Enumeration(ty), b'.') => {
                Stored::Item(*typing.tables.enumeration(typing.schema, *ty).places.get(text.enumeration()?)?)
            }
            (Sort::Number, _) => Stored::number(text.number()?, start..text.at),
            (Sort::Whole, _) => {
                let number = text.number()?;
                (parse_real(&typing.exchange.text()[start..text.at]).fract() == 0.0)
                    .then_some(Stored::number(number, start..text.at))?
            }
            (Sort::Binary(size), b'"') => {
                text.binary().filter(|&bits| size.admits(bits)).map(|_| Stored::Binary(start))?
            }
            (Sort::Select { select, .. }, _) if depth + 1 < MAX_NESTING => {
                return self.typed(text, *select, depth + 1);
            }
            _ => return None,
        };
        self.push(stored);
        Some(text.at)
    }

    fn typed(&mut self, mut text: Quick<'_>, select: TypeId, depth: usize) -> Option<usize> {
        let Typing { tables, schema, .. } = *self.typing;
        let ty = *tables.select(schema, select).keywords.get(text.keyword()?)?;
        let mark = self.block.mark();
        text.eat(b'(')?;
        text.at = self.any(text, tables.form(schema, ty), depth)?;
        if RECORD {
            self.block.close_typed(mark, ty);
        }
        text.eat(b')').map(|()| text.at)
    }
}

/// Takes one or more members and the closing parenthesis. Returns how many.
#[inline(always)]
fn members(text: &mut Quick<'_>, mut member: impl FnMut(&mut Quick<'_>) -> Option<()>) -> Option<usize> {
    let mut count = 0;
    loop {
        member(text)?;
        count += 1;
        if !text.more()? {
            return Some(count);
        }
    }
}

#[inline(always)]
fn are_distinct(members: &mut [u32]) -> bool {
    // Sorting a few members costs more in mispredicted branches than comparing all pairs.
    if members.len() <= 8 {
        let repeats = |(at, member): (usize, &u32)| {
            members[..at].iter().fold(false, |any, other| any | (other == member))
        };
        return !members.iter().enumerate().fold(false, |any, member| any | repeats(member));
    }
    members.sort_unstable();
    members.is_sorted_by(|a, b| a < b)
}
