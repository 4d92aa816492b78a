//! Whole archives: threads, shards and `merge`.

use crate::support::*;

const FORMATS: [&str; 7] = ["human", "short", "json", "sarif", "junit", "github", "html"];

/// 150 files in `d`, and among them an archive of 150 more that is large enough to be shared out.
pub fn archive() -> Project {
    let project = Project::new();
    let models = [good(), bad(), sloppy()];
    let names: Vec<_> = (0..150).map(|n| format!("{}/{n}.stp", n % 7)).collect();
    let members: Vec<_> =
        names.iter().zip(models.iter().cycle()).map(|(n, m)| (n.as_str(), m.as_bytes())).collect();
    for (name, bytes) in &members {
        project.write(&format!("d/{name}"), bytes);
    }
    project.write("d/3.tar", tar(&members)).write("d/4-small.zip", zip(&members[..3]));
    project
}

#[test]
fn the_report_is_the_same_on_any_number_of_threads() {
    let project = archive();
    for format in FORMATS {
        let run = |jobs| project.run(&format!("d --format {format} --statistics --jobs {jobs}")).exits(1);
        assert_eq!(run(1), run(5), "{format}");
    }
}

#[test]
fn merged_shards_are_the_single_run_in_every_format() {
    let project = archive();
    project.write("d/foreign.stp", foreign());
    for k in 1..=3 {
        project.run(&format!("d --shard {k}/3 --format json -o {k}.json"));
    }
    project.write("empty.json", "");
    for format in FORMATS {
        let single = project.run(&format!("d --format {format}")).exits(2);
        // A task that ran twice counts once.
        assert_eq!(
            project.run(&format!("merge 3.json 1.json empty.json 2.json 1.json --format {format}")),
            single
        );
    }
}

#[test]
fn merge_gives_the_exit_code_of_its_reports() {
    let project = Project::new();
    for (name, content, code) in [("good", good(), 0), ("bad", bad(), 1), ("foreign", foreign(), 2)] {
        let report = project.write("a.stp", content).json("a.stp").stdout;
        project.write(name, &report).run(&format!("merge {name}")).exits(code);
        project.pipe("merge -", utf16(&report.replace('\n', "\r\n"))).exits(code);
    }
    assert_eq!(
        project.json("merge bad good").exits(1).reports().len(),
        2,
        "verdicts that differ are all kept"
    );
    project.run("merge foreign bad").exits(2);
}

#[test]
fn merge_refuses_what_is_no_whole_report() {
    let project = archive();
    let report = project.json("d/3.tar").stdout;
    let first_line = report.split_inclusive('\n').next().unwrap();
    for (content, message) in [
        (&report[..report.len() - 9], "cut off"),
        (first_line, "cut off"),
        ("", "no file"),
        ("3 files: 3 valid\n", "line 1: this is no line of a report"),
        ("{\"version\":2}\n", "format version 2"),
    ] {
        assert_eq!(project.write("r.json", content).run("merge r.json").fails_with(message).stdout, "");
    }
}

#[test]
fn every_file_of_a_long_listing_is_checked_in_order() {
    let project = Project::new();
    let names: Vec<_> = (1000..1600).map(|n| format!("d/{n}.stp")).collect();
    for (number, name) in names.iter().enumerate() {
        project.write(name, if number % 2 == 0 { good() } else { bad() });
    }
    let run = project.json("d --jobs 3").exits(1);
    assert_eq!(run.files(), names);
    let statuses: Vec<_> = run.reports().iter().map(|report| report["status"].clone()).collect();
    assert_eq!(statuses, ["valid", "invalid"].repeat(300));
}
