//! Reads a statement that is no instance, and the header's records.

use super::{State, Walker};
use crate::boundary::{Ending, statement_end};
use crate::encoding::Charset;
use crate::fault::{Fault, FaultKind};
use crate::lexer::{Token, after, upper_case};
use crate::parser::{Parser, Stop};
use crate::tree::Parsed;

impl<'a> Walker<'a> {
    /// Reads the statement that goes on at `from`, and takes over its faults.
    pub(super) fn parse(
        &mut self,
        from: usize,
        body: impl FnOnce(&mut Parser<'a>) -> Result<(), Stop>,
    ) -> Parsed<'a> {
        let end = statement_end(self.bytes, from, self.state != State::Data);
        let charset = if self.charset == Charset::Utf8 && self.is_edition_3() {
            Charset::Allowed
        } else {
            self.charset
        };
        let mut parsed = Parser::new(self.bytes, from, end, charset).run(body);
        self.frame.faults.append(&mut parsed.faults);
        self.frame.damaged |= !parsed.readable;
        self.frame.incomplete |= end.ending == Ending::EndOfFile;
        self.at = end.at.max(self.at + 1);
        parsed
    }

    pub(super) fn header_record(&mut self, keyword: Token) {
        if self.state == State::BeforeHeader
            && !self.lacks_start
            && after(self.bytes, keyword.start, b"FILE_").is_some()
        {
            self.report(Fault::new(FaultKind::Header, keyword.span(), "HEADER; is missing before this"));
        }
        self.state = State::Header;
        let before = self.frame.faults.len();
        let parsed = self.parse(keyword.start, |parser| parser.record().map(drop));
        let name = upper_case(&self.bytes[keyword.span()]);
        self.frame.header.add(
            self.bytes,
            &name,
            keyword.span(),
            parsed.records().next(),
            &mut self.frame.faults,
        );
        // FILE_DESCRIPTION is read before its own implementation level is known.
        let utf8_is_legal = self.charset == Charset::Utf8 && self.is_edition_3();
        let bytes = self.bytes;
        let needless = |fault: &mut Fault| match fault.kind {
            FaultKind::Encoding => utf8_is_legal && !bytes[fault.start()].is_ascii(),
            kind => kind == FaultKind::UserDefined,
        };
        self.frame.faults.extract_if(before.., needless).for_each(drop);
    }
}
