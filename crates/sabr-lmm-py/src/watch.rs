//! Runs long work without the interpreter's lock, and lets Ctrl-C stop it.

use crate::error::Raise;
use pyo3::prelude::*;
use sabr_lmm::{Monitor, Result};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;
use std::{panic, thread};

const POLL: Duration = Duration::from_millis(50);

/// Joins the library's threads to the Python thread that waits for them.
#[derive(Default)]
pub struct Watch {
    shared: Arc<Shared>,
    /// Called with the stage and the fraction of it that is done.
    progress: Option<Py<PyAny>>,
}

#[derive(Default)]
struct Shared {
    stop: AtomicBool,
    latest: Mutex<Option<(String, f64)>>,
}

impl Watch {
    pub fn new(progress: Option<Py<PyAny>>) -> Self {
        Self { progress, ..Self::default() }
    }

    /// The monitor for the work's settings.
    pub fn monitor(&self) -> Monitor {
        let shared = self.shared.clone();
        Monitor::new(move |stage, fraction| {
            *shared.latest.lock().unwrap_or_else(PoisonError::into_inner) = Some((stage.to_owned(), fraction));
            !shared.stop.load(Ordering::Relaxed)
        })
    }

    /// Only Python's main thread sees signals, so the caller's thread waits and watches while another works.
    pub fn run<T: Send>(&self, py: Python<'_>, work: impl FnOnce() -> Result<T> + Send) -> PyResult<T> {
        self.shared.stop.store(false, Ordering::Relaxed);
        let watched = || {
            thread::scope(|scope| {
                let (alive, finished) = mpsc::channel::<()>();
                let worker = thread::Builder::new().spawn_scoped(scope, move || {
                    let _alive = alive;
                    work()
                })?;
                let mut watching = Ok(());
                while watching.is_ok() && finished.recv_timeout(POLL) == Err(mpsc::RecvTimeoutError::Timeout) {
                    watching = Python::try_attach(|py| self.poll(py)).unwrap_or(Ok(()));
                }
                if watching.is_err() {
                    self.shared.stop.store(true, Ordering::Relaxed);
                }
                let result = worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload));
                watching.map(|()| result)
            })
        };
        py.detach(watched)?.or_raise()
    }

    fn poll(&self, py: Python<'_>) -> PyResult<()> {
        py.check_signals()?;
        let latest = self.shared.latest.lock().unwrap_or_else(PoisonError::into_inner).take();
        match (&self.progress, latest) {
            (Some(progress), Some(latest)) => progress.call1(py, latest).map(drop),
            _ => Ok(()),
        }
    }
}
