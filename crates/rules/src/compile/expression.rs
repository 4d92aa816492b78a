//! Expressions (clause 12).

use stepcheck_express::ast::{BinaryOp, Element, ExprId, ExprKind, Span, Symbol, UnaryOp};

use super::Compiler;
use super::types::{self, Static};
use crate::ir::{Arithmetic, Builtin, Comparison, Logical, Node, Op, Query};
use crate::stack::with_stack;

impl Compiler<'_> {
    pub(super) fn node(&mut self, id: ExprId) -> Node {
        self.expression(id).0
    }

    pub(super) fn expression(&mut self, id: ExprId) -> (Node, Static) {
        let (node, known) = with_stack(|| self.expression_here(id));
        (self.rewriter.build_once(node), known)
    }

    fn expression_here(&mut self, id: ExprId) -> (Node, Static) {
        let (ast, span) = (self.ast, self.ast[id].span);
        let node = match ast[id].kind {
            ExprKind::Integer(value) => Node::leaf(Op::Integer(value), span),
            ExprKind::Real(value) => Node::leaf(Op::Real(value), span),
            ExprKind::String => Node::leaf(Op::Text(ast.string(span).into()), span),
            ExprKind::Binary => {
                Node::leaf(Op::Binary(ast.bits(span).bytes().map(|digit| digit == b'1').collect()), span)
            }
            ExprKind::Logical(value) => {
                Node::leaf(Op::Logical(value.map_or(Logical::Unknown, Logical::from)), span)
            }
            ExprKind::Indeterminate => Node::leaf(Op::Unset, span),
            ExprKind::This => return self.this(span),
            ExprKind::Name(name) => return self.name(name, span),
            ExprKind::Call(name, ref arguments) => return self.call(name, arguments, span),
            ExprKind::Attribute(base, name) => return self.attribute(base, name, span),
            ExprKind::Group(base, name) => return self.group(base, name, span),
            ExprKind::Index { base, index, last: None } => {
                let (base, known) = self.expression(base);
                return (Node::new(Op::Index, [base, self.node(index)], span), types::member_of(known));
            }
            ExprKind::Index { base, index, last: Some(last) } => {
                Node::new(Op::Slice, [base, index, last].map(|id| self.node(id)), span)
            }
            ExprKind::Unary(operator, operand) => unary(operator, self.node(operand), span),
            ExprKind::Operation(operator, left, right) => {
                let ((left, known), right) = (self.expression(left), self.node(right));
                return (self.operation(operator, left, right, span), known.filter(|&(_, depth)| depth > 0));
            }
            ExprKind::Interval { low, low_inclusive, item, high_inclusive, high } => {
                let [low, item, high] = [low, item, high].map(|id| self.node(id));
                return (
                    Node::new(
                        Op::Interval(below(low_inclusive), below(high_inclusive)),
                        [low, item, high],
                        span,
                    ),
                    None,
                );
            }
            ExprKind::Aggregate(ref elements) => self.initialiser(elements, span),
            ExprKind::Query { variable, source, condition } => {
                return self.query(variable, source, condition, span);
            }
        };
        (node, None)
    }

    fn operation(&mut self, operator: BinaryOp, left: Node, right: Node, span: Span) -> Node {
        let op = match operator {
            BinaryOp::And => return self.rewriter.connective(Op::And, left, right, span),
            BinaryOp::Or => return self.rewriter.connective(Op::Or, left, right, span),
            BinaryOp::In => return self.rewriter.membership(left, right, span),
            BinaryOp::NotSame => return Node::new(Op::Not, [Node::new(Op::Same, [left, right], span)], span),
            BinaryOp::Add => match (&left.op, &right.op) {
                (Op::Text(left), Op::Text(right)) => {
                    return Node::leaf(Op::Text(format!("{left}{right}").into()), span);
                }
                _ => Op::Arithmetic(Arithmetic::Add),
            },
            BinaryOp::Subtract => Op::Arithmetic(Arithmetic::Subtract),
            BinaryOp::Multiply => Op::Arithmetic(Arithmetic::Multiply),
            BinaryOp::Divide => Op::Arithmetic(Arithmetic::Divide),
            BinaryOp::Div => Op::Arithmetic(Arithmetic::Div),
            BinaryOp::Mod => Op::Arithmetic(Arithmetic::Mod),
            BinaryOp::Power => Op::Arithmetic(Arithmetic::Power),
            BinaryOp::Equal => Op::Compare(Comparison::Equal),
            BinaryOp::NotEqual => Op::Compare(Comparison::NotEqual),
            BinaryOp::Less => Op::Compare(Comparison::Less),
            BinaryOp::LessEqual => Op::Compare(Comparison::LessEqual),
            BinaryOp::Greater => Op::Compare(Comparison::Greater),
            BinaryOp::GreaterEqual => Op::Compare(Comparison::GreaterEqual),
            BinaryOp::Join => Op::Join,
            BinaryOp::Xor => Op::Xor,
            BinaryOp::Same => Op::Same,
            BinaryOp::Like => Op::Like,
        };
        let mut operands = [left, right];
        // Rules that compare the types of two values count on a missing one giving UNKNOWN. The
        // empty set of 15.25 would make them fail on every value that they mean to allow.
        if matches!(op, Op::Compare(_))
            && operands.iter().all(|operand| matches!(operand.op, Op::Builtin(Builtin::TypeOf)))
        {
            operands.iter_mut().for_each(|operand| operand.op = Op::Builtin(Builtin::TypeOfKnown));
        }
        self.rewriter.limit_count(Node::new(op, operands, span))
    }

    fn initialiser(&mut self, elements: &[Element], span: Span) -> Node {
        let member = |element: &Element| {
            let value = self.node(element.value);
            match element.repetition {
                Some(count) => Node::new(Op::Repeat, [value, self.node(count)], span),
                None => value,
            }
        };
        let node = Node::new(Op::Aggregate, elements.iter().map(member).collect::<Vec<_>>(), span);
        let is_literal = |member: &Node| {
            matches!(member.op, Op::Integer(_) | Op::Real(_) | Op::Text(_) | Op::Item(..) | Op::Once(_))
        };
        if !elements.is_empty() && node.args.iter().all(is_literal) {
            Node::new(Op::Once(self.program.ids.next()), [node], span)
        } else {
            node
        }
    }

    fn query(&mut self, name: Symbol, source: ExprId, condition: ExprId, span: Span) -> (Node, Static) {
        let (source, known) = self.expression(source);
        let variable = self.declare(name, types::member_of(known));
        let condition = self.node(condition);
        self.scope.pop();
        let over_population = matches!(source.op, Op::Extent(_) | Op::Selection(_));
        let query = Query { variable, cached: Vec::new(), lookup: None };
        let node = self.rewriter.plan_query(&mut self.slots, query, source, condition, span);
        if !over_population || node.free != 0 || self.selecting != Some(self.owner) {
            return (node, known);
        }
        self.selections.push(node);
        (Node::leaf(Op::Selection(self.selections.len() - 1), span), known)
    }
}

fn below(inclusive: bool) -> Comparison {
    if inclusive { Comparison::LessEqual } else { Comparison::Less }
}

fn unary(operator: UnaryOp, operand: Node, span: Span) -> Node {
    match (operator, &operand.op) {
        (UnaryOp::Plus, _) => operand,
        (UnaryOp::Minus, Op::Integer(value)) => Node::leaf(Op::Integer(value.saturating_neg()), span),
        (UnaryOp::Minus, Op::Real(value)) => Node::leaf(Op::Real(-value), span),
        (UnaryOp::Minus, _) => Node::new(Op::Negate, [operand], span),
        (UnaryOp::Not, _) => Node::new(Op::Not, [operand], span),
    }
}
