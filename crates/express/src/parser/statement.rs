//! Statements (clause 13).

use super::Parser;
use crate::ast::{CaseArm, Increment, Repeat, Stmt, StmtKind};
use crate::error::Fallible;
use crate::lexer::Tok;

impl Parser<'_> {
    /// Statements up to the first token that starts none.
    pub(super) fn statements(&mut self) -> Fallible<Vec<Stmt>> {
        let mut statements = Vec::new();
        while self.statement_reader().is_some() {
            if !self.eat(Tok::Semicolon) {
                statements.push(self.statement()?);
            }
        }
        Ok(statements)
    }

    /// What reads the statement that comes next, up to its last semicolon.
    fn statement_reader(&self) -> Option<fn(&mut Self) -> Fallible<StmtKind>> {
        Some(match self.token.kind {
            Tok::Name => Self::assignment_or_call,
            Tok::Alias => Self::alias,
            Tok::Begin => Self::block,
            Tok::Case => Self::case,
            Tok::If => Self::conditional,
            Tok::Repeat => Self::repeat,
            Tok::Return => Self::return_statement,
            Tok::Escape => |parser| parser.expect(Tok::Escape).map(|()| StmtKind::Escape),
            Tok::Skip => |parser| parser.expect(Tok::Skip).map(|()| StmtKind::Skip),
            Tok::Semicolon => |_| Ok(StmtKind::Null),
            _ => return None,
        })
    }

    fn statement(&mut self) -> Fallible<Stmt> {
        let start = self.start();
        let reader = self.statement_reader().ok_or_else(|| self.unexpected("a statement"))?;
        let kind = self.nested(reader)?;
        self.expect(Tok::Semicolon)?;
        Ok(Stmt { kind, span: self.span_from(start) })
    }

    fn assignment_or_call(&mut self) -> Fallible<StmtKind> {
        let name = self.name()?;
        match self.token.kind {
            Tok::Open => Ok(StmtKind::Call(name.symbol, self.arguments()?)),
            Tok::Semicolon => Ok(StmtKind::Call(name.symbol, Box::default())),
            _ => {
                let target = self.qualified_name(name)?;
                self.expect(Tok::Assign)?;
                Ok(StmtKind::Assign { target, value: self.expression()? })
            }
        }
    }

    fn alias(&mut self) -> Fallible<StmtKind> {
        self.advance();
        let name = self.name()?.symbol;
        self.expect(Tok::For)?;
        let target = self.expression()?;
        self.expect(Tok::Semicolon)?;
        let body = self.statements()?;
        self.expect(Tok::EndAlias)?;
        Ok(StmtKind::Alias { name, target, body })
    }

    fn block(&mut self) -> Fallible<StmtKind> {
        self.advance();
        let body = self.statements()?;
        self.expect(Tok::EndBlock)?;
        Ok(StmtKind::Block(body))
    }

    fn case(&mut self) -> Fallible<StmtKind> {
        self.advance();
        let selector = self.expression()?;
        self.expect(Tok::Of)?;
        let mut arms = Vec::new();
        while !self.at(Tok::Otherwise) && !self.at(Tok::EndCase) {
            let labels = self.separated(Tok::Comma, Self::expression)?.into();
            self.expect(Tok::Colon)?;
            arms.push(CaseArm { labels, body: self.statement()? });
        }
        let otherwise = self.after(Tok::Otherwise, |parser| {
            parser.expect(Tok::Colon)?;
            parser.statement().map(Box::new)
        })?;
        self.expect(Tok::EndCase)?;
        Ok(StmtKind::Case { selector, arms, otherwise })
    }

    fn conditional(&mut self) -> Fallible<StmtKind> {
        self.advance();
        let condition = self.expression()?;
        self.expect(Tok::Then)?;
        let then = self.statements()?;
        let otherwise = self.after(Tok::Else, Self::statements)?.unwrap_or_default();
        self.expect(Tok::EndIf)?;
        Ok(StmtKind::If { condition, then, otherwise })
    }

    fn repeat(&mut self) -> Fallible<StmtKind> {
        self.advance();
        let increment = self.at(Tok::Name).then(|| self.increment()).transpose()?;
        let while_condition = self.after(Tok::While, Self::expression)?;
        let until_condition = self.after(Tok::Until, Self::expression)?;
        self.expect(Tok::Semicolon)?;
        let body = self.statements()?;
        self.expect(Tok::EndRepeat)?;
        Ok(StmtKind::Repeat(Box::new(Repeat { increment, while_condition, until_condition, body })))
    }

    fn increment(&mut self) -> Fallible<Increment> {
        let variable = self.name()?.symbol;
        self.expect(Tok::Assign)?;
        let from = self.expression()?;
        self.expect(Tok::To)?;
        let to = self.expression()?;
        Ok(Increment { variable, from, to, by: self.after(Tok::By, Self::expression)? })
    }

    fn return_statement(&mut self) -> Fallible<StmtKind> {
        self.advance();
        let value = (!self.at(Tok::Semicolon)).then(|| self.expression()).transpose()?;
        Ok(StmtKind::Return(value))
    }
}
