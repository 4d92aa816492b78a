//! For every instance of a file, the holders that a [`Climb`] reaches from it.

use foldhash::HashSet;

use super::code::Role;
use super::native::Climb;
use super::value::FEW;
use super::world::World;

const UNSEEN: u32 = u32::MAX;
const OPEN: u32 = u32::MAX - 1;
/// It lies on or below a cycle, or the table is full: search from it each time.
const SEARCH: u32 = u32::MAX - 2;
/// Its users, or those of one above it, are not all known.
const UNSURE: u32 = u32::MAX - 3;
const EMPTY: u32 = 0;

pub(super) enum Holders<'a> {
    Known(&'a [u32]),
    Search,
    Unsure,
}

/// Most items share the holders of their only user, so sets are stored once and named by number.
pub(super) struct Ancestry {
    set_of: Vec<u32>,
    /// Where each set starts in `members`, and where the last one ends.
    starts: Vec<u32>,
    members: Vec<u32>,
}

impl Ancestry {
    pub fn new(world: &World<'_>, climb: &Climb) -> Ancestry {
        let rows = world.exchange.len();
        let passable = world.kinds_of(&climb.through);
        let mut ancestry = Ancestry { set_of: vec![UNSEEN; rows], starts: vec![0, 0], members: Vec::new() };
        let mut path: Vec<(u32, usize)> = Vec::new();
        for root in 0..rows as u32 {
            if ancestry.set_of[root as usize] != UNSEEN {
                continue;
            }
            // The usual case: one user, which is no holder, and whose set is known.
            if let ([only], Role::Of(_, holding)) = (world.uses_of(root), climb.role)
                && only.attribute as usize != holding.index()
                && ancestry.set_of[only.user as usize] != UNSEEN
                && passable[world.kind(only.user)]
                && !world.is_unsure(root)
                && !world.is_faulty(holding)
            {
                ancestry.set_of[root as usize] = ancestry.set_of[only.user as usize];
                continue;
            }
            path.push((root, 0));
            while let Some((row, next)) = path.pop() {
                ancestry.set_of[row as usize] = OPEN;
                let uses = &world.uses_of(row)[next..];
                match uses.iter().position(|one| {
                    ancestry.set_of[one.user as usize] == UNSEEN && passable[world.kind(one.user)]
                }) {
                    Some(at) => path.extend([(row, next + at + 1), (uses[at].user, 0)]),
                    None => ancestry.set_of[row as usize] = ancestry.unite(world, climb, &passable, row),
                }
            }
        }
        ancestry
    }

    fn set(&self, id: u32) -> std::ops::Range<usize> {
        self.starts[id as usize] as usize..self.starts[id as usize + 1] as usize
    }

    /// The set of `row`, all of whose users have theirs.
    fn unite(&mut self, world: &World<'_>, climb: &Climb, passable: &[bool], row: u32) -> u32 {
        let Some(own) = world.users(row, climb.role).filter(|_| world.knows_all_users(row)) else {
            return UNSURE;
        };
        let above = world.uses_of(row).iter().filter(|one| passable[world.kind(one.user)]);
        let (mut only, mut several) = (EMPTY, false);
        for id in above.clone().map(|one| self.set_of[one.user as usize]) {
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
        for one in above {
            let id = self.set_of[one.user as usize];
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
        let few = self.members.len() - start <= FEW;
        let (mut end, mut seen) = (start, HashSet::default());
        for at in start..self.members.len() {
            let member = self.members[at];
            if if few { !self.members[start..end].contains(&member) } else { seen.insert(member) } {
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
