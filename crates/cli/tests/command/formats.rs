//! What each format looks like, and that text stays text in it.
//!
//! `outside/` checks SARIF against its JSON schema, and opens the HTML page in a browser.

use serde_json::Value;

use crate::support::*;

/// From a stored report, so that the layout is tested apart from the checker's wording.
fn formatted(options: &str) -> Run {
    Run::of(Project::new().command(&format!("merge {options}")).arg(testdata("version-1/report.json")))
        .exits(2)
}

#[test]
fn text_formats() {
    for format in ["human", "short", "github", "gitlab", "junit"] {
        let run = formatted(&format!("--format {format}"));
        insta::assert_snapshot!(format, format!("{}--- standard error\n{}", run.stdout, run.stderr));
    }
    insta::assert_snapshot!("statistics", formatted("--format json --statistics").stderr);
}

#[test]
fn sarif_points_at_files_on_disk() {
    let log: Value = serde_json::from_str(&formatted("--format sarif").stdout).unwrap();
    let run = &log["runs"][0];
    let results = run["results"].as_array().unwrap().iter().map(|result| {
        let place = &result["locations"][0]["physicalLocation"];
        let region = &place["region"];
        let numbers = ["startLine", "startColumn", "endColumn"].map(|name| region[name].as_u64().unwrap());
        (result["ruleId"].as_str().unwrap(), place["artifactLocation"]["uri"].as_str().unwrap(), numbers)
    });
    assert_eq!(
        results.collect::<Vec<_>>(),
        [
            ("type-mismatch", "a.stp", [8, 22, 23]),
            ("missing-value", "a.stp", [10, 9, 10]),
            ("where-rule", "a.stp", [12, 1, 3]),
            ("letter-case", "c.stp", [8, 4, 8]),
            ("missing-value", "d.zip", [1, 1, 1]),
            ("schema-unavailable", "f.ifc", [1, 1, 1]),
            ("unreadable", "gone.stp", [1, 1, 1]),
        ]
    );
    assert_eq!(run["invocations"][0]["executionSuccessful"], false);
}

const HOSTILE: &str =
    "::error::x</script><script>alert(1)</script>]]>&\"\x1b[2J\u{9b}\r\n::warning::%0A##[error]\u{202e}";

/// The hostile text as a member's name, an exporter, a schema's name and a faulty string.
fn hostile_run(format: &str) -> Run {
    let text = model(&format!("#1=CODE('{HOSTILE}');")).replace("Test CAD 1", HOSTILE);
    let other_schema = text.replace("CASES", HOSTILE);
    let name = format!("{HOSTILE}.stp");
    let project = Project::new();
    project.write("p.zip", zip(&[(&name, text.as_bytes()), ("b.stp", other_schema.as_bytes())]));
    let mut command = project.command(&format!("p.zip --statistics --format {format}"));
    if cfg!(unix) {
        let name = name.replace('/', "|");
        project.write(&name, &text);
        command.arg(name);
    }
    Run::of(&mut command).exits(2)
}

#[test]
fn no_format_lets_text_drive_a_terminal_or_a_ci_runner() {
    for format in ["human", "short", "json", "sarif", "junit", "github", "gitlab", "html"] {
        let run = hostile_run(format);
        assert!(run.stdout.contains("alert(1)"), "{format} shows the text");
        for line in run.stdout.split('\n').chain(run.stderr.split('\n')) {
            assert!(!line.contains(|c: char| c.is_control() || c == '\u{202e}'), "{format}: {line:?}");
            assert!(!line.contains("##["), "{format}: {line}");
            let is_ours = format == "github"
                && ["::error file=", "::warning file="].iter().any(|s| line.starts_with(s));
            assert!(is_ours || !line.trim_start().starts_with("::"), "{format}: {line}");
        }
    }
}

#[test]
fn hostile_text_keeps_its_value_and_its_place() {
    let json = hostile_run("json");
    assert_eq!(json.reports()[0]["file"], format!("p.zip!{HOSTILE}.stp"));
    let findings: usize =
        json.reports().iter().map(|report| report["findings"].as_array().unwrap().len()).sum();
    assert_eq!(hostile_run("short").stdout.lines().count(), findings);

    let github = hostile_run("github").stdout;
    assert_eq!(github.lines().count(), findings);
    for line in github.lines() {
        let (properties, message) = line[2..].split_once("::").unwrap();
        assert!(properties.contains(",title=stepcheck "), "{line}");
        assert!(!message.contains("%0A::"), "{line}");
    }

    let junit = hostile_run("junit").stdout;
    let junit = roxmltree::Document::parse(&junit).unwrap();
    let case = junit.descendants().find(|node| node.has_tag_name("testcase")).unwrap();
    assert!(
        case.attribute("name")
            .unwrap()
            .starts_with("p.zip!::error::x</script><script>alert(1)</script>]]>&\"")
    );
    assert!(!junit.descendants().any(|node| node.has_tag_name("script")));

    let html = hostile_run("html").stdout;
    assert!(!html.contains("<script>alert") && !html.contains("x</script>"));
    serde_json::from_str::<Value>(&hostile_run("sarif").stdout).unwrap();
}
