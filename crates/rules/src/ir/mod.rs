//! Rules and functions as they are run: every name is a slot, an id or a constant.

mod encoding;
mod logical;
mod native;
mod type_name;

use std::cmp::Ordering;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use stepcheck_express::ast::{Span, Symbol};
use stepcheck_express::limits::MAX_TEXT_BYTES;
use stepcheck_express::{AggregateKind, AlgorithmId, ConstantId, EntityId, TypeId};
use stepcheck_model::internal::{AttributeRef, Role};

pub use self::logical::Logical;
pub(crate) use self::native::{CrossProduct, HolderSearch, Native, TypeCheck};
pub(crate) use self::type_name::{SIMPLE_TYPES, TypeName, parse_role, role_name};

/// Hands out the ids of functions, joins and cached operands.
#[derive(Default)]
pub(crate) struct Ids(AtomicU32);

impl Ids {
    /// Beyond those in stored code, each of which takes at least two bytes of a schema's text.
    pub fn after_stored() -> Ids {
        Ids(AtomicU32::new(MAX_TEXT_BYTES as u32))
    }

    pub fn next(&self) -> u32 {
        self.0.fetch_add(1, Relaxed)
    }
}

/// The place of a variable in its frame.
pub(crate) type Slot = u32;

/// An expression.
#[derive(Debug, Clone)]
pub(crate) struct Node {
    pub op: Op,
    pub args: Box<[Node]>,
    pub span: Span,
    /// The variables that it reads and does not bind, each as its [`bit`].
    pub free: u64,
}

/// Stands for all higher slots, and for the variables of enclosing functions.
pub(crate) const OTHER_VARIABLES: u64 = 1 << 63;

pub(crate) fn bit(slot: Slot) -> u64 {
    1 << slot.min(63)
}

#[derive(Debug, Clone)]
pub(crate) enum Op {
    Unset,
    Logical(Logical),
    Integer(i64),
    Real(f64),
    Text(Box<str>),
    Binary(Box<[bool]>),
    Item(Symbol, Option<TypeId>),
    Local(Slot),
    /// Moves a variable that is about to be assigned, so that an aggregate can grow in place.
    Take(Slot),
    /// A variable of the enclosing function with this id.
    Outer(u32, Slot),
    Constant(ConstantId),
    /// All instances of an entity.
    Extent(EntityId),
    /// A query of a global rule that was answered beforehand, in parallel.
    Selection(usize),
    Attribute(AttributeRef),
    Group(EntityId),
    Index,
    Slice,
    Not,
    Negate,
    /// Of any number of operands, as is `Or`.
    And,
    Or,
    Xor,
    Compare(Comparison),
    Same,
    In,
    Like,
    /// `{low < item <= high}`
    Interval(Comparison, Comparison),
    Arithmetic(Arithmetic),
    Join,
    /// An initialiser. A member with a repetition is a `Repeat`.
    Aggregate,
    Repeat,
    /// Of a source and a condition.
    Query(Box<Query>),
    /// `SIZEOF(QUERY(…))`, which may stop counting at the limit.
    Count(Box<Query>, usize),
    /// `'NAME' IN TYPEOF(x)`
    IsA(TypeName),
    /// `name IN TYPEOF(x)`
    HasType,
    /// `SIZEOF(['A', 'B'] * TYPEOF(x))`
    CountTypes(Box<[TypeName]>),
    /// `TYPEOF(x\entity)` as a whole set, by which schemas tell a subtype from the entity itself.
    PartialTypes(EntityId),
    UsedIn(Role),
    Builtin(Builtin),
    Call(Callee),
    Construct(EntityId),
    /// An operand that an enclosing query does not change, kept in a slot after its first use.
    Cached(Slot),
    /// An operand that reads no variable, kept under this id.
    Once(u32),
    /// What cannot be evaluated, and why.
    Broken(Box<str>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

impl Comparison {
    /// The same comparison with its operands exchanged.
    pub fn mirrored(self) -> Comparison {
        match self {
            Comparison::Less => Comparison::Greater,
            Comparison::LessEqual => Comparison::GreaterEqual,
            Comparison::Greater => Comparison::Less,
            Comparison::GreaterEqual => Comparison::LessEqual,
            Comparison::Equal | Comparison::NotEqual => self,
        }
    }

    #[inline(always)]
    pub fn holds(self, ordering: Ordering) -> bool {
        match self {
            Comparison::Equal => ordering.is_eq(),
            Comparison::NotEqual => ordering.is_ne(),
            Comparison::Less => ordering.is_lt(),
            Comparison::LessEqual => ordering.is_le(),
            Comparison::Greater => ordering.is_gt(),
            Comparison::GreaterEqual => ordering.is_ge(),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
    Power,
}

#[derive(Debug, Clone, Copy, Hash)]
pub(crate) enum Builtin {
    Abs,
    Atan,
    Blength,
    Exists,
    Format,
    HiBound,
    HiIndex,
    Length,
    LoBound,
    LoIndex,
    Nvl,
    Odd,
    RolesOf,
    SizeOf,
    TypeOf,
    /// TYPEOF, but `?` for `?`.
    TypeOfKnown,
    UsedIn,
    Value,
    ValueIn,
    ValueUnique,
    Real(RealFunction),
    /// The two procedures, as functions that return the changed list.
    Insert,
    Remove,
}

#[derive(Debug, Clone, Copy, Hash)]
pub(crate) enum RealFunction {
    Acos,
    Asin,
    Cos,
    Exp,
    Log,
    Log2,
    Log10,
    Sin,
    Sqrt,
    Tan,
}

impl RealFunction {
    pub fn of(self, value: f64) -> f64 {
        match self {
            RealFunction::Acos => value.acos(),
            RealFunction::Asin => value.asin(),
            RealFunction::Cos => value.cos(),
            RealFunction::Exp => value.exp(),
            RealFunction::Log => value.ln(),
            RealFunction::Log2 => value.log2(),
            RealFunction::Log10 => value.log10(),
            RealFunction::Sin => value.sin(),
            RealFunction::Sqrt => value.sqrt(),
            RealFunction::Tan => value.tan(),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Callee {
    Global(AlgorithmId),
    /// The id of a function that is declared inside another.
    Nested(u32),
}

#[derive(Debug, Clone)]
pub(crate) struct Query {
    pub variable: Slot,
    /// The slots to empty when the query starts.
    pub cached: Vec<Slot>,
    pub lookup: Option<Lookup>,
}

/// A way to find the few instances of a large source that can meet the condition.
#[derive(Debug, Clone)]
pub(crate) enum Lookup {
    Index(Box<Join>),
    /// The condition asks whether an item lies in the variable, a context.
    Contexts(AlgorithmId, Node),
}

/// The condition asks that `key`, which reads only the variable, match `probe`, which does not.
#[derive(Debug, Clone)]
pub(crate) struct Join {
    pub id: u32,
    pub key: Node,
    pub probe: Node,
    pub mode: JoinMode,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum JoinMode {
    Same,
    Equal,
    ProbeInKey,
    KeyInProbe,
}

impl Node {
    pub fn new(op: Op, args: impl Into<Box<[Node]>>, span: Span) -> Node {
        let args = args.into();
        let inner = args.iter().fold(0, |free, arg| free | arg.free);
        let free = match &op {
            Op::Local(slot) | Op::Take(slot) => bit(*slot),
            Op::Outer(..) | Op::Call(Callee::Nested(_)) => inner | OTHER_VARIABLES,
            Op::Query(query) | Op::Count(query, _) => inner & !(bit(query.variable) & !OTHER_VARIABLES),
            _ => inner,
        };
        Node { op, args, span, free }
    }

    pub fn leaf(op: Op, span: Span) -> Node {
        Node::new(op, [], span)
    }

    /// Visits this node and all below it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Node)) {
        visit(self);
        self.args.iter().for_each(|arg| arg.walk(visit));
    }

    /// The node under any caching.
    pub fn bare(&self) -> &Node {
        if matches!(self.op, Op::Cached(_) | Op::Once(_)) { self.args[0].bare() } else { self }
    }

    /// The operands of an AND, or else the node itself.
    pub fn conjuncts(&self) -> &[Node] {
        if matches!(self.op, Op::And) { &self.args } else { std::slice::from_ref(self) }
    }
}

#[derive(Debug)]
pub(crate) enum Statement {
    Assign(Place, Node),
    If(Node, Vec<Statement>, Vec<Statement>),
    Case(Node, Vec<(Vec<Node>, Vec<Statement>)>, Vec<Statement>),
    Repeat(Box<Loop>),
    /// A procedure, its arguments, and where to copy each VAR parameter back to.
    Call(Callee, Vec<Node>, Vec<(Slot, Place)>),
    Return(Node),
    Escape,
    Skip,
}

#[derive(Debug)]
pub(crate) struct Loop {
    /// The variable, and its first value, last value and increment.
    pub counter: Option<(Slot, [Node; 3])>,
    pub while_condition: Option<Node>,
    pub until_condition: Option<Node>,
    pub body: Vec<Statement>,
}

impl Loop {
    /// Its counter, if it counts up by one and has no condition.
    pub fn counting_by_one(&self) -> Option<&(Slot, [Node; 3])> {
        let has_condition = self.while_condition.is_some() || self.until_condition.is_some();
        self.counter.as_ref().filter(|(_, [.., step])| matches!(step.op, Op::Integer(1)) && !has_condition)
    }
}

/// A variable, or a part of one, that is assigned.
#[derive(Debug, Clone)]
pub(crate) struct Place {
    /// The enclosing function that has the variable, if it is not the running one.
    pub owner: Option<u32>,
    pub slot: Slot,
    pub path: Vec<Step>,
    /// For the variable's declared type.
    pub coercion: Coercion,
}

#[derive(Debug, Clone)]
pub(crate) enum Step {
    Attribute(AttributeRef),
    Index(Node),
}

/// What a value takes on from the type that it is assigned to.
#[derive(Debug, Clone, Default)]
pub(crate) enum Coercion {
    #[default]
    None,
    /// Nothing, but only an instance fits.
    Instance,
    Named(TypeId),
    Aggregate(Box<AggregateCoercion>),
}

#[derive(Debug, Clone)]
pub(crate) struct AggregateCoercion {
    pub ty: Option<TypeId>,
    pub kind: AggregateKind,
    pub bounds: Option<[Node; 2]>,
    pub element: Coercion,
}

impl AggregateCoercion {
    /// Whether a value of this kind, or one that is no aggregate, stays as it is.
    #[inline(always)]
    pub fn leaves_alone(&self, kind: Option<AggregateKind>) -> bool {
        kind.is_none_or(|kind| {
            self.kind == AggregateKind::Any || kind == self.kind && kind != AggregateKind::Array
        })
    }
}

/// A function or a procedure. A derived attribute is a function of SELF, and a constant one of nothing.
#[derive(Debug, Default)]
pub(crate) struct Function {
    pub id: u32,
    pub name: String,
    pub parameters: Vec<Coercion>,
    pub frame: usize,
    pub body: Vec<Statement>,
    pub result: Coercion,
    /// Functions inside it use its variables.
    pub encloses: bool,
    /// Its result depends on its arguments alone, so it can be remembered.
    pub pure: bool,
    /// It can be put in the place of a call, and its result is not worth remembering.
    pub is_simple: bool,
    pub native: Option<Native>,
    pub cross_product: Option<CrossProduct>,
    /// It is `type_check_function` of ISO 10303-41.
    pub checks_types: bool,
}

impl Function {
    /// Whether any statement assigns to this variable, or to a part of it.
    pub fn assigns(&self, slot: Slot) -> bool {
        let mut pending = vec![&self.body];
        while let Some(statements) = pending.pop() {
            for statement in statements {
                match statement {
                    Statement::Assign(place, _) if place.slot == slot => return true,
                    Statement::Call(_, _, changed) if changed.iter().any(|(_, it)| it.slot == slot) => {
                        return true;
                    }
                    Statement::If(_, then, otherwise) => pending.extend([then, otherwise]),
                    Statement::Case(_, arms, otherwise) => {
                        pending.extend(arms.iter().map(|(_, body)| body).chain([otherwise]))
                    }
                    Statement::Repeat(repeat) => pending.push(&repeat.body),
                    _ => {}
                }
            }
        }
        false
    }
}

/// A condition on SELF, which is slot 0, or on the whole file.
#[derive(Debug)]
pub(crate) struct Rule {
    /// `entity.label`
    pub name: String,
    pub condition: Node,
    pub frame: usize,
    pub text: Span,
}

#[derive(Debug)]
pub(crate) struct GlobalRule {
    /// Its locals and statements.
    pub setup: Function,
    pub conditions: Vec<Rule>,
    /// Its queries that read no variable, inner ones first.
    pub selections: Vec<Node>,
    /// For each selection that needs no other, the entity from whose instances it selects, if the rule lists that.
    pub sources: Vec<Option<EntityId>>,
    /// Set once it is known to hold in every file that has none of its entities.
    pub holds_without_instances: OnceLock<()>,
}

impl Statement {
    /// Visits the expressions of this statement and of those inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Node)) {
        let (nodes, bodies): (Vec<&Node>, Vec<&Vec<Statement>>) = match self {
            Statement::Assign(_, node) | Statement::Return(node) => (vec![node], vec![]),
            Statement::If(condition, then, otherwise) => (vec![condition], vec![then, otherwise]),
            Statement::Case(selector, arms, otherwise) => (
                arms.iter().flat_map(|(labels, _)| labels).chain([selector]).collect(),
                arms.iter().map(|(_, body)| body).chain([otherwise]).collect(),
            ),
            Statement::Repeat(repeat) => {
                let bounds = repeat.counter.iter().flat_map(|(_, bounds)| bounds);
                (
                    bounds.chain(&repeat.while_condition).chain(&repeat.until_condition).collect(),
                    vec![&repeat.body],
                )
            }
            Statement::Call(_, arguments, _) => (arguments.iter().collect(), vec![]),
            Statement::Escape | Statement::Skip => return,
        };
        nodes.into_iter().for_each(|node| node.walk(visit));
        bodies.into_iter().flatten().for_each(|statement| statement.walk(visit));
    }
}
