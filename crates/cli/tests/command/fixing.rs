//! `--fix` and `--diff` on files, and what they leave alone.

use serde_json::{Value, json};

use crate::support::*;

fn mended() -> String {
    model("#1=NOTE('');")
}

fn bytes(project: &Project, name: &str) -> Vec<u8> {
    std::fs::read(project.path(name)).unwrap()
}

/// Asserts that `--fix` keeps the file `name`, and says why.
#[track_caller]
fn is_left_alone(project: &Project, name: &str, options: &str, why: &str) {
    let before = bytes(project, name);
    let report = project.run(&format!("--fix {options}")).stdout;
    assert!(report.contains(&format!("not fixed: {why}")) && !report.contains("with --fix"), "{report}");
    assert_eq!(bytes(project, name), before);
}

#[test]
fn a_check_then_a_diff_then_a_fix() {
    let project = Project::new();
    project.write("a.stp", model("#1=NOTE($);\n#2=Point('p',(1,2.5));\n#3=MARKER(#1);"));
    let show = |command: &str| {
        let run = project.run(command);
        format!(
            "$ stepcheck {command}\n{}--- standard error\n{}exit code {}\n",
            run.stdout, run.stderr, run.code
        )
    };
    let commands = ["a.stp --format short", "a.stp --diff", "a.stp --fix", "a.stp --diff"];
    insta::assert_snapshot!(commands.map(show).join("\n"));
}

#[test]
fn all_findings_are_fixed_and_a_second_run_writes_nothing() {
    let notes = |value| model(&(1..=50).map(|it| format!("#{it} = NOTE({value});\r\n")).collect::<String>());
    let project = Project::new();
    project.write("parts/a.stp", notes("$"));
    let report = project.json("parts --fix --max-findings 1").exits(0).reports().remove(0);
    assert_eq!([&report["fixed"], &report["fixable"], &report["errors"]], [50, 0, 0]);
    assert_eq!(project.read("parts/a.stp"), notes("''"));
    assert_eq!(project.path("parts").read_dir().unwrap().count(), 1);

    let identity = || same_file::Handle::from_path(project.path("parts/a.stp")).unwrap();
    let before = identity();
    let again = project.json("parts --fix").exits(0).reports().remove(0);
    assert_eq!([&again["fixed"], &again["checksum"]], [&json!(0), &report["checksum"]]);
    assert_eq!(identity(), before);
}

#[test]
fn what_is_suppressed_is_not_fixed() {
    let project = Project::new();
    project.write("a.stp", model("#1=Note($);")).run("a.stp --fix --allow letter-case").exits(0);
    assert_eq!(project.read("a.stp"), model("#1=Note('');"));
    project.write("wide.stp", utf16(&bad()));
    is_left_alone(&project, "wide.stp", "wide.stp --allow encoding", "it would have to become UTF-8");
}

#[test]
fn nothing_else_writes() {
    let project = Project::new();
    project.write("a.stp", bad());
    for options in ["", "--diff", "--fix --diff"] {
        project.run(&format!("a.stp {options}")).exits(1);
    }
    project.run("a.stp --fix --write-baseline known.json").exits(2);
    project.run("a.stp --fix --resume report.json --format json -o report.json").exits(2);
    project.write("stepcheck.toml", "fix = true").run("a.stp").exits(2);
    assert_eq!(project.read("a.stp"), bad());
}

#[test]
fn a_file_that_would_be_worse_stays() {
    let project = Project::new();
    let schema = "SCHEMA cases; ENTITY e; name : STRING; WHERE named : name <> ''; END_ENTITY; END_SCHEMA;";
    project.write("own.exp", schema).write("a.stp", model("#1=E($);"));
    is_left_alone(
        &project,
        "a.stp",
        "a.stp --schema own.exp",
        "the fixes would make it worse: it would have 1 more e.named",
    );
}

#[test]
fn signed_cut_off_packed_and_piped_files_stay() {
    let project = Project::new();
    project.write("signed.stp", bad().replace("2;1", "4;1") + "SIGNATURE\nQUJD\nENDSEC;\n");
    is_left_alone(&project, "signed.stp", "signed.stp", "it is signed");
    project.write("cut.stp", bad().replace("END-ISO-10303-21;", ""));
    is_left_alone(&project, "cut.stp", "cut.stp", "it is cut off");
    project.write("p.zip", zip(&[("a.stp", bad().as_bytes())])).write("packed.stp", gzip(bad()));
    is_left_alone(&project, "p.zip", "p.zip", "it is compressed or in an archive");
    is_left_alone(&project, "packed.stp", "packed.stp --profile usable", "it is compressed or in an archive");
    assert!(project.run("p.zip --diff").stderr.contains("note: p.zip!a.stp: not fixed: it is compressed"));
    assert!(project.pipe("- --fix", bad()).exits(1).stdout.contains("not fixed: it comes through a pipe"));
    assert!(project.pipe("- --diff", bad()).stdout.contains("\n+#1=NOTE('');\n"));
}

#[test]
fn a_read_only_file_stays_and_the_batch_goes_on() {
    let project = Project::new();
    project.write("a.stp", bad()).write("b.stp", bad());
    let writable = project.path("a.stp").metadata().unwrap().permissions();
    let mut read_only = writable.clone();
    read_only.set_readonly(true);
    std::fs::set_permissions(project.path("a.stp"), read_only).unwrap();
    is_left_alone(&project, "a.stp", ".", "it is read-only");
    assert_eq!(project.read("b.stp"), mended());
    std::fs::set_permissions(project.path("a.stp"), writable).unwrap();
}

#[cfg(unix)]
#[test]
fn permissions_and_links_stay() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let project = Project::new();
    project.write("outside/a.stp", bad()).write("parts/sub/b.txt", bad());
    std::fs::set_permissions(project.path("parts/sub/b.txt"), PermissionsExt::from_mode(0o750)).unwrap();
    for (target, link) in [("../outside/a.stp", "a.stp"), ("../outside", "folder"), ("sub/b.txt", "b.stp")] {
        symlink(target, project.path("parts").join(link)).unwrap();
    }
    for paths in ["parts", "parts/a.stp"] {
        is_left_alone(&project, "outside/a.stp", paths, "it is a link that leads out of the checked folder");
    }
    assert!(project.path("parts/b.stp").is_symlink());
    assert_eq!(project.read("parts/sub/b.txt"), mended());
    assert_eq!(project.path("parts/sub/b.txt").metadata().unwrap().permissions().mode() & 0o777, 0o750);
    project.run("parts/folder --fix").exits(0);
    assert_eq!(project.read("outside/a.stp"), mended());
}

#[cfg(unix)]
#[test]
fn a_file_that_two_threads_reach_is_valid_for_both() {
    let project = Project::new();
    project.write("a.stp", bad().replace("DATA;", &format!("DATA;{}", " ".repeat(3 << 20))));
    std::os::unix::fs::symlink("a.stp", project.path("b.stp")).unwrap();
    assert_eq!(project.json(". --fix --jobs 2").exits(0).verdicts(), ["./a.stp valid", "./b.stp valid"]);
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_midway_leaves_the_file_and_nothing_else() {
    let (project, text) = (Project::new(), bad().replace("DATA;", &format!("DATA;{}", " ".repeat(9000))));
    project.write("a.stp", &text);
    let limited = r#"trap '' XFSZ; ulimit -f 2 && exec "$0" a.stp --fix"#;
    let run = Run::of(project.program("sh").args(["-c", limited, STEPCHECK])).exits(1);
    assert!(run.stdout.contains("not fixed: it could not be replaced: File too large"), "{}", run.stdout);
    assert_eq!((project.read("a.stp"), project.path("").read_dir().unwrap().count()), (text, 1));
}

#[cfg(unix)]
#[test]
fn the_diff_is_a_patch_that_does_what_fix_does() {
    let project = Project::new();
    let legacy = model("#1=NOTE('Fl?che verschieben');\n\t#2=NOTE($);")
        .bytes()
        .map(|it| if it == b'?' { 0xe4 } else { it })
        .collect();
    let files: [(&str, Vec<u8>); 3] = [
        ("a b.stp", format!("\u{feff}{}", bad().replace('\n', "\r\n")).into()),
        ("legacy.stp", legacy),
        ("one-line.stp", sloppy().replace('\n', "").into()),
    ];
    files.iter().for_each(|(name, content)| _ = project.write(name, content));
    project.write("all.patch", project.command(". --diff").output().unwrap().stdout);
    project.run(". --diff -o same.patch");
    assert_eq!(bytes(&project, "all.patch"), bytes(&project, "same.patch"));
    Run::of(project.program("git").args(["apply", "-p0", "--whitespace=nowarn", "all.patch"])).exits(0);
    let patched = files.each_ref().map(|(name, _)| bytes(&project, name));
    files.iter().for_each(|(name, content)| _ = project.write(name, content));
    project.run(". --fix").exits(0);
    assert_eq!(patched, files.map(|(name, _)| bytes(&project, name)));
}

#[test]
fn a_diff_drives_no_terminal_and_spoils_no_report() {
    let project = Project::new();
    project.write("a.stp", model("#1=NOTE('\x1b[2J##[error]\n::error::x');"));
    let diff = project.run("a.stp --diff").stdout;
    assert!(
        diff.contains(r"-#1=NOTE('\u{1b}[2J##\u{5b}error]") && diff.contains(r" \u{3a}:error::x"),
        "{diff}"
    );
    let run = project.json("a.stp --diff");
    assert!(run.stderr.starts_with(&diff) && run.reports()[0]["fixable"] == 1, "{run:?}");
}

#[test]
fn sarif_carries_the_edits() {
    let project = Project::new();
    project.write("a.stp", format!("\u{feff}{}", bad())).write("p.zip", zip(&[("a.stp", bad().as_bytes())]));
    let log: Value = serde_json::from_str(&project.run("a.stp p.zip --format sarif").stdout).unwrap();
    let results = log["runs"][0]["results"].as_array().unwrap().iter();
    let replacements: Value =
        results.map(|it| it["fixes"][0]["artifactChanges"][0]["replacements"].clone()).collect();
    let offset = project.read("a.stp").find('$').unwrap();
    let region = json!({"byteOffset": offset, "byteLength": 1, "startLine": 8, "startColumn": 9, "endLine": 8, "endColumn": 10});
    let expected = json!([
        [{"deletedRegion": {"byteOffset": 0, "byteLength": 3}}],
        [{"deletedRegion": region, "insertedContent": {"text": "''"}}],
        null,
    ]);
    assert_eq!(replacements, expected);
}
