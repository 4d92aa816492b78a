//! Schemas, their interfaces and the list of their declarations (clauses 9.3, 9.4 and 11).

use std::sync::Arc;

use super::Parser;
use crate::ast::{AlgorithmKind, Constant, Declarations, Interface, Name, SchemaDecl, Span};
use crate::deferred::Part;
use crate::error::Fallible;
use crate::lexer::Tok;

impl Parser<'_> {
    pub(super) fn file(&mut self, schemas: &mut Vec<SchemaDecl>) -> Fallible<()> {
        // The language version identifier, `{ iso standard 10303 part (11) version (4) }`.
        if self.eat(Tok::OpenBrace) {
            while [Tok::Name, Tok::IntegerLiteral, Tok::Open, Tok::Close].contains(&self.token.kind) {
                self.advance();
            }
            self.expect(Tok::CloseBrace)?;
        }
        while !self.at(Tok::End) {
            schemas.push(self.schema()?);
        }
        Ok(())
    }

    fn schema(&mut self) -> Fallible<SchemaDecl> {
        self.expect(Tok::Schema)?;
        let name = self.name()?;
        // The schema version identifier.
        self.eat(Tok::StringLiteral);
        self.expect(Tok::Semicolon)?;
        let mut interfaces = Vec::new();
        let mut declarations = Declarations::default();
        while !self.eat(Tok::EndSchema) {
            match self.token.kind {
                Tok::Use | Tok::Reference => interfaces.push(self.interface()?),
                _ => self.part(&mut declarations)?,
            }
        }
        let remarks = self.remarks_on(name);
        self.expect(Tok::Semicolon)?;
        Ok(SchemaDecl { name, interfaces, declarations, remarks })
    }

    /// A declaration at the top level.
    pub(super) fn part(&mut self, into: &mut Declarations) -> Fallible<()> {
        self.arena.parts.push(Part::new(self.start(), self.arena.next_id()));
        if self.at(Tok::Rule) {
            into.algorithms.push(Arc::new(self.algorithm(AlgorithmKind::Rule)?));
        } else if !self.declaration(into)? {
            return Err(self.unexpected("a declaration or `END_SCHEMA`"));
        }
        Ok(())
    }

    /// The remarks since the last schema that are tagged with `name`, without the tag.
    fn remarks_on(&mut self, name: Name) -> Vec<Span> {
        let text = self.text;
        let content = |remark: Span| {
            let (tag, rest) = text[remark.range()][1..].split_once('"')?;
            tag.eq_ignore_ascii_case(&text[name.span.range()])
                .then(|| Span { start: remark.end - rest.len() as u32, end: remark.end })
        };
        self.lexer.tagged_remarks.drain(..).filter_map(content).collect()
    }

    pub(super) fn interface(&mut self) -> Fallible<Interface> {
        let is_use = self.advance().kind == Tok::Use;
        self.expect(Tok::From)?;
        let schema = self.name()?;
        let items = if self.at(Tok::Open) {
            self.list(|parser| Ok((parser.name()?, parser.after(Tok::As, Self::name)?)))?
        } else {
            Vec::new()
        };
        self.expect(Tok::Semicolon)?;
        Ok(Interface { is_use, schema, items })
    }

    /// Reads a declaration that may stand in a schema or an algorithm, if one comes next.
    pub(super) fn declaration(&mut self, into: &mut Declarations) -> Fallible<bool> {
        let kind = match self.token.kind {
            Tok::Function => AlgorithmKind::Function,
            Tok::Procedure => AlgorithmKind::Procedure,
            _ => return self.data_declaration(into),
        };
        into.algorithms.push(Arc::new(self.algorithm(kind)?));
        Ok(true)
    }

    fn data_declaration(&mut self, into: &mut Declarations) -> Fallible<bool> {
        match self.token.kind {
            Tok::Entity => into.entities.push(self.entity()?),
            Tok::Type => into.types.push(self.type_declaration()?),
            Tok::Constraint => into.constraints.push(self.subtype_constraint()?),
            Tok::Constant => {
                self.advance();
                while self.at(Tok::Name) {
                    into.constants.push(Arc::new(self.constant()?));
                }
                self.close(Tok::EndConstant)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn constant(&mut self) -> Fallible<Constant> {
        let name = self.name()?;
        self.expect(Tok::Colon)?;
        let ty = self.type_expression()?;
        self.expect(Tok::Assign)?;
        let value = self.expression()?;
        self.expect(Tok::Semicolon)?;
        Ok(Constant { name, ty, value })
    }
}
