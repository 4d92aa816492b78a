//! Real files, with nothing but a folder of the published long forms.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::{assert_holds, command, corpus, json, model_of, run};
use crate::support::{Project, Run, utf16};

/// By file name.
fn reports() -> BTreeMap<String, Value> {
    let project = Project::new();
    let mut command = command(&project, "--level structure --format json --max-findings 0 --schema-dir");
    let files = corpus("files").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let reports = Run::of(command.arg(corpus("schemas")).args(files)).reports();
    let name = |report: &Value| {
        let on_disk = report["file"].as_str().unwrap().split('!').next().unwrap();
        on_disk.rsplit(['/', '\\']).next().unwrap().to_owned()
    };
    reports.into_iter().map(|report| (name(&report), report)).collect()
}

fn findings(report: &Value) -> impl Iterator<Item = &Value> {
    report["findings"].as_array().unwrap().iter()
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn each_real_file_finds_its_edition() {
    let mut reports = reports();
    assert_eq!(reports.len(), 101);
    assert_holds(
        &reports["creo2018-ap214.stp"]["notes"],
        "names ap214e1, which finds 3 structural errors; ap214e3 finds none",
    );
    assert_holds(
        &reports["sw2010-gbk.step"]["notes"],
        "names no edition; of those at hand, ap214e3 fits best",
    );
    let unknown = findings(&reports["acis-ap203.stp"]).find(|finding| finding["entity"] == "COLOUR_RGB");
    assert_holds(&unknown.unwrap()["notes"], "ap203e2");

    let opinions = std::fs::read_to_string(corpus("second-opinion.tsv")).unwrap();
    for row in opinions.lines().skip(1) {
        let [file, edition, _, faults] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let report = reports.remove(file).unwrap();
        assert_eq!((&report["edition"], &report["level"]), (&edition.into(), &"structure".into()), "{file}");
        // The second opinion judges neither syntax nor supertype expressions. The checker's own test
        // settles each such finding.
        let comparable = findings(&report).filter(|it| {
            it["severity"] == "error" && it["code"] != "syntax" && it["code"] != "invalid-complex"
        });
        let ours: BTreeSet<u64> = comparable.filter_map(|finding| finding["instance"].as_u64()).collect();
        let theirs: BTreeSet<u64> = faults.split([' ', ';']).filter_map(|word| word.parse().ok()).collect();
        assert!(ours.is_subset(&theirs), "{file}: {:?}", &ours - &theirs);
    }

    let describe = |(file, report): (&String, &Value)| {
        let about_schema =
            findings(report).filter(|finding| finding["code"].as_str().unwrap().starts_with("schema-"));
        let causes =
            about_schema.map(|finding| finding["message"].as_str().unwrap().split(';').next().unwrap());
        format!("{file}: {} {}", report["edition"].as_str().unwrap_or("-"), causes.collect::<String>())
            .trim_end()
            .to_owned()
    };
    insta::assert_snapshot!(reports.iter().map(describe).collect::<Vec<_>>().join("\n"));
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn an_edition_is_recognised_whatever_its_name_and_line_ends() {
    let text = std::fs::read_to_string(corpus("schemas/ap203e1.exp")).unwrap();
    for bytes in
        [text.replace('\n', "\r\n").into_bytes(), text.replace('\n', " \r").into_bytes(), utf16(&text)]
    {
        let project = Project::new();
        project.write("lib/ours.txt", bytes).write("a.stp", model_of("'CONFIG_CONTROL_DESIGN'", ""));
        assert_eq!(json(&project, "a.stp --schema-dir lib")["edition"], "ap203e1");
        assert_holds(run(&project, "schema add lib").exits(0).stdout, "installed ap203e1");
        assert_eq!(json(&project, "explain cc_design_approval.items")["edition"], "ap203e1");
    }
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn without_the_named_edition_the_best_fit_is_used() {
    let project = Project::new();
    let named_e1 = std::fs::read_to_string(corpus("files/occt61-as1.stp")).unwrap();
    // Only editions 1 and 2 ask for the dimensions of a converted unit.
    let unit = "#90001=DIMENSIONAL_EXPONENTS(0.,0.,0.,0.,0.,0.,0.);#90002=(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.));
        #90003=MEASURE_WITH_UNIT(PLANE_ANGLE_MEASURE(1.),#90002);#90004=(CONVERSION_BASED_UNIT('x',#90003)NAMED_UNIT(*)PLANE_ANGLE_UNIT());";
    project.write("a.stp", named_e1.replacen("DATA;", &format!("DATA;{unit}"), 1));
    for (folder, id) in [("first", "ap214e2"), ("second", "ap214e3")] {
        project
            .write(&format!("{folder}/x.exp"), std::fs::read(corpus(&format!("schemas/{id}.exp"))).unwrap());
    }
    let report = json(&project, "a.stp --level structure --schema-dir first --schema-dir second");
    assert_eq!((&report["status"], &report["edition"]), (&"valid".into(), &"ap214e3".into()));
    assert_holds(
        &report["notes"],
        "names ap214e1, which is not installed; of those at hand, ap214e3 fits best",
    );
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn a_rule_of_one_edition_does_not_pass_unremarked() {
    let report = |file: &str| {
        let project = Project::new();
        let mut command = command(&project, "--format json --max-findings 0 --schema-dir");
        Run::of(command.arg(corpus("schemas")).arg(corpus(file))).reports().remove(0)
    };
    let rule = "subtype_mandatory_founded_item.wr1";
    let unnamed = report("files/sw2018-cp1251.step");
    assert!(unnamed["edition"] != "ap214e3" && findings(&unnamed).all(|finding| finding["rule"] != rule));
    let named = report("files/nx8-cube.stp");
    assert_eq!((&named["status"], &named["edition"]), (&"invalid".into(), &"ap214e3".into()));
    assert_holds(&named["notes"], "rule violation; ap214e1 finds none");
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn a_file_checked_for_structure_leaves_the_rules_of_the_next_in_force() {
    let project = Project::new();
    let model = model_of("'CONFIG_CONTROL_DESIGN'", "#1=DIRECTION('',(0.,0.,0.));");
    project.write("a.stp", &model).write("b.stp", &model).write("c.stp", &model);
    project.write("stepcheck.toml", "level = 'structure'\n[[overrides]]\npaths = ['b.stp']\nlevel = 'rules'");
    let mut command = command(&project, "a.stp b.stp c.stp --format json --schema-dir");
    let reports = Run::of(command.arg(corpus("schemas"))).reports();
    let is_broken = |report| findings(report).any(|finding| finding["rule"] == "direction.wr1");
    assert_eq!(reports.iter().map(is_broken).collect::<Vec<_>>(), [false, true, false]);
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn no_file_whose_records_can_all_be_read_skips_over_2_percent_of_its_rules() {
    let project = Project::new();
    let mut command = command(&project, "--format json");
    for folder in ["schemas", "more-schemas"] {
        command.arg("--schema-dir").arg(corpus(folder));
    }
    let mut reports = Run::of(command.args([corpus("files"), corpus("wild")])).reports();
    reports.retain(|it| {
        it["rules"].is_object()
            && ["syntax", "unknown-entity"].iter().all(|code| it["counts"][code].is_null())
    });
    assert!(reports.len() > 200);
    for report in reports {
        let [evaluated, skipped] =
            ["evaluated", "skipped"].map(|field| report["rules"][field].as_u64().unwrap());
        assert!(50 * skipped <= evaluated + skipped, "{}: {}", report["file"], report["rules"]);
    }
}
