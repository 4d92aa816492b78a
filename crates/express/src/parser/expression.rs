//! Expressions (clause 12).

use super::Parser;
use crate::ast::{BinaryOp, Element, Expr, ExprId, ExprKind, Name, UnaryOp};
use crate::error::{ErrorKind, Fallible, fault};
use crate::lexer::Tok;
use crate::limits::MAX_EXPRESSION_HEIGHT;

/// How tightly operators bind (12.1, table 10).
const COMPARISON: u8 = 1;
const SUM: u8 = 2;
const PRODUCT: u8 = 3;
const POWER: u8 = 4;

fn binary_operator(token: Tok) -> Option<(BinaryOp, u8)> {
    Some(match token {
        Tok::Power => (BinaryOp::Power, POWER),
        Tok::Star => (BinaryOp::Multiply, PRODUCT),
        Tok::Slash => (BinaryOp::Divide, PRODUCT),
        Tok::Div => (BinaryOp::Div, PRODUCT),
        Tok::Mod => (BinaryOp::Mod, PRODUCT),
        Tok::And => (BinaryOp::And, PRODUCT),
        Tok::Join => (BinaryOp::Join, PRODUCT),
        Tok::Plus => (BinaryOp::Add, SUM),
        Tok::Minus => (BinaryOp::Subtract, SUM),
        Tok::Or => (BinaryOp::Or, SUM),
        Tok::Xor => (BinaryOp::Xor, SUM),
        Tok::Equal => (BinaryOp::Equal, COMPARISON),
        Tok::NotEqual => (BinaryOp::NotEqual, COMPARISON),
        Tok::Less => (BinaryOp::Less, COMPARISON),
        Tok::LessEqual => (BinaryOp::LessEqual, COMPARISON),
        Tok::Greater => (BinaryOp::Greater, COMPARISON),
        Tok::GreaterEqual => (BinaryOp::GreaterEqual, COMPARISON),
        Tok::Same => (BinaryOp::Same, COMPARISON),
        Tok::NotSame => (BinaryOp::NotSame, COMPARISON),
        Tok::In => (BinaryOp::In, COMPARISON),
        Tok::Like => (BinaryOp::Like, COMPARISON),
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Fallible<ExprId> {
        self.nested(|parser| parser.operation(COMPARISON))
    }

    /// An expression without a comparison at its top.
    fn simple_expression(&mut self) -> Fallible<ExprId> {
        self.nested(|parser| parser.operation(SUM))
    }

    fn operation(&mut self, weakest: u8) -> Fallible<ExprId> {
        let start = self.start();
        let mut left = self.operand()?;
        while let Some((operator, strength)) = binary_operator(self.token.kind)
            && strength >= weakest
        {
            self.advance();
            let right = self.operation(strength + 1)?;
            left = self.add(ExprKind::Operation(operator, left, right), start)?;
        }
        Ok(left)
    }

    fn operand(&mut self) -> Fallible<ExprId> {
        let start = self.start();
        let kind = match self.token.kind {
            Tok::Open => {
                self.advance();
                let inner = self.expression()?;
                self.expect(Tok::Close)?;
                return self.qualifiers(inner, start);
            }
            Tok::Name => self.name_or_call(),
            Tok::Plus => self.unary(UnaryOp::Plus),
            Tok::Minus => self.unary(UnaryOp::Minus),
            Tok::Not => self.unary(UnaryOp::Not),
            Tok::OpenBracket => self.aggregate(),
            Tok::OpenBrace => self.interval(),
            Tok::Query => self.query(),
            _ => self.literal(),
        }?;
        let base = self.add(kind, start)?;
        self.qualifiers(base, start)
    }

    fn name_or_call(&mut self) -> Fallible<ExprKind> {
        let symbol = self.advance().symbol;
        if self.at(Tok::Open) {
            Ok(ExprKind::Call(symbol, self.arguments()?))
        } else {
            Ok(ExprKind::Name(symbol))
        }
    }

    fn unary(&mut self, operator: UnaryOp) -> Fallible<ExprKind> {
        self.advance();
        Ok(ExprKind::Unary(operator, self.nested(Self::operand)?))
    }

    fn literal(&mut self) -> Fallible<ExprKind> {
        let text = &self.text[self.token.span.range()];
        let real = || text.parse().map(ExprKind::Real).map_err(|_| self.unexpected("a number"));
        let kind = match self.token.kind {
            // EXPRESS sets no largest integer; a real is the nearest that can be held.
            Tok::IntegerLiteral => text.parse().map(ExprKind::Integer).or_else(|_| real())?,
            Tok::RealLiteral => real()?,
            Tok::StringLiteral => ExprKind::String,
            Tok::BinaryLiteral => ExprKind::Binary,
            Tok::True => ExprKind::Logical(Some(true)),
            Tok::False => ExprKind::Logical(Some(false)),
            Tok::Unknown => ExprKind::Logical(None),
            Tok::Question => ExprKind::Indeterminate,
            Tok::SelfWord => ExprKind::This,
            _ => return Err(self.unexpected("an expression")),
        };
        self.advance();
        Ok(kind)
    }

    pub(super) fn arguments(&mut self) -> Fallible<Box<[ExprId]>> {
        self.expect(Tok::Open)?;
        if self.eat(Tok::Close) {
            return Ok(Box::default());
        }
        let arguments = self.separated(Tok::Comma, Self::expression)?;
        self.expect(Tok::Close)?;
        Ok(arguments.into())
    }

    fn aggregate(&mut self) -> Fallible<ExprKind> {
        self.advance();
        let mut elements = Vec::new();
        if !self.at(Tok::CloseBracket) {
            elements = self.separated(Tok::Comma, |parser| {
                let value = parser.expression()?;
                Ok(Element { value, repetition: parser.after(Tok::Colon, Self::expression)? })
            })?;
        }
        self.expect(Tok::CloseBracket)?;
        Ok(ExprKind::Aggregate(elements.into()))
    }

    fn interval(&mut self) -> Fallible<ExprKind> {
        self.advance();
        let low = self.simple_expression()?;
        let low_inclusive = self.interval_operator()?;
        let item = self.simple_expression()?;
        let high_inclusive = self.interval_operator()?;
        let high = self.simple_expression()?;
        self.expect(Tok::CloseBrace)?;
        Ok(ExprKind::Interval { low, low_inclusive, item, high_inclusive, high })
    }

    fn interval_operator(&mut self) -> Fallible<bool> {
        let inclusive = self.eat(Tok::LessEqual);
        if !inclusive && !self.eat(Tok::Less) {
            return Err(self.unexpected("`<` or `<=`"));
        }
        Ok(inclusive)
    }

    fn query(&mut self) -> Fallible<ExprKind> {
        self.advance();
        self.expect(Tok::Open)?;
        let variable = self.name()?.symbol;
        self.expect(Tok::Within)?;
        let source = self.simple_expression()?;
        self.expect(Tok::Bar)?;
        let condition = self.expression()?;
        self.expect(Tok::Close)?;
        Ok(ExprKind::Query { variable, source, condition })
    }

    /// `name`, which was just read, with the qualifiers that follow it.
    pub(super) fn qualified_name(&mut self, name: Name) -> Fallible<ExprId> {
        let base = self.add(ExprKind::Name(name.symbol), name.span.start)?;
        self.qualifiers(base, name.span.start)
    }

    fn qualifiers(&mut self, mut base: ExprId, start: u32) -> Fallible<ExprId> {
        loop {
            let kind = if self.eat(Tok::Dot) {
                ExprKind::Attribute(base, self.name()?.symbol)
            } else if self.eat(Tok::Backslash) {
                ExprKind::Group(base, self.name()?.symbol)
            } else if self.eat(Tok::OpenBracket) {
                let index = self.expression()?;
                let last = self.after(Tok::Colon, Self::expression)?;
                self.expect(Tok::CloseBracket)?;
                ExprKind::Index { base, index, last }
            } else {
                return Ok(base);
            };
            base = self.add(kind, start)?;
        }
    }

    /// Adds the expression that runs from `start` to the last token read.
    fn add(&mut self, kind: ExprKind, start: u32) -> Fallible<ExprId> {
        let mut height = 1;
        kind.for_each_child(|child| {
            height = height.max(self.arena.heights[(child.0 - self.arena.first) as usize] + 1)
        });
        if usize::from(height) > MAX_EXPRESSION_HEIGHT {
            let message = format!("an expression has more than {MAX_EXPRESSION_HEIGHT} levels");
            return Err(fault(ErrorKind::Limit, start, message));
        }
        let id = ExprId(self.arena.next_id());
        self.arena.expressions.push(Expr { kind, span: self.span_from(start) });
        self.arena.heights.push(height);
        Ok(id)
    }
}

impl ExprKind {
    /// Visits the direct subexpressions, from left to right.
    #[inline]
    pub fn for_each_child(&self, mut visit: impl FnMut(ExprId)) {
        match *self {
            Self::Integer(_)
            | Self::Real(_)
            | Self::String
            | Self::Binary
            | Self::Logical(_)
            | Self::Indeterminate
            | Self::This
            | Self::Name(_) => {}
            Self::Attribute(base, _) | Self::Group(base, _) | Self::Unary(_, base) => visit(base),
            Self::Call(_, ref arguments) => arguments.iter().copied().for_each(visit),
            Self::Index { base, index, last } => {
                [base, index].into_iter().chain(last).for_each(visit);
            }
            Self::Operation(_, left, right) | Self::Query { source: left, condition: right, .. } => {
                visit(left);
                visit(right);
            }
            Self::Interval { low, item, high, .. } => [low, item, high].into_iter().for_each(visit),
            Self::Aggregate(ref elements) => {
                for element in elements {
                    visit(element.value);
                    element.repetition.into_iter().for_each(&mut visit);
                }
            }
        }
    }
}
