//! A scratch folder to run the command in, and models and archives to fill it with.

use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use zip::write::SimpleFileOptions;

pub const STEPCHECK: &str = env!("CARGO_BIN_EXE_stepcheck");

pub fn testdata(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(name)
}

/// A file of `testdata/cases/cases.exp` whose first instance stands on line 8.
pub fn model(data: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n\
         FILE_NAME('a.stp','2026-01-01T00:00:00',(''),(''),'','Test CAD 1','');\n\
         FILE_SCHEMA(('CASES'));\nENDSEC;\nDATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n"
    )
}

pub fn good() -> String {
    model("#1=NOTE('fine');")
}

/// One `missing-value` error.
pub fn bad() -> String {
    model("#1=NOTE($);")
}

/// One `letter-case` warning.
pub fn sloppy() -> String {
    model("#1=Note('fine');")
}

/// Of a schema that nobody has.
pub fn foreign() -> String {
    good().replace("'CASES'", "'NO_SUCH_SCHEMA'")
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        writer.start_file(*name, SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

pub fn tar(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, bytes) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        builder.append_data(&mut header, name, *bytes).unwrap();
    }
    builder.into_inner().unwrap()
}

pub fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

pub struct Project {
    folder: tempfile::TempDir,
    home: tempfile::TempDir,
}

impl Project {
    pub fn new() -> Project {
        Project { folder: tempfile::tempdir().unwrap(), home: tempfile::tempdir().unwrap() }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Project {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `program`, with the schema of [`model`] at hand and nothing of the user's own.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.folder.path()).stdin(Stdio::null());
        command.env("STEPCHECK_SCHEMA_DIR", testdata("cases")).env("STEPCHECK_DATA_DIR", self.home.path());
        command.env("STEPCHECK_CACHE_DIR", self.home.path().join("cache"));
        // The HTML page says when it was written, and tests compare the pages of two runs.
        command.env("SOURCE_DATE_EPOCH", "0");
        for name in ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE", "COLUMNS"] {
            command.env_remove(name);
        }
        command
    }

    /// The command, with `arguments` split at blanks.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(STEPCHECK);
        command.args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments))
    }

    pub fn json(&self, arguments: &str) -> Run {
        self.run(&format!("{arguments} --format json"))
    }

    pub fn pipe(&self, arguments: &str, input: impl AsRef<[u8]>) -> Run {
        let mut command = self.command(arguments);
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_ref()).unwrap();
        Run::from(child.wait_with_output().unwrap())
    }
}

#[derive(Debug, PartialEq)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        Run {
            code: output.status.code().expect("no signal ends the command"),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Run {
        Run::from(command.output().unwrap())
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Run {
        assert_eq!(self.code, code, "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that the run failed as a whole, with a message that holds `words`.
    #[track_caller]
    pub fn fails_with(self, words: &str) -> Run {
        assert!(self.stderr.contains(words), "no {words:?} in:\n{}", self.stderr);
        self.exits(2)
    }

    pub fn reports(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The `file` of each JSON line, with `/` between folders.
    pub fn files(&self) -> Vec<String> {
        self.reports().iter().map(file_of).collect()
    }

    /// `file status code...` for each JSON line.
    pub fn verdicts(&self) -> Vec<String> {
        let verdict = |report: &Value| {
            let codes = report["counts"].as_object().unwrap().keys();
            let start = format!("{} {}", file_of(report), report["status"].as_str().unwrap());
            codes.fold(start, |verdict, code| format!("{verdict} {code}"))
        };
        self.reports().iter().map(verdict).collect()
    }

    /// The message of the first finding on JSON line `index`.
    pub fn message(&self, index: usize) -> String {
        self.reports()[index]["findings"][0]["message"].as_str().unwrap().to_owned()
    }
}

fn file_of(report: &Value) -> String {
    report["file"].as_str().unwrap().replace(std::path::MAIN_SEPARATOR, "/")
}
