//! The members of a large archive, as an iterator.
//!
//! The readers of nested archives borrow from one another, so they cannot be put aside between two
//! members. They run on a thread of their own, which stays one group of members ahead of the caller.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, SyncSender};

use super::pipeline;
use crate::input::{self, Exclusions, Input, InputKind, Opened, Refusal, Stop, Unpacked};

/// Members are handed over in groups of about this size, since each handover waits for a core.
const GROUP_BYTES: u64 = 4 << 20;
/// After a group of this size nothing is unpacked ahead, since the next may be as large.
const LARGE_GROUP_BYTES: u64 = 8 << 20;
/// What a member counts as at least, so that a group of empty ones ends too.
const LEAST_MEMBER_BYTES: u64 = 8 << 10;
/// An archive of up to this size is tried without a thread, which would take as long as unpacking it.
const SMALL_ARCHIVE_BYTES: u64 = 1 << 20;

pub struct Members {
    ready: std::vec::IntoIter<Unpacked>,
    receiver: Option<Receiver<Vec<Unpacked>>>,
}

impl Members {
    pub fn start(input: &Arc<Input>, exclusions: Arc<Exclusions>) -> Members {
        let all = |members: Vec<_>| Members { ready: members.into_iter(), receiver: None };
        if let InputKind::File { size: ..=SMALL_ARCHIVE_BYTES } = input.kind {
            let (opened, only_one_group) = (input::open(input), &mut |_, _| Err(Stop));
            if let Ok(members) = unpack(input, opened, &exclusions, LARGE_GROUP_BYTES, only_one_group) {
                return all(members);
            }
        }
        // Reading a large plain file uses the pool, whose only thread may be this one.
        let opened = input::open(input);
        // With one thread asked for, the two only ever take turns.
        let pause_from = if pipeline::is_only_thread_of_pool() { 0 } else { LARGE_GROUP_BYTES };
        let (input, (sender, receiver)) = (Arc::clone(input), mpsc::sync_channel(0));
        let send_all = move || {
            let send_group = &mut |group, bytes| send(&sender, group, bytes >= pause_from);
            send(&sender, unpack(&input, opened, &exclusions, GROUP_BYTES, send_group)?, false)
        };
        match std::thread::Builder::new().spawn(send_all) {
            Ok(_) => Members { receiver: Some(receiver), ..all(Vec::new()) },
            Err(error) => all(vec![Unpacked::whole(Err(Refusal::of_io(&error)))]),
        }
    }
}

impl Iterator for Members {
    type Item = Unpacked;

    fn next(&mut self) -> Option<Unpacked> {
        while self.ready.len() == 0 {
            self.ready = self.receiver.as_ref()?.recv().ok()?.into_iter();
        }
        self.ready.next()
    }
}

/// Gives each full group to `take` with its size, and returns the last group.
fn unpack(
    input: &Input,
    opened: Opened,
    exclusions: &Exclusions,
    group_bytes: u64,
    take: &mut dyn FnMut(Vec<Unpacked>, u64) -> Result<(), Stop>,
) -> Result<Vec<Unpacked>, Stop> {
    let (mut group, mut bytes, mut taken) = (Vec::new(), 0, Ok(()));
    input::for_each_file(input, opened, exclusions, &mut |member| {
        let has_successor = member.has_successor;
        bytes += member.size().max(LEAST_MEMBER_BYTES);
        group.push(member);
        if has_successor && bytes >= group_bytes {
            taken = take(std::mem::take(&mut group), std::mem::take(&mut bytes));
        }
        taken
    });
    taken.map(|()| group)
}

/// Fails once the run has been dropped.
fn send(sender: &SyncSender<Vec<Unpacked>>, group: Vec<Unpacked>, pauses: bool) -> Result<(), Stop> {
    sender.send(group).map_err(|_| Stop)?;
    // The channel has no room, so a second send returns only when the caller asks again.
    if pauses { sender.send(Vec::new()).map_err(|_| Stop) } else { Ok(()) }
}
