//! The dispatch over expression nodes.

use std::rc::Rc;

use stepcheck_express::AggregateKind;
use stepcheck_model::internal::{AttributeRef, AttributeSource, Role};

use super::value::{Order, Ty};
use super::{Abort, Eval, Evaluator, Value};
use crate::ir::{Arithmetic, Builtin, Comparison, Logical, Node, OTHER_VARIABLES, Op, Slot, TypeName};

impl<'w> Evaluator<'w> {
    /// The value of a node. The commonest leaves are handled without a call.
    #[inline(always)]
    pub fn eval(&mut self, node: &'w Node) -> Eval<Value<'w>> {
        match node.op {
            Op::Local(slot) => match &self.stack[self.base + slot as usize] {
                Value::Instance(row) => Ok(Value::Instance(*row)),
                Value::Integer(value, ty) => Ok(Value::Integer(*value, *ty)),
                Value::Probe(_) => Err(Abort::Specific),
                value => Ok(value.clone()),
            },
            Op::Integer(value) => Ok(Value::Integer(value, Ty::NONE)),
            Op::Attribute(ref key) => self.attribute_of(&node.args[0], key),
            _ => self.compute(node),
        }
    }

    /// Like `eval`, but it lets a probe through: for what treats all instances of a kind alike.
    #[inline(always)]
    pub fn subject(&mut self, node: &'w Node) -> Eval<Value<'w>> {
        match node.op {
            Op::Local(slot) => match &self.stack[self.base + slot as usize] {
                Value::Instance(row) => Ok(Value::Instance(*row)),
                value => Ok(value.clone()),
            },
            _ => self.eval(node),
        }
    }

    /// Only dispatches, so that it saves no register; each operation pays for its own.
    fn compute(&mut self, node: &'w Node) -> Eval<Value<'w>> {
        let args = &*node.args;
        match &node.op {
            Op::Index => self.element(args),
            Op::UsedIn(role) => self.users_of(&args[0], *role),
            Op::Real(value) => Ok(Value::Real(*value, Ty::NONE)),
            Op::Text(text) => Ok(Value::Str(text.as_bytes(), Ty::NONE)),
            Op::Logical(value) => Ok((*value).into()),
            Op::Item(item, ty) => Ok(Value::Item(*item, Ty::new(*ty))),
            Op::Builtin(Builtin::SizeOf) => self.size_of(&args[0]),
            Op::Builtin(builtin) => self.builtin(*builtin, args),
            Op::Count(query, limit) => self.count(query, args, *limit),
            Op::Call(callee) => self.call(*callee, args),
            Op::Arithmetic(operator) => self.calculate(*operator, args),
            Op::Cached(slot) => self.cached(*slot, &args[0]),
            _ => self.compute_rare(node),
        }
    }

    /// The variable that a node is, without a copy.
    #[inline(always)]
    pub fn variable(&self, node: &Node) -> Option<&Value<'w>> {
        if let Op::Local(slot) = node.op { self.stack.get(self.base + slot as usize) } else { None }
    }

    #[inline(never)]
    fn attribute_of(&mut self, base: &'w Node, key: &AttributeRef) -> Eval<Value<'w>> {
        let row = match self.variable(base) {
            Some(&Value::Instance(row)) => row,
            _ => match self.eval(base)? {
                Value::Instance(row) => row,
                other => return self.attribute(&other, key),
            },
        };
        let plan = self.population.plan(row).ok_or(Abort::Skip)?;
        match plan.source(self.schema, key) {
            Some(AttributeSource::Slot(index)) => {
                self.stored(self.population.cell_of(row, index as usize), &plan.slots[index as usize].form)
            }
            source => self.read(&Value::Instance(row), plan, source),
        }
    }

    #[inline(never)]
    fn element(&mut self, args: &'w [Node]) -> Eval<Value<'w>> {
        if let (Op::Local(slot), 0) = (&args[0].op, args[1].free & OTHER_VARIABLES) {
            let index = self.eval(&args[1])?;
            if let Some(member) = self.member_at(self.get(*slot), index.as_integer()) {
                return member;
            }
            let base = self.eval(&args[0])?;
            return self.index(&base, &index);
        }
        let (base, index) = (self.eval(&args[0])?, self.eval(&args[1])?);
        self.index(&base, &index)
    }

    #[inline(never)]
    fn users_of(&mut self, subject: &'w Node, role: Role) -> Eval<Value<'w>> {
        let subject = self.subject(subject)?;
        self.used_in(&subject, role)
    }

    #[inline(never)]
    fn size_of(&mut self, aggregate: &'w Node) -> Eval<Value<'w>> {
        Ok(self.eval(aggregate)?.size().map_or(Value::Unset, Value::integer))
    }

    #[inline(never)]
    fn calculate(&mut self, operator: Arithmetic, args: &'w [Node]) -> Eval<Value<'w>> {
        let (left, right) = (self.eval(&args[0])?, self.eval(&args[1])?);
        self.arithmetic(operator, left, right)
    }

    #[inline(never)]
    fn cached(&mut self, slot: Slot, operand: &'w Node) -> Eval<Value<'w>> {
        if let Value::Vacant = self.stack[self.base + slot as usize] {
            let value = self.eval(operand)?;
            self.set(slot, value);
        }
        Ok(self.stack[self.base + slot as usize].clone())
    }

    #[inline(never)]
    fn compute_rare(&mut self, node: &'w Node) -> Eval<Value<'w>> {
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
            Op::Extent(entity) => Value::Rows(self.extent(*entity).ok_or(Abort::Skip)?, Order::File),
            Op::Selection(index) => match &self.selections[*index] {
                super::Selected { failure: Some((_, reason)), .. } => return self.broken(reason),
                selected if selected.partial => return Err(Abort::Skip),
                selected => Value::Rows(&selected.rows, Order::File),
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
                Value::integer(self.count_types(&value, names)?)
            }
            Op::PartialTypes(entity) => match self.eval(&args[0])? {
                Value::Unset => Value::aggregate(AggregateKind::Set, Vec::new()),
                _ => Value::Types(self.plan_with(None, *entity).type_names(self.schema)),
            },
            Op::Construct(entity) => self.construct(*entity, args)?,
            Op::Once(id) => match self.once.get(id) {
                Some(value) => value.clone(),
                None => {
                    let value = self.eval(&args[0])?;
                    self.once.insert(*id, value.clone());
                    value
                }
            },
            Op::Broken(reason) => return self.broken(format!("the rule is broken: {reason}")),
            _ => self.test(node)?.into(),
        })
    }

    /// The truth of a node. What is no logical value is UNKNOWN.
    pub fn test(&mut self, node: &'w Node) -> Eval<Logical> {
        match &node.op {
            Op::Compare(comparison) => self.comparison(*comparison, node),
            Op::And => self.fold(&node.args, Logical::False),
            Op::Or => self.fold(&node.args, Logical::True),
            Op::Not => self.negation(&node.args[0]),
            Op::IsA(name) => self.type_test(&node.args[0], *name),
            Op::Xor | Op::Same | Op::In | Op::Like | Op::Interval(..) | Op::HasType => self.test_rare(node),
            _ => self.truth(node),
        }
    }

    #[inline(never)]
    fn comparison(&mut self, comparison: Comparison, node: &'w Node) -> Eval<Logical> {
        let [left, right] = &*node.args else { return Ok(Logical::Unknown) };
        let left = match self.eval(left) {
            Ok(left) => left,
            Err(Abort::Skip) => return self.compare_known(comparison, left, right),
            Err(abort) => return self.assume_other_text(node, abort),
        };
        match (&left, &right.op) {
            (Value::Integer(left, _), Op::Integer(right)) => {
                return Ok(comparison.holds(left.cmp(right)).into());
            }
            (Value::Str(left, _), Op::Text(right)) if comparison == Comparison::Equal => {
                return Ok((*left == right.as_bytes()).into());
            }
            _ => {}
        }
        let other = match self.eval(right) {
            Err(Abort::Skip) => return self.compare_known(comparison.mirrored(), right, &node.args[0]),
            other => other?,
        };
        match (left, other) {
            (Value::Integer(left, _), Value::Integer(right, _)) => {
                Ok(comparison.holds(left.cmp(&right)).into())
            }
            (left, right) => self.compare(comparison, &left, &right),
        }
    }

    #[inline(never)]
    fn negation(&mut self, operand: &'w Node) -> Eval<Logical> {
        Ok(!self.test(operand)?)
    }

    #[inline(never)]
    fn type_test(&mut self, operand: &'w Node, name: TypeName) -> Eval<Logical> {
        let value = self.subject(operand)?;
        self.is_a(&value, name).map(Logical::from)
    }

    #[inline(never)]
    fn truth(&mut self, node: &'w Node) -> Eval<Logical> {
        Ok(self.eval(node)?.truth())
    }

    /// AND or OR: the first operand that is `decisive` ends it, even after one that was skipped.
    #[inline(never)]
    fn fold(&mut self, operands: &'w [Node], decisive: Logical) -> Eval<Logical> {
        let mut result = Ok(!decisive);
        for operand in operands {
            match self.test(operand) {
                Ok(value) if value == decisive => return Ok(decisive),
                Ok(Logical::Unknown) => result = result.and(Ok(Logical::Unknown)),
                Ok(_) => {}
                Err(Abort::Skip) => result = Err(Abort::Skip),
                Err(abort) => return Err(abort),
            }
        }
        result
    }

    #[inline(never)]
    fn test_rare(&mut self, node: &'w Node) -> Eval<Logical> {
        let left = match self.eval(&node.args[0]) {
            Ok(left) => left,
            Err(abort) => return self.assume_other_text(node, abort),
        };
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
