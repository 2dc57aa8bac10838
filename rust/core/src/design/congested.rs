//! Evaluates designs under congestion: total travel time at user equilibrium, and its details.

use std::sync::{Arc, OnceLock};

use super::details::{Detail, nothing};
use super::floor::{Floors, Outlook};
use super::waves::{CongestedModel, Loaded, Waves, goal};
use crate::equilibrium::{Convergence, Routes, Solver, anchored, check_links, needs_split};
use crate::error::require;
use crate::link::travel_time;
use crate::{Control, Error, Link, Objective, Result, Traffic};

/// How tightly to solve.
#[derive(Debug, Clone, Copy)]
pub struct Accuracy {
    /// The gap for a design that cannot beat `best`, nor a design from earlier in the batch.
    pub gap: f64,
    /// The gap for a design that may.
    pub close_gap: f64,
    pub best: f64,
    /// A design that is known to lie above this, and above `best`, needs no gap at all.
    pub ceiling: f64,
}

impl Accuracy {
    pub fn uniform(gap: f64) -> Self {
        Self { gap, close_gap: gap, best: f64::INFINITY, ceiling: f64::INFINITY }
    }

    fn accepts(&self, solved: &Solved) -> bool {
        self.is_tight(solved) || self.dismisses(solved)
    }

    fn is_tight(&self, solved: &Solved) -> bool {
        solved.gap <= self.close_gap.min(self.gap)
    }

    fn dismisses(&self, solved: &Solved) -> bool {
        solved.floor > self.best && (solved.gap <= self.gap || solved.floor > self.ceiling)
    }
}

/// What is known of one design. Both times are infinite where it strands trips.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Solved {
    pub travel_time: f64,
    /// No exact equilibrium has a lower travel time. Minus infinity if that was of no use to know.
    pub floor: f64,
    pub gap: f64,
}

impl Solved {
    const STRANDED: Self = Self { travel_time: f64::INFINITY, floor: f64::INFINITY, gap: 0.0 };
}

#[derive(Debug, Clone, PartialEq)]
pub struct Evaluated {
    pub solved: Solved,
    /// One for each detail asked for, or none where the design strands trips.
    pub details: Vec<Vec<f64>>,
}

impl Evaluated {
    const STRANDED: Self = Self { solved: Solved::STRANDED, details: Vec::new() };
}

#[derive(Debug)]
pub struct CongestedEvaluator {
    model: Arc<CongestedModel>,
    waves: Waves,
    /// The routes of the latest `evaluate_links`.
    latest: Option<Routes>,
}

impl CongestedEvaluator {
    pub fn new(model: Arc<CongestedModel>) -> Self {
        Self { waves: Waves::new(model.clone()), model, latest: None }
    }

    /// Whether one design is solved in a moment, and with no use of rayon, which the split has.
    pub fn is_quick(&self, details: &[Detail]) -> bool {
        let traffic = &self.model.traffic;
        traffic.classes == 1 && !traffic.is_large() && !details.contains(&Detail::ClassVehicles)
    }

    /// Solves the user equilibrium of each design into `results`, which another thread may read
    /// as they come. Those that `control` cuts off stay empty.
    pub fn evaluate(
        &mut self,
        designs: &[&[u8]],
        (mut accuracy, details): (Accuracy, &[Detail]),
        results: &[OnceLock<Evaluated>],
        control: &Control,
    ) -> Result<()> {
        let space = &self.model.space;
        designs.iter().try_for_each(|design| space.check(design))?;
        require(results.len() == designs.len(), "every design needs a place for its result")?;
        let mut first = 0;
        while first < designs.len() && control.check().is_ok() {
            let wave = &designs[first..designs.len().min(first + self.waves.size())];
            let finish = |index: usize, loaded: Loaded| {
                let without = |decision: usize, links: &mut Vec<Link>| {
                    let mut design = wave[index].to_vec();
                    let is_taken = std::mem::take(&mut design[decision]) != 0;
                    is_taken.then(|| self.model.apply(&design, links)).is_some()
                };
                let others = (wave[index].len(), without);
                let found = evaluated(loaded, (&accuracy, details), others, control)?;
                Ok(results[first + index].get_or_init(|| found).solved.travel_time)
            };
            let outcomes = self.waves.solve(wave, |_| Objective::USER, control, finish)?;
            for (outcome, result) in outcomes.into_iter().zip(&results[first..]) {
                match outcome {
                    Ok(travel_time) => accuracy.best = accuracy.best.min(travel_time),
                    Err(Error::Stranded) => _ = result.set(Evaluated::STRANDED),
                    Err(Error::Stopped) => {}
                    Err(other) => return Err(other),
                }
            }
            first += wave.len();
        }
        Ok(())
    }

    /// As `evaluate`, for links in any state, such as amounts give them. Each call starts from the
    /// routes of the one before.
    pub fn evaluate_links(
        &mut self,
        links: &[Link],
        (accuracy, details): (Accuracy, &[Detail]),
        control: &Control,
    ) -> Result<Evaluated> {
        let (traffic, problem) = (&*self.model.traffic, (links, Objective::USER));
        check_links(traffic, links)?;
        let (mut solver, mut floors) = (Solver::default(), Floors::default());
        (solver.parallel, floors.parallel) = (traffic.is_large(), traffic.is_large());
        match &self.latest {
            Some(routes) => solver.resume(traffic, problem, (routes, true), control)?,
            None => solver.load(traffic, problem, control)?,
        }
        let loaded = Loaded { traffic, links, solver: &mut solver, floors: &mut floors };
        let found = evaluated(loaded, (&accuracy, details), (0, nothing), control)?;
        self.latest = Some(solver.routes());
        Ok(found)
    }

    /// The traffic whose elastic trips grow or shrink from their costs under a design.
    pub fn anchored(&mut self, design: &[u8], gap: f64, control: &Control) -> Result<Traffic> {
        let anchor = |_, mut loaded: Loaded| {
            let (_, reached) = solve_to(&mut loaded, &Accuracy::uniform(gap), control)?;
            anchored(loaded.solved(None, reached), control)
        };
        let found = self.waves.solve_all(&[design], |_| Objective::USER, control, anchor)?;
        found.into_iter().flatten().next().ok_or(Error::Stranded)
    }
}

fn evaluated(
    mut loaded: Loaded,
    (accuracy, details): (&Accuracy, &[Detail]),
    (decisions, without): (usize, impl Fn(usize, &mut Vec<Link>) -> bool),
    control: &Control,
) -> Result<Evaluated> {
    let (solved, reached) = solve_to(&mut loaded, accuracy, control)?;
    let read = |detail: &Detail| detail.read((&loaded, reached), (decisions, &without), control);
    Ok(Evaluated { solved, details: details.iter().map(read).collect::<Result<_>>()? })
}

fn solve_to(
    loaded: &mut Loaded,
    accuracy: &Accuracy,
    control: &Control,
) -> Result<(Solved, Convergence)> {
    let (traffic, links) = (loaded.traffic, loaded.links);
    let Loaded { solver, floors, .. } = loaded;
    let mut measure = |solver: &Solver, reached: &Convergence| -> Result<Solved> {
        let outlook = Outlook::new(traffic, links, solver, reached);
        let (travel_time, gap) = (outlook.travel_time, reached.relative_gap());
        let with = |floor| Solved { travel_time, floor, gap };
        let of_use = |floor| accuracy.dismisses(&with(floor)) && !accuracy.is_tight(&with(floor));
        floors.floor(traffic, outlook, of_use, control).map(with)
    };
    let mut solve = |gap: f64, may_end_early: bool| -> Result<(Solved, Convergence)> {
        let mut accepted = None;
        let enough = |solver: &Solver, reached: &Convergence| {
            if may_end_early {
                accepted =
                    Some(measure(solver, reached)?).filter(|solved| accuracy.accepts(solved));
            }
            Ok(accepted.is_some())
        };
        let problem = (links, Objective::USER);
        let reached = solver.solve_for_quickest(traffic, problem, goal(gap), control, enough)?;
        Ok((accepted.map_or_else(|| measure(solver, &reached), Ok)?, reached))
    };
    let (mut solved, mut reached) = solve(accuracy.gap, accuracy.ceiling.is_finite())?;
    if !accuracy.accepts(&solved) && solved.gap <= accuracy.gap {
        (solved, reached) = solve(accuracy.close_gap, true)?;
    }
    if accuracy.is_tight(&solved) && needs_split(traffic, links) {
        let time = |vehicles: &Vec<f64>| travel_time(links, loaded.solver.flows(), vehicles);
        solved.travel_time = loaded.vehicles(reached, control)?.iter().map(time).sum();
    }
    Ok((solved, reached))
}
