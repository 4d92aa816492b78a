//! Short answers on standard output, and errors on standard error.

use std::fmt::Display;
use std::io::{self, Write};

use serde::Serialize;
use stepcheck_validator::internal::{self, ERROR_STYLE};

use crate::args::TextOrJson;
use crate::error::Error;

pub fn line(text: impl Display) -> Result<(), Error> {
    writeln!(io::stdout().lock(), "{}", internal::lines(&text.to_string())).map_err(Error::Output)
}

pub fn answer(answer: &(impl Display + Serialize), format: TextOrJson) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    let written = match format {
        TextOrJson::Text => write!(out, "{answer}"),
        TextOrJson::Json => internal::write_json(&mut out, answer),
    };
    written.and_then(|()| writeln!(out)).map_err(Error::Output)
}

/// `kind` is `note` or `warning`.
pub fn remark(kind: &str, text: &str) {
    let _ = writeln!(io::stderr(), "{kind}: {}", internal::line_start(text));
}

pub fn error(error: &Error) {
    if error.is_closed_pipe() {
        return;
    }
    let message = error.to_string();
    let lines: Vec<_> = message.lines().map(internal::line_start).collect();
    // If standard error fails too, only the exit code is left to tell.
    let _ = writeln!(anstream::stderr(), "{ERROR_STYLE}error{ERROR_STYLE:#}: {}", lines.join("\n       "));
}
