//! When a value looks at the market, which orders a product's payments and tells the steps what they must resolve.

/// The last two times at which a value looks at the market.
#[derive(Clone, Copy)]
pub(super) struct Known {
    pub last: Look,
    pub before: Look,
}

#[derive(Clone, Copy)]
pub(super) struct Look {
    pub time: f64,
    /// A rough derivative by the floating rate that is seen then. Only its sign is used.
    slope: f64,
}

impl Look {
    const NONE: Self = Self { time: 0.0, slope: 0.0 };
}

impl Known {
    pub const TODAY: Self = Self { last: Look::NONE, before: Look::NONE };

    pub fn at(time: f64, is_a_floating_rate: bool) -> Self {
        Self { last: Look { time, slope: f64::from(is_a_floating_rate) }, before: Look::NONE }
    }

    /// Of a sum; and of a product, as if both factors were near one.
    pub fn with(self, other: Self) -> Self {
        let looks = [self.last, other.last, self.before, other.before];
        let latest_before = |limit: f64| {
            let time = looks.iter().map(|look| look.time).filter(|time| *time < limit).fold(0.0, f64::max);
            let slope = looks.iter().filter(|look| look.time == time).map(|look| look.slope).sum();
            Look { time, slope }
        };
        let last = latest_before(f64::INFINITY);
        Self { last, before: latest_before(last.time) }
    }

    pub fn scaled(self, factor: f64) -> Self {
        let scaled = |look: Look| Look { slope: factor * look.slope, ..look };
        Self { last: scaled(self.last), before: scaled(self.before) }
    }

    /// Whether it rises with one rate and falls with the other, as a ratchet does and a running total does not.
    pub fn is_a_change(self) -> bool {
        self.last.slope * self.before.slope < 0.0
    }
}
