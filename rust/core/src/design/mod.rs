//! Designs, and the evaluators that turn them into objectives.

mod congested;
mod details;
mod edits;
mod floor;
mod relaxation;
mod shared_links;
pub mod shortest;
mod space;
mod touch;
mod warm_starts;
mod waves;

pub use congested::{Accuracy, CongestedEvaluator, Evaluated, Solved};
pub use details::Detail;
pub use edits::{COLUMNS, LinkEdits};
pub use relaxation::{Question, Relaxed, Relaxer};
pub use shared_links::{Pricing, SharedLinks};
pub use space::{DesignSpace, Setting};
pub use touch::Touch;
pub use waves::CongestedModel;
