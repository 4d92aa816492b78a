//! The words for a rule that is false.

use stepcheck_express::ast::{Span, Symbol};
use stepcheck_express::words::{counted, listed};
use stepcheck_model::internal::Typing;
use stepcheck_rules::{Cause, Fact, MEMBERS_SEEN, Seen};

use super::quote::{one_line, shortened};
use super::seen::{briefly, describe, truth};
use crate::wording::Wording;

const MOST_CLAUSES: usize = 8;
const LONGEST_PART: usize = 140;
const LONGEST_HEADLINE: usize = 200;
const LONGEST_RULE: usize = 480;

pub(super) fn words(typing: &Typing<'_>, subject: &str, rule: &str, text: Span, cause: &Cause) -> Wording {
    let mut clauses = Clauses { typing, all: Vec::new(), headline: None };
    cause.facts.iter().for_each(|fact| clauses.add(fact));
    let mut quoted = one_line(typing.schema.ast().text(text), usize::MAX);
    let mut is_cut = false;
    if quoted.len() > LONGEST_RULE {
        is_cut = shortened(typing.schema, text, usize::MAX).chars().count() > LONGEST_RULE;
        quoted = shortened(typing.schema, text, LONGEST_RULE);
    }
    let headline =
        clauses.headline.filter(|&at| clauses.all.get(at).is_some_and(|it| it.len() <= LONGEST_HEADLINE));
    let mut wording = Wording::new(match headline {
        Some(at) => format!("{subject} breaks {rule}: {}", clauses.all.remove(at)),
        None => format!("{subject} breaks {rule}"),
    });
    wording.notes.push(format!("the rule is {quoted}"));
    let part = cause.part.filter(|part| part.end - part.start + 8 < text.end - text.start);
    wording.notes.extend(part.map(|part| format!("the part that decides is {}", clauses.text(part))));
    wording.notes.append(&mut clauses.all);
    if cause.names_no_type {
        let note =
            "the rule tests for a type that this schema does not have, which may be a mistake in the schema";
        wording.notes.push(note.to_owned());
    }
    wording.advice(is_cut.then(|| crate::Advice::ExplainRule { rule: rule.to_string(), schema: None }))
}

/// Facts as clauses such as `size is 0.`
struct Clauses<'a> {
    typing: &'a Typing<'a>,
    all: Vec<String>,
    /// The last one outside any function. It says most, and speaks of no variable that the reader cannot see.
    headline: Option<usize>,
}

impl Clauses<'_> {
    fn text(&self, span: Span) -> String {
        shortened(self.typing.schema, span, LONGEST_PART)
    }

    fn name(&self, variable: Symbol) -> String {
        self.typing.schema.ast().symbols.text(variable).to_ascii_lowercase()
    }

    fn state(&mut self, clause: String) {
        if self.all.len() < MOST_CLAUSES && !self.all.contains(&clause) {
            self.headline = Some(self.all.len());
            self.all.push(clause);
        }
    }

    fn add(&mut self, fact: &Fact) {
        let describe = |value: &Seen| describe(self.typing, value);
        let clause = match fact {
            Fact::Value(span, value) => format!("{} is {}", self.text(*span), describe(value)),
            Fact::Size(span, size, value) => {
                format!("{} has {} {}", self.text(*span), counted(*size, "member"), describe(value))
            }
            Fact::Selected { source, variable, first, count } => {
                let shown = first.iter().map(|member| briefly(self.typing, member));
                let members =
                    listed(shown.chain(std::iter::repeat(String::new())).take(*count), MEMBERS_SEEN, "and");
                format!("the query over {} finds {} = {members}", self.text(*source), self.name(*variable))
            }
            Fact::SelectedNone { source, variable, among } => {
                let (source, variable) = (self.text(*source), self.name(*variable));
                format!("the query over {source} finds no {variable} among {}", describe(among))
            }
            Fact::Operands(facts) => return self.add_operands(facts),
            Fact::Inside { function, condition, facts } => {
                let headline = self.headline;
                if let Some((span, value)) = *condition {
                    self.state(format!("in {function}, {} is {}", self.text(span), truth(value)));
                }
                facts.iter().for_each(|fact| self.add(fact));
                return self.headline = headline;
            }
        };
        self.state(clause);
    }

    /// The two sides of a comparison belong in one sentence.
    fn add_operands(&mut self, facts: &[Fact]) {
        let before = self.all.len();
        facts.iter().for_each(|fact| self.add(fact));
        if let [left, right] = &self.all[before..]
            && left.len() + right.len() < LONGEST_PART
            && !matches!(facts[0], Fact::Selected { .. } | Fact::SelectedNone { .. })
        {
            let both = format!("{left} and {right}");
            self.all.truncate(before);
            self.state(both);
        }
    }
}
