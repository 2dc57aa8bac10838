//! Dijkstra's search from one origin.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use crate::{Control, Graph, NONE, Result};

/// A shortest-path tree, and the memory to grow the next one.
#[derive(Debug, Default, Clone)]
pub struct Dijkstra {
    /// By node.
    pub distance: Vec<f64>,
    /// By node: the link that reaches it, or `NONE`.
    pub parent: Vec<u32>,
    /// The bits of floats of zero or more sort as the floats do.
    heap: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Dijkstra {
    /// Grows the tree of `origin` under link costs of zero or more.
    pub fn grow(&mut self, graph: &Graph, costs: &[f64], origin: u32) {
        self.distance.clear();
        self.distance.resize(graph.nodes(), f64::INFINITY);
        self.parent.clear();
        self.parent.resize(graph.nodes(), NONE);
        self.distance[origin as usize] = 0.0;
        self.heap.push(Reverse((0, origin)));
        while let Some(Reverse((bits, node))) = self.heap.pop() {
            let reached = f64::from_bits(bits);
            if reached > self.distance[node as usize] {
                continue;
            }
            for &link in graph.leaving(node) {
                let head = graph.heads()[link as usize];
                let candidate = reached + costs[link as usize];
                if candidate < self.distance[head as usize] {
                    self.distance[head as usize] = candidate;
                    self.parent[head as usize] = link;
                    if graph.is_through(head) {
                        self.heap.push(Reverse((candidate.to_bits(), head)));
                    }
                }
            }
        }
    }
}

/// The distance from each origin to each destination, one row an origin.
pub fn distances(
    graph: &Graph,
    costs: &[f64],
    origins: &[u32],
    destinations: &[u32],
    control: &Control,
) -> Result<Vec<f64>> {
    graph.check_costs(costs)?;
    graph.check_nodes(origins)?;
    graph.check_nodes(destinations)?;
    let mut matrix = vec![0.0; origins.len() * destinations.len()];
    let rows = matrix.par_chunks_mut(destinations.len().max(1)).zip(origins);
    rows.try_for_each_init(Dijkstra::default, |tree, (row, &origin)| {
        tree.grow(graph, costs, origin);
        for (cell, &destination) in row.iter_mut().zip(destinations) {
            *cell = tree.distance[destination as usize];
        }
        control.check()
    })?;
    Ok(matrix)
}

/// The links of a shortest route in order, or `None` where there is no route.
pub fn route(graph: &Graph, costs: &[f64], from: u32, to: u32) -> Result<Option<Vec<u32>>> {
    graph.check_costs(costs)?;
    graph.check_nodes(&[from, to])?;
    let mut tree = Dijkstra::default();
    tree.grow(graph, costs, from);
    let (mut links, mut node) = (Vec::new(), to);
    while node != from {
        let link = tree.parent[node as usize];
        if link == NONE {
            return Ok(None);
        }
        links.push(link);
        node = graph.tails()[link as usize];
    }
    links.reverse();
    Ok(Some(links))
}
