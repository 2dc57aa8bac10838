//! How the time of a link grows with its flow. No other place knows the delay functions.

mod curve;
mod hyperbola;
mod power;
mod table;

use std::sync::Arc;

pub use curve::{Blend, Curve};
use hyperbola::Hyperbola;
pub(crate) use power::Power;
pub use table::Table;

/// The time at x = (flow + preload) / capacity, with t0 the free-flow time.
#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    /// t0 (1 + b x ^ power).
    Bpr { b: f64, power: f64 },
    /// t0 (1 + linear x + b x ^ power), with a linear term above zero.
    ModifiedBpr { linear: f64, b: f64, power: f64 },
    /// t0 (2 + √(α² (1 - x)² + β²) - α (1 - x) - β).
    Conical { alpha: f64, beta: f64 },
    /// t0 + scale (x - 1 + √((x - 1)² + β x / capacity)).
    Akcelik { scale: f64, beta: f64 },
    /// t0 × the table's factor.
    Table(Arc<Table>),
}

impl Shape {
    /// The functions with a number from this one on are tables.
    pub const BUILT_IN: usize = 3;

    /// By the number that Python gives its function.
    pub fn numbered(function: usize, [b, power, linear]: [f64; 3], tables: &[Arc<Table>]) -> Self {
        match function {
            0 if linear == 0.0 => Self::Bpr { b, power },
            0 => Self::ModifiedBpr { linear, b, power },
            1 => Self::Conical { alpha: b, beta: power },
            2 => Self::Akcelik { scale: b, beta: power },
            _ => Self::Table(tables[function - Self::BUILT_IN].clone()),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Delay {
    /// Infinite for a closed link.
    pub free_flow_time: f64,
    pub capacity: f64,
    /// Traffic that is always there. It adds to the delay, and its own time is not counted.
    pub preload: f64,
    pub shape: Shape,
}

/// A shape with its parameters worked in, as a function of x.
enum Form<'a> {
    Power(Power),
    /// A straight line of this slope, and a power on top.
    LineAndPower(f64, Power),
    Hyperbola(Hyperbola),
    Table(f64, &'a Table),
}

impl Form<'_> {
    /// The time and its slope.
    fn at(&self, x: f64) -> (f64, f64) {
        match self {
            Self::Power(power) => power.at(x),
            Self::LineAndPower(line, power) => {
                let (time, slope) = power.at(x);
                (time + line * x, slope + line)
            }
            Self::Hyperbola(hyperbola) => hyperbola.at(x),
            Self::Table(time, table) => table.at(x).map(|value| time * value).into(),
        }
    }

    /// Some function whose slope is the time.
    fn integral(&self, x: f64) -> f64 {
        match self {
            Self::Power(power) => power.integral(x),
            Self::LineAndPower(line, power) => power.integral(x) + line * x * x / 2.0,
            Self::Hyperbola(hyperbola) => hyperbola.integral(x),
            Self::Table(time, table) => time * table.integral(x),
        }
    }

    /// The `slope` with each kink spread over a ramp, and x times the slope of that.
    fn smooth_slope(&self, x: f64, slope: f64, ramp: f64) -> (f64, f64) {
        match self {
            Self::Power(power) => (slope, (power.power - 1.0) * slope),
            Self::LineAndPower(_, power) => (slope, (power.power - 1.0) * power.at(x).1),
            Self::Hyperbola(hyperbola) => (slope, x * hyperbola.bend(x)),
            Self::Table(time, table) => table.smooth_slope(x, ramp).map(|v| time * v).into(),
        }
    }
}

impl Delay {
    pub fn bpr(free_flow_time: f64, capacity: f64, b: f64, power: f64) -> Self {
        Self { free_flow_time, capacity, preload: 0.0, shape: Shape::Bpr { b, power } }
    }

    fn form(&self) -> Form<'_> {
        let time = self.free_flow_time;
        match self.shape {
            Shape::Bpr { b, power } => {
                Form::Power(Power { base: time, rise: time * b, per_flow: 1.0, power })
            }
            Shape::ModifiedBpr { linear, b, power } => {
                let on_top = match power {
                    0.0 => Power::flat(time + time * b),
                    _ => Power { base: time, rise: time * b, per_flow: 1.0, power },
                };
                Form::LineAndPower(time * linear, on_top)
            }
            Shape::Conical { alpha, beta } => {
                Form::Hyperbola(Hyperbola::conical(time, alpha, beta))
            }
            Shape::Akcelik { scale, beta } => {
                Form::Hyperbola(Hyperbola::akcelik(time, scale, beta / self.capacity))
            }
            Shape::Table(ref table) => Form::Table(time, table),
        }
    }

    fn ratio(&self, flow: f64) -> f64 {
        (flow + self.preload) / self.capacity
    }

    #[inline]
    fn rises(&self) -> bool {
        match self.shape {
            Shape::Bpr { b, power } => self.free_flow_time > 0.0 && b > 0.0 && power > 0.0,
            Shape::ModifiedBpr { linear, .. } => self.free_flow_time > 0.0 && linear > 0.0,
            Shape::Conical { alpha, .. } => self.free_flow_time > 0.0 && alpha > 0.0,
            Shape::Akcelik { scale, .. } => scale > 0.0,
            Shape::Table(ref table) => self.free_flow_time > 0.0 && table.rises(),
        }
    }

    /// Whether any flow at all would take for ever.
    #[inline]
    pub fn is_closed(&self) -> bool {
        self.free_flow_time == f64::INFINITY || (self.capacity == 0.0 && self.rises())
    }

    #[inline]
    pub fn is_congestible(&self) -> bool {
        self.rises() && self.capacity < f64::INFINITY && !self.is_closed()
    }

    /// The time of an open link that is not congestible.
    fn flat_time(&self) -> f64 {
        let time = self.free_flow_time;
        match self.shape {
            Shape::Bpr { b, power: 0.0 } | Shape::ModifiedBpr { b, power: 0.0, .. } => {
                time + time * b
            }
            Shape::Bpr { .. } | Shape::ModifiedBpr { .. } | Shape::Akcelik { .. } => time,
            Shape::Conical { alpha, beta } => time * Hyperbola::conical_when_empty(alpha, beta),
            Shape::Table(ref table) => time * table.at(0.0)[0],
        }
    }

    pub fn is_valid(&self) -> bool {
        let [first, second] = match self.shape {
            Shape::ModifiedBpr { linear, .. } if linear <= 0.0 || linear.is_nan() => return false,
            Shape::Bpr { b, power } | Shape::ModifiedBpr { b, power, .. } => [b, power],
            Shape::Conical { alpha, beta } => [alpha, beta],
            Shape::Akcelik { scale, beta } => [scale, beta],
            Shape::Table(_) => [0.0; 2],
        };
        let values = [self.free_flow_time, self.capacity, self.preload, first, second];
        let is_conical = matches!(self.shape, Shape::Conical { .. });
        values.iter().all(|&value| value >= 0.0)
            && !(is_conical && Hyperbola::conical_when_empty(first, second) < 0.0)
    }

    #[inline]
    pub fn time(&self, flow: f64) -> f64 {
        self.cost(Blend::TIME, flow).0
    }

    /// Whether the slope never falls as the flow grows.
    pub fn is_convex(&self) -> bool {
        match self.shape {
            Shape::Bpr { power, .. } => power >= 1.0,
            Shape::ModifiedBpr { b, power, .. } => power >= 1.0 || power == 0.0 || b == 0.0,
            Shape::Conical { .. } => true,
            Shape::Akcelik { beta, .. } => beta <= 4.0 * self.capacity,
            Shape::Table(ref table) => table.is_convex(),
        }
    }

    /// Whether flow × time is convex, without which a system optimum may be only a local one.
    pub fn has_convex_total(&self) -> bool {
        !matches!(self.shape, Shape::Table(_)) || self.is_convex() || !self.is_congestible()
    }

    pub fn has_kinks(&self) -> bool {
        matches!(self.shape, Shape::Table(_)) && self.is_congestible()
    }

    /// The time, and the most that it falls for each trip that leaves, however many do.
    #[inline]
    pub fn time_and_steepest_fall(&self, flow: f64) -> (f64, f64) {
        let (time, slope) = self.cost(Blend::TIME, flow);
        if self.is_convex() || !self.is_congestible() || flow == 0.0 {
            return (time, slope);
        }
        let steepest = match &self.shape {
            Shape::Table(table) => {
                self.free_flow_time * table.steepest_below(self.ratio(flow)) / self.capacity
            }
            // Concave, so the chord from the empty link.
            _ => (time - self.time(0.0)) / flow,
        };
        (time, steepest.max(slope))
    }

    /// Whether the time is at most the other's at every flow. It may say no where it is.
    pub fn is_never_slower_than(&self, other: &Self) -> bool {
        let flatter = || match (&self.shape, &other.shape) {
            (&Shape::Bpr { b, power }, &Shape::Bpr { b: other_b, power: other_power }) => {
                let rise = self.free_flow_time * b * (other.capacity / self.capacity).powf(power);
                power == other_power && rise <= other.free_flow_time * other_b
            }
            (shape, other_shape) => shape == other_shape && self.capacity >= other.capacity,
        };
        let alike = other.is_congestible()
            && self.preload <= other.preload
            && self.free_flow_time <= other.free_flow_time;
        other.is_closed()
            || if self.is_congestible() {
                alike && flatter()
            } else {
                self.time(0.0) <= other.time(0.0)
            }
    }

    /// The derivatives of the time at a flow by the capacity, and by the free-flow time.
    pub fn derivatives(&self, flow: f64) -> (f64, f64) {
        if self.is_closed() {
            return (0.0, 0.0);
        }
        let by_capacity = if self.is_congestible() {
            let (x, form) = (self.ratio(flow), self.form());
            let by_queue = match (&self.shape, &form) {
                (Shape::Akcelik { .. }, Form::Hyperbola(hyperbola)) => hyperbola.by_queue(x),
                _ => 0.0,
            };
            -(x * form.at(x).1 + by_queue) / self.capacity
        } else {
            0.0
        };
        let by_time = match self.shape {
            Shape::Akcelik { .. } => 1.0,
            _ if self.capacity == 0.0 => 1.0,
            _ => Self { free_flow_time: 1.0, ..self.clone() }.time(flow),
        };
        (by_capacity, by_time)
    }
}

#[cfg(test)]
mod tests;
