//! Designs, and the evaluators that turn them into objectives.

mod congested;
mod relaxation;
pub mod shortest;
mod space;
mod warm_starts;
mod waves;

pub use congested::{Accuracy, CongestedEvaluator, Solved};
pub use relaxation::{Question, Relaxed, Relaxer};
pub use space::{DesignSpace, Setting};
pub use waves::CongestedModel;
