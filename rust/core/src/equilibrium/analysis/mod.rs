//! What is asked of an equilibrium once it is solved: whose the flows are, totals and derivatives.

mod cores;
mod entropy;
mod sensitivity;
mod split;
mod tally;

pub use sensitivity::{Sensitivity, sensitivity};
pub use split::{Selected, Split, needs_split};
pub use tally::{Tally, anchored, tally};
