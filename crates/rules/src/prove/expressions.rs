//! The values that an expression may have.

use std::cmp::Ordering::{Equal, Greater, Less};

use stepcheck_express::EntityId;
use stepcheck_model::internal::{AttributeRef, AttributeSource, Plan};

use super::possible::{Interval, Kinds, Possible, Sort, Truths};
use super::{Frame, Prover, slots};
use crate::eval::Value;
use crate::ir::{Arithmetic, Builtin, Comparison, Logical, Node, Op, Slot, TypeName};

impl<'w> Prover<'w> {
    pub(super) fn value(&mut self, node: &Node, frame: &mut Frame) -> Option<Possible> {
        self.deeper(|prover| prover.operation(node, frame))
    }

    fn operation(&mut self, node: &Node, frame: &mut Frame) -> Option<Possible> {
        Some(match (&node.op, &*node.args) {
            (Op::Local(slot) | Op::Take(slot), _) => frame[*slot as usize],
            (Op::Unset, _) => Possible::UNSET,
            (&Op::Logical(truth), _) => Truths::from(truth).into(),
            (&Op::Integer(value), _) => Sort::Integer(Interval::of(value)).into(),
            (Op::Real(_) | Op::Text(_) | Op::Item(..), _) => Sort::Simple.into(),
            (Op::Aggregate, []) => Sort::Aggregate(Interval::of(0), Some(Kinds::default())).into(),
            (Op::And, operands) => self.connective(operands, Logical::False, Logical::min, frame)?.into(),
            (Op::Or, operands) => self.connective(operands, Logical::True, Logical::max, frame)?.into(),
            (Op::Query(query), [source, condition]) => {
                self.query(query.variable, source, condition, frame)?
            }
            (Op::Count(query, _), [source, condition]) => {
                size_of(self.query(query.variable, source, condition, frame)?)?
            }
            (&Op::Call(callee), arguments) => {
                let function = self.evaluator.program.function(self.evaluator.schema, callee)?;
                let arguments =
                    arguments.iter().map(|node| self.value(node, frame)).collect::<Option<_>>()?;
                self.call(function, arguments)?
            }
            (op, [operand]) => {
                let operand = self.value(operand, frame)?;
                self.unary(op, operand)?
            }
            (op, [left, right]) => binary(op, self.value(left, frame)?, self.value(right, frame)?)?,
            _ => return None,
        })
    }

    fn unary(&mut self, op: &Op, operand: Possible) -> Option<Possible> {
        self.steps += operand.kinds().map_or(0, Kinds::count);
        Some(match op {
            Op::Cached(_) | Op::Once(_) => operand,
            Op::Attribute(key) => self.attribute(operand, key)?,
            &Op::Group(entity) => self.group(operand, entity)?,
            Op::IsA(name) => {
                let count = self.count_types(operand, std::slice::from_ref(name))?;
                compare(Comparison::Greater, count.sort, Sort::Integer(Interval::of(0)))?.into()
            }
            Op::CountTypes(names) => self.count_types(operand, names)?,
            Op::Not => operand.truths().iter().map(|truth| !truth).collect::<Truths>().into(),
            Op::Builtin(Builtin::SizeOf | Builtin::HiIndex) => size_of(operand)?,
            Op::Builtin(Builtin::Exists) => {
                let cases =
                    [(operand.may_be_unset, Logical::False), (operand.sort != Sort::Nothing, Logical::True)];
                truths_of(cases).into()
            }
            _ => return None,
        })
    }

    /// AND or OR. What follows an operand that is always `decisive` is never evaluated.
    fn connective(
        &mut self,
        operands: &[Node],
        decisive: Logical,
        combine: fn(Logical, Logical) -> Logical,
        frame: &mut Frame,
    ) -> Option<Truths> {
        let mut truths = Truths::from(!decisive);
        for operand in operands {
            let more = self.value(operand, frame)?.truths();
            truths = truths.iter().flat_map(|a| more.iter().map(move |b| combine(a, b))).collect();
            if truths == decisive.into() {
                break;
            }
        }
        Some(truths)
    }

    fn query(
        &mut self,
        variable: Slot,
        source: &Node,
        condition: &Node,
        frame: &mut Frame,
    ) -> Option<Possible> {
        let source = self.value(source, frame)?;
        let Sort::Aggregate(size, members) = source.sort else {
            return (source.sort == Sort::Nothing).then_some(source);
        };
        let (mut selected, mut selected_size) = (Kinds::default(), Interval { most: 0, ..size });
        for kind in members?.iter() {
            frame[variable as usize] = Possible::instance(Kinds::of(kind)?);
            let truths = self.value(condition, frame)?.truths();
            if truths.has(Logical::True) {
                selected.insert(kind)?;
                selected_size.most = size.most;
            }
            if truths != Logical::True.into() {
                selected_size.least = 0;
            }
        }
        Some(Possible { sort: Sort::Aggregate(selected_size, Some(selected)), ..source })
    }

    fn plan(&self, kind: u32) -> Option<&'w Plan> {
        self.evaluator.population.typing.plans[kind as usize]
    }

    fn attribute(&mut self, base: Possible, key: &AttributeRef) -> Option<Possible> {
        let (population, schema) = (self.evaluator.population, self.evaluator.schema);
        base.kinds()?.iter().try_fold(Possible::NONE.or_unset(base.may_be_unset), |all, kind| {
            let plan = self.plan(kind)?;
            all.or(match plan.source(schema, key) {
                None => Possible::UNSET,
                Some(AttributeSource::Slot(slot)) => {
                    let find = || slots::values(population, kind, slot, &plan.slots[slot as usize].form);
                    (*self.slots.entry((kind, slot)).or_insert_with(find))?
                }
                Some(AttributeSource::Derived(id)) => match self.derived.get(&(kind, id)) {
                    Some(&known) => known?,
                    None => {
                        // One that leads to itself finds this.
                        self.derived.insert((kind, id), None);
                        let this = Possible::instance(Kinds::of(kind)?);
                        let value = self.call(self.evaluator.program.derived(schema, id), vec![this]);
                        self.derived.insert((kind, id), value);
                        value?
                    }
                },
                Some(AttributeSource::BoundedSlot(_) | AttributeSource::Inverse(_)) => return None,
            })
        })
    }

    fn group(&self, base: Possible, entity: EntityId) -> Option<Possible> {
        base.kinds()?.iter().try_fold(Possible::NONE.or_unset(base.may_be_unset), |all, kind| {
            let is_one = self.plan(kind)?.layout.is_a(entity);
            all.or(if is_one { Possible::instance(Kinds::of(kind)?) } else { Possible::UNSET })
        })
    }

    fn count_types(&self, value: Possible, names: &[TypeName]) -> Option<Possible> {
        let mut values =
            value.kinds()?.iter().map(Value::Probe).chain(value.may_be_unset.then_some(Value::Unset));
        values.try_fold(Possible::NONE, |all, value| {
            all.or(Sort::Integer(Interval::of(self.evaluator.count_types(&value, names).ok()?)).into())
        })
    }
}

fn binary(op: &Op, left: Possible, right: Possible) -> Option<Possible> {
    let may_be_unset = left.may_be_unset || right.may_be_unset;
    let sort = match (op, left.sort, right.sort) {
        (&Op::Compare(comparison), left, right) => {
            let truths = Possible::from(compare(comparison, left, right)?).or_unset(may_be_unset).truths();
            return Some(truths.into());
        }
        (Op::Index | Op::Arithmetic(Arithmetic::Add), Sort::Nothing, _) => Sort::Nothing,
        (Op::Index, Sort::Aggregate(size, members), index) => {
            let is_inside =
                matches!(index, Sort::Integer(index) if 1 <= index.least && index.most <= size.least);
            return Some(Possible::instance(members?).or_unset(may_be_unset || !is_inside));
        }
        (Op::Arithmetic(Arithmetic::Add), Sort::Aggregate(size, members), _) => {
            Sort::Aggregate(Interval { most: i64::MAX, ..size }, Some(members?.or(right.kinds()?)))
        }
        _ => return None,
    };
    Some(Possible { sort, may_be_unset })
}

/// Of two values that are not `?`.
fn compare(comparison: Comparison, left: Sort, right: Sort) -> Option<Truths> {
    Some(match (left, right) {
        (Sort::Nothing, _) | (_, Sort::Nothing) => Truths::default(),
        (Sort::Integer(a), Sort::Integer(b)) => {
            let orders = [
                (a.least < b.most, Less),
                (a.least <= b.most && b.least <= a.most, Equal),
                (a.most > b.least, Greater),
            ];
            truths_of(orders.map(|(is_possible, order)| (is_possible, comparison.holds(order).into())))
        }
        (Sort::Logical(a), Sort::Logical(b)) => {
            a.iter().flat_map(|a| b.iter().map(move |b| comparison.holds(a.cmp(&b)).into())).collect()
        }
        (Sort::Integer(_) | Sort::Simple, Sort::Integer(_) | Sort::Simple) => Truths::ANY,
        _ => return None,
    })
}

fn size_of(aggregate: Possible) -> Option<Possible> {
    match aggregate.sort {
        Sort::Nothing => Some(aggregate),
        Sort::Aggregate(size, _) => Some(Possible { sort: Sort::Integer(size), ..aggregate }),
        _ => None,
    }
}

fn truths_of<const N: usize>(cases: [(bool, Logical); N]) -> Truths {
    cases.into_iter().filter_map(|(is_possible, truth)| is_possible.then_some(truth)).collect()
}
