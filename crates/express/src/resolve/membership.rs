//! What belongs to the schema: all that its root sees, and what that needs (clause 11.4).

use super::Resolver;
use crate::ast::{Algorithm, AlgorithmKind, Ast, BinaryOp, ExprId, ExprKind};
use crate::deferred::Tree;
use crate::dictionary::{EntityId, GlobalRule, Item, ModuleId, Named, Type, TypeId, TypeKind};
use crate::error::Fallible;

impl Resolver<'_> {
    pub(super) fn settle_membership(&mut self) -> Fallible<()> {
        let schema = &mut self.schema;
        let visible = schema.scopes[schema.root.index()].iter();
        schema.names.reserve(visible.len());
        schema.names.extend(visible.filter_map(|(&name, entry)| match entry.item {
            Item::Entity(entity) => Some((name, Named::Entity(entity))),
            Item::Type(ty) => Some((name, Named::Type(ty))),
            Item::Algorithm(_) | Item::Constant(_) => None,
        }));
        self.mark_members();
        self.link_entities();
        self.link_types();
        self.collect_rules()
    }

    fn mark_members(&mut self) {
        let schema = &mut self.schema;
        let mut pending: Vec<Named> = schema.names.values().copied().collect();
        while let Some(named) = pending.pop() {
            let in_schema = match named {
                Named::Entity(id) => &mut schema.entities[id.index()].in_schema,
                Named::Type(id) => &mut schema.types[id.index()].in_schema,
            };
            if std::mem::replace(in_schema, true) {
                continue;
            }
            match named {
                Named::Entity(id) => {
                    let entity = &schema[id];
                    pending.extend(entity.supertypes.iter().copied().map(Named::Entity));
                    pending.extend(entity.attributes.iter().filter_map(|&a| named_in(&schema[a].ty)));
                }
                Named::Type(id) => {
                    pending.extend(schema[id].based_on.map(Named::Type));
                    match &schema[id].kind {
                        TypeKind::Underlying(ty) => pending.extend(named_in(ty)),
                        // A select does not bring in the entities that it lists.
                        TypeKind::Select(select) => {
                            pending.extend(select.members.iter().filter(|m| matches!(m, Named::Type(_))))
                        }
                        TypeKind::Enumeration(_) => {}
                    }
                }
            }
        }
    }

    fn link_entities(&mut self) {
        let schema = &mut self.schema;
        for (index, (_, declaration)) in self.entities.iter().enumerate() {
            let id = EntityId::from_index(index);
            if schema[id].in_schema {
                schema.names.entry(declaration.name.symbol).or_insert(Named::Entity(id));
                for place in 0..schema[id].supertypes.len() {
                    let supertype = schema[id].supertypes[place];
                    schema.entities[supertype.index()].subtypes.push(id);
                }
            }
        }
    }

    fn link_types(&mut self) {
        let schema = &mut self.schema;
        for (index, (_, declaration)) in self.types.iter().enumerate() {
            let id = TypeId::from_index(index);
            if let TypeKind::Select(select) = &mut schema.types[index].kind {
                select.members.retain(|member| match member {
                    Named::Entity(entity) => schema.entities[entity.index()].in_schema,
                    Named::Type(_) => true,
                });
            }
            if schema[id].in_schema {
                schema.names.entry(declaration.name.symbol).or_insert(Named::Type(id));
                if let Some(base) = schema[id].based_on {
                    schema.types[base.index()].extensions.push(id);
                }
            }
        }
    }

    fn collect_rules(&mut self) -> Fallible<()> {
        for (index, declaration) in self.modules.iter().enumerate() {
            let module = ModuleId::from_index(index);
            let algorithms = declaration.declarations.algorithms.iter();
            for rule in algorithms.filter(|algorithm| algorithm.kind == AlgorithmKind::Rule) {
                let entities = self.entity_list(module, &rule.populations)?;
                if entities.iter().all(|&entity| self.schema[entity].in_schema) {
                    self.schema.rules.push(GlobalRule {
                        name: self.spelling(rule.name),
                        module,
                        entities,
                        where_rules: self.where_rules(&rule.where_rules),
                        algorithm: Tree::of(rule),
                        only_forbids: only_forbids(self.ast, rule),
                    });
                }
            }
        }
        Ok(())
    }
}

/// Whether it has nothing but conditions of the form `SIZEOF(QUERY(x <* entity | …)) = 0`.
fn only_forbids(ast: &Ast, rule: &Algorithm) -> bool {
    let is_selection = |mut id: ExprId| {
        while let ExprKind::Query { source, .. } = ast[id].kind {
            id = source;
        }
        matches!(ast[id].kind, ExprKind::Name(name) if rule.populations.iter().any(|it| it.symbol == name))
    };
    let forbids = |id: ExprId| {
        let ExprKind::Operation(BinaryOp::Equal, size, zero) = ast[id].kind else { return false };
        let (ExprKind::Call(name, arguments), ExprKind::Integer(0)) = (&ast[size].kind, &ast[zero].kind)
        else {
            return false;
        };
        ast.symbols.text(*name) == "SIZEOF" && matches!(**arguments, [only] if is_selection(only))
    };
    let own = &rule.declarations;
    let declares = rule.locals.len() + own.constants.len() + own.types.len() + own.algorithms.len() > 0;
    !declares && rule.body.is_empty() && rule.where_rules.iter().all(|it| forbids(it.condition))
}

fn named_in(ty: &Type) -> Option<Named> {
    match ty {
        Type::Entity(entity) => Some(Named::Entity(*entity)),
        Type::Defined(ty) => Some(Named::Type(*ty)),
        Type::Aggregate(aggregate) => named_in(&aggregate.element),
        _ => None,
    }
}
