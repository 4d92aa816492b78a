//! Writes the report, and around it the progress bar and the summary.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};

use stepcheck_validator::internal::{Replacement, counted, write_json};
use stepcheck_validator::{FileReport, Format, ReportWriter, Status, Style, Totals};
use terminal_size::{Height, Width};

use crate::args::OutputArgs;
use crate::destination::{self, Destination};
use crate::error::Error;
use crate::print;
use crate::progress::Progress;

const BUFFER_BYTES: usize = 64 << 10;

pub struct Output<'a> {
    args: &'a OutputArgs,
    writer: ReportWriter<BufWriter<Box<dyn Write>>>,
    style: Style,
    progress: Option<Progress>,
    is_stdout: bool,
    is_terminal: bool,
    replacement: Option<Replacement>,
    /// The report that is resumed in place. New results are added to it at once, so that they outlast a
    /// further interruption.
    resumed: Option<BufWriter<File>>,
    reused: u64,
    diffs: Option<Diffs>,
}

/// Where the diffs of `--diff` go.
struct Diffs {
    out: BufWriter<Box<dyn Write>>,
    /// `None` for a file, which gets the exact bytes.
    style: Option<Style>,
}

impl Diffs {
    fn add(&mut self, report: &FileReport) -> io::Result<()> {
        match &self.style {
            Some(style) => report.write_diff(&mut self.out, style)?,
            None => self.out.write_all(report.diff().unwrap_or_default())?,
        }
        self.out.flush()
    }
}

impl<'a> Output<'a> {
    pub fn new(args: &'a OutputArgs, destination: Destination, progress: Option<Progress>) -> Output<'a> {
        let (is_stdout, is_terminal) = (destination.is_stdout(), destination.is_terminal());
        let ((mut out, has_colour), replacement) = destination.into_writer(args.color);
        if let Some(progress) = progress.as_ref().filter(|_| is_terminal) {
            out = progress.around(out);
        }
        let style = style(args, has_colour, is_terminal.then(terminal_size::terminal_size).flatten());
        let writer = ReportWriter::new(BufWriter::with_capacity(BUFFER_BYTES, out), args.format, &style);
        Output {
            args,
            writer,
            style,
            progress,
            is_stdout,
            is_terminal,
            replacement,
            resumed: None,
            reused: 0,
            diffs: None,
        }
    }

    /// The diffs take the place of the report for people. Beside any other, they go to standard error.
    pub fn for_diffs(
        args: &'a OutputArgs,
        destination: Destination,
        progress: Option<Progress>,
    ) -> Output<'a> {
        let mut output = Output::new(args, destination, progress);
        let diffs = if args.format == Format::Human {
            let unseen = BufWriter::new(Box::new(io::sink()) as Box<dyn Write>);
            let writer =
                std::mem::replace(&mut output.writer, ReportWriter::new(unseen, args.format, &output.style));
            Diffs { out: writer.into_inner(), style: output.is_stdout.then(|| output.style.clone()) }
        } else {
            let (stderr, style) = standard_error(args);
            Diffs { out: BufWriter::new(stderr), style: Some(style) }
        };
        Output { diffs: Some(diffs), ..output }
    }

    pub fn resuming(self, report: Option<File>) -> Output<'a> {
        Output { resumed: report.map(BufWriter::new), ..self }
    }

    pub fn write_all(
        &mut self,
        reports: &mut impl Iterator<Item = Result<FileReport, stepcheck_validator::Error>>,
    ) -> Result<(), Error> {
        while let Some(report) = reports.next() {
            self.add(&report?).map_err(Error::Output)?;
            // The next may take a while, and an interrupted run is to keep what it has.
            if reports.size_hint().0 == 0 {
                self.writer.flush().map_err(Error::Output)?;
                self.resumed.iter_mut().try_for_each(Write::flush).map_err(Error::Output)?;
            }
        }
        self.progress = None;
        Ok(())
    }

    /// Says something beside the report, on standard error.
    pub fn remark(&mut self, kind: &str, text: &str) -> Result<(), Error> {
        self.writer.flush().map_err(Error::Output)?;
        print::remark(kind, text);
        Ok(())
    }

    /// How much `--resume` has saved.
    pub fn reuse_note(&self) -> String {
        let rest = self.writer.totals().files() - self.reused;
        format!(
            "reused {} of the earlier report, and checked {}",
            counted(self.reused, "result"),
            counted(rest, "file")
        )
    }

    /// Keeps a line of the report that is resumed in place, without counting it.
    pub fn keep(&mut self, report: &FileReport) -> io::Result<()> {
        self.writer.flush()?;
        self.replacement.iter().try_for_each(|it| it.file()?.write_all(&json_line(report)?))
    }

    fn add(&mut self, report: &FileReport) -> io::Result<()> {
        self.writer.add(report)?;
        if let Some(diffs) = &mut self.diffs {
            diffs.add(report)?;
            if self.args.format == Format::Human {
                report.fix_note().iter().for_each(|note| print::remark("note", note));
            }
        }
        self.reused += u64::from(report.is_reused());
        if let Some(resumed) = self.resumed.as_mut().filter(|_| !report.is_reused()) {
            resumed.write_all(&json_line(report)?)?;
        }
        if let Some(progress) = &self.progress {
            progress.update(report, self.writer.totals());
        }
        Ok(())
    }

    /// The summary is part of a report in the human format. Standard error gets it unless the user
    /// has just seen it.
    pub fn finish(self) -> io::Result<Status> {
        drop(self.resumed);
        let (mut out, totals) = self.writer.finish()?;
        let is_human = self.args.format == Format::Human && self.diffs.is_none();
        drop(self.diffs);
        if is_human {
            write_ending(self.args, &totals, &self.style, self.is_terminal, &mut out)?;
        }
        self.replacement.map(Replacement::commit).transpose()?;
        if !(is_human && self.is_stdout) {
            let (stderr, style) = standard_error(self.args);
            let is_terminal = io::stderr().is_terminal();
            // The report is whole, so a failure here does not change the verdict.
            let _ = write_ending(self.args, &totals, &style, is_terminal, &mut BufWriter::new(stderr));
        }
        Ok(totals.status())
    }
}

fn standard_error(args: &OutputArgs) -> (Box<dyn Write>, Style) {
    let (stderr, has_colour) = destination::coloured(io::stderr(), args.color);
    (stderr, style(args, has_colour, terminal_size::terminal_size_of(io::stderr())))
}

fn json_line(report: &FileReport) -> io::Result<Vec<u8>> {
    let mut line = Vec::new();
    write_json(&mut line, report)?;
    line.push(b'\n');
    Ok(line)
}

/// `size` is that of the terminal, if the stream is one. `COLUMNS` stands in for it.
fn style(args: &OutputArgs, has_colour: bool, size: Option<(Width, Height)>) -> Style {
    let style = Style::default().with_color(has_colour).with_harmless(args.show_harmless);
    let columns = || std::env::var("COLUMNS").ok()?.parse().ok().filter(|&columns| columns > 0);
    let width = size.map(|(Width(columns), _)| columns.into()).or_else(columns);
    width.into_iter().fold(style, Style::with_width)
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
        if args.format == Format::Human {
            totals.write_answers(&mut *out, style)?;
        }
        totals.write_summary(&mut *out, style)?;
    }
    out.flush()
}
