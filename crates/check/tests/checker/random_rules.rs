//! Rules and functions that are made at random get the same verdicts with and without short cuts.

use fastrand::Rng;

use crate::short_cuts::{BRANCHING, agreed, nodes};

/// The forms of each sort: `$B` is a truth, `$N` a number, `$I` an instance, `$L` a list of instances and
/// `$S` a statement. Those that end it come first, and are counted.
pub type Grammar = fn(char) -> (usize, &'static [&'static str]);

fn forms(sort: char) -> (usize, &'static [&'static str]) {
    match sort {
        'B' => (
            3,
            &[
                "TRUE",
                "(it.turn = left)",
                "EXISTS(it.next)",
                "(NOT $B)",
                "($B AND $B)",
                "($B OR $B)",
                "($B XOR $B)",
                "($N < $N)",
                "($N = 2)",
                "(NOT ($N >= 3))",
                "($I :=: $I)",
                "($I IN $L)",
                "($I.name > 'n2')",
                "('DEMO.LEAF' IN TYPEOF($I))",
                "(NOT ('DEMO.COUNT' IN TYPEOF($N)))",
                "('REAL' IN TYPEOF($N))",
                "EXISTS($N)",
                "(SIZEOF(QUERY(it <* $L | $B)) > 1)",
                "{1 <= $N < 5}",
            ],
        ),
        'N' => (
            5,
            &[
                "2",
                "1.5",
                "it.rank",
                "it.size",
                "SIZEOF(it.steps)",
                "$I.rank",
                "$I.steps[$N]",
                "($N + $N)",
                "($N * $N)",
                "($N / $N)",
                "($N - 1)",
                "SIZEOF($L)",
                "HIINDEX($L)",
                "total($I.steps, $N)",
                "weight($I)",
                "made($I, $N)",
                "choose($B, $N, $N)",
                "SIZEOF(QUERY(step <* $I.steps | step > $N))",
                "SIZEOF(['DEMO.LEAF', 'DEMO.NODE'] * TYPEOF($I))",
            ],
        ),
        'I' => (
            2,
            &["it", "it.next", "$I.next", "$I.far", "$I\\leaf.next", "$L[$N]", "$L[1]", "choose($B, $I, $I)"],
        ),
        'L' => (1, &["it.others", "$I.others", "QUERY(it <* $L | $B)", "USEDIN($I, 'DEMO.NODE.NEXT')"]),
        _ => (
            3,
            &[
                "sum := sum + given;",
                "given := 1;",
                "unset := sum;",
                "sum := $N;",
                "it := $I;",
                "$S $S",
                "IF $B THEN $S ELSE $S END_IF;",
                "IF $B THEN RETURN ($N); END_IF;",
                "REPEAT i := 1 TO $N; $S END_REPEAT;",
                "IF $B THEN sum := $N; RETURN (sum); END_IF;",
                "IF EXISTS(unset) THEN RETURN (unset); END_IF;",
                "CASE $N OF 1, 2 : BEGIN $S END; OTHERWISE : RETURN (sum); END_CASE;",
            ],
        ),
    }
}

pub fn expand(forms: Grammar, random: &mut Rng, text: &str, depth: u32) -> String {
    let mut parts = text.split('$');
    let start = parts.next().unwrap().to_owned();
    parts.fold(start, |text, part| {
        let (ends, all) = forms(part.chars().next().unwrap());
        let form = all[random.usize(..if depth == 0 { ends } else { all.len() })];
        text + &expand(forms, random, form, depth.saturating_sub(1)) + &part[1..]
    })
}

#[test]
fn no_short_cut_changes_a_verdict() {
    let mut broken = 0;
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let body = expand(forms, random, "$S $S $S RETURN (sum);", 3)
            .replace("made(", "total([1], 1) * choose(TRUE, ");
        // A closure can only pass an instance, so each value is asked for in both ways.
        let rule = |number| {
            let condition = expand(forms, random, ["$B", "made($I, $N) > 2"][usize::from(number < 2)], 4);
            let condition = format!("SIZEOF(QUERY(it <* [SELF] | {condition})) = 1");
            format!("yes{number}: {condition}; no{number}: NOT ({condition});")
        };
        let rules: String = (0..10).map(rule).collect();
        let own = expand(forms, random, "$N", 3).replace("made(", "choose(TRUE, ");
        let (declarations, rest) = BRANCHING.split_once("WHERE").unwrap();
        let schema = format!(
            "{declarations} own : NUMBER := apply(SELF); WHERE {rules} near: own > next.own; END_ENTITY{}
             FUNCTION apply(it : node) : NUMBER; RETURN ({own}); END_FUNCTION;
             FUNCTION made(it : node; given : NUMBER) : count;
               LOCAL sum : NUMBER := 0; unset : NUMBER; END_LOCAL; {body}
             END_FUNCTION;",
            rest.split_once("END_ENTITY").unwrap().1
        );
        let report = agreed(&schema, &nodes(seed, 48, 0));
        broken += report.groups.iter().filter(|group| group.rule.is_some() && group.count < 48).count();
    }
    assert!(broken > 300, "only {broken} rules told instances apart");
}
