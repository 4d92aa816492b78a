//! Without a length unit, a receiver has to guess the size of a shape.

use stepcheck_model::Instance;

use super::shape::{BODIES, WIRES};
use super::{Check, Input, Problem};
use crate::wording::Wording;
use crate::{Explanation, Severity};

pub(crate) const CHECK: Check = Check {
    name: "no-length-unit",
    severity: Severity::Warning,
    explanation: Explanation {
        summary: "A shape has no length unit.",
        details: "Nothing says whether its numbers are millimetres, inches or metres, so each receiver guesses, and \
            the part may arrive 25.4 or 1,000 times too large or too small. In STEP the unit belongs to the \
            context of the shape's representation, and in IFC to the project. Export the file again with \
            units.",
        schema: "ENTITY representation_item; END_ENTITY;\n\
            ENTITY solid_model SUBTYPE OF (representation_item); END_ENTITY;\n\
            ENTITY representation; items : SET OF representation_item; context_of_items : global_unit_assigned_context; END_ENTITY;\n\
            ENTITY shape_representation SUBTYPE OF (representation); END_ENTITY;\n\
            ENTITY product; name : STRING; END_ENTITY;\n\
            ENTITY shape_definition_representation; definition : product; used_representation : representation; END_ENTITY;\n\
            ENTITY named_unit; END_ENTITY;\n\
            ENTITY length_unit SUBTYPE OF (named_unit); END_ENTITY;\n\
            ENTITY global_unit_assigned_context; units : SET OF named_unit; END_ENTITY;",
        wrong: "#1=PRODUCT('wedge');#2=SOLID_MODEL();\n\
            #3=SHAPE_REPRESENTATION((#2),#5);#4=SHAPE_DEFINITION_REPRESENTATION(#1,#3);\n\
            #5=GLOBAL_UNIT_ASSIGNED_CONTEXT((#6));\n\
            #6=NAMED_UNIT();",
        right: "#1=PRODUCT('wedge');#2=SOLID_MODEL();\n\
            #3=SHAPE_REPRESENTATION((#2),#5);#4=SHAPE_DEFINITION_REPRESENTATION(#1,#3);\n\
            #5=GLOBAL_UNIT_ASSIGNED_CONTEXT((#6));\n\
            #6=LENGTH_UNIT();",
    },
    run,
};

fn run(input: Input<'_>) -> Option<Vec<Problem<'_>>> {
    let shapes = input.shapes.filter(|shapes| !shapes.units.lacking.is_empty())?;
    let names = shapes.names;
    let items = names.attribute("representation.items", "IfcRepresentation.Items");
    let geometry = names.class(&[BODIES, WIRES].concat(), &["IfcRepresentationItem"]);
    let shape = names.entity("shape_representation", "IfcShapeRepresentation");
    let is_shape = |it: &Instance<'_>| {
        let mut items = it.value(items).instances().into_iter().flatten().flatten();
        it.is(shape) && items.any(|item| geometry.has(item.row())) && shapes.reach.leads_to(it.row())
    };
    // All of an IFC file is in the units of its project.
    let in_ifc = names.instances("", "IfcShapeRepresentation").filter(is_shape).min_by_key(Instance::row);
    let context = names.attribute("representation.context_of_items", "");
    let parametric = names.entity("parametric_representation_context", "");
    let problem = |&owner: &Instance<'_>| {
        let owner = input.population.at(owner.row());
        let first =
            in_ifc.or_else(|| owner.users(context?)?.find(is_shape)).filter(|_| !owner.is(parametric))?;
        Some(Problem::new(owner, move || {
            let whose = names.pick("shapes in this context have", "project has");
            Wording::new(format!(
                "the {whose} no length unit, so receivers must guess between millimetres, inches and metres"
            ))
            .note(format!("the first shape is #{}", first.name()))
            .help("export the file again with units".to_owned())
        }))
    };
    Some(shapes.units.lacking.iter().filter_map(problem).collect())
}
