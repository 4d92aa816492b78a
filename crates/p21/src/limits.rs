//! The limits on what a file may ask of the reader.
//!
//! Each is far above what real files need. The other crates have their own.
//! The values may change between releases.

/// Bytes in one file, after decompression.
pub const MAX_FILE_BYTES: u64 = 16 << 30;

/// Instances in one file.
pub const MAX_INSTANCES: usize = 1 << 30;

/// Lists, typed values and scopes inside one another. Real files stay below 10.
pub const MAX_NESTING: usize = 64;

/// Bytes in a keyword, a number, an instance name or an enumeration item.
pub const MAX_TOKEN_BYTES: usize = 4096;

/// Bytes in a string or a binary. Textures embedded in IFC files reach some megabytes.
pub const MAX_STRING_BYTES: usize = 256 << 20;

/// Bytes in one instance. Tessellated shapes reach some hundred megabytes.
pub const MAX_INSTANCE_BYTES: usize = 1 << 30;

/// Records in one complex instance. Real files stay below 20.
pub const MAX_RECORDS: usize = 256;

/// Distinct keywords and combinations of keywords in one file. The largest schemas have about
/// 2,500 entities.
pub const MAX_KINDS: usize = 100_000;

/// Faults in one instance, and in the frame of sections around the instances.
pub const MAX_FAULTS_AT_ONCE: usize = 1_000_000;

// Release 1 offered the limits of its other crates here. These are its values, which nothing reads.

#[doc(hidden)]
pub const MAX_FINDINGS_KEPT: usize = 250_000;

#[doc(hidden)]
pub const MAX_EXPANSION_RATIO: u64 = 200;

#[doc(hidden)]
pub const EXPANSION_GRACE_BYTES: u64 = 64 << 20;

#[doc(hidden)]
pub const MAX_ARCHIVE_DEPTH: usize = 4;

#[doc(hidden)]
pub const MAX_RULE_DEPTH: usize = 4096;

#[doc(hidden)]
pub const RULE_STEPS: u64 = 20_000_000;

#[doc(hidden)]
pub const RULE_STEPS_PER_VALUE: u64 = 20;

#[doc(hidden)]
pub const MAX_RULE_VALUE_SIZE: usize = 16 << 20;
