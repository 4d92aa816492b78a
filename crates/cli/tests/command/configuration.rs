//! `stepcheck.toml`, and the options that do the same.

use crate::support::*;

/// Errors on a `note` and a `code`, two broken rules of a `crate_box`, and a warning.
fn mixed() -> String {
    model("#1=NOTE($);\n#2=CODE($);\n#3=CRATE_BOX(-1.,(-1.));\n#4=Origin();")
}

/// Errors, warnings and suppressed findings of each file.
fn tallies(run: &Run) -> Vec<[u64; 3]> {
    let tally = |report: &serde_json::Value| {
        ["errors", "warnings", "suppressed"].map(|n| report[n].as_u64().unwrap())
    };
    run.reports().iter().map(tally).collect()
}

#[test]
fn severity_goes_by_code_rule_or_entity() {
    let project = Project::new();
    project.write("a.stp", mixed());
    for (options, expected) in [
        ("", [4, 1, 0]),
        ("--allow missing-value", [2, 1, 2]),
        ("--allow missing-value:Note", [3, 1, 1]),
        ("--allow entity:crate_box", [2, 1, 2]),
        ("--warn CRATE_BOX.wide", [3, 2, 0]),
        ("--deny crate_box.light --allow crate_box.*", [3, 1, 1]),
        ("--deny letter-case", [5, 0, 0]),
        ("--deny-warnings --allow where-rule", [3, 0, 2]),
        ("--warn missing-value,where-rule", [0, 5, 0]),
    ] {
        let run = project.json(&format!("a.stp {options}")).exits(i32::from(expected[0] > 0));
        assert_eq!(tallies(&run), [expected], "{options}");
        assert!(run.stderr.contains(&format!(", {} suppressed", expected[2])), "{}", run.stderr);
    }
}

#[test]
fn the_nearest_file_applies_then_its_overrides_then_the_command_line() {
    let project = Project::new();
    project.write(
        "stepcheck.toml",
        "version = 1\nallow = ['where-rule']\nwarn = ['missing-value']\n\
         [[overrides]]\npaths = ['own/**', '*.zip/strict/']\ndeny-warnings = true\n\
         [[overrides]]\npaths = ['own/draft']\nlevel = 'syntax'\ndeny-warnings = false\n",
    );
    project.write("other/stepcheck.toml", "level = 'structure'");
    for name in ["a.stp", "other/deep/a.stp", "own/a.stp", "own/draft/a.stp"] {
        project.write(name, mixed());
    }
    project.write("p.zip", zip(&[("strict/a.stp", mixed().as_bytes()), ("a.stp", mixed().as_bytes())]));
    assert_eq!(
        tallies(&project.json(".")),
        [[0, 3, 2], [2, 1, 0], [3, 0, 2], [0, 1, 0], [3, 0, 2], [0, 3, 2]]
    );

    let from_below =
        Run::of(project.command("../a.stp a.stp --format json").current_dir(project.path("own")));
    assert_eq!(tallies(&from_below), [[0, 3, 2], [3, 0, 2]]);
    assert_eq!(tallies(&project.json("own/draft --level rules --deny where-rule")), [[2, 3, 0]]);
    assert_eq!(tallies(&project.json("a.stp --no-config")), [[4, 1, 0]]);
    assert_eq!(tallies(&project.json("a.stp --config other/stepcheck.toml")), [[2, 1, 0]]);
}

#[test]
fn schema_paths_start_from_the_configuration() {
    let project = Project::new();
    let schema = "SCHEMA no_such_schema; ENTITY note; text : INTEGER; END_ENTITY; END_SCHEMA;";
    project.write("schemas/own.exp", schema).write("a/a.stp", foreign()).write("b/b.stp", good());
    project.write("a/stepcheck.toml", "schema-dirs = ['../schemas']");
    project.write("b/stepcheck.toml", "schema = '../schemas/own.exp'");
    assert_eq!(
        project.json("a b").verdicts(),
        ["a/a.stp invalid type-mismatch", "b/b.stp invalid type-mismatch"]
    );
    project.run("b --schema cases").exits(0);
}

#[test]
fn exclusions_spare_named_files_unless_forced() {
    let project = Project::new();
    project
        .write("stepcheck.toml", "exclude = ['scratch/']")
        .write("scratch/a.stp", bad())
        .write("b.stp", good());
    assert_eq!(project.json(".").exits(0).files(), ["./b.stp"]);
    project.run("scratch/a.stp").exits(1);
    assert_eq!(project.json("scratch/a.stp --force-exclude").exits(0).stdout, "");
}

#[test]
fn a_mistake_is_named_with_its_line_and_the_likely_fix() {
    let project = Project::new();
    project.write("a.stp", good());
    for (text, message) in [
        ("\nlevle = 'rules'", "stepcheck.toml:2: unknown key `levle`; did you mean `level`?"),
        ("deny_warnings = true", "did you mean `deny-warnings`?"),
        (
            "[[overrides]]\npaths = ['a']\nalow = []",
            "stepcheck.toml:3: unknown key `alow`; did you mean `allow`?",
        ),
        ("[[overrides]]\nexclude = ['a']", "`exclude` belongs at the top"),
        ("[[overrides]]\nlevel = 'syntax'", "an override needs `paths`"),
        (
            "allow = [\n'width',\n'select-missmatch']",
            "unknown code `select-missmatch`; did you mean `select-mismatch`?",
        ),
        ("level = 'deep'", "expected one of `syntax`, `structure`, `rules`"),
        ("exclude = ['[a']", "stepcheck.toml:1:"),
        ("allow = [", "stepcheck.toml:1:"),
        ("version = 2\nfuture = true", "format version 2"),
    ] {
        assert_eq!(project.write("stepcheck.toml", text).run("a.stp").fails_with(message).stdout, "");
    }
    project.write("stepcheck.toml", b"# \xe4").run("a.stp").fails_with("save it as UTF-8");
    project.run("a.stp --warn encodng").fails_with("did you mean `encoding`?");
    project.run("a.stp --warn Person").fails_with("entity:NAME");
}

#[test]
fn a_configuration_may_have_a_byte_order_mark() {
    let project = Project::new();
    project.write("a.stp", bad());
    let text = "allow = ['missing-value']\r\n";
    project.write("stepcheck.toml", format!("\u{feff}{text}")).run("a.stp").exits(0);
    project.write("stepcheck.toml", utf16(text)).run("a.stp").exits(0);
}

#[test]
fn nothing_makes_an_unchecked_file_valid() {
    let project = Project::new();
    project.write("a.stp", foreign());
    for code in ["schema-unavailable", "limit-exceeded", "unreadable"] {
        project.run(&format!("a.stp --allow {code}")).fails_with("its severity is fixed");
        project.run(&format!("a.stp --warn {code}")).fails_with("its severity is fixed");
    }
    project.run("a.stp gone.stp --write-baseline known.json").exits(2);
    let run = project.json("a.stp gone.stp --baseline known.json").exits(2);
    assert_eq!(run.verdicts(), ["a.stp unchecked schema-unavailable", "gone.stp unchecked unreadable"]);
}
