//! What differs on Windows: drives, backslashes, wildcards, and files that others hold open.

use std::fs::File;
use std::os::windows::fs::OpenOptionsExt;

use crate::support::*;

fn names(run: &Run) -> Vec<String> {
    run.reports().iter().map(|report| report["file"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn the_command_expands_wildcards_in_any_letter_case() {
    let project = Project::new();
    for name in ["a.stp", "B.STP", "c.txt", "[d]/e.stp"] {
        project.write(name, good());
    }
    let mut files = names(&project.json(r"*.stp [d]\?.stp").exits(0));
    files.sort();
    assert_eq!(files, ["B.STP", r"[d]\e.stp", "a.stp"]);
    assert_eq!(project.json("*.ifc").exits(2).verdicts(), ["*.ifc unchecked unreadable"]);
}

#[test]
fn patterns_in_options_are_left_to_us() {
    let project = Project::new();
    for name in ["a.old.stp", "b.old.stp", "c.stp", "d/e.old.stp", "d/skip/f.stp"] {
        project.write(name, good());
    }
    assert_eq!(project.json(r". --exclude *.old.stp --exclude .\d\skip\").exits(0).files(), ["./c.stp"]);
}

#[test]
fn every_spelling_of_a_path_finds_its_configuration_and_baseline() {
    let project = Project::new();
    project.write("Größe/部品.stp", bad()).write("stepcheck.toml", r"baseline = 'known\all.json'");
    project.write("known/all.json", "").run(r"Größe --write-baseline known\all.json").exits(0);
    assert!(project.read("known/all.json").contains("\"../Größe/部品.stp\""));

    let whole = project.path(r"Größe\部品.stp").to_str().unwrap().to_owned();
    let (drive, rest) = whole.split_at(2);
    for spelling in [
        whole.clone(),
        whole.replace('\\', "/"),
        drive.to_lowercase() + rest,
        rest.to_owned(),
        format!(r"{drive}Größe\部品.stp"),
        format!(r"\\?\{whole}"),
        r".\known\..\Größe\部品.stp".to_owned(),
        r"gRöße\部品.STP".to_owned(),
    ] {
        let run = Run::of(project.command("--format json --baseline known/all.json").arg(&spelling)).exits(0);
        assert_eq!(names(&run), [spelling.as_str()]);
        Run::of(project.command("").arg(&spelling)).exits(0);
    }
}

#[test]
fn a_baseline_that_was_written_on_linux_accepts_a_checkout_with_other_line_ends() {
    let project = Project::new();
    let crlf =
        |name| std::fs::read_to_string(testdata("version-1").join(name)).unwrap().replace('\n', "\r\n");
    project.write("parts/a.stp", crlf("parts/a.stp")).write("known.json", crlf("baseline.json"));
    assert_eq!(project.json(r"parts\a.stp --baseline known.json").exits(0).reports()[0]["suppressed"], 4);
    project.run("parts --write-baseline known.json").exits(0);
    assert_eq!(project.read("known.json"), crlf("baseline.json").replace('\r', ""));
}

#[test]
fn reports_for_ci_name_files_with_slashes() {
    let project = Project::new();
    project.write("d/a b.stp", bad());
    assert!(project.run("d --format github").stdout.contains("file=d/a b.stp,"));
    assert!(project.run("d --format sarif").stdout.contains("\"d/a%20b.stp\""));
    let whole = Run::of(project.command("--format sarif").arg(project.path("d"))).stdout;
    assert!(whole.contains("d/a%20b.stp\"") && !whole.contains("%5C") && !whole.contains("%3A"), "{whole}");
}

#[test]
fn a_file_that_another_program_holds_open_is_not_fixed_and_stays_whole() {
    const SHARE_READ: u32 = 1;
    const SHARE_WRITE: u32 = 2;
    let project = Project::new();
    project.write("a.stp", bad());
    let hold = |sharing| File::options().read(true).share_mode(sharing).open(project.path("a.stp")).unwrap();
    for sharing in [SHARE_READ, SHARE_READ | SHARE_WRITE] {
        let _held = hold(sharing);
        let run = project.write("b.stp", bad()).json(". --fix").exits(1);
        assert_eq!(run.verdicts(), ["./a.stp invalid missing-value", "./b.stp valid"]);
        assert!(run.reports()[0]["notes"].to_string().contains("not fixed: "), "{}", run.stdout);
        assert_eq!(project.read("a.stp"), bad());
        assert_eq!(project.path("").read_dir().unwrap().count(), 2, "no temporary file stays");
    }
    let held = hold(0);
    assert_eq!(project.json("a.stp --fix").verdicts(), ["a.stp unchecked unreadable"]);
    drop(held);
    project.run("a.stp --fix").exits(0);
}
