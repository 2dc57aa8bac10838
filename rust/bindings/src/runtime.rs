//! Runs core work on a thread pool with the GIL released, while this thread listens for Ctrl-C.

use std::collections::BTreeMap;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use roadwright_core::Control;

use crate::errors::to_python;

const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// By process id and thread count. A forked child inherits pools whose threads are gone, so it
/// must neither use nor drop them; for the same reason rayon's global pool is never used.
static POOLS: Mutex<BTreeMap<(u32, usize), Arc<ThreadPool>>> = Mutex::new(BTreeMap::new());

/// The GIL is held, so no fork can happen while the pools are locked. Zero threads means all cores.
fn pool(_gil: Python<'_>, threads: usize) -> PyResult<Arc<ThreadPool>> {
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    let key = (std::process::id(), threads);
    if let Some(pool) = pools.get(&key) {
        return Ok(pool.clone());
    }
    let pool = ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?;
    Ok(pools.entry(key).or_insert(Arc::new(pool)).clone())
}

/// The moment `seconds` from now; none where they are infinite.
pub fn deadline(seconds: f64) -> Option<Instant> {
    Instant::now().checked_add(Duration::try_from_secs_f64(seconds.max(0.0)).ok()?)
}

/// Runs `work` until it ends, `seconds` have passed (`Stopped`) or a signal handler raises.
pub fn run<T: Send>(
    py: Python<'_>,
    threads: usize,
    seconds: f64,
    work: impl FnOnce(&Control) -> roadwright_core::Result<T> + Send,
) -> PyResult<T> {
    run_polling(py, threads, seconds, |_, _| Ok(()), work)
}

/// For work so short that waking a thread for it would show. It must not use rayon.
pub fn run_here<T: Send>(
    py: Python<'_>,
    seconds: f64,
    work: impl FnOnce(&Control) -> roadwright_core::Result<T> + Send,
) -> PyResult<T> {
    py.detach(|| work(&Control::until(deadline(seconds)))).map_err(to_python)
}

/// As `run`, and calls `poll` with the GIL now and then. An error from it stops the work.
pub fn run_polling<T: Send>(
    py: Python<'_>,
    threads: usize,
    seconds: f64,
    mut poll: impl FnMut(Python<'_>, &Control) -> PyResult<()> + Send,
    work: impl FnOnce(&Control) -> roadwright_core::Result<T> + Send,
) -> PyResult<T> {
    let pool = pool(py, threads)?;
    let control = &Control::until(deadline(seconds));
    py.detach(|| {
        pool.in_place_scope(|scope| {
            let (sender, receiver) = channel();
            scope.spawn(move |_| _ = sender.send(work(control)));
            loop {
                match receiver.recv_timeout(POLL_INTERVAL) {
                    Ok(result) => return result.map_err(to_python),
                    // The work panicked, and the scope passes that on.
                    Err(RecvTimeoutError::Disconnected) => return Err(PyRuntimeError::new_err(())),
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|py| py.check_signals().and_then(|()| poll(py, control)))
                            .inspect_err(|_| control.stop())?;
                    }
                }
            }
        })
    })
}
