//! Times the `stepcheck` command beside ruststep's bare parse, on generated input, and prints the tables
//! of `docs/performance.md`. `benches/README.md` has the options.

#[path = "../../crates/check/tests/suites/hostile_inputs.rs"]
mod hostile_inputs;
mod inputs;
mod process;
mod rows;
mod tables;
mod verdict;
mod writers;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;

use crate::inputs::Inputs;
use crate::process::Cost;
use crate::rows::{Group, Row};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
struct Args {
    /// Run only the rows whose names contain one of these
    rows: Vec<String>,
    /// Leave out the rows whose names contain this
    #[arg(long, value_name = "TEXT")]
    skip: Vec<String>,
    /// Time each process this often, in place of each row's own number
    #[arg(long, value_name = "N")]
    runs: Option<std::num::NonZeroU32>,
    /// Do not time ruststep
    #[arg(long)]
    no_baseline: bool,
    /// The binary to time, in place of the one that cargo built
    #[arg(long, env = "STEPCHECK_BIN", default_value = env!("CARGO_BIN_EXE_stepcheck"))]
    binary: PathBuf,
    /// The folder of the public corpus
    #[arg(long, env = "STEPCHECK_CORPUS")]
    corpus: Option<PathBuf>,
    /// Be the baseline: parse this file with ruststep
    #[arg(long, hide = true)]
    ruststep: Option<PathBuf>,
    /// Cargo passes it to a benchmark, and not to a test
    #[arg(long, hide = true)]
    bench: bool,
}

/// What was measured for one row.
struct Outcome {
    row: Row,
    bytes: u64,
    cost: Cost,
    baseline: Option<Cost>,
    /// The codes found, or how the verdict differs from the expected one.
    verdict: std::result::Result<String, String>,
}

fn main() -> Result<ExitCode> {
    let args = Args::parse();
    if let Some(path) = &args.ruststep {
        return parse_with_ruststep(path);
    }
    if !args.bench {
        return Ok(ExitCode::SUCCESS);
    }
    let inputs = Inputs::new(args.corpus.clone())?;
    let has = |row: &Row, parts: &[String]| parts.iter().any(|part| row.name.contains(part));
    let mut rows = rows::all(&inputs);
    let names: Vec<String> = rows.iter().map(|row| row.name.clone()).collect();
    rows.retain(|row| (args.rows.is_empty() || has(row, &args.rows)) && !has(row, &args.skip));
    if rows.is_empty() {
        return Err(format!("no row is selected; the rows are {}", names.join(", ")).into());
    }
    let mut baselines = BTreeMap::new();
    let mut outcomes = Vec::new();
    for row in rows {
        eprintln!("measuring {}", row.name);
        outcomes.push(measure(row, &args, &inputs, &mut baselines)?);
    }
    tables::print(&outcomes, &inputs);
    Ok(if outcomes.iter().all(|outcome| outcome.verdict.is_ok()) {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

/// The tree is not freed, so that only the parse counts.
fn parse_with_ruststep(path: &Path) -> Result<ExitCode> {
    let text = std::fs::read_to_string(path)?;
    let tree = std::mem::ManuallyDrop::new(ruststep::parser::parse(&text));
    Ok(if tree.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn measure(
    row: Row,
    args: &Args,
    inputs: &Inputs,
    baselines: &mut BTreeMap<PathBuf, Cost>,
) -> Result<Outcome> {
    let input = inputs.make(&row.workload)?;
    let runs = args.runs.map_or(row.runs, u32::from);
    let report = inputs.folder.join("report");
    let command = |format: &str| {
        let mut command = process::command(&args.binary, row.group == Group::Hostile);
        command.arg(&input.path).args(&input.options).args([
            "--no-config",
            "--no-ignore",
            "--format",
            format,
        ]);
        command.args(["--level", row.level, "--jobs", &row.jobs.to_string()]);
        command.env("STEPCHECK_DATA_DIR", inputs.folder.join("no-store")).env_remove("STEPCHECK_SCHEMA_DIR");
        command
    };
    // This run also brings the input into the page cache.
    let checked = process::best_of(1, &mut command("json"), &report)?;
    let mut verdict = verdict::judge(&report, &row, input.instances);
    let cost = process::best_of(runs, &mut command("human"), &report)?;
    if cost.status != checked.status || cost.status.code().is_none() {
        verdict = Err(format!("it ended with {}, then {}", checked.status, cost.status));
    }
    let wanted = row.has_baseline && !args.no_baseline;
    if wanted && !baselines.contains_key(&input.path) {
        let mut command = process::command(&std::env::current_exe()?, false);
        // One parse of a large file takes many seconds, and varies little.
        let runs = if input.bytes > 1 << 20 { runs.min(2) } else { runs };
        let cost = process::best_of(runs, command.arg("--ruststep").arg(&input.path), &report)?;
        if !cost.status.success() {
            return Err(format!("ruststep cannot parse {}", input.path.display()).into());
        }
        baselines.insert(input.path.clone(), cost);
    }
    let baseline = baselines.get(&input.path).copied().filter(|_| wanted);
    Ok(Outcome { row, bytes: input.bytes, cost, baseline, verdict })
}
