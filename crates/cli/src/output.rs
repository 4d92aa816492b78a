//! Takes the reports on files in order, and gives the whole report, the summary and the exit code.

use std::io::{self, BufWriter, Write};

use super::progress::Progress;
use super::style::Palette;
use super::{Destination, FileReport, Format, Reporter, Totals, destination, summary};
use crate::args::OutputArgs;
use crate::error::{Error, Exit};
use crate::text::{counted, grouped};

const BUFFER_BYTES: usize = 64 << 10;

pub struct Output {
    out: BufWriter<Box<dyn Write>>,
    reporter: Box<dyn Reporter>,
    totals: Totals,
    ending: Ending,
    progress: Option<Progress>,
    inputs_done: u64,
    is_started: bool,
}

/// Where the summary goes, and what it holds.
struct Ending {
    /// Set if the summary is part of the report, as it is in the human format.
    in_report: Option<Palette>,
    on_stderr: bool,
    colour: clap::ColorChoice,
    is_quiet: bool,
    wants_tables: bool,
    report_is_on_terminal: bool,
}

impl Output {
    pub fn new(args: &OutputArgs, destination: Destination) -> Output {
        let is_human = args.format == Format::Human;
        let on_stderr = !(is_human && destination.is_stdout());
        let report_is_on_terminal = destination.is_terminal();
        let (out, has_colour) = destination.into_writer(args.color);
        let palette = Palette::new(has_colour);
        Output {
            out: BufWriter::with_capacity(BUFFER_BYTES, out),
            reporter: args.format.reporter(palette),
            totals: Totals::default(),
            ending: Ending {
                in_report: is_human.then_some(palette),
                on_stderr,
                colour: args.color,
                is_quiet: args.quiet,
                wants_tables: args.statistics,
                report_is_on_terminal,
            },
            progress: None,
            inputs_done: 0,
            is_started: false,
        }
    }

    /// Put off until there is something to report, so that a run that fails first writes nothing.
    fn start(&mut self) -> Result<(), Error> {
        if std::mem::replace(&mut self.is_started, true) {
            return Ok(());
        }
        self.reporter.start(&mut self.out).map_err(Error::Output)
    }

    /// Shows a progress bar if standard error is a terminal.
    pub fn show_progress(&mut self, count_inputs: impl FnOnce() -> Option<u64> + Send + 'static) {
        if !self.ending.is_quiet {
            self.progress = Progress::start(count_inputs);
        }
        if let Some(progress) = self.progress.as_ref().filter(|_| self.ending.report_is_on_terminal) {
            let plain = std::mem::replace(self.out.get_mut(), Box::new(io::sink()));
            *self.out.get_mut() = progress.around(plain);
        }
    }

    pub fn add(&mut self, report: &FileReport) -> Result<(), Error> {
        self.start()?;
        self.count(report);
        self.reporter.file(report, &mut self.out).map_err(Error::Output)
    }

    /// Counts a report that the destination already holds.
    pub fn count(&mut self, report: &FileReport) {
        self.totals.add(report);
        let Some(progress) = &self.progress else {
            return;
        };
        self.inputs_done += u64::from(!report.archive_continues);
        let all = &self.totals.all;
        let message = format!("{} done, {} invalid", counted(all.files(), "file"), grouped(all.invalid));
        progress.update(self.inputs_done, message);
    }

    pub fn files(&self) -> u64 {
        self.totals.all.files()
    }

    pub fn flush(&mut self) -> Result<(), Error> {
        self.out.flush().map_err(Error::Output)
    }

    pub fn finish(mut self) -> Result<Exit, Error> {
        self.clear_progress();
        self.start()?;
        self.reporter.finish(&self.totals, &mut self.out).map_err(Error::Output)?;
        let ending = &self.ending;
        if let Some(palette) = ending.in_report {
            let written = ending.write(&self.totals, palette, ending.report_is_on_terminal, &mut self.out);
            written.map_err(Error::Output)?;
        }
        self.out.flush().map_err(Error::Output)?;
        if ending.on_stderr {
            let is_terminal = io::IsTerminal::is_terminal(&io::stderr());
            let (stderr, has_colour) = destination::coloured(io::stderr(), ending.colour);
            // The report is whole, so a failure here does not change the verdict.
            let _ = ending.write(
                &self.totals,
                Palette::new(has_colour),
                is_terminal,
                &mut BufWriter::new(stderr),
            );
        }
        Ok(self.totals.exit())
    }

    fn clear_progress(&mut self) {
        if let Some(progress) = self.progress.take() {
            progress.clear();
        }
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        self.clear_progress();
    }
}

impl Ending {
    fn write(
        &self,
        totals: &Totals,
        palette: Palette,
        is_terminal: bool,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        if self.wants_tables || (is_terminal && !self.is_quiet && totals.all.files() > 1) {
            summary::write_tables(totals, palette, out)?;
        }
        summary::write_remarks(totals, palette, out)?;
        if !self.is_quiet {
            writeln!(out, "{}", summary::line(totals, palette))?;
        }
        Ok(())
    }
}
