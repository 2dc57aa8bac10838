//! Loads every trip onto its shortest route, for the Frank-Wolfe methods.

use crate::equilibrium::layer_costs::LayerCosts;
use crate::paths::{Reach, Router, Trees};
use crate::traffic::Member;
use crate::workers::Workers;
use crate::{Control, Error, Result, Traffic};

/// Blocks are loaded in this many groups whatever the threads, so that sums keep their order.
const GROUPS: usize = 16;
/// The least cost of a link, as a share of the mean cost of a trip. It breaks the ties that would
/// send trips around a cycle of zero cost.
const LEAST_COST: f64 = 1e-14;

/// Its flows are by link and, if there are several classes, then the vehicles of each by link.
pub(super) struct Loader<'a> {
    traffic: &'a Traffic,
    pub costs: LayerCosts,
    common: Vec<f64>,
    /// By group of blocks, then by class of the layer in hand, then by arc.
    arc_flows: Vec<Vec<f64>>,
    trees: Workers<Trees>,
}

impl<'a> Loader<'a> {
    pub fn new(traffic: &'a Traffic) -> Self {
        let (costs, common, arc_flows, trees) = Default::default();
        Self { traffic, costs, common, arc_flows, trees }
    }

    pub fn size(&self) -> usize {
        self.traffic.links() * if self.traffic.classes > 1 { self.traffic.classes + 1 } else { 1 }
    }

    /// Σ flow × extra. A single class has no extras where it may go.
    pub fn extra_cost(&self, flows: &[f64]) -> f64 {
        let mut total = 0.0;
        for (layer, stream) in self.traffic.streams().filter(|_| self.traffic.classes > 1) {
            for member in &stream.members {
                let of_class = flows[(member.class + 1) * self.traffic.links()..].iter();
                let paid = of_class.zip(self.costs.extras(layer)).filter(|&(&flow, _)| flow != 0.0);
                total += stream.pce * paid.map(|(flow, extra)| flow * extra).sum::<f64>();
            }
        }
        total
    }

    pub fn load(
        &mut self,
        costs: &[f64],
        trip_cost: f64,
        flows: &mut [f64],
        control: &Control,
    ) -> Result<()> {
        let (traffic, least) = (self.traffic, (LEAST_COST * trip_cost).max(f64::MIN_POSITIVE));
        self.common.clear();
        self.common.extend(costs.iter().map(|cost| cost.max(least)));
        self.costs.set(traffic, &self.common, Reach::Routes, traffic.is_large());
        flows.fill(0.0);
        let (total, by_class) = flows.split_at_mut(traffic.links());
        for (index, layer) in traffic.layers.iter().enumerate() {
            let members: Vec<_> =
                layer.streams.iter().flat_map(|s| s.members.iter().map(|m| (s.pce, m))).collect();
            self.load_arcs(index, &members, control)?;
            let metric = self.costs.metric(index);
            for (&(pce, member), on_arcs) in
                members.iter().zip(self.arc_flows[0].chunks_mut(metric.arcs().max(1)))
            {
                if traffic.classes == 1 {
                    metric.unpack_flows(on_arcs, total);
                    total.iter_mut().for_each(|flow| *flow *= pce);
                } else {
                    let of_class = &mut by_class[member.class * total.len()..][..total.len()];
                    metric.unpack_flows(on_arcs, of_class);
                    total
                        .iter_mut()
                        .zip(of_class)
                        .for_each(|(flow, vehicles)| *flow += pce * *vehicles);
                }
            }
        }
        Ok(())
    }

    /// Leaves the sum of all groups in the first.
    fn load_arcs(
        &mut self,
        layer: usize,
        members: &[(f64, &Member)],
        control: &Control,
    ) -> Result<()> {
        let (router, metric) = (&self.traffic.layers[layer].router, self.costs.metric(layer));
        let blocks = router.origins().blocks();
        let groups = blocks.clamp(1, GROUPS);
        self.arc_flows.resize_with(groups, Vec::new);
        self.trees.for_each(
            &mut self.arc_flows,
            self.traffic.is_large(),
            |trees, group, on_arcs| {
                on_arcs.clear();
                on_arcs.resize(members.len() * metric.arcs(), 0.0);
                for block in (group..blocks).step_by(groups) {
                    control.check()?;
                    router.grow(metric, block, trees);
                    for (number, (_, member)) in members.iter().enumerate() {
                        load_block(
                            router,
                            (trees, block),
                            &member.trips,
                            &mut on_arcs[number * metric.arcs()..],
                        )?;
                    }
                }
                Ok(())
            },
        )?;
        let (total, others) = self.arc_flows.split_at_mut(1);
        for other in others {
            total[0].iter_mut().zip(other).for_each(|(sum, flow)| *sum += *flow);
        }
        Ok(())
    }
}

fn load_block(
    router: &Router,
    (trees, block): (&Trees, usize),
    trips: &[f64],
    on_arcs: &mut [f64],
) -> Result<()> {
    for origin in router.origins().of(block) {
        for pair in router.trips().pairs_of(origin) {
            if router.distance(trees, origin, pair) == f64::INFINITY {
                return Err(Error::Stranded);
            }
            let trips = trips[pair];
            router.walk(trees, origin, pair, |arc| on_arcs[arc as usize] += trips);
        }
    }
    Ok(())
}
