//! Reads the ANCHOR and REFERENCE sections.
//!
//! The text of edition 3 was not at hand, so what other sources say of them is only a warning.

use std::ops::Range;

use super::{State, Walker};
use crate::fault::{Fault, FaultKind};
use crate::header::needs_edition_3;
use crate::lexer::{Kind, Token, address};
use crate::links::{Anchor, AnchorItem, LocalName};
use crate::tree::{Parameter, Tag, Value};
use crate::{number, token_faults};

impl Walker<'_> {
    /// `ANCHOR;` or `REFERENCE;`, which `word` names.
    pub(super) fn open_links(&mut self, state: State, word: &str, span: Range<usize>) {
        self.enter(state, span.clone());
        if !self.frame.sections.is_empty() {
            let message = format!("this {word} section stands after a DATA section");
            let fault = Fault::new(FaultKind::HeaderValue, span.clone(), message);
            self.report(fault.help("move it before the first DATA section"));
        }
        if !self.is_edition_3() && !std::mem::replace(&mut self.frame.warned_of_edition, true) {
            self.report(needs_edition_3(span, &format!("the {word} section")));
        }
    }

    /// `<name>=item{tag:item};`
    pub(super) fn anchor(&mut self, token: Token) {
        let parsed = self.parse(token.end, |parser| {
            parser.allows_addresses = true;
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
        let name = address(&self.bytes[token.span()]);
        let is_number = name.bytes().all(|byte| byte.is_ascii_digit());
        let item = parsed.roots().next().map_or(AnchorItem::Unreadable, anchor_item);
        if !self.frame.links.add_anchor(Anchor { name, span: token.span(), item }) {
            self.report(Fault::new(FaultKind::DuplicateId, token.span(), "this anchor is already defined"));
        } else if is_number {
            let fault = Fault::new(FaultKind::HeaderValue, token.span(), "this anchor's name is all digits");
            self.report(fault.help("a reader may take it for an instance's number: put a letter in it"));
        }
        let references =
            parsed.all(Tag::Reference).filter_map(|value| Some((number::name(value.text())?, value.span())));
        self.frame.references.extend(references);
    }

    /// `#1=<uri>;` or `@1=<uri>;`
    pub(super) fn reference(&mut self, token: Token) {
        let mut found = None;
        self.parse(token.end, |parser| {
            parser.expect(b'=')?;
            let resource = parser.lexer.next();
            if resource.kind != Kind::Resource {
                return parser.unexpected(resource, "an address such as <other.stp#anchor>");
            }
            found = Some((address(parser.lexer.text(resource)), resource.span()));
            Ok(())
        });
        let Some(name) = number::name(&self.bytes[token.span()]) else {
            return self.report(token_faults::huge_name(token));
        };
        if token.kind == Kind::Name {
            // Whether the name is free is known when all instances are.
            self.frame.links.add_reference(LocalName::Instance(name), found);
            self.frame.external.push((name, token.span()));
        } else if self.frame.links.add_reference(LocalName::Value(name), found) {
            self.frame.external_values.push((name, token.span()));
        } else {
            let message = format!("@{name} is already defined");
            self.report(Fault::new(FaultKind::DuplicateId, token.span(), message));
        }
    }
}

fn anchor_item(item: Parameter<'_>) -> AnchorItem {
    match item.value() {
        Value::Reference(name) if item.is_sound() => AnchorItem::Name(LocalName::Instance(name)),
        Value::ValueReference(name) if item.is_sound() => AnchorItem::Name(LocalName::Value(name)),
        Value::Resource(address) => AnchorItem::Address(address),
        _ => AnchorItem::Value(item.span()),
    }
}
