//! What each layer of the traffic pays on each link, and the trees that follow from it.

use std::hash::{DefaultHasher, Hasher};

use rayon::prelude::*;

use crate::paths::{Metric, Reach, Tolerance, Tree, Trees};
use crate::traffic::Block;
use crate::workers::Workers;
use crate::{Control, Link, Objective, Result, Traffic};

#[derive(Debug, Default)]
struct OfLayer {
    /// By link, or empty if it pays none.
    extras: Vec<f64>,
    /// By link.
    costs: Vec<f64>,
    metric: Metric,
}

#[derive(Debug, Default)]
pub struct LayerCosts(Vec<OfLayer>);

impl LayerCosts {
    /// The costs that these flows give under an objective.
    pub fn at(
        traffic: &Traffic,
        (links, objective): (&[Link], Objective),
        flows: &[f64],
        reach: Reach,
    ) -> Self {
        let cost = |(link, &flow): (&Link, &f64)| link.delay.cost(link.blend(objective), flow).0;
        let mut costs = Self::default();
        costs.set_extras(traffic, links, objective.surcharge);
        costs.set(
            traffic,
            &links.iter().zip(flows).map(cost).collect::<Vec<_>>(),
            reach,
            traffic.is_large(),
        );
        costs
    }

    /// Takes the links' extras at a weight. Bans hold at any.
    pub fn set_extras(&mut self, traffic: &Traffic, links: &[Link], weight: f64) {
        self.0.resize_with(traffic.layers.len(), OfLayer::default);
        for (layer, OfLayer { extras, .. }) in self.0.iter_mut().enumerate() {
            extras.clear();
            if links.iter().any(|link| link.extra(layer) > 0.0) {
                let weighed = |extra: f64| if extra.is_finite() { weight * extra } else { extra };
                extras.extend(links.iter().map(|link| weighed(link.extra(layer))));
            }
        }
    }

    /// Adds a share of a layer's whole surcharges to its extras.
    pub(super) fn raise_extras(&mut self, layer: usize, links: &[Link], share: f64) {
        if share > 0.0 {
            let extras = &mut self.0[layer].extras;
            extras.resize(links.len(), 0.0);
            for (extra, link) in extras.iter_mut().zip(links) {
                *extra += share * (link.surcharge + link.extra(layer));
            }
        }
    }

    /// Adds the extras to the costs that all layers have in `common`.
    pub fn set(&mut self, traffic: &Traffic, common: &[f64], reach: Reach, parallel: bool) {
        let prepare = |OfLayer { extras, costs, metric }: &mut OfLayer| {
            costs.clear();
            costs.extend_from_slice(common);
            costs.iter_mut().zip(extras).for_each(|(cost, extra)| *cost += *extra);
            traffic.topology.set_costs(costs, reach, metric);
        };
        if parallel && self.0.len() > 1 {
            self.0.par_iter_mut().for_each(prepare);
        } else {
            self.0.iter_mut().for_each(prepare);
        }
    }

    /// By link, or empty if the layer pays none.
    pub fn extras(&self, layer: usize) -> &[f64] {
        &self.0[layer].extras
    }

    pub fn extras_hash(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        for layer in &self.0 {
            hasher.write_usize(layer.extras.len());
            layer.extras.iter().for_each(|extra| hasher.write_u64(extra.to_bits()));
        }
        hasher.finish()
    }

    /// By link.
    pub fn costs(&self, layer: usize) -> &[f64] {
        &self.0[layer].costs
    }

    pub fn metric(&self, layer: usize) -> &Metric {
        &self.0[layer].metric
    }

    pub fn grow(&self, traffic: &Traffic, block: Block, trees: &mut Trees) {
        traffic.layers[block.layer].router.grow(self.metric(block.layer), block.index, trees);
    }

    /// The tree of one of a layer's origins, among the `trees` of its block.
    pub fn tree<'a>(
        &'a self,
        traffic: &'a Traffic,
        trees: &'a Trees,
        (layer, origin): (usize, usize),
        tolerance: Tolerance,
    ) -> Tree<'a> {
        let origins = traffic.layers[layer].router.origins();
        Tree::new((&traffic.topology, self.costs(layer)), trees, (origins, origin), tolerance)
    }

    /// What `task` makes of the trees of each block.
    pub fn by_block<T: Default + Send>(
        &self,
        traffic: &Traffic,
        (workers, parallel): (&Workers<Trees>, bool),
        control: &Control,
        task: impl Fn(Block, &Trees) -> T + Sync,
    ) -> Result<Vec<T>> {
        let mut results = Vec::new();
        results.resize_with(traffic.blocks.len(), T::default);
        workers.for_each(&mut results, parallel, |trees, index, result| {
            self.grow(traffic, traffic.blocks[index], trees);
            *result = task(traffic.blocks[index], trees);
            control.check()
        })?;
        Ok(results)
    }
}
