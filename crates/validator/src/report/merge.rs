//! `stepcheck merge`: several JSON reports as one.

use std::path::Path;

use crate::args::MergeArgs;
use crate::error::{Error, Exit};
use crate::report::{Destination, Output, Record, StoredReport};

pub fn run(args: &MergeArgs) -> Result<Exit, Error> {
    let mut reports = Vec::new();
    let mut records: Vec<(usize, Record)> = Vec::new();
    for (number, path) in args.reports.iter().enumerate() {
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
        return Err(Error::Usage("the reports hold no file".to_owned()));
    }
    if reports.len() > 1 {
        // The order in which a single run walks a folder.
        records
            .sort_by(|(_, a), (_, b)| (Path::new(&a.input), a.digest).cmp(&(Path::new(&b.input), b.digest)));
        // A task that ran twice counts once. Verdicts that differ are all kept.
        records
            .dedup_by(|(later, a), (first, b)| later != first && a.input == b.input && a.digest == b.digest);
    }

    let destination = Destination::create(args.output.output.as_deref(), &args.reports)?;
    let mut output = Output::new(&args.output, destination);
    let mut last_used = 0;
    for (number, record) in &records {
        // Thousands of shards must not use up the file descriptors.
        if *number != last_used {
            reports[last_used].close();
            last_used = *number;
        }
        for line in &record.lines {
            output.add(&reports[*number].read(line)?)?;
        }
    }
    output.finish()
}
