//! Solves many designs' equilibria in parallel, each started from a nearby design's routes.

use std::sync::Arc;

use super::floor::Floors;
use super::shared_links::{AT_BEST, AT_WORST};
use super::warm_starts::WarmStarts;
use super::{DesignSpace, SharedLinks};
use crate::equilibrium::{
    Convergence, Goal, Routes, Solved, Solver, Split, check_links, needs_split,
};
use crate::error::require;
use crate::workers::Workers;
use crate::{Control, Error, Link, Objective, Result, Traffic};

/// Designs solved between two updates of the warm starts. Each draws only on earlier waves, so its
/// result does not depend on which thread came first.
const WAVE: usize = 64;
const MAX_ITERATIONS: usize = 1000;

/// A network with all its designs. Evaluators share it.
#[derive(Debug)]
pub struct CongestedModel {
    pub(super) traffic: Arc<Traffic>,
    pub(super) space: DesignSpace<Link>,
    /// These take their states from their edits, whatever the space sets.
    shared: Option<SharedLinks>,
}

impl CongestedModel {
    pub fn new(traffic: Arc<Traffic>, space: DesignSpace<Link>) -> Result<Self> {
        check_links(&traffic, space.base())?;
        space.settings().try_for_each(|(link, state)| {
            state.check(*link, traffic.total(), traffic.layers.len())
        })?;
        Ok(Self { traffic, space, shared: None })
    }

    pub fn with_shared_links(self, shared: SharedLinks) -> Result<Self> {
        let Self { traffic, space, .. } = &self;
        let is_known = shared.places().iter().all(|&place| place < space.base().len());
        require(is_known && shared.is_decided_by(space.decisions()), "no such link or decision")?;
        for option in [AT_BEST, AT_WORST, 1] {
            for (link, state) in shared.states(&vec![option; space.decisions()]) {
                state.check(link, traffic.total(), traffic.layers.len())?;
            }
        }
        Ok(Self { shared: Some(shared), ..self })
    }

    /// Writes the state of every link under a design that has passed the space's `check`.
    pub(super) fn apply(&self, design: &[u8], links: &mut Vec<Link>) {
        self.space.apply(design, links);
        for (link, state) in self.shared.iter().flat_map(|shared| shared.states(design)) {
            links[link] = state;
        }
    }
}

#[derive(Debug, Default)]
struct Scratch {
    solver: Solver,
    links: Vec<Link>,
    floors: Floors,
}

#[derive(Debug)]
pub(super) struct Waves {
    model: Arc<CongestedModel>,
    starts: WarmStarts,
    /// Starts of a small traffic that have left, for their memory.
    spares: Vec<Routes>,
    scratch: Workers<Scratch>,
}

impl Waves {
    pub fn new(model: Arc<CongestedModel>) -> Self {
        Self {
            model,
            starts: WarmStarts::default(),
            spares: Vec::new(),
            scratch: Workers::default(),
        }
    }

    pub fn space(&self) -> &DesignSpace<Link> {
        &self.model.space
    }

    /// The first design goes alone, so that all the others have a warm start.
    pub fn size(&self) -> usize {
        if self.starts.is_empty() { 1 } else { WAVE }
    }

    /// As `solve`, for any number of designs. `None` where one strands trips.
    pub fn solve_all<T: Send>(
        &mut self,
        designs: &[&[u8]],
        objective: impl Fn(usize) -> Objective + Sync,
        control: &Control,
        solve: impl Fn(usize, Loaded) -> Result<T> + Sync,
    ) -> Result<Vec<Option<T>>> {
        designs.iter().try_for_each(|design| self.space().check(design))?;
        let mut results = Vec::with_capacity(designs.len());
        while results.len() < designs.len() {
            let first = results.len();
            let wave = &designs[first..designs.len().min(first + self.size())];
            let solve = |index: usize, loaded: Loaded| solve(first + index, loaded);
            for outcome in self.solve(wave, |index| objective(first + index), control, solve)? {
                results.push(match outcome {
                    Err(Error::Stranded) => None,
                    other => Some(other?),
                });
            }
        }
        Ok(results)
    }

    /// Loads each design from its nearest warm start and has `solve` finish it, in parallel.
    pub fn solve<T: Send>(
        &mut self,
        wave: &[&[u8]],
        objective: impl Fn(usize) -> Objective + Sync,
        control: &Control,
        solve: impl Fn(usize, Loaded) -> Result<T> + Sync,
    ) -> Result<Vec<Result<T>>> {
        let (model, traffic) = (&*self.model, &self.model.traffic);
        // Half of the room, so that one wave does not push out the design that it started from.
        let first_kept = wave.len().saturating_sub(self.starts.room().div_ceil(2));
        let within_solves = traffic.is_large() && wave.len() < 2 * rayon::current_num_threads();
        let mut outcomes: Vec<(Result<T>, Option<Routes>)> = Vec::new();
        let spare = |index| (index >= first_kept).then(|| self.spares.pop().unwrap_or_default());
        outcomes.extend((0..wave.len()).map(spare).map(|routes| (Err(Error::Stopped), routes)));
        let attempt = |scratch: &mut Scratch, index: usize, routes: &mut Option<Routes>| {
            let Scratch { solver, links, floors } = scratch;
            control.check()?;
            model.apply(wave[index], links);
            (solver.parallel, floors.parallel) = (within_solves, within_solves);
            match self.starts.nearest(wave[index]) {
                Some(start) => {
                    solver.resume(traffic, (links, objective(index)), (start, true), control)?
                }
                None => solver.load(traffic, (links, objective(index)), control)?,
            }
            let solved = solve(index, Loaded { traffic, links, solver, floors })?;
            *routes = routes.take().map(|spare| solver.routes_in(spare));
            solver.release();
            Ok(solved)
        };
        self.scratch.for_each(
            &mut outcomes,
            wave.len() > 1,
            |scratch, index, (outcome, routes)| {
                *outcome = attempt(scratch, index, routes);
                Ok(())
            },
        )?;
        // The next neighbours of a design most likely need the start that these had.
        if let Some(last) = wave.last().filter(|_| self.starts.room() < WAVE) {
            self.starts.renew_nearest(last);
        }
        let keep = |(design, (outcome, routes)): (&&[u8], (Result<T>, Option<Routes>))| {
            let solved = outcome?;
            if let Some(routes) = routes {
                self.starts.insert(design, routes, |left| {
                    if !traffic.is_large() && self.spares.len() < WAVE {
                        self.spares.push(left);
                    }
                });
            }
            Ok(solved)
        };
        Ok(wave.iter().zip(outcomes).map(keep).collect())
    }
}

/// A design with its trips loaded, ready to be solved.
pub(super) struct Loaded<'a> {
    pub traffic: &'a Traffic,
    pub links: &'a [Link],
    pub solver: &'a mut Solver,
    pub floors: &'a mut Floors,
}

impl Loaded<'_> {
    /// By layer, then by link: the vehicles of the solved user equilibrium.
    pub fn vehicles(&self, reached: Convergence, control: &Control) -> Result<Vec<Vec<f64>>> {
        let Self { traffic, links, solver, .. } = self;
        if !needs_split(traffic, links) {
            let of_layer = |layer| solver.vehicles(traffic, |other| other == layer);
            return Ok((0..traffic.layers.len()).map(of_layer).collect());
        }
        let routes = solver.routes();
        let solved = self.solved(Some(&routes), reached);
        let (flows, _) = Split::new(solved, control)?.class_flows(solved, control)?;
        let mut vehicles = vec![vec![0.0; links.len()]; traffic.layers.len()];
        for (layer, stream) in traffic.streams() {
            for member in &stream.members {
                let of_class = &flows[member.class * links.len()..];
                vehicles[layer].iter_mut().zip(of_class).for_each(|(sum, flow)| *sum += flow);
            }
        }
        Ok(vehicles)
    }

    pub fn solved<'a>(&'a self, routes: Option<&'a Routes>, reached: Convergence) -> Solved<'a> {
        let Self { traffic, links, solver, .. } = self;
        Solved {
            traffic,
            links,
            objective: Objective::USER,
            flows: solver.flows(),
            routes,
            reached,
        }
    }
}

pub(super) fn goal(gap: f64) -> Goal {
    Goal { gap, min_iterations: 0, max_iterations: MAX_ITERATIONS, deadline: None }
}
