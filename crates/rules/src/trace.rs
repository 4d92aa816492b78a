//! Why a rule is false: which part of it decided, and the values that this part saw.

use stepcheck_express::ast::{Span, Symbol};
use stepcheck_p21::quick::quote;

use crate::eval::{Evaluator, Value};
use crate::ir::{Builtin, Callee, Logical, Node, Op, Query, Slot, TypeName};
use crate::stack::with_stack;

/// Of an aggregate, so many members are kept.
pub const MEMBERS_SEEN: usize = 4;
const MOST_CALLS: usize = 3;

#[derive(Debug, Default)]
pub struct Cause {
    /// The part that decided, if it is less than the whole.
    pub part: Option<Span>,
    pub facts: Vec<Fact>,
    /// The false part tests for a type that the schema lacks.
    pub names_no_type: bool,
}

/// A span is the text of an expression in the schema.
#[derive(Debug)]
pub enum Fact {
    Value(Span, Seen),
    /// An aggregate whose members were counted.
    Size(Span, usize, Seen),
    /// A query selects `count` members of `source`.
    Selected {
        source: Span,
        variable: Symbol,
        first: Vec<Seen>,
        count: usize,
    },
    SelectedNone {
        source: Span,
        variable: Symbol,
        among: Seen,
    },
    /// Those of the operands of one comparison.
    Operands(Vec<Fact>),
    /// Those inside a function. `condition` is the one that gave its result.
    Inside {
        function: String,
        condition: Option<(Span, Logical)>,
        facts: Vec<Fact>,
    },
}

/// The start of a value, copied to be shown.
#[derive(Debug)]
pub enum Seen {
    Unset,
    /// A faulty member.
    Unknown,
    Logical(Logical),
    Integer(i64),
    Real(f64),
    Item(Symbol),
    Text(String),
    /// The number of its bits.
    Binary(usize),
    Instance(u32),
    /// A value that the rule constructed: its entity, and its values unless it lies inside another.
    Built(String, Vec<Seen>),
    /// Its size, and its first members unless it lies deep inside others.
    Aggregate(usize, Vec<Seen>),
}

impl Seen {
    pub(crate) fn new<'w>(evaluator: &Evaluator<'w>, value: &Value<'w>) -> Seen {
        Seen::within(evaluator, value, 0)
    }

    fn within<'w>(evaluator: &Evaluator<'w>, value: &Value<'w>, depth: usize) -> Seen {
        match value {
            Value::Logical(value, _) => Seen::Logical(*value),
            Value::Integer(value, _) => Seen::Integer(*value),
            Value::Real(value, _) => Seen::Real(*value),
            Value::Item(item, _) => Seen::Item(*item),
            Value::Str(..) | Value::Text(..) => Seen::Text(quote(value.as_bytes().unwrap_or_default())),
            Value::Binary(bits, _) => Seen::Binary(bits.len()),
            Value::Instance(row) => Seen::Instance(*row),
            Value::Built(built) => {
                let values =
                    built.slots.iter().filter(|_| depth == 0).map(|value| Seen::within(evaluator, value, 1));
                Seen::Built(built.plan.layout.name.clone(), values.collect())
            }
            _ => value.size().map_or(Seen::Unset, |size| {
                let member = |place: usize| {
                    evaluator
                        .member(value, place)
                        .map_or(Seen::Unknown, |member| Seen::within(evaluator, &member, depth + 1))
                };
                let kept = if depth > 1 { 0 } else { size.min(MEMBERS_SEEN) };
                Seen::Aggregate(size, (0..kept).map(member).collect())
            }),
        }
    }
}

impl Cause {
    /// Why `node`, a part of a rule, has the value `truth`.
    pub(crate) fn new<'w>(
        evaluator: &mut Evaluator<'w>,
        selections: &'w [Node],
        node: &'w Node,
        truth: Logical,
    ) -> Cause {
        let mut tracer =
            Tracer { evaluator, selections, cause: Cause::default(), shown: Vec::new(), calls: 0 };
        tracer.why(node, truth, true);
        tracer.cause
    }
}

struct Tracer<'m, 'w> {
    evaluator: &'m mut Evaluator<'w>,
    selections: &'w [Node],
    cause: Cause,
    /// The variables of queries whose value has been stated.
    shown: Vec<Slot>,
    calls: usize,
}

impl<'w> Tracer<'_, 'w> {
    fn state(&mut self, fact: Fact) {
        self.cause.facts.push(fact);
    }

    /// Gathers the facts for `node` having the value `truth`. `alone` says that it decides alone.
    fn why(&mut self, node: &'w Node, truth: Logical, alone: bool) {
        let node = node.bare();
        if alone && self.calls == 0 && !matches!(node.op, Op::Not) {
            self.cause.part = self.cause.part.filter(|_| truth == Logical::True).or(Some(node.span));
        }
        with_stack(|| match (&node.op, truth) {
            (Op::Not, _) => {
                self.cause.part = if alone && self.calls == 0 { Some(node.span) } else { self.cause.part };
                self.why(&node.args[0], !truth, false);
            }
            (Op::And, Logical::False) | (Op::Or, Logical::True) => {
                if let Some(decisive) =
                    node.args.iter().find(|operand| self.evaluator.test(operand) == Ok(truth))
                {
                    self.why(decisive, truth, alone);
                }
            }
            (Op::And | Op::Or, _) => node.args.iter().for_each(|operand| self.why(operand, truth, false)),
            (Op::Xor, _) => {
                for operand in &node.args {
                    self.evaluator
                        .test(operand)
                        .into_iter()
                        .for_each(|truth| self.why(operand, truth, false));
                }
            }
            (Op::Call(callee), _) => self.call(node, *callee, truth),
            (Op::IsA(name), _) => {
                self.cause.names_no_type |= *name == TypeName::Never && truth == Logical::False;
                self.show(&node.args[0]);
            }
            (
                Op::Builtin(Builtin::Exists)
                | Op::Compare(_)
                | Op::Same
                | Op::In
                | Op::Like
                | Op::Interval(..)
                | Op::HasType,
                _,
            ) => {
                let before = self.cause.facts.len();
                node.args.iter().for_each(|operand| self.show(operand));
                let operands = self.cause.facts.split_off(before);
                self.state(Fact::Operands(operands));
            }
            _ => self.show(node),
        });
    }

    /// States the value of an operand, and for a count also what was counted.
    fn show(&mut self, node: &'w Node) {
        let node = node.bare();
        let is_literal = |node: &Node| {
            matches!(
                node.bare().op,
                Op::Integer(_) | Op::Real(_) | Op::Text(_) | Op::Item(..) | Op::Logical(_)
            )
        };
        let inner = node.args.first().map(Node::bare);
        match (&node.op, inner.map(|inner| &inner.op)) {
            _ if is_literal(node) || matches!(node.op, Op::Aggregate) && node.args.iter().all(is_literal) => {
            }
            (Op::Local(slot), _) if self.shown.contains(slot) => {}
            (Op::Count(query, _), _) => self.count(query, &node.args),
            (Op::Builtin(Builtin::SizeOf), Some(Op::Selection(index))) => {
                let selection = &self.selections[*index];
                if let Op::Query(query) = &selection.op {
                    self.count(query, &selection.args);
                }
            }
            (Op::Builtin(Builtin::SizeOf), _) => match self.evaluator.known_members(&node.args[0]) {
                Ok(value) if let Some(size @ 1..) = value.size() => {
                    self.state(Fact::Size(node.args[0].span, size, Seen::new(self.evaluator, &value)));
                }
                _ => self.show(&node.args[0]),
            },
            (Op::CountTypes(_) | Op::Builtin(Builtin::TypeOf | Builtin::TypeOfKnown), _) => {
                self.show(&node.args[0])
            }
            (Op::Arithmetic(_), Some(Op::Count(..) | Op::Arithmetic(_) | Op::Builtin(Builtin::SizeOf))) => {
                node.args.iter().for_each(|operand| self.show(operand));
            }
            _ => {
                if let Ok(value) = self.evaluator.eval(node) {
                    self.state(Fact::Value(node.span, Seen::new(self.evaluator, &value)));
                }
            }
        }
    }

    fn count(&mut self, query: &'w Query, args: &'w [Node]) {
        let Ok(among) = self.evaluator.known_members(&args[0]) else { return };
        let mut found = Vec::new();
        let collect = |member: &Value<'w>| {
            found.push(member.clone());
            true
        };
        let Some(size) =
            self.evaluator.select::<true>(query, &among, &args[1], collect).ok().and(among.size())
        else {
            return;
        };
        let (source, variable) = (args[0].span, query.name);
        let (example, truth) = match found.first() {
            _ if size == 0 => return self.state(Fact::Value(source, Seen::new(self.evaluator, &among))),
            Some(example) => {
                let first =
                    found.iter().take(MEMBERS_SEEN).map(|member| Seen::within(self.evaluator, member, 1));
                self.state(Fact::Selected { source, variable, first: first.collect(), count: found.len() });
                (example.clone(), Logical::True)
            }
            None => {
                self.state(Fact::SelectedNone { source, variable, among: Seen::new(self.evaluator, &among) });
                (self.evaluator.member(&among, 0).unwrap_or_default(), Logical::False)
            }
        };
        self.evaluator.set(query.variable, example);
        self.shown.push(query.variable);
        if (truth == Logical::True || size == 1) && self.evaluator.test(&args[1]) == Ok(truth) {
            self.why(&args[1], truth, false);
        }
    }

    /// Follows a call to the condition or the RETURN that gave its result.
    fn call(&mut self, node: &'w Node, callee: Callee, truth: Logical) {
        self.state(Fact::Value(node.span, Seen::Logical(truth)));
        let Some((function, base)) =
            (self.calls < MOST_CALLS).then(|| self.evaluator.prepare(callee, &node.args).ok()).flatten()
        else {
            return;
        };
        self.evaluator.watched = (self.evaluator.next_depth(), None);
        let finished = function.native.is_none() && self.evaluator.run(function, base).is_ok();
        let decisive =
            std::mem::replace(&mut self.evaluator.watched, (usize::MAX, None)).1.filter(|_| finished);
        let (selections, calls) = (self.selections, self.calls + 1);
        let inside = self.evaluator.in_frame(function, base, |evaluator| {
            let (node, truth) = (decisive?, evaluator.test(decisive?).ok()?);
            let mut inner =
                Tracer { evaluator, selections, cause: Cause::default(), shown: Vec::new(), calls };
            inner.why(node, truth, false);
            let condition = (!matches!(node.op, Op::Call(_))).then_some((node.span, truth));
            Some(Fact::Inside { function: function.name.clone(), condition, facts: inner.cause.facts })
        });
        self.cause.facts.extend(inside);
        if decisive.is_none() {
            node.args.iter().for_each(|argument| self.show(argument));
        }
    }
}
