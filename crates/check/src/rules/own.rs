//! The findings on a user's own rules.

use stepcheck_express::Schema;
use stepcheck_express::own_rules::OwnRule;

use crate::collector::Collector;
use crate::pending::{PendingFinding, Subject};
use crate::wording::Wording;
use crate::{Advice, Code};

/// Puts the rule's own message first, and says where the rule is.
pub(super) fn words(mut wording: Wording, rule: &OwnRule, code: Code) -> Wording {
    if let Some(message) = rule.message.clone().filter(|_| code != Code::RuleNotEvaluated) {
        // Its reader has not written the rule, and needs no more of its EXPRESS.
        wording.notes = vec![std::mem::replace(&mut wording.message, message)];
    }
    if let Some(Advice::ExplainRule { .. }) = wording.advice {
        wording = wording.advice(None);
    }
    wording.note(format!("the rule stands at {}", rule.position))
}

/// A file that some rule could not be asked of is not checked, since the rule may be meant for it.
pub(super) fn report_faulty(schema: &Schema, collector: &mut Collector<'_>) {
    const HELP: &str = "mend the rule; if it is meant for another schema, give its file to those paths alone, \
        under [[overrides]] in stepcheck.toml";
    for rule in schema.own_rules().left_out.iter().filter(|rule| rule.is_faulty) {
        let subject = Subject { rule: Some(&rule.name), ..Subject::default() };
        collector.add(PendingFinding::new(Code::SchemaUnavailable, subject), || {
            Wording::new(format!("the rule {} was not checked: {}", rule.name, rule.reason))
                .help(HELP.to_owned())
        });
    }
}
