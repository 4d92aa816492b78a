//! Attributes, and the redeclarations, inverses and uniqueness rules that refer to them.

use super::{Resolver, TypeResolver};
use crate::ast::{AttributeDecl, AttributeRef, AttributeRole, Name};
use crate::dictionary::{Attribute, AttributeId, AttributeKind, EntityId, Inverse, Type, UniqueRule};
use crate::error::Fallible;

/// `a, b, c : LIST OF LIST OF ...` takes memory for each name and level.
const STEPS_PER_AGGREGATE: usize = 16;

fn aggregate_depth(ty: &Type) -> usize {
    match ty {
        Type::Aggregate(aggregate) => 1 + aggregate_depth(&aggregate.element),
        _ => 0,
    }
}

impl Resolver<'_> {
    /// Needs the attributes of the entity's supertypes.
    pub(super) fn declare_attributes(&mut self, entity: EntityId) -> Fallible<()> {
        let declarations = &self.entities[entity.index()].1.attributes;
        let mut names: Vec<Name> =
            declarations.iter().filter(|a| a.target.entity.is_none()).map(|a| a.target.name).collect();
        names.sort_by_key(|name| name.symbol);
        if let Some(pair) = names.windows(2).find(|pair| pair[0].symbol == pair[1].symbol) {
            return Err(self.schema.faulty(pair[1], "is declared twice"));
        }

        let mut attributes = Vec::with_capacity(declarations.len());
        for declaration in declarations {
            let id = AttributeId::from_index(self.schema.attributes.len());
            let attribute = self.attribute(entity, id, declaration)?;
            self.schema.attributes.push(attribute);
            attributes.push(id);
        }
        self.schema.entities[entity.index()].attributes = attributes;
        Ok(())
    }

    fn attribute(
        &mut self,
        entity: EntityId,
        id: AttributeId,
        declaration: &AttributeDecl,
    ) -> Fallible<Attribute> {
        let is_redeclaration = declaration.target.entity.is_some();
        let original = if is_redeclaration {
            let redeclared = self.attribute_of(entity, declaration.target)?;
            self.schema[redeclared].original
        } else {
            id
        };
        let visited = std::cell::Cell::new(0);
        let hides_constant = |symbol| {
            let lineage = self.schema[entity].lineage.iter();
            lineage.flat_map(|id| &self.entities[id.index()].1.attributes).any(|attribute| {
                visited.set(visited.get() + 1);
                attribute.renamed.unwrap_or(attribute.target.name).symbol == symbol
            })
        };
        let module = self.schema[entity].module;
        let resolver = TypeResolver { schema: &self.schema, module, hides_constant: &hides_constant };
        let ty = resolver.resolve(&declaration.ty)?;
        let name = declaration.renamed.unwrap_or(declaration.target.name);
        self.spend(visited.get() + aggregate_depth(&ty) * STEPS_PER_AGGREGATE, name)?;
        Ok(Attribute {
            name: self.spelling(name),
            entity,
            ty,
            optional: matches!(declaration.role, AttributeRole::Explicit { optional: true }),
            kind: match declaration.role {
                AttributeRole::Derived(expression) => AttributeKind::Derived(expression),
                // An inverse gets its kind in `link_attributes`.
                AttributeRole::Explicit { .. } | AttributeRole::Inverse(_) => AttributeKind::Explicit,
            },
            original,
            is_redeclaration,
            symbol: name.symbol,
        })
    }

    /// Needs the attributes of all entities.
    pub(super) fn link_attributes(&mut self, entity: EntityId) -> Fallible<()> {
        let declaration = self.entities[entity.index()].1;
        for (place, attribute) in declaration.attributes.iter().enumerate() {
            if let AttributeRole::Inverse(reference) = attribute.role {
                let id = self.schema[entity].attributes[place];
                let inverse = self.inverse(id, attribute.target.name, reference)?;
                self.schema.attributes[id.index()].kind = AttributeKind::Inverse(inverse);
            }
        }
        for (index, rule) in declaration.unique_rules.iter().enumerate() {
            let attributes = rule.attributes.iter().map(|&name| self.attribute_of(entity, name));
            let attributes = attributes.collect::<Fallible<_>>()?;
            let label = rule.label.map_or_else(|| format!("UR{}", index + 1), |l| self.spelling(l));
            let rule = UniqueRule { label, attributes, span: rule.span };
            self.schema.entities[entity.index()].unique_rules.push(rule);
        }
        Ok(())
    }

    fn inverse(&mut self, id: AttributeId, name: Name, reference: AttributeRef) -> Fallible<Inverse> {
        let member = match &self.schema[id].ty {
            Type::Aggregate(aggregate) => &aggregate.element,
            single => single,
        };
        let Type::Entity(entity) = *member else {
            return Err(self.schema.faulty(name, "is an inverse, so its type must be an entity"));
        };
        let module = self.schema[self.schema[id].entity].module;
        let owner = reference.entity.map(|name| self.schema.entity_named(module, name));
        let attribute = self.search_attribute(owner.unwrap_or(Ok(entity))?, reference.name)?;
        Ok(Inverse { entity, attribute: self.schema[attribute].original })
    }

    /// The attribute that `name` or `SELF\supertype.name` means in `entity`.
    fn attribute_of(&mut self, entity: EntityId, reference: AttributeRef) -> Fallible<AttributeId> {
        let Some(qualifier) = reference.entity else {
            return self.search_attribute(entity, reference.name);
        };
        let owner = self.schema.entity_named(self.schema[entity].module, qualifier)?;
        if !self.schema[entity].is_a(owner) {
            let predicate = format!("is not a supertype of `{}`", self.schema[entity].name);
            return Err(self.schema.faulty(qualifier, &predicate));
        }
        self.search_attribute(owner, reference.name)
    }

    fn search_attribute(&mut self, entity: EntityId, name: Name) -> Fallible<AttributeId> {
        let lineage = self.schema[entity].lineage.iter();
        self.spend(lineage.map(|&id| self.schema[id].attributes.len() + 1).sum(), name)?;
        self.schema.attribute_by_symbol(entity, name.symbol).ok_or_else(|| {
            let predicate = format!("is not an attribute of `{}`", self.schema[entity].name);
            self.schema.faulty(name, &predicate)
        })
    }
}
