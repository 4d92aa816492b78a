//! From syntax trees to a [`Schema`]: scopes first, then types, entities, and what belongs to it.

mod attributes;
mod entities;
mod membership;
mod modules;
mod scope;
mod types;

use std::sync::Arc;

use foldhash::HashMap;

pub(crate) use scope::{Entry, Scope};
pub(crate) use types::TypeResolver;

use crate::ast::{Ast, EntityDecl, Name, SchemaDecl, TypeDecl, WhereDecl};
use crate::dictionary::{EntityId, Item, ModuleId, Named, WhereRule};
use crate::error::{ErrorKind, Fallible, Fault, fault};
use crate::library::Library;
use crate::limits::MAX_RESOLVE_STEPS;
use crate::schema::Schema;
use crate::words;

pub(crate) fn resolve(library: &Library, root: usize) -> Fallible<Schema> {
    let modules = modules::reachable(library, root)?;
    let mut resolver = Resolver {
        ast: &library.ast,
        schema: Schema {
            ast: Arc::clone(&library.ast),
            root: ModuleId::from_index(modules.len() - 1),
            modules: modules.iter().map(|module| modules::describe(&library.ast, module)).collect(),
            scopes: Vec::new(),
            names: HashMap::default(),
            entities: Vec::new(),
            types: Vec::new(),
            attributes: Vec::new(),
            algorithms: Vec::new(),
            constants: Vec::new(),
            rules: Vec::new(),
            own_rules: Default::default(),
            slots: Vec::new(),
            domains: Vec::new(),
            listings: Default::default(),
        },
        modules,
        entities: Vec::new(),
        types: Vec::new(),
        steps: 0,
    };
    resolver.declare_names()?;
    resolver.interface_names()?;
    resolver.resolve_types()?;
    resolver.resolve_entities()?;
    resolver.settle_membership()?;
    resolver.apply_subtype_constraints()?;
    resolver.gather_enumeration_items()?;

    resolver.schema.make_lazy_tables();
    Ok(resolver.schema)
}

struct Resolver<'a> {
    ast: &'a Ast,
    schema: Schema,
    /// The declarations, each at the index of its id.
    modules: Vec<&'a SchemaDecl>,
    entities: Vec<(ModuleId, &'a EntityDecl)>,
    types: Vec<(ModuleId, &'a TypeDecl)>,
    steps: usize,
}

impl Resolver<'_> {
    fn spelling(&self, name: Name) -> String {
        self.ast.text(name.span).to_owned()
    }

    /// Counts work that can grow faster than the text.
    fn spend(&mut self, steps: usize, at: Name) -> Fallible<()> {
        self.steps += steps;
        if self.steps > MAX_RESOLVE_STEPS {
            let message = format!("resolving the schema takes over {MAX_RESOLVE_STEPS} steps");
            return Err(fault(ErrorKind::Limit, at.span.start, message));
        }
        Ok(())
    }

    fn where_rules(&self, rules: &[WhereDecl]) -> Vec<WhereRule> {
        let resolve = |(index, rule): (usize, &WhereDecl)| WhereRule {
            label: rule.label.map_or_else(|| (index + 1).to_string(), |label| self.spelling(label)),
            condition: rule.condition,
            span: rule.span,
            module: None,
        };
        rules.iter().enumerate().map(resolve).collect()
    }
}

impl Schema {
    /// A fault in a declaration. The message starts with the name.
    fn faulty(&self, name: Name, predicate: &str) -> Box<Fault> {
        let message = format!("`{}` {predicate}", self.ast.text(name.span));
        fault(ErrorKind::Declaration, name.span.start, message)
    }

    fn named(&self, module: ModuleId, name: Name) -> Fallible<Named> {
        match self.lookup(module, name.symbol) {
            Some(Item::Entity(entity)) => Ok(Named::Entity(entity)),
            Some(Item::Type(ty)) => Ok(Named::Type(ty)),
            Some(_) => Err(self.faulty(name, "is neither an entity nor a type")),
            None => Err(self.unknown(module, name)),
        }
    }

    fn entity_named(&self, module: ModuleId, name: Name) -> Fallible<EntityId> {
        match self.named(module, name)? {
            Named::Entity(entity) => Ok(entity),
            Named::Type(_) => Err(self.faulty(name, "is a type, where an entity is needed")),
        }
    }

    fn unknown(&self, module: ModuleId, name: Name) -> Box<Fault> {
        let known = self.scopes[module.index()].keys().map(|&symbol| self.ast.symbols.text(symbol));
        let hint = words::nearest(self.ast.symbols.text(name.symbol), known)
            .map_or(String::new(), |known| format!("; did you mean `{}`?", known.to_ascii_lowercase()));
        let module = &self[module].name;
        self.faulty(name, &format!("is neither declared in nor interfaced into `{module}`{hint}"))
    }
}
