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

fn rename(project: &Project, from: &str, to: &str) {
    std::fs::create_dir_all(project.path(to).parent().unwrap()).unwrap();
    std::fs::rename(project.path(from), project.path(to)).unwrap();
}

#[test]
fn the_configuration_names_the_baseline() {
    let project = Project::new();
    project.write("parts/a.stp", bad()).write("parts/stepcheck.toml", "baseline = '../known.json'");
    project.run("parts").fails_with("stepcheck.toml names it as the baseline");
    project.run("parts --write-baseline known.json").exits(0);
    assert_eq!(project.json("parts").exits(0).reports()[0]["suppressed"], 1);
    project.run("parts --no-baseline").exits(1);
    project.write("none.json", r#"{"version":1,"files":{}}"#).run("parts --baseline none.json").exits(1);

    let narrower = "baseline = '../none.json'\n[[overrides]]\npaths = ['a.stp']\nbaseline = '../known.json'";
    project.write("parts/stepcheck.toml", narrower).run("parts").exits(0);
    project.write("parts/stepcheck.toml", "baseline = '.'").run("parts").fails_with("it is no file");
}

#[test]
fn a_renamed_file_keeps_what_was_accepted_and_no_more() {
    let project = with_baseline();
    rename(&project, "parts/a.stp", "parts/new/b.stp");
    let run = project.json("parts --baseline known.json").exits(0);
    assert!(run.reports()[0]["notes"].to_string().contains("knows this file as parts/a.stp"));

    let verdicts = |data: &str| {
        project.write("parts/new/b.stp", model(data)).json("parts --baseline known.json").verdicts()
    };
    assert_eq!(verdicts(RENUMBERED), ["parts/new/b.stp valid"]);
    assert_eq!(verdicts(&format!("{RENUMBERED}#99=NOTE($);")), ["parts/new/b.stp invalid missing-value"]);
    assert_eq!(
        verdicts("#1=NOTE($);"),
        ["parts/new/b.stp invalid missing-value"],
        "too unlike to be the same"
    );
    project.pipe("- --baseline known.json", model(FIRST_EXPORT)).exits(1);
}

#[test]
fn the_members_of_a_renamed_archive_keep_theirs() {
    let (project, first) = (Project::new(), model(FIRST_EXPORT));
    project.write("p.zip", zip(&[("a.stp", first.as_bytes()), ("b.stp", bad().as_bytes())]));
    project.run("p.zip --write-baseline known.json").exits(0);
    project.write("b.stp", bad()).run("b.stp --baseline known.json").exits(1);
    rename(&project, "p.zip", "q.zip");
    project.run("q.zip --baseline known.json").exits(0);
}

#[test]
fn writing_again_drops_old_names_and_what_was_deleted_from_the_folders_checked() {
    let project = with_baseline();
    let names = || {
        let known: serde_json::Value = project.read("known.json").parse().unwrap();
        known["files"].as_object().unwrap().keys().cloned().collect::<Vec<_>>()
    };
    project.write("parts/old.stp", sloppy()).write("elsewhere/c.stp", sloppy());
    project.run(". --write-baseline known.json").exits(0);
    for name in ["parts/old.stp", "elsewhere/c.stp"] {
        std::fs::remove_file(project.path(name)).unwrap();
    }
    rename(&project, "parts/a.stp", "parts/b.stp");
    project.write("parts/b.stp", "cut").run("parts --write-baseline known.json").exits(2);
    assert_eq!(names(), ["elsewhere/c.stp", "parts/a.stp", "parts/old.stp"], "b.stp may be any of them");

    project.write("parts/b.stp", model(FIRST_EXPORT)).run("parts/b.stp --write-baseline known.json").exits(0);
    assert_eq!(names(), ["elsewhere/c.stp", "parts/b.stp", "parts/old.stp"]);
    project.run("parts --write-baseline known.json").exits(0);
    assert_eq!(names(), ["elsewhere/c.stp", "parts/b.stp"]);
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn a_baseline_keeps_its_meaning_when_other_editions_are_installed() {
    let corpus = std::path::PathBuf::from(std::env::var_os("STEPCHECK_CORPUS").unwrap());
    let project = Project::new();
    let install = |id| {
        project
            .write(&format!("lib/{id}.exp"), std::fs::read(corpus.join(format!("schemas/{id}.exp"))).unwrap())
    };
    // Edition 1 wants the dimensions and edition 3 derives them, so each faults other units.
    let data = "#1=DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);#2=SI_UNIT(*,$,.METRE.);\
                #3=MEASURE_WITH_UNIT(LENGTH_MEASURE(1.),#2);#4=CONVERSION_BASED_UNIT(#1,'a',#3);\
                #5=CONVERSION_BASED_UNIT(*,'b',#3);#6=CONVERSION_BASED_UNIT(*,'c',#3);";
    let named = |schema| model(data).replace("'CASES'", schema);
    project.write("stepcheck.toml", "schema-dirs = ['lib']\nlevel = 'structure'\ndeny-warnings = true");
    project.write("a.stp", named("'AUTOMOTIVE_DESIGN'"));
    let check = |code| project.json("a.stp --baseline known.json").exits(code).reports().remove(0);

    install("ap214e1").run("a.stp --write-baseline known.json").exits(0);
    assert_eq!(install("ap214e3").json("a.stp").exits(1).reports()[0]["edition"], "ap214e3");
    assert_eq!(check(0)["edition"], "ap214e1");

    project.write("a.stp", named("'AUTOMOTIVE_DESIGN { 1 0 10303 214 3 1 1 }'"));
    assert_eq!(check(1)["edition"], "ap214e3", "a header that has changed counts");
    project.write("a.stp", named("'AUTOMOTIVE_DESIGN'"));

    std::fs::remove_file(project.path("lib/ap214e1.exp")).unwrap();
    assert!(check(1)["notes"].to_string().contains("written against ap214e1, which is not installed"));

    let mut of_release_1: serde_json::Value = project.read("known.json").parse().unwrap();
    of_release_1.as_object_mut().unwrap().remove("editions").unwrap();
    install("ap214e1").write("known.json", of_release_1.to_string());
    assert_eq!(check(0)["edition"], "ap214e1");
}
