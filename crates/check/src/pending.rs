//! A finding before it is worded. A million faults then cost a million counts and a few messages.

use std::ops::Range;

use stepcheck_model::internal::Typing;
use stepcheck_p21::{Fault, FaultKind};

use crate::{Code, Impact, Severity};

/// What a finding is about.
#[derive(Clone, Copy, Default)]
pub(crate) struct Subject<'a> {
    /// The index of the instance.
    pub row: Option<usize>,
    pub entity: Option<&'a str>,
    pub attribute: Option<&'a str>,
    pub rule: Option<&'a str>,
}

impl<'a> Subject<'a> {
    pub fn of_instance(typing: &'a Typing<'_>, row: usize) -> Subject<'a> {
        let entity = Some(typing.entity_name(row)).filter(|name| !name.is_empty());
        Subject { row: Some(row), entity, ..Subject::default() }
    }
}

/// Spans of the text, each with what replaces it. Together they are a safe fix.
pub(crate) type Edits = Vec<(Range<usize>, String)>;

/// All that counting a finding takes.
pub(crate) struct PendingFinding<'a> {
    pub code: Code,
    pub severity: Severity,
    pub impact: Impact,
    pub subject: Subject<'a>,
    pub edits: Edits,
}

impl<'a> PendingFinding<'a> {
    /// With the severity and the impact of its code.
    pub fn new(code: Code, subject: Subject<'a>) -> PendingFinding<'a> {
        PendingFinding {
            code,
            severity: code.severity(),
            impact: code.impact(),
            subject,
            edits: Edits::new(),
        }
    }

    /// Takes the fault's edits. One that has some can be read only one way, and so does no harm.
    pub fn of_fault(fault: &mut Fault, subject: Subject<'a>) -> PendingFinding<'a> {
        let (code, edits) = (code_of(fault), std::mem::take(&mut fault.edits));
        let impact = if edits.is_empty() { code.impact() } else { Impact::Harmless };
        PendingFinding { impact, edits, ..PendingFinding::new(code, subject) }
    }
}

fn code_of(fault: &Fault) -> Code {
    match fault.kind {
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
    }
}
