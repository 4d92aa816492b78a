//! The files in a folder that look like models or archives, and are not opened.

use std::fs::File;

use stepcheck_express::words::{counted, grouped};

use super::sniff::{self, Packing};
use super::{Input, InputKind, names};

const NAMES_SHOWN: usize = 3;

#[derive(Debug, Default)]
pub struct PassedOver {
    count: u64,
    first: Vec<String>,
}

impl PassedOver {
    pub fn add(&mut self, name: String) {
        self.count += 1;
        if self.first.len() < NAMES_SHOWN {
            self.first.push(name);
        }
    }

    pub fn note(&self) -> Option<String> {
        let rest = self.count - self.first.len() as u64;
        let more = if rest > 0 { format!(" and {} more", grouped(rest)) } else { String::new() };
        let (files, names) = (counted(self.count, "file"), self.first.join(", "));
        (self.count > 0).then(|| {
            format!("not checked: {files} in a form that stepcheck cannot read, which may hold models: {names}{more}")
        })
    }
}

/// Whether a file that was found in a folder is opened. A pipe would block.
pub fn is_opened(input: &Input) -> bool {
    let name = input.name();
    match input.kind {
        InputKind::Stream => false,
        InputKind::File { .. } if names::may_be_numbered(&name) => {
            let head = File::open(&input.path).and_then(|mut file| sniff::read_head(&mut file));
            head.ok()
                .is_none_or(|head| sniff::has_opening_line(&head) || sniff::packing(&head) != Packing::Plain)
        }
        // The entry without a name is a folder that cannot be listed.
        _ => names::is_candidate(&name) || !names::is_worth_a_word(&name),
    }
}
