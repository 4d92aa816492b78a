//! WHERE, UNIQUE and global rules, as the schema writes them.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;
use stepcheck_express::ast::Span;
use stepcheck_express::{EntityId, GlobalRule, Schema, TypeId, WhereRule};
use stepcheck_schemas::Edition;

use super::layout;
use crate::report::rule_note;

#[derive(Serialize)]
pub struct RuleAnswer {
    /// As in a finding: `entity.label`.
    pub rule: String,
    /// The code of the finding that breaking it gives.
    code: &'static str,
    text: String,
    /// The whole global rule that the condition is part of.
    context: Option<String>,
    /// What it means to break it, and what to do then, for the rules that files commonly break.
    meaning: Option<&'static str>,
    advice: Option<&'static str>,
}

impl RuleAnswer {
    fn new(schema: &Schema, owner: &str, label: &str, code: &'static str, span: Span) -> RuleAnswer {
        let (rule, text) = (format!("{owner}.{label}"), source_text(schema, span));
        RuleAnswer { rule, code, text, context: None, meaning: None, advice: None }
    }

    pub fn with_note(self, schema: &Schema, edition: Option<&Edition>) -> RuleAnswer {
        let note = rule_note(schema.name(), edition, &self.rule);
        RuleAnswer { meaning: note.map(|note| note.meaning), advice: note.map(|note| note.advice), ..self }
    }

    pub fn label(&self) -> &str {
        self.rule.rsplit('.').next().unwrap_or_default()
    }
}

/// The entity's rules, the inherited ones first.
pub fn of_entity(schema: &Schema, entity: EntityId) -> Vec<RuleAnswer> {
    let own_rules = |&id: &EntityId| {
        let owner = &schema[id];
        let unique = owner.unique_rules.iter();
        let unique =
            unique.map(|rule| RuleAnswer::new(schema, &owner.name, &rule.label, "unique-rule", rule.span));
        unique.chain(where_rules(schema, &owner.name, &owner.where_rules))
    };
    schema[entity].lineage.iter().flat_map(own_rules).collect()
}

/// The rules of the types that it renames, then its own.
pub fn of_type(schema: &Schema, ty: TypeId) -> Vec<RuleAnswer> {
    let chain: Vec<TypeId> = schema.renamed(ty).collect();
    chain
        .iter()
        .rev()
        .flat_map(|&ty| where_rules(schema, &schema[ty].name, &schema[ty].where_rules))
        .collect()
}

pub fn of_global(schema: &Schema, global: &GlobalRule) -> Vec<RuleAnswer> {
    // Without its statements, a condition on local variables says nothing.
    let context = (!global.algorithm.locals.is_empty()).then(|| whole(schema, global).text);
    let conditions = where_rules(schema, &global.name, &global.where_rules);
    conditions.map(|rule| RuleAnswer { code: "global-rule", context: context.clone(), ..rule }).collect()
}

pub fn whole(schema: &Schema, global: &GlobalRule) -> RuleAnswer {
    let text = source_text(schema, global.algorithm.span);
    RuleAnswer {
        rule: global.name.clone(),
        code: "global-rule",
        text,
        context: None,
        meaning: None,
        advice: None,
    }
}

fn where_rules<'a>(
    schema: &'a Schema,
    owner: &'a str,
    rules: &'a [WhereRule],
) -> impl Iterator<Item = RuleAnswer> {
    rules.iter().map(move |rule| RuleAnswer::new(schema, owner, &rule.label, "where-rule", rule.span))
}

/// The text with plain line ends, and its further lines moved left together.
pub fn source_text(schema: &Schema, span: Span) -> String {
    let text = schema.ast().text(span).replace('\t', "    ");
    let mut lines = text.split(['\r', '\n']).map(str::trim_end).filter(|line| !line.is_empty());
    let first = lines.next().unwrap_or_default().to_owned();
    let margin = lines.clone().map(|line| line.len() - line.trim_start_matches(' ').len()).min().unwrap_or(0);
    lines.fold(first, |text, line| text + "\n" + &line[margin..])
}

/// The rules of an entity or a type, by name alone.
pub fn write_names(f: &mut Formatter<'_>, rules: &[RuleAnswer]) -> fmt::Result {
    let names: Vec<String> = rules.iter().map(|rule| rule.rule.clone()).collect();
    layout::list(f, "Rules (`stepcheck explain RULE` prints one)", &names)
}

/// The rules of a select, with their conditions if they are few.
pub fn write_narrowing(f: &mut Formatter<'_>, rules: &[RuleAnswer]) -> fmt::Result {
    const QUOTED: usize = 3;
    if rules.len() > QUOTED {
        let names: Vec<String> = rules.iter().map(|rule| rule.rule.clone()).collect();
        return layout::list(
            f,
            "WHERE rules narrow the select (`stepcheck explain RULE` prints one)",
            &names,
        );
    }
    rules.iter().try_for_each(|rule| {
        layout::block(f, &format!("The WHERE rule {} narrows the select", rule.rule), &rule.text)
    })
}

impl Display for RuleAnswer {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} ({})", self.rule, self.code)?;
        if let Some((meaning, advice)) = self.meaning.zip(self.advice) {
            writeln!(f)?;
            layout::paragraph(f, "If broken:  ", meaning)?;
            layout::paragraph(f, "What to do: ", advice)?;
        }
        let heading = match self.code {
            "unique-rule" => "No two instances may have the same",
            _ if self.rule.contains('.') => "This must not be FALSE",
            _ => "No condition after WHERE may be FALSE",
        };
        layout::block(f, heading, &self.text)?;
        layout::block(f, "It is part of", self.context.as_deref().unwrap_or_default())
    }
}
