//! The members around one of an archive.
//!
//! A stream cannot go back, so the input is read once more for all its names, and if need be once more
//! for the anchors of all its models.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use stepcheck_check::other_files::{Absence, Obstacle};

use super::address::steps;
use super::anchors::Anchors;
use super::listing::Listing;
use super::memo::Memo;
use crate::input::{self, Exclusions, Input};

/// The names that lead to a member from the input, outermost first.
type Chain = Vec<String>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Member {
    input: PathBuf,
    chain: Chain,
}

impl Member {
    pub fn new(input: &Input, chain: &[String]) -> Member {
        Member { input: input.absolute.clone(), chain: tidied(chain) }
    }

    /// The names that lead to the archive which holds it.
    pub fn container(&self) -> &[String] {
        self.chain.split_last().map_or(&[], |(_, outer)| outer)
    }
}

fn tidied(chain: &[String]) -> Chain {
    chain.iter().map(|name| steps(name).collect::<Vec<_>>().join("/")).collect()
}

#[derive(Default)]
struct Names {
    by_container: HashMap<Chain, Listing>,
    /// The archives, or members, that could not be read to their end.
    damaged: HashSet<Chain>,
}

type AllAnchors = BTreeMap<Chain, Option<Arc<Anchors>>>;

#[derive(Default)]
pub struct Archives {
    names: Memo<PathBuf, Arc<Names>>,
    anchors: Memo<(PathBuf, bool), Arc<AllAnchors>>,
}

impl Archives {
    /// It looks only in the innermost archive around `from`.
    pub fn locate(&self, input: &Input, from: &Member, relative: &str) -> Result<Member, Absence> {
        let mut path: Vec<&str> = from.chain.last().map_or_else(Vec::new, |own| steps(own).collect());
        path.pop();
        for step in steps(relative) {
            match step {
                ".." => _ = path.pop().ok_or(Absence::NotFollowed(Obstacle::Outside))?,
                name => path.push(name),
            }
        }
        let (path, container) = (path.join("/"), from.container());
        let names = self.names.get(from.input.clone(), || Arc::new(names_in(input)));
        let listing = names.by_container.get(container);
        match listing.and_then(|listing| listing.find(&path)) {
            Some(found) if found == path => Ok(Member::new(input, &[container, &[path]].concat())),
            Some(found) => Err(Absence::OtherCase(found.to_owned())),
            None if listing.is_none() || names.damaged.contains(container) => {
                Err(Absence::NotFollowed(Obstacle::Unreadable))
            }
            None => Err(Absence::Missing(listing.and_then(|listing| listing.similar(&path)))),
        }
    }

    /// `None` if the member cannot be read, or is an archive of several.
    pub fn anchors(&self, input: &Input, member: &Member, with_instances: bool) -> Option<Arc<Anchors>> {
        let read = || {
            let mut all = AllAnchors::new();
            input::for_each_file(input, input::open(input), &Exclusions::default(), &mut |file| {
                let anchors = file.content.ok().and_then(|bytes| Anchors::read(bytes, with_instances));
                all.insert(tidied(&file.members), anchors);
                Ok(())
            });
            Arc::new(all)
        };
        let all = self.anchors.get((member.input.clone(), with_instances), read);
        let mut inside =
            all.range(member.chain.clone()..).take_while(|(it, _)| it.starts_with(&member.chain));
        inside.next().filter(|_| inside.next().is_none())?.1.clone()
    }
}

fn names_in(input: &Input) -> Names {
    let mut names = Names::default();
    let found = input::member_names(input);
    for mut chain in found.members.iter().map(|chain| tidied(chain)) {
        if let Some(name) = chain.pop() {
            names.by_container.entry(chain).or_default().add(name);
        }
    }
    names.damaged.extend(found.damaged.iter().map(|chain| tidied(chain)));
    names
}
