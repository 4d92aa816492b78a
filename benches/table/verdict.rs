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
    let (mut files, mut counted, mut codes) = (0, 0, BTreeSet::new());
    for report in serde_json::Deserializer::from_reader(file).into_iter::<FileReport>() {
        let report = report.map_err(|error| format!("the report is damaged: {error}"))?;
        if row.group != Group::Hostile && report.level.as_deref() != Some(row.level) {
            return Err(format!("the level reached is {}", report.level.as_deref().unwrap_or("none")));
        }
        files += 1;
        counted += report.instances.unwrap_or(0);
        codes.extend(report.counts.into_keys());
    }
    let found = if codes.is_empty() { "valid".to_owned() } else { Vec::from_iter(codes.clone()).join(", ") };
    let due: BTreeSet<String> = row.codes.iter().map(|&code| code.to_owned()).collect();
    let is_random = matches!(row.workload, Workload::Hostile(input) if input.is_random);
    if files == 0 {
        Err("there is no report".to_owned())
    } else if let Some(instances) = instances.filter(|&instances| instances != counted) {
        Err(format!("{counted} of {instances} instances were read"))
    } else if !due.is_subset(&codes) || due != codes && !is_random {
        Err(format!("{found}, where [{}] is due", row.codes.join(", ")))
    } else {
        Ok(found)
    }
}
