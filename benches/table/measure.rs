//! Times the rows. Those that a ratio compares take turns, so that a busy spell of the host hits all.

use std::path::PathBuf;
use std::process::{Command, ExitStatus};

use crate::inputs::{Input, Inputs, Workload};
use crate::process::{self, Cost};
use crate::rows::{Group, Row};
use crate::{Args, Result, verdict};

/// From this size on one parse by ruststep takes several seconds, and it runs only in a few of the turns.
const SLOW_TO_PARSE_BYTES: u64 = 64 << 20;
const FEW_PARSES: u32 = 5;

/// What was measured for one row.
pub struct Outcome {
    pub row: Row,
    pub bytes: u64,
    pub cost: Cost,
    pub baseline: Option<Cost>,
    /// The codes found, or how the verdict differs from the expected one.
    pub verdict: std::result::Result<String, String>,
}

/// A row whose verdict is known, and that is being timed.
struct Trial {
    row: Row,
    input: Input,
    status: ExitStatus,
    verdict: std::result::Result<String, String>,
    cost: Option<Cost>,
    baseline: Option<Cost>,
}

struct Bench<'a> {
    args: &'a Args,
    inputs: &'a Inputs,
    report: PathBuf,
}

pub fn all(mut rows: Vec<Row>, args: &Args, inputs: &Inputs) -> Result<Vec<Outcome>> {
    let order: Vec<String> = rows.iter().map(|row| row.name.clone()).collect();
    let bench = Bench { args, inputs, report: inputs.folder.join("report") };
    let mut outcomes = Vec::new();
    while !rows.is_empty() {
        let first = rows.remove(0);
        let (level, takes_turns) = (first.level, first.takes_turns);
        let peers = rows.extract_if(.., |row| takes_turns && row.takes_turns && row.level == level);
        outcomes.extend(bench.in_turn([first].into_iter().chain(peers).collect())?);
    }
    outcomes.sort_by_key(|outcome| order.iter().position(|name| *name == outcome.row.name));
    Ok(outcomes)
}

impl Bench<'_> {
    fn in_turn(&self, rows: Vec<Row>) -> Result<Vec<Outcome>> {
        let runs = self.args.runs.map_or(rows[0].runs, u32::from);
        let mut trials: Vec<Trial> = rows.into_iter().map(|row| self.start(row)).collect::<Result<_>>()?;
        let mut shuffler = fastrand::Rng::with_seed(1);
        for turn in 0..runs {
            // A run is faster on memory that the one before has just used, so no row always follows another.
            shuffler.shuffle(&mut trials);
            for trial in &mut trials {
                if matches!(trial.row.workload, Workload::Feature(..)) {
                    self.inputs.make(&trial.row.workload)?;
                }
                let cost = process::run(&mut self.command(&trial.row, &trial.input, "human"), &self.report)?;
                if cost.status != trial.status || cost.status.code().is_none() {
                    trial.verdict = Err(format!("it ended with {}, then {}", trial.status, cost.status));
                }
                trial.cost = Some(trial.cost.map_or(cost, |earlier| earlier.with(cost)));
            }
            // The peer needs as many chances of a quiet spell, or its least time would be too high.
            for trial in trials.iter_mut().filter(|trial| trial.row.has_baseline && !self.args.no_baseline) {
                if trial.input.bytes < SLOW_TO_PARSE_BYTES || turn % runs.div_ceil(FEW_PARSES) == 0 {
                    let cost = self.baseline(&trial.input)?;
                    trial.baseline = Some(trial.baseline.map_or(cost, |earlier| earlier.with(cost)));
                }
            }
        }
        let finish = |Trial { row, input, verdict, cost, baseline, .. }| {
            Ok(Outcome { row, bytes: input.bytes, cost: cost.ok_or("no run")?, baseline, verdict })
        };
        trials.into_iter().map(finish).collect()
    }

    /// The run that gives the verdict also brings the input into the page cache.
    fn start(&self, row: Row) -> Result<Trial> {
        eprintln!("measuring {}", row.name);
        let input = self.inputs.make(&row.workload)?;
        let status = process::run(&mut self.command(&row, &input, "json"), &self.report)?.status;
        let verdict = verdict::judge(&self.report, &row, input.instances);
        Ok(Trial { row, input, status, verdict, cost: None, baseline: None })
    }

    fn command(&self, row: &Row, input: &Input, format: &str) -> Command {
        let mut command = process::command(&self.args.binary, row.group == Group::Hostile);
        command.arg(&input.path).args(&input.options).args(["--no-config", "--no-ignore"]);
        command.args(["--format", format, "--level", row.level, "--jobs", &row.jobs.to_string()]);
        command.env("STEPCHECK_DATA_DIR", self.inputs.folder.join("no-store"));
        command.env("STEPCHECK_CACHE_DIR", self.inputs.folder.join("cache"));
        command.args((!row.has_cache).then_some("--no-cache"));
        command.env_remove("STEPCHECK_SCHEMA_DIR");
        command
    }

    fn baseline(&self, input: &Input) -> Result<Cost> {
        let mut command = process::command(&std::env::current_exe()?, false);
        let cost = process::run(command.arg("--ruststep").arg(&input.path), &self.report)?;
        if !cost.status.success() {
            return Err(format!("ruststep cannot parse {}", input.path.display()).into());
        }
        Ok(cost)
    }
}
