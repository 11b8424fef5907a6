//! A discount curve: a natural cubic spline through log discount factors, so that forwards have no kinks.

/// How far a date may pass the last knot: enough for one that was moved back to a business day.
pub const SLACK: f64 = 7.5 / 365.0;

/// The logarithm of a discount factor by time.
#[derive(Clone, Debug, PartialEq)]
pub struct LogSpline {
    times: Vec<f64>,
    logs: Vec<f64>,
    curvatures: Vec<f64>,
}

impl LogSpline {
    /// The curve through today's discount factor of one and at least one `(time, log discount)`, in increasing time.
    pub fn new(knots: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (times, logs): (Vec<f64>, Vec<f64>) = [(0.0, 0.0)].into_iter().chain(knots).unzip();
        let last = times.len() - 1;
        // Thomas's algorithm on the equations that make the slope continuous.
        let (mut upper, mut curvatures) = (vec![0.0; last + 1], vec![0.0; last + 1]);
        for i in 1..last {
            let (before, after) = (times[i] - times[i - 1], times[i + 1] - times[i]);
            let bend = (logs[i + 1] - logs[i]) / after - (logs[i] - logs[i - 1]) / before;
            let pivot = 2.0 * (before + after) - before * upper[i - 1];
            upper[i] = after / pivot;
            curvatures[i] = (6.0 * bend - before * curvatures[i - 1]) / pivot;
        }
        for i in (1..last).rev() {
            curvatures[i] -= upper[i] * curvatures[i + 1];
        }
        Self { times, logs, curvatures }
    }

    /// The times of the knots after today.
    pub fn knots(&self) -> &[f64] {
        &self.times[1..]
    }

    /// The time of the last knot.
    pub fn end(&self) -> f64 {
        self.times[self.times.len() - 1]
    }

    /// Whether a time is no later than that, give or take a roll.
    pub fn reaches(&self, time: f64) -> bool {
        time <= self.end() + SLACK
    }

    /// The logarithm at a time.
    pub fn log_discount(&self, time: f64) -> f64 {
        let i = self.times.partition_point(|knot| *knot < time).clamp(1, self.times.len() - 1);
        let width = self.times[i] - self.times[i - 1];
        let b = (time - self.times[i - 1]) / width;
        let a = 1.0 - b;
        let bow = (a * a * a - a) * self.curvatures[i - 1] + (b * b * b - b) * self.curvatures[i];
        a * self.logs[i - 1] + b * self.logs[i] + bow * width * width / 6.0
    }

    /// The discount factor at a time.
    pub fn discount(&self, time: f64) -> f64 {
        self.log_discount(time).exp()
    }

    /// The interest that one unit earns from `start` to `end`.
    pub fn interest(&self, start: f64, end: f64) -> f64 {
        (self.log_discount(start) - self.log_discount(end)).exp_m1()
    }
}
