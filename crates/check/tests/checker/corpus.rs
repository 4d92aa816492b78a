//! The rules of the published long forms.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use stepcheck_check::{Checker, Code, Level, Options, Report};
use stepcheck_express::{Schema, Source};
use stepcheck_p21::Exchange;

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
    let mut rules = std::collections::BTreeSet::new();
    for (id, files) in [
        ("ap203e1", &["nx3-ap203.stp", "ug15-ap203.stp"][..]),
        ("ap214e1", &["occt78-mayo.stp", "proe-ap214-asm.stp"]),
        ("ap214e3", &["catia-2022-ap214e3.stp", "freecad-ap214dis.step"]),
        ("ap242e1", &["catia-2022-ap242.stp"]),
        ("ap242e3", &["freecad-ap242.step"]),
    ] {
        let schema = schema(id);
        let (fast, plain) = (Checker::new(schema.clone()), Checker::as_written(schema));
        assert_eq!((fast.audit().native.len(), plain.audit().native.len()), (3, 0), "{id}");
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
    for rule in ["representation_item.wr1", "compatible_dimension.wr1", "founded_item.wr1"] {
        assert!(
            rules.contains(rule),
            "no file broke {rule}, so its native function went untested: {rules:?}"
        );
    }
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
