//! Links the system's OpenBLAS for the `lapack` feature.
//!
//! The usual `openblas-src` crate would do the same, but brings an HTTP client for fetching the sources.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var_os("CARGO_FEATURE_LAPACK").is_some() {
        println!("cargo::rustc-link-lib=openblas");
    }
}
