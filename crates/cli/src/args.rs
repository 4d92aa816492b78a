//! The command line.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use stepcheck_validator::{Builder, Format, Level, Profile, Selector, Shard, Validator};

const EXAMPLES: &str = "\
Examples:
  stepcheck model.stp                            check one file
  stepcheck model.stp --install-schemas          fetch the schema that it needs, without asking
  stepcheck model.stp --profile usable           fail only on what harms a receiver
  stepcheck model.stp --fix                      mend the faults that have one possible meaning
  stepcheck delivery.zip parts                   check an archive and a folder
  stepcheck parts --format html -o report.html   write a page to send to the supplier
  stepcheck parts --write-baseline known.json    accept today's findings
  stepcheck parts --baseline known.json          fail only on new ones
  stepcheck explain select-mismatch              say what a code means

Exit codes:
  0  everything was checked and no error found
  1  errors were found
  2  something could not be checked, or the usage was wrong; 2 wins over 1";

/// Validates STEP (ISO 10303-21) and IFC files against their EXPRESS schema
#[derive(Debug, Parser)]
#[command(
    name = "stepcheck",
    version,
    after_help = EXAMPLES,
    max_term_width = 110,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true,
    args_override_self = true
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub check: CheckArgs,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Say what a code means, or what an entity, attribute, select or rule allows
    Explain(crate::explain::Args),
    /// List, install and add schemas
    #[command(subcommand)]
    Schema(crate::schema::Command),
    /// Turn JSON reports into one report, in any format
    Merge(MergeArgs),
    /// Print the completion script for a shell
    Completions {
        /// The shell that will load the script
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man,
}

#[derive(Debug, Args)]
pub struct CheckArgs {
    /// Files, folders and archives to check; - is standard input
    #[arg(value_name = "PATH", required_unless_present = "files_from")]
    pub paths: Vec<PathBuf>,

    /// Check against this schema, in place of the header's FILE_SCHEMA
    #[arg(long, value_name = "NAME|FILE|DIR", help_heading = "Depth")]
    pub schema: Option<PathBuf>,
    /// More schemas to choose from (also STEPCHECK_SCHEMA_DIR)
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Depth")]
    pub schema_dir: Vec<PathBuf>,
    /// Fetch a missing schema without asking (also STEPCHECK_INSTALL_SCHEMAS=1)
    #[arg(long, help_heading = "Depth")]
    pub install_schemas: bool,
    /// How deep to check [default: rules]
    #[arg(long, value_parser = level(), help_heading = "Depth")]
    pub level: Option<Level>,
    /// Go by the letter of a published schema, without correcting its known mistakes
    #[arg(long, help_heading = "Depth")]
    pub as_published: bool,
    /// Also check your own EXPRESS rules, whichever schema a file has
    #[arg(long, value_name = "FILE", help_heading = "Depth")]
    pub rules: Vec<PathBuf>,

    #[command(flatten, next_help_heading = "Report")]
    pub output: OutputArgs,
    /// Findings shown for each code or rule in a file; 0 shows all. Counts are always complete
    #[arg(long, value_name = "N", default_value_t = 10, help_heading = "Report")]
    pub max_findings: usize,

    /// Change the files: fix each fault that has only one possible meaning, and report the rest
    #[arg(long, conflicts_with_all = ["write_baseline", "resume", "copy_of"], help_heading = "Fixes")]
    pub fix: bool,
    /// Show what --fix would change, and change nothing
    #[arg(long, conflicts_with_all = ["write_baseline", "resume"], help_heading = "Fixes")]
    pub diff: bool,

    #[command(flatten, next_help_heading = "Severity")]
    pub severity: SeverityArgs,
    #[command(flatten, next_help_heading = "Files")]
    pub files: FileArgs,

    /// Threads to use; 0 takes one for each core
    #[arg(long, short, value_name = "N", default_value_t = 0, help_heading = "Run")]
    pub jobs: usize,
    /// Neither read nor write the cache of compiled schemas (STEPCHECK_CACHE_DIR says where it is)
    #[arg(long, help_heading = "Run")]
    pub no_cache: bool,
    /// Take the results that still hold from this JSON report of an earlier run, and check the rest
    #[arg(long, value_name = "REPORT", conflicts_with = "write_baseline", help_heading = "Run")]
    pub resume: Option<PathBuf>,
    /// Use this configuration, in place of the stepcheck.toml above each file
    #[arg(long, value_name = "FILE", help_heading = "Run")]
    pub config: Option<PathBuf>,
    /// Read no stepcheck.toml
    #[arg(long, conflicts_with = "config", help_heading = "Run")]
    pub no_config: bool,
    /// For hooks: the working folder is a copy of DIR, which has what stepcheck.toml names and the copy lacks
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Run")]
    pub copy_of: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct SeverityArgs {
    /// What is an error: any break of the standard, or only what harms a receiver [default: standard]
    #[arg(long, value_parser = profile())]
    pub profile: Option<Profile>,
    /// Suppress findings: a CODE, a RULE such as entity.wr1, entity:NAME, or CODE:NAME
    #[arg(long, value_name = "CODE|RULE", value_delimiter = ',')]
    pub allow: Vec<Selector>,
    /// Report such findings as warnings
    #[arg(long, value_name = "CODE|RULE", value_delimiter = ',')]
    pub warn: Vec<Selector>,
    /// Report such findings as errors
    #[arg(long, value_name = "CODE|RULE", value_delimiter = ',')]
    pub deny: Vec<Selector>,
    /// Report every warning as an error
    #[arg(long)]
    pub deny_warnings: bool,
    /// Suppress the findings that this baseline accepts
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// Use no baseline, whatever stepcheck.toml says
    #[arg(long, conflicts_with = "baseline")]
    pub no_baseline: bool,
    /// Accept today's findings, and write them to this baseline
    #[arg(long, value_name = "FILE", conflicts_with = "baseline")]
    pub write_baseline: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct FileArgs {
    /// Also check the paths in this file, one on each line or NUL-separated; - is standard input
    #[arg(long, value_name = "FILE")]
    pub files_from: Option<PathBuf>,
    /// Leave out paths that match, written as in .gitignore
    #[arg(long, value_name = "PATTERN")]
    pub exclude: Vec<String>,
    /// Apply the exclusions of stepcheck.toml and .stepcheckignore to named files too, as a hook should
    #[arg(long)]
    pub force_exclude: bool,
    /// Also check hidden files, and those that an ignore file names
    #[arg(long)]
    pub no_ignore: bool,
    /// Check only part K of N; K counts from 1
    #[arg(long, value_name = "K/N")]
    pub shard: Option<Shard>,
}

#[derive(Debug, Args)]
pub struct OutputArgs {
    /// The form of the report
    #[arg(long, default_value = "human", value_parser = format())]
    pub format: Format,
    /// Write the report to this file, in place of standard output
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// When to use colour; auto honours NO_COLOR and pipes
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    pub color: clap::ColorChoice,
    /// Show harmless findings in full, where they would be folded or only counted
    #[arg(long)]
    pub show_harmless: bool,
    /// Add the tables by code, rule, schema and exporter that a terminal gets for several files
    #[arg(long)]
    pub statistics: bool,
    /// Print no progress bar and no summary
    #[arg(long, short, conflicts_with = "statistics")]
    pub quiet: bool,
}

#[derive(Debug, Args)]
#[command(after_help = "Example:\n  stepcheck merge part1.json part2.json --format html -o report.html")]
pub struct MergeArgs {
    /// Reports written with --format json; - is standard input
    #[arg(value_name = "REPORT", required = true)]
    pub reports: Vec<PathBuf>,
    #[command(flatten)]
    pub output: OutputArgs,
}

#[derive(Debug, Args)]
pub struct FolderArgs {
    /// More schemas to choose from (also STEPCHECK_SCHEMA_DIR)
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub schema_dir: Vec<PathBuf>,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum TextOrJson {
    #[value(name = "human", alias = "text")]
    Text,
    Json,
}

fn level() -> impl TypedValueParser<Value = Level> {
    PossibleValuesParser::new(Level::ALL.iter().map(|level| level.name())).try_map(|name| name.parse())
}

fn profile() -> impl TypedValueParser<Value = Profile> {
    PossibleValuesParser::new(Profile::ALL.iter().map(|profile| profile.name())).try_map(|name| name.parse())
}

fn format() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name())).try_map(|name| name.parse())
}

/// A builder with the values of `--schema` and `--schema-dir`.
pub fn builder(schema: Option<&PathBuf>, dirs: &[PathBuf]) -> Builder {
    let mut builder = Validator::builder();
    schema.into_iter().fold(&mut builder, Builder::schema);
    dirs.iter().fold(&mut builder, Builder::schema_dir);
    builder
}
