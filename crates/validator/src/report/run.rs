//! What a line of a report says of its run.
//!
//! Every line is the report on a file, so the run has no line of its own: its last line speaks for it.

use serde::{Deserialize, Serialize};

use crate::input::Shard;

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Run {
    pub shard: Option<Shard>,
    /// Whether the run ended with this line. Only then has it the fields below.
    pub complete: bool,
    /// Remarks on the whole run.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// The other shards whose reports cannot be empty. An empty report has no line to say which it is.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub shards_with_models: Vec<u64>,
    /// The other shards that got only packed files, which may hold no model.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub shards_with_archives: Vec<u64>,
}
