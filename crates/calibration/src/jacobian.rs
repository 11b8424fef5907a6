//! The derivatives of the quotes' formula errors by the unknowns.
//!
//! The chain runs from the unknowns to each forward's coefficients in each slice of time, to each rate's three
//! averages, to the quotes. The first two links are exact, and the last differences a closed form in three numbers.
//! The correlations, a shift and an exponent, which change the whole chain, are differenced through it; so is every
//! unknown of a form that only the papers' formulas price, and of a short-rate model.

use crate::objective::Objective;
use crate::parameters::Parameters;
use core_types::Result;
use lmm_models::{Cell, Field, Model};
use ndarray::{Array1, Array2};
use numerics::{OneSided, difference};
use rayon::prelude::*;
use swaption_approx::{Averages, Averaging, Slopes, Smile};

/// The move in an average across which a closed form is differenced.
const STEP: f64 = 1e-5;

/// The quotes' errors by formula at a point, and their Jacobian, with a row for each quote.
#[derive(Clone)]
pub(crate) struct Formulas {
    pub errors_bp: Vec<f64>,
    pub jacobian: Array2<f64>,
}

impl Formulas {
    pub fn at(objective: &Objective, parameters: &Parameters, point: &[f64]) -> Result<Self> {
        let model = parameters.model(point)?;
        let is_averaged = objective.is_averaged(&model);
        let exact_part = || match is_averaged {
            true => through_the_averages(objective, parameters, point, &model),
            false => Ok(Self {
                errors_bp: objective.errors_bp(&model)?,
                jacobian: Array2::zeros((objective.len(), point.len())),
            }),
        };

        let differenced = if is_averaged { parameters.not_cell_by_cell() } else { (0..point.len()).collect() };
        let errors_at = |moved: &[f64]| objective.errors_bp(&parameters.model(moved)?);
        let column = |&n: &usize| match (objective.is_short_rate, &parameters.unknowns[n].variable) {
            // Its errors stay large, and would carry the bias of a one-sided difference into the gradient.
            (true, variable) => difference(errors_at, point, (n, variable)).map(Column::Central),
            (false, variable) => OneSided::new(errors_at, point, (n, variable)).map(Column::OneSided),
        };
        let columns = || differenced.par_iter().with_max_len(1).map(column).collect::<Result<Vec<_>>>();

        // Side by side, each fills the time in which the other has work for one thread alone.
        let (formulas, columns) = rayon::join(exact_part, columns);
        let mut formulas = formulas?;
        for (n, column) in differenced.into_iter().zip(columns?) {
            let slopes = match column {
                Column::Central(slopes) => slopes,
                Column::OneSided(side) => side.slopes_from(&formulas.errors_bp),
            };
            formulas.jacobian.column_mut(n).assign(&slopes);
        }
        Ok(formulas)
    }
}

/// A column that is differenced.
enum Column {
    Central(Array1<f64>),
    OneSided(OneSided),
}

/// A rate's smile, and how it moves.
struct Linearised {
    smile: Smile,
    /// With each average moved up and down.
    moved: Vec<[Smile; 2]>,
    /// For each unknown, the derivative of each average.
    by_unknown: Vec<Averages>,
}

fn through_the_averages(
    objective: &Objective,
    parameters: &Parameters,
    point: &[f64],
    model: &Model,
) -> Result<Formulas> {
    let averaging = Averaging::new(model, &objective.rates)?;
    let times: Vec<f64> = averaging.times().collect();
    let cells: Vec<CellSlopes> =
        Field::ALL.par_iter().map(|field| CellSlopes::new(parameters, point, *field, &times, model)).collect();
    let linearise = |n: usize| {
        let (averages, slopes) = averaging.averages_and_slopes(n);
        let moved = |which: usize, by: f64| {
            let mut moved = averages;
            moved[which] += by;
            averaging.smile(n, moved)
        };
        let mut by_unknown = vec![[0.0; 3]; point.len()];
        cells.iter().for_each(|cells| cells.pass_on(&slopes, &mut by_unknown));
        Ok(Linearised {
            smile: averaging.smile(n, averages)?,
            moved: (0..3).map(|which| Ok([moved(which, STEP)?, moved(which, -STEP)?])).collect::<Result<_>>()?,
            by_unknown,
        })
    };
    let rates: Vec<Linearised> = (0..objective.rates.len()).into_par_iter().map(linearise).collect::<Result<_>>()?;

    let values = objective.values_on(&rates.iter().map(|rate| rate.smile.clone()).collect::<Vec<_>>())?;
    let terms: Vec<_> =
        (0..objective.terms.len()).into_par_iter().map(|n| by_averages(objective, n, &rates)).collect::<Result<_>>()?;
    let mut jacobian = Array2::zeros((objective.len(), point.len()));
    let rows: Vec<_> = jacobian.outer_iter_mut().collect();
    rows.into_par_iter().enumerate().for_each(|(n, mut row)| {
        let scale = objective.error_slope(n, values[n]);
        for (rate, by) in objective.sums[n].iter().flat_map(|term| &terms[*term]) {
            for (entry, slopes) in row.iter_mut().zip(&rates[*rate].by_unknown) {
                *entry += scale * (by[0] * slopes[0] + by[1] * slopes[1] + by[2] * slopes[2]);
            }
        }
    });
    let errors = values.into_iter().enumerate().map(|(n, value)| objective.error_bp(n, value));
    Ok(Formulas { errors_bp: errors.collect(), jacobian })
}

/// The derivatives of a term's value by the averages of each rate that it reads.
fn by_averages(objective: &Objective, term: usize, rates: &[Linearised]) -> Result<Vec<(usize, Averages)>> {
    let term = &objective.terms[term];
    let of_rate = |&moved: &usize| {
        let value_on = |smile| term.value(|rate| if rate == moved { smile } else { &rates[rate].smile });
        let mut slopes = [0.0; 3];
        for (slope, [up, down]) in slopes.iter_mut().zip(&rates[moved].moved) {
            *slope = (value_on(up)? - value_on(down)?) / (2.0 * STEP);
        }
        Ok((moved, slopes))
    };
    term.rates().iter().map(of_rate).collect()
}

/// The derivatives of one coefficient of every cell by the unknowns, as a sparse matrix.
struct CellSlopes {
    field: Field,
    forwards: usize,
    /// Where each cell's entries start, slice by slice.
    starts: Vec<usize>,
    entries: Vec<(usize, f64)>,
}

impl CellSlopes {
    fn new(parameters: &Parameters, point: &[f64], field: Field, times: &[f64], model: &Model) -> Self {
        let grid = model.curve().times();
        let mut starts = vec![0];
        let mut entries = Vec::new();
        for &time in times {
            for period in grid.windows(2) {
                if time < period[1] {
                    parameters.slopes(point, field, Cell { time, expiry: period[0] }, &mut entries);
                }
                starts.push(entries.len());
            }
        }
        Self { field, forwards: grid.len() - 1, starts, entries }
    }

    /// Adds what a rate's derivatives by the cells make of its derivatives by the unknowns.
    fn pass_on(&self, slopes: &[Slopes; 3], by_unknown: &mut [Averages]) {
        let tables = slopes.each_ref().map(|slopes| &slopes.by_field[self.field as usize]);
        let [first, second, third] = tables.map(|table| table.outer_iter());
        for (slice, ((first, second), third)) in first.zip(second).zip(third).enumerate() {
            let starts = &self.starts[slice * self.forwards + slopes[0].first_forward..];
            for (column, cell) in starts.windows(2).take(first.len()).enumerate() {
                let by_cell = [first[column], second[column], third[column]];
                for &(unknown, slope) in &self.entries[cell[0]..cell[1]] {
                    let by = &mut by_unknown[unknown];
                    *by = std::array::from_fn(|which| by[which] + slope * by_cell[which]);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parameters::Reach;
    use crate::selection::Selection;
    use crate::typical::Beliefs;
    use crate::{CalibrationOptions, Parameter, start};
    use core_types::{
        CmsPayoff, CmsQuote, Date, Fixing, ForwardCurve, Instrument, Market, OptionType, Quote, Strike, VolType,
    };
    use lmm_models::Kind;

    /// Every sort of quote, one of them off the grid.
    fn market() -> Market {
        let today = Date::new(2025, 1, 15).unwrap();
        let times: Vec<f64> =
            (0..=10).map(|n| today.days_until(today.add_months(6 * n).unwrap()) as f64 / 365.0).collect();
        let curve = ForwardCurve::builder(times, 0.035).calendar(today, 6).fixing(Fixing::InArrears).build().unwrap();
        let swaptions = [(2, 24), (12, 48), (36, 12)].map(|(expiry, tenor)| Instrument::Swaption { expiry, tenor });
        let instruments = swaptions.into_iter().chain([Instrument::Cap { term: 48 }]);
        let smile = |it| {
            [-0.004, 0.006].map(|by| Quote::new(it, Strike::Offset(by), 0.009 + 0.03 * by, VolType::Normal).unwrap())
        };
        let mut spread = CmsQuote::new(CmsPayoff::Option(OptionType::Call, 0.001), 24, 36, 0.001);
        spread.short_tenor = Some(12);
        let floor = CmsQuote::new(CmsPayoff::Option(OptionType::Put, 0.04), 24, 24, 0.01);
        let market = Market::new(curve, Default::default(), instruments.flat_map(smile).collect(), vec![]).unwrap();
        market.with_cms_quotes(vec![CmsQuote::new(CmsPayoff::Swap, 24, 36, 0.001), floor, spread]).unwrap()
    }

    #[test]
    fn every_column_matches_its_difference() {
        use Parameter::*;
        let groups =
            [Shift, Beta, G, H, K, Xi, Skew, Calendar, HCalendar, GSurface, HSurface, SkewSurface, RateCorrelation];
        let kinds = Kind::ALL.iter().filter(|kind| **kind != Kind::JoshiRebonato);
        let defaults = CalibrationOptions::default;
        for options in kinds.map(|kind| defaults().kind(*kind)).chain([defaults().piecewise_g(true)]) {
            let mut selection = Selection::new(&market(), &options).unwrap();
            let (guess, options) = start::prepare(&market(), &mut selection, &options, None).unwrap();
            let reach = Reach::new(&selection.curve, &selection.chosen);
            let parameters = Parameters::new(&guess, &groups, &reach, &Beliefs::new(&guess, &options, None), &options);
            let objective = Objective::new(selection.chosen.clone(), false).with_cms(selection.cms, &guess).unwrap();
            let point: Vec<f64> =
                parameters.start().iter().zip(0..).map(|(x, n)| x + 0.08 * f64::from(n * n).sin()).collect();

            let jacobian = Formulas::at(&objective, &parameters, &point).unwrap().jacobian;
            let errors = |moved: &[f64]| objective.errors_bp(&parameters.model(moved)?);
            for (n, unknown) in parameters.unknowns.iter().enumerate() {
                let misses = difference(errors, &point, (n, &unknown.variable)).unwrap() - jacobian.column(n);
                let largest = jacobian.column(n).fold(0.0, |largest, slope| slope.abs().max(largest));
                assert!(
                    misses.iter().all(|miss| miss.abs() < 1e-5 + 1e-5 * largest),
                    "{}, unknown {n}: {misses}",
                    guess.kind()
                );
            }
        }
    }
}
