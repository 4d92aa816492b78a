//! Compiles the EXPRESS files named on the command line as one schema, and says what it holds.

use std::error::Error;
use std::time::Instant;

use stepcheck_express::{Schema, Source};

fn main() -> Result<(), Box<dyn Error>> {
    let mut files = Vec::new();
    for path in std::env::args().skip(1) {
        files.push((std::fs::read(&path)?, path));
    }
    let started = Instant::now();
    let sources = files.into_iter().map(|(bytes, path)| Source::new(path, bytes));
    let schema = Schema::compile(sources).map_err(|error| error.to_string())?;
    println!(
        "{}: {} entities, {} types, {} global rules, in {:.1?}",
        schema.name(),
        schema.entities().count(),
        schema.types().count(),
        schema.global_rules().len(),
        started.elapsed()
    );
    Ok(())
}
