//! The routes in use and their flows: a solution that another solve can start from.

use std::ops::Range;

#[derive(Debug, Clone, Copy)]
pub(super) struct Route {
    /// Where its links lie in the block's `links`.
    pub start: u32,
    pub end: u32,
    pub flow: f64,
}

impl Route {
    #[inline(always)]
    pub fn span(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The routes of one block of origins.
#[derive(Debug, Default, Clone)]
pub(super) struct RouteBlock {
    /// By pair of the block: where its routes end.
    pub routes_end: Vec<u32>,
    pub routes: Vec<Route>,
    /// The links of the routes, and of dropped routes until `compact`.
    pub links: Vec<u32>,
    /// How many of `links` belong to dropped routes.
    pub dropped: usize,
}

impl RouteBlock {
    pub fn clear(&mut self, pairs: usize) {
        self.routes_end.clear();
        self.routes_end.resize(pairs, 0);
        self.routes.clear();
        self.links.clear();
        self.dropped = 0;
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.routes_end.clone_from(&other.routes_end);
        self.routes.clone_from(&other.routes);
        self.links.clone_from(&other.links);
        self.dropped = other.dropped;
    }

    /// Frees the links of dropped routes, once they are a good part of all.
    pub fn compact(&mut self, spare: &mut Vec<u32>) {
        if 3 * self.dropped <= self.links.len() {
            return;
        }
        self.dropped = 0;
        spare.clear();
        for route in &mut self.routes {
            let start = spare.len() as u32;
            spare.extend_from_slice(&self.links[route.span()]);
            (route.start, route.end) = (start, spare.len() as u32);
        }
        self.links.clone_from(spare);
    }

    /// Adds the flows of the routes to their links.
    pub fn load(&self, flows: &mut [f64]) {
        for route in &self.routes {
            for &link in &self.links[route.span()] {
                flows[link as usize] += route.flow;
            }
        }
    }
}

/// The routes of all pairs. They fit any router with the same graph and pairs.
#[derive(Debug, Default, Clone)]
pub struct Routes {
    pub(super) blocks: Vec<RouteBlock>,
    /// By link: the routes' flow, or NaN if the link was closed.
    pub(super) flows: Vec<f64>,
    /// The solves that `flows` has come through since it was last added up from the routes.
    pub(super) carries: usize,
}

impl Routes {
    pub fn bytes(&self) -> usize {
        let bytes = |block: &RouteBlock| {
            size_of_val(&block.routes_end[..])
                + size_of_val(&block.routes[..])
                + size_of_val(&block.links[..])
        };
        size_of_val(&self.flows[..]) + self.blocks.iter().map(bytes).sum::<usize>()
    }
}
