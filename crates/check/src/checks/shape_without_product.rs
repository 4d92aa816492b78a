//! Receivers start from products, and drop a shape that none leads to.

use foldhash::HashSet;
use petgraph::unionfind::UnionFind;
use stepcheck_express::words::{a, counted};
use stepcheck_model::Instance;

use super::shape::{BODIES, Shapes, WIRES};
use super::{Check, Input, Problem};
use crate::wording::Wording;
use crate::{Explanation, Severity};

pub(crate) const CHECK: Check = Check {
    name: "shape-without-product",
    severity: Severity::Warning,
    explanation: Explanation {
        summary: "A shape belongs to no product, so receivers may not show it.",
        details: "In STEP, a part names its shape with a `shape_definition_representation`, and that may lead on \
            through representation relationships and mapped items; being placed in an assembly is not \
            enough. Solids, surfaces, meshes and the shapes of assemblies are reported; curves and points \
            only if no other shape is left. In IFC, an element names its shape as its `Representation`. \
            Editors leave old shapes behind, so one is reported only if some element has none. Export the \
            file again, or restore the link.",
        schema: "ENTITY representation_item; END_ENTITY;\n\
            ENTITY solid_model SUBTYPE OF (representation_item); END_ENTITY;\n\
            ENTITY representation; items : SET OF representation_item; END_ENTITY;\n\
            ENTITY shape_representation SUBTYPE OF (representation); END_ENTITY;\n\
            ENTITY product; name : STRING; END_ENTITY;\n\
            ENTITY shape_definition_representation; definition : product; used_representation : representation; END_ENTITY;",
        wrong: "#1=PRODUCT('wedge');\n\
            #2=SOLID_MODEL();\n\
            #3=SHAPE_REPRESENTATION((#2));",
        right: "#1=PRODUCT('wedge');\n\
            #2=SOLID_MODEL();\n\
            #3=SHAPE_REPRESENTATION((#2));\n\
            #4=SHAPE_DEFINITION_REPRESENTATION(#1,#3);",
    },
    run,
};

fn run(input: Input<'_>) -> Option<Vec<Problem<'_>>> {
    let shapes = input.shapes?;
    let mut problems = if shapes.names.is_ifc { in_ifc(shapes) } else { in_step(shapes) }?;
    problems.sort_by_key(|problem| problem.row);
    Some(problems)
}

fn in_step<'p>(shapes: &'p Shapes<'p>) -> Option<Vec<Problem<'p>>> {
    let (names, population) = (shapes.names, shapes.names.population);
    names.instances("representation_item", "").next()?;
    let mut lost = lost_items(shapes)?;
    lost.extend(lost_assemblies(shapes).unwrap_or_default());
    lost.first()?;
    // Representations that are tied to one another are one shape.
    let mut sets = UnionFind::<u32>::new(population.exchange.len());
    let ends = ["rep_1", "rep_2"].map(|end| population.attribute("representation_relationship", end));
    for tie in
        names.instances("representation_relationship", "").filter(|&it| !shapes.reach.places_a_part(it))
    {
        if let [Some(one), Some(other)] = ends.map(|end| tie.value(end).instance()) {
            sets.union(one.row(), other.row());
        }
    }
    lost.sort_by_cached_key(|(holder, item)| {
        (sets.find(holder.row()), item.is_none(), item.map(|it| it.row()))
    });
    let problem = |group: &[Lost<'p>]| {
        let ((holder, item), count) = (group[0], group.iter().filter(|(_, item)| item.is_some()).count());
        Problem::new(holder, move || {
            let what = |item: Instance<'_>| {
                format!("#{}, {}", item.name(), a(population.typing.entity_name(item.row() as usize)))
            };
            let note = match item {
                Some(item) if item == holder => {
                    return Wording::new(MESSAGE)
                        .help("list it among the items of its part's shape representation".to_owned());
                }
                Some(item) if count == 1 => format!("it holds {}", what(item)),
                Some(item) => {
                    format!("it holds {}, of which the first is {}", counted(count, "item"), what(item))
                }
                None => "it says where the parts of an assembly are".to_owned(),
            };
            Wording::new(MESSAGE).note(note).help(HELP.to_owned())
        })
    };
    Some(lost.chunk_by(|a, b| sets.equiv(a.0.row(), b.0.row())).map(problem).collect())
}

/// A representation with one of its items, if that matters; or an item that is in none, twice.
type Lost<'p> = (Instance<'p>, Option<Instance<'p>>);

fn lost_items<'p>(shapes: &Shapes<'p>) -> Option<Vec<Lost<'p>>> {
    let (names, reach, population) = (shapes.names, &shapes.reach, shapes.names.population);
    let (items, shape) =
        (names.attribute("representation.items", "")?, names.entity("shape_representation", "")?);
    let holders = |item: Instance<'p>| {
        let uses = population.uses_of(item.row()).iter();
        uses.filter(|one| one.attribute as usize == items.index()).map(|one| population.at(one.user))
    };
    let is_kept = |item: &Instance<'p>| {
        let keeps = |user: u32| !reach.only_mentions(user) && reach.leads_to_representation(user);
        let uses = population.uses_of(item.row());
        reach.may_have_hidden_user(item.row())
            || population.has_unknown_value(items) && holders(*item).next().is_none()
            || uses.iter().any(|one| keeps(one.user))
    };
    let (kept, mut lost): (Vec<_>, Vec<_>) = names.class(BODIES, &[]).instances().partition(is_kept);
    if kept.is_empty() && lost.is_empty() {
        lost = names.class(WIRES, &[]).instances().collect();
        if lost.iter().any(is_kept) {
            lost.clear();
        }
    }
    let with_holder = |item: Instance<'p>| {
        let is_loose = holders(item).next().is_none();
        Some((if is_loose { item } else { holders(item).find(|user| user.is(shape))? }, Some(item)))
    };
    Some(lost.into_iter().filter_map(with_holder).collect())
}

/// The shapes that place parts and are cut off, if some assembly has no shape. Its parts go with it.
fn lost_assemblies<'p>(shapes: &Shapes<'p>) -> Option<Vec<Lost<'p>>> {
    let (names, reach, population) = (shapes.names, &shapes.reach, shapes.names.population);
    let mut lost = names
        .instances("shape_representation", "")
        .filter(|it| !reach.leads_to_representation(it.row()))
        .peekable();
    lost.peek()?;
    let parent = names.attribute("product_definition_relationship.relating_product_definition", "");
    let property = names.attribute("property_definition.definition", "")?;
    let represented = names.attribute("property_definition_representation.definition", "")?;
    let of_shape = names.entity("product_definition_shape", "");
    let has_no_shape = |assembly: Instance<'_>| {
        let is_empty = |it: Instance<'_>| it.is_used_as(represented) == Some(false);
        let mut own = assembly.users(property).into_iter().flatten().filter(|it| it.is(of_shape)).peekable();
        own.peek().is_some() && own.all(is_empty)
    };
    let mut seen = HashSet::default();
    let assemblies = names
        .instances("next_assembly_usage_occurrence", "")
        .filter_map(|usage| usage.value(parent).instance());
    assemblies.filter(|assembly| seen.insert(assembly.row())).find(|&assembly| has_no_shape(assembly))?;
    let items = names.attribute("representation.items", "");
    let (mapped_item, drawing) = (names.entity("mapped_item", ""), names.entity("draughting_model", ""));
    let places_parts = |shape: &Instance<'_>| {
        let mut items = shape.value(items).instances().into_iter().flatten().flatten();
        population.uses_of(shape.row()).iter().any(|one| reach.places_a_part(population.at(one.user)))
            || !shape.is(drawing) && items.any(|item| item.is(mapped_item))
    };
    Some(lost.filter(places_parts).map(|shape| (shape, None)).collect())
}

fn in_ifc<'p>(shapes: &'p Shapes<'p>) -> Option<Vec<Problem<'p>>> {
    let (names, population) = (shapes.names, shapes.names.population);
    let lost = names
        .instances("", "IfcProductDefinitionShape")
        .filter(|shape| !shapes.reach.leads_to_representation(shape.row()));
    let lost: Vec<_> = lost.collect();
    lost.first()?;
    // An element that is made of others needs no shape of its own, and nor does a virtual one.
    let whole = names.attributes(&[], &["IfcRelAggregates.RelatingObject"]);
    let shape = names.attribute("", "IfcProduct.Representation");
    let imaginary = names.entity("", "IfcVirtualElement");
    let is_bare = |element: &Instance<'_>| {
        element.value(shape).is_unset()
            && !element.is(imaginary)
            && whole.iter().all(|&id| element.is_used_as(id) == Some(false))
    };
    let bare = names.instances("", "IfcElement").filter(is_bare).min_by_key(Instance::row)?;
    let representations = names.attribute("", "IfcProductRepresentation.Representations");
    let is_lost =
        |it: Option<Instance<'_>>| it.is_some_and(|it| !shapes.reach.leads_to_representation(it.row()));
    let problem = |shape: Instance<'p>| {
        shape.value(representations).instances()?.any(is_lost).then_some(())?;
        Some(Problem::new(shape, move || {
            let entity = a(population.typing.entity_name(bare.row() as usize));
            Wording::new(MESSAGE)
                .note(format!("#{}, {entity}, has no shape", bare.name()))
                .help("export the file again, or make this the Representation of its element".to_owned())
        }))
    };
    Some(lost.into_iter().filter_map(problem).collect())
}

const MESSAGE: &str = "this shape belongs to no product, so receivers may not show it";
const HELP: &str =
    "export the file again, or tie the shape to its part with a SHAPE_DEFINITION_REPRESENTATION";
