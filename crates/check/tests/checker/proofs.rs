//! What is proved for all instances of a kind must hold for each. In these files nearly all are alike, as in real ones.

use fastrand::Rng;

use crate::random_rules::expand;
use crate::short_cuts::{agreed, broken};

const EDGES: &str = "
    ENTITY curve; END_ENTITY; ENTITY line SUBTYPE OF (curve); END_ENTITY; ENTITY spline SUBTYPE OF (curve); END_ENTITY;
    ENTITY edge; geometry : OPTIONAL curve; END_ENTITY;
    ENTITY face; edges : LIST OF edge; WHERE
      straight: SIZEOF(QUERY(e <* edges | NOT ('DEMO.LINE' IN TYPEOF(e.geometry)))) = 0;
      bounded: SIZEOF(edges) >= 2;
    END_ENTITY;";

#[test]
fn one_odd_instance_among_many_is_found() {
    let check = |edge: &str, edges: &str| {
        let faces: String = (10..50).map(|number| format!("#{number}=FACE((#3,#3));")).collect();
        let report = agreed(
            EDGES,
            &format!("#1=LINE();#2=SPLINE();#3=EDGE(#1);#4={edge};{faces}#50=FACE(({edges}));"),
        );
        (broken(&report).join(" "), report.rules.unwrap().skipped)
    };
    assert_eq!(check("EDGE(#1)", "#3,#4"), (String::new(), 0));
    assert_eq!(check("EDGE(#2)", "#3,#3"), (String::new(), 0));
    assert_eq!(check("EDGE(#2)", "#3,#4"), ("#50 face.straight".to_owned(), 0));
    assert_eq!(check("EDGE($)", "#3,#4"), ("#50 face.straight".to_owned(), 0));
    assert_eq!(check("EDGE(#1)", "#4"), ("#50 face.bounded".to_owned(), 0));
    for faulty in ["EDGE(#99)", "EDGE(#3)", "EDGE(#1,#1)", "EDGE((#1)", "UNKNOWN()"] {
        assert_eq!(check(faulty, "#3,#4"), (String::new(), 1), "{faulty}");
    }
}

#[test]
fn a_proof_follows_every_way_through_a_function() {
    let schema = "
        ENTITY part; END_ENTITY; ENTITY bolt SUBTYPE OF (part); END_ENTITY;
        ENTITY kit; sound : BOOLEAN; main : part; spares : LIST OF part; WHERE
          grouped: EXISTS(main\\bolt); branched: branch(SELF); looped: third_turn(SELF); distinct: different(SELF) = 2;
        END_ENTITY;
        FUNCTION branch(it : kit) : LOGICAL; LOCAL truth : LOGICAL; END_LOCAL;
          IF it.sound THEN truth := TRUE; ELSE truth := FALSE; END_IF; RETURN (truth);
        END_FUNCTION;
        FUNCTION third_turn(it : kit) : LOGICAL; LOCAL a, b, c : LOGICAL := TRUE; END_LOCAL;
          REPEAT i := 1 TO 3; a := b; b := c; c := it.sound; END_REPEAT; RETURN (a);
        END_FUNCTION;
        FUNCTION different(it : kit) : INTEGER; LOCAL all : SET OF part := it.spares; END_LOCAL;
          RETURN (SIZEOF(all));
        END_FUNCTION;";
    let kits: String = (10..50).map(|number| format!("#{number}=KIT(.T.,#1,(#1,#2));")).collect();
    let report = agreed(schema, &format!("#1=BOLT();#2=PART();{kits}#50=KIT(.F.,#2,(#1,#1));"));
    assert_eq!(
        broken(&report),
        ["#50 kit.grouped", "#50 kit.branched", "#50 kit.looped", "#50 kit.distinct"]
    );
}

fn forms(sort: char) -> (usize, &'static [&'static str]) {
    match sort {
        'B' => (
            4,
            &[
                "it.flag",
                "it.maybe",
                "EXISTS(it.size)",
                "('DEMO.LEAF' IN TYPEOF(it))",
                "('DEMO.LEAF' IN TYPEOF($I))",
                "('DEMO.NODE' IN TYPEOF($I))",
                "EXISTS($I)",
                "$I.flag",
                "(NOT $B)",
                "($B AND $B)",
                "($B OR $B)",
                "($B = $B)",
                "($N < $N)",
                "($N >= $N)",
                "($N = $N)",
                "(SIZEOF(QUERY(it <* $L | $B)) = 0)",
                "holds($I)",
            ],
        ),
        'N' => (
            4,
            &[
                "0",
                "1",
                "2",
                "it.size",
                "SIZEOF($L)",
                "HIINDEX($L)",
                "SIZEOF(['DEMO.LEAF', 'DEMO.NODE'] * TYPEOF($I))",
            ],
        ),
        'I' => {
            (2, &["it", "it.next", "$I.next", "$I.far", "$I\\leaf.next", "$L[1]", "$L[$N]", "reached($I)"])
        }
        'L' => (1, &["it.others", "$I.others", "QUERY(it <* $L | $B)", "gathered($I)"]),
        _ => (
            3,
            &[
                "it := it.next;",
                "all := all + it;",
                "truth := NOT truth;",
                "it := $I;",
                "all := all + $I;",
                "all := $L;",
                "truth := $B;",
                "$S $S",
                "IF $B THEN $S ELSE $S END_IF;",
                "IF $B THEN $S RETURN (result); END_IF;",
                "IF $B THEN $S ELSE RETURN (result); END_IF;",
                "REPEAT i := 1 TO $N; $S END_REPEAT;",
            ],
        ),
    }
}

/// A function that returns one of its variables, and calls no other.
fn function(random: &mut Rng, name: &str, (result, ty): (&str, &str)) -> String {
    let calls = [("holds(", "EXISTS("), ("reached(", "("), ("gathered(", "others_of(")];
    let body = expand(forms, random, "$S $S RETURN (result);", 2).replace("result", result);
    let body = calls.iter().fold(body, |body, (call, other)| body.replace(call, other));
    format!(
        "FUNCTION {name}(it : node) : {ty};
           LOCAL all : SET OF node := []; truth : LOGICAL := TRUE; END_LOCAL; {body}
         END_FUNCTION;"
    )
}

/// Thirty instances each of three entities. All of one entity are alike, except for one value in a hundred or none.
fn alike(random: &mut Rng) -> String {
    let values = |random: &mut Rng| {
        let target = |random: &mut Rng| format!("#{}", random.u32(1..=90));
        let others: Vec<String> = (0..random.u32(..4)).map(|_| target(random)).collect();
        let next = if random.u32(..5) == 0 { "$".to_owned() } else { target(random) };
        let mut any = |values: &[&str]| random.choice(values).unwrap().to_string();
        [
            any(&[".T.", ".F."]),
            any(&[".T.", ".F.", ".U."]),
            any(&["$", "1", "2"]),
            next,
            format!("({})", others.join(",")),
        ]
    };
    let (odd_in_100, has_faults, mut data) = (random.u32(..2), random.u32(..3) == 0, String::new());
    for (entity, first) in [("NODE", 1), ("LEAF", 31), ("STEM", 61)] {
        let usual = values(random);
        for number in first..first + 30 {
            let mut own = usual.clone();
            for (own, other) in own.iter_mut().zip(values(random)) {
                if random.u32(..100) < odd_in_100 {
                    *own = if has_faults {
                        random.choice(["#999", "(#999)", "1,1"]).unwrap().to_owned()
                    } else {
                        other
                    };
                }
            }
            data += &format!("#{number}={entity}({});\n", own.join(","));
        }
    }
    data
}

#[test]
fn no_proof_changes_a_verdict() {
    let mut broken_by_few = 0;
    for seed in 0..150 {
        let random = &mut Rng::with_seed(seed);
        // A proof can only pass instances, so each value is asked for in both ways.
        let rule = |number| {
            let condition = expand(forms, random, "$B", 3);
            format!("FUNCTION rule{number}(it : node) : LOGICAL; RETURN ({condition}); END_FUNCTION;")
        };
        let conditions: String = (0..8).map(rule).collect();
        let rules: String =
            (0..8).map(|it| format!("yes{it}: rule{it}(SELF); no{it}: NOT rule{it}(SELF);")).collect();
        let results = [
            ("holds", ("truth", "LOGICAL")),
            ("reached", ("it", "node")),
            ("gathered", ("all", "SET OF node")),
        ];
        let functions = results.map(|(name, result)| function(random, name, result)).concat();
        let schema = format!(
            "ENTITY node; flag : BOOLEAN; maybe : LOGICAL; size : OPTIONAL INTEGER; next : OPTIONAL node; others : LIST OF node;
             DERIVE far : node := others[1]; WHERE {rules} END_ENTITY;
             ENTITY leaf SUBTYPE OF (node); END_ENTITY;
             ENTITY stem SUBTYPE OF (node); DERIVE SELF\\node.far : node := next.next; END_ENTITY;
             RULE none FOR (node); WHERE it: SIZEOF(QUERY(it <* node | rule0(it))) = 0; END_RULE;
             FUNCTION others_of(it : node) : LIST OF node; RETURN (it.others); END_FUNCTION;
             {conditions} {functions}"
        );
        let report = agreed(&schema, &alike(random));
        broken_by_few +=
            report.groups.iter().filter(|group| group.rule.is_some() && group.count % 30 != 0).count();
    }
    assert!(broken_by_few > 100, "only {broken_by_few} rules told like instances apart");
}
