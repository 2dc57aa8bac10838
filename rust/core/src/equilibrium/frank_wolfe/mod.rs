//! Frank-Wolfe, with the conjugate directions of Mitradjieva and Lindberg (2013).

mod all_or_nothing;

use crate::equilibrium::line_search::{EXACT, best_step};
use crate::equilibrium::loads::Loads;
use crate::equilibrium::ties::{LASTING_DISCOUNT, Ties};
use crate::equilibrium::{Convergence, Goal};
use crate::{Control, Link, Objective, Result, Traffic};
use all_or_nothing::Loader;

/// The least weight of the new shortest routes in a direction. With less, the method jams on its
/// old direction.
const LEAST_NEW_WEIGHT: f64 = 1e-4;
/// The kinks of a system optimum are rounded off ever less, down to the gap but not below this.
const LEAST_RAMP: f64 = 1e-6;

/// How many earlier directions each new one is conjugate to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Conjugacy {
    None = 0,
    One = 1,
    Two = 2,
}

/// Returns the link flows and, if there are several classes, then the vehicles of each by link.
/// The objective comes back with the ramp that it ended on. The links must have passed `check_links`.
pub fn frank_wolfe(
    traffic: &Traffic,
    (links, mut objective): (&[Link], Objective),
    conjugacy: Conjugacy,
    goal: Goal,
    control: &Control,
) -> Result<(Vec<f64>, Convergence, Objective)> {
    let (mut loads, mut loader) = (Loads::default(), Loader::new(traffic));
    loads.reset(links, objective);
    loader.costs.set_extras(traffic, links, objective.surcharge);
    let ties = Ties::find(traffic, links, objective);
    ties.discount((traffic, links, objective), LASTING_DISCOUNT, &mut loads, &mut loader.costs);
    let (mut flows, mut shortest) = (vec![0.0; loader.size()], vec![0.0; loader.size()]);
    let longest_trip = loads.cost.iter().filter(|cost| cost.is_finite()).sum();
    loader.load(&loads.cost, longest_trip, &mut flows, control)?;

    let jumps = objective.time > 0.0 && links.iter().any(|link| link.delay.has_kinks());
    let last_ramp = if jumps { goal.gap.max(LEAST_RAMP) } else { objective.ramp };
    let mut directions = Directions::new(flows.len());
    let mut reached = Convergence::default();
    loop {
        loads.flow.copy_from_slice(&flows[..links.len()]);
        loads.refresh();
        reached.total_cost = loads.total_cost() + loader.extra_cost(&flows);
        let mean_trip = reached.total_cost / traffic.total();
        loader.load(&loads.cost, mean_trip, &mut shortest, control)?;
        let used = shortest.iter().zip(&loads.cost).filter(|&(&flow, _)| flow > 0.0);
        reached.shortest_cost =
            used.map(|(flow, cost)| flow * cost).sum::<f64>() + loader.extra_cost(&shortest);
        control.report(reached.relative_gap());
        if reached.relative_gap() <= goal.gap && objective.ramp > last_ramp {
            objective.ramp = last_ramp.max(objective.ramp / 10.0);
            loads.set_curves(links, objective);
            let problem = (traffic, links, objective);
            ties.discount(problem, LASTING_DISCOUNT, &mut loads, &mut loader.costs);
            directions.usable = 0;
            continue;
        }
        if goal.is_reached(&reached) {
            return Ok((flows, reached, objective));
        }
        let search = |directions: &mut Directions| {
            let change = directions.aim((&loads, &flows), &shortest);
            let of_links = change[..links.len()].iter().copied().enumerate();
            best_step(&loads, of_links, (loader.extra_cost(change), 0.0), EXACT)
        };
        let conjugate = directions.usable > 0;
        let mut step = search(&mut directions);
        if step == 0.0 && conjugate {
            // The conjugate direction leads uphill; the plain one cannot.
            directions.usable = 0;
            step = search(&mut directions);
        }
        if step == 0.0 {
            return Ok((flows, reached, objective));
        }
        for (flow, target) in flows.iter_mut().zip(&directions.last) {
            *flow = *flow * (1.0 - step) + target * step;
        }
        // After a full step the flows are the target, and no direction is left to be conjugate to.
        directions.usable =
            if step < 1.0 { (directions.usable + 1).min(conjugacy as usize) } else { 0 };
        directions.last_step = step;
        reached.iterations += 1;
    }
}

/// The flows that the last two steps aimed at.
struct Directions {
    last: Vec<f64>,
    before_last: Vec<f64>,
    change: Vec<f64>,
    last_step: f64,
    /// How many of the two the next target may draw on.
    usable: usize,
}

impl Directions {
    fn new(size: usize) -> Self {
        let [last, before_last, change] = [(); 3].map(|()| vec![0.0; size]);
        Self { last, before_last, change, last_step: 0.0, usable: 0 }
    }

    /// Mixes the shortest-route flows with earlier targets into the next target, and returns the
    /// change of flow that leads there.
    fn aim(&mut self, (loads, flows): (&Loads, &[f64]), shortest: &[f64]) -> &[f64] {
        let (mut on_last, mut on_before) = self.weights(loads, shortest);
        let mut on_new = 1.0 / (1.0 + on_last + on_before);
        if on_new.is_nan() || on_new < LEAST_NEW_WEIGHT {
            (on_new, on_last, on_before, self.usable) = (1.0, 0.0, 0.0, 0);
        }
        for ((before, last), new) in self.before_last.iter_mut().zip(&self.last).zip(shortest) {
            *before = on_new * (new + on_last * last + on_before * *before);
        }
        std::mem::swap(&mut self.last, &mut self.before_last);
        self.change.clear();
        self.change.extend(self.last.iter().zip(flows).map(|(target, flow)| target - flow));
        &self.change
    }

    /// The weights of the last two targets, beside a weight of one on the shortest-route flows.
    fn weights(&self, loads: &Loads, shortest: &[f64]) -> (f64, f64) {
        if self.usable == 0 {
            return (0.0, 0.0);
        }
        let step = self.last_step;
        let (mut last_new, mut last_last, mut older_new, mut older_turn) = (0.0, 0.0, 0.0, 0.0);
        for (link, (&flow, &slope)) in loads.flow.iter().zip(&loads.slope).enumerate() {
            let (last, before) = (self.last[link], self.before_last[link]);
            let older = step * last + (1.0 - step) * before - flow;
            last_new += slope * (last - flow) * (shortest[link] - flow);
            last_last += slope * (last - flow) * (last - flow);
            older_new += slope * older * (shortest[link] - flow);
            older_turn += slope * older * (before - last);
        }
        // `max` also turns the NaN of 0 / 0 into zero.
        let on_before = if self.usable == 2 { (-older_new / older_turn).max(0.0) } else { 0.0 };
        ((-last_new / last_last + on_before * step / (1.0 - step)).max(0.0), on_before)
    }
}
