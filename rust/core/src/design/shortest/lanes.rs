//! Vectors with one origin in each lane, and their sums.

use std::array::from_fn;
use std::ops::{Add, Sub};

pub const LANES: usize = 16;

#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub struct Row(pub [f64; LANES]);

pub const FAR: Row = Row([f64::INFINITY; LANES]);

/// The cost of the trips that have a route, and the number of pairs that have none.
#[derive(Debug, Clone, Copy, Default)]
pub struct Total {
    pub cost: f64,
    pub stranded: f64,
}

impl Add for Total {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { cost: self.cost + other.cost, stranded: self.stranded + other.stranded }
    }
}

impl Sub for Total {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self { cost: self.cost - other.cost, stranded: self.stranded - other.stranded }
    }
}

/// A `Total` for each lane.
#[derive(Default)]
pub struct Tally {
    cost: [f64; LANES],
    stranded: [f64; LANES],
}

impl Tally {
    #[inline(always)]
    pub fn add(&mut self, volume: &Row, distance: &Row) {
        for lane in 0..LANES {
            let (volume, distance) = (volume.0[lane], distance.0[lane]);
            let reached = distance < f64::INFINITY;
            self.cost[lane] += volume * if reached { distance } else { 0.0 };
            self.stranded[lane] += if !reached & (volume > 0.0) { 1.0 } else { 0.0 };
        }
    }

    #[inline(always)]
    pub fn total(&self) -> Total {
        Total { cost: fold(self.cost), stranded: fold(self.stranded) }
    }
}

#[inline(always)]
fn fold(lanes: [f64; LANES]) -> f64 {
    let half: [f64; LANES / 2] = from_fn(|lane| lanes[lane] + lanes[lane + LANES / 2]);
    half.iter().sum()
}

/// Looks at every lane, so that it compiles to one vector test.
#[inline(always)]
pub fn any(test: impl Fn(usize) -> bool) -> bool {
    let mut found = false;
    for lane in 0..LANES {
        found |= test(lane);
    }
    found
}

#[inline(always)]
pub fn plus(row: &Row, weight: f64) -> Row {
    Row(from_fn(|lane| row.0[lane] + weight))
}
