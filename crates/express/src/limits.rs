//! What a schema may not exceed. Past a limit, compiling stops with [`ErrorKind::Limit`].
//!
//! [`ErrorKind::Limit`]: crate::ErrorKind::Limit

/// Bytes of EXPRESS text in one library. The largest published long form has 2.5 MB.
pub const MAX_TEXT_BYTES: usize = 32 << 20;

/// Brackets, statements, types and declarations inside one another.
pub const MAX_NESTING: usize = 100;

/// Levels of an expression's tree. Each operator of a chain such as `a + b + c` adds one.
pub const MAX_EXPRESSION_HEIGHT: usize = 500;

/// Direct and indirect supertypes of one entity.
pub const MAX_ANCESTORS: usize = 256;

/// Defined types and aggregates between a type and the simple type, entity, enumeration or select
/// that it ends in. Also the length of a `BASED_ON` chain.
pub const MAX_TYPE_DEPTH: usize = 100;

/// Names handed from schema to schema, plus inherited entities, attributes, aggregates and enumeration
/// items visited, while one schema is resolved. These can grow with the square of the text.
pub const MAX_RESOLVE_STEPS: usize = 30_000_000;

/// Bytes in a file of a user's own rules.
pub const MAX_RULE_FILE_BYTES: usize = 256 << 10;

/// WHERE and UNIQUE rules in such a file. Each has a budget of steps, so this bounds the work of all.
pub const MAX_OWN_RULES: usize = 500;
