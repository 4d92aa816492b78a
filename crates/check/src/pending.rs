//! A finding before it is worded. A million faults then cost a million counts and a few messages.

use stepcheck_model::internal::Typing;
use stepcheck_p21::{Fault, FaultKind};

use crate::Code;
use crate::wording::Wording;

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

/// A finding whose words, which can be costly, are written only if it is kept.
pub(crate) struct PendingFinding<'a> {
    pub code: Code,
    pub subject: Subject<'a>,
    pub words: Box<dyn FnOnce() -> Wording + Send + 'a>,
}

impl<'a> PendingFinding<'a> {
    pub fn new(
        code: Code,
        subject: Subject<'a>,
        words: impl FnOnce() -> Wording + Send + 'a,
    ) -> PendingFinding<'a> {
        PendingFinding { code, subject, words: Box::new(words) }
    }

    pub fn of_fault(fault: Fault, subject: Subject<'a>) -> PendingFinding<'a> {
        PendingFinding::new(code_of(&fault), subject, || Wording::of_fault(fault))
    }
}

pub(crate) fn code_of(fault: &Fault) -> Code {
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
