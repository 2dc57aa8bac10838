//! Designs scored by demand-weighted shortest distance.
//!
//! Distances are dense across origins, which fill the lanes of a vector, and sparse across links,
//! of which only the open ones are visited. A distance is the least sum along any route, taken
//! from its start, so it has the same bits whether it was grown afresh or repaired.

mod arcs;
mod block;
mod lanes;
mod model;
mod position;
mod repair;
mod walk;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use model::{Costs, ShortestPathModel};
pub use position::{Move, Pace, Position};
pub use walk::Walk;
