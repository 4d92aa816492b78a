//! What a name, a qualifier or a call refers to.

use std::f64::consts;

use stepcheck_express::ast::{Algorithm, AlgorithmKind, ExprId, ExprKind, Span, Symbol};
use stepcheck_express::{AttributeKind, ConstantId, EntityId, Item};
use stepcheck_model::internal::{AttributeRef, Role};

use super::types::{self, Static};
use super::{Compiler, Context, Meaning, broken};
use crate::ir::{Builtin, Callee, Node, Op, RealFunction, parse_role};

/// The built-in functions (clause 15), with their numbers of arguments.
fn builtin(name: &str) -> Option<(Builtin, usize)> {
    Some(match name {
        "ABS" => (Builtin::Abs, 1),
        "ACOS" => (Builtin::Real(RealFunction::Acos), 1),
        "ASIN" => (Builtin::Real(RealFunction::Asin), 1),
        "ATAN" => (Builtin::Atan, 2),
        "BLENGTH" => (Builtin::Blength, 1),
        "COS" => (Builtin::Real(RealFunction::Cos), 1),
        "EXISTS" => (Builtin::Exists, 1),
        "EXP" => (Builtin::Real(RealFunction::Exp), 1),
        "FORMAT" => (Builtin::Format, 2),
        "HIBOUND" => (Builtin::HiBound, 1),
        "HIINDEX" => (Builtin::HiIndex, 1),
        "LENGTH" => (Builtin::Length, 1),
        "LOBOUND" => (Builtin::LoBound, 1),
        "LOG" => (Builtin::Real(RealFunction::Log), 1),
        "LOG2" => (Builtin::Real(RealFunction::Log2), 1),
        "LOG10" => (Builtin::Real(RealFunction::Log10), 1),
        "LOINDEX" => (Builtin::LoIndex, 1),
        "NVL" => (Builtin::Nvl, 2),
        "ODD" => (Builtin::Odd, 1),
        "ROLESOF" => (Builtin::RolesOf, 1),
        "SIN" => (Builtin::Real(RealFunction::Sin), 1),
        "SIZEOF" => (Builtin::SizeOf, 1),
        "SQRT" => (Builtin::Real(RealFunction::Sqrt), 1),
        "TAN" => (Builtin::Real(RealFunction::Tan), 1),
        "TYPEOF" => (Builtin::TypeOf, 1),
        "USEDIN" => (Builtin::UsedIn, 2),
        "VALUE" => (Builtin::Value, 1),
        "VALUE_IN" => (Builtin::ValueIn, 2),
        "VALUE_UNIQUE" => (Builtin::ValueUnique, 1),
        _ => return None,
    })
}

impl<'a> Compiler<'a> {
    fn item(&self, name: Symbol) -> Option<Item> {
        self.schema.lookup(self.module, name)
    }

    /// An attribute of SELF that is named without it.
    fn own_attribute(&self, name: Symbol) -> bool {
        matches!(self.context, Context::Entity(entity) if self.schema.attribute_by_symbol(entity, name).is_some())
    }

    pub(super) fn name(&mut self, name: Symbol, span: Span) -> (Node, Static) {
        match self.meaning(name) {
            Some(&Meaning::Variable { owner, slot, known, .. }) => {
                return (
                    Node::leaf(
                        if owner == self.owner { Op::Local(slot) } else { Op::Outer(owner, slot) },
                        span,
                    ),
                    known,
                );
            }
            Some(Meaning::Alias(node, known, _)) => return (node.clone(), *known),
            Some(Meaning::Item) => return (Node::leaf(Op::Item(name, None), span), None),
            Some(Meaning::Function(..)) => return self.call(name, &[], span),
            None if self.own_attribute(name) => return self.attribute_of(self.this(span), name, span),
            None => {}
        }
        let extent = |entity: EntityId| (Node::leaf(Op::Extent(entity), span), Some((entity, 1)));
        match (self.item(name), self.context, self.program.enumeration_of(self.schema, name)) {
            (Some(Item::Constant(constant)), ..) => (self.constant_node(constant, span), None),
            (Some(Item::Entity(entity)), Context::Global(entities), _) if entities.contains(&entity) => {
                extent(entity)
            }
            (.., Some(ty)) => (Node::leaf(Op::Item(name, Some(ty)), span), None),
            (Some(Item::Algorithm(_)), ..) => self.call(name, &[], span),
            (Some(Item::Entity(entity)), ..) => extent(entity),
            _ => match self.ast.symbols.text(name) {
                "PI" => (Node::leaf(Op::Real(consts::PI), span), None),
                "CONST_E" => (Node::leaf(Op::Real(consts::E), span), None),
                _ => (broken(format!("the schema does not declare `{}`", self.spelling(name)), span), None),
            },
        }
    }

    /// A string constant is put in place, since schemas build the names of types from such.
    fn constant_node(&self, constant: ConstantId, span: Span) -> Node {
        let value = &self.ast[self.schema[constant].declaration.value];
        Node::leaf(
            if let ExprKind::String = value.kind {
                Op::Text(self.ast.string(value.span).into())
            } else {
                Op::Constant(constant)
            },
            span,
        )
    }

    /// `base.name`, which may also be an item of an enumeration type.
    pub(super) fn attribute(&mut self, base: ExprId, name: Symbol, span: Span) -> (Node, Static) {
        if let ExprKind::Name(ty) = self.ast[base].kind
            && self.meaning(ty).is_none()
            && !self.own_attribute(ty)
        {
            match self.item(ty) {
                Some(Item::Type(ty)) => return (Node::leaf(Op::Item(name, Some(ty)), span), None),
                None if matches!(self.meaning(name), Some(Meaning::Item)) => return self.name(name, span),
                _ => {}
            }
        }
        let base = self.expression(base);
        self.attribute_of(base, name, span)
    }

    fn attribute_of(&self, (mut base, known): (Node, Static), name: Symbol, span: Span) -> (Node, Static) {
        let (mut key, result) = self.key(known, name);
        if key.original.is_none() && !self.program.is_attribute_name(self.schema, name) {
            return (broken(format!("no entity has an attribute `{}`", self.spelling(name)), span), None);
        }
        if let Op::Group(entity) = base.op {
            key.group = Some(entity);
            base = base.args.into_vec().swap_remove(0);
        }
        (Node::new(Op::Attribute(key), [base], span), result)
    }

    pub(super) fn key(&self, base: Static, symbol: Symbol) -> (AttributeRef, Static) {
        let found = base
            .filter(|&(_, depth)| depth == 0)
            .and_then(|(entity, _)| self.schema.attribute_by_symbol(entity, symbol));
        let key = AttributeRef { symbol, original: found.map(|id| self.schema[id].original), group: None };
        (key, found.and_then(|id| types::known(self.schema, &self.schema[id].ty)))
    }

    pub(super) fn group(&mut self, base: ExprId, name: Symbol, span: Span) -> (Node, Static) {
        match self.item(name) {
            Some(Item::Entity(entity)) => {
                (Node::new(Op::Group(entity), [self.node(base)], span), Some((entity, 0)))
            }
            _ => (broken(format!("the schema has no entity `{}`", self.spelling(name)), span), None),
        }
    }

    /// The function or procedure of this name, if it takes so many arguments.
    pub(super) fn callee(
        &self,
        name: Symbol,
        kind: AlgorithmKind,
        arguments: usize,
    ) -> Result<(Callee, &'a Algorithm), String> {
        let nested = self.scope.iter().rev().find_map(|(symbol, meaning)| match *meaning {
            Meaning::Function(id, algorithm) if *symbol == name => Some((Callee::Nested(id), algorithm)),
            _ => None,
        });
        let global = || match self.item(name)? {
            Item::Algorithm(id) => Some((Callee::Global(id), &*self.schema[id].declaration)),
            _ => None,
        };
        match nested.or_else(global).filter(|(_, algorithm)| algorithm.kind == kind) {
            Some(found) if found.1.parameters.len() == arguments => Ok(found),
            Some((_, algorithm)) => Err(self.wrong_count(name, algorithm.parameters.len(), arguments)),
            None if kind == AlgorithmKind::Function => {
                Err(format!("the schema has no function `{}`", self.spelling(name)))
            }
            None => Err(format!("the schema has no procedure `{}`", self.spelling(name))),
        }
    }

    fn wrong_count(&self, name: Symbol, wanted: usize, given: usize) -> String {
        format!(
            "`{}` takes {}, but is given {given}",
            self.spelling(name),
            stepcheck_express::words::counted(wanted, "argument")
        )
    }

    pub(super) fn call(&mut self, name: Symbol, arguments: &[ExprId], span: Span) -> (Node, Static) {
        let mut args: Vec<Node> = arguments.iter().map(|&argument| self.node(argument)).collect();
        let (op, known) = match (builtin(self.ast.symbols.text(name)), self.item(name)) {
            (Some((_, count)), _) if count != args.len() => {
                return (broken(self.wrong_count(name, count, args.len()), span), None);
            }
            (Some((Builtin::SizeOf, _)), _) => {
                return (self.rewriter.size_of(args.swap_remove(0), span), None);
            }
            (Some((Builtin::UsedIn, _)), _) if let Op::Text(text) = &args[1].op => {
                let role = parse_role(self.schema, text);
                args.truncate(1);
                (Op::UsedIn(role), if let Role::Of(entity, _) = role { Some((entity, 1)) } else { None })
            }
            (Some((Builtin::TypeOf, _)), _) if let Op::Group(entity) = args[0].op => {
                (Op::PartialTypes(entity), None)
            }
            (Some((builtin, _)), _) => (Op::Builtin(builtin), None),
            (None, Some(Item::Entity(entity)))
                if !matches!(self.meaning(name), Some(Meaning::Function(..))) =>
            {
                let is_own = |&&id: &&_| -> bool {
                    let attribute: &stepcheck_express::Attribute = &self.schema[id];
                    attribute.kind == AttributeKind::Explicit && !attribute.is_redeclaration
                };
                let own = self.schema[entity].attributes.iter().filter(is_own).count();
                if args.len() != own && args.len() != self.schema.slots(entity).len() {
                    return (broken(self.wrong_count(name, own, args.len()), span), None);
                }
                (Op::Construct(entity), Some((entity, 0)))
            }
            (None, _) => match self.callee(name, AlgorithmKind::Function, args.len()) {
                Ok((callee, algorithm)) => {
                    let result =
                        algorithm.result.as_ref().and_then(|ty| self.schema.resolve_type(self.module, ty));
                    (Op::Call(callee), result.and_then(|ty| types::known(self.schema, &ty)))
                }
                Err(reason) => return (broken(reason, span), None),
            },
        };
        (Node::new(op, args, span), known)
    }
}
