//! What is kept of a file that others refer to.

use std::sync::Arc;

use foldhash::HashMap;
use stepcheck_check::other_files::{Absence, End, Obstacle};
use stepcheck_express::words::nearest;
use stepcheck_p21::links::{AnchorItem, LocalName};
use stepcheck_p21::{Buffer, Exchange};

use super::address::{Address, decoded};

/// A misspelt anchor is compared with each, so among more there is no suggestion.
const MOST_ANCHORS_COMPARED: usize = 200;

const UNREADABLE: End = End::Absent(Absence::NotFollowed(Obstacle::Unreadable));

#[derive(Clone)]
pub enum Step {
    End(End),
    /// The anchor stands for this address.
    Onward(Arc<str>),
}

pub struct Anchors {
    named: HashMap<String, Step>,
    /// Empty unless it was read with its instances.
    numbered: HashMap<u64, Step>,
    /// Whether what it lacks is surely not in the file.
    is_whole: bool,
}

impl Anchors {
    /// `None` for a file of another format.
    pub fn read(bytes: Buffer, with_instances: bool) -> Option<Arc<Anchors>> {
        crate::memory::require_for_check(&bytes, crate::Level::Syntax, 0).ok()?;
        let exchange = Some(Exchange::read(bytes)).filter(Exchange::is_step)?;
        let (links, is_whole) = (exchange.links(), exchange.has_all_instances());
        let keywords: Vec<Arc<[String]>> =
            exchange.keywords().iter().map(|it| it.names.as_slice().into()).collect();
        let onward: HashMap<LocalName, Arc<str>> =
            links.references().iter().map(|it| (it.name, it.address.as_str().into())).collect();
        let of_name = |name: LocalName| match (onward.get(&name), name) {
            (Some(address), _) => Step::Onward(Arc::clone(address)),
            (None, LocalName::Instance(name)) => Step::End(match exchange.get(name) {
                Some(it) if it.keywords().names.is_empty() => UNREADABLE,
                Some(it) => End::Instance(name, Arc::clone(&keywords[it.keywords_index()])),
                None if is_whole => End::NoInstance(name),
                None => UNREADABLE,
            }),
            (None, LocalName::Value(_)) => Step::End(UNREADABLE),
        };
        let of_item = |item: &AnchorItem| match item {
            AnchorItem::Name(name) => of_name(*name),
            AnchorItem::Address(address) => Step::Onward(address.as_str().into()),
            // `$`, or a constant of the schema, which may be an instance.
            AnchorItem::Value(span) if matches!(exchange.text()[span.clone()], [b'$' | b'#', ..]) => {
                Step::End(End::Anything)
            }
            AnchorItem::Value(_) => Step::End(End::Value),
            _ => Step::End(UNREADABLE),
        };
        let named =
            links.anchors().iter().map(|anchor| (decoded(&anchor.name), of_item(&anchor.item))).collect();
        let mut numbered = HashMap::default();
        if with_instances {
            let outer = onward.keys().filter_map(|name| match name {
                LocalName::Instance(name) => Some(*name),
                LocalName::Value(_) => None,
            });
            let names = exchange.instances().map(|instance| instance.name()).chain(outer);
            numbered.extend(names.map(|name| (name, of_name(LocalName::Instance(name)))));
        }
        Some(Arc::new(Anchors { named, numbered, is_whole }))
    }

    pub fn step(&self, address: &Address) -> Step {
        let anchor = address.anchor.as_deref().unwrap_or_default();
        if let Some(step) = self.named.get(anchor).or_else(|| self.numbered.get(&address.number()?)) {
            return step.clone();
        }
        Step::End(match address.number() {
            _ if !self.is_whole => UNREADABLE,
            _ if address.is_uuid() => End::Absent(Absence::NotFollowed(Obstacle::Url)),
            Some(name) => End::NoInstance(name),
            None => {
                let others = (self.named.len() <= MOST_ANCHORS_COMPARED).then(|| self.named.keys());
                let meant = nearest(anchor, others.into_iter().flatten().map(String::as_str));
                End::NoAnchor(anchor.into(), meant.map(Arc::from))
            }
        })
    }
}
