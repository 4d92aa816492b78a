//! The cost of a whole process.
//!
//! Linux counts the parent's memory into a child's peak, so this program never holds an input whole.

use std::fs::File;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Instant;

use wait4::Wait4;

use crate::Result;

pub const MEMORY_CAP_KIB: u64 = 2 << 20;

#[derive(Clone, Copy)]
pub struct Cost {
    /// From before the process starts until it has ended.
    pub seconds: f64,
    /// The peak of resident memory.
    pub memory: u64,
    /// Standard output and standard error together.
    pub report_bytes: u64,
    pub status: ExitStatus,
}

impl Cost {
    /// The least time and the most memory of two runs.
    pub fn with(self, other: Cost) -> Cost {
        Cost { seconds: self.seconds.min(other.seconds), memory: self.memory.max(other.memory), ..self }
    }
}

/// A command for `program`. Only Linux enforces the cap, which is on address space.
pub fn command(program: &Path, capped: bool) -> Command {
    if !(capped && cfg!(target_os = "linux")) {
        return Command::new(program);
    }
    let mut command = Command::new("sh");
    command.args(["-c", &format!("ulimit -v {MEMORY_CAP_KIB} && exec \"$0\" \"$@\"")]).arg(program);
    command
}

/// `report` gets the standard output.
pub fn run(command: &mut Command, report: &Path) -> Result<Cost> {
    let log = report.with_extension("log");
    command.stdin(Stdio::null()).stdout(File::create(report)?).stderr(File::create(&log)?);
    let start = Instant::now();
    let usage = command.spawn().map_err(|error| format!("{command:?}: {error}"))?.wait4()?;
    Ok(Cost {
        seconds: start.elapsed().as_secs_f64(),
        memory: usage.rusage.maxrss,
        report_bytes: report.metadata()?.len() + log.metadata()?.len(),
        status: usage.status,
    })
}
