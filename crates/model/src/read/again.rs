//! Reads a file under one edition, given its values under another.
//!
//! Editions write nearly all entities alike, so only the instances in which they may differ are read from the text.

use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use stepcheck_express::AttributeId;

use super::{Defect, read_into};
use crate::form::{Form, Size, Sort, items};
use crate::groups::Groups;
use crate::plan::{Plan, SlotPlan};
use crate::tape::{Cell, NO_CELLS, Row, Tape, Use};
use crate::typing::Typing;

/// All values of a file, as they were read under one schema.
pub struct Values {
    pub(crate) cells: Vec<Cell>,
    pub(crate) rows: Vec<Row>,
    pub(crate) uses: Groups<Use>,
    pub(crate) diagnosed: Vec<u32>,
}

/// Like [`read_values`](super::read_values), but the tape may also hold cells that no instance has.
/// Both typings are of all instances of one file, and `values` are those under `earlier`.
pub fn read_values_again<'a>(
    typing: &'a Typing<'a>,
    (earlier, values): (&Typing<'_>, &Values),
    found: impl FnMut(Defect<'a>),
) -> Tape {
    let editions = Editions { earlier, typing };
    let is_kept: Vec<bool> = (0..typing.plans.len()).map(|kind| editions.keep(kind).is_some()).collect();
    let mut again = FixedBitSet::with_capacity(values.rows.len());
    again.extend(values.diagnosed.iter().map(|&row| row as usize));
    again.extend(
        values.rows.iter().enumerate().filter(|(_, it)| !is_kept[it.kind as usize]).map(|(row, _)| row),
    );

    let (mut uses, mut attributes) = (Vec::with_capacity(values.uses.len()), HashMap::default());
    let mut has_refused = false;
    for (target, entry) in values.rows.iter().enumerate() {
        for &Use { user, attribute } in values.uses.get(target) {
            if again.contains(user as usize) {
                continue;
            }
            let kinds = [values.rows[user as usize].kind, entry.kind];
            let key = (u64::from(kinds[0]) << 32 | u64::from(kinds[1]), attribute);
            match *attributes.entry(key).or_insert_with(|| editions.attribute(kinds, attribute)) {
                Some(attribute) => uses.push((target as u32, Use { user, attribute })),
                None => {
                    again.insert(user as usize);
                    has_refused = true;
                }
            }
        }
    }
    if has_refused {
        uses.retain(|(_, one)| !again.contains(one.user as usize));
    }

    let mut tape = Tape { rows: values.rows.clone(), uses, ..Tape::default() };
    tape.cells.reserve(values.cells.len() + values.cells.len() / 4);
    tape.cells.extend_from_slice(&values.cells);
    again.ones().for_each(|row| tape.rows[row].first = NO_CELLS);
    read_into(tape, typing, Some(&again), found)
}

struct Editions<'a> {
    earlier: &'a Typing<'a>,
    typing: &'a Typing<'a>,
}

impl<'a> Editions<'a> {
    fn plans(&self, kind: usize) -> Option<(&'a Plan, &'a Plan)> {
        self.earlier.plans[kind].zip(self.typing.plans[kind])
    }

    /// Whether the fast walk takes all instances of a kind that it took before, and writes the same cells.
    /// What they refer to is still to be tested.
    fn keep(&self, kind: usize) -> Option<()> {
        let (old, new) = self.plans(kind)?;
        let slots = |plan: &'a Plan| plan.layout.records.iter().map(|(_, slots)| slots);
        let keeps_slot = |(old, new): (&SlotPlan, &SlotPlan)| match (old.derived, new.derived) {
            (None, None) => {
                (new.optional || !old.optional) && new.also.is_empty() && self.keep_form(&old.form, &new.form)
            }
            (old, new) => old.and(new).is_some(),
        };
        (new.draft.is_none()
            && old.keywords == new.keywords
            && slots(old).eq(slots(new))
            && old.slots.iter().zip(&new.slots).all(keeps_slot))
        .then_some(())
    }

    fn keep_form(&self, old: &Form, new: &Form) -> bool {
        let Typing { schema, tables, .. } = *self.earlier;
        let allows = |old: &Size, new: &Size| new.least <= old.least && old.most <= new.most;
        match (&old.sort, &new.sort) {
            (Sort::Integer, Sort::Integer)
            | (Sort::Real, Sort::Real)
            | (Sort::Number, Sort::Number)
            | (Sort::Boolean, Sort::Boolean)
            | (Sort::Logical, Sort::Logical)
            | (Sort::Entity(_), Sort::Entity(_) | Sort::Select { .. }) => true,
            // The cell of a value with a keyword has the number of its type.
            (&Sort::Select { select, .. }, Sort::Entity(_) | Sort::Select { .. }) => {
                tables.select(schema, select).keywords.is_empty()
            }
            (Sort::String(old), Sort::String(new)) => allows(old, new),
            (&Sort::Enumeration(old), &Sort::Enumeration(new)) => {
                items(schema, old) == items(self.typing.schema, new)
            }
            (Sort::Aggregate(old), Sort::Aggregate(new)) => {
                allows(&old.size, &new.size)
                    && (old.unique || !new.unique)
                    && self.keep_form(&old.element, &new.element)
            }
            _ => false,
        }
    }

    /// The new number of the attribute by which one kind refers to another, if it still may.
    fn attribute(&self, [user, target]: [u32; 2], attribute: u32) -> Option<u32> {
        let (old, new) = self.plans(user as usize)?;
        let slot = &new.slots[old.slot_of(AttributeId::from_index(attribute as usize))?];
        self.typing.admits(slot.form.innermost(), target as usize).then(|| slot.attribute.index() as u32)
    }
}
