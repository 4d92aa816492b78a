//! Tests an instance against all conditions of its entities at once, reading each value once.

use foldhash::HashMap;
use stepcheck_express::AttributeId;
use stepcheck_model::Instance;
use stepcheck_schemas::mapping_readings::{Reading, Test};

use super::spelling::is_near_miss;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Truth {
    No,
    /// A text is misspelt, or a value is faulty.
    Maybe,
    Yes,
}

/// A bit for each reading that has a condition.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Outcome {
    failed: u128,
    doubted: u128,
}

/// The tests on the value at the end of one path, each with the bit of its reading.
struct PathTests<'p> {
    path: &'p [AttributeId],
    tests: Vec<(u128, Test)>,
    /// By the row that the first attribute refers to, since very many assignments share a role.
    known: HashMap<u32, Outcome>,
}

pub(super) struct Conditions<'p> {
    readings: Vec<&'p Reading>,
    paths: Vec<PathTests<'p>>,
}

impl<'p> Conditions<'p> {
    /// `None` for a complex instance that would need more bits than an [`Outcome`] has.
    pub fn of(readings: impl Iterator<Item = &'p Reading>) -> Option<Conditions<'p>> {
        let readings: Vec<_> = readings.filter(|reading| !reading.terms.is_empty()).collect();
        let mut paths: Vec<PathTests<'p>> = Vec::new();
        for (reading, place) in readings.iter().zip(0..) {
            for term in &reading.terms {
                let test = (1_u128.checked_shl(place)?, term.test);
                match paths.iter_mut().find(|known| known.path == term.path) {
                    Some(known) => known.tests.push(test),
                    None => paths.push(PathTests {
                        path: &term.path,
                        tests: vec![test],
                        known: HashMap::default(),
                    }),
                }
            }
        }
        Some(Conditions { readings, paths })
    }

    #[inline]
    pub fn test(&mut self, instance: Instance<'_>) -> Outcome {
        let mut all = Outcome::default();
        for PathTests { path, tests, known } in &mut self.paths {
            let outcome = match instance.value(path[0]).instance() {
                Some(next) => *known.entry(next.row()).or_insert_with(|| test_path(instance, path, tests)),
                None => test_path(instance, path, tests),
            };
            all = Outcome { failed: all.failed | outcome.failed, doubted: all.doubted | outcome.doubted };
        }
        Outcome { doubted: all.doubted & !all.failed, ..all }
    }

    pub fn truth(&self, outcome: Outcome, reading: &Reading) -> Truth {
        match self.readings.iter().position(|&known| std::ptr::eq(known, reading)) {
            Some(place) if outcome.failed >> place & 1 == 1 => Truth::No,
            Some(place) if outcome.doubted >> place & 1 == 1 => Truth::Maybe,
            _ => Truth::Yes,
        }
    }
}

/// The instance that has the last attribute of a path, and that attribute. `None` past a faulty value.
pub(crate) fn holder<'p>(
    instance: Instance<'p>,
    path: &[AttributeId],
) -> Option<(Instance<'p>, AttributeId)> {
    let (&last, steps) = path.split_last()?;
    Some((steps.iter().try_fold(instance, |at, &step| at.value(step).instance())?, last))
}

fn test_path(instance: Instance<'_>, path: &[AttributeId], tests: &[(u128, Test)]) -> Outcome {
    let value = holder(instance, path).map(|(holder, attribute)| holder.value(attribute));
    let text = value.as_ref().and_then(|value| value.text());
    let target = value.and_then(|value| value.instance()).filter(|it| it.entities().next().is_some());
    let certainly = |holds| if holds { Truth::Yes } else { Truth::No };
    let mut outcome = Outcome::default();
    for &(bit, test) in tests {
        let truth = match (test, &text, target) {
            (Test::Equals(wanted), Some(text), _) if is_near_miss(text, wanted) => Truth::Maybe,
            (Test::Equals(wanted), Some(text), _) => certainly(text.eq_ignore_ascii_case(wanted)),
            (Test::Contains(part), Some(text), _) => certainly(text.to_ascii_lowercase().contains(part)),
            (Test::IsA(entity), _, Some(target)) => certainly(target.is(entity)),
            _ => Truth::Maybe,
        };
        match truth {
            Truth::No => outcome.failed |= bit,
            Truth::Maybe => outcome.doubted |= bit,
            Truth::Yes => {}
        }
    }
    outcome
}
