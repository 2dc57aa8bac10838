//! Flows by origin. Those of one origin form a tree with a few merges, which is called a bush.

use std::sync::Arc;

use super::forks::Forks;
use crate::NONE;
use crate::equilibrium::ties::TieBreak;

/// The flow of one stream from one origin. Each link that carries some is an entry.
#[derive(Debug, Default, Clone)]
pub(crate) struct Bush {
    /// By entry.
    pub links: Vec<u32>,
    /// By entry.
    pub flows: Vec<f64>,
    /// By pair of the origin: its trips, if they are elastic.
    pub trips: Vec<f64>,
}

impl Bush {
    fn copy(&mut self, other: &Self) {
        self.links.clone_from(&other.links);
        self.flows.clone_from(&other.flows);
        self.trips.clone_from(&other.trips);
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, f64)> {
        self.links.iter().zip(&self.flows).map(|(&link, &flow)| (link as usize, flow))
    }

    /// Σ flow × cost, in four sums that need not wait for each other.
    pub fn cost(&self, costs: &[f64]) -> f64 {
        let ((links, last_links), (flows, last_flows)) =
            (self.links.as_chunks::<4>(), self.flows.as_chunks::<4>());
        let mut sums = [0.0; 4];
        for (links, flows) in links.iter().zip(flows) {
            sums = std::array::from_fn(|at| sums[at] + flows[at] * costs[links[at] as usize]);
        }
        let last =
            last_links.iter().zip(last_flows).map(|(&link, flow)| flow * costs[link as usize]);
        sums.into_iter().chain(last).sum()
    }

    pub fn add_to(&self, flows: &mut [f64], factor: f64) {
        self.entries().for_each(|(link, flow)| flows[link] += factor * flow);
    }

    pub fn drop_empty(&mut self) {
        let mut kept = 0;
        for entry in 0..self.links.len() {
            (self.links[kept], self.flows[kept]) = (self.links[entry], self.flows[entry]);
            kept += usize::from(self.flows[kept] > 0.0);
        }
        self.links.truncate(kept);
        self.flows.truncate(kept);
    }
}

/// The bushes of one block, in the order of `Layer::senders`. Solves share them until they differ.
pub(crate) type Bushes = Arc<Vec<Bush>>;

/// Shares a large traffic's bushes. Small ones nearly all change in a solve, and allocating them
/// would be a fifth of its time: they are copied into the memory that `target` has.
pub(crate) fn adopt(target: &mut Bushes, others: &Bushes, is_large: bool) {
    if is_large {
        *target = others.clone();
    } else {
        let target = Arc::make_mut(target);
        target.resize_with(others.len(), Bush::default);
        target.iter_mut().zip(others.iter()).for_each(|(bush, other)| bush.copy(other));
    }
}

/// A solution that another solve can start from, if its traffic is alike.
#[derive(Debug, Default, Clone)]
pub struct Routes {
    pub(crate) blocks: Vec<Bushes>,
    /// By block, if they were current; and the `extras_hash` that their offsets hold for.
    pub(crate) forks: (Vec<Forks>, u64),
    /// By link.
    pub(crate) flows: Vec<f64>,
    /// By layer, then by link: whether it was closed to it.
    pub(crate) barred: Vec<bool>,
    /// The solves that the flows have come through since they were last worked out from the trips.
    pub(crate) carries: usize,
    /// If classes may tie.
    pub(crate) tie_break: Option<TieBreak>,
}

impl Routes {
    pub fn bytes(&self) -> usize {
        let bytes = |bush: &Bush| {
            size_of::<Bush>() + 12 * bush.links.capacity() + size_of_val(&bush.trips[..])
        };
        let bushes = self.blocks.iter().flat_map(|bushes| bushes.iter());
        let forks: usize = self.forks.0.iter().map(Forks::bytes).sum();
        size_of_val(&self.flows[..]) + forks + bushes.map(bytes).sum::<usize>()
    }
}

/// Scratch memory that lists a bush's entries by the vertex that they enter.
#[derive(Debug, Default)]
pub(crate) struct Inflows {
    /// By vertex: `base` plus its latest entry. The base only rises, so nothing needs clearing.
    latest: Vec<u32>,
    /// By entry: what `latest` was before it.
    earlier: Vec<u32>,
    base: u32,
}

impl Inflows {
    pub fn clear(&mut self, vertices: usize) {
        self.base += self.earlier.len() as u32 + 1;
        if self.base > u32::MAX / 2 {
            self.base = 1;
            self.latest.clear();
        }
        self.latest.resize(vertices, 0);
        self.earlier.clear();
    }

    /// Lists the next entry. Returns whether its head had one already.
    #[inline(always)]
    pub fn push(&mut self, head: u32) -> bool {
        let next = self.base + self.earlier.len() as u32;
        let before = std::mem::replace(&mut self.latest[head as usize], next);
        self.earlier.push(before);
        before >= self.base
    }

    /// Starts over, and returns a quicker `push` that must be called for each of so many entries.
    #[inline(always)]
    pub fn list(&mut self, vertices: usize, entries: usize) -> impl FnMut(u32) -> bool {
        self.clear(vertices);
        self.earlier.resize(entries, 0);
        let (latest, earlier, base) = (&mut self.latest[..], &mut self.earlier[..], self.base);
        let mut entry = 0;
        move |head| {
            let before = std::mem::replace(&mut latest[head as usize], base + entry as u32);
            earlier[entry] = before;
            entry += 1;
            before >= base
        }
    }

    /// The latest entry into a vertex, or `NONE`.
    #[inline(always)]
    pub fn first(&self, vertex: u32) -> u32 {
        self.latest[vertex as usize].checked_sub(self.base).unwrap_or(NONE)
    }

    /// The entry into the same vertex before this one, or `NONE`.
    #[inline(always)]
    pub fn next(&self, entry: u32) -> u32 {
        self.earlier[entry as usize].checked_sub(self.base).unwrap_or(NONE)
    }

    #[inline(always)]
    pub fn of(&self, vertex: u32) -> impl Iterator<Item = usize> {
        let mut entry = self.first(vertex);
        std::iter::from_fn(move || {
            (entry != NONE).then(|| {
                let next = self.next(entry);
                std::mem::replace(&mut entry, next) as usize
            })
        })
    }
}
