//! Progress reports and cancellation for long work.

use crate::{Error, ErrorKind, Result};
use std::{fmt, sync::Arc};

type Callback = dyn Fn(&str, f64) -> bool + Send + Sync;

/// Watches long work, and can stop it. The default watches nothing.
#[derive(Clone, Default)]
pub struct Monitor(Option<Arc<Callback>>);

impl Monitor {
    /// Calls `callback(stage, fraction_of_stage_done)` from any thread as work goes on.
    /// When it returns `false` the work ends with [`ErrorKind::Cancelled`].
    pub fn new(callback: impl Fn(&str, f64) -> bool + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(callback)))
    }

    /// Reports progress, and fails if the watcher asks to stop.
    pub fn report(&self, stage: &str, fraction: f64) -> Result<()> {
        match &self.0 {
            Some(callback) if !callback(stage, fraction) => Err(Error::new(ErrorKind::Cancelled, "cancelled")),
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").finish_non_exhaustive()
    }
}
