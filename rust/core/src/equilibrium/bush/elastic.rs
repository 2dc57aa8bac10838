//! Elastic demand: a step of all pairs towards the trips that their costs call for.
//!
//! The trips keep the shares of their routes, and one line search sets the step for all. That
//! is quick while trips react mildly to cost. Otherwise `exits` takes over.

use std::sync::Arc;

use super::part::{Part, Scratch};
use crate::equilibrium::layer_costs::LayerCosts;
use crate::equilibrium::line_search::best_step;
use crate::equilibrium::loads::Loads;
use crate::traffic::Block;
use crate::workers::Workers;
use crate::{Control, NONE, Result, Traffic};

const STEP_PRECISION: f64 = 0.01;

/// Where one block's elastic bushes are heading, one after another.
#[derive(Debug, Default)]
pub(super) struct Aim {
    /// The bushes that move, each with the least share of a pair's trips that its aim keeps.
    bushes: Vec<(usize, f64)>,
    /// By entry.
    flows: Vec<f64>,
    /// By pair.
    trips: Vec<f64>,
    /// How fast the objective falls on setting out.
    descent: f64,
}

/// Leaves the `loads` to be added up again. Origins rest if all would have a `negligible` mismatch.
pub(super) fn step(
    (traffic, costs, loads): (&Traffic, &LayerCosts, &Loads),
    (parts, aims): (&mut [Part], &mut Vec<Aim>),
    negligible: f64,
    (workers, parallel): (&Workers<Scratch>, bool),
    control: &Control,
) -> Result<()> {
    aims.resize_with(parts.len(), Aim::default);
    let least = negligible / parts.iter().map(|part| part.bushes.len()).sum::<usize>() as f64;
    let mut work: Vec<_> = parts.iter_mut().zip(aims).collect();
    workers.for_each(&mut work, parallel, |scratch, index, (part, aim)| {
        aim.set((traffic, costs, traffic.blocks[index]), (&loads.cost, least), part, scratch);
        control.check()
    })?;
    let (mut changes, mut descent) = (vec![0.0; traffic.links()], 0.0);
    for (part, aim) in &work {
        let elastic = aim.bushes.iter().map(|&(number, _)| &part.bushes[number]);
        for ((link, flow), aimed) in elastic.flat_map(|bush| bush.entries()).zip(&aim.flows) {
            changes[link] += aimed - flow;
        }
        descent += aim.descent;
    }
    if descent <= 0.0 {
        return Ok(());
    }
    // At today's link costs the descent would die away evenly, and end just at the aim.
    let changes = changes.iter().copied().enumerate().filter(|&(_, change)| change != 0.0);
    let today: f64 = changes.clone().map(|(link, change)| loads.cost[link] * change).sum();
    let step = best_step(loads, changes, (-descent - today, descent), STEP_PRECISION);
    workers.for_each(&mut work, parallel, |_, _, (part, aim)| {
        let (mut flows, mut trips) = (aim.flows.iter(), aim.trips.iter());
        for &(number, kept) in &aim.bushes {
            // No link loses a larger share, so the forks still count no flow that is not there.
            part.forks.scale(number, 1.0 - step * (1.0 - kept));
            let bush = &mut Arc::make_mut(&mut part.bushes)[number];
            let moving =
                bush.flows.iter_mut().zip(&mut flows).chain(bush.trips.iter_mut().zip(&mut trips));
            moving.for_each(|(value, aimed)| *value += step * (aimed - *value));
        }
        Ok(())
    })
}

impl Aim {
    fn set(
        &mut self,
        (traffic, costs, block): (&Traffic, &LayerCosts, Block),
        (common, least): (&[f64], f64),
        part: &mut Part,
        Scratch { sorter, by_node, .. }: &mut Scratch,
    ) {
        let (layer, extras) = (&traffic.layers[block.layer], costs.extras(block.layer));
        self.bushes.clear();
        self.flows.clear();
        self.trips.clear();
        self.descent = 0.0;
        for (number, (stream, origin)) in layer.senders(block.index).enumerate() {
            let Some(reference) = layer.reference_of(stream) else { continue };
            if part.mismatch[number] < least {
                continue;
            }
            let bush = &mut Arc::make_mut(&mut part.bushes)[number];
            let (pairs, sinks) = layer.router.pairs(origin);
            sorter.resort(&traffic.topology, bush, layer.router.origins().source(origin), sinks);
            if !sorter.circling.is_empty() {
                part.forks.scale(number, 0.0);
            }
            let (dag, mut kept) = (&sorter.dag, 1.0);
            dag.means(by_node, |before, link| {
                before + common[link] + extras.get(link).unwrap_or(&0.0)
            });
            let (first_pair, mut descent) = (self.trips.len(), 0.0);
            for ((pair, &end), trips) in pairs.zip(&dag.ends).zip(&mut bush.trips) {
                // A pair has no route if its trips were too few to tell from rounding.
                let (cost, given) = if end == NONE {
                    (0.0, 0.0)
                } else {
                    (by_node[end as usize], stream.volumes[pair])
                };
                let aimed = given * stream.growth(cost, reference[pair]);
                if aimed < kept * *trips {
                    kept = aimed / *trips;
                }
                if aimed > 0.0 {
                    descent += cost * (aimed - *trips).powi(2) / (aimed + *trips);
                } else {
                    *trips = 0.0;
                }
                self.trips.push(aimed);
            }
            self.descent += 2.0 * descent / -stream.elasticity;
            self.bushes.push((number, kept));
            // Written back in this order, so that the next step need not sort it again.
            dag.reload(by_node, bush);
            let first_entry = self.flows.len();
            self.flows.resize(first_entry + dag.steps.len(), 0.0);
            dag.place(self.trips[first_pair..].iter().copied(), by_node);
            dag.carry(by_node, |index, _, flow| self.flows[first_entry + index] = flow);
        }
    }
}
