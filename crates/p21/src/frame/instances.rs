//! Indexes the instances of a DATA section: ordinary ones through the scan, the rest with care.

use super::{Walker, too_many_kinds};
use crate::boundary::{Ending, statement_end};
use crate::fault::Fault;
use crate::lexer::{Kind, Lexer, Token, skip_space, upper_case};
use crate::limits::{MAX_KINDS, MAX_NESTING, MAX_RECORDS, MAX_TOKEN_BYTES};
use crate::rows::Place;
use crate::{grouping, number, scan, token_faults};

impl Walker<'_> {
    /// Takes ordinary instances for as long as they last.
    pub(super) fn scan(&mut self) {
        loop {
            while self.pieces.pop_front_if(|piece| piece.start < self.at).is_some() {}
            let before = self.at;
            if let Some(piece) = self.pieces.pop_front_if(|piece| piece.start == self.at) {
                self.rows = self.count() + piece.run.rows.len();
                self.frame.runs.extend([std::mem::take(&mut self.run), piece.run]);
                self.at = piece.stop;
            } else {
                let limit = self.pieces.front().map_or(self.bytes.len(), |piece| piece.start);
                self.at = scan::scan(&self.bytes[..limit], self.at, &mut self.run);
            }
            if self.at == before || self.pieces.front().is_none_or(|piece| piece.start != self.at) {
                return;
            }
        }
    }

    /// Indexes an instance that the scan left. Its faults are found when it is parsed.
    pub(super) fn instance(&mut self, first: Token) {
        let grouped = grouping::defined_name(self.bytes, first);
        let token = grouped.unwrap_or(first);
        let Some(name) = number::name(&self.bytes[token.span()]) else {
            self.report(token_faults::huge_name(token));
            self.at = statement_end(self.bytes, token.end, false).at;
            return;
        };
        self.frame.grouped_names.extend(grouped.map(|_| name));
        let mut lexer = Lexer::new(self.bytes, token.end);
        lexer.eat(b'=');
        self.at = skip_space(self.bytes, lexer.at);
        if self.word("&SCOPE").is_none() {
            return self.records(name, token.start, lexer.at);
        }
        self.scopes.push((name, token.start));
        if self.scopes.len() > MAX_NESTING {
            self.give_up(Fault::limit(token.span(), "scopes are nested", MAX_NESTING, "levels"));
        }
    }

    /// `ENDSCOPE /#2,#3/ RECORD(…);`
    pub(super) fn end_scope(&mut self) {
        let Some((name, start)) = self.scopes.pop() else { return };
        let mut lexer = Lexer::new(self.bytes, self.at);
        if lexer.eat(b'/') {
            loop {
                let token = lexer.peek();
                if let Some(export) = number::name(lexer.text(token)).filter(|_| token.kind == Kind::Name) {
                    self.frame.references.push((export, lexer.next().span()));
                    if lexer.eat(b',') {
                        continue;
                    } else if lexer.eat(b'/') {
                        break;
                    }
                }
                // The parser of the records reports it.
                lexer.at = self.at;
                break;
            }
        }
        self.frame.scoped.insert(start, lexer.at);
        self.records(name, start, lexer.at);
    }

    fn records(&mut self, name: u64, start: usize, body: usize) {
        let end = statement_end(self.bytes, body, false);
        let key = key(Lexer::new(&self.bytes[..end.at], body));
        let kind = self.run.keys.intern(&key);
        if kind as usize > MAX_KINDS {
            return self.give_up(too_many_kinds());
        }
        self.run.push(name, Place::new(start, 0, kind));
        self.frame.damaged |= memchr::memmem::find(&self.bytes[body..end.at], b"<<<<<<<").is_some();
        self.frame.incomplete |= end.ending == Ending::EndOfFile;
        self.at = end.at;
    }
}

/// The key of the records that `lexer` stands before, as far as they can be made out.
fn key(mut lexer: Lexer<'_>) -> Vec<u8> {
    let complex = lexer.eat(b'(');
    let mut key = Vec::new();
    let (mut depth, mut records) = (0_usize, 0);
    loop {
        let token = lexer.next();
        match token.kind {
            Kind::Keyword
                if depth == 0 && records <= MAX_RECORDS && token.span().len() <= MAX_TOKEN_BYTES =>
            {
                key.extend(complex.then_some(b'('));
                key.extend_from_slice(upper_case(lexer.text(token)).as_bytes());
                records += 1;
            }
            Kind::Mark(b'(') => depth += 1,
            Kind::Mark(b')') if depth > 0 => depth -= 1,
            Kind::End => return key,
            _ if depth == 0 => return key,
            _ => {}
        }
        if !complex {
            return key;
        }
    }
}
