//! One file at a time: verdicts, exit codes, levels and the summary.

use serde_json::json;

use crate::support::*;

#[test]
fn the_exit_code_is_the_worst_verdict() {
    let project = Project::new();
    project.write("good.stp", good()).write("sloppy.stp", sloppy()).write("bad.stp", bad());
    project.run("good.stp sloppy.stp").exits(0);
    project.run("bad.stp good.stp").exits(1);
    let run = project.json("good.stp gone.stp bad.stp").exits(2);
    assert_eq!(
        run.verdicts(),
        ["good.stp valid", "gone.stp unchecked unreadable", "bad.stp invalid missing-value"]
    );
}

#[test]
fn wrong_usage_exits_with_2() {
    let project = Project::new();
    project.write("a.stp", good());
    project.run("").fails_with("Usage:");
    project.run("a.stp --level deep").fails_with("structure");
    project.run("a.stp --shard 0/2").fails_with("K from 1 to N");
    project.run("a.stp --shard 3/2").fails_with("K from 1 to N");
    project.run("a.stp --schema no_such_schema").fails_with("no_such_schema");
    project.run("- -").fails_with("only once");
}

#[test]
fn a_json_line_has_the_documented_fields() {
    let project = Project::new();
    let report = project.write("a.stp", bad()).json("a.stp --level structure").exits(1).reports().remove(0);
    let expected = json!({"version": 1, "file": "a.stp", "schema": "cases", "level": "structure",
        "status": "invalid", "instances": 1, "counts": {"missing-value": 1}, "errors": 1, "warnings": 0,
        "suppressed": 0, "rules": null, "exporter": "Test CAD 1", "archive": null});
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(report.get(field), Some(value), "{field}");
    }
    let expected = json!({"code": "missing-value", "severity": "error", "instance": 1, "entity": "note",
        "attribute": "text", "rule": null, "line": 8, "column": 9,
        "excerpt": {"before": "#1=NOTE(", "text": "$", "after": ");"}});
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(report["findings"][0].get(field), Some(value), "{field}");
    }
}

#[test]
fn the_summary_says_what_was_checked_against_what() {
    let project = Project::new();
    assert_eq!(
        project.write("a.stp", good()).run("a.stp").exits(0).stdout,
        "a.stp: valid and usable; 0 errors, 0 warnings, 0 suppressed; checked 1 instance against cases at the rules level\n"
    );
    assert_eq!(project.run("a.stp --quiet").exits(0).stdout, "");
}

#[test]
fn each_level_finds_its_own_faults() {
    let project = Project::new();
    project.write("a.stp", model("#1=NOTE($);\n#2=CRATE_BOX(-1.,$);\n#3=CRATE_BOX('wide',$);"));
    assert_eq!(project.json("a.stp --level syntax").exits(0).verdicts(), ["a.stp valid"]);
    let structure = project.json("a.stp --level structure").exits(1);
    assert_eq!(structure.verdicts(), ["a.stp invalid missing-value type-mismatch"]);
    let rules = project.json("a.stp").exits(1);
    assert_eq!(rules.verdicts(), ["a.stp invalid missing-value type-mismatch where-rule"]);
    let counts = &rules.reports()[0]["rules"];
    assert!(counts["evaluated"].as_u64() > Some(0) && counts["skipped"].as_u64() > Some(0), "{counts}");
    assert_eq!(counts["not_evaluated"], 0);
    assert!(rules.stderr.contains(" skipped"), "{}", rules.stderr);
}

#[test]
fn without_its_schema_a_file_gets_the_syntax_level_and_is_not_valid() {
    let project = Project::new();
    project
        .write("a.stp", foreign().replace("'fine'", "#9"))
        .write("b.stp", foreign())
        .write("c.stp", foreign());
    let run = project.json("a.stp b.stp").exits(2);
    assert_eq!(
        run.verdicts(),
        ["a.stp unchecked dangling-reference schema-unavailable", "b.stp unchecked schema-unavailable"]
    );
    assert_eq!(run.reports()[1]["level"], "syntax");

    let advice = run.reports()[1]["findings"][0]["help"].as_str().unwrap().to_owned();
    assert_eq!(project.run("a.stp b.stp c.stp").exits(2).stdout.matches(&advice).count(), 1);
    project.run("b.stp --level syntax").exits(0);
    Run::of(project.command("b.stp --schema").arg(testdata("cases/cases.exp"))).exits(0);
}

#[test]
fn a_batch_gets_one_install_command() {
    let project = Project::new();
    for (name, schema) in [("a.stp", "IFC4"), ("b.stp", "AUTOMOTIVE_DESIGN"), ("c.stp", "IFC4")] {
        project.write(name, good().replace("CASES", schema));
    }
    let report = project.run(".").exits(2).stdout;
    assert_eq!(report.matches("schema install").count(), 1, "{report}");
    assert!(report.contains("help: (3 files) run `stepcheck schema install ap214 ifc4`\n"), "{report}");
}

#[test]
fn a_named_file_is_checked_whatever_its_extension() {
    let project = Project::new();
    project
        .write("model.txt", bad())
        .write("packed", gzip(good()))
        .write("notes.stp", "Dear all,\n")
        .write("empty.stp", "");
    assert_eq!(
        project.json("model.txt packed notes.stp empty.stp").exits(2).verdicts(),
        [
            "model.txt invalid missing-value",
            "packed valid",
            "notes.stp unchecked unreadable",
            "empty.stp unchecked unreadable"
        ]
    );
}

#[test]
fn standard_input_may_be_packed() {
    let project = Project::new();
    let verdicts = |input: Vec<u8>| project.pipe("- --format json", input).exits(1).verdicts();
    assert_eq!(verdicts(bad().into()), ["- invalid missing-value"]);
    assert_eq!(verdicts(gzip(bad())), ["- invalid missing-value"]);
    assert_eq!(verdicts(zip(&[("a.stp", bad().as_bytes())])), ["-!a.stp invalid missing-value"]);
    assert!(project.pipe("-", bad()).stdout.contains("--> <stdin>:8:9"));
}

#[test]
fn findings_are_capped_and_counts_are_not() {
    let project = Project::new();
    let notes: String = (1..=25).map(|n| format!("#{n}=NOTE($);\n")).collect();
    project.write("a.stp", model(&(notes + "#99=CODE('long');")));
    for (option, shown) in [("", 11), ("--max-findings 2", 3), ("--max-findings 0", 26)] {
        let report = project.json(&format!("a.stp {option}")).reports().remove(0);
        assert_eq!(report["findings"].as_array().unwrap().len(), shown, "{option}");
        assert_eq!(report["counts"], json!({"missing-value": 25, "width": 1}));
    }
    let human = project.run("a.stp --show-harmless").stdout;
    assert!(human.contains("a.stp: 15 more missing-value; --max-findings 0 shows all"), "{human}");
    assert!(human.contains("26 errors, 0 warnings (15 not shown)"), "{human}");
}

#[test]
fn a_pipe_gets_colour_only_on_request() {
    let project = Project::new();
    project.write("a.stp", bad());
    let has_colour = |arguments, variables: &[(&str, &str)]| {
        Run::of(project.command(arguments).envs(variables.iter().copied())).stdout.contains('\x1b')
    };
    assert!(!has_colour("a.stp", &[]));
    assert!(has_colour("a.stp --color always", &[]));
    assert!(has_colour("a.stp", &[("CLICOLOR_FORCE", "1")]));
    assert!(!has_colour("a.stp", &[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
    assert!(!has_colour("a.stp --color always --format json", &[]));
}

#[test]
fn no_input_is_overwritten() {
    let project = Project::new();
    project.write("a.stp", good()).write("b.stp", bad()).write("c.210", good());
    project.run("-o a.stp b.stp").fails_with("will not overwrite");
    project.run("-o c.210 b.stp").fails_with("will not overwrite");
    project.run("--write-baseline a.stp b.stp").fails_with("no baseline");
    assert_eq!([project.read("a.stp"), project.read("c.210")], [good(), good()]);

    let run = project.run("b.stp --format json -o report.json").exits(1);
    assert_eq!((run.stdout, project.read("report.json")), (String::new(), project.json("b.stp").stdout));
    project.run("merge report.json -o report.json").fails_with("will not overwrite");
}

#[test]
fn help_completions_and_the_manual_page_cover_the_options() {
    let project = Project::new();
    assert!(project.run("--help").exits(0).stdout.contains("Examples:\n  stepcheck model.stp"));
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        assert!(
            project.run(&format!("completions {shell}")).exits(0).stdout.contains("write-baseline"),
            "{shell}"
        );
    }
    let page = project.run("man").exits(0).stdout;
    for part in [".TH stepcheck 1", r"write\-baseline", "stepcheck merge", "Exit codes"] {
        assert!(page.contains(part), "{part}");
    }
}
