//! The order in which the hierarchy contracts nodes: fewest neighbours first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{Control, Graph, NONE};

pub struct Contraction {
    /// The through nodes, in the order of contraction.
    pub order: Vec<u32>,
    /// By node: its neighbours when it was contracted, shortcuts included.
    pub higher: Vec<Vec<u32>>,
}

/// Contracts the through nodes, or gives up once that has taken more than `budget` steps.
pub fn contract(graph: &Graph, mut budget: usize, control: &Control) -> Option<Contraction> {
    let mut neighbours = through_neighbours(graph);
    // By node: the longest chain of contracted nodes below it. As a tie-break it keeps the
    // hierarchy flat.
    let mut depth = vec![0u32; graph.nodes()];
    // One word orders the queue: degree, depth, then the node in the low half.
    let key = |degree: usize, depth: u32, node: u32| {
        (degree.min(0xffff) as u64) << 48 | u64::from(depth.min(0xffff)) << 32 | u64::from(node)
    };
    let mut queue: BinaryHeap<_> = (0..graph.nodes() as u32)
        .filter(|&node| graph.is_through(node))
        .map(|node| Reverse(key(neighbours[node as usize].len(), 0, node)))
        .collect();
    let mut order = Vec::with_capacity(queue.len());
    let mut done = vec![false; graph.nodes()];
    let mut seen = vec![NONE; graph.nodes()];
    let mut visit = 0;

    while let Some(Reverse(queued)) = queue.pop() {
        let node = queued as u32;
        let index = node as usize;
        if done[index] || queued != key(neighbours[index].len(), depth[index], node) {
            continue;
        }
        if order.len() % 1024 == 1023 {
            control.check().ok()?;
        }
        done[index] = true;
        order.push(node);
        let clique = std::mem::take(&mut neighbours[index]);
        for &member in &clique {
            let list = &mut neighbours[member as usize];
            budget = budget.checked_sub(list.len() + clique.len())?;
            visit += 1;
            list.retain(|&other| {
                seen[other as usize] = visit;
                other != node
            });
            seen[member as usize] = visit;
            list.extend(clique.iter().filter(|&&other| seen[other as usize] != visit));
            depth[member as usize] = depth[member as usize].max(depth[index] + 1);
            queue.push(Reverse(key(list.len(), depth[member as usize], member)));
        }
        neighbours[index] = clique;
    }
    Some(Contraction { order, higher: neighbours })
}

fn through_neighbours(graph: &Graph) -> Vec<Vec<u32>> {
    let mut neighbours: Vec<_> = (0..graph.nodes()).map(|_| Vec::with_capacity(8)).collect();
    for (&tail, &head) in graph.tails().iter().zip(graph.heads()) {
        if tail != head && graph.is_through(tail) && graph.is_through(head) {
            neighbours[tail as usize].push(head);
            neighbours[head as usize].push(tail);
        }
    }
    for list in &mut neighbours {
        list.sort_unstable();
        list.dedup();
    }
    neighbours
}
