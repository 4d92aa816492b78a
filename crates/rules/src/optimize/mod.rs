//! What saves work and keeps a rule's meaning. Each part goes from IR to IR.

mod columns;
mod digest;
pub(crate) mod native;
mod rewrite;

pub(crate) use self::columns::runs_in_columns;
pub(crate) use self::digest::digest;
pub(crate) use self::rewrite::Rewriter;
