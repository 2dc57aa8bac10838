//! Shortest routes for all trips, again and again under changing link costs.

use std::ops::Range;

use super::hierarchy::Hierarchy;
use super::{LANES, Metric, Tracer, Trees};
use crate::vector::Instructions;
use crate::{Control, Graph, Result, Trips};

/// Links × origins below which one round is over before a second thread has woken.
const PARALLEL_FROM: usize = 100_000;

/// A graph prepared for its trips. Work goes by blocks of `LANES` origins.
#[derive(Debug)]
pub struct Router {
    graph: Graph,
    trips: Trips,
    hierarchy: Option<Hierarchy>,
    /// By origin: the vertex at which its trips start.
    sources: Vec<u32>,
    /// By pair: the vertex at which its trips end.
    sinks: Vec<u32>,
    instructions: Instructions,
}

impl Router {
    pub fn new(graph: Graph, trips: Trips, control: &Control) -> Result<Self> {
        graph.check_nodes(trips.origins())?;
        graph.check_nodes(trips.destinations())?;
        let hierarchy = Hierarchy::new(&graph, &trips, control);
        control.check()?;
        Ok(Self::with(graph, trips, hierarchy))
    }

    fn with(graph: Graph, trips: Trips, hierarchy: Option<Hierarchy>) -> Self {
        let (mut sources, mut sinks) = (trips.origins().to_vec(), trips.destinations().to_vec());
        if let Some(hierarchy) = &hierarchy {
            sources.iter_mut().for_each(|node| *node = hierarchy.source[*node as usize]);
            sinks.iter_mut().for_each(|node| *node = hierarchy.sink[*node as usize]);
        }
        Self { graph, trips, hierarchy, sources, sinks, instructions: Instructions::widest() }
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn trips(&self) -> &Trips {
        &self.trips
    }

    pub fn blocks(&self) -> usize {
        self.sources.len().div_ceil(LANES)
    }

    /// Whether one round is long enough to gain from several threads.
    pub fn is_large(&self) -> bool {
        self.graph.links() * self.sources.len() >= PARALLEL_FROM
    }

    /// The positions of a block's origins in `Trips::origins`.
    pub fn origins(&self, block: usize) -> Range<usize> {
        block * LANES..self.sources.len().min((block + 1) * LANES)
    }

    pub fn pairs(&self, block: usize) -> Range<usize> {
        let origins = self.origins(block);
        self.trips.pairs_of(origins.start).start..self.trips.pairs_of(origins.end - 1).end
    }

    pub fn set_costs(&self, costs: &[f64], metric: &mut Metric) {
        match &self.hierarchy {
            Some(hierarchy) => metric.customise(hierarchy, costs),
            None => metric.set_plain(costs),
        }
        metric.version += 1;
    }

    pub fn grow(&self, metric: &Metric, block: usize, trees: &mut Trees) {
        let origins = &self.trips.origins()[self.origins(block)];
        match &self.hierarchy {
            Some(hierarchy) => trees.sweep(hierarchy, metric, block, origins, self.instructions),
            None => trees.search(&self.graph, metric, origins),
        }
    }

    /// The shortest cost of a pair, from the trees of its origin's block.
    #[inline]
    pub fn distance(&self, trees: &Trees, origin: usize, pair: usize) -> f64 {
        trees.distance[self.sinks[pair] as usize].0[origin % LANES]
    }

    /// Visits the arcs of a pair's shortest route from its end back. The route must exist.
    #[inline]
    pub fn walk(&self, trees: &Trees, origin: usize, pair: usize, mut visit: impl FnMut(u32)) {
        let tails = self.hierarchy.as_ref().map_or(self.graph.tails(), |h| &h.arc_tail);
        let mut vertex = self.sinks[pair];
        while vertex != self.sources[origin] {
            let arc = trees.parent[vertex as usize][origin % LANES];
            visit(arc);
            vertex = tails[arc as usize];
        }
    }

    /// Appends the links of a pair's shortest route, in order. The route must exist.
    pub fn append_route(
        &self,
        (metric, trees): (&Metric, &Trees),
        (origin, pair): (usize, usize),
        tracer: &mut Tracer,
        links: &mut Vec<u32>,
    ) {
        let start = links.len();
        self.walk(trees, origin, pair, |arc| tracer.arcs.push(arc));
        tracer.append_arcs(metric, links);
        if metric.has_free_links {
            tracer.cut_cycles(&self.graph, links, start);
        }
    }

    /// The (origin node, destination node, trips) of the pairs that have no route.
    pub fn stranded(&self, costs: &[f64], control: &Control) -> Result<Vec<(u32, u32, f64)>> {
        self.graph.check_costs(costs)?;
        let (mut metric, mut trees, mut found) = (Metric::default(), Trees::default(), Vec::new());
        let trips = &self.trips;
        self.set_costs(costs, &mut metric);
        for block in 0..self.blocks() {
            control.check()?;
            self.grow(&metric, block, &mut trees);
            for origin in self.origins(block) {
                let cut_off = |&pair: &usize| self.distance(&trees, origin, pair) == f64::INFINITY;
                found.extend(trips.pairs_of(origin).filter(cut_off).map(|pair| {
                    (trips.origins()[origin], trips.destinations()[pair], trips.volumes()[pair])
                }));
            }
        }
        Ok(found)
    }
}

#[cfg(test)]
mod tests;
