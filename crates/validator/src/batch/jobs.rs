//! `stepcheck PATH...`: finds the files, checks them on all threads, and reports them in order.

#[path = "../check.rs"]
mod file;
#[path = "../panics.rs"]
mod panics;
mod pipeline;
mod resume;

use std::sync::Arc;

use crate::args::CheckArgs;
use crate::baseline::Baseline;
use crate::error::{Error, Exit};
use crate::input::{self, Input, LeftOut, Unpacked};
use crate::report::{Output, Status};
use file::{Context, Outcome};
use pipeline::Pipeline;
use resume::Resume;

enum Job {
    /// To be read, unpacked and checked.
    Input(Input),
    /// From a large archive, which the main thread unpacks so that all threads share its members.
    Unpacked(Arc<Input>, Unpacked),
    /// From the report of an interrupted run. It only keeps its place in the order.
    Done(Box<Outcome>),
}

pub fn run(args: CheckArgs) -> Result<Exit, Error> {
    // Leaked, so that a failed run can end without waiting for the threads that borrow them.
    let args: &'static CheckArgs = Box::leak(Box::new(args));
    let context: &'static Context = Box::leak(Box::new(Context::new(args)?));
    let work = Box::leak(Box::new(move |job, results: &mut _| perform(context, job, results)));
    let is_serial = start_threads(args)?;

    let mut new_baseline =
        args.severity.write_baseline.as_deref().map(Baseline::load_or_start).transpose()?;
    let (mut resume, destination) = Resume::prepare(args)?;
    let mut output = Output::new(&args.output, destination);
    output.show_progress(|| context.selection.count());

    let mut deliver = |results: Vec<Outcome>| {
        for checked in results {
            let report = &checked.report;
            if let (Some(baseline), Some((key, accepted))) = (&mut new_baseline, checked.accepted) {
                baseline.update(key, accepted, report.status != Status::Unchecked);
            }
            if checked.is_written {
                output.count(report);
            } else {
                output.add(report)?;
            }
        }
        output.flush()
    };
    let mut pipeline = Pipeline::new(work, &mut deliver, is_serial);
    let left_out =
        context.selection.for_each(&mut |input| submit(context, input, resume.as_mut(), &mut pipeline));
    // The files before a bad configuration are still reported, and the same ones on any --jobs.
    if !matches!(left_out, Err(Error::Output(_))) {
        pipeline.finish()?;
    }
    let left_out = left_out?;

    if output.files() == 0 {
        require_reason_for_no_files(&left_out)?;
    }
    new_baseline.as_ref().map_or(Ok(()), Baseline::save)?;
    output.finish()
}

/// Whether everything runs on this thread. Without `--jobs`, threads start when first needed.
fn start_threads(args: &CheckArgs) -> Result<bool, Error> {
    const MAX_THREADS: usize = 1024;
    let jobs = args.jobs.min(MAX_THREADS);
    if jobs == 0 {
        return Ok(false);
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs);
    let pool = if jobs == 1 { pool.use_current_thread() } else { pool };
    let started = pool.build_global();
    started
        .map_err(|error| Error::Usage(format!("cannot start {jobs} threads: {error}; give fewer --jobs")))?;
    Ok(jobs == 1)
}

fn submit(
    context: &Context,
    input: Input,
    resume: Option<&mut Resume>,
    pipeline: &mut Pipeline<'_, Job, Outcome>,
) -> Result<(), Error> {
    let mut files_done = 0;
    if let Some(resume) = resume
        && let Some(record) = resume.take(&input.name())
    {
        for line in &record.lines {
            let report = resume.read(line)?;
            resume.require_depth(&report, context.level_of(&input, &report))?;
            let checked = Outcome { is_written: resume.is_in_place, ..Outcome::from(report) };
            pipeline.push(Job::Done(Box::new(checked)), 0)?;
        }
        if record.is_complete {
            return Ok(());
        }
        files_done = record.lines.len();
    }

    if files_done == 0 && !input.may_be_large_archive() {
        let weight = input.weight();
        return pipeline.push(Job::Input(input), weight);
    }
    let input = Arc::new(input);
    let mut files_met = 0;
    let mut push = |unpacked: Unpacked| {
        files_met += 1;
        // The last member is always reported, in case the archive has shrunk since the first run.
        if files_met <= files_done && unpacked.has_successor {
            return Ok(());
        }
        let weight = unpacked.content.as_ref().map_or(0, |bytes| bytes.len() as u64);
        pipeline.push(Job::Unpacked(Arc::clone(&input), unpacked), weight)
    };
    unpack_or_refuse(context, &input, &mut push)
}

fn perform(context: &Context, job: Job, results: &mut Vec<Outcome>) {
    match job {
        Job::Done(checked) => results.push(*checked),
        Job::Unpacked(input, unpacked) => results.push(context.check(&input, unpacked)),
        Job::Input(input) => {
            let mut check = |unpacked| {
                results.push(context.check(&input, unpacked));
                Ok(())
            };
            // Only the closure could make it fail.
            let _ = unpack_or_refuse(context, &input, &mut check);
        }
    }
}

fn unpack_or_refuse(
    context: &Context,
    input: &Input,
    emit: &mut dyn FnMut(Unpacked) -> Result<(), Error>,
) -> Result<(), Error> {
    panics::contain(|| input::unpack(input, &context.selection, emit)).unwrap_or_else(|refusal| {
        emit(Unpacked {
            members: Vec::new(),
            content: Err(refusal),
            is_in_archive: false,
            has_successor: false,
        })
    })
}

/// An empty shard is no fault, nor is a commit of excluded files only.
fn require_reason_for_no_files(left_out: &LeftOut) -> Result<(), Error> {
    if left_out.in_other_shards > 0 || left_out.excluded_by_force > 0 {
        return Ok(());
    }
    Err(Error::Usage(
        "found no file to check\n\
         Folders are searched for .stp, .step, .p21, .spf and .ifc files, and for archives of them.\n\
         Excluded files are left out; so are hidden and ignored ones, unless you add --no-ignore."
            .to_owned(),
    ))
}
