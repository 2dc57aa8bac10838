//! Finds where a pair's routes differ. Links that they all share cancel out, and what remains of
//! each route is a branch.

use std::ops::Range;

use super::pricing::Block;
use super::routes::{Route, RouteBlock};

/// One pair with several routes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fork {
    /// Of its branches, whatever their order.
    pub hash: u64,
    /// Within the block.
    pair: u32,
    pub first_route: u32,
    first_branch: u32,
    pub branches: u32,
    /// The choice that it was merged into.
    pub choice: u32,
}

/// The forks of one block.
#[derive(Debug, Default)]
pub(super) struct Forks {
    pub forks: Vec<Fork>,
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

    /// Lists again a fork of the last round, whose routes now begin at `first_route`.
    #[inline(always)]
    fn repeat(&mut self, fork: &Fork, earlier: &Self, first_route: u32) {
        let spans = &earlier.spans[fork.first_branch as usize..][..fork.branches as usize];
        let start = spans.iter().map(|span| span.start).min().unwrap_or(0);
        let end = spans.iter().map(|span| span.end).max().unwrap_or(0);
        let moved = |place: u32| place - start + self.links.len() as u32;
        self.forks.push(Fork { first_route, first_branch: self.spans.len() as u32, ..*fork });
        self.spans.extend(spans.iter().map(|span| moved(span.start)..moved(span.end)));
        self.links.extend_from_slice(&earlier.links[start as usize..end as usize]);
    }

    pub fn branches(&self, fork: &Fork) -> impl Iterator<Item = &[u32]> {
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
    earlier: Forks,
}

impl Differ {
    /// Lists the forks of a block.
    pub fn list(&mut self, block: &mut Block, link_count: usize) {
        let Block { routes: RouteBlock { routes_end, routes, links, .. }, forks, changed, .. } =
            block;
        self.users.resize(link_count, 0);
        let earlier = std::mem::replace(forks, std::mem::take(&mut self.earlier));
        forks.clear();
        let (mut first, mut known) = (0, earlier.forks.iter().peekable());
        for (pair, (&end, changed)) in (0..).zip(routes_end.iter().zip(changed)) {
            let listed = known.next_if(|fork| fork.pair == pair);
            match listed.filter(|_| !*changed) {
                Some(fork) => forks.repeat(fork, &earlier, first),
                None if end > first + 1 => {
                    self.add(
                        &mut routes[first as usize..end as usize],
                        (pair, first),
                        links,
                        forks,
                    );
                }
                None => {}
            }
            (first, *changed) = (end, false);
        }
        self.earlier = earlier;
    }

    /// Also sorts the routes, so that equal forks list equal branches.
    #[inline(always)]
    fn add(
        &mut self,
        routes: &mut [Route],
        (pair, first_route): (u32, u32),
        links: &[u32],
        forks: &mut Forks,
    ) {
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
            pair,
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
