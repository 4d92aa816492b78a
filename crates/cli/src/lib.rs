//! The `stepcheck` command: arguments, the terminal and exit codes. The rest is `stepcheck-validator`.
//!
//! It is a library only so that the Python package can hold the command too.

mod allocator;
mod args;
mod check;
mod consent;
mod destination;
mod error;
mod explain;
mod manual;
mod output;
mod print;
mod progress;
mod schema;
mod threads;
#[cfg(windows)]
mod wildcards;

use std::ffi::OsString;

use clap::Parser;
use stepcheck_validator::Status;

pub use allocator::set_up_allocator;
use args::{Cli, Command, MergeArgs};
use destination::Destination;
use error::Error;
use output::Output;

/// Runs the command with these arguments, the program's name first, and ends the process.
#[doc(hidden)]
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> ! {
    #[cfg(windows)]
    let arguments = wildcards::expand(arguments);
    let status = dispatch(Cli::parse_from(arguments)).unwrap_or_else(|error| {
        print::error(&error);
        Status::Unchecked
    });
    std::process::exit(status.exit_code().into());
}

fn dispatch(cli: Cli) -> Result<Status, Error> {
    match cli.command {
        None => return check::run(&cli.check),
        Some(Command::Merge(args)) => return merge(&args),
        Some(Command::Explain(args)) => args.run()?,
        Some(Command::Schema(command)) => command.run()?,
        Some(Command::Completions { shell }) => manual::completions(shell)?,
        Some(Command::Man) => manual::man_page()?,
    }
    Ok(Status::Valid)
}

fn merge(args: &MergeArgs) -> Result<Status, Error> {
    let mut reports = stepcheck_validator::merge(&args.reports)?;
    let destination = Destination::create(args.output.output.as_deref(), &args.reports)?;
    let mut output = Output::new(&args.output, destination, None);
    output.write_all(&mut reports)?;
    reports.notes().iter().try_for_each(|note| output.remark("note", note))?;
    output.finish().map_err(Error::Output)
}
