//! `--resume`, and what an interrupted run leaves.

use std::fs::File;
use std::time::{Duration, SystemTime};

use serde_json::Value;

use crate::batches::archive;
use crate::support::*;

/// The report with a note on each line, by which a result shows that it was reused.
fn marked(report: &str) -> String {
    report.replace(r#""notes":[],"exporter""#, r#""notes":["earlier"],"exporter""#)
}

fn reused(run: &Run) -> Vec<String> {
    let files = run.files().into_iter().zip(run.reports());
    files.filter(|(_, report)| report["notes"][0] == "earlier").map(|(file, _)| file).collect()
}

#[test]
fn a_run_resumed_from_any_cut_gives_the_whole_report() {
    let project = archive();
    let whole = project.json("d").exits(1);
    let report = &whole.stdout;
    let line_end = report.find('\n').unwrap();
    let in_large_archive = report.find("3.tar!4/74.stp").unwrap();
    let in_small_archive = report.find("4-small.zip!2/2.stp").unwrap();
    for cut in
        [0, 3, line_end, line_end + 1, in_large_archive, in_small_archive, report.len() - 2, report.len()]
    {
        project.write("r.json", &report[..cut]);
        assert_eq!(project.json("d --resume r.json").exits(1).stdout, *report, "cut at {cut}");
        project.json("d --resume r.json -o r.json").exits(1);
        assert_eq!(project.read("r.json"), *report, "cut at {cut}");

        project.write("r.json", &report[..cut]);
        let appended = File::options().append(true).open(project.path("r.json")).unwrap();
        assert!(
            Run::of(project.command("d --format json --resume r.json").stdout(appended))
                .stderr
                .ends_with(&whole.stderr)
        );
        assert_eq!(project.read("r.json"), *report, "cut at {cut}");
    }
}

#[test]
fn only_the_results_that_still_hold_are_reused() {
    let project = Project::new();
    let members = |second: &str| zip(&[("1.stp", bad().as_bytes()), ("2.stp", second.as_bytes())]);
    project.write("d/changed.stp", good()).write("d/foreign.stp", foreign()).write("d/same.stp", bad());
    project.write("d/p.zip", members(&bad())).write("r.json", marked(&project.json("d").stdout));

    // Neither its size nor its time tells.
    let time = project.path("d/changed.stp").metadata().unwrap().modified().unwrap();
    project.write("d/changed.stp", good().replace("NOTE", "NOTF")).write("d/p.zip", members(&good()));
    File::options().write(true).open(project.path("d/changed.stp")).unwrap().set_modified(time).unwrap();
    project
        .write("lib/new.exp", "SCHEMA no_such_schema; ENTITY note; text : STRING; END_ENTITY; END_SCHEMA;");

    let run = project.json("./d/../d --schema-dir lib --resume r.json").exits(1);
    assert_eq!(reused(&run), ["./d/../d/p.zip!1.stp", "./d/../d/same.stp"]);
    assert_eq!(run.verdicts(), project.json("./d/../d --schema-dir lib").verdicts());
    assert!(run.stderr.starts_with("note: reused 2 results of the earlier report, and checked 3 files\n"));

    project.json("./d --schema-dir lib --resume r.json -o r.json").exits(1);
    assert_eq!(project.json("merge r.json").verdicts(), project.json("./d --schema-dir lib").verdicts());
}

#[test]
fn a_result_of_release_1_holds_while_the_file_is_older_than_the_report() {
    let project = Project::new();
    project.write("new.stp", good()).write("old.stp", good());
    let lines = marked(&project.json("new.stp old.stp").stdout);
    let lines = lines.lines().map(|line| {
        let mut report: Value = line.parse().unwrap();
        report.as_object_mut().unwrap().retain(|name, _| !["run", "checksum"].contains(&name.as_str()));
        format!("{report}\n")
    });
    project.write("r.json", lines.collect::<String>()).write("new.stp", bad());
    let later = SystemTime::now() + Duration::from_secs(60);
    File::options().write(true).open(project.path("new.stp")).unwrap().set_modified(later).unwrap();
    assert_eq!(reused(&project.json("new.stp old.stp --resume r.json").exits(1)), ["old.stp"]);
}

#[test]
fn a_report_keeps_the_files_that_this_run_does_not_name_while_they_exist() {
    let project = Project::new();
    project.write("a.stp", good()).write("b.stp", bad()).write("c.stp", bad()).json("b.stp c.stp -o r.json");
    std::fs::remove_file(project.path("c.stp")).unwrap();
    project.json("a.stp --resume r.json -o r.json").exits(0);
    assert_eq!(project.json("merge r.json").exits(1).files(), ["a.stp", "b.stp"]);
}

#[test]
fn resume_refuses_what_would_mislead_or_destroy() {
    let project = Project::new();
    project.write("a.stp", bad()).json("a.stp --level syntax --resume r.json -o r.json").exits(0);
    project.run("a.stp --resume r.json").fails_with("at the syntax level, not rules");
    project.run("a.stp --resume r.json -o r.json").fails_with("only --format json");
    project.run("a.stp --resume gone.json").fails_with("cannot read gone.json");
    project.json("a.stp --resume a.stp -o a.stp").fails_with("no line of a report");
    assert_eq!(project.read("a.stp"), bad());
}

#[test]
#[cfg(unix)]
fn a_run_that_is_killed_leaves_the_previous_report_and_a_resumed_one_its_progress() {
    let project = Project::new();
    // More than a run reads ahead, so that it has written some when it waits for its standard input.
    for number in 0..1200 {
        project.write(&format!("d/{number}.stp"), good());
    }
    project.json("d/0.stp -o r.json");
    let previous = project.read("r.json");
    let kill_midway = |arguments: &str| {
        let mut command = project.command(&format!("d - --jobs 1 --format json -o r.json {arguments}"));
        let mut child = command.stdin(std::process::Stdio::piped()).spawn().unwrap();
        // It does not fit into the pipe, so the write returns only once the run is reading it.
        std::io::Write::write_all(child.stdin.as_mut().unwrap(), &[b' '; 2 << 20]).unwrap();
        child.kill().unwrap();
        child.wait().unwrap();
    };
    kill_midway("");
    assert_eq!(project.read("r.json"), previous);
    assert_eq!(project.path("").read_dir().unwrap().count(), 2, "no temporary file stays");

    kill_midway("--resume r.json");
    let progress = project.read("r.json");
    assert!(progress.starts_with(&previous) && progress.lines().count() > 100);
    project.json("d --resume r.json -o r.json").exits(0);
    assert_eq!(project.read("r.json"), project.json("d").stdout);
}

#[test]
#[cfg(unix)]
fn a_replaced_report_keeps_its_link_and_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let project = Project::new();
    project.write("a.stp", good()).write("real.json", "old");
    std::fs::set_permissions(project.path("real.json"), PermissionsExt::from_mode(0o600)).unwrap();
    symlink("real.json", project.path("r.json")).unwrap();
    project.json("a.stp -o r.json").exits(0);
    assert_eq!(project.read("real.json"), project.json("a.stp").stdout);
    assert_eq!(project.path("real.json").metadata().unwrap().permissions().mode() & 0o777, 0o600);
}
