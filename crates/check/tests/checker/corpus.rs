//! The rules of the published long forms.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use stepcheck_check::{Checker, Code, Level, Options, Report};
use stepcheck_express::{Schema, Source};
use stepcheck_p21::Exchange;
use stepcheck_schemas::{Catalogue, Edition};

fn corpus() -> PathBuf {
    std::env::var_os("STEPCHECK_CORPUS").expect("STEPCHECK_CORPUS must name the corpus folder").into()
}

fn schema(id: &str) -> Arc<Schema> {
    let text = fs::read(corpus().join(format!("schemas/{id}.exp"))).unwrap();
    Arc::new(Schema::compile([Source::new(id, text)]).unwrap())
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn every_rule_of_every_long_form_compiles() {
    let paths = fs::read_dir(corpus().join("schemas")).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|extension| extension == "exp"));
    let mut ids: Vec<String> =
        paths.map(|path| path.file_stem().unwrap().to_str().unwrap().to_owned()).collect();
    ids.sort();
    assert_eq!(ids.len(), 29);
    let mut broken = Vec::new();
    for id in ids {
        let schema = schema(&id);
        let audit = Checker::new(schema.clone()).audit();
        // AP227 has an older text of it.
        let climbs = schema.find_entity("founded_item").is_some() && id != "ap227";
        assert!(!climbs || audit.native.iter().any(|name| name == "using_representations"), "{id}");
        let has_placements =
            ["axis2_placement_3d", "IfcAxis2Placement3D"].iter().any(|it| schema.find_entity(it).is_some());
        let is_native = audit.native.iter().any(|name| name.ends_with("product"));
        assert!(!has_placements || id == "ap227" || id.ends_with("-arm") || is_native, "{id}");
        assert!(audit.rules > 0, "{id}");
        broken.extend(audit.broken.iter().map(|place| format!("{id}: {place}")));
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

/// Points every `stride`th reference at the instance that the one before it names, if that has the
/// same keywords. The file stays structurally sound, and gains orphans and shared items.
fn rewired(text: &[u8], stride: usize) -> Vec<u8> {
    let exchange = Exchange::read(text);
    let mut last = vec![None; exchange.keywords().len()];
    let mut parts = text.split(|&byte| byte == b'#');
    let mut result = parts.next().unwrap().to_vec();
    for (index, part) in parts.enumerate() {
        let (digits, rest) = part.split_at(part.iter().take_while(|byte| byte.is_ascii_digit()).count());
        let name = str::from_utf8(digits)
            .unwrap()
            .parse()
            .ok()
            .filter(|_| rest.starts_with(b",") || rest.starts_with(b")"));
        let earlier = name.and_then(|name| last[exchange.get(name)?.keywords_index()].replace(digits));
        result.extend([b"#", earlier.filter(|_| index % stride == 0).unwrap_or(digits), rest].concat());
    }
    result
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn native_functions_and_rewrites_agree_with_the_interpreter() {
    let verdicts = |report: &Report| -> Vec<_> {
        assert!(!report.counts.contains_key(&Code::RuleNotEvaluated));
        report.findings.iter().map(|finding| (finding.code, finding.instance, finding.rule.clone())).collect()
    };
    let mut rules = BTreeSet::new();
    for (id, files) in [
        ("ap203e1", &["nx3-ap203.stp", "ug15-ap203.stp"][..]),
        ("ap214e1", &["occt78-mayo.stp", "proe-ap214-asm.stp"]),
        ("ap214e3", &["catia-2022-ap214e3.stp", "freecad-ap214dis.step"]),
        ("ap242e1", &["catia-2022-ap242.stp"]),
        ("ap242e3", &["freecad-ap242.step"]),
    ] {
        let schema = schema(id);
        let (fast, plain) = (Checker::new(schema.clone()), Checker::as_written(schema));
        let native = if id == "ap242e1" { 5 } else { 4 };
        assert_eq!((fast.audit().native.len(), plain.audit().native.len()), (native, 0), "{id}");
        for name in files {
            let text = fs::read(corpus().join("files").join(name)).unwrap();
            for stride in [usize::MAX, 41, 13] {
                let exchange = Exchange::read(rewired(&text, stride));
                let [fast, plain] =
                    [&fast, &plain].map(|checker| verdicts(&checker.check(&exchange, &Options::default())));
                assert_eq!(fast, plain, "{name}, stride {stride}");
                rules.extend(fast.into_iter().filter_map(|(.., rule)| Some(rule?.to_ascii_lowercase())));
            }
        }
    }
    for rule in
        ["representation_item.wr1", "compatible_dimension.wr1", "founded_item.wr1", "axis2_placement_3d.wr4"]
    {
        assert!(
            rules.contains(rule),
            "no file broke {rule}, so its native function went untested: {rules:?}"
        );
    }
}

/// As written, the searches for holders take quadratic time, so only the smaller files are compared, and
/// only the rules that stay within their budget.
#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn the_files_of_many_exporters_get_the_same_findings_as_written() {
    const LARGEST: u64 = 150_000;
    let (mut checkers, mut compared) = (std::collections::HashMap::new(), 0);
    for entry in fs::read_dir(corpus().join("wild")).unwrap().map(Result::unwrap) {
        let exchange = Exchange::read(fs::read(entry.path()).unwrap());
        let editions = exchange.header().schemas.first().map(|it| Catalogue::get().editions_of(&it.name));
        let is_at_hand = |edition: &&Edition| corpus().join(format!("schemas/{}.exp", edition.id)).exists();
        let edition = editions.unwrap_or_default().into_iter().find(is_at_hand);
        let Some(edition) = edition.filter(|_| entry.metadata().unwrap().len() <= LARGEST) else { continue };
        let both = checkers.entry(&edition.id).or_insert_with(|| {
            let schema = schema(&edition.id);
            [crate::stored_code::from_a_store(schema.clone()), Checker::as_written(schema)]
        });
        let [mut fast, mut plain] = both.each_ref().map(|checker| {
            let findings = checker.check(&exchange, &Options::default()).findings.into_iter();
            findings.map(|finding| (finding.code, finding.instance, finding.rule)).collect::<Vec<_>>()
        });
        assert!(fast.iter().all(|(code, ..)| *code != Code::RuleNotEvaluated), "{:?}", entry.file_name());
        let given_up = plain.iter().filter(|(code, ..)| *code == Code::RuleNotEvaluated);
        let given_up: std::collections::HashSet<_> = given_up.map(|(.., rule)| rule.clone()).collect();
        for findings in [&mut fast, &mut plain] {
            findings.retain(|(.., rule)| !given_up.contains(rule));
        }
        assert_eq!(fast, plain, "{:?}", entry.file_name());
        compared += 1;
    }
    assert!(compared > 50, "{compared}");
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn editions_that_give_a_rule_one_digest_find_it_broken_alike() {
    let (mut checkers, mut compared) = (std::collections::HashMap::new(), 0);
    for entry in ["wild", "files"].iter().flat_map(|folder| fs::read_dir(corpus().join(folder)).unwrap()) {
        let path = entry.unwrap().path();
        let Ok(text) = fs::read(&path) else { continue };
        let exchange = Exchange::read(rewired(&text, 97));
        let editions = exchange.header().schemas.first().map(|it| Catalogue::get().editions_of(&it.name));
        let mut ids: Vec<&str> = editions.unwrap_or_default().iter().map(|it| it.id.as_str()).collect();
        ids.retain(|id| corpus().join(format!("schemas/{id}.exp")).exists());
        let mut options = Options::default();
        options.max_findings = usize::MAX;
        let check =
            |&id| checkers.entry(id).or_insert_with(|| Checker::new(schema(id))).check(&exchange, &options);
        let reports: Vec<Report> = ids.iter().map(check).collect();
        let findings = || reports.iter().flat_map(|report| &report.findings);
        let rules: BTreeSet<String> =
            findings().filter_map(|it| Some(it.rule.as_ref()?.to_lowercase())).collect();
        let mut outcomes = std::collections::HashMap::new();
        for (id, report) in ids.iter().zip(&reports) {
            let faults = report.findings.iter().filter(|it| it.code.level() == Level::Structure);
            let faults: Vec<_> = faults.map(|it| (it.code, it.instance, it.attribute.clone())).collect();
            let digests = checkers[id].digests(&exchange, false, rules.iter().map(String::as_str));
            for (rule, digest) in rules.iter().zip(digests).filter(|(_, digest)| digest.is_some()) {
                let of_rule = report
                    .findings
                    .iter()
                    .filter(|it| it.rule.as_ref().is_some_and(|it| it.eq_ignore_ascii_case(rule)));
                let broken: Vec<_> = of_rule.map(|it| it.instance).collect();
                if let Some(other) = outcomes.insert((digest, faults.clone()), broken.clone()) {
                    assert_eq!(broken, other, "{rule} of {id} in {path:?}");
                    compared += 1;
                }
            }
        }
    }
    assert!(compared > 300, "{compared}");
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn a_style_that_only_other_styles_use_is_found() {
    let checker = Checker::new(schema("ap242e2"));
    let is_broken = |data: &str| {
        let styles =
            "#1=COLOUR_RGB('',0.,0.,0.);#2=FILL_AREA_STYLE_COLOUR('',#1);#3=FILL_AREA_STYLE('',(#2));
            #4=SURFACE_STYLE_FILL_AREA(#3);#5=SURFACE_SIDE_STYLE('',(#4));#6=SURFACE_STYLE_USAGE(.BOTH.,#5);
            #7=PRESENTATION_STYLE_ASSIGNMENT((#6));#8=CARTESIAN_POINT('',(0.,0.,0.));";
        let report = crate::report(&checker, &format!("{styles}{data}"), Level::Rules);
        report
            .findings
            .iter()
            .filter_map(|it| it.rule.as_ref())
            .any(|rule| rule.starts_with("validate_dependently"))
    };
    assert!(!is_broken("#9=STYLED_ITEM('',(#7),#8);"));
    assert!(is_broken(""));
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn a_point_in_another_context_than_its_neighbours_is_found() {
    let mut data = String::from(
        "#100=GEOMETRIC_REPRESENTATION_CONTEXT('','',3); #101=GEOMETRIC_REPRESENTATION_CONTEXT('','',2);
         #102=REPRESENTATION('',(#1,#2,#3,#4,#6,#8,#9,#10),#100); #103=REPRESENTATION('',(#5),#101);\n",
    );
    for number in 1..=10 {
        let coordinates = if number == 9 { "0.,0." } else { "0.,0.,0." };
        data += &format!("#{number}=CARTESIAN_POINT('',({coordinates}));\n");
    }
    let report = crate::report(&Checker::new(schema("ap203e1")), &data, Level::Rules);
    let points = report
        .findings
        .iter()
        .filter_map(|it| Some((it.instance.filter(|&it| it <= 10)?, it.rule.as_deref()?)));
    assert_eq!(
        points.collect::<Vec<_>>(),
        [
            (5, "compatible_dimension.wr1"),
            (5, "geometric_representation_item_3d.wr1"),
            (7, "representation_item.wr1"),
            (7, "dependent_instantiable_representation_item.wr1"),
            (9, "compatible_dimension.wr1")
        ]
    );
}
