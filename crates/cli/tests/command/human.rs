//! What a person reads: the harmful findings first, the harmless ones folded, and the two answers.

use crate::support::*;

/// Two rules have notes under this name, which the catalogue knows.
const SCHEMA: &str = "SCHEMA automotive_design;
    TYPE label = STRING; END_TYPE;
    ENTITY face; name : label; outer : INTEGER; END_ENTITY;
    ENTITY tolerance_value; lower, upper : INTEGER; WHERE wr1 : upper > lower; odd : lower <> 3; END_ENTITY;
    ENTITY founded_item; users : INTEGER; WHERE wr1 : users > 0; END_ENTITY;
    END_SCHEMA;";

const HARMLESS: &str = "#1=FACE($,1);\n#2=FACE($,1);\n#3=Face($,1);\n#4=FOUNDED_ITEM(0);";

fn project() -> Project {
    let project = Project::new();
    let of_schema = |data: &str| model(data).replace("CASES", "AUTOMOTIVE_DESIGN");
    project.write("own.exp", SCHEMA).write("stepcheck.toml", "schema = 'own.exp'");
    project.write("harmless.stp", of_schema(HARMLESS));
    project.write("few.stp", of_schema("#1=FACE($,1);"));
    project.write(
        "mixed.stp",
        of_schema(&format!(
            "{HARMLESS}\n#5=TOLERANCE_VALUE(3,1);\n#6=TOLERANCE_VALUE(2,1);\n#7=TOLERANCE_VALUE(2,1);"
        )),
    );
    project
}

fn session(project: &Project, commands: &[&str]) -> String {
    let show = |command: &&str| {
        let run = project.run(command);
        format!("$ stepcheck {command}\n{}{}exit code {}\n", run.stdout, run.stderr, run.code)
    };
    commands.iter().map(show).collect::<Vec<_>>().join("\n")
}

#[test]
fn the_standard_profile() {
    let commands = ["mixed.stp --max-findings 2", "harmless.stp", "few.stp", "few.stp --level structure"];
    insta::assert_snapshot!(session(&project(), &commands));
}

#[test]
fn the_usable_profile() {
    let commands = [
        "harmless.stp --profile usable",
        "harmless.stp --profile usable --format short",
        "harmless.stp --profile usable --format short --show-harmless",
        "harmless.stp --profile usable --deny founded_item.wr1",
    ];
    insta::assert_snapshot!(session(&project(), &commands));
}

#[test]
fn unfolded_findings_still_follow_the_harmful() {
    let report = project().run("mixed.stp --show-harmless").stdout;
    let impacts: Vec<_> =
        report.lines().filter_map(|line| line.split_once("= impact: ")).map(|it| it.1).collect();
    assert_eq!(impacts, [["harmful"; 4].as_slice(), &["harmless"; 5]].concat());
}

#[test]
fn a_valid_file_with_a_harmful_warning_points_to_the_profile() {
    let report = Project::new().write("a.stp", model("#1=!OURS(1);")).run("a.stp").exits(0).stdout;
    assert!(report.contains("a.stp: valid but not usable;"), "{report}");
    assert!(report.contains("To fail on every harmful finding, pass --profile usable."), "{report}");
}

#[test]
fn tables_count_by_rule_and_impact_and_fit_the_width() {
    let project = project();
    let exporter = "寸法 and a name that goes on for far longer than any terminal is wide, version 12";
    project.write("wide.stp", project.read("few.stp").replace("Test CAD 1", exporter));
    let tables = |columns: &str| {
        let run = Run::of(project.command(". --statistics --format json").env("COLUMNS", columns));
        run.stderr.rsplit_once("\n\n").unwrap().0.to_owned()
    };
    insta::assert_snapshot!(tables("72"));
    for columns in [20, 40, 60, 80, 100] {
        let width = |line: &str| line.chars().count() + line.matches(['寸', '法']).count();
        assert!(tables(&columns.to_string()).lines().all(|line| width(line) <= columns), "{columns}");
    }
}

#[test]
fn the_notes_of_a_finding_fit_the_width() {
    let report = Run::of(project().command("mixed.stp").env("COLUMNS", "60")).stdout;
    let help = "   = help: Confirm the limits with the sender before\n           anything is made or inspected to them.\n";
    assert!(report.contains(help), "{report}");
}

#[test]
fn explain_has_the_meaning_and_the_advice_of_the_finding() {
    let project = project();
    let report = project.json("mixed.stp").reports().remove(0);
    let finding =
        report["findings"].as_array().unwrap().iter().find(|it| it["rule"] == "tolerance_value.wr1").unwrap();
    let answer = project.json("explain tolerance_value.wr1 --schema own.exp").exits(0).reports().remove(0);
    assert_eq!(
        finding["meaning"],
        "A tolerance's upper limit is not above its lower limit; usually the two are swapped."
    );
    assert_eq!([&answer["meaning"], &answer["advice"]], [&finding["meaning"], &finding["help"]]);
    assert!(
        project
            .run("explain tolerance_value.wr1 --schema own.exp")
            .stdout
            .contains("If broken:  A tolerance")
    );
}

#[test]
fn the_summary_says_what_the_file_holds() {
    let report = Run::of(Project::new().command("").arg(testdata("plan-mim.stp"))).exits(0).stdout;
    let products = std::fs::read_to_string(testdata("plan-mim.stp")).unwrap().matches("=PRODUCT(").count();
    assert!(products > 0 && report.contains(&format!("valid and usable; {products} product")), "{report}");
}
