//! Version 1 of each format that users store. Never edit these fixtures: later releases must read them.

use crate::support::*;

fn run(arguments: &str) -> Run {
    Run::of(Project::new().command(arguments).current_dir(testdata("version-1")))
}

#[test]
fn a_configuration_of_version_1_applies() {
    let run = run(". --format json").exits(1);
    assert_eq!(run.verdicts(), ["./parts/a.stp invalid letter-case missing-value where-rule"]);
    let report = &run.reports()[0];
    assert_eq!([&report["errors"], &report["warnings"], &report["suppressed"]], [2, 1, 1]);
}

#[test]
fn a_baseline_of_version_1_still_matches() {
    let run = run("parts --no-config --baseline baseline.json --format json").exits(0);
    assert_eq!(run.verdicts(), ["parts/a.stp valid"]);
    assert_eq!(run.reports()[0]["suppressed"], 4);
}

/// Release 1 wrote this baseline. Some of these faults now have another code, message or attribute.
#[test]
fn a_baseline_of_version_1_accepts_the_faults_that_are_now_told_better() {
    let project = Project::new();
    for name in ["baseline.json", "a.stp"] {
        project.write(name, std::fs::read(testdata("version-1-faults").join(name)).unwrap());
    }
    assert!(project.json("a.stp").exits(1).reports()[0]["errors"].as_u64().unwrap() > 10);
    assert_eq!(project.json("a.stp --baseline baseline.json").exits(0).verdicts(), ["a.stp valid"]);

    let further = project.read("a.stp").replace("ENDSEC;\nEND-", "#99=NOTE(-nan(ind).);\nENDSEC;\nEND-");
    project.write("a.stp", further);
    assert_eq!(project.json("a.stp --baseline baseline.json").verdicts(), ["a.stp invalid malformed-number"]);
}

#[test]
fn a_report_of_version_1_is_read_whole() {
    fn assert_holds(now: &serde_json::Value, then: &serde_json::Value) {
        match then {
            serde_json::Value::Object(fields) => {
                fields.iter().for_each(|(name, then)| assert_holds(&now[name], then))
            }
            serde_json::Value::Array(items) => {
                items.iter().enumerate().for_each(|(i, then)| assert_holds(&now[i], then))
            }
            _ => assert_eq!(now, then),
        }
    }
    let stored = std::fs::read_to_string(testdata("version-1/report.json")).unwrap();
    let stored: serde_json::Value =
        stored.lines().map(|line| line.parse::<serde_json::Value>().unwrap()).collect();
    assert_holds(&run("merge report.json --format json").exits(2).reports().into(), &stored);
}
