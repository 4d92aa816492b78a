//! The `stepcheck` command.

fn main() {}
