//! The iterator over the reports of a batch.

use std::fmt;
use std::fs::File;
use std::iter::FusedIterator;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Batch;
use super::jobs::{Job, Jobs, Worker};
use super::pipeline::Pipeline;
use super::resume::Resume;
use crate::baseline::Baseline;
use crate::check::{Context, Outcome};
use crate::error::{Error, ErrorKind};
use crate::input::{self, Inputs};
use crate::report::{FileReport, Status};

/// The reports on a [`Batch`], in order. Files are checked a little ahead of the reader, in bounded
/// memory, and dropping the iterator stops the run.
///
/// An error is the last item. It is a `stepcheck.toml` or a list of files that cannot be read, a
/// baseline that cannot be written, or [`ErrorKind::NoFiles`] if the paths hold nothing to check.
///
/// The lower bound of [`size_hint`](Iterator::size_hint) counts the reports that come without
/// waiting, so 0 is the moment to flush what has been written.
#[must_use = "nothing is checked until the reports are read"]
pub struct Reports {
    pipeline: Pipeline<Jobs, Job, Outcome>,
    ready: std::vec::IntoIter<Outcome>,
    new_baseline: Option<Baseline>,
    has_reported: bool,
    is_finished: bool,
}

impl Reports {
    pub(crate) fn new(context: Arc<Context>, batch: &Batch) -> Result<Reports, Error> {
        let selection = &batch.selection;
        context.require_schemas(selection.paths.first().map_or(Path::new("."), PathBuf::as_path))?;
        let readers = selection.paths.iter().chain(&selection.files_from).chain(&batch.resume);
        if readers.filter(|path| input::is_stdin(path)).count() > 1 {
            return Err(Error::usage("standard input can be read only once, but - is given twice"));
        }
        if batch.resume.is_some() && batch.write_baseline.is_some() {
            return Err(Error::usage(
                "a baseline needs every finding, so it cannot be written with --resume",
            ));
        }
        let inputs = Inputs::new(selection.clone(), context.configs.clone())?;
        let new_baseline = batch.write_baseline.as_deref().map(Baseline::load_or_start).transpose()?;
        let resume = batch.resume.as_deref().map(Resume::open).transpose()?;
        let worker = Worker {
            context: Arc::clone(&context),
            exclusions: inputs.exclusions(),
            baseline_folder: new_baseline.as_ref().map(|baseline| baseline.folder().to_owned()),
        };
        let jobs = Jobs::new(context, inputs, resume);
        Ok(Reports {
            pipeline: Pipeline::new(jobs, move |job, outcomes| worker.perform(job, outcomes)),
            ready: Vec::new().into_iter(),
            new_baseline,
            has_reported: false,
            is_finished: false,
        })
    }

    /// About how many bytes the batch has, if it is so small that the calling thread checks it all.
    /// The command sizes its thread pool by this.
    #[doc(hidden)]
    pub fn bytes_if_small(&mut self) -> Option<u64> {
        self.pipeline.bytes_of_only_chunk()
    }

    /// The report that is resumed, cut after its last whole line and open for writing on.
    #[doc(hidden)]
    pub fn append_to_resumed(&self) -> Result<Option<File>, Error> {
        self.pipeline.jobs().resume().map(Resume::append).transpose()
    }

    fn finish(&mut self) -> Result<(), Error> {
        let left_out = self.pipeline.jobs_mut().finish()?;
        // An empty shard is no fault, nor is a commit of excluded files only.
        if !self.has_reported && left_out.in_other_shards == 0 && left_out.excluded_by_force == 0 {
            return Err(Error::new(
                ErrorKind::NoFiles,
                "found no file to check\n\
                 Folders are searched for .stp, .step, .p21, .spf and .ifc files, and for archives of them.\n\
                 Excluded files are left out; so are hidden and ignored ones, unless you add --no-ignore.",
            ));
        }
        self.new_baseline.as_ref().map_or(Ok(()), Baseline::save)
    }
}

impl Iterator for Reports {
    type Item = Result<FileReport, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.is_finished {
            if let Some(Outcome { report, accepted }) = self.ready.next() {
                if let (Some(baseline), Some((key, accepted))) = (&mut self.new_baseline, accepted) {
                    baseline.update(key, accepted, report.status != Status::Unchecked);
                }
                self.has_reported = true;
                return Some(Ok(report));
            }
            match self.pipeline.next_results() {
                Some(outcomes) => self.ready = outcomes.into_iter(),
                None => {
                    self.is_finished = true;
                    return self.finish().err().map(Err);
                }
            }
        }
        None
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.ready.len(), None)
    }
}

impl FusedIterator for Reports {}

impl fmt::Debug for Reports {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reports").field("is_finished", &self.is_finished).finish_non_exhaustive()
    }
}
