//! What ties shapes to products, units and cycles; and what a report says of a file's contents.

use super::{edit, found, report, reported, said, wedge, with};

const WEDGE_HAS_SHAPE: &str = "#9=SHAPE_DEFINITION_REPRESENTATION(#8,#20);";
const FRAME_HAS_SHAPE: &str = "#204=SHAPE_DEFINITION_REPRESENTATION(#203,#205);";

/// The wedge as the part of an assembly, whose shape is #205.
fn assembly() -> String {
    let instances = format!(
        "#200=PRODUCT('frame',' ','',());#201=PRODUCT_DEFINITION_FORMATION('','',#200);#202=PRODUCT_DEFINITION('','',#201,$);
         #203=PRODUCT_DEFINITION_SHAPE('','',#202);{FRAME_HAS_SHAPE}#205=SHAPE_REPRESENTATION('',(#126),#15);
         #206=NEXT_ASSEMBLY_USAGE_OCCURRENCE(#202,#7);#207=PRODUCT_DEFINITION_SHAPE('','',#206);
         #208=REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION('','',#20,#205);
         #209=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#208,#207);"
    );
    with(&wedge(), &instances)
}

#[test]
fn relationships_and_mapped_items_lead_to_a_shape() {
    let linked = |items: &str, link: &str| {
        let text = edit(&wedge(), "(#8,#20)", "(#8,#200)");
        found(&with(&text, &format!("#200=SHAPE_REPRESENTATION('',({items}),#15);{link}")))
    };
    let map = "#201=MAPPED_ITEM('',#202);#202=REPRESENTATION_MAP(#20);";
    assert_eq!(linked("", "#201=SHAPE_REPRESENTATION_RELATIONSHIP('','',#20,#200);"), "");
    assert_eq!(linked("", "#201=SHAPE_REPRESENTATION_RELATIONSHIP('','',#200,#20);"), "");
    assert_eq!(linked("#201", map), "");
    assert_eq!(linked("#21", ""), "");
    assert_eq!(linked("", map), "shape-without-product@20");
    assert_eq!(linked("#201", "#201=STYLED_ITEM('',#21);"), "shape-without-product@20");
    assert_eq!(
        linked("", "#201=SHAPE_REPRESENTATION_RELATIONSHIP('','',#200,#999);"),
        "dangling-reference@201"
    );
    assert_eq!(linked("", "#201=UNHEARD_OF(#200,#20);"), "unknown-entity@201");
}

#[test]
fn neither_a_faulty_style_nor_a_feature_hides_that_a_shape_is_lost() {
    let lost = edit(&wedge(), WEDGE_HAS_SHAPE, "");
    assert_eq!(
        found(&with(&lost, "#200=STYLED_ITEM('',#20);")),
        "shape-without-product@20 type-mismatch@200"
    );
    assert_eq!(
        found(&with(&lost, "#200=INVISIBILITY((#21));")),
        "shape-without-product@20 unknown-entity@200"
    );
    let feature = "#200=SHAPE_ASPECT(#8);#201=PROPERTY_DEFINITION('','',#200);
        #202=SHAPE_DEFINITION_REPRESENTATION(#201,#203);#203=SHAPE_REPRESENTATION('',(#21),#15);";
    assert_eq!(found(&with(&lost, feature)), "shape-without-product@20");
    assert_eq!(found(&with(&edit(&wedge(), "(#21),", "(),"), feature)), "");
}

#[test]
fn a_link_in_another_file_may_lead_to_a_shape() {
    let text =
        with(&edit(&wedge(), WEDGE_HAS_SHAPE, ""), "#200=SHAPE_REPRESENTATION_RELATIONSHIP('','',#20,#999);");
    let text = edit(&edit(&text, "DATA;", "REFERENCE;#999=<a.stp#shape>;ENDSEC;DATA;"), "'2;1'", "'4;2'");
    assert!(!found(&text).contains("shape-without-product"));
}

#[test]
fn one_lost_shape_is_one_finding() {
    let more = "#200=SHAPE_REPRESENTATION('',(#201),#15);#201=MANIFOLD_SOLID_BREP('',#22);";
    let lost = with(&edit(&wedge(), WEDGE_HAS_SHAPE, ""), more);
    assert_eq!(found(&lost), "shape-without-product@20 shape-without-product@200");
    assert_eq!(found(&assembly()), "");
    let texts = [
        with(&lost, "#202=SHAPE_REPRESENTATION_RELATIONSHIP('','',#20,#200);"),
        edit(&wedge(), "(#21),", "(),"),
        edit(&assembly(), WEDGE_HAS_SHAPE, ""),
        edit(&assembly(), FRAME_HAS_SHAPE, ""),
    ];
    insta::assert_snapshot!(texts.map(|text| said(&text)).concat());
}

#[test]
fn curves_are_a_lost_shape_only_where_there_is_no_other() {
    let curves = "#200=SHAPE_REPRESENTATION('',(#201),#15);#201=GEOMETRIC_SET('',(#202));#202=CURVE('');";
    assert_eq!(found(&with(&wedge(), curves)), "");
    assert_eq!(found(&with(&reported("no-geometry.stp"), curves)), "shape-without-product@200");
}

#[test]
fn a_file_without_geometry_may_have_its_parts_elsewhere() {
    assert_eq!(found(&with(&reported("no-geometry.stp"), "#30=DOCUMENT_FILE('part.stp');")), "");
    assert_eq!(found(&with(&reported("no-geometry.stp"), "#30=UNHEARD_OF();")), "unknown-entity@30");
}

/// A sound IFC file: wall #8 with shape #9.
fn wall() -> String {
    edit(&reported("index-past-end.ifc"), "(1,2,9)", "(1,2,3)")
}

#[test]
fn an_ifc_shape_is_lost_only_if_an_element_lacks_one() {
    let old = "#20=IFCPRODUCTDEFINITIONSHAPE($,$,(#21));#21=IFCSHAPEREPRESENTATION(#6,'','',(#4));";
    assert_eq!(found(&with(&wall(), old)), "");
    assert_eq!(found(&edit(&wall(), "#7,#9", "#7,$")), "shape-without-product@9");
}

#[test]
fn a_shape_needs_a_length_unit() {
    let bare = edit(&wedge(), "(#11,#12,#13)", "(#12,#13)");
    assert_eq!(found(&edit(&wedge(), "(#11,#12,#13)", "(#999,#12,#13)")), "dangling-reference@15");
    assert_eq!(found(&edit(&bare, WEDGE_HAS_SHAPE, "")), "shape-without-product@20");
    assert_eq!(found(&edit(&wall(), "(#6),#3", "(#6),$")), "no-length-unit@1");
    assert_eq!(found(&edit(&wall(), ".LENGTHUNIT.", "$")), "missing-value@2");
    let areas = edit(&wall(), ".LENGTHUNIT.,$,.METRE.", ".AREAUNIT.,$,.SQUARE_METRE.");
    insta::assert_snapshot!([bare, areas].map(|text| said(&text)).concat());
}

#[test]
fn a_cycle_is_shown_as_its_chain_unless_a_rule_reports_it() {
    assert_eq!(found(&with(&wall(), "#20=IFCRELAGGREGATES(#8,(#8));")), "where-rule@20");
    let groups: String = (20..40)
        .map(|at| format!("#{at}=IFCGROUP();#1{at}=IFCRELASSIGNSTOGROUP(#{at},(#{}));", 20 + (at + 1) % 20))
        .collect();
    let texts = [
        with(&wall(), &groups),
        with(&wall(), "#20=IFCRELAGGREGATES(#1,(#8));#21=IFCRELNESTS(#8,(#1));"),
        edit(&wall(), "IFCLOCALPLACEMENT($", "IFCLOCALPLACEMENT(#7"),
        with(
            &edit(&wall(), "(#11));", "(#11,#20));"),
            "#20=IFCMAPPEDITEM(#21);#21=IFCREPRESENTATIONMAP(#10);",
        ),
        with(&assembly(), "#210=NEXT_ASSEMBLY_USAGE_OCCURRENCE(#7,#202);"),
    ];
    insta::assert_snapshot!(texts.map(|text| said(&text)).concat());
}

#[test]
fn the_contents_are_counted_and_units_named_by_their_size() {
    let contents = |text: &str| {
        report(text).contents.map(|it| (it.length_units.join(" "), it.products, it.solids)).unwrap()
    };
    assert_eq!(contents(&assembly()), ("millimetre".to_owned(), 2, 1));
    assert_eq!(contents(&wall()), ("metre".to_owned(), 1, 1));
    assert_eq!(contents(&edit(&wall(), "#12,$,$", "#12,$,.F.")).2, 0);
    assert_eq!(contents(&edit(&wedge(), ".MILLI.", ".NANO.")).0, "nanometre");
    let converted = |factor: &str, base: u32| {
        let unit = format!(
            "#220=GLOBAL_UNIT_ASSIGNED_CONTEXT('','',(#221));#221=(CONVERSION_BASED_UNIT('ZOLL',#222)LENGTH_UNIT()NAMED_UNIT($));
             #222=MEASURE_WITH_UNIT(LENGTH_MEASURE({factor}),#{base});"
        );
        contents(&with(&edit(&assembly(), "(#126),#15", "(#126),#220"), &unit)).0
    };
    assert_eq!(converted("25.4", 11), "millimetre inch");
    assert_eq!(converted("1.", 11), "millimetre");
    assert_eq!(converted("26.15", 11), "millimetre zoll");
    assert_eq!(converted("25.4", 221), "millimetre zoll");
}

#[test]
fn a_finding_names_its_nearest_product() {
    let product = |from: &str, to: &str| {
        let findings = report(&edit(&assembly(), from, to)).findings;
        assert_eq!(findings.len(), 1, "{to}");
        findings[0].product.clone()
    };
    assert_eq!(product("#164=DIRECTION(''", "#164=DIRECTION($").as_deref(), Some("wedge"));
    assert_eq!(
        product("#205=SHAPE_REPRESENTATION(''", "#205=SHAPE_REPRESENTATION($").as_deref(),
        Some("frame")
    );
    assert_eq!(product("TRANSFORMATION(''", "TRANSFORMATION($").as_deref(), Some("frame"));
    assert_eq!(product("REPRESENTATION_CONTEXT('','')", "REPRESENTATION_CONTEXT($,'')"), None);
    assert_eq!(product("APPLICATION_CONTEXT('mechanical design')", "APPLICATION_CONTEXT($)"), None);
}
