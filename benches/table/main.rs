//! Times the `stepcheck` command beside ruststep's bare parse, on generated input, and prints the tables
//! of `docs/performance.md`. `benches/README.md` has the options.

mod features;
#[path = "../../crates/check/tests/suites/hostile_inputs.rs"]
mod hostile_inputs;
mod inputs;
mod latency;
mod measure;
mod process;
mod rows;
mod tables;
mod verdict;
mod writers;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;

use crate::inputs::Inputs;
use crate::rows::Row;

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
    let outcomes = measure::all(rows, &args, &inputs)?;
    tables::print(&outcomes, &inputs);
    latency::print();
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
