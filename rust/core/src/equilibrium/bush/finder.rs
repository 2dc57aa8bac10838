//! Finds where an origin's trips have a choice: two ways that part at one vertex and meet at another.
//!
//! Such a fork ends wherever the bush merges, or arrives by a link that is not tight. Its dear side
//! is found by going back against the flow, and its cheap side by going back along tight links.

use super::claims::Claims;
use super::flows::{Bush, Inflows};
use super::forks::{Fork, Forks, take};
use crate::NONE;
use crate::paths::Tree;

/// A link can have flow by several ways. Each round moves this many of them at most.
const WAYS_PER_LINK: usize = 3;
/// A detour with less than this share of its origin's excess cost waits for a later round.
const LEAST_SHARE: f64 = 1e-3;
/// A detour with more than this share claims its flow first, or a fork that is nearly balanced
/// could take the flow that it needs.
const URGENT_SHARE: f64 = 5e-3;

/// What `Finder::list` looks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Forks that can all move their flow at once.
    Balancing,
    /// The same, but every cycle of the bush gets a fork, with a share of the flow. Such forks
    /// cannot empty a link at once, so they are for origins on which the others make no headway.
    Sharing,
    /// One fork for each link that closes a cycle of the bush.
    Basis,
}

/// Who has been at a vertex in this walk, as an offset from the stamp.
const CHEAP: u32 = 0;
const DEAR: u32 = 1;
const DEAD_END: u32 = 2;

/// What a walk needs of a vertex, in one place.
#[derive(Debug, Default, Clone, Copy)]
struct Spot {
    /// The stamp of its latest visit, and the links walked until then.
    mark: u32,
    depth: u32,
}

/// What a walk needs of an entry, in one place.
#[derive(Debug, Default, Clone, Copy)]
struct Way {
    /// The flow that no fork has claimed.
    left: f64,
    tail: u32,
    /// Whether it is tight, and no earlier entry has its head.
    is_plain: bool,
}

#[derive(Debug, Clone, Copy)]
struct Picked {
    rank: u64,
    entry: u32,
    /// Its head.
    vertex: u32,
}

/// One thread's scratch memory.
#[derive(Debug, Default)]
pub(crate) struct Finder {
    inflows: Inflows,
    /// By entry.
    ways: Vec<Way>,
    /// The vertices at which forks may end, with the excess cost of the way in.
    ends: Vec<(f64, u32)>,
    picked: Vec<Picked>,
    /// By vertex.
    spots: Vec<Spot>,
    stamp: u32,
    /// Entries.
    dear: Vec<u32>,
    /// Links, each with its entry or `NONE`.
    cheap: Vec<(u32, u32)>,
    claims: Claims,
}

impl Finder {
    /// `extras` are by link, or empty if the layer pays none.
    pub fn list(
        &mut self,
        (number, bush): (usize, &Bush),
        (tree, extras): (&Tree, &[f64]),
        purpose: Purpose,
        forks: &mut Forks,
    ) {
        let excess = self.find_ends(bush, tree);
        self.spots.resize(tree.topology.vertices(), Spot::default());
        self.pick_entries(bush, tree, URGENT_SHARE * excess);
        let ways = if purpose == Purpose::Balancing { WAYS_PER_LINK } else { 1 };
        for place in 0..self.picked.len() {
            let Picked { vertex, entry, .. } = self.picked[place];
            for _ in 0..ways {
                if self.ways[entry as usize].left == 0.0 || !self.walk(bush, tree, vertex, entry) {
                    break;
                }
                let (fork, flow) = (forks.forks.len(), least_left(&self.ways, &self.dear));
                let cheap_side = self.push((number, bush), extras, flow, forks);
                let weight = if purpose == Purpose::Sharing { flow } else { 1.0 };
                if purpose == Purpose::Sharing {
                    self.claims.add((fork, 1 - cheap_side), weight, self.dear.iter().copied());
                } else if purpose == Purpose::Balancing {
                    self.dear
                        .iter()
                        .for_each(|&entry| take(&mut self.ways[entry as usize].left, flow));
                }
                if !self.cheap.is_empty() && self.cheap.iter().all(|step| step.1 != NONE) {
                    self.claims.add(
                        (fork, cheap_side),
                        weight,
                        self.cheap.iter().map(|step| step.1),
                    );
                }
            }
        }
        // The dear sides came first, since their flow is the likelier to move. The cheap sides share
        // the rest, as a fork with none on that side could move only one way.
        let left = |entry: usize| self.ways[entry].left;
        self.claims.settle(self.ways.len(), left, purpose != Purpose::Basis, &mut forks.forks);
    }

    /// Returns the origin's excess cost.
    #[inline(never)]
    fn find_ends(&mut self, bush: &Bush, tree: &Tree) -> f64 {
        let Self { inflows, ends, ways, .. } = self;
        let mut lister = inflows.list(tree.topology.vertices(), bush.links.len());
        ends.clear();
        if ways.len() < bush.links.len() {
            ways.resize(bush.links.len(), Way::default());
        }
        let (link_ends, mut excess) = (tree.topology.ends(), 0.0);
        for ((link, flow), way) in bush.entries().zip(ways) {
            let [tail, head] = link_ends[link];
            let (cost, least) = (tree.distance(tail) + tree.costs[link], tree.distance(head));
            let merges = lister(head);
            *way = Way { left: flow, tail, is_plain: !merges & (cost <= tree.limit(least)) };
            if !way.is_plain {
                // Rounding can leave a trace of flow on a link that a closure has put out of reach.
                let detour = if cost < f64::INFINITY { flow * (cost - least) } else { 0.0 };
                excess += detour;
                ends.push((if merges { f64::INFINITY } else { detour }, head));
            }
        }
        let least = (LEAST_SHARE * excess).min(excess / ends.len() as f64);
        ends.retain(|end| end.0 >= least);
        excess
    }

    /// Lists the entries at which forks end, starting with those whose excess cost is `urgent`.
    /// Beyond that, those with less flow come first, since they lie further out, and the trips that
    /// they claim then need not also move nearer the origin.
    fn pick_entries(&mut self, bush: &Bush, tree: &Tree, urgent: f64) {
        let mut picked = std::mem::take(&mut self.picked);
        picked.clear();
        for &(_, vertex) in &self.ends {
            let (main, distance) =
                (self.heaviest_tight(bush, tree, vertex, |_| true), tree.distance(vertex));
            for entry in self.inflows.of(vertex).filter(|&entry| entry as u32 != main) {
                let excess = bush.flows[entry] * (tree.cost_by(bush.links[entry]) - distance);
                let is_urgent = excess > urgent.max(0.0);
                // In single precision, so that flows that differ by rounding go by their distance.
                let [flow, distance] =
                    [bush.flows[entry], distance].map(|value| (value as f32).to_bits());
                picked.push(Picked {
                    rank: u64::from(!is_urgent) << 63
                        | u64::from(flow) << 32
                        | u64::from(!distance),
                    entry: entry as u32,
                    vertex,
                });
            }
        }
        picked.sort_unstable_by_key(|picked| (picked.rank, picked.entry));
        picked.dedup_by_key(|picked| picked.entry);
        self.picked = picked;
    }

    /// Of the entries into a vertex on tight links that are `allowed`, that with most flow; or `NONE`.
    #[inline(always)]
    fn heaviest_tight(
        &self,
        bush: &Bush,
        tree: &Tree,
        vertex: u32,
        allowed: impl Fn(u32) -> bool,
    ) -> u32 {
        let (limit, mut best, mut most) = (tree.limit(tree.distance(vertex)), NONE, 0.0);
        for entry in self.inflows.of(vertex) {
            let (link, flow) = (bush.links[entry], bush.flows[entry]);
            if flow > most && tree.cost_by(link) <= limit && allowed(link) {
                (best, most) = (entry as u32, flow);
            }
        }
        best
    }

    /// Goes back on both sides in turn, from a vertex and an entry into it, until they meet.
    /// If the flow itself runs in a cycle, that is the dear side, and the cheap one is empty.
    #[inline(never)]
    fn walk(&mut self, bush: &Bush, tree: &Tree, vertex: u32, entry: u32) -> bool {
        if self.stamp > u32::MAX - 6 {
            self.spots.fill(Spot::default());
            self.stamp = 0;
        }
        self.stamp += 3;
        let (stamp, shunned) = (self.stamp, bush.links[entry as usize]);
        self.dear.clear();
        self.cheap.clear();
        self.spots[vertex as usize] = Spot { mark: stamp + CHEAP, depth: 0 };
        let (mut next_dear, mut at_cheap) = (entry, vertex);
        while next_dear != NONE || at_cheap != tree.source {
            if next_dear != NONE {
                self.dear.push(next_dear);
                let at = self.ways[next_dear as usize].tail;
                let Spot { mark, depth } = self.spots[at as usize];
                if mark == stamp + CHEAP {
                    self.cheap.truncate(depth as usize);
                    return true;
                } else if mark == stamp + DEAR {
                    self.dear.drain(..depth as usize);
                    self.cheap.clear();
                    return true;
                }
                self.spots[at as usize] =
                    Spot { mark: stamp + DEAR, depth: self.dear.len() as u32 };
                next_dear = if at == tree.source { NONE } else { self.most_left(at) };
            }
            if at_cheap == tree.source {
                continue;
            }
            let Some((link, entry, tail)) = self.tight_step(bush, tree, at_cheap, shunned) else {
                // Links that cost nothing can lead in a circle.
                let Some((last, _)) = self.cheap.pop() else { return false };
                self.spots[at_cheap as usize].mark = stamp + DEAD_END;
                at_cheap = tree.topology.ends()[last as usize][1];
                continue;
            };
            self.cheap.push((link, entry));
            at_cheap = tail;
            let Spot { mark, depth } = self.spots[at_cheap as usize];
            if mark == stamp + DEAR {
                self.dear.truncate(depth as usize);
                return true;
            }
            self.spots[at_cheap as usize] =
                Spot { mark: stamp + CHEAP, depth: self.cheap.len() as u32 };
        }
        false
    }

    /// The link by which the cheap side goes on back from a vertex, with its entry and its tail.
    #[inline(always)]
    fn tight_step(
        &self,
        bush: &Bush,
        tree: &Tree,
        vertex: u32,
        shunned: u32,
    ) -> Option<(u32, u32, u32)> {
        let is_new = |tail: u32| {
            let mark = self.spots[tail as usize].mark;
            (mark != self.stamp + CHEAP) & (mark != self.stamp + DEAD_END)
        };
        let allowed = |link: u32| link != shunned && is_new(tree.tail(link));
        let mut entry = self.inflows.first(vertex);
        if entry != NONE {
            let way = self.ways[entry as usize];
            if way.is_plain && is_new(way.tail) {
                return Some((bush.links[entry as usize], entry, way.tail));
            }
            entry = self.heaviest_tight(bush, tree, vertex, allowed);
        }
        let link = if entry == NONE {
            tree.best_entry(vertex, allowed)
        } else {
            bush.links[entry as usize]
        };
        (link != NONE).then(|| (link, entry, tree.tail(link)))
    }

    #[inline(always)]
    fn most_left(&self, vertex: u32) -> u32 {
        let first = self.inflows.first(vertex);
        if self.ways.get(first as usize).is_some_and(|way| way.is_plain && way.left > 0.0) {
            return first;
        }
        let (mut best, mut most) = (NONE, 0.0);
        for entry in self.inflows.of(vertex) {
            if self.ways[entry].left > most {
                (best, most) = (entry as u32, self.ways[entry].left);
            }
        }
        best
    }

    /// Returns which side is the cheap one.
    fn push(
        &self,
        (number, bush): (usize, &Bush),
        extras: &[f64],
        flow: f64,
        forks: &mut Forks,
    ) -> usize {
        let dear = self.dear.iter().map(|&entry| bush.links[entry as usize]);
        let cheap = self.cheap.iter().map(|step| step.0);
        let cheap_first = cheap.clone().next() < dear.clone().next();
        let (start, links) = (forks.links.len(), &mut forks.links);
        let (first_length, flows) = if cheap_first {
            links.extend(cheap);
            links.extend(dear);
            (self.cheap.len(), [0.0, flow])
        } else {
            links.extend(dear);
            links.extend(cheap);
            (self.dear.len(), [flow, 0.0])
        };
        let (first, second) = links[start..].split_at(first_length);
        let paid = |side: &[u32]| side.iter().fold(0.0, |sum, &link| sum + extras[link as usize]);
        let offset = if extras.is_empty() { 0.0 } else { paid(first) - paid(second) };
        forks.forks.push(Fork {
            hash: links[start..].iter().fold(offset.to_bits(), |hash, &link| mix(hash, link)),
            flows,
            offset,
            bounds: [start, start + first_length, links.len()].map(|place| place as u32),
            bush: number as u32,
            choice: 0,
        });
        usize::from(!cheap_first)
    }
}

#[inline(always)]
fn least_left(ways: &[Way], entries: &[u32]) -> f64 {
    let lefts = entries.iter().map(|&entry| ways[entry as usize].left);
    lefts.fold(f64::INFINITY, |least, left| if left < least { left } else { least })
}

#[inline(always)]
fn mix(hash: u64, link: u32) -> u64 {
    (hash.rotate_left(23) ^ (u64::from(link) + 1)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
