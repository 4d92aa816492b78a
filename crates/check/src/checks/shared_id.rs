//! In one context, an id names one project, one activity or one element of a breakdown.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};
use stepcheck_express::AttributeId;
use stepcheck_model::Instance;
use stepcheck_model::internal::Population;
use stepcheck_p21::quick::quote;

use self::Step::{From, To, Where};
use super::plan::{DECOMPOSITION, Field, MOST_USERS, SEQUENCE, relationships, title};
use super::{Check, Input, Problem};
use crate::wording::Wording;
use crate::{Explanation, Severity};

pub(crate) const CHECK: Check = Check {
    name: "shared-id",
    severity: Severity::Warning,
    explanation: Explanation {
        summary: "Two projects, activities or breakdown elements have one id in one context.",
        details: "A receiver that goes by the id merges them, or drops one. They may share an id where the file \
            keeps them apart: as parts of different wholes, projects of different organizations, activities of \
            different projects or versions of a schedule, or elements of different breakdowns. So may an actual \
            activity and its plan, and two that a relationship ties together as versions or alternatives. Give \
            one of them another id, or use one instance for both.",
        schema: "-- The built-in Project_management_arm",
        wrong: "#1=ACTIVITY_METHOD('Construction',$,$,'');\n\
            #2=ACTIVITY('A10','Drive the piles',$,#1);\n\
            #3=ACTIVITY('A10','Cast the abutments',$,#1);",
        right: "#1=ACTIVITY_METHOD('Construction',$,$,'');\n\
            #2=ACTIVITY('A10','Drive the piles',$,#1);\n\
            #3=ACTIVITY('A20','Cast the abutments',$,#1);",
    },
    run,
};

/// One step from some instances to others. Each names an `entity.attribute`.
#[derive(Clone, Copy)]
enum Step {
    /// To its values.
    To(&'static str),
    /// To the instances that have these as its value.
    From(&'static str),
    /// To those in which it is this text.
    Where(&'static str, &'static str),
}

type Route = &'static [Step];

/// A kind of thing with an id.
struct Kind {
    plural: &'static str,
    entity: &'static str,
    /// A subtype that is left out.
    except: &'static str,
    /// If there are any, a thing is of this kind only where one of them leads somewhere.
    marks: &'static [Route],
    /// Two things are apart if one of these leads both somewhere, and never to the same instance.
    contexts: &'static [Route],
}

const PROJECTS: Kind = Kind {
    plural: "projects",
    entity: "Project",
    except: "",
    marks: &[],
    contexts: &[&[To("Project.responsible_organizations")]],
};

const KINDS: &[Kind] = &[
    PROJECTS,
    Kind {
        entity: "organizational_project",
        contexts: &[&[To("organizational_project.responsible_organizations")]],
        ..PROJECTS
    },
    Kind {
        plural: "activities",
        entity: "Activity",
        except: "Activity_actual",
        marks: &[],
        contexts: &[
            &[From("Project_assignment.items"), To("Project_assignment.assigned_project")],
            &[
                From("Scheme_entry_assignment.items"),
                To("Scheme_entry_assignment.assigned_activity_method"),
                To("Scheme_entry.scheme"),
            ],
        ],
    },
    Kind {
        plural: "activities",
        entity: "executed_action",
        except: "action_actual",
        marks: &[],
        contexts: &[
            &[
                From("applied_organizational_project_assignment.items"),
                To("organizational_project_assignment.assigned_organizational_project"),
            ],
            &[
                From("applied_action_method_assignment.items"),
                To("action_method_assignment.assigned_action_method"),
                From("action_method_relationship.related_method"),
                To("action_method_relationship.relating_method"),
                Where("action_method.purpose", "scheme version"),
            ],
        ],
    },
    Kind {
        plural: "breakdown elements",
        entity: "Breakdown_element",
        except: "",
        marks: &[],
        contexts: &[&[
            From("Product_version.of_product"),
            From("Product_view_definition.defined_version"),
            From("Breakdown_context.breakdown_element"),
            To("Breakdown_context.breakdown"),
        ]],
    },
    Kind {
        plural: "breakdown elements",
        entity: "product",
        except: "",
        marks: &[
            &[
                From("product_related_product_category.products"),
                Where("product_category.name", "breakdown element"),
            ],
            &[
                From("product_definition_formation.of_product"),
                From("product_definition.formation"),
                To("product_definition.frame_of_reference"),
                Where("product_definition_context.name", "breakdown element definition"),
            ],
        ],
        contexts: &[&[
            From("product_definition_formation.of_product"),
            From("product_definition.formation"),
            From("breakdown_context.related_product_definition"),
            To("breakdown_context.relating_product_definition"),
            To("product_definition.formation"),
        ]],
    },
];

/// What exporters write where they have no id. AP239 asks for the first two, beside an assigned id.
const NO_ID: [&str; 9] = ["/ignore", "/null", "", "-", "?", "none", "n/a", "unknown", "tbd"];

/// A thing is compared with this many before it that have its id, which keeps the work linear.
const COMPARED: usize = 16;

/// A thing, and where its id is written: in the MIM, often in an instance of its own.
struct Identified<'p> {
    thing: Instance<'p>,
    id: Cow<'p, str>,
    holder: Instance<'p>,
    attribute: AttributeId,
}

fn run(input: Input<'_>) -> Option<Vec<Problem<'_>>> {
    let population = input.population;
    let mut problems = Vec::new();
    for kind in KINDS {
        let Some(groups) = with_one_id(population, kind).filter(|groups| !groups.is_empty()) else {
            continue;
        };
        let (wholes, versions) = related(population, &groups);
        let contexts: Vec<_> = kind.contexts.iter().filter_map(|route| resolve(population, route)).collect();
        for group in groups {
            let mut earlier: Vec<(Instance<'_>, Vec<Vec<u32>>)> = Vec::new();
            for one in group.into_iter().filter(|one| !versions.contains(&one.thing.row())) {
                let whole = wholes.get(&one.thing.row()).cloned().unwrap_or_default();
                let others = contexts.iter().map(|route| follow(population, route, one.thing));
                let own: Vec<Vec<u32>> = [whole].into_iter().chain(others).collect();
                let twin = earlier.iter().rev().take(COMPARED).find(|(_, other)| !are_apart(&own, other));
                let twin = twin.map(|&(twin, _)| twin);
                earlier.push((one.thing, own));
                problems.extend(twin.map(|twin| problem(population, kind, twin, one)));
            }
        }
    }
    Some(problems)
}

fn problem<'p>(
    population: &'p Population<'p>,
    kind: &'p Kind,
    twin: Instance<'p>,
    one: Identified<'p>,
) -> Problem<'p> {
    let Identified { thing, id, holder, attribute } = one;
    let words = move || {
        let [first, second] = [twin, thing].map(|it| title(population, it));
        Wording::new(format!(
            "two {} have the id '{}': {first} and {second}",
            kind.plural,
            quote(id.as_bytes())
        ))
        .help("give one of them another id, or use one instance for both".to_owned())
    };
    Problem::new(holder, words).in_attribute(attribute)
}

/// The things of a kind, in groups of two or more with one id, in file order.
fn with_one_id<'p>(population: &'p Population<'p>, kind: &Kind) -> Option<Vec<Vec<Identified<'p>>>> {
    let [entity, except] = [kind.entity, kind.except].map(|name| population.entity(name));
    population.instances_of(entity).nth(1)?;
    let marks: Vec<_> = kind.marks.iter().filter_map(|route| resolve(population, route)).collect();
    let own = population.attribute(kind.entity, "id");
    let beside = Field::find(population, "id_attribute.identified_item")
        .zip(population.attribute("id_attribute", "attribute_value"));
    let identify = |thing: Instance<'p>| {
        let (holder, attribute) = match own.filter(|&own| !thing.value(own).is_unset()) {
            Some(own) => (thing, own),
            None => (beside?.0.users(population, thing).next()?, beside?.1),
        };
        let id = holder.value(attribute).text()?;
        let is_id = !NO_ID.iter().any(|none| none.eq_ignore_ascii_case(id.trim_ascii()));
        is_id.then_some(Identified { thing, id, holder, attribute })
    };
    let (mut first, mut groups) = (HashMap::default(), HashMap::<u32, Vec<_>>::default());
    for one in population.instances_of(entity).filter(|thing| !thing.is(except)).filter_map(identify) {
        let row = *first.entry(one.id.clone()).or_insert(one.thing.row());
        if row != one.thing.row() {
            groups.entry(row).or_insert_with(|| Vec::from_iter(identify(population.at(row)))).push(one);
        }
    }
    let mut groups: Vec<_> = groups.into_values().collect();
    for group in &mut groups {
        group.retain(|one| {
            kind.marks.is_empty()
                || marks.iter().any(|route| !follow(population, route, one.thing).is_empty())
        });
        group.sort_by_key(|one| one.thing.row());
    }
    groups.retain(|group| group.len() > 1);
    groups.sort_by_key(|group| group[0].thing.row());
    Some(groups)
}

/// The wholes that each of these things is a part of, and the things that are a version or an alternative of
/// another with their id.
fn related<'p>(
    population: &'p Population<'p>,
    groups: &[Vec<Identified<'p>>],
) -> (HashMap<u32, Vec<u32>>, HashSet<u32>) {
    let numbered = groups.iter().enumerate();
    let group_of: HashMap<u32, usize> =
        numbered.flat_map(|(number, group)| group.iter().map(move |one| (one.thing.row(), number))).collect();
    let (mut wholes, mut versions) = (HashMap::<u32, Vec<u32>>::default(), HashSet::default());
    for relationship in relationships(population).filter(|it| group_of.contains_key(&it.link.to)) {
        let (from, to) = (relationship.link.from, relationship.link.to);
        if relationship.is_one_of(DECOMPOSITION) {
            let wholes = wholes.entry(to).or_default();
            wholes.extend((wholes.len() < MOST_USERS).then_some(from));
        } else if !relationship.is_one_of(SEQUENCE) && group_of.get(&from) == group_of.get(&to) {
            versions.insert(to);
        }
    }
    (wholes, versions)
}

/// The wholes come first, and settle it if both things have one.
fn are_apart(one: &[Vec<u32>], other: &[Vec<u32>]) -> bool {
    let mut verdicts = one.iter().zip(other).map(|(one, other)| {
        (!one.is_empty() && !other.is_empty()).then(|| !one.iter().any(|row| other.contains(row)))
    });
    verdicts.next().flatten().unwrap_or_else(|| verdicts.any(|apart| apart == Some(true)))
}

fn resolve(population: &Population<'_>, route: Route) -> Option<Vec<(Step, Field)>> {
    let field = |&step: &Step| {
        let (To(name) | From(name) | Where(name, _)) = step;
        Some((step, Field::find(population, name)?))
    };
    route.iter().map(field).collect()
}

/// The rows that a route leads to.
fn follow<'p>(population: &'p Population<'p>, route: &[(Step, Field)], start: Instance<'p>) -> Vec<u32> {
    let mut here = vec![start];
    for &(step, field) in route {
        let all = here.into_iter();
        here = match step {
            To(_) => all.flat_map(|it| field.targets(it)).take(MOST_USERS).collect(),
            From(_) => all.flat_map(|it| field.users(population, it)).take(MOST_USERS).collect(),
            Where(_, wanted) => {
                let has = |it: &Instance<'_>| {
                    it.value(field.attribute).text().is_some_and(|it| it.eq_ignore_ascii_case(wanted))
                };
                all.filter(has).collect()
            }
        };
    }
    here.iter().map(Instance::row).collect()
}
