//! A file of a user's own rules: declarations, with or without a schema around them.

use std::sync::Arc;

use super::Parser;
use crate::ast::{AlgorithmKind, Declarations, RuleFileDecl};
use crate::error::Fallible;
use crate::lexer::Tok;

impl Parser<'_> {
    pub(super) fn rule_file(&mut self) -> Fallible<RuleFileDecl> {
        let mut declarations = Declarations::default();
        // Other tools want a schema with interfaces. Here the rules see whichever schema a file gets.
        let mut is_in_schema = false;
        while is_in_schema || !self.at(Tok::End) {
            match self.token.kind {
                Tok::Schema if !is_in_schema => {
                    self.advance();
                    self.name()?;
                    self.eat(Tok::StringLiteral);
                    self.expect(Tok::Semicolon)?;
                    is_in_schema = true;
                }
                Tok::EndSchema if is_in_schema => {
                    self.close(Tok::EndSchema)?;
                    is_in_schema = false;
                }
                Tok::Use | Tok::Reference => _ = self.interface()?,
                Tok::Rule => declarations.algorithms.push(Arc::new(self.algorithm(AlgorithmKind::Rule)?)),
                Tok::End => return Err(self.missing(Tok::EndSchema)),
                _ => {
                    if !self.declaration(&mut declarations)? {
                        return Err(self.unexpected("`RULE`, `ENTITY`, `TYPE`, `FUNCTION` or `CONSTANT`"));
                    }
                }
            }
        }
        Ok(RuleFileDecl { declarations, remarks: std::mem::take(&mut self.lexer.tagged_remarks) })
    }
}
