//! Reports: what they hold, a file for each format, and where they go.

#[path = "../../../cli/src/destination.rs"]
mod destination;
pub mod escape;
mod github;
mod html;
mod human;
mod json;
mod junit;
mod model;
#[path = "../../../cli/src/output.rs"]
mod output;
#[path = "../../../cli/src/progress.rs"]
mod progress;
mod sarif;
mod short;
mod stored;
pub mod style;
mod summary;
mod totals;

use std::io::{self, Write};

pub use destination::Destination;
pub use model::{FileReport, Level, Status};
pub use output::Output;
pub use stored::{Line, Record, StoredReport};
use totals::Totals;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Human,
    Short,
    Json,
    Sarif,
    Junit,
    Github,
    Html,
}

/// Writes one format. Files arrive one by one, and none is kept in memory.
trait Reporter {
    fn start(&mut self, _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    fn file(&mut self, report: &FileReport, out: &mut dyn Write) -> io::Result<()>;

    fn finish(&mut self, _totals: &Totals, _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }
}

impl Format {
    fn reporter(self, palette: style::Palette) -> Box<dyn Reporter> {
        match self {
            Format::Human => Box::new(human::Human(palette)),
            Format::Short => Box::new(short::Short(palette)),
            Format::Json => Box::new(json::Json),
            Format::Sarif => Box::new(sarif::Sarif::default()),
            Format::Junit => Box::new(junit::Junit::new()),
            Format::Github => Box::new(github::Github),
            Format::Html => Box::new(html::Html),
        }
    }
}
