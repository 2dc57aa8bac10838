//! The trees of one design, from which nearby designs are scored and reached.

use std::sync::Arc;

use super::arcs::{Arcs, Change};
use super::block::{Block, BlockTrips};
use super::lanes::Total;
use super::model::{ShortestPathModel, WORTH_SHARING};
use super::repair::Scratch;
use crate::error::require;
use crate::workers::Workers;
use crate::{Control, Result};

/// Moves times the model's size between two looks at the clock.
const WORK_PER_WAVE: usize = 4_000_000;
const LONGEST_WAVE: usize = 256;
/// The nodes, over all blocks, that fit a core's own cache.
const CACHED_ROWS: usize = 1024;

/// The (decision, option) pairs that are set at once.
pub type Move<'a> = &'a [(u32, u8)];

/// How work is run. No result depends on it.
#[derive(Debug, Clone, Copy)]
pub struct Pace<'a> {
    pub control: &'a Control,
    /// Whether the caller is on a rayon pool.
    pub parallel: bool,
}

/// A worker's own copy of the links, on which it tries moves.
#[derive(Debug, Default)]
struct Bench {
    arcs: Arcs,
    /// The `Position::steps` at which `arcs` was copied.
    steps: u64,
    scratch: Scratch,
}

#[derive(Debug, Default)]
struct Slot {
    block: Block,
    /// By move of the wave.
    effects: Vec<Total>,
}

#[derive(Debug)]
pub struct Position {
    model: Arc<ShortestPathModel>,
    design: Vec<u8>,
    /// False at first, and after a step that was stopped half way.
    grown: bool,
    steps: u64,
    arcs: Arcs,
    /// By link.
    weights: Vec<f64>,
    slots: Vec<Slot>,
    routing: Total,
    cost: f64,
    benches: Workers<Bench>,
    /// The link changes of the moves in hand, one move after the other.
    changes: Vec<Change>,
    /// By move in hand: where its changes begin and end, and the cost of its design.
    plans: Vec<(usize, usize, f64)>,
    /// Equal to `design` except while a move is planned.
    trial: Vec<u8>,
}

impl Position {
    pub fn new(model: Arc<ShortestPathModel>) -> Self {
        Self {
            design: Vec::new(),
            grown: false,
            steps: 0,
            arcs: Arcs::default(),
            weights: Vec::new(),
            slots: model.trips.iter().map(|_| Slot::default()).collect(),
            routing: Total::default(),
            cost: 0.0,
            benches: Workers::default(),
            changes: Vec::new(),
            plans: Vec::new(),
            trial: Vec::new(),
            model,
        }
    }

    pub fn model(&self) -> &ShortestPathModel {
        &self.model
    }

    pub fn design(&self) -> &[u8] {
        &self.design
    }

    /// The objective, with the same bits as `ShortestPathModel::evaluate` gives.
    pub fn value(&self) -> f64 {
        self.model.objective(self.routing, self.cost)
    }

    /// Goes to any design. The fewer decisions differ, the less it takes.
    pub fn go_to(&mut self, design: &[u8], pace: Pace) -> Result<()> {
        if self.grown && self.design == design {
            return Ok(());
        }
        self.model.space.check(design)?;
        let differs = |&(decision, option): &(u32, u8)| self.design[decision as usize] != option;
        if self.grown {
            let step: Vec<_> = (0..).zip(design.iter().copied()).filter(differs).collect();
            if step.len() <= 8 + self.model.nodes / 4 {
                return self.step(&step, pace);
            }
        }
        (self.design, self.trial) = (design.to_vec(), design.to_vec());
        (self.arcs, self.weights) = self.model.arcs(design);
        self.update(true, pace)
    }

    /// Makes a move that has passed `check`.
    pub(super) fn step(&mut self, step: Move, pace: Pace) -> Result<()> {
        self.plan(&[step]);
        for &(decision, option) in step {
            (self.design[decision as usize], self.trial[decision as usize]) = (option, option);
        }
        self.arcs.apply(&self.changes);
        self.changes.iter().for_each(|change| self.weights[change.link as usize] = change.new);
        self.update(false, pace)
    }

    fn update(&mut self, afresh: bool, pace: Pace) -> Result<()> {
        self.grown = false;
        self.steps += 1;
        let Self { model, arcs, changes, .. } = self;
        let shared = pace.parallel && model.size() >= WORTH_SHARING;
        self.benches.for_each(&mut self.slots, shared, |bench, index, Slot { block, .. }| {
            if afresh {
                block.grow::<true>(model.nodes, arcs, &model.trips[index], &mut bench.scratch);
            } else {
                block.follow(arcs, changes, &model.trips[index], &mut bench.scratch);
            }
            if shared { pace.control.check() } else { Ok(()) }
        })?;
        self.routing = self.slots.iter().fold(Total::default(), |sum, slot| sum + slot.block.total);
        self.cost = self.model.cost(&self.design);
        self.grown = true;
        Ok(())
    }

    pub(super) fn check(&self, moves: &[Move]) -> Result<()> {
        let space = &self.model.space;
        let exists = |&(decision, option): &(u32, u8)| {
            (decision as usize) < space.decisions()
                && usize::from(option) < space.options(decision as usize).len()
        };
        require(moves.iter().all(|step| step.iter().all(exists)), "a move names no such option")
    }

    /// Appends the objective after each move from `design` to `values`, going on from those that
    /// are there, up to and including the first below `stop_below`.
    pub fn evaluate_moves(
        &mut self,
        design: &[u8],
        moves: &[Move],
        stop_below: f64,
        values: &mut Vec<f64>,
        pace: Pace,
    ) -> Result<()> {
        self.check(moves)?;
        self.go_to(design, pace)?;
        let longest = (WORK_PER_WAVE / self.model.size()).clamp(1, LONGEST_WAVE);
        while values.len() < moves.len() {
            pace.control.check()?;
            let done = values.len();
            // Waves grow with the work done, so that little is wasted beyond an early stop.
            let wave = if stop_below > 0.0 { (done / 4).clamp(1, longest) } else { longest };
            self.plan(&moves[done..moves.len().min(done + wave)]);
            self.try_planned(pace)?;
            for index in 0..self.plans.len() {
                let value = self.planned_value(index);
                values.push(value);
                if value < stop_below {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// Works out the link changes and the cost of each move.
    pub(super) fn plan(&mut self, moves: &[Move]) {
        let Self { model, design, trial, changes, .. } = self;
        changes.clear();
        self.plans.clear();
        for &step in moves {
            let (begin, mut cost) = (changes.len(), self.cost);
            for &(decision, option) in step {
                let costs = &model.costs.options[decision as usize];
                let before = std::mem::replace(&mut trial[decision as usize], option);
                cost += costs[usize::from(option)] - costs[usize::from(before)];
            }
            for decision in step.iter().map(|&(decision, _)| decision as usize) {
                let options = model.space.options(decision);
                let set_by = |design: &[u8]| &options[usize::from(design[decision])];
                for &(link, _) in set_by(design).iter().chain(set_by(trial)) {
                    let (old, new) = (self.weights[link], model.weight(link, trial));
                    if old != new
                        && changes[begin..].iter().all(|known| known.link as usize != link)
                    {
                        changes.push(model.change(link, old, new));
                    }
                }
            }
            step.iter()
                .for_each(|&(decision, _)| trial[decision as usize] = design[decision as usize]);
            self.plans.push((begin, changes.len(), cost));
        }
    }

    /// Works out the effect of each planned move on each block.
    pub(super) fn try_planned(&mut self, pace: Pace) -> Result<()> {
        let Self { model, arcs, changes, plans, steps, slots, benches, .. } = self;
        let shared = pace.parallel && model.size() * plans.len() >= WORTH_SHARING;
        slots.iter_mut().for_each(|slot| slot.effects.clear());
        let try_on =
            |slots: &mut [Slot], trips: &[BlockTrips], arcs: &mut Arcs, scratch: &mut Scratch| {
                for changes in plans.iter().map(|&(begin, end, _)| &changes[begin..end]) {
                    arcs.apply(changes);
                    for (Slot { block, effects }, trips) in slots.iter_mut().zip(trips) {
                        effects.push(block.effect(arcs, changes, trips, scratch));
                    }
                    arcs.revert(changes);
                }
            };
        // Every move is tried on one group of blocks before the next, while that is in the cache.
        let most =
            if shared { slots.len() / (4 * rayon::current_num_threads()) } else { usize::MAX };
        let group = (CACHED_ROWS / model.nodes.max(1)).min(most).max(1);
        let groups = model.trips.chunks(group);
        if !shared {
            let each = slots.chunks_mut(group).zip(groups);
            benches.lend(|bench| {
                each.for_each(|(slots, trips)| try_on(slots, trips, arcs, &mut bench.scratch))
            });
            return Ok(());
        }
        let mut tasks: Vec<_> = slots.chunks_mut(group).zip(groups).collect();
        benches.for_each(&mut tasks, true, |bench, _, (slots, trips)| {
            if bench.steps != *steps {
                (bench.arcs, bench.steps) = (arcs.clone(), *steps);
            }
            try_on(slots, trips, &mut bench.arcs, &mut bench.scratch);
            pace.control.check()
        })
    }

    pub(super) fn planned_cost(&self, index: usize) -> f64 {
        self.plans[index].2
    }

    pub(super) fn planned_value(&self, index: usize) -> f64 {
        let effect =
            self.slots.iter().fold(Total::default(), |sum, slot| sum + slot.effects[index]);
        self.model.objective(self.routing + effect, self.planned_cost(index))
    }
}
