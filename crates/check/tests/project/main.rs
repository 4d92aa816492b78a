//! The built-in project management schemas: the rules of the MIM, the mapping, and the checks of plans.

mod cases;
mod large;
mod mapping;
mod mapping_pairs;
mod own_rules;
mod plans;
mod published;
mod rules;

use std::collections::BTreeSet;
use std::path::Path;

use stepcheck_check::{Checker, Finding, Options, Report};
use stepcheck_express::{AttributeKind, Schema};
use stepcheck_p21::Exchange;
use stepcheck_schemas::{BuiltIn, Level};

fn built_in() -> Checker {
    Checker::new(BuiltIn::top(Level::Mim).schema().clone())
}

fn testdata(name: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata").join(name)).unwrap()
}

fn file(data: &str) -> Exchange {
    Exchange::read(format!(
        "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');\
         FILE_NAME('a.stp','2026-01-01T00:00:00',(''),(''),'','','');\
         FILE_SCHEMA(('PROJECT_MANAGEMENT_MIM_LF'));ENDSEC;DATA;\n{data}\nENDSEC;END-ISO-10303-21;"
    ))
}

fn check(checker: &Checker, data: &str) -> Report {
    checker.check(&file(data), &Options::default())
}

/// The rule that each finding names, or else its message.
fn broken_rules(report: &Report) -> Vec<&str> {
    report.findings.iter().map(|finding| finding.rule.as_deref().unwrap_or(&finding.message)).collect()
}

/// The findings as `severity code@instance`.
fn codes(report: &Report) -> Vec<String> {
    let code = |it: &Finding| format!("{} {}@{}", it.severity.name(), it.code, it.instance.unwrap_or(0));
    report.findings.iter().map(code).collect()
}

/// The findings with all their words.
fn words(report: &Report) -> String {
    let words = |(code, it): (String, &Finding)| {
        let more = it.label.iter().chain(&it.notes).chain(&it.help).map(|line| format!("  {line}\n"));
        format!("{code}: {}\n{}", it.message, more.collect::<String>())
    };
    codes(report).into_iter().zip(&report.findings).map(words).collect()
}

/// The names of all WHERE, UNIQUE and global rules, and of all inverse attributes.
fn rules_of(schema: &Schema) -> BTreeSet<String> {
    let of_entities = schema.entities().map(|id| (&schema[id].name, &schema[id].where_rules));
    let of_types = schema.types().map(|id| (&schema[id].name, &schema[id].where_rules));
    let global = schema.global_rules().iter().map(|rule| (&rule.name, &rule.where_rules));
    let mut names = BTreeSet::new();
    for (owner, rules) in of_entities.chain(of_types).chain(global) {
        names.extend(rules.iter().map(|rule| format!("{owner}.{}", rule.label)));
    }
    for entity in schema.entities().map(|id| &schema[id]) {
        names.extend(entity.unique_rules.iter().map(|rule| format!("{}.{}", entity.name, rule.label)));
        let attributes = entity.attributes.iter().map(|&id| &schema[id]);
        let inverses = attributes.filter(|attribute| matches!(attribute.kind, AttributeKind::Inverse(_)));
        names.extend(inverses.map(|inverse| format!("{}.{}", entity.name, inverse.name)));
    }
    names
}
