//! The command line of `stepcheck schema`, and what it shares with `stepcheck explain`.

use std::ffi::OsStr;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use serde::Serialize;

use super::{add, install, list};
use crate::args::{CheckArgs, Cli};
use crate::config::{Finder, Layer};
use crate::error::{Error, Exit};
use crate::paths;
use crate::report::escape;

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Show the schemas that are built in, installed and available
    List {
        #[command(flatten)]
        folders: FolderArgs,
        /// The form of the list
        #[arg(long, default_value = "human")]
        format: TextOrJson,
    },
    /// Download published schemas into the store
    Install(install::InstallArgs),
    /// Compile your own EXPRESS files and put them into the store
    Add {
        /// EXPRESS files, or folders of them
        #[arg(value_name = "PATH", required = true)]
        paths: Vec<PathBuf>,
    },
}

#[derive(Debug, Args)]
pub struct FolderArgs {
    /// More schemas to choose from (also STEPCHECK_SCHEMA_DIR)
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    schema_dir: Vec<PathBuf>,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum TextOrJson {
    #[value(name = "human", alias = "text")]
    Text,
    Json,
}

impl Command {
    pub fn run(&self) -> Result<Exit, Error> {
        match self {
            Command::List { folders, format } => list::run(folders, *format),
            Command::Install(args) => install::run(args),
            Command::Add { paths } => add::run(paths),
        }
    }
}

impl FolderArgs {
    /// The folders that a check of a file in the working folder would use.
    pub fn dirs(&self) -> Result<Vec<PathBuf>, Error> {
        let here = paths::working_folder();
        let mut check = check_args(&[here.to_owned()])?;
        check.schema_dir.clone_from(&self.schema_dir);
        let config = Finder::new(&check)?.in_folder(here)?;
        Ok(config.settings(here, &Layer::of_command_line(&check)).schema_dirs())
    }
}

/// The arguments of `stepcheck PATH...` without any option.
pub fn check_args(paths: &[PathBuf]) -> Result<CheckArgs, Error> {
    let words =
        ["stepcheck", "--"].map(OsStr::new).into_iter().chain(paths.iter().map(|path| path.as_os_str()));
    Cli::try_parse_from(words).map(|cli| cli.check).map_err(|error| Error::Usage(error.to_string()))
}

pub fn print_text(text: &str) -> Result<(), Error> {
    writeln!(io::stdout().lock(), "{}", escape::lines(text)).map_err(Error::Output)
}

pub fn print_json(value: &impl Serialize) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    escape::write_json(&mut out, value).and_then(|()| writeln!(out)).map_err(Error::Output)
}
