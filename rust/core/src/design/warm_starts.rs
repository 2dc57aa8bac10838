//! The routes of recent designs, for the next ones to start from.

use std::collections::VecDeque;

use crate::equilibrium::Routes;

/// Stored routes never take more than this, unless one solution alone does.
const MAX_BYTES: usize = 256 << 20;
/// Keeps the search for the nearest design short beside a small solve.
const MAX_ENTRIES: usize = 512;

#[derive(Debug, Default)]
pub struct WarmStarts {
    /// Oldest first.
    entries: VecDeque<(Vec<u8>, Routes)>,
    bytes: usize,
}

impl WarmStarts {
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// How many solutions of the size seen so far fit under the cap.
    pub fn room(&self) -> usize {
        let typical = self.bytes.checked_div(self.entries.len()).unwrap_or(MAX_BYTES);
        (MAX_BYTES / typical.max(1)).clamp(1, MAX_ENTRIES)
    }

    /// The routes of the design that differs in the fewest decisions; of those, the newest.
    pub fn nearest(&self, design: &[u8]) -> Option<&Routes> {
        let distance = |other: &[u8]| -> u32 {
            design.iter().zip(other).map(|(a, b)| u32::from(a != b)).sum()
        };
        self.entries.iter().rev().min_by_key(|entry| distance(&entry.0)).map(|entry| &entry.1)
    }

    pub fn insert(&mut self, design: &[u8], routes: Routes) {
        self.bytes += routes.bytes();
        self.entries.push_back((design.to_vec(), routes));
        while self.entries.len() > MAX_ENTRIES || (self.bytes > MAX_BYTES && self.entries.len() > 1)
        {
            self.bytes -= self.entries.pop_front().map_or(0, |(_, routes)| routes.bytes());
        }
    }
}
