//! Types, their bounds, and defined types.

use foldhash::HashSet;

use super::Resolver;
use crate::ast::{BinaryOp, ExprId, ExprKind, Symbol, TypeBody, TypeExpr, UnaryOp};
use crate::dictionary::{
    Aggregate, Bound, DefinedType, Enumeration, Item, ModuleId, Named, Select, Type, TypeId, TypeKind, Width,
};
use crate::error::{ErrorKind, Fallible, fault};
use crate::limits::MAX_TYPE_DEPTH;
use crate::schema::Schema;

/// A bound with more operators and constants than this is left to the evaluator.
const MAX_FOLDED_NODES: usize = 64;

pub(crate) struct TypeResolver<'a> {
    pub schema: &'a Schema,
    pub module: ModuleId,
    /// Whether an attribute or a variable hides the constant of this name.
    pub hides_constant: &'a dyn Fn(Symbol) -> bool,
}

impl TypeResolver<'_> {
    pub fn resolve(&self, ty: &TypeExpr) -> Fallible<Type> {
        let width =
            |width: Option<ExprId>, fixed| width.map(|width| Width { length: self.bound(width), fixed });
        Ok(match *ty {
            TypeExpr::Integer => Type::Integer,
            TypeExpr::Real => Type::Real,
            TypeExpr::Number => Type::Number,
            TypeExpr::Boolean => Type::Boolean,
            TypeExpr::Logical => Type::Logical,
            TypeExpr::String { width: length, fixed } => Type::String(width(length, fixed)),
            TypeExpr::Binary { width: length, fixed } => Type::Binary(width(length, fixed)),
            TypeExpr::Generic { entity: true, .. } => Type::GenericEntity,
            TypeExpr::Generic { entity: false, .. } => Type::Generic,
            TypeExpr::Named(name) => match self.schema.named(self.module, name)? {
                Named::Entity(entity) => Type::Entity(entity),
                Named::Type(ty) => Type::Defined(ty),
            },
            TypeExpr::Aggregate(ref aggregate) => {
                let (lower, upper) = match aggregate.bounds {
                    Some((lower, upper)) => (self.bound(lower), self.bound(upper)),
                    None => (Bound::Constant(0), Bound::Unbounded),
                };
                Type::Aggregate(Box::new(Aggregate {
                    kind: aggregate.kind,
                    lower,
                    upper,
                    optional: aggregate.optional,
                    unique: aggregate.unique,
                    element: self.resolve(&aggregate.element)?,
                }))
            }
        })
    }

    fn bound(&self, expression: ExprId) -> Bound {
        if matches!(self.schema.ast[expression].kind, ExprKind::Indeterminate) {
            return Bound::Unbounded;
        }
        let mut fuel = MAX_FOLDED_NODES;
        self.fold(expression, &mut fuel).map_or(Bound::Expression(self.module, expression), Bound::Constant)
    }

    fn fold(&self, expression: ExprId, fuel: &mut usize) -> Option<i64> {
        *fuel = fuel.checked_sub(1)?;
        match self.schema.ast[expression].kind {
            ExprKind::Integer(number) => Some(number),
            ExprKind::Unary(UnaryOp::Plus, operand) => self.fold(operand, fuel),
            ExprKind::Unary(UnaryOp::Minus, operand) => self.fold(operand, fuel)?.checked_neg(),
            ExprKind::Operation(operator, left, right) => {
                let (left, right) = (self.fold(left, fuel)?, self.fold(right, fuel)?);
                match operator {
                    BinaryOp::Add => left.checked_add(right),
                    BinaryOp::Subtract => left.checked_sub(right),
                    BinaryOp::Multiply => left.checked_mul(right),
                    BinaryOp::Power => left.checked_pow(right.try_into().ok()?),
                    _ => None,
                }
            }
            ExprKind::Name(name) => match self.schema.lookup(self.module, name)? {
                Item::Constant(id) if !(self.hides_constant)(name) => {
                    let constant = &self.schema[id];
                    let module = constant.module;
                    TypeResolver { schema: self.schema, module, hides_constant: &|_| false }
                        .fold(constant.declaration.value, fuel)
                }
                _ => None,
            },
            _ => None,
        }
    }
}

impl Resolver<'_> {
    pub(super) fn resolve_types(&mut self) -> Fallible<()> {
        let types = (0..self.types.len()).map(|index| self.defined_type(index));
        self.schema.types = types.collect::<Fallible<_>>()?;
        (0..self.types.len()).try_for_each(|index| self.check_depth(TypeId::from_index(index)))
    }

    fn defined_type(&self, index: usize) -> Fallible<DefinedType> {
        let (module, declaration) = self.types[index];
        let schema = &self.schema;
        let (kind, base) = match &declaration.body {
            TypeBody::Underlying(ty) => {
                let resolver = TypeResolver { schema, module, hides_constant: &|_| false };
                (TypeKind::Underlying(resolver.resolve(ty)?), None)
            }
            TypeBody::Enumeration(choices) => {
                let enumeration = Enumeration { extensible: choices.extensible, items: Vec::new() };
                (TypeKind::Enumeration(enumeration), choices.based_on)
            }
            TypeBody::Select(choices) => {
                let members = choices.items.iter().map(|&name| schema.named(module, name));
                let select = Select {
                    extensible: choices.extensible,
                    generic_entity: choices.generic_entity,
                    members: members.collect::<Fallible<_>>()?,
                };
                (TypeKind::Select(select), choices.based_on)
            }
        };
        let based_on = base.map(|name| {
            let Named::Type(base) = schema.named(module, name)? else {
                return Err(schema.faulty(name, "is an entity, where a type is needed"));
            };
            match (&declaration.body, &self.types[base.index()].1.body) {
                (TypeBody::Select(_), TypeBody::Select(_))
                | (TypeBody::Enumeration(_), TypeBody::Enumeration(_)) => Ok(base),
                (TypeBody::Select(_), _) => Err(schema.faulty(name, "is not a select")),
                _ => Err(schema.faulty(name, "is not an enumeration")),
            }
        });
        Ok(DefinedType {
            name: self.spelling(declaration.name),
            module,
            kind,
            based_on: based_on.transpose()?,
            extensions: Vec::new(),
            where_rules: self.where_rules(&declaration.where_rules),
            span: declaration.span,
            in_schema: false,
        })
    }

    /// Makes sure that following underlying types, or `BASED_ON`, soon comes to an end.
    fn check_depth(&self, start: TypeId) -> Fallible<()> {
        let name = |ty: TypeId| self.types[ty.index()].1.name;
        let (mut path, mut depth) = (Vec::new(), 0);
        let mut next = Some(start);
        while let Some(current) = next {
            if path.contains(&current) {
                return Err(self.schema.faulty(name(current), "is defined in terms of itself"));
            }
            next = self.schema[current].based_on;
            depth += 1;
            if let TypeKind::Underlying(underlying) = &self.schema[current].kind {
                let mut ty = underlying;
                while let Type::Aggregate(aggregate) = ty {
                    ty = &aggregate.element;
                    depth += 1;
                }
                if let Type::Defined(defined) = *ty {
                    next = Some(defined);
                }
            }
            if depth > MAX_TYPE_DEPTH {
                let message = format!("a type rests on more than {MAX_TYPE_DEPTH} others");
                return Err(fault(ErrorKind::Limit, name(start).span.start, message));
            }
            path.extend(next.map(|_| current));
        }
        Ok(())
    }

    pub(super) fn gather_enumeration_items(&mut self) -> Fallible<()> {
        let mut seen = HashSet::default();
        for index in 0..self.types.len() {
            let declaration = self.types[index].1;
            if !matches!(declaration.body, TypeBody::Enumeration(_)) {
                continue;
            }
            seen.clear();
            let mut items = Vec::new();
            for ty in self.schema.family(TypeId::from_index(index)) {
                if let TypeBody::Enumeration(choices) = &self.types[ty.index()].1.body {
                    let bytes = choices.items.iter().map(|item| item.span.range().len()).sum();
                    self.spend(choices.items.len().saturating_add(bytes) + 1, declaration.name)?;
                    let new = choices.items.iter().filter(|item| seen.insert(item.symbol));
                    items.extend(new.map(|&item| self.spelling(item)));
                }
            }
            if let TypeKind::Enumeration(enumeration) = &mut self.schema.types[index].kind {
                enumeration.items = items;
            }
        }
        Ok(())
    }
}
