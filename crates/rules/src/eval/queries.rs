//! QUERY (12.6.7), and the indexes that spare it most of a large source.

use foldhash::HashMap;
use stepcheck_express::AggregateKind;

use super::value::{FEW, Order};
use super::{Abort, Eval, Evaluator, Value};
use crate::ir::{Join, JoinMode, Logical, Lookup, Node, Query};

/// The instances of a source by the hash of a join's key.
#[derive(Default)]
pub(crate) struct JoinIndex {
    by_hash: HashMap<u64, Vec<u32>>,
    /// Those whose key could not be evaluated.
    always: Vec<u32>,
}

impl<'w> Evaluator<'w> {
    #[inline(never)]
    pub fn count(&mut self, query: &'w Query, args: &'w [Node], limit: usize) -> Eval<Value<'w>> {
        let source = self.eval(&args[0])?;
        let Some(size) = source.size() else { return Ok(Value::Unset) };
        let mut count = 0;
        if size > 0 {
            self.select::<false>(query, &source, &args[1], |_| {
                count += 1;
                count < limit
            })?;
        }
        Ok(Value::integer(count))
    }

    pub fn query(&mut self, query: &'w Query, args: &'w [Node]) -> Eval<Value<'w>> {
        let source = self.eval(&args[0])?;
        let kind = match source.kind() {
            None => return Ok(Value::Unset),
            // The standard keeps an array's size, but every rule that counts the result means a list.
            Some(AggregateKind::Array) => AggregateKind::List,
            Some(kind) => kind,
        };
        let mut members = Vec::new();
        self.select::<false>(query, &source, &args[1], |member| {
            members.push(member.clone());
            true
        })?;
        Ok(if source.size() == Some(members.len()) && source.kind() == Some(kind) {
            source
        } else {
            Value::aggregate(kind, members)
        })
    }

    /// What the query cached in an earlier run no longer holds.
    #[inline(always)]
    pub fn forget_cached(&mut self, query: &Query) {
        query.cached.iter().for_each(|&slot| self.set(slot, Value::Vacant));
    }

    /// Hands each member that meets the condition to `found`, until that returns false.
    /// With `KNOWN_ONLY` it passes over the members of which that is not known.
    #[inline(always)]
    pub fn select<const KNOWN_ONLY: bool>(
        &mut self,
        query: &'w Query,
        source: &Value<'w>,
        condition: &'w Node,
        mut found: impl FnMut(&Value<'w>) -> bool,
    ) -> Eval<()> {
        self.forget_cached(query);
        let candidates = match (&query.lookup, source) {
            (Some(lookup), Value::Rows(rows, Order::File)) if rows.len() > FEW / 4 => {
                match self.candidates(query, lookup, rows) {
                    Err(Abort::Skip) if KNOWN_ONLY => return Ok(()),
                    candidates => candidates?,
                }
            }
            _ => None,
        };
        for place in 0..candidates.as_ref().map_or(source.size().unwrap_or(0), |rows| rows.len()) {
            self.charge(1)?;
            let member = match &candidates {
                Some(rows) => Value::Instance(rows[place]),
                None if KNOWN_ONLY => self.member(source, place).unwrap_or_default(),
                None => self.member(source, place)?,
            };
            if member.is_unset() {
                continue;
            }
            self.set(query.variable, member);
            let truth = match self.test(condition) {
                Err(Abort::Skip) if KNOWN_ONLY => continue,
                truth => truth?,
            };
            if truth == Logical::True && !found(&self.stack[self.base + query.variable as usize]) {
                break;
            }
        }
        Ok(())
    }

    /// Some of `source`, in its order, among which are all that can meet the condition.
    #[inline(never)]
    fn candidates(
        &mut self,
        query: &'w Query,
        lookup: &'w Lookup,
        source: &'w [u32],
    ) -> Eval<Option<Candidates>> {
        let mut rows = match lookup {
            Lookup::Contexts(function, item) => {
                let item = self.eval(item)?;
                let Some(mut contexts) = self.contexts_for(*function, &item)? else { return Ok(None) };
                contexts.retain(|context| source.binary_search(context).is_ok());
                contexts
            }
            Lookup::Index(join) => {
                // If the probe cannot be evaluated, a cheaper operand may still decide the condition.
                let probe = self
                    .eval(&join.probe)
                    .and_then(|probe| self.hashes(&probe, join.mode == JoinMode::KeyInProbe, join));
                let hashes = match probe {
                    Err(Abort::Skip) => return Ok(None),
                    hashes => hashes?,
                };
                let index = self.join_index(query, join, source);
                hashes
                    .iter()
                    .filter_map(|hash| index.by_hash.get(hash))
                    .flatten()
                    .chain(&index.always)
                    .copied()
                    .collect()
            }
        };
        self.charge(rows.len())?;
        rows.sort_unstable();
        rows.dedup();
        Ok(Some(rows))
    }

    /// The hash of a value, or those of its members.
    fn hashes(&mut self, value: &Value<'w>, of_members: bool, join: &Join) -> Eval<Vec<u64>> {
        let values = if of_members { self.members(value)? } else { vec![value.clone()] };
        values
            .iter()
            .filter(|value| !value.is_unset())
            .map(|value| self.hash(value, join.mode == JoinMode::Equal))
            .collect()
    }

    fn join_index(&mut self, query: &'w Query, join: &'w Join, source: &'w [u32]) -> &'w JoinIndex {
        let (evaluation, id) = (self.evaluation, (join.id, source.as_ptr().addr(), source.len()));
        let (frame, selections) = (self.stack.len() - self.base, self.selections);
        self.joins.entry(id).or_insert_with(|| {
            let cell =
                evaluation.joins.get(&id).unwrap_or_else(|| evaluation.joins.insert(id, Box::default()));
            // On an evaluator of its own, so that no budget depends on which thread comes first.
            let mut evaluator = Evaluator::new(evaluation);
            evaluator.selections = selections;
            evaluator.reserve(frame);
            cell.get().unwrap_or_else(|| {
                let index = evaluator.build_index(query, join, source);
                cell.get_or_init(|| index)
            })
        })
    }

    fn build_index(&mut self, query: &'w Query, join: &'w Join, source: &[u32]) -> JoinIndex {
        let mut index = JoinIndex::default();
        for &row in source {
            self.set(query.variable, Value::Instance(row));
            let hashes = self.attempt(join, |evaluator| {
                let key = evaluator.eval(&join.key)?;
                evaluator.hashes(&key, join.mode == JoinMode::ProbeInKey, join)
            });
            match hashes {
                Ok(hashes) => {
                    hashes.into_iter().for_each(|hash| index.by_hash.entry(hash).or_default().push(row))
                }
                Err(_) => index.always.push(row),
            }
        }
        index
    }
}

pub(super) type Candidates = smallvec::SmallVec<[u32; 4]>;
