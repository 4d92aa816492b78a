//! Hostile input ends in the right finding and a short report. The benchmark has the times.

use stepcheck_check::{Checker, Level, Options};
use stepcheck_express::{Schema, Source};
use stepcheck_p21::Exchange;

use crate::hostile_inputs;
use crate::support::{assert_none, check, checker_of, codes, file};

/// At this fraction of the full size, a chain is still longer than a rule may recurse.
const SCALE: u64 = 200;
const SHOWN: usize = 10;
const SHORT_FINDING_BYTES: usize = 2000;

#[test]
fn each_hostile_input_gives_its_codes_in_few_words() {
    let checker = Checker::new(Schema::compile([Source::new("h.exp", hostile_inputs::schema())]).unwrap());
    let mut problems = Vec::new();
    for input in hostile_inputs::ALL {
        let mut bytes = Vec::new();
        (input.write)(&mut bytes, input.full_size / SCALE).unwrap();
        let exchange = Exchange::read(bytes);
        for (level, added) in [(Level::Structure, &[][..]), (Level::Rules, input.rule_codes)] {
            let report =
                checker.check(&exchange, &Options::default().with_level(level).with_max_findings(SHOWN));
            let found: Vec<&str> = report.counts.keys().map(|code| code.name()).collect();
            let longest =
                report.findings.iter().map(|finding| format!("{finding:?}").len()).max().unwrap_or(0);
            let is_short = report.findings.len() <= SHOWN * found.len() && longest <= SHORT_FINDING_BYTES;
            let due = [input.structure_codes, added].concat();
            let is_right = if input.is_random { found.starts_with(&due) } else { found == due };
            if !is_right || !is_short {
                problems
                    .push(format!("{} at {level:?}: {:?}, up to {longest} bytes", input.name, report.counts));
            }
        }
    }
    assert_none(problems);
}

#[test]
fn a_select_that_holds_itself_takes_values_as_deep_as_the_reader_allows() {
    let checker = checker_of(
        "TYPE leaf = INTEGER; WHERE positive: SELF > 0; END_TYPE;
         TYPE branch = LIST OF tree; END_TYPE;
         TYPE tree = SELECT (leaf, branch); END_TYPE;
         ENTITY wood; root : tree; END_ENTITY;",
    );
    let found = |depth: usize, leaf: &str| {
        let data = format!("#1=WOOD({}LEAF({leaf}){});", "BRANCH((".repeat(depth), "))".repeat(depth));
        codes(&check(&checker, file(&data), Level::Rules)).join(" ")
    };
    assert_eq!(found(25, "1"), "");
    assert_eq!(found(25, "1."), "type-mismatch@1");
    assert_eq!(found(25, "0"), "where-rule@1");
    assert_eq!(found(10_000, "1"), "limit-exceeded@1");
}
