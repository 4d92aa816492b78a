//! Writes the report, and around it the progress bar and the summary.

use std::io::{self, BufWriter, IsTerminal, Write};

use stepcheck_validator::{FileReport, Format, ReportWriter, Status, Style, Totals};

use crate::args::OutputArgs;
use crate::destination::{self, Destination};
use crate::error::Error;
use crate::progress::Progress;

const BUFFER_BYTES: usize = 64 << 10;

pub struct Output<'a> {
    args: &'a OutputArgs,
    writer: ReportWriter<BufWriter<Box<dyn Write>>>,
    style: Style,
    progress: Option<Progress>,
    is_stdout: bool,
    is_terminal: bool,
    holds_reused: bool,
}

impl<'a> Output<'a> {
    pub fn new(args: &'a OutputArgs, destination: Destination, progress: Option<Progress>) -> Output<'a> {
        let (is_stdout, is_terminal) = (destination.is_stdout(), destination.is_terminal());
        let holds_reused = matches!(destination, Destination::Resumed(_));
        let (mut out, has_colour) = destination.into_writer(args.color);
        if let Some(progress) = progress.as_ref().filter(|_| is_terminal) {
            out = progress.around(out);
        }
        let style = Style::default().with_color(has_colour);
        let writer = ReportWriter::new(BufWriter::with_capacity(BUFFER_BYTES, out), args.format, &style);
        Output { args, writer, style, progress, is_stdout, is_terminal, holds_reused }
    }

    /// Writes the whole report, and gives the status of the run.
    pub fn write_all(
        mut self,
        mut reports: impl Iterator<Item = Result<FileReport, stepcheck_validator::Error>>,
    ) -> Result<Status, Error> {
        while let Some(report) = reports.next() {
            self.add(&report?).map_err(Error::Output)?;
            // The next may take a while, and an interrupted run is to keep what it has.
            if reports.size_hint().0 == 0 {
                self.writer.flush().map_err(Error::Output)?;
            }
        }
        self.finish().map_err(Error::Output)
    }

    fn add(&mut self, report: &FileReport) -> io::Result<()> {
        if self.holds_reused && report.is_reused() {
            self.writer.count(report);
        } else {
            self.writer.add(report)?;
        }
        if let Some(progress) = &self.progress {
            progress.update(report, self.writer.totals());
        }
        Ok(())
    }

    /// The summary is part of a report in the human format. Standard error gets it unless the user
    /// has just seen it.
    fn finish(self) -> io::Result<Status> {
        drop(self.progress);
        let (mut out, totals) = self.writer.finish()?;
        let is_human = self.args.format == Format::Human;
        if is_human {
            write_ending(self.args, &totals, &self.style, self.is_terminal, &mut out)?;
        }
        if !(is_human && self.is_stdout) {
            let (stderr, has_colour) = destination::coloured(io::stderr(), self.args.color);
            let (style, is_terminal) = (Style::default().with_color(has_colour), io::stderr().is_terminal());
            // The report is whole, so a failure here does not change the verdict.
            let _ = write_ending(self.args, &totals, &style, is_terminal, &mut BufWriter::new(stderr));
        }
        Ok(totals.status())
    }
}

fn write_ending(
    args: &OutputArgs,
    totals: &Totals,
    style: &Style,
    is_terminal: bool,
    out: &mut impl Write,
) -> io::Result<()> {
    if args.statistics || (is_terminal && !args.quiet && totals.files() > 1) {
        totals.write_statistics(&mut *out, style)?;
    }
    totals.write_remarks(&mut *out, style)?;
    if !args.quiet {
        totals.write_summary(&mut *out, style)?;
    }
    out.flush()
}
