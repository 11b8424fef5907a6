//! The vector instructions that a simulation may use.

use core_types::{Error, Result, document};
use fearless_simd::Level;
use std::fmt;
use std::str::FromStr;

/// A set of vector instructions, from the narrowest up. Parses from `baseline`, `avx2` and `avx512`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum InstructionSet {
    /// What every processor of its kind has: SSE2 on x86-64, and NEON on ARM.
    Baseline,
    /// AVX2, with fused multiply-adds.
    Avx2,
    /// AVX-512, as Intel has it from Ice Lake on and AMD from Zen 4.
    Avx512,
}

const NAMES: [(&str, InstructionSet); 3] =
    [("baseline", InstructionSet::Baseline), ("avx2", InstructionSet::Avx2), ("avx512", InstructionSet::Avx512)];

impl InstructionSet {
    /// The widest that this machine has.
    pub fn detected() -> Self {
        [Self::Avx512, Self::Avx2].into_iter().find(|set| set.level().is_some()).unwrap_or(Self::Baseline)
    }

    /// None if this machine lacks it.
    pub(crate) fn level(self) -> Option<Level> {
        match self {
            Self::Baseline => Some(Level::baseline()),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx2 => Level::new().as_avx2().map(Level::Avx2),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx512 => Level::new().as_avx512().map(Level::Avx512),
            #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
            _ => None,
        }
    }
}

impl FromStr for InstructionSet {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        document::named("instruction set", text, &NAMES)
    }
}

impl fmt::Display for InstructionSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(NAMES[*self as usize].0)
    }
}
