//! The built-in rules against those of the published long form.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;

use fastrand::Rng;
use stepcheck_check::{Checker, Finding, Level, Options, Report};
use stepcheck_express::{Schema, Source};

use crate::{broken_rules, built_in, cases, check, file, rules_of, testdata};

/// The published rules that no file can break, by the start of their names, and why.
const WITHOUT_COUNTERPART: &[(&str, &str)] = &[
    ("document.representation_types", "an inverse without bounds"),
    ("experience_type_classification_item.", "they name another schema; the built-in select is narrower"),
    ("ir_usage_item.", "they name another schema; the built-in select is narrower"),
];

fn published() -> Checker {
    let corpus = std::env::var_os("STEPCHECK_CORPUS").expect("STEPCHECK_CORPUS names the corpus");
    let text = std::fs::read(Path::new(&corpus).join("schemas/project-management-mim.exp")).unwrap();
    Checker::new(Schema::compile([Source::new("published.exp", text)]).unwrap())
}

fn breaks(finding: &Finding, start: &str) -> bool {
    finding.rule.as_ref().is_some_and(|rule| rule.starts_with(start))
}

/// The long form faults the file where `must_be_used` names an instance. It does so for an unused
/// application context too, which both schemas fault by an inverse.
fn assert_same_faults(ours: &Report, theirs: &Report, data: &str) {
    let split = |report: &Report, about_use: &str| {
        assert_eq!(report.rules.as_ref().unwrap().not_evaluated, 0, "{data}");
        let (unused, others): (Vec<&Finding>, Vec<&Finding>) =
            report.findings.iter().partition(|finding| breaks(finding, about_use));
        (!unused.is_empty(), others.iter().map(|finding| finding.instance).collect::<BTreeSet<_>>())
    };
    let (our_unused, our_instances) = split(ours, "must_be_used.");
    let (their_unused, their_instances) = split(theirs, "validate_dependently_instantiable");
    let context = || format!("{:?}\n{:?}\n{data}", broken_rules(ours), broken_rules(theirs));
    assert_eq!(our_instances, their_instances, "{}", context());
    let bare_context = ours.findings.iter().any(|one| breaks(one, "application_context.context_elements"));
    assert!(our_unused == their_unused || their_unused && bare_context, "{}", context());
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn each_published_rule_has_a_counterpart_or_a_reason() {
    let (ours, theirs) = (built_in(), published());
    let mut left = rules_of(theirs.schema());
    for case in cases::all() {
        assert_eq!(broken_rules(&check(&theirs, &case.right)), [""; 0], "{}", case.right);
        let report = check(&theirs, &case.wrong);
        assert_same_faults(&check(&ours, &case.wrong), &report, &case.wrong);
        // The counterpart is the rule that breaks alone, or alone among those of the same owner.
        let mut broken = broken_rules(&report);
        broken.dedup();
        if broken.len() > 1 {
            broken.retain(|rule| rule.split('.').next() == case.rule.split('.').next());
        }
        if let [rule] = broken[..] {
            left.remove(rule);
        }
    }
    for (start, _reason) in WITHOUT_COUNTERPART {
        assert!(left.iter().any(|rule| rule.starts_with(start)), "{start}");
        left.retain(|rule| !rule.starts_with(start));
    }
    assert_eq!(left, BTreeSet::new());
}

/// The instances of a DATA section that has no semicolon in a string, without the comments.
fn instances(data: &str) -> Vec<String> {
    let plain: String =
        data.split("/*").map(|part| part.split_once("*/").map_or(part, |(_, rest)| rest)).collect();
    plain.split(';').map(str::trim).filter(|text| text.starts_with('#')).map(str::to_owned).collect()
}

/// Where the keywords and simple values of an instance are.
fn tokens(instance: &str) -> Vec<Range<usize>> {
    let (mut found, mut start, mut in_string) = (Vec::new(), 0, false);
    for (at, character) in instance.char_indices() {
        in_string ^= character == '\'';
        if !in_string && "=(),".contains(character) {
            found.extend((0 < start && start < at).then_some(start..at));
            start = at + 1;
        }
    }
    found
}

/// Tells references, strings, enumeration items, keywords, numbers and unset values apart.
fn sort_of(token: &str) -> char {
    match token.chars().next().unwrap() {
        'A'..='Z' => 'A',
        '0'..='9' | '-' => '0',
        other => other,
    }
}

fn name_of(instance: &str) -> &str {
    instance.split('=').next().unwrap()
}

/// Drops an instance, copies it, or changes one token: to a reference, to `$`, or to one of `words`.
fn mutate(instances: &mut Vec<String>, words: &[&str], rng: &mut Rng) {
    // The last instances of a case are those that reach its rule.
    let mut pick = || {
        let first = if rng.bool() { instances.len() - 6 } else { 0 };
        rng.usize(first..instances.len())
    };
    let (at, other) = (pick(), pick());
    let token = rng.choice(tokens(&instances[at])).unwrap();
    let sort = sort_of(&instances[at][token.clone()]);
    let new = match rng.u8(..12) {
        0 => return drop(instances.remove(at)),
        1 => {
            let copy = instances[at].replacen(name_of(&instances[at]), &format!("#{}", rng.u32(9000..)), 1);
            return instances.push(copy);
        }
        2 => "$",
        3 => name_of(&instances[other]),
        _ if sort == '#' => name_of(&instances[other]),
        _ => {
            let alike = words.iter().filter(|word| sort == '$' || sort_of(word) == sort);
            rng.choice(alike.collect::<Vec<_>>()).unwrap()
        }
    };
    let new = new.to_owned();
    instances[at].replace_range(token, &new);
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn mutations_fault_the_same_instances() {
    let (ours, theirs, mut rng) = (built_in(), published(), Rng::with_seed(1433));
    let plan = |name: &str| instances(testdata(name).split_once("DATA;").unwrap().1);
    let mistakes = plan("plan-mim-mistakes.stp").join(";\n") + ";";
    assert_same_faults(&check(&ours, &mistakes), &check(&theirs, &mistakes), &mistakes);

    let mut seeds = vec![plan("plan-mim.stp"); 60];
    seeds.extend(cases::all().iter().flat_map(|case| [instances(&case.wrong), instances(&case.right)]));
    let words = seeds.iter().flatten().flat_map(|text| tokens(text).into_iter().map(|token| &text[token]));
    let words: BTreeSet<&str> = words.filter(|word| sort_of(word) != '#').collect();
    let words: Vec<&str> = words.into_iter().collect();

    let (mut compared, mut broken) = (0, BTreeSet::new());
    for seed in &seeds {
        let mut current = seed.clone();
        for _ in 0..100 {
            let mut mutant = current.clone();
            mutate(&mut mutant, &words, &mut rng);
            let data = mutant.join(";\n") + ";";
            // A fault of structure would make the rules skip what it touches.
            if ours.check(&file(&data), &Options::default().with_level(Level::Structure)).errors > 0 {
                continue;
            }
            let report = check(&ours, &data);
            assert_same_faults(&report, &check(&theirs, &data), &data);
            let before = check(&ours, &(current.join(";\n") + ";"));
            let new = broken_rules(&report).into_iter().filter(|rule| !broken_rules(&before).contains(rule));
            broken.extend(new.map(str::to_owned));
            compared += 1;
            // Mutations pile up, but not so far that one fault hides all others.
            current = if rng.u8(..6) == 0 { seed.clone() } else { mutant };
        }
    }
    println!("{compared} mutants; a mutation broke {} different rules", broken.len());
    assert!(compared > 10_000 && broken.len() > 100);
}
