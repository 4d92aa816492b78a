//! From syntax trees to [IR](crate::ir): resolves names, folds constants, and rewrites.
//!
//! It never fails. What it cannot make sense of becomes a `Broken` node, so that a rule is given
//! up only if it gets there.

mod audit;
mod constrained;
mod expression;
mod names;
mod program;
mod statement;
mod stored;
mod types;

use std::sync::OnceLock;

use stepcheck_express::ast::{self, Algorithm, Ast, ExprId, Span, Symbol, TypeExpr};
use stepcheck_express::{
    self as express, AlgorithmId, AttributeId, AttributeKind, EntityId, ModuleId, Schema, Type, TypeId,
    WhereRule,
};

pub use self::audit::Audit;
pub(crate) use self::constrained::{ConstrainedTypes, is_expression};
pub use self::program::Program;
pub use self::stored::{CODE_FORMAT, CodeStore};
use self::types::Static;
use crate::ir::{Coercion, Function, GlobalRule, Node, Op, Place, Rule, Slot, Statement};
use crate::optimize::{Rewriter, digest, is_simple, native};

/// What the code belongs to, which decides what SELF and bare names mean.
#[derive(Clone, Copy)]
enum Context<'a> {
    Function,
    Entity(EntityId),
    Type(TypeId),
    /// A global rule, with the entities after its FOR.
    Global(&'a [EntityId]),
}

#[derive(Clone)]
enum Meaning<'a> {
    Variable {
        owner: u32,
        slot: Slot,
        known: Static,
        coercion: Coercion,
    },
    Function(u32, &'a Algorithm),
    /// An item of an enumeration that is declared inside a function.
    Item,
    /// What an ALIAS stands for.
    Alias(Node, Static, Option<Place>),
}

struct Compiler<'a> {
    schema: &'a Schema,
    ast: &'a Ast,
    program: &'a Program,
    rewriter: Rewriter<'a>,
    module: ModuleId,
    context: Context<'a>,
    /// The names in scope, innermost last.
    scope: Vec<(Symbol, Meaning<'a>)>,
    /// The id of the function that is being compiled, and the slots that it has used.
    owner: u32,
    slots: Slot,
    /// The id of the global rule, while its own code is being compiled.
    selecting: Option<u32>,
    selections: Vec<Node>,
}

impl<'a> Compiler<'a> {
    pub fn new(
        schema: &'a Schema,
        program: &'a Program,
        module: ModuleId,
        context: Context<'a>,
    ) -> Compiler<'a> {
        let slots = Slot::from(matches!(context, Context::Entity(_) | Context::Type(_)));
        let (scope, selections) = Default::default();
        Compiler {
            schema,
            ast: schema.ast(),
            program,
            rewriter: Rewriter { schema, ids: &program.ids, as_written: program.as_written },
            module,
            context,
            scope,
            owner: program.ids.next(),
            slots,
            selecting: None,
            selections,
        }
    }

    pub fn rule(&mut self, owner: &str, rule: &WhereRule) -> Rule {
        let condition = self.node(rule.condition);
        Rule {
            name: format!("{owner}.{}", rule.label),
            condition,
            frame: self.slots as usize,
            text: rule.span,
        }
    }

    pub fn derived(mut self, id: AttributeId) -> Function {
        let attribute = &self.schema[id];
        let AttributeKind::Derived(expression) = attribute.kind else { return Function::default() };
        let result = self.coercion(&attribute.ty);
        Function { name: attribute.name.clone(), ..self.formula(expression, 1, result) }
    }

    pub fn bound(self, expression: ExprId) -> Function {
        self.formula(expression, 1, Coercion::None)
    }

    pub fn constant(mut self, constant: &ast::Constant) -> Function {
        let (_, result) = self.declared(&constant.ty);
        Function {
            name: self.ast.text(constant.name.span).to_owned(),
            ..self.formula(constant.value, 0, result)
        }
    }

    fn formula(mut self, expression: ExprId, parameters: usize, result: Coercion) -> Function {
        let body = vec![Statement::Return(self.node(expression))];
        let parameters = vec![Coercion::None; parameters];
        let function = Function {
            id: self.owner,
            parameters,
            frame: self.slots as usize,
            body,
            result,
            pure: true,
            ..Function::default()
        };
        Function { is_simple: is_simple(&function), ..function }
    }

    pub fn global_function(mut self, id: AlgorithmId) -> Function {
        let mut function = self.algorithm(&self.schema[id].declaration);
        function.pure = self.schema[id].declaration.kind == ast::AlgorithmKind::Function;
        function.is_simple = is_simple(&function);
        if !self.program.as_written
            && let Some(digest) = digest(self.schema, id)
        {
            let native_of = |callee| self.program.function(self.schema, callee)?.native.as_ref();
            function.native = native::recognise(self.schema, id, digest, &function, native_of);
            function.checks_types = native::TYPE_CHECKS.contains(&digest);
            function.cross_product = native::cross_product(self.schema, digest, &function);
        }
        function
    }

    pub fn global_rule(mut self, rule: &'a express::GlobalRule) -> GlobalRule {
        self.selecting = Some(self.owner);
        let mut setup = self.algorithm(&rule.algorithm);
        let conditions = rule.where_rules.iter().map(|condition| self.rule(&rule.name, condition)).collect();
        setup.frame = self.slots as usize;
        let listed =
            |selection| independent_source(selection).filter(|entity| rule.entities.contains(entity));
        let sources = self.selections.iter().map(listed).collect();
        GlobalRule {
            setup,
            conditions,
            selections: self.selections,
            sources,
            holds_without_instances: OnceLock::new(),
        }
    }

    /// Compiles a declaration as the function `self.owner`, and leaves its names in scope.
    fn algorithm(&mut self, algorithm: &'a Algorithm) -> Function {
        let declarations = &algorithm.declarations;
        let first = self.scope.len();
        let parameters = algorithm.parameters.iter().map(|parameter| (parameter.name, &parameter.ty, None));
        let constants =
            declarations.constants.iter().map(|constant| (constant.name, &constant.ty, Some(constant.value)));
        let locals = algorithm.locals.iter().map(|local| (local.name, &local.ty, local.initial));
        let variables: Vec<(ast::Name, &TypeExpr, Option<ExprId>)> =
            parameters.chain(constants).chain(locals).collect();
        // All are declared before any type is compiled, since a bound may name a later one.
        for (name, ..) in &variables {
            self.declare(name.symbol, None);
        }
        for ty in &declarations.types {
            if let ast::TypeBody::Enumeration(choices) = &ty.body {
                self.scope.extend(choices.items.iter().map(|item| (item.symbol, Meaning::Item)));
            }
        }
        let nested: Vec<(u32, &Algorithm)> =
            declarations.algorithms.iter().map(|inner| (self.program.ids.next(), &**inner)).collect();
        self.scope
            .extend(nested.iter().map(|&(id, inner)| (inner.name.symbol, Meaning::Function(id, inner))));
        let mut coercions = Vec::new();
        for (index, (_, ty, _)) in variables.iter().enumerate() {
            let declared = self.declared(ty);
            coercions.push(declared.1.clone());
            if let Meaning::Variable { known, coercion, .. } = &mut self.scope[first + index].1 {
                (*known, *coercion) = declared;
            }
        }
        for &(id, inner) in &nested {
            let outer =
                (std::mem::replace(&mut self.owner, id), std::mem::take(&mut self.slots), self.scope.len());
            let function = self.algorithm(inner);
            self.program.nested.insert(id, Box::new(function));
            (self.owner, self.slots) = (outer.0, outer.1);
            self.scope.truncate(outer.2);
        }
        let mut body = Vec::new();
        for ((_, _, initial), (slot, coercion)) in variables.iter().zip((0..).zip(&coercions)) {
            let place = || Place { owner: None, slot, path: Vec::new(), coercion: coercion.clone() };
            body.extend(initial.map(|initial| Statement::Assign(place(), self.node(initial))));
        }
        self.statements(&algorithm.body, &mut body);
        coercions.truncate(algorithm.parameters.len());
        Function {
            id: self.owner,
            name: self.ast.text(algorithm.name.span).to_owned(),
            parameters: coercions,
            result: algorithm.result.as_ref().map(|ty| self.declared(ty).1).unwrap_or_default(),
            frame: self.slots as usize,
            body,
            encloses: !nested.is_empty(),
            ..Function::default()
        }
    }

    fn new_slot(&mut self) -> Slot {
        self.slots += 1;
        self.slots - 1
    }

    fn declare(&mut self, name: Symbol, known: Static) -> Slot {
        let slot = self.new_slot();
        self.scope
            .push((name, Meaning::Variable { owner: self.owner, slot, known, coercion: Coercion::None }));
        slot
    }

    fn meaning(&self, name: Symbol) -> Option<&Meaning<'a>> {
        self.scope.iter().rev().find(|(symbol, _)| *symbol == name).map(|(_, meaning)| meaning)
    }

    fn spelling(&self, name: Symbol) -> String {
        self.ast.symbols.text(name).to_ascii_lowercase()
    }

    fn this(&self, span: Span) -> (Node, Static) {
        match self.context {
            Context::Entity(entity) => (Node::leaf(Op::Local(0), span), Some((entity, 0))),
            Context::Type(ty) => {
                (Node::leaf(Op::Local(0), span), types::known(self.schema, &Type::Defined(ty)))
            }
            _ => (broken("SELF stands outside an entity or a type".to_owned(), span), None),
        }
    }
}

fn independent_source(selection: &Node) -> Option<EntityId> {
    let Op::Extent(entity) = selection.args[0].op else { return None };
    let mut independent = true;
    selection.walk(&mut |node| independent &= !matches!(node.op, Op::Selection(_)));
    independent.then_some(entity)
}

fn broken(reason: String, span: Span) -> Node {
    Node::leaf(Op::Broken(reason.into()), span)
}
