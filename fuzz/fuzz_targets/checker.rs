//! A schema followed by an exchange file, checked with all rules and read as typed instances.

#![no_main]

use std::sync::OnceLock;

use libfuzzer_sys::fuzz_target;
use stepcheck_check::{Binding, Candidate, Checker, CodeStore, Level, Options, Report, Status};
use stepcheck_express::{Schema, Source};
use stepcheck_model::Model;
use stepcheck_p21::Exchange;

#[derive(Default)]
struct Store(OnceLock<Vec<Vec<u8>>>);

impl CodeStore for Store {
    fn piece(&self, number: usize, all: &dyn Fn() -> Vec<Vec<u8>>) -> Option<Vec<u8>> {
        Some(self.0.get_or_init(all)[number].clone())
    }
}

fn check(checker: &Checker, exchange: &Exchange, level: Level) -> Report {
    let mut policy = |candidate: &Candidate<'_>| {
        candidate.fingerprint();
        Some(candidate.code.severity())
    };
    let options = Options::default().with_level(level);
    let report = stepcheck_check::check(exchange, &[Some(Binding::new(checker))], &options, &mut policy);
    for location in report.findings.iter().filter_map(|finding| finding.location.as_ref()) {
        assert!(location.excerpt.get(location.highlight.clone()).is_some(), "{location:?}");
    }
    report
}

fuzz_target!(init: stepcheck_fuzz::use_one_thread(), |bytes: &[u8]| {
    let Some((text, file)) = stepcheck_fuzz::split_at_file(bytes) else { return };
    let Ok(schema) = Schema::compile([Source::new("fuzz.exp", text)]) else { return };
    let (checker, exchange) = (Checker::new(schema), Exchange::read(file));

    // A deeper level never passes what a shallower one refuses.
    let levels = [Level::Syntax, Level::Structure, Level::Rules];
    let passes = levels.map(|level| check(&checker, &exchange, level).status() == Status::Valid);
    assert!(passes.is_sorted_by(|shallow, deep| shallow >= deep), "{passes:?}");

    // Stored code finds the same, and gives each broken rule the same digest.
    let schema = Schema::compile([Source::new("fuzz.exp", text)]).unwrap();
    let stored = Checker::with_store(schema, Box::new(Store::default()));
    let [plain, stored] = [&checker, &stored].map(|checker| {
        let findings = check(checker, &exchange, Level::Rules).findings;
        let rules = findings.iter().filter_map(|finding| finding.rule.as_deref());
        (checker.digests(&exchange, false, rules), findings.into_iter().map(|it| it.message).collect::<Vec<_>>())
    });
    assert_eq!(stored, plain);

    let schema = checker.schema();
    for instance in Model::new(&exchange, schema).instances() {
        let _ = instance.to_ast();
        for &attribute in instance.entities().flat_map(|entity| &entity.attributes) {
            let _ = instance.attribute(&schema[attribute].name);
        }
    }
});
