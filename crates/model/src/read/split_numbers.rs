//! Numbers that a comma splits in two: `2,5` for 2.5, or `1,234.5`.
//!
//! The grammar takes them for two values, so only the schema shows them: a record or a list then has
//! values to spare. Which commas are meant is a guess, so the rules get none of these numbers.

use std::ops::Range;

use foldhash::HashSet;
use stepcheck_express::EntityId;
use stepcheck_p21::{FaultKind, Parameter, Record, Value};

use super::defect::{Defect, ValuePlace};
use super::values::Diagnosis;
use crate::form::{Form, Sort};
use crate::plan::SlotPlan;
use crate::tape::Stored;
use crate::typing::Typing;

/// The parts of the longest number, such as `1,234,567,890.5`.
const MOST_PARTS: usize = 4;

/// What a comma inside a number may be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Comma {
    Decimal,
    Grouping,
    /// As in `1,234`.
    Either,
}

/// What shows that a number is split.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    /// The record has too many values.
    Values,
    /// The list has too many members.
    Members,
    /// A list of reals has integers, and a zero in front of one or the rest of the file tells why.
    Integers,
}

/// The first split number of a record.
#[derive(Debug, Clone)]
pub struct SplitNumber {
    pub span: Range<usize>,
    pub comma: Comma,
    pub evidence: Evidence,
}

/// The digits of a number before its point, and those after it if it has a point.
fn digits<'p>(value: Parameter<'p>) -> Option<(&'p [u8], Option<&'p [u8]>)> {
    let split = |text: &'p [u8]| text.split_at(text.iter().take_while(|it| it.is_ascii_digit()).count());
    let (whole, rest) = split(value.text().strip_prefix(b"-").unwrap_or(value.text()));
    (!whole.is_empty()).then(|| (whole, rest.strip_prefix(b".").map(|rest| split(rest).0)))
}

/// What the comma between two values is, if they can be one number.
fn comma(first: Parameter<'_>, second: Parameter<'_>) -> Option<Comma> {
    let ((whole, point), (next, fraction)) = (digits(first)?, digits(second)?);
    let touch = first.span().end + 1 == second.span().start && second.text()[0] != b'-';
    let is_group = whole.len() <= 3 && whole != b"0" && next.len() == 3;
    match (point, fraction) {
        _ if !touch || first.text().iter().any(u8::is_ascii_alphabetic) => None,
        // Exporters add a point to a number that has none: `2,5.`
        (None, None | Some([])) => Some(if is_group { Comma::Either } else { Comma::Decimal }),
        (None, _) => is_group.then_some(Comma::Grouping),
        // `1.234,5`
        (Some([_, _, _]), None) => Some(Comma::Decimal),
        _ => None,
    }
}

/// How many of the first `values` can be one number.
fn parts(values: &[Parameter<'_>]) -> usize {
    let mut count = 1;
    for pair in values.windows(2).take(MOST_PARTS - 1) {
        match comma(pair[0], pair[1]) {
            Some(Comma::Either) => count += 1,
            last => return count + usize::from(last.is_some()),
        }
    }
    count
}

fn split_at(pair: &[Parameter<'_>], evidence: Evidence) -> Option<SplitNumber> {
    let comma = comma(pair[0], pair[1])?;
    Some(SplitNumber { span: pair[0].span().start..pair[1].span().end, comma, evidence })
}

fn takes_reals(form: &Form) -> bool {
    matches!(form.sort, Sort::Real | Sort::Number)
}

fn takes_numbers(form: &Form) -> bool {
    takes_reals(form) || matches!(form.sort, Sort::Integer | Sort::Whole)
}

/// Whether a number in `value` is like `2.5`, which no writer of decimal commas has.
fn has_decimal_point(value: Parameter<'_>) -> bool {
    match value.value() {
        Value::List(mut members) => members.any(has_decimal_point),
        Value::Typed(_, inner) => has_decimal_point(inner),
        _ => matches!(digits(value), Some((_, Some(fraction))) if !matches!(fraction.len(), 0 | 3)),
    }
}

/// The first split number in a list of reals, or in a list of such lists.
fn in_list(value: Parameter<'_>, form: &Form, is_habit: &dyn Fn() -> bool) -> Option<SplitNumber> {
    let Sort::Aggregate(list) = &form.sort else { return None };
    let Value::List(mut members) = value.value() else { return None };
    if !takes_reals(&list.element) {
        return members.find_map(|member| in_list(member, &list.element, is_habit));
    }
    let members: Vec<_> = members.collect();
    let pairs = || members.windows(2).filter(|pair| comma(pair[0], pair[1]).is_some());
    if members.len() > list.size.most {
        let starts =
            std::iter::successors(Some(0), |&at| (at < members.len()).then(|| at + parts(&members[at..])));
        let fewest = starts.count() - 1;
        return split_at(pairs().next().filter(|_| fewest <= list.size.most)?, Evidence::Members);
    }
    // An integer is a fault only where a REAL is due.
    let mut pairs =
        pairs().filter(|pair| matches!(list.element.sort, Sort::Real) && !pair[0].text().contains(&b'.'));
    let pair = pairs.find(|pair| matches!(pair[1].text(), [b'0', b'0'..=b'9', ..]) || is_habit())?;
    split_at(pair, Evidence::Integers)
}

/// For each slot, its values, if joining some numbers leaves one for each.
fn assign(values: &[Parameter<'_>], slots: &[SlotPlan]) -> Option<Vec<Range<usize>>> {
    if values.len() <= slots.len() || values.len() > MOST_PARTS * slots.len() {
        return (values.len() == slots.len()).then(|| (0..slots.len()).map(|at| at..at + 1).collect());
    }
    let most = |slot: &SlotPlan, at: usize| match values.get(at).map(|&value| digits(value).is_some()) {
        Some(true) if takes_reals(&slot.form) => parts(&values[at..]),
        Some(is_number) => usize::from(!is_number || takes_numbers(&slot.form)),
        None => 0,
    };
    // Depth first, with the longest number first. No dead end is entered twice.
    let (mut taken, mut dead_ends) = (Vec::<Range<usize>>::new(), HashSet::default());
    loop {
        let at = taken.last().map_or(0, |last| last.end);
        if (taken.len(), at) == (slots.len(), values.len()) {
            return Some(taken);
        }
        let counts = 1..=slots.get(taken.len()).map_or(0, |slot| most(slot, at));
        match counts.rev().find(|count| !dead_ends.contains(&(taken.len() + 1, at + count))) {
            Some(count) => taken.push(at..at + count),
            None => {
                dead_ends.insert((taken.len(), at));
                taken.pop()?;
            }
        }
    }
}

/// The values of a slot, and the first split number among them.
type Share = (Range<usize>, Option<SplitNumber>);

/// The share of each slot, if a record has a split number.
fn find(values: &[Parameter<'_>], slots: &[SlotPlan], is_habit: &dyn Fn() -> bool) -> Option<Vec<Share>> {
    let share = |(own, slot): (Range<usize>, &SlotPlan)| match &values[own.clone()] {
        [only] => (own, in_list(*only, &slot.form, is_habit)),
        several => (own, split_at(several, Evidence::Values)),
    };
    let shares: Vec<Share> = assign(values, slots)?.into_iter().zip(slots).map(share).collect();
    let first = shares.iter().find_map(|(_, split)| split.as_ref())?;
    (first.comma != Comma::Decimal || !values.iter().copied().any(has_decimal_point)).then_some(shares)
}

/// Whether the file shows a decimal comma before it shows a decimal point. Then `(1,5,2)` is in doubt
/// too, though it could be three integers.
fn writes_decimal_commas(typing: &Typing<'_>) -> bool {
    let answer = |row: usize| {
        let (plan, parsed) = (typing.plan(row)?, typing.exchange.at(row).parse());
        parsed.records().zip(&plan.layout.records).find_map(|(record, (_, slots))| {
            let values: Vec<_> = record.parameters().collect();
            if values.iter().copied().any(has_decimal_point) {
                return Some(false);
            }
            find(&values, &plan.slots[slots.clone()], &|| false).map(|_| true)
        })
    };
    // Sought outside the lock: parsing may wait for a thread that waits for it.
    typing.decimal_commas.get().copied().unwrap_or_else(|| {
        let found = typing.rows.iter().cloned().flatten().find_map(answer) == Some(true);
        *typing.decimal_commas.get_or_init(|| found)
    })
}

impl<'a> Diagnosis<'a, '_> {
    /// Reads a record that has split numbers, as one fault. Returns false for any other.
    pub fn split_numbers(&mut self, record: Record<'_>, entity: EntityId, slots: &'a [SlotPlan]) -> bool {
        if !slots.iter().any(|slot| takes_reals(slot.form.innermost())) {
            return false;
        }
        let (typing, row) = (self.typing, self.place.row);
        let values: Vec<_> = record.parameters().collect();
        // A record of a complex instance that repeats the inherited values has another cause.
        if values.len() > slots.len() && values.len() == typing.schema.slots(entity).len() {
            return false;
        }
        let Some(shares) = find(&values, slots, &|| writes_decimal_commas(typing)) else { return false };
        let splits = shares.iter().zip(slots).filter_map(|((_, split), slot)| Some((split.clone()?, slot)));
        if let Some((split, slot)) = splits.min_by_key(|(split, _)| split.evidence != Evidence::Values) {
            let place = ValuePlace { row, declaration: slot.declaration, depth: 0, optional: slot.optional };
            self.forget_fractions(record.span());
            self.defects.push(Defect::SplitNumber { place, split });
        }
        for ((own, split), slot) in shares.iter().zip(slots) {
            let is_in_doubt = values.len() > slots.len() && digits(values[own.start]).is_some();
            if split.is_some() || is_in_doubt {
                self.mention(values[own.start]);
                self.tape.push(Stored::Unknown);
            } else {
                self.slot(values[own.start], slot);
            }
        }
        true
    }

    /// Drops the reader's faults for what follows a decimal comma, such as the `5E-3` of `2,5E-3`.
    fn forget_fractions(&mut self, record: Range<usize>) {
        let (text, own) = (self.typing.exchange.text(), self.place.row);
        let is_fraction = |defect: &mut Defect<'_>| {
            let Defect::Syntax { fault, .. } = defect else { return false };
            fault.kind == FaultKind::MalformedNumber
                && fault.span.as_ref().is_some_and(|span| {
                    record.contains(&span.start)
                        && matches!(text[..=span.start], [.., b'0'..=b'9', b',', b'0'..=b'9'])
                })
        };
        let first = self.defects.iter().rposition(|defect| defect.row() != own).map_or(0, |other| other + 1);
        self.defects.extract_if(first.., is_fraction).for_each(drop);
    }
}
