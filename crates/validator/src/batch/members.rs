//! The members of a large archive, as an iterator.
//!
//! The readers of nested archives borrow from one another, so they cannot be put aside between two
//! members. They run on a thread of their own, which stays one small chunk ahead of the caller.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, SyncSender};

use super::pipeline::{self, CHUNK_BYTES, CHUNK_JOBS};
use crate::input::{self, Exclusions, Input, Opened, Refusal, Stop, Unpacked};

/// After a chunk of this size nothing is unpacked ahead, since the next may be as large.
const LARGE_CHUNK_BYTES: u64 = 8 << 20;

pub struct Members {
    ready: std::vec::IntoIter<Unpacked>,
    receiver: Receiver<Vec<Unpacked>>,
}

impl Members {
    /// All but the first `skipped`.
    pub fn start(input: &Arc<Input>, exclusions: Arc<Exclusions>, skipped: usize) -> Members {
        // Reading a large plain file uses the pool, whose only thread may be this one.
        let opened = input::open(input);
        let (sender, receiver) = mpsc::sync_channel(0);
        let input = Arc::clone(input);
        // With one thread asked for, the two only ever take turns.
        let pause_from = if pipeline::is_only_thread_of_pool() { 0 } else { LARGE_CHUNK_BYTES };
        let unpack = move || send_members(&input, opened, &exclusions, skipped, pause_from, &sender);
        let ready = match std::thread::Builder::new().spawn(unpack) {
            Ok(_) => Vec::new(),
            Err(error) => vec![Unpacked::whole(Err(Refusal::of_io(&error)))],
        };
        Members { ready: ready.into_iter(), receiver }
    }
}

impl Iterator for Members {
    type Item = Unpacked;

    fn next(&mut self) -> Option<Unpacked> {
        while self.ready.len() == 0 {
            self.ready = self.receiver.recv().ok()?.into_iter();
        }
        self.ready.next()
    }
}

fn send_members(
    input: &Input,
    opened: Opened,
    exclusions: &Exclusions,
    skipped: usize,
    pause_from: u64,
    sender: &SyncSender<Vec<Unpacked>>,
) {
    let (mut members, mut bytes, mut met) = (Vec::new(), 0, 0);
    input::for_each_file(input, opened, exclusions, &mut |member| {
        met += 1;
        // The last member is always reported, in case the archive has shrunk since the first run.
        if met <= skipped && member.has_successor {
            return Ok(());
        }
        let has_successor = member.has_successor;
        bytes += member.size();
        members.push(member);
        if has_successor && (members.len() >= CHUNK_JOBS || bytes >= CHUNK_BYTES) {
            sender.send(std::mem::take(&mut members)).map_err(|_| Stop)?;
            if std::mem::take(&mut bytes) >= pause_from {
                // The channel has no room, so this returns only when the caller asks again.
                sender.send(Vec::new()).map_err(|_| Stop)?;
            }
        }
        Ok(())
    });
    // Nobody listens if the run was dropped.
    let _ = sender.send(members);
}
