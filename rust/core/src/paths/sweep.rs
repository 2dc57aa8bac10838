//! Shortest-path trees of several origins at once, by one pass up the hierarchy and one down
//! (PHAST: Delling, Goldberg, Nowatzyk and Werneck). Each origin has one lane of a vector.

use std::hint::select_unpredictable;

use super::hierarchy::Hierarchy;
use super::{Dijkstra, Metric, Origins, Reach, Topology};
use crate::vector::{Instructions, dispatch};

/// Origins in a block. Their distances to one vertex fill a cache line.
pub const LANES: usize = 8;

#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub(super) struct Distances(pub [f64; LANES]);

const UNREACHED: Distances = Distances([f64::INFINITY; LANES]);

/// The trees of one block of origins.
#[derive(Debug, Default)]
pub struct Trees {
    /// By vertex.
    pub(super) distance: Vec<Distances>,
    /// By vertex: the arc that reaches it, for `Reach::Routes`. Stale where the distance is infinite.
    pub(super) parent: Vec<[u32; LANES]>,
    /// By vertex: whether the sweep in hand has climbed to it. Only those have a distance before
    /// it comes down.
    climbed: Vec<bool>,
    single: Dijkstra,
}

impl Trees {
    /// One more vertex stays out of reach, for the links that no trip can use.
    fn resize(&mut self, vertices: usize, parents: bool) {
        self.distance.resize(vertices + 1, UNREACHED);
        self.distance[vertices] = UNREACHED;
        self.parent.resize(if parents { vertices } else { 0 }, [0; LANES]);
    }

    pub(super) fn search(
        &mut self,
        topology: &Topology,
        metric: &Metric,
        origins: &Origins,
        block: usize,
    ) {
        let graph = topology.graph();
        self.distance.clear();
        self.resize(topology.vertices(), true);
        for (lane, origin) in origins.of(block).enumerate() {
            self.single.grow(graph, &metric.weight, origins.nodes[origin]);
            for node in 0..graph.nodes() {
                self.distance[node].0[lane] = self.single.distance[node];
                self.parent[node][lane] = self.single.parent[node];
            }
            self.distance[origins.sources[origin] as usize].0[lane] = 0.0;
        }
    }

    pub(super) fn sweep(
        &mut self,
        hierarchy: &Hierarchy,
        metric: &Metric,
        origins: &Origins,
        block: usize,
        instructions: Instructions,
    ) {
        let climb = &origins.climbs[block];
        self.resize(metric.vertices, metric.reach == Reach::Routes);
        self.climbed.resize(metric.vertices, false);
        for &vertex in climb {
            (self.distance[vertex as usize], self.climbed[vertex as usize]) = (UNREACHED, true);
        }
        for (lane, &source) in origins.sources[origins.of(block)].iter().enumerate() {
            self.distance[source as usize].0[lane] = 0.0;
        }
        match metric.reach {
            Reach::Routes => dispatch!(instructions, self.find_routes(hierarchy, metric, climb)),
            _ => dispatch!(instructions, self.find_distances(hierarchy, metric, climb)),
        }
        climb.iter().for_each(|&vertex| self.climbed[vertex as usize] = false);
    }

    #[inline(always)]
    fn find_distances(&mut self, hierarchy: &Hierarchy, metric: &Metric, climb: &[u32]) {
        let (distance, climbed) = (&mut self.distance[..], &self.climbed[..]);
        let (weights, _) = metric.weight.as_chunks::<2>();
        for &vertex in climb {
            let (from, edges) = (distance[vertex as usize], hierarchy.edges(vertex as usize));
            for (&to, &[up, _]) in hierarchy.higher[edges.clone()].iter().zip(&weights[edges]) {
                distance[to as usize] = lowered(distance[to as usize], from, up);
            }
        }
        let (mut tails, mut weights) = (&hierarchy.descents.tails[..], &metric.down[..]);
        for stop in &hierarchy.descents.stops[..metric.vertices] {
            let (vertex, count) = (stop.vertex as usize, stop.count as usize);
            let mut best = distance[select_unpredictable(climbed[vertex], vertex, metric.vertices)];
            for (&tail, &weight) in tails[..count].iter().zip(&weights[..count]) {
                best = lowered(best, distance[tail as usize], weight);
            }
            distance[vertex] = best;
            (tails, weights) = (&tails[count..], &weights[count..]);
        }
    }

    #[inline(always)]
    fn find_routes(&mut self, hierarchy: &Hierarchy, metric: &Metric, climb: &[u32]) {
        let (distance, parent) = (&mut self.distance[..], &mut self.parent[..]);
        for &vertex in climb {
            let from = distance[vertex as usize].0;
            for edge in hierarchy.edges(vertex as usize) {
                let to = hierarchy.higher[edge] as usize;
                let (mut best, mut arcs) = (distance[to].0, parent[to]);
                relax(&mut best, &mut arcs, &from, metric.weight[2 * edge], 2 * edge as u32);
                (distance[to].0, parent[to]) = (best, arcs);
            }
        }
        let (descents, climbed, mut first) = (&hierarchy.descents, &self.climbed[..], 0);
        for stop in &descents.stops[..metric.vertices] {
            let (vertex, span) = (stop.vertex as usize, first..first + stop.count as usize);
            let known = select_unpredictable(climbed[vertex], vertex, metric.vertices);
            let (mut best, mut arcs) = (distance[known].0, parent[vertex]);
            let ways = descents.tails[span.clone()].iter().zip(&descents.arcs[span.clone()]);
            for ((&tail, &arc), &weight) in ways.zip(&metric.down[span.clone()]) {
                relax(&mut best, &mut arcs, &distance[tail as usize].0, weight, arc);
            }
            (distance[vertex].0, parent[vertex]) = (best, arcs);
            first = span.end;
        }
    }
}

/// The lesser of a distance and of the way over an arc.
#[inline(always)]
fn lowered(known: Distances, from: Distances, weight: f64) -> Distances {
    let mut best = known;
    for (best, from) in best.0.iter_mut().zip(from.0) {
        *best = if *best < from + weight { *best } else { from + weight };
    }
    best
}

#[inline(always)]
fn relax(
    best: &mut [f64; LANES],
    arcs: &mut [u32; LANES],
    from: &[f64; LANES],
    weight: f64,
    arc: u32,
) {
    for lane in 0..LANES {
        let candidate = from[lane] + weight;
        let better = candidate < best[lane];
        best[lane] = if better { candidate } else { best[lane] };
        arcs[lane] = if better { arc } else { arcs[lane] };
    }
}
