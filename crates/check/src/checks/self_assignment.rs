//! An assignment ties one thing to others.

use stepcheck_express::EntityId;
use stepcheck_model::Instance;
use stepcheck_model::internal::Population;

use super::plan::{Field, title};
use super::{Check, Input, Problem};
use crate::wording::Wording;
use crate::{Explanation, Severity};

pub(crate) const CHECK: Check = Check {
    name: "self-assignment",
    severity: Severity::Warning,
    explanation: Explanation {
        summary: "An assignment is about itself, or assigns a thing to itself.",
        details: "Many selects admit the assignment that they belong to, so that one assignment can be about \
            another. One that is among its own items says nothing, and neither does one that assigns a project, \
            an activity, a method, an event, a contract or an approval to that same instance. Usually a \
            reference has the wrong number. An organization may be assigned to itself, as the owner of its id.",
        schema: "-- The built-in Project_management_arm",
        wrong: "#1=PROJECT('P-1','Footbridge',$,(),$,$,$,$);\n\
            #2=ORGANIZATION('O','Acme');\n\
            #3=ORGANIZATION_OR_PERSON_IN_ORGANIZATION_ASSIGNMENT(#2,'owner',(#3));",
        right: "#1=PROJECT('P-1','Footbridge',$,(),$,$,$,$);\n\
            #2=ORGANIZATION('O','Acme');\n\
            #3=ORGANIZATION_OR_PERSON_IN_ORGANIZATION_ASSIGNMENT(#2,'owner',(#1));",
    },
    run,
};

/// The assignments whose names do not end in `_assignment`, and that have no supertype whose name does.
const OTHER_ASSIGNMENTS: [&str; 2] = ["document_reference", "Applied_information_usage_right"];

/// The assignments, with the attribute of what they assign, where that cannot be one of their `items`.
const OF_OTHERS_ONLY: &[[&str; 2]] = &[
    ["Project_assignment", "assigned_project"],
    ["Applied_activity_assignment", "assigned_activity"],
    ["Applied_activity_method_assignment", "assigned_activity_method"],
    ["Event_assignment", "assigned_event"],
    ["Contract_assignment", "assigned_contract"],
    ["Approval_assignment", "assigned_approval"],
    ["applied_organizational_project_assignment", "assigned_organizational_project"],
    ["applied_action_assignment", "assigned_action"],
    ["applied_action_method_assignment", "assigned_action_method"],
    ["applied_event_occurrence_assignment", "assigned_event_occurrence"],
    ["applied_contract_assignment", "assigned_contract"],
    ["applied_approval_assignment", "assigned_approval"],
];

fn run(input: Input<'_>) -> Option<Vec<Problem<'_>>> {
    let population = input.population;
    let mut problems = about_themselves(population);
    for [entity, assigned] in OF_OTHERS_ONLY {
        let [assigned, items] = [assigned, "items"].map(|name| population.attribute(entity, name));
        let (Some(entity), Some(attribute)) = (population.entity(entity), items) else {
            continue;
        };
        problems.extend(population.instances_of(Some(entity)).filter_map(|assignment| {
            let thing = assignment.value(assigned).instance()?;
            Field { entity, attribute }.targets(assignment).find(|item| item.row() == thing.row())?;
            let words = move || {
                wording(format!("#{} assigns {} to itself", assignment.name(), title(population, thing)))
            };
            Some(Problem::new(assignment, words).in_attribute(attribute))
        }));
    }
    Some(problems)
}

fn about_themselves<'p>(population: &'p Population<'p>) -> Vec<Problem<'p>> {
    let is_assignment = |&entity: &EntityId| {
        const END: &[u8] = b"_assignment";
        let name = &population.schema[entity].name;
        name.as_bytes().last_chunk::<{ END.len() }>().is_some_and(|end| end.eq_ignore_ascii_case(END))
            || OTHER_ASSIGNMENTS.iter().any(|other| other.eq_ignore_ascii_case(name))
    };
    let problem = |assignment: Instance<'p>| {
        let row = assignment.row();
        let own = population.uses_of(row).iter().find(|one| one.user == row && one.has_attribute())?;
        let mut slots = population.plan(row)?.slots.iter().map(|slot| slot.attribute);
        let attribute = slots.find(|attribute| attribute.index() == own.attribute as usize)?;
        // A reference that the select refuses is a use but no value, and has its own finding.
        let entity = population.schema[attribute].entity;
        Field { entity, attribute }.targets(assignment).find(|item| item.row() == row)?;
        let words = move || wording(format!("the assignment #{} is about itself", assignment.name()));
        Some(Problem::new(assignment, words).in_attribute(attribute))
    };
    let is_wanted = |&&row: &&u32| {
        population.plan(row).is_some_and(|plan| plan.layout.entities.iter().any(is_assignment))
    };
    population.own_users.iter().filter(is_wanted).filter_map(|&row| problem(population.at(row))).collect()
}

fn wording(message: String) -> Wording {
    Wording::new(message).help("point at what the assignment is meant to be about".to_owned())
}
