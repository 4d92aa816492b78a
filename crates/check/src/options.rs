//! How deep to check, and what to do with each finding.

use crate::{Code, Impact, Severity};

/// How deep a check goes. Each level includes those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Level {
    /// The grammar, the header and the references. It needs no schema.
    Syntax,
    /// Entities, and the types of their attributes.
    Structure,
    /// WHERE, UNIQUE, INVERSE and global rules, and the checks beyond the schema.
    Rules,
}

impl Level {
    /// `syntax`, `structure` or `rules`.
    pub fn name(self) -> &'static str {
        match self {
            Level::Syntax => "syntax",
            Level::Structure => "structure",
            Level::Rules => "rules",
        }
    }
}

/// The settings of a check.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// How deep to check. The default is the deepest.
    pub level: Level,
    /// How many findings of each [group](crate::Group) to keep; 0, the default, keeps all.
    pub max_findings: usize,
    /// Not part of the stable interface: fills [`Report::edits`](crate::Report::edits).
    #[doc(hidden)]
    pub collect_edits: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options { level: Level::Rules, max_findings: 0, collect_edits: false }
    }
}

impl Options {
    /// These options at another level.
    #[must_use]
    pub fn with_level(mut self, level: Level) -> Options {
        self.level = level;
        self
    }

    /// These options with another [`max_findings`](Options::max_findings).
    #[must_use]
    pub fn with_max_findings(mut self, max_findings: usize) -> Options {
        self.max_findings = max_findings;
        self
    }
}

/// Decides the severity of each finding before it is counted.
///
/// It is called in the same order on any number of threads, and never for a code that
/// [means unchecked](Code::means_unchecked). Closures are policies.
pub trait Policy {
    /// The severity to report the finding with, or `None` to suppress it.
    fn severity(&mut self, candidate: &Candidate<'_>) -> Option<Severity>;

    /// Not part of the stable interface: whether it may also see findings that are then not reported.
    #[doc(hidden)]
    fn keeps_no_state(&self) -> bool {
        false
    }
}

impl<F: FnMut(&Candidate<'_>) -> Option<Severity>> Policy for F {
    fn severity(&mut self, candidate: &Candidate<'_>) -> Option<Severity> {
        self(candidate)
    }
}

/// The policy that leaves every finding its own severity.
#[derive(Debug, Clone, Copy, Default)]
pub struct DefaultPolicy;

impl Policy for DefaultPolicy {
    fn severity(&mut self, candidate: &Candidate<'_>) -> Option<Severity> {
        Some(candidate.severity)
    }
}

/// A finding whose message has not been written yet.
#[non_exhaustive]
pub struct Candidate<'a> {
    /// As [`Finding::code`](crate::Finding::code).
    pub code: Code,
    /// Its own severity: the code's, unless the checker is unsure of this finding.
    pub severity: Severity,
    /// As [`Finding::impact`](crate::Finding::impact).
    pub impact: Impact,
    /// As [`Finding::entity`](crate::Finding::entity).
    pub entity: Option<&'a str>,
    /// As [`Finding::attribute`](crate::Finding::attribute).
    pub attribute: Option<&'a str>,
    /// As [`Finding::rule`](crate::Finding::rule).
    pub rule: Option<&'a str>,
    pub(crate) fingerprint: &'a dyn Fn() -> u64,
    pub(crate) as_unreadable: &'a dyn Fn() -> Option<(usize, u64)>,
}

impl Candidate<'_> {
    /// A hash of the code, the attribute, the rule and the instance's values, in which a reference
    /// counts as the entity that it points to.
    ///
    /// It survives renumbering, reordering and reflowing, and is the same in every release.
    /// Findings on equal instances share one, so count them.
    pub fn fingerprint(&self) -> u64 {
        (self.fingerprint)()
    }

    /// Not part of the stable interface. Release 1 gave up on an instance at some faults that now have a
    /// finding each, such as `-nan(ind).`, and recorded one `syntax` error. For a finding of that sort this
    /// gives the index of its instance, and the fingerprint of that error.
    #[doc(hidden)]
    pub fn as_unreadable_instance(&self) -> Option<(usize, u64)> {
        (self.as_unreadable)()
    }
}
