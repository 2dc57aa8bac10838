//! Merges the pairs that choose between the same branches, so that they are balanced as one.

use std::collections::hash_map::Entry;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::forks::{Fork, Forks};
use super::pricing::Block;
use super::routes::Route;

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
