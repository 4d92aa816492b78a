//! Passes over `WHERE` clauses, functions, procedures and global rules, which only the rules need.

use super::Parser;
use crate::error::Fallible;
use crate::lexer::Tok;

impl Parser<'_> {
    /// Passes over statements until one starts with `end`.
    pub(super) fn skip_until(&mut self, end: Tok) -> Fallible<()> {
        while !self.at(end) {
            self.skip_statement(end)?;
        }
        Ok(())
    }

    /// Passes over the algorithm that starts here, and those declared inside it.
    pub(super) fn skip_algorithm(&mut self) -> Fallible<()> {
        let mut open = 0_usize;
        loop {
            match self.token.kind {
                Tok::Function | Tok::Procedure | Tok::Rule => open += 1,
                Tok::EndFunction | Tok::EndProcedure | Tok::EndRule => open -= 1,
                _ => {}
            }
            self.skip_statement(Tok::EndSchema)?;
            if open == 0 {
                return Ok(());
            }
        }
    }

    fn skip_statement(&mut self, due: Tok) -> Fallible<()> {
        if self.at(Tok::End) {
            return Err(self.missing(due));
        }
        if !self.at(Tok::Semicolon) {
            self.lexer.skip_statement();
        }
        self.advance();
        Ok(())
    }
}
