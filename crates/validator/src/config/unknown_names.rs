//! Warns of selectors that name nothing. Which names there are is known only once the files have chosen
//! their schemas.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use stepcheck_check::Code;
use stepcheck_express::words::listed;
use stepcheck_express::{AttributeKind, Schema, WhereRule};

use super::severity::{Kind, Selector};
use super::{Config, Layer};
use crate::{paths, text};

const RULES_NAMED: usize = 8;

/// The configurations that the files of a run had.
#[derive(Default)]
pub struct UsedConfigs(BTreeMap<PathBuf, Arc<Config>>);

impl UsedConfigs {
    pub fn add(&mut self, config: &Arc<Config>) {
        if config.layers().any(|layer| !layer.severities.is_empty()) && !self.0.contains_key(&config.path) {
            self.0.insert(config.path.clone(), Arc::clone(config));
        }
    }

    /// One for each selector that applied to a file, matched no finding and is in none of the `schemas`.
    pub fn warnings(&self, options: &Layer, schemas: &[&Schema]) -> Vec<String> {
        let working_folder = paths::working_folder();
        let from_files = self.0.iter().flat_map(|(path, config)| {
            let shown = path.strip_prefix(&working_folder).unwrap_or(path);
            config.layers().map(move |layer| (format!("{}: ", shown.display()), layer))
        });
        let (mut names, mut warnings) = (None, Vec::new());
        for (source, layer) in [(String::new(), options)].into_iter().chain(from_files) {
            for selector in layer.severities.unmatched().filter(|it| it.has_a_name() && !schemas.is_empty()) {
                if let Some(advice) = names.get_or_insert_with(|| Names::of(schemas)).advice(selector) {
                    warnings.push(format!(
                        "{source}`{selector}` names nothing in the schemas of this run{advice}"
                    ));
                }
            }
        }
        warnings.dedup();
        warnings
    }
}

/// All that a selector may name.
struct Names<'a> {
    entities: Vec<&'a str>,
    /// Each entity, type and global rule with the labels of its rules.
    owners: Vec<(&'a str, Vec<&'a str>)>,
}

impl<'a> Names<'a> {
    fn of(schemas: &[&'a Schema]) -> Names<'a> {
        let entities = schemas.iter().flat_map(|&schema| schema.entities().map(move |id| &*schema[id].name));
        Names {
            entities: entities.collect(),
            owners: schemas.iter().flat_map(|schema| owners(schema)).collect(),
        }
    }

    /// `None` if all its names are known. Otherwise what ends the warning, which may be nothing.
    fn advice(&self, selector: &Selector) -> Option<String> {
        let suggest = |meant: Option<Selector>| {
            Some(meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default())
        };
        if let Some(entity) = &selector.entity
            && !matches!(selector.kind, Kind::Code(Code::UnknownEntity | Code::UserDefined))
            && !self.entities.iter().any(|known| known.eq_ignore_ascii_case(entity))
        {
            let meant = text::meant(entity, self.entities.iter().copied());
            return suggest(meant.map(|it| Selector { entity: Some(it.to_owned()), ..selector.clone() }));
        }
        let (owner, label) = match &selector.kind {
            Kind::RulesOf(owner) => (owner.as_str(), "*"),
            Kind::Rule(rule) => rule.split_once('.')?,
            Kind::Any | Kind::Code(_) => return None,
        };
        let owners = &self.owners;
        let rule = |owner: &str, label: &str| Selector {
            kind: Kind::Rule(format!("{owner}.{label}")),
            ..selector.clone()
        };
        let mut own = owners.iter().filter(|(name, _)| name.eq_ignore_ascii_case(owner)).peekable();
        if own.peek().is_none() {
            return suggest(
                text::meant(owner, owners.iter().map(|(name, _)| *name)).map(|it| rule(it, label)),
            );
        }
        let mut labels: Vec<&str> = own.flat_map(|(_, labels)| labels).copied().collect();
        labels.sort_by_key(|label| (label.len(), label.to_ascii_lowercase()));
        labels.dedup_by(|a, b| a.eq_ignore_ascii_case(b));
        if labels.is_empty() {
            return Some(format!(
                "; {owner} declares no rule, and `entity:{owner}` picks the findings on its instances"
            ));
        }
        if label == "*" || labels.iter().any(|known| known.eq_ignore_ascii_case(label)) {
            return None;
        }
        match text::meant(label, labels.iter().copied()) {
            Some(meant) => suggest(Some(rule(owner, meant))),
            None => Some(format!("; {owner} has {}", listed(labels, RULES_NAMED, "and"))),
        }
    }
}

fn owners(schema: &Schema) -> impl Iterator<Item = (&str, Vec<&str>)> {
    fn labels(rules: &[WhereRule]) -> Vec<&str> {
        rules.iter().map(|rule| &*rule.label).collect()
    }
    let entities = schema.entities().map(|id| {
        let entity = &schema[id];
        let attributes = entity.attributes.iter().map(|&id| &schema[id]);
        let mut all = labels(&entity.where_rules);
        all.extend(entity.unique_rules.iter().map(|rule| &*rule.label));
        all.extend(attributes.filter(|it| matches!(it.kind, AttributeKind::Inverse(_))).map(|it| &*it.name));
        (&*entity.name, all)
    });
    let types = schema.types().map(|id| (&*schema[id].name, labels(&schema[id].where_rules)));
    let rules = schema.global_rules().iter().map(|rule| (&*rule.name, labels(&rule.where_rules)));
    entities.chain(types).chain(rules)
}
