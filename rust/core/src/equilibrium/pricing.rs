//! The work on one block of origins: price its routes, and add shortest routes that beat them.

use super::forks::{Differ, Forks};
use super::loads::sum_over;
use super::routes::{Route, RouteBlock};
use crate::paths::{Metric, Router, Tracer, Trees};
use crate::{Error, Result};

/// A block's routes, and what the last round found out about them.
#[derive(Debug, Default)]
pub(super) struct Block {
    pub routes: RouteBlock,
    pub forks: Forks,
    /// By pair: whether it has gained or lost a route since `forks` was listed.
    pub changed: Vec<bool>,
    /// Σ trips × shortest cost over the block's pairs.
    pub shortest_cost: f64,
}

/// What all blocks of a round share.
#[derive(Clone, Copy)]
pub(super) struct Round<'a> {
    pub router: &'a Router,
    pub metric: &'a Metric,
    /// By link.
    pub costs: &'a [f64],
}

/// One thread's scratch memory.
#[derive(Debug, Default)]
pub(super) struct Pricer {
    trees: Trees,
    tracer: Tracer,
    pub differ: Differ,
    kept: Vec<Route>,
    spare_links: Vec<u32>,
}

impl Pricer {
    /// Gives a shortest route with all its trips to each pair that has none.
    pub fn complete(&mut self, round: Round, index: usize, block: &mut RouteBlock) -> Result<()> {
        let Round { router, metric, .. } = round;
        router.grow(metric, index, &mut self.trees);
        self.rebuild(router, index, block, |pricer, (origin, pair), old, links| {
            pricer.kept.extend_from_slice(old);
            if old.is_empty() {
                if router.distance(&pricer.trees, origin, pair) == f64::INFINITY {
                    return Err(Error::Stranded);
                }
                let route = pricer.trace(round, (origin, pair), links);
                pricer.kept.push(Route { flow: router.trips().volumes()[pair], ..route });
            }
            Ok(())
        })
    }

    /// Drops unused routes, and adds each shortest route that saves more than the share
    /// `least_saving` of its cost.
    pub fn price(
        &mut self,
        round: Round,
        least_saving: f64,
        index: usize,
        block: &mut Block,
    ) -> Result<()> {
        let Round { router, metric, costs } = round;
        let Block { routes, shortest_cost, changed, .. } = block;
        changed.resize(routes.routes_end.len(), true);
        let first_pair = router.pairs(index).start;
        routes.compact(&mut self.spare_links);
        router.grow(metric, index, &mut self.trees);
        *shortest_cost = 0.0;
        let mut dropped = 0;
        self.rebuild(router, index, routes, |pricer, (origin, pair), old, links| {
            let shortest = router.distance(&pricer.trees, origin, pair);
            *shortest_cost += shortest * router.trips().volumes()[pair];
            let good_enough = shortest * (1.0 + least_saving);
            let first = pricer.kept.len();
            let mut beaten = true;
            for route in old {
                if route.flow > 0.0 {
                    beaten = beaten && sum_over(&links[route.span()], costs) > good_enough;
                    pricer.kept.push(*route);
                } else {
                    dropped += route.span().len();
                }
            }
            let mut differs = pricer.kept.len() - first < old.len();
            if beaten {
                let new = pricer.trace(round, (origin, pair), links);
                let known = |route: &Route| links[route.span()] == links[new.span()];
                if pricer.kept[first..].iter().any(known) {
                    links.truncate(new.start as usize);
                } else {
                    pricer.kept.push(new);
                    differs = true;
                }
            }
            changed[pair - first_pair] |= differs;
            Ok(())
        })?;
        routes.dropped += dropped;
        Ok(())
    }

    /// Replaces each pair's routes with those that `keep` pushes onto `self.kept`.
    #[inline(always)]
    fn rebuild(
        &mut self,
        router: &Router,
        index: usize,
        block: &mut RouteBlock,
        mut keep: impl FnMut(&mut Self, (usize, usize), &[Route], &mut Vec<u32>) -> Result<()>,
    ) -> Result<()> {
        self.kept.clear();
        let (mut start, mut ends) = (0, block.routes_end.iter_mut());
        for origin in router.origins(index) {
            for (pair, end) in router.trips().pairs_of(origin).zip(&mut ends) {
                keep(self, (origin, pair), &block.routes[start..*end as usize], &mut block.links)?;
                start = std::mem::replace(end, self.kept.len() as u32) as usize;
            }
        }
        std::mem::swap(&mut block.routes, &mut self.kept);
        Ok(())
    }

    fn trace(&mut self, round: Round, pair: (usize, usize), links: &mut Vec<u32>) -> Route {
        let start = links.len() as u32;
        round.router.append_route((round.metric, &self.trees), pair, &mut self.tracer, links);
        Route { start, end: links.len() as u32, flow: 0.0 }
    }
}
