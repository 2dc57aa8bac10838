//! The trips of all classes on a topology, and their equilibrium.

use std::sync::Arc;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use roadwright_core::equilibrium::{Conjugacy, Counterparts, Goal};
use roadwright_core::error::require;
use roadwright_core::traffic::Class;
use roadwright_core::{self as core, Control, Error, Trips};

use crate::arrays::vector;
use crate::errors::to_python;
use crate::graph::Topology;
use crate::links::LinkCosts;
use crate::runtime::{deadline, run, run_polling};
use crate::solution::{Solution, Task};

/// `roadwright.assignment.routing.ClassTrips`.
#[derive(FromPyObject)]
struct ClassTrips<'py> {
    origin: PyReadonlyArray1<'py, u32>,
    destination: PyReadonlyArray1<'py, u32>,
    volume: PyReadonlyArray1<'py, f64>,
    layer: usize,
    pce: f64,
    elasticity: f64,
}

#[derive(FromPyObject)]
enum Start<'py> {
    /// Of a traffic with the same links and pairs.
    Alike(Bound<'py, Solution>),
    /// `roadwright.assignment.warm_start.Start`.
    Matched {
        solution: Bound<'py, Solution>,
        links: PyReadonlyArray1<'py, u32>,
        nodes: PyReadonlyArray1<'py, u32>,
        classes: PyReadonlyArray1<'py, u32>,
    },
}

#[pyclass(frozen, module = "roadwright._core")]
pub struct Traffic(pub Arc<core::Traffic>);

#[pymethods]
impl Traffic {
    #[new]
    fn new(
        py: Python<'_>,
        topology: &Topology,
        classes: Vec<ClassTrips>,
        turns: (usize, usize),
    ) -> PyResult<Self> {
        let class = |given: &ClassTrips| {
            let (from, to) = (vector(&given.origin), vector(&given.destination));
            let trips = Trips::new(topology.0.graph(), &from, &to, &vector(&given.volume))?;
            Ok(Class { trips, layer: given.layer, pce: given.pce, elasticity: given.elasticity })
        };
        let classes = classes.iter().map(class).collect::<Result<_, Error>>().map_err(to_python)?;
        let traffic =
            py.detach(|| core::Traffic::new(topology.0.clone(), classes, turns.0..turns.1));
        traffic.map(Arc::new).map(Self).map_err(to_python)
    }

    fn stranded(
        &self,
        py: Python<'_>,
        layer: usize,
        costs: PyReadonlyArray1<f64>,
    ) -> PyResult<Vec<(u32, u32)>> {
        let costs = vector(&costs);
        require(layer < self.0.layers.len(), "no such layer").map_err(to_python)?;
        run(py, 1, f64::INFINITY, |control| self.0.layers[layer].router.stranded(&costs, control))
    }

    #[pyo3(signature = (links, *, algorithm, system, gap, max_iterations, seconds, start, threads, progress))]
    #[allow(clippy::too_many_arguments)]
    fn assign(
        &self,
        py: Python<'_>,
        links: LinkCosts,
        algorithm: &str,
        system: bool,
        gap: f64,
        max_iterations: usize,
        seconds: f64,
        start: Option<Start>,
        threads: usize,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Solution> {
        let goal = Goal { gap, min_iterations: 0, max_iterations, deadline: deadline(seconds) };
        let task = Task { traffic: self.0.clone(), links: links.rows()?, system, goal };
        let arrays = start.as_ref().map(|start| match start {
            Start::Alike(solution) => (solution.get(), None),
            Start::Matched { solution, links, nodes, classes } => {
                (solution.get(), Some([links, nodes, classes].map(vector)))
            }
        });
        let start = arrays.as_ref().map(|(solution, arrays)| {
            let old = arrays.as_ref().map(|[links, nodes, classes]| Counterparts {
                links,
                nodes,
                classes,
            });
            (*solution, old)
        });
        let poll = |py: Python<'_>, control: &Control| match &progress {
            Some(callback) => callback.call1(py, (control.progress(),)).map(drop),
            None => Ok(()),
        };
        run_polling(py, threads, f64::INFINITY, poll, |control| match algorithm {
            "paths" => task.by_paths(start, control),
            "fw" => task.by_frank_wolfe(Conjugacy::None, control),
            "cfw" => task.by_frank_wolfe(Conjugacy::One, control),
            "bfw" => task.by_frank_wolfe(Conjugacy::Two, control),
            _ => Err(Error::Invalid(format!("there is no algorithm {algorithm}"))),
        })
    }
}
