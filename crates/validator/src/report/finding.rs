//! A finding as reports hold it.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use stepcheck_check as check;

use super::{Advice, Fix, Impact, Severity, escape};

/// What is wrong, where, and what to write instead.
///
/// It displays as `line:column: severity[code]: message`, escaped for a terminal. Its fields quote the
/// file as it is: escape them for wherever they are shown.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The kind of fault, such as `select-mismatch`. [`Validator::explain`](crate::Validator::explain)
    /// says what it means.
    pub code: String,
    /// The code's severity, or the one that the options gave.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
    /// The number of the instance: 30 for `#30`.
    pub instance: Option<u64>,
    /// The instance's entity. Those of a complex instance are joined by `+`.
    pub entity: Option<String>,
    /// The attribute whose value is at fault.
    pub attribute: Option<String>,
    /// The broken rule, as `entity.label`, `type.label` or `rule.label`.
    pub rule: Option<String>,
    /// The line on which the offending text starts, from 1.
    pub line: Option<u64>,
    /// Its column in characters, from 1.
    pub column: Option<u64>,
    /// A few words to show under the offending text.
    pub label: Option<String>,
    /// Facts that explain the message.
    #[serde(default)]
    pub notes: Vec<String>,
    /// The line of the file.
    pub excerpt: Option<Excerpt>,
    /// The line on which the offending text ends.
    pub end_line: Option<u64>,
    /// The column just past it.
    pub end_column: Option<u64>,
    /// Its bytes in the file, whatever the encoding. Those of a packed file count once it is unpacked.
    pub bytes: Option<Range<u64>>,
    /// The facts of `help`, where a program can act on them.
    pub advice: Option<Advice>,
    /// The edits that remove the finding, if they are known.
    pub fix: Option<Fix>,
    /// What it means to a receiver. `None` only in a report that release 1 wrote.
    pub impact: Option<Impact>,
    /// What it means to break its rule, in plain words, for the rules that files commonly break.
    pub meaning: Option<String>,
    /// The name of the product that the instance belongs to, if there is one such.
    pub product: Option<String>,
}

/// A line of the file, or a window of a long one, cut around the offending text.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Excerpt {
    /// What stands before it.
    pub before: String,
    /// The offending text.
    pub text: String,
    /// What stands after it.
    pub after: String,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = match (self.line, self.column) {
            (Some(line), Some(column)) => format!("{line}:{column}: "),
            _ => String::new(),
        };
        f.write_str(&escape::terminal(&format!("{place}{}[{}]: {}", self.severity, self.code, self.message)))
    }
}

impl Finding {
    pub(super) fn new(finding: check::Finding) -> Finding {
        let location = finding.location.as_ref();
        Finding {
            code: finding.code.name().to_owned(),
            severity: Severity::of(finding.severity),
            line: location.map(|location| location.line),
            column: location.map(|location| location.column),
            excerpt: location.and_then(Excerpt::new),
            end_line: location.map(|location| location.end_line),
            end_column: location.map(|location| location.end_column),
            bytes: location.map(|location| location.bytes.clone()),
            advice: finding.advice.map(Advice::of),
            fix: finding.fix.map(Fix::of),
            impact: Some(Impact::of(finding.impact)),
            meaning: None,
            product: finding.product,
            message: finding.message,
            help: finding.help,
            instance: finding.instance,
            entity: finding.entity,
            attribute: finding.attribute,
            rule: finding.rule,
            label: finding.label,
            notes: finding.notes,
        }
    }

    /// Whether its help is the same for many files, and so is given once for the whole batch.
    pub(crate) fn has_batch_advice(&self) -> bool {
        self.code == check::Code::SchemaUnavailable.name()
    }

    /// The column just past the offending text on its first line.
    pub(crate) fn highlight_end(&self) -> Option<u64> {
        let width = self.excerpt.as_ref().map_or(0, |excerpt| excerpt.text.chars().count());
        Some(self.column?.saturating_add(width.max(1) as u64))
    }

    pub(super) fn is_harmless(&self) -> bool {
        self.impact == Some(Impact::Harmless)
    }

    /// What is wrong, in the plainest words that there are.
    pub(super) fn headline(&self) -> &str {
        self.meaning.as_deref().unwrap_or(&self.message)
    }

    /// Such as `harmful, in the product 'bracket'`. Nothing for a file that was not checked.
    pub(super) fn impact_text(&self) -> Option<String> {
        let is_unchecked = check::Code::from_name(&self.code).is_some_and(check::Code::means_unchecked);
        let impact = self.impact.filter(|_| !is_unchecked)?;
        Some(match &self.product {
            Some(product) => format!("{impact}, in the product '{product}'"),
            None => impact.to_string(),
        })
    }

    /// The meaning, the message, the label, the impact, the notes and the help, each on its own lines.
    pub(crate) fn paragraphs(&self) -> impl Iterator<Item = String> {
        let notes = self.notes.iter().map(|note| format!("note: {note}"));
        let help = self.help.iter().map(|help| format!("help: {help}"));
        let lead = self.meaning.iter().chain([&self.message]).chain(&self.label).cloned();
        lead.chain(self.impact_text().map(|impact| format!("impact: {impact}"))).chain(notes).chain(help)
    }
}

impl Excerpt {
    fn new(location: &check::Location) -> Option<Excerpt> {
        let (line, highlight) = (&location.excerpt, &location.highlight);
        Some(Excerpt {
            before: line.get(..highlight.start)?.to_owned(),
            text: line.get(highlight.clone())?.to_owned(),
            after: line.get(highlight.end..)?.to_owned(),
        })
    }
}
