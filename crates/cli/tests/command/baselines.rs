//! `--write-baseline` and `--baseline`.

use crate::support::*;

const FIRST_EXPORT: &str = "#1=NOTE('a');\n#2=MARKER(#1);\n#3=CODE('long');\n#4=NOTE($);\n#5=NOTE($);";
const RENUMBERED: &str = "#70=NOTE($); #9=CODE( 'long' );\n\n#1=MARKER(#33);\n#2=NOTE($);#33=NOTE('a');";

fn with_baseline() -> Project {
    let project = Project::new();
    project.write("parts/a.stp", model(FIRST_EXPORT)).run("parts").exits(1);
    let run = project.run("parts --write-baseline known.json").exits(0);
    assert!(run.stdout.contains("4 suppressed"), "{}", run.stdout);
    project
}

#[test]
fn a_baseline_survives_a_new_export() {
    let project = with_baseline();
    let run = project.write("parts/a.stp", model(RENUMBERED)).json("parts --baseline known.json").exits(0);
    assert_eq!(run.reports()[0]["suppressed"], 4);
}

#[test]
fn new_findings_fail() {
    let project = with_baseline();
    let verdicts =
        |data: &str| project.write("parts/a.stp", model(data)).json("parts --baseline known.json").verdicts();
    assert_eq!(verdicts(&format!("{RENUMBERED}#99=NOTE($);")), ["parts/a.stp invalid missing-value"]);
    assert_eq!(verdicts(&RENUMBERED.replace("long", "longer")), ["parts/a.stp invalid width"]);
    project.write("parts/b.stp", model(FIRST_EXPORT)).run("parts/b.stp --baseline known.json").exits(1);
}

#[test]
fn a_baseline_works_from_any_folder() {
    let project = with_baseline();
    Run::of(project.command("a.stp --baseline ../known.json").current_dir(project.path("parts"))).exits(0);
    Run::of(project.command("--baseline known.json").arg(project.path("parts/../parts"))).exits(0);
}

#[test]
fn writing_again_changes_only_the_files_that_were_checked() {
    let project = with_baseline();
    project
        .write("p.zip", zip(&[("b.stp", bad().as_bytes())]))
        .run("p.zip --write-baseline known.json")
        .exits(0);
    project.run("parts p.zip --baseline known.json").exits(0);

    let before = project.read("known.json");
    project.write("parts/a.stp", "cut").run("parts --write-baseline known.json").exits(2);
    assert_eq!(project.read("known.json"), before, "an unchecked file loses nothing");

    project.write("parts/a.stp", good()).run("parts --write-baseline known.json").exits(0);
    let after = project.read("known.json");
    assert!(!after.contains("parts/a.stp") && after.contains("p.zip!b.stp"), "{after}");
    assert_eq!(std::fs::read_dir(project.path("")).unwrap().count(), 3, "no temporary file stays");
}

#[test]
fn a_failed_run_leaves_the_baseline_whole() {
    let project = with_baseline();
    let before = project.read("known.json");
    project.write("parts/a.stp", good()).write("parts/z/a.stp", good()).write("parts/z/stepcheck.toml", "?");
    project.run("parts --write-baseline known.json").fails_with("stepcheck.toml:1");
    assert_eq!(project.read("known.json"), before);
}

#[test]
fn a_baseline_that_cannot_be_used_is_refused() {
    let project = with_baseline();
    project.run("parts --baseline gone.json").fails_with("cannot read gone.json");
    project
        .write("cut.json", &project.read("known.json")[..40])
        .run("parts --baseline cut.json")
        .fails_with("no baseline");
    project.write("new.json", r#"{"version":2}"#);
    project.run("parts --baseline new.json").fails_with("format version 2");
    project.run("parts --write-baseline new.json").fails_with("format version 2");
    project.run("parts --write-baseline gone/known.json").fails_with("cannot write");
}
