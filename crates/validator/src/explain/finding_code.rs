//! A finding code.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;
use stepcheck_check::Code;

use super::layout;

#[derive(Serialize)]
pub struct CodeAnswer {
    code: &'static str,
    severity: &'static str,
    level: &'static str,
    summary: &'static str,
    details: &'static str,
    example_schema: Option<&'static str>,
    wrong: Option<&'static str>,
    right: Option<&'static str>,
    #[serde(skip)]
    means_unchecked: bool,
}

pub fn explain(code: Code) -> CodeAnswer {
    let explanation = code.explanation();
    let filled = |text: &'static str| (!text.is_empty()).then_some(text);
    CodeAnswer {
        code: code.name(),
        severity: code.severity().name(),
        level: code.level().name(),
        summary: explanation.summary,
        details: explanation.details,
        example_schema: filled(explanation.schema),
        wrong: filled(explanation.wrong),
        right: filled(explanation.right),
        means_unchecked: code.means_unchecked(),
    }
}

impl Display for CodeAnswer {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.means_unchecked {
            writeln!(f, "{} (the file is left unchecked)\n", self.code)?;
        } else {
            writeln!(f, "{} ({}, {} level)\n", self.code, self.severity, self.level)?;
        }
        layout::paragraph(f, "", self.summary)?;
        writeln!(f)?;
        layout::paragraph(f, "", self.details)?;
        layout::block(f, "Given", self.example_schema.unwrap_or_default())?;
        layout::block(f, "Wrong", self.wrong.unwrap_or_default())?;
        layout::block(f, "Right", self.right.unwrap_or_default())
    }
}
