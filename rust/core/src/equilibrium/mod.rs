//! Traffic equilibrium: the flows that minimise an `Objective`.

mod analysis;
mod bush;
mod frank_wolfe;
mod layer_costs;
mod line_search;
mod loads;
mod ties;

use std::time::Instant;

pub use analysis::{
    Selected, Sensitivity, Split, Tally, anchored, needs_split, sensitivity, tally,
};
pub use bush::{Counterparts, Routes, Solver};
pub use frank_wolfe::{Conjugacy, frank_wolfe};
pub use layer_costs::LayerCosts;
pub use ties::LASTING_DISCOUNT;

use crate::error::require;
use crate::paths::Reach;
use crate::{Link, Objective, Result, Traffic};

/// A solved equilibrium, for the questions that are asked of it afterwards.
#[derive(Debug, Clone, Copy)]
pub struct Solved<'a> {
    pub traffic: &'a Traffic,
    pub links: &'a [Link],
    pub objective: Objective,
    /// By link.
    pub flows: &'a [f64],
    /// The Frank-Wolfe methods have none.
    pub routes: Option<&'a Routes>,
    pub reached: Convergence,
}

impl Solved<'_> {
    fn costs(&self, objective: Objective, reach: Reach) -> LayerCosts {
        LayerCosts::at(self.traffic, (self.links, objective), self.flows, reach)
    }
}

/// When a solve ends.
#[derive(Debug, Clone, Copy)]
pub struct Goal {
    pub gap: f64,
    pub min_iterations: usize,
    pub max_iterations: usize,
    /// Unlike a `Control`'s deadline, this one lets the round end, so flows and gap still match.
    pub deadline: Option<Instant>,
}

impl Goal {
    fn is_reached(&self, reached: &Convergence) -> bool {
        (reached.relative_gap() <= self.gap && reached.iterations >= self.min_iterations)
            || reached.iterations >= self.max_iterations
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// How near a set of flows is to equilibrium.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Convergence {
    /// Σ flow × cost over the links.
    pub total_cost: f64,
    /// Σ trips × shortest cost over the pairs.
    pub shortest_cost: f64,
    /// Of elastic trips: Σ shortest cost × how far they are from those that it calls for.
    pub mismatch: f64,
    pub iterations: usize,
}

impl Convergence {
    /// The objective lies at most this far above its minimum.
    pub fn excess(&self) -> f64 {
        (self.total_cost - self.shortest_cost).max(0.0)
    }

    /// Infinite if the costs have overflowed, so that such flows never pass for converged.
    pub fn relative_gap(&self) -> f64 {
        match self.excess() + self.mismatch {
            error if !(error + self.total_cost).is_finite() => f64::INFINITY,
            0.0 => 0.0,
            error => error / self.total_cost,
        }
    }
}

/// Checks that the solvers can take these links.
pub fn check_links(traffic: &Traffic, links: &[Link]) -> Result<()> {
    require(links.len() == traffic.links(), "every link needs its parameters")?;
    let check =
        |(index, link): (usize, &Link)| link.check(index, traffic.total(), traffic.layers.len());
    links.iter().enumerate().try_for_each(check)
}
