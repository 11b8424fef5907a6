//! Early exercise: a rule fitted by regression, the lower bound that it gives, and the dual upper bound.

mod regression;
mod upper_bound;

pub(crate) use upper_bound::duality_gap;

use crate::Settings;
use crate::engine::{Block, Engine};
use crate::lanes::{LANES, Row};
use crate::parallel::{Split, in_order};
use crate::script::{Right, Term, Trade};
use crate::settings::Purpose;
use core_types::Result;
use fearless_simd::Level;
use regression::{Features, Regression, Sample};

/// When to use one right.
struct Rule {
    /// What waiting is worth at the right's date.
    waiting: Regression,
    /// Whether no payment follows, so that waiting is worth at least nothing.
    is_pure_option: bool,
}

impl Rule {
    /// What the payoff exceeds the value of waiting by; none if the right is plainly not worth using.
    fn margin(&self, payoff: f64, features: &Features) -> Option<f64> {
        (!self.is_pure_option || payoff > 0.0).then(|| payoff - self.waiting.predict(features))
    }

    fn margin_on(&self, right: &Right, rows: &[Row], lane: usize) -> Option<f64> {
        self.margin(rows[right.payoff as usize][lane], &features(right, rows, lane))
    }
}

fn features(right: &Right, rows: &[Row], lane: usize) -> Features {
    std::array::from_fn(|n| right.features.get(n).map_or(0.0, |node| rows[*node as usize][lane] as f32))
}

/// A rule for each of a trade's rights.
#[derive(Default)]
pub(crate) struct Strategy(Vec<Rule>);

/// One right on one training path.
#[derive(Clone, Copy)]
struct Observed {
    features: Features,
    payoff: f64,
    deflator: f64,
    /// The deflated payments between this right and the next.
    payments: f64,
}

impl Strategy {
    /// Training paths, which are cut for a trade with very many rights so that the sample fits in memory.
    const PATHS: u64 = 1 << 15;
    const MAX_SAMPLES: u64 = 1 << 21;

    /// Longstaff and Schwartz's (2001) backward regression for the engine's one trade, on paths of its own.
    pub fn train(engine: &Engine, settings: &Settings) -> Result<Self> {
        let trade = &engine.program.trades[0];
        let observed = Self::observe(engine, trade, settings)?;
        let (mut rules, mut later_value) = (Vec::new(), vec![0.0; observed[0].len()]);
        for (n, paths) in observed.iter().enumerate().rev() {
            let is_pure_option = trade.stages[n + 1..].iter().all(|stage| stage.terms.is_empty());
            later_value.iter_mut().zip(paths).for_each(|(value, path)| *value += path.payments);
            let samples: Vec<Sample> = (paths.iter().zip(&later_value))
                .filter(|(path, _)| !is_pure_option || path.payoff > 0.0)
                .map(|(path, value)| Sample {
                    features: path.features,
                    target: value / path.deflator,
                    weight: path.deflator,
                })
                .collect();
            let rule = Rule { waiting: Regression::fit(&samples), is_pure_option };
            for (path, value) in paths.iter().zip(&mut later_value) {
                if rule.margin(path.payoff, &path.features).is_some_and(|margin| margin > 0.0) {
                    *value = path.payoff * path.deflator;
                }
            }
            rules.push(rule);
            settings.monitor.report("fitting exercise", rules.len() as f64 / observed.len() as f64)?;
        }
        rules.reverse();
        Ok(Self(rules))
    }

    /// Every right on every training path, as `[right][path]`.
    fn observe(engine: &Engine, trade: &Trade, settings: &Settings) -> Result<Vec<Vec<Observed>>> {
        let rights = trade.rights().count();
        let paths = Self::PATHS.min(1 << (Self::MAX_SAMPLES / rights as u64).ilog2());
        let (split, mut all) = (Split::new(paths, settings.seed_for(Purpose::Training)), vec![Vec::new(); rights]);
        let work = |block: &mut Block, part, pulse: &dyn Fn() -> Result<()>| {
            let mut observed = vec![Vec::new(); rights];
            for (id, count) in split.blocks(part) {
                engine.run(id, block);
                for ((right, next), paths) in trade.rights().zip(&trade.stages[1..]).zip(&mut observed) {
                    let (rows, payments) = (&block.rows, Term::total(engine.level, &next.terms, &block.rows));
                    paths.extend((0..count).map(|lane| Observed {
                        features: features(right, rows, lane),
                        payoff: rows[right.payoff as usize][lane],
                        deflator: rows[right.deflator as usize][lane],
                        payments: payments[lane],
                    }));
                }
            }
            pulse().map(|()| observed)
        };
        in_order(
            settings,
            "simulating for exercise",
            0..split.parts(),
            || engine.block(),
            work,
            |_, observed| {
                all.iter_mut().zip(observed).for_each(|(all, paths): (&mut Vec<Observed>, _)| all.extend(paths));
            },
        )?;
        Ok(all)
    }

    /// The trade's deflated value on every path, from stage `first` on. `watch(stage, alive, exercised)` sees the
    /// paths that reach each stage, and those of them that then use its right.
    pub fn value(
        &self,
        level: Level,
        trade: &Trade,
        first: usize,
        rows: &[Row],
        mut watch: impl FnMut(usize, &Row, &Row),
    ) -> Row {
        if self.0.is_empty() {
            watch(0, &const { Row::splat(1.0) }, &Row::ZERO);
            return Term::total(level, &trade.stages[0].terms, rows);
        }
        let (mut value, mut alive) = (Row::ZERO, Row::splat(1.0));
        for (n, stage) in trade.stages.iter().enumerate().skip(first) {
            let (payments, mut exercised) = (Term::total(level, &stage.terms, rows), Row::ZERO);
            for lane in (0..LANES).filter(|lane| alive[*lane] > 0.0) {
                value[lane] += payments[lane];
                if let Some(right) = &stage.right
                    && self.0[n].margin_on(right, rows, lane).is_some_and(|margin| margin > 0.0)
                {
                    exercised[lane] = 1.0;
                    value[lane] += rows[right.payoff as usize][lane] * rows[right.deflator as usize][lane];
                }
            }
            watch(n, &alive, &exercised);
            (0..LANES).for_each(|lane| alive[lane] -= exercised[lane]);
        }
        value
    }
}
