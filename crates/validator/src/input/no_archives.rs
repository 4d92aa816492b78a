//! Stands in for `unpack.rs` in a build without the `archives` feature.

use stepcheck_p21::limits::MAX_FILE_BYTES;

use super::open::{Opened, Packed, read_all};
use super::{Emit, Exclusions, Input, MemberNames, Refusal, Stop, Unpacked};

/// Reads a plain stream, and refuses anything else.
pub fn unpack(_: &Input, packed: Packed, _: &Exclusions, emit: Emit<'_>) -> Result<(), Stop> {
    let opened = match packed {
        Packed::Stream(mut stream) => match read_all(&mut stream, 0, MAX_FILE_BYTES) {
            Ok(bytes) => Opened::of_bytes(bytes.into()),
            Err(error) => Opened::Plain(Err(Refusal::of_io(&error))),
        },
        other => Opened::Packed(other),
    };
    emit(Unpacked::whole(match opened {
        Opened::Plain(content) => content,
        Opened::Packed(_) => Err(Refusal::unreadable(
            "it is packed, and this program was built without the `archives` feature",
            Some("unpack it and check what it holds"),
        )),
    }))
}

pub fn member_names(_: &Input, _: Packed) -> MemberNames {
    MemberNames::default()
}
