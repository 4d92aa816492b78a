//! Counts every finding, and writes the messages of those that are kept.

use std::cell::Cell;

use stepcheck_p21::{Exchange, Fault, FaultKind, SavedAs};

use crate::fingerprint::Fingerprint;
use crate::pending::{Edits, PendingFinding, Subject};
use crate::wording::Wording;
use crate::{Candidate, Code, Finding, Fix, Options, Policy, Report, Severity, excerpt};

/// Findings kept in memory for one file, with their messages. Counting goes on past it.
const MAX_FINDINGS_KEPT: usize = 250_000;

pub(crate) struct Collector<'a> {
    pub report: Report,
    exchange: &'a Exchange,
    policy: &'a mut dyn Policy,
    cap: u64,
    collects_edits: bool,
    kept_in_all: usize,
    /// The findings that were wanted but did not fit in memory.
    dropped: u64,
    /// The last instance that was hashed: a huge one may have many findings.
    hashed: Cell<Option<(usize, Fingerprint)>>,
}

impl<'a> Collector<'a> {
    pub fn new(exchange: &'a Exchange, options: &Options, policy: &'a mut dyn Policy) -> Collector<'a> {
        let cap = if options.max_findings == 0 { u64::MAX } else { options.max_findings as u64 };
        let report = Report { instances: exchange.len() as u64, ..Report::default() };
        Collector {
            report,
            exchange,
            policy,
            cap,
            collects_edits: options.collect_edits,
            kept_in_all: 0,
            dropped: 0,
            hashed: Cell::new(None),
        }
    }

    pub fn add(&mut self, finding: PendingFinding<'_>, words: impl FnOnce() -> Wording) {
        if let Some(finding) = self.count(finding) {
            self.keep(finding, words());
        }
    }

    pub fn add_fault(&mut self, mut fault: Fault, subject: Subject<'_>) {
        let is_wide = self.exchange.saved_as() == SavedAs::Wide
            && (fault.kind, &fault.span) == (FaultKind::Encoding, &None)
            && fault.edits.is_empty();
        let suppressed = self.report.suppressed;
        self.add(PendingFinding::of_fault(&mut fault, subject), || Wording::of_fault(fault));
        // No edit mends UTF-16: the whole text is saved anew.
        if is_wide && self.report.suppressed == suppressed {
            self.count_fix(Code::Encoding, &Edits::new());
        }
    }

    fn count_fix(&mut self, code: Code, edits: &Edits) {
        self.report.fixable += 1;
        self.report.edits.extend(self.collects_edits.then(|| (code, edits.clone())));
    }

    /// Shows a finding to the policy and counts it. Returns it if it is to be [kept](Self::keep).
    pub fn count<'f>(&mut self, mut finding: PendingFinding<'f>) -> Option<PendingFinding<'f>> {
        let Some(severity) = self.severity(&finding) else {
            self.report.suppressed += 1;
            return None;
        };
        finding.severity = severity;
        let in_group = self.report.count(finding.code, finding.subject.rule, severity, finding.impact);
        if !finding.edits.is_empty() {
            self.count_fix(finding.code, &finding.edits);
        }
        if in_group > self.cap {
            return None;
        }
        if self.kept_in_all >= MAX_FINDINGS_KEPT && in_group > 1 {
            self.dropped += 1;
            return None;
        }
        self.kept_in_all += 1;
        Some(finding)
    }

    pub fn keep(&mut self, finding: PendingFinding<'_>, wording: Wording) {
        let PendingFinding { code, severity, impact, subject, edits } = finding;
        let Wording { message, label, notes, help, advice, span, target_entities } = wording;
        let edits: Vec<_> =
            edits.into_iter().map(|(span, text)| excerpt::edit(self.exchange, span, text)).collect();
        let instance = subject.row.map(|row| self.exchange.at(row));
        let span = span.or_else(|| instance.map(|instance| instance.name_span()));
        self.report.findings.push(Finding {
            code,
            severity,
            impact,
            message,
            label,
            notes,
            help,
            advice,
            fix: (!edits.is_empty()).then_some(Fix { edits, is_safe: true }),
            instance: instance.map(|instance| instance.name()),
            entity: subject.entity.map(str::to_owned),
            attribute: subject.attribute.map(str::to_owned),
            rule: subject.rule.map(str::to_owned),
            target_entities,
            product: None,
            location: span.map(|span| excerpt::locate(self.exchange, span)),
        });
    }

    fn severity(&mut self, finding: &PendingFinding<'_>) -> Option<Severity> {
        let PendingFinding {
            code, severity, impact, subject: Subject { row, entity, attribute, rule }, ..
        } = *finding;
        if code.means_unchecked() {
            return Some(code.severity());
        }
        let fingerprint = || {
            let values = row.map_or(Fingerprint::EMPTY, |row| match self.hashed.get() {
                Some((last, hash)) if last == row => hash,
                _ => {
                    let hash = Fingerprint::of_instance(self.exchange, row);
                    self.hashed.set(Some((row, hash)));
                    hash
                }
            });
            values.with_finding(code, attribute, rule)
        };
        let as_unreadable = || {
            let row = row.filter(|_| matches!(code, Code::Syntax | Code::MalformedNumber))?;
            Some((row, Fingerprint::of_unreadable(self.exchange, row).with_finding(Code::Syntax, None, None)))
        };
        self.policy.severity(&Candidate {
            code,
            severity,
            impact,
            entity,
            attribute,
            rule,
            fingerprint: &fingerprint,
            as_unreadable: &as_unreadable,
        })
    }

    pub fn finish(mut self) -> Report {
        // What concerns the whole file comes first, but what the rules say of it comes last.
        self.report.findings.sort_by_key(|finding| match &finding.location {
            Some(location) => (location.line, location.column),
            None if finding.rule.is_some() => (u64::MAX, 0),
            None => (0, 0),
        });
        if self.dropped > 0 {
            let message = format!(
                "{} findings are counted but not listed, past the limit of {MAX_FINDINGS_KEPT}",
                self.dropped
            );
            let help = Some("ask for fewer with --max-findings".to_owned());
            self.report.push(Finding { help, ..Finding::new(Code::LimitExceeded, message) });
        }
        self.report
    }
}
