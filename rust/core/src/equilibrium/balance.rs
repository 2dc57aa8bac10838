//! Moves flow from dear branches to cheap ones, by Newton steps on one choice at a time.

use super::choices::Choices;
use super::loads::{Loads, sum_over};
use super::newton::Newton;
use super::routes::Route;
use crate::{Control, Result};

/// Past this many sweeps, new routes are likelier to help than more balancing.
const MAX_SWEEPS: usize = 30;
/// Sweeps that come before the first joint step. Most early rounds need no more.
const PLAIN_SWEEPS: usize = 2;
/// The share of the target that choices may leave unbalanced in all, to save their steps.
const NEGLIGIBLE: f64 = 0.3;

#[derive(Debug, Default)]
pub(super) struct Balancer {
    /// By link: whether the branch in hand uses it. False between calls.
    marked: Vec<bool>,
    only_dear: Vec<u32>,
    only_cheap: Vec<u32>,
    /// By branch of the choice in hand.
    costs: Vec<f64>,
    newton: Newton,
}

impl Balancer {
    /// Sweeps until the choices' excess cost is at most `target`, or sweeping no longer pays.
    pub fn balance(
        &mut self,
        all: &mut Choices,
        loads: &mut Loads,
        target: f64,
        control: &Control,
    ) -> Result<()> {
        self.marked.resize(loads.flow.len(), false);
        let negligible = NEGLIGIBLE * target / all.choices.len() as f64;
        for sweep in 0..MAX_SWEEPS {
            control.check()?;
            if sweep >= PLAIN_SWEEPS {
                self.newton.step(all, loads, control)?;
            }
            // Every choice gets one step: on nearly empty links, many trips hide in a tiny excess.
            let negligible = if sweep == 0 { 0.0 } else { negligible };
            let mut excess = 0.0;
            for choice in &all.choices {
                let branches = &mut all.branches[choice.span()];
                excess += self.settle(branches, &all.links, loads, negligible);
            }
            if excess <= target {
                break;
            }
        }
        Ok(())
    }

    /// Balances one choice unless its excess cost is negligible. Returns the excess that it had.
    #[inline(always)]
    fn settle(
        &mut self,
        branches: &mut [Route],
        links: &[u32],
        loads: &mut Loads,
        negligible: f64,
    ) -> f64 {
        let [first, second] = branches else {
            return self.settle_many(branches, links, loads, negligible);
        };
        let difference = sum_over(&links[first.span()], &loads.cost)
            - sum_over(&links[second.span()], &loads.cost);
        let (dear, cheap) = if difference > 0.0 { (first, second) } else { (second, first) };
        let excess = dear.flow * difference.abs();
        if excess > negligible {
            let (from, to) = (&links[dear.span()], &links[cheap.span()]);
            let moved = shift(loads, from, to, difference.abs(), dear.flow);
            dear.flow -= moved;
            cheap.flow += moved;
        }
        excess
    }

    fn settle_many(
        &mut self,
        branches: &mut [Route],
        links: &[u32],
        loads: &mut Loads,
        negligible: f64,
    ) -> f64 {
        self.costs.clear();
        self.costs.extend(branches.iter().map(|b| sum_over(&links[b.span()], &loads.cost)));
        let mut cheap = 0;
        for (branch, &cost) in self.costs.iter().enumerate() {
            cheap = if cost < self.costs[cheap] { branch } else { cheap };
        }
        let mut total = 0.0;
        for dear in 0..branches.len() {
            let excess = branches[dear].flow * (self.costs[dear] - self.costs[cheap]);
            total += excess;
            if excess * branches.len() as f64 <= negligible {
                continue;
            }
            let (from, to) = (&links[branches[dear].span()], &links[branches[cheap].span()]);
            keep_unshared(from, to, &mut self.marked, &mut self.only_dear);
            keep_unshared(to, from, &mut self.marked, &mut self.only_cheap);
            let (from, to) = (&self.only_dear, &self.only_cheap);
            let difference = sum_over(from, &loads.cost) - sum_over(to, &loads.cost);
            if difference > 0.0 {
                let moved = shift(loads, from, to, difference, branches[dear].flow);
                branches[dear].flow -= moved;
                branches[cheap].flow += moved;
            }
        }
        total
    }
}

/// Puts the links of `own` that `other` lacks into `unshared`.
#[inline(always)]
pub(super) fn keep_unshared(
    own: &[u32],
    other: &[u32],
    marked: &mut [bool],
    unshared: &mut Vec<u32>,
) {
    other.iter().for_each(|&link| marked[link as usize] = true);
    unshared.clear();
    unshared.extend(own.iter().filter(|&&link| !marked[link as usize]));
    other.iter().for_each(|&link| marked[link as usize] = false);
}

/// Moves up to `available` trips off links that cost `difference` more. Returns how many.
#[inline(always)]
fn shift(loads: &mut Loads, from: &[u32], to: &[u32], difference: f64, available: f64) -> f64 {
    let slope = sum_over(from, &loads.slope) + sum_over(to, &loads.slope);
    let mut moved = (difference / slope).min(available);
    let mut left = loads.add(from, -moved) - loads.add(to, moved);
    // A link that is empty now has no slope to warn of its rise, so the step can overshoot. Halve
    // it until the imbalance has shrunk.
    for _ in 0..60 {
        if left >= -0.95 * difference {
            break;
        }
        moved /= 2.0;
        left = loads.add(from, moved) - loads.add(to, -moved);
    }
    moved
}
