//! A [`Surprise`] from the draws of a model's steps.

use crate::script::{Reading, Recorder, Surprise, Value, Variable};

/// A forward's surprise over the steps between `times`, which start at stop `first`.
pub(crate) fn surprise<'r>(
    recorder: &'r Recorder,
    sort: Surprise,
    forward: usize,
    first: usize,
    times: &[f64],
) -> Value<'r> {
    let stops = first + 1..first + times.len();
    let read = |variable, stop| recorder.read(Reading { variable, forward, stop });
    let brownian = |variable| {
        let steps = times.windows(2).zip(stops.clone());
        recorder.combination(steps.map(|(ends, stop)| ((ends[1] - ends[0]).sqrt(), read(variable, stop))).collect())
    };
    let years = times[times.len() - 1] - times[0];
    match sort {
        Surprise::Vega => {
            stops.fold(recorder.constant(1.0), |total, stop| total * read(Variable::VolFactor, stop)) - 1.0
        }
        Surprise::Gamma => brownian(Variable::RateDraw) * brownian(Variable::RateDraw) - years,
        Surprise::Vanna => brownian(Variable::RateDraw) * brownian(Variable::VolDraw),
    }
}
