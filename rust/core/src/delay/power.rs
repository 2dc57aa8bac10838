//! A constant and a power: the BPR function, and all that is derived from it.

/// Below this flow-to-capacity ratio a fractional power is taken as a straight line, because the
/// slope of a power below one is infinite at zero.
const MIN_RATIO: f64 = 1e-14;

/// `base + rise * (flow * per_flow) ^ power`.
#[derive(Debug, Clone, Copy)]
pub struct Power {
    pub(super) base: f64,
    pub(super) rise: f64,
    pub(super) per_flow: f64,
    pub(super) power: f64,
}

impl Power {
    pub(super) fn flat(base: f64) -> Self {
        Self { base, rise: 0.0, per_flow: 0.0, power: 4.0 }
    }

    /// Minus what the last of some elastic trips is worth: `worth` when there are `trips` of them.
    pub(crate) fn of_demand(worth: f64, trips: f64, elasticity: f64) -> Self {
        Self { base: 0.0, rise: -worth, per_flow: trips.recip(), power: elasticity.recip() }
    }

    /// The value and its slope at a flow of zero or more.
    #[inline(always)]
    pub(super) fn at(&self, flow: f64) -> (f64, f64) {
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

    #[inline]
    pub(super) fn integral(&self, flow: f64) -> f64 {
        flow * (self.base + (self.at(flow).0 - self.base) / (self.power + 1.0))
    }

    pub(super) fn rent_at_price(&self, price: f64) -> f64 {
        if price <= self.base || self.base == f64::INFINITY {
            return 0.0;
        }
        let flow = ((price - self.base) / self.rise).powf(self.power.recip()) / self.per_flow;
        flow * (price - self.base) * self.power / (self.power + 1.0)
    }
}
