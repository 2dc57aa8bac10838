//! Link flows, with the costs and slopes that follow from them.

use crate::delay::Curve;
use crate::{Link, Objective};

/// Every array is indexed by link.
#[derive(Debug, Default)]
pub struct Loads {
    pub curve: Vec<Curve>,
    pub flow: Vec<f64>,
    pub cost: Vec<f64>,
    pub slope: Vec<f64>,
}

impl Loads {
    /// Starts over with empty links.
    pub fn reset(&mut self, links: &[Link], objective: Objective) {
        for array in [&mut self.flow, &mut self.cost, &mut self.slope] {
            array.clear();
            array.resize(links.len(), 0.0);
        }
        self.set_curves(links, objective);
    }

    pub fn set_curves(&mut self, links: &[Link], objective: Objective) {
        self.curve.clear();
        self.curve.extend(links.iter().map(|link| link.curve(objective)));
        self.refresh();
    }

    /// Appends a link that is not the network's.
    pub fn push(&mut self, curve: Curve, flow: f64) {
        let (cost, slope) = curve.at(flow);
        self.curve.push(curve);
        self.flow.push(flow);
        self.cost.push(cost);
        self.slope.push(slope);
    }

    pub fn truncate(&mut self, links: usize) {
        self.curve.truncate(links);
        for array in [&mut self.flow, &mut self.cost, &mut self.slope] {
            array.truncate(links);
        }
    }

    /// Empties the links with less flow than `dust`.
    pub fn sweep_dust(&mut self, dust: f64) {
        for link in 0..self.flow.len() {
            let flow = self.flow[link];
            if flow > 0.0 && flow < dust {
                self.add(link, -flow);
            }
        }
    }

    /// Brings costs and slopes up to date after `flow` was written to.
    pub fn refresh(&mut self) {
        let results = self.cost.iter_mut().zip(&mut self.slope);
        for ((curve, &flow), (cost, slope)) in self.curve.iter().zip(&self.flow).zip(results) {
            (*cost, *slope) = curve.at(flow);
        }
    }

    pub fn total_cost(&self) -> f64 {
        let loaded = self.flow.iter().zip(&self.cost).filter(|&(&flow, _)| flow > 0.0);
        loaded.map(|(flow, cost)| flow * cost).sum()
    }

    /// Adds flow to a link, and returns its new cost.
    #[inline(always)]
    pub fn add(&mut self, link: usize, amount: f64) -> f64 {
        let sum = self.flow[link] + amount;
        let flow = if sum > 0.0 { sum } else { 0.0 };
        let (cost, slope) = self.curve[link].at(flow);
        (self.flow[link], self.cost[link], self.slope[link]) = (flow, cost, slope);
        cost
    }
}
