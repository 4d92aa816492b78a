//! A CAD file whose export lost every shape still conforms.

use stepcheck_model::Instance;

use super::{Check, Input, Problem};
use crate::wording::Wording;
use crate::{Explanation, Severity};

pub(crate) const CHECK: Check = Check {
    name: "no-geometry",
    severity: Severity::Warning,
    explanation: Explanation {
        summary: "A CAD file has no geometry, and names no other file that might.",
        details: "The file gives its parts a shape, but that holds no solid, surface, curve or mesh: at most \
            placements. Exporters write such a file when the bodies are hidden or not selected, or cannot be \
            converted. If only the product structure was meant, nothing is wrong. Product and project data \
            that speak of no shape do not get this finding, nor does IFC.",
        schema: "ENTITY representation_item; END_ENTITY;\n\
            ENTITY solid_model SUBTYPE OF (representation_item); END_ENTITY;\n\
            ENTITY representation; items : SET OF representation_item; END_ENTITY;\n\
            ENTITY shape_representation SUBTYPE OF (representation); END_ENTITY;\n\
            ENTITY product; name : STRING; END_ENTITY;\n\
            ENTITY shape_definition_representation; definition : product; used_representation : representation; END_ENTITY;\n\
            ENTITY placement SUBTYPE OF (representation_item); END_ENTITY;",
        wrong: "#1=PRODUCT('wedge');\n\
            #2=PLACEMENT();\n\
            #3=SHAPE_REPRESENTATION((#2));\n\
            #4=SHAPE_DEFINITION_REPRESENTATION(#1,#3);",
        right: "#1=PRODUCT('wedge');\n\
            #2=SOLID_MODEL();\n\
            #3=SHAPE_REPRESENTATION((#2));\n\
            #4=SHAPE_DEFINITION_REPRESENTATION(#1,#3);",
    },
    run,
};

/// Whatever might be, or stand for, a shape.
const GEOMETRY: &[&str] = &[
    "solid_model",
    "surface",
    "curve",
    "geometric_set",
    "tessellated_item",
    "topological_representation_item",
    "boolean_result",
    "block",
    "sphere",
    "right_circular_cylinder",
    "right_circular_cone",
    "right_angular_wedge",
    "torus",
    "externally_defined_representation_item",
    "externally_defined_representation",
    "node_representation",
    "point_cloud_dataset",
    "scan_data_shape_representation",
];

/// Whatever might name a part in another file.
const ELSEWHERE: &[&str] =
    &["document_file", "product_definition_with_associated_documents", "external_source"];

fn run(input: Input<'_>) -> Option<Vec<Problem<'_>>> {
    let (names, population) = (input.shapes?.names, input.population);
    // A schema for product data alone has shapes for placements only.
    names.entity("solid_model", "")?;
    let shape = names.instances("shape_representation", "").min_by_key(Instance::row);
    let shape =
        shape.or_else(|| names.instances("product_definition_shape", "").min_by_key(Instance::row))?;
    let has = |entities: &[&'static str]| names.class(entities, &[]).instances().next().is_some();
    if has(&GEOMETRY[..3]) || has(GEOMETRY) || has(ELSEWHERE) {
        return None;
    }
    let rows = 0..population.exchange.len() as u32;
    let is_all_read =
        population.exchange.is_complete() && rows.into_iter().all(|row| population.plan(row).is_some());
    let (items, point) = (names.attribute("representation.items", ""), names.entity("point", ""));
    let is_empty = |shape: Instance<'_>| {
        shape
            .value(items)
            .instances()
            .is_some_and(|mut items| items.all(|item| item.is_some_and(|it| !it.is(point))))
    };
    if !is_all_read || !names.instances("shape_representation", "").all(is_empty) {
        return None;
    }
    let words = || {
        Wording::new("the file has no geometry: no solid, surface or curve, and no part in another file")
            .help(
                "if a shape was meant, check that its bodies are visible and selected, and export again"
                    .to_owned(),
            )
    };
    Some(vec![Problem::new(shape, words)])
}
