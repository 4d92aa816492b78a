//! Members that are links to other members.
//!
//! A link has no data, and a stream cannot go back to that of its target. So links are gathered, and
//! one further pass over the input fetches all their targets.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::io::Read;
use std::ops::Bound;

use stepcheck_p21::limits::MAX_FILE_BYTES;

use super::member_name::MemberName;
use super::{Pass, Unpacker};
use crate::input::open::{Packed, read_all};
use crate::input::{Refusal, Stop, names};
use crate::paths;

/// For each target, as the names that lead to it, the links that have not been given yet.
#[derive(Default)]
pub struct Links(BTreeMap<Vec<String>, Vec<Vec<MemberName>>>);

impl Links {
    /// Whether the member is a target, or an archive that holds one.
    pub fn lead_to(&self, member: &[String]) -> bool {
        let mut from_here = self.0.range::<[String], _>((Bound::Included(member), Bound::Unbounded));
        from_here.next().is_some_and(|(target, _)| target.starts_with(member))
    }
}

impl Unpacker<'_> {
    /// Notes that the current member is a link. A symbolic one starts from its own folder.
    pub(super) fn link(&mut self, target: &str, is_symbolic: bool) -> Result<(), Stop> {
        let mut chain = self.chain();
        let own = chain.pop().unwrap_or_default();
        let found = if is_symbolic { paths::beside(&own, target) } else { Some(target.to_owned()) };
        match (&mut self.pass, found) {
            (Pass::Models(Some(links)), Some(found)) => {
                chain.push(found);
                links.0.entry(chain).or_default().push(self.members.clone());
                self.models_met += 1;
                Ok(())
            }
            _ => self.refuse(Refusal::link(target)),
        }
    }

    /// Gives the links that the first pass has gathered.
    pub(super) fn give_links(&mut self, packed: &mut Packed) -> Result<(), Stop> {
        let Pass::Models(Some(links)) = std::mem::replace(&mut self.pass, Pass::Models(None)) else {
            return Ok(());
        };
        let can_read_again = !links.0.is_empty() && !matches!(packed, Packed::Stream(_));
        self.pass = Pass::Targets(links);
        if can_read_again {
            self.budget.restart();
            self.input(packed)?;
        }
        let Pass::Targets(left) = std::mem::replace(&mut self.pass, Pass::Models(None)) else {
            return Ok(());
        };
        for (target, links) in left.0 {
            for link in links {
                self.members = link;
                self.refuse(Refusal::link(target.last().map_or("", String::as_str)))?;
            }
        }
        Ok(())
    }

    /// The content of a member that the second pass has opened.
    pub(super) fn target(&mut self, reader: &mut dyn Read, size: u64, depth: usize) -> Result<(), Stop> {
        let chain = self.chain();
        if !matches!(&self.pass, Pass::Targets(links) if links.0.contains_key(&chain)) {
            return self.stream(reader, size, depth);
        }
        let Ok(bytes) = read_all(reader, size, MAX_FILE_BYTES) else { return Ok(()) };
        let mut pass = std::mem::replace(&mut self.pass, Pass::Models(None));
        let Pass::Targets(Links(targets)) = &mut pass else { return Ok(()) };
        let own = self.members.clone();
        let mut links = targets.insert(chain, Vec::new()).unwrap_or_default();
        // Of two members with one name, a link may mean either, so neither goes unread.
        if links.is_empty() && !names::is_worth_a_word(&self.name()) {
            links.push(own.clone());
        }
        for link in links {
            self.members = link;
            if self.budget.is_spent() {
                self.refuse(Refusal::expansion())?;
            } else {
                self.stream(&mut self.budget.guard(&bytes[..], &Cell::new(size)), size, depth)?;
            }
        }
        (self.members, self.pass) = (own, pass);
        self.stream(&mut &bytes[..], size, depth)
    }
}
