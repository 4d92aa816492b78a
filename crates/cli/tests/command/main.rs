//! The `stepcheck` command, run as a user runs it. It is one binary, to keep link times down.

mod archives;
mod baselines;
mod basics;
mod batches;
mod ci_limits;
mod configuration;
mod fixing;
mod folders;
mod formats;
#[cfg(unix)]
mod hooks;
mod human;
#[cfg(target_os = "linux")]
mod memory;
mod other_files;
mod own_rules;
mod packed_forms;
mod profiles;
mod resuming;
mod schemas;
mod selectors;
mod shards;
mod stored_formats;
mod support;
#[cfg(target_os = "linux")]
mod trouble;
#[cfg(windows)]
mod windows;
