//! What a link costs, and the objectives that an assignment minimises.

use std::sync::Arc;

use crate::delay::{Blend, Curve};
use crate::error::require;
use crate::{Delay, Error, Result};

/// Leaves room to add up the costs of all links without overflow.
const MAX_TOTAL_COST: f64 = 1e280;

#[derive(Debug, Clone, PartialEq)]
pub struct Link {
    pub delay: Delay,
    /// What all drivers add to the time for toll and length, whatever the flow.
    pub surcharge: f64,
    /// By layer of the traffic: what it adds on top, if any does. Infinite where it is banned.
    pub extras: Option<Arc<[f64]>>,
}

/// What an assignment minimises: a weighted sum of three totals over the links.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Objective {
    /// Weight of the integral of time over flow.
    pub integral: f64,
    /// Weight of flow × time.
    pub time: f64,
    /// Weight of flow × surcharge.
    pub surcharge: f64,
    /// See `Blend`.
    pub ramp: f64,
}

impl Objective {
    /// Beckmann's function, whose minimum is the user equilibrium.
    pub const USER: Self = Self::blend(0.0);
    /// The total cost, whose minimum is the system optimum.
    pub const SYSTEM: Self = Self { surcharge: 1.0, ..Self::blend(1.0) };
    pub const TRAVEL_TIME: Self = Self { ramp: 0.0, ..Self::blend(1.0) };

    /// `weight × total travel time + (1 - weight) × Beckmann's function`.
    pub const fn blend(weight: f64) -> Self {
        Self { time: weight, integral: 1.0 - weight, surcharge: 1.0 - weight, ramp: 1e-2 }
    }

    /// Without the layers' extras.
    pub fn value(self, links: &[Link], flows: &[f64]) -> f64 {
        let loaded = links.iter().zip(flows).filter(|&(_, &flow)| flow > 0.0);
        loaded.fold(0.0, |sum, (link, &flow)| sum + link.delay.area(link.blend(self), flow))
    }
}

/// Σ vehicles × time. `flows` and `vehicles` are by link.
pub fn travel_time(links: &[Link], flows: &[f64], vehicles: &[f64]) -> f64 {
    let loaded = links.iter().zip(flows).zip(vehicles).filter(|&(_, &vehicles)| vehicles > 0.0);
    loaded.fold(0.0, |sum, ((link, &flow), vehicles)| sum + vehicles * link.delay.time(flow))
}

impl Link {
    /// With a surcharge for each layer.
    pub fn new(delay: Delay, surcharges: &[f64]) -> Self {
        let least = surcharges.iter().copied().fold(f64::INFINITY, f64::min);
        let surcharge = if least.is_finite() { least } else { 0.0 };
        let differ = surcharges.iter().any(|&paid| paid != surcharge);
        let extras = differ.then(|| surcharges.iter().map(|paid| paid - surcharge).collect());
        Self { delay, surcharge, extras }
    }

    /// Checks the parameters of link number `link`, which may have to carry all `trips`.
    pub fn check(&self, link: usize, trips: f64, layers: usize) -> Result<()> {
        let extras = self.extras.as_deref().unwrap_or_default();
        let valid = self.surcharge >= 0.0 && extras.iter().all(|&extra| extra >= 0.0);
        require(valid && self.delay.is_valid(), "link times and parameters must be zero or more")?;
        require(extras.is_empty() || extras.len() == layers, "every layer needs a surcharge")?;
        let (cost, slope) = self.delay.cost(self.blend(Objective::SYSTEM), trips);
        let dearest = cost + extras.iter().filter(|extra| extra.is_finite()).sum::<f64>();
        let bounded = dearest * trips.max(1.0) < MAX_TOTAL_COST && slope < MAX_TOTAL_COST;
        if bounded || self.delay.is_closed() { Ok(()) } else { Err(Error::Overflow { link }) }
    }

    #[inline]
    pub fn extra(&self, layer: usize) -> f64 {
        self.extras.as_ref().map_or(0.0, |extras| extras[layer])
    }

    /// Whether any layer that may use it pays a surcharge.
    pub fn is_charged(&self) -> bool {
        let extras = self.extras.as_deref().unwrap_or_default();
        self.surcharge > 0.0 || extras.iter().any(|&extra| extra > 0.0 && extra.is_finite())
    }

    /// This link's part of the objective.
    #[inline]
    pub fn blend(&self, objective: Objective) -> Blend {
        let Objective { integral, time, surcharge, ramp } = objective;
        Blend { on_integral: integral, on_total: time, offset: surcharge * self.surcharge, ramp }
    }

    #[inline]
    pub fn curve(&self, objective: Objective) -> Curve {
        self.delay.curve(self.blend(objective))
    }

    /// Whether it is as good as the other at every flow, in time and in every layer's surcharge.
    pub fn is_never_worse_than(&self, other: &Self) -> bool {
        let layers = self.extras.as_ref().or(other.extras.as_ref()).map_or(1, |all| all.len());
        let cheaper = |at| self.surcharge + self.extra(at) <= other.surcharge + other.extra(at);
        other.delay.is_closed()
            || ((0..layers).all(cheaper) && self.delay.is_never_slower_than(&other.delay))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn road(power: f64) -> Link {
        Link::new(Delay::bpr(2.0, 10.0, 0.5, power), &[1.0])
    }

    #[test]
    fn costs_match_hand_values() {
        assert_eq!(road(2.0).curve(Objective::USER).at(20.0), (7.0, 0.4));
        assert_eq!(road(2.0).curve(Objective::SYSTEM).at(20.0).0, 15.0);
        assert_eq!(Objective::TRAVEL_TIME.value(&[road(2.0)], &[20.0]), 120.0);
        assert_eq!(Objective::USER.value(&[road(2.0)], &[30.0]), 180.0);
    }

    #[test]
    fn overflow_names_the_link() {
        assert_eq!(road(500.0).check(7, 1e6, 1), Err(Error::Overflow { link: 7 }));
    }
}
