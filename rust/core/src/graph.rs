//! The topology: every link that could exist, with no costs.

use crate::Result;
use crate::error::require;

/// Keeps every index, and the two hierarchy vertices of a node, within 32 bits.
const MAX_SIZE: usize = 1 << 30;

/// Items sorted into numbered groups, each in the items' own order.
#[derive(Debug, Clone, PartialEq)]
pub struct Groups {
    /// By group, and one more: where its items begin.
    first: Vec<u32>,
    items: Vec<u32>,
}

impl Groups {
    /// Item `i` goes to group `group_of[i]`, which must be below `groups`.
    pub fn new(groups: usize, group_of: &[u32]) -> Self {
        let mut first = vec![0u32; groups + 1];
        for &group in group_of {
            first[group as usize + 1] += 1;
        }
        for group in 0..groups {
            first[group + 1] += first[group];
        }
        let mut next = first.clone();
        let mut items = vec![0; group_of.len()];
        for (item, &group) in group_of.iter().enumerate() {
            items[next[group as usize] as usize] = item as u32;
            next[group as usize] += 1;
        }
        Self { first, items }
    }

    #[inline]
    pub fn of(&self, group: usize) -> &[u32] {
        &self.items[self.first[group] as usize..self.first[group + 1] as usize]
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Graph {
    /// By link.
    tail: Vec<u32>,
    /// By link.
    head: Vec<u32>,
    /// By node: whether routes may pass through it.
    through: Vec<bool>,
    leaving: Groups,
}

impl Graph {
    pub fn new(tail: Vec<u32>, head: Vec<u32>, through: Vec<bool>) -> Result<Self> {
        let nodes = through.len();
        require(tail.len() == head.len(), "every link needs a tail and a head")?;
        require(nodes.max(tail.len()) <= MAX_SIZE, "the network is too large")?;
        let known = tail.iter().chain(&head).all(|&node| (node as usize) < nodes);
        require(known, "a link ends at a node that does not exist")?;
        let leaving = Groups::new(nodes, &tail);
        Ok(Self { tail, head, through, leaving })
    }

    #[inline]
    pub fn nodes(&self) -> usize {
        self.through.len()
    }

    #[inline]
    pub fn links(&self) -> usize {
        self.tail.len()
    }

    #[inline]
    pub fn tails(&self) -> &[u32] {
        &self.tail
    }

    #[inline]
    pub fn heads(&self) -> &[u32] {
        &self.head
    }

    #[inline]
    pub fn is_through(&self, node: u32) -> bool {
        self.through[node as usize]
    }

    /// The links that leave a node.
    #[inline]
    pub fn leaving(&self, node: u32) -> &[u32] {
        self.leaving.of(node as usize)
    }

    pub fn check_nodes(&self, nodes: &[u32]) -> Result<()> {
        require(nodes.iter().all(|&node| (node as usize) < self.nodes()), "no such node")
    }

    pub fn check_costs(&self, costs: &[f64]) -> Result<()> {
        require(costs.len() == self.links(), "every link needs one cost")?;
        require(costs.iter().all(|&cost| cost >= 0.0), "link costs must be zero or more")
    }
}
