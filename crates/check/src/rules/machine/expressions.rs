//! The dispatch over expression nodes.

use std::rc::Rc;

use stepcheck_express::AggregateKind;

use super::{Abort, Machine, Outcome};
use crate::rules::code::{Builtin, Comparison, Node, Op};
use crate::rules::value::{Logical, Ty, Value};

impl<'w> Machine<'w> {
    /// The value of a node. The commonest leaves are handled without a call.
    #[inline(always)]
    pub fn eval(&mut self, node: &'w Node) -> Outcome<Value<'w>> {
        match node.op {
            Op::Local(slot) => match &self.stack[self.base + slot as usize] {
                Value::Instance(row) => Ok(Value::Instance(*row)),
                Value::Integer(value, ty) => Ok(Value::Integer(*value, *ty)),
                Value::Probe(_) => Err(Abort::Specific),
                value => Ok(value.clone()),
            },
            Op::Integer(value) => Ok(Value::Integer(value, Ty::NONE)),
            _ => self.compute(node),
        }
    }

    /// Like `eval`, but it lets a probe through: for what treats all instances of a kind alike.
    #[inline(always)]
    pub fn subject(&mut self, node: &'w Node) -> Outcome<Value<'w>> {
        match node.op {
            Op::Local(slot) => match &self.stack[self.base + slot as usize] {
                Value::Instance(row) => Ok(Value::Instance(*row)),
                value => Ok(value.clone()),
            },
            _ => self.compute(node),
        }
    }

    fn compute(&mut self, node: &'w Node) -> Outcome<Value<'w>> {
        let args = &*node.args;
        match &node.op {
            Op::Attribute(key) => {
                let base = self.eval(&args[0])?;
                self.attribute(&base, key)
            }
            Op::Index => {
                let (base, index) = (self.eval(&args[0])?, self.eval(&args[1])?);
                self.index(&base, &index)
            }
            Op::UsedIn(role) => {
                let subject = self.subject(&args[0])?;
                self.used_in(&subject, *role)
            }
            Op::Integer(value) => Ok(Value::Integer(*value, Ty::NONE)),
            Op::Real(value) => Ok(Value::Real(*value, Ty::NONE)),
            Op::Text(text) => Ok(Value::Str(text.as_bytes(), Ty::NONE)),
            Op::Logical(value) => Ok((*value).into()),
            Op::Item(item, ty) => Ok(Value::Item(*item, Ty::new(*ty))),
            Op::Builtin(Builtin::SizeOf) => {
                Ok(self.eval(&args[0])?.size().map_or(Value::Unset, Value::integer))
            }
            Op::Count(query, limit) => self.count(query, args, *limit),
            Op::Call(callee) => self.call(*callee, args),
            Op::Arithmetic(operator) => {
                let (left, right) = (self.eval(&args[0])?, self.eval(&args[1])?);
                self.arithmetic(*operator, left, right)
            }
            _ => self.compute_rare(node),
        }
    }

    #[inline(never)]
    fn compute_rare(&mut self, node: &'w Node) -> Outcome<Value<'w>> {
        let args = &*node.args;
        Ok(match &node.op {
            Op::Unset | Op::Repeat => Value::Unset,
            Op::Binary(bits) => Value::Binary(Rc::from(&**bits), Ty::NONE),
            Op::Take(slot) => match std::mem::take(&mut self.stack[self.base + *slot as usize]) {
                Value::Probe(_) => return Err(Abort::Specific),
                value => value,
            },
            Op::Outer(owner, slot) => {
                match self.frame_of(Some(*owner)).map(|base| &self.stack[base + *slot as usize]) {
                    Some(Value::Probe(_)) => return Err(Abort::Specific),
                    value => value.cloned().unwrap_or_default(),
                }
            }
            Op::Constant(id) => self.constant(*id)?,
            Op::Extent(entity) => Value::Rows(self.extent(*entity).ok_or(Abort::Skip)?, true),
            Op::Selection(index) => match &self.selections[*index] {
                super::Selected { failure: Some((_, reason)), .. } => return self.broken(reason),
                selected if selected.partial => return Err(Abort::Skip),
                selected => Value::Rows(&selected.rows, true),
            },
            Op::Group(entity) => {
                let value = self.eval(&args[0])?;
                if self.plan_of(&value)?.is_some_and(|plan| plan.layout.is_a(*entity)) {
                    value
                } else {
                    Value::Unset
                }
            }
            Op::Slice => {
                let (base, first, last) = (self.eval(&args[0])?, self.eval(&args[1])?, self.eval(&args[2])?);
                self.slice(&base, &first, &last)?
            }
            Op::Negate => match self.eval(&args[0])? {
                Value::Integer(value, _) => value.checked_neg().map_or(Value::Unset, Value::integer),
                value => value.as_real().map_or(Value::Unset, |value| Value::real(-value)),
            },
            Op::Join => {
                let (left, right) = (self.eval(&args[0])?, self.eval(&args[1])?);
                self.join(left, right)?
            }
            Op::Aggregate => self.initialiser(args)?,
            Op::Query(query) => self.query(query, args)?,
            Op::CountTypes(names) => {
                let value = self.subject(&args[0])?;
                Value::integer(
                    names
                        .iter()
                        .try_fold(0, |count, &name| Ok(count + i64::from(self.is_a(&value, name)?)))?,
                )
            }
            Op::PartialTypes(entity) => match self.eval(&args[0])? {
                Value::Unset => Value::aggregate(AggregateKind::Set, Vec::new()),
                _ => {
                    let plan = self.plan_with(None, *entity);
                    self.entity_types(plan)?
                }
            },
            Op::Construct(entity) => self.construct(*entity, args)?,
            Op::Cached(slot) => match &self.stack[self.base + *slot as usize] {
                Value::Vacant => {
                    let value = self.eval(&args[0])?;
                    self.set(*slot, value.clone());
                    value
                }
                value => value.clone(),
            },
            Op::Once(id) => match self.once.get(id) {
                Some(value) => value.clone(),
                None => {
                    let value = self.eval(&args[0])?;
                    self.once.insert(*id, value.clone());
                    value
                }
            },
            Op::Broken(reason) => return self.broken(format!("the rule is broken: {reason}")),
            Op::Builtin(builtin) => self.builtin(*builtin, args)?,
            _ => self.test(node)?.into(),
        })
    }

    /// The truth of a node. What is no logical value is UNKNOWN.
    pub fn test(&mut self, node: &'w Node) -> Outcome<Logical> {
        let args = &*node.args;
        Ok(match &node.op {
            Op::Compare(comparison) => {
                let (left, right) = (self.eval(&args[0])?, self.eval(&args[1])?);
                match (&left, &right) {
                    (Value::Integer(left, _), Value::Integer(right, _)) => {
                        comparison.holds(left.cmp(right)).into()
                    }
                    (Value::Str(left, _), Value::Str(right, _)) if *comparison == Comparison::Equal => {
                        (left == right).into()
                    }
                    _ => self.compare(*comparison, &left, &right)?,
                }
            }
            Op::And => self.fold(args, Logical::False)?,
            Op::Or => self.fold(args, Logical::True)?,
            Op::Not => !self.test(&args[0])?,
            Op::IsA(name) => {
                let value = self.subject(&args[0])?;
                self.is_a(&value, *name)?.into()
            }
            Op::Xor | Op::Same | Op::In | Op::Like | Op::Interval(..) | Op::HasType => {
                self.test_rare(node)?
            }
            _ => self.eval(node)?.truth(),
        })
    }

    /// AND or OR: the first operand that is `decisive` ends it.
    #[inline(always)]
    fn fold(&mut self, operands: &'w [Node], decisive: Logical) -> Outcome<Logical> {
        let mut result = !decisive;
        for operand in operands {
            match self.test(operand)? {
                value if value == decisive => return Ok(decisive),
                Logical::Unknown => result = Logical::Unknown,
                _ => {}
            }
        }
        Ok(result)
    }

    #[inline(never)]
    fn test_rare(&mut self, node: &'w Node) -> Outcome<Logical> {
        let left = self.eval(&node.args[0])?;
        let right =
            if let Op::HasType = node.op { self.subject(&node.args[1])? } else { self.eval(&node.args[1])? };
        Ok(match node.op {
            Op::Same => self.same(&left, &right)?,
            Op::In => self.contains(&right, &left)?,
            Op::HasType => self.has_type(&right, &left)?,
            Op::Like => match (left.as_str(), right.as_str()) {
                (Some(text), Some(pattern)) => {
                    self.charge(text.len().saturating_mul(pattern.len()) / 16)?;
                    super::like::matches(text, pattern).into()
                }
                _ => Logical::Unknown,
            },
            Op::Interval(lower, upper) => match self.eval(&node.args[2])? {
                // Unlike the AND that it resembles, one indeterminate operand makes it UNKNOWN (12.2.4).
                high if high.is_unset() || left.is_unset() => Logical::Unknown,
                high => self.compare(lower, &left, &right)?.min(self.compare(upper, &right, &high)?),
            },
            _ => match (left.truth(), right.truth()) {
                (Logical::Unknown, _) | (_, Logical::Unknown) => Logical::Unknown,
                (left, right) => (left != right).into(),
            },
        })
    }
}
