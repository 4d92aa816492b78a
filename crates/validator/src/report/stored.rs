//! Reads a JSON report back, for `merge` and `--resume`. Only an index of it stays in memory.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use encoding_rs_io::DecodeReaderBytesBuilder;
use serde::Deserialize;

use super::{FileReport, Run, Status, model};
use crate::checksum::Checksum;
use crate::error::Error;
use crate::input::{self, Shard};
use crate::text;

/// Where the report on one file stands.
#[derive(Debug, Clone, Copy)]
pub struct Line {
    pub start: u64,
    length: usize,
    /// Of what follows the input's name in the file's.
    pub members: Checksum,
    /// Of the file's content.
    pub checksum: Option<Checksum>,
    /// Whether a second try on the same content would give the same.
    pub is_reusable: bool,
}

/// The lines that one input gave: one for a file, one for each member of an archive.
#[derive(Debug)]
pub struct Record {
    pub input: String,
    /// False for an archive in the middle of which the run stopped.
    pub is_complete: bool,
    pub lines: Vec<Line>,
    /// The same for records of the same results, from whichever run.
    pub digest: u64,
}

#[derive(Debug, Default)]
pub struct Contents {
    pub records: Vec<Record>,
    /// Whether the last line stops in the middle. It is not among the records.
    pub is_cut_off: bool,
    /// The bytes up to the end of the last whole line.
    pub whole_bytes: u64,
    /// Whether the last whole line lacks its line break.
    pub lacks_line_end: bool,
    /// What the last line of each run in it says. Reports may have been joined.
    pub finished_runs: Vec<Run>,
    /// The shards, or the whole run, whose last line has not come.
    pub unfinished_runs: HashSet<Option<Shard>>,
    /// The position in `records` of each archive whose last line has not come yet.
    unfinished: HashMap<String, usize>,
}

pub struct StoredReport {
    path: PathBuf,
    file: Option<File>,
    /// Whether `file` is a temporary copy, which cannot be opened again.
    is_copy: bool,
}

impl StoredReport {
    /// Opens the report at `path`, or standard input for `-`, and checks every line of it.
    pub fn open(path: &Path) -> Result<(StoredReport, Contents), Error> {
        let (file, is_copy) = open_seekable(path).map_err(Error::file("read", path))?;
        let contents = index(&file, path)?;
        let report = StoredReport { path: path.to_owned(), file: Some(file), is_copy };
        Ok((report, contents))
    }

    /// Whether its lines were read from a copy, and so stand elsewhere in the file itself.
    pub fn is_copy(&self) -> bool {
        self.is_copy
    }

    /// Gives up the file descriptor until the next [`read`](Self::read).
    pub fn close(&mut self) {
        if !self.is_copy {
            self.file = None;
        }
    }

    pub fn read(&mut self, line: &Line) -> Result<FileReport, Error> {
        let mut bytes = vec![0; line.length];
        let mut fill = || {
            let file = match &mut self.file {
                Some(file) => file,
                closed => closed.insert(File::open(&self.path)?),
            };
            file.seek(SeekFrom::Start(line.start))?;
            file.read_exact(&mut bytes)
        };
        fill().map_err(Error::file("read", &self.path))?;
        serde_json::from_slice(&bytes)
            .map_err(|_| Error::malformed(&self.path, "it changed while it was read"))
    }
}

/// A pipe is copied to a temporary file, and so is the UTF-16 that PowerShell's `>` writes.
fn open_seekable(path: &Path) -> io::Result<(File, bool)> {
    let source: Box<dyn Read> = if input::is_stdin(path) {
        Box::new(io::stdin())
    } else {
        let mut file = File::open(path)?;
        if file.metadata()?.is_file() {
            let mut start = Vec::new();
            (&file).take(3).read_to_end(&mut start)?;
            file.rewind()?;
            if encoding_rs::Encoding::for_bom(&start).is_none() {
                return Ok((file, false));
            }
        }
        Box::new(file)
    };
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut DecodeReaderBytesBuilder::new().build(source), &mut copy)?;
    copy.rewind()?;
    Ok((copy, true))
}

fn index(file: &File, path: &Path) -> Result<Contents, Error> {
    let mut reader = BufReader::new(file);
    let mut contents = Contents::default();
    let mut bytes = Vec::new();
    for number in 1.. {
        bytes.clear();
        let length = reader.read_until(b'\n', &mut bytes).map_err(Error::file("read", path))?;
        if length == 0 {
            break;
        }
        let is_ended = bytes.ends_with(b"\n");
        let text = bytes.trim_ascii();
        if !text.is_empty() {
            match parse(text) {
                Ok(report) => contents.add(report, length),
                Err(_) if !is_ended && is_start_of_report(text) => {
                    contents.is_cut_off = true;
                    break;
                }
                Err(why) => return Err(Error::malformed(path, format!("line {number}: {why}"))),
            }
        }
        contents.whole_bytes += length as u64;
        contents.lacks_line_end = !is_ended;
    }
    Ok(contents)
}

/// Whether `text` can be what an interrupted run left of a line.
fn is_start_of_report(text: &[u8]) -> bool {
    const START: &[u8] = br#"{"version":"#;
    let shared = text.len().min(START.len());
    text[..shared] == START[..shared] && serde_json::from_slice::<serde::de::IgnoredAny>(text).is_err()
}

fn parse(text: &[u8]) -> Result<FileReport, String> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u64,
    }
    let parsed = serde_json::from_slice::<FileReport>(text);
    // A later format need not parse as this one, and still deserves the right message.
    let version = match &parsed {
        Ok(report) => Some(u64::from(report.version)),
        Err(_) => serde_json::from_slice::<Versioned>(text).ok().map(|line| line.version),
    };
    version.map_or(Ok(()), |version| text::require_version(version, model::VERSION))?;
    parsed.map_err(|error| format!("this is no line of a report from --format json ({error})"))
}

impl Contents {
    fn add(&mut self, mut report: FileReport, length: usize) {
        match report.run.take() {
            Some(run) if run.complete => {
                self.unfinished_runs.remove(&run.shard);
                self.finished_runs.push(run);
            }
            run => self.unfinished_runs.extend(run.map(|run| run.shard)),
        }
        let input = report.input();
        let line = Line {
            start: self.whole_bytes,
            length,
            members: Checksum::of(report.file.strip_prefix(input).unwrap_or_default().as_bytes()),
            checksum: report.checksum,
            is_reusable: report.status != Status::Unchecked,
        };
        let position = self.unfinished.remove(input).unwrap_or_else(|| {
            self.records.push(Record {
                input: input.to_owned(),
                lines: Vec::with_capacity(1),
                is_complete: false,
                digest: 0,
            });
            self.records.len() - 1
        });
        if report.archive_continues {
            self.unfinished.insert(input.to_owned(), position);
        }
        let record = &mut self.records[position];
        let mut hasher = DefaultHasher::new();
        (record.digest, serde_json::to_vec(&report).ok()).hash(&mut hasher);
        record.digest = hasher.finish();
        record.lines.push(line);
        record.is_complete = !report.archive_continues;
    }
}
