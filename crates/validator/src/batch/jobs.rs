//! The pieces of work in a batch: how they are made, and how each is done.

use std::path::PathBuf;
use std::sync::Arc;

use super::members::Members;
use super::resume::Resume;
use crate::check::{Context, Outcome};
use crate::error::Error;
use crate::input::{self, Exclusions, Input, Inputs, LeftOut, Unpacked};
use crate::report::{FileReport, Line};

pub enum Job {
    /// To be read, unpacked and checked.
    Input(Input),
    /// From a large archive, which is unpacked beforehand so that all threads share its members.
    Member(Arc<Input>, Unpacked),
    /// From the report of an interrupted run. It only keeps its place in the order.
    Done(Box<FileReport>),
}

/// Each job of a batch, with about how many bytes it will hold in memory.
pub struct Jobs {
    context: Arc<Context>,
    inputs: Inputs,
    resume: Option<Resume>,
    current: Option<SplitInput>,
    /// What ended the jobs early. Those before it are still done, and so the same on any number of threads.
    error: Option<Error>,
}

/// An input that gives several jobs.
struct SplitInput {
    input: Arc<Input>,
    /// What the interrupted run reported on it.
    reused: std::vec::IntoIter<Line>,
    rest: Option<Members>,
}

impl Jobs {
    pub fn new(context: Arc<Context>, inputs: Inputs, resume: Option<Resume>) -> Jobs {
        Jobs { context, inputs, resume, current: None, error: None }
    }

    pub fn resume(&self) -> Option<&Resume> {
        self.resume.as_ref()
    }

    /// How the jobs ended.
    pub fn finish(&mut self) -> Result<LeftOut, Error> {
        self.error.take().map_or(Ok(self.inputs.left_out()), Err)
    }

    fn next_job(&mut self) -> Result<Option<(Job, u64)>, Error> {
        loop {
            if let Some(job) = self.next_of_current()? {
                return Ok(Some(job));
            }
            self.current = None;
            let Some(input) = self.inputs.next().transpose()? else { return Ok(None) };
            let record = self.resume.as_mut().and_then(|resume| resume.take(&input.name()));
            if record.is_none() && !input.may_be_large_archive() {
                let weight = input.weight();
                return Ok(Some((Job::Input(input), weight)));
            }
            let input = Arc::new(input);
            let (reused, is_complete) =
                record.map(|record| (record.lines, record.is_complete)).unwrap_or_default();
            let rest = (!is_complete).then(|| Members::start(&input, self.inputs.exclusions(), reused.len()));
            self.current = Some(SplitInput { input, reused: reused.into_iter(), rest });
        }
    }

    fn next_of_current(&mut self) -> Result<Option<(Job, u64)>, Error> {
        let Some(SplitInput { input, reused, rest }) = &mut self.current else { return Ok(None) };
        if let (Some(resume), Some(line)) = (&mut self.resume, reused.next()) {
            let report = resume.read(&line)?;
            resume.require_level(&report, self.context.level_of(input, &report))?;
            return Ok(Some((Job::Done(Box::new(report)), 0)));
        }
        Ok(rest.as_mut().and_then(Members::next).map(|member| {
            let weight = member.size();
            (Job::Member(Arc::clone(input), member), weight)
        }))
    }
}

impl Iterator for Jobs {
    type Item = (Job, u64);

    fn next(&mut self) -> Option<(Job, u64)> {
        self.next_job().unwrap_or_else(|error| {
            self.error = Some(error);
            None
        })
    }
}

/// What a thread needs to do a job.
pub struct Worker {
    pub context: Arc<Context>,
    pub exclusions: Arc<Exclusions>,
    /// The folder of the baseline that is being written.
    pub baseline_folder: Option<PathBuf>,
}

impl Worker {
    pub fn perform(&self, job: Job, outcomes: &mut Vec<Outcome>) {
        let check = |input: &Input, file| self.context.check(input, file, self.baseline_folder.as_deref());
        match job {
            Job::Done(report) => outcomes.push(Outcome { report: *report, accepted: None }),
            Job::Member(input, file) => outcomes.push(check(&input, file)),
            Job::Input(input) => {
                input::for_each_file(&input, input::open(&input), &self.exclusions, &mut |file| {
                    outcomes.push(check(&input, file));
                    Ok(())
                });
            }
        }
    }
}
