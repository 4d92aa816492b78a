//! Functions of the published schemas that run as Rust code.

use stepcheck_express::ast::Symbol;
use stepcheck_express::{AttributeId, EntityId};
use stepcheck_model::internal::{AttributeRef, Role};

use super::{Comparison, TypeName};

#[derive(Debug, Clone)]
pub(crate) enum Native {
    /// Of an item and a set to leave out: all that uses the item, directly or not, and is of these entities.
    Users(Vec<EntityId>),
    /// Of an item: the holders of it and of its users.
    Holders(HolderSearch),
    /// Of an item and a context: whether one of those holders refers to the context by this attribute.
    InContext(HolderSearch, EntityId, AttributeId),
    /// Of instances, type names and a chain: whether each is used, directly or not, by one of other types.
    DependentlyInstantiated,
}

/// The way up from an item to the instances that hold it: from a point through its vertex, edge, face and
/// solid to the representation.
#[derive(Debug, Clone)]
pub(crate) struct HolderSearch {
    /// The id of the function, under which a file's results are kept.
    pub id: u32,
    /// The entities of the users to go through.
    pub through: Vec<EntityId>,
    /// How a holder refers to an item.
    pub role: Role,
}

/// What `cross_product` calls the attributes of a direction, and the length of its result.
#[derive(Debug, Clone)]
pub(crate) struct CrossProduct {
    pub dim: AttributeRef,
    pub ratios: AttributeRef,
    pub magnitude: Symbol,
}

/// A call of `type_check_function` with literal names: it compares how many of them a value is of.
pub(crate) struct TypeCheck {
    pub names: Vec<TypeName>,
    pub comparison: Comparison,
    pub bound: i64,
}
