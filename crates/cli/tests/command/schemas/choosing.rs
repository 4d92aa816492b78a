use super::{assert_holds, json, model_of, run, verdict};
use crate::support::{Project, utf16};

fn schema(name: &str, declarations: &str) -> String {
    format!("SCHEMA {name};\n{declarations}\nEND_SCHEMA;\n")
}

const TOOL: &str = "ENTITY tool; name : STRING; END_ENTITY;";
const PAINT: &str = "ENTITY paint; END_ENTITY;";

/// `a.stp` holds a tool, under these schema names.
fn with_tool(names: &str) -> Project {
    let project = Project::new();
    project.write("a.stp", model_of(names, "#1=TOOL('saw');"));
    project
}

#[test]
fn the_header_picks_a_built_in_schema_without_a_flag() {
    let project = Project::new();
    for built_in in stepcheck_schemas::BuiltIn::all() {
        for suffix in ["", "_LF", "_LF { 1 0 10303 1433 2 1 3 }"] {
            let name = format!("'{}{suffix}'", built_in.name.to_uppercase());
            project.write("a.stp", model_of(&name, "#1=APPROVAL_STATUS('approved');"));
            assert_eq!(verdict(&project, "a.stp"), format!("valid {}", built_in.name));
        }
    }
}

#[test]
fn a_folder_is_searched_by_content_and_its_other_files_are_not_compiled() {
    let project = with_tool("'SHOP'");
    let long_remark = format!("(* {} *)", "x".repeat(100_000));
    project.write("lib/deep/saved as.txt", utf16(&(long_remark + &schema("Shop", TOOL))));
    project.write("lib/broken.exp", "SCHEMA broken; nonsense").write("lib/noise.bin", [0xff_u8, 0, 7]);
    assert_eq!(verdict(&project, "a.stp --schema-dir lib"), "valid Shop");
    assert_eq!(verdict(&project, "a.stp --schema lib"), "valid Shop");
    assert_eq!(verdict(&project, "a.stp"), "unchecked - schema-unavailable");
}

#[test]
fn the_option_overrides_the_header_unless_there_are_several_schemas() {
    let project = with_tool("'SHOP'");
    project.write("one/x.exp", schema("other", TOOL));
    project.write("two/x.exp", schema("other", PAINT) + &schema("shop", TOOL));
    project.write("neither/x.exp", schema("other", TOOL) + &schema("another", TOOL));
    for option in ["--schema one/x.exp", "--schema one", "--schema OTHER --schema-dir one"] {
        assert_eq!(verdict(&project, &format!("a.stp {option}")), "valid other");
    }
    for option in ["--schema two/x.exp", "--schema two", "--schema-dir two"] {
        assert_eq!(verdict(&project, &format!("a.stp {option}")), "valid shop");
    }
    for option in ["--schema neither/x.exp", "--schema neither"] {
        assert_holds(
            run(&project, &format!("a.stp {option}")).exits(2).stdout,
            "several schemas, but not SHOP",
        );
    }
}

#[test]
fn a_short_form_finds_its_modules_beside_it_or_built_in() {
    let project = Project::new();
    let extension = "USE FROM Schedule_arm; USE FROM tools;
        TYPE shop_item = SELECT BASED_ON approval_item WITH (tool); END_TYPE;";
    project.write("lib/shop.exp", schema("shop", extension)).write("lib/tools.exp", schema("tools", TOOL));
    let data =
        "#1=TOOL('saw');#2=APPROVAL_STATUS('ok');#3=APPROVAL(#2,'',$,$);#4=APPROVAL_ASSIGNMENT(#3,(#1),$);";
    project.write("a.stp", model_of("'ANYTHING'", data));
    assert_eq!(verdict(&project, "a.stp --schema lib/shop.exp"), "valid shop");
    assert_eq!(verdict(&project, "a.stp --schema lib"), "valid shop");
}

#[test]
fn of_two_builds_of_a_schema_the_better_fit_is_taken_and_named() {
    let project = with_tool("'AUTOMOTIVE_DESIGN'");
    project.write("lib/1.exp", schema("automotive_design", "ENTITY tool; END_ENTITY;"));
    project.write("lib/2.exp", schema("automotive_design", TOOL));
    for level in ["structure", "rules"] {
        let report = json(&project, &format!("a.stp --schema-dir lib --level {level}"));
        assert_eq!(
            (&report["status"], &report["level"], &report["suppressed"]),
            (&"valid".into(), &level.into(), &0.into())
        );
        assert_holds(&report["notes"][0], "2.exp fits best");
    }
}

#[test]
fn rules_decide_between_builds_whose_structure_fits() {
    let project = with_tool("'SHOP'");
    let strict = TOOL.replace("END_ENTITY", "WHERE name = 'drill'; END_ENTITY");
    project.write("lib/1.exp", schema("shop", &strict)).write("lib/2.exp", schema("Shop", TOOL));
    assert_eq!(verdict(&project, "a.stp --schema-dir lib --level structure"), "valid shop");
    assert_eq!(verdict(&project, "a.stp --schema-dir lib"), "valid Shop");
}

/// Most builds are ruled out by a part of their checks. That must never rule out the best.
#[test]
fn the_build_with_the_fewest_errors_is_taken_whatever_the_mix_of_faults() {
    // Its name, the tools that its WHERE rule and its global rule refuse, and the size that a gauge has.
    let builds = [("shop", "a", "x", "INTEGER"), ("Shop", "b", "y", "STRING"), ("SHOP", "a", "z", "STRING")];
    let records = [
        "TOOL('a')",
        "TOOL('b')",
        "TOOL('x')",
        "TOOL('y')",
        "TOOL('z')",
        "GAUGE(1)",
        "GAUGE('m')",
        "PAINT()",
    ];
    let project = Project::new();
    for (rank, (name, local, global, size)) in builds.into_iter().enumerate() {
        let paint = if rank == 0 { "" } else { PAINT };
        let declarations = format!(
            "ENTITY tool; name : STRING; WHERE wr1 : name <> '{local}'; END_ENTITY; {paint}
             ENTITY gauge; size : {size}; END_ENTITY; ENTITY nail; END_ENTITY;
             RULE no_{global} FOR (tool); WHERE wr1 : SIZEOF(QUERY(t <* tool | t.name = '{global}')) = 0; END_RULE;"
        );
        project.write(&format!("lib/{rank}.exp"), schema(name, &declarations));
    }
    // Among these the others are rare, and the file is large enough to be screened.
    let nails: String = (100..500).map(|name| format!("#{name}=NAIL();{:160}", "")).collect();
    let mut expected = Vec::new();
    for (mix, variant) in (0..1 << records.len()).zip((0..3).cycle()) {
        let own: Vec<_> = records.iter().zip(0..).filter(|(_, bit)| mix >> bit & 1 == 1).collect();
        let count = |record: &str| own.iter().filter(|(it, _)| **it == record).count();
        let is_approximate = variant == 2;
        let errors = |&rank: &usize| {
            let (_, local, global, size) = builds[rank];
            let unknown = if rank == 0 { count("PAINT()") } else { 0 };
            let mistyped = count(if size == "STRING" { "GAUGE(1)" } else { "GAUGE('m')" });
            let broken = count(&format!("TOOL('{local}')")) + count(&format!("TOOL('{global}')"));
            if is_approximate { (unknown, mistyped, broken) } else { (0, unknown + mistyped, broken) }
        };
        expected.push(builds[(0..builds.len()).min_by_key(errors).unwrap()].0);
        let data: String = own.iter().map(|(record, bit)| format!("#{}={record};", bit + 1)).collect();
        let names = if is_approximate { "'COLOURS','SHOP'" } else { "'SHOP'" };
        let more = if variant == 0 { "#100=NAIL();" } else { &nails };
        project.write(&format!("files/{mix:03}.stp"), model_of(names, &(data + more)));
    }
    let reports = run(&project, "files --schema-dir lib --format json").reports();
    let chosen: Vec<_> = reports.iter().map(|report| report["schema"].as_str().unwrap()).collect();
    assert_eq!(chosen, expected);
}

#[test]
fn a_draft_or_a_second_name_gives_one_warning_and_no_errors() {
    let project = Project::new();
    project.write("lib/x.exp", schema("automotive_design", TOOL));
    let data = "#1=TOOL('saw');#2=PAINT();#3=PAINT();";
    for names in [
        "'AUTOMOTIVE_DESIGN_CC2'",
        "'AUTOMOTIVE_DESIGN { 1 2 10303 214 0 1 }'",
        "'COLOURS','AUTOMOTIVE_DESIGN'",
    ] {
        project.write("a.stp", model_of(names, data));
        let report = json(&project, "a.stp --schema-dir lib");
        assert_eq!(report["counts"], serde_json::json!({"schema-approximate": 1}), "{names}");
        assert_holds(&report["findings"][0]["message"], "PAINT (2)");
    }
    project.write("a.stp", model_of("'AUTOMOTIVE_DESIGN_CC2'", data));
    project.write("lib/y.exp", schema("automotive_design_cc2", TOOL));
    assert_eq!(verdict(&project, "a.stp --schema-dir lib"), "invalid automotive_design_cc2 unknown-entity");
}

#[test]
fn each_section_has_its_own_schema() {
    let project = Project::new();
    let sections = "DATA('a',('SHOP'));\n#1=TOOL('saw');\nENDSEC;\nDATA('b',('COLOURS'));\n#2=PAINT();";
    project.write("a.stp", model_of("'SHOP','COLOURS'", "").replace("DATA;", sections).replace("2;1", "3;1"));
    project.write("lib/shop.exp", schema("shop", TOOL));
    assert_eq!(verdict(&project, "a.stp --schema-dir lib"), "unchecked shop schema-unavailable");
    project.write("lib/colours.exp", schema("colours", PAINT));
    assert_eq!(verdict(&project, "a.stp --schema-dir lib"), "valid shop, colours");
}

#[test]
fn an_unknown_entity_says_which_schema_has_it() {
    let project = Project::new();
    project.write("a.stp", model_of("'SHOP'", "#1=PAINT();#2=GLUE();#3=WORK_ORDER();"));
    project.write("lib/shop.exp", schema("shop", TOOL));
    project.write("lib/colours.exp", schema("colours", &format!("{PAINT} (*\nENTITY glue; *)")));
    let findings = &json(&project, "a.stp --schema-dir lib")["findings"];
    assert_holds(&findings[0]["notes"], "colours.exp");
    assert_eq!(findings[1]["notes"], serde_json::json!([]));
    assert_holds(&findings[2]["notes"], "Project_management_arm");
}

#[test]
fn a_select_mismatch_names_the_module_that_would_allow_it() {
    let project = Project::new();
    let data = "#1=PROJECT('1','p',$,(),$,$,$,$);#2=APPROVAL_STATUS('ok');#3=APPROVAL(#2,'',$,$);
        #4=APPROVAL_ASSIGNMENT(#3,(#1),$);";
    project.write("a.stp", model_of("'SCHEDULE_ARM'", data));
    let finding = &json(&project, "a.stp")["findings"][0];
    assert_holds(&finding["notes"], "module prjm adds Project in prjm_approval_item");
    assert_eq!(finding["help"], "name PROJECT_MANAGEMENT_ARM in FILE_SCHEMA");
    assert_eq!(
        verdict(&project, "a.stp --schema project_breakdown_arm"),
        "valid Project_breakdown_arm draft-item"
    );
    assert_eq!(verdict(&project, "a.stp --schema project_management_arm"), "valid Project_management_arm");
}

#[test]
fn a_batch_gets_the_install_command_once() {
    let project = with_tool("'AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'");
    project.write("b.stp", model_of("'AUTOMOTIVE_DESIGN_CC2'", ""));
    let run = run(&project, "a.stp b.stp").exits(2);
    assert_eq!((run.stdout + &run.stderr).matches("`stepcheck schema install ap214`").count(), 1);
}

#[test]
fn a_schema_that_cannot_be_used_says_why() {
    let project = with_tool("'SHOP'");
    project.write("lib/shop.exp", schema("shop", "ENTITY tool; name : strng; END_ENTITY;"));
    run(&project, "a.stp --schema lib/shop.exp").fails_with("shop.exp:2:21: `strng`");
    assert_holds(run(&project, "a.stp --schema-dir lib").exits(2).stdout, "shop.exp:2:21: `strng`");
    run(&project, "a.stp --schema gone.exp").fails_with("cannot read gone.exp");
    run(&project, "a.stp --schema-dir gone").fails_with("cannot read the schema folder gone");
    run(&project, "a.stp --schema ap214e3").fails_with("stepcheck schema install ap214e3");
    run(&project, "a.stp --schema Shedule_arm").fails_with("did you mean Schedule_arm?");
    project
        .write("deep.exp", schema("shop", &format!("TYPE t = {} REAL; END_TYPE;", "LIST OF ".repeat(500))));
    assert_eq!(verdict(&project, "a.stp --schema deep.exp"), "unchecked - limit-exceeded");
}
