//! What is a part of what, and what follows what.

use std::borrow::Cow;

use foldhash::HashMap;
use stepcheck_model::Instance;
use stepcheck_model::internal::Population;

use super::{Field, words_of};
use crate::checks::graph::{Link, cycles_through};

/// The relationships whose meaning is a text: the entity, the attribute of that text, and its two ends.
const RELATIONSHIPS: &[[&str; 4]] = &[
    ["Project_relationship", "relation_type", "relating_project", "related_project"],
    ["Activity_relationship", "name", "relating_activity", "related_activity"],
    ["Activity_method_relationship", "name", "relating_method", "related_method"],
    ["Event_relationship", "relation_type", "relating_event", "related_event"],
    ["Organization_relationship", "relation_type", "relating_organization", "related_organization"],
    [
        "organizational_project_relationship",
        "name",
        "relating_organizational_project",
        "related_organizational_project",
    ],
    ["action_relationship", "name", "relating_action", "related_action"],
    ["action_method_relationship", "name", "relating_method", "related_method"],
    ["event_occurrence_relationship", "name", "relating_event", "related_event"],
    ["organization_relationship", "name", "relating_organization", "related_organization"],
];

/// The texts that make the second end a part of the first.
pub(crate) const DECOMPOSITION: &[&str] = &["decomposition", "hierarchy"];
/// Those that let the second start when the first has finished.
pub(crate) const SEQUENCE: &[&str] = &["sequence"];
/// The MIM's name for the ARM's `Sequencing_relationship`.
const SEQUENCING: &str = "sequencing relationship";

pub(crate) struct Relationship<'p> {
    pub instance: Instance<'p>,
    text: Cow<'p, str>,
    pub link: Link,
}

impl Relationship<'_> {
    pub fn is_one_of(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| text.eq_ignore_ascii_case(self.text.trim()))
    }
}

pub(crate) fn relationships<'p>(population: &'p Population<'p>) -> impl Iterator<Item = Relationship<'p>> {
    let of_entity = move |&[entity, text, from, to]: &[&'static str; 4]| {
        let mut instances = population.instances_of(population.entity(entity)).peekable();
        instances.peek()?;
        let [text, from, to] = [text, from, to].map(|name| population.attribute(entity, name));
        let text = text?;
        Some(instances.filter_map(move |instance| {
            let [from, to] = [from, to].map(|end| instance.value(end).instance());
            let link = Link { from: from?.row(), to: to?.row(), by: instance.row() };
            Some(Relationship { instance, text: instance.value(text).text().unwrap_or_default(), link })
        }))
    };
    RELATIONSHIPS.iter().filter_map(of_entity).flatten()
}

/// From each whole to its parts.
pub(crate) fn decompositions<'p>(population: &'p Population<'p>) -> Vec<Link> {
    let sequencing = population.entity("Sequencing_relationship");
    let is_wanted = |it: &Relationship<'_>| it.is_one_of(DECOMPOSITION) && !it.instance.is(sequencing);
    relationships(population).filter(is_wanted).map(|it| it.link).collect()
}

/// The interval that is the lag of each sequencing relationship, by the relationship's row.
pub(crate) fn lags<'p>(population: &'p Population<'p>) -> HashMap<u32, Option<Instance<'p>>> {
    let mut lags = HashMap::default();
    if let Some(lag) = Field::find(population, "Sequencing_relationship.time_lag") {
        let values = population.instances_of(Some(lag.entity)).map(|it| (it.row(), it.value(lag.attribute)));
        lags.extend(
            values.filter(|(_, value)| !value.is_unset()).map(|(row, value)| (row, value.instance())),
        );
    }
    if let Some(items) = Field::find(population, "applied_time_interval_assignment.items") {
        let interval = population.attribute("time_interval_assignment", "assigned_time_interval");
        let relationship = population.entity("action_method_relationship");
        for assignment in population.instances_of(Some(items.entity)) {
            let lagged = items.targets(assignment).filter(|item| item.is(relationship));
            lags.extend(lagged.map(|item| (item.row(), assignment.value(interval).instance())));
        }
    }
    lags
}

/// How the words of those types of sequencing begin that may hold both ways, or lead back to earlier work.
const NO_ORDER: [&str; 14] = [
    "along", "parallel", "concurr", "simultan", "overlap", "together", "with", "during", "altern", "option",
    "loop", "repeat", "iterat", "rework",
];

/// Whether a type of sequencing ties the finish, and not the start, of its first entry and of its second.
/// One that says nothing of it, as `sequence` or `/IGNORE`, lets one follow the other. `None` where in doubt.
fn finishes(text: &str) -> Option<[bool; 2]> {
    let end = |word: &str| match word {
        "finish" | "end" | "f" => Some(true),
        "start" | "begin" | "s" => Some(false),
        _ => None,
    };
    let words = words_of(text);
    let stated = match words.iter().map(String::as_str).filter(|&word| word != "to").collect::<Vec<_>>()[..] {
        [first, second] => end(first).zip(end(second)),
        [both] => {
            let both = both.replacen("to", "", 1);
            (1..both.len().min(7))
                .find_map(|at| both.split_at_checked(at).and_then(|(a, b)| end(a).zip(end(b))))
        }
        _ => None,
    };
    // A number may be a lag that is negative, or the code of another type.
    let leaves_doubt = |word: &String| {
        ["start", "begin", "finish"].iter().any(|end| word.contains(end))
            || ["end", "ss", "ff", "sf"].contains(&word.as_str())
            || NO_ORDER.iter().any(|start| word.starts_with(start))
            || word.contains(|letter: char| !letter.is_ascii_alphabetic())
    };
    stated.map(Into::into).or_else(|| (!words.iter().any(leaves_doubt)).then_some([true, false]))
}

/// The cycles that no dates can satisfy, each from its last relationship in the file.
///
/// The start and the finish of an entry are separate nodes, so "B starts after A starts" and "A finishes after
/// B finishes" make no cycle. Nor do links that only ask for the same moment: some time must pass on the way
/// round, within an entry or in a lag. A lag that may be negative can make up for any of it.
pub(crate) fn sequence_cycles<'p>(population: &'p Population<'p>) -> Vec<Vec<Link>> {
    let in_arm = Field::find(population, "Sequencing_relationship.sequencing_type");
    let in_mim = Field::find(population, "action_method_relationship.description");
    let mut types = HashMap::default();
    let mut ends = |it: &Relationship<'p>| {
        let marked = in_mim.filter(|_| it.is_one_of(&[SEQUENCING]));
        let Some(field) = in_arm.or(marked).filter(|field| it.instance.is(field.entity)) else {
            return it.is_one_of(SEQUENCE).then_some([true, false]);
        };
        let value = it.instance.value(field.attribute);
        let text = if value.is_unset() { Cow::default() } else { value.text()? };
        *types.entry(text).or_insert_with_key(|text: &Cow<'p, str>| finishes(text))
    };
    let sequenced: Vec<_> = relationships(population).filter_map(|it| Some((ends(&it)?, it.link))).collect();
    if sequenced.is_empty() {
        return Vec::new();
    }
    let lags = lags(population);
    let duration = ["duration_from_primary_bound", "duration"]
        .into_iter()
        .find_map(|name| population.attribute("time_interval_with_bounds", name));
    let amount = ["Value_with_unit", "measure_with_unit"]
        .into_iter()
        .find_map(|entity| population.attribute(entity, "value_component"));
    let lag = |row: u32| match lags.get(&row) {
        Some(interval) => (*interval)?.value(duration).instance()?.value(amount).number(),
        None => Some(0.),
    };
    let node = |row: u32, is_finish: bool| 2 * row + u32::from(is_finish);
    let mut links = Vec::new();
    for ([first, second], Link { from, to, by }) in sequenced {
        if lag(by).is_some_and(|lag| lag >= 0.) {
            links.push(Link { from: node(from, first), to: node(to, second), by });
            // Only an entry that is left by its finish can be passed from start to finish.
            links.extend(first.then_some(Link { from: node(from, false), to: node(from, true), by: from }));
        }
    }
    let is_within_entry = |link: &Link| link.by == link.from / 2;
    let mut cycles =
        cycles_through(&links, |link| is_within_entry(link) || lag(link.by).is_some_and(|lag| lag > 0.));
    for cycle in &mut cycles {
        cycle.retain(|link| !is_within_entry(link));
        cycle.iter_mut().for_each(|link| (link.from, link.to) = (link.from / 2, link.to / 2));
        let last = (0..cycle.len()).max_by_key(|&place| cycle[place].by).unwrap_or(0);
        cycle.rotate_left(last);
    }
    cycles.retain(|cycle| !cycle.is_empty());
    cycles
}
