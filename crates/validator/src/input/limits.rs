//! The limits on what packed data may ask for. Each is far above what real archives need.

/// How many times its compressed size a stream may grow to, once past [`EXPANSION_GRACE_BYTES`].
/// Real files compress by 4 to 15.
pub const MAX_EXPANSION_RATIO: u64 = 200;

/// Decompressed bytes that are accepted at any ratio.
pub const EXPANSION_GRACE_BYTES: u64 = 64 << 20;

/// Archives and compressed streams inside one another.
pub const MAX_ARCHIVE_DEPTH: usize = 4;
