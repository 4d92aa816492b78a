//! Prints the findings of a STEP or IFC file: `cargo run --example validate -- FILE`.

use std::process::ExitCode;

fn main() -> Result<ExitCode, Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: validate FILE")?;
    let report = stepcheck_validator::validate(path).map_err(|error| error.to_string())?;
    for finding in &report.findings {
        println!("{finding}");
    }
    println!("{}; errors: {}, warnings: {}", report.status, report.errors, report.warnings);
    Ok(report.status.exit_code().into())
}
