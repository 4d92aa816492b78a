//! Control octets between tokens, which a reader ignores (clause 5.2).

use crate::fault::{Fault, FaultKind};
use crate::lexer::{Kind, Lexer, after_one_space, is_control, skip_space};

/// The one warning for the control octets between the tokens of `bytes`, from `from` on.
///
/// It has no edit, since a run of zeros often stands where data was lost.
pub(crate) fn warning(bytes: &[u8], from: usize) -> Option<Fault> {
    let mut lexer = Lexer::new(bytes, from);
    let at = loop {
        let mut space = std::iter::successors(Some(lexer.at), |&at| after_one_space(bytes, at));
        if let Some(at) = space.find(|&at| bytes.get(at).is_some_and(|&byte| is_control(byte))) {
            break at;
        }
        if lexer.next().kind == Kind::End {
            return None;
        }
    };
    // The padding of a truncated file is part of that fault.
    if skip_space(bytes, at) == bytes.len() {
        return None;
    }
    let message = format!(
        "the control character U+{:04X} stands outside a string, which some readers refuse",
        bytes[at]
    );
    let help = match bytes[at..] {
        [0, 0, ..] => "a run of zeros may stand where data was lost: export or copy the file again",
        _ => "remove it, and any others like it",
    };
    Some(Fault::new(FaultKind::Encoding, at..at + 1, message).help(help))
}
