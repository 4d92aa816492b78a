//! Colours.

use anstyle::AnsiColor;

use super::{Severity, Status};

/// For the word `error`.
pub const ERROR_STYLE: anstyle::Style = AnsiColor::Red.on_default().bold();

/// How the formats and summaries for a terminal look. The default is plain text.
#[derive(Debug, Clone, Default)]
pub struct Style {
    has_colour: bool,
}

impl Style {
    /// This style with or without ANSI colours.
    #[must_use]
    pub fn with_color(mut self, yes: bool) -> Style {
        self.has_colour = yes;
        self
    }

    pub(super) fn palette(&self) -> Palette {
        Palette::new(self.has_colour)
    }
}

/// The styles of one stream. Without colour all are the default, which writes nothing.
#[derive(Debug, Clone, Copy, Default)]
pub struct Palette {
    pub strong: anstyle::Style,
    pub margin: anstyle::Style,
    error: anstyle::Style,
    warning: anstyle::Style,
    success: anstyle::Style,
}

impl Palette {
    fn new(has_colour: bool) -> Palette {
        if !has_colour {
            return Palette::default();
        }
        Palette {
            strong: anstyle::Style::new().bold(),
            margin: AnsiColor::BrightBlue.on_default().bold(),
            error: ERROR_STYLE,
            warning: AnsiColor::Yellow.on_default().bold(),
            success: AnsiColor::Green.on_default().bold(),
        }
    }

    pub fn severity(&self, severity: Severity) -> anstyle::Style {
        match severity {
            Severity::Warning => self.warning,
            Severity::Error => self.error,
        }
    }

    pub fn status(&self, status: Status) -> anstyle::Style {
        match status {
            Status::Valid => self.success,
            Status::Invalid => self.error,
            Status::Unchecked => self.warning,
        }
    }
}
