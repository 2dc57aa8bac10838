//! What stays the same from design to design, and the evaluation of whole designs.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::arcs::{Arcs, Change};
use super::block::{Block, BlockTrips};
use super::lanes::{LANES, Row, Total};
use super::position::Pace;
use super::repair::Scratch;
use crate::design::DesignSpace;
use crate::error::require;
use crate::paths::Dijkstra;
use crate::workers::Workers;
use crate::{Control, Graph, NONE, Result, Trips};

/// The `size` from which one design is worth sharing among threads.
pub(super) const WORTH_SHARING: usize = 20_000;

/// What the options cost.
#[derive(Debug)]
pub struct Costs {
    /// By decision and option.
    pub options: Vec<Vec<f64>>,
    /// Whether the objective includes them.
    pub charged: bool,
}

#[derive(Debug)]
pub struct ShortestPathModel {
    pub(super) space: DesignSpace<f64>,
    pub(super) costs: Costs,
    pub(super) nodes: usize,
    pub(super) trips: Vec<BlockTrips>,
    /// By link, in this model's own numbering of the nodes.
    tails: Vec<u32>,
    heads: Vec<u32>,
    /// By link: the (decision, option, weight) that set it, in order.
    setters: Vec<Vec<(usize, u8, f64)>>,
    workers: Workers<(Block, Scratch)>,
}

impl ShortestPathModel {
    /// A link's state is its weight, which is infinite where it is closed.
    pub fn new(
        graph: &Graph,
        trips: &Trips,
        space: DesignSpace<f64>,
        costs: Costs,
        control: &Control,
    ) -> Result<Self> {
        graph.check_costs(space.base())?;
        require(
            space.settings().all(|&(_, weight)| weight >= 0.0),
            "link costs must be zero or more",
        )?;
        let priced = |(decision, costs): (usize, &Vec<f64>)| {
            costs.len() >= space.options(decision).len() && costs.iter().all(|&cost| cost >= 0.0)
        };
        let complete = costs.options.len() == space.decisions();
        require(
            complete && costs.options.iter().enumerate().all(priced),
            "every option needs a cost",
        )?;
        let weights = space.base().iter().chain(space.settings().map(|(_, weight)| weight));
        let longest: f64 = weights.filter(|weight| weight.is_finite()).sum();
        let dearest =
            longest * trips.total().max(1.0) + costs.options.iter().flatten().sum::<f64>();
        require((2.0 * dearest).is_finite(), "the costs and volumes are too large to add up")?;

        let mut setters = vec![Vec::new(); graph.links()];
        let mut lightest = space.base().to_vec();
        for decision in 0..space.decisions() {
            for (option, links) in space.options(decision).iter().enumerate() {
                for &(link, weight) in links {
                    setters[link].push((decision, option as u8, weight));
                    lightest[link] = lightest[link].min(weight);
                }
            }
        }
        let numbers = Numbering::new(graph, trips);
        let blocks = nearby_origins(graph, trips.origins(), &lightest, control)?;
        Ok(Self {
            space,
            costs,
            nodes: numbers.nodes,
            trips: blocks.iter().map(|origins| numbers.block_trips(trips, origins)).collect(),
            tails: graph.tails().iter().map(|&node| numbers.start[node as usize]).collect(),
            heads: graph.heads().iter().map(|&node| numbers.end[node as usize]).collect(),
            setters,
            workers: Workers::default(),
        })
    }

    /// About the number of vector operations in one pass over the network for all origins.
    pub fn size(&self) -> usize {
        self.trips.len().max(1) * (self.nodes + self.tails.len()).max(1)
    }

    /// Fills in the objective of each design that has none yet.
    pub fn evaluate(&self, designs: &[&[u8]], results: &[OnceLock<f64>], pace: Pace) -> Result<()> {
        let one = |(design, result): (&&[u8], &OnceLock<f64>)| {
            if result.get().is_none() {
                _ = result.set(self.evaluate_one(design, pace)?);
            }
            Ok(())
        };
        if pace.parallel && self.size() < 50 * WORTH_SHARING {
            designs.par_iter().zip(results).try_for_each(one)
        } else {
            designs.iter().zip(results).try_for_each(one)
        }
    }

    fn evaluate_one(&self, design: &[u8], pace: Pace) -> Result<f64> {
        self.space.check(design)?;
        pace.control.check()?;
        let arcs = self.arcs(design).0;
        let mut totals = vec![Total::default(); self.trips.len()];
        let shared = pace.parallel && self.size() >= WORTH_SHARING;
        self.workers.for_each(&mut totals, shared, |(block, scratch), index, total| {
            block.grow::<false>(self.nodes, &arcs, &self.trips[index], scratch);
            *total = block.total;
            if shared { pace.control.check() } else { Ok(()) }
        })?;
        let total = totals.into_iter().fold(Total::default(), |sum, total| sum + total);
        Ok(self.objective(total, self.cost(design)))
    }

    pub(super) fn objective(&self, routing: Total, cost: f64) -> f64 {
        let charge = if self.costs.charged { cost } else { 0.0 };
        if routing.stranded > 0.0 { f64::INFINITY } else { (routing.cost + charge).max(0.0) }
    }

    pub(super) fn cost(&self, design: &[u8]) -> f64 {
        design
            .iter()
            .zip(&self.costs.options)
            .map(|(&option, costs)| costs[usize::from(option)])
            .sum()
    }

    /// The open links of a design, and the weight of every link.
    pub(super) fn arcs(&self, design: &[u8]) -> (Arcs, Vec<f64>) {
        let mut weights = Vec::new();
        self.space.apply(design, &mut weights);
        let mut arcs = Arcs::new(self.nodes, &self.tails, &self.heads);
        for (link, &weight) in weights.iter().enumerate().filter(|(_, weight)| weight.is_finite()) {
            arcs.apply(&[self.change(link, f64::INFINITY, weight)]);
        }
        (arcs, weights)
    }

    pub(super) fn change(&self, link: usize, old: f64, new: f64) -> Change {
        Change { link: link as u32, tail: self.tails[link], head: self.heads[link], old, new }
    }

    pub(super) fn weight(&self, link: usize, design: &[u8]) -> f64 {
        let holds = |&&(decision, option, _): &&(usize, u8, f64)| design[decision] == option;
        self.setters[link].iter().rfind(holds).map_or(self.space.base()[link], |setter| setter.2)
    }
}

/// Numbers destinations first, and splits each closed zone into a start and an end.
struct Numbering {
    /// By node of the graph: its number where links leave it.
    start: Vec<u32>,
    /// By node of the graph: its number where links enter it.
    end: Vec<u32>,
    destinations: usize,
    nodes: usize,
}

impl Numbering {
    fn new(graph: &Graph, trips: &Trips) -> Self {
        let mut wanted = vec![false; graph.nodes()];
        trips.destinations().iter().for_each(|&node| wanted[node as usize] = true);
        let mut order: Vec<_> = (0..graph.nodes()).collect();
        order.sort_by_key(|&node| !wanted[node]);
        let mut end = vec![NONE; graph.nodes()];
        order.iter().enumerate().for_each(|(number, &node)| end[node] = number as u32);
        let (mut start, mut nodes) = (end.clone(), graph.nodes());
        for zone in (0..graph.nodes()).filter(|&node| !graph.is_through(node as u32)) {
            start[zone] = nodes as u32;
            nodes += 1;
        }
        Self { start, end, destinations: wanted.iter().filter(|&&wanted| wanted).count(), nodes }
    }

    /// `origins` are positions in `trips.origins()`.
    fn block_trips(&self, trips: &Trips, origins: &[usize]) -> BlockTrips {
        let mut volumes = vec![Row([0.0; LANES]); self.destinations];
        for (lane, &origin) in origins.iter().enumerate() {
            for pair in trips.pairs_of(origin) {
                let end = self.end[trips.destinations()[pair] as usize];
                volumes[end as usize].0[lane] = trips.volumes()[pair];
            }
        }
        let start = |&origin: &usize| self.start[trips.origins()[origin] as usize];
        BlockTrips { origins: origins.iter().map(start).collect(), volumes }
    }
}

/// Groups origins that lie close together, since a change then alters like parts of their trees.
fn nearby_origins(
    graph: &Graph,
    origins: &[u32],
    weights: &[f64],
    control: &Control,
) -> Result<Vec<Vec<usize>>> {
    let mut left: Vec<_> = (0..origins.len()).collect();
    let (mut tree, mut blocks) = (Dijkstra::default(), Vec::new());
    let mut sort_around = |centre: usize, left: &mut [usize]| {
        tree.grow(graph, weights, origins[centre]);
        let distance = |origin: usize| tree.distance[origins[origin] as usize];
        left.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
    };
    if !left.is_empty() {
        sort_around(0, &mut left);
    }
    // The farthest origin that is left starts the next block, which peels the network inwards.
    while let Some(&centre) = left.last() {
        control.check()?;
        sort_around(centre, &mut left);
        blocks.push(left.drain(..LANES.min(left.len())).collect());
    }
    Ok(blocks)
}
