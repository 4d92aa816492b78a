use super::{assert_holds, command, json, model_of, run, verdict};
use crate::support::{Project, Run, testdata};

const SHOP: &str = "SCHEMA Shop; USE FROM tools; END_SCHEMA;";
const TOOLS: &str = "SCHEMA tools; ENTITY tool; END_ENTITY; END_SCHEMA; -- no line end";

fn shop() -> Project {
    let project = Project::new();
    project.write("lib/shop.exp", SHOP).write("lib/tools.exp", TOOLS);
    project.write("a.stp", model_of("'SHOP'", "#1=TOOL();"));
    project
}

fn status_of(project: &Project, arguments: &str, id: &str) -> String {
    let listing = json(project, &format!("schema list {arguments}"));
    let row = listing["schemas"].as_array().unwrap().iter().find(|row| row["id"] == id);
    row.map_or("absent", |row| row["status"].as_str().unwrap()).to_owned()
}

#[test]
fn an_added_schema_takes_its_modules_along() {
    for path in ["lib", "lib/shop.exp", "lib/tools.exp lib/shop.exp"] {
        let project = shop();
        assert_eq!(run(&project, &format!("schema add {path}")).exits(0).stdout, "added Shop (1 entity)\n");
        std::fs::remove_dir_all(project.path("lib")).unwrap();
        assert_eq!(verdict(&project, "a.stp"), "valid Shop");
        assert_eq!(verdict(&project, "a.stp --schema tools"), "valid tools");
    }
}

#[test]
fn adding_again_replaces() {
    let project = shop();
    run(&project, "schema add lib").exits(0);
    project.write("lib/tools.exp", TOOLS.replace("tool;", "tool; name : STRING;"));
    assert_holds(run(&project, "schema add lib/shop.exp").exits(0).stdout, "replaced Shop");
    assert_eq!(verdict(&project, "a.stp"), "invalid Shop attribute-count");
}

#[test]
fn nothing_is_stored_unless_all_compiles() {
    let project = shop();
    project.write("bad.exp", "SCHEMA bad;\nENTITY a; b : c; END_ENTITY; END_SCHEMA;").write("empty.exp", "");
    run(&project, "schema add lib bad.exp").fails_with("bad.exp:2:15");
    run(&project, "schema add a.stp").fails_with("expected `SCHEMA`");
    run(&project, "schema add empty.exp").fails_with("no EXPRESS schema");
    run(&project, "schema add gone.exp").fails_with("cannot read gone.exp");
    assert!(!project.path("data").exists());
}

#[test]
fn the_list_shows_where_each_schema_is() {
    let project = shop();
    assert_eq!(status_of(&project, "", "Schedule_mim"), "built-in");
    assert_eq!(status_of(&project, "", "ap214e3"), "available");
    assert_eq!(status_of(&project, "", "Shop"), "absent");
    assert_eq!(status_of(&project, "--schema-dir lib", "Shop"), "in-folder");
    run(&project, "schema add lib").exits(0);
    assert_eq!(status_of(&project, "", "Shop"), "added");
    let text = run(&project, "schema list").exits(0).stdout;
    insta::assert_snapshot!(text.replace(project.path("data").to_str().unwrap(), "DATA").replace('\\', "/"));
}

#[test]
fn a_store_of_version_1_opens() {
    let project = shop();
    Run::of(command(&project, "a.stp").env("STEPCHECK_DATA_DIR", testdata("version-1/data"))).exits(0);
}

#[test]
fn a_store_of_a_later_version_is_refused() {
    let project = shop();
    run(&project, "schema add lib").exits(0);
    assert_eq!(project.read("data/schemas/version"), "1\n");
    project.write("data/schemas/version", "2\n");
    for arguments in ["schema list", "schema add lib", "schema install ifc4 --mirror lib"] {
        run(&project, arguments).fails_with("install a newer stepcheck");
    }
    assert_holds(&json(&project, "a.stp")["findings"][0]["help"], "install a newer stepcheck");
    assert_eq!(verdict(&project, "a.stp --schema-dir lib"), "valid Shop");
}
