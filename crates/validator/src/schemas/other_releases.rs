//! Says of a record with the wrong number of values that it fits another release of the standard.

use std::collections::HashMap;

use stepcheck_check::{Code, Level};
use stepcheck_express::words::counted;
use stepcheck_p21::Exchange;
use stepcheck_schemas::{Catalogue, Edition};

use super::resolver::{Resolver, SchemaReport};
use super::search_path::SearchPath;

pub fn add_notes(
    checked: &mut SchemaReport,
    exchange: &Exchange,
    resolver: &Resolver,
    search_path: &SearchPath,
) {
    let note = |keyword: &str, values: usize| {
        let used = Catalogue::get().editions.iter().find(|it| checked.edition.as_ref() == Some(&it.id))?;
        let fits = |other: &&'static Edition| {
            let candidate = search_path.edition(other);
            let checker = candidate.and_then(|it| resolver.checker(&it, search_path, Level::Structure).ok());
            checker.is_some_and(|checker| {
                let schema = checker.schema();
                schema.find_entity(keyword).is_some_and(|entity| schema.slots(entity).len() == values)
            })
        };
        // The editions of one schema have been compared on the whole file.
        let others = Catalogue::get().relatives(used).into_iter().filter(|other| other.schema != used.schema);
        let Edition { id, title, schema, .. } = { others }.find(fits)?;
        Some(format!(
            "it takes {} in {id} ({title}); if the exporter writes that, the header should name {schema}",
            counted(values, "value")
        ))
    };
    let mut notes = HashMap::new();
    for finding in checked.report.findings.iter_mut().filter(|finding| finding.code == Code::AttributeCount) {
        let Some(instance) = finding.instance.and_then(|name| exchange.get(name)) else { continue };
        let keywords = instance.keywords();
        let ([keyword], false) = (keywords.names.as_slice(), keywords.complex) else { continue };
        let values = instance.parse().records().map(|record| record.parameters().count()).sum();
        finding.notes.extend(notes.entry((keyword, values)).or_insert_with(|| note(keyword, values)).clone());
    }
}
