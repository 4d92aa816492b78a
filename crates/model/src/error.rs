//! Why a question about an instance has no answer.

/// Why a question about an instance has no answer.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are the names in the message")]
pub enum Error {
    /// The schema has no entity of this name.
    #[error("the schema has no entity {0}")]
    UnknownEntity(String),
    /// The schema lacks a keyword of this instance.
    #[error("#{0} is of an entity that the schema lacks")]
    Untyped(u64),
    /// The instance's text breaks the grammar.
    #[error("#{instance} cannot be read: {fault}")]
    #[non_exhaustive]
    Unreadable { instance: u64, fault: stepcheck_p21::Fault },
    /// The instance has too few or too many values, so that none can be told from another.
    #[error("#{0} does not have one value for each attribute")]
    AttributeCount(u64),
    /// The instance has no attribute of this name.
    #[error("#{instance} has no attribute {attribute}")]
    #[non_exhaustive]
    UnknownAttribute { instance: u64, attribute: String },
    /// Two entities of the instance have an attribute of this name.
    #[error("#{instance} has two attributes {attribute}: ask for ENTITY.{attribute}")]
    #[non_exhaustive]
    AmbiguousAttribute { instance: u64, attribute: String },
    /// The instance's values do not fit the struct.
    #[error("#{instance} does not fit the struct: {reason}")]
    #[non_exhaustive]
    Deserialize { instance: u64, reason: String },
}
