//! The errata against whole files: they remove false alarms, and raise none.

use std::collections::{BTreeMap, BTreeSet};

use stepcheck_check::{Report, Status};
use stepcheck_p21::Exchange;
use stepcheck_schemas::{Catalogue, Edition};

use crate::{Readings, corpus, files, testdata};

/// The edition that a file's header names, or else the first of its schema.
fn edition_of(bytes: &[u8]) -> Option<&'static Edition> {
    let exchange = Exchange::read(bytes);
    let schema = exchange.header().schemas.first()?;
    let identifier = schema.object_identifier.as_deref().unwrap_or_default();
    let editions = Catalogue::get().editions_of(&schema.name);
    editions.iter().find(|edition| edition.has_identifier(identifier)).or(editions.first()).copied()
}

/// Each file of a catalogue schema, with its reports as published and as corrected.
fn reports(files: Vec<(String, Vec<u8>)>) -> Vec<(String, [Report; 2])> {
    let mut readings = BTreeMap::new();
    let check = |(name, bytes): (String, Vec<u8>)| {
        let edition = edition_of(&bytes)?;
        Some((name, readings.entry(&edition.id).or_insert_with(|| Readings::of(edition)).check(&bytes)))
    };
    files.into_iter().filter_map(check).collect()
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn files_that_only_a_schema_s_mistake_faults_are_valid() {
    let reports = reports(files(&testdata().join("whole")));
    assert_eq!(reports.len(), 6);
    for (name, reports) in reports {
        assert_eq!(reports.each_ref().map(Report::status), [Status::Invalid, Status::Valid], "{name}");
    }
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn no_finding_of_the_labelled_rule_suite_changes() {
    let reports = reports(files(&corpus().join("labelled/rules")));
    assert_eq!(reports.len(), 75);
    for (name, [published, corrected]) in reports {
        assert_eq!(published.findings, corrected.findings, "{name}");
    }
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn no_exporter_s_file_gains_a_finding() {
    let reports =
        reports(["wild", "files"].iter().flat_map(|folder| files(&corpus().join(folder))).collect());
    assert!(reports.len() > 180, "{}", reports.len());
    let mut gained = BTreeSet::new();
    for (name, reports) in &reports {
        let [published, corrected] = reports.each_ref().map(|report| {
            let findings = report.findings.iter();
            findings.map(|finding| (finding.code, &finding.rule, finding.instance)).collect::<BTreeSet<_>>()
        });
        gained.extend(corrected.difference(&published).map(|finding| format!("{name}: {finding:?}")));
    }
    assert!(gained.is_empty(), "{gained:#?}");
}
