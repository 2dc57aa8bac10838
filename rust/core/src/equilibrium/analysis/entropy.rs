//! The likeliest way to share given link flows among origins: that of the highest entropy.
//!
//! In it each link has a weight, and a route is as likely as the product of its links' weights. So
//! all who choose between the same alternatives split in the same proportion. The logarithms of the
//! weights minimise a convex function, here by Newton's method.

use super::cores::Core;
use crate::workers::{Workers, summed};
use crate::{Control, Result};

/// The search ends when no link's flow is off by more than this share of the largest.
const PRECISION: f64 = 1e-10;
/// Flows that are off by less than this, and than `GAPS` times their own gap, are bettered only
/// while a step takes few conjugate gradients.
const ROUGH: f64 = 3e-5;
const GAPS: f64 = 100.0;
const FEW_PRODUCTS: usize = 40;
const MAX_STEPS: usize = 80;
/// Conjugate gradients in one step, and the share of the squared residual at which they end.
const MAX_PRODUCTS: usize = 150;
const REDUCTION: f64 = 1e-2;
/// The damping is tuned so that no logarithm changes by much more than the first in a step, and a
/// step is cut at the second: the quadratic model of an exponential holds no further.
const USUAL_CHANGE: f64 = 8.0;
const MAX_CHANGE: f64 = 20.0;
/// As a share of the worst error.
const FIRST_DAMPING: f64 = 0.01;
/// Random changes from which the diagonal is estimated, to precondition the conjugate gradients.
const PROBES: usize = 8;
const HALVINGS: usize = 12;
/// The logarithm of a link that carries nothing.
const EMPTY: f64 = -60.0;

struct Fit<'a> {
    cores: Vec<Core>,
    /// By link: whether its flow is given.
    given: Vec<bool>,
    /// By link: its flow in the cores, as it must be.
    target: Vec<f64>,
    workers: Workers<[Vec<f64>; 2]>,
    parallel: bool,
    control: &'a Control,
}

/// By link: the logarithm of its weight. The flows of `free` links need not stay as they are.
pub(super) fn logs(
    cores: Vec<Core>,
    free: &[bool],
    gap: f64,
    control: &Control,
) -> Result<Vec<f64>> {
    let target = added_up(&cores, free.len());
    let given = free.iter().zip(&target).map(|(free, &flow)| !free && flow > 0.0).collect();
    let start = |(&free, &flow): (&bool, &f64)| if free || flow > 0.0 { 0.0 } else { EMPTY };
    let mut logs: Vec<f64> = free.iter().zip(&target).map(start).collect();
    let largest = target.iter().copied().fold(0.0, f64::max);
    let parallel = cores.len() > 1;
    let mut fit = Fit { cores, given, target, workers: Workers::default(), parallel, control };
    let (mut value, mut residual) = fit.weigh(&logs)?;
    let (mut precision, mut damping) = (PRECISION, FIRST_DAMPING);
    for _ in 0..MAX_STEPS {
        let worst = largest_of(&residual);
        if worst <= precision * largest {
            break;
        }
        let (direction, products) = fit.newton(&residual, damping * worst)?;
        damping *= (largest_of(&direction) / USUAL_CHANGE).clamp(0.25, 8.0);
        if products > FEW_PRODUCTS {
            precision = (GAPS * gap).clamp(PRECISION, ROUGH);
        }
        let mut step = (MAX_CHANGE / largest_of(&direction)).min(1.0);
        let mut improved = false;
        for _ in 0..HALVINGS {
            let trial: Vec<f64> =
                logs.iter().zip(&direction).map(|(log, d)| log + step * d).collect();
            let (new_value, new_residual) = fit.weigh(&trial)?;
            // Near the end the value changes by less than its rounding.
            let is_level = new_value < value + PRECISION * value.abs().max(largest);
            improved = new_value < value || (is_level && largest_of(&new_residual) < 0.9 * worst);
            if improved {
                (logs, value, residual) = (trial, new_value, new_residual);
                break;
            }
            step /= 2.0;
        }
        if !improved {
            break;
        }
    }
    Ok(logs)
}

impl Fit<'_> {
    /// The convex function, and by link the flow that is missing.
    fn weigh(&mut self, logs: &[f64]) -> Result<(f64, Vec<f64>)> {
        let mut work: Vec<_> = self.cores.iter_mut().map(|core| (core, 0.0)).collect();
        self.workers.for_each(&mut work, self.parallel, |scratch, _, (core, value)| {
            *value = core.weigh(logs, scratch);
            Ok(())
        })?;
        let (mut value, mut residual) =
            (work.iter().map(|(_, value)| value).sum::<f64>(), added_up(&self.cores, logs.len()));
        for (link, flow) in residual.iter_mut().enumerate() {
            *flow = if self.given[link] { self.target[link] - *flow } else { 0.0 };
            value -= logs[link] * self.target[link];
        }
        Ok((value, residual))
    }

    /// By link: the sum of what each core adds.
    fn changes(
        &self,
        add: impl Fn(&Core, &mut [Vec<f64>; 2], &mut [f64]) + Sync,
    ) -> Result<Vec<f64>> {
        self.control.check()?;
        let sizes = (self.cores.len(), self.given.len());
        summed(sizes, (&self.workers, self.parallel), |scratch, core, changes| {
            add(&self.cores[core], scratch, changes);
            Ok(())
        })
    }

    /// The damped Newton step, roughly, and the conjugate gradients that it took.
    fn newton(&self, missing: &[f64], damping: f64) -> Result<(Vec<f64>, usize)> {
        let (links, mut diagonal) = (missing.len(), vec![damping; missing.len()]);
        for probe in 0..PROBES {
            let changes =
                self.changes(|core, scratch, changes| core.jitter(probe, scratch, changes))?;
            (0..links).for_each(|link| diagonal[link] += changes[link].powi(2) / PROBES as f64);
        }
        let scaled = |link: usize, residual: f64| {
            if self.given[link] { residual / diagonal[link] } else { 0.0 }
        };
        let (mut solution, mut residual) = (vec![0.0; links], missing.to_vec());
        let mut direction: Vec<f64> = (0..links).map(|link| scaled(link, residual[link])).collect();
        let mut norm = dot(&direction, &residual);
        let target = REDUCTION * norm;
        for products in 0..MAX_PRODUCTS {
            let mut response =
                self.changes(|core, scratch, changes| core.respond(&direction, scratch, changes))?;
            (0..links).for_each(|link| response[link] += damping * direction[link]);
            let step = norm / dot(&direction, &response);
            if norm <= target || !(step > 0.0 && step.is_finite()) {
                return Ok((solution, products));
            }
            let previous = std::mem::take(&mut norm);
            for link in 0..links {
                solution[link] += step * direction[link];
                residual[link] -= step * response[link];
                norm += residual[link] * scaled(link, residual[link]);
            }
            (0..links).for_each(|link| {
                direction[link] = scaled(link, residual[link]) + norm / previous * direction[link]
            });
        }
        Ok((solution, MAX_PRODUCTS))
    }
}

fn added_up(cores: &[Core], links: usize) -> Vec<f64> {
    let mut total = vec![0.0; links];
    cores.iter().flat_map(Core::flows).for_each(|(link, flow)| total[link] += flow);
    total
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

fn largest_of(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}
