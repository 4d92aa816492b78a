//! A finding before it is worded. A million faults then cost a million counts and a few messages.

use std::ops::Range;

use stepcheck_model::internal::Typing;
use stepcheck_p21::{Fault, FaultKind};

use crate::{Advice, Code};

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

    pub fn of_fault(fault: Fault) -> Wording {
        Wording { span: fault.span, ..Wording::new(fault.message).help(fault.help.map(String::from)) }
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
