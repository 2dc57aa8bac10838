//! Elastic demand as one more choice of each pair: to take its main route, or not to travel.
//!
//! A pair gets a link of its own, whose flow is its trips and whose cost is minus what the last
//! trip is worth. Routes and trips are then balanced together. That costs more than the step in
//! `elastic`, but converges also where trips and costs react sharply to each other.

use std::sync::Arc;

use super::choices::Choices;
use super::part::{Part, Scratch};
use crate::delay::{Curve, Power};
use crate::equilibrium::layer_costs::LayerCosts;
use crate::equilibrium::loads::Loads;
use crate::{NONE, Traffic};

/// The share of a route's flow that may stop travelling in one round. The rest is for the forks.
const LEAVING: f64 = 0.5;
/// Against the reference cost. Keeps the worth finite for a pair that has next to no trips.
const MOST_WORTH: f64 = 1e30;

#[derive(Debug, Clone, Copy)]
struct Exit {
    part: u32,
    bush: u32,
    /// Among those of the origin.
    pair: u32,
    /// Where its route ends among the `entries`.
    end: usize,
    /// Those on the route that may stop travelling.
    leaving: f64,
    /// How many more may start.
    room: f64,
    /// What the route costs in extras.
    extras: f64,
}

#[derive(Debug, Default)]
pub(super) struct Exits {
    exits: Vec<Exit>,
    /// Of each exit's bush: those of its route.
    entries: Vec<u32>,
    /// By node of a `Dag`: its step in with the largest share.
    main_steps: Vec<usize>,
}

impl Exits {
    /// Appends a link for each elastic pair to the loads. To be called before forks are gathered.
    pub fn open(
        &mut self,
        (traffic, costs): (&Traffic, &LayerCosts),
        parts: &mut [Part],
        loads: &mut Loads,
        Scratch { sorter, by_node, .. }: &mut Scratch,
    ) {
        self.exits.clear();
        self.entries.clear();
        for (index, (part, block)) in parts.iter_mut().zip(&traffic.blocks).enumerate() {
            let (layer, extras) = (&traffic.layers[block.layer], costs.extras(block.layer));
            for (number, (stream, origin)) in layer.senders(block.index).enumerate() {
                let Some(reference) = layer.reference_of(stream) else { continue };
                let bush = &mut Arc::make_mut(&mut part.bushes)[number];
                let (pairs, sinks) = layer.router.pairs(origin);
                let source = layer.router.origins().source(origin);
                sorter.resort(&traffic.topology, bush, source, sinks);
                part.forks
                    .scale(number, if sorter.circling.is_empty() { 1.0 - LEAVING } else { 0.0 });
                let dag = &sorter.dag;
                dag.reload(by_node, bush);
                self.main_steps.clear();
                self.main_steps.resize(dag.nodes, usize::MAX);
                for (at, step) in dag.steps.iter().enumerate() {
                    let main = &mut self.main_steps[step.head as usize];
                    if dag.steps.get(*main).is_none_or(|other| other.share < step.share) {
                        *main = at;
                    }
                }
                for (pair, ((&before, &given), &trips)) in reference[pairs.clone()]
                    .iter()
                    .zip(&stream.volumes[pairs])
                    .zip(&bush.trips)
                    .enumerate()
                {
                    let mut node = dag.ends[pair];
                    if node == NONE || !trips.is_normal() || before <= 0.0 {
                        continue;
                    }
                    let [fewest, most] =
                        [f64::INFINITY, 0.0].map(|cost| given * stream.growth(cost, before));
                    let (mut leaving, mut paid) =
                        ((trips - fewest).clamp(0.0, LEAVING * trips), 0.0);
                    while let Some(step) = dag.steps.get(self.main_steps[node as usize]) {
                        self.entries.push(self.main_steps[node as usize] as u32);
                        paid += extras.get(step.link as usize).unwrap_or(&0.0);
                        (leaving, node) = (leaving * step.share, step.tail);
                    }
                    let worth = (trips / given).powf(stream.elasticity.recip()).min(MOST_WORTH);
                    let demand = Power::of_demand(before * worth, trips, stream.elasticity);
                    loads.push(Curve::Power(demand), trips);
                    self.exits.push(Exit {
                        part: index as u32,
                        bush: number as u32,
                        pair: pair as u32,
                        end: self.entries.len(),
                        leaving,
                        room: (most - trips).clamp(0.0, trips + given),
                        extras: paid,
                    });
                }
            }
        }
    }

    /// Appends their choices to those of the forks.
    pub fn offer(&self, traffic: &Traffic, parts: &[Part], choices: &mut Choices) {
        for (at, (exit, route)) in self.routes().enumerate() {
            let bush = &parts[exit.part as usize].bushes[exit.bush as usize];
            let links = route.iter().map(|&entry| bush.links[entry as usize]);
            let links = links.chain([(traffic.links() + at) as u32]);
            choices.add_exit(links, exit.extras, [exit.leaving, exit.room]);
        }
    }

    /// Makes the balanced moves in the bushes, and takes the pairs' links off the loads.
    pub fn close(
        &self,
        traffic: &Traffic,
        parts: &mut [Part],
        choices: &Choices,
        loads: &mut Loads,
    ) {
        let balanced = &choices.choices[choices.choices.len() - self.exits.len()..];
        for ((exit, route), choice) in self.routes().zip(balanced) {
            let bush =
                &mut Arc::make_mut(&mut parts[exit.part as usize].bushes)[exit.bush as usize];
            let gain = choice.flows[0] - exit.leaving;
            bush.trips[exit.pair as usize] += gain;
            route.iter().for_each(|&entry| bush.flows[entry as usize] += gain);
        }
        loads.truncate(traffic.links());
    }

    fn routes(&self) -> impl Iterator<Item = (&Exit, &[u32])> {
        let starts = [0].into_iter().chain(self.exits.iter().map(|exit| exit.end));
        self.exits.iter().zip(starts).map(|(exit, start)| (exit, &self.entries[start..exit.end]))
    }
}
