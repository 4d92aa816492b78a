//! The statements that are no instances: header records, `DATA(…)`, anchors and references.

use super::{State, Walker};
use crate::boundary::{Ending, after_word, statement_end};
use crate::encoding::Charset;
use crate::fault::{Fault, FaultKind};
use crate::header::strings;
use crate::lexer::{Kind, Lexer, Token, after, upper_case};
use crate::parser::{Parser, Stop};
use crate::schema_name::SchemaName;
use crate::tree::{Parsed, Tag, Value};
use crate::{number, token_faults};

impl<'a> Walker<'a> {
    /// Reads the statement that goes on at `from`, and takes over its faults.
    fn parse(&mut self, from: usize, body: impl FnOnce(&mut Parser<'a>) -> Result<(), Stop>) -> Parsed<'a> {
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
        if self.state == State::BeforeHeader && after(self.bytes, keyword.start, b"FILE_").is_some() {
            self.report(Fault::new(FaultKind::Header, keyword.span(), "HEADER; is missing before this"));
        }
        self.state = State::Header;
        let before = self.frame.faults.len();
        let parsed = self.parse(keyword.start, |parser| parser.record().map(drop));
        let name = upper_case(&self.bytes[keyword.span()]);
        self.frame.header.add(&name, keyword.span(), parsed.records().next(), &mut self.frame.faults);
        // FILE_DESCRIPTION is read before its own implementation level is known.
        let utf8_is_legal = self.charset == Charset::Utf8 && self.is_edition_3();
        let bytes = self.bytes;
        let needless = |fault: &mut Fault| match fault.kind {
            FaultKind::Encoding => utf8_is_legal && !bytes[fault.start()].is_ascii(),
            kind => kind == FaultKind::UserDefined,
        };
        self.frame.faults.extract_if(before.., needless).for_each(drop);
    }

    /// `DATA;` or `DATA('name',('SCHEMA'));`
    pub(super) fn data(&mut self, token: Token) {
        let span = token.start..after_word(self.bytes, self.at, "DATA").unwrap_or(token.end);
        self.enter(State::Between, span.clone());
        if !Lexer::new(self.bytes, span.end).eat(b'(') {
            self.marker("DATA");
            return self.open_section(None, Vec::new());
        }
        let parsed = self.parse(token.start, |parser| parser.record().map(drop));
        let values: Vec<_> = parsed.records().flat_map(|record| record.parameters()).collect();
        let (mut name, mut schemas) = (None, Vec::new());
        match values.iter().map(|value| value.value()).collect::<Vec<_>>().as_slice() {
            [Value::String(text), Value::List(_)] => {
                name = Some(text.to_string());
                schemas = SchemaName::read_all(strings(&values[1]), &mut self.frame.faults);
            }
            _ if parsed.readable => {
                let fault = Fault::syntax(span, "DATA takes the section's name and a list of its schema");
                self.report(fault.help("write DATA('name',('SCHEMA')); or DATA;"));
            }
            _ => {}
        }
        self.open_section(name, schemas);
    }

    /// `<name>=item{tag:item};`
    pub(super) fn anchor(&mut self, name: Token) {
        let parsed = self.parse(name.end, |parser| {
            parser.expect(b'=')?;
            parser.value(1)?;
            while parser.lexer.eat(b'{') {
                let tag = parser.lexer.next();
                if tag.kind != Kind::Keyword {
                    return parser.unexpected(tag, "a tag's name");
                }
                parser.expect(b':')?;
                parser.value(1)?;
                parser.expect(b'}')?;
            }
            Ok(())
        });
        if !self.anchors.insert(self.bytes[name.span()].to_vec()) {
            self.report(Fault::new(FaultKind::DuplicateId, name.span(), "this anchor is already defined"));
        }
        let references =
            parsed.all(Tag::Reference).filter_map(|value| Some((number::name(value.text())?, value.span())));
        self.frame.references.extend(references);
    }

    /// `#1=<uri>;` or `@1=<uri>;`
    pub(super) fn reference(&mut self, token: Token) {
        match number::name(&self.bytes[token.span()]) {
            Some(name) if token.kind == Kind::Name => self.frame.external.push((name, token.span())),
            Some(name) if self.frame.external_values.insert(name) => {}
            Some(name) => self.report(Fault::new(
                FaultKind::DuplicateId,
                token.span(),
                format!("@{name} is already defined"),
            )),
            None => self.report(token_faults::huge_name(token)),
        }
        self.parse(token.end, |parser| {
            parser.expect(b'=')?;
            let resource = parser.lexer.next();
            if resource.kind == Kind::Resource {
                Ok(())
            } else {
                parser.unexpected(resource, "an address such as <other.stp#anchor>")
            }
        });
    }
}
