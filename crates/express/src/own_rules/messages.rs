//! The remarks that are tagged with the name of a rule (7.1.6.3).

use foldhash::HashMap;

use crate::ast::{Ast, Span};

const LONGEST_MESSAGE: usize = 500;

/// Each remark by its tag, without the name of a schema before it.
pub(super) struct Messages<'a>(HashMap<String, Vec<Remark<'a>>>);

#[derive(Clone, Copy)]
struct Remark<'a> {
    start: u32,
    text: &'a str,
}

impl<'a> Messages<'a> {
    pub fn new(ast: &'a Ast, remarks: &[Span]) -> Messages<'a> {
        let mut by_tag = HashMap::<String, Vec<Remark<'a>>>::default();
        for &span in remarks {
            let Some((tag, text)) = ast.text(span)[1..].split_once('"') else { continue };
            let tag = tag.to_ascii_lowercase();
            let start = tag.rmatch_indices('.').nth(1).map_or(0, |(dot, _)| dot + 1);
            let remark = Remark { start: span.start, text };
            by_tag.entry(tag[start..].to_owned()).or_default().push(remark);
            // `team.approved` may name a whole rule of the schema `team`.
            if let Some((_, last)) = tag.rsplit_once('.') {
                by_tag.entry(format!(".{last}")).or_default().push(remark);
            }
        }
        Messages(by_tag)
    }

    /// That of `owner.label`; or else that of `label` in the declaration at `span`; or else the owner's.
    pub fn of(&self, owner: &str, label: &str, span: Span) -> Option<String> {
        let tagged = |tag: &str| self.0.get(&tag.to_ascii_lowercase()).map_or(&[][..], Vec::as_slice);
        let inside = tagged(label).iter().find(|remark| (span.start..span.end).contains(&remark.start));
        let remark = (tagged(&format!("{owner}.{label}")).first().or(inside))
            .or_else(|| tagged(owner).first().or(tagged(&format!(".{owner}")).first()))?;
        let words = remark.text.split_whitespace().collect::<Vec<_>>().join(" ");
        Some(words.chars().take(LONGEST_MESSAGE).collect()).filter(|_| !words.is_empty())
    }
}
