//! The checks of shapes on the public corpus: its labels, and every finding on a real file.

use std::collections::BTreeMap;

use stepcheck_check::{Code, Level, Report};
use stepcheck_p21::Exchange;
use stepcheck_schemas::Catalogue;

use super::{REPORTED, is_of_shapes, reported};
use crate::corpus::{Checkers, corpus, read_unpacked};
use crate::support::{assert_none, check, codes, file_name, files_in, read};

/// The report under the edition that the file names, or else the nearest. `None` if it names none.
pub fn report(checkers: &mut Checkers, bytes: &[u8]) -> Option<Report> {
    let (exchange, catalogue) = (Exchange::read(bytes), Catalogue::get());
    let name = &exchange.header().schemas.first()?.name;
    let own = catalogue.editions_of(name).into_iter().map(|edition| &edition.id);
    let mut ids = own.chain(catalogue.substitute(name, &[]).into_iter().flat_map(|it| &it.nearest));
    let id = ids.find(|id| corpus(&format!("schemas/{id}.exp")).exists())?;
    Some(check(checkers.get(id), bytes, Level::Rules))
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn the_reported_files_have_their_finding_under_the_published_schemas() {
    let mut checkers = Checkers::default();
    for (name, finding) in REPORTED {
        let mut report = report(&mut checkers, reported(name).as_bytes()).unwrap();
        report.findings.retain(|it| is_of_shapes(it.code));
        assert_eq!(codes(&report), [finding], "{name}");
    }
}

/// A label covers the rule in the file's name, and no other.
#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn the_labels_of_the_prose_suite_are_met() {
    let mut checkers = Checkers::default();
    let paths = files_in(&corpus("labelled/prose"));
    let paths: Vec<_> = paths.iter().filter(|path| !file_name(path).contains("pjs003")).collect();
    assert_eq!(paths.len(), 25);
    assert_none(paths.into_iter().filter_map(|path| {
        let (name, report) = (file_name(path), report(&mut checkers, &read(path)).unwrap());
        let fails = report.findings.iter().any(|it| match &name[5..11] {
            "brp002" => it.code == Code::DisconnectedShell,
            "brp003" => it.code == Code::NonPlanarFace,
            "gem001" => matches!(it.code, Code::BrokenShell | Code::IrregularShell),
            _ => {
                it.code == Code::Cycle
                    || it.rule.as_ref().is_some_and(|rule| rule.ends_with("NoSelfReference"))
            }
        });
        (fails != name.starts_with("fail-")).then(|| format!("{name}: {:?}", codes(&report)))
    }));
}

/// Every finding on a real file, each traced in the file's text.
const TRUE_FAULTS: &[(&str, Code, u64)] = &[
    // Sheets of a road, one of a single quadrilateral, are declared closed; and some of its faces are twisted.
    ("bentley-02.ifc", Code::BrokenShell, 13),
    ("bentley-02.ifc", Code::NonPlanarFace, 5),
    // The faces around the board run the other way than its top and bottom.
    ("idfstep-ccdclg.step", Code::BrokenShell, 1),
    // A vertex at x = 37.5 is on a circle of radius 5 around x = -32.5. There is no
    // shape_definition_representation, and Open CASCADE reads nothing.
    ("nist1993-assembly.p21", Code::StrayVertex, 1),
    ("nist1993-assembly.p21", Code::ShapeWithoutProduct, 2),
    // Several boxes in one connected face set.
    ("revit2011-duplex-ifc2x3.ifc", Code::DisconnectedShell, 41),
    // One face with four edges as a closed shell, in a surface model.
    ("spatial-interop-01.stp", Code::IrregularShell, 1),
    ("spatial-interop-02.stp", Code::IrregularShell, 1),
    ("spatial-interop-03.stp", Code::IrregularShell, 1),
    // Its shape is one placement.
    ("ug15-ap203.stp", Code::NoGeometry, 1),
];

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn real_files_have_only_their_true_faults() {
    let (mut checkers, mut found, mut checked) = (Checkers::default(), BTreeMap::new(), 0);
    for folder in ["wild", "files", "assemblies/s1-c5-214", "assemblies/s1-tu-203"] {
        for path in files_in(&corpus(folder)) {
            let Some(report) = report(&mut checkers, &read_unpacked(&path)) else { continue };
            checked += 1;
            let counts = report.counts.into_iter().filter(|&(code, _)| is_of_shapes(code));
            found.extend(counts.map(|(code, count)| ((file_name(&path).to_owned(), code), count)));
        }
    }
    assert!(checked > 240, "{checked}");
    assert_eq!(
        found,
        TRUE_FAULTS.iter().map(|&(name, code, count)| ((name.to_owned(), code), count)).collect()
    );
}
