//! What a file takes from other files: parts of an assembly, and the entries of its REFERENCE section.
//!
//! This crate does no I/O. So a check only notes these [`Needs`] in its report, and [`follow`] makes
//! findings of them once the caller can say what lies around the file.

mod item_types;
mod parts;
mod references;
mod words;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use stepcheck_express::Schema;
use stepcheck_model::internal::Population;
use stepcheck_p21::Exchange;

use self::parts::Part;
use crate::collector::Collector;
use crate::pending::{PendingFinding, Subject};
use crate::{Code, Options, Policy, Report};

/// The files around the one that is checked.
pub trait OtherFiles {
    /// Looks for the file that a part's path names.
    fn find(&self, path: &str) -> Result<(), Absence>;

    /// Follows the address of a REFERENCE entry, through as many files as it leads to.
    fn follow(&self, address: &str) -> Destination;
}

/// Why a file was not found.
#[derive(Debug, Clone)]
pub enum Absence {
    /// There is none. This one differs in its extension alone.
    Missing(Option<String>),
    /// There is one of this name, in another letter case.
    OtherCase(String),
    /// It was not looked for, or not looked into.
    NotFollowed(Obstacle),
}

/// Why a reference was not followed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Obstacle {
    /// It is a URL, or an identifier that only a registry can resolve.
    Url,
    /// It starts at the root or at a drive.
    AbsolutePath,
    /// It leads out of the checked folder, repository or archive.
    Outside,
    /// The file that has it came through a pipe or from memory.
    NoFolder,
    /// A file or folder on the way cannot be read.
    Unreadable,
    /// It ends at an instance of an entity that this file's schema lacks.
    ForeignEntity,
}

/// Where an address leads.
#[derive(Debug, Clone)]
pub struct Destination {
    /// The last file on the way, as the address before it names it.
    pub file: Arc<str>,
    /// Whether an anchor led on to another address.
    pub is_indirect: bool,
    /// What is there.
    pub end: End,
}

/// What lies at the end of an address.
#[derive(Debug, Clone)]
pub enum End {
    /// A whole file, or `$`: there is no type to check.
    Anything,
    /// The instance of this name, with its keywords.
    Instance(u64, Arc<[String]>),
    /// A number, a string, a list or the like.
    Value,
    /// The file has no anchor of this name. The second is the one that was probably meant.
    NoAnchor(Arc<str>, Option<Arc<str>>),
    /// The anchor stands for this instance, which its file does not define.
    NoInstance(u64),
    /// The anchors lead back to one of themselves.
    Circle,
    /// The file is not at hand.
    Absent(Absence),
}

/// What a report leaves open until the other files have been seen.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Needs {
    parts: Vec<Part>,
    /// Of a file that has REFERENCE entries.
    populations: Vec<Typed>,
}

/// The instances that have one schema.
#[derive(Debug, Clone)]
struct Typed {
    schema: Arc<Schema>,
    rows: Vec<Range<usize>>,
}

impl PartialEq for Typed {
    fn eq(&self, other: &Typed) -> bool {
        self.schema.name() == other.schema.name() && self.rows == other.rows
    }
}

impl Eq for Typed {}

impl Needs {
    pub(crate) fn add(&mut self, population: &Population<'_>, schema: &Arc<Schema>) {
        self.parts.extend(parts::of(population));
        if !population.exchange.links().references().is_empty() {
            self.populations.push(Typed { schema: Arc::clone(schema), rows: population.typing.rows.clone() });
        }
    }

    /// Whether there is nothing to [`follow`].
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty() && self.populations.is_empty()
    }
}

/// Adds the findings on what `report` needs from other files. All are warnings, unless the policy says otherwise.
pub fn follow(
    exchange: &Exchange,
    mut report: Report,
    files: &dyn OtherFiles,
    options: &Options,
    policy: &mut dyn Policy,
) -> Report {
    let Needs { parts, populations } = std::mem::take(&mut report.needs);
    let mut findings =
        Findings { collector: Collector::new(exchange, options, policy), unfollowed: BTreeMap::new() };
    findings.collector.report = report;
    parts::check(&parts, files, &mut findings);
    if !populations.is_empty() {
        let destinations = references::check(exchange, files, &mut findings);
        populations.iter().for_each(|typed| item_types::check(exchange, typed, &destinations, &mut findings));
    }
    let Findings { mut collector, unfollowed } = findings;
    for (obstacle, Unfollowed { name, span, count }) in unfollowed {
        let finding = PendingFinding::new(Code::ReferenceNotFollowed, Subject::default());
        collector.add(finding, || words::not_followed(obstacle, &name, count - 1).at(span));
    }
    collector.finish()
}

struct Findings<'a> {
    collector: Collector<'a>,
    /// One finding for each reason is enough.
    unfollowed: BTreeMap<Obstacle, Unfollowed>,
}

/// The first of the references that one obstacle stops.
struct Unfollowed {
    name: String,
    span: Range<usize>,
    count: usize,
}

impl Findings<'_> {
    fn not_followed(&mut self, obstacle: Obstacle, name: &str, span: &Range<usize>) {
        let first = || Unfollowed { name: name.to_owned(), span: span.clone(), count: 0 };
        self.unfollowed.entry(obstacle).or_insert_with(first).count += 1;
    }
}
