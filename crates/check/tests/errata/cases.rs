//! Each erratum, at each of its places in each of its editions, against small files.

use stepcheck_check::{Code, Finding, Report};
use stepcheck_schemas::{Catalogue, Edition, Erratum, Remedy};

use crate::{Readings, files, testdata};

struct Case {
    name: String,
    text: String,
}

impl Case {
    fn all() -> Vec<Case> {
        let files = files(&testdata()).into_iter().filter(|(name, _)| name != "README.md");
        files.map(|(name, bytes)| Case { name, text: String::from_utf8(bytes).unwrap() }).collect()
    }

    fn erratum(&self) -> &str {
        self.name.split('.').next().unwrap()
    }

    fn is_sound(&self) -> bool {
        match self.name.split('.').nth(1) {
            Some("sound") => true,
            Some("faulty") => false,
            _ => panic!("{} is neither sound nor faulty", self.name),
        }
    }

    /// The words of its comment `/* key: ... */`.
    fn words(&self, key: &str) -> Option<Vec<&str>> {
        let (_, rest) = self.text.split_once(&format!("/* {key}:"))?;
        Some(rest.split_once("*/")?.0.split_whitespace().collect())
    }

    fn is_for(&self, erratum: &Erratum, edition: &str) -> bool {
        let is_listed = self.words("editions").is_none_or(|editions| editions.contains(&edition));
        self.erratum() == erratum.id && erratum.editions.contains(&edition) && is_listed
    }

    /// Global rules ask for paperwork that differs by edition, and that the cases leave out.
    fn may_have(&self, finding: &Finding) -> bool {
        let others = self.words("also breaks").unwrap_or_default();
        let declaration = finding.rule.as_deref().and_then(|rule| rule.split('.').next());
        finding.code == Code::GlobalRule
            || declaration.is_some_and(|name| others.iter().any(|other| other.eq_ignore_ascii_case(name)))
    }
}

/// What [`Erratum::concerns`] takes.
fn subject(finding: &Finding) -> String {
    match (&finding.rule, &finding.entity, &finding.attribute) {
        (Some(rule), ..) => rule.clone(),
        (None, Some(entity), Some(attribute)) => format!("{entity}.{attribute}"),
        (None, entity, _) => entity.clone().unwrap_or_default(),
    }
}

/// All but those that only say that a case is no whole model.
fn findings(report: &Report) -> impl Iterator<Item = &Finding> {
    report
        .findings
        .iter()
        .filter(|finding| !matches!(finding.code, Code::ShapeWithoutProduct | Code::NoGeometry))
}

fn breaks(report: &Report, erratum: &Erratum) -> bool {
    findings(report).any(|finding| erratum.concerns(&subject(finding)))
}

fn problems_of(edition: &Edition, cases: &[Case]) -> Vec<String> {
    let readings = Readings::of(edition);
    let mut problems = Vec::new();
    for erratum in edition.errata() {
        let place = format!(
            "{}: {} in {}.{}",
            edition.id,
            erratum.id,
            erratum.declaration,
            erratum.rule.unwrap_or("")
        );
        let (mut is_mended, mut still_finds) = (false, matches!(erratum.remedy, Remedy::Waived));
        for case in cases.iter().filter(|case| case.is_for(erratum, &edition.id)) {
            let [published, corrected] = readings.check(case.text.as_bytes());
            if !case.is_sound() {
                still_finds |= breaks(&corrected, erratum);
                continue;
            }
            is_mended |= breaks(&published, erratum);
            let is_wrong =
                |finding: &&Finding| erratum.concerns(&subject(finding)) || !case.may_have(finding);
            let wrong = findings(&corrected).filter(is_wrong);
            problems
                .extend(wrong.map(|finding| format!("{}: {}: {}", edition.id, case.name, finding.message)));
            if corrected.rules.is_none_or(|rules| rules.skipped + rules.not_evaluated > 0) {
                problems.push(format!("{}: {}: not all rules are evaluated", edition.id, case.name));
            }
        }
        problems.extend((!is_mended).then(|| format!("{place}: no sound case fails as published")));
        problems.extend((!still_finds).then(|| format!("{place}: no faulty case still fails")));
    }
    problems
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn each_erratum_mends_sound_data_and_still_faults_the_rest() {
    let cases = Case::all();
    let problems: Vec<_> =
        Catalogue::get().editions.iter().flat_map(|edition| problems_of(edition, &cases)).collect();
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}

#[test]
fn each_erratum_has_its_cases_and_each_case_its_erratum() {
    let cases = Case::all();
    for erratum in Erratum::all() {
        for edition in erratum.editions {
            let has = |is_sound| {
                cases.iter().any(|case| case.is_for(erratum, edition) && case.is_sound() == is_sound)
            };
            let is_waived = matches!(erratum.remedy, Remedy::Waived);
            assert!(has(true) && (is_waived || has(false)), "{} lacks a case for {edition}", erratum.id);
        }
    }
    for case in &cases {
        let is_used =
            |erratum: &Erratum| erratum.editions.iter().any(|edition| case.is_for(erratum, edition));
        assert!(Erratum::all().iter().any(is_used), "{} is for no erratum", case.name);
    }
}
