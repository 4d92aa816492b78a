//! What each instance of a MIM file stands for in the ARM. The tables are in `schemas/mapping*.tsv`.

mod conditions;
mod spelling;

use foldhash::HashMap;
use stepcheck_express::AttributeId;
use stepcheck_model::Instance;
use stepcheck_model::internal::Population;
use stepcheck_schemas::mapping_readings::{Reading, Readings, candidates};

pub(crate) use self::conditions::holder;
use self::conditions::{Conditions, Outcome, Truth};
pub(crate) use self::spelling::is_near_miss;

/// The readings that are left once an instance's values are known.
#[derive(Default)]
pub(crate) struct Choice<'p> {
    pub readings: Vec<&'p Reading>,
    /// The best founded of those whose marker, such as a role's name, the instance has.
    pub marked: Option<&'p Reading>,
}

/// All that the mapping says of the instances with the same keywords that meet the same conditions.
#[derive(Default)]
pub(crate) struct Meaning<'p> {
    pub entity: Choice<'p>,
    pub attributes: Vec<(AttributeId, Choice<'p>)>,
    /// The readings whose marker is nearly there, or has a faulty value.
    pub doubtful: Vec<&'p Reading>,
}

pub(crate) struct Mapped<'p> {
    pub readings: &'p Readings,
    /// The first is empty, for the instances that could not be read.
    pub meanings: Vec<Meaning<'p>>,
    /// For each row, its place in `meanings`.
    pub meaning_of: Vec<u32>,
}

impl<'p> Mapped<'p> {
    pub fn new(population: &'p Population<'p>, readings: &'p Readings) -> Mapped<'p> {
        let meaning_of = vec![0; population.exchange.len()];
        let mut mapped = Mapped { readings, meanings: vec![Meaning::default()], meaning_of };
        for (kind, plan) in population.typing.plans.iter().enumerate() {
            let Some(plan) = plan else { continue };
            let among = |readings| candidates(population.schema, readings, &plan.layout.entities);
            let of_entity = among(&readings.entities);
            let attributes = readings.attributes.iter().map(|(attribute, all)| (*attribute, among(all)));
            let attributes: Vec<_> = attributes.filter(|(_, readings)| !readings.is_empty()).collect();
            let all = of_entity.iter().chain(attributes.iter().flat_map(|(_, readings)| readings));
            let Some(mut conditions) = Conditions::of(all.copied()) else { continue };
            let mut known = HashMap::<Outcome, u32>::default();
            let mut last = None;
            for &row in population.rows_of_kind(kind).iter().filter(|&&row| population.plan(row).is_some()) {
                let outcome = conditions.test(population.at(row));
                let place = match last {
                    Some((same, place)) if same == outcome => place,
                    _ => *known.entry(outcome).or_insert_with(|| {
                        let truth = |reading: &Reading| conditions.truth(outcome, reading);
                        let choose = |among: &[&'p Reading]| choose(population, readings, among, truth);
                        let doubtful =
                            of_entity.iter().filter(|it| it.is_marker && truth(it) == Truth::Maybe);
                        mapped.meanings.push(Meaning {
                            entity: choose(&of_entity),
                            attributes: attributes.iter().map(|(id, among)| (*id, choose(among))).collect(),
                            doubtful: doubtful.copied().collect(),
                        });
                        mapped.meanings.len() as u32 - 1
                    }),
                };
                (mapped.meaning_of[row as usize], last) = (place, Some((outcome, place)));
            }
        }
        mapped
    }

    pub fn meaning(&self, instance: Instance<'_>) -> &Meaning<'p> {
        &self.meanings[self.meaning_of[instance.row() as usize] as usize]
    }
}

/// A marker rules out the readings that need nothing, unless they say more: those of a MIM or an ARM subtype.
fn choose<'p>(
    population: &Population<'_>,
    readings: &Readings,
    among: &[&'p Reading],
    truth: impl Fn(&Reading) -> Truth,
) -> Choice<'p> {
    let markers = || among.iter().copied().filter(|it| it.is_marker && truth(it) == Truth::Yes);
    let is_ruled_out = |plain: &Reading| {
        markers().any(|marker| population.schema[marker.mim].is_a(plain.mim) && !readings.is_a(plain, marker))
    };
    let is_left =
        |it: &&Reading| if it.terms.is_empty() { !is_ruled_out(it) } else { truth(it) != Truth::No };
    Choice {
        readings: among.iter().copied().filter(is_left).collect(),
        marked: markers().min_by_key(|marker| std::cmp::Reverse(marker.basis)),
    }
}
