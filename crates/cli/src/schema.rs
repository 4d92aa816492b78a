//! `stepcheck schema`.

use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgGroup, Args, Subcommand};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use stepcheck_validator::{InstallEvent, Installer, Store, Wanted};

use crate::args::{self, FolderArgs, TextOrJson};
use crate::error::Error;
use crate::print;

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
    /// Show the terms and copyright notices of the published schemas at hand
    Notices(FolderArgs),
    /// Download published schemas into the store
    Install(InstallArgs),
    /// Compile your own EXPRESS files and put them into the store
    Add {
        /// EXPRESS files, tables of short entity names, or folders of them
        #[arg(value_name = "PATH", required = true)]
        paths: Vec<PathBuf>,
    },
}

#[derive(Debug, Args)]
#[command(
    group = ArgGroup::new("what").required(true).multiple(true),
    after_help = "Examples:\n  stepcheck schema install ap214 ifc4\n  stepcheck schema install --for delivery.zip"
)]
pub struct InstallArgs {
    /// A family such as ap214, an edition such as ap214e3, a schema's name, or short-names
    #[arg(value_name = "NAME", group = "what")]
    names: Vec<String>,
    /// Install the whole catalogue
    #[arg(long, group = "what")]
    all: bool,
    /// Install what these files, folders and archives need
    #[arg(long = "for", value_name = "FILE", num_args = 1.., group = "what")]
    files: Vec<PathBuf>,
    /// Fetch from this base URL or folder
    #[arg(long, value_name = "URL|DIR", env = "STEPCHECK_MIRROR", hide_env_values = true)]
    mirror: Option<String>,
    /// How long to wait for a server that says nothing
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = clap::value_parser!(u64).range(1..=3600))]
    timeout: u64,
}

impl Command {
    pub fn run(&self) -> Result<(), Error> {
        match self {
            Command::List { folders, format } => {
                print::answer(&args::builder(None, &folders.schema_dir).build()?.schemas()?, *format)
            }
            Command::Notices(folders) => {
                print::line(args::builder(None, &folders.schema_dir).build()?.schema_notices()?)
            }
            Command::Install(args) => install(args),
            Command::Add { paths } => Store::locate()?.add(paths)?.iter().try_for_each(print::line),
        }
    }
}

fn install(args: &InstallArgs) -> Result<(), Error> {
    let mut wanted = Vec::from_iter(args.all.then_some(Wanted::All));
    wanted.extend(args.names.iter().cloned().map(Wanted::Named));
    wanted.extend((!args.files.is_empty()).then(|| Wanted::NeededBy(args.files.clone())));
    let mut installer = Installer::new(Store::locate()?);
    installer.timeout(Duration::from_secs(args.timeout));
    args.mirror.iter().fold(&mut installer, Installer::mirror);

    let (mut bar, mut printed) = (None, Ok(()));
    installer.install(&wanted, |event| match event {
        InstallEvent::Downloading { id, received, total, .. } => {
            bar.take_if(|bar: &mut ProgressBar| bar.message() != id);
            bar.get_or_insert_with(|| download_bar(id, total)).set_position(received);
        }
        _ => {
            bar = None;
            if printed.is_ok() {
                printed = print::line(event);
            }
        }
    })?;
    printed
}

/// It is cleared when it is dropped.
fn download_bar(id: &str, total: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {bytes}/{total_bytes}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(total)
        .with_style(style)
        .with_message(id.to_owned())
        .with_finish(ProgressFinish::AndClear)
}
