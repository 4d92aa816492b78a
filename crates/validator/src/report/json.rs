//! `--format json`: a line for each file.

use std::io::{self, Write};

use super::{FileReport, Reporter, escape};

pub struct Json;

impl Reporter for Json {
    fn file(&mut self, report: &FileReport, out: &mut dyn Write) -> io::Result<()> {
        escape::write_json(out, report)?;
        out.write_all(b"\n")
    }
}
