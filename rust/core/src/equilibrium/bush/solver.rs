//! The main solver. A round finds each origin's forks from its shortest-path tree, and then
//! balances flow among the forks of all origins until little of the gap is theirs.

use super::balance::Balancer;
use super::choices::Choices;
use super::circles::FreeLinks;
use super::elastic::{self, Aim};
use super::exits::Exits;
use super::flows::{Bushes, Routes, adopt};
use super::forks::Forks;
use super::pace::{Pace, Pricing};
use super::part::{Part, Refit, Scratch};
use crate::equilibrium::layer_costs::LayerCosts;
use crate::equilibrium::loads::Loads;
use crate::equilibrium::ties::TieBreak;
use crate::equilibrium::{Convergence, Goal};
use crate::paths::{Reach, Tolerance};
use crate::workers::Workers;
use crate::{Control, Link, Objective, Result, Traffic};

/// Flows are carried from one warm start to the next, and worked out afresh after this many.
const MAX_CARRIES: usize = 32;
/// Flow below this share of all trips is what rounding left on a link that was emptied.
const DUST: f64 = 1e-15;
/// A cold start loads the origins in this many turns, each on the costs that the earlier ones left.
const LOADING_TURNS: usize = 8;
/// Up to this elasticity, trips take steps of their own for as long as the gap falls briskly.
const MILD_ELASTICITY: f64 = 1.5;

/// What the parts' forks are worth.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
enum Listing {
    /// Nothing: the bushes or the extras have changed.
    #[default]
    Stale,
    /// They are a warm start's, and have not seen this solve's links.
    Inherited,
    Current,
}

/// The state of one solve. Its memory is reused by the next.
#[derive(Debug, Default)]
pub struct Solver {
    /// By block of the traffic.
    parts: Vec<Part>,
    loads: Loads,
    costs: LayerCosts,
    choices: Choices,
    balancer: Balancer,
    aims: Vec<Aim>,
    exits: Exits,
    scratch: Workers<Scratch>,
    /// As in `Routes`.
    barred: Vec<bool>,
    carries: usize,
    tie_break: Option<TieBreak>,
    forks: Listing,
    is_large: bool,
    /// Whether to spread each round over the pool's threads.
    pub parallel: bool,
}

impl Solver {
    /// By link.
    pub fn flows(&self) -> &[f64] {
        &self.loads.flow
    }

    /// By link: the vehicles of the layers that are `wanted`.
    pub fn vehicles(&self, traffic: &Traffic, wanted: impl Fn(usize) -> bool) -> Vec<f64> {
        let mut vehicles = vec![0.0; traffic.links()];
        for (part, block) in
            self.parts.iter().zip(&traffic.blocks).filter(|(_, block)| wanted(block.layer))
        {
            for (bush, (stream, _)) in
                part.bushes.iter().zip(traffic.layers[block.layer].senders(block.index))
            {
                bush.add_to(&mut vehicles, stream.pce.recip());
            }
        }
        vehicles
    }

    /// Σ flow × extra, as of the last round.
    pub fn extra_cost(&self) -> f64 {
        self.parts.iter().map(|part| part.extra_cost).sum()
    }

    pub fn routes(&self) -> Routes {
        self.routes_in(Routes::default())
    }

    /// As `routes`, in the memory of some that are no longer needed.
    pub fn routes_in(&self, mut routes: Routes) -> Routes {
        let current = if self.forks == Listing::Stale { 0 } else { self.parts.len() };
        routes.forks.0.resize_with(current, Forks::default);
        routes.forks.0.iter_mut().zip(&self.parts).for_each(|(kept, part)| kept.copy(&part.forks));
        routes.forks.1 = self.costs.extras_hash();
        routes.blocks.resize_with(self.parts.len(), Bushes::default);
        for (kept, part) in routes.blocks.iter_mut().zip(&self.parts) {
            adopt(kept, &part.bushes, self.is_large);
        }
        routes.flows.clone_from(&self.loads.flow);
        routes.barred.clone_from(&self.barred);
        routes.carries = self.carries;
        routes.tie_break.clone_from(&self.tie_break);
        routes
    }

    /// Lets go of the flows, so that a solver at rest holds no large solution's memory.
    pub fn release(&mut self) {
        if self.is_large {
            self.forget_flows();
        }
    }

    fn forget_flows(&mut self) {
        self.parts.iter_mut().for_each(|part| part.bushes = Bushes::default());
    }

    /// Loads all trips onto shortest routes. The links must have passed `check_links`.
    pub fn load(
        &mut self,
        traffic: &Traffic,
        problem: (&[Link], Objective),
        control: &Control,
    ) -> Result<()> {
        self.reset(traffic, problem);
        self.forget_flows();
        let turns = LOADING_TURNS.min(self.parts.len()).max(1);
        for turn in 0..turns {
            self.costs.set(traffic, &self.loads.cost, Reach::Everywhere, self.parallel);
            let mut due: Vec<_> =
                self.parts.iter_mut().enumerate().skip(turn).step_by(turns).collect();
            self.scratch.for_each(&mut due, self.parallel, |scratch, _, (index, part)| {
                control.check()?;
                part.fit((traffic, &self.costs, traffic.blocks[*index]), Refit::NewTrips, scratch)
            })?;
            let bushes = due.iter().flat_map(|(_, part)| part.bushes.iter());
            bushes.for_each(|bush| bush.add_to(&mut self.loads.flow, 1.0));
            self.loads.refresh();
        }
        self.carries = 0;
        Ok(())
    }

    /// As `load`, onto what is open of the routes of a traffic that is alike.
    pub fn resume(
        &mut self,
        traffic: &Traffic,
        problem: (&[Link], Objective),
        (start, same_trips): (&Routes, bool),
        control: &Control,
    ) -> Result<()> {
        self.reset(traffic, problem);
        for (part, old) in self.parts.iter_mut().zip(&start.blocks) {
            adopt(&mut part.bushes, old, self.is_large);
        }
        self.loads.flow.clone_from(&start.flows);
        self.carries = start.carries + 1;
        let refit = if !same_trips {
            Refit::NewTrips
        } else if self.carries > MAX_CARRIES {
            Refit::All
        } else if self.barred.iter().zip(&start.barred).any(|(now, before)| now & !before) {
            Refit::Broken
        } else {
            self.loads.refresh();
            self.inherit_forks(start);
            return Ok(());
        };
        // Other trips could take the old flows far beyond what the links were checked for.
        self.loads.flow.iter_mut().for_each(|flow| *flow = flow.min(traffic.total()));
        self.loads.refresh();
        self.costs.set(traffic, &self.loads.cost, Reach::Everywhere, self.parallel);
        self.scratch.for_each(&mut self.parts, self.parallel, |scratch, index, part| {
            control.check()?;
            part.fit((traffic, &self.costs, traffic.blocks[index]), refit, scratch)
        })?;
        self.carries = if refit == Refit::Broken { self.carries } else { 0 };
        self.add_up();
        Ok(())
    }

    fn inherit_forks(&mut self, start: &Routes) {
        let (forks, extras) = &start.forks;
        if forks.len() == self.parts.len() && *extras == self.costs.extras_hash() {
            self.parts.iter_mut().zip(forks).for_each(|(part, old)| part.forks.copy(old));
            self.forks = Listing::Inherited;
        }
    }

    /// Improves the loaded flows until the goal is reached, or they are `enough` to answer the
    /// caller's question. May be called again with a tighter goal.
    pub fn solve_until(
        &mut self,
        traffic: &Traffic,
        goal: Goal,
        control: &Control,
        mut enough: impl FnMut(&Self, &Convergence) -> Result<bool>,
    ) -> Result<Convergence> {
        let (mut reached, elasticity) = (Convergence::default(), traffic.greatest_elasticity());
        let mut has_exits = elasticity > MILD_ELASTICITY;
        let mut pace = Pace::new(goal.gap);
        if self.forks == Listing::Inherited && goal.max_iterations > 0 {
            self.gather();
            let total = self.loads.total_cost();
            if let Some(target) = pace.opening_target(self.choices.excess(&self.loads) / total) {
                self.balance(traffic, target * total, 0, control)?;
                self.loads.sweep_dust(DUST * traffic.total());
            }
        }
        loop {
            pace.strictness = if has_exits { 1.0 + elasticity } else { 1.0 };
            self.price(traffic, pace.pricing(&reached), &mut reached, control)?;
            control.report(reached.relative_gap());
            let target = pace.target_after(&reached) * reached.total_cost;
            let (rigour, stalled) = (pace.rigour(&reached), pace.has_stalled(&reached));
            if goal.is_reached(&reached) || stalled || enough(self, &reached)? {
                return Ok(reached);
            }
            reached.iterations += 1;
            has_exits |= elasticity > 0.0 && rigour > 1;
            if has_exits {
                self.balance_with_exits(traffic, target, rigour, control)?;
                continue;
            }
            self.gather();
            self.balance(traffic, target, rigour, control)?;
            if elasticity > 0.0 {
                let (state, workers) =
                    ((traffic, &self.costs, &self.loads), (&self.scratch, self.parallel));
                let negligible = pace.negligible_mismatch(&reached) * reached.total_cost;
                elastic::step(
                    state,
                    (&mut self.parts, &mut self.aims),
                    negligible,
                    workers,
                    control,
                )?;
                self.add_up();
            }
            self.loads.sweep_dust(DUST * traffic.total());
        }
    }

    fn gather(&mut self) {
        self.choices.gather(self.parts.iter_mut().map(|part| &mut part.forks));
    }

    /// Balances the gathered choices, and makes their moves in the bushes.
    fn balance(
        &mut self,
        traffic: &Traffic,
        target: f64,
        rigour: usize,
        control: &Control,
    ) -> Result<()> {
        self.balancer.balance(&mut self.choices, &mut self.loads, target, rigour, control)?;
        self.move_forks(traffic)
    }

    /// As `gather` and `balance`, with the choices of elastic trips whether to travel.
    fn balance_with_exits(
        &mut self,
        traffic: &Traffic,
        target: f64,
        rigour: usize,
        control: &Control,
    ) -> Result<()> {
        let Self { exits, parts, costs, loads, .. } = self;
        self.scratch.for_each(
            &mut [(exits, parts, loads)],
            false,
            |scratch, _, (exits, parts, loads)| {
                exits.open((traffic, costs), parts, loads, scratch);
                Ok(())
            },
        )?;
        self.gather();
        self.exits.offer(traffic, &self.parts, &mut self.choices);
        let balanced =
            self.balancer.balance(&mut self.choices, &mut self.loads, target, rigour, control);
        self.exits.close(traffic, &mut self.parts, &self.choices, &mut self.loads);
        balanced?;
        self.move_forks(traffic)?;
        self.scratch.for_each(&mut self.parts, self.parallel, |scratch, index, part| {
            let problem = (traffic, &self.costs, traffic.blocks[index]);
            if part.revive() { part.fit(problem, Refit::All, scratch) } else { Ok(()) }
        })?;
        self.forks = Listing::Stale;
        self.add_up();
        Ok(())
    }

    fn move_forks(&mut self, traffic: &Traffic) -> Result<()> {
        let free = FreeLinks::new(&traffic.topology, &self.loads);
        self.scratch.for_each(&mut self.parts, self.parallel, |scratch, _, part| {
            scratch.mover.share_out(&self.choices, part, free, traffic.links());
            Ok(())
        })?;
        for (link, flow) in self.parts.iter_mut().flat_map(|part| part.circling.drain(..)) {
            self.loads.add(link as usize, -flow);
        }
        Ok(())
    }

    fn price(
        &mut self,
        traffic: &Traffic,
        Pricing { least_saving, settled, purpose }: Pricing,
        reached: &mut Convergence,
        control: &Control,
    ) -> Result<()> {
        let tolerance =
            Tolerance { share: least_saving.max(Tolerance::ROUNDING.share), amount: 0.0 };
        self.costs.set(traffic, &self.loads.cost, Reach::Everywhere, self.parallel);
        let origins: usize = self.parts.iter().map(|part| part.bushes.len()).sum();
        let keeps = std::mem::take(&mut self.forks) != Listing::Stale;
        let settled_below =
            if keeps { settled * self.loads.total_cost() / origins as f64 } else { 0.0 };
        self.scratch.for_each(&mut self.parts, self.parallel, |scratch, index, part| {
            part.settled_below = settled_below;
            part.price(
                (traffic, &self.costs, traffic.blocks[index]),
                (tolerance, purpose),
                scratch,
            );
            control.check()
        })?;
        self.forks = Listing::Current;
        reached.total_cost = self.loads.total_cost() + self.extra_cost();
        reached.shortest_cost = self.parts.iter().map(|part| part.shortest_cost).sum();
        reached.mismatch = self.parts.iter().flat_map(|part| &part.mismatch).sum();
        Ok(())
    }

    fn reset(&mut self, traffic: &Traffic, (links, objective): (&[Link], Objective)) {
        self.loads.reset(links, objective);
        self.costs.set_extras(traffic, links, objective.surcharge);
        self.parts.resize_with(traffic.blocks.len(), Part::default);
        self.balancer.reset();
        self.tie_break = None;
        self.is_large = traffic.is_large();
        self.forks = Listing::Stale;
        self.barred.clear();
        for layer in 0..traffic.layers.len() {
            let costs = links.iter().zip(&self.loads.cost);
            self.barred.extend(costs.map(|(link, cost)| cost + link.extra(layer) == f64::INFINITY));
        }
    }

    fn add_up(&mut self) {
        self.loads.flow.fill(0.0);
        let bushes = self.parts.iter().flat_map(|part| part.bushes.iter());
        bushes.for_each(|bush| bush.add_to(&mut self.loads.flow, 1.0));
        self.loads.refresh();
    }
}

mod stages;
#[cfg(test)]
mod tests;
