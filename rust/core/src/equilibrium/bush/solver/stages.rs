//! Solves that go through easier problems first: for the kinks of a system optimum, and for ties.

use super::{Listing, Solver};
use crate::equilibrium::ties::{LASTING_DISCOUNT, TieBreak, Ties};
use crate::equilibrium::{Convergence, Goal};
use crate::{Control, Link, Objective, Result, Traffic};

/// A system optimum on kinked curves is solved with each of these ramps in turn.
const RAMPS: [f64; 3] = [1e-2, 1e-4, 1e-6];

impl Solver {
    /// As `solve_until`, for a system optimum: it also settles the flows that sit at a kink.
    /// Returns the objective with the ramp that it ended on.
    pub fn solve_for_least_cost(
        &mut self,
        traffic: &Traffic,
        links: &[Link],
        mut goal: Goal,
        control: &Control,
    ) -> Result<(Convergence, Objective)> {
        let stages = if links.iter().any(|link| link.delay.has_kinks()) { RAMPS.len() } else { 1 };
        let mut reached = Convergence::default();
        for ramp in &RAMPS[..stages] {
            let problem = (links, Objective { ramp: *ramp, ..Objective::SYSTEM });
            self.loads.set_curves(links, problem.1);
            let spent = reached.iterations;
            reached = self.solve_for_quickest(traffic, problem, goal, control, |_, _| Ok(false))?;
            goal.max_iterations -= reached.iterations;
            reached.iterations += spent;
        }
        Ok((reached, Objective { ramp: RAMPS[stages - 1], ..Objective::SYSTEM }))
    }

    /// As `solve_until`, and ends at the quickest equilibrium where there are several.
    pub fn solve_for_quickest(
        &mut self,
        traffic: &Traffic,
        (links, objective): (&[Link], Objective),
        goal: Goal,
        control: &Control,
        enough: impl FnMut(&Self, &Convergence) -> Result<bool>,
    ) -> Result<Convergence> {
        let ties = Ties::find(traffic, links, objective);
        if ties.is_empty() {
            return self.solve_until(traffic, goal, control, enough);
        }
        let discount = |solver: &mut Self, share: f64| {
            ties.discount((traffic, links, objective), share, &mut solver.loads, &mut solver.costs);
            solver.forks = Listing::Stale;
        };
        (self.balancer.trades, self.tie_break) = (ties.of_classes, None);
        let (mut spent, gap) = (0, ties.gap_for(goal.gap));
        for share in ties.discounts(gap) {
            discount(self, share);
            // One round in any case, since a tie of few trips does not show in the gap. Half of the
            // iterations stay for the true costs.
            let max_iterations = (goal.max_iterations - spent).div_ceil(2);
            let stage = Goal { gap, min_iterations: 1, max_iterations, ..goal };
            let reached = self.solve_until(traffic, stage, control, |_, _| Ok(false))?;
            spent += reached.iterations;
            if ties.of_classes && self.tie_break.is_none() {
                let (gap, flows) = (gap.max(reached.relative_gap()), self.loads.flow.clone());
                self.tie_break = Some(TieBreak { discount: share, gap, flows });
            }
        }
        discount(self, LASTING_DISCOUNT.min(goal.gap / 10.0));
        let rest = Goal { max_iterations: goal.max_iterations - spent, ..goal };
        let reached = self.solve_until(traffic, rest, control, enough)?;
        Ok(Convergence { iterations: spent + reached.iterations, ..reached })
    }
}
