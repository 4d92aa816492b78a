//! The fast walk over an instance that has no finding. `None` means only that it must be diagnosed.

use stepcheck_express::TypeId;
use stepcheck_p21::Target;
use stepcheck_p21::limits::MAX_NESTING;
use stepcheck_p21::quick::{Number, Quick, parse_real};

use crate::form::{AggregateForm, Form, Sort};
use crate::plan::{Plan, SlotPlan};
use crate::tape::{Stored, Tape, Use};
use crate::typing::Typing;

/// With `RECORD`, it also writes the values to `tape`.
pub(super) struct Acceptor<'a, const RECORD: bool> {
    typing: &'a Typing<'a>,
    pub tape: Tape,
    /// The row and the attribute that are being read.
    user: usize,
    attribute: u32,
    /// The members of the set that is being read.
    members: Vec<u32>,
}

impl<'a, const RECORD: bool> Acceptor<'a, RECORD> {
    pub fn new(typing: &'a Typing<'a>, tape: Tape) -> Self {
        Acceptor { typing, tape, user: 0, attribute: 0, members: Vec::new() }
    }

    #[inline(always)]
    pub fn instance(&mut self, row: usize) -> Option<()> {
        let instance = self.typing.exchange.at(row);
        let plan = self.typing.plans[instance.keywords_index()].filter(|plan| plan.draft.is_none())?;
        let mut text = instance.quick()?;
        let mark = self.tape.mark();
        self.user = row;
        if plan.complex {
            text = self.records(text, plan)?;
        } else {
            self.record(&mut text, &plan.slots)?;
        }
        text.end(instance.offset())?;
        if RECORD {
            self.tape.close_instance(mark, instance.keywords_index());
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
                self.attribute = slot.attribute.index() as u32;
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
        let mark = self.tape.mark();
        for (_, form) in &slot.also {
            self.any(text, form, 1)?;
            self.tape.restore(mark);
        }
        Some(())
    }

    #[inline(always)]
    fn push(&mut self, stored: Stored) {
        if RECORD {
            self.tape.push(stored);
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
            Sort::Entity(_) | Sort::Select { .. } if first == b'#' => {
                let target = self.reference(text, form)?;
                self.push(Stored::Instance(target));
            }
            Sort::Real => self.push(number(text, Number::Real)?),
            Sort::Integer => self.push(number(text, Number::Integer)?),
            Sort::Aggregate(aggregate) if first == b'(' && depth + 1 < MAX_NESTING => {
                text.at += 1;
                text.at = match (text.peek(), &aggregate.element.sort) {
                    (b')', _) => self.list(*text, aggregate, depth + 1),
                    (_, Sort::Real) => self.numbers::<true>(*text, aggregate),
                    (_, Sort::Integer) => self.numbers::<false>(*text, aggregate),
                    (b'#', Sort::Entity(_)) => self.references(*text, aggregate),
                    (b'#', _) if aggregate.unique => self.references(*text, aggregate),
                    _ => self.list(*text, aggregate, depth + 1),
                }?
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
    fn reference(&mut self, text: &mut Quick<'_>, form: &Form) -> Option<u32> {
        let typing = self.typing;
        let Target::Instance(target) = typing.exchange.resolve(text.reference()?) else { return None };
        let kind = typing.exchange.at(target).keywords_index();
        if RECORD {
            self.tape.uses.push((target as u32, Use { user: self.user as u32, attribute: self.attribute }));
        }
        typing.admits(form, kind).then_some(target as u32)
    }

    /// Takes the members of a list and its closing parenthesis, as do the next two.
    #[inline(never)]
    fn list(&mut self, mut text: Quick<'_>, form: &AggregateForm, depth: usize) -> Option<usize> {
        let mark = self.tape.mark();
        let member = |text: &mut Quick<'_>, first| self.value(text, first, &form.element, depth);
        let count = if text.eat(b')').is_some() { 0 } else { members(&mut text, member)? };
        if RECORD {
            self.tape.close_list(mark);
        }
        fits_uncompared(form, count).then_some(text.at)
    }

    #[inline(never)]
    fn numbers<const REAL: bool>(&mut self, mut text: Quick<'_>, form: &AggregateForm) -> Option<usize> {
        let (mark, wanted) = (self.tape.mark(), if REAL { Number::Real } else { Number::Integer });
        let count = members(&mut text, |text, _| {
            number(text, wanted).map(|number| {
                if RECORD {
                    self.tape.push_leaf(number)
                }
            })
        })?;
        if RECORD {
            self.tape.close_leaves(mark);
        }
        fits_uncompared(form, count).then_some(text.at)
    }

    #[inline(never)]
    fn references(&mut self, mut text: Quick<'_>, form: &AggregateForm) -> Option<usize> {
        let mark = self.tape.mark();
        self.members.clear();
        let count = members(&mut text, |text, first| {
            let member = (first == b'#').then(|| self.reference(text, &form.element))??;
            if RECORD {
                self.tape.push_leaf(Stored::Instance(member));
            }
            if form.unique {
                self.members.push(member);
            }
            Some(())
        })?;
        if RECORD {
            self.tape.close_leaves(mark);
        }
        (form.size.admits(count) && are_distinct(&mut self.members)).then_some(text.at)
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
        let mark = self.tape.mark();
        text.eat(b'(')?;
        text.at = self.any(text, tables.form(schema, ty), depth)?;
        if RECORD {
            self.tape.close_typed(mark, ty);
        }
        text.eat(b')').map(|()| text.at)
    }
}

#[inline(always)]
fn number(text: &mut Quick<'_>, wanted: Number) -> Option<Stored> {
    let start = text.at;
    text.number().filter(|&number| number == wanted)?;
    Some(Stored::number(wanted, start..text.at))
}

/// Takes one or more members, each given its first byte, and the closing parenthesis. Returns how many.
#[inline(always)]
fn members(text: &mut Quick<'_>, mut member: impl FnMut(&mut Quick<'_>, u8) -> Option<()>) -> Option<usize> {
    let mut count = 0;
    loop {
        let first = text.peek();
        member(text, first)?;
        count += 1;
        if !text.more()? {
            return Some(count);
        }
    }
}

/// Values other than references are compared only once they are decoded.
#[inline(always)]
fn fits_uncompared(form: &AggregateForm, count: usize) -> bool {
    form.size.admits(count) && (!form.unique || count < 2)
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
