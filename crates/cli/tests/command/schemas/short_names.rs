//! Files with short entity names.

use super::{assert_holds, command, corpus, json, model_of, run, verdict};
use crate::support::{Project, Run, testdata, utf16};

const SHOP: &str = "SCHEMA shop;
    ENTITY hand_tool; weight : REAL; WHERE positive: weight > 0.0; END_ENTITY;
    ENTITY has_cord SUBTYPE OF (hand_tool); END_ENTITY;
    ENTITY hazard SUBTYPE OF (hand_tool); END_ENTITY;
    ENTITY kit; tools : SET OF hand_tool; END_ENTITY;
    END_SCHEMA;";

/// `KIT` is an entity of the schema, which no table can change.
const TABLE: &str = "# shop\n\nHAND_TOOL,HNDTL\nHAS_CORD,HSCRD\nHAZARD,H0\nKEPT_IN_TRAY,KIT\n";

/// The records of #3 are ordered by their long names, and those of #4 by their short ones.
const DATA: &str = "#1=HNDTL(1.);#2=HAND_TOOL(2.);#3=(HNDTL(3.)HSCRD()H0());#4=(H0()HNDTL(4.)HSCRD());
    #5=KIT((#1,#2,#3,#4));";

fn shop(data: &str) -> Project {
    let project = Project::new();
    project.write("lib/shop.exp", SHOP).write("a.stp", model_of("'SHOP'", data));
    project
}

#[test]
fn without_a_table_the_file_is_unchecked_with_one_message() {
    let report = json(&shop(DATA), "a.stp --schema-dir lib");
    assert_eq!(
        (&report["status"], &report["counts"]),
        (&"unchecked".into(), &serde_json::json!({"schema-unavailable": 1}))
    );
    assert_holds(&report["findings"][0]["message"], "(HNDTL and HSCRD)");
    assert_eq!(report["findings"][0]["help"], "run `stepcheck schema install short-names`");
}

#[test]
fn a_table_in_a_schema_folder_or_the_store_is_used_however_it_was_saved() {
    for table in [TABLE.into(), utf16(TABLE), TABLE.replace('\n', " \r\n").to_lowercase().into_bytes()] {
        let project = shop(DATA);
        project.write("tables/any name", table);
        assert_eq!(verdict(&project, "a.stp --schema-dir lib --schema-dir tables"), "valid shop");
        assert_holds(run(&project, "schema add tables lib").exits(0).stdout, "a table of short entity names");
        assert_eq!(verdict(&project, "a.stp"), "valid shop");
    }
}

#[test]
fn instances_with_short_names_get_every_check() {
    let project =
        shop("#1=HNDTL(-1.);#2=(HNDTL(-1.)HSCRD()H0());#3=HNDTL();#4=(HAS_CORD()HAND_TOOL(1.));#5=GLUE();");
    project.write("lib/names.txt", TABLE);
    let counts =
        serde_json::json!({"where-rule": 2, "attribute-count": 1, "record-order": 1, "unknown-entity": 1});
    assert_eq!(json(&project, "a.stp --schema-dir lib")["counts"], counts);
}

#[test]
fn a_short_keyword_that_abbreviates_nothing_is_an_unknown_entity() {
    assert_eq!(verdict(&shop("#1=KTI(());"), "a.stp --schema-dir lib"), "invalid shop unknown-entity");
}

/// Work that grew with the product of rows and keywords would not end.
#[test]
fn a_huge_table_with_cycles_repeats_and_endless_names_is_read() {
    let rows: String =
        (0..100_000).map(|n| format!("K{n},K{}\nHAND_TOOL,HNDTL\n", (n + 1) % 100_000)).collect();
    let data: String = (1..5000).map(|n| format!("#{n}=K{n}();")).collect();
    let project = shop(&(data + "#5000=HNDTL(-1.);#5001=LONG();"));
    project.write("lib/names.txt", rows + &"X".repeat(1 << 20) + ",LONG\n\u{0},,\nKIT,HNDTL");
    let report = json(&project, "a.stp --schema-dir lib");
    assert_eq!(report["counts"], serde_json::json!({"where-rule": 1, "unknown-entity": 5000}));
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn one_command_installs_the_schema_and_the_tables() {
    let project = Project::new();
    project.write("a.stp", std::fs::read(testdata("reported/false-alarm/short-names.stp")).unwrap());
    let installed =
        Run::of(command(&project, "schema install --for a.stp --mirror").arg(corpus(""))).exits(0);
    assert_holds(installed.stdout, "installed short-names-ap214");
    assert_eq!(json(&project, "schema list")["short_names"][1]["status"], "installed");
    assert_eq!(json(&project, "a.stp")["status"], "valid");
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn a_real_file_has_the_same_findings_with_short_names() {
    let table = std::fs::read_to_string(corpus("short-names/ap214.txt")).unwrap();
    let short: std::collections::HashMap<_, _> =
        table.lines().filter_map(|row| row.split_once(',')).collect();
    let original = std::fs::read_to_string(corpus("files/occt61-as1.stp")).unwrap();
    let shortened =
        regex::Regex::new(r"([A-Z0-9_]+)\(").unwrap().replace_all(&original, |word: &regex::Captures| {
            format!("{}(", short.get(&word[1]).unwrap_or(&&word[1]))
        });
    assert!(shortened.contains("A2PL3D(") && !shortened.contains("CARTESIAN_POINT("));
    let [long, short] = [&*original, &*shortened].map(|text| {
        let project = Project::new();
        project.write("a.stp", text);
        let mut command = command(&project, "a.stp --format json");
        command.arg("--schema-dir").arg(corpus("schemas")).arg("--schema-dir").arg(corpus("short-names"));
        let report = Run::of(&mut command).reports().remove(0);
        ["status", "counts", "rules", "contents"].map(|field| report[field].clone())
    });
    assert_eq!(long, short);
}
