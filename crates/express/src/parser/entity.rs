//! Entities and subtype constraints (clauses 9.2 and 9.7).

use super::Parser;
use crate::ast::{
    AttributeDecl, AttributeRef, AttributeRole, ConstraintDecl, EntityDecl, Name, Subtypes, UniqueDecl,
};
use crate::error::Fallible;
use crate::lexer::{Contextual, Tok};

impl Parser<'_> {
    pub(super) fn entity(&mut self) -> Fallible<EntityDecl> {
        let start = self.advance().span.start;
        let name = self.name()?;
        let is_abstract = self.eat(Tok::Abstract);
        let mut subtypes = None;
        if self.eat(Tok::Supertype) && (!is_abstract || self.at(Tok::Of)) {
            self.expect(Tok::Of)?;
            subtypes = Some(self.supertype_group()?);
        }
        let mut supertypes = Vec::new();
        if self.eat(Tok::Subtype) {
            self.expect(Tok::Of)?;
            supertypes = self.list(Self::name)?;
        }
        self.expect(Tok::Semicolon)?;

        let mut attributes = Vec::new();
        while self.at_attribute() {
            self.explicit_attributes(&mut attributes)?;
        }
        for section in [Tok::Derive, Tok::Inverse] {
            if self.eat(section) {
                while self.at_attribute() {
                    attributes.push(self.computed_attribute(section)?);
                }
            }
        }
        let mut unique_rules = Vec::new();
        if self.eat(Tok::Unique) {
            while self.at_attribute() {
                unique_rules.push(self.unique_rule()?);
            }
        }
        let where_rules = self.where_clause(Tok::EndEntity)?;
        self.close(Tok::EndEntity)?;
        let span = self.span_from(start);
        Ok(EntityDecl {
            name,
            is_abstract,
            subtypes,
            supertypes,
            attributes,
            unique_rules,
            where_rules,
            span,
        })
    }

    fn at_attribute(&self) -> bool {
        self.at(Tok::Name) || self.at(Tok::SelfWord)
    }

    fn attribute_reference(&mut self) -> Fallible<AttributeRef> {
        let entity = self.after(Tok::SelfWord, |parser| {
            parser.expect(Tok::Backslash)?;
            let entity = parser.name()?;
            parser.expect(Tok::Dot)?;
            Ok(entity)
        })?;
        Ok(AttributeRef { entity, name: self.name()? })
    }

    fn attribute_head(&mut self) -> Fallible<(AttributeRef, Option<Name>)> {
        let target = self.attribute_reference()?;
        let is_renamed = target.entity.is_some() && self.eat_word(Contextual::Renamed);
        Ok((target, is_renamed.then(|| self.name()).transpose()?))
    }

    /// `a, b : OPTIONAL type;`
    fn explicit_attributes(&mut self, into: &mut Vec<AttributeDecl>) -> Fallible<()> {
        let heads = self.separated(Tok::Comma, Self::attribute_head)?;
        self.expect(Tok::Colon)?;
        let role = AttributeRole::Explicit { optional: self.eat(Tok::Optional) };
        let ty = self.type_expression()?;
        let declare = |(target, renamed)| AttributeDecl { target, renamed, ty: ty.clone(), role };
        into.extend(heads.into_iter().map(declare));
        self.expect(Tok::Semicolon)
    }

    /// An attribute of the `DERIVE` or the `INVERSE` section.
    fn computed_attribute(&mut self, section: Tok) -> Fallible<AttributeDecl> {
        let (target, renamed) = self.attribute_head()?;
        self.expect(Tok::Colon)?;
        let ty = self.type_expression()?;
        let role = if section == Tok::Derive {
            self.expect(Tok::Assign)?;
            AttributeRole::Derived(self.expression()?)
        } else {
            self.expect(Tok::For)?;
            let first = self.name()?;
            AttributeRole::Inverse(match self.after(Tok::Dot, Self::name)? {
                Some(name) => AttributeRef { entity: Some(first), name },
                None => AttributeRef { entity: None, name: first },
            })
        };
        self.expect(Tok::Semicolon)?;
        Ok(AttributeDecl { target, renamed, ty, role })
    }

    fn unique_rule(&mut self) -> Fallible<UniqueDecl> {
        let label = self.label()?;
        let start = self.start();
        let attributes = self.separated(Tok::Comma, Self::attribute_reference)?;
        let span = self.span_from(start);
        self.expect(Tok::Semicolon)?;
        Ok(UniqueDecl { label, attributes, span })
    }

    pub(super) fn subtype_constraint(&mut self) -> Fallible<ConstraintDecl> {
        self.advance();
        self.name()?;
        self.expect(Tok::For)?;
        let entity = self.name()?;
        self.expect(Tok::Semicolon)?;
        let is_abstract = self.eat(Tok::Abstract);
        if is_abstract {
            self.close(Tok::Supertype)?;
        }
        let mut total_over = Vec::new();
        if self.eat_word(Contextual::TotalOver) {
            total_over = self.list(Self::name)?;
            self.expect(Tok::Semicolon)?;
        }
        let mut subtypes = None;
        if !self.at(Tok::EndConstraint) {
            subtypes = Some(self.supertype_expression()?);
            self.expect(Tok::Semicolon)?;
        }
        self.close(Tok::EndConstraint)?;
        Ok(ConstraintDecl { entity, is_abstract, total_over, subtypes })
    }

    fn supertype_group(&mut self) -> Fallible<Subtypes<Name>> {
        self.expect(Tok::Open)?;
        let inner = self.supertype_expression()?;
        self.expect(Tok::Close)?;
        Ok(inner)
    }

    fn supertype_expression(&mut self) -> Fallible<Subtypes<Name>> {
        self.nested(|parser| {
            parser.supertype_chain(Tok::AndOr, Subtypes::AndOr, |parser| {
                parser.supertype_chain(Tok::And, Subtypes::And, Self::supertype_term)
            })
        })
    }

    fn supertype_chain(
        &mut self,
        operator: Tok,
        combine: fn(Vec<Subtypes<Name>>) -> Subtypes<Name>,
        operand: fn(&mut Self) -> Fallible<Subtypes<Name>>,
    ) -> Fallible<Subtypes<Name>> {
        let mut operands = self.separated(operator, operand)?;
        Ok(if operands.len() == 1 { operands.remove(0) } else { combine(operands) })
    }

    fn supertype_term(&mut self) -> Fallible<Subtypes<Name>> {
        if self.eat(Tok::OneOf) {
            self.list(Self::supertype_expression).map(Subtypes::OneOf)
        } else if self.at(Tok::Open) {
            self.supertype_group()
        } else {
            self.name().map(Subtypes::Entity)
        }
    }
}
