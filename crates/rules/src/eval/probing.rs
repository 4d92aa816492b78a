//! What a probe takes for granted, so that its answer holds for most instances of its keywords.

use stepcheck_model::internal::{AttributeSource, Population, Role, Stored};

use super::{Abort, Eval, Evaluator, Value};
use crate::ir::{Comparison, Logical, Node, Op};

const STEPS_OF_A_PROBE: i64 = 100_000;

/// An instance for which one of these does not hold is an exception, and is evaluated itself.
#[derive(Clone, Default)]
pub(crate) struct Premises {
    /// Nothing uses it through these attributes.
    unused: Vec<u32>,
    /// Each of these slots holds a string that is none of those listed, which are sorted by their lengths.
    other_texts: Vec<(usize, Vec<Box<[u8]>>)>,
}

impl Premises {
    fn exclude(&mut self, slot: usize, texts: &[Box<[u8]>]) {
        let place = self.other_texts.iter().position(|(known, _)| *known == slot).unwrap_or_else(|| {
            self.other_texts.push((slot, Vec::new()));
            self.other_texts.len() - 1
        });
        let known = &mut self.other_texts[place].1;
        extend_set(known, texts);
        known.sort_by_key(|text| text.len());
    }

    pub fn add(&mut self, more: &Premises) {
        extend_set(&mut self.unused, &more.unused);
        more.other_texts.iter().for_each(|(slot, texts)| self.exclude(*slot, texts));
    }

    /// Forgets those that hold for the whole file.
    pub fn narrow(&mut self, population: &Population<'_>) {
        self.unused.retain(|&attribute| population.has_attribute(attribute));
    }

    #[inline(always)]
    pub fn hold_for(&self, population: &Population<'_>, row: u32) -> bool {
        // Uses are sorted by attribute.
        let used = || match population.uses_of(row) {
            [] => false,
            uses @ [first, .., last] if first.attribute != last.attribute => self
                .unused
                .iter()
                .any(|attribute| uses.binary_search_by_key(attribute, |one| one.attribute).is_ok()),
            [first, ..] => self.unused.contains(&first.attribute),
        };
        let has_other_text =
            |(slot, texts): &(usize, Vec<Box<[u8]>>)| match population.cell(population.cell_of(row, *slot)) {
                Stored::Plain(span) => {
                    let mut short = texts.iter().take_while(|text| text.len() <= span.len());
                    short.all(|text| **text != population.text[span.clone()])
                }
                _ => false,
            };
        (self.unused.is_empty() || !used()) && self.other_texts.iter().all(has_other_text)
    }
}

fn extend_set<T: PartialEq + Clone>(set: &mut Vec<T>, more: &[T]) {
    for item in more {
        if !set.contains(item) {
            set.push(item.clone());
        }
    }
}

impl<'w> Evaluator<'w> {
    /// The value of a condition whose variable is a probe, if that is the same in any file.
    pub fn probe(&mut self, condition: &'w Node) -> Option<(Logical, Premises)> {
        let frame = self.stack.len();
        self.steps = STEPS_OF_A_PROBE;
        let truth = self.test(condition);
        self.stack.truncate(frame);
        if self.extents_read().next().is_some() {
            // What it has remembered may rest on the file too.
            *self = Evaluator::new(self.evaluation);
            return None;
        }
        truth.ok().zip(Some(std::mem::take(&mut self.premises)))
    }

    #[cold]
    pub(super) fn assume_unused(&mut self, role: Role) -> Eval<()> {
        match role {
            Role::Of(_, attribute) => self.premises.unused.push(attribute.index() as u32),
            Role::Never => {}
            Role::Any => return Err(Abort::Specific),
        }
        Ok(())
    }

    /// The value of `probe.name = 'text'`, `<>` or `IN ['a', 'b']`, whose left side ended in `abort`.
    #[cold]
    pub(super) fn assume_other_text(&mut self, node: &'w Node, abort: Abort) -> Eval<Logical> {
        let [Node { op: Op::Attribute(key), args: base, .. }, right] = &*node.args else { return Err(abort) };
        let Some(&Value::Probe(kind)) = self.variable(&base[0]) else { return Err(abort) };
        let plan = self.population.typing.plans[kind as usize];
        let Some(AttributeSource::Slot(slot)) = plan.and_then(|plan| plan.source(self.schema, key)) else {
            return Err(abort);
        };
        let (literals, truth) = match (&node.op, &right.bare().op) {
            (Op::Compare(Comparison::Equal), _) => (std::slice::from_ref(right), Logical::False),
            (Op::Compare(Comparison::NotEqual), _) => (std::slice::from_ref(right), Logical::True),
            (Op::In, Op::Aggregate) => (&*right.bare().args, Logical::False),
            _ => return Err(abort),
        };
        let text = |literal: &'w Node| {
            if let Op::Text(text) = &literal.op { Ok(text.as_bytes().into()) } else { Err(abort) }
        };
        self.premises.exclude(slot as usize, &literals.iter().map(text).collect::<Eval<Vec<_>>>()?);
        Ok(truth)
    }
}
