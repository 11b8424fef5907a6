//! What the machine is, and what it can do.

use anyhow::{Context, Result};
use fearless_simd::{Level, dispatch, f64x8, prelude::*};
use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

/// The value of a `key: value` line in one of Linux's status files.
fn status(file: &str, key: &str) -> Option<String> {
    let text = std::fs::read_to_string(file).ok()?;
    Some(text.lines().find(|line| line.starts_with(key))?.split_once(':')?.1.trim().to_owned())
}

pub fn description() -> String {
    let processor = status("/proc/cpuinfo", "model name").unwrap_or_else(|| std::env::consts::ARCH.to_owned());
    let level = format!("{:?}", Level::new());
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    format!("{processor}, {cores} cores, {}", level.split('(').next().unwrap_or_default())
}

/// The machine's best instruction set, after AVX2 if that is another.
pub fn instruction_sets() -> Vec<(&'static str, Level)> {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = best.as_avx2() {
        let wider = (!matches!(best, Level::Avx2(_))).then_some(("AVX-512", best));
        return [("AVX2", Level::Avx2(avx2))].into_iter().chain(wider).collect();
    }
    vec![("the machine's best set", best)]
}

/// One core's best rate on chains of multiply-adds that never leave the registers.
pub fn multiply_adds_a_second(level: Level) -> f64 {
    const CHAINS: usize = 6;
    const TURNS: usize = 10_000_000;
    let once = |_| {
        let start = Instant::now();
        dispatch!(level, simd => {
            let (scale, offset) = (f64x8::splat(simd, black_box(0.5)), f64x8::splat(simd, black_box(1.0)));
            let mut chains: [_; CHAINS] = std::array::from_fn(|n| offset * black_box(n as f64));
            for _ in 0..TURNS {
                for chain in &mut chains {
                    *chain = chain.mul_add(scale, offset);
                }
            }
            black_box(chains);
        });
        (8 * CHAINS * TURNS) as f64 / start.elapsed().as_secs_f64()
    };
    (0..10).map(once).fold(0.0, f64::max)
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
