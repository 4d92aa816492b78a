//! What a file holds, in a few words, and the product that an instance belongs to.

use foldhash::{HashMap, HashSet};
use stepcheck_express::{AttributeId, EntityId};
use stepcheck_model::Instance;
use stepcheck_model::internal::Population;
use stepcheck_p21::quick::quote;

use crate::Report;
use crate::checks::shape::{Class, Names, Shapes};

/// What a STEP or IFC file holds.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contents {
    /// The length units of its shapes, such as `millimetre` or `inch`: several if they differ, none if it
    /// states none. An unusual one has the file's name for it, so escape them like any text of the file.
    pub length_units: Vec<String>,
    /// Its parts and assemblies; in IFC, its elements and spaces, with sites, buildings and storeys.
    pub products: u64,
    /// Its solids, each counted once however often it is placed. A mesh counts unless it is declared open.
    pub solids: u64,
}

/// Adds to the report what one population holds, and names the product of each finding on it.
pub(crate) fn describe(shapes: &Shapes<'_>, report: &mut Report) {
    let names = shapes.names;
    let (products, solids) = (names.instances("product", "IfcProduct").count() as u64, count_solids(names));
    if products + solids > 0 || !shapes.units.lengths.is_empty() {
        let contents = report.contents.get_or_insert_default();
        contents.products += products;
        contents.solids += solids;
        for length in &shapes.units.lengths {
            if !contents.length_units.contains(&length.name) {
                contents.length_units.push(length.name.clone());
            }
        }
    }
    if products == 0 {
        return;
    }
    let mut owners = None;
    for finding in report.findings.iter_mut().filter(|finding| finding.product.is_none()) {
        if let Some(instance) = finding.instance.and_then(|name| names.population.get(name)) {
            finding.product = owners.get_or_insert_with(|| Owners::new(names)).name_for(instance);
        }
    }
}

/// Only the items of representations count, and not the operands that they are made of.
fn count_solids(names: Names<'_>) -> u64 {
    let solids = names.class(
        &["solid_model", "tessellated_solid"],
        &["IfcSolidModel", "IfcBooleanResult", "IfcCsgPrimitive3D", "IfcTessellatedFaceSet"],
    );
    let Some(items) = names.attribute("representation.items", "IfcRepresentation.Items") else { return 0 };
    let closed = names.attributes(&[], &["IfcTriangulatedFaceSet.Closed", "IfcPolygonalFaceSet.Closed"]);
    let exact = names.attribute("tessellated_solid.geometric_link", "");
    let counts = |solid: &Instance<'_>| {
        solid.is_used_as(items) != Some(false)
            && closed.iter().all(|&id| solid.value(id).boolean() != Some(false))
            && solid.value(exact).instance().is_none()
    };
    solids.instances().filter(counts).count() as u64
}

/// The attributes, of STEP and of IFC, that point towards an instance's product. From an instance that has
/// none, the way leads to those that use it.
const TOWARDS_PRODUCT: [&[&str]; 2] = [
    &[
        "product_definition_formation.of_product",
        "product_definition.formation",
        "product_definition_relationship.relating_product_definition",
        "property_definition.definition",
        "property_definition_representation.definition",
        "context_dependent_shape_representation.represented_product_relation",
        "representation_relationship.rep_1",
        "representation_relationship.rep_2",
        "item_identified_representation_usage.definition",
        "styled_item.item",
        "shape_aspect.of_shape",
        "shape_aspect_relationship.relating_shape_aspect",
        "geometric_tolerance.toleranced_shape_aspect",
        "dimensional_size.applies_to",
        "dimensional_characteristic_representation.dimension",
        "plus_minus_tolerance.toleranced_dimension",
    ],
    &[
        "IfcRelDefinesByProperties.RelatedObjects",
        "IfcRelDefinesByType.RelatingType",
        "IfcRelAssociates.RelatedObjects",
        "IfcRelAggregates.RelatingObject",
        "IfcRelNests.RelatingObject",
        "IfcRelContainedInSpatialStructure.RelatingStructure",
        "IfcRelVoidsElement.RelatingBuildingElement",
        "IfcRelSpaceBoundary.RelatingSpace",
        "IfcShapeAspect.PartOfProductDefinitionShape",
        "IfcStyledItem.Item",
    ],
];

/// Finds the nearest product of an instance, in a bounded number of steps.
struct Owners<'p> {
    population: &'p Population<'p>,
    products: Class<'p>,
    /// What belongs to the whole file, though products refer to it.
    common: Class<'p>,
    towards: Vec<AttributeId>,
    /// The relationship that places a part: it belongs to the assembly, and the part does not.
    placing: Option<EntityId>,
    annotation: Option<EntityId>,
    labels: Vec<AttributeId>,
    /// By the row of the product.
    names: HashMap<u32, Option<String>>,
    seen: HashSet<u32>,
}

impl<'p> Owners<'p> {
    /// How many instances one question may look at, and how many of them through one attribute of one.
    const MOST_STEPS: usize = 400;
    const MOST_BRANCHES: usize = 3;

    fn new(names: Names<'p>) -> Owners<'p> {
        Owners {
            population: names.population,
            products: names.class(&["product"], &["IfcProduct", "IfcTypeProduct"]),
            common: names.class(
                &["application_context", "application_context_element"],
                &["IfcOwnerHistory", "IfcRepresentationContext", "IfcUnitAssignment", "IfcProject"],
            ),
            towards: names.attributes(TOWARDS_PRODUCT[0], TOWARDS_PRODUCT[1]),
            placing: names.entity("representation_relationship_with_transformation", ""),
            annotation: names.entity("annotation_occurrence", ""),
            labels: names.attributes(&["product.name", "product.id"], &["IfcRoot.Name", "IfcRoot.GlobalId"]),
            names: HashMap::default(),
            seen: HashSet::default(),
        }
    }

    fn name_for(&mut self, instance: Instance<'p>) -> Option<String> {
        let product = self.population.at(self.nearest(instance.row())?);
        let label = |&id: &AttributeId| {
            Some(quote(product.value(id).text()?.trim().as_bytes())).filter(|it| !it.is_empty())
        };
        self.names.entry(product.row()).or_insert_with(|| self.labels.iter().find_map(label)).clone()
    }

    /// `None` also where several are as near: a direction that all parts share belongs to none.
    fn nearest(&mut self, row: u32) -> Option<u32> {
        let (mut queue, mut level) = (vec![row], 0..1);
        self.seen.clear();
        self.seen.insert(row);
        while !level.is_empty() {
            let mut products = queue[level.clone()].iter().filter(|&&row| self.products.has(row));
            if let Some(&product) = products.next() {
                return products.next().is_none().then_some(product);
            }
            for place in level.clone() {
                self.step(queue[place], &mut queue);
                if queue.len() > Self::MOST_STEPS {
                    return None;
                }
            }
            level = level.end..queue.len();
        }
        None
    }

    fn step(&mut self, row: u32, queue: &mut Vec<u32>) {
        let (population, instance) = (self.population, self.population.at(row));
        if self.common.has(row) {
            return;
        }
        let mut add = |row: u32| queue.extend(self.seen.insert(row).then_some(row));
        let mut has_way = false;
        if !instance.is(self.placing) && !instance.is(self.annotation) {
            let slots = population.plan(row).into_iter().flat_map(|plan| &plan.slots);
            for slot in slots.filter(|slot| self.towards.contains(&slot.attribute)) {
                let value = instance.value(slot.attribute);
                let members = value.instances().into_iter().flatten().take(Self::MOST_BRANCHES).flatten();
                for next in members.chain(value.instance()) {
                    add(next.row());
                    has_way = true;
                }
            }
        }
        let mut uses = if has_way { &[] } else { population.uses_of(row) };
        while let Some(first) = uses.first() {
            let (same, rest) = uses.split_at(uses.partition_point(|one| one.attribute == first.attribute));
            // The last as well: a thing that many products share has neighbours of one product at the front.
            let users = same.iter().take(Self::MOST_BRANCHES - 1).chain(same.last()).map(|one| one.user);
            users.filter(|&user| !population.at(user).is(self.placing)).for_each(&mut add);
            uses = rest;
        }
    }
}
