//! `--rules`: a team's own rules, over whichever schema a file gets.

use crate::support::*;

fn plan(data: &str) -> String {
    model(data).replace("CASES", "PROJECT_MANAGEMENT_ARM_LF")
}

const BRIDGE: &str = "#1=PROJECT('P-1','Bridge',$,(),$,$,$,$);";
const APPROVAL: &str = "#2=APPROVAL_STATUS('');#3=APPROVAL(#2,'',$,$);#4=APPROVAL_ASSIGNMENT(#3,(#1),$);";

fn with_rules(rules: &str, data: &str) -> Run {
    Project::new().write("team.exp", rules).write("a.stp", plan(data)).json("a.stp --rules team.exp")
}

/// The rule of each finding.
fn broken(run: &Run) -> Vec<String> {
    let findings =
        run.reports().into_iter().flat_map(|report| report["findings"].as_array().unwrap().clone());
    findings.map(|finding| finding["rule"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn the_example_passes_the_plans_and_faults_what_it_says() {
    let project = Project::new();
    for name in ["../examples/team-rules.exp", "plan-arm.stp", "plan-mim.stp"] {
        project.write(name.rsplit('/').next().unwrap(), std::fs::read(testdata(name)).unwrap());
    }
    let run = project.write("other.stp", good()).run(". --rules team-rules.exp --quiet").exits(0);
    assert_eq!(run.stdout + &run.stderr, "");

    let data = "#1=CALENDAR_DATE(2026,7,22);\n#2=PROJECT('P-2026-1','Bridge',$,(),$,#1,$,$);\n\
        #3=PROJECT('7','Bridge',$,(),$,$,$,$);#4=PROJECT_RELATIONSHIP('decomposition',$,#2,#3);";
    project.write("a.stp", plan(data));
    insta::assert_snapshot!(project.run("a.stp --rules team-rules.exp --quiet").exits(1).stdout);
    let mim = model("#1=ORGANIZATION('O','Acme',$);#2=ORGANIZATIONAL_PROJECT('Bridge',$,(#1));");
    project.write("b.stp", mim.replace("CASES", "SCHEDULE_MIM"));
    assert_eq!(broken(&project.json("b.stp --rules team-rules.exp")), ["organizational_project.has_an_id"]);
}

#[test]
fn a_role_or_a_type_may_start_with_any_schema_or_none() {
    let names = ["'", "'*.", "'PROJECT_MANAGEMENT_ARM_LF.", "'OTHER.' + '", "'project_management_arm."];
    for start in names {
        let rules = format!(
            "ENTITY project; WHERE approved : SIZEOF(USEDIN(SELF, {start}APPROVAL_ASSIGNMENT.ITEMS')) = 1; END_ENTITY;
             ENTITY approval_assignment; WHERE
               one : {start}PROJECT' IN TYPEOF(items[1]);
               other : SIZEOF(TYPEOF(items[1]) * [{start}Project', {start}NO_SUCH_THING']) = 1;
             END_ENTITY;"
        );
        assert_eq!(broken(&with_rules(&rules, BRIDGE).exits(1)), ["Project.approved"], "{start}");
        with_rules(&rules, &format!("{BRIDGE}{APPROVAL}")).exits(0);
    }
    let through_function = "FUNCTION uses (it : GENERIC; role : STRING) : INTEGER; RETURN (SIZEOF(USEDIN(it, role))); END_FUNCTION;
        ENTITY Project; WHERE uses(SELF, 'ANY.APPROVAL_ASSIGNMENT.ITEMS') = 1; END_ENTITY;";
    with_rules(through_function, BRIDGE).exits(1);
    with_rules(through_function, &format!("{BRIDGE}{APPROVAL}")).exits(0);
}

#[test]
fn a_tagged_remark_is_the_message() {
    for remark in [
        "(*\"named\" Name\n  it. *)",
        "--\"named.wr1\" Name it.\n",
        "(*\"Team.NAMED.WR1\" Name it.*)",
        "(*\"team.named\" Name it.*)",
    ] {
        let rules = format!(
            "SCHEMA team; USE FROM Project_management_arm;
             RULE other FOR (Project); WHERE (*\"wr1\" Not this. *) wr1 : TRUE; END_RULE;
             RULE named FOR (Project); WHERE wr1 : SIZEOF(QUERY(p <* Project | NOT EXISTS(p.description))) = 0; END_RULE;
             {remark} END_SCHEMA;"
        );
        assert_eq!(with_rules(&rules, BRIDGE).exits(1).message(0), "Name it.", "{remark}");
    }
}

#[test]
fn own_names_hide_nothing_of_the_schema() {
    let schema = "SCHEMA cases; TYPE size = REAL; END_TYPE;
        ENTITY rod; length : size; WHERE wr1 : fits(length); END_ENTITY;
        FUNCTION fits (x : REAL) : BOOLEAN; RETURN (x > 0.0); END_FUNCTION;
        FUNCTION twice (x : REAL) : REAL; RETURN (2.0 * x); END_FUNCTION; END_SCHEMA;";
    let rules = "CONSTANT longest : REAL := 10.0; END_CONSTANT;
        FUNCTION fits (x : REAL) : BOOLEAN; RETURN (twice(x) < longest); END_FUNCTION;
        ENTITY rod; WHERE wr1 : fits(SELF.length); END_ENTITY;
        TYPE size = REAL; WHERE restrict_size : SELF <> 3.0; END_TYPE;
        RULE rod_requires_a_twin FOR (rod); WHERE wr1 : SIZEOF(rod) = 2; END_RULE;";
    let project = Project::new();
    project
        .write("shop.exp", schema)
        .write("team.exp", rules)
        .write("a.stp", model("#1=ROD(-1.);#2=ROD(6.);#3=ROD(3.);"));
    let run =
        project.json("a.stp --schema shop.exp --rules team.exp --allow rod.wr1 --profile usable").exits(1);
    assert_eq!(broken(&run), ["rod.wr1_own", "size.restrict_size", "rod_requires_a_twin.wr1"]);
    assert_eq!(run.reports()[0]["errors"], 3);
    assert_eq!(broken(&project.json("a.stp --schema shop.exp --rules team.exp"))[0], "rod.wr1");
    project.run("a.stp --schema shop.exp --rules team.exp --level structure").exits(0);
}

#[test]
fn a_rule_about_what_the_schema_lacks_does_not_apply() {
    for rule in [
        "RULE r FOR (Project, Projet); WHERE FALSE; END_RULE;",
        "ENTITY Projet; WHERE SELF.nothing; END_ENTITY;",
        "ENTITY Project; WHERE SIZEOF(USEDIN(SELF, 'Projet.items')) > 0; END_ENTITY;",
        "ENTITY Project; WHERE f(SELF); END_ENTITY; FUNCTION f (x : GENERIC) : BOOLEAN; RETURN (g(x) AND h); END_FUNCTION;
         FUNCTION g (x : Projet) : BOOLEAN; RETURN (FALSE); END_FUNCTION;",
    ] {
        let stderr = with_rules(rule, BRIDGE).exits(0).stderr;
        let ending = "Project_management_arm has no `Projet`; did you mean `Project`?";
        assert!(stderr.contains("applies to no file of this run: team.exp:") && stderr.contains(ending), "{stderr}");
    }
}

#[test]
fn errors_have_positions() {
    let mut all = String::new();
    for rules in [
        "RULE r FOR (Project);\nWHERE\n  wr1 : SIZEOF(Project) > ;\nEND_RULE;",
        "RULE r FOR (Project); WHERE TRUE;",
        "RULE r FOR (Project); END_RULE;",
        "every project has an approval",
        "(* nothing *)",
        "ENTITY Project; name : STRING; WHERE name <> ''; END_ENTITY;",
        "ENTITY Big SUBTYPE OF (Project); WHERE TRUE; END_ENTITY;",
        "TYPE colour = ENUMERATION OF (red); END_TYPE;",
        "RULE r FOR (Project); WHERE TRUE; END_RULE;\nRULE R FOR (Project); WHERE TRUE; END_RULE;",
        "ENTITY Project;\nWHERE\n  named : nmae <> '';\nEND_ENTITY;",
        "ENTITY Project; UNIQUE title; END_ENTITY;",
        "RULE r FOR (Project); WHERE SIZEOF(QUERY(p <* Project | p.status = '')) = 0; END_RULE;",
        "RULE r FOR (Project); WHERE SIZEOF(QUERY(p <* Project | q.name = '')) = 0; END_RULE;",
        "RULE r FOR (Project); WHERE SIZOF(Project) = 0; END_RULE;",
        "ENTITY Project; WHERE SIZEOF(USEDIN(SELF, 'Approval_assignment.item')) > 0; END_ENTITY;",
        "ENTITY Project; WHERE SIZEOF(USEDIN(SELF, 'Approval_assignment')) > 0; END_ENTITY;",
    ] {
        let run = with_rules(rules, BRIDGE).exits(2);
        all += &if run.stdout.is_empty() { run.stderr } else { run.message(0) + "\n" };
    }
    insta::assert_snapshot!(all);
}

#[test]
fn a_configuration_names_rules_from_its_own_folder() {
    let project = Project::new();
    let rule = |label: &str| format!("ENTITY Project; WHERE {label} : FALSE; END_ENTITY;");
    project.write("plans/all.exp", rule("everywhere")).write("plans/lib/new.exp", utf16(&rule("lately")));
    project
        .write("more.exp", rule("today"))
        .write("plans/a.stp", plan(BRIDGE))
        .write("plans/new/b.stp", plan(BRIDGE));
    project.write(
        "plans/stepcheck.toml",
        "rules = 'all.exp'\n[[overrides]]\npaths = ['new']\nrules = ['lib/new.exp', 'all.exp']",
    );
    assert_eq!(broken(&project.json("plans/a.stp")), ["Project.everywhere"]);
    let all = broken(&project.json("plans/new --rules more.exp --rules plans/all.exp"));
    assert_eq!(all, ["Project.today", "Project.everywhere", "Project.lately"]);
    project.run("plans --no-config").exits(0);
    project.write("plans/all.exp", "RULE").run("plans").fails_with("all.exp:1:5: expected a name");
    project.run("plans --no-config --rules absent.exp").fails_with("absent.exp");
}

#[test]
fn hostile_rules_are_refused_or_bounded() {
    let entity = |rules: String| format!("ENTITY Project; WHERE {rules} END_ENTITY;");
    with_rules(&" ".repeat(300_000), BRIDGE).fails_with("at most 256 KiB");
    with_rules(&entity("TRUE;".repeat(501)), BRIDGE).fails_with("at most 500 rules");
    with_rules(&entity("(".repeat(100_000)), BRIDGE).fails_with("levels deep");
    with_rules(&entity("'a' + ".repeat(10_000)), BRIDGE).fails_with("team.exp:1:");
    with_rules(&format!("ENTITY {}; WHERE TRUE; END_ENTITY;", "a".repeat(100_000)), BRIDGE)
        .fails_with("200 letters");
    with_rules(&entity("same : TRUE;".repeat(500)), BRIDGE).exits(0);
    Project::new().write("a.stp", good()).run("a.stp --rules .").fails_with("no plain file");

    for body in ["RETURN (f(x + 1));", "REPEAT WHILE TRUE; s := s + s; END_REPEAT;"] {
        let function = format!(
            "FUNCTION f (x : INTEGER) : BOOLEAN; LOCAL s : STRING := 'a'; END_LOCAL; {body} END_FUNCTION;"
        );
        let run = with_rules(&(entity("f(0);".to_owned()) + &function), BRIDGE);
        assert_eq!(run.verdicts(), ["a.stp valid rule-not-evaluated"], "{body}");
    }
}
