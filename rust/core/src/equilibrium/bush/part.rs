//! The work of a solve on one block of origins.

use std::sync::Arc;

use super::finder::{Finder, Purpose};
use super::flows::{Bush, Bushes};
use super::forks::Forks;
use super::mover::Mover;
use super::sorting::Sorter;
use crate::equilibrium::layer_costs::LayerCosts;
use crate::paths::{Tolerance, Trees};
use crate::traffic::Block;
use crate::{Result, Traffic};

/// A pair with less than this share of the trips that its cost calls for is too faint to be routed.
const STARVED: f64 = 1e-6;

/// One thread's scratch memory.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    pub trees: Trees,
    pub finder: Finder,
    pub mover: Mover,
    pub sorter: Sorter,
    /// By node of a `Dag`.
    pub by_node: Vec<f64>,
    earlier: Forks,
}

/// A block's flows, and what the last round found out about them.
#[derive(Debug, Default)]
pub(crate) struct Part {
    pub bushes: Bushes,
    pub forks: Forks,
    /// Links, with flow that ran in circles: the bushes have lost it, and the loads not yet.
    pub circling: Vec<(u32, f64)>,
    /// An origin with less excess cost than this keeps the forks that it has. Listing them anew
    /// is most of a round's work.
    pub settled_below: f64,
    /// Σ trips × shortest cost.
    pub shortest_cost: f64,
    /// Σ flow × extra.
    pub extra_cost: f64,
    /// By bush: Σ shortest cost × how far the trips are from those that it calls for.
    pub mismatch: Vec<f64>,
    /// Bushes, each with a pair of its origin that has died out, and the trips to revive it with.
    pub starved: Vec<(usize, usize, f64)>,
}

/// Which bushes `Part::fit` works out afresh.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Refit {
    /// Those that use a link that is now closed to them.
    Broken,
    /// All, keeping the elastic trips that they have.
    All,
    /// All, for other trips.
    NewTrips,
}

impl Part {
    /// Loads the trips onto what is open of the bushes, and onto shortest routes where nothing is.
    pub fn fit(
        &mut self,
        (traffic, costs, block): (&Traffic, &LayerCosts, Block),
        refit: Refit,
        Scratch { trees, sorter, by_node, .. }: &mut Scratch,
    ) -> Result<()> {
        let (layer, topology) = (&traffic.layers[block.layer], &*traffic.topology);
        let link_costs = costs.costs(block.layer);
        let open = |link: usize| link_costs[link] < f64::INFINITY;
        let (mut has_trees, none) = (false, Bush::default());
        for (number, (stream, origin)) in layer.senders(block.index).enumerate() {
            let old = self.bushes.get(number).unwrap_or(&none);
            if refit == Refit::Broken && old.entries().all(|(link, _)| open(link)) {
                continue;
            }
            let (pairs, sinks) = layer.router.pairs(origin);
            let mut bush = Bush::default();
            if layer.reference_of(stream).is_some() {
                let keeps = refit != Refit::NewTrips && !old.trips.is_empty();
                bush.trips =
                    if keeps { &old.trips } else { &stream.volumes[pairs.clone()] }.to_vec();
            }
            let elastic = std::mem::take(&mut bush.trips);
            let trips = if elastic.is_empty() { &stream.volumes[pairs] } else { &elastic };
            sorter.take(topology, old, open);
            sorter.sort(topology, layer.router.origins().source(origin), sinks);
            if !sorter.serves(trips) {
                if !std::mem::replace(&mut has_trees, true) {
                    costs.grow(traffic, block, trees);
                }
                let tree = costs.tree(traffic, trees, (block.layer, origin), Tolerance::ROUNDING);
                sorter.complete(&tree, layer.router.trips().origins()[origin], sinks, trips)?;
            }
            sorter.dag.load(trips, by_node, &mut bush);
            bush.trips = elastic;
            let bushes = Arc::make_mut(&mut self.bushes);
            bushes.resize_with(bushes.len().max(number + 1), Bush::default);
            bushes[number] = bush;
        }
        Ok(())
    }

    /// Gives some trips to the pairs that `price` found starved. If any, the block needs a `fit`.
    pub fn revive(&mut self) -> bool {
        for &(bush, pair, trips) in &self.starved {
            Arc::make_mut(&mut self.bushes)[bush].trips[pair] = trips;
        }
        !self.starved.is_empty()
    }

    /// Measures the block against its shortest routes, and lists its forks.
    pub fn price(
        &mut self,
        (traffic, costs, block): (&Traffic, &LayerCosts, Block),
        (tolerance, purpose): (Tolerance, Purpose),
        Scratch { trees, finder, earlier, .. }: &mut Scratch,
    ) {
        let (layer, extras) = (&traffic.layers[block.layer], costs.extras(block.layer));
        costs.grow(traffic, block, trees);
        std::mem::swap(&mut self.forks, earlier);
        self.forks.clear();
        (self.shortest_cost, self.extra_cost) = (0.0, 0.0);
        self.mismatch.clear();
        self.starved.clear();
        for (number, (stream, origin)) in layer.senders(block.index).enumerate() {
            let (bush, (pairs, sinks)) = (&self.bushes[number], layer.router.pairs(origin));
            let tree = costs.tree(traffic, trees, (block.layer, origin), tolerance);
            let given = &stream.volumes[pairs.clone()];
            let trips = if bush.trips.is_empty() { given } else { &bush.trips };
            let cost = |(&sink, &trips): (&u32, &f64)| {
                if trips > 0.0 { trips * tree.distance(sink) } else { 0.0 }
            };
            let shortest_cost = sinks.iter().zip(trips).map(cost).sum::<f64>();
            self.shortest_cost += shortest_cost;
            let mut mismatch = 0.0;
            if let Some(reference) = layer.reference_of(stream) {
                for (pair, &before) in
                    reference[pairs].iter().enumerate().filter(|&(pair, _)| given[pair] > 0.0)
                {
                    let cost = tree.distance(sinks[pair]);
                    let called = given[pair] * stream.growth(cost, before);
                    mismatch += cost * (trips[pair] - called).abs();
                    let least = STARVED * called.min(given[pair]);
                    if trips[pair] < least {
                        self.starved.push((number, pair, 10.0 * least));
                    }
                }
            }
            self.mismatch.push(mismatch);
            if !extras.is_empty() {
                self.extra_cost += bush.cost(extras);
            }
            if self.settled_below > 0.0
                && bush.cost(tree.costs) - shortest_cost < self.settled_below
            {
                self.forks.take_over(earlier, number);
            } else {
                finder.list((number, bush), (&tree, extras), purpose, &mut self.forks);
            }
        }
    }
}
