//! A Newton step on all choices at once.
//!
//! Balancing one choice at a time crawls where several share a steep link: each undoes the other's
//! step there. Conjugate gradients find the joint move that leaves such links alone.

use super::balance::keep_unshared;
use super::choices::Choices;
use super::line_search::best_step;
use super::loads::{Loads, sum_over};
use crate::{Control, Result};

/// With this damping, a typical imbalance moves at most half of a branch's trips in one step.
const DAMPING: f64 = 2.0;
/// The model is only good near the present flows, so it is solved roughly: to this share of the
/// squared residual, in at most this many iterations.
const REDUCTION: f64 = 0.03;
const MAX_ITERATIONS: usize = 30;
/// How often the model is solved, each time with the exchanges fixed that ran out of trips.
const CLIPPING_ROUNDS: usize = 3;

/// Trips that may move onto one branch from the main branch of its choice.
#[derive(Debug, Clone, Copy, Default)]
struct Exchange {
    branch: u32,
    main: u32,
    /// In `links`: those that gain lie from `start` to `middle`, those that lose up to `end`.
    start: u32,
    middle: u32,
    end: u32,
    /// Limits of `moved`.
    least: f64,
    most: f64,
    /// The branch's cost less the main branch's.
    gradient: f64,
    /// Added curvature, which holds back exchanges that have few trips to move.
    damping: f64,
    /// One over the curvature; zero once the exchange is fixed at a limit.
    scale: f64,
    moved: f64,
    residual: f64,
    direction: f64,
    response: f64,
}

#[derive(Debug, Default)]
pub(super) struct Newton {
    exchanges: Vec<Exchange>,
    links: Vec<u32>,
    /// By link: a change of flow or cost.
    change: Vec<f64>,
    marked: Vec<bool>,
    unshared: Vec<u32>,
}

impl Newton {
    pub fn step(
        &mut self,
        choices: &mut Choices,
        loads: &mut Loads,
        control: &Control,
    ) -> Result<()> {
        self.list_exchanges(choices, loads);
        let mut target = None;
        for _ in 0..CLIPPING_ROUNDS {
            self.conjugate_gradients(loads, &mut target, control)?;
            if !self.clip() {
                break;
            }
        }
        self.spread(|exchange| exchange.moved);
        let step = best_step(loads, &self.change);
        for (link, &change) in self.change.iter().enumerate() {
            if change != 0.0 {
                loads.add(&[link as u32], step * change);
            }
        }
        for exchange in &self.exchanges {
            for (branch, sign) in [(exchange.branch, step), (exchange.main, -step)] {
                let flow = &mut choices.branches[branch as usize].flow;
                *flow = (*flow + sign * exchange.moved).max(0.0);
            }
        }
        Ok(())
    }

    fn list_exchanges(&mut self, choices: &Choices, loads: &Loads) {
        let Self { exchanges, links, marked, unshared, .. } = self;
        exchanges.clear();
        links.clear();
        marked.resize(loads.flow.len(), false);
        self.change.resize(loads.flow.len(), 0.0);
        let branches = &choices.branches;
        let (mut imbalance, mut rooms) = (0.0, 0.0);
        for choice in &choices.choices {
            let used = || choice.span().filter(|&branch| branches[branch].flow > 0.0);
            let by_flow = |&a: &usize, &b: &usize| branches[a].flow.total_cmp(&branches[b].flow);
            let Some(main) = used().max_by(by_flow) else { continue };
            let most = branches[main].flow / (used().count() - 1) as f64;
            for branch in used().filter(|&branch| branch != main) {
                let start = links.len();
                let [own, other] = [branch, main].map(|b| &choices.links[branches[b].span()]);
                keep_unshared(own, other, marked, unshared);
                links.extend_from_slice(unshared);
                let middle = links.len();
                keep_unshared(other, own, marked, unshared);
                links.extend_from_slice(unshared);
                let gradient = sum_over(&links[start..middle], &loads.cost)
                    - sum_over(&links[middle..], &loads.cost);
                imbalance += gradient.abs() * branches[branch].flow;
                rooms += branches[branch].flow;
                exchanges.push(Exchange {
                    branch: branch as u32,
                    main: main as u32,
                    start: start as u32,
                    middle: middle as u32,
                    end: links.len() as u32,
                    least: -branches[branch].flow,
                    most,
                    gradient,
                    scale: sum_over(&links[start..], &loads.slope),
                    ..Exchange::default()
                });
            }
        }
        for exchange in exchanges {
            exchange.damping = DAMPING * imbalance / rooms / -exchange.least;
            exchange.scale = (exchange.scale + exchange.damping).recip();
            if !(exchange.scale.is_finite() && exchange.damping.is_finite()) {
                (exchange.scale, exchange.damping) = (0.0, 0.0);
            }
        }
    }

    /// Sets `change` to what moving `amount` in each exchange does to the link flows.
    #[inline(always)]
    fn spread(&mut self, amount: impl Fn(&Exchange) -> f64) {
        let change = self.change.as_mut_slice();
        change.fill(0.0);
        for exchange in &self.exchanges {
            let (amount, (gaining, losing)) = (amount(exchange), exchange.sides(&self.links));
            if amount != 0.0 {
                gaining.iter().for_each(|&link| change[link as usize] += amount);
                losing.iter().for_each(|&link| change[link as usize] -= amount);
            }
        }
    }

    /// Sets each `response` to what moving `amount` in all exchanges does to its gradient.
    #[inline(always)]
    fn respond(&mut self, loads: &Loads, amount: impl Fn(&Exchange) -> f64) {
        self.spread(&amount);
        self.change.iter_mut().zip(&loads.slope).for_each(|(change, slope)| *change *= slope);
        for exchange in &mut self.exchanges {
            let (gaining, losing) = exchange.sides(&self.links);
            exchange.response = sum_over(gaining, &self.change) - sum_over(losing, &self.change)
                + exchange.damping * amount(exchange);
        }
    }

    /// Improves `moved` until the residual's norm is `target`, which the first call sets.
    fn conjugate_gradients(
        &mut self,
        loads: &Loads,
        target: &mut Option<f64>,
        control: &Control,
    ) -> Result<()> {
        if target.is_some() {
            self.respond(loads, |exchange| exchange.moved);
        }
        let mut norm = 0.0;
        for exchange in &mut self.exchanges {
            exchange.residual = -exchange.gradient - exchange.response;
            exchange.direction = exchange.scale * exchange.residual;
            norm += exchange.direction * exchange.residual;
        }
        let target = *target.get_or_insert(REDUCTION * norm);
        for _ in 0..MAX_ITERATIONS {
            control.check()?;
            if norm <= target {
                break;
            }
            self.respond(loads, |exchange| exchange.direction);
            let curvature: f64 = self.exchanges.iter().map(|e| e.direction * e.response).sum();
            let step = norm / curvature;
            if !(step > 0.0 && step.is_finite()) {
                break;
            }
            let previous = std::mem::take(&mut norm);
            for exchange in &mut self.exchanges {
                exchange.moved += step * exchange.direction;
                exchange.residual -= step * exchange.response;
                norm += exchange.scale * exchange.residual * exchange.residual;
            }
            let carried = norm / previous;
            for exchange in &mut self.exchanges {
                exchange.direction =
                    exchange.scale * exchange.residual + carried * exchange.direction;
            }
        }
        Ok(())
    }

    /// Fixes at its limit each exchange that went past one. Returns whether any did.
    fn clip(&mut self) -> bool {
        let mut any = false;
        for exchange in &mut self.exchanges {
            let within = exchange.moved.max(exchange.least).min(exchange.most);
            if within != exchange.moved {
                (exchange.moved, exchange.scale, any) = (within, 0.0, true);
            }
        }
        any
    }
}

impl Exchange {
    #[inline(always)]
    fn sides<'a>(&self, links: &'a [u32]) -> (&'a [u32], &'a [u32]) {
        links[self.start as usize..self.end as usize].split_at((self.middle - self.start) as usize)
    }
}
