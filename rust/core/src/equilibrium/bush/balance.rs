//! Moves flow from dear sides to cheap ones, by Newton steps on one choice at a time.

use super::choices::{Choice, Choices, Exchange};
use super::newton::Newton;
use crate::equilibrium::loads::Loads;
use crate::{Control, Result};

/// Past this many sweeps, new routes are likelier to help than more balancing.
const MAX_SWEEPS: usize = 30;
/// Sweeps that come before the first joint step. Most early rounds need no more.
const PLAIN_SWEEPS: usize = 2;
/// The share of the target that choices may leave unbalanced in all, to save their steps.
const NEGLIGIBLE: f64 = 0.3;
const MAX_RIGOUR: usize = 3;
const MAX_HALVINGS: usize = 60;

#[derive(Debug, Default)]
pub(super) struct Balancer {
    newton: Newton,
    /// Whether the last round of this solve needed a joint step, in which case the next will too.
    crawled: bool,
    /// Whether layers trade places in every round, and not only when it takes rigour.
    pub trades: bool,
}

impl Balancer {
    /// Before each solve.
    pub fn reset(&mut self) {
        (self.crawled, self.trades) = (false, false);
    }

    /// Sweeps until the choices' excess cost is at most `target`, or sweeping no longer pays.
    ///
    /// Where slopes differ by many orders, steps undo each other and hide excess from the sweeps.
    /// `rigour` insists on a joint step; each degree aims ten times lower and solves it more closely.
    /// Beyond the last degree, exact steps are added.
    pub fn balance(
        &mut self,
        all: &mut Choices,
        loads: &mut Loads,
        target: f64,
        rigour: usize,
        control: &Control,
    ) -> Result<()> {
        let is_exact = rigour > MAX_RIGOUR;
        let rigour = rigour.min(MAX_RIGOUR) as u32;
        let target = target / f64::from(10u32.pow(rigour));
        let negligible = NEGLIGIBLE * target / all.choices.len() as f64;
        let plain_sweeps = if std::mem::take(&mut self.crawled) { 1 } else { PLAIN_SWEEPS };
        for sweep in 0..MAX_SWEEPS / (1 + rigour as usize) {
            control.check()?;
            if sweep >= plain_sweeps {
                self.crawled = true;
                self.newton.step(all, loads, rigour, control)?;
                if is_exact {
                    self.newton.exact_step(all, loads, control)?;
                }
            }
            // Every choice gets one step: on nearly empty links, many trips hide in a tiny excess.
            let negligible = if sweep == 0 { 0.0 } else { negligible };
            let mut excess = 0.0;
            for choice in &mut all.choices {
                excess += settle(choice, &all.links, loads, negligible);
            }
            if self.trades || rigour > 0 {
                all.trade();
            }
            if excess <= target && (rigour == 0 || self.crawled) {
                break;
            }
        }
        Ok(())
    }
}

/// Balances one choice unless its excess cost is negligible. Returns the excess that it had.
#[inline(always)]
fn settle(choice: &mut Choice, links: &[u32], loads: &mut Loads, negligible: f64) -> f64 {
    let exchange = choice.exchange(links);
    let (saving, slope) = exchange.measure(loads);
    let available = choice.flows[usize::from(saving <= 0.0)];
    let excess = available * saving.abs();
    if excess > negligible {
        let moved = shift(loads, exchange, saving, slope, available);
        choice.flows = [choice.flows[0] - moved, choice.flows[1] + moved];
    }
    excess
}

/// Moves up to `available` trips, in the direction in which they save. Returns how many.
#[inline(always)]
fn shift(loads: &mut Loads, exchange: Exchange, saving: f64, slope: f64, available: f64) -> f64 {
    let direction = saving.signum();
    let mut moved = direction * (saving.abs() / slope).min(available);
    let mut left = exchange.apply(loads, moved);
    // A link that is empty now has no slope to warn of its rise, so the step can overshoot. Halve
    // it until the imbalance has shrunk.
    for _ in 0..MAX_HALVINGS {
        if direction * left >= -0.95 * saving.abs() {
            break;
        }
        moved /= 2.0;
        left = exchange.apply(loads, -moved);
    }
    moved
}
