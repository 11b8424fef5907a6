//! The workspace's chores, run as `cargo xtask <command>`.

mod regress;
mod reproduce;

use std::path::Path;

use clap::Parser;

#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask", about = "The workspace's chores")]
enum Command {
    /// Recompute the papers' figures and tables into target/reproduce, and test their claims
    Reproduce(reproduce::Args),
    /// Compare the recomputed figures and tables with fixtures/baseline
    Regress(regress::Args),
}

fn main() -> anyhow::Result<()> {
    match Command::parse() {
        Command::Reproduce(args) => reproduce::run(&args),
        Command::Regress(args) => regress::run(&args),
    }
}

/// The root of the workspace.
fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask sits inside the workspace")
}
