//! `stepcheck PATH...`.

use std::mem::ManuallyDrop;
use std::path::Path;

use stepcheck_validator::{Batch, Builder, Cache, Format, Status, Validator};

use crate::args::{self, CheckArgs};
use crate::consent;
use crate::destination::Destination;
use crate::error::Error;
use crate::output::Output;
use crate::progress::Progress;
use crate::threads;

pub fn run(args: &CheckArgs) -> Result<Status, Error> {
    // The process ends next, so the compiled schemas need not be freed.
    let validator = ManuallyDrop::new(builder(args).build()?);
    let output = args.output.output.as_deref();
    let in_place = args.resume.as_deref().filter(|report| Destination::leads_to(output, report));
    if let Some(report) = in_place.filter(|_| args.output.format != Format::Json) {
        return Err(Error::misused(report, "only --format json can continue the report that it resumes"));
    }
    // A report that is resumed in place is started if it does not exist.
    let resumed = args.resume.as_deref().filter(|report| in_place.is_none() || report.exists());
    let batch = batch(args, resumed);
    threads::start(args.jobs)?;
    let mut reports = validator.validate_all(&batch)?;

    let continued = in_place.filter(|_| resumed.is_some());
    let appended = continued.map(|_| reports.append_to_resumed()).transpose()?.flatten();
    let destination = match continued {
        Some(report) => Destination::replacing(report)?,
        None => {
            let others = [&args.files.files_from, &args.config, &args.schema, &args.severity.baseline];
            Destination::create(
                output,
                args.paths.iter().chain(&args.rules).chain(others.into_iter().flatten()),
            )?
        }
    };
    let counter = Validator::clone(&validator);
    let progress = if args.output.quiet { None } else { Progress::start(move || counter.count(&batch)) };
    let mut output = match args.diff {
        true => Output::for_diffs(&args.output, destination, progress),
        false => Output::new(&args.output, destination, progress).resuming(appended),
    };
    if let Some(bytes) = reports.bytes_if_small() {
        threads::start_for_small_run(bytes);
    }
    output.write_all(&mut reports)?;
    if continued.is_some() {
        reports.others_of_resumed().try_for_each(|report| output.keep(&report?).map_err(Error::Output))?;
    }
    reports.warnings().iter().try_for_each(|warning| output.remark("warning", warning))?;
    if resumed.is_some() && !args.output.quiet {
        output.remark("note", &output.reuse_note())?;
    }
    output.finish().map_err(Error::Output)
}

fn builder(args: &CheckArgs) -> Builder {
    let mut builder = args::builder(args.schema.as_ref(), &args.schema_dir);
    consent::arrange(args, &mut builder);
    let severity = &args.severity;
    builder.max_findings(args.max_findings);
    args.level.into_iter().fold(&mut builder, Builder::level);
    args.rules.iter().fold(&mut builder, Builder::rules);
    args.config.iter().fold(&mut builder, Builder::config);
    severity.profile.into_iter().fold(&mut builder, Builder::profile);
    severity.allow.iter().cloned().fold(&mut builder, Builder::allow);
    severity.warn.iter().cloned().fold(&mut builder, Builder::warn);
    severity.deny.iter().cloned().fold(&mut builder, Builder::deny);
    severity.baseline.iter().fold(&mut builder, Builder::baseline);
    args.copy_of.iter().fold(&mut builder, Builder::copy_of);
    if severity.no_baseline {
        builder.no_baseline();
    }
    if severity.deny_warnings {
        builder.deny_warnings(true);
    }
    if args.as_published {
        builder.as_published(true);
    }
    if let Some(cache) = Cache::locate().filter(|_| !args.no_cache) {
        builder.cache(cache);
    }
    if args.no_config {
        builder.no_config();
    }
    builder
}

fn batch(args: &CheckArgs, resumed: Option<&Path>) -> Batch {
    let files = &args.files;
    let mut batch = Batch::new(&args.paths);
    batch.fix(args.fix).diff(args.diff);
    batch.force_exclude(files.force_exclude).no_ignore(files.no_ignore);
    files.files_from.iter().fold(&mut batch, Batch::files_from);
    files.exclude.iter().fold(&mut batch, Batch::exclude);
    files.shard.into_iter().fold(&mut batch, Batch::shard);
    args.severity.write_baseline.iter().fold(&mut batch, Batch::write_baseline);
    resumed.into_iter().fold(&mut batch, Batch::resume);
    batch
}
