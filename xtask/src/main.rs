//! The workspace's chores, run as `cargo xtask <command>`.

mod bench;
mod fits;
mod markets;
mod regress;
mod reproduce;
mod scorecard;

use std::path::Path;

use clap::Parser;

#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask", about = "The workspace's chores")]
enum Command {
    /// Recompute the papers' figures and tables into target/reproduce, and test their claims
    Reproduce(reproduce::Args),
    /// Compare the recomputed figures and tables with fixtures/baseline
    Regress(regress::Args),
    /// Time the engine beside QuantLib, and print the ratios against their targets
    Bench(bench::Args),
    /// Calibrate to real markets, and print how well the simulation reprices them
    Fits(fits::Args),
}

fn main() -> anyhow::Result<()> {
    match Command::parse() {
        Command::Reproduce(args) => reproduce::run(&args),
        Command::Regress(args) => regress::run(&args),
        Command::Bench(args) => bench::run(&args),
        Command::Fits(args) => fits::run(&args),
    }
}

/// The root of the workspace.
fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask sits inside the workspace")
}
