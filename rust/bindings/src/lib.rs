//! `roadwright._core`: arrays in, arrays out, errors mapped.

mod arrays;
mod charge;
mod congested;
mod edits;
mod errors;
mod evaluator;
mod graph;
mod links;
mod runtime;
mod shortest;
mod solution;
mod table;
mod traffic;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use crate::charge::{ChargeModel, Dual};
    #[pymodule_export]
    use crate::congested::{CongestedModel, Relaxer};
    #[pymodule_export]
    use crate::edits::{LinkEdits, SharedLinks};
    #[pymodule_export]
    use crate::errors::{Overflow, Stopped, Stranded};
    #[pymodule_export]
    use crate::evaluator::CongestedEvaluator;
    #[pymodule_export]
    use crate::graph::{Graph, Topology};
    #[pymodule_export]
    use crate::links::{Touches, by_capacity, closed, congestible, convex_total, times};
    #[pymodule_export]
    use crate::shortest::{ShortestPathEvaluator, ShortestPathModel};
    #[pymodule_export]
    use crate::solution::Solution;
    #[pymodule_export]
    use crate::table::read_columns;
    #[pymodule_export]
    use crate::traffic::Traffic;

    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
