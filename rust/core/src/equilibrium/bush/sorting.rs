//! Puts a bush into the order of travel, and gives it a route to every destination.

use super::dag::{Dag, Step, normalise};
use super::flows::{Bush, Inflows};
use crate::paths::{Dijkstra, Topology, Tree};
use crate::{Error, NONE, Result};

/// In place of a vertex's node: it is on the way that is being searched.
const OPEN: u32 = NONE - 1;
/// In place of a vertex's node: no route reaches it.
const DEAD: u32 = NONE - 2;

/// One thread's scratch memory.
#[derive(Debug, Default)]
pub(crate) struct Sorter {
    pub dag: Dag,
    /// Links, with the flow that ran in cycles over them and is not in the `dag`.
    pub circling: Vec<(u32, f64)>,
    /// A copy of the bush's entries. One that was taken out has a negative flow.
    links: Vec<u32>,
    flows: Vec<f64>,
    inflows: Inflows,
    /// By vertex: its node, or `NONE`.
    node_of: Vec<u32>,
    /// The vertices whose `node_of` may be set.
    touched: Vec<u32>,
    /// Vertices, each with the entry or link by which the search went on from it.
    stack: Vec<(u32, u32)>,
    dijkstra: Dijkstra,
}

impl Sorter {
    /// Begins with the bush's entries on links that are `open`.
    pub fn take(&mut self, topology: &Topology, bush: &Bush, open: impl Fn(usize) -> bool) {
        self.inflows.clear(topology.vertices());
        self.links.clear();
        self.flows.clear();
        for (link, flow) in bush.entries().filter(|&(link, _)| open(link)) {
            self.push(topology, link as u32, flow);
        }
    }

    fn push(&mut self, topology: &Topology, link: u32, flow: f64) {
        self.inflows.push(topology.ends()[link as usize][1]);
        self.links.push(link);
        self.flows.push(flow);
    }

    fn forget(&mut self, topology: &Topology) {
        self.touched.drain(..).for_each(|vertex| self.node_of[vertex as usize] = NONE);
        self.node_of.resize(topology.vertices(), NONE);
    }

    #[inline(always)]
    fn mark(&mut self, vertex: u32, node: u32) {
        self.node_of[vertex as usize] = node;
        self.touched.push(vertex);
    }

    /// Adds, without flow, every tight link that is `usable` and leads to the sinks.
    pub fn widen(&mut self, tree: &Tree, sinks: &[u32], usable: &[bool]) {
        self.forget(tree.topology);
        self.mark(tree.source, OPEN);
        sinks.iter().filter(|&&sink| sink != tree.source).for_each(|&sink| self.mark(sink, OPEN));
        let mut next = 1;
        while let Some(&vertex) = self.touched.get(next) {
            let limit = tree.limit(tree.distance(vertex)).min(f64::MAX);
            for &link in tree.topology.entering(vertex) {
                let used = self.inflows.of(vertex).any(|entry| self.links[entry] == link);
                let added = !used && usable[link as usize] && tree.cost_by(link) <= limit;
                if added {
                    self.push(tree.topology, link, 0.0);
                }
                if (used || added) && self.node_of[tree.tail(link) as usize] == NONE {
                    self.mark(tree.tail(link), OPEN);
                }
            }
            next += 1;
        }
    }

    /// Makes the `dag` of the entries that lie on a route from the source to a sink.
    pub fn sort(&mut self, topology: &Topology, source: u32, sinks: &[u32]) {
        self.start(topology);
        for &sink in sinks {
            if self.node_of[sink as usize] == NONE {
                self.search(topology, source, sink);
            }
        }
        self.finish(source, sinks);
    }

    /// As `take` and `sort`, and much quicker if the bush is in the order of travel already.
    pub fn resort(&mut self, topology: &Topology, bush: &Bush, source: u32, sinks: &[u32]) {
        self.start(topology);
        self.mark(source, 0);
        for (link, share) in bush.entries() {
            let [from, to] = topology.ends()[link];
            let (tail, mut head) = (self.node_of[from as usize], self.node_of[to as usize]);
            if head == NONE {
                head = self.dag.nodes as u32;
                self.dag.nodes += 1;
                self.mark(to, head);
            }
            if tail >= head || head as usize + 1 != self.dag.nodes {
                self.take(topology, bush, |_| true);
                return self.sort(topology, source, sinks);
            }
            self.dag.steps.push(Step { link: link as u32, tail, head, share });
        }
        self.finish(source, sinks);
    }

    fn start(&mut self, topology: &Topology) {
        self.forget(topology);
        self.circling.clear();
        self.dag.steps.clear();
        self.dag.nodes = 1;
    }

    fn finish(&mut self, source: u32, sinks: &[u32]) {
        self.mark(source, 0);
        self.dag.steps.chunk_by_mut(|a, b| a.head == b.head).for_each(|ways| _ = normalise(ways));
        let node = |&sink: &u32| Some(self.node_of[sink as usize]).filter(|&node| node < DEAD);
        self.dag.ends.clear();
        self.dag.ends.extend(sinks.iter().map(|sink| node(sink).unwrap_or(NONE)));
    }

    /// Numbers all that leads to a vertex, and then the vertex.
    fn search(&mut self, topology: &Topology, source: u32, root: u32) {
        self.mark(root, OPEN);
        self.stack.push((root, self.inflows.first(root)));
        while let Some(&(vertex, entry)) = self.stack.last() {
            let top = self.stack.len() - 1;
            if entry == NONE {
                self.stack.pop();
                self.node_of[vertex as usize] =
                    if vertex == source { 0 } else { self.number(topology, vertex) };
                continue;
            }
            let tail = topology.ends()[self.links[entry as usize] as usize][0];
            match self.node_of[tail as usize] {
                NONE if self.flows[entry as usize] >= 0.0 => {
                    self.mark(tail, OPEN);
                    self.stack.push((tail, self.inflows.first(tail)));
                }
                OPEN if self.flows[entry as usize] >= 0.0 => self.break_cycle(tail),
                _ => self.stack[top].1 = self.inflows.next(entry),
            }
        }
    }

    /// The stack from `vertex` up is a cycle. Takes its least flow off it, and with that an entry.
    fn break_cycle(&mut self, vertex: u32) {
        let first = self.stack.iter().rposition(|place| place.0 == vertex).unwrap_or(0);
        let flow_at = |place: usize| self.flows[self.stack[place].1 as usize];
        let places = (first..self.stack.len()).rev();
        let weakest = places.min_by(|&a, &b| flow_at(a).total_cmp(&flow_at(b))).unwrap_or(first);
        let least = flow_at(weakest);
        for &(_, entry) in self.stack[first..].iter().filter(|_| least > 0.0) {
            self.flows[entry as usize] -= least;
            self.circling.push((self.links[entry as usize], least));
        }
        self.flows[self.stack[weakest].1 as usize] = -1.0;
        self.stack.drain(weakest + 1..).for_each(|(left, _)| self.node_of[left as usize] = NONE);
    }

    fn number(&mut self, topology: &Topology, vertex: u32) -> u32 {
        let (head, before) = (self.dag.nodes as u32, self.dag.steps.len());
        for entry in self.inflows.of(vertex) {
            let (link, share) = (self.links[entry], self.flows[entry]);
            let tail = self.node_of[topology.ends()[link as usize][0] as usize];
            if share >= 0.0 && tail < DEAD {
                self.dag.steps.push(Step { link, tail, head, share });
            }
        }
        self.dag.nodes += usize::from(self.dag.steps.len() > before);
        if self.dag.steps.len() > before { head } else { DEAD }
    }

    /// Whether every pair with trips has a route.
    pub fn serves(&self, trips: &[f64]) -> bool {
        self.dag.ends.iter().zip(trips).all(|(&end, &trips)| end != NONE || trips == 0.0)
    }

    /// Joins each sink that has trips and no route to the `dag`, by a shortest route.
    pub fn complete(
        &mut self,
        tree: &Tree,
        origin_node: u32,
        sinks: &[u32],
        trips: &[f64],
    ) -> Result<()> {
        let mut has_dijkstra = false;
        for (pair, &sink) in sinks.iter().enumerate() {
            if self.dag.ends[pair] != NONE || trips[pair] == 0.0 {
                continue;
            }
            if tree.distance(sink) == f64::INFINITY {
                return Err(Error::Stranded);
            }
            if !self.trace(tree, sink) {
                // Rounding has hidden the tight links, as where costs differ by many orders.
                if !std::mem::replace(&mut has_dijkstra, true) {
                    self.dijkstra.grow(tree.topology.graph(), tree.costs, origin_node);
                }
                self.trace_exactly(tree, sink);
            }
            while let Some((vertex, link)) = self.stack.pop() {
                let (tail, head) = (self.node_of[tree.tail(link) as usize], self.dag.nodes as u32);
                self.dag.steps.push(Step { link, tail, head, share: 1.0 });
                self.dag.nodes += 1;
                self.mark(vertex, head);
            }
            self.dag.ends[pair] = self.node_of[sink as usize];
        }
        Ok(())
    }

    /// Stacks the tight links back from a vertex to one that has a node.
    fn trace(&mut self, tree: &Tree, mut vertex: u32) -> bool {
        let first_touched = self.touched.len();
        let mut has_turned_back = false;
        while self.node_of[vertex as usize] >= DEAD {
            self.mark(vertex, OPEN);
            let link =
                tree.best_entry(vertex, |link| self.node_of[tree.tail(link) as usize] != OPEN);
            if link != NONE {
                self.stack.push((vertex, link));
                vertex = tree.tail(link);
            } else if let Some((back, _)) = self.stack.pop() {
                // Links that cost nothing can lead in a circle.
                (vertex, has_turned_back) = (back, true);
            } else {
                has_turned_back = true;
                break;
            }
        }
        let arrived = self.node_of[vertex as usize] < DEAD;
        if has_turned_back {
            self.touched[first_touched..]
                .iter()
                .for_each(|&seen| self.node_of[seen as usize] = NONE);
        }
        self.touched.truncate(first_touched);
        arrived
    }

    fn trace_exactly(&mut self, tree: &Tree, mut vertex: u32) {
        while self.node_of[vertex as usize] >= DEAD {
            let node = tree.topology.graph().heads()[tree.topology.entering(vertex)[0] as usize];
            let link = self.dijkstra.parent[node as usize];
            self.stack.push((vertex, link));
            vertex = tree.tail(link);
        }
    }
}
