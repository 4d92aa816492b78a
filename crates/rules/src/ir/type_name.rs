//! The strings that TYPEOF, USEDIN and ROLESOF deal in.

use stepcheck_express::{
    AggregateKind, AttributeId, AttributeKind, EntityId, ModuleId, Named, Schema, TypeId,
};
use stepcheck_model::internal::{Role, qualified};

/// What a string that is looked for in a TYPEOF stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TypeName {
    Entity(EntityId),
    Defined(TypeId),
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    String,
    Binary,
    Aggregate(AggregateKind),
    /// Nothing: it is misspelt, in lower case, or names another schema.
    Never,
}

pub(crate) const SIMPLE_TYPES: [(&str, TypeName); 11] = [
    ("INTEGER", TypeName::Integer),
    ("REAL", TypeName::Real),
    ("NUMBER", TypeName::Number),
    ("BOOLEAN", TypeName::Boolean),
    ("LOGICAL", TypeName::Logical),
    ("STRING", TypeName::String),
    ("BINARY", TypeName::Binary),
    ("ARRAY", TypeName::Aggregate(AggregateKind::Array)),
    ("BAG", TypeName::Aggregate(AggregateKind::Bag)),
    ("LIST", TypeName::Aggregate(AggregateKind::List)),
    ("SET", TypeName::Aggregate(AggregateKind::Set)),
];

/// The declaration of this name, if `module` declares or interfaces it.
fn find(schema: &Schema, module: &str, name: &str) -> Option<Named> {
    let is_meant = |id: ModuleId| schema[id].name.eq_ignore_ascii_case(module);
    let named = schema.find(name)?;
    (is_meant(schema.module_of(named))
        || schema.modules().any(|id| id > schema.module_of(named) && is_meant(id))
        || is_meant(schema.root()))
    .then_some(named)
}

impl TypeName {
    pub fn new(schema: &Schema, text: &str) -> TypeName {
        let Some((module, name)) = text.split_once('.') else {
            return SIMPLE_TYPES
                .iter()
                .find(|(name, _)| *name == text)
                .map_or(TypeName::Never, |&(_, simple)| simple);
        };
        match find(schema, module, name) {
            _ if text.bytes().any(|byte| byte.is_ascii_lowercase()) => TypeName::Never,
            Some(Named::Entity(entity)) => TypeName::Entity(entity),
            Some(Named::Type(ty)) => TypeName::Defined(ty),
            None => TypeName::Never,
        }
    }
}

/// The second argument of USEDIN.
pub(crate) fn parse_role(schema: &Schema, text: &str) -> Role {
    let of = || {
        let (module, rest) = text.split_once('.')?;
        let (entity, attribute) = rest.split_once('.')?;
        let Named::Entity(entity) = find(schema, module, entity)? else { return None };
        let original = schema[schema.find_attribute(entity, attribute)?].original;
        (schema[original].kind == AttributeKind::Explicit).then_some(Role::Of(entity, original))
    };
    if text.is_empty() { Role::Any } else { of().unwrap_or(Role::Never) }
}

/// `SCHEMA.ENTITY.ATTRIBUTE`
pub(crate) fn role_name(schema: &Schema, attribute: AttributeId) -> String {
    format!(
        "{}.{}",
        qualified(schema, Named::Entity(schema[attribute].entity)),
        schema[attribute].name.to_ascii_uppercase()
    )
}
