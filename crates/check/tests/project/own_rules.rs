//! Rule files as a person might mistype them.

use std::sync::Arc;

use fastrand::Rng;
use stepcheck_check::{Checker, Code, Options};
use stepcheck_express::own_rules::RuleFile;
use stepcheck_express::{Schema, Source};

use crate::{file, testdata};

const SCHEMA: &str = "SCHEMA small;
    ENTITY Project; id, name : STRING; planned_end_date : OPTIONAL INTEGER; END_ENTITY;
    ENTITY Project_relationship; relation_type : STRING; relating_project, related_project : Project; END_ENTITY;
    ENTITY Approval_assignment; items : SET OF Project; END_ENTITY; END_SCHEMA;";

#[test]
fn a_mutated_rule_is_refused_with_its_position_or_has_no_unknown_name() {
    let schema = Schema::compile([Source::new("small.exp", SCHEMA)]).unwrap();
    let exchange =
        file("#1=PROJECT('1','é',$);#2=PROJECT('2','é',3);#3=PROJECT_RELATIONSHIP('decomposition',#1,#2);");
    let example = testdata("../examples/team-rules.exp");
    let is_in_word = |a: &u8, b: &u8| [a, b].iter().all(|it| it.is_ascii_alphanumeric() || **it == b'_');
    let tokens: Vec<&[u8]> = example.as_bytes().chunk_by(is_in_word).collect();
    let is_word = |at: &usize| tokens[*at][0].is_ascii_alphabetic();
    let words: Vec<usize> = (0..tokens.len()).filter(is_word).collect();
    let (mut rng, mut refused, mut faulty) = (Rng::with_seed(12), 0, 0);
    for _ in 0..600 {
        let mut mutated = tokens.clone();
        mutated[*rng.choice(&words).unwrap()] = tokens[*rng.choice(&words).unwrap()];
        if rng.u8(..4) == 0 {
            mutated[rng.usize(..tokens.len())] =
                rng.choice(["", "é", "\"", "'", "\\", ".", "(*", "[1]"]).unwrap().as_bytes();
        }
        let text = mutated.concat();
        let rules = match RuleFile::parse("team.exp", text.clone()) {
            Ok(rules) => Arc::new(rules),
            Err(error) => {
                assert!(error.position.is_some() || error.message.ends_with("no rule"), "{error}");
                refused += 1;
                continue;
            }
        };
        let checker = Checker::new(schema.with_rules(&[rules]).unwrap());
        faulty += checker.schema().own_rules().left_out.iter().filter(|rule| rule.is_faulty).count();
        for finding in checker.check(&exchange, &Options::default()).findings {
            let is_unknown_name =
                ["does not declare", "has no", "no entity"].iter().any(|it| finding.message.contains(it));
            let was_tried = finding.code == Code::RuleNotEvaluated;
            assert!(
                !was_tried || !is_unknown_name,
                "{}\n{}",
                finding.message,
                String::from_utf8_lossy(&text)
            );
        }
    }
    assert!(refused > 50 && faulty > 20, "{refused} refused, {faulty} faulty");
}
