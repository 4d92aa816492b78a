//! The words of a finding.

use std::ops::Range;

use stepcheck_p21::Fault;

use crate::Advice;

#[derive(Default)]
pub(crate) struct Wording {
    pub message: String,
    pub label: Option<String>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    pub advice: Option<Advice>,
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
}
