//! The draws, both kernels, the long jump, a Bermudan and the adjoint, each on one thread.

use criterion::{Criterion, Throughput};
use sabr_lmm::{Draws, ForwardCurve, Kind, Model, Pricer, Result, Scheme, Settings, Side, Strike, Trade};

const PATHS: u64 = 4096;

fn main() -> Result<()> {
    let displaced = Model::from_toml(include_str!("workloads/displaced-120/model.toml"))?;
    let sabr = Model::from_toml(include_str!("workloads/sabr-120/model.toml"))?;
    let stochastic_abcd = Model::from_toml(include_str!("workloads/joshi-rebonato-20/model.toml"))?;
    // One forward with ten factors and many steps costs little but its draws.
    let one_forward = Model::builder(Kind::Displaced, ForwardCurve::flat(0.04, 1.0, 2)?);
    let one_forward = one_forward.factor_loadings(vec![vec![0.05; 10]]).build()?;

    let sobol = Settings::default().paths(PATHS).threads(1);
    let pseudo = sobol.clone().draws(Draws::Pseudo).steps_per_year(4);
    let [caplet, cap, short_cap] =
        [(1.0, 2.0), (0.25, 30.25), (0.5, 10.0)].map(|(from, to)| Trade::cap(from, to, 0.04));
    let bermudan = Trade::bermudan_swaption(Side::Payer, 1.0, 20.0, Strike::ATM);
    let cases = [
        ("500 pseudo-random draws", &one_forward, &caplet, pseudo.clone().steps_per_year(50)),
        ("500 Sobol draws", &one_forward, &caplet, sobol.clone().steps_per_year(50)),
        ("displaced-120", &displaced, &cap, pseudo.clone()),
        ("sabr-120", &sabr, &cap, pseudo.clone()),
        ("sabr-120 with Greeks", &sabr, &cap, pseudo.greeks(true)),
        ("joshi-rebonato, stepped", &stochastic_abcd, &short_cap, sobol.clone()),
        ("joshi-rebonato, long jump", &stochastic_abcd, &short_cap, sobol.clone().scheme(Scheme::LongJump)),
        ("20-year Bermudan, with its regression", &sabr, &bermudan, sobol),
    ];

    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("paths");
    group.throughput(Throughput::Elements(PATHS)).sample_size(10);
    for (name, model, trade, settings) in cases {
        group.bench_function(name, |b| b.iter(|| Pricer::new(model, &[trade], &settings).unwrap().run().unwrap()));
    }
    group.finish();
    Ok(())
}
