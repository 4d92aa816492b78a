//! Where a report goes: standard output, or a file that is no input.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use anstream::{AutoStream, ColorChoice};
use same_file::Handle;
use stepcheck_validator::internal::{Replacement, is_candidate};

use crate::error::Error;

pub enum Destination {
    Stdout,
    File(File),
    /// A file whose old report stays until the new one is whole.
    Replacing(Replacement, File),
}

impl Destination {
    /// Standard output, or the file at `path`.
    pub fn create<'a>(
        path: Option<&Path>,
        inputs: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<Destination, Error> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            return Ok(Destination::Stdout);
        };
        let is_named = |input: &PathBuf| same_file::is_same_file(input, path).unwrap_or(false);
        if path.is_file() && (holds_a_model(path) || inputs.into_iter().any(is_named)) {
            return Err(Error::misused(path, "it is an input, so --output will not overwrite it"));
        }
        if path.metadata().is_ok_and(|old| old.is_file() && old.len() > 0) {
            return Destination::replacing(path);
        }
        File::create(path)
            .map(Destination::File)
            .map_err(|source| Error::Create { path: path.to_owned(), source })
    }

    pub fn replacing(path: &Path) -> Result<Destination, Error> {
        let start =
            Replacement::start(path).and_then(|it| it.file().map(|file| Destination::Replacing(it, file)));
        start.map_err(|source| Error::Create { path: path.to_owned(), source })
    }

    /// Whether the report would go to the file at `report`, by `--output` or by a redirection.
    pub fn leads_to(path: Option<&Path>, report: &Path) -> bool {
        if path == Some(report) {
            return true;
        }
        let ours = path.map_or_else(Handle::stdout, Handle::from_path);
        report.is_file() && matches!((ours, Handle::from_path(report)), (Ok(a), Ok(b)) if a == b)
    }

    pub fn is_stdout(&self) -> bool {
        matches!(self, Destination::Stdout)
    }

    pub fn is_terminal(&self) -> bool {
        self.is_stdout() && io::stdout().is_terminal()
    }

    /// The stream, whether it gets colour, and what puts it in place at the end.
    pub fn into_writer(self, choice: clap::ColorChoice) -> ((Box<dyn Write>, bool), Option<Replacement>) {
        let has_colour = choice == clap::ColorChoice::Always;
        match self {
            Destination::Stdout => (coloured(io::stdout(), choice), None),
            Destination::File(file) => ((Box::new(file), has_colour), None),
            Destination::Replacing(replacement, file) => ((Box::new(file), has_colour), Some(replacement)),
        }
    }
}

/// The stream, and whether it gets colour. An old Windows console gets it through its own calls.
pub fn coloured<S>(stream: S, choice: clap::ColorChoice) -> (Box<dyn Write>, bool)
where
    S: anstream::stream::RawStream + anstream::stream::AsLockedWrite + 'static,
{
    let has_colour = match choice {
        clap::ColorChoice::Auto => AutoStream::choice(&stream) != ColorChoice::Never,
        other => other == clap::ColorChoice::Always,
    };
    if has_colour { (Box::new(AutoStream::always(stream)), true) } else { (Box::new(stream), false) }
}

/// Guards against `stepcheck -o a.stp b.stp`, whatever the first file's extension.
fn holds_a_model(path: &Path) -> bool {
    const MAGIC: &[u8] = b"ISO-10303-21";
    let mut start = [0; MAGIC.len()];
    is_candidate(&path.to_string_lossy())
        || File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == MAGIC
}
