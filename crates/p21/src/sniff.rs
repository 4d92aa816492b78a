//! Tells what a file is when it is not what its name says.

use memchr::memmem;

use crate::boundary::{after_word, starts_instance};
use crate::fault::{Fault, FaultKind};
use crate::lexer::{Lexer, after, is_break, skip_space};

pub(crate) const MAGIC: &str = "ISO-10303-21";

/// How far into a file its first marker is looked for.
const PREAMBLE: usize = 4096;

/// Where the exchange structure starts, or why the file holds none.
pub(crate) fn start(bytes: &[u8], from: usize) -> Result<usize, Fault> {
    let first = skip_space(bytes, from);
    if after(bytes, first, MAGIC.as_bytes()).is_some() || after_word(bytes, first, "HEADER;").is_some() {
        return Ok(first);
    }
    let head = &bytes[first..bytes.len().min(first + PREAMBLE)];
    let holds = |text: &str| memmem::find(head, text.as_bytes()).is_some();
    let not_step = |message: &'static str| Fault::of_file(FaultKind::NotStep, message);
    let marker = memmem::find_iter(head, "ISO-10303-21;")
        .find(|&at| !head[..at].ends_with(b"END-") && !head[..at].contains(&0));
    let second_line = || Some(skip_space(head, memchr::memchr2(b'\n', b'\r', head)?));
    let is_binary = head.contains(&0) || bytes[from..first].contains(&0);
    Err(if bytes[from..].trim_ascii().is_empty() {
        not_step("the file is empty")
    } else if head.starts_with(b"version https://git-lfs") {
        not_step("the file is a Git LFS pointer, not the data that it stands for").help("run `git lfs pull`")
    } else if marker.is_none() && starts_past_first_line(head) {
        return Ok(first);
    } else if is_web_page(&head[..marker.unwrap_or(head.len())]) {
        not_step("the file is a saved web page, not a STEP file")
            .help("download the raw file itself, not the page that shows it or asks you to sign in")
    } else if head.starts_with(b"{") && head[1..].trim_ascii_start().starts_with(b"\"") {
        not_step("the file is JSON, not a STEP file")
            .help("if a web site sent it, download the raw file instead")
    } else if head.starts_with(b"<") && !head.starts_with(b"<<<<<<<") {
        if ["10303", "ifcXML", "IFCXML", "<Uos"].into_iter().any(holds) {
            not_step("the file is STEP XML (ISO 10303-28), not ISO 10303-21 text")
                .help("export it as .stp or .ifc")
        } else {
            not_step("the file is XML, not a STEP file")
        }
    } else if let Some(at) = marker {
        return Ok(first + at);
    } else if let Some(at) = second_line().filter(|&at| !is_binary && starts_header(head, at)) {
        return Ok(first + at);
    } else if bytes[from..].starts_with(b"\x1f\x8b") || head.starts_with(b"PK\x03\x04") {
        not_step("the file is compressed, not ISO 10303-21 text")
    } else if holds("END_SCHEMA")
        || holds("END_ENTITY")
        || holds("END_TYPE")
        || after_word(head, 0, "SCHEMA").is_some()
    {
        not_step("the file is an EXPRESS schema, not a STEP file").help("pass it with --schema")
    } else if MAGIC.as_bytes().starts_with(head.trim_ascii_end()) && !head.is_empty() {
        not_step("the file is truncated inside its first word")
    } else if is_binary {
        not_step("the file is binary data, not a STEP file")
    } else {
        not_step("the file is not a STEP file: it does not start with ISO-10303-21;")
    })
}

fn starts_header(head: &[u8], at: usize) -> bool {
    let at = after(head, at, b"HEADER;").map_or(at, |end| skip_space(head, end));
    let mut keywords = ["FILE_DESCRIPTION", "FILE_NAME", "FILE_SCHEMA"].into_iter();
    keywords.any(|word| after_word(head, at, word).is_some_and(|end| Lexer::new(head, end).eat(b'(')))
}

/// Whether the text is evidently an exchange file whose first lines are lost.
fn starts_past_first_line(head: &[u8]) -> bool {
    let at = after(head, 0, b"DATA;").map_or(0, |end| skip_space(head, end));
    starts_header(head, 0) || starts_instance(head, at) && memmem::find(head, b");").is_some()
}

/// Whether `head` is HTML, alone or in the archive that a browser saves.
fn is_web_page(head: &[u8]) -> bool {
    let head = head.to_ascii_lowercase();
    let signs =
        ["<!doctype html", "<html", "<head>", "<body", "<meta ", "<script", "content-type: text/html"];
    !head.contains(&0) && signs.into_iter().any(|sign| memmem::find(&head, sign.as_bytes()).is_some())
}

/// The fault for the first git conflict marker.
pub(crate) fn conflict(bytes: &[u8], from: usize) -> Option<Fault> {
    let marker = |text: &'static str| {
        memmem::find_iter(bytes, text).find(|&at| {
            (at == from || at > 0 && is_break(bytes[at - 1]))
                && bytes.get(at + text.len()).is_none_or(u8::is_ascii_whitespace)
        })
    };
    let at = marker("<<<<<<<").or_else(|| marker(">>>>>>>"))?;
    Some(
        Fault::syntax(at..at + 7, "the file holds git conflict markers")
            .help("resolve the merge conflict, then check it again"),
    )
}
