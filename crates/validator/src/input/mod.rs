//! Which files a run covers, and how their bytes are got.

mod expansion;
mod gzip;
mod ignores;
mod list;
mod names;
mod refusal;
mod selection;
mod shard;
mod sniff;
mod unpack;
mod walk;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::config::Config;

pub use names::is_candidate;
pub use refusal::Refusal;
pub use selection::{LeftOut, Selection};
pub use shard::Shard;
pub use unpack::{Unpacked, unpack};

/// A file on disk, or standard input. It may hold any number of models.
pub struct Input {
    /// As given, or as found below a folder that was given.
    pub path: PathBuf,
    pub absolute: PathBuf,
    pub kind: InputKind,
    /// Whether the user named it, as opposed to a folder that holds it.
    pub is_named: bool,
    pub config: Arc<Config>,
}

pub enum InputKind {
    File {
        size: u64,
    },
    /// A pipe or a device, which can be read only once.
    Stream,
    Stdin,
    Inaccessible(io::Error),
}

impl Input {
    /// The `file` of its report.
    pub fn name(&self) -> String {
        self.path.to_string_lossy().into_owned()
    }

    /// About how many bytes it is once read.
    pub fn weight(&self) -> u64 {
        const USUAL_COMPRESSION: u64 = 8;
        match self.kind {
            InputKind::File { size } if names::is_model(&self.path.to_string_lossy()) => size,
            InputKind::File { size } => size.saturating_mul(USUAL_COMPRESSION),
            _ => 0,
        }
    }

    /// Whether it may hold so many models that they should be spread over the threads.
    pub fn may_be_large_archive(&self) -> bool {
        const LARGE_BYTES: u64 = 64 << 10;
        match self.kind {
            InputKind::File { size } => {
                size >= LARGE_BYTES && !names::holds_one_model(&self.path.to_string_lossy())
            }
            InputKind::Stream | InputKind::Stdin => true,
            InputKind::Inaccessible(_) => false,
        }
    }

    /// Where a member would stand if each archive were a folder. Patterns match this.
    pub fn location_of(&self, members: &[String]) -> PathBuf {
        let mut path = self.absolute.clone();
        path.extend(members.iter().map(|member| crate::paths::names(Path::new(member))));
        path
    }
}
