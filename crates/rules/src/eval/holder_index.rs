//! For every instance of a file, the holders that a [`HolderSearch`] reaches from it.

use foldhash::HashSet;
use stepcheck_model::internal::{Population, Role, Use};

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

impl HolderIndex {
    pub fn new(population: &Population<'_>, search: &HolderSearch) -> HolderIndex {
        let rows = population.exchange.len();
        let passable = population.kinds_of(&search.through);
        let mut holder_index =
            HolderIndex { set_of: vec![UNSEEN; rows], starts: vec![0, 0], members: Vec::new() };
        // What each instance hands down to those that it uses: its set, if the search passes through it.
        let mut handed: Vec<u32> = vec![EMPTY; rows];
        for (kind, _) in passable.iter().enumerate().filter(|(_, is_passable)| **is_passable) {
            population.rows_of_kind(kind).iter().for_each(|&row| handed[row as usize] = UNSEEN);
        }
        let holding =
            if let Role::Of(_, attribute) = search.role { Some(attribute.index() as u32) } else { None };
        let mut path: Vec<(u32, usize)> = Vec::new();
        for root in 0..rows as u32 {
            if holder_index.set_of[root as usize] != UNSEEN {
                continue;
            }
            // Depth first, since an instance takes its set from those of its users.
            let (mut row, mut next) = (root, 0);
            loop {
                let is_passable = handed[row as usize] != EMPTY;
                if is_passable {
                    handed[row as usize] = OPEN;
                }
                let uses = population.uses_of(row);
                // Only before and after its users are visited, or one with many would take quadratic time.
                let is_due = next == 0 || next == uses.len();
                let set = match holding.filter(|_| is_due).and_then(|role| inherited(uses, role, &handed)) {
                    Some(set) if !population.is_unsure(row) => set,
                    _ => {
                        let is_unseen = |one: &Use| handed[one.user as usize] == UNSEEN;
                        if let Some(at) = uses[next..].iter().position(is_unseen) {
                            path.push((row, next + at + 1));
                            (row, next) = (uses[next + at].user, 0);
                            continue;
                        }
                        holder_index.unite(population, search, &handed, row)
                    }
                };
                holder_index.set_of[row as usize] = set;
                if is_passable {
                    handed[row as usize] = set;
                }
                let Some(below) = path.pop() else { break };
                (row, next) = below;
            }
        }
        holder_index
    }

    fn set(&self, id: u32) -> std::ops::Range<usize> {
        self.starts[id as usize] as usize..self.starts[id as usize + 1] as usize
    }

    /// The set of `row`, all of whose users have theirs.
    #[inline(never)]
    fn unite(&mut self, population: &Population<'_>, search: &HolderSearch, handed: &[u32], row: u32) -> u32 {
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
        let start = self.members.len();
        let room = (16 * self.set_of.len() + 4096).min(UNSURE as usize);
        self.members.extend(own.iter().map(|one| one.user));
        let mut last = EMPTY;
        for id in above {
            if self.members.len() + self.set(id).len() > room {
                self.members.truncate(start);
                return SEARCH;
            }
            if std::mem::replace(&mut last, id) != id {
                self.members.extend_from_within(self.set(id));
            }
        }
        self.drop_repeats(start);
        if self.members[start..] == self.members[self.set(only)] {
            self.members.truncate(start);
            return only;
        }
        self.starts.push(self.members.len() as u32);
        self.starts.len() as u32 - 2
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

/// The usual case: no user is a holder, and all that hand down a set have the same.
#[inline(always)]
fn inherited(uses: &[Use], holding: u32, handed: &[u32]) -> Option<u32> {
    uses.iter().try_fold(EMPTY, |set, one| {
        let more = handed[one.user as usize];
        let agrees = more == set || more == EMPTY || set == EMPTY;
        (agrees && more < UNSURE && one.attribute != holding).then_some(set | more)
    })
}
