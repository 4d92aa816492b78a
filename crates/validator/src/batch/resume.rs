//! `--resume`: what an interrupted run finished.

use std::collections::{HashMap, VecDeque};
use std::path::{Path, PathBuf};

use crate::args::CheckArgs;
use crate::error::Error;
use crate::report::{Destination, FileReport, Format, Level, Line, Record, Status, StoredReport};

pub struct Resume {
    path: PathBuf,
    report: StoredReport,
    /// A path that was given twice has two records.
    records: HashMap<String, VecDeque<Record>>,
    /// Whether the run writes on at the end of the report, which then keeps its lines.
    pub is_in_place: bool,
}

impl Resume {
    /// Reads the report to resume, if there is one, and opens the destination of the run.
    pub fn prepare(args: &CheckArgs) -> Result<(Option<Resume>, Destination), Error> {
        let output = args.output.output.as_deref();
        let create = || {
            let others = [&args.files.files_from, &args.config, &args.schema, &args.severity.baseline];
            Destination::create(output, args.paths.iter().chain(others.into_iter().flatten()))
        };
        let Some(path) = &args.resume else {
            return Ok((None, create()?));
        };
        let is_in_place = Destination::leads_to(output, path);
        if is_in_place && args.output.format != Format::Json {
            return Err(Error::malformed(path, "only --format json can continue the report that it resumes"));
        }
        if is_in_place && !path.exists() {
            return Ok((None, create()?));
        }

        let (report, contents) = StoredReport::open(path)?;
        let destination = if !is_in_place {
            create()?
        } else if report.is_copy() {
            return Err(Error::malformed(
                path,
                "it is not plain UTF-8, so it cannot be continued; give another --output",
            ));
        } else {
            Destination::continuing(path, contents.whole_bytes, contents.lacks_line_end)?
        };
        let mut records: HashMap<_, VecDeque<_>> = HashMap::new();
        for record in contents.records {
            records.entry(record.input.clone()).or_default().push_back(record);
        }
        let resume = Resume { path: path.clone(), report, records, is_in_place };
        Ok((Some(resume), destination))
    }

    pub fn take(&mut self, input: &str) -> Option<Record> {
        self.records.get_mut(input)?.pop_front()
    }

    pub fn read(&mut self, line: &Line) -> Result<FileReport, Error> {
        self.report.read(line)
    }

    /// A file that passed a shallower check must not count as valid at the level of this run.
    pub fn require_depth(&self, report: &FileReport, asked: Level) -> Result<(), Error> {
        match report.level {
            Some(level) if level < asked && report.status == Status::Valid => {
                let (file, level, asked) = (&report.file, level.name(), asked.name());
                let why = format!(
                    "it has {file} at the {level} level, not {asked}; resume with the options of the first run"
                );
                Err(Error::malformed(Path::new(&self.path), why))
            }
            _ => Ok(()),
        }
    }
}
