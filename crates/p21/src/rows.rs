//! The index: eight bytes for each instance.

use rayon::prelude::*;

use crate::kinds::{Interner, Kinds};
use crate::limits::{MAX_FILE_BYTES, MAX_KINDS};

const OFFSET_BITS: u32 = 38;
const HEAD_BITS: u32 = 8;
const _: () =
    assert!(4 * MAX_FILE_BYTES < 1 << OFFSET_BITS && MAX_KINDS < 1 << (64 - OFFSET_BITS - HEAD_BITS));

/// Where an instance stands and which keywords it has.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Place(pub u64);

impl Place {
    /// `head` is the distance to the first parenthesis, or 0 if the text before it is unusual.
    #[inline]
    pub fn new(start: usize, head: usize, kind: u32) -> Place {
        let head = if head < 1 << HEAD_BITS { head } else { 0 };
        Place(start as u64 | (head as u64) << OFFSET_BITS).with_kind(kind)
    }

    /// The same place, for an instance that only the parser may read.
    pub fn without_head(self) -> Place {
        Place::new(self.start(), 0, self.kind())
    }

    #[inline]
    fn with_kind(self, kind: u32) -> Place {
        const SHIFT: u32 = OFFSET_BITS + HEAD_BITS;
        Place(self.0 & ((1 << SHIFT) - 1) | u64::from(kind) << SHIFT)
    }

    #[inline]
    pub fn start(self) -> usize {
        (self.0 & ((1 << OFFSET_BITS) - 1)) as usize
    }

    #[inline]
    pub fn head(self) -> usize {
        usize::from((self.0 >> OFFSET_BITS) as u8)
    }

    #[inline]
    pub fn kind(self) -> u32 {
        (self.0 >> (OFFSET_BITS + HEAD_BITS)) as u32
    }
}

/// Instances that follow one another, with kinds of their own numbering.
#[derive(Default)]
pub(crate) struct Run {
    pub rows: Vec<(u64, Place)>,
    pub keys: Interner,
}

impl Run {
    /// With room for the instances that so much text usually holds.
    pub fn with_room(text_bytes: usize) -> Run {
        const USUAL_INSTANCE_BYTES: usize = 32;
        Run { rows: Vec::with_capacity(text_bytes / USUAL_INSTANCE_BYTES), ..Run::default() }
    }

    #[inline]
    pub fn push(&mut self, name: u64, place: Place) {
        *self.keys.kinds.count(place.kind()) += 1;
        self.rows.push((name, place));
    }

    pub fn pop(&mut self) -> Option<Place> {
        let (_, place) = self.rows.pop()?;
        *self.keys.kinds.count(place.kind()) -= 1;
        Some(place)
    }
}

/// Joins runs into the [`Place`] of each instance. Kinds are numbered in order of first use, however
/// the file was split. `None` if there are too many.
pub(crate) fn join(mut runs: Vec<Run>) -> Option<(Vec<u64>, Kinds)> {
    let is_final =
        |run: &Run| run.keys.kinds.len() <= MAX_KINDS && run.keys.kinds.iter().all(|(_, count)| count > 0);
    if runs.len() == 1
        && let Some(only) = runs.pop_if(|only| is_final(only))
    {
        return Some((only.rows.iter().map(|(_, place)| place.0).collect(), only.keys.kinds));
    }
    let mut keys = Interner::default();
    // Plain numbers, so that the system zeroes them as the threads touch them.
    let mut places = vec![0; runs.iter().map(|run| run.rows.len()).sum()];
    let mut unfilled = &mut places[..];
    let mut jobs = Vec::with_capacity(runs.len());
    for run in runs {
        let mut renumbered = vec![0; run.keys.kinds.len()];
        for ((key, count), id) in run.keys.kinds.iter().zip(&mut renumbered) {
            if count > 0 {
                *id = keys.intern(key);
                *keys.kinds.count(*id) += count;
            }
        }
        if keys.kinds.len() > MAX_KINDS {
            return None;
        }
        jobs.push((unfilled.split_off_mut(..run.rows.len())?, run.rows, renumbered));
    }
    jobs.into_par_iter().for_each(|(places, run, renumbered)| {
        for (place, (_, own)) in places.iter_mut().zip(run) {
            *place = own.with_kind(renumbered[own.kind() as usize]).0;
        }
    });
    Some((places, keys.kinds))
}
