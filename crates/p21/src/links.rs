//! The ANCHOR and REFERENCE sections, which link a file to others.

use std::ops::Range;

use foldhash::HashMap;

/// `<name>=item;`: something that other files may refer to.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Anchor {
    /// The name, without the brackets. Percent escapes are not decoded.
    pub name: String,
    /// Where the name stands.
    pub span: Range<usize>,
    /// What it stands for.
    pub item: AnchorItem,
}

/// What an anchor stands for.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum AnchorItem {
    /// `#12` or `@12`. The REFERENCE section may lead on from it to yet another file.
    Name(LocalName),
    /// `<uri>`, without the brackets.
    Address(String),
    /// Where any other value stands.
    Value(Range<usize>),
    /// The entry has a fault.
    Unreadable,
}

/// A name that holds inside one file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum LocalName {
    /// `#12`
    Instance(u64),
    /// `@12`
    Value(u64),
}

/// `#1=<other.stp#anchor>;`: something that lies in another file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reference {
    /// What this file calls it.
    pub name: LocalName,
    /// The address, without the brackets. Percent escapes are not decoded.
    pub address: String,
    /// Where the address stands.
    pub span: Range<usize>,
}

/// The entries of both sections. Of two with one name, only the first is kept.
#[derive(Debug, Default)]
pub struct Links {
    anchors: Vec<Anchor>,
    anchor_places: HashMap<String, usize>,
    references: Vec<Reference>,
    /// `None` for an entry whose address cannot be read.
    reference_places: HashMap<LocalName, Option<usize>>,
}

impl Links {
    /// The anchors in file order.
    pub fn anchors(&self) -> &[Anchor] {
        &self.anchors
    }

    /// The anchor `<name>`.
    pub fn anchor(&self, name: &str) -> Option<&Anchor> {
        self.anchor_places.get(name).map(|&place| &self.anchors[place])
    }

    /// The references that have an address, in file order.
    pub fn references(&self) -> &[Reference] {
        &self.references
    }

    /// The reference that defines `name`.
    pub fn reference(&self, name: LocalName) -> Option<&Reference> {
        self.reference_places.get(&name)?.map(|place| &self.references[place])
    }

    pub(crate) fn defines(&self, name: LocalName) -> bool {
        self.reference_places.contains_key(&name)
    }

    /// Returns whether the name was free.
    pub(crate) fn add_anchor(&mut self, anchor: Anchor) -> bool {
        let is_free = !self.anchor_places.contains_key(&anchor.name);
        if is_free {
            self.anchor_places.insert(anchor.name.clone(), self.anchors.len());
            self.anchors.push(anchor);
        }
        is_free
    }

    /// Returns whether the name was free.
    pub(crate) fn add_reference(&mut self, name: LocalName, address: Option<(String, Range<usize>)>) -> bool {
        let is_free = !self.defines(name);
        if is_free {
            self.reference_places.insert(name, address.is_some().then_some(self.references.len()));
            self.references.extend(address.map(|(address, span)| Reference { name, address, span }));
        }
        is_free
    }
}
