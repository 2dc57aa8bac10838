//! Moves flow from dear branches to cheap ones, by Newton steps on one choice at a time.

use super::choices::Choices;
use super::loads::{Loads, sum_over};
use super::routes::Route;
use crate::{Control, Result};

pub fn tune(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

#[derive(Debug, Default)]
pub(super) struct Balancer {
    /// By link: whether the branch in hand uses it. False between calls.
    marked: Vec<bool>,
    only_dear: Vec<u32>,
    only_cheap: Vec<u32>,
    costs: Vec<f64>,
    active: Vec<u32>,
    omega: f64,
    pub work: usize,
    pub sweeps: usize,
}

impl Balancer {
    /// Sweeps until the choices' excess cost is at most `target`, or sweeping no longer pays.
    pub fn balance(
        &mut self,
        choices: &mut Choices,
        loads: &mut Loads,
        target: f64,
        control: &Control,
    ) -> Result<()> {
        self.marked.resize(loads.flow.len(), false);
        let Choices { choices, branches, links, .. } = choices;
        static P: std::sync::OnceLock<[f64; 5]> = std::sync::OnceLock::new();
        let p = P.get_or_init(|| {
            [
                tune("OMEGA", 1.0),
                tune("FULL", 30.0),
                tune("SUB", 4.0),
                tune("NEG", 0.3),
                tune("ACT", 0.3),
            ]
        });
        self.omega = p[0];
        let mut negligible = p[3] * target / choices.len() as f64;
        let mut active = std::mem::take(&mut self.active);
        self.sweeps = 0;
        self.work = 0;
        for _ in 0..p[1] as usize {
            control.check()?;
            active.clear();
            let mut excess = 0.0;
            for (index, choice) in choices.iter().enumerate() {
                let found = self.settle(&mut branches[choice.span()], links, loads, negligible);
                if found > negligible {
                    active.push(index as u32);
                }
                excess += found;
            }
            self.sweeps += 1;
            self.work += choices.len();
            if excess <= target {
                break;
            }
            negligible = p[3] * target / choices.len() as f64;
            for _ in 0..p[2] as usize {
                let mut left = 0.0;
                self.work += active.len();
                active.retain(|&index| {
                    let choice = &choices[index as usize];
                    let found = self.settle(&mut branches[choice.span()], links, loads, negligible);
                    left += found;
                    found > negligible
                });
                if left <= p[4] * target {
                    break;
                }
            }
        }
        self.active = active;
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
            let moved = shift(loads, from, to, difference.abs(), dear.flow, self.omega);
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
                let moved = shift(loads, from, to, difference, branches[dear].flow, self.omega);
                branches[dear].flow -= moved;
                branches[cheap].flow += moved;
            }
        }
        total
    }
}

/// Puts the links of `own` that `other` lacks into `unshared`.
#[inline(always)]
fn keep_unshared(own: &[u32], other: &[u32], marked: &mut [bool], unshared: &mut Vec<u32>) {
    other.iter().for_each(|&link| marked[link as usize] = true);
    unshared.clear();
    unshared.extend(own.iter().filter(|&&link| !marked[link as usize]));
    other.iter().for_each(|&link| marked[link as usize] = false);
}

/// Moves up to `available` trips off links that cost `difference` more. Returns how many.
#[inline(always)]
fn shift(
    loads: &mut Loads,
    from: &[u32],
    to: &[u32],
    difference: f64,
    available: f64,
    omega: f64,
) -> f64 {
    let slope = sum_over(from, &loads.slope) + sum_over(to, &loads.slope);
    let mut moved = (omega * difference / slope).min(available);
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
