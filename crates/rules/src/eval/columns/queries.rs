//! QUERY. The members of the sources of all lanes become the lanes of the condition.

use std::ops::Range;

use stepcheck_express::AggregateKind;

use super::attributes::load_member;
use super::{Column, Columns, FAILED, Frame, Lanes, MOST_LANES, discard, filled, has_failed};
use crate::eval::Value;
use crate::eval::queries::Candidates;
use crate::eval::value::{FEW, Order, Ty};
use crate::ir::{Logical, Lookup, Node, Query};

/// A count that may stop early first tries so many members of each source, and then twice as many each time.
const FIRST_SHARE: usize = 8;

/// Some members of the source at a place in its column.
type Part = (usize, Range<usize>);

impl<'w> Columns<'_, 'w> {
    #[inline(never)]
    pub(super) fn count(
        &mut self,
        query: &'w Query,
        args: &'w [Node],
        limit: usize,
        lanes: &Lanes,
    ) -> Column<'w> {
        let sources = self.sources(query, &args[0], lanes);
        let (mut counts, mut parts) = (vec![Some(0); sources.len()], first_parts(&sources, FIRST_SHARE));
        while !parts.is_empty() {
            let (members, truths) = self.test_members(query, &args[1], &sources, &parts, lanes);
            let (longest, mut start) = (FIRST_SHARE.max(4 * MOST_LANES / parts.len()), 0);
            parts.retain_mut(|(place, part)| {
                let own = start..start + part.len();
                start = own.end;
                let Some(count) = &mut counts[*place] else { return false };
                for at in own {
                    let Some(is_met) = is_met(&members, &truths, at) else {
                        counts[*place] = None;
                        return false;
                    };
                    *count += usize::from(is_met);
                    if *count >= limit {
                        return false;
                    }
                }
                *part =
                    part.end..sources[*place].size().unwrap_or(0).min(part.end + longest.min(2 * part.len()));
                part.start < part.end
            });
            discard(members);
            discard(truths);
        }
        let mut column = sources;
        for (source, count) in column.iter_mut().zip(counts).filter(|(source, _)| !has_failed(source)) {
            match (source.size(), count) {
                (None, _) => source.replace(Value::Unset),
                (_, None) => source.replace(FAILED),
                (_, Some(count)) => source.replace(Value::Integer(count as i64, Ty::NONE)),
            }
        }
        column
    }

    #[inline(never)]
    pub(super) fn query(&mut self, query: &'w Query, args: &'w [Node], lanes: &Lanes) -> Column<'w> {
        let mut column = self.sources(query, &args[0], lanes);
        let parts = first_parts(&column, usize::MAX);
        let (mut members, truths) = self.test_members(query, &args[1], &column, &parts, lanes);
        let mut start = 0;
        for source in column.iter_mut().filter(|source| !has_failed(source)) {
            let own = start..start + source.size().unwrap_or(0);
            start = own.end;
            let met =
                own.clone().try_fold(0, |met, at| Some(met + usize::from(is_met(&members, &truths, at)?)));
            let kind = match (source.kind(), met) {
                (None, _) => {
                    source.replace(Value::Unset);
                    continue;
                }
                (_, None) => {
                    source.replace(FAILED);
                    continue;
                }
                (Some(AggregateKind::Array), _) => AggregateKind::List,
                _ if met == Some(own.len()) => continue,
                (Some(kind), _) => kind,
            };
            let mut selected = Vec::with_capacity(met.unwrap_or(0));
            for at in own {
                if is_met(&members, &truths, at) == Some(true) {
                    selected.push(std::mem::take(&mut members[at]));
                }
            }
            source.replace(Value::aggregate(kind, selected));
        }
        discard(members);
        discard(truths);
        column
    }

    /// For each lane, an aggregate that has all members that can meet the condition.
    fn sources(&mut self, query: &'w Query, source: &'w Node, lanes: &Lanes) -> Column<'w> {
        let mut sources = self.eval(source, lanes);
        let is_large =
            |source: &Value<'_>| matches!(source, Value::Rows(rows, Order::File) if rows.len() > FEW / 4);
        let Some(lookup) = query.lookup.as_ref().filter(|_| sources.iter().any(is_large)) else {
            return sources;
        };
        let items = match lookup {
            Lookup::Contexts(_, item) => self.eval(item, lanes),
            Lookup::Index(_) => filled(FAILED, lanes.len()),
        };
        for (source, item) in sources.iter_mut().zip(items).filter(|(source, _)| is_large(source)) {
            *source = match (lookup, &*source) {
                (Lookup::Contexts(function, _), Value::Rows(rows, _))
                    if let Ok(Some(contexts)) = self.evaluator.contexts_for(*function, &item) =>
                {
                    let mut places: Candidates = contexts
                        .iter()
                        .filter_map(|context| Some(rows.binary_search(context).ok()? as u32))
                        .collect();
                    places.sort_unstable();
                    places.dedup();
                    match places[..] {
                        [only] => Value::Rows(&rows[only as usize..][..1], Order::File),
                        _ => {
                            let members = places.iter().map(|&place| Value::Instance(rows[place as usize]));
                            Value::aggregate(AggregateKind::Set, members.collect())
                        }
                    }
                }
                _ => FAILED,
            };
        }
        sources
    }

    /// The members of all parts, one after another, and the value of the condition for each. Past the
    /// limit of steps there are none.
    fn test_members(
        &mut self,
        query: &'w Query,
        condition: &'w Node,
        sources: &[Value<'w>],
        parts: &[Part],
        lanes: &Lanes,
    ) -> (Column<'w>, Column<'w>) {
        let size = parts.iter().map(|(_, part)| part.len()).sum();
        if size == 0 || self.evaluator.charge(size).is_err() {
            return (Vec::new(), Vec::new());
        }
        let mut frame = Frame::new(self.frame.variables.len(), size);
        let outer_slots = self.frame.slots_read(condition);
        if !outer_slots.is_empty() {
            let owners = parts.iter().flat_map(|(place, part)| part.clone().map(|_| lanes[*place]));
            let owners: Vec<u32> = owners.collect();
            outer_slots.into_iter().for_each(|slot| frame.variables[slot] = self.frame.get(slot, &owners));
        }
        let mut members = filled(Value::Unset, size);
        let mut free = members.iter_mut();
        for (place, part) in parts {
            for (at, member) in part.clone().zip(&mut free) {
                load_member(self.evaluator, &sources[*place], at, member);
            }
        }
        // A failure is no value for a variable.
        let failures: Vec<usize> = (0..size).filter(|&at| has_failed(&members[at])).collect();
        failures.iter().for_each(|&at| members[at] = Value::Unset);
        frame.variables[query.variable as usize] = members;
        let (truths, mut frame) = self.in_frame(frame, |columns, lanes| columns.eval(condition, &lanes));
        let mut members = std::mem::take(&mut frame.variables[query.variable as usize]);
        failures.iter().for_each(|&at| members[at] = FAILED);
        (members, truths)
    }
}

/// Up to `share` members of each source that has any.
fn first_parts(sources: &[Value<'_>], share: usize) -> Vec<Part> {
    let mut parts = Vec::with_capacity(sources.len());
    let sizes = sources.iter().map(|source| source.size().unwrap_or(0).min(share)).enumerate();
    parts.extend(sizes.filter(|&(_, size)| size > 0).map(|(place, size)| (place, 0..size)));
    parts
}

/// Whether the member at `at` is selected; `None` if it has failed.
#[inline(always)]
fn is_met(members: &[Value<'_>], truths: &[Value<'_>], at: usize) -> Option<bool> {
    match (members.get(at)?, truths.get(at)?) {
        (Value::Unset, _) => Some(false),
        (member, truth) if has_failed(member) || has_failed(truth) => None,
        (_, truth) => Some(truth.truth() == Logical::True),
    }
}
