//! The shortest-path trees of a few nearby origins, one in each lane of a vector.

use std::array::from_fn;

use super::arcs::{Arcs, Change};
use super::lanes::{FAR, LANES, Row, Tally, Total, any, plus};
use super::scratch::Scratch;
use crate::NONE;
use crate::vector::Instructions;

/// The trips that leave the origins of one block.
#[derive(Debug)]
pub struct BlockTrips {
    /// By lane.
    pub origins: Vec<u32>,
    /// By node, for the nodes that are numbered first because trips end there.
    pub volumes: Vec<Row>,
}

#[derive(Debug, Default)]
pub struct Block {
    /// By node.
    distance: Vec<Row>,
    /// By node and lane: the link that reaches it, or `NONE`.
    parent: Vec<[u32; LANES]>,
    pub total: Total,
}

impl Block {
    /// Starts over. Without `TREES` only the total is of use afterwards.
    pub fn grow<const TREES: bool>(
        &mut self,
        nodes: usize,
        arcs: &Arcs,
        trips: &BlockTrips,
        scratch: &mut Scratch,
    ) {
        scratch.fit(nodes);
        self.distance.clear();
        self.distance.resize(nodes, FAR);
        self.parent.clear();
        self.parent.resize(if TREES { nodes } else { 0 }, [NONE; LANES]);
        for (lane, &origin) in trips.origins.iter().enumerate() {
            self.distance[origin as usize].0[lane] = 0.0;
            scratch.push(origin);
        }
        Instructions::widest().run(
            #[inline(always)]
            || {
                self.settle::<TREES>(arcs, scratch);
                self.add_up(trips, scratch);
            },
        );
    }

    /// Whether the changes could alter any distance.
    #[inline(always)]
    fn feels(&self, changes: &[Change]) -> bool {
        let mut felt = false;
        for &Change { link, tail, head, old, new } in changes {
            felt |= if new > old {
                any(|lane| self.parent[head as usize][lane] == link)
            } else {
                let (from, to) = (&self.distance[tail as usize], &self.distance[head as usize]);
                any(|lane| from.0[lane] + new < to.0[lane])
            };
        }
        felt
    }

    /// Follows changes that `arcs` has made already.
    pub fn follow(
        &mut self,
        arcs: &Arcs,
        changes: &[Change],
        trips: &BlockTrips,
        scratch: &mut Scratch,
    ) {
        scratch.fit(self.distance.len());
        Instructions::widest().run(
            #[inline(always)]
            || {
                if self.feels(changes) {
                    self.repair::<true>(arcs, changes, scratch);
                    self.add_up(trips, scratch);
                }
            },
        );
    }

    /// What the changes would add to the total. The block and `arcs` end as they began.
    pub fn effect(
        &mut self,
        arcs: &mut Arcs,
        changes: &[Change],
        trips: &BlockTrips,
        scratch: &mut Scratch,
    ) -> Total {
        Instructions::widest().run(
            #[inline(always)]
            || {
                if !self.feels(changes) {
                    return Total::default();
                }
                scratch.fit(self.distance.len());
                arcs.apply(changes);
                self.repair::<false>(arcs, changes, scratch);
                arcs.revert(changes);
                self.restore(trips, scratch)
            },
        )
    }

    /// Forgets the subtrees below the links that got longer, and regrows them from their rim.
    #[inline(always)]
    fn repair<const TREES: bool>(
        &mut self,
        arcs: &Arcs,
        changes: &[Change],
        scratch: &mut Scratch,
    ) {
        scratch.cut_off.clear();
        for change in changes.iter().filter(|change| change.new > change.old) {
            self.cut(&FAR, change.link, change.head, scratch);
        }
        while let Some(node) = scratch.pop() {
            let from = self.distance[node as usize];
            for next in arcs.leaving(node) {
                self.cut(&from, next.link, next.node, scratch);
            }
        }
        for index in 0..scratch.cut_off.len() {
            let node = scratch.cut_off[index];
            let mut row = self.distance[node as usize];
            if TREES {
                let parent = &mut self.parent[node as usize];
                *parent =
                    from_fn(|lane| if row.0[lane] == f64::INFINITY { NONE } else { parent[lane] });
            }
            for previous in arcs.entering(node) {
                let offer = plus(&self.distance[previous.node as usize], previous.weight);
                row = self.lower::<TREES>(node, &row, &offer, previous.link);
            }
            self.distance[node as usize] = row;
            scratch.push(node);
        }
        for change in changes.iter().filter(|change| change.new < change.old) {
            let offer = plus(&self.distance[change.tail as usize], change.new);
            self.relax::<TREES>(&offer, change.link, change.head, scratch);
        }
        self.settle::<TREES>(arcs, scratch);
    }

    /// Takes away the routes that reach `node` by `link`, in the lanes where `from` has none.
    #[inline(always)]
    fn cut(&mut self, from: &Row, link: u32, node: u32, scratch: &mut Scratch) {
        let (row, parent) = (&mut self.distance[node as usize], &self.parent[node as usize]);
        let lost = |lane: usize| (parent[lane] == link) & (from.0[lane] == f64::INFINITY);
        if any(|lane| lost(lane) & (row.0[lane] < f64::INFINITY)) {
            if scratch.touch(node, row) {
                scratch.cut_off.push(node);
            }
            for lane in 0..LANES {
                row.0[lane] = if lost(lane) { f64::INFINITY } else { row.0[lane] };
            }
        }
    }

    /// Corrects labels, first in first out, until no link offers a shorter route.
    #[inline(always)]
    fn settle<const TREES: bool>(&mut self, arcs: &Arcs, scratch: &mut Scratch) {
        while let Some(node) = scratch.pop() {
            let from = self.distance[node as usize];
            for next in arcs.leaving(node) {
                self.relax::<TREES>(&plus(&from, next.weight), next.link, next.node, scratch);
            }
        }
    }

    #[inline(always)]
    fn relax<const TREES: bool>(
        &mut self,
        offer: &Row,
        link: u32,
        node: u32,
        scratch: &mut Scratch,
    ) {
        let row = self.distance[node as usize];
        if any(|lane| offer.0[lane] < row.0[lane]) {
            scratch.touch(node, &row);
            self.distance[node as usize] = self.lower::<TREES>(node, &row, offer, link);
        }
    }

    #[inline(always)]
    fn lower<const TREES: bool>(&mut self, node: u32, row: &Row, offer: &Row, link: u32) -> Row {
        let better = |lane: usize| offer.0[lane] < row.0[lane];
        if TREES {
            let parent = &mut self.parent[node as usize];
            *parent = from_fn(|lane| if better(lane) { link } else { parent[lane] });
        }
        Row(from_fn(|lane| if better(lane) { offer.0[lane] } else { row.0[lane] }))
    }

    #[inline(always)]
    fn add_up(&mut self, trips: &BlockTrips, scratch: &mut Scratch) {
        scratch.touched.fill(0);
        let mut tally = Tally::default();
        for (volume, distance) in trips.volumes.iter().zip(&self.distance) {
            tally.add(volume, distance);
        }
        self.total = tally.total();
    }

    /// Undoes a repair, and gives what it had added to the total.
    #[inline(always)]
    fn restore(&mut self, trips: &BlockTrips, scratch: &mut Scratch) -> Total {
        let (mut before, mut after) = (Tally::default(), Tally::default());
        for (index, word) in scratch.touched.iter_mut().enumerate() {
            while *word != 0 {
                let node = index * 64 + word.trailing_zeros() as usize;
                *word &= *word - 1;
                if let Some(volume) = trips.volumes.get(node) {
                    before.add(volume, &scratch.saved[node]);
                    after.add(volume, &self.distance[node]);
                }
                self.distance[node] = scratch.saved[node];
            }
        }
        after.total() - before.total()
    }
}
