//! Parallel loops whose scratch memory outlives them.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::Result;

/// Scratch values, lent to one task at a time. No more are made than tasks run at once.
#[derive(Debug, Default)]
pub struct Workers<S>(Mutex<Vec<S>>);

impl<S: Default + Send> Workers<S> {
    pub fn lend<T>(&self, task: impl FnOnce(&mut S) -> T) -> T {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut scratch = idle().pop().unwrap_or_default();
        let result = task(&mut scratch);
        idle().push(scratch);
        result
    }

    /// Runs a task for each item. Small loops are quicker without `parallel`.
    pub fn for_each<T: Send>(
        &self,
        items: &mut [T],
        parallel: bool,
        task: impl Fn(&mut S, usize, &mut T) -> Result<()> + Sync,
    ) -> Result<()> {
        let run = |(index, item): (usize, &mut T)| self.lend(|scratch| task(scratch, index, item));
        if parallel {
            items.par_iter_mut().with_max_len(1).enumerate().try_for_each(run)
        } else {
            items.iter_mut().enumerate().try_for_each(run)
        }
    }
}
