//! The documentation of a finding code.

/// What a code means, for users. A test checks every example against the checker.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Explanation {
    /// One sentence.
    pub summary: &'static str,
    /// The usual causes and what to do, as one paragraph of Markdown.
    pub details: &'static str,
    /// The EXPRESS declarations that the examples rest on; empty where they need none.
    pub schema: &'static str,
    /// Lines that give the finding.
    pub wrong: &'static str,
    /// The same lines, mended.
    pub right: &'static str,
}
