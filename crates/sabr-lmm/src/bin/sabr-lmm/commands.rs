//! Each command reads its inputs, makes sure of its outputs, works, and then writes.

use crate::args;
use crate::terminal::Terminal;
use core_types::document::Given;
use sabr_lmm::correlation::{HistoryFit, fit_history, read_history};
use sabr_lmm::dates::read_fixings;
use sabr_lmm::internal::{check_model_path, check_report_path, check_table_path, market_json, printable, write_table};
use sabr_lmm::{Book, ExposureOptions, Measure, ReadOptions, Settings, estimate_risk_prices, read_credit};
use sabr_lmm::{Calibration, CalibrationOptions, Error, ErrorKind, Market, PriceOptions, Report, Result};
use sabr_lmm::{
    read_book, read_grouped_book, read_market, read_model, read_scenarios, sample, write_model, write_paths,
};
use sabr_lmm::{write_cash_flows, write_exposure, write_prices};
use serde::Serialize;
use serde_json::json;
use std::path::{Path, PathBuf};

/// Each trade's Greeks take a pass of their own, so the usual number would keep a newcomer waiting.
const DEMO_PRICING_PATHS: u64 = 8192;

pub fn demo(args: &args::Demo, terminal: &Terminal) -> Result<()> {
    let folder = match &args.out {
        Some(folder) => {
            std::fs::create_dir_all(folder).map(|()| folder.clone()).map_err(|error| no_folder(folder, &error))
        }
        None => (tempfile::Builder::new().prefix("sabr-lmm-demo-").tempdir().map(tempfile::TempDir::keep))
            .map_err(|error| no_folder(&std::env::temp_dir(), &error)),
    }?;
    let (model_path, report_path) = (folder.join("model.toml"), folder.join("report.html"));
    check_model_path(&model_path).and(check_report_path(&report_path))?;
    let (file, settings) = (sample::market()?, args.simulation.settings(terminal.monitor()));
    let calibration = sabr_lmm::calibrate(file.market(), &CalibrationOptions::default().simulation(settings.clone()))?;
    let model = &calibration.model;
    let check = sabr_lmm::check(model, file.market(), &settings)?;
    let paths = settings.chosen_paths().unwrap_or(DEMO_PRICING_PATHS);
    let options = PriceOptions::default().simulation(settings.paths(paths)).greeks(true);
    let prices = sabr_lmm::price(model, &sample::dated_trades()?, &options)?;

    let report = Report::new("sabr-lmm on a synthetic SOFR market").check(&check).prices(&prices);
    // The sample may have been written here before, and edited since.
    if !["market", "trades.toml", "fixings.csv"].iter().any(|name| folder.join(name).exists()) {
        sample::write(&folder)?;
    }
    write_model(&model_path, model)?;
    report.clone().model(model).calibration(&calibration).market(&file).write(&report_path)?;
    let (model_file, page) = (shown(&model_path), shown(&report_path));
    let json =
        json!({ "model": model_file, "report": page, "calibration": calibration, "check": check, "prices": prices });
    terminal.show(&json, || {
        let opening = format!("Calibrated the {} model to a synthetic SOFR market.\n\n", model.kind());
        format!("{opening}{}\nThe charts are in {}\n", report.to_summary(), printable(&page))
    })?;
    terminal.warn(&[&calibration.warnings[..], &check.warnings, &prices.warnings].concat());
    Ok(())
}

pub fn init(args: &args::Init, terminal: &Terminal) -> Result<()> {
    let files: Vec<String> = sample::write(&args.dir)?.iter().map(|path| shown(path)).collect();
    terminal.show(&json!({ "files": files }), || {
        let written: String = files.iter().map(|file| format!("wrote {}\n", printable(file))).collect();
        let next = "  sabr-lmm calibrate market --out model.toml\n  sabr-lmm check model.toml market\n  \
                    sabr-lmm price model.toml trades.toml --market market --book-risk\n  sabr-lmm cashflows model.toml trades.toml";
        format!("{written}\nIn that folder, try:\n{next}\n")
    })
}

pub fn market(args: &args::Market, terminal: &Terminal) -> Result<()> {
    let file = read_market(&args.market, &args.reading.0)?;
    terminal.show(&market_json(&file), || {
        if args.describe { file.description().to_owned() } else { Report::new("").market(&file).to_text() }
    })?;
    terminal.account_for(&file);
    Ok(())
}

pub fn calibrate(args: &args::Calibrate, terminal: &Terminal) -> Result<()> {
    #[derive(Serialize)]
    struct Output<'a> {
        model: String,
        kind: &'static str,
        #[serde(flatten)]
        calibration: &'a Calibration,
        #[serde(skip_serializing_if = "Option::is_none")]
        history: Option<&'a HistoryFit>,
    }

    let file = read_market(&args.market, &args.reading.0)?;
    terminal.account_for(&file);
    let inputs: Vec<&PathBuf> =
        [&args.market].into_iter().chain(&args.fit.start_from).chain(&args.fit.history).collect();
    check_output(Some(&args.out), check_model_path, &inputs)?;
    check_output(args.report.as_ref(), check_report_path, &inputs)?;
    let history = args.fit.history.as_ref().map(|path| correlation_from(path, args, file.market())).transpose()?;
    let options = (args.fit.options(args.simulation.settings(terminal.monitor())))
        .given(args.fit.start_from.as_ref().map(read_model).transpose()?, CalibrationOptions::start_from)
        .given(history.as_ref(), |options, history| history.hold_in(options));
    let calibration = sabr_lmm::calibrate(file.market(), &options).map_err(in_file(&args.market))?;

    let model = &calibration.model;
    write_model(&args.out, model)?;
    let report = Report::new(format!("Calibration to {}", shown(&args.market))).calibration(&calibration);
    let report = report.given(history.as_ref(), Report::history).model(model);
    args.report.iter().try_for_each(|path| report.clone().market(&file).write(path))?;
    let (kind, history) = (model.kind().name(), history.as_ref());
    terminal
        .show(&Output { model: shown(&args.out), kind, calibration: &calibration, history }, || report.to_text())?;
    history.iter().for_each(|history| terminal.warn(&history.warnings));
    terminal.warn(&calibration.warnings);
    [&args.out].into_iter().chain(&args.report).for_each(|path| terminal.wrote(path));
    Ok(())
}

fn correlation_from(path: &Path, args: &args::Calibrate, market: &Market) -> Result<HistoryFit> {
    let history = read_history(path, &args.reading.0)?;
    fit_history(&history, args.fit.correlation.as_ref(), market, args.fit.horizon).map_err(in_file(path))
}

pub fn check(args: &args::Check, terminal: &Terminal) -> Result<()> {
    let (model, file) = (read_model(&args.model)?, read_market(&args.market, &args.reading.0)?);
    terminal.account_for(&file);
    check_output(args.report.as_ref(), check_report_path, &[&args.model, &args.market])?;
    let title = format!("{} against {}", shown(&args.model), shown(&args.market));
    let settings = args.simulation.settings(terminal.monitor());
    let check = sabr_lmm::check(&model, file.market(), &settings).map_err(|error| error.at(&title))?;

    let report = Report::new(title).check(&check);
    args.report.iter().try_for_each(|path| report.clone().model(&model).market(&file).write(path))?;
    terminal.show(&check, || report.to_text())?;
    terminal.warn(&check.warnings);
    args.report.iter().for_each(|path| terminal.wrote(path));
    Ok(())
}

pub fn price(args: &args::Price, terminal: &Terminal) -> Result<()> {
    let (files, title) = (&args.book, title_of(&args.model, &args.book));
    let (risk, reading) = (&args.risk, &args.reading.0);
    let model = read_model(&args.model)?;
    let inputs: Vec<&PathBuf> = [&args.model].into_iter().chain(&risk.market).chain(&risk.scenarios).collect();
    let book = read_trades(files, risk.group_by.as_deref(), &inputs, reading, terminal)?;
    let market = risk.market.as_ref().map(|path| read_market(path, reading)).transpose()?;
    market.iter().for_each(|file| terminal.account_for(file));
    let scenarios = risk.scenarios.as_ref().map(|path| read_scenarios(path, reading)).transpose()?;
    let options = (risk.add_to(args.pricing.options(args.simulation.settings(terminal.monitor()))))
        .given(market.as_ref(), PriceOptions::market)
        .given(scenarios, PriceOptions::scenarios);
    let mut prices = sabr_lmm::price(&model, &book.trades, &options).map_err(|error| error.at(&title))?;
    prices.warnings.extend(book.warnings);

    let report = || Report::new(&title).prices(&prices);
    files.out.iter().try_for_each(|path| write_prices(path, &prices))?;
    files.report.iter().try_for_each(|path| report().model(&model).write(path))?;
    terminal.show(&prices, || report().to_text())?;
    terminal.warn(&prices.warnings);
    files.out.iter().chain(&files.report).for_each(|path| terminal.wrote(path));
    Ok(())
}

pub fn compare(args: &args::Compare, terminal: &Terminal) -> Result<()> {
    let (files, title) = (&args.book, title_of(&args.market, &args.book));
    let file = read_market(&args.market, &args.reading.0)?;
    terminal.account_for(&file);
    let book = read_trades(files, None, &[&args.market], &args.reading.0, terminal)?;
    let settings = args.simulation.settings(terminal.monitor());
    let fits = args.comparison.fits(&settings);
    let pricing = PriceOptions::default().simulation(settings).skip_bad(args.comparison.skip_bad);
    let mut comparison =
        sabr_lmm::compare(file.market(), &book.trades, &fits, &pricing).map_err(|error| error.at(&title))?;
    comparison.warnings.extend(book.warnings);

    let report = || Report::new(&title).comparison(&comparison);
    files.out.iter().try_for_each(|path| write_table(path, &json!(comparison)))?;
    files.report.iter().try_for_each(|path| report().market(&file).write(path))?;
    terminal.show(&comparison, || report().to_text())?;
    terminal.warn(&comparison.warnings);
    files.out.iter().chain(&files.report).for_each(|path| terminal.wrote(path));
    Ok(())
}

pub fn exposure(args: &args::Exposure, terminal: &Terminal) -> Result<()> {
    let (files, title) = (&args.book, title_of(&args.model, &args.book));
    let (flags, reading) = (&args.exposure, &args.reading.0);
    let model = read_model(&args.model)?;
    let inputs: Vec<&PathBuf> = [&args.model].into_iter().chain(&flags.market).chain(&flags.terms.credit).collect();
    let book = read_trades(files, None, &inputs, reading, terminal)?;
    let market = flags.market.as_ref().map(|path| read_market(path, reading)).transpose()?;
    market.iter().for_each(|file| terminal.account_for(file));
    let credit = flags.terms.credit.as_ref().map(|path| read_credit(path, reading)).transpose()?;
    let options = (flags.options(args.simulation.settings(terminal.monitor())))
        .given(market.as_ref(), ExposureOptions::market)
        .given(credit, ExposureOptions::credit_by_set);
    let mut exposure = sabr_lmm::exposure(&model, &book.trades, &options).map_err(|error| error.at(&title))?;
    exposure.warnings.extend(book.warnings);

    let report = || Report::new(&title).exposure(&exposure);
    files.out.iter().try_for_each(|path| write_exposure(path, &exposure))?;
    files.report.iter().try_for_each(|path| report().model(&model).write(path))?;
    terminal.show(&exposure, || report().to_text())?;
    terminal.warn(&exposure.warnings);
    files.out.iter().chain(&files.report).for_each(|path| terminal.wrote(path));
    Ok(())
}

pub fn risk_prices(args: &args::RiskPrices, terminal: &Terminal) -> Result<()> {
    let (model, history) = (read_model(&args.model)?, read_history(&args.history, &args.reading.0)?);
    check_output(args.out.as_ref(), check_model_path, &[&args.model, &args.history])?;
    let estimates = estimate_risk_prices(&model, &history, args.drivers).map_err(in_file(&args.history))?;

    args.out.iter().try_for_each(|path| write_model(path, &estimates.model))?;
    terminal.show(&estimates, || Report::new("").risk_prices(&estimates).to_text())?;
    terminal.warn(&estimates.warnings);
    args.out.iter().for_each(|path| terminal.wrote(path));
    Ok(())
}

pub fn cash_flows(args: &args::Cashflows, terminal: &Terminal) -> Result<()> {
    let (files, title) = (&args.book, title_of(&args.model, &args.book));
    let model = read_model(&args.model)?;
    let book = read_trades(files, None, &[&args.model], &args.reading.0, terminal)?;
    let mut flows = sabr_lmm::cash_flows(model.curve(), &book.trades).map_err(|error| error.at(&title))?;
    flows.warnings.extend(book.warnings);

    let report = || Report::new(&title).cash_flows(&flows);
    files.out.iter().try_for_each(|path| write_cash_flows(path, &flows))?;
    files.report.iter().try_for_each(|path| report().write(path))?;
    terminal.show(&flows, || report().to_text())?;
    terminal.warn(&flows.warnings);
    files.out.iter().chain(&files.report).for_each(|path| terminal.wrote(path));
    Ok(())
}

fn title_of(source: &Path, files: &args::Book) -> String {
    format!("{} on {}", shown(&files.trades), shown(source))
}

/// The book with its fixings. Makes sure of the outputs too, which must not be among the `other_inputs` either.
fn read_trades(
    files: &args::Book,
    group_by: Option<&str>,
    other_inputs: &[&PathBuf],
    options: &ReadOptions,
    terminal: &Terminal,
) -> Result<Book> {
    let mut book = match group_by {
        Some(column) => read_grouped_book(&files.trades, column, options)?,
        None => read_book(&files.trades, options)?,
    };
    if let Some(path) = &files.fixings {
        let fixings = read_fixings(path, options)?;
        book.trades = book.trades.into_iter().map(|trade| trade.with_fixings(&fixings)).collect();
    }
    let mut inputs = other_inputs.to_vec();
    inputs.extend([&files.trades].into_iter().chain(&files.fixings).chain(&book.fixings_file));
    check_output(files.out.as_ref(), check_table_path, &inputs)?;
    check_output(files.report.as_ref(), check_report_path, &inputs)?;
    terminal.warn(&book.warnings);
    Ok(book)
}

pub fn simulate(args: &args::Simulate, terminal: &Terminal) -> Result<()> {
    let model = read_model(&args.model)?;
    check_output(Some(&args.out), |_| Ok(()), &[&args.model])?;
    terminal.catch_interrupts()?;
    let physical = args.physical.then_some(Measure::Physical);
    let settings = args.simulation.settings(terminal.monitor()).given(physical, Settings::measure);
    let paths = write_paths(&args.out, &model, &args.dates, &settings)?;
    terminal.warn(&settings.caveats(&model));
    let (file, forwards) = (shown(&args.out), model.curve().count());
    terminal.show(&json!({ "file": file, "paths": paths, "forwards": forwards }), || {
        format!("wrote {paths} paths of {forwards} forwards to {}\n", printable(&file))
    })
}

/// Refuses an output that is one of the inputs, or that fails its own check.
fn check_output(output: Option<&PathBuf>, check: fn(&Path) -> Result<()>, inputs: &[&PathBuf]) -> Result<()> {
    let Some(output) = output else { return Ok(()) };
    let is_output = |input: &&PathBuf| input.canonicalize().is_ok_and(|it| output.canonicalize().ok() == Some(it));
    if inputs.iter().any(is_output) {
        return Err(Error::invalid("this file is also an input; give the output another name").at(output.display()));
    }
    check(output)
}

fn no_folder(folder: &Path, error: &std::io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot make the folder: {error}; name another with --out")).at(folder.display())
}

fn in_file(path: &Path) -> impl Fn(Error) -> Error {
    move |error| error.at(path.display())
}

fn shown(path: &Path) -> String {
    path.display().to_string()
}
