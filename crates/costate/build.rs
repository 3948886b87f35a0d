//! Bundles the models in `specs/` into the library, and links the program so that it starts fast.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    link_at_a_fixed_address();
    bundle_examples()
}

/// Relocating the libraries' tables would take a tenth of the time of a whole `solve`.
/// A static build is linked as its flags say.
fn link_at_a_fixed_address() {
    let target = |key: &str| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    let is_glibc = target("OS") == "linux" && target("ENV") == "gnu";
    if is_glibc && !target("FEATURE").contains("crt-static") {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}

fn bundle_examples() -> io::Result<()> {
    println!("cargo::rerun-if-changed=specs");
    let mut paths: Vec<PathBuf> =
        fs::read_dir("specs")?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "toml"));
    paths.sort();
    let mut list = String::from("&[\n");
    for path in paths {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        list += &format!("Example {{ name: {name:?}, text: {:?} }},\n", fs::read_to_string(&path)?);
    }
    fs::write(
        Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("examples.rs"),
        list + "]",
    )
}
