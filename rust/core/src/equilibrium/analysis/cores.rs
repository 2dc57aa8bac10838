//! The parts of the origins' routes in which there is a choice, with those that are alike as one.

use rustc_hash::FxHashMap;

use crate::equilibrium::bush::dag::{Dag, Step};
use crate::paths::{Tolerance, Tree};

/// Half of what makes a link empty.
const MOST_HANDICAP: f64 = 30.0;
/// Cores that are merged apart have less in common, so a thread gets about this many steps.
const STEPS_IN_A_GROUP: usize = 20_000;
const MOST_GROUPS: usize = 8;

/// What one origin takes off the logarithms of links that it has nearly left, as they cost it more
/// than their alternatives. Without this it would get the same share of them as those who pay less.
#[derive(Debug, Default, Clone)]
pub(super) struct Handicaps(Vec<(u32, f64)>);

impl Handicaps {
    pub fn of(dag: &Dag, tree: &Tree) -> Self {
        let of_step = |&Step { link, .. }: &Step| {
            let least = tree.distance(tree.topology.ends()[link as usize][1]);
            let tolerances = (tree.cost_by(link) - least) / (tree.limit(least) - least);
            handicap(link, tolerances)
        };
        Self(dag.steps.iter().filter_map(of_step).collect())
    }

    /// Adds those of the ways that are dearer under the `costs` that broke a tie, by link.
    pub fn break_tie(&mut self, dag: &Dag, costs: &[f64], tolerance: f64, least: &mut Vec<f64>) {
        least.clear();
        least.resize(dag.nodes, 0.0);
        for ways in dag.steps.chunk_by(|a, b| a.head == b.head) {
            let cost_by = |way: &Step| least[way.tail as usize] + costs[way.link as usize];
            let best = ways.iter().map(cost_by).fold(f64::INFINITY, f64::min);
            let tolerance = tolerance.max(Tolerance::ROUNDING.share * best);
            self.0.extend(
                ways.iter().filter_map(|way| handicap(way.link, (cost_by(way) - best) / tolerance)),
            );
            least[ways[0].head as usize] = best;
        }
    }

    fn on(&self, link: u32) -> f64 {
        self.0.iter().filter(|entry| entry.0 == link).fold(0.0, |sum, entry| sum + entry.1)
    }

    /// The logarithms as this origin has them. `copy` is scratch memory.
    pub fn applied<'a>(&self, logs: &'a [f64], copy: &'a mut Vec<f64>) -> &'a [f64] {
        if self.0.is_empty() {
            return logs;
        }
        logs.clone_into(copy);
        self.0.iter().for_each(|&(link, handicap)| copy[link as usize] -= handicap);
        copy
    }
}

/// Of a link that is dearer than its alternative by so many tolerances.
fn handicap(link: u32, tolerances: f64) -> Option<(u32, f64)> {
    // Whole numbers let more origins be alike.
    (tolerances > 1.0).then(|| (link, (2.0 * tolerances.ln()).round().min(MOST_HANDICAP)))
}

/// The steps of some `Dag`s that lie on cycles. Their other steps carry the same whatever the shares.
///
/// Cycles that overlap form a block, which all its trips enter at one node. Where that is makes no
/// difference to the shares, so every block begins at node 0.
#[derive(Debug)]
pub(super) struct Core {
    dag: Dag,
    /// By node: the trips that end there, or leave its block.
    leaving: Vec<f64>,
    /// By step.
    flows: Vec<f64>,
    /// By step.
    handicaps: Vec<f64>,
}

impl Core {
    fn empty() -> Self {
        let dag = Dag { nodes: 1, ..Dag::default() };
        Self { dag, leaving: vec![0.0], flows: Vec::new(), handicaps: Vec::new() }
    }

    pub fn of(dag: &Dag, trips: &[f64], handicaps: &Handicaps) -> Self {
        let (blocks, mut leaving) = (Blocks::of(dag), Vec::new());
        dag.place(trips.iter().copied(), &mut leaving);
        let mut flows = vec![0.0; dag.steps.len()];
        dag.carry(&mut leaving.clone(), |at, step, flow| {
            flows[at] = flow;
            leaving[step.tail as usize] += if blocks.goes_on(at, step) { 0.0 } else { flow };
        });
        let (mut core, mut number) = (Self::empty(), vec![0; dag.nodes]);
        for (at, step) in dag.steps.iter().enumerate().filter(|&(at, _)| blocks.on_cycle[at]) {
            let tail = if blocks.goes_on(at, step) { step.tail } else { 0 };
            let step = (Step { tail, ..*step }, flows[at], handicaps.on(step.link));
            core.append(step, &mut number, &leaving);
        }
        core
    }

    /// The same choices in a few cores. Those that are alike should stand near each other.
    pub fn grouped(cores: &[Self]) -> Vec<Self> {
        let all = Self::merged(cores);
        match (all.flows.len() / STEPS_IN_A_GROUP).next_power_of_two().min(MOST_GROUPS) {
            1 => vec![all],
            groups => cores.chunks(cores.len().div_ceil(groups)).map(Self::merged).collect(),
        }
    }

    /// Nodes that are reached by the same ways have the same shares, and so become one.
    fn merged(cores: &[Self]) -> Self {
        let (mut all, mut known) = (Self::empty(), FxHashMap::default());
        let (mut order, mut key) = (Vec::new(), Vec::new());
        for core in cores {
            let (mut number, mut first) = (vec![0; core.dag.nodes], 0);
            for ways in core.dag.steps.chunk_by(|a, b| a.head == b.head) {
                order.clear();
                order.extend(first..first + ways.len());
                order.sort_unstable_by_key(|&at| core.dag.steps[at].link);
                first += ways.len();
                key.clear();
                key.extend(order.iter().map(|&at| {
                    let Step { link, tail, .. } = core.dag.steps[at];
                    (link, number[tail as usize], core.handicaps[at].to_bits())
                }));
                let start = known.get(&key).copied().unwrap_or_else(|| {
                    known.insert(key.clone(), all.flows.len());
                    all.add_ways(&key)
                });
                let (node, head) = (ways[0].head as usize, all.dag.steps[start].head);
                number[node] = head;
                all.leaving[head as usize] += core.leaving[node];
                all.flows[start..]
                    .iter_mut()
                    .zip(&order)
                    .for_each(|(sum, &at)| *sum += core.flows[at]);
            }
        }
        all.by_depth()
    }

    /// With the steps in an order in which few need the one before, so that they can overlap.
    fn by_depth(self) -> Self {
        let (steps, mut depth) = (&self.dag.steps, vec![0; self.dag.nodes]);
        for &Step { tail, head, .. } in steps {
            depth[head as usize] = depth[head as usize].max(depth[tail as usize] + 1u32);
        }
        let mut order = Vec::from_iter(0..steps.len());
        order.sort_by_key(|&at| depth[steps[at].head as usize]);
        let (mut sorted, mut number) = (Self::empty(), vec![0; self.dag.nodes]);
        order.into_iter().for_each(|at| {
            let step = (steps[at], self.flows[at], self.handicaps[at]);
            sorted.append(step, &mut number, &self.leaving);
        });
        sorted
    }

    /// Adds a step of another `Dag` with its flow and handicap. `number` and `leaving` are by that
    /// one's nodes.
    fn append(
        &mut self,
        (step, flow, handicap): (Step, f64, f64),
        number: &mut [u32],
        leaving: &[f64],
    ) {
        let (tail, head) = (step.tail as usize, step.head as usize);
        if number[head] == 0 {
            number[head] = self.add_node(leaving[head]);
        }
        self.dag.steps.push(Step { tail: number[tail], head: number[head], ..step });
        self.flows.push(flow);
        self.handicaps.push(handicap);
    }

    fn add_node(&mut self, leaving: f64) -> u32 {
        self.leaving.push(leaving);
        self.dag.nodes += 1;
        self.dag.nodes as u32 - 1
    }

    /// A new node, with each way into it as its link, tail and handicap. Returns the first's place.
    fn add_ways(&mut self, ways: &[(u32, u32, u64)]) -> usize {
        let (first, head) = (self.flows.len(), self.add_node(0.0));
        for &(link, tail, handicap) in ways {
            self.dag.steps.push(Step { link, tail, head, share: 0.0 });
            self.flows.push(0.0);
            self.handicaps.push(f64::from_bits(handicap));
        }
        first
    }

    /// Each step's link, with its flow.
    pub fn flows(&self) -> impl Iterator<Item = (usize, f64)> {
        self.dag.steps.iter().zip(&self.flows).map(|(step, &flow)| (step.link as usize, flow))
    }

    /// Sets the shares and flows, and returns this core's part of the convex function.
    pub fn weigh(&mut self, logs: &[f64], [by_node, _]: &mut [Vec<f64>; 2]) -> f64 {
        self.dag.weigh_by(|at, link| logs[link] - self.handicaps[at], by_node);
        let value = by_node.iter().zip(&self.leaving).map(|(total, trips)| total * trips).sum();
        by_node.clone_from(&self.leaving);
        self.dag.carry(by_node, |at, _, flow| self.flows[at] = flow);
        value
    }

    /// Adds a random change of the links' flows. The mean of its square is how much each link's flow
    /// answers to its own logarithm.
    pub fn jitter(&self, seed: usize, [_, arriving]: &mut [Vec<f64>; 2], changes: &mut [f64]) {
        arriving.clear();
        arriving.resize(self.dag.nodes, 0.0);
        let noise = |at: usize| {
            let mixed = (((seed as u64) << 32) | at as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let sign = (mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) as i64;
            self.flows[at].sqrt().copysign(sign as f64)
        };
        let mut first = self.flows.len();
        for ways in self.dag.steps.chunk_by(|a, b| a.head == b.head).rev() {
            first -= ways.len();
            let disturbance = |at: usize| if ways.len() > 1 { noise(at) } else { 0.0 };
            let shared = arriving[ways[0].head as usize]
                - (first..first + ways.len()).map(disturbance).sum::<f64>();
            for (at, step) in (first..).zip(ways) {
                let change = shared * step.share + disturbance(at);
                arriving[step.tail as usize] += change;
                changes[step.link as usize] += change;
            }
        }
    }

    /// Adds the change of the links' flows as their logarithms move in a direction.
    pub fn respond(
        &self,
        direction: &[f64],
        [means, arriving]: &mut [Vec<f64>; 2],
        changes: &mut [f64],
    ) {
        self.dag.means(means, |before, link| before + direction[link]);
        arriving.clear();
        arriving.resize(self.dag.nodes, 0.0);
        for (step, flow) in self.dag.steps.iter().zip(&self.flows).rev() {
            let (link, tail, head) = (step.link as usize, step.tail as usize, step.head as usize);
            let change =
                arriving[head] * step.share + flow * (means[tail] + direction[link] - means[head]);
            arriving[tail] += change;
            changes[link] += change;
        }
    }
}

/// Vectors are by step, but for `first_way`.
struct Blocks {
    /// By node: its first step in.
    first_way: Vec<usize>,
    on_cycle: Vec<bool>,
    /// The last step of its block that closes a cycle.
    block: Vec<usize>,
}

impl Blocks {
    /// The first way into each node makes a tree, and each other way closes a cycle in it.
    fn of(dag: &Dag) -> Self {
        let steps = dag.steps.len();
        let mut first_way = vec![0; dag.nodes];
        (0..steps).rev().for_each(|at| first_way[dag.steps[at].head as usize] = at);
        let (mut on_cycle, mut block) = (vec![false; steps], (0..steps).collect::<Vec<_>>());
        for (at, step) in
            dag.steps.iter().enumerate().filter(|&(at, step)| first_way[step.head as usize] != at)
        {
            on_cycle[at] = true;
            let mut ends = [step.tail, step.head];
            while ends[0] != ends[1] {
                let later = &mut ends[usize::from(ends[1] > ends[0])];
                let mut joined = first_way[*later as usize];
                (on_cycle[joined], *later) = (true, dag.steps[joined].tail);
                while joined != at {
                    let next = std::mem::replace(&mut block[joined], at);
                    joined = if next == joined { at } else { next };
                }
            }
        }
        (0..steps).rev().for_each(|at| block[at] = block[block[at]]);
        Self { first_way, on_cycle, block }
    }

    /// Whether a step is in the same block as those into its tail.
    fn goes_on(&self, at: usize, step: &Step) -> bool {
        step.tail != 0 && self.block[self.first_way[step.tail as usize]] == self.block[at]
    }
}
