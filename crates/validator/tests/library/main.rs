//! The library as a program uses it. The command's tests cover each option in depth.

mod agreement;
mod batches;
mod editions;
mod files;
mod fixing;
mod reports;
mod schemas;
mod support;
