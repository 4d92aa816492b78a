//! Compresses the folder that `STEPCHECK_BUNDLE` names into the library. Without it nothing is bundled.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

const VARIABLE: &str = "STEPCHECK_BUNDLE";
const COMPRESSION_LEVEL: u8 = 6;

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-env-changed={VARIABLE}");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let mut rows = String::new();
    if let Some(folder) = env::var_os(VARIABLE).filter(|value| !value.is_empty()).map(PathBuf::from) {
        println!("cargo::rerun-if-changed={}", folder.display());
        // A build script runs in its own crate's folder, so a relative path would mean another place.
        let files = if folder.is_absolute() { files_in(&folder).unwrap_or_default() } else { Vec::new() };
        if files.is_empty() {
            let folder = folder.display();
            println!(
                "cargo::error={VARIABLE} must be the absolute path of a readable folder of schemas, not {folder}"
            );
        }
        for (number, path) in files.iter().enumerate() {
            let bytes = fs::read(path)?;
            let packed = format!("/bundled-{number}.deflate");
            fs::write(
                out.join(&packed[1..]),
                miniz_oxide::deflate::compress_to_vec(&bytes, COMPRESSION_LEVEL),
            )?;
            let name = path.strip_prefix(&folder).unwrap_or(path).to_string_lossy().replace('\\', "/");
            let (size, deflated) =
                (bytes.len(), format!("include_bytes!(concat!(env!(\"OUT_DIR\"), {packed:?}))"));
            writeln!(rows, "BundledFile {{ name: {name:?}, size: {size}, deflated: {deflated} }},")
                .expect("a string takes any text");
        }
    }
    fs::write(out.join("bundle.rs"), format!("&[\n{rows}]"))
}

/// All but the hidden ones, in a stable order.
fn files_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut entries = folder.read_dir()?.collect::<io::Result<Vec<_>>>()?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_key(fs::DirEntry::file_name);
    let mut files = Vec::new();
    for path in entries.iter().map(fs::DirEntry::path) {
        if path.is_dir() { files.extend(files_in(&path)?) } else { files.push(path) }
    }
    Ok(files)
}
