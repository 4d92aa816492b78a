//! A hash of what a function does, whatever its layout and its names.
//!
//! It is made of EXPRESS's own spellings, so that no change to our types can alter it.

use stepcheck_express::ast::{
    Algorithm, BinaryOp, ExprId, ExprKind, Stmt, StmtKind, Symbol, TypeExpr, UnaryOp,
};
use stepcheck_express::{AggregateKind, AlgorithmId, Item, ModuleId, Schema};

use crate::stack::with_stack;

pub(crate) fn digest(schema: &Schema, id: AlgorithmId) -> Option<u64> {
    digest_within(schema, id, 0)
}

/// A hash of what a function does, with those that it calls. `None` if it is none of the sort sought.
fn digest_within(schema: &Schema, id: AlgorithmId, depth: usize) -> Option<u64> {
    const LONGEST_TEXT: u32 = 8192;
    let algorithm = &*schema[id].declaration;
    let small = algorithm.span.end - algorithm.span.start < LONGEST_TEXT
        && (1..=3).contains(&algorithm.parameters.len());
    if depth > 2
        || !small
        || !algorithm.declarations.algorithms.is_empty()
        || !algorithm.declarations.constants.is_empty()
    {
        return None;
    }
    let mut digest = Digest {
        schema,
        id,
        module: schema[id].module,
        algorithm,
        depth,
        variables: Vec::new(),
        hash: 0xcbf2_9ce4_8422_2325,
    };
    for parameter in &algorithm.parameters {
        digest.variable(parameter.name.symbol)?;
    }
    digest.declared(algorithm.result.as_ref()?);
    digest.statements(&algorithm.body)?;
    Some(digest.hash)
}

struct Digest<'a> {
    schema: &'a Schema,
    id: AlgorithmId,
    module: ModuleId,
    algorithm: &'a Algorithm,
    depth: usize,
    /// In order of first use.
    variables: Vec<Symbol>,
    /// FNV-1a, with an end mark after each part.
    hash: u64,
}

impl Digest<'_> {
    fn add(&mut self, part: impl AsRef<[u8]>) {
        for &byte in part.as_ref().iter().chain(&[0xff]) {
            self.hash = (self.hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
    }

    fn declared(&mut self, ty: &TypeExpr) {
        if let TypeExpr::Aggregate(aggregate) = ty {
            self.add(match aggregate.kind {
                AggregateKind::Array => "ARRAY",
                AggregateKind::Bag => "BAG",
                AggregateKind::List => "LIST",
                AggregateKind::Set => "SET",
                AggregateKind::Any => "AGGREGATE",
            });
        }
    }

    fn variable(&mut self, name: Symbol) -> Option<()> {
        let place = self.variables.iter().position(|&known| known == name);
        self.add([place.unwrap_or(self.variables.len()) as u8]);
        if place.is_none() {
            self.variables.push(name);
            let algorithm = self.algorithm;
            if let Some(parameter) =
                algorithm.parameters.iter().find(|parameter| parameter.name.symbol == name)
            {
                self.declared(&parameter.ty);
            } else if let Some(local) = algorithm.locals.iter().find(|local| local.name.symbol == name) {
                self.declared(&local.ty);
                local.initial.map_or(Some(()), |initial| self.expression(initial))?;
            }
        }
        Some(())
    }

    fn statements(&mut self, statements: &[Stmt]) -> Option<()> {
        self.block(statements)?;
        self.add("END");
        Some(())
    }

    fn block(&mut self, statements: &[Stmt]) -> Option<()> {
        for statement in statements {
            let (word, operands, bodies): (_, Vec<ExprId>, Vec<&[Stmt]>) = match &statement.kind {
                StmtKind::Block(body) => {
                    self.block(body)?;
                    continue;
                }
                StmtKind::Assign { target, value } => (":=", vec![*target, *value], vec![]),
                StmtKind::If { condition, then, otherwise } => {
                    ("IF", vec![*condition], vec![then, otherwise])
                }
                StmtKind::Case { selector, arms, otherwise } => {
                    arms.iter().all(|arm| arm.labels.len() == 1).then_some(())?;
                    let bodies = arms.iter().map(|arm| &arm.body).chain(otherwise.as_deref());
                    let labels = arms.iter().map(|arm| arm.labels[0]).chain([*selector]);
                    ("CASE", labels.collect(), bodies.map(std::slice::from_ref).collect())
                }
                StmtKind::Escape => ("ESCAPE", vec![], vec![]),
                StmtKind::Skip => ("SKIP", vec![], vec![]),
                StmtKind::Return(value) => ("RETURN", vec![(*value)?], vec![]),
                StmtKind::Repeat(repeat)
                    if repeat.while_condition.is_none() && repeat.until_condition.is_none() =>
                {
                    let by_one = |by: ExprId| matches!(self.schema.ast()[by].kind, ExprKind::Integer(1));
                    let increment = repeat.increment.filter(|increment| increment.by.is_none_or(by_one))?;
                    self.variable(increment.variable)?;
                    ("REPEAT", vec![increment.from, increment.to], vec![&repeat.body])
                }
                _ => return None,
            };
            self.add(word);
            operands.into_iter().try_for_each(|operand| self.expression(operand))?;
            bodies.into_iter().try_for_each(|body| self.statements(body))?;
        }
        Some(())
    }

    fn is_string(&self, id: ExprId) -> bool {
        match self.schema.ast()[id].kind {
            ExprKind::Operation(BinaryOp::Add, left, right) => self.is_string(right) && self.is_string(left),
            ref kind => matches!(kind, ExprKind::String),
        }
    }

    fn expression(&mut self, id: ExprId) -> Option<()> {
        let ast = self.schema.ast();
        let kind = &ast[id].kind;
        match *kind {
            _ if self.is_string(id) => {
                self.add(if ast.text(ast[id].span) == "''" { "''" } else { "'name'" });
                return Some(());
            }
            ExprKind::Name(name)
                if self.variables.contains(&name)
                    || self.algorithm.locals.iter().any(|local| local.name.symbol == name) =>
            {
                self.variable(name)?;
            }
            ExprKind::Name(name) => self.add(ast.symbols.text(name)),
            ExprKind::Real(value) if value as i64 as f64 == value => self.add((value as i64).to_le_bytes()),
            ExprKind::Indeterminate => self.add("?"),
            ExprKind::Group(..) => self.add("\\"),
            ExprKind::Query { variable, .. } => self.variable(variable)?,
            ExprKind::Call(name, _) => match self.schema.lookup(self.module, name) {
                Some(Item::Algorithm(callee)) if callee == self.id => self.add("itself"),
                Some(Item::Algorithm(callee)) => {
                    self.add(digest_within(self.schema, callee, self.depth + 1)?.to_le_bytes())
                }
                _ => self.add(ast.symbols.text(name)),
            },
            ExprKind::Integer(value) => self.add(value.to_le_bytes()),
            ExprKind::Logical(Some(value)) => self.add(if value { "TRUE" } else { "FALSE" }),
            ExprKind::Logical(None) => self.add("UNKNOWN"),
            ExprKind::Interval { low_inclusive: true, high_inclusive: true, .. } => self.add("{<=}"),
            ExprKind::Unary(UnaryOp::Not, _) => self.add("NOT"),
            ExprKind::Operation(operator, ..) => self.add(spelling(operator)?),
            ExprKind::Attribute(..) => self.add("."),
            ExprKind::Index { last: None, .. } => self.add("[i]"),
            ExprKind::Aggregate(ref members) if members.iter().all(|member| member.repetition.is_none()) => {
                self.add("[]")
            }
            _ => return None,
        }
        let mut known = Some(());
        kind.for_each_child(|child| known = known.and_then(|()| with_stack(|| self.expression(child))));
        self.add(")");
        known
    }
}

/// `None` for an operator that none of the functions sought has.
fn spelling(operator: BinaryOp) -> Option<&'static str> {
    Some(match operator {
        BinaryOp::Add => "+",
        BinaryOp::Subtract => "-",
        BinaryOp::Multiply => "*",
        BinaryOp::Divide => "/",
        BinaryOp::Join => "||",
        BinaryOp::And => "AND",
        BinaryOp::Or => "OR",
        BinaryOp::In => "IN",
        BinaryOp::Equal => "=",
        BinaryOp::Greater => ">",
        BinaryOp::LessEqual => "<=",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use stepcheck_express::Source;

    use super::*;

    fn of(function: &str) -> Option<u64> {
        let text = format!("SCHEMA s; ENTITY e; v : SET OF e; END_ENTITY; {function} END_SCHEMA;");
        digest(&Schema::compile([Source::new("s.exp", text)]).unwrap(), AlgorithmId::from_index(0))
    }

    /// It has every construct that the digest knows.
    const FUNCTION: &str = "
        FUNCTION f (one : e; seen : SET OF e) : BOOLEAN;
          LOCAL near : BAG OF e := []; all : LIST OF e; END_LOCAL;
          near := QUERY(x <* USEDIN(one, '') * one.v | ('S.' + 'E' IN TYPEOF(x)) OR NOT (x IN seen));
          REPEAT i := 1 TO HIINDEX(near);
            IF (SIZEOF(all) > 0) AND (f(near[i], seen + one) = TRUE) THEN RETURN (FALSE); END_IF;
          END_REPEAT;
          RETURN (TRUE);
        END_FUNCTION;";

    /// If this changes, so do the digests in `native.rs`, and published functions take quadratic time.
    #[test]
    fn the_digest_never_changes() {
        assert_eq!(of(FUNCTION), Some(0xc842_cf05_c193_84c5));
    }

    #[test]
    fn it_covers_all_but_layout_and_names() {
        assert_eq!(of(&FUNCTION.replace("near", "Close ").replace("'S.' + 'E'", "'T.U'")), of(FUNCTION));
        for (old, new) in
            [("> 0", "> 1"), (" OR ", " AND "), ("BAG", "SET"), ("(FALSE)", "(TRUE)"), ("* one", "- one")]
        {
            assert_ne!(of(&FUNCTION.replace(old, new)), of(FUNCTION), "{new}");
        }
    }
}
