//! Lets Ctrl-C stop a long call that has released the GIL.

use std::sync::Mutex;
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// How often a long call looks for a signal.
const INTERVAL: Duration = Duration::from_millis(100);

/// The signals of one call.
pub struct Signals {
    /// Python runs its signal handlers on the main thread alone, which can only be the caller.
    caller: ThreadId,
    looked: Mutex<Instant>,
}

impl Signals {
    pub fn new() -> Self {
        Self { caller: thread::current().id(), looked: Mutex::new(Instant::now()) }
    }

    /// Runs the handlers of any signals now and then, and returns what one raises.
    pub fn check(&self) -> PyResult<()> {
        if thread::current().id() == self.caller
            && let Ok(mut looked) = self.looked.lock()
            && looked.elapsed() > INTERVAL
        {
            Python::attach(|py| py.check_signals())?;
            *looked = Instant::now();
        }
        Ok(())
    }
}
