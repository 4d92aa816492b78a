//! The words for a file that is not there, and for a reference that leads nowhere.

use stepcheck_express::words::counted;
use stepcheck_p21::links::Reference;

use super::{Absence, Destination, End, Obstacle};
use crate::wording::Wording;

/// In quotes. Of a long path it keeps the end, which has the file's name.
pub(super) fn quoted(path: &str) -> String {
    const LONGEST: usize = 160;
    match path.ceil_char_boundary(path.len().saturating_sub(LONGEST)) {
        0 => format!("'{path}'"),
        start => format!("'…{}'", &path[start..]),
    }
}

pub(super) fn missing(path: &str, absence: &Absence) -> Wording {
    let path = quoted(path);
    match absence {
        Absence::OtherCase(found) => Wording::new(format!(
            "the file {path} is there only in another letter case, as {}",
            quoted(found)
        ))
        .note("Windows and macOS usually find it, and Linux does not".to_owned())
        .help(format!("rename it to {path}")),
        Absence::Missing(Some(similar)) => Wording::new(format!("the file {path} is missing"))
            .help(format!("there is {}: if that is the one, rename it", quoted(similar))),
        _ => Wording::new(format!("the file {path} is missing"))
            .help("put it there, counting from the folder of this file, or ask the sender for it".to_owned()),
    }
}

pub(super) fn dead_end(reference: &Reference, destination: &Destination) -> Wording {
    let (address, file) = (quoted(&reference.address), quoted(&destination.file));
    let way = destination.is_indirect.then(|| format!("{address} leads on to that file"));
    let wording = match &destination.end {
        End::Absent(absence) => missing(&destination.file, absence).note(way),
        End::NoAnchor(anchor, meant) => {
            Wording::new(format!("the file {file} has no anchor {}", quoted(anchor))).note(way).help(
                match meant {
                    Some(meant) => format!("did you mean {}?", quoted(meant)),
                    None => "add it to that file's ANCHOR section, or refer to one that is there".to_owned(),
                },
            )
        }
        End::NoInstance(name) => {
            Wording::new(format!("{address} stands for #{name} of {file}, which that file does not define"))
        }
        End::Circle => Wording::new(format!("{address} leads to anchors that only refer to one another"))
            .help("let one of them stand for an instance of its own file".to_owned()),
        End::Value | End::Instance(..) | End::Anything => {
            Wording::new(format!("{address} stands for a plain value, where an instance is needed")).note(way)
        }
    };
    wording.at(reference.span.clone())
}

pub(super) fn not_followed(obstacle: Obstacle, name: &str, others: usize) -> Wording {
    let (reason, help) = match obstacle {
        Obstacle::Url => ("it needs the network, which checking never uses", None),
        Obstacle::AbsolutePath => (
            "it leads to an absolute path",
            Some("use a path from this file's folder, which holds on any machine"),
        ),
        Obstacle::Outside => (
            "it leads out of the checked folder, repository or archive",
            Some("check a folder or an archive that holds both files"),
        ),
        Obstacle::NoFolder => (
            "this file was not read from a folder",
            Some("save it beside the other files, and check it there"),
        ),
        Obstacle::Unreadable => ("a file or folder on its way cannot be read", None),
        Obstacle::ForeignEntity => ("it leads to an entity that this file's schema lacks", None),
    };
    Wording::new(format!("the reference to {} was not followed: {reason}", quoted(name)))
        .note((others > 0).then(|| format!("the same goes for {}", counted(others, "other reference"))))
        .help(help.map(str::to_owned))
}
