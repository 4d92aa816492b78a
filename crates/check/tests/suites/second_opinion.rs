//! Real files against the structural faults that an independent script found in them.

use std::collections::BTreeSet;

use stepcheck_check::{Code, Level, Report, Severity};

use crate::corpus::{Checkers, corpus, read_unpacked};
use crate::support::{assert_none, check, table};

/// Instances, each with the name of a code.
type Faults = BTreeSet<(String, u64)>;

/// A row of `second-opinion.tsv`.
struct Opinion {
    file: String,
    schema: String,
    instances: u64,
    faults: Faults,
}

impl Opinion {
    fn all() -> Vec<Opinion> {
        let opinion = |row: Vec<String>| {
            let groups = row.get(3).into_iter().flat_map(|faults| faults.split_terminator("; "));
            let faults = groups.flat_map(|group| {
                let (code, instances) = group.split_once(": ").unwrap();
                instances.split(' ').map(|instance| (code.to_owned(), instance.parse().unwrap()))
            });
            let (faults, instances) = (faults.collect(), row[2].parse().unwrap());
            Opinion { file: row[0].clone(), schema: row[1].clone(), instances, faults }
        };
        let opinions: Vec<_> = table(&corpus("second-opinion.tsv")).into_iter().map(opinion).collect();
        assert_eq!(opinions.len(), 86);
        opinions
    }

    fn report(&self, checkers: &mut Checkers, level: Level) -> Report {
        check(checkers.get(&self.schema), read_unpacked(&corpus("files").join(&self.file)), level)
    }
}

/// Our findings in the terms of the second opinion, which counts `derived-value` as `derived-marker`.
fn faults(report: &Report) -> Faults {
    let fault = |finding: &stepcheck_check::Finding| {
        let code = if finding.code == Code::DerivedValue { Code::DerivedMarker } else { finding.code };
        (code.severity() == Severity::Error).then_some((code.name().to_owned(), finding.instance?))
    };
    report.findings.iter().filter_map(fault).collect()
}

/// A difference from the second opinion, settled from the file and the schema's text.
struct Settled {
    file: &'static str,
    /// Our code, and words of our message.
    ours: (Code, &'static str),
    /// How many instances get it.
    instances: usize,
}

/// The second opinion judges no combination of entities. Where we refuse one, we do not go on to the
/// instance's values, so its `missing-value` on #1264 and #1281 of `ecco-ap210-gdt.p21` is not ours.
const SETTLED: &[Settled] = &[
    // Nothing in #1264 and #1281 is a subtype of both shape_aspect and dimensional_size.
    Settled {
        file: "ecco-ap210-gdt.p21",
        ours: (Code::InvalidComplex, "no supertype in common"),
        instances: 2,
    },
    // #1300 is a derived_shape_aspect and a seating_plane, which shape_aspect has in one ONEOF.
    Settled { file: "ecco-ap210-gdt.p21", ours: (Code::InvalidComplex, "seating_plane"), instances: 1 },
    Settled { file: "edm-ap210-gdt.p21", ours: (Code::InvalidComplex, "seating_plane"), instances: 1 },
    // The exporter writes the record of a supertype once for each path to it.
    Settled { file: "edm-ap210-gdt.p21", ours: (Code::InvalidComplex, "two records"), instances: 206 },
    // They lack the record of shape_aspect_relationship, a supertype of one of their entities.
    Settled { file: "mentor-ap210e2.stp", ours: (Code::InvalidComplex, "needs its supertype"), instances: 6 },
    // They end in `$$)`, without a comma, which the second opinion read as two values.
    Settled { file: "ifcopenshell-utf8-ifc4.ifc", ours: (Code::Syntax, "found `$`"), instances: 1010 },
];

/// The instances of `file` on which the difference is settled.
fn settled(file: &str, report: &Report) -> BTreeSet<u64> {
    let instances = |settled: &Settled| {
        let (code, words) = settled.ours;
        let findings = report.findings.iter().filter(|it| it.code == code && it.message.contains(words));
        let instances: Vec<u64> = findings.filter_map(|finding| finding.instance).collect();
        assert_eq!(instances.len(), settled.instances, "{file}: {words}");
        instances
    };
    SETTLED.iter().filter(|settled| settled.file == file).flat_map(instances).collect()
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn real_files_have_the_faulty_instances_of_the_second_opinion() {
    let mut checkers = Checkers::default();
    assert_none(Opinion::all().into_iter().filter_map(|opinion| {
        let report = opinion.report(&mut checkers, Level::Structure);
        let settled = settled(&opinion.file, &report);
        let [ours, theirs] = [faults(&report), opinion.faults].map(|mut faults| {
            faults.retain(|(_, instance)| !settled.contains(instance));
            faults
        });
        (ours != theirs || report.instances != opinion.instances).then(|| {
            format!(
                "{}: {} instances for {}; only we find {:?}; only they find {:?}",
                opinion.file,
                report.instances,
                opinion.instances,
                ours.difference(&theirs).collect::<Vec<_>>(),
                theirs.difference(&ours).collect::<Vec<_>>()
            )
        })
    }));
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn every_rule_is_evaluated_on_structurally_sound_files() {
    let mut checkers = Checkers::default();
    let sound = Opinion::all().into_iter().filter(|opinion| opinion.faults.is_empty());
    assert_none(sound.filter_map(|opinion| {
        let report = opinion.report(&mut checkers, Level::Rules);
        let reason = report.findings.iter().find(|finding| finding.code == Code::RuleNotEvaluated);
        let complete = report.rules.is_some_and(|rules| rules.evaluated > 0 && rules.not_evaluated == 0);
        (!complete || reason.is_some())
            .then(|| format!("{}: {:?}, {:?}", opinion.file, report.rules, reason.map(|it| &it.message)))
    }));
}
