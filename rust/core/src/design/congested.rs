//! Evaluates designs under congestion: total travel time at user equilibrium.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::waves::{CongestedModel, Loaded, Waves};
use crate::error::require;
use crate::{Control, Error, Objective, Result};

/// The cache starts over when it has grown to this.
const CACHE_BYTES: usize = 32 << 20;

/// How tightly to solve.
#[derive(Debug, Clone, Copy)]
pub struct Accuracy {
    /// The gap for every design.
    pub gap: f64,
    /// The gap for a design that may be the best: one whose travel time is less than `margin`, as
    /// a share, above `best` or above a lower one from earlier in the batch.
    pub close_gap: f64,
    pub best: f64,
    pub margin: f64,
}

impl Accuracy {
    pub fn uniform(gap: f64) -> Self {
        Self { gap, close_gap: gap, best: f64::INFINITY, margin: 0.0 }
    }

    fn gap_for(&self, travel_time: f64) -> f64 {
        let close = travel_time <= self.best * (1.0 + self.margin);
        if close { self.close_gap.min(self.gap) } else { self.gap }
    }
}

/// What is known of one design. Both totals are infinite where it strands trips.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Solved {
    pub travel_time: f64,
    pub beckmann: f64,
    pub gap: f64,
}

impl Solved {
    const STRANDED: Self = Self { travel_time: f64::INFINITY, beckmann: f64::INFINITY, gap: 0.0 };
}

#[derive(Debug)]
pub struct CongestedEvaluator {
    waves: Waves,
    cache: FxHashMap<Box<[u8]>, Solved>,
}

impl CongestedEvaluator {
    pub fn new(model: Arc<CongestedModel>) -> Self {
        Self { waves: Waves::new(model), cache: FxHashMap::default() }
    }

    /// The number of equilibria solved so far.
    pub fn solves(&self) -> usize {
        self.waves.solves
    }

    /// Solves the user equilibrium of each design into `results`, which another thread may read
    /// as they come. Those that `control` cuts off stay empty.
    pub fn evaluate(
        &mut self,
        designs: &[&[u8]],
        mut accuracy: Accuracy,
        results: &[OnceLock<Solved>],
        control: &Control,
    ) -> Result<()> {
        designs.iter().try_for_each(|design| self.waves.space().check(design))?;
        require(results.len() == designs.len(), "every design needs a place for its result")?;
        let entry_bytes = self.waves.space().decisions() + 2 * size_of::<(Box<[u8]>, Solved)>();
        let mut next = 0;
        while next < designs.len() && control.check().is_ok() {
            if self.cache.len() * entry_bytes > CACHE_BYTES {
                self.cache.clear();
            }
            let (positions, end) = self.next_wave(designs, next, &accuracy);
            let wave: Vec<&[u8]> = positions.iter().map(|&position| designs[position]).collect();
            let outcomes = self.waves.solve(
                &wave,
                |_| Objective::USER,
                control,
                |index, loaded| {
                    let solved = solve_to(loaded, &accuracy, control)?;
                    Ok(*results[positions[index]].get_or_init(|| solved))
                },
            )?;
            for (design, outcome) in wave.into_iter().zip(outcomes) {
                match outcome {
                    Ok(solved) => self.cache.insert(design.into(), solved),
                    Err(Error::Stranded) => self.cache.insert(design.into(), Solved::STRANDED),
                    Err(_) => self.cache.remove(design),
                };
            }
            for position in next..end {
                if let Some(&solved) = self.cache.get(designs[position]) {
                    results[position].get_or_init(|| solved);
                    accuracy.best = accuracy.best.min(solved.travel_time);
                }
            }
            next = end;
        }
        Ok(())
    }

    /// The positions, from `next` on, of one wave of designs to solve; and where that wave ends.
    fn next_wave(
        &self,
        designs: &[&[u8]],
        mut next: usize,
        accuracy: &Accuracy,
    ) -> (Vec<usize>, usize) {
        let (mut wave, mut listed) = (Vec::new(), FxHashSet::default());
        while next < designs.len() && wave.len() < self.waves.size() {
            let cached = self.cache.get(designs[next]);
            let known =
                cached.is_some_and(|found| found.gap <= accuracy.gap_for(found.travel_time));
            if !known && listed.insert(designs[next]) {
                wave.push(next);
            }
            next += 1;
        }
        (wave, next)
    }
}

fn solve_to(mut loaded: Loaded, accuracy: &Accuracy, control: &Control) -> Result<Solved> {
    let mut gap = loaded.solve(accuracy.gap, control)?.relative_gap();
    let wanted = accuracy.gap_for(loaded.value(Objective::TRAVEL_TIME));
    if wanted < accuracy.gap.min(gap) {
        gap = loaded.solve(wanted, control)?.relative_gap();
    }
    let (travel_time, beckmann) =
        (loaded.value(Objective::TRAVEL_TIME), loaded.value(Objective::USER));
    Ok(Solved { travel_time, beckmann, gap })
}
