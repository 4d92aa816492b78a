//! Seeded properties of generated files. `STEPCHECK_SEEDS` tries more seeds than the default.

mod faults;
mod layout;
mod population;

use std::sync::LazyLock;

use stepcheck_check::{Binding, Candidate, Checker, Code, Level, Options, Policy, Report, Status};
use stepcheck_express::{Schema, Source};
use stepcheck_p21::Exchange;

use self::faults::FAULTS;
use self::layout::{Layout, Written};
use self::population::Population;
use crate::support::{assert_none, check, codes};

static CHECKER: LazyLock<Checker> = LazyLock::new(|| {
    Checker::new(Schema::compile([Source::new("generated.exp", include_str!("generated.exp"))]).unwrap())
});

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("STEPCHECK_SEEDS").map_or(40, |count| count.parse().unwrap())
}

fn report(written: &Written) -> Report {
    check(&CHECKER, written.text.as_str(), Level::Rules)
}

/// Saves a file that disproves a property, and says where it is.
fn evidence(name: &str, written: &Written) -> String {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.stp"));
    std::fs::write(&path, &written.text).unwrap();
    path.display().to_string()
}

/// A population with some of the faults, by its seed.
fn damaged(seed: u64, size: usize, faults: usize) -> Population {
    let mut population = Population::new(seed, size);
    let mut faults: Vec<_> = (0..faults).map(|_| population.one_of(FAULTS)).collect();
    // Lines are repeated last: if two of one name differed, it would matter which comes first.
    faults.sort_by_key(|&(code, ..)| code == Code::DuplicateId);
    for (_, _, plant) in faults {
        plant(&mut population);
    }
    population
}

#[test]
fn a_valid_population_passes_every_rule_however_it_is_written() {
    for seed in seeds() {
        let population = Population::new(seed, 12);
        for layout in [Layout::default(), Layout::random(seed), Layout::random(!seed)] {
            let written = layout.write(&population);
            let report = report(&written);
            assert!(report.findings.is_empty(), "{:?} in {}", codes(&report), evidence("valid", &written));
            assert_eq!((report.status(), report.level), (Status::Valid, Some(Level::Rules)));
            assert_eq!(report.instances, population.instances.len() as u64);
            let rules = report.rules.unwrap();
            assert!(rules.evaluated > 0 && rules.skipped == 0 && rules.not_evaluated == 0, "{rules:?}");
        }
    }
}

/// The line and column of an offset.
fn position(text: &str, offset: usize) -> (u64, u64) {
    let lines: Vec<&str> = text[..offset].split('\n').collect();
    (lines.len() as u64, lines[lines.len() - 1].chars().count() as u64 + 1)
}

#[test]
fn one_planted_fault_gives_one_finding_at_its_place() {
    assert_none(FAULTS.iter().enumerate().filter_map(|(index, &(code, kind, plant))| {
        seeds().find_map(|seed| {
            let mut population = Population::new(seed, 4);
            let culprits = plant(&mut population);
            let written = Layout::random(seed * 100 + index as u64).write(&population);
            let report = report(&written);
            let is_right = |finding: &stepcheck_check::Finding| {
                let place = finding.location.as_ref().map(|location| (location.line, location.column));
                finding.code == code
                    && culprits.iter().any(|&id| finding.instance == Some(written.names[id]))
                    && written.mark.is_none_or(|mark| place == Some(position(&written.text, mark)))
            };
            // A fault may take away the one reference to an instance, or change the size of a point. What the
            // rules then say of other instances is true of the file as it stands.
            let follows = |finding: &&stepcheck_check::Finding| {
                code.level() < Level::Rules
                    && finding.rule.is_some()
                    && !culprits.iter().any(|&id| finding.instance == Some(written.names[id]))
            };
            let own: Vec<_> = report.findings.iter().filter(|finding| !follows(finding)).collect();
            let holds = matches!(own.as_slice(), [only] if is_right(only));
            let path = || evidence(&format!("fault-{index}"), &written);
            (!holds).then(|| format!("{code} ({kind}), seed {seed}: {:?} in {}", codes(&report), path()))
        })
    }));
}

#[test]
fn a_second_fault_is_found_when_the_first_is_allowed_or_baselined() {
    let mut tried = 0;
    let pairs = FAULTS.iter().flat_map(|first| FAULTS.iter().map(move |second| (first, second))).zip(0..);
    assert_none(pairs.filter_map(|((first, second), seed)| {
        let mut population = Population::new(seed, 6);
        let layout = Layout { seed, ..Layout::default() };
        let mut touched = first.2(&mut population);
        let mut baseline = Vec::new();
        with_policy(&layout.write(&population), &mut |it: &Candidate<'_>| {
            baseline.push(it.fingerprint());
            None
        });
        let culprits = second.2(&mut population);
        touched.extend(population.neighbours(&touched));
        if first.0 == second.0 || culprits.iter().any(|id| touched.contains(id)) {
            return None;
        }
        tried += 1;
        let written = layout.write(&population);
        let allowing = with_policy(&written, &mut |it: &Candidate<'_>| {
            (it.code != first.0).then_some(it.code.severity())
        });
        let baselined = with_policy(&written, &mut |it: &Candidate<'_>| {
            let known = baseline.iter().position(|&known| known == it.fingerprint());
            known.map(|place| baseline.remove(place)).is_none().then_some(it.code.severity())
        });
        let is_found = [allowing, baselined].iter().all(|report| report.counts.contains_key(&second.0));
        (!is_found).then(|| {
            format!(
                "{} ({}) hides {} ({}): {}",
                first.0,
                first.1,
                second.0,
                second.1,
                evidence(&format!("pair-{seed}"), &written)
            )
        })
    }));
    assert!(tried > 1000, "{tried}");
}

fn with_policy(written: &Written, policy: &mut dyn Policy) -> Report {
    let exchange = Exchange::read(written.text.as_str());
    stepcheck_check::check(&exchange, &[Some(Binding::new(&CHECKER))], &Options::default(), policy)
}

#[test]
fn every_code_of_a_faulty_instance_is_planted() {
    use Code::{
        DraftItem, Header, HeaderValue, MissingFile, ReferenceNotFollowed, RuleNotEvaluated,
        SchemaApproximate,
    };
    let is_planted = |code: &Code| FAULTS.iter().any(|(planted, ..)| planted == code);
    // The checks beyond the schema come after the last of these, and each has its own examples.
    let of_the_schema = Code::ALL.iter().copied().filter(|&code| code <= Code::Unreadable);
    let left: Vec<Code> = of_the_schema.filter(|it| !is_planted(it) && !it.means_unchecked()).collect();
    assert_eq!(
        left,
        [
            Header,
            HeaderValue,
            DraftItem,
            SchemaApproximate,
            RuleNotEvaluated,
            MissingFile,
            ReferenceNotFollowed
        ]
    );
}

/// The findings without anything that depends on how the file is written.
fn verdict(written: &Written) -> impl PartialEq + std::fmt::Debug + use<> {
    let report = report(written);
    let essence = |finding: &stepcheck_check::Finding| {
        // Which of two equal instances is the later depends on the order.
        let name = finding.instance.filter(|_| finding.code != Code::UniqueRule);
        let id = name.map(|name| written.names.iter().position(|&other| other == name));
        (finding.code, id, finding.attribute.clone(), finding.rule.clone())
    };
    let mut findings: Vec<_> = report.findings.iter().map(essence).collect();
    findings.sort();
    // What looks like a name in an unreadable instance may be a reference, even in a string. So which
    // rules are skipped can depend on the numbers.
    (
        findings,
        report.instances,
        report.rules.map(|rules| (rules.evaluated + rules.skipped, rules.not_evaluated)),
    )
}

#[test]
fn reflowing_comments_renumbering_and_reordering_change_no_verdict() {
    for seed in seeds() {
        let population = damaged(seed, 12, 3);
        let plain = Layout { seed, ..Layout::default() };
        let expected = verdict(&plain.write(&population));
        for layout in [
            Layout { reflow: true, ..plain },
            Layout { comments: true, ..plain },
            Layout { renumber: true, ..plain },
            Layout { reorder: true, ..plain },
            Layout::random(seed),
        ] {
            let written = layout.write(&population);
            assert_eq!(verdict(&written), expected, "{layout:?} in {}", evidence("layout", &written));
        }
    }
}

fn report_in_pieces(written: &Written, piece_size: usize) -> Report {
    CHECKER.check(&Exchange::read_in_pieces(written.text.as_str(), piece_size), &Options::default())
}

#[test]
fn the_size_of_the_pieces_changes_nothing_in_the_report() {
    for seed in seeds() {
        let written = Layout::random(seed).write(&damaged(seed, 12, seed as usize % 4));
        let expected = report_in_pieces(&written, written.text.len());
        for size in [1, 2, 13, 64, 65, 100 + seed as usize, 1000] {
            assert!(report_in_pieces(&written, size) == expected, "{size}: {}", evidence("pieces", &written));
        }
    }
}

#[test]
fn the_number_of_threads_changes_nothing_in_the_report() {
    for seed in 0..2 {
        let layout = Layout { seed, comments: seed == 0, renumber: seed == 1, reorder: true, reflow: false };
        let written = layout.write(&damaged(seed, 4000, 150));
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| report_in_pieces(&written, 20_000))
        };
        let expected = on(1);
        assert!(expected.counts.len() > 15, "{:?}", expected.counts);
        for threads in [2, 3, 8] {
            assert!(on(threads) == expected, "{threads} threads: {}", evidence("threads", &written));
        }
    }
}
