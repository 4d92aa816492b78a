//! Several JSON reports as one.

use std::collections::{BTreeSet, HashSet};
use std::fmt;
use std::path::Path;

use super::shards::Coverage;
use super::{FileReport, Line, Record, Run, StoredReport};
use crate::error::{Error, ErrorKind};

const CUT_OFF: &str = "it is cut off, so its run did not finish; finish it with --resume";

/// Reads reports that were written as [`Format::Json`](crate::Format::Json), by this release or an earlier
/// one. `-` is standard input.
///
/// The files of several reports come in the order of their paths, as in one run over a folder.
/// Identical results from two reports count once. One report alone may be a part of a run:
/// [`Merged::notes`] then says so.
///
/// # Errors
/// If a report cannot be read, is cut off or was written in a later format, if a shard is missing from
/// several, or if they hold no file.
pub fn merge(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Merged, Error> {
    let mut reports = Vec::new();
    let mut records: Vec<(usize, Record)> = Vec::new();
    let (mut coverage, mut shards, mut run_notes) = (Coverage::default(), HashSet::new(), BTreeSet::new());
    let (mut unfinished, mut empty) = (None, BTreeSet::new());
    for (number, path) in paths.into_iter().enumerate() {
        let path = path.as_ref();
        let (mut report, contents) = StoredReport::open(path)?;
        if contents.is_cut_off || contents.records.iter().any(|record| !record.is_complete) {
            return Err(Error::malformed(path, CUT_OFF));
        }
        if !contents.unfinished_runs.is_empty() {
            unfinished.get_or_insert_with(|| path.to_owned());
        } else if contents.records.is_empty() {
            coverage.empty += u64::from(empty.insert(path.to_owned()));
        } else if contents.finished_runs.is_empty() {
            coverage.unmarked += 1;
        }
        shards.extend(contents.unfinished_runs);
        for run in contents.finished_runs {
            coverage.add(&run);
            shards.insert(run.shard);
            run_notes.extend(run.notes);
        }
        report.close();
        reports.push(report);
        records.extend(contents.records.into_iter().map(|record| (number, record)));
    }
    if records.is_empty() {
        return Err(Error::new(ErrorKind::NoFiles, "the reports hold no file"));
    }
    let (mut notes, mut ending) = (Vec::new(), None);
    if reports.len() > 1 || shards.len() > 1 {
        if let Some(path) = unfinished.or(empty.pop_first().filter(|_| !coverage.may_have_shards())) {
            return Err(Error::malformed(&path, CUT_OFF));
        }
        if let Some(missing) = coverage.missing() {
            let message =
                format!("the reports lack {missing}, so some files have no result; give each shard's report");
            return Err(Error::new(ErrorKind::Malformed, message));
        }
        let notes = run_notes.into_iter().collect();
        ending = Some(Run { complete: true, notes, ..Run::default() }).filter(|_| !shards.is_empty());
    } else {
        let shard = shards.into_iter().flatten().find(|shard| shard.count() > 1);
        notes.extend(
            shard.map(|it| format!("this is shard {it} alone; merge all shards for the whole run's verdict")),
        );
        notes.extend(
            unfinished.map(|_| "the report stops before the end of its run; --resume finishes it".to_owned()),
        );
    }
    if reports.len() > 1 {
        // The order in which a single run walks a folder.
        records
            .sort_by(|(_, a), (_, b)| (Path::new(&a.input), a.digest).cmp(&(Path::new(&b.input), b.digest)));
        // A task that ran twice counts once. Verdicts that differ are all kept.
        records
            .dedup_by(|(later, a), (first, b)| later != first && a.input == b.input && a.digest == b.digest);
    }
    let lines = records
        .into_iter()
        .flat_map(|(number, record)| record.lines.into_iter().map(move |line| (number, line)));
    Ok(Merged { reports, lines: lines.collect::<Vec<_>>().into_iter(), last_used: 0, ending, notes })
}

/// The files of the reports that [`merge`] has opened. Each is read when it is asked for.
pub struct Merged {
    reports: Vec<StoredReport>,
    /// Each with its place in `reports`.
    lines: std::vec::IntoIter<(usize, Line)>,
    last_used: usize,
    /// What the last line says, if several runs become one.
    ending: Option<Run>,
    notes: Vec<String>,
}

impl Merged {
    /// Says if the one report that was given is a single shard, or stops between two files.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

impl Iterator for Merged {
    type Item = Result<FileReport, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let (number, line) = self.lines.next()?;
        // Thousands of shards must not use up the file descriptors.
        if number != self.last_used {
            self.reports[self.last_used].close();
            self.last_used = number;
        }
        let run =
            self.ending.as_ref().map(|end| if self.lines.len() == 0 { end.clone() } else { Run::default() });
        Some(self.reports[number].read(&line).map(|report| FileReport { run: run.or(report.run), ..report }))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.lines.size_hint()
    }
}

impl fmt::Debug for Merged {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Merged").field("files_left", &self.lines.len()).finish_non_exhaustive()
    }
}
