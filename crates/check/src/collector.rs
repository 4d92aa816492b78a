//! Counts every finding, and writes the messages of those that are kept.

use std::cell::Cell;
use std::ops::Range;

use foldhash::HashMap;
use stepcheck_p21::limits::MAX_FINDINGS_KEPT;
use stepcheck_p21::{Exchange, Fault, FaultKind};

use crate::fingerprint::Fingerprint;
use crate::{Advice, Candidate, Code, Finding, Fix, Options, Policy, Report, Severity, excerpt};

/// The words of a finding.
#[derive(Default)]
pub(crate) struct Wording {
    pub message: String,
    pub label: Option<String>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    pub advice: Option<Advice>,
    /// Spans of the text, each with what replaces it. Together they are a safe fix.
    pub edits: Vec<(Range<usize>, String)>,
    pub span: Option<Range<usize>>,
    pub target_entities: Vec<String>,
}

impl Wording {
    pub fn new(message: impl Into<String>) -> Wording {
        Wording { message: message.into(), ..Wording::default() }
    }

    pub fn at(mut self, span: Range<usize>) -> Wording {
        self.span = Some(span);
        self
    }

    pub fn label(mut self, label: impl Into<Option<String>>) -> Wording {
        self.label = label.into();
        self
    }

    pub fn note(mut self, note: impl Into<Option<String>>) -> Wording {
        self.notes.extend(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<Option<String>>) -> Wording {
        (self.help, self.advice) = (help.into(), None);
        self
    }

    pub fn advice(mut self, advice: impl Into<Option<Advice>>) -> Wording {
        self.advice = advice.into();
        self.help = self.advice.as_ref().map(Advice::to_string);
        self
    }

    pub fn safe_fix(mut self, span: Range<usize>, text: impl Into<String>) -> Wording {
        self.edits.push((span, text.into()));
        self
    }
}

/// What a finding is about.
#[derive(Clone, Copy, Default)]
pub(crate) struct Subject<'a> {
    /// The index of the instance.
    pub row: Option<usize>,
    pub entity: Option<&'a str>,
    pub attribute: Option<&'a str>,
    pub rule: Option<&'a str>,
}

/// A finding whose words, which can be costly, are written only if it is kept.
pub(crate) struct Draft<'a> {
    code: Code,
    subject: Subject<'a>,
    words: Box<dyn FnOnce() -> Wording + Send + 'a>,
}

impl<'a> Draft<'a> {
    pub fn new(code: Code, subject: Subject<'a>, words: impl FnOnce() -> Wording + Send + 'a) -> Draft<'a> {
        Draft { code, subject, words: Box::new(words) }
    }

    pub fn code(&self) -> Code {
        self.code
    }

    /// The same finding, with its words changed.
    pub fn amended(self, change: impl FnOnce(Wording) -> Wording + Send + 'a) -> Draft<'a> {
        Draft::new(self.code, self.subject, || change((self.words)()))
    }

    pub fn of_fault(fault: Fault, subject: Subject<'a>) -> Draft<'a> {
        let code = match fault.kind {
            FaultKind::MalformedNumber => Code::MalformedNumber,
            FaultKind::BadEscape => Code::BadEscape,
            FaultKind::Header => Code::Header,
            FaultKind::DuplicateId => Code::DuplicateId,
            FaultKind::DanglingReference => Code::DanglingReference,
            FaultKind::Encoding => Code::Encoding,
            FaultKind::LetterCase => Code::LetterCase,
            FaultKind::HeaderValue => Code::HeaderValue,
            FaultKind::RecordOrder => Code::RecordOrder,
            FaultKind::UserDefined => Code::UserDefined,
            FaultKind::LimitExceeded => Code::LimitExceeded,
            FaultKind::NotStep => Code::Unreadable,
            _ => Code::Syntax,
        };
        Draft::new(code, subject, || Wording {
            span: fault.span,
            ..Wording::new(fault.message).help(fault.help.map(String::from))
        })
    }
}

pub(crate) struct Collector<'a> {
    pub report: Report,
    exchange: &'a Exchange,
    policy: &'a mut dyn Policy,
    cap: usize,
    kept: HashMap<(Code, Severity), usize>,
    /// The findings that were wanted but did not fit in memory.
    dropped: u64,
    /// The last instance that was hashed: a huge one may have many findings.
    hashed: Cell<Option<(usize, Fingerprint)>>,
}

impl<'a> Collector<'a> {
    pub fn new(exchange: &'a Exchange, options: &Options, policy: &'a mut dyn Policy) -> Collector<'a> {
        let cap = if options.max_findings == 0 { usize::MAX } else { options.max_findings };
        let report = Report { instances: exchange.len() as u64, ..Report::default() };
        Collector {
            report,
            exchange,
            policy,
            cap,
            kept: HashMap::default(),
            dropped: 0,
            hashed: Cell::new(None),
        }
    }

    pub fn add(&mut self, Draft { code, subject, words }: Draft<'_>) {
        let Some(severity) = self.severity(code, subject) else {
            self.report.suppressed += 1;
            return;
        };
        self.report.count(code, severity);
        let kept = self.kept.entry((code, severity)).or_default();
        if *kept >= self.cap {
            return;
        }
        if self.report.findings.len() >= MAX_FINDINGS_KEPT && *kept > 0 {
            self.dropped += 1;
            return;
        }
        *kept += 1;
        let Wording { message, label, notes, help, advice, edits, span, target_entities } = words();
        let edits: Vec<_> =
            edits.into_iter().map(|(span, text)| excerpt::edit(self.exchange, span, text)).collect();
        let instance = subject.row.map(|row| self.exchange.at(row));
        let span = span.or_else(|| instance.map(|instance| instance.name_span()));
        self.report.findings.push(Finding {
            code,
            severity,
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
            location: span.map(|span| excerpt::locate(self.exchange, span)),
        });
    }

    fn severity(
        &mut self,
        code: Code,
        Subject { row, entity, attribute, rule }: Subject<'_>,
    ) -> Option<Severity> {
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
            let folded = |name: Option<&str>| name.unwrap_or_default().to_ascii_lowercase();
            values.with(code.name()).with(folded(attribute)).with(folded(rule)).0
        };
        self.policy.severity(&Candidate { code, entity, attribute, rule, fingerprint: &fingerprint })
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

impl<'a> Extend<Draft<'a>> for Collector<'_> {
    fn extend<I: IntoIterator<Item = Draft<'a>>>(&mut self, drafts: I) {
        drafts.into_iter().for_each(|draft| self.add(draft));
    }
}
