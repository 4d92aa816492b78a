//! Which files a run covers, and how their bytes are got.

// Much here serves archives only.
#![cfg_attr(not(feature = "archives"), allow(dead_code))]

mod code_page;
mod ignores;
mod limits;
mod list;
mod names;
mod open;
mod passed_over;
mod refusal;
mod selection;
mod shard;
mod sniff;
#[cfg_attr(not(feature = "archives"), path = "no_archives.rs")]
mod unpack;
mod walk;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use stepcheck_p21::Buffer;

use crate::config::{Config, Finder};
use crate::error::Error;
use crate::other_files::Surroundings;
use crate::report::FileReport;
use crate::{panics, paths};

pub use ignores::steps_to_repository;
pub use names::{holds_one_model, is_candidate, is_model};
pub use open::{Opened, open};
pub use refusal::Refusal;
pub use selection::{Exclusions, Inputs, Selection};
pub use shard::Shard;

/// A file on disk, or standard input. It may hold any number of models.
pub struct Input {
    /// As given, or as found below a folder that was given.
    pub path: PathBuf,
    pub absolute: PathBuf,
    pub kind: InputKind,
    /// Whether the user named it, as opposed to a folder that holds it.
    pub is_named: bool,
    /// How many names at the end of `path` lie below its [folder](Input::folder).
    pub depth: usize,
    pub config: Arc<Config>,
    /// Shared by the inputs of one run. `None` for a file in memory, whose path is only a name.
    pub surroundings: Option<Arc<Surroundings>>,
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

/// What gets a report of its own: a model, or the reason why there is none.
pub struct Unpacked {
    /// The names that lead to it from the input, outermost first.
    pub members: Vec<String>,
    /// The same, as release 1 decoded them. Its baselines have those.
    pub members_in_release_1: Vec<String>,
    pub content: Result<Buffer, Refusal>,
    /// Whether the gzip stream that it ends is followed by bytes that are neither gzip nor padding.
    pub has_trailing_bytes: bool,
    pub is_in_archive: bool,
    /// Whether the same input gives a further file.
    pub has_successor: bool,
}

/// The caller wants no more files.
#[derive(Clone, Copy)]
pub struct Stop;

pub type Emit<'a> = &'a mut dyn FnMut(Unpacked) -> Result<(), Stop>;

/// Gives each file in `input` to `emit`, in the order stored. Nothing is written to disk.
pub fn for_each_file(input: &Input, opened: Opened, exclusions: &Exclusions, emit: Emit<'_>) {
    let content = match opened {
        Opened::Plain(content) => content.and_then(|bytes| unless_packed(&input.name(), bytes)),
        Opened::Packed(packed) => match panics::contain(|| unpack::unpack(input, packed, exclusions, emit)) {
            Ok(_) => return,
            Err(refusal) => Err(refusal),
        },
    };
    // It is the last, so there is nothing to stop.
    let _ = emit(Unpacked::whole(content));
}

/// What an archive holds, each as the names that lead to it.
#[derive(Default)]
pub struct MemberNames {
    /// Of any format, and whether excluded or not.
    pub members: Vec<Vec<String>>,
    /// What could not be read to its end. No name at all stands for the input.
    pub damaged: Vec<Vec<String>>,
}

/// Reads `input` once more, and unpacks only the archives in it.
pub fn member_names(input: &Input) -> MemberNames {
    match open(input) {
        Opened::Packed(packed) => unpack::member_names(input, packed),
        Opened::Plain(_) => MemberNames::default(),
    }
}

/// Some formats have no mark to know them by, and nor has the middle of a split archive.
fn unless_packed(name: &str, bytes: Buffer) -> Result<Buffer, Refusal> {
    Refusal::of_name(name).filter(|_| !sniff::has_opening_line(&bytes)).map_or(Ok(bytes), Err)
}

/// `!parts.zip!a.stp`.
pub fn suffix(members: &[String]) -> String {
    members.iter().flat_map(|member| ["!", member]).collect()
}

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

impl Unpacked {
    /// The input itself.
    pub fn whole(content: Result<Buffer, Refusal>) -> Unpacked {
        Unpacked {
            members: Vec::new(),
            members_in_release_1: Vec::new(),
            content,
            has_trailing_bytes: false,
            is_in_archive: false,
            has_successor: false,
        }
    }

    /// What follows the input's name in its own.
    pub fn suffix(&self) -> String {
        suffix(&self.members)
    }

    /// Says in `report` where the file stands.
    pub fn label(&self, input: &Input, report: &mut FileReport) {
        report.file = input.name() + &self.suffix();
        report.archive = self.is_in_archive.then(|| input.name());
        report.archive_continues = self.has_successor;
    }

    pub fn size(&self) -> u64 {
        self.content.as_ref().map_or(0, |bytes| bytes.len() as u64)
    }
}

impl InputKind {
    /// `None` for a folder.
    pub fn of(path: &Path) -> Option<InputKind> {
        if is_stdin(path) {
            return Some(InputKind::Stdin);
        }
        match path.metadata() {
            Ok(metadata) if metadata.is_dir() => None,
            Ok(metadata) if metadata.is_file() => Some(InputKind::File { size: metadata.len() }),
            Ok(_) => Some(InputKind::Stream),
            Err(error) => Some(InputKind::Inaccessible(error)),
        }
    }
}

impl Input {
    /// One that the user named.
    pub fn named(path: PathBuf, kind: InputKind, configs: &mut Finder) -> Result<Input, Error> {
        let absolute = paths::absolute(&path);
        let config = configs.in_folder(absolute.parent().unwrap_or(&absolute))?;
        Ok(Input { path, absolute, kind, is_named: true, depth: 1, config, surroundings: None })
    }

    /// The folder that the user named, or else the file's own.
    pub fn folder(&self) -> &Path {
        let folder = self.path.ancestors().nth(self.depth);
        folder.filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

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

    /// Whether at least one report is certain. An archive may hold no model.
    pub fn surely_gives_a_report(&self) -> bool {
        names::is_model(&self.path.to_string_lossy())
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
        path.extend(members.iter().map(|member| paths::names(Path::new(member))));
        path
    }
}
