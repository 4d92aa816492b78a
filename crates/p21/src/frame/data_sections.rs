//! The line that opens a DATA section, and the rules for its name and its schema (clause 11).

use std::ops::Range;

use foldhash::HashSet;

use super::{State, Walker};
use crate::boundary::after_word;
use crate::fault::{Fault, FaultKind, quote};
use crate::header::strings;
use crate::lexer::{Lexer, Token};
use crate::schema_name::SchemaName;
use crate::tree::{Parameter, Tag, Value};

const WITH_PARAMETERS: &str = "DATA('name',('SCHEMA'));";

/// What the sections so far have shown.
#[derive(Default)]
pub(super) struct Seen {
    /// The sections that were opened as such, and not by recovery from another fault.
    count: usize,
    /// The first of them without parameters.
    bare: Option<Range<usize>>,
    names: HashSet<String>,
    /// Those of FILE_SCHEMA, and those already reported as missing from it.
    schemas: HashSet<String>,
}

impl Walker<'_> {
    /// `DATA;` or `DATA('name',('SCHEMA'));`
    pub(super) fn data(&mut self, token: Token) {
        let span = token.start..after_word(self.bytes, self.at, "DATA").unwrap_or(token.end);
        // Inside a DATA section it may be a line too many, and has its fault already.
        let counts = self.state != State::Data;
        self.seen.count += usize::from(counts);
        self.enter(State::Between, span.clone());
        if !Lexer::new(self.bytes, span.end).eat(b'(') {
            self.marker("DATA");
            self.seen.bare = self.seen.bare.take().or(counts.then_some(span));
            return self.open_section(None, Vec::new());
        }
        let parsed = self.parse(token.start, |parser| parser.record().map(drop));
        let values: Vec<_> = parsed.records().flat_map(|record| record.parameters()).collect();
        let (mut name, mut schemas) = (None, Vec::new());
        match values.iter().map(|value| value.value()).collect::<Vec<_>>().as_slice() {
            [Value::String(text), Value::List(_)] => {
                name = Some(text.to_string());
                if !self.seen.names.insert(text.to_string()) && counts {
                    let message = format!("two DATA sections are named {}", quote(values[0].text()));
                    let fault = Fault::new(FaultKind::DuplicateId, values[0].span(), message);
                    self.report(fault.help("give one of them another name"));
                }
                schemas = self.section_schemas(values[1]);
            }
            _ if parsed.readable && !values.iter().any(Parameter::has_bad_token) => {
                let fault = Fault::syntax(span, "DATA takes the section's name and a list of its schema");
                self.report(fault.help(format!("write {WITH_PARAMETERS} or DATA;")));
            }
            _ => {}
        }
        self.open_section(name, schemas);
    }

    fn section_schemas(&mut self, list: Parameter<'_>) -> Vec<SchemaName> {
        let schemas = SchemaName::read_all(strings(&list), &mut self.frame.faults);
        let known = &mut self.seen.schemas;
        if known.is_empty() {
            known.extend(self.frame.header.header.schemas.iter().map(|schema| schema.name.clone()));
        }
        match schemas.as_slice() {
            _ if list.has_bad_token() => {}
            [only] if list.children().all(|member| member.tag() == Tag::String) => {
                // A header without any schema has its own fault.
                if !known.is_empty() && known.insert(only.name.clone()) {
                    let message = format!(
                        "this section's schema {} is not in FILE_SCHEMA",
                        quote(only.name.as_bytes())
                    );
                    let fault = Fault::new(FaultKind::Header, list.span(), message);
                    self.report(
                        fault.help(
                            "FILE_SCHEMA lists the schemas of all sections: add it, or correct the name",
                        ),
                    );
                }
            }
            _ => {
                let message = format!("a DATA section names exactly one schema, not {}", quote(list.text()));
                self.report(Fault::syntax(list.span(), message).help(format!("write {WITH_PARAMETERS}")));
            }
        }
        schemas
    }

    /// Reports, once, that sections lack the parameters which tell them apart.
    pub(super) fn finish_sections(&mut self) {
        if let Some(span) = self.seen.bare.take().filter(|_| self.seen.count > 1) {
            let message = format!(
                "the file has {} DATA sections, so each needs a name and its schema",
                self.seen.count
            );
            let help = format!("write {WITH_PARAMETERS} for each, or join them into one");
            self.report(Fault::syntax(span, message).help(help));
        }
    }
}
