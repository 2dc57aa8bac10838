//! Link travel times, and the cost curves that an equilibrium balances.

use crate::error::require;
use crate::{Error, Result};

/// Leaves room to add up the costs of all links without overflow.
const MAX_TOTAL_COST: f64 = 1e280;
/// Below this flow-to-capacity ratio a fractional power is taken as a straight line, because the
/// slope of a power below one is infinite at zero.
const MIN_RATIO: f64 = 1e-14;

/// A link with time `free_flow_time * (1 + b * (flow / capacity) ^ power)`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Link {
    /// Infinite for a closed link.
    pub free_flow_time: f64,
    pub capacity: f64,
    pub b: f64,
    pub power: f64,
    /// What drivers add to the time for toll and length.
    pub surcharge: f64,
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
}

impl Objective {
    /// Beckmann's function, whose minimum is the user equilibrium.
    pub const USER: Self = Self { integral: 1.0, time: 0.0, surcharge: 1.0 };
    /// The total cost, whose minimum is the system optimum.
    pub const SYSTEM: Self = Self { integral: 0.0, time: 1.0, surcharge: 1.0 };
    pub const TRAVEL_TIME: Self = Self { integral: 0.0, time: 1.0, surcharge: 0.0 };
    /// The objective whose curves are the link times themselves.
    pub const DRIVEN_TIME: Self = Self { integral: 1.0, time: 0.0, surcharge: 0.0 };

    pub fn value(self, links: &[Link], flows: &[f64]) -> f64 {
        let loaded = links.iter().zip(flows).filter(|&(_, &flow)| flow > 0.0);
        loaded.fold(0.0, |sum, (link, &flow)| sum + link.curve(self).integral(flow))
    }
}

impl Link {
    fn is_congestible(&self) -> bool {
        self.free_flow_time > 0.0 && self.b > 0.0 && self.power > 0.0
    }

    pub fn is_closed(&self) -> bool {
        self.free_flow_time == f64::INFINITY || (self.capacity == 0.0 && self.is_congestible())
    }

    pub fn time(&self, flow: f64) -> f64 {
        self.curve(Objective::DRIVEN_TIME).at(flow).0
    }

    /// Checks the parameters of link number `link`, which may have to carry all `trips`.
    pub fn check(&self, link: usize, trips: f64) -> Result<()> {
        let values = [self.free_flow_time, self.capacity, self.b, self.power, self.surcharge];
        require(values.iter().all(|&value| value >= 0.0), "link parameters must be zero or more")?;
        let (cost, slope) = self.curve(Objective::SYSTEM).at(trips);
        let bounded = cost * trips.max(1.0) < MAX_TOTAL_COST && slope < MAX_TOTAL_COST;
        if bounded || self.is_closed() { Ok(()) } else { Err(Error::Overflow { link }) }
    }

    /// The derivative of this link's part of the objective.
    pub fn curve(&self, objective: Objective) -> Curve {
        let flat = |base| Curve { base, rise: 0.0, per_flow: 0.0, power: 4.0 };
        if self.is_closed() {
            return flat(f64::INFINITY);
        }
        let weight = objective.integral + objective.time;
        let base = weight * self.free_flow_time + objective.surcharge * self.surcharge;
        let rise = self.free_flow_time * self.b * (weight + objective.time * self.power);
        if self.is_congestible() {
            Curve { base, rise, per_flow: self.capacity.recip(), power: self.power }
        } else {
            flat(if self.power == 0.0 { base + rise } else { base })
        }
    }
}

/// Cost as `base + rise * (flow * per_flow) ^ power`.
#[derive(Debug, Clone, Copy)]
pub struct Curve {
    base: f64,
    rise: f64,
    per_flow: f64,
    power: f64,
}

impl Curve {
    /// The cost and its slope at a flow of zero or more.
    #[inline(always)]
    pub fn at(&self, flow: f64) -> (f64, f64) {
        let ratio = flow * self.per_flow;
        let lower = if self.power == 4.0 { ratio * ratio * ratio } else { self.lower_power(ratio) };
        let steepness = self.rise * lower;
        (self.base + steepness * ratio, steepness * self.power * self.per_flow)
    }

    /// `ratio ^ (power - 1)`.
    #[inline(never)]
    fn lower_power(&self, ratio: f64) -> f64 {
        let whole = self.power as i32;
        if f64::from(whole) == self.power {
            ratio.powi(whole - 1)
        } else {
            ratio.max(MIN_RATIO).powf(self.power - 1.0)
        }
    }

    pub fn integral(&self, flow: f64) -> f64 {
        flow * (self.base + (self.at(flow).0 - self.base) / (self.power + 1.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROAD: Link =
        Link { free_flow_time: 2.0, capacity: 10.0, b: 0.5, power: 2.0, surcharge: 1.0 };

    #[test]
    fn costs_match_hand_values() {
        assert_eq!(ROAD.time(20.0), 6.0);
        assert_eq!(ROAD.curve(Objective::USER).at(20.0), (7.0, 0.4));
        assert_eq!(ROAD.curve(Objective::SYSTEM).at(20.0).0, 15.0);
        assert_eq!(Objective::TRAVEL_TIME.value(&[ROAD], &[20.0]), 120.0);
        assert_eq!(Objective::USER.value(&[ROAD], &[30.0]), 180.0);
    }

    #[test]
    fn odd_parameters_give_finite_slopes() {
        for (b, power) in [(0.0, 0.0), (0.5, 0.0), (0.5, 0.3), (4e-71, 16.83)] {
            let (cost, slope) = Link { b, power, ..ROAD }.curve(Objective::USER).at(0.0);
            assert!(cost.is_finite() && slope.is_finite());
        }
    }

    #[test]
    fn overflow_names_the_link() {
        let steep = Link { power: 500.0, ..ROAD };
        assert_eq!(steep.check(7, 1e6), Err(Error::Overflow { link: 7 }));
    }
}
