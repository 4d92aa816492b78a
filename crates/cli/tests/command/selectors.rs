//! The warning on a selector that names nothing.

use crate::support::*;

fn project() -> Project {
    let project = Project::new();
    project.write(
        "shop.exp",
        "SCHEMA cases; TYPE span = REAL; WHERE positive : SELF > 0.0; END_TYPE;
         ENTITY note; text : STRING; INVERSE users : SET OF marker FOR it; UNIQUE ur1 : text; WHERE wr1 : TRUE; END_ENTITY;
         ENTITY marker; it : note; END_ENTITY;
         RULE few_notes FOR (note); WHERE wr1 : TRUE; END_RULE; END_SCHEMA;",
    );
    project.write("a.stp", good());
    project
}

fn warnings(project: &Project, arguments: &str) -> String {
    let stderr = project.run(&format!("--schema shop.exp {arguments}")).exits(0).stderr;
    stderr.replace(" names nothing in the schemas of this run", "")
}

#[test]
fn a_misspelt_name_gets_the_nearest() {
    let project = project();
    for (selector, advice) in [
        ("entity:markre", "; did you mean `entity:marker`?"),
        ("width:nots", "; did you mean `width:note`?"),
        ("few_note.*", "; did you mean `few_notes.*`?"),
        ("span.positiv", "; did you mean `span.positive`?"),
        ("note.other", "; note has ur1, wr1 and users"),
        ("marker.*", "; marker declares no rule, and `entity:marker` picks the findings on its instances"),
        ("zzzzzz.wr1", ""),
    ] {
        assert_eq!(
            warnings(&project, &format!("a.stp --deny {selector}")),
            format!("warning: `{selector}`{advice}\n")
        );
    }
}

#[test]
fn what_is_known_or_cannot_be_known_gets_none() {
    let project = project();
    let known = "width,NOTE.WR1,note.ur1,note.users,span.*,few_notes.wr1:marker,unknown-entity:gadget";
    assert_eq!(warnings(&project, &format!("a.stp --allow {known}")), "");
    assert_eq!(warnings(&project, "a.stp --level syntax --allow entity:markre"), "");
    project.write("b.stp", model("#1=GADGET();"));
    assert_eq!(warnings(&project, "b.stp --allow entity:gadget"), "", "it has matched a finding");
}

#[test]
fn a_configuration_is_named_once_and_an_override_counts_only_where_it_applies() {
    let project = project();
    project.write("d/b.stp", good());
    project.write(
        "stepcheck.toml",
        "allow = ['nots.wr1']\n[[overrides]]\npaths = ['*.ifc']\nallow = ['IfcWall.*']",
    );
    assert_eq!(warnings(&project, "."), "warning: stepcheck.toml: `nots.wr1`; did you mean `note.wr1`?\n");
}
