//! A time counts only if the run checked everything and found what is there.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use serde::Deserialize;

use crate::inputs::Workload;
use crate::rows::{Group, Row};

#[derive(Deserialize)]
struct FileReport {
    level: Option<String>,
    instances: Option<u64>,
    counts: BTreeMap<String, u64>,
}

/// Reads a JSON report. Gives the codes in it if they are the expected ones, and else what is wrong.
pub fn judge(report: &Path, row: &Row, instances: Option<u64>) -> Result<String, String> {
    let file = BufReader::new(File::open(report).map_err(|error| error.to_string())?);
    // Some files of the corpus are no exchange files, or are of schemas that nobody has published.
    let is_mixed = matches!(row.workload, Workload::Corpus);
    let (mut files, mut at_level, mut counted, mut codes) = (0, 0, 0, BTreeSet::new());
    for report in serde_json::Deserializer::from_reader(file).into_iter::<FileReport>() {
        let report = report.map_err(|error| format!("the report is damaged: {error}"))?;
        if report.level.as_deref() == Some(row.level) {
            at_level += 1;
        } else if row.group != Group::Hostile && !is_mixed {
            return Err(format!("the level reached is {}", report.level.as_deref().unwrap_or("none")));
        }
        files += 1;
        counted += report.instances.unwrap_or(0);
        codes.extend(report.counts.into_keys());
    }
    let found = if codes.is_empty() { "valid".to_owned() } else { Vec::from_iter(codes.clone()).join(", ") };
    let is_random = matches!(row.workload, Workload::Hostile(input) if input.is_random);
    if files == 0 {
        return Err("there is no report".to_owned());
    }
    if let Some(instances) = instances.filter(|&instances| instances != counted) {
        return Err(format!("{counted} of {instances} instances were read"));
    }
    let Some(expected) = &row.codes else {
        let is_cut_short = ["rule-not-evaluated", "limit-exceeded"].iter().any(|&code| codes.contains(code));
        return if is_cut_short { Err(found) } else { Ok(format!("{at_level} of {files} with every rule")) };
    };
    let due: BTreeSet<String> = expected.iter().map(|&code| code.to_owned()).collect();
    if !due.is_subset(&codes) || due != codes && !is_random {
        Err(format!("{found}, where [{}] is due", expected.join(", ")))
    } else {
        Ok(found)
    }
}
