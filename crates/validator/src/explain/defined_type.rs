//! A select, an enumeration or another defined type, and the values that any type takes.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;
use stepcheck_express::{EntityId, Schema, Type, TypeId, TypeKind};

use super::layout;
use super::rule::{self, RuleAnswer};
use super::select::SelectTree;

#[derive(Serialize)]
pub struct TypeAnswer {
    name: String,
    module: String,
    /// `SELECT`, `ENUMERATION` or the underlying type.
    definition: String,
    #[serde(flatten)]
    values: Values,
    /// The attributes whose type it is.
    used_by: Vec<String>,
}

/// What a value of a type may be, or a member if the type is an aggregate.
#[derive(Serialize, Default)]
pub struct Values {
    select: Option<SelectTree>,
    /// An entity type and its subtypes, without the abstract ones.
    entities: Option<Vec<String>>,
    items: Option<Vec<String>>,
    /// The simple type that a defined type comes down to.
    simple_type: Option<String>,
    rules: Vec<RuleAnswer>,
}

pub fn explain(schema: &Schema, ty: TypeId) -> TypeAnswer {
    let attributes = schema.entities().flat_map(|entity| &schema[entity].attributes).map(|&id| &schema[id]);
    let users = attributes.filter(|attribute| *member_type(&attribute.ty) == Type::Defined(ty));
    let mut values = Values::of(schema, &Type::Defined(ty));
    let definition = match &schema[ty].kind {
        TypeKind::Underlying(underlying) => schema.type_text(underlying),
        TypeKind::Enumeration(_) => "ENUMERATION".to_owned(),
        TypeKind::Select(_) => "SELECT".to_owned(),
    };
    values.simple_type.take_if(|simple| definition.ends_with(simple.as_str()));
    TypeAnswer {
        name: schema[ty].name.clone(),
        module: schema[schema[ty].module].name.clone(),
        definition,
        values,
        used_by: users.map(|user| format!("{}.{}", schema[user.entity].name, user.name)).collect(),
    }
}

fn member_type(mut ty: &Type) -> &Type {
    while let Type::Aggregate(aggregate) = ty {
        ty = &aggregate.element;
    }
    ty
}

/// What is left of a type without its aggregates and new names.
pub fn innermost<'a>(schema: &'a Schema, ty: &'a Type) -> &'a Type {
    let mut ty = member_type(ty);
    while let Type::Defined(defined) = *ty
        && let TypeKind::Underlying(underlying) = &schema[defined].kind
    {
        ty = member_type(underlying);
    }
    ty
}

/// The entity and all its subtypes that a record may name, sorted.
pub fn instantiable(schema: &Schema, entity: EntityId) -> Vec<String> {
    let fitting =
        schema.entities().map(|id| &schema[id]).filter(|other| other.is_a(entity) && !other.is_abstract);
    let mut names: Vec<String> = fitting.map(|other| other.name.clone()).collect();
    names.sort();
    names
}

impl Values {
    pub fn of(schema: &Schema, ty: &Type) -> Values {
        let mut values = Values::default();
        if let Type::Defined(defined) = *member_type(ty) {
            values.rules = rule::of_type(schema, defined);
        }
        match innermost(schema, ty) {
            &Type::Entity(entity) => values.entities = Some(instantiable(schema, entity)),
            &Type::Defined(defined) => match &schema[defined].kind {
                TypeKind::Enumeration(enumeration) => values.items = Some(enumeration.items.clone()),
                _ => values.select = SelectTree::of(schema, defined),
            },
            simple if simple != member_type(ty) => values.simple_type = Some(schema.type_text(simple)),
            _ => {}
        }
        values
    }
}

impl Display for Values {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(select) = &self.select {
            write!(f, "\n{select}")?;
        }
        layout::list(f, "It takes a reference to", self.entities.as_deref().unwrap_or_default())?;
        let items = self.items.iter().flatten().map(|item| format!(".{}.", item.to_ascii_uppercase()));
        layout::list(f, "It takes one of", &items.collect::<Vec<_>>())?;
        if let Some(simple) = &self.simple_type {
            writeln!(f, "\nIts values are of the type {simple}.")?;
        }
        match self.select {
            Some(_) => rule::write_narrowing(f, &self.rules),
            None => rule::write_names(f, &self.rules),
        }
    }
}

impl Display for TypeAnswer {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}\n{}", self.name, self.definition, self.values)?;
        layout::list(f, "It is the type of", &self.used_by)
    }
}
