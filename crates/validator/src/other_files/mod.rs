//! Finds the files that a model refers to, and follows REFERENCE entries to their anchors.
//!
//! It looks only below the checked folder, repository or archive. Nothing here runs for a file that
//! refers to no other.

mod address;
mod anchors;
mod archive;
mod disk;
mod listing;
mod memo;

use std::cell::OnceCell;
use std::collections::HashSet;
use std::sync::Arc;

use stepcheck_check::other_files::{Absence, Destination, End, Obstacle, OtherFiles};

use self::address::Address;
use self::anchors::{Anchors, Step};
use self::archive::{Archives, Member};
use self::disk::{Disk, DiskFile};
use self::memo::Memo;
use crate::input::{self, Input, InputKind};

/// The CAx Implementor Forum's practice keeps the plain name in a reference when the part is compressed.
const COMPRESSED_ENDINGS: [&str; 3] = ["Z", "z", ".gz"];

/// What one run has learnt of the files that others refer to. With it each folder is listed, each file
/// read and each anchor followed about once, so that long chains of files take linear time.
#[derive(Default)]
pub struct Surroundings {
    disk: Disk,
    archives: Archives,
    destinations: Memo<(Place, String), Destination>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Place {
    Disk(DiskFile),
    Member(Member),
}

/// The surroundings, as one model sees them.
pub struct View<'a> {
    /// `None` for a model from memory or from a pipe.
    surroundings: Option<&'a Surroundings>,
    input: &'a Input,
    members: &'a [String],
    own: OnceCell<Result<Place, Absence>>,
}

/// Whether a report on these bytes may depend on other files.
pub fn may_refer_to_others(bytes: &[u8]) -> bool {
    let marks = ["DOCUMENT_FILE", "WITH_ASSOCIATED_DOCUMENTS", "REFERENCE;"];
    marks.iter().any(|mark| memchr::memmem::find(bytes, mark.as_bytes()).is_some())
}

impl<'a> View<'a> {
    pub fn new(input: &'a Input, members: &'a [String]) -> View<'a> {
        let surroundings =
            input.surroundings.as_deref().filter(|_| matches!(input.kind, InputKind::File { .. }));
        View { surroundings, input, members, own: OnceCell::new() }
    }

    fn surroundings(&self) -> Result<&'a Surroundings, Absence> {
        self.surroundings.ok_or(Absence::NotFollowed(Obstacle::NoFolder))
    }

    fn own(&self) -> Result<Place, Absence> {
        self.own.get_or_init(|| self.place_of(self.members)).clone()
    }

    fn place_of(&self, members: &[String]) -> Result<Place, Absence> {
        Ok(match members {
            [] => Place::Disk(self.surroundings()?.disk.place_of(self.input)?),
            _ => Place::Member(Member::new(self.input, members)),
        })
    }

    /// Where `path` leads from the file at `from`.
    fn locate(&self, from: &Place, path: &str) -> Result<Place, Absence> {
        let mut compressed = COMPRESSED_ENDINGS.iter().filter(|_| input::is_model(path));
        match self.locate_exactly(from, path) {
            Err(missing @ Absence::Missing(_)) => compressed
                .find_map(|end| self.locate_exactly(from, &format!("{path}{end}")).ok())
                .ok_or(missing),
            found => found,
        }
    }

    fn locate_exactly(&self, from: &Place, path: &str) -> Result<Place, Absence> {
        let surroundings = self.surroundings()?;
        let member = match from {
            Place::Disk(file) => return surroundings.disk.locate(file, path).map(Place::Disk),
            Place::Member(member) => member,
        };
        // The member of a `.stpZ` stands where that file does.
        let is_wrapped = || input::holds_one_model(member.container().last().unwrap_or(&self.input.name()));
        match surroundings.archives.locate(self.input, member, path) {
            Err(Absence::Missing(_) | Absence::NotFollowed(Obstacle::Outside)) if is_wrapped() => {
                self.locate_exactly(&self.place_of(member.container())?, path)
            }
            found => found.map(Place::Member),
        }
    }

    fn anchors(&self, place: &Place, with_instances: bool) -> Result<Arc<Anchors>, Absence> {
        let Surroundings { disk, archives, .. } = self.surroundings()?;
        let anchors = match place {
            Place::Disk(file) => disk.anchors(self.input, file, with_instances),
            Place::Member(member) => archives.anchors(self.input, member, with_instances),
        };
        anchors.ok_or(Absence::NotFollowed(Obstacle::Unreadable))
    }

    /// The file that an address names. `from` is `None` for the model itself.
    fn file_of(&self, from: Option<&Place>, path: &str) -> Result<Place, Absence> {
        let path = address::relative(path).map_err(Absence::NotFollowed)?;
        let from = from.map_or_else(|| self.own(), |place| Ok(place.clone()))?;
        if path.is_empty() { Ok(from) } else { self.locate(&from, &path) }
    }

    /// Goes from anchor to anchor, and notes each in `way`.
    fn walk(&self, address: &str, way: &mut HashSet<(Place, String)>) -> Destination {
        let (mut address, mut from) = (Address::parse(address), None);
        let mut file: Arc<str> = self.members.last().cloned().unwrap_or_else(|| self.input.name()).into();
        let mut is_indirect = false;
        let end = loop {
            if !address.path.is_empty() {
                file = address.path.as_str().into();
            }
            let key = match (self.file_of(from.as_ref(), &address.path), &address.anchor) {
                (Err(absence), _) => break End::Absent(absence),
                (Ok(_), None) => break End::Anything,
                (Ok(place), Some(anchor)) => (place, anchor.clone()),
            };
            if let Some(known) = self.surroundings.and_then(|it| it.destinations.find(&key)) {
                return Destination { is_indirect: true, ..known };
            }
            let step = self.anchors(&key.0, address.number().is_some()).map(|anchors| anchors.step(&address));
            match step {
                Err(absence) => break End::Absent(absence),
                Ok(Step::End(end)) => break end,
                Ok(Step::Onward(_)) if !way.insert(key.clone()) => break End::Circle,
                Ok(Step::Onward(next)) => {
                    (address, from, is_indirect) = (Address::parse(&next), Some(key.0), true)
                }
            }
        };
        Destination { file, is_indirect, end }
    }
}

impl OtherFiles for View<'_> {
    fn find(&self, path: &str) -> Result<(), Absence> {
        self.file_of(None, path).map(drop)
    }

    fn follow(&self, address: &str) -> Destination {
        let mut way = HashSet::new();
        let destination = self.walk(address, &mut way);
        if let Some(surroundings) = self.surroundings {
            way.into_iter().for_each(|key| surroundings.destinations.insert(key, destination.clone()));
        }
        destination
    }
}
