//! Hashes this crate's source, so that no build takes rules that another has compiled for its own.

#[path = "../express/build.rs"]
mod source_hash;

fn main() -> std::io::Result<()> {
    source_hash::main()
}
