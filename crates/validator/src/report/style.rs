//! Colours.

use anstyle::{AnsiColor, Style};

use super::model::{Severity, Status};

pub const ERROR: Style = AnsiColor::Red.on_default().bold();

/// The styles of one stream. Without colour all are the default, which writes nothing.
#[derive(Debug, Clone, Copy, Default)]
pub struct Palette {
    pub strong: Style,
    pub margin: Style,
    error: Style,
    warning: Style,
    success: Style,
}

impl Palette {
    pub fn new(has_colour: bool) -> Palette {
        if !has_colour {
            return Palette::default();
        }
        Palette {
            strong: Style::new().bold(),
            margin: AnsiColor::BrightBlue.on_default().bold(),
            error: ERROR,
            warning: AnsiColor::Yellow.on_default().bold(),
            success: AnsiColor::Green.on_default().bold(),
        }
    }

    pub fn severity(&self, severity: Severity) -> Style {
        match severity {
            Severity::Warning => self.warning,
            Severity::Error => self.error,
        }
    }

    pub fn status(&self, status: Status) -> Style {
        match status {
            Status::Valid => self.success,
            Status::Invalid => self.error,
            Status::Unchecked => self.warning,
        }
    }
}
