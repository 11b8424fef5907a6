//! Builds and runs the QuantLib drivers.

use anyhow::{Context, Result, ensure};
use serde::de::DeserializeOwned;
use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::Command;

/// One of the programs in `benches/peers`, compiled.
pub struct Driver(PathBuf);

impl Driver {
    pub fn build(name: &str) -> Result<Self> {
        const REMEDY: &str = "the comparison needs g++ and QuantLib; on Debian, `apt-get install g++ libquantlib0-dev`";
        let binary = std::env::current_exe()?.with_file_name(name);
        let mut compiler = Command::new("g++");
        compiler.args(["-O3", "-std=c++17"]).arg(crate::root().join(format!("benches/peers/{name}.cpp")));
        let output = compiler.arg("-o").arg(&binary).arg("-lQuantLib").output().context(REMEDY)?;
        let complaint = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "{REMEDY}\n{}", complaint.lines().next().unwrap_or_default());
        Ok(Self(binary))
    }

    /// Reads the JSON that it prints.
    pub fn run<T: DeserializeOwned>(&self, arguments: &[impl AsRef<OsStr>]) -> Result<T> {
        let output = Command::new(&self.0).args(arguments).output()?;
        ensure!(output.status.success(), "the QuantLib driver failed: {}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice(&output.stdout).context("the QuantLib driver's output")
    }
}

/// QuantLib's market model.
pub struct Peer(Driver);

#[derive(serde::Deserialize)]
pub struct PeerRun {
    pub price: f64,
    pub std_error: f64,
    pub exact: f64,
    pub seconds: f64,
}

impl Peer {
    /// They take about as long as a run of ours, so that both sides meet the same load on the machine.
    pub const PATHS: u64 = 3000;

    pub fn build() -> Result<Self> {
        Driver::build("ql_lmm").map(Self)
    }

    /// The unit "QL".
    pub fn seconds_a_path(&self) -> Result<f64> {
        Ok(self.run(Self::PATHS, false)?.seconds / Self::PATHS as f64)
    }

    /// Prices `displaced-120` by predictor-corrector.
    pub fn run(&self, paths: u64, sobol: bool) -> Result<PeerRun> {
        self.0.run(&["120", "0.25", "5", &paths.to_string(), "pc", if sobol { "sobol" } else { "mt" }])
    }
}
