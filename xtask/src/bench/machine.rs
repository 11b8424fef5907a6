//! What the machine is, and how much memory a job takes on it.

use anyhow::{Context, Result};
use lmm_mc::InstructionSet;
use std::process::Command;

/// The value of a `key: value` line in one of Linux's status files.
fn status(file: &str, key: &str) -> Option<String> {
    let text = std::fs::read_to_string(file).ok()?;
    Some(text.lines().find(|line| line.starts_with(key))?.split_once(':')?.1.trim().to_owned())
}

pub fn description() -> String {
    let processor = status("/proc/cpuinfo", "model name").unwrap_or_else(|| std::env::consts::ARCH.to_owned());
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    format!("{processor}, {cores} cores, {}", InstructionSet::detected())
}

/// The machine's widest instruction set, after AVX2 if that is narrower.
pub fn instruction_sets() -> Vec<InstructionSet> {
    let widest = InstructionSet::detected();
    [InstructionSet::Avx2].into_iter().filter(|set| *set < widest).chain([widest]).collect()
}

/// In megabytes, for a process that does nothing else; none where the system does not tell.
pub fn peak_memory(job: impl ToString) -> Result<Option<f64>> {
    let output = Command::new(std::env::current_exe()?).args(["bench", "--peak-memory", &job.to_string()]).output()?;
    let text = String::from_utf8(output.stdout).context("the peak memory")?;
    Ok(text.split_whitespace().next().and_then(|kilobytes| kilobytes.parse::<f64>().ok()).map(|it| it / 1000.0))
}

pub fn print_peak_memory() {
    println!("{}", status("/proc/self/status", "VmHWM").unwrap_or_default());
}
