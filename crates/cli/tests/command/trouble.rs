//! Closed pipes, full disks, files that change, and floods of findings.

use std::fs::File;
use std::io::Read;
use std::process::Stdio;

use crate::support::*;

fn many_faults(count: usize) -> String {
    model(&(1..=count).map(|n| format!("#{n}=NOTE($);\n")).collect::<String>())
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let project = Project::new();
    project.write("a.stp", many_faults(5000));
    for format in ["human", "json", "junit", "html"] {
        let mut command =
            project.command(&format!("a.stp --max-findings 0 --show-harmless --format {format}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        assert_eq!(Run::from(child.wait_with_output().unwrap()).exits(2).stderr, "", "{format}");
    }
}

#[test]
fn a_full_disk_is_named() {
    let project = Project::new();
    project.write("a.stp", good()).json("a.stp -o r.json");
    let full = || File::create("/dev/full").unwrap();
    for arguments in ["a.stp", "a.stp --format sarif", "merge r.json", "completions bash", "man"] {
        Run::of(project.command(arguments).stdout(full())).fails_with("No space left on device");
    }
    project.run("a.stp --format html -o /dev/full").fails_with("No space left on device");
    Run::of(project.command("a.stp").stdout(full()).stderr(full())).exits(2);
}

#[test]
fn a_file_that_is_shorter_than_its_size_is_unchecked() {
    // Like a file that shrinks, one in sysfs gives fewer bytes than the system said.
    let run = Project::new().json("/sys/devices/system/cpu/online").exits(2);
    assert_eq!(run.message(0), "it cannot be read: the file shrank while it was read");
}

#[test]
fn a_file_past_the_size_limit_is_refused_unread() {
    let project = Project::new();
    project.write("huge.stp", good()).write("next.stp", good());
    let huge = File::options().write(true).open(project.path("huge.stp")).unwrap();
    huge.set_len(stepcheck_p21::limits::MAX_FILE_BYTES + 1).unwrap();
    let run = project.json("huge.stp next.stp").exits(2);
    assert_eq!(run.verdicts(), ["huge.stp unchecked limit-exceeded", "next.stp valid"]);
}

#[test]
fn a_flood_of_findings_gives_a_short_report() {
    let run = Project::new().write("a.stp", many_faults(100_000)).run("a.stp").exits(1);
    assert!(run.stdout.lines().count() < 100 && run.stdout.contains("100,000 errors"), "{}", run.stdout);
}
