//! How much a rule may ask. The limits count work and not time, so they are the same on every machine.

/// Calls inside one another while a rule is evaluated, and instances compared inside one another.
pub const MAX_RULE_DEPTH: usize = 4096;

/// Steps that one rule may take on a few thousand neighbouring instances together, besides
/// [`RULE_STEPS_PER_VALUE`]. A step is a call, a turn of a loop, or a member that is copied or compared.
pub const RULE_STEPS: u64 = 20_000_000;

/// Further steps for each value in the file, since a rule may rightly visit them all.
pub const RULE_STEPS_PER_VALUE: u64 = 20;

/// Entities and combinations of them in a file whose rules are run. Each takes about 20 kB, and the largest
/// schemas have about 2,500 entities.
pub const MAX_RULE_KINDS: usize = 10_000;

/// Members of an aggregate, or bytes of a string, that a rule builds.
pub const MAX_RULE_VALUE_SIZE: usize = 16 << 20;
