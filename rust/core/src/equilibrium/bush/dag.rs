//! A bush in the order of travel, with the share of each way into a node.
//!
//! All trips that reach a node are taken to have come by its ways in the same shares, wherever they
//! go on to. So one pass forward gives means over routes, and one pass back loads any trips.

use super::flows::Bush;
use crate::NONE;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Step {
    pub link: u32,
    pub tail: u32,
    pub head: u32,
    /// Of the flow into its head.
    pub share: f64,
}

/// Node 0 is the origin. The steps into a node stand together, before any step out of it.
#[derive(Debug, Default, Clone)]
pub(crate) struct Dag {
    pub steps: Vec<Step>,
    pub nodes: usize,
    /// By pair of the origin: its last node, or `NONE` if no step leads there.
    pub ends: Vec<u32>,
}

impl Dag {
    /// By node: the mean, over the routes to it, of what `extend` makes of the mean before a link.
    pub fn means(&self, means: &mut Vec<f64>, extend: impl Fn(f64, usize) -> f64) {
        means.clear();
        means.resize(self.nodes, 0.0);
        for step in &self.steps {
            means[step.head as usize] +=
                step.share * extend(means[step.tail as usize], step.link as usize);
        }
    }

    /// Sets `arriving` to the trips that end at each node. Pairs with no route must have none.
    pub fn place(&self, trips: impl Iterator<Item = f64>, arriving: &mut Vec<f64>) {
        arriving.clear();
        arriving.resize(self.nodes, 0.0);
        for (&end, trips) in self.ends.iter().zip(trips).filter(|&(_, trips)| trips > 0.0) {
            arriving[end as usize] += trips;
        }
    }

    /// Carries the trips that were placed back to the origin, and shows each step its flow.
    #[inline(always)]
    pub fn carry(&self, arriving: &mut [f64], mut visit: impl FnMut(usize, &Step, f64)) {
        for (index, step) in self.steps.iter().enumerate().rev() {
            let flow = arriving[step.head as usize] * step.share;
            arriving[step.tail as usize] += flow;
            visit(index, step, flow);
        }
    }

    /// Makes the bush that of these trips.
    pub fn load(&self, trips: &[f64], arriving: &mut Vec<f64>, bush: &mut Bush) {
        bush.links = self.steps.iter().map(|step| step.link).collect();
        bush.flows = vec![0.0; self.steps.len()];
        self.place(trips.iter().copied(), arriving);
        self.carry(arriving, |index, _, flow| bush.flows[index] = flow);
        bush.drop_empty();
    }

    /// Loads the bush's elastic trips anew, with an entry for each step and in their order.
    /// A pair loses its trips if they were too few to tell its route from rounding.
    pub fn reload(&self, arriving: &mut Vec<f64>, bush: &mut Bush) {
        let pairs = bush.trips.iter_mut().zip(&self.ends);
        pairs.filter(|&(_, &end)| end == NONE).for_each(|(trips, _)| *trips = 0.0);
        bush.links.clear();
        bush.links.extend(self.steps.iter().map(|step| step.link));
        bush.flows.resize(self.steps.len(), 0.0);
        self.place(bush.trips.iter().copied(), arriving);
        self.carry(arriving, |index, _, flow| bush.flows[index] = flow);
    }

    /// Sets the shares so that each route is as likely as the exponential of its links' `logs`.
    /// `totals` gets, by node, the logarithm of the sum of that over the routes to it.
    pub fn weigh(&mut self, logs: &[f64], totals: &mut Vec<f64>) {
        self.weigh_by(|_, link| logs[link], totals);
    }

    /// As `weigh`, with the logarithm that `log_of` gives for a step's place and its link.
    pub fn weigh_by(&mut self, log_of: impl Fn(usize, usize) -> f64, totals: &mut Vec<f64>) {
        totals.clear();
        totals.resize(self.nodes, 0.0);
        let mut at = 0;
        for ways in self.steps.chunk_by_mut(|a, b| a.head == b.head) {
            for way in ways.iter_mut() {
                way.share = totals[way.tail as usize] + log_of(at, way.link as usize);
                at += 1;
            }
            let total = if let [only] = ways {
                std::mem::replace(&mut only.share, 1.0)
            } else {
                let highest = ways.iter().map(|way| way.share).fold(f64::NEG_INFINITY, f64::max);
                ways.iter_mut().for_each(|way| way.share = (way.share - highest).exp());
                highest + normalise(ways).ln()
            };
            totals[ways[0].head as usize] = total;
        }
    }
}

/// Scales the shares of the ways into a node to a sum of one. Returns the sum that they had.
pub(crate) fn normalise(ways: &mut [Step]) -> f64 {
    let (sum, count) = (ways.iter().map(|way| way.share).sum::<f64>(), ways.len() as f64);
    ways.iter_mut()
        .for_each(|way| way.share = if sum > 0.0 { way.share / sum } else { 1.0 / count });
    sum
}
