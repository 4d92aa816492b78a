//! Data types, type declarations and domain rules (clauses 8 and 9.1).

use std::sync::Arc;

use super::Parser;
use crate::ast::{
    AggregateExpr, AggregateKind, Choices, ExprId, Symbol, TypeBody, TypeDecl, TypeExpr, WhereDecl,
};
use crate::error::Fallible;
use crate::lexer::{Contextual, Tok};

impl Parser<'_> {
    pub(super) fn type_declaration(&mut self) -> Fallible<TypeDecl> {
        let start = self.advance().span.start;
        let name = self.name()?;
        self.expect(Tok::Equal)?;
        let body = self.type_body()?;
        self.expect(Tok::Semicolon)?;
        let where_rules = self.where_clause(Tok::EndType)?;
        self.close(Tok::EndType)?;
        Ok(TypeDecl { name, body, where_rules, span: self.span_from(start) })
    }

    fn type_body(&mut self) -> Fallible<TypeBody> {
        let extensible = self.token.is(Contextual::Extensible)
            && self.lexer.peek().kind != Tok::Semicolon
            && self.eat(Tok::Name);
        let generic_entity = self.eat(Tok::GenericEntity);
        let is_select = self.eat(Tok::Select);
        if !is_select && (generic_entity || !self.eat(Tok::Enumeration)) {
            if extensible || generic_entity {
                return Err(self.missing(Tok::Select));
            }
            return self.type_expression().map(TypeBody::Underlying);
        }
        let based_on = self.eat_word(Contextual::BasedOn).then(|| self.name()).transpose()?;
        let has_list = match based_on {
            Some(_) => self.eat_word(Contextual::With),
            None if is_select => self.at(Tok::Open),
            None => self.eat(Tok::Of),
        };
        let items = if has_list { self.list(Self::name)? } else { Vec::new() };
        let choices = Choices { extensible, generic_entity, based_on, items };
        Ok(if is_select { TypeBody::Select(choices) } else { TypeBody::Enumeration(choices) })
    }

    /// The rules from `WHERE`, if it comes next, up to `end`.
    pub(super) fn where_clause(&mut self, end: Tok) -> Fallible<Vec<WhereDecl>> {
        let mut rules = Vec::new();
        if self.eat(Tok::Where) {
            while !self.at(end) {
                let label = self.label()?;
                let start = self.start();
                let condition = self.expression()?;
                rules.push(WhereDecl { label, condition, span: self.span_from(start) });
                self.expect(Tok::Semicolon)?;
            }
        }
        Ok(rules)
    }

    pub(super) fn type_expression(&mut self) -> Fallible<TypeExpr> {
        let kind = self.token.kind;
        let simple = match kind {
            Tok::Name => return self.name().map(TypeExpr::Named),
            Tok::Array | Tok::Bag | Tok::List | Tok::Set | Tok::Aggregate => {
                return self.nested(Self::aggregate_type);
            }
            Tok::String | Tok::Binary => {
                self.advance();
                let width = self.size()?;
                let fixed = width.is_some() && self.eat(Tok::Fixed);
                return Ok(match kind {
                    Tok::String => TypeExpr::String { width, fixed },
                    _ => TypeExpr::Binary { width, fixed },
                });
            }
            Tok::Generic | Tok::GenericEntity => {
                self.advance();
                let entity = kind == Tok::GenericEntity;
                return Ok(TypeExpr::Generic { entity, label: self.type_label()? });
            }
            Tok::Integer => TypeExpr::Integer,
            Tok::Real => TypeExpr::Real,
            Tok::Number => TypeExpr::Number,
            Tok::Boolean => TypeExpr::Boolean,
            Tok::Logical => TypeExpr::Logical,
            _ => return Err(self.unexpected("a type")),
        };
        self.advance();
        if kind == Tok::Real {
            self.size()?;
        }
        Ok(simple)
    }

    /// A width or a precision.
    fn size(&mut self) -> Fallible<Option<ExprId>> {
        self.after(Tok::Open, |parser| {
            let size = parser.expression()?;
            parser.expect(Tok::Close)?;
            Ok(size)
        })
    }

    fn type_label(&mut self) -> Fallible<Option<Symbol>> {
        Ok(self.after(Tok::Colon, Self::name)?.map(|name| name.symbol))
    }

    fn aggregate_type(&mut self) -> Fallible<TypeExpr> {
        let kind = match self.advance().kind {
            Tok::Array => AggregateKind::Array,
            Tok::Bag => AggregateKind::Bag,
            Tok::List => AggregateKind::List,
            Tok::Set => AggregateKind::Set,
            _ => AggregateKind::Any,
        };
        let label = if kind == AggregateKind::Any { self.type_label()? } else { None };
        let bounds = self.after(Tok::OpenBracket, |parser| {
            let lower = parser.expression()?;
            parser.expect(Tok::Colon)?;
            let upper = parser.expression()?;
            parser.expect(Tok::CloseBracket)?;
            Ok((lower, upper))
        })?;
        self.expect(Tok::Of)?;
        let optional = kind == AggregateKind::Array && self.eat(Tok::Optional);
        let unique = self.eat(Tok::Unique);
        let element = self.type_expression()?;
        let aggregate = AggregateExpr { kind, label, bounds, optional, unique, element };
        Ok(TypeExpr::Aggregate(Arc::new(aggregate)))
    }
}
