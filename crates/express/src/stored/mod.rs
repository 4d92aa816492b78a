//! A resolved schema as bytes, for a cache. They hold its dictionary, but neither its text nor its syntax
//! trees: see [`deferred`](crate::deferred).

pub mod encoding;

use std::sync::{Arc, OnceLock};

use self::encoding::{Encoded, Reader, Writer};
use crate::ast::{Algorithm, Ast, Constant, ExprId, Span, Subtypes, Symbol, Symbols};
use crate::deferred::{Declaration, Part, Tree};
use crate::dictionary::*;
use crate::references::{AttributeRef, Role};
use crate::resolve::Entry;
use crate::schema::Schema;
use crate::source::{Text, TextStore};
use crate::{encode_enums, encode_structs};

/// For the validator's cache: no API.
#[doc(hidden)]
impl Schema {
    /// Differs between any two builds that may compile or store a schema differently.
    pub const STORED_FORMAT: &str = env!("SOURCE_HASH");

    /// Of a schema that has one source, and no [rules of a user's own](Self::with_rules).
    pub fn to_stored(&self) -> Vec<u8> {
        let mut writer = Writer::default();
        let out = &mut writer;
        self.ast.symbols.write(out);
        self.ast.parts.write(out);
        self.ast.text.span().write(out);
        self.root.write(out);
        self.modules.write(out);
        self.scopes.write(out);
        self.names.write(out);
        self.entities.write(out);
        self.types.write(out);
        self.attributes.write(out);
        self.algorithms.write(out);
        self.constants.write(out);
        self.rules.write(out);
        writer.finish()
    }

    /// The caller makes sure that `bytes` are unchanged, and come from this text and this
    /// [format](Self::STORED_FORMAT).
    pub fn from_stored(text: impl TextStore + 'static, bytes: &[u8]) -> Option<Schema> {
        let from = &mut Reader::new(bytes)?;
        let ast = Arc::new(Ast {
            symbols: Encoded::read(from)?,
            parts: Encoded::read(from)?,
            text: Text::stored(Box::new(text), Encoded::read(from)?),
            expressions: Vec::new(),
            schemas: Vec::new(),
            rule_files: Vec::new(),
            last_part: Default::default(),
            replaced_strings: OnceLock::new(),
        });
        from.ast = Some(Arc::clone(&ast));
        let mut schema = Schema {
            ast,
            root: Encoded::read(from)?,
            modules: Encoded::read(from)?,
            scopes: Encoded::read(from)?,
            names: Encoded::read(from)?,
            entities: Encoded::read(from)?,
            types: Encoded::read(from)?,
            attributes: Encoded::read(from)?,
            algorithms: Encoded::read(from)?,
            constants: Encoded::read(from)?,
            rules: Encoded::read(from)?,
            own_rules: Default::default(),
            slots: Vec::new(),
            domains: Vec::new(),
            listings: OnceLock::new(),
        };
        schema.make_lazy_tables();
        from.rest.is_empty().then_some(schema)
    }
}

encode_structs! {
    AttributeRef { symbol original group }
    ModuleId { 0 }
    EntityId { 0 }
    TypeId { 0 }
    AttributeId { 0 }
    AlgorithmId { 0 }
    ConstantId { 0 }
    ExprId { 0 }
    Symbol { 0 }
    Span { start end }
    Entry { item passes_on }
    Module { name short_name is_draft notes }
    Entity {
        name module is_abstract is_draft supertypes subtypes lineage attributes unique_rules where_rules span
        in_schema constraints total_over
    }
    Attribute { name entity ty optional kind original is_redeclaration symbol }
    Inverse { entity attribute }
    WhereRule { label condition span module }
    UniqueRule { label attributes span }
    GlobalRule { name module entities where_rules algorithm only_forbids }
    Width { length fixed }
    Aggregate { kind lower upper optional unique element }
    DefinedType { name module kind based_on extensions where_rules span in_schema }
    Enumeration { extensible items }
    Select { extensible generic_entity members }
    Declared<Algorithm> { module declaration }
    Declared<Constant> { module declaration }
}

encode_enums! {
    Role { 0 Any 1 Of(entity attribute) 2 Never }
    AttributeKind { 0 Explicit 1 Derived(value) 2 Inverse(inverse) }
    Type {
        0 Integer 1 Real 2 Number 3 Boolean 4 Logical 5 String(width) 6 Binary(width) 7 Aggregate(aggregate)
        8 Entity(id) 9 Defined(id) 10 Generic 11 GenericEntity
    }
    AggregateKind { 0 Array 1 Bag 2 List 3 Set 4 Any }
    Bound { 0 Constant(number) 1 Unbounded 2 Expression(module expression) }
    TypeKind { 0 Underlying(ty) 1 Enumeration(enumeration) 2 Select(select) }
    Named { 0 Entity(id) 1 Type(id) }
    Item { 0 Entity(id) 1 Type(id) 2 Algorithm(id) 3 Constant(id) }
    Subtypes<EntityId> { 0 Entity(id) 1 OneOf(operands) 2 And(operands) 3 AndOr(operands) }
}

impl Encoded for Symbols {
    fn write(&self, out: &mut Writer) {
        self.text.write(out);
        self.starts.write(out);
    }

    fn read(from: &mut Reader<'_>) -> Option<Symbols> {
        Some(Symbols::of_names(Encoded::read(from)?, Encoded::read(from)?))
    }
}

impl Encoded for Part {
    fn write(&self, out: &mut Writer) {
        self.start.write(out);
        self.first_expression.write(out);
    }

    fn read(from: &mut Reader<'_>) -> Option<Part> {
        Some(Part::new(Encoded::read(from)?, Encoded::read(from)?))
    }
}

impl<T: Declaration> Encoded for Tree<T> {
    fn write(&self, out: &mut Writer) {
        self.name_offset().write(out);
    }

    fn read(from: &mut Reader<'_>) -> Option<Tree<T>> {
        let name_offset = Encoded::read(from)?;
        Some(Tree::deferred(from.ast.as_ref()?, name_offset))
    }
}
