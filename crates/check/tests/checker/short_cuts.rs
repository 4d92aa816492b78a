//! What the evaluator does to save work must change no verdict.

use stepcheck_check::{Checker, Level, Report};
use stepcheck_express::{Schema, Source};

use crate::{codes, report};

/// The report, once the interpreter is seen to agree with it.
#[track_caller]
fn agreed(declarations: &str, data: &str) -> Report {
    let text = format!("SCHEMA demo; {declarations} END_SCHEMA;");
    let schema = || Schema::compile([Source::new("demo.exp", text.as_str())]).unwrap();
    let [fast, plain] =
        [Checker::new(schema()), Checker::as_written(schema())].map(|it| report(&it, data, Level::Rules));
    assert_eq!((codes(&fast), fast.rules), (codes(&plain), plain.rules));
    fast
}

fn broken(report: &Report) -> Vec<String> {
    let rules = report.findings.iter().filter_map(|it| Some((it.instance?, it.rule.as_deref()?)));
    rules.map(|(instance, rule)| format!("#{instance} {rule}")).collect()
}

#[test]
fn an_instance_that_differs_from_its_neighbours_gets_its_own_answer() {
    let schema = "
        ENTITY spot; at : OPTIONAL LIST OF INTEGER; tags : LIST OF INTEGER; WHERE
          size: SIZEOF(at) = 2;
          both: SIZEOF(at) >= SIZEOF(tags);
          value: (HIINDEX(at) <> 2) OR (at[1] > 0);
        END_ENTITY;";
    let values = |number: u32| match number {
        5 | 6 => "(1,2,3),()",
        8 => "(1,2),(1,2,3)",
        10 => "(0,2),()",
        12 => "$,()",
        14 => "'faulty',()",
        _ => "(1,2),()",
    };
    let data: String = (1..=16).map(|number| format!("#{number}=SPOT({});\n", values(number))).collect();
    let report = agreed(schema, &data);
    assert_eq!(broken(&report), ["#5 spot.size", "#6 spot.size", "#8 spot.both", "#10 spot.value"]);
    assert_eq!(report.rules.unwrap().skipped, 3);
}

#[test]
fn numbers_are_read_alike_with_and_without_the_short_cut() {
    let schema = "
        ENTITY base; amount : NUMBER; END_ENTITY;
        ENTITY row SUBTYPE OF (base);
          SELF\\base.amount : INTEGER; steps : LIST OF INTEGER; shifted : ARRAY [0:1] OF REAL; next : OPTIONAL row;
        WHERE
          sum: steps[1] + steps[2] > amount;
          last: steps[SIZEOF(steps)] - 1 < 10;
          first: shifted[1] >= 0.5;
          chain: next.steps[1] <= steps[1];
          loop: rises(steps);
        END_ENTITY;
        FUNCTION rises(values : LIST OF INTEGER) : LOGICAL;
          REPEAT i := 2 TO SIZEOF(values); IF values[i] < values[i - 1] THEN RETURN (FALSE); END_IF; END_REPEAT;
          RETURN (TRUE);
        END_FUNCTION;";
    let data = "
        #1=ROW(2,(1,2),(0.,1.),#1);
        #2=ROW(3.,(1,2),(1.,0.),#3);
        #3=ROW(0,(9223372036854775807,1),(0.,1.),#1);
        #4=ROW(0,(1,99999999999999999999),(0.,1.),#1);
        #5=ROW(0,(),(0.,1.),$);
        #6=ROW(3,(1,2,11),(0.,1.),#1);";
    assert_eq!(
        broken(&agreed(schema, data)),
        [
            "#2 row.sum",
            "#2 row.first",
            "#2 row.chain",
            "#3 row.loop",
            "#4 row.last",
            "#6 row.sum",
            "#6 row.last"
        ]
    );
}
