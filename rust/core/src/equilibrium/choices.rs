//! Reduces the pairs with several routes to the choices that they really face.
//!
//! Links that all of a pair's routes share cancel out; what remains of each route is a branch. Many
//! pairs are left with the same branches, and are balanced as one.

use std::collections::hash_map::Entry;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::pricing::Block;
use super::routes::{Route, RouteBlock};

/// One pair with several routes.
#[derive(Debug, Clone, Copy)]
struct Fork {
    /// Of its branches, whatever their order.
    hash: u64,
    first_route: u32,
    first_branch: u32,
    branches: u32,
    /// The choice that it was merged into.
    choice: u32,
}

/// The forks of one block.
#[derive(Debug, Default)]
pub(super) struct Forks {
    forks: Vec<Fork>,
    /// By branch: where its links lie.
    spans: Vec<Range<u32>>,
    links: Vec<u32>,
}

impl Forks {
    pub fn clear(&mut self) {
        self.forks.clear();
        self.spans.clear();
        self.links.clear();
    }

    fn branches(&self, fork: &Fork) -> impl Iterator<Item = &[u32]> {
        let spans = &self.spans[fork.first_branch as usize..][..fork.branches as usize];
        spans.iter().map(|span| &self.links[span.start as usize..span.end as usize])
    }
}

/// Scratch memory for finding where routes differ.
#[derive(Debug, Default)]
pub(super) struct Differ {
    /// By link: equal to `stamp` if all of the pair's routes so far use it. The stamp only rises,
    /// so nothing needs clearing.
    users: Vec<u64>,
    stamp: u64,
    sorted: Vec<(u64, Route, Range<u32>)>,
}

impl Differ {
    /// Lists the forks of a block.
    pub fn list(&mut self, block: &mut Block, link_count: usize) {
        let Block { routes: RouteBlock { routes_end, routes, links }, forks, .. } = block;
        self.users.resize(link_count, 0);
        forks.clear();
        let mut first = 0;
        for &end in routes_end.iter() {
            if end > first + 1 {
                self.add(&mut routes[first as usize..end as usize], first, links, forks);
            }
            first = end;
        }
    }

    /// Also sorts the routes, so that equal forks list equal branches.
    #[inline(always)]
    fn add(&mut self, routes: &mut [Route], first_route: u32, links: &[u32], forks: &mut Forks) {
        let (head, tail) = shared_ends(routes, links);
        let middle = |route: &Route| &links[route.start as usize + head..route.end as usize - tail];
        let users = self.users.as_mut_slice();
        self.stamp += 1;
        middle(&routes[0]).iter().for_each(|&link| users[link as usize] = self.stamp);
        for route in &routes[1..] {
            for &link in middle(route) {
                users[link as usize] += u64::from(users[link as usize] == self.stamp);
            }
            self.stamp += 1;
        }
        self.sorted.clear();
        for route in routes.iter() {
            let (start, mut hash) = (forks.links.len(), 0u64);
            forks.links.extend_from_slice(middle(route));
            let (branch, mut kept) = (&mut forks.links[start..], 0);
            // Without a jump, which would be mispredicted.
            for &link in middle(route) {
                let differs = users[link as usize] != self.stamp;
                branch[kept] = link;
                kept += usize::from(differs);
                hash = if differs { mix(hash, u64::from(link) + 1) } else { hash };
            }
            forks.links.truncate(start + kept);
            self.sorted.push((hash, *route, start as u32..forks.links.len() as u32));
        }
        match self.sorted.as_mut_slice() {
            [first, second] if first.0 > second.0 => std::mem::swap(first, second),
            [_, _] => {}
            several => several.sort_unstable_by_key(|&(hash, ..)| hash),
        }
        forks.forks.push(Fork {
            hash: self.sorted.iter().fold(0, |all, &(hash, ..)| mix(all, hash)),
            first_route,
            first_branch: forks.spans.len() as u32,
            branches: routes.len() as u32,
            choice: 0,
        });
        for (place, (_, route, span)) in routes.iter_mut().zip(&self.sorted) {
            *place = *route;
            forks.spans.push(span.clone());
        }
    }
}

#[inline(always)]
fn mix(hash: u64, value: u64) -> u64 {
    (hash.rotate_left(23) ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// How many links all the routes share at their start, and how many at their end.
fn shared_ends(routes: &[Route], links: &[u32]) -> (usize, usize) {
    let lead = &links[routes[0].span()];
    let (mut head, mut tail) = (lead.len(), lead.len());
    for route in &routes[1..] {
        let other = &links[route.span()];
        head = lead[..head].iter().zip(other).take_while(|(a, b)| a == b).count();
        let backwards = lead.iter().rev().zip(other.iter().rev());
        tail = backwards.take(tail).take_while(|(a, b)| a == b).count();
    }
    (head, tail)
}

/// The branches between which some trips choose.
#[derive(Debug, Clone, Copy)]
pub(super) struct Choice {
    first_branch: u32,
    branches: u32,
    trips: f64,
}

impl Choice {
    #[inline(always)]
    pub fn span(&self) -> Range<usize> {
        self.first_branch as usize..(self.first_branch + self.branches) as usize
    }
}

/// The distinct forks of all blocks.
#[derive(Debug, Default)]
pub(super) struct Choices {
    pub choices: Vec<Choice>,
    /// Laid out as routes, over `links`.
    pub branches: Vec<Route>,
    pub links: Vec<u32>,
    by_hash: FxHashMap<u64, u32>,
}

impl Choices {
    /// Merges the forks of all blocks, in the blocks' order.
    pub fn gather(&mut self, blocks: &mut [Block]) {
        self.choices.clear();
        self.branches.clear();
        self.links.clear();
        self.by_hash.clear();
        for Block { routes, forks, .. } in blocks {
            for index in 0..forks.forks.len() {
                let fork = forks.forks[index];
                let found = self.find_or_add(&fork, forks);
                forks.forks[index].choice = found;
                let choice = &mut self.choices[found as usize];
                let members = &routes.routes[fork.first_route as usize..];
                for (branch, route) in self.branches[choice.span()].iter_mut().zip(members) {
                    branch.flow += route.flow;
                    choice.trips += route.flow;
                }
            }
        }
    }

    fn find_or_add(&mut self, fork: &Fork, forks: &Forks) -> u32 {
        let new = self.choices.len() as u32;
        match self.by_hash.entry(fork.hash) {
            Entry::Vacant(entry) => _ = entry.insert(new),
            Entry::Occupied(entry) => {
                let known = &self.branches[self.choices[*entry.get() as usize].span()];
                if known.iter().map(|branch| &self.links[branch.span()]).eq(forks.branches(fork)) {
                    return *entry.get();
                }
            }
        }
        let first_branch = self.branches.len() as u32;
        self.choices.push(Choice { first_branch, branches: fork.branches, trips: 0.0 });
        for links in forks.branches(fork) {
            let start = self.links.len() as u32;
            self.links.extend_from_slice(links);
            self.branches.push(Route { start, end: self.links.len() as u32, flow: 0.0 });
        }
        new
    }

    /// Splits each pair's trips over its routes as its choice now does.
    pub fn share_out(&self, block: &mut Block) {
        for fork in &block.forks.forks {
            let choice = &self.choices[fork.choice as usize];
            let routes = &mut block.routes.routes[fork.first_route as usize..];
            let routes = &mut routes[..fork.branches as usize];
            let share = routes.iter().map(|route| route.flow).sum::<f64>() / choice.trips;
            for (route, branch) in routes.iter_mut().zip(&self.branches[choice.span()]) {
                route.flow = share * branch.flow;
            }
        }
    }
}
