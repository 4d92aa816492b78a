//! The dispatch over expression nodes, and the operators.

use stepcheck_express::AggregateKind;
use stepcheck_model::internal::Sort;

use super::word::{Word, sort, sound};
use super::{Code, Compared, Compiler, Finish, Machine};
use crate::eval::arithmetic::{integers, reals};
use crate::eval::value::Ty;
use crate::eval::{Eval, Evaluator, Value};
use crate::ir::{Arithmetic, Builtin, Comparison, Logical, Node, Op};

impl Compiler<'_> {
    pub(super) fn expression(&mut self, node: &Node) -> Code {
        let code = self.deeper(|compiler| compiler.operation(node)).flatten();
        code.unwrap_or_else(|| Code::new(self.interpreted(node), |node, machine| node.run(machine)))
    }

    /// `None` for what only the evaluator has.
    fn operation(&mut self, node: &Node) -> Option<Code> {
        let args = &*node.args;
        Some(match &node.op {
            Op::Local(slot) | Op::Take(slot) => Code::Variable(self.variable(*slot)),
            Op::Unset => Code::Literal(Word::UNSET),
            Op::Logical(value) => Code::Literal((*value).into()),
            Op::Integer(value) => Code::Literal((*value).into()),
            Op::Real(value) => Code::Literal(Word::real(*value, Ty::NONE)),
            Op::Text(text) => {
                Code::new(text.clone(), |text, machine| machine.hold(Value::Str(text.as_bytes(), Ty::NONE)))
            }
            &Op::Item(item, ty) => {
                Code::new((), move |(), machine| machine.hold(Value::Item(item, Ty::new(ty))))
            }
            _ if node.free == 0 => self.invariant(node),
            Op::Cached(_) => self.expression(&args[0]),
            Op::Attribute(_) => Code::new(self.path(node), |path, machine| path.run(machine)),
            Op::IsA(name) => {
                self.count_types(&args[0], &[*name], Compared::new(Comparison::Greater, 0, false))
            }
            Op::CountTypes(names) => self.count_types(&args[0], names, ()),
            Op::Call(callee) => self.call(*callee, args)?,
            Op::Count(query, limit) => self.count(node, query, *limit, ()),
            Op::Query(query) => self.query(node, query),
            Op::And => self.connective(args, Logical::False),
            Op::Or => self.connective(args, Logical::True),
            Op::Not => self.negation(&args[0]),
            Op::Builtin(Builtin::Exists) => {
                self.unary(&args[0], |_, value| (value.sort() != sort::UNSET).into())
            }
            Op::Builtin(Builtin::SizeOf) => self.size_of(&args[0], ()),
            Op::Builtin(Builtin::HiIndex) => {
                self.unary(&args[0], |machine, value| match machine.counted_from_one(value) {
                    Some(size) => i64::from(size).into(),
                    None => machine.value(value).last_index().map_or(Word::UNSET, Word::from),
                })
            }
            &Op::UsedIn(role) => self.unary(&args[0], move |machine, value| {
                let users = machine.evaluator.used_in(&machine.value(value), role);
                machine.outcome(users)
            }),
            Op::Index => self.binary(args, |machine, base, index| machine.element(base, index)),
            Op::Same => {
                self.binary(args, |machine, left, right| match (left.as_instance(), right.as_instance()) {
                    (Some(left), Some(right)) => (left == right).into(),
                    _ => machine.relation(left, right, Evaluator::same),
                })
            }
            Op::In => {
                self.binary(args, |machine, item, all| machine.relation(all, item, Evaluator::contains))
            }
            &Op::Compare(comparison) => self.comparison(args, comparison, false),
            &Op::Arithmetic(operator) => {
                self.binary(args, move |machine, left, right| machine.calculate(operator, left, right))
            }
            _ => return None,
        })
    }

    /// Most are of a type test or a comparison, and need no closure of their own.
    fn negation(&mut self, operand: &Node) -> Code {
        match &operand.op {
            Op::IsA(name) => {
                self.count_types(&operand.args[0], &[*name], Compared::new(Comparison::Greater, 0, true))
            }
            &Op::Compare(comparison) => self.comparison(&operand.args, comparison, true),
            Op::Builtin(Builtin::Exists) => {
                self.unary(&operand.args[0], |_, value| (value == Word::UNSET).into())
            }
            _ => self.unary(operand, |_, value| value.negated_if(true)),
        }
    }

    fn comparison(&mut self, args: &[Node], comparison: Comparison, is_negated: bool) -> Code {
        let (left, Op::Integer(literal)) = (&args[0], &args[1].op) else {
            return self.binary(args, move |machine, left, right| {
                machine.compare(comparison, left, right).negated_if(is_negated)
            });
        };
        let finish = Compared::new(comparison, *literal, is_negated);
        match &left.op {
            Op::Count(query, limit) => self.count(left, query, *limit, finish),
            Op::CountTypes(names) => self.count_types(&left.args[0], names, finish),
            Op::Builtin(Builtin::SizeOf) => self.size_of(&left.args[0], finish),
            _ => self.unary(left, move |machine, left| match left.as_integer() {
                Some(left) => finish.of(left),
                None => finish.of_other(machine, left),
            }),
        }
    }

    /// Of a node that reads no variable.
    fn invariant(&mut self, node: &Node) -> Code {
        let id = self.program.ids.next();
        Code::new(self.interpreted(node), move |node, machine| match machine.evaluator.once.get(&id) {
            Some(value) => machine.outcome(Ok(value.clone())),
            None => {
                let word = sound!(node.run(machine));
                machine.evaluator.once.insert(id, machine.value(word));
                word
            }
        })
    }

    pub(super) fn unary(
        &mut self,
        operand: &Node,
        operation: impl Fn(&mut Machine<'_, '_>, Word) -> Word + Send + Sync + 'static,
    ) -> Code {
        Code::new(self.path(operand), move |operand, machine| {
            let value = sound!(operand.run(machine));
            operation(machine, value)
        })
    }

    fn binary(
        &mut self,
        args: &[Node],
        operation: impl Fn(&mut Machine<'_, '_>, Word, Word) -> Word + Send + Sync + 'static,
    ) -> Code {
        Code::new((self.path(&args[0]), self.path(&args[1])), move |(left, right), machine| {
            let (left, right) = (sound!(left.run(machine)), sound!(right.run(machine)));
            operation(machine, left, right)
        })
    }

    /// AND or OR: the first operand that is `decisive` ends it.
    fn connective(&mut self, args: &[Node], decisive: Logical) -> Code {
        let operands: Vec<Code> = args.iter().map(|operand| self.expression(operand)).collect();
        Code::new(operands, move |operands, machine| {
            let (neutral, mut is_open) = (!decisive, false);
            for operand in operands {
                match operand.run(machine) {
                    word if word.is(neutral) => {}
                    word if word.is(decisive) => return decisive.into(),
                    word if word.has_failed() => return word,
                    _ => is_open = true,
                }
            }
            if is_open { Logical::Unknown } else { neutral }.into()
        })
    }
}

impl<'w> Machine<'_, 'w> {
    #[inline(always)]
    pub(super) fn compare(&mut self, comparison: Comparison, left: Word, right: Word) -> Word {
        if let (Some(left), Some(right)) = (left.as_integer(), right.as_integer()) {
            return comparison.holds(left.cmp(&right)).into();
        }
        match left.as_real().zip(right.as_real()).and_then(|(left, right)| left.partial_cmp(&right)) {
            Some(order) => comparison.holds(order).into(),
            None => self
                .relation(left, right, |evaluator, left, right| evaluator.compare(comparison, left, right)),
        }
    }

    #[inline(never)]
    pub(super) fn relation(
        &mut self,
        left: Word,
        right: Word,
        relation: impl FnOnce(&mut Evaluator<'w>, &Value<'w>, &Value<'w>) -> Eval<Logical>,
    ) -> Word {
        let (left, right) = (self.value(left), self.value(right));
        relation(self.evaluator, &left, &right).map_or(Word::FAILED, Word::from)
    }

    #[inline(always)]
    fn calculate(&mut self, operator: Arithmetic, left: Word, right: Word) -> Word {
        let exact = left.as_integer().zip(right.as_integer());
        if let Some(exact) = exact.and_then(|(left, right)| integers(operator, left, right)) {
            return exact.into();
        }
        let value = match left.as_real().zip(right.as_real()) {
            Some((left, right)) => Ok(reals(operator, left, right)),
            None => self.evaluator.arithmetic(operator, self.value(left), self.value(right)),
        };
        self.outcome(value)
    }

    /// The size of an aggregate of the file, unless it is an array.
    #[inline(always)]
    fn counted_from_one(&self, aggregate: Word) -> Option<u32> {
        let (form, _, size) = aggregate.as_list()?;
        matches!(&self.form(form).sort, Sort::Aggregate(form) if form.kind != AggregateKind::Array)
            .then_some(size)
    }

    #[inline(always)]
    fn element(&mut self, base: Word, index: Word) -> Word {
        if let (Some(size), Some(index @ 1..)) = (self.counted_from_one(base), index.as_integer())
            && index <= i64::from(size)
        {
            return self.member(base, index as usize - 1);
        }
        let value = self.evaluator.index(&self.value(base), &self.value(index));
        self.outcome(value)
    }
}
