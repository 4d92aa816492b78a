//! Several JSON reports as one.

use std::fmt;
use std::path::Path;

use super::{FileReport, Line, Record, StoredReport};
use crate::error::{Error, ErrorKind};

/// Reads reports that were written as [`Format::Json`](crate::Format::Json), by this release or an earlier
/// one. `-` is standard input.
///
/// The files of several reports come in the order of their paths, as in one run over a folder.
/// Identical results from two reports count once.
///
/// # Errors
/// If a report cannot be read, is cut off or was written in a later format, or if they hold no file.
pub fn merge(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Merged, Error> {
    let mut reports = Vec::new();
    let mut records: Vec<(usize, Record)> = Vec::new();
    for (number, path) in paths.into_iter().enumerate() {
        let path = path.as_ref();
        let (mut report, contents) = StoredReport::open(path)?;
        if contents.is_cut_off || contents.records.iter().any(|record| !record.is_complete) {
            return Err(Error::malformed(
                path,
                "it is cut off, so its run did not finish; finish it with --resume",
            ));
        }
        report.close();
        reports.push(report);
        records.extend(contents.records.into_iter().map(|record| (number, record)));
    }
    if records.is_empty() {
        return Err(Error::new(ErrorKind::NoFiles, "the reports hold no file"));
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
    Ok(Merged { reports, lines: lines.collect::<Vec<_>>().into_iter(), last_used: 0 })
}

/// The files of the reports that [`merge`] has opened. Each is read when it is asked for.
pub struct Merged {
    reports: Vec<StoredReport>,
    /// Each with its place in `reports`.
    lines: std::vec::IntoIter<(usize, Line)>,
    last_used: usize,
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
        Some(self.reports[number].read(&line))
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
