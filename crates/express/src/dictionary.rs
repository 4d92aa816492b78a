//! The declarations of a resolved schema. Index a [`Schema`](crate::Schema) with an id to get one.

use crate::ast::{Algorithm, ExprId, Span, Subtypes, Symbol};
use crate::deferred::Tree;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub(crate) u32);

        impl $name {
            /// A dense number from 0, for tables and bit sets.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }

            /// The id with this index. For sibling crates: no API.
            #[doc(hidden)]
            pub fn from_index(index: usize) -> Self {
                Self(index as u32)
            }
        }
    )*};
}

ids! {
    /// Names a [`Module`] of one schema.
    ModuleId
    /// Names an [`Entity`] of one schema.
    EntityId
    /// Names a [`DefinedType`] of one schema.
    TypeId
    /// Names an [`Attribute`] of one schema.
    AttributeId
    /// Names a function or procedure of one schema. No API.
    AlgorithmId
    /// Names a constant of one schema. No API.
    ConstantId
}

/// A `SCHEMA` declaration that contributes to the resolved schema. A long form is a single module.
///
/// A remark that is tagged with the module's name (ISO 10303-11, 7.1.6.3) can give it properties,
/// each as `key: value`, with `short name`, `status` or `note` as the key:
///
/// ```text
/// --"Tooling_arm" short name: tl
/// --"Tooling_arm" status: draft
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Module {
    /// The name as declared.
    pub name: String,
    /// The property `short name`.
    pub short_name: Option<String>,
    /// Whether the property `status` is `draft`.
    pub is_draft: bool,
    /// The `note` properties: what a report on a file of this schema should say.
    pub notes: Vec<String>,
}

impl Module {
    /// The short name, or else the name.
    pub fn label(&self) -> &str {
        self.short_name.as_deref().unwrap_or(&self.name)
    }
}

/// An entity data type.
#[derive(Debug)]
#[non_exhaustive]
pub struct Entity {
    /// The name as declared.
    pub name: String,
    /// Where it is declared.
    pub module: ModuleId,
    /// Whether its declaration or a subtype constraint makes it abstract.
    pub is_abstract: bool,
    /// Whether a draft module declares it.
    pub is_draft: bool,
    /// The direct supertypes, in `SUBTYPE OF` order.
    pub supertypes: Vec<EntityId>,
    /// The direct subtypes that belong to the schema.
    pub subtypes: Vec<EntityId>,
    /// Every ancestor once, in the order in which they pass on attributes, and last the entity.
    pub lineage: Vec<EntityId>,
    /// Its own explicit, derived and inverse attributes in declaration order, redeclarations too.
    pub attributes: Vec<AttributeId>,
    /// Its own `UNIQUE` rules.
    pub unique_rules: Vec<UniqueRule>,
    /// Its own `WHERE` rules.
    pub where_rules: Vec<WhereRule>,
    #[doc(hidden)]
    pub span: Span,
    pub(crate) in_schema: bool,
    pub(crate) constraints: Vec<Subtypes<EntityId>>,
    pub(crate) total_over: Vec<Vec<EntityId>>,
}

impl Entity {
    /// The direct and indirect supertypes.
    pub fn ancestors(&self) -> &[EntityId] {
        &self.lineage[..self.lineage.len() - 1]
    }

    /// Whether this is `other` or a subtype of it.
    pub fn is_a(&self, other: EntityId) -> bool {
        self.lineage.contains(&other)
    }
}

/// One declaration or redeclaration of an attribute.
#[derive(Debug)]
#[non_exhaustive]
pub struct Attribute {
    /// The name as declared; of a `RENAMED` attribute, the new name.
    pub name: String,
    /// The entity that has this declaration.
    pub entity: EntityId,
    /// The type in this declaration. That of an inverse attribute holds its bounds.
    pub ty: Type,
    /// Whether this declaration says `OPTIONAL`.
    pub optional: bool,
    /// Where its value comes from.
    pub kind: AttributeKind,
    /// The attribute's first declaration: this one, unless it is a redeclaration.
    pub original: AttributeId,
    /// Whether this is a `SELF\entity.attribute` redeclaration.
    pub is_redeclaration: bool,
    #[doc(hidden)]
    pub symbol: Symbol,
}

/// Where an attribute's value comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AttributeKind {
    /// From the file.
    Explicit,
    /// From an expression.
    Derived(ExprId),
    /// From the instances that refer to this one.
    Inverse(Inverse),
}

/// What an inverse attribute collects.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inverse {
    /// The entity of the instances that count.
    pub entity: EntityId,
    /// The first declaration of the attribute through which they refer.
    pub attribute: AttributeId,
}

/// A labelled condition on an entity, a defined type or a whole population.
#[derive(Debug)]
#[non_exhaustive]
pub struct WhereRule {
    /// The label as declared, or else the rule's position from 1.
    pub label: String,
    #[doc(hidden)]
    pub condition: ExprId,
    #[doc(hidden)]
    pub span: Span,
    /// The module whose names it sees, if that is not its owner's.
    #[doc(hidden)]
    pub module: Option<ModuleId>,
}

/// Attributes whose values no two instances of an entity may share.
#[derive(Debug)]
#[non_exhaustive]
pub struct UniqueRule {
    /// The label as declared, or else `UR` and the rule's position from 1.
    pub label: String,
    /// The declarations that are in force in the entity.
    pub attributes: Vec<AttributeId>,
    #[doc(hidden)]
    pub span: Span,
}

/// A `RULE` declaration.
#[derive(Debug)]
#[non_exhaustive]
pub struct GlobalRule {
    /// The name as declared.
    pub name: String,
    /// Where it is declared.
    pub module: ModuleId,
    /// The entities after `FOR`.
    pub entities: Vec<EntityId>,
    /// Its conditions.
    pub where_rules: Vec<WhereRule>,
    #[doc(hidden)]
    pub algorithm: Tree<Algorithm>,
    /// It only forbids some instances of its entities, so a file without any need not compile it.
    #[doc(hidden)]
    pub only_forbids: bool,
}

/// The type of an attribute, or what a defined type stands for.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Type {
    /// `INTEGER`
    Integer,
    /// `REAL`
    Real,
    /// `NUMBER`
    Number,
    /// `BOOLEAN`
    Boolean,
    /// `LOGICAL`
    Logical,
    /// `STRING`, with its width in characters.
    String(Option<Width>),
    /// `BINARY`, with its width in bits.
    Binary(Option<Width>),
    /// `ARRAY`, `BAG`, `LIST` or `SET`
    Aggregate(Box<Aggregate>),
    /// A reference to an instance.
    Entity(EntityId),
    /// A named type. Following these and aggregates always comes to an end.
    Defined(TypeId),
    /// `GENERIC`: any value.
    Generic,
    /// `GENERIC_ENTITY`: any instance.
    GenericEntity,
}

/// The width of a string or a binary.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Width {
    /// The greatest length.
    pub length: Bound,
    /// Whether it is also the least.
    pub fixed: bool,
}

/// An aggregate type.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Aggregate {
    /// Which sort it is.
    pub kind: AggregateKind,
    /// The least size, or an array's first index. 0 if no bounds are written.
    pub lower: Bound,
    /// The greatest size, or an array's last index.
    pub upper: Bound,
    /// `OF OPTIONAL`: members may be missing.
    pub optional: bool,
    /// `OF UNIQUE`. A set's members differ without it.
    pub unique: bool,
    /// The type of the members.
    pub element: Type,
}

/// The sorts of aggregate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
// A whole word, as are all parts of the evaluator's values, which are then copied without a stall.
#[repr(u32)]
pub enum AggregateKind {
    /// `ARRAY`
    Array,
    /// `BAG`
    Bag,
    /// `LIST`
    List,
    /// `SET`
    Set,
    /// `AGGREGATE`: any of the four.
    Any,
}

/// A bound or a width.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Bound {
    /// A number, or constant arithmetic that gives it.
    Constant(i64),
    /// `?`
    Unbounded,
    /// An expression that depends on the instance or calls a function, and the module it stands in.
    Expression(ModuleId, ExprId),
}

/// A `TYPE` declaration.
#[derive(Debug)]
#[non_exhaustive]
pub struct DefinedType {
    /// The name as declared.
    pub name: String,
    /// Where it is declared.
    pub module: ModuleId,
    /// What it is.
    pub kind: TypeKind,
    /// The enumeration or select that it extends.
    pub based_on: Option<TypeId>,
    /// The types of the schema that are directly based on it.
    pub extensions: Vec<TypeId>,
    /// Its own `WHERE` rules.
    pub where_rules: Vec<WhereRule>,
    #[doc(hidden)]
    pub span: Span,
    pub(crate) in_schema: bool,
}

/// The sorts of defined type.
#[derive(Debug)]
pub enum TypeKind {
    /// Another type under a new name.
    Underlying(Type),
    /// A choice of items.
    Enumeration(Enumeration),
    /// A choice of types. [`Schema::domain`](crate::Schema::domain) gives all that it admits.
    Select(Select),
}

/// An enumeration type.
#[derive(Debug)]
#[non_exhaustive]
pub struct Enumeration {
    /// Whether it says `EXTENSIBLE`.
    pub extensible: bool,
    /// The items as spelt: of the types that it is based on, its own, then of its extensions.
    pub items: Vec<String>,
}

/// A select type as declared.
#[derive(Debug)]
#[non_exhaustive]
pub struct Select {
    /// Whether it says `EXTENSIBLE`.
    pub extensible: bool,
    /// Whether it says `GENERIC_ENTITY`.
    pub generic_entity: bool,
    /// Its own list, without entities that do not belong to the schema.
    pub members: Vec<Named>,
}

/// An entity or a defined type.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Named {
    /// An entity.
    Entity(EntityId),
    /// A defined type.
    Type(TypeId),
}

/// What a name stands for in a module. No API.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Item {
    Entity(EntityId),
    Type(TypeId),
    /// A function or a procedure.
    Algorithm(AlgorithmId),
    Constant(ConstantId),
}

/// A declaration with the module in whose scope its names are looked up. No API.
#[allow(missing_docs)]
pub struct Declared<T> {
    pub module: ModuleId,
    pub declaration: Tree<T>,
}
