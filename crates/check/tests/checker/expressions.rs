//! The language of ISO 10303-11, construct by construct.

use stepcheck_check::Level;

use crate::{checker, listing, report};

const DECLARATIONS: &str = "
    CONSTANT prefix : STRING := 'DEMO.'; ten : INTEGER := twice(5); blank : shape := shape('made'); END_CONSTANT;
    TYPE span = REAL; END_TYPE; TYPE long_span = span; END_TYPE;
    TYPE grade = ENUMERATION OF (low, middle, high); END_TYPE;
    TYPE pitch = ENUMERATION OF (high, low); END_TYPE;
    TYPE amount = SELECT (span, long_span, grade, circle); END_TYPE;
    ENTITY shape; name : STRING; INVERSE groups : SET OF group FOR members; listed : BAG OF group FOR order; END_ENTITY;
    ENTITY circle SUBTYPE OF (shape); radius : span; DERIVE diameter : REAL := 2 * radius; END_ENTITY;
    ENTITY unit_circle SUBTYPE OF (circle); DERIVE SELF\\circle.radius : span := 1.0; END_ENTITY;
    ENTITY tagged; name : STRING; END_ENTITY;
    ENTITY tagged_shape SUBTYPE OF (shape, tagged); END_ENTITY;
    ENTITY group; members : SET OF shape; order : LIST OF shape; END_ENTITY;
    ENTITY big_group SUBTYPE OF (group); SELF\\group.members RENAMED parts : SET [1:?] OF shape; END_ENTITY;
    ENTITY ring; next : ring; mark : INTEGER; END_ENTITY;
    ENTITY quantity; count_of : NUMBER; END_ENTITY;
    ENTITY whole SUBTYPE OF (quantity); SELF\\quantity.count_of : INTEGER; END_ENTITY;

    FUNCTION twice(x : NUMBER) : NUMBER; RETURN (2 * x); END_FUNCTION;
    FUNCTION as_set(x : SET OF GENERIC) : SET OF GENERIC; RETURN (x); END_FUNCTION;
    FUNCTION as_bag(x : BAG OF GENERIC) : BAG OF GENERIC; RETURN (x); END_FUNCTION;
    FUNCTION as_list(x : LIST OF GENERIC) : LIST OF GENERIC; RETURN (x); END_FUNCTION;
    FUNCTION name_of(x : tagged) : STRING; RETURN (x.name); END_FUNCTION;
    FUNCTION factorial(n : INTEGER) : INTEGER; IF n <= 1 THEN RETURN (1); ELSE RETURN (n * factorial(n - 1)); END_IF; END_FUNCTION;
    FUNCTION branch(x : LOGICAL) : STRING; IF x THEN RETURN ('then'); ELSE RETURN ('else'); END_IF; END_FUNCTION;
    FUNCTION choose(x : GENERIC) : INTEGER;
      CASE x OF 1, 2 : RETURN (10); 'a' : BEGIN ; RETURN (20); END; middle : RETURN (30); OTHERWISE : RETURN (0); END_CASE;
    END_FUNCTION;
    FUNCTION counted(first, last, step : NUMBER) : LIST OF NUMBER; LOCAL r : LIST OF NUMBER := []; END_LOCAL;
      REPEAT i := first TO last BY step; r := r + i; END_REPEAT; RETURN (r); END_FUNCTION;
    FUNCTION controls : LIST OF INTEGER; LOCAL r : LIST OF INTEGER := []; n : INTEGER := 0; END_LOCAL;
      REPEAT i := 1 TO 9; IF i = 2 THEN SKIP; END_IF; IF i = 4 THEN ESCAPE; END_IF; r := r + i; END_REPEAT;
      REPEAT WHILE n < 2; n := n + 1; r := r + 10 * n; END_REPEAT;
      REPEAT UNTIL TRUE; r := 0 + r; END_REPEAT;
      REPEAT WHILE UNKNOWN; r := r + 99; END_REPEAT;
      RETURN (r); END_FUNCTION;
    FUNCTION numerals(n : INTEGER) : SET OF STRING; LOCAL s : SET OF STRING := []; END_LOCAL;
      REPEAT i := 1 TO 2 * n; s := s + FORMAT(i MOD n, '##'); END_REPEAT; RETURN (s); END_FUNCTION;
    FUNCTION silent : INTEGER; ; END_FUNCTION;
    PROCEDURE bump(VAR x : INTEGER; y : INTEGER); x := x + y; y := 0; IF x > 0 THEN RETURN; END_IF; x := 99; END_PROCEDURE;
    FUNCTION bumped : LIST OF INTEGER; LOCAL l : LIST OF INTEGER := [1, 2]; y : INTEGER := 5; END_LOCAL;
      bump(l[2], y); INSERT(l, y, 0); INSERT(l, 8, 3); REMOVE(l, 2); RETURN (l); END_FUNCTION;
    FUNCTION outer(n : INTEGER) : INTEGER;
      FUNCTION plus_n(x : INTEGER) : INTEGER; RETURN (x + n + base); END_FUNCTION;
      PROCEDURE add(x : INTEGER); total := total + plus_n(x); END_PROCEDURE;
      CONSTANT base : INTEGER := 100; END_CONSTANT;
      LOCAL total : INTEGER := 0; END_LOCAL;
      IF n > 1 THEN total := outer(n - 1); END_IF; add(1); RETURN (total); END_FUNCTION;
    FUNCTION aliased : LIST OF INTEGER; LOCAL l : LIST OF LIST OF INTEGER := [[1, 2]]; END_LOCAL;
      ALIAS row FOR l[1]; row[2] := row[1] + 4; END_ALIAS; RETURN (l[1]); END_FUNCTION;
    FUNCTION rows : LIST OF LIST OF INTEGER; LOCAL l : LIST OF LIST OF INTEGER := []; END_LOCAL;
      l := l + [1, 2]; l := l + [3]; l := l + [[4]]; RETURN (l); END_FUNCTION;
    FUNCTION shifted(low : INTEGER) : ARRAY [low:low + 2] OF INTEGER; LOCAL a : ARRAY [low:low + 2] OF INTEGER; END_LOCAL;
      a := [0 : 3]; a[low] := 7; RETURN (a); END_FUNCTION;
    FUNCTION grown(c : circle) : LIST OF REAL; LOCAL copy : circle; END_LOCAL;
      copy := c; copy.radius := copy.radius + 1; RETURN ([copy.diameter, c.diameter]); END_FUNCTION;
    FUNCTION unshared : LIST OF INTEGER; LOCAL a, b : LIST OF INTEGER; END_LOCAL;
      a := [1]; b := a; b[1] := 2; b := b + b; RETURN (a + b); END_FUNCTION;
    FUNCTION filled_in : REAL; LOCAL c : circle; l : LIST [2:2] OF REAL; END_LOCAL;
      c.radius := 2.0; l[1] := NVL(c.radius, 4); l[2] := 1.0; RETURN (l[1] + l[2]); END_FUNCTION;";

const ATTRIBUTES: &str = "
    none : OPTIONAL REAL; no_list : OPTIONAL LIST OF REAL; no_shape : OPTIONAL shape;
    c1, c2, c3 : circle; both : tagged_shape; g : big_group; r1, r2, r3 : ring; w : whole;
    size : amount; level : grade; tone : pitch; cells : ARRAY [0:2] OF OPTIONAL INTEGER; few : LIST [1:5] OF span; sizes : SET OF amount;
    text : STRING; bits : BINARY; n : INTEGER; fitted : ARRAY [n:n + 1] OF INTEGER;";

const DATA: &str = r#"
    #1=SAMPLE($,$,$,#2,#3,#4,#5,#6,#10,#12,#13,#14,LONG_SPAN(2.5),.MIDDLE.,.HIGH.,(1,$,3),(1.,2.),(SPAN(0.),LONG_SPAN(0.)),'\X2\00C4\X0\b''c',"15",4,(8,9));
    #2=CIRCLE('a',2.); #3=CIRCLE('a',2.); #4=UNIT_CIRCLE('u',*); #5=TAGGED_SHAPE('as shape','as tagged');
    #6=BIG_GROUP((#2,#4),(#2,#2,#3)); #7=GROUP((#2),());
    #10=RING(#11,1); #11=RING(#10,1); #12=RING(#12,1); #13=RING(#13,2); #14=WHOLE(15.);"#;

/// Each line of `claims` must be TRUE, not merely UNKNOWN.
fn assert_true(claims: &str) {
    let claims: Vec<&str> = claims.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    let rules: String =
        claims.iter().map(|claim| format!("(({claim}) = TRUE) AND EXISTS({claim});\n")).collect();
    let checker = checker(&format!(
        "{DECLARATIONS} ENTITY sample; {ATTRIBUTES} WHERE control: FALSE; {rules} END_ENTITY;"
    ));
    let mut report = report(&checker, DATA, Level::Rules);
    assert_eq!(report.findings.remove(0).rule.as_deref(), Some("sample.control"));
    assert!(report.findings.is_empty(), "{}", listing(&report));
    assert_eq!(report.rules.unwrap().skipped, 0);
}

#[test]
fn logic_has_three_values() {
    assert_true(
        "(TRUE AND UNKNOWN) = UNKNOWN
         (FALSE AND UNKNOWN) = FALSE
         (TRUE OR UNKNOWN) = TRUE
         (FALSE OR ?) = UNKNOWN
         (TRUE XOR UNKNOWN) = UNKNOWN
         (TRUE XOR FALSE) AND NOT (TRUE XOR TRUE)
         (NOT UNKNOWN) = UNKNOWN
         (FALSE < UNKNOWN) AND (UNKNOWN < TRUE)
         branch(UNKNOWN) + branch(?) + branch(TRUE) = 'elseelsethen'",
    );
}

#[test]
fn the_indeterminate_value_spreads() {
    assert_true(
        "(none > 0.0) = UNKNOWN
         (none = none) = UNKNOWN
         (no_shape :<>: c1) = UNKNOWN
         (none IN few) = UNKNOWN
         (1.0 IN no_list) = UNKNOWN
         (2 IN cells) = UNKNOWN
         {5 < 1 < none} = UNKNOWN
         (none LIKE '*') = UNKNOWN
         ODD(none) = UNKNOWN
         NOT EXISTS(none + 1) AND NOT EXISTS(-none) AND NOT EXISTS(few + none)
         NOT EXISTS(SIZEOF(no_list)) AND NOT EXISTS(QUERY(x <* no_list | TRUE)) AND NOT EXISTS(SIZEOF(QUERY(x <* no_list | TRUE)))
         NOT EXISTS(no_shape.name) AND NOT EXISTS(both\\circle) AND NOT EXISTS(both\\circle.name) AND NOT EXISTS(both.radius)
         NOT EXISTS(few[0]) AND NOT EXISTS(few[3]) AND NOT EXISTS(few[none]) AND NOT EXISTS(cells[1])
         NOT EXISTS(1 / 0) AND NOT EXISTS(1 DIV 0) AND NOT EXISTS(SQRT(-1)) AND NOT EXISTS(LOG(0)) AND NOT EXISTS(silent)
         SIZEOF(TYPEOF(none)) = 0
         (TYPEOF(few[1]) <> TYPEOF(few[3])) = UNKNOWN
         SIZEOF(QUERY(x <* few | x > none)) = 0
         NOT EXISTS(grown(few))
         NVL(none, 3) + NVL(4, 5) = 7",
    );
}

#[test]
fn arithmetic() {
    assert_true(
        "1 + 2 * 3 - 4 = 3
         7 / 2 = 3.5
         [7 DIV 2, 7 MOD 2, -7 DIV 3, -7 MOD 3, 7.9 DIV 2] = [3, 1, -3, 2, 3]
         (2 ** 10 = 1024) AND (2 ** -1 = 0.5) AND (4.0 ** 0.5 = 2)
         9223372036854775807 + 1 > 9.0E18
         {1 < 2 <= 2} AND NOT {1 < 2 < 2}
         (ABS(-3) = 3) AND (ABS(-1.5) = 1.5) AND ODD(-3) AND NOT ODD(4)
         ABS(SIN(PI / 2) + COS(0) + TAN(0) + EXP(0) + LOG(CONST_E) + LOG2(8) + LOG10(100) + SQRT(9) - 12) < 1.0E-9
         ABS(ACOS(0) + ASIN(1) + ATAN(1, 0) + ATAN(-1, -1) - 1.75 * PI) < 1.0E-9
         (VALUE('12') = 12) AND (VALUE('-1.5E1') = -15.0) AND NOT EXISTS(VALUE('inf'))
         (ten = 10) AND (factorial(10) = 3628800)",
    );
}

#[test]
fn strings_and_binaries() {
    assert_true(
        r#"text = "000000C4" + 'b''c'
           (LENGTH(text) = 4) AND (text[2] = 'b') AND (text[2:4] = 'b''c') AND NOT EXISTS(text[4:5])
           ('a' < 'b') AND ('a' < 'ab') AND ('B' < 'a') AND ('a' <> 'A')
           (bits = %101) AND (BLENGTH(bits + %0) = 4) AND (bits[2:3] = %01) AND (%01 < %1)
           ('Ab3 x' LIKE '^@#??') AND NOT ('ab3' LIKE '^@#') AND NOT ('abc' LIKE 'ab')
           ('abcbd' LIKE 'a*b?') AND ('' LIKE '*') AND ('abc' LIKE 'a&') AND ('a*' LIKE 'a\*') AND NOT ('ab' LIKE 'a\*')
           ('A.BC' LIKE '*BC') AND ('A.BC' LIKE 'A.*C') AND NOT ('A.BCD' LIKE '*BC') AND NOT ('AB' LIKE 'AB*B')
           ('The red fox' LIKE '$ $ fox') AND NOT ('The red fox' LIKE '$ fox') AND ('a1' LIKE '!##') AND NOT ('a' LIKE '!a')
           [FORMAT(10, '+7I'), FORMAT(10, '+07I'), FORMAT(32.777, '6I'), FORMAT(5, '')] = ['    +10', '+000010', '    33', '      5']
           [FORMAT(123.456789, '8.2F'), FORMAT(10, '10.3E'), FORMAT(123.456, '08.2E')] = ['  123.46', ' 1.000E+01', '0.12E+03']
           [FORMAT(10, '###'), FORMAT(10, '(###)'), FORMAT(-10, '(###)'), FORMAT(1234, '##')] = [' 10', '  10 ', '( 10)', '1234']
           [FORMAT(7123.456, '###,###.##'), FORMAT(7123.456, '###.###,##')] = ['  7,123.46', '  7.123,46']"#,
    );
}

#[test]
fn enumerations() {
    assert_true(
        "(level = middle) AND (level = grade.middle) AND (level <> high) AND (level IN [low, middle])
         (level > low) AND (high > level) AND (tone < low) AND (pitch.low > pitch.high)
         [choose(2), choose('a'), choose(level), choose(3), choose(?)] = [10, 20, 30, 0, 0]",
    );
}

#[test]
fn aggregates() {
    assert_true(
        "[1, 2 : 3, 4 : 0] = [1, 2, 2, 2]
         (SIZEOF(as_set([1, 1, 2])) = 2) AND (SIZEOF(as_set([1]) + 1 + [1, 2]) = 2) AND (SIZEOF(as_bag([1]) + 1) = 2)
         (as_set([1, 2]) = [2, 1]) AND (as_list([1, 2]) <> [2, 1]) AND (as_bag([1, 1, 2]) <> [1, 2, 2])
         0 + as_list([1]) + 2 + [3] = [0, 1, 2, 3]
         (as_bag([1, 1, 2]) * [1, 1, 1, 3] = [1, 1]) AND (as_set([1, 2]) * [2, 2, 3] = [2])
         (as_bag([1, 1, 2]) - 1 = [1, 2]) AND (as_bag([1, 1, 2]) - [1, 2, 3] = [1]) AND (as_set([1, 2]) - [1] = [2])
         (as_set([1]) <= [1, 2]) AND NOT (as_bag([1, 1]) <= as_bag([1, 2])) AND (as_set([1, 2]) >= [])
         (QUERY(x <* few | x > 1) = [2.0]) AND (SIZEOF(QUERY(x <* cells | x > 0)) = 2)
         [LOINDEX(cells), HIINDEX(cells), LOBOUND(cells), HIBOUND(cells), SIZEOF(cells), cells[0]] = [0, 2, 0, 2, 3, 1]
         [LOINDEX(few), HIINDEX(few), LOBOUND(few), HIBOUND(few)] = [1, 2, 1, 5]
         (LOINDEX(fitted) = 4) AND (fitted[5] = 9) AND NOT EXISTS(HIBOUND(g.members))
         (shifted(-1)[-1] = 7) AND (HIINDEX(shifted(5)) = 7)
         ('DEMO.LONG_SPAN' IN TYPEOF((sizes - sizes[1])[1])) AND (sizes[1] = sizes[2]) AND (sizes[1] :<>: sizes[2])
         ('b' IN ['a' : 40] + 'b') AND NOT ('c' IN ['a' : 40, 'b']) AND (SIZEOF(numerals(90) + ' 7' + 'x') = 91)
         rows = [[1, 2], [3], [4]]
         VALUE_UNIQUE([1, 2]) AND NOT VALUE_UNIQUE([c1, c2]) AND (VALUE_UNIQUE(cells) = UNKNOWN)
         VALUE_IN(g.members, c2) AND NOT (c2 IN g.members) AND (c1 IN g.members) AND (c1 IN [c2 : 40, c1])",
    );
}

#[test]
fn instances() {
    assert_true(
        "(c1 = c2) AND (c1 :<>: c2) AND (c1 :=: c1) AND (c1 <> c3) AND ([c1] = [c2]) AND ([c1] :<>: [c2])
         (r1 = r2) AND (r1 <> r3)
         (c1.diameter = 4) AND (c3.radius = 1) AND (c3\\circle.diameter = 2) AND (SELF.c1\\shape.name = 'a')
         (both\\shape.name = 'as shape') AND (both\\tagged.name = 'as tagged') AND (name_of(both) = 'as tagged')
         (g.parts = g.members) AND (SIZEOF(g.parts) = 2)
         [SIZEOF(c1.groups), SIZEOF(c1.listed), SIZEOF(c2.groups)] = [2, 2, 0]
         [SIZEOF(USEDIN(c1, 'DEMO.GROUP.MEMBERS')), SIZEOF(USEDIN(c1, prefix + 'BIG_GROUP.PARTS')), SIZEOF(USEDIN(c1, ''))] = [2, 1, 4]
         (SIZEOF(USEDIN(c1, 'OTHER.GROUP.MEMBERS')) = 0) AND (USEDIN(c2, as_list([prefix])[1] + 'GROUP.ORDER') = [g])
         ROLESOF(c2) = ['DEMO.GROUP.ORDER', 'DEMO.SAMPLE.C2']
         (shape('a') || circle(2.0) = c1) AND (shape('a') || circle(2.0) :<>: c1) AND (circle('a', 2.0) = c1)
         ((blank || circle(3.0)).diameter = 6) AND ((circle(3.0) || blank).name = 'made')
         ('DEMO.CIRCLE' IN TYPEOF(blank || circle(3.0))) AND NOT ('DEMO.CIRCLE' IN TYPEOF(blank))",
    );
}

#[test]
fn types() {
    assert_true(
        "TYPEOF(c3) = ['DEMO.SHAPE', 'DEMO.CIRCLE', 'DEMO.UNIT_CIRCLE', 'DEMO.AMOUNT']
         TYPEOF(size) = ['DEMO.LONG_SPAN', 'DEMO.SPAN', 'DEMO.AMOUNT', 'REAL', 'NUMBER']
         TYPEOF(w.count_of) = ['INTEGER', 'REAL', 'NUMBER']
         (TYPEOF(TRUE) = ['BOOLEAN', 'LOGICAL']) AND (TYPEOF(few) = ['LIST']) AND ('BAG' IN TYPEOF(g.members))
         ('DEMO.SPAN' IN TYPEOF(few[1])) AND NOT ('DEMO.LONG_SPAN' IN TYPEOF(few[1])) AND ('DEMO.GRADE' IN TYPEOF(level))
         (prefix + 'AMOUNT' IN TYPEOF(c1)) AND NOT ('DEMO.AMOUNT' IN TYPEOF(both))
         NOT ('OTHER.CIRCLE' IN TYPEOF(c1)) AND NOT ('demo.circle' IN TYPEOF(c1)) AND NOT ('CIRCLE' IN TYPEOF(c1))
         SIZEOF(['DEMO.SHAPE', 'DEMO.SHAPE', 'DEMO.CIRCLE', 'DEMO.RING'] * TYPEOF(c1)) = 2
         SIZEOF(QUERY(t <* ['SHAPE', 'RING'] | prefix + t IN TYPEOF(c1))) = 1
         (TYPEOF(c3\\circle) <> TYPEOF(c3)) AND (TYPEOF(c1\\circle) = TYPEOF(c1))",
    );
}

#[test]
fn statements() {
    assert_true(
        "(counted(1, 3, 1) = [1, 2, 3]) AND (counted(3, 0, -2) = [3, 1]) AND (counted(0, 1, 0.5) = [0, 0.5, 1])
         (counted(2, 1, 1) = []) AND (counted(1, ?, 1) = []) AND (counted(1, 2, 0) = [])
         controls = [0, 1, 3, 10, 20]
         bumped = [5, 7, 8]
         outer(2) = 205
         aliased = [1, 5]
         grown(c1) = [6, 4]
         unshared = [1, 2, 2]
         filled_in = 5",
    );
}
