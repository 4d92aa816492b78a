//! Hostile input for what lies outside one file: other files, rule files, tables of names, and `--fix`.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{BufWriter, Result, Write};
use std::path::Path;

use crate::hostile_inputs;

pub struct Feature {
    pub name: &'static str,
    pub full_size: u64,
    pub codes: &'static [&'static str],
    /// Writes `models/` and what goes with it into a folder, and returns the options for these.
    pub write: fn(&Path, u64) -> Result<Vec<OsString>>,
}

pub const ALL: &[Feature] = &[
    Feature { name: "shell", full_size: 1_000_000, codes: &["broken-shell"], write: shell },
    Feature {
        name: "file-chain",
        full_size: 20_000,
        codes: &["missing-file"],
        write: |to, files| chain(to, files, files),
    },
    Feature {
        name: "file-ring",
        full_size: 20_000,
        codes: &["dangling-reference"],
        write: |to, files| chain(to, files, 0),
    },
    Feature { name: "many-rules", full_size: 100_000, codes: &[], write: many_rules },
    Feature {
        name: "endless-rule",
        full_size: 1_000_000,
        codes: &["rule-not-evaluated"],
        write: endless_rule,
    },
    Feature { name: "short-names", full_size: 1_000_000, codes: &[], write: short_names },
    Feature { name: "fix", full_size: 1_000_000, codes: &[], write: slips },
];

fn write_file(path: &Path, first: &str, count: u64, line: impl Fn(u64) -> String, last: &str) -> Result<()> {
    let mut out = BufWriter::new(File::create(path)?);
    out.write_all(first.as_bytes())?;
    (1..=count).try_for_each(|number| writeln!(out, "{}", line(number)))?;
    out.write_all(last.as_bytes())?;
    out.flush()
}

fn write_model(folder: &Path, count: u64, line: impl Fn(u64) -> String) -> Result<()> {
    write_file(&folder.join("models/a.stp"), hostile_inputs::HEADER, count, line, hostile_inputs::TRAILER)
}

fn shell(folder: &Path, faces: u64) -> Result<Vec<OsString>> {
    let mut out = BufWriter::new(File::create(folder.join("models/a.stp"))?);
    hostile_inputs::huge_shell(&mut out, faces)?;
    out.flush().map(|()| Vec::new())
}

/// Each file refers to an anchor of the next, and the last to one of the file `last`.
fn chain(folder: &Path, files: u64, last: u64) -> Result<Vec<OsString>> {
    for (file, next) in (0..files).zip((1..files).chain([last])) {
        let links = format!("ANCHOR;<x>=#9;ENDSEC;REFERENCE;#9=<{next}.stp#x>;ENDSEC;DATA;#1=PEG(#9);");
        let header = hostile_inputs::HEADER.replace("'2;1'", "'4;2'").replace("DATA;", &links);
        fs::write(folder.join(format!("models/{file}.stp")), header + hostile_inputs::TRAILER)?;
    }
    Ok(Vec::new())
}

/// As many as a rule file may have.
fn many_rules(folder: &Path, rods: u64) -> Result<Vec<OsString>> {
    write_model(folder, rods, |number| format!("#{number}=ROD(1000.);"))?;
    let path = folder.join("team.rules");
    write_file(
        &path,
        "ENTITY rod; WHERE\n",
        500,
        |rule| format!("over_{rule} : size > {rule};"),
        "END_ENTITY;",
    )?;
    Ok(vec!["--rules".into(), path.into()])
}

fn endless_rule(folder: &Path, rods: u64) -> Result<Vec<OsString>> {
    write_model(folder, rods, |number| format!("#{number}=ROD(1.);"))?;
    let path = folder.join("team.rules");
    let function = "FUNCTION spin (r : rod) : BOOLEAN; REPEAT i := 1 TO 1000000000000; IF i < 0 THEN RETURN (FALSE); END_IF; \
                    END_REPEAT; RETURN (TRUE); END_FUNCTION;";
    fs::write(&path, format!("ENTITY rod; WHERE ends : spin(SELF); END_ENTITY; {function}"))?;
    Ok(vec!["--rules".into(), path.into()])
}

/// The table has as many lines as the model has instances.
fn short_names(folder: &Path, count: u64) -> Result<Vec<OsString>> {
    write_model(folder, count, |number| format!("#{number}=RD(1.);"))?;
    let tables = folder.join("tables");
    fs::create_dir(&tables)?;
    write_file(
        &tables.join("names.txt"),
        "ROD,RD\n",
        count,
        |number| format!("ENTITY_{number},N{number:X}"),
        "",
    )?;
    Ok(vec!["--schema-dir".into(), tables.into()])
}

/// An integer for a real in each instance.
fn slips(folder: &Path, count: u64) -> Result<Vec<OsString>> {
    write_model(folder, count, |number| format!("#{number}=ROD(1);"))?;
    Ok(vec!["--fix".into()])
}
