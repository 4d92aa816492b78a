//! How a file finds its schema, the store, and `explain`.

mod built_in_rules;
mod cache;
mod choosing;
mod errata;
mod explain;
mod first_run;
mod install;
mod near_names;
mod plans;
mod published;
mod reported;
mod select_tables;
mod server;
mod short_names;
mod store;

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

use crate::support::{Project, Run, model};

fn corpus(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("STEPCHECK_CORPUS").expect("STEPCHECK_CORPUS names the corpus")).join(path)
}

/// A model whose FILE_SCHEMA lists `names`, each in apostrophes.
fn model_of(names: &str, data: &str) -> String {
    model(data).replace("'CASES'", names)
}

/// The command with its store in `data` of the project, and no schema folder, mirror or proxy.
fn command(project: &Project, arguments: &str) -> Command {
    let mut command = project.command(arguments);
    command.env("STEPCHECK_DATA_DIR", project.path("data"));
    for name in
        ["STEPCHECK_SCHEMA_DIR", "STEPCHECK_MIRROR", "ALL_PROXY", "HTTPS_PROXY", "HTTP_PROXY", "NO_PROXY"]
    {
        command.env_remove(name).env_remove(name.to_lowercase());
    }
    command
}

fn run(project: &Project, arguments: &str) -> Run {
    Run::of(&mut command(project, arguments))
}

/// The one line of JSON that the command prints.
#[track_caller]
fn json(project: &Project, arguments: &str) -> Value {
    let run = run(project, &format!("{arguments} --format json"));
    serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{run:?}"))
}

/// `status schema code...` of the one file that the command checks.
#[track_caller]
fn verdict(project: &Project, arguments: &str) -> String {
    let report = json(project, arguments);
    let start = [&report["status"], &report["schema"]].map(|field| field.as_str().unwrap_or("-"));
    let codes = report["counts"].as_object().unwrap().keys().map(String::as_str);
    start.into_iter().chain(codes).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_holds(text: impl ToString, words: &str) {
    let text = text.to_string();
    assert!(text.contains(words), "no {words:?} in:\n{text}");
}
