//! What saves work and keeps a rule's meaning. Each part goes from IR to IR.

mod digest;
pub(crate) mod native;
mod rewrite;
mod simple;

pub(crate) use self::digest::digest;
pub(crate) use self::rewrite::Rewriter;
pub(crate) use self::simple::is_simple;
