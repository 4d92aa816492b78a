//! `--resume`: what an interrupted run finished.

use std::collections::{HashMap, VecDeque};
use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::error::Error;
use crate::report::{FileReport, Level, Line, Record, Status, StoredReport};

pub struct Resume {
    path: PathBuf,
    report: StoredReport,
    /// A path that was given twice has two records.
    records: HashMap<String, VecDeque<Record>>,
    /// The bytes up to the end of the last whole line.
    whole_bytes: u64,
    lacks_line_end: bool,
}

impl Resume {
    pub fn open(path: &Path) -> Result<Resume, Error> {
        let (report, contents) = StoredReport::open(path)?;
        let (whole_bytes, lacks_line_end) = (contents.whole_bytes, contents.lacks_line_end);
        let mut records: HashMap<_, VecDeque<_>> = HashMap::new();
        for record in contents.records {
            records.entry(record.input.clone()).or_default().push_back(record);
        }
        Ok(Resume { path: path.to_owned(), report, records, whole_bytes, lacks_line_end })
    }

    /// The report, cut after its last whole line, to be written on from there.
    pub fn append(&self) -> Result<File, Error> {
        if self.report.is_copy() {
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

    pub fn take(&mut self, input: &str) -> Option<Record> {
        self.records.get_mut(input)?.pop_front()
    }

    pub fn read(&mut self, line: &Line) -> Result<FileReport, Error> {
        Ok(FileReport { is_reused: true, ..self.report.read(line)? })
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
