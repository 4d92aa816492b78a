//! `allow`, `warn` and `deny`: which findings they select, and which of them wins.

use std::cmp::Reverse;
use std::fmt;
use std::str::FromStr;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use serde::Deserialize;
use stepcheck_check::Code;

use crate::error::Error;
use crate::text;

/// Where two equally narrow selectors meet, the later variant wins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Action {
    Allow,
    Warn,
    Deny,
}

/// Picks findings to allow, warn of or deny. It is parsed from text:
///
/// | Text | Matches |
/// |---|---|
/// | `where-rule` | A code |
/// | `entity:product` | Every finding on an instance of this entity |
/// | `missing-value:product` | A code, on such an instance |
/// | `product.*` | Every rule that this entity, type or global rule declares |
/// | `product.wr1` | One rule |
/// | `representation_item.wr1:direction` | One rule, on such an instance |
///
/// Where several match, one lower in this table wins; of two alike, the stricter.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "String")]
pub struct Selector {
    pub(super) kind: Kind,
    pub(super) entity: Option<String>,
}

#[derive(Debug, Clone)]
pub(super) enum Kind {
    Any,
    Code(Code),
    RulesOf(String),
    Rule(String),
}

impl Selector {
    fn parse(text: &str) -> Result<Selector, String> {
        let (kind, entity) = match text.trim().split_once(':') {
            Some((kind, entity)) if is_name(entity) => (kind, Some(entity.to_owned())),
            Some(_) => return Err(format!("`{text}` needs an entity's name after the colon")),
            None => (text.trim(), None),
        };
        let kind = match kind.split_once('.') {
            None if kind == "entity" && entity.is_some() => Kind::Any,
            None => Kind::Code(code(kind)?),
            Some((owner, "*")) if is_name(owner) => Kind::RulesOf(owner.to_owned()),
            Some((owner, label)) if is_name(owner) && is_name(label) => Kind::Rule(kind.to_owned()),
            Some(_) => return Err(format!("`{kind}` is no rule; write entity.label or entity.*")),
        };
        Ok(Selector { kind, entity })
    }
}

impl FromStr for Selector {
    type Err = Error;

    fn from_str(text: &str) -> Result<Selector, Error> {
        Selector::parse(text).map_err(Error::usage)
    }
}

impl fmt::Display for Selector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            Kind::Any => f.write_str("entity"),
            Kind::Code(code) => write!(f, "{code}"),
            Kind::RulesOf(owner) => write!(f, "{owner}.*"),
            Kind::Rule(rule) => f.write_str(rule),
        }?;
        self.entity.iter().try_for_each(|entity| write!(f, ":{entity}"))
    }
}

impl TryFrom<String> for Selector {
    type Error = Error;

    fn try_from(text: String) -> Result<Selector, Error> {
        text.parse()
    }
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

fn code(name: &str) -> Result<Code, String> {
    match Code::from_name(name) {
        Some(code) if code.means_unchecked() => Err(format!(
            "`{code}` means that a file was not checked, so its severity is fixed; \
             exclude the file, or ask for a lower level"
        )),
        Some(code) => Ok(code),
        None => Err(match text::meant(name, Code::ALL.iter().map(|code| code.name())) {
            Some(meant) => format!("unknown code `{name}`; did you mean `{meant}`?"),
            None => {
                format!("unknown code `{name}`; a rule is written entity.label, and an entity entity:NAME")
            }
        }),
    }
}

impl Selector {
    fn matches(&self, code: Code, rule: Option<&str>, entities: Option<&str>) -> bool {
        let is_of_kind = match &self.kind {
            Kind::Any => true,
            Kind::Code(wanted) => code == *wanted,
            Kind::RulesOf(wanted) => rule
                .and_then(|rule| rule.split_once('.'))
                .is_some_and(|(owner, _)| owner.eq_ignore_ascii_case(wanted)),
            Kind::Rule(wanted) => rule.is_some_and(|rule| rule.eq_ignore_ascii_case(wanted)),
        };
        is_of_kind
            && self.entity.as_ref().is_none_or(|wanted| {
                let mut entities = entities.unwrap_or_default().split('+');
                entities.any(|entity| entity.eq_ignore_ascii_case(wanted))
            })
    }

    /// Whether it names something of a schema.
    pub(super) fn has_a_name(&self) -> bool {
        self.entity.is_some() || !matches!(self.kind, Kind::Code(_))
    }

    fn narrowness(&self) -> (u8, bool, bool) {
        let rule_rank = match self.kind {
            Kind::Rule(_) => 2,
            Kind::RulesOf(_) => 1,
            Kind::Any | Kind::Code(_) => 0,
        };
        (rule_rank, self.entity.is_some(), matches!(self.kind, Kind::Code(_)))
    }
}

/// The selectors of one layer, the winning ones first.
#[derive(Debug, Default)]
pub struct Severities {
    /// Each with whether it has matched a finding.
    all: Vec<(Selector, Action, AtomicBool)>,
    has_applied_to_a_file: AtomicBool,
}

/// Reads first, since all threads share the flag.
fn raise(flag: &AtomicBool) {
    if !flag.load(Relaxed) {
        flag.store(true, Relaxed);
    }
}

impl Severities {
    pub fn new(mut all: Vec<(Selector, Action)>) -> Severities {
        all.sort_by_key(|(selector, action)| Reverse((selector.narrowness(), *action)));
        let all = all.into_iter().map(|(selector, action)| (selector, action, AtomicBool::new(false)));
        Severities { all: all.collect(), ..Severities::default() }
    }

    pub fn of_lists(allow: &[Selector], warn: &[Selector], deny: &[Selector]) -> Severities {
        let mut all = Vec::new();
        for (selectors, action) in [(allow, Action::Allow), (warn, Action::Warn), (deny, Action::Deny)] {
            all.extend(selectors.iter().map(|selector| (selector.clone(), action)));
        }
        Severities::new(all)
    }

    pub fn action(&self, code: Code, rule: Option<&str>, entity: Option<&str>) -> Option<Action> {
        let (_, action, has_matched) = self.all.iter().find(|(it, ..)| it.matches(code, rule, entity))?;
        raise(has_matched);
        Some(*action)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub(super) fn mark_applied(&self) {
        raise(&self.has_applied_to_a_file);
    }

    /// Those that have applied to a file, and matched no finding.
    pub(super) fn unmatched(&self) -> impl Iterator<Item = &Selector> {
        let has_applied = self.has_applied_to_a_file.load(Relaxed);
        self.all.iter().filter(move |(.., matched)| has_applied && !matched.load(Relaxed)).map(|(it, ..)| it)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn selectors(text: &str) -> Vec<Selector> {
        text.split_whitespace().map(|word| word.parse().unwrap()).collect()
    }

    #[test]
    fn the_narrowest_selector_wins() {
        let ladder = ["where-rule", "entity:B", "where-rule:b", "a.*", "a.WR1", "a.wr1:b"];
        for pair in ladder.windows(2) {
            let severities = Severities::of_lists(&selectors(pair[1]), &[], &selectors(pair[0]));
            let action = severities.action(Code::WhereRule, Some("A.wr1"), Some("c+b"));
            assert_eq!(action, Some(Action::Allow), "{pair:?}");
        }
    }

    #[test]
    fn of_equals_the_strictest_wins() {
        let width = selectors("width");
        let action = Severities::of_lists(&width, &width, &[]).action(Code::Width, None, None);
        assert_eq!(action, Some(Action::Warn));
    }

    #[test]
    fn other_findings_are_left_alone() {
        let severities = Severities::of_lists(&selectors("width a.wr1 b.* entity:c where-rule:d"), &[], &[]);
        assert_eq!(severities.action(Code::WhereRule, Some("a.wr10"), Some("cc")), None);
        assert_eq!(severities.action(Code::Syntax, None, Some("d")), None);
        assert_eq!(severities.action(Code::Header, None, None), None);
    }
}
