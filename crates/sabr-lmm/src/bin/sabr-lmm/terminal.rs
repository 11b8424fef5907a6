//! Results go to standard output; progress, warnings and errors to standard error.

use indicatif::{ProgressBar, ProgressStyle};
use sabr_lmm::internal::printable;
use sabr_lmm::market::MarketFile;
use sabr_lmm::{Error, ErrorKind, Monitor, Result};
use serde::Serialize;
use signal_hook::consts::TERM_SIGNALS;
use signal_hook::flag;
use std::cell::RefCell;
use std::collections::HashSet;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

const BAR_STEPS: u64 = 1000;
/// Quick work ends before a bar would be of use.
const BAR_DELAY: Duration = Duration::from_millis(300);

pub struct Terminal {
    json: bool,
    /// Draws nothing unless standard error is a terminal.
    bar: ProgressBar,
    interrupted: Arc<AtomicBool>,
    printed: RefCell<HashSet<String>>,
}

impl Terminal {
    pub fn new(json: bool) -> Self {
        let style = ProgressStyle::with_template("{bar:30} {percent:>3}% {elapsed:>3} {wide_msg}");
        let bar = ProgressBar::new(BAR_STEPS).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self { json, bar, interrupted: Arc::default(), printed: RefCell::default() }
    }

    /// Moves the progress bar.
    pub fn monitor(&self) -> Monitor {
        let (bar, interrupted) = (self.bar.clone(), self.interrupted.clone());
        Monitor::new(move |stage, fraction| {
            if !bar.is_hidden() && bar.elapsed() > BAR_DELAY {
                bar.set_message(stage.to_owned());
                bar.set_position((fraction * BAR_STEPS as f64) as u64);
            }
            !interrupted.load(Ordering::Relaxed)
        })
    }

    /// Lets Ctrl-C stop the work through the monitor, so that a draft file is removed. A second one ends the process.
    pub fn catch_interrupts(&self) -> Result<()> {
        let catch = |&signal: &i32| {
            flag::register_conditional_shutdown(signal, 1, self.interrupted.clone())?;
            flag::register(signal, self.interrupted.clone()).map(drop)
        };
        TERM_SIGNALS.iter().try_for_each(catch).map_err(|error| Error::new(ErrorKind::Io, error).at("catching Ctrl-C"))
    }

    /// Prints each warning once, however many results hold it.
    pub fn warn(&self, warnings: &[String]) {
        let mut printed = self.printed.borrow_mut();
        warnings.iter().filter(|it| printed.insert((*it).clone())).for_each(|warning| self.note("warning: ", warning));
    }

    /// Names what a market's reader left out, and then its warnings.
    pub fn account_for(&self, market: &MarketFile) {
        market.passed_over().iter().for_each(|line| self.note("note: ", line));
        self.warn(market.warnings());
    }

    pub fn wrote(&self, path: &Path) {
        self.note("wrote ", &printable(&path.display().to_string()));
    }

    pub fn fail(&self, error: &Error) {
        self.note("error: ", &error.to_string());
    }

    /// Prints the result in the form that the user chose.
    pub fn show(&self, json: &impl Serialize, text: impl FnOnce() -> String) -> Result<()> {
        self.bar.finish_and_clear();
        let mut out = io::BufWriter::new(io::stdout().lock());
        let written = if self.json {
            serde_json::to_writer_pretty(&mut out, json).map_err(io::Error::from).and_then(|()| writeln!(out))
        } else {
            out.write_all(text().as_bytes())
        };
        match written.and_then(|()| out.flush()) {
            // A reader such as `head` has all that it wants.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            written => written.map_err(|error| Error::new(ErrorKind::Io, error).at("standard output")),
        }
    }

    fn note(&self, label: &str, message: &str) {
        let lines: Vec<String> = message.lines().map(printable).collect();
        self.bar.finish_and_clear();
        // With standard error closed there is nowhere left to complain.
        let _ = writeln!(io::stderr(), "{label}{}", lines.join("\n"));
        self.bar.reset();
    }
}
