//! A resolved schema and the look-ups in it.

use std::fmt;
use std::ops::Index;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use crate::ast::{Algorithm, Ast, Constant, Symbol, TypeExpr};
use crate::dictionary::{
    AggregateKind, AlgorithmId, Attribute, AttributeId, Bound, ConstantId, Declared, DefinedType, Entity,
    EntityId, GlobalRule, Item, Module, ModuleId, Named, Type, TypeId, TypeKind, WhereRule,
};
use crate::domain::Domain;
use crate::error::Error;
use crate::library::Library;
use crate::listings::Listings;
use crate::own_rules::OwnRules;
use crate::resolve::{Scope, TypeResolver};
use crate::slots::Slot;
use crate::source::Source;

/// One schema with everything that it interfaces, all names resolved.
///
/// Index it with an [`EntityId`], [`TypeId`], [`AttributeId`] or [`ModuleId`] of its own.
pub struct Schema {
    pub(crate) ast: Arc<Ast>,
    pub(crate) root: ModuleId,
    pub(crate) modules: Vec<Module>,
    pub(crate) scopes: Vec<Scope>,
    /// The names that a file may use.
    pub(crate) names: HashMap<Symbol, Named>,
    pub(crate) entities: Vec<Entity>,
    pub(crate) types: Vec<DefinedType>,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) algorithms: Vec<Declared<Algorithm>>,
    pub(crate) constants: Vec<Declared<Constant>>,
    pub(crate) rules: Vec<GlobalRule>,
    pub(crate) own_rules: OwnRules,
    pub(crate) slots: Vec<OnceLock<Vec<Slot>>>,
    pub(crate) domains: Vec<OnceLock<Domain>>,
    pub(crate) listings: OnceLock<Listings>,
}

/// `SCHEMA.NAME`, as TYPEOF and USEDIN spell it.
#[doc(hidden)]
pub fn qualified(schema: &Schema, named: Named) -> String {
    format!("{}.{}", schema[schema.module_of(named)].name, schema.name_of(named)).to_ascii_uppercase()
}

impl Schema {
    /// Parses the sources and resolves the one schema among them that no other interfaces.
    pub fn compile(sources: impl IntoIterator<Item = Source>) -> Result<Self, Error> {
        Library::parse(sources)?.resolve_root()
    }

    pub(crate) fn make_lazy_tables(&mut self) {
        self.slots.resize_with(self.entities.len(), OnceLock::new);
        self.domains.resize_with(self.types.len(), OnceLock::new);
    }

    /// The name as declared.
    pub fn name(&self) -> &str {
        &self[self.root].name
    }

    /// The module that was resolved.
    pub fn root(&self) -> ModuleId {
        self.root
    }

    /// The modules, each after those that it interfaces unless they form a cycle.
    pub fn modules(&self) -> impl ExactSizeIterator<Item = ModuleId> + use<> {
        (0..self.modules.len()).map(ModuleId::from_index)
    }

    /// What the modules say that a report on a file of this schema should add.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.modules.iter().flat_map(|module| &module.notes).map(String::as_str)
    }

    /// The entities that the schema declares or interfaces, explicitly or implicitly.
    pub fn entities(&self) -> impl Iterator<Item = EntityId> {
        (0..self.entities.len()).map(EntityId::from_index).filter(|&id| self[id].in_schema)
    }

    /// The defined types that the schema declares or interfaces, explicitly or implicitly.
    pub fn types(&self) -> impl Iterator<Item = TypeId> {
        (0..self.types.len()).map(TypeId::from_index).filter(|&id| self[id].in_schema)
    }

    /// The global rules all of whose entities belong to the schema.
    pub fn global_rules(&self) -> &[GlobalRule] {
        &self.rules
    }

    /// The size of a table that is indexed by [`EntityId::index`]. Entities that an interface list
    /// leaves out have an id too.
    pub fn entity_id_count(&self) -> usize {
        self.entities.len()
    }

    /// The size of a table that is indexed by [`TypeId::index`].
    pub fn type_id_count(&self) -> usize {
        self.types.len()
    }

    /// The size of a table that is indexed by [`AttributeId::index`].
    pub fn attribute_id_count(&self) -> usize {
        self.attributes.len()
    }

    /// The entity or type of this name, in any letter case. Names given with `AS` count.
    pub fn find(&self, name: &str) -> Option<Named> {
        self.names.get(&self.ast.symbols.find(name)?).copied()
    }

    /// Like [`find`](Self::find), for entities alone.
    pub fn find_entity(&self, name: &str) -> Option<EntityId> {
        match self.find(name)? {
            Named::Entity(entity) => Some(entity),
            Named::Type(_) => None,
        }
    }

    /// Like [`find`](Self::find), for defined types alone.
    pub fn find_type(&self, name: &str) -> Option<TypeId> {
        match self.find(name)? {
            Named::Type(ty) => Some(ty),
            Named::Entity(_) => None,
        }
    }

    /// The name of an entity or a type as declared.
    pub fn name_of(&self, named: Named) -> &str {
        match named {
            Named::Entity(entity) => &self[entity].name,
            Named::Type(ty) => &self[ty].name,
        }
    }

    /// Where an entity or a type is declared.
    pub fn module_of(&self, named: Named) -> ModuleId {
        match named {
            Named::Entity(entity) => self[entity].module,
            Named::Type(ty) => self[ty].module,
        }
    }

    /// The most specific declaration of the entity's own or inherited attribute of this name. If
    /// two supertypes each have one, that of the first.
    pub fn find_attribute(&self, entity: EntityId, name: &str) -> Option<AttributeId> {
        self.attribute_by_symbol(entity, self.ast.symbols.find(name)?)
    }

    /// The condition of a rule as written, with the line ends of its file.
    pub fn rule_text(&self, rule: &WhereRule) -> &str {
        self.ast.text(rule.span)
    }

    /// The last type in a chain of defined types that rename one another.
    pub fn final_type(&self, mut ty: TypeId) -> TypeId {
        while let TypeKind::Underlying(Type::Defined(next)) = self[ty].kind {
            ty = next;
        }
        ty
    }

    /// A type in EXPRESS notation, such as `SET [1:?] OF approval_item`.
    pub fn type_text(&self, ty: &Type) -> String {
        let bound = |bound: Bound| match bound {
            Bound::Constant(number) => number.to_string(),
            Bound::Unbounded => "?".to_owned(),
            Bound::Expression(_, expression) => {
                let words = self.ast.text(self.ast[expression].span).split_whitespace();
                words.collect::<Vec<_>>().join(" ")
            }
        };
        let word_if = |present: bool, word| if present { word } else { "" };
        match ty {
            Type::Integer => "INTEGER".to_owned(),
            Type::Real => "REAL".to_owned(),
            Type::Number => "NUMBER".to_owned(),
            Type::Boolean => "BOOLEAN".to_owned(),
            Type::Logical => "LOGICAL".to_owned(),
            Type::Generic => "GENERIC".to_owned(),
            Type::GenericEntity => "GENERIC_ENTITY".to_owned(),
            Type::Entity(entity) => self[*entity].name.clone(),
            Type::Defined(ty) => self[*ty].name.clone(),
            Type::String(width) | Type::Binary(width) => {
                let name = if matches!(ty, Type::String(_)) { "STRING" } else { "BINARY" };
                width.map_or(name.to_owned(), |width| {
                    format!("{name}({}){}", bound(width.length), word_if(width.fixed, " FIXED"))
                })
            }
            Type::Aggregate(aggregate) => {
                let kind = match aggregate.kind {
                    AggregateKind::Array => "ARRAY",
                    AggregateKind::Bag => "BAG",
                    AggregateKind::List => "LIST",
                    AggregateKind::Set => "SET",
                    AggregateKind::Any => "AGGREGATE",
                };
                let bounds = match (aggregate.lower, aggregate.upper) {
                    (Bound::Constant(0), Bound::Unbounded) => String::new(),
                    (lower, upper) => format!(" [{}:{}]", bound(lower), bound(upper)),
                };
                let optional = word_if(aggregate.optional, "OPTIONAL ");
                let unique = word_if(aggregate.unique, "UNIQUE ");
                let element = self.type_text(&aggregate.element);
                format!("{kind}{bounds} OF {optional}{unique}{element}")
            }
        }
    }
}

/// For the rule compiler of `stepcheck-check`: no API.
#[doc(hidden)]
impl Schema {
    pub fn ast(&self) -> &Ast {
        &self.ast
    }

    /// Empty unless it was made by [`with_rules`](Self::with_rules).
    pub fn own_rules(&self) -> &OwnRules {
        &self.own_rules
    }

    /// What a name means at the top level of a module. Failing that, what a file would mean by it,
    /// as published short forms use names that they do not interface.
    pub fn lookup(&self, module: ModuleId, name: Symbol) -> Option<Item> {
        let in_scope = self.scopes[module.index()].get(&name).map(|entry| entry.item);
        in_scope.or_else(|| match *self.names.get(&name)? {
            Named::Entity(entity) => Some(Item::Entity(entity)),
            Named::Type(ty) => Some(Item::Type(ty)),
        })
    }

    /// Like [`find_attribute`](Self::find_attribute).
    pub fn attribute_by_symbol(&self, entity: EntityId, name: Symbol) -> Option<AttributeId> {
        let mut found: Option<AttributeId> = None;
        for &ancestor in &self[entity].lineage {
            for &id in &self[ancestor].attributes {
                let is_more_specific = |earlier: AttributeId| {
                    self[ancestor].is_a(self[earlier].entity) || self[id].original == self[earlier].original
                };
                if self[id].symbol == name && found.is_none_or(is_more_specific) {
                    found = Some(id);
                }
            }
        }
        found
    }

    /// The type of a parameter, local or constant, unless it names a type that the module lacks.
    /// Only literal bounds are folded, since a name may be a variable.
    pub fn resolve_type(&self, module: ModuleId, ty: &TypeExpr) -> Option<Type> {
        TypeResolver { schema: self, module, hides_constant: &|_| true }.resolve(ty).ok()
    }

    /// The functions and procedures of all modules, by [`AlgorithmId::index`].
    pub fn algorithms(&self) -> &[Declared<Algorithm>] {
        &self.algorithms
    }

    /// The constants of all modules, by [`ConstantId::index`].
    pub fn constants(&self) -> &[Declared<Constant>] {
        &self.constants
    }
}

macro_rules! index_by {
    ($($id:ty => $field:ident: $output:ty,)*) => {$(
        impl Index<$id> for Schema {
            type Output = $output;

            fn index(&self, id: $id) -> &$output {
                &self.$field[id.index()]
            }
        }
    )*};
}

index_by! {
    ModuleId => modules: Module,
    EntityId => entities: Entity,
    TypeId => types: DefinedType,
    AttributeId => attributes: Attribute,
    AlgorithmId => algorithms: Declared<Algorithm>,
    ConstantId => constants: Declared<Constant>,
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schema").field("name", &self.name()).finish_non_exhaustive()
    }
}
