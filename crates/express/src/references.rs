//! How a compiled rule or a check names an attribute. For sibling crates: no API.
#![allow(missing_docs)]

use crate::ast::Symbol;
use crate::dictionary::{AttributeId, EntityId};

/// An attribute as an expression names it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct AttributeRef {
    pub symbol: Symbol,
    /// Its first declaration, where the operand's entity is known.
    pub original: Option<AttributeId>,
    /// The entity in `x\entity.attribute`.
    pub group: Option<EntityId>,
}

/// A way to use an instance, as the second argument of USEDIN names one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    Any,
    /// The entity of the users, and the first declaration of the attribute.
    Of(EntityId, AttributeId),
    /// The string names no explicit attribute.
    Never,
}
