//! Forks: two ways of one origin that part at one vertex and meet at another.

use std::ops::Range;

/// What is left of a flow after a subtraction, below this share of it, is rounding.
pub(crate) const RESIDUE: f64 = 1e-13;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Fork {
    /// Of its sides and its offset.
    pub hash: u64,
    /// By side: the flow that may leave it. A bush's forks never count the same flow twice.
    pub flows: [f64; 2],
    /// What the layer pays in extras on the first side, less that on the second.
    pub offset: f64,
    /// Where its sides lie among the links. They are in an order that no origin has a say in.
    pub bounds: [u32; 3],
    /// Within the block.
    pub bush: u32,
    /// The choice that it was merged into.
    pub choice: u32,
}

impl Fork {
    #[inline(always)]
    pub fn span(&self) -> Range<usize> {
        self.bounds[0] as usize..self.bounds[2] as usize
    }

    #[inline(always)]
    pub fn side(&self, side: usize) -> Range<usize> {
        self.bounds[side] as usize..self.bounds[side + 1] as usize
    }
}

/// The forks of one block.
#[derive(Debug, Default, Clone)]
pub(crate) struct Forks {
    pub forks: Vec<Fork>,
    pub links: Vec<u32>,
}

impl Forks {
    pub fn clear(&mut self) {
        self.forks.clear();
        self.links.clear();
    }

    pub fn copy(&mut self, other: &Self) {
        self.forks.clone_from(&other.forks);
        self.links.clone_from(&other.links);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.forks[..]) + size_of_val(&self.links[..])
    }

    fn of(&self, bush: usize) -> Range<usize> {
        let before = |bush| self.forks.partition_point(|fork| (fork.bush as usize) < bush);
        before(bush)..before(bush + 1)
    }

    /// Multiplies the flows that one bush's forks may move.
    pub fn scale(&mut self, bush: usize, factor: f64) {
        let of_bush = self.of(bush);
        self.forks[of_bush].iter_mut().for_each(|fork| fork.flows = fork.flows.map(|f| factor * f));
    }

    /// Appends the forks that one bush has among others.
    pub fn take_over(&mut self, others: &Self, bush: usize) {
        let of_bush = &others.forks[others.of(bush)];
        let (Some(first), Some(last)) = (of_bush.first(), of_bush.last()) else { return };
        let shift = (self.links.len() as u32).wrapping_sub(first.bounds[0]);
        let shifted = |fork: &Fork| Fork {
            bounds: fork.bounds.map(|place| place.wrapping_add(shift)),
            ..*fork
        };
        self.forks.extend(of_bush.iter().map(shifted));
        self.links.extend_from_slice(&others.links[first.span().start..last.span().end]);
    }
}

#[inline(always)]
pub(crate) fn take(flow: &mut f64, amount: f64) {
    *flow = if *flow - amount > RESIDUE * *flow { *flow - amount } else { 0.0 };
}
