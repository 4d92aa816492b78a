//! Three functions of ISO 10303-43 that climb from an item to what uses it, done natively.
//!
//! As written they take time that is quadratic or worse, and every geometric item calls them. A
//! function counts as one of them only if its text has the known digest, which covers everything
//! but layout and names. The entities and attributes that it speaks of are read from its code.

use stepcheck_express::ast::{Algorithm, BinaryOp, ExprId, ExprKind, Stmt, StmtKind, Symbol, TypeExpr};
use stepcheck_express::{AlgorithmId, AttributeId, AttributeKind, EntityId, Item, ModuleId, Schema};

use super::code::{Callee, Function, Op, Role};
use super::program::Program;
use super::type_name::TypeName;
use crate::fingerprint::Fingerprint;

const USING_ITEMS: u64 = 0xb174_ca83_3bd7_bea4;
const USING_REPRESENTATIONS: u64 = 0xe5dc_5fbb_8de8_f8ad;
const ITEM_IN_CONTEXT: u64 = 0xe509_5b50_8ea8_ad48;

#[derive(Debug, Clone)]
pub(crate) enum Native {
    /// Of an item and a set to leave out: all that uses the item, directly or not, and is of these entities.
    Users(Vec<EntityId>),
    /// Of an item: the holders of it and of its users.
    Holders(Climb),
    /// Of an item and a context: whether one of those holders refers to the context by this attribute.
    InContext(Climb, EntityId, AttributeId),
}

/// The way up from an item to the instances that hold it.
#[derive(Debug, Clone)]
pub(crate) struct Climb {
    /// The id of the function, under which a file's results are kept.
    pub id: u32,
    /// The entities of the users to go through.
    pub through: Vec<EntityId>,
    /// How a holder refers to an item.
    pub role: Role,
}

pub(super) fn relates_to_contexts(schema: &Schema, id: AlgorithmId) -> bool {
    digest(schema, id, 0) == Some(ITEM_IN_CONTEXT)
}

pub(super) fn recognise(
    schema: &Schema,
    program: &Program,
    id: AlgorithmId,
    function: &Function,
) -> Option<Native> {
    let digest = digest(schema, id, 0)
        .filter(|digest| [USING_ITEMS, USING_REPRESENTATIONS, ITEM_IN_CONTEXT].contains(digest))?;
    let (mut through, mut roles, mut keys, mut callees, mut plain) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new(), true);
    for statement in &function.body {
        statement.walk(&mut |node| match node.op {
            Op::IsA(TypeName::Entity(entity)) => through.push(entity),
            Op::IsA(TypeName::Never) | Op::UsedIn(Role::Any) => {}
            Op::IsA(_) | Op::Broken(_) => plain = false,
            Op::UsedIn(role) => roles.push(role),
            Op::Attribute(key) => keys.push(key),
            Op::Call(callee) => callees.push(callee),
            _ => {}
        });
    }
    roles.dedup();
    let climb = |through: Vec<EntityId>| {
        if let [role] = roles[..] { Some(Climb { id: function.id, through, role }) } else { None }
    };
    match digest {
        _ if !plain => None,
        USING_ITEMS => Some(Native::Users(through)),
        USING_REPRESENTATIONS => match &program
            .function(schema, *callees.first().filter(|&&callee| callee != Callee::Global(id))?)?
            .native
        {
            Some(Native::Users(through)) => climb(through.clone()).map(Native::Holders),
            _ => None,
        },
        _ => match schema[keys.first()?.original?].kind {
            AttributeKind::Inverse(inverse) => {
                Some(Native::InContext(climb(through)?, inverse.entity, inverse.attribute))
            }
            _ => None,
        },
    }
}

/// A hash of what a function does, with those that it calls. `None` if it is none of the sort sought.
fn digest(schema: &Schema, id: AlgorithmId, depth: usize) -> Option<u64> {
    const LONGEST_TEXT: u32 = 8192;
    let algorithm = &*schema[id].declaration;
    let small = algorithm.span.end - algorithm.span.start < LONGEST_TEXT
        && (1..=2).contains(&algorithm.parameters.len());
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
        hash: Fingerprint::EMPTY,
    };
    for parameter in &algorithm.parameters {
        digest.variable(parameter.name.symbol)?;
    }
    digest.declared(algorithm.result.as_ref()?);
    digest.statements(&algorithm.body)?;
    Some(digest.hash.0)
}

struct Digest<'a> {
    schema: &'a Schema,
    id: AlgorithmId,
    module: ModuleId,
    algorithm: &'a Algorithm,
    depth: usize,
    /// In order of first use.
    variables: Vec<Symbol>,
    hash: Fingerprint,
}

impl Digest<'_> {
    fn add(&mut self, part: impl AsRef<[u8]>) {
        self.hash = self.hash.with(part);
    }

    fn declared(&mut self, ty: &TypeExpr) {
        if let TypeExpr::Aggregate(aggregate) = ty {
            self.add(format!("{:?}", aggregate.kind));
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
        for statement in statements {
            let (word, operands, bodies): (_, Vec<ExprId>, Vec<&[Stmt]>) = match &statement.kind {
                StmtKind::Assign { target, value } => (":=", vec![*target, *value], vec![]),
                StmtKind::If { condition, then, otherwise } => {
                    ("IF", vec![*condition], vec![then, otherwise])
                }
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
        self.add("END");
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
            ExprKind::Query { variable, .. } => self.variable(variable)?,
            ExprKind::Call(name, _) => match self.schema.lookup(self.module, name) {
                Some(Item::Algorithm(callee)) if callee == self.id => self.add("itself"),
                Some(Item::Algorithm(callee)) => {
                    self.add(digest(self.schema, callee, self.depth + 1)?.to_le_bytes())
                }
                _ => self.add(ast.symbols.text(name)),
            },
            ExprKind::Integer(value) => self.add(value.to_le_bytes()),
            ExprKind::Logical(value) => self.add(format!("{value:?}")),
            ExprKind::Unary(operator, _) => self.add(format!("{operator:?}")),
            ExprKind::Operation(operator, ..) => self.add(format!("{operator:?}")),
            ExprKind::Attribute(..) => self.add("."),
            ExprKind::Index { last: None, .. } => self.add("[i]"),
            ExprKind::Aggregate(ref members) if members.is_empty() => self.add("[]"),
            _ => return None,
        }
        let mut known = Some(());
        kind.for_each_child(|child| {
            known = known.and_then(|()| crate::rules::with_stack(|| self.expression(child)))
        });
        self.add(")");
        known
    }
}
