//! What the products of a file lead to. Receivers start from products, and drop the rest.

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;
use foldhash::HashSet;
use stepcheck_express::{AttributeId, EntityId};
use stepcheck_model::Instance;
use stepcheck_model::internal::{Population, empty_cells};
use stepcheck_p21::Exchange;
use stepcheck_p21::links::{AnchorItem, LocalName};
use stepcheck_schemas::impacts::Purpose;

use crate::checks::shape::{Class, Names};

/// The entities, of STEP and of IFC, along which a product leads to its representations.
const CARRIERS: [&[&str]; 2] = [
    &["representation", "representation_relationship", "representation_map", "mapped_item"],
    &["IfcProductDefinitionShape", "IfcRepresentation", "IfcRepresentationMap", "IfcMappedItem"],
];

/// Those that colour or label a shape, and do not put it into a product.
const DECORATIONS: [&[&str]; 2] = [
    &[
        "styled_item",
        "over_riding_styled_item",
        "presentation_layer_assignment",
        "presentation_style_by_context",
        "invisibility",
        "id_attribute",
        "name_attribute",
        "description_attribute",
    ],
    &["IfcStyledItem", "IfcPresentationLayerAssignment", "IfcIndexedColourMap", "IfcTextureCoordinate"],
];

/// Those that point into a shape, for a tolerance or a property. Nor do they put it into a product.
const POINTERS: &[&str] = &[
    "item_identified_representation_usage",
    "characterized_item_within_representation",
    "context_dependent_shape_representation",
    "property_definition",
];

/// Those, beside carriers, that mean nothing unless something leads to them.
const PARTS: [&[&str]; 2] = [
    &[
        "representation_item",
        "representation_context",
        "composite_curve_segment",
        "item_defined_transformation",
    ],
    &["IfcRepresentationItem", "IfcObjectPlacement", "IfcProfileDef"],
];

/// The attributes of which a faulty value may have been meant to lead to any representation.
const LINKS: [&[&str]; 2] = [
    &[
        "property_definition_representation.used_representation",
        "representation_relationship.rep_1",
        "representation_relationship.rep_2",
        "representation_map.mapped_representation",
        "mapped_item.mapping_source",
    ],
    &[
        "IfcProduct.Representation",
        "IfcTypeProduct.RepresentationMaps",
        "IfcProductRepresentation.Representations",
        "IfcRepresentationMap.MappedRepresentation",
        "IfcMappedItem.MappingSource",
    ],
];

/// Which representations some product leads to, and which instances these hold. Each answer is true where in doubt.
pub(crate) struct Reach<'p> {
    names: Names<'p>,
    carriers: Class<'p>,
    decorations: Class<'p>,
    pointers: Class<'p>,
    /// Products and their features, which in AP210 may be any of the three above as well.
    owners: Class<'p>,
    parts: Class<'p>,
    maps: Class<'p>,
    relationship: Option<EntityId>,
    /// For each keyword set, whether it is one.
    styles: Vec<OnceLock<bool>>,
    /// How an assembly names the relationship that places a part.
    placing: Option<AttributeId>,
    /// No text that might hold a reference was lost or skipped.
    is_all_read: bool,
    /// Other files can refer to these.
    anchored: HashSet<u32>,
    /// The carriers that a product leads to. `None` if any may be.
    reached: Option<FixedBitSet>,
    /// All rows that are not left over. A sound file never needs them.
    held: OnceLock<FixedBitSet>,
}

impl<'p> Reach<'p> {
    pub fn new(population: &'p Population<'p>) -> Reach<'p> {
        let names = Names::new(population);
        let mut reach = Reach {
            names,
            carriers: names.class(CARRIERS[0], CARRIERS[1]),
            decorations: names.class(DECORATIONS[0], DECORATIONS[1]),
            pointers: names.class(POINTERS, &[]),
            owners: names.class(&["product_definition", "shape_aspect"], &[]),
            parts: names.class(PARTS[0], PARTS[1]),
            maps: names.class(&["representation_map", "mapped_item"], &[]),
            relationship: names.entity("representation_relationship", ""),
            styles: empty_cells(population.typing.plans.len()),
            placing: names.attribute("context_dependent_shape_representation.representation_relation", ""),
            is_all_read: population.exchange.has_all_instances()
                && population.exchange.loose_references().next().is_none(),
            anchored: anchored(population.exchange),
            reached: None,
            held: OnceLock::new(),
        };
        let has_carriers = reach.carriers.instances().next().is_some();
        if !has_carriers
            || !names
                .attributes(LINKS[0], LINKS[1])
                .into_iter()
                .any(|link| population.has_unknown_value(link))
        {
            reach.reached = Some(reach.follow_carriers());
        }
        reach
    }

    /// Whether a product leads to a representation: directly, or by relationships and mapped items. The
    /// relationship that places a part in an assembly does not count: receivers look for the part's own shape.
    pub fn leads_to_representation(&self, row: u32) -> bool {
        self.reached.as_ref().is_none_or(|reached| reached.contains(row as usize) || !self.carriers.has(row))
    }

    /// False for what is left over: a representation, a piece of geometry or a placement that no product
    /// leads to. Anything else, such as a unit, an approval or a tolerance, counts as led to, with all that
    /// it refers to. So do styles, views and annotations, but not the geometry that only these lead to.
    pub fn leads_to(&self, row: u32) -> bool {
        let Some(reached) = &self.reached else { return true };
        let nearby = if self.held.get().is_none() { self.search_upwards(row, reached) } else { None };
        nearby.unwrap_or_else(|| self.held.get_or_init(|| self.follow_all(reached)).contains(row as usize))
    }

    /// The answer of [`follow_all`](Self::follow_all) for one row, if a few steps settle it. They nearly
    /// always do, which spares a pass over the file.
    fn search_upwards(&self, start: u32, reached: &FixedBitSet) -> Option<bool> {
        const MOST: usize = 48;
        let population = self.names.population;
        let (mut seen, mut pending, mut is_whole) = (Vec::new(), vec![start], true);
        while let Some(row) = pending.pop() {
            if self.is_root(row, reached) {
                return Some(true);
            }
            if seen.contains(&row) {
                continue;
            }
            seen.push(row);
            (seen.len() < MOST).then_some(())?;
            let uses = population.uses_of(row);
            // A relationship is also held by what it relates.
            is_whole &= uses.len() <= MOST && !population.at(row).is(self.relationship);
            pending.extend(uses.iter().take(MOST).map(|one| one.user).filter(|&user| self.leads_on(user)));
        }
        is_whole.then_some(false)
    }

    fn is_root(&self, row: u32, reached: &FixedBitSet) -> bool {
        let is_shape = (self.parts.has(row) || self.carriers.has(row)) && !self.decorations.has(row);
        // A map or a mapped item counts only through what holds it, which may be a mere view.
        !is_shape
            || reached.contains(row as usize) && !self.maps.has(row)
            || self.names.population.is_unsure(row)
    }

    /// Whether what an instance refers to is held if the instance is.
    fn leads_on(&self, row: u32) -> bool {
        let population = self.names.population;
        let is_style = || {
            let entities =
                population.typing.plan(row as usize).into_iter().flat_map(|plan| &plan.layout.entities);
            Purpose::of(&entities.map(|&entity| population.schema[entity].name.as_str()).collect::<Vec<_>>())
                == Purpose::Style
        };
        !self.decorations.has(row) && !self.styles[population.kind(row)].get_or_init(is_style)
    }

    /// Whether an instance's use of a shape puts that into no product.
    pub fn only_mentions(&self, user: u32) -> bool {
        let typing = &self.names.population.typing;
        if typing.plan(user as usize).is_none() {
            // Exporters write colours into AP203 too, which lacks them.
            return DECORATIONS[0]
                .iter()
                .any(|name| name.eq_ignore_ascii_case(typing.entity_name(user as usize)));
        }
        (self.decorations.has(user) || self.pointers.has(user)) && !self.owners.has(user)
    }

    /// Whether a fault or another file may hide a use of an instance, other than a mere mention.
    pub fn may_have_hidden_user(&self, row: u32) -> bool {
        let population = self.names.population;
        if !population.is_unsure(row) || self.anchored.contains(&row) {
            return self.anchored.contains(&row);
        }
        let mut faulty =
            population.uses_of(row).iter().rev().take_while(|one| !one.has_attribute()).peekable();
        !self.is_all_read
            || population.plan(row).is_none()
            || faulty.peek().is_none()
            || faulty.any(|one| !self.only_mentions(one.user))
    }

    /// Whether an instance is the relationship that places a part in an assembly.
    pub fn places_a_part(&self, instance: Instance<'_>) -> bool {
        instance.is_used_as(self.placing) == Some(true)
    }

    fn follow_carriers(&self) -> FixedBitSet {
        let (names, population) = (self.names, self.names.population);
        let items = names.attribute("representation.items", "IfcRepresentation.Items");
        let (mapped_item, relationship) = (names.entity("mapped_item", "IfcMappedItem"), self.relationship);
        let ends = names
            .attributes(&["representation_relationship.rep_1", "representation_relationship.rep_2"], &[]);
        let mut features = None;
        let mut owns = |user: u32| {
            let is_link = !self.carriers.has(user) && !self.only_mentions(user);
            is_link
                && (names.is_ifc
                    || !features
                        .get_or_insert_with(|| Features::new(names))
                        .lacks_its_part(population.at(user)))
        };
        let is_owned = |carrier: &Instance<'_>| {
            let mut users = population.uses_of(carrier.row()).iter();
            self.may_have_hidden_user(carrier.row())
                || self.owners.has(carrier.row())
                || carrier.is(relationship) && ends.iter().any(|&end| carrier.value(end).is_unknown())
                || users.any(|one| owns(one.user))
                || items.is_some_and(|id| population.has_unknown_value(id))
                    && carrier.is(mapped_item)
                    && carrier.is_used_as(items).is_none()
        };
        let mut walk = Walk::from(population, self.carriers.instances().filter(is_owned));
        while let Some(carrier) = walk.pending.pop() {
            carrier.for_each_reference(|next| {
                if self.carriers.has(next.row()) {
                    walk.add(next);
                }
            });
            if relationship.is_some() {
                let users = population.uses_of(carrier.row()).iter().map(|one| population.at(one.user));
                users
                    .filter(|user| user.is(relationship) && !self.places_a_part(*user))
                    .for_each(|user| walk.add(user));
            }
        }
        walk.seen
    }

    fn follow_all(&self, reached: &FixedBitSet) -> FixedBitSet {
        let population = self.names.population;
        let roots = (0..population.exchange.len() as u32).filter(|&row| self.is_root(row, reached));
        let mut walk = Walk::from(population, roots.map(|row| population.at(row)));
        while let Some(instance) = walk.pending.pop() {
            if !self.leads_on(instance.row()) {
                continue;
            }
            instance.for_each_reference(|next| walk.add(next));
            if self.carriers.has(instance.row()) {
                let users = population.uses_of(instance.row()).iter().map(|one| population.at(one.user));
                users.filter(|user| user.is(self.relationship)).for_each(|user| walk.add(user));
            }
        }
        walk.seen
    }
}

fn anchored(exchange: &Exchange) -> HashSet<u32> {
    let instance = |item: &AnchorItem| match *item {
        AnchorItem::Name(LocalName::Instance(name)) => Some(exchange.get(name)?.index() as u32),
        _ => None,
    };
    exchange.links().anchors().iter().filter_map(|anchor| instance(&anchor.item)).collect()
}

/// A feature of a part may have a representation too, often of the whole solid, for its volume. That is
/// no substitute for the part's own.
struct Features {
    represented: Option<AttributeId>,
    defined: Option<AttributeId>,
    of_shape: Option<AttributeId>,
}

impl Features {
    fn new(names: Names<'_>) -> Features {
        Features {
            represented: names.attribute("property_definition_representation.definition", ""),
            defined: names.attribute("property_definition.definition", ""),
            of_shape: names.attribute("shape_aspect.of_shape", ""),
        }
    }

    /// Whether `link` gives a representation to a feature of a part that has none itself.
    fn lacks_its_part(&self, link: Instance<'_>) -> bool {
        let has_own = || {
            let feature = link.value(self.represented).instance()?.value(self.defined).instance()?;
            feature.value(self.of_shape).instance()?.is_used_as(self.represented)
        };
        has_own() == Some(false)
    }
}

struct Walk<'p> {
    seen: FixedBitSet,
    pending: Vec<Instance<'p>>,
}

impl<'p> Walk<'p> {
    fn from(population: &Population<'_>, roots: impl Iterator<Item = Instance<'p>>) -> Walk<'p> {
        let mut walk =
            Walk { seen: FixedBitSet::with_capacity(population.exchange.len()), pending: Vec::new() };
        roots.for_each(|root| walk.add(root));
        walk
    }

    #[inline]
    fn add(&mut self, instance: Instance<'p>) {
        if !self.seen.put(instance.row() as usize) {
            self.pending.push(instance);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use stepcheck_express::{Schema, Source};
    use stepcheck_model::internal::{CompiledSchema, Typing, read_values};

    use super::*;

    /// The names of the instances that no product leads to.
    fn left_over(schema: &str, data: &str) -> Vec<u64> {
        let schema = Schema::compile([Source::new("shape.exp", schema)]).unwrap();
        let exchange =
            Exchange::read(format!("ISO-10303-21;HEADER;ENDSEC;DATA;{data}ENDSEC;END-ISO-10303-21;"));
        let (compiled, rows) = (CompiledSchema::new(&schema), 0..exchange.len());
        let typing = Arc::new(Typing::new(&exchange, &schema, &compiled, vec![rows.clone()], false));
        let population = Population::new(Arc::clone(&typing), read_values(&typing, |_| {}));
        let reach = Reach::new(&population);
        if let Some(reached) = &reach.reached {
            let held = reach.follow_all(reached);
            let agrees =
                |row| reach.search_upwards(row as u32, reached).is_none_or(|it| it == held.contains(row));
            assert!(rows.clone().all(agrees));
        }
        rows.filter(|&row| !reach.leads_to(row as u32)).map(|row| exchange.at(row).name()).collect()
    }

    #[test]
    fn step_geometry_is_left_over_unless_a_product_leads_to_it() {
        let found = |link: &str| {
            let data = "#1=PRODUCT('p','p','',());#2=PRODUCT_DEFINITION_FORMATION('','',#1);#3=PRODUCT_DEFINITION('','',#2,$);
                #4=PRODUCT_DEFINITION_SHAPE('','',#3);#5=SHAPE_DEFINITION_REPRESENTATION(#4,#7);#6=REPRESENTATION_CONTEXT('','');
                #7=SHAPE_REPRESENTATION('',(),#6);#8=SHAPE_REPRESENTATION('',(#9),#6);#9=AXIS2_PLACEMENT_3D('',#10,$,$);
                #10=CARTESIAN_POINT('',(0.,0.,0.));#11=STYLED_ITEM('',#9);";
            left_over(include_str!("../../../testdata/shape/step.exp"), &format!("{data}{link}"))
        };
        assert_eq!(found(""), [8, 9, 10]);
        assert_eq!(found("#12=SHAPE_REPRESENTATION_RELATIONSHIP('','',#8,#7);"), [0; 0]);
        // What cannot be read may be the link.
        assert_eq!(found("#12=SHAPE_REPRESENTATION_RELATIONSHIP('','',#99,#7);"), [0; 0]);
        assert_eq!(found("#12=UNHEARD_OF(#9);"), [8]);
    }

    #[test]
    fn ifc_geometry_is_left_over_unless_a_product_or_a_type_leads_to_it() {
        let found = |link: &str| {
            let data = "#1=IFCCARTESIANPOINT((0.,0.,0.));#2=IFCSHAPEREPRESENTATION($,'','',(#1));
                #3=IFCPRODUCTDEFINITIONSHAPE($,$,(#2));#4=IFCREPRESENTATIONMAP(#2);";
            left_over(include_str!("../../../testdata/shape/ifc.exp"), &format!("{data}{link}"))
        };
        assert_eq!(found(""), [1, 2, 3, 4]);
        assert_eq!(found("#5=IFCWALL('',$,$,$,$,$,#3,$,$);"), [4]);
        assert_eq!(found("#5=IFCTYPEPRODUCT('',$,$,$,(#4));"), [3]);
    }
}
