//! QUERY.

use std::ops::ControlFlow::{self, Break, Continue};

use stepcheck_express::{AggregateKind, AlgorithmId};

use super::attributes::Path;
use super::word::{Word, sort, sound};
use super::{Code, Compiler, Finish, Interpreted, Machine};
use crate::eval::Value;
use crate::eval::value::{FEW, Order};
use crate::ir::{Logical, Lookup, Node, Op, Query};

/// The variable of a query, and its condition.
struct Filter(usize, Code);

struct Selection {
    source: Path,
    /// Those of the queries that make up the source, the innermost first.
    inner: Vec<Filter>,
    own: Filter,
    /// For a large source.
    shortcut: Option<Shortcut>,
}

/// What a [`Lookup`] comes to.
enum Shortcut {
    /// The whole query, since the evaluator has the indexes.
    Join(Interpreted),
    /// With the item that is asked about.
    Contexts(AlgorithmId, Code),
}

impl Compiler<'_> {
    pub(super) fn count(&mut self, node: &Node, query: &Query, limit: usize, finish: impl Finish) -> Code {
        Code::new(self.selection(node, query), move |selection, machine| {
            let mut count = 0;
            let instead = match selection.source(machine) {
                Continue(source) => selection.run(machine, source, limit, |_| count += 1),
                Break(value) => Some(value),
            };
            instead.map_or_else(|| finish.of(count), |value| finish.of_other(machine, sound!(value)))
        })
    }

    pub(super) fn query(&mut self, node: &Node, query: &Query) -> Code {
        Code::new(self.selection(node, query), |selection, machine| {
            let source = match selection.source(machine) {
                Continue(source) => source,
                Break(value) => return value,
            };
            let mut members = Vec::new();
            if let Some(instead) = selection.run(machine, source, usize::MAX, |member| members.push(member)) {
                return instead;
            }
            let kind = match machine.value(source).kind() {
                Some(AggregateKind::Array) | None => AggregateKind::List,
                _ if machine.size(source) == Some(members.len()) => return source,
                Some(kind) => kind,
            };
            let members = members.into_iter().map(|member| machine.value(member)).collect();
            machine.hold(Value::aggregate(kind, members))
        })
    }

    fn selection(&mut self, node: &Node, query: &Query) -> Selection {
        let shortcut = query.lookup.as_ref().map(|lookup| match lookup {
            Lookup::Index(_) => Shortcut::Join(self.interpreted(node)),
            Lookup::Contexts(function, item) => Shortcut::Contexts(*function, self.expression(item)),
        });
        let own = Filter(self.variable(query.variable), self.expression(&node.args[1]));
        let (mut source, mut inner) = (&node.args[0], Vec::new());
        while let Node { op: Op::Query(query), args, free: 1.., .. } = source.bare()
            && query.lookup.is_none()
        {
            inner.insert(0, Filter(self.variable(query.variable), self.expression(&args[1])));
            source = &args[0];
        }
        Selection { source: self.path(source), inner, own, shortcut }
    }
}

impl Filter {
    /// `None` if it has failed.
    #[inline(always)]
    fn selects<'w>(&'w self, machine: &mut Machine<'_, 'w>, member: Word) -> Option<bool> {
        machine.set(self.0, member);
        let truth = self.1.run(machine);
        (!truth.has_failed()).then(|| truth.is(Logical::True))
    }
}

impl Selection {
    /// An aggregate with all members that can be selected, or else the value of the query.
    #[inline(always)]
    fn source<'w>(&'w self, machine: &mut Machine<'_, 'w>) -> ControlFlow<Word, Word> {
        let source = match (self.source.run(machine), &self.shortcut) {
            (source, Some(shortcut))
                if let Some(&Value::Rows(rows, Order::File)) = machine.held(source)
                    && rows.len() > FEW / 4 =>
            {
                match shortcut {
                    Shortcut::Join(whole) => return Break(whole.run(machine)),
                    Shortcut::Contexts(function, item) => contexts_among(machine, *function, item, rows),
                }
            }
            (source, _) => source,
        };
        if source.has_failed() { Break(source) } else { Continue(source) }
    }

    /// Hands up to `limit` members to `found`. Returns the value of the query if that is no aggregate.
    #[inline(always)]
    fn run<'w>(
        &'w self,
        machine: &mut Machine<'_, 'w>,
        source: Word,
        mut limit: usize,
        mut found: impl FnMut(Word),
    ) -> Option<Word> {
        let Some(size) = machine.size(source) else { return Some(Word::UNSET) };
        let mut select = || {
            'members: for place in 0..size {
                machine.evaluator.charge(1).ok()?;
                let member = machine.member(source, place);
                match member.sort() {
                    sort::FAILED => return None,
                    sort::UNSET => continue,
                    _ => {}
                }
                // An inner query sees all members, since a fault in any leaves its value open.
                for filter in &self.inner {
                    if !filter.selects(machine, member)? {
                        continue 'members;
                    }
                }
                if limit > 0 && self.own.selects(machine, member)? {
                    found(member);
                    limit -= 1;
                    if limit == 0 && self.inner.is_empty() {
                        break;
                    }
                }
            }
            Some(())
        };
        select().is_none().then_some(Word::FAILED)
    }
}

#[inline(never)]
fn contexts_among<'w>(
    machine: &mut Machine<'_, 'w>,
    function: AlgorithmId,
    item: &'w Code,
    rows: &'w [u32],
) -> Word {
    let item = sound!(item.run(machine));
    let Ok(Some(mut places)) = machine.evaluator.contexts_for(function, &machine.value(item)) else {
        return Word::FAILED;
    };
    places.sort_unstable();
    places.dedup();
    places.retain(|context| rows.binary_search(context).map(|place| *context = place as u32).is_ok());
    machine.hold(match places[..] {
        [only] => Value::Rows(&rows[only as usize..][..1], Order::File),
        _ => {
            let members = places.iter().map(|&place| Value::Instance(rows[place as usize]));
            Value::aggregate(AggregateKind::Set, members.collect())
        }
    })
}
