//! Joshi and Rebonato's mean-reverting abcd coefficients.

use core_types::{Result, ensure};

/// `dx = speed (level − x) dt + vol dz`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OrnsteinUhlenbeck {
    initial: f64,
    level: f64,
    vol: f64,
    speed: f64,
}

/// An exact step of an [`OrnsteinUhlenbeck`] process: `x' = decay x + pull + deviation z`, for a standard normal `z`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Transition {
    /// The share of `x` that survives the step.
    pub decay: f64,
    /// What the level adds.
    pub pull: f64,
    /// The standard deviation of `x'`.
    pub deviation: f64,
}

impl Transition {
    /// `x'` for a standard normal `draw`.
    pub fn apply(&self, x: f64, draw: f64) -> f64 {
        self.decay * x + self.pull + self.deviation * draw
    }
}

impl OrnsteinUhlenbeck {
    /// A process that stays at `initial` until it is given a volatility or another level.
    pub fn new(initial: f64) -> Result<Self> {
        Ok(Self { initial: ensure::within("initial", initial, -100.0, 100.0)?, level: initial, vol: 0.0, speed: 0.0 })
    }

    /// Sets the volatility.
    pub fn with_vol(self, vol: f64) -> Result<Self> {
        Ok(Self { vol: ensure::within("vol", vol, 0.0, 5.0)?, ..self })
    }

    /// Sets the reversion speed.
    pub fn with_speed(self, speed: f64) -> Result<Self> {
        Ok(Self { speed: ensure::within("speed", speed, 0.0, 100.0)?, ..self })
    }

    /// Sets the reversion level. Default: the initial value.
    pub fn with_level(self, level: f64) -> Result<Self> {
        Ok(Self { level: ensure::within("level", level, -100.0, 100.0)?, ..self })
    }

    /// The value today.
    pub fn initial(&self) -> f64 {
        self.initial
    }

    /// The reversion level.
    pub fn level(&self) -> f64 {
        self.level
    }

    /// The volatility.
    pub fn vol(&self) -> f64 {
        self.vol
    }

    /// The reversion speed.
    pub fn speed(&self) -> f64 {
        self.speed
    }

    /// The exact step over `dt` years.
    pub fn transition(&self, dt: f64) -> Transition {
        let decay = (-self.speed * dt).exp();
        let twice = 2.0 * self.speed;
        let variance_time = if twice * dt < 1e-12 { dt } else { -(-twice * dt).exp_m1() / twice };
        Transition { decay, pull: self.level * (1.0 - decay), deviation: self.vol * variance_time.sqrt() }
    }
}

/// An abcd function whose `a`, `b`, `ln c` and `ln d` follow independent Ornstein-Uhlenbeck processes
/// (Joshi and Rebonato, 2003, eq. 5-10). The state is `[a, b, ln c, ln d]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StochasticAbcd {
    given: [OrnsteinUhlenbeck; 4],
    state: [OrnsteinUhlenbeck; 4],
}

impl StochasticAbcd {
    /// From `[a, b, c, d]`. As in the paper's tables, `c` and `d` give their initial values and levels as
    /// themselves, and their volatilities and speeds as those of their logarithms.
    pub fn new(coefficients: [OrnsteinUhlenbeck; 4]) -> Result<Self> {
        let mut state = coefficients;
        for (name, process) in ["c", "d"].into_iter().zip(&mut state[2..]) {
            process.initial = ensure::positive(format_args!("{name}.initial"), process.initial)?.ln();
            process.level = ensure::positive(format_args!("{name}.level"), process.level)?.ln();
        }
        Ok(Self { given: coefficients, state })
    }

    /// `[a, b, c, d]`, as given.
    pub fn coefficients(&self) -> [OrnsteinUhlenbeck; 4] {
        self.given
    }

    /// The state today.
    pub fn initial_state(&self) -> [f64; 4] {
        self.state.map(|process| process.initial)
    }

    /// The state's exact steps over `dt` years.
    pub fn transitions(&self, dt: f64) -> [Transition; 4] {
        self.state.map(|process| process.transition(dt))
    }

    /// The volatility, as a function of time to expiry, in a given state. It may be negative.
    pub fn shape([a, b, ln_c, ln_d]: [f64; 4]) -> impl Fn(f64) -> f64 {
        let (c, d) = (ln_c.exp(), ln_d.exp());
        move |tau| (a + b * tau) * (-c * tau).exp() + d
    }
}
