//! The words for a rule that is false.

use stepcheck_express::ast::{Span, Symbol};
use stepcheck_express::words::{a, counted, listed};
use stepcheck_express::{AttributeKind, Named};
use stepcheck_model::internal::{Role, Typing};
use stepcheck_rules::{Cause, Fact, Operand, Seen};

use super::quote::{cut, one_line, shortened, unqualified};
use super::seen::{briefly, describe, members, truth};
use crate::Advice;
use crate::wording::Wording;

const MOST_CLAUSES: usize = 6;
const LONGEST_PART: usize = 140;
const LONGEST_HEADLINE: usize = 240;
const LONGEST_RULE: usize = 480;
const LONGEST_EXPLAINED_RULE: usize = 240;

/// The rule that is broken, and by what.
pub(super) struct Breach<'a> {
    pub typing: &'a Typing<'a>,
    /// Such as `a face`.
    pub subject: &'a str,
    /// The instance that messages call "it".
    pub row: Option<u32>,
    pub rule: &'a str,
    pub text: Span,
}

impl Breach<'_> {
    pub fn words(&self, cause: &Cause) -> Wording {
        let Breach { subject, rule, text, .. } = *self;
        let schema = self.typing.schema;
        let mut clauses: Vec<String> = Vec::new();
        // That the rule itself is false goes without saying.
        let facts = cause
            .facts
            .iter()
            .filter(|fact| !matches!(fact, Fact::Value(Operand::Text(span), _) if self.is_whole_rule(*span)));
        for clause in facts.flat_map(|fact| self.clauses(fact)) {
            if clauses.len() < MOST_CLAUSES && !clauses.contains(&clause) {
                clauses.push(clause);
            }
        }
        if let ([], [Fact::Type { value, .. }, ..]) = (&*clauses, &*cause.facts)
            && !self.is_subject(value)
        {
            clauses.push(format!("the rule refuses {}", describe(self.typing, value)));
        }
        let is_explained = !clauses.is_empty();
        let mut wording = Wording::new(match clauses.first() {
            Some(first) if first.len() <= LONGEST_HEADLINE => {
                format!("{subject} breaks {rule}: {}", clauses.remove(0))
            }
            _ => format!("{subject} breaks {rule}"),
        });
        wording.notes = clauses;
        let whole = one_line(schema.ast().text(text), usize::MAX);
        let longest = if is_explained { LONGEST_EXPLAINED_RULE } else { LONGEST_RULE };
        let short = unqualified(schema, &whole);
        let is_cut = short.chars().count() > longest;
        let quoted = if whole.len() > LONGEST_PART { cut(short, longest) } else { whole };
        // A variable, which the statements before it have set.
        let is_elsewhere = quoted.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let part = cause.part.filter(|part| part.end - part.start + 8 < text.end - text.start);
        let mistake =
            "the rule tests for a type that this schema does not have, which may be a mistake in the schema";
        wording
            .note((!is_elsewhere).then(|| format!("the rule is {quoted}")))
            .note(part.map(|part| format!("the part that decides is {}", self.quote(part))))
            .note(cause.names_no_type.then(|| mistake.to_owned()))
            .advice(
                (is_cut || is_elsewhere).then(|| Advice::ExplainRule { rule: rule.to_owned(), schema: None }),
            )
    }

    fn quote(&self, span: Span) -> String {
        shortened(self.typing.schema, span, LONGEST_PART)
    }

    fn is_whole_rule(&self, span: Span) -> bool {
        let bare = |span| {
            self.typing
                .schema
                .ast()
                .text(span)
                .trim_matches(|it: char| it.is_whitespace() || "()".contains(it))
        };
        bare(span) == bare(self.text)
    }

    /// Whether an expression only spells its value out, as `exponents(0, 1)` does.
    fn is_literal(&self, span: Span, value: &Seen) -> bool {
        let plain = |text: String| text.replace(' ', "").to_ascii_lowercase();
        plain(self.quote(span)) == plain(describe(self.typing, value))
    }

    /// `entity.attribute`, through which the members of an INVERSE attribute refer to their instance.
    fn inverted(&self, row: u32, symbol: Symbol) -> Option<String> {
        let schema = self.typing.schema;
        let member = self.typing.plan(row as usize)?.members(schema).iter().find(|it| it.symbol == symbol)?;
        let AttributeKind::Inverse(inverse) = schema[member.original].kind else { return None };
        Some(format!("{}.{}", schema[inverse.entity].name, schema[inverse.attribute].name))
    }

    fn is_subject(&self, value: &Seen) -> bool {
        matches!(value, Seen::Instance(row) if Some(*row) == self.row)
    }

    fn name(&self, value: &Seen) -> String {
        if self.is_subject(value) { "it".to_owned() } else { briefly(self.typing, value) }
    }

    /// An operand as a noun: `its name`, `the items of #5 (representation)`.
    fn operand(&self, operand: &Operand) -> String {
        let schema = self.typing.schema;
        match *operand {
            Operand::Attribute(row, symbol) => {
                let plan = self.typing.plan(row as usize);
                let member = plan.and_then(|plan| plan.members(schema).iter().find(|it| it.symbol == symbol));
                let spelt = member.map(|member| &schema[member.original]).filter(|it| it.symbol == symbol);
                let name = spelt.map_or_else(
                    || schema.ast().symbols.text(symbol).to_ascii_lowercase(),
                    |it| it.name.clone(),
                );
                if Some(row) == self.row {
                    format!("its {name}")
                } else {
                    format!("the {name} of {}", self.name(&Seen::Instance(row)))
                }
            }
            Operand::Users(row, role) => {
                format!("what refers to {}{}", self.name(&Seen::Instance(row)), self.role(role))
            }
            Operand::Extent(entity) => format!("the file's instances of {}", schema[entity].name),
            Operand::Text(span) => match self.quote(span) {
                text if text.eq_ignore_ascii_case("SELF") => "the value".to_owned(),
                text => text,
            },
        }
    }

    fn role(&self, role: Role) -> String {
        let Role::Of(entity, attribute) = role else { return String::new() };
        format!(" as {}.{}", self.typing.schema[entity].name, self.typing.schema[attribute].name)
    }

    fn types(&self, types: &[Named], conjunction: &str) -> String {
        listed(types.iter().map(|&named| a(self.typing.schema.name_of(named))), 4, conjunction)
    }

    /// A fact as clauses such as `its size is 0.0`: none if it says nothing, several if one would be too long.
    fn clauses(&self, fact: &Fact) -> Vec<String> {
        let typing = self.typing;
        vec![match fact {
            Fact::Value(Operand::Text(span), value)
                if self.is_subject(value) || self.is_literal(*span, value) =>
            {
                return Vec::new();
            }
            Fact::Value(source, value @ Seen::Aggregate(0, _)) | Fact::Size(source, value) => {
                self.size(source, value)
            }
            Fact::Value(source, value) => format!("{} is {}", self.operand(source), describe(typing, value)),
            Fact::Type { value, found, asked } if found.is_empty() => {
                format!("{} is not {}", self.name(value), self.types(asked, "or"))
            }
            Fact::Type { value, found, .. } => {
                let clause = format!("{} is {}", self.name(value), self.types(found, "and"));
                let own = |named: &Named| matches!(value, Seen::Instance(row) if typing.entity_name(*row as usize) == typing.schema.name_of(*named));
                if found.iter().all(own) {
                    return Vec::new();
                }
                clause
            }
            Fact::Selected { source, members: found } => {
                format!("the rule finds {} in {}", members(typing, found), self.operand(source))
            }
            Fact::SelectedNone { source: Operand::Extent(entity), condition, .. } => {
                format!("no {} in the file meets {}", typing.schema[*entity].name, self.quote(*condition))
            }
            &Fact::SelectedNone { source: Operand::Users(row, role), condition, .. } => {
                let target = self.name(&Seen::Instance(row));
                format!("nothing that refers to {target}{} meets {}", self.role(role), self.quote(condition))
            }
            Fact::SelectedNone { source, among, condition } => {
                format!(
                    "nothing in {} {} meets {}",
                    self.operand(source),
                    describe(typing, among),
                    self.quote(*condition)
                )
            }
            Fact::Missed { source, members: missed, condition } => {
                format!(
                    "in {}, {} must also meet {}",
                    self.operand(source),
                    members(typing, missed),
                    self.quote(*condition)
                )
            }
            Fact::Repeated(value) => format!("{} occurs more than once", describe(typing, value)),
            Fact::Condition { function, condition, truth: value } => {
                format!("in {function}, {} is {}", self.quote(*condition), truth(*value))
            }
            Fact::Together(facts) => {
                let clauses: Vec<String> = facts.iter().flat_map(|fact| self.clauses(fact)).collect();
                let joined = clauses.join(", and ");
                if clauses.len() < 2 || joined.len() > LONGEST_HEADLINE {
                    return clauses;
                }
                joined
            }
        }]
    }

    fn size(&self, source: &Operand, value: &Seen) -> String {
        let size = if let Seen::Aggregate(size, _) = value { *size } else { 0 };
        match (source, size) {
            (&Operand::Users(row, role), 0) => {
                format!("nothing refers to {}{}", self.name(&Seen::Instance(row)), self.role(role))
            }
            (&Operand::Users(row, role), _) => {
                format!(
                    "{} is referred to{} by {}",
                    self.name(&Seen::Instance(row)),
                    self.role(role),
                    members(self.typing, value)
                )
            }
            (&Operand::Extent(entity), 0) => format!("the file has no {}", self.typing.schema[entity].name),
            (&Operand::Extent(entity), _) => {
                format!("the file has {} of {}", counted(size, "instance"), self.typing.schema[entity].name)
            }
            (&Operand::Attribute(row, symbol), 0) if let Some(role) = self.inverted(row, symbol) => {
                format!("nothing refers to {} as {role}", self.name(&Seen::Instance(row)))
            }
            (_, 0) => format!("{} is empty", self.operand(source)),
            _ => format!(
                "{} has {} {}",
                self.operand(source),
                counted(size, "member"),
                describe(self.typing, value)
            ),
        }
    }
}
