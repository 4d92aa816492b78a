//! The `stepcheck` command.

mod allocator;
mod args;
#[path = "../../validator/src/baseline.rs"]
mod baseline;
#[path = "../../validator/src/config/mod.rs"]
mod config;
mod error;
#[path = "../../validator/src/explain/mod.rs"]
mod explain;
#[path = "../../validator/src/input/mod.rs"]
mod input;
mod manual;
#[path = "../../validator/src/report/merge.rs"]
mod merge;
#[path = "../../validator/src/paths.rs"]
mod paths;
#[path = "../../validator/src/report/mod.rs"]
mod report;
#[path = "../../validator/src/batch/jobs.rs"]
mod run;
#[path = "../../validator/src/schemas/mod.rs"]
mod schemas;
#[path = "../../validator/src/text.rs"]
mod text;

use std::io::Write;

use clap::Parser;

use args::{Cli, Command};
use error::{Error, Exit};
use report::{escape, style};

fn main() {
    allocator::release_memory_early();
    // Windows shells leave `*.stp` for the program to expand.
    let exit = dispatch(Cli::parse_from(wild::args_os())).unwrap_or_else(|error| {
        complain(&error);
        Exit::Unchecked
    });
    std::process::exit(exit as i32);
}

fn dispatch(cli: Cli) -> Result<Exit, Error> {
    match cli.command {
        None => run::run(cli.check),
        Some(Command::Explain(args)) => args.run(),
        Some(Command::Schema(command)) => command.run(),
        Some(Command::Merge(args)) => merge::run(&args),
        Some(Command::Completions { shell }) => manual::completions(shell),
        Some(Command::Man) => manual::man_page(),
    }
}

fn complain(error: &Error) {
    if error.is_closed_pipe() {
        return;
    }
    let message = error.to_string();
    let lines: Vec<_> = message.lines().map(escape::line_start).collect();
    let red = style::ERROR;
    // If standard error fails too, only the exit code is left to tell.
    let _ = writeln!(anstream::stderr(), "{red}error{red:#}: {}", lines.join("\n       "));
}
