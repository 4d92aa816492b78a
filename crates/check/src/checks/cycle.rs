//! Nothing is placed relative to itself, is a part of itself, or waits for itself.

use foldhash::HashSet;
use stepcheck_express::AttributeId;
use stepcheck_model::Instance;

use super::graph::{Link, chain, cycles};
use super::plan::{decompositions, sequence_cycles, title};
use super::shape::Names;
use super::{Check, Input, Problem};
use crate::wording::Wording;
use crate::{Explanation, Severity};

pub(crate) const CHECK: Check = Check {
    name: "cycle",
    severity: Severity::Warning,
    explanation: Explanation {
        summary: "Placements, groups, assemblies, mapped shapes, or the parts or steps of a plan form a cycle.",
        details: "Something is placed relative to itself, or contains itself, by way of others. A receiver that \
            follows the chain never comes to its end: it hangs, stops, or drops what is on it. In a plan, a \
            project, an activity or a breakdown element is a part of itself, or sequencing relationships make \
            an entry wait for itself; links that some dates can satisfy, as with a negative lag, are no cycle. \
            The finding \
            shows the chain, and stands on the link that comes last in the file. Remove the link that is \
            wrong. A cycle that a rule of the schema reports, as in STEP's assemblies, has that rule's finding \
            instead.",
        schema: "ENTITY IfcRoot; END_ENTITY;\n\
            ENTITY IfcLocalPlacement; PlacementRelTo : OPTIONAL IfcLocalPlacement; END_ENTITY;",
        wrong: "#1=IFCLOCALPLACEMENT(#2);\n\
            #2=IFCLOCALPLACEMENT(#1);",
        right: "#1=IFCLOCALPLACEMENT($);\n\
            #2=IFCLOCALPLACEMENT(#1);",
    },
    run,
};

/// One way in which instances lead to others.
struct Relation {
    /// Each entity that makes links, with its attributes for their two ends. `""` is the instance itself.
    links: &'static [[&'static str; 3]],
    /// What forms the cycle, and what each arrow of the chain means.
    nouns: &'static str,
    arrow: &'static str,
}

const STEP: &[Relation] = &[Relation {
    links: &[["product_definition_usage", "relating_product_definition", "related_product_definition"]],
    nouns: "assemblies",
    arrow: "contains",
}];

const IFC: &[Relation] = &[
    Relation {
        links: &[
            ["IfcLocalPlacement", "", "PlacementRelTo"],
            ["IfcGridPlacement", "", "PlacementRelTo"],
            ["IfcLinearPlacement", "", "PlacementRelTo"],
        ],
        nouns: "placements",
        arrow: "is placed relative to",
    },
    Relation {
        links: &[["IfcRelAssignsToGroup", "RelatingGroup", "RelatedObjects"]],
        nouns: "groups",
        arrow: "contains",
    },
    Relation {
        links: &[
            ["IfcRelAggregates", "RelatingObject", "RelatedObjects"],
            ["IfcRelNests", "RelatingObject", "RelatedObjects"],
        ],
        nouns: "objects and their parts",
        arrow: "contains",
    },
];

const MAPPED: Relation = Relation { links: &[], nouns: "shapes", arrow: "holds a copy of" };

const BREAKDOWN: Relation = Relation {
    links: &[
        ["View_definition_usage", "relating_view", "related_view"],
        ["breakdown_element_usage", "relating_product_definition", "related_product_definition"],
    ],
    nouns: "decompositions",
    arrow: "contains",
};

const SEQUENCING: Relation =
    Relation { links: &[], nouns: "sequencing relationships", arrow: "comes before" };

fn run(input: Input<'_>) -> Option<Vec<Problem<'_>>> {
    let (names, population) = (Names::new(input.population), input.population);
    let of_shapes = names.pick(STEP, IFC).iter().map(|relation| (relation, links(names, relation)));
    let of_shapes = of_shapes.chain([(&MAPPED, mappings(names).unwrap_or_default())]);
    let of_shapes = of_shapes.map(|(relation, links)| (relation, cycles(&links), false));
    let parts = [links(names, &BREAKDOWN), decompositions(population)].concat();
    let of_plans = [(&BREAKDOWN, cycles(&parts), true), (&SEQUENCING, sequence_cycles(population), true)];
    let (mut problems, mut reported) = (Vec::new(), HashSet::default());
    for (relation, cycles, has_titles) in of_shapes.chain(of_plans) {
        for cycle in cycles.into_iter().filter(|cycle| !has_rule(names, cycle)) {
            // In some schemas the usage of a breakdown element is that of an assembly too.
            if !reported.insert(cycle[0].by) && has_titles {
                continue;
            }
            problems.push(Problem::new(population.at(cycle[0].by), move || {
                let Relation { nouns, arrow, .. } = relation;
                let chain = chain(&cycle, |row| match has_titles {
                    true => title(population, population.at(row)),
                    false => format!("#{}", population.at(row).name()),
                });
                Wording::new(format!("{nouns} form a cycle, in which each {arrow} the next: {chain}")).help(
                    "remove the link that is wrong; this one is the last of them in the file".to_owned(),
                )
            }));
        }
    }
    Some(problems)
}

fn links(names: Names<'_>, relation: &Relation) -> Vec<Link> {
    let mut links = Vec::new();
    for [entity, from, to] in relation.links {
        let mut instances = names.instances(entity, entity).peekable();
        if instances.peek().is_none() {
            continue;
        }
        let [from, to]: [Option<AttributeId>; 2] =
            [from, to].map(|name| names.population.attribute(entity, name));
        for link in instances {
            let Some(source) = (if from.is_some() { link.value(from).instance() } else { Some(link) }) else {
                continue;
            };
            let mut add = |target: Instance<'_>| {
                links.push(Link { from: source.row(), to: target.row(), by: link.row() })
            };
            let targets = link.value(to);
            match targets.instances() {
                Some(targets) => targets.flatten().for_each(add),
                None => targets.instance().into_iter().for_each(&mut add),
            }
        }
    }
    links
}

/// From each representation to those that its mapped items show.
fn mappings(names: Names<'_>) -> Option<Vec<Link>> {
    let mut mapped = names.instances("mapped_item", "IfcMappedItem").peekable();
    mapped.peek()?;
    let items = names.attribute("representation.items", "IfcRepresentation.Items")?;
    let source = names.attribute("mapped_item.mapping_source", "IfcMappedItem.MappingSource");
    let shown = names
        .attribute("representation_map.mapped_representation", "IfcRepresentationMap.MappedRepresentation");
    let links = mapped.filter_map(|item| {
        let to = item.value(source).instance()?.value(shown).instance()?.row();
        Some(item.users(items)?.map(move |holder| Link { from: holder.row(), to, by: item.row() }))
    });
    Some(links.flatten().collect())
}

/// Whether a rule of the schema reports the cycle: `…_cycle` in the built-in MIM, `acyclic_…` in STEP, and
/// `NoSelfReference` in IFC, which sees only a relationship of a thing with itself.
fn has_rule(names: Names<'_>, cycle: &[Link]) -> bool {
    /// The rules take work that grows faster than a cycle, and give up on a long one.
    const LONGEST: usize = 1000;
    let (schema, link) = (names.population.schema, names.population.at(cycle[0].by));
    let rules = || link.entities().flat_map(|entity| &entity.where_rules);
    if rules().any(|rule| rule.label.ends_with("_cycle")) {
        return true;
    }
    let mut rules = rules().map(|rule| schema.rule_text(rule).to_ascii_lowercase());
    match names.is_ifc {
        true => cycle.len() == 1 && rules.any(|text| text.contains("relating") && text.contains(":=:")),
        false => cycle.len() <= LONGEST && rules.any(|text| text.contains("acyclic_")),
    }
}
