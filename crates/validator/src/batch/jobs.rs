//! The pieces of work in a batch: how they are made, and how each is done.

use std::path::PathBuf;
use std::sync::Arc;

use super::members::Members;
use super::resume::Resume;
use crate::check::{Context, Outcome};
use crate::config::UsedConfigs;
use crate::error::Error;
use crate::fix;
use crate::input::{self, Exclusions, Input, Inputs, Unpacked};

pub enum Job {
    /// To be read, unpacked and checked.
    Input(Input),
    /// From a large archive, which is unpacked beforehand so that all threads share its members.
    Member(Arc<Input>, Unpacked),
}

impl Job {
    fn surely_gives_a_report(&self) -> bool {
        match self {
            Job::Input(input) => input.surely_gives_a_report(),
            Job::Member(..) => true,
        }
    }
}

/// Each job of a batch, with about how many bytes it will hold in memory.
pub struct Jobs {
    pub inputs: Inputs,
    pub resume: Option<Arc<Resume>>,
    pub configs: UsedConfigs,
    /// How many of the jobs so far are sure to give a report.
    pub promised: u64,
    /// What ended the jobs early. Those before it are still done, and so the same on any number of threads.
    pub error: Option<Error>,
    /// The input that is giving several jobs.
    current: Option<(Arc<Input>, Members)>,
}

impl Jobs {
    pub fn new(inputs: Inputs, resume: Option<Arc<Resume>>) -> Jobs {
        Jobs { inputs, resume, configs: UsedConfigs::default(), promised: 0, error: None, current: None }
    }

    fn next_job(&mut self) -> Result<Option<(Job, u64)>, Error> {
        loop {
            if let Some((input, members)) = &mut self.current
                && let Some(member) = members.next()
            {
                let weight = member.size();
                return Ok(Some((Job::Member(Arc::clone(input), member), weight)));
            }
            self.current = None;
            let Some(input) = self.inputs.next().transpose()? else { return Ok(None) };
            self.configs.add(&input.config);
            self.resume.iter().for_each(|resume| resume.cover(&input));
            if !input.may_be_large_archive() {
                let weight = input.weight();
                return Ok(Some((Job::Input(input), weight)));
            }
            let input = Arc::new(input);
            self.current = Some((Arc::clone(&input), Members::start(&input, self.inputs.exclusions())));
        }
    }
}

impl Iterator for Jobs {
    type Item = (Job, u64);

    fn next(&mut self) -> Option<(Job, u64)> {
        let job = self.next_job().unwrap_or_else(|error| {
            self.error = Some(error);
            None
        });
        job.inspect(|(job, _)| self.promised += u64::from(job.surely_gives_a_report()))
    }
}

pub struct Done {
    pub outcome: Result<Outcome, Error>,
    /// Whether it is the first of a job that [`Jobs::promised`] counts.
    pub was_promised: bool,
}

/// What a thread needs to do a job.
pub struct Worker {
    pub context: Arc<Context>,
    pub exclusions: Arc<Exclusions>,
    pub resume: Option<Arc<Resume>>,
    pub fix: Option<fix::Mode>,
    /// The folder of the baseline that is being written.
    pub baseline_folder: Option<PathBuf>,
}

impl Worker {
    pub fn perform(&self, job: Job, results: &mut Vec<Done>) {
        let mut is_promised = job.surely_gives_a_report();
        let mut check = |input: &Input, file| {
            results.push(Done {
                outcome: self.check(input, file),
                was_promised: std::mem::take(&mut is_promised),
            });
        };
        match job {
            Job::Member(input, file) => check(&input, file),
            Job::Input(input) => {
                input::for_each_file(&input, input::open(&input), &self.exclusions, &mut |file| {
                    check(&input, file);
                    Ok(())
                });
            }
        }
    }

    fn check(&self, input: &Input, file: Unpacked) -> Result<Outcome, Error> {
        if let Some(resume) = &self.resume
            && let Some(report) = resume.result(input, &file)?
        {
            resume.require_level(&report, self.context.settings(input, &file.members).level())?;
            return Ok(Outcome { report, accepted: None });
        }
        if let Some(mode) = self.fix {
            return Ok(Outcome { report: fix::file(&self.context, input, file, mode)?, accepted: None });
        }
        self.context.check(input, file, self.baseline_folder.as_deref())
    }
}
