//! What saves work and keeps a rule's meaning. Each part goes from IR to IR.

mod digest;
pub(crate) mod native;
mod rewrite;

pub(crate) use self::rewrite::Rewriter;
