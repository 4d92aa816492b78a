//! Whether each REFERENCE entry leads to something.

use foldhash::HashMap;
use stepcheck_express::words::counted;
use stepcheck_p21::Exchange;
use stepcheck_p21::links::{LocalName, Reference};

use super::{Absence, Destination, End, Findings, OtherFiles, words};
use crate::pending::{PendingFinding, Subject};
use crate::{Code, Severity};

/// By the name that the file gives an instance of another.
pub(super) type Destinations<'a> = HashMap<u64, (&'a Reference, Destination)>;

/// Returns the entries that end at an instance.
pub(super) fn check<'a>(
    exchange: &'a Exchange,
    files: &dyn OtherFiles,
    findings: &mut Findings<'_>,
) -> Destinations<'a> {
    let mut destinations = Destinations::default();
    // A file is one finding, however many entries lead to it.
    let (mut missing, mut counts) = (Vec::new(), HashMap::<_, usize>::default());
    for reference in exchange.links().references() {
        let destination = files.follow(&reference.address);
        let code = match (&destination.end, reference.name) {
            (End::Anything, _) | (End::Value | End::Instance(..), LocalName::Value(_)) => continue,
            (End::Instance(..), LocalName::Instance(name)) => {
                destinations.insert(name, (reference, destination));
                continue;
            }
            (End::Absent(Absence::NotFollowed(obstacle)), _) => {
                findings.not_followed(*obstacle, &reference.address, &reference.span);
                continue;
            }
            (End::Absent(_), _) => {
                let count = counts.entry(destination.file.clone()).or_default();
                *count += 1;
                missing.extend((*count == 1).then_some((reference, destination)));
                continue;
            }
            (End::Value, _) => Code::TypeMismatch,
            (End::NoAnchor(..) | End::NoInstance(_) | End::Circle, _) => Code::DanglingReference,
        };
        let finding =
            PendingFinding { severity: Severity::Warning, ..PendingFinding::new(code, Subject::default()) };
        findings.collector.add(finding, || words::dead_end(reference, &destination));
    }
    for (reference, destination) in missing {
        let others = counts[&destination.file] - 1;
        let note = (others > 0).then(|| format!("the same goes for {}", counted(others, "other reference")));
        let finding = PendingFinding::new(Code::MissingFile, Subject::default());
        findings.collector.add(finding, || words::dead_end(reference, &destination).note(note));
    }
    destinations
}
