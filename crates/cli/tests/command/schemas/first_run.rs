//! A check that fetches what it lacks. The question at a terminal is tested in `outside/test_first_run.py`.

use super::server::{Server, answer};
use super::{assert_holds, command, corpus, model_of};
use crate::support::{Project, Run, testdata, zip};

fn with_models() -> Project {
    let project = Project::new();
    for number in 0..40 {
        project.write(&format!("in/{number}.stp"), model_of("'PDM_SCHEMA'", ""));
    }
    project
}

/// `consent` is the value of the variable.
fn check(project: &Project, server: &Server, arguments: &str, consent: &str) -> Run {
    let mut command = command(project, arguments);
    Run::of(command.env("STEPCHECK_MIRROR", &server.url).env("STEPCHECK_INSTALL_SCHEMAS", consent))
}

#[test]
fn without_consent_or_need_nothing_is_asked_of_the_server() {
    let (project, server) = (with_models(), Server::start(|_| answer("404 Not Found", b"")));
    for consent in ["", "0", "false", "perhaps"] {
        assert_holds(
            check(&project, &server, "in", consent).exits(2).stdout,
            "stepcheck schema install pdm12",
        );
    }
    check(&project, &server, "in --level syntax", "1").exits(0);
    project.write("lib/own.exp", "SCHEMA pdm_schema; END_SCHEMA;");
    check(&project, &server, "in --schema-dir lib", "1").exits(0);
    // It may come with a supplier's files.
    project.write("in/stepcheck.toml", "install-schemas = true");
    check(&project, &server, "in", "").fails_with("install-schemas");
    assert_eq!(server.requests(), [""; 0]);
    assert!(!project.path("data").exists());
}

#[test]
fn a_download_that_fails_is_tried_once_and_leaves_the_files_unchecked() {
    for (arguments, consent) in [("in --install-schemas", "0"), ("in -j 4", "1"), ("in", "True")] {
        let (project, server) = (with_models(), Server::start(|_| answer("200 OK", b"<html>Log in</html>")));
        let run = check(&project, &server, arguments, consent).exits(2);
        assert_eq!(run.stdout.matches("pdm12 was not installed").count(), 1, "{}", run.stdout);
        assert_eq!(server.requests(), ["GET /pdm12.exp"]);
        check(&project, &server, "in --schema pdm12", "1").fails_with("is not the published file");
    }
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn with_consent_one_run_fetches_each_file_once_and_checks() {
    let server = Server::start(|path| {
        let file = path
            .strip_prefix("/short-names-")
            .map_or(format!("schemas{path}"), |it| format!("short-names/{it}"));
        answer("200 OK", &std::fs::read(corpus(&file)).unwrap())
    });
    let project = with_models();
    let short = std::fs::read(testdata("reported/false-alarm/short-names.stp")).unwrap();
    project.write("in/more.zip", zip(&[("a.stp", &short), ("b.stp", &short)]));
    let first = check(&project, &server, "in --install-schemas --level structure --format json", "").exits(0);
    assert_holds(&first.stderr, "installed pdm12 (PDM Schema 1.2)");
    assert_eq!(first.reports().len(), 42);
    // PDM, five editions of AP242, and two tables.
    assert_eq!(server.requests().len(), 8);
    assert_eq!(check(&project, &server, "in --level structure --format json", "1").stdout, first.stdout);
    assert_eq!(server.requests().len(), 8);

    check(&project, &server, "in/0.stp --schema ap203e1 --level structure", "1").exits(0);
    // The edition that a header names is fetched though another would do.
    project.write("a.stp", model_of("'AUTOMOTIVE_DESIGN { 1 0 10303 214 2 1 1 }'", ""));
    check(&project, &server, "schema install ap214e1", "").exits(0);
    assert_eq!(check(&project, &server, "a.stp --format json", "1").reports()[0]["edition"], "ap214e2");
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn the_notices_give_each_file_its_terms_and_its_own_header() {
    let notices =
        Run::of(command(&Project::new(), "schema notices --schema-dir").arg(corpus("schemas"))).exits(0);
    for words in
        ["The file's header reserves all rights", "All rights reserved. No part", "Copyright ISO 2021"]
    {
        assert_holds(&notices.stdout, words);
    }
    assert_eq!(notices.stdout.matches(", from https://").count(), 29);
}
