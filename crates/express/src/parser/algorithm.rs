//! Functions, procedures and global rules (clauses 9.5 and 9.6).

use super::Parser;
use crate::ast::{Algorithm, AlgorithmKind, Declarations, Local, Parameter};
use crate::error::Fallible;
use crate::lexer::Tok;

impl Parser<'_> {
    pub(super) fn algorithm(&mut self, kind: AlgorithmKind) -> Fallible<Algorithm> {
        let start = self.advance().span.start;
        let name = self.name()?;
        let (mut parameters, mut populations, mut result) = (Vec::new(), Vec::new(), None);
        if kind == AlgorithmKind::Rule {
            self.expect(Tok::For)?;
            populations = self.list(Self::name)?;
        } else if self.eat(Tok::Open) {
            let groups = self.separated(Tok::Semicolon, Self::parameter_group)?;
            parameters.extend(groups.into_iter().flatten());
            self.expect(Tok::Close)?;
        }
        if kind == AlgorithmKind::Function {
            self.expect(Tok::Colon)?;
            result = Some(self.type_expression()?);
        }
        self.expect(Tok::Semicolon)?;

        let declarations = self.nested(|parser| {
            let mut declarations = Declarations::default();
            while parser.declaration(&mut declarations)? {}
            Ok(declarations)
        })?;
        let locals = self.after(Tok::Local, Self::locals)?.unwrap_or_default();
        let body = self.statements()?;
        let (where_rules, end) = match kind {
            AlgorithmKind::Function => (Vec::new(), Tok::EndFunction),
            AlgorithmKind::Procedure => (Vec::new(), Tok::EndProcedure),
            AlgorithmKind::Rule => (self.where_clause(Tok::EndRule)?, Tok::EndRule),
        };
        self.close(end)?;
        Ok(Algorithm {
            kind,
            name,
            parameters,
            result,
            populations,
            declarations,
            locals,
            body,
            where_rules,
            span: self.span_from(start),
        })
    }

    /// `VAR a, b : type`
    fn parameter_group(&mut self) -> Fallible<Vec<Parameter>> {
        let var = self.eat(Tok::Var);
        let names = self.separated(Tok::Comma, Self::name)?;
        self.expect(Tok::Colon)?;
        let ty = self.type_expression()?;
        Ok(names.into_iter().map(|name| Parameter { name, ty: ty.clone(), var }).collect())
    }

    fn locals(&mut self) -> Fallible<Vec<Local>> {
        let mut locals = Vec::new();
        while self.at(Tok::Name) {
            let names = self.separated(Tok::Comma, Self::name)?;
            self.expect(Tok::Colon)?;
            let ty = self.type_expression()?;
            let initial = self.after(Tok::Assign, Self::expression)?;
            self.expect(Tok::Semicolon)?;
            locals.extend(names.into_iter().map(|name| Local { name, ty: ty.clone(), initial }));
        }
        self.close(Tok::EndLocal)?;
        Ok(locals)
    }
}
