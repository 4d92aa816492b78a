//! Statements (clause 13).

use stepcheck_express::Item;
use stepcheck_express::ast::{AlgorithmKind, ExprId, ExprKind, Repeat, Span, Stmt, StmtKind, Symbol};

use super::types::{self, Static};
use super::{Compiler, Meaning, broken};
use crate::ir::{Builtin, Loop, Node, Op, Place, Statement, Step, TypeName};
use crate::stack::with_stack;

fn give_up(reason: String, span: Span) -> Statement {
    Statement::Return(broken(reason, span))
}

impl Compiler<'_> {
    pub(super) fn statements(&mut self, statements: &[Stmt], code: &mut Vec<Statement>) {
        with_stack(|| statements.iter().for_each(|statement| self.statement(statement, code)));
    }

    fn block(&mut self, statements: &[Stmt]) -> Vec<Statement> {
        let mut code = Vec::new();
        self.statements(statements, &mut code);
        code
    }

    fn statement(&mut self, &Stmt { ref kind, span }: &Stmt, code: &mut Vec<Statement>) {
        let statement = match kind {
            StmtKind::Null => return,
            StmtKind::Block(body) => return self.statements(body, code),
            StmtKind::Alias { name, target, body } => return self.alias(*name, *target, body, code),
            StmtKind::Assign { target, value } => {
                let value = self.node(*value);
                self.assignment(*target, value)
            }
            StmtKind::Case { selector, arms, otherwise } => {
                let selector = self.node(*selector);
                let arm = |arm: &stepcheck_express::ast::CaseArm| {
                    (
                        arm.labels.iter().map(|&label| self.node(label)).collect(),
                        self.block(std::slice::from_ref(&arm.body)),
                    )
                };
                let arms = arms.iter().map(arm).collect();
                Statement::Case(
                    selector,
                    arms,
                    self.block(otherwise.as_deref().map_or(&[], std::slice::from_ref)),
                )
            }
            StmtKind::If { condition, then, otherwise } => match self.node(*condition) {
                // Long forms keep the code for entities that they leave out.
                Node { op: Op::IsA(TypeName::Never), .. } => return self.statements(otherwise, code),
                condition => Statement::If(condition, self.block(then), self.block(otherwise)),
            },
            StmtKind::Call(name, arguments) => self.procedure_call(*name, arguments, span),
            StmtKind::Repeat(repeat) => self.repeat(repeat, span),
            StmtKind::Return(value) => {
                Statement::Return(value.map_or_else(|| Node::leaf(Op::Unset, span), |value| self.node(value)))
            }
            StmtKind::Escape => Statement::Escape,
            StmtKind::Skip => Statement::Skip,
        };
        code.push(statement);
    }

    fn assignment(&mut self, target: ExprId, mut value: Node) -> Statement {
        let Some((place, _)) = self.place(target) else {
            let span = self.ast[target].span;
            return give_up(format!("`{}` is assigned, but is no variable", self.ast.text(span)), span);
        };
        if place.path.is_empty() && place.owner.is_none() {
            self.rewriter.take_in_place(place.slot, &mut value);
        }
        Statement::Assign(place, value)
    }

    fn place(&mut self, target: ExprId) -> Option<(Place, Static)> {
        match self.ast[target].kind {
            ExprKind::Name(name) => match self.meaning(name)? {
                &Meaning::Variable { owner, slot, known, ref coercion } => {
                    let owner = Some(owner).filter(|&owner| owner != self.owner);
                    Some((Place { owner, slot, path: Vec::new(), coercion: coercion.clone() }, known))
                }
                Meaning::Alias(_, known, place) => Some((place.clone()?, *known)),
                _ => None,
            },
            ExprKind::Group(base, name) => match self.schema.lookup(self.module, name)? {
                Item::Entity(entity) => Some((self.place(base)?.0, Some((entity, 0)))),
                _ => None,
            },
            ExprKind::Attribute(base, name) => {
                let (mut place, known) = self.place(base)?;
                let (key, known) = self.key(known, name);
                place.path.push(Step::Attribute(key));
                Some((place, known))
            }
            ExprKind::Index { base, index, last: None } => {
                let (mut place, known) = self.place(base)?;
                place.path.push(Step::Index(self.node(index)));
                Some((place, types::member_of(known)))
            }
            _ => None,
        }
    }

    /// An alias is another spelling of its target.
    fn alias(&mut self, name: Symbol, target: ExprId, body: &[Stmt], code: &mut Vec<Statement>) {
        const LARGEST: usize = 256;
        let (node, known) = self.expression(target);
        let mut size = 0;
        node.walk(&mut |_| size += 1);
        if size > LARGEST {
            return code.push(give_up("an ALIAS stands for too large an expression".to_owned(), node.span));
        }
        let place = self.place(target).map(|(place, _)| place);
        self.scope.push((name, Meaning::Alias(node, known, place)));
        self.statements(body, code);
        self.scope.pop();
    }

    fn procedure_call(&mut self, name: Symbol, arguments: &[ExprId], span: Span) -> Statement {
        let mut args: Vec<Node> = arguments.iter().map(|&argument| self.node(argument)).collect();
        let builtin = match (self.ast.symbols.text(name), args.len()) {
            ("INSERT", 3) => Some(Builtin::Insert),
            ("REMOVE", 2) => Some(Builtin::Remove),
            _ => None,
        };
        if let Some(builtin) = builtin {
            if let (Op::Local(slot), true) =
                (&args[0].op, args[1..].iter().all(|arg| arg.free & args[0].free == 0))
            {
                args[0].op = Op::Take(*slot);
            }
            return self.assignment(arguments[0], Node::new(Op::Builtin(builtin), args, span));
        }
        match self.callee(name, AlgorithmKind::Procedure, args.len()) {
            Ok((callee, procedure)) => {
                let changed = (0..)
                    .zip(&procedure.parameters)
                    .zip(arguments)
                    .filter(|((_, parameter), _)| parameter.var);
                let places = changed
                    .filter_map(|((slot, _), &argument)| Some((slot, self.place(argument)?.0)))
                    .collect();
                Statement::Call(callee, args, places)
            }
            Err(reason) => give_up(reason, span),
        }
    }

    fn repeat(&mut self, repeat: &Repeat, span: Span) -> Statement {
        let outer = self.scope.len();
        let counter = repeat.increment.map(|increment| {
            let by = increment.by.map_or_else(|| Node::leaf(Op::Integer(1), span), |by| self.node(by));
            let bounds = [self.node(increment.from), self.node(increment.to), by];
            (self.declare(increment.variable, None), bounds)
        });
        let while_condition = repeat.while_condition.map(|condition| self.node(condition));
        let until_condition = repeat.until_condition.map(|condition| self.node(condition));
        let body = self.block(&repeat.body);
        self.scope.truncate(outer);
        Statement::Repeat(Box::new(Loop { counter, while_condition, until_condition, body }))
    }
}
