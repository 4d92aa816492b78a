//! For every instance of a file, the holders that a [`HolderSearch`] reaches from it.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use foldhash::{HashMap, HashSet};
use stepcheck_model::internal::{Population, Role};

use super::value::FEW;
use crate::ir::HolderSearch;

const UNSEEN: u32 = u32::MAX;
const OPEN: u32 = u32::MAX - 1;
/// It lies on or below a cycle, or the table is full: search from it each time.
const SEARCH: u32 = u32::MAX - 2;
/// Its users, or those of one above it, are not all known.
const UNSURE: u32 = u32::MAX - 3;
const EMPTY: u32 = 0;

pub(crate) enum Holders<'a> {
    Known(&'a [u32]),
    Search,
    Unsure,
}

/// Most items share the holders of their only user, so sets are stored once and named by number.
pub(crate) struct HolderIndex {
    set_of: Vec<u32>,
    /// Where each set starts in `members`, and where the last one ends.
    starts: Vec<u32>,
    members: Vec<u32>,
}

/// What it takes to make an index.
struct Builder<'a> {
    population: &'a Population<'a>,
    search: &'a HolderSearch,
    index: HolderIndex,
    /// What each instance hands down to those that it uses: its set, if the search passes through it.
    handed: Vec<u32>,
    /// The first set with each hash. The faces of a solid each come to the same one through their own styles.
    by_hash: HashMap<u64, u32>,
    /// The instances that wait for a user, each with the place of its next use.
    path: Vec<(u32, usize)>,
}

impl HolderIndex {
    pub fn new(population: &Population<'_>, search: &HolderSearch) -> HolderIndex {
        let rows = population.exchange.len();
        let mut handed = vec![EMPTY; rows];
        let passable = population.kinds_of(&search.through);
        for (kind, _) in passable.iter().enumerate().filter(|(_, is_passable)| **is_passable) {
            population.rows_of_kind(kind).iter().for_each(|&row| handed[row as usize] = UNSEEN);
        }
        let index = HolderIndex { set_of: vec![UNSEEN; rows], starts: vec![0, 0], members: Vec::new() };
        let (by_hash, path) = Default::default();
        let mut builder = Builder { population, search, index, handed, by_hash, path };
        for row in 0..rows as u32 {
            if builder.index.set_of[row as usize] == UNSEEN {
                match builder.inherited(row) {
                    Some(set) => builder.give(row, set),
                    None => builder.add_with_users(row),
                }
            }
        }
        builder.index
    }

    fn set(&self, id: u32) -> std::ops::Range<usize> {
        self.starts[id as usize] as usize..self.starts[id as usize + 1] as usize
    }

    fn drop_repeats(&mut self, start: usize) {
        let (mut end, mut seen) = (start, (self.members.len() - start > FEW).then(HashSet::default));
        for at in start..self.members.len() {
            let member = self.members[at];
            let is_new_among_few = || !self.members[start..end].contains(&member);
            if seen.as_mut().map_or_else(is_new_among_few, |seen| seen.insert(member)) {
                self.members[end] = member;
                end += 1;
            }
        }
        self.members.truncate(end);
    }

    /// The same for two instances only if their holders are known, and the same.
    #[inline(always)]
    pub fn set_number(&self, row: u32) -> Option<u32> {
        Some(self.set_of[row as usize]).filter(|&id| id < UNSURE)
    }

    #[inline]
    pub fn holders(&self, row: u32) -> Holders<'_> {
        match self.set_of[row as usize] {
            UNSURE => Holders::Unsure,
            SEARCH => Holders::Search,
            id => Holders::Known(&self.members[self.set(id)]),
        }
    }
}

impl Builder<'_> {
    /// Depth first, since an instance takes its set from those of its users.
    #[inline(never)]
    fn add_with_users(&mut self, mut row: u32) {
        let mut next = 0;
        loop {
            self.give(row, OPEN);
            let uses = self.population.uses_of(row);
            if let Some(at) = uses[next..].iter().position(|one| self.handed[one.user as usize] == UNSEEN) {
                self.path.push((row, next + at + 1));
                (row, next) = (uses[next + at].user, 0);
                continue;
            }
            let set = self.inherited(row).unwrap_or_else(|| self.unite(row));
            self.give(row, set);
            let Some(below) = self.path.pop() else { return };
            (row, next) = below;
        }
    }

    #[inline(always)]
    fn give(&mut self, row: u32, set: u32) {
        self.index.set_of[row as usize] = set;
        if self.handed[row as usize] != EMPTY {
            self.handed[row as usize] = set;
        }
    }

    /// The usual case: no user is a holder, and all that hand down a set have the same.
    #[inline(always)]
    fn inherited(&self, row: u32) -> Option<u32> {
        let Role::Of(_, holding) = self.search.role else { return None };
        let mut set = EMPTY;
        for one in self.population.uses_of(row) {
            let more = self.handed[one.user as usize];
            let agrees = more == set || more == EMPTY || set == EMPTY;
            (agrees && more < UNSURE && one.attribute != holding.index() as u32).then_some(())?;
            set |= more;
        }
        (!self.population.is_unsure(row)).then_some(set)
    }

    /// The set of `row`, all of whose users have theirs.
    #[inline(never)]
    fn unite(&mut self, row: u32) -> u32 {
        let Builder { population, search, index, handed, by_hash, .. } = self;
        let Some(own) = population.users(row, search.role).filter(|_| population.knows_users(row, Role::Any))
        else {
            return UNSURE;
        };
        let above = population.uses_of(row).iter().map(|one| handed[one.user as usize]);
        let (mut only, mut several) = (EMPTY, false);
        for id in above.clone() {
            match id {
                UNSURE => return UNSURE,
                OPEN | SEARCH => return SEARCH,
                _ if only == EMPTY => only = id,
                _ => several |= id != only && id != EMPTY,
            }
        }
        if own.is_empty() && !several {
            return only;
        }
        let start = index.members.len();
        let room = (16 * index.set_of.len() + 4096).min(UNSURE as usize);
        index.members.extend(own.iter().map(|one| one.user));
        let mut last = EMPTY;
        for id in above {
            if index.members.len() + index.set(id).len() > room {
                index.members.truncate(start);
                return SEARCH;
            }
            if std::mem::replace(&mut last, id) != id {
                index.members.extend_from_within(index.set(id));
            }
        }
        index.drop_repeats(start);
        let (members, new) = (&index.members[start..], index.starts.len() as u32 - 1);
        let known = *by_hash.entry(FixedState::default().hash_one(members)).or_insert(new);
        if known != new && *members == index.members[index.set(known)] {
            index.members.truncate(start);
            return known;
        }
        index.starts.push(index.members.len() as u32);
        new
    }
}
