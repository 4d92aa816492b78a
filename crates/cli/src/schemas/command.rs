//! The command line of `stepcheck schema`, and what it shares with `stepcheck explain`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, Subcommand, ValueEnum, ValueHint};
use serde::Serialize;

use super::{add, install, list};
use crate::error::{Error, Exit};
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
    pub fn dirs(&self) -> Vec<PathBuf> {
        let listed = std::env::var_os("STEPCHECK_SCHEMA_DIR").unwrap_or_default();
        let listed = std::env::split_paths(&listed).filter(|dir| !dir.as_os_str().is_empty());
        self.schema_dir.iter().cloned().chain(listed).collect()
    }
}

pub fn print_text(text: &str) -> Result<(), Error> {
    writeln!(io::stdout().lock(), "{}", escape::lines(text)).map_err(Error::Output)
}

pub fn print_json(value: &impl Serialize) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    escape::write_json(&mut out, value).and_then(|()| writeln!(out)).map_err(Error::Output)
}
