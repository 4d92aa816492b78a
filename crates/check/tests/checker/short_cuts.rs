//! What the evaluator does to save work must change no verdict.

use stepcheck_check::{Checker, Code, Level, Report};
use stepcheck_express::{Schema, Source};

use crate::stored_code::from_a_store;
use crate::{codes, listing, report};

/// The report, once the interpreter and stored code are seen to agree with it.
#[track_caller]
pub fn agreed(declarations: &str, data: &str) -> Report {
    let text = format!("SCHEMA demo; {declarations} END_SCHEMA;");
    let schema = || Schema::compile([Source::new("demo.exp", text.as_str())]).unwrap();
    let [fast, plain, stored] =
        [Checker::new(schema()), Checker::as_written(schema()), from_a_store(schema())]
            .map(|it| report(&it, data, Level::Rules));
    assert_eq!((listing(&stored), stored.rules), (listing(&fast), fast.rules), "{declarations}");
    assert_eq!((codes(&fast), fast.rules), (codes(&plain), plain.rules), "{declarations}");
    assert_eq!(fast.groups, plain.groups, "{declarations}");
    fast
}

pub fn broken(report: &Report) -> Vec<String> {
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
        #6=ROW(3,(1,2,11),(0.,1.),#1);
        #7=ROW(2,(1,2),(0.,1.),#1); #8=ROW(2,(1,2),(0.,1.),#1);";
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

/// Each rule takes other turns for other instances, and is FALSE for some.
pub const BRANCHING: &str = "
    TYPE side = ENUMERATION OF (left, right, both); END_TYPE;
    TYPE metres = REAL; END_TYPE;
    TYPE count = INTEGER; END_TYPE;
    TYPE amount = SELECT (metres, count); END_TYPE;
    ENTITY node; name : STRING; turn : side; size : amount; steps : LIST OF INTEGER; next : OPTIONAL node; others : LIST OF node;
    DERIVE rank : INTEGER := SIZEOF(steps); far : node := choose(turn = left, next, others[1]);
    WHERE
      derived: far.rank <> rank;
      loop: total(steps, rank) < 20;
      cases: weight(SELF) <> 2;
      nested: SIZEOF(QUERY(a <* QUERY(b <* others | b.turn <> both) | SIZEOF(QUERY(c <* a.others | c :=: SELF)) > 0)) = 0;
      cached: SIZEOF(QUERY(a <* others | a.rank > total(steps, 2))) < 3;
      built: SIZEOF(names(others)) = SIZEOF(others);
      deep: depth(SELF, 15) < 14;
      types: ('DEMO.METRES' IN TYPEOF(size)) OR (SIZEOF(['DEMO.LEAF', 'DEMO.COUNT'] * TYPEOF(next)) = 1) OR (size > 3);
      users: (SIZEOF(USEDIN(SELF, 'DEMO.NODE.NEXT')) < 2) XOR (name LIKE 'n1#');
      open: (next.rank > 2) AND NOT (SELF IN others) OR {2 < steps[3] <= 7};
    END_ENTITY;
    ENTITY leaf SUBTYPE OF (node); DERIVE SELF\\node.rank : INTEGER := 1; END_ENTITY;
    FUNCTION choose(first : BOOLEAN; a, b : GENERIC) : GENERIC; IF first THEN RETURN (a); ELSE RETURN (b); END_IF; END_FUNCTION;
    FUNCTION total(values : LIST OF INTEGER; last : INTEGER) : INTEGER;
      LOCAL sum : INTEGER := 0; END_LOCAL;
      REPEAT i := 1 TO last; IF values[i] = 0 THEN RETURN (sum); END_IF; sum := sum + values[i]; END_REPEAT;
      RETURN (sum);
    END_FUNCTION;
    FUNCTION weight(one : node) : INTEGER;
      LOCAL found : INTEGER; END_LOCAL;
      CASE one.turn OF left, both : found := one.rank; OTHERWISE : IF one.rank > 3 THEN RETURN (2); END_IF; END_CASE;
      RETURN (NVL(found, 1));
    END_FUNCTION;
    FUNCTION names(nodes : LIST OF node) : GENERIC;
      LOCAL all : SET OF STRING := []; END_LOCAL;
      REPEAT i := 1 TO HIINDEX(nodes); all := all + nodes[i].name; END_REPEAT;
      RETURN (all);
    END_FUNCTION;
    FUNCTION depth(at : node; most : INTEGER) : INTEGER;
      IF (most = 0) OR NOT EXISTS(at.next) THEN RETURN (0); END_IF;
      RETURN (1 + depth(at.next, most - 1));
    END_FUNCTION;";

/// Instances of [`BRANCHING`].
pub fn nodes(seed: u64, count: u32, faults_in_100: u32) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let node = |number: u32| {
        let mut list = |longest, member: &dyn Fn(u32) -> String, values| {
            let members: Vec<String> =
                (0..random.u32(..=longest)).map(|_| member(random.u32(..values))).collect();
            members.join(",")
        };
        let near = |offset: u32| format!("#{}", (number + count + offset - 20) % count + 1);
        let steps = list(6, &|step| step.to_string(), 10);
        let others = list(if number.is_multiple_of(9) { 40 } else { 4 }, &near, 40);
        let mut values = [
            format!("'n{}'", random.u32(..40)),
            random.choice([".LEFT.", ".RIGHT.", ".BOTH."]).unwrap().to_owned(),
            random.choice(["METRES(1.5)", "COUNT(2)", "COUNT(5)"]).unwrap().to_owned(),
            format!("({steps})"),
            if random.u32(..8) == 0 { "$".to_owned() } else { near(random.u32(..40)) },
            format!("({others})"),
        ];
        if random.u32(..100) < faults_in_100 {
            values[random.usize(..6)] = "#9999".to_owned();
        }
        format!("#{number}={}({});\n", if random.u32(..4) == 0 { "LEAF" } else { "NODE" }, values.join(","))
    };
    (1..=count).map(node).collect()
}

#[test]
fn closures_give_the_answers_of_the_evaluator() {
    const NODES: u32 = 600;
    for (seed, faults_in_100) in [(1, 0), (2, 2)] {
        let report = agreed(BRANCHING, &nodes(seed, NODES, faults_in_100));
        let broken = report.groups.iter().filter(|group| group.rule.is_some());
        assert_eq!(
            broken.filter(|group| group.count < u64::from(NODES) * 3 / 4).count(),
            10,
            "{:?}",
            report.groups
        );
        assert_eq!(report.rules.unwrap().skipped > 0, faults_in_100 > 0);
    }
}

#[test]
fn a_file_without_the_entities_of_a_global_rule_does_not_settle_it_for_the_next() {
    let checker = crate::checker(
        "ENTITY a; END_ENTITY; ENTITY b; END_ENTITY; ENTITY c; END_ENTITY;
         RULE few FOR (a); WHERE it: SIZEOF(a) < 2; END_RULE;
         RULE some FOR (a); WHERE it: SIZEOF(a) > 0; END_RULE;
         RULE unlisted FOR (a); WHERE it: SIZEOF(b) = 0; END_RULE;",
    );
    let broken = |data: &str| {
        let report = report(&checker, data, Level::Rules);
        assert_eq!(report.rules.unwrap().evaluated, 3);
        report.findings.into_iter().filter_map(|it| it.rule).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(broken("#1=C();"), "some.it");
    assert_eq!(broken("#1=C();"), "some.it");
    assert_eq!(broken("#1=B();"), "some.it unlisted.it");
    assert_eq!(broken("#1=A();#2=A();"), "few.it");
}

#[test]
fn a_global_rule_that_only_forbids_is_told_from_one_that_looks_like_it() {
    let schema = "ENTITY a; END_ENTITY; ENTITY b; END_ENTITY;
         RULE none FOR (a); WHERE it: SIZEOF(QUERY(x <* QUERY(y <* a | TRUE) | TRUE)) = 0; END_RULE;
         RULE one FOR (a); WHERE it: SIZEOF(QUERY(x <* a | TRUE)) = 1; END_RULE;
         RULE hidden FOR (a); LOCAL a : SET OF INTEGER := [1]; END_LOCAL; WHERE it: SIZEOF(a) = 0; END_RULE;";
    let broken =
        |data| agreed(schema, data).findings.into_iter().filter_map(|it| it.rule).collect::<Vec<_>>();
    assert_eq!(broken("#1=B();"), ["one.it", "hidden.it"]);
    assert_eq!(broken("#1=A();").len(), 2);
}

#[test]
fn what_is_learnt_from_one_file_holds_for_the_next() {
    let schema = "
        ENTITY a; name : STRING; WHERE
          alone: SIZEOF(USEDIN(SELF, 'DEMO.B.OF_A')) = 0;
          named: name <> 'odd';
        END_ENTITY;
        ENTITY b; of_a : OPTIONAL a; END_ENTITY;
        RULE listed FOR (a, b); WHERE it: SIZEOF(QUERY(x <* a | SIZEOF(b) > 1)) = 0; END_RULE;
        RULE unlisted FOR (b); WHERE it: SIZEOF(QUERY(x <* a | x.name = 'odd')) = 0; END_RULE;";
    let files = [
        ("#1=A('');", ""),
        ("#1=A('odd');", "#1 a.named #1 unlisted.it"),
        ("#1=B($);#2=B($);#3=A('');", "#3 listed.it"),
        ("#1=A('');#2=B(#1);", "#1 a.alone"),
        ("#1=B($);", ""),
    ];
    for first in 0..files.len() {
        let checker = crate::checker(schema);
        for (data, expected) in files.iter().cycle().skip(first).take(files.len()) {
            let report = report(&checker, data, Level::Rules);
            assert_eq!(broken(&report).join(" "), *expected, "{data} after file {first}");
            assert_eq!(report.rules, agreed(schema, data).rules, "{data} after file {first}");
        }
    }
}

/// `copies` beads of each of so many mixes of colours. Only the last has a size that its rules refuse.
fn beads(mixes: u32, copies: u32) -> Report {
    const COLOURS: u32 = 14;
    let rules: String = (0..12).map(|rule| format!("not_{rule}: size <> {rule};")).collect();
    let colour = |number| format!("ENTITY colour_{number:02} SUBTYPE OF (bead); END_ENTITY;");
    let colours: String = (0..COLOURS).map(colour).collect();
    let bead = |name: u32| {
        let own = (0..COLOURS).filter(|bit| name.div_ceil(copies) >> bit & 1 == 1);
        let own: String = own.map(|bit| format!("COLOUR_{bit:02}()")).collect();
        format!("#{name}=(BEAD({}){own});\n", if name == mixes * copies { 11 } else { 20 })
    };
    let data: String = (1..=mixes * copies).map(bead).collect();
    agreed(&format!("ENTITY bead; size : INTEGER; WHERE {rules} END_ENTITY; {colours}"), &data)
}

#[test]
fn rules_hold_for_more_kinds_than_a_checker_keeps_code_for() {
    let report = beads(3000, 8);
    assert_eq!(broken(&report), ["#24000 bead.not_11"]);
    assert_eq!(report.rules.unwrap().evaluated, 12 * 24_000);
}

#[test]
fn a_file_of_too_many_kinds_for_the_rules_is_past_a_limit() {
    assert_eq!(broken(&beads(10_000, 1)), ["#10000 bead.not_11"]);
    let [finding] = &beads(10_001, 1).findings[..] else { panic!("not one finding") };
    assert_eq!(finding.code, Code::LimitExceeded);
    assert_eq!(
        finding.message,
        "the rules were not run: the file is past the limit of 10000 different entities and combinations of them"
    );
}
