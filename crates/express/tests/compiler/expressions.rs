use stepcheck_express::ast::{Ast, ExprId, ExprKind, Stmt, StmtKind};

use crate::schema;

/// The tree in prefix notation.
fn tree(ast: &Ast, id: ExprId) -> String {
    let Some(head) = head(ast, id) else { return ast.text(ast[id].span).to_owned() };
    let mut text = format!("({head}");
    ast[id].kind.for_each_child(|child| text += &format!(" {}", tree(ast, child)));
    text + ")"
}

fn head(ast: &Ast, id: ExprId) -> Option<String> {
    let name = |symbol| ast.symbols.text(symbol);
    Some(match ast[id].kind {
        ExprKind::Call(function, _) => name(function).to_owned(),
        ExprKind::Attribute(_, attribute) => format!(".{}", name(attribute)),
        ExprKind::Group(_, entity) => format!("\\{}", name(entity)),
        ExprKind::Index { .. } => "Index".to_owned(),
        ExprKind::Unary(operator, _) => format!("{operator:?}"),
        ExprKind::Operation(operator, ..) => format!("{operator:?}"),
        ExprKind::Interval { low_inclusive, high_inclusive, .. } => {
            format!("Within {low_inclusive} {high_inclusive}")
        }
        ExprKind::Aggregate(_) => "Aggregate".to_owned(),
        ExprKind::Query { variable, .. } => format!("Query {}", name(variable)),
        _ => return None,
    })
}

fn parsed<T>(expression: &str, look: impl Fn(&Ast, ExprId) -> T) -> T {
    let schema = schema(&format!("CONSTANT c : REAL := {expression}; END_CONSTANT;"));
    look(schema.ast(), schema.constants()[0].declaration.value)
}

#[test]
fn operators_bind_as_table_10_says() {
    for (text, expected) in [
        ("a - b - c * d ** e", "(Subtract (Subtract a b) (Multiply c (Power d e)))"),
        ("-a ** 2", "(Power (Minus a) 2)"),
        ("NOT a OR b AND c", "(Or (Not a) (And b c))"),
        ("'A.' + 'B' IN TYPEOF(x)", "(In (Add 'A.' 'B') (TYPEOF x))"),
        ("a = b AND c", "(Equal a (And b c))"),
        ("(a XOR b) :<>: c MOD d DIV e", "(NotSame (Xor a b) (Div (Mod c d) e))"),
        ("e() || f(1, ?) :=: SELF", "(Same (Join (E) (F 1 ?)) SELF)"),
        (r"-SELF\a.b[i][1:2].c", r"(Minus (.C (Index (Index (.B (\A SELF)) i) 1 2)))"),
        ("{0 <= x + 1 < 5}", "(Within true false 0 (Add x 1) 5)"),
        ("[[], a : n + 1]", "(Aggregate (Aggregate) a (Add n 1))"),
        ("QUERY(x <* a + b | x LIKE '*')", "(Query X (Add a b) (Like x '*'))"),
    ] {
        assert_eq!(parsed(text, tree), expected);
    }
}

#[test]
fn literals_have_their_values() {
    let kind = |text| parsed(text, |ast, id| format!("{:?}", ast[id].kind));
    assert_eq!(kind("007"), "Integer(7)");
    assert_eq!(kind("1.e-3"), "Real(0.001)");
    assert_eq!(kind("100000000000000000000"), "Real(1e20)");
    assert_eq!(kind("unknown"), "Logical(None)");
    let string = |text| parsed(text, |ast, id| ast.string(ast[id].span).into_owned());
    assert_eq!(string("'it''s -- no (* remark'"), "it's -- no (* remark");
    assert_eq!(string("\"000000C50001F600\""), "Å😀");
    assert_eq!(parsed("%0101", |ast, id| ast.bits(ast[id].span).to_owned()), "0101");
}

#[test]
fn a_span_holds_the_brackets_of_its_operands() {
    assert_eq!(parsed("((a + b) * (c))", |ast, id| ast.text(ast[id].span).to_owned()), "(a + b) * (c)");
}

fn outline(ast: &Ast, statements: &[Stmt]) -> String {
    let optional = |id: Option<ExprId>| id.map_or("_".to_owned(), |id| tree(ast, id));
    let one = |statement: &Stmt| outline(ast, std::slice::from_ref(statement));
    let describe = |statement: &Stmt| match &statement.kind {
        StmtKind::Alias { target, body, .. } => {
            format!("alias {} [{}]", tree(ast, *target), outline(ast, body))
        }
        StmtKind::Assign { target, value } => format!("{} := {}", tree(ast, *target), tree(ast, *value)),
        StmtKind::Case { arms, otherwise, .. } => {
            let arms: Vec<String> =
                arms.iter().map(|arm| format!("{}: {}", arm.labels.len(), one(&arm.body))).collect();
            format!("case {arms:?} else {}", otherwise.as_deref().map(one).unwrap_or_default())
        }
        StmtKind::Block(body) => format!("[{}]", outline(ast, body)),
        StmtKind::If { then, otherwise, .. } => {
            format!("if [{}] [{}]", outline(ast, then), outline(ast, otherwise))
        }
        StmtKind::Call(name, arguments) => format!("{}/{}", ast.symbols.text(*name), arguments.len()),
        StmtKind::Repeat(repeat) => format!(
            "repeat by {} while {} until {} [{}]",
            optional(repeat.increment.and_then(|increment| increment.by)),
            optional(repeat.while_condition),
            optional(repeat.until_condition),
            outline(ast, &repeat.body)
        ),
        StmtKind::Return(value) => format!("return {}", optional(*value)),
        other => format!("{other:?}"),
    };
    statements.iter().map(describe).collect::<Vec<_>>().join("; ")
}

#[test]
fn an_algorithm_has_all_its_parts() {
    let schema = schema(
        "PROCEDURE p (VAR a, b : AGGREGATE : t OF GENERIC : u; c : GENERIC_ENTITY);
           TYPE inner_type = REAL; END_TYPE;
           FUNCTION inner : REAL; RETURN (1); END_FUNCTION;
           CONSTANT k : REAL := 1; END_CONSTANT;
           LOCAL i, j : INTEGER := 0; END_LOCAL;
           ALIAS x FOR a[1]; x.y := 1; END_ALIAS;
           CASE i OF 1, 2 : BEGIN ; reset; END; OTHERWISE : INSERT(a, c, 0); END_CASE;
           REPEAT n := 9 TO 1 BY -1 WHILE i UNTIL j; IF i THEN SKIP; ELSE ESCAPE; END_IF; END_REPEAT;
           RETURN;
         END_PROCEDURE;",
    );
    let procedure = &schema.algorithms()[0].declaration;
    assert_eq!(
        procedure.parameters.iter().map(|parameter| parameter.var).collect::<Vec<_>>(),
        [true, true, false]
    );
    let inner = &procedure.declarations;
    assert_eq!(
        [inner.types.len(), inner.algorithms.len(), inner.constants.len(), procedure.locals.len()],
        [1, 1, 1, 2]
    );
    assert_eq!(
        outline(schema.ast(), &procedure.body),
        "alias (Index a 1) [(.Y x) := 1]; case [\"2: [RESET/0]\"] else INSERT/3; \
         repeat by (Minus 1) while i until j [if [Skip] [Escape]]; return _"
    );
}
