//! Why the bytes of a file could not be had.

use std::io::{self, ErrorKind};

use stepcheck_check::{Code, Finding, Report};
use stepcheck_express::words::grouped;
use stepcheck_p21::limits::MAX_FILE_BYTES;
#[cfg(feature = "archives")]
use zip::result::ZipError;

use super::limits::{MAX_ARCHIVE_DEPTH, MAX_EXPANSION_RATIO};
use super::names;
use crate::text;

const FETCH_AGAIN: &str = "copy or download it again, or ask its sender for it";
const MORE_MEMORY: &str = "give the process more memory, or export the assembly as several files";
const UNPACK: &str = "if you trust it, unpack it yourself and check what it holds";

#[derive(Debug)]
pub struct Refusal {
    code: Code,
    message: String,
    help: Option<&'static str>,
}

impl Refusal {
    pub fn unreadable(message: impl Into<String>, help: Option<&'static str>) -> Refusal {
        Refusal { code: Code::Unreadable, message: message.into(), help }
    }

    fn limit(message: String, help: &'static str) -> Refusal {
        Refusal { code: Code::LimitExceeded, message, help: Some(help) }
    }

    pub fn of_io(error: &io::Error) -> Refusal {
        match error.kind() {
            ErrorKind::NotFound => Refusal::unreadable("there is no such file or folder", None),
            ErrorKind::FileTooLarge => Refusal::limit(
                format!("the file is larger than {}", text::size(MAX_FILE_BYTES)),
                "export the assembly as several files",
            ),
            ErrorKind::OutOfMemory => {
                Refusal::limit("the file does not fit into the memory that is free".to_owned(), MORE_MEMORY)
            }
            _ => Refusal::unreadable(format!("it cannot be read: {error}"), None),
        }
    }

    /// A check would take about so many `bytes` in all.
    pub fn memory(bytes: u64, structure_fits: bool) -> Refusal {
        let mib = grouped(bytes >> 20);
        Refusal::limit(
            format!("the memory that is free is too little to check the file, which takes {mib} MiB or more"),
            if structure_fits {
                "give the process more memory, or pass --level structure, which needs less"
            } else {
                MORE_MEMORY
            },
        )
    }

    /// An error that came up through a decompressor or an archive.
    pub fn of_unpacking(error: &io::Error) -> Refusal {
        match error.kind() {
            ErrorKind::UnexpectedEof => Refusal::unreadable("the packed data is cut off", Some(FETCH_AGAIN)),
            ErrorKind::FileTooLarge | ErrorKind::OutOfMemory => Refusal::of_io(error),
            ErrorKind::Unsupported => Refusal::unknown_method(error),
            _ if error.raw_os_error().is_some() => Refusal::of_io(error),
            _ => Refusal::unreadable(format!("the packed data is damaged: {error}"), Some(FETCH_AGAIN)),
        }
    }

    #[cfg(feature = "archives")]
    pub fn of_zip(error: &ZipError) -> Refusal {
        match error {
            ZipError::Io(error) => Refusal::of_unpacking(error),
            ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
                Refusal::unknown_method(error)
            }
            _ => Refusal::unreadable(
                format!("the zip archive is damaged or cut off: {error}"),
                Some(FETCH_AGAIN),
            ),
        }
    }

    fn unknown_method(error: &dyn std::error::Error) -> Refusal {
        Refusal::unreadable(
            format!("it is packed in a way that stepcheck cannot read: {error}"),
            Some("unpack it, or pack it again with the Deflate method"),
        )
    }

    pub fn encrypted() -> Refusal {
        Refusal::unreadable(
            "the member is encrypted",
            Some("unpack it with its password and check the result"),
        )
    }

    pub fn unsupported(format: &str) -> Refusal {
        Refusal::unreadable(
            format!("it is packed with {format}, which stepcheck cannot read"),
            Some("unpack it, or pack it with zip, tar or gzip; --exclude leaves it out"),
        )
    }

    pub fn split_archive() -> Refusal {
        Refusal::unreadable(
            "it is one part of a split archive, which stepcheck cannot read",
            Some("unpack the parts together, or join them: `zip -s 0 parts.zip --out whole.zip`"),
        )
    }

    /// For content that shows no packing that is known, and is no model either.
    pub fn of_name(name: &str) -> Option<Refusal> {
        if names::is_part_of_split_archive(name) {
            return Some(Refusal::split_archive());
        }
        names::other_packing(name).map(Refusal::unsupported)
    }

    pub fn link(target: &str) -> Refusal {
        Refusal::unreadable(
            format!("it is a link to {target}, which cannot be read from this archive"),
            Some("unpack the archive and check the folder, or pack the file in place of the link"),
        )
    }

    pub fn no_model() -> Refusal {
        Refusal::unreadable(
            "the archive holds no file to check",
            Some(
                "members count if they end in .stp, .step, .p21, .spf, .210 or .ifc, or are such files packed",
            ),
        )
    }

    pub fn rest_of_archive() -> Refusal {
        Refusal::unreadable("the rest of the archive cannot be reached", None)
    }

    pub fn data_after_end() -> Refusal {
        Refusal::unreadable(
            "the tar archive goes on after its end mark: it is damaged, or two were joined",
            Some(FETCH_AGAIN),
        )
    }

    pub fn expansion() -> Refusal {
        Refusal::limit(
            format!("the packed data expands to more than {MAX_EXPANSION_RATIO} times its size"),
            UNPACK,
        )
    }

    pub fn too_deep() -> Refusal {
        Refusal::limit(format!("it is packed more than {MAX_ARCHIVE_DEPTH} layers deep"), UNPACK)
    }

    pub fn message(&self) -> &str {
        &self.message
    }

    pub fn into_report(self) -> Report {
        let mut finding = Finding::new(self.code, self.message);
        finding.help = self.help.map(str::to_owned);
        let mut report = Report::default();
        report.push(finding);
        report
    }
}
