//! The iterator over the reports of a batch.

use std::collections::VecDeque;
use std::fmt;
use std::fs::File;
use std::iter::FusedIterator;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use stepcheck_check::Code;

use super::Batch;
use super::jobs::{Done, Job, Jobs, Worker};
use super::pipeline::Pipeline;
use super::resume::Resume;
use crate::baseline::Rewrite;
use crate::check::{Context, Outcome};
use crate::error::{Error, ErrorKind};
use crate::input::{self, Inputs, Shard};
use crate::own_rules;
use crate::report::{FileReport, Run, Status};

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
    context: Arc<Context>,
    shard: Option<Shard>,
    pipeline: Pipeline<Jobs, Job, Done>,
    ready: VecDeque<Result<Outcome, Error>>,
    /// How many of the [promised](Jobs::promised) reports have come.
    kept_promises: u64,
    new_baseline: Option<Rewrite>,
    has_reported: bool,
    /// Whether a file went without its schema, so that some names are not known.
    lacks_schemas: bool,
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
        if batch.fix_mode().is_some() && (batch.resume.is_some() || batch.write_baseline.is_some()) {
            return Err(Error::usage("--fix and --diff go with neither --write-baseline nor --resume"));
        }
        let inputs = Inputs::new(selection.clone(), context.configs.clone())?;
        let new_baseline =
            batch.write_baseline.as_deref().map(|path| Rewrite::start(path, &selection.paths)).transpose()?;
        let resume = batch.resume.as_deref().map(Resume::open).transpose()?.map(Arc::new);
        let worker = Worker {
            context: Arc::clone(&context),
            exclusions: inputs.exclusions(),
            resume: resume.clone(),
            fix: batch.fix_mode(),
            baseline_folder: new_baseline.as_ref().map(|baseline| baseline.folder().to_owned()),
        };
        let jobs = Jobs::new(inputs, resume);
        Ok(Reports {
            context,
            shard: selection.shard,
            pipeline: Pipeline::new(jobs, move |job, results| worker.perform(job, results)),
            ready: VecDeque::new(),
            kept_promises: 0,
            lacks_schemas: false,
            new_baseline,
            has_reported: false,
            is_finished: false,
        })
    }

    /// What seems wrong with the options, once the reports have been read: each [selector](crate::Selector)
    /// that names nothing in any schema that was used, and the rules of a rule file that found no use.
    pub fn warnings(&self) -> Vec<String> {
        let checkers = if self.lacks_schemas { Vec::new() } else { self.context.resolver.checkers() };
        let schemas: Vec<_> = checkers.iter().map(|checker| checker.schema()).collect();
        let of_selectors = self.pipeline.jobs().configs.warnings(&self.context.options, &schemas);
        [of_selectors, own_rules::warnings(&schemas)].concat()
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
        self.pipeline.jobs().resume.as_deref().map(Resume::append).transpose()
    }

    /// What the resumed report has on files that this run has not covered.
    #[doc(hidden)]
    pub fn others_of_resumed(&self) -> impl Iterator<Item = Result<FileReport, Error>> {
        self.pipeline.jobs().resume.iter().flat_map(|resume| resume.others())
    }

    /// How many can be given now. The last report says that it is the last, so one waits until that is
    /// known, unless another is sure to follow.
    fn deliverable(&self) -> usize {
        let is_known = self.is_finished || self.pipeline.jobs().promised > self.kept_promises;
        self.ready.len().saturating_sub(usize::from(!is_known))
    }

    fn accept(&mut self, results: Vec<Done>) {
        for Done { outcome, was_promised } in results {
            self.kept_promises += u64::from(was_promised);
            self.is_finished = outcome.is_err();
            self.ready.push_back(outcome.map(|mut outcome| {
                outcome.report.run = Some(Run { shard: self.shard, ..Run::default() });
                outcome
            }));
            self.has_reported = true;
            if self.is_finished {
                return;
            }
        }
    }

    /// Marks the last report, or adds the error that ends the run.
    fn finish(&mut self) {
        self.is_finished = true;
        let jobs = self.pipeline.jobs_mut();
        if let Some(error) = jobs.error.take() {
            return self.ready.push_back(Err(error));
        }
        let left_out = jobs.inputs.left_out();
        let others = |has_models| {
            left_out
                .other_shards
                .iter()
                .filter(|(_, it)| **it == has_models)
                .map(|(number, _)| *number)
                .collect()
        };
        if let Some(Ok(last)) = self.ready.back_mut() {
            last.report.run = Some(Run {
                shard: self.shard,
                complete: true,
                notes: Vec::from_iter(left_out.passed_over.note()),
                shards_with_models: others(true),
                shards_with_archives: others(false),
            });
        }
        // An empty shard is no fault, nor is a commit of excluded files only.
        if !self.has_reported && left_out.other_shards.is_empty() && left_out.excluded_by_force == 0 {
            self.ready.push_back(Err(Error::new(ErrorKind::NoFiles, jobs.inputs.why_none())));
        }
    }

    fn deliver(&mut self, Outcome { report, accepted }: Outcome) -> FileReport {
        if let (Some(baseline), Some(entry)) = (&mut self.new_baseline, accepted) {
            baseline.update(entry, report.status != Status::Unchecked);
        }
        self.lacks_schemas |= report.is_reused || report.counts.contains_key(Code::SchemaUnavailable.name());
        report
    }
}

impl Iterator for Reports {
    type Item = Result<FileReport, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.deliverable() == 0 && !self.is_finished {
            match self.pipeline.next_results() {
                Some(results) => self.accept(results),
                None => self.finish(),
            }
        }
        match self.ready.pop_front() {
            Some(Ok(outcome)) => Some(Ok(self.deliver(outcome))),
            Some(Err(error)) => {
                self.new_baseline = None;
                Some(Err(error))
            }
            None => self.new_baseline.take()?.save().err().map(Err),
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.deliverable(), None)
    }
}

impl FusedIterator for Reports {}

impl fmt::Debug for Reports {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reports").field("is_finished", &self.is_finished).finish_non_exhaustive()
    }
}
