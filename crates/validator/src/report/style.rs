//! Colours, the terminal's width, and how much is shown.

use std::io::{self, Write};

use anstyle::AnsiColor;

use super::{Severity, Status, escape};

/// Text is not wrapped to less.
const MIN_TEXT_WIDTH: usize = 30;

/// For the word `error`.
pub const ERROR_STYLE: anstyle::Style = AnsiColor::Red.on_default().bold();

/// How the formats and summaries for a terminal look. The default is plain text.
#[derive(Debug, Clone, Default)]
pub struct Style {
    has_colour: bool,
    width: Option<usize>,
    shows_harmless: bool,
}

impl Style {
    /// This style with or without ANSI colours.
    #[must_use]
    pub fn with_color(mut self, yes: bool) -> Style {
        self.has_colour = yes;
        self
    }

    /// This style for a terminal of so many columns, to which tables and long sentences are fitted.
    #[must_use]
    pub fn with_width(mut self, columns: usize) -> Style {
        self.width = Some(columns);
        self
    }

    /// This style with harmless findings in full, as `--show-harmless` gives them, or else folded.
    #[must_use]
    pub fn with_harmless(mut self, yes: bool) -> Style {
        self.shows_harmless = yes;
        self
    }

    pub(super) fn width(&self) -> Option<usize> {
        self.width
    }

    pub(super) fn is_for_terminal(&self) -> bool {
        self.has_colour || self.width.is_some()
    }

    pub(super) fn shows_harmless(&self) -> bool {
        self.shows_harmless
    }

    /// The escaped lines of a text that starts after `indent` columns. It breaks only at blanks, so that
    /// names and options can be copied.
    pub(super) fn wrapped(&self, text: &str, indent: usize) -> Vec<String> {
        let text = escape::terminal(text);
        let Some(width) = self.width else { return vec![text.into_owned()] };
        let options = textwrap::Options::new(width.saturating_sub(indent).max(MIN_TEXT_WIDTH))
            .break_words(false)
            .word_splitter(textwrap::WordSplitter::NoHyphenation);
        textwrap::wrap(&text, options).iter().map(|line| escape::line_start(line).into_owned()).collect()
    }

    /// Writes them and a line break, with the further lines indented.
    pub(super) fn write_wrapped(&self, text: &str, indent: usize, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", self.wrapped(text, indent).join(&format!("\n{:indent$}", "")))
    }

    /// As `write_wrapped`, for a text that may have several lines of its own.
    pub(super) fn write_paragraphs(&self, text: &str, indent: usize, out: &mut dyn Write) -> io::Result<()> {
        if self.width.is_none() {
            return super::human::write_hanging(text, indent, out);
        }
        let lines: Vec<_> =
            text.lines().flat_map(|line| self.wrapped(&line.replace('\t', " "), indent)).collect();
        writeln!(out, "{}", lines.join(&format!("\n{:indent$}", "")))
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
