//! `--resume`: the results of an earlier run that still hold.

use std::collections::HashMap;
use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use crate::checksum::Checksum;
use crate::error::Error;
use crate::input::{Input, InputKind, Unpacked};
use crate::other_files::may_refer_to_others;
use crate::paths;
use crate::report::{FileReport, Level, Line, Status, StoredReport};

pub struct Resume {
    path: PathBuf,
    report: Mutex<StoredReport>,
    /// By the absolute path, so that `./parts` and `parts` are the same.
    inputs: HashMap<PathBuf, Earlier>,
    written_at: Option<SystemTime>,
    /// The bytes up to the end of the last whole line.
    whole_bytes: u64,
    lacks_line_end: bool,
}

/// The lines on one input.
#[derive(Default)]
struct Earlier {
    /// Ordered by [`key`], and then as written.
    lines: Vec<Line>,
    is_complete: bool,
    is_in_this_run: AtomicBool,
}

fn key(line: &Line) -> (Checksum, Option<Checksum>) {
    (line.members, line.checksum)
}

impl Resume {
    pub fn open(path: &Path) -> Result<Resume, Error> {
        let (report, contents) = StoredReport::open(path)?;
        let (whole_bytes, lacks_line_end) = (contents.whole_bytes, contents.lacks_line_end);
        let mut inputs: HashMap<_, Earlier> = HashMap::new();
        for record in contents.records {
            let earlier = inputs.entry(paths::absolute(Path::new(&record.input))).or_default();
            earlier.lines.extend(record.lines);
            earlier.is_complete = record.is_complete;
        }
        inputs.values_mut().for_each(|earlier| earlier.lines.sort_by_key(key));
        let (path, report, written_at) = (path.to_owned(), Mutex::new(report), modified(path));
        Ok(Resume { path, report, inputs, written_at, whole_bytes, lacks_line_end })
    }

    /// The report, cut after its last whole line, to be written on from there.
    pub fn append(&self) -> Result<File, Error> {
        if self.report.lock().unwrap_or_else(PoisonError::into_inner).is_copy() {
            return Err(Error::malformed(
                &self.path,
                "it is not plain UTF-8, so it cannot be continued; give another --output",
            ));
        }
        let open = || {
            let mut file = File::options().write(true).open(&self.path)?;
            file.set_len(self.whole_bytes)?;
            file.seek(SeekFrom::End(0))?;
            if self.lacks_line_end {
                file.write_all(b"\n")?;
            }
            Ok(file)
        };
        open().map_err(Error::file("write", &self.path))
    }

    fn earlier(&self, input: &Input) -> Option<&Earlier> {
        self.inputs.get(Path::new(&*input.absolute.to_string_lossy()))
    }

    /// Notes that this run covers `input`.
    pub fn cover(&self, input: &Input) {
        self.earlier(input).inspect(|earlier| earlier.is_in_this_run.store(true, Relaxed));
    }

    /// The earlier result on `file`, if that was of the same content and needs no second try.
    pub fn result(&self, input: &Input, file: &Unpacked) -> Result<Option<FileReport>, Error> {
        let (Some(earlier), Ok(bytes)) = (self.earlier(input), &file.content) else { return Ok(None) };
        let (members, checksum) = (Checksum::of(file.suffix().as_bytes()), Some(Checksum::of(bytes)));
        let with = |checksum| {
            let lines =
                &earlier.lines[earlier.lines.partition_point(|line| key(line) < (members, checksum))..];
            &lines[..lines.partition_point(|line| key(line) == (members, checksum))]
        };
        let line = match (with(checksum), with(None)) {
            ([.., latest], _) => latest,
            // Release 1 stored no checksum.
            ([], [only]) if self.is_newer_than(input) => only,
            _ => return Ok(None),
        };
        // The files that it refers to may have come or gone since.
        if !line.is_reusable || may_refer_to_others(bytes) {
            return Ok(None);
        }
        let mut report = FileReport { checksum, is_reused: true, ..self.read(line)? };
        file.label(input, &mut report);
        Ok(Some(report))
    }

    fn is_newer_than(&self, input: &Input) -> bool {
        let is_older = modified(&input.path).is_some_and(|time| Some(time) <= self.written_at);
        matches!(input.kind, InputKind::File { .. }) && is_older
    }

    fn read(&self, line: &Line) -> Result<FileReport, Error> {
        self.report.lock().unwrap_or_else(PoisonError::into_inner).read(line)
    }

    /// The results on files that are still there, and that this run has not covered.
    pub fn others(&self) -> impl Iterator<Item = Result<FileReport, Error>> {
        let inputs = self.inputs.iter().filter(|(path, earlier)| {
            earlier.is_complete && !earlier.is_in_this_run.load(Relaxed) && path.is_file()
        });
        let mut lines: Vec<&Line> = inputs.flat_map(|(_, earlier)| &earlier.lines).collect();
        lines.sort_by_key(|line| line.start);
        lines.into_iter().map(|line| Ok(FileReport { run: None, ..self.read(line)? }))
    }

    /// A file that passed a shallower check must not count as valid at the level of this run.
    pub fn require_level(&self, report: &FileReport, asked: Level) -> Result<(), Error> {
        match report.level {
            Some(level) if level < asked && report.status == Status::Valid => {
                let (file, level, asked) = (&report.file, level.name(), asked.name());
                let why = format!(
                    "it has {file} at the {level} level, not {asked}; resume with the options of the first run"
                );
                Err(Error::malformed(&self.path, why))
            }
            _ => Ok(()),
        }
    }
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|metadata| metadata.modified()).ok()
}
