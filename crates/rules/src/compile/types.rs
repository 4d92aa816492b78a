//! What declared types tell the compiler.

use stepcheck_express::ast::{Span, TypeExpr};
use stepcheck_express::{AggregateKind, Bound, EntityId, Item, Schema, Type, TypeKind};

use super::Compiler;
use crate::ir::{AggregateCoercion, Coercion, Node, Op};

/// The entity of an expression's value, inside this many aggregates, where that is known.
///
/// It only decides between two attributes of one name in a complex instance.
pub(super) type Static = Option<(EntityId, u8)>;

pub(super) fn known(schema: &Schema, ty: &Type) -> Static {
    match ty {
        Type::Entity(entity) => Some((*entity, 0)),
        Type::Aggregate(aggregate) => aggregate_of(known(schema, &aggregate.element)),
        Type::Defined(named) => match &schema[*named].kind {
            TypeKind::Underlying(underlying) => known(schema, underlying),
            _ => None,
        },
        _ => None,
    }
}

pub(super) fn aggregate_of(member: Static) -> Static {
    member.map(|(entity, depth)| (entity, depth.saturating_add(1)))
}

pub(super) fn member_of(aggregate: Static) -> Static {
    aggregate.and_then(|(entity, depth)| Some((entity, depth.checked_sub(1)?)))
}

impl Compiler<'_> {
    /// The type of a parameter, a variable or a result, whose bounds may read other variables.
    pub(super) fn declared(&mut self, ty: &TypeExpr) -> (Static, Coercion) {
        match ty {
            TypeExpr::Aggregate(aggregate) => {
                let (member, element) = self.declared(&aggregate.element);
                let bounds = aggregate.bounds.map(|(lower, upper)| [self.node(lower), self.node(upper)]);
                (aggregate_of(member), aggregate_coercion(aggregate.kind, bounds, element))
            }
            TypeExpr::Named(name) => match self.schema.lookup(self.module, name.symbol) {
                Some(Item::Entity(entity)) => (Some((entity, 0)), Coercion::Instance),
                Some(Item::Type(named))
                    if self.schema.domain(named).is_some_and(|domain| domain.types.is_empty()) =>
                {
                    (None, Coercion::Instance)
                }
                Some(Item::Type(named)) => {
                    (known(self.schema, &Type::Defined(named)), self.coercion(&Type::Defined(named)))
                }
                _ => (None, Coercion::None),
            },
            _ => (None, Coercion::None),
        }
    }

    pub(super) fn coercion(&mut self, ty: &Type) -> Coercion {
        match ty {
            Type::Aggregate(aggregate) => {
                let bounds = [self.bound_node(aggregate.lower), self.bound_node(aggregate.upper)];
                aggregate_coercion(aggregate.kind, Some(bounds), self.coercion(&aggregate.element))
            }
            Type::Defined(named) => match &self.schema[self.schema.final_type(*named)].kind {
                TypeKind::Underlying(underlying) => match self.coercion(underlying) {
                    Coercion::Aggregate(aggregate) => {
                        Coercion::Aggregate(Box::new(AggregateCoercion { ty: Some(*named), ..*aggregate }))
                    }
                    _ => Coercion::Named(*named),
                },
                _ => Coercion::None,
            },
            _ => Coercion::None,
        }
    }

    fn bound_node(&mut self, bound: Bound) -> Node {
        match bound {
            Bound::Constant(value) => Node::leaf(Op::Integer(value), Span::default()),
            Bound::Unbounded => Node::leaf(Op::Unset, Span::default()),
            Bound::Expression(module, expression) => {
                let own = std::mem::replace(&mut self.module, module);
                let node = self.node(expression);
                self.module = own;
                node
            }
        }
    }
}

fn aggregate_coercion(kind: AggregateKind, bounds: Option<[Node; 2]>, element: Coercion) -> Coercion {
    Coercion::Aggregate(Box::new(AggregateCoercion { ty: None, kind, bounds, element }))
}
