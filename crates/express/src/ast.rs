//! The syntax tree, for the rule compiler of `stepcheck-check`. This is no API: it may change in
//! any release.
//!
//! Names are unresolved. Built-in functions, procedures and constants (`SIZEOF`, `INSERT`, `PI`)
//! are names like any other. Expressions lie in one arena, [`Ast`], and none is higher than
//! [`MAX_EXPRESSION_HEIGHT`](crate::limits::MAX_EXPRESSION_HEIGHT).
#![allow(missing_docs)]

use std::borrow::Cow;
use std::ops::{Index, Range};
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use crate::deferred::Part;
pub use crate::deferred::Tree;
pub use crate::dictionary::AggregateKind;
use crate::error::Position;
use crate::source::Text;
pub use crate::symbol::{Symbol, Symbols};

/// Everything that was parsed for a library.
#[derive(Debug)]
pub struct Ast {
    pub symbols: Symbols,
    pub(crate) text: Text,
    /// Empty in a stored schema, whose `parts` have them.
    pub(crate) expressions: Vec<Expr>,
    pub(crate) parts: Vec<Part>,
    /// The place of the one that was last asked for an expression.
    pub(crate) last_part: AtomicUsize,
    pub(crate) schemas: Vec<SchemaDecl>,
    pub(crate) rule_files: Vec<RuleFileDecl>,
    /// The strings of rule files that name types, as the schema that they are laid over spells them.
    pub(crate) replaced_strings: OnceLock<HashMap<Span, String>>,
}

impl Ast {
    /// The source text, with the line ends of its file.
    pub fn text(&self, span: Span) -> &str {
        self.text.part(span)
    }

    pub fn whole_text(&self) -> &str {
        self.text.all()
    }

    pub fn position(&self, span: Span) -> Position {
        self.text.position(span.start)
    }

    /// The value of the [`ExprKind::String`] that has this span.
    pub fn string(&self, span: Span) -> Cow<'_, str> {
        if let Some(replaced) = self.replaced_strings.get().and_then(|strings| strings.get(&span)) {
            return replaced.into();
        }
        let literal = self.text(span);
        let content = &literal[1..literal.len() - 1];
        if literal.starts_with('"') {
            let character = |at: usize| {
                let code = u32::from_str_radix(&content[at..at + 8], 16).ok();
                code.and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER)
            };
            (0..content.len()).step_by(8).map(character).collect()
        } else if content.contains(['\'', '\r']) {
            content.replace("''", "'").replace("\r\n", "\n").replace('\r', "\n").into()
        } else {
            content.into()
        }
    }

    /// The digits of the [`ExprKind::Binary`] that has this span.
    pub fn bits(&self, span: Span) -> &str {
        &self.text(span)[1..]
    }
}

impl Index<ExprId> for Ast {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        self.expressions.get(id.index()).unwrap_or_else(|| self.deferred_expression(id))
    }
}

/// Byte offsets in the text of a library.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub(crate) fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A name where it stands; its span gives the spelling.
#[derive(Debug, Clone, Copy)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ExprId(pub(crate) u32);

impl ExprId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// Without parentheses around the whole.
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Integer(i64),
    Real(f64),
    /// Its value is [`Ast::string`].
    String,
    /// Its value is [`Ast::bits`].
    Binary,
    /// `None` is `UNKNOWN`.
    Logical(Option<bool>),
    /// `?`
    Indeterminate,
    /// `SELF`
    This,
    Name(Symbol),
    /// A function call or an entity constructor.
    Call(Symbol, Box<[ExprId]>),
    /// `base.name`: an attribute, or an item of an enumeration type.
    Attribute(ExprId, Symbol),
    /// `base\entity`
    Group(ExprId, Symbol),
    /// `base[index]` or `base[index:last]`
    Index {
        base: ExprId,
        index: ExprId,
        last: Option<ExprId>,
    },
    Unary(UnaryOp, ExprId),
    Operation(BinaryOp, ExprId, ExprId),
    /// `{low < item <= high}`
    Interval {
        low: ExprId,
        low_inclusive: bool,
        item: ExprId,
        high_inclusive: bool,
        high: ExprId,
    },
    /// `[a, b : 3]`
    Aggregate(Box<[Element]>),
    /// `QUERY(variable <* source | condition)`
    Query {
        variable: Symbol,
        source: ExprId,
        condition: ExprId,
    },
}

#[derive(Debug, Clone, Copy)]
pub struct Element {
    pub value: ExprId,
    pub repetition: Option<ExprId>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Plus,
    Minus,
    Not,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Power,
    Multiply,
    /// `/`
    Divide,
    Div,
    Mod,
    And,
    /// `||`
    Join,
    Add,
    Subtract,
    Or,
    Xor,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    /// `:=:`
    Same,
    /// `:<>:`
    NotSame,
    In,
    Like,
}

#[derive(Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StmtKind {
    /// `;` as the body of a case. Lists of statements leave it out.
    Null,
    Alias {
        name: Symbol,
        target: ExprId,
        body: Vec<Stmt>,
    },
    /// The target is a name with any qualifiers.
    Assign {
        target: ExprId,
        value: ExprId,
    },
    Case {
        selector: ExprId,
        arms: Vec<CaseArm>,
        otherwise: Option<Box<Stmt>>,
    },
    /// `BEGIN ... END`
    Block(Vec<Stmt>),
    Escape,
    If {
        condition: ExprId,
        then: Vec<Stmt>,
        otherwise: Vec<Stmt>,
    },
    /// A procedure call.
    Call(Symbol, Box<[ExprId]>),
    Repeat(Box<Repeat>),
    Return(Option<ExprId>),
    Skip,
}

#[derive(Debug)]
pub struct CaseArm {
    pub labels: Box<[ExprId]>,
    pub body: Stmt,
}

#[derive(Debug)]
pub struct Repeat {
    pub increment: Option<Increment>,
    pub while_condition: Option<ExprId>,
    pub until_condition: Option<ExprId>,
    pub body: Vec<Stmt>,
}

#[derive(Debug, Clone, Copy)]
pub struct Increment {
    pub variable: Symbol,
    pub from: ExprId,
    pub to: ExprId,
    pub by: Option<ExprId>,
}

/// A type as written.
#[derive(Debug, Clone)]
pub enum TypeExpr {
    Integer,
    /// The precision constrains no value, and is dropped.
    Real,
    Number,
    Boolean,
    Logical,
    String {
        width: Option<ExprId>,
        fixed: bool,
    },
    Binary {
        width: Option<ExprId>,
        fixed: bool,
    },
    /// Shared by all the names of `a, b : LIST OF REAL`.
    Aggregate(Arc<AggregateExpr>),
    Named(Name),
    /// `GENERIC` or `GENERIC_ENTITY`
    Generic {
        entity: bool,
        label: Option<Symbol>,
    },
}

#[derive(Debug, Clone)]
pub struct AggregateExpr {
    pub kind: AggregateKind,
    /// Of `AGGREGATE : label`.
    pub label: Option<Symbol>,
    pub bounds: Option<(ExprId, ExprId)>,
    pub optional: bool,
    pub unique: bool,
    pub element: TypeExpr,
}

/// A function, procedure or global rule.
#[derive(Debug)]
pub struct Algorithm {
    pub kind: AlgorithmKind,
    pub name: Name,
    pub parameters: Vec<Parameter>,
    /// Of a function.
    pub result: Option<TypeExpr>,
    /// The entities after a rule's `FOR`.
    pub populations: Vec<Name>,
    pub declarations: Declarations,
    pub locals: Vec<Local>,
    pub body: Vec<Stmt>,
    /// Of a rule.
    pub where_rules: Vec<WhereDecl>,
    /// The whole declaration.
    pub span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AlgorithmKind {
    Function,
    Procedure,
    Rule,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: Name,
    pub ty: TypeExpr,
    pub var: bool,
}

#[derive(Debug)]
pub struct Local {
    pub name: Name,
    pub ty: TypeExpr,
    pub initial: Option<ExprId>,
}

#[derive(Debug)]
pub struct Constant {
    pub name: Name,
    pub ty: TypeExpr,
    pub value: ExprId,
}

#[derive(Debug)]
pub struct WhereDecl {
    pub label: Option<Name>,
    pub condition: ExprId,
    /// The condition, with any parentheses around it.
    pub span: Span,
}

/// What a schema or an algorithm declares.
#[derive(Debug, Default)]
pub struct Declarations {
    pub constants: Vec<Arc<Constant>>,
    pub types: Vec<TypeDecl>,
    pub entities: Vec<EntityDecl>,
    pub constraints: Vec<ConstraintDecl>,
    pub algorithms: Vec<Arc<Algorithm>>,
}

#[derive(Debug)]
pub struct TypeDecl {
    pub name: Name,
    pub body: TypeBody,
    pub where_rules: Vec<WhereDecl>,
    pub span: Span,
}

#[derive(Debug)]
pub enum TypeBody {
    Underlying(TypeExpr),
    Enumeration(Choices),
    Select(Choices),
}

/// The list of an enumeration or a select.
#[derive(Debug)]
pub struct Choices {
    pub extensible: bool,
    pub generic_entity: bool,
    pub based_on: Option<Name>,
    pub items: Vec<Name>,
}

#[derive(Debug)]
pub struct EntityDecl {
    pub name: Name,
    pub is_abstract: bool,
    pub subtypes: Option<Subtypes<Name>>,
    pub supertypes: Vec<Name>,
    pub attributes: Vec<AttributeDecl>,
    pub unique_rules: Vec<UniqueDecl>,
    pub where_rules: Vec<WhereDecl>,
    pub span: Span,
}

/// A supertype expression, over names or over resolved entities.
#[derive(Debug)]
pub enum Subtypes<T> {
    Entity(T),
    OneOf(Vec<Subtypes<T>>),
    And(Vec<Subtypes<T>>),
    AndOr(Vec<Subtypes<T>>),
}

#[derive(Debug)]
pub struct ConstraintDecl {
    pub entity: Name,
    pub is_abstract: bool,
    pub total_over: Vec<Name>,
    pub subtypes: Option<Subtypes<Name>>,
}

/// `name` or `SELF\entity.name`
#[derive(Debug, Clone, Copy)]
pub struct AttributeRef {
    pub entity: Option<Name>,
    pub name: Name,
}

#[derive(Debug)]
pub struct AttributeDecl {
    pub target: AttributeRef,
    pub renamed: Option<Name>,
    pub ty: TypeExpr,
    pub role: AttributeRole,
}

#[derive(Debug, Clone, Copy)]
pub enum AttributeRole {
    Explicit { optional: bool },
    Derived(ExprId),
    Inverse(AttributeRef),
}

#[derive(Debug)]
pub struct UniqueDecl {
    pub label: Option<Name>,
    pub attributes: Vec<AttributeRef>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct SchemaDecl {
    pub name: Name,
    pub interfaces: Vec<Interface>,
    pub declarations: Declarations,
    /// The text of the remarks that are tagged with the schema's name.
    pub remarks: Vec<Span>,
}

/// A file of a user's own rules.
#[derive(Debug)]
pub(crate) struct RuleFileDecl {
    pub declarations: Declarations,
    /// Those that have a tag, from its quote on.
    pub remarks: Vec<Span>,
}

/// `USE FROM` or `REFERENCE FROM`
#[derive(Debug)]
pub(crate) struct Interface {
    pub is_use: bool,
    pub schema: Name,
    /// Each with its name after `AS`. Empty stands for everything.
    pub items: Vec<(Name, Option<Name>)>,
}
