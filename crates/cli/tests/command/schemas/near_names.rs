//! Headers whose schema name is not quite one that is known.

use super::{assert_holds, corpus, json, model_of, run, verdict};
use crate::support::Project;

fn with_header(names: &str) -> Project {
    let project = Project::new();
    project.write("a.stp", model_of(names, "#1=TOOL();"));
    project
}

fn schema(name: &str) -> String {
    format!("SCHEMA {name}; ENTITY tool; END_ENTITY; END_SCHEMA;")
}

#[test]
fn a_variant_or_a_known_identifier_gets_the_nearest_schema_and_a_warning() {
    for (names, nearest, family) in [
        ("'IFC2X3_FINAL'", "IFC2X3", "ifc2x3"),
        ("'IFC4RC4'", "IFC4", "ifc4"),
        ("'AP214IS'", "automotive_design", "ap214"),
        ("'IFC { 1 0 10303 214 3 1 1 }'", "automotive_design", "ap214"),
    ] {
        let project = with_header(names);
        assert_eq!(json(&project, "a.stp")["findings"][0]["advice"]["names"][0], family);
        project.write("lib/x.exp", schema(nearest)).write("lib/y.exp", schema("other"));
        for option in ["--schema-dir", "--schema"] {
            assert_eq!(
                verdict(&project, &format!("a.stp {option} lib")),
                format!("valid {nearest} schema-approximate")
            );
        }
    }
}

#[test]
fn the_schema_itself_wins_over_the_nearest() {
    let project = with_header("'IFC4_SHOP'");
    project.write("lib/x.exp", schema("IFC4")).write("lib/y.exp", schema("first") + &schema("ifc4_shop"));
    assert_eq!(verdict(&project, "a.stp --schema-dir lib"), "valid ifc4_shop");
}

#[test]
fn a_release_of_ifc_falls_back_on_another_only_while_it_is_absent() {
    let project = with_header("'IFC4X3_TC1'");
    assert_holds(run(&project, "a.stp").exits(2).stdout, "`stepcheck schema install ifc4x3-tc1`");
    project.write("lib/x.exp", schema("IFC4X3_ADD2"));
    assert_eq!(verdict(&project, "a.stp --schema-dir lib"), "valid IFC4X3_ADD2 schema-approximate");
    assert_holds(&json(&project, "a.stp --schema-dir lib")["notes"], "`stepcheck schema install ifc4x3-tc1`");
    project.write("lib/y.exp", schema("IFC4X3_TC1"));
    assert_eq!(verdict(&project, "a.stp --schema-dir lib"), "valid IFC4X3_TC1");
}

#[test]
fn a_misspelt_or_family_name_is_unchecked_with_a_suggestion() {
    let help = |name: &str| {
        let project = with_header(&format!("'{name}'"));
        project.write("lib/x.exp", schema("Workshop"));
        let report = json(&project, "a.stp --schema-dir lib");
        assert_eq!(report["status"], "unchecked");
        format!("{name}: {}", report["findings"][0]["help"].as_str().unwrap())
    };
    let names = [
        "PROJECT_MANAGMENT_ARM",
        "WORK_STRUCTUR_MIM_LF",
        "PROJECT_MANAGEMENT",
        "AUTOMOTIV_DESIGN",
        "WORKSHOPP",
        "AP239",
        "IFC",
        "IFC2X2",
    ];
    insta::assert_snapshot!(names.map(help).join("\n"));
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn a_record_of_another_release_names_that_release() {
    let project = Project::new();
    for id in ["ifc2x3", "ifc4", "ifc4x3"] {
        project.write(&format!("lib/{id}.exp"), std::fs::read(corpus(&format!("schemas/{id}.exp"))).unwrap());
    }
    let data = "#1=IFCCARTESIANPOINTLIST3D(((0.,0.,0.)),$);#2=IFCCARTESIANPOINTLIST3D(((0.,0.,0.)),$,$);";
    project.write("a.ifc", model_of("'IFC4'", data));
    let findings = &json(&project, "a.ifc --schema-dir lib --level structure")["findings"];
    assert_holds(&findings[0]["notes"], "it takes 2 values in ifc4x3 (IFC 4.3 ADD2)");
    assert_eq!(findings[1]["notes"], serde_json::json!([]));
}
