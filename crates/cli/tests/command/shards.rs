//! `merge` knows whether it has all of a run.

use serde_json::{Value, json};

use crate::support::*;

/// The shards of `d`, as `1`, `2` and so on.
fn run_shards(project: &Project, count: usize) -> Vec<String> {
    let run = |k| project.json(&format!("d --shard {k}/{count} -o {k}"));
    (1..=count).inspect(|&k| drop(run(k))).map(|k| project.read(&k.to_string())).collect()
}

fn three_shards() -> (Project, Vec<String>) {
    let project = Project::new();
    for number in 0..30 {
        project.write(&format!("d/{number}.stp"), good());
    }
    // It is the last input, and gives no line.
    project.write("d/manuals.zip", zip(&[("a.pdf", b"%PDF")]));
    let reports = run_shards(&project, 3);
    (project, reports)
}

#[test]
fn each_line_has_its_shard_and_only_the_last_is_complete() {
    for (index, report) in three_shards().1.iter().enumerate() {
        let mut runs: Vec<_> =
            report.lines().map(|line| line.parse::<Value>().unwrap()["run"].take()).collect();
        assert_eq!(runs.pop().unwrap()["complete"], true);
        assert_eq!(
            runs,
            vec![json!({"shard": format!("{}/3", index + 1), "complete": false}); runs.len().max(1)]
        );
    }
}

#[test]
fn a_missing_or_cut_shard_fails_a_merge_of_several() {
    let (project, reports) = three_shards();
    project.run("merge 1 2 3").exits(0);
    assert_eq!(project.run("merge 1 3").fails_with("the reports lack shard 2/3").stdout, "");
    project.run("merge 1 1").fails_with("lack shards 2/3 and 3/3");
    project.pipe("merge -", reports[..2].concat()).fails_with("lack shard 3/3");
    project.pipe("merge -", reports.concat()).exits(0);

    let lines: Vec<_> = reports[1].split_inclusive('\n').collect();
    for kept in 0..lines.len() {
        let run = project.write("cut", lines[..kept].concat()).run("merge 1 cut 3");
        run.fails_with(if kept == 0 { "lack shard 2/3" } else { "cut: it is cut off" });
    }
    project.json("d -o whole");
    project.write("cut", "").run("merge whole cut").fails_with("cut: it is cut off");
}

#[test]
fn one_report_alone_converts_with_a_note() {
    let (project, reports) = three_shards();
    let run = project.json("merge 2").exits(0);
    assert!(run.stdout == reports[1] && run.stderr.starts_with("note: this is shard 2/3 alone"), "{run:?}");
    let first = project.json("d").stdout.lines().next().unwrap().to_owned();
    assert!(project.pipe("merge -", first).exits(0).stderr.contains("stops before the end of its run"));
}

#[test]
fn a_shard_without_models_is_not_missed_but_one_with_archives_is() {
    let project = Project::new();
    project.write("d/a.stp", good()).write("d/b.zip", zip(&[("b.stp", bad().as_bytes())]));
    project.write("d/manuals.zip", zip(&[("a.pdf", b"%PDF")]));
    let reports = run_shards(&project, 9);
    let without = |name: &str| {
        let kept = (1..=9).filter(|k| !reports[k - 1].contains(name));
        project.run(&kept.fold("merge".to_owned(), |arguments, k| format!("{arguments} {k}")))
    };
    without("nothing").exits(1);
    without("a.stp").fails_with("lack shard");
    without("b.zip").fails_with("lack shard");
}

#[test]
fn a_report_of_release_1_may_be_any_shard() {
    let (project, _) = three_shards();
    project.write("old", std::fs::read(testdata("version-1/report.json")).unwrap());
    assert!(!project.json("merge 1 2 old").stdout.is_empty());
    project.run("merge 1 old").fails_with("lack shards");
}

#[test]
fn a_run_that_fails_is_not_complete() {
    let project = Project::new();
    project.write("d/a.stp", good()).write("d/z/stepcheck.toml", "?").write("d/z/a.stp", good());
    assert_eq!(project.json("d").fails_with("stepcheck.toml").reports()[0]["run"]["complete"], false);
}
