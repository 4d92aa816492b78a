//! That a broken rule is explained in the file's terms, and never by itself.

use stepcheck_check::{Impact, Level};

use crate::{checker, listing, report};

#[test]
fn no_cause_repeats_the_rule_or_speaks_of_variables_first() {
    let checker = checker(
        "ENTITY pair; a, b : INTEGER; END_ENTITY;
        ENTITY unit; power : INTEGER; WHERE w: powers(power) = pair(0, 1); END_ENTITY;
        FUNCTION powers(n : INTEGER) : pair; RETURN (pair(n, n)); END_FUNCTION;
        ENTITY shape; kind : STRING; items : LIST OF INTEGER; WHERE w: (fits(kind, items)); END_ENTITY;
        FUNCTION fits(k : STRING; all : LIST OF INTEGER) : LOGICAL;
          LOCAL count : INTEGER := 0; END_LOCAL;
          IF k = 'large' THEN count := SIZEOF(QUERY(i <* all | i > 9)); END_IF;
          RETURN (count = SIZEOF(all));
        END_FUNCTION;
        ENTITY site; INVERSE parents : SET OF link FOR child; WHERE w: SIZEOF(parents) = 1; END_ENTITY;
        ENTITY link; child : site; END_ENTITY;
        RULE no_shapes FOR (shape);
          LOCAL pass : BOOLEAN := TRUE; END_LOCAL;
          IF SIZEOF(shape) > 0 THEN pass := FALSE; END_IF;
        WHERE w: pass; END_RULE;
        RULE a_square FOR (unit); WHERE w: SIZEOF(QUERY(u <* unit | u.power = 2)) > 0; END_RULE;",
    );
    let data = "#1=UNIT(3);\n#2=UNIT(4);\n#3=SHAPE('large',(1,20));\n#4=SITE();";
    insta::assert_snapshot!(listing(&report(&checker, data, Level::Rules)));
}

const ASSEMBLY: &str = "
    ENTITY thing; END_ENTITY;
    ENTITY product_definition SUBTYPE OF (thing); END_ENTITY;
    ENTITY product_definition_relationship SUBTYPE OF (thing);
      relating_product_definition, related_product_definition : product_definition; END_ENTITY;
    ENTITY property_definition; definition : thing; END_ENTITY;
    ENTITY representation; END_ENTITY;
    ENTITY property_definition_representation; definition : property_definition; used_representation : representation; END_ENTITY;
    ENTITY representation_relationship; rep_1, rep_2 : representation; END_ENTITY;
    ENTITY context_dependent_shape_representation;
      representation_relation : representation_relationship; represented_product_relation : property_definition; END_ENTITY;
    RULE coordinated_assembly_and_shape FOR (product_definition_relationship);
    WHERE wr1: SIZEOF(QUERY(usage <* product_definition_relationship | NOT is_placed(usage))) = 0; END_RULE;
    FUNCTION is_placed(usage : product_definition_relationship) : BOOLEAN; RETURN (FALSE); END_FUNCTION;";

#[test]
fn swapped_parent_and_child_are_harmless_and_other_faults_of_a_placement_are_not() {
    // #11 is the shape of the assembly, #12 that of its part, and #13 nobody's.
    let parts = "#1=PRODUCT_DEFINITION(); #2=PRODUCT_DEFINITION(); #3=PRODUCT_DEFINITION_RELATIONSHIP(#1,#2);
        #4=PROPERTY_DEFINITION(#1); #5=PROPERTY_DEFINITION(#2); #6=PROPERTY_DEFINITION(#3);
        #7=PROPERTY_DEFINITION_REPRESENTATION(#4,#11); #8=PROPERTY_DEFINITION_REPRESENTATION(#5,#12);
        #11=REPRESENTATION(); #12=REPRESENTATION(); #13=REPRESENTATION();";
    let checker = checker(ASSEMBLY);
    let finding = |placing: &str| {
        let mut findings = report(&checker, &format!("{parts}{placing}"), Level::Rules).findings;
        findings.retain(|finding| finding.rule.is_some());
        assert_eq!(findings.len(), 1, "{findings:?}");
        (findings[0].impact, findings[0].message.starts_with("parent and child are swapped in #20"))
    };
    let placed = |ends| {
        finding(&format!(
            "#20=REPRESENTATION_RELATIONSHIP({ends}); #21=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#20,#6);"
        ))
    };
    assert_eq!(placed("#11,#12"), (Impact::Harmless, true));
    for ends in ["#12,#11", "#11,#13", "#13,#12", "#11,#11"] {
        assert_eq!(placed(ends), (Impact::Harmful, false), "{ends}");
    }
    assert_eq!(finding(""), (Impact::Harmful, false));
}
