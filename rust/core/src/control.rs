//! The line between running work and whoever waits for it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use crate::{Error, Result};

/// Lets another thread stop a computation and see how far it has come.
#[derive(Debug, Default)]
pub struct Control {
    deadline: Option<Instant>,
    stopped: AtomicBool,
    progress: AtomicU64,
}

impl Control {
    pub fn until(deadline: Option<Instant>) -> Self {
        Self { deadline, ..Self::default() }
    }

    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    /// Fails once the work is stopped or the deadline has passed.
    pub fn check(&self) -> Result<()> {
        let late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if late || self.stopped.load(Relaxed) { Err(Error::Stopped) } else { Ok(()) }
    }

    /// Publishes a figure of progress. An equilibrium gives its relative gap.
    pub fn report(&self, progress: f64) {
        self.progress.store(progress.to_bits(), Relaxed);
    }

    pub fn progress(&self) -> f64 {
        f64::from_bits(self.progress.load(Relaxed))
    }
}
