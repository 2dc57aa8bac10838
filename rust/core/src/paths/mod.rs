//! Shortest paths: Dijkstra's search for single questions, a hierarchy for repeated ones.

mod dijkstra;
mod hierarchy;
mod metric;
mod ordering;
mod router;
mod sweep;
mod tracer;

pub use dijkstra::{Dijkstra, distances, route};
pub use metric::Metric;
pub use router::Router;
pub use sweep::{LANES, Trees};
pub use tracer::Tracer;
