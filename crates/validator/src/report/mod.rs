//! Reports: what they hold, a file for each format, and reading them back.

mod advice;
mod answers;
mod contents;
mod diff;
pub mod escape;
mod finding;
mod folded;
mod github;
mod gitlab;
mod group;
mod html;
mod human;
mod impact;
mod json;
mod junit;
mod meaning;
mod merge;
mod model;
mod names;
mod run;
mod sarif;
mod shards;
mod short;
mod shortlist;
mod status;
mod stored;
mod style;
mod summary;
mod tables;
mod totals;
mod writer;

use std::io::{self, Write};

pub use advice::{Advice, Edit, Fix};
pub use contents::Contents;
pub use finding::{Excerpt, Finding};
pub use group::FindingGroup;
pub use impact::{Impact, Profile};
pub use meaning::rule_note;
pub use merge::{Merged, merge};
pub use model::{FileReport, RuleCounts};
pub use run::Run;
pub use status::{Level, Severity, Status};
pub use stored::{Line, Record, StoredReport};
pub use style::{ERROR_STYLE, Style};
pub use totals::Totals;
pub use writer::{Format, ReportWriter};

/// Writes one format. Files arrive one by one, and what is kept of them in memory is bounded.
trait Reporter: Send {
    fn start(&mut self, _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    fn file(&mut self, report: &FileReport, out: &mut dyn Write) -> io::Result<()>;

    /// What the format had no room for, in a sentence.
    fn left_out(&self) -> Option<String> {
        None
    }

    fn finish(&mut self, _totals: &Totals, _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }
}
