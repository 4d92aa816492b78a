//! One thing that is wrong with a file.

use std::ops::Range;

use crate::{Advice, Code, Fix};

/// Whether a finding makes its file invalid.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// The file stays valid.
    Warning,
    /// The file is invalid.
    Error,
}

impl Severity {
    /// `warning` or `error`.
    pub fn name(self) -> &'static str {
        match self {
            Severity::Warning => "warning",
            Severity::Error => "error",
        }
    }
}

/// Whether a finding keeps a receiver from getting what the file means.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Impact {
    /// Every value arrives with its meaning, as with a blank label or a missing approval.
    Harmless,
    /// Shape, units, placement, structure, identity, a tolerance or an assignment may be lost or misread.
    Harmful,
}

impl Impact {
    /// `harmless` or `harmful`.
    pub fn name(self) -> &'static str {
        match self {
            Impact::Harmless => "harmless",
            Impact::Harmful => "harmful",
        }
    }
}

/// What is wrong, where, and what to write instead.
///
/// Its texts quote the file as it is: escape them for wherever they are shown.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The kind of fault.
    pub code: Code,
    /// The code's severity, or the one that the policy gave.
    pub severity: Severity,
    /// What it means to a receiver.
    pub impact: Impact,
    /// What is wrong, in one line.
    pub message: String,
    /// A few words to show under the offending text.
    pub label: Option<String>,
    /// Facts that explain the message. One that quotes a rule has several lines.
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Option<String>,
    /// The facts of `help`, where a program can act on them.
    pub advice: Option<Advice>,
    /// The edits that remove the finding, if they are known.
    pub fix: Option<Fix>,
    /// The number of the instance: 30 for `#30`.
    pub instance: Option<u64>,
    /// The instance's entity as the schema spells it, or else as the file does. The most specific
    /// entities of a complex instance are joined by `+`; for `unknown-entity`, the unknown ones.
    pub entity: Option<String>,
    /// The attribute whose value is at fault.
    pub attribute: Option<String>,
    /// The broken rule, as `entity.label`, `type.label` or `rule.label`.
    pub rule: Option<String>,
    /// The most specific entities of the instance that an offending reference points to.
    pub target_entities: Vec<String>,
    /// The name of the product that the instance belongs to, if there is one such. Set at the `rules` level.
    pub product: Option<String>,
    /// Where the offending text stands.
    pub location: Option<Location>,
}

impl Finding {
    /// A finding with the code's own severity, on no place in the file.
    pub fn new(code: Code, message: impl Into<String>) -> Finding {
        Finding {
            code,
            severity: code.severity(),
            impact: code.impact(),
            message: message.into(),
            label: None,
            notes: Vec::new(),
            help: None,
            advice: None,
            fix: None,
            instance: None,
            entity: None,
            attribute: None,
            rule: None,
            target_entities: Vec::new(),
            product: None,
            location: None,
        }
    }

    /// Sets the advice, and the help that says it.
    pub fn advise(&mut self, advice: Advice) {
        self.help = Some(advice.to_string());
        self.advice = Some(advice);
    }
}

/// A place in a file, with the text around it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The line, from 1.
    pub line: u64,
    /// The column in characters, from 1.
    pub column: u64,
    /// The line on which the offending text ends.
    pub end_line: u64,
    /// The column just past it.
    pub end_column: u64,
    /// Its bytes in the file as it was given, whatever the encoding.
    pub bytes: Range<u64>,
    /// The first line's text. Of a long line it is a window, with `…` where it was cut.
    pub excerpt: String,
    /// The bytes of `excerpt` that are at fault. Both ends lie on character boundaries.
    pub highlight: Range<usize>,
}
