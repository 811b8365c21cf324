//! Tells birbc's build script where this crate's source is.

fn main() {
    let package = std::env::var("CARGO_MANIFEST_DIR").expect("cargo sets CARGO_MANIFEST_DIR");
    println!("cargo::metadata=src={package}/src");
    println!("cargo::rerun-if-changed=build.rs");
}
