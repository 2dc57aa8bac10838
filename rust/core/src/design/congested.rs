//! Evaluates designs under congestion: one equilibrium each, started from a nearby design's routes.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::DesignSpace;
use super::warm_starts::WarmStarts;
use crate::equilibrium::{Convergence, Goal, PathSolver, Routes, check_links};
use crate::error::require;
use crate::paths::Router;
use crate::workers::Workers;
use crate::{Control, Error, Link, Objective, Result};

/// Designs solved between two updates of the warm starts. Each draws only on earlier waves, so its
/// result does not depend on which thread came first.
const WAVE: usize = 64;
/// The cache starts over when it has grown to this.
const CACHE_BYTES: usize = 32 << 20;
const MAX_ITERATIONS: usize = 1000;

/// A network with all its designs. Evaluators share it.
#[derive(Debug)]
pub struct CongestedModel {
    router: Arc<Router>,
    space: DesignSpace<Link>,
}

impl CongestedModel {
    pub fn new(router: Arc<Router>, space: DesignSpace<Link>) -> Result<Self> {
        check_links(&router, space.base())?;
        space
            .settings()
            .try_for_each(|(link, state)| state.check(*link, router.trips().total()))?;
        Ok(Self { router, space })
    }
}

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

#[derive(Debug, Default)]
struct Scratch {
    solver: PathSolver,
    links: Vec<Link>,
}

#[derive(Debug)]
pub struct CongestedEvaluator {
    model: Arc<CongestedModel>,
    starts: WarmStarts,
    cache: FxHashMap<Box<[u8]>, Solved>,
    scratch: Workers<Scratch>,
    solves: usize,
}

impl CongestedEvaluator {
    pub fn new(model: Arc<CongestedModel>) -> Self {
        let (starts, cache, scratch) = Default::default();
        Self { model, starts, cache, scratch, solves: 0 }
    }

    /// The number of equilibria solved so far.
    pub fn solves(&self) -> usize {
        self.solves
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
        designs.iter().try_for_each(|design| self.model.space.check(design))?;
        require(results.len() == designs.len(), "every design needs a place for its result")?;
        let entry_bytes = self.model.space.decisions() + 2 * size_of::<(Box<[u8]>, Solved)>();
        let mut next = 0;
        while next < designs.len() && control.check().is_ok() {
            if self.cache.len() * entry_bytes > CACHE_BYTES {
                self.cache.clear();
            }
            let (positions, end) = self.next_wave(designs, next, &accuracy);
            let wave: Vec<&[u8]> = positions.iter().map(|&position| designs[position]).collect();
            let outcomes = self.solve_wave(&wave, Objective::USER, control, |index, loaded| {
                let solved = loaded.solve_to(&accuracy, control)?;
                Ok(*results[positions[index]].get_or_init(|| solved))
            })?;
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
        while next < designs.len() && wave.len() < self.wave_size() {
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

    /// The first design goes alone, so that all the others have a warm start.
    fn wave_size(&self) -> usize {
        if self.starts.is_empty() { 1 } else { WAVE }
    }

    /// Loads each design from its nearest warm start and has `solve` finish it, in parallel.
    fn solve_wave<T: Send>(
        &mut self,
        wave: &[&[u8]],
        objective: Objective,
        control: &Control,
        solve: impl Fn(usize, Loaded) -> Result<T> + Sync,
    ) -> Result<Vec<Result<T>>> {
        let CongestedModel { router, space } = &*self.model;
        // Half of the room, so that one wave does not push out the design that it started from.
        let first_kept = wave.len().saturating_sub(self.starts.room().div_ceil(2));
        let within_solves = router.is_large() && wave.len() < 2 * rayon::current_num_threads();
        let mut outcomes: Vec<Result<(T, Option<Routes>)>> = Vec::new();
        outcomes.resize_with(wave.len(), || Err(Error::Stopped));
        let attempt = |Scratch { solver, links }: &mut Scratch, index: usize| {
            control.check()?;
            space.apply(wave[index], links);
            solver.parallel = within_solves;
            solver.load(router, links, objective, self.starts.nearest(wave[index]), control)?;
            let solved = solve(index, Loaded { router, links, solver })?;
            Ok((solved, (index >= first_kept).then(|| solver.routes())))
        };
        self.scratch.for_each(&mut outcomes, true, |scratch, index, outcome| {
            *outcome = attempt(scratch, index);
            Ok(())
        })?;
        let keep = |(design, outcome): (&&[u8], Result<(T, Option<Routes>)>)| {
            self.solves += usize::from(!matches!(outcome, Err(Error::Stopped)));
            let (solved, routes) = outcome?;
            if let Some(routes) = routes {
                self.starts.insert(design, routes);
            }
            Ok(solved)
        };
        Ok(wave.iter().zip(outcomes).map(keep).collect())
    }
}

struct Loaded<'a> {
    router: &'a Router,
    links: &'a [Link],
    solver: &'a mut PathSolver,
}

impl Loaded<'_> {
    fn solve(&mut self, gap: f64, control: &Control) -> Result<Convergence> {
        let goal = Goal { gap, max_iterations: MAX_ITERATIONS, deadline: None };
        self.solver.solve(self.router, goal, control)
    }

    fn value(&self, objective: Objective) -> f64 {
        objective.value(self.links, self.solver.flows())
    }

    fn solve_to(mut self, accuracy: &Accuracy, control: &Control) -> Result<Solved> {
        let mut gap = self.solve(accuracy.gap, control)?.relative_gap();
        let wanted = accuracy.gap_for(self.value(Objective::TRAVEL_TIME));
        if wanted < accuracy.gap.min(gap) {
            gap = self.solve(wanted, control)?.relative_gap();
        }
        let (travel_time, beckmann) =
            (self.value(Objective::TRAVEL_TIME), self.value(Objective::USER));
        Ok(Solved { travel_time, beckmann, gap })
    }
}
