//! Builds and runs the QuantLib driver.

use anyhow::{Context, Result, ensure};
use std::path::PathBuf;
use std::process::Command;

pub struct Peer(PathBuf);

#[derive(serde::Deserialize)]
pub struct PeerRun {
    pub price: f64,
    pub std_error: f64,
    pub exact: f64,
    pub seconds: f64,
}

impl Peer {
    pub fn build() -> Result<Self> {
        const REMEDY: &str = "the comparison needs g++ and QuantLib; on Debian, `apt-get install g++ libquantlib0-dev`";
        let binary = std::env::current_exe()?.with_file_name("ql_lmm");
        let mut compiler = Command::new("g++");
        compiler.args(["-O3", "-std=c++17"]).arg(crate::root().join("benches/peers/ql_lmm.cpp"));
        let output = compiler.arg("-o").arg(&binary).arg("-lQuantLib").output().context(REMEDY)?;
        let complaint = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "{REMEDY}\n{}", complaint.lines().next().unwrap_or_default());
        Ok(Self(binary))
    }

    /// Prices `displaced-120` by predictor-corrector.
    pub fn run(&self, paths: u64, sobol: bool) -> Result<PeerRun> {
        let draws = if sobol { "sobol" } else { "mt" };
        let output = Command::new(&self.0).args(["120", "0.25", "5", &paths.to_string(), "pc", draws]).output()?;
        ensure!(output.status.success(), "the QuantLib driver failed: {}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice(&output.stdout).context("the QuantLib driver's output")
    }
}
