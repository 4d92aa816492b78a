//! The four kinds of rule, their findings, and when they are skipped or given up.

use stepcheck_check::{Checker, Level, Options, Report};
use stepcheck_express::{Schema, Source};
use stepcheck_p21::Exchange;

use crate::{checker, codes, file, listing, report};

const PLANT: &str = "
    TYPE size = REAL; WHERE not_negative: SELF >= 0.0; END_TYPE;
    TYPE bore = size; WHERE positive: SELF > 0.0; END_TYPE;
    TYPE pair = LIST [2:2] OF bore; WHERE ordered: SELF[1] <= SELF[2]; END_TYPE;
    TYPE fitting = SELECT (pipe, valve); END_TYPE;
    TYPE open_fitting = fitting; WHERE no_valve: NOT ('DEMO.VALVE' IN TYPEOF(SELF)); END_TYPE;
    TYPE reading = SELECT (bore, pair, open_fitting); END_TYPE;
    TYPE any_reading = SELECT (reading, valve); END_TYPE;
    ENTITY part; id : STRING; UNIQUE one_id: id; END_ENTITY;
    ENTITY pipe SUBTYPE OF (part); inner : bore; outer : OPTIONAL bore;
    WHERE wall: (id <> '') AND (inner < outer); END_ENTITY;
    ENTITY valve SUBTYPE OF (part); INVERSE line : run FOR parts; END_ENTITY;
    ENTITY run; parts : LIST [1:?] OF part;
    WHERE
      fittings: SIZEOF(QUERY(p <* parts | -- plain parts carry no flow
                             NOT ('DEMO.' + 'FITTING' IN TYPEOF(p)))) = 0;
      even: same_bore(parts);
    END_ENTITY;
    ENTITY gauge; shows : LIST OF reading; also : OPTIONAL any_reading; END_ENTITY;
    ENTITY table; n : INTEGER; cells : LIST [n:n] OF INTEGER; code : STRING(n); END_ENTITY;
    FUNCTION same_bore(parts : LIST OF part) : BOOLEAN;
      REPEAT i := 2 TO SIZEOF(parts);
        IF parts[i].inner <> parts[i - 1].inner THEN RETURN (FALSE); END_IF;
      END_REPEAT;
      RETURN (TRUE);
    END_FUNCTION;
    RULE pipes_are_laid FOR (pipe, run);
    WHERE laid: SIZEOF(QUERY(p <* pipe | SIZEOF(QUERY(r <* run | p IN r.parts)) = 0)) = 0;
    END_RULE;
    RULE reserved_ids FOR (part);
    WHERE free: SIZEOF(QUERY(p <* part | (p.id = 'p7') OR (p.id IN ['v2', 'v6']))) = 0;
    END_RULE;
    RULE few_gauges FOR (gauge, run);
    LOCAL allowed : INTEGER; END_LOCAL;
      allowed := 2 * SIZEOF(run) + 5;
    WHERE few: SIZEOF(gauge) <= allowed;
    END_RULE;";

fn plant(data: &str) -> Report {
    report(&checker(PLANT), data, Level::Rules)
}

fn counts(report: &Report) -> (u64, u64, u64) {
    let rules = report.rules.unwrap();
    (rules.evaluated, rules.skipped, rules.not_evaluated)
}

#[test]
fn a_sound_file_passes_and_its_rules_are_counted() {
    let report = plant("#1=PIPE('a',1.,$); #2=VALVE('b'); #3=RUN((#1,#2));");
    // Two on a bore, the wall, an inverse, two on the run, two UNIQUE and three global.
    assert_eq!((codes(&report), counts(&report)), (String::new(), (11, 0, 0)));
}

#[test]
fn rules_of_entities() {
    insta::assert_snapshot!(listing(&plant(
        "#1=PIPE('a',2.,1.5);\n#2=PIPE('b',3.,$);\n#3=PART('c');\n#4=RUN((#1,#3));\n#5=RUN((#1,#1,#2));"
    )));
}

#[test]
fn rules_of_types_hold_through_selects_and_aggregates() {
    insta::assert_snapshot!(listing(&plant(
        "#1=PIPE('a',-1.,$);\n#2=VALVE('b');\n#3=RUN((#1,#2));
         #4=GAUGE((BORE(1.),BORE(0.),#1),#2);
         #5=GAUGE((PAIR((2.,1.)),PAIR((0.,1.))),$);
         #6=GAUGE((#2),$);
         #7=TABLE(2,(1,2,3),'abc');
         #8=TABLE(2,(1,2),'ab');"
    )));
}

#[test]
fn unique_inverse_and_global_rules() {
    let gauges: String = (20..30).map(|n| format!("#{n}=GAUGE((),$);")).collect();
    insta::assert_snapshot!(listing(&plant(&format!(
        "#1=PIPE('a',1.,$);\n#2=VALVE('a');\n#3=VALVE('\\X\\61');\n#4=PIPE('d',1.,$);\n#5=RUN((#1,#2,#2));\n#6=RUN((#2));\n{gauges}"
    ))));
}

#[test]
fn a_rule_whose_inputs_are_faulty_is_skipped() {
    for (fault, data) in [
        ("type-mismatch@1", "#1=PIPE('a','2',1.); #3=RUN((#1));"),
        ("malformed-number@1", "#1=PIPE('a',1.#INF,1.); #3=RUN((#1));"),
        ("syntax@3", "#1=PIPE('a',1.,$); #2=VALVE('b'); #3=RUN((#1,,#2));"),
        ("unknown-entity@3", "#1=PIPE('a',1.,$); #2=VALVE('b'); #3=RUNN((#1,#2));"),
        ("unknown-entity@1", "#1=PIPPE('a',1.,$); #3=RUN((#1));"),
        ("attribute-count@3", "#2=VALVE('b'); #3=RUN((#2),(#2));"),
        ("duplicate-id@3", "#2=VALVE('a'); #3=RUN((#2)); #3=RUN((#2));"),
        ("duplicate-id@2", "#2=VALVE('a'); #2=VALVE('a'); #3=RUN((#2));"),
        ("duplicate-id@2", "#2=VALVE('a'); #2=VALVE('b'); #3=RUN((#2));"),
    ] {
        let report = plant(data);
        assert_eq!(codes(&report), fault, "{data}");
        assert!(counts(&report).1 > 0, "{data}");
    }
}

#[test]
fn a_fault_hides_no_violation_elsewhere() {
    let report = plant("#1=PIPE($,1.,$); #2=PIPE('b',2.,1.); #3=RUN((#1)); #4=PIPE('c',1.,$); #5=RUN((#2));");
    assert_eq!(codes(&report), "missing-value@1 where-rule@2 global-rule@4");
    assert_eq!(codes(&plant("#1=GAUGE((),1); #2=VALVE('a');")), "select-mismatch@1 inverse-count@2");
}

#[test]
fn what_a_truncated_file_has_lost_breaks_no_rule() {
    let whole = file("#1=PIPE('a',2.,1.); #2=VALVE('b'); #3=RUN((#1,#2));");
    let report =
        checker(PLANT).check(&Exchange::read(&whole[..whole.find("#3").unwrap()]), &Options::default());
    assert_eq!(codes(&report), "where-rule@1 syntax");
}

#[test]
fn a_rule_that_runs_away_or_is_broken_is_given_up() {
    let schema = "
        ENTITY link; next : OPTIONAL link; WHERE ends: depth(SELF) < 10; END_ENTITY;
        ENTITY walk; WHERE deep: down(1) > 0; END_ENTITY;
        ENTITY hoard; WHERE wide: SIZEOF([1 : 4000000000]) > 0; tall: EXISTS(nest); long: doubled('a') <> ''; END_ENTITY;
        ENTITY typo; WHERE name: missing > 0; call: down(1, 2) > 0; attribute: SELF.nxet :=: SELF; unreached: TRUE OR missing; END_ENTITY;
        FUNCTION depth(at : link) : INTEGER; IF NOT EXISTS(at.next) THEN RETURN (0); END_IF; RETURN (1 + depth(at.next)); END_FUNCTION;
        FUNCTION down(n : INTEGER) : INTEGER; RETURN (down(n + 1)); END_FUNCTION;
        FUNCTION nest : GENERIC; LOCAL x : GENERIC := 1; END_LOCAL; REPEAT UNTIL FALSE; x := [x]; END_REPEAT; END_FUNCTION;
        FUNCTION doubled(s : STRING) : STRING; RETURN (doubled(s + s)); END_FUNCTION;
        RULE endless FOR (link); REPEAT UNTIL FALSE; ; END_REPEAT; WHERE never: FALSE; END_RULE;";
    let report = report(
        &checker(schema),
        "#1=LINK(#2);\n#2=LINK(#1);\n#3=LINK($);\n#4=WALK();\n#5=HOARD();\n#6=TYPO();",
        Level::Rules,
    );
    assert_eq!((counts(&report), report.errors), ((2, 0, 10), 0));
    insta::assert_snapshot!(
        report.findings.iter().map(|finding| format!("{}\n", finding.message)).collect::<String>()
    );
}

/// These rules are quadratic as written, and would run out of steps.
#[test]
fn joins_and_invariants_keep_rules_within_their_budget() {
    let schema = "
        ENTITY owner; name : STRING; END_ENTITY;
        ENTITY thing; owned_by : owner; label : STRING; END_ENTITY;
        ENTITY shelf; things : SET OF thing; END_ENTITY;
        RULE joined FOR (owner, thing, shelf); WHERE
          same: SIZEOF(QUERY(o <* owner | SIZEOF(QUERY(t <* thing | o :=: t.owned_by)) <> 1)) = 0;
          equal: SIZEOF(QUERY(o <* owner | SIZEOF(QUERY(t <* thing | (t.label <> '') AND (t.label = o.name))) <> 1)) = 0;
          member: SIZEOF(QUERY(t <* thing | SIZEOF(QUERY(s <* shelf | t IN s.things)) <> 1)) = 0;
          invariant: SIZEOF(QUERY(t <* thing | NOT (t.owned_by IN QUERY(o <* owner | o.name <> '')))) = 0;
        END_RULE;";
    let trio = |n: u32| format!("#{n}1=OWNER('{n}');#{n}2=THING(#{n}1,'{n}');#{n}3=SHELF((#{n}2));\n");
    let data = (1..=20_000).map(trio).collect::<String>() + "#4=OWNER('');#5=THING(#4,'none');";
    let report = report(&checker(schema), &data, Level::Rules);
    let found: Vec<_> = report
        .findings
        .iter()
        .map(|finding| (finding.instance.unwrap(), finding.rule.as_deref().unwrap()))
        .collect();
    assert_eq!(found, [(4, "joined.equal"), (5, "joined.member"), (5, "joined.invariant")]);
}

#[test]
fn rewrites_change_no_finding() {
    let schema =
        || Schema::compile([Source::new("demo.exp", format!("SCHEMA demo; {PLANT} END_SCHEMA;"))]).unwrap();
    let part = |n: u32| match n % 4 {
        0 => format!("#{n}=RUN((#{},#{}));\n", 1 + n * 7 % 50 * 4, 2 + n * 11 % 50 * 4),
        1 => format!("#{n}=PIPE('{}',{}.,2.);\n", n % 90, n % 3),
        2 => format!("#{n}=VALVE('v{n}');\n"),
        _ => format!("#{n}=PART('p{n}');\n"),
    };
    let exchange = Exchange::read(file(&(1..=200).map(part).collect::<String>()));
    let [fast, plain] = [Checker::new(schema()), Checker::as_written(schema())]
        .map(|checker| checker.check(&exchange, &Options::default()));
    assert!(fast.counts.len() == 4, "{:?}", fast.counts);
    assert_eq!(
        fast.findings.iter().filter(|finding| finding.rule.as_deref() == Some("reserved_ids.free")).count(),
        3
    );
    assert_eq!((codes(&fast), fast.rules), (codes(&plain), plain.rules));
}

#[test]
fn a_rule_of_a_select_holds_on_every_way_through_a_diamond() {
    let schema = "
        ENTITY spot; at : REAL; END_ENTITY;
        TYPE inner = SELECT (spot); WHERE right: SELF.at > 0; END_TYPE;
        TYPE one = SELECT (inner); END_TYPE; TYPE other = SELECT (inner); END_TYPE;
        TYPE outer = SELECT (one, other); END_TYPE;
        ENTITY holder; held : outer; END_ENTITY;";
    let data = "#1=SPOT(1.); #2=SPOT(-1.); #3=HOLDER(#1); #4=HOLDER(#2);";
    assert_eq!(codes(&report(&checker(schema), data, Level::Rules)), "where-rule@4");
}
