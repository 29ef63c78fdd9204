//! Gives a build with the feature `cluster` a digest of its sources, in `EOSYM_CODE_DIGEST`.
//!
//! Processes that share a search must pack and hash states alike, and the version number does not
//! change with each commit. A digest of the program would also part two builds of the same code.

use std::io;
use std::path::{Path, PathBuf};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var_os("CARGO_FEATURE_CLUSTER").is_none() {
        return Ok(());
    }
    let mut files = Vec::new();
    for root in ["Cargo.lock", "rules", "src"].map(Path::new) {
        if root.exists() {
            println!("cargo::rerun-if-changed={}", root.display());
            list_sources(root, &mut files)?;
        }
    }
    files.sort();
    // This is FNV-1a. The standard library's hash may change with the compiler.
    let mut digest: u64 = 0xcbf2_9ce4_8422_2325;
    for file in files {
        // A checkout may have either kind of line end.
        for byte in std::fs::read(file)?.into_iter().filter(|&byte| byte != b'\r') {
            digest = (digest ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
    }
    println!("cargo::rustc-env=EOSYM_CODE_DIGEST={digest:016x}");
    Ok(())
}

/// Leaves out what editors put beside the sources.
fn list_sources(path: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    let is_source =
        path.extension().is_some_and(|end| end == "rs" || end == "maude" || end == "lock");
    if path.is_dir() {
        for entry in std::fs::read_dir(path)? {
            list_sources(&entry?.path(), files)?;
        }
    } else if is_source && path.is_file() {
        files.push(path.to_owned());
    }
    Ok(())
}
