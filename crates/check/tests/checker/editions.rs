//! An edition that starts from the values read under another must find what it finds alone.

use fastrand::Rng;
use stepcheck_check::{Binding, Checker, DefaultPolicy, Options, Reading, Scope, check_within};
use stepcheck_p21::Exchange;

use crate::{checker, file};

/// For each attribute of `thing`, the types that editions give it and the values that files give it.
const ATTRIBUTES: [(&[&str], &[&str]); 6] = [
    (&["NUMBER", "INTEGER", "REAL", "OPTIONAL INTEGER", "OPTIONAL NUMBER"], &["1", "2", "2.", "$"]),
    (&["STRING", "STRING(2)", "STRING(2) FIXED", "OPTIONAL STRING"], &["'ab'", "'a'", "'abc'", "$"]),
    (&["look", "BOOLEAN", "LOGICAL"], &[".T.", ".U.", ".MATT."]),
    (&["spot", "dot", "place", "any"], &["#1", "#2", "#3", "SPAN(1.)"]),
    (
        &["LIST OF spot", "SET OF spot", "LIST [2:?] OF place", "BAG [0:1] OF any", "LIST OF dot"],
        &["(#1)", "(#1,#1)", "(#2,#1)", "(#3,#2)", "()"],
    ),
    (
        &["LIST OF INTEGER", "ARRAY [0:1] OF INTEGER", "ARRAY [1:2] OF OPTIONAL INTEGER", "SET OF INTEGER"],
        &["(1,2)", "(2,2)", "(1,$)", "(1)"],
    ),
];

/// Its rules read each value, and who uses whom.
fn edition(random: &mut Rng) -> Checker {
    let mut any =
        |forms: &[&'static str]| if random.bool() { forms[0] } else { *random.choice(forms).unwrap() };
    let attributes: String = ATTRIBUTES
        .iter()
        .enumerate()
        .map(|(place, (types, _))| format!("a{place} : {};", any(types)))
        .collect();
    // Declarations in front give all that follows other numbers.
    let extra = any(&["", "TYPE width = REAL; END_TYPE; ENTITY extra; it : width; END_ENTITY;"]);
    let (items, members) =
        (any(&["t, u, matt", "matt, u, t", "u, t"]), any(&["spot, mark", "dot, mark", "spot"]));
    let special =
        any(&["", "SELF\\thing.a3 : dot;", "DERIVE SELF\\thing.a1 : STRING := 'ab';", "more : INTEGER;"]);
    checker(&format!(
        "{extra} TYPE span = REAL; END_TYPE; TYPE look = ENUMERATION OF ({items}); END_TYPE;
         TYPE place = SELECT ({members}); END_TYPE; TYPE any = SELECT (span, place); END_TYPE;
         ENTITY spot; WHERE
           once: SIZEOF(USEDIN(SELF, 'DEMO.THING.A3')) < 2; listed: SIZEOF(USEDIN(SELF, 'DEMO.THING.A4')) < 2;
         END_ENTITY;
         ENTITY dot SUBTYPE OF (spot); END_ENTITY; ENTITY mark; END_ENTITY;
         ENTITY thing; {attributes} WHERE
           one: a0 = 1; text: a1 = 'ab'; item: a2 = t; truth: a2 = TRUE; span: 'DEMO.SPAN' IN TYPEOF(a3);
           first: 'DEMO.DOT' IN TYPEOF(a4[1]); index: a5[1] = 1;
         END_ENTITY;
         ENTITY special SUBTYPE OF (thing); {special} END_ENTITY;"
    ))
}

#[test]
fn values_read_under_one_edition_change_no_finding_of_another() {
    let random = &mut Rng::with_seed(15);
    let editions: Vec<Checker> = (0..40).map(|_| edition(random)).collect();
    for _ in 0..1500 {
        let thing = |number| {
            let values = ATTRIBUTES.map(|(_, values)| {
                values[if random.u32(..3) == 0 { random.usize(..values.len()) } else { 0 }]
            });
            format!("#{number}={}({});\n", random.choice(["THING", "SPECIAL"]).unwrap(), values.join(","))
        };
        let data = format!("#1=SPOT();#2=DOT();#3=MARK();\n{}", (4..8).map(thing).collect::<String>());
        let (exchange, reading) = (Exchange::read(file(&data)), Reading::default());
        let check = |checker, reading| {
            let bindings = [Some(Binding::new(checker))];
            check_within(&exchange, &bindings, &Options::default(), (Scope::All, reading), &mut DefaultPolicy)
        };
        let [first, second] = [(); 2].map(|()| &editions[random.usize(..editions.len())]);
        check(first, Some(&reading));
        assert!(!reading.is_empty());
        let [again, alone] = [Some(&reading), None].map(|reading| check(second, reading));
        assert_eq!((again.findings, again.rules), (alone.findings, alone.rules), "{data}");
    }
}
