//! Shell completions and the manual page, both made from the definition of the command line.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use crate::args::Cli;
use crate::error::Error;

pub fn completions(shell: clap_complete::Shell) -> Result<(), Error> {
    // The generator panics on a failed write, so it gets one that cannot fail.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "stepcheck", &mut script);
    io::stdout().write_all(&script).map_err(Error::Output)
}

pub fn man_page() -> Result<(), Error> {
    write_man_page(&mut io::stdout().lock()).map_err(Error::Output)
}

/// One page for everything: the generator's own list of subcommands would point to further pages.
fn write_man_page(out: &mut dyn Write) -> io::Result<()> {
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    let page = Man::new(command.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    let mut rest = Roff::new();
    rest.control("SH", ["COMMANDS"]);
    describe_subcommands(&mut command, &mut rest);
    rest.control("SH", ["EXAMPLES AND EXIT CODES"]);
    verbatim(&command.get_after_help().cloned().unwrap_or_default(), &mut rest);
    rest.to_writer(out)
}

fn describe_subcommands(command: &mut clap::Command, page: &mut Roff) {
    for subcommand in command.get_subcommands_mut() {
        page.control("SS", subcommand.get_bin_name());
        verbatim(&subcommand.render_help(), page);
        describe_subcommands(subcommand, page);
    }
}

fn verbatim(text: &clap::builder::StyledStr, page: &mut Roff) {
    page.control("nf", []);
    for line in text.to_string().lines() {
        page.text([roman(line)]);
    }
    page.control("fi", []);
}
