//! Designs, and the evaluators that turn them into objectives.

mod congested;
pub mod shortest;
mod space;
mod warm_starts;

pub use congested::{Accuracy, CongestedEvaluator, CongestedModel, Solved};
pub use space::{DesignSpace, Setting};
