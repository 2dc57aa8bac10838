//! The queue of a repair, and what it needs to be undone.

use std::collections::VecDeque;

use super::lanes::{FAR, Row};

/// Memory for repairs. Between them the queue is empty and no node is touched.
#[derive(Debug, Default)]
pub struct Scratch {
    queue: VecDeque<u32>,
    /// By node.
    queued: Vec<bool>,
    /// A bit for each node whose distances have changed.
    pub touched: Vec<u64>,
    /// By touched node: its distances before.
    pub saved: Vec<Row>,
    /// The nodes that lost a route.
    pub cut_off: Vec<u32>,
}

impl Scratch {
    pub fn fit(&mut self, nodes: usize) {
        self.queued.resize(nodes, false);
        self.touched.resize(nodes.div_ceil(64), 0);
        self.saved.resize(nodes, FAR);
    }

    /// Saves a node's distances ahead of a change, and queues it. Says whether it is the first.
    #[inline(always)]
    pub fn touch(&mut self, node: u32, before: &Row) -> bool {
        let (word, bit) = (&mut self.touched[node as usize / 64], 1 << (node % 64));
        let first = *word & bit == 0;
        if first {
            *word |= bit;
            self.saved[node as usize] = *before;
        }
        self.push(node);
        first
    }

    #[inline(always)]
    pub fn push(&mut self, node: u32) {
        if !std::mem::replace(&mut self.queued[node as usize], true) {
            self.queue.push_back(node);
        }
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<u32> {
        self.queue.pop_front().inspect(|&node| self.queued[node as usize] = false)
    }
}
