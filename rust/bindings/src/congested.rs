//! A network with all its designs, and their relaxations.

use std::sync::Arc;

use numpy::{IntoPyArray, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use roadwright_core::design::{self, Question, Relaxed};
use roadwright_core::error::require;

use crate::arrays::{self, Designs};
use crate::edits::SharedLinks;
use crate::errors::to_python;
use crate::links::LinkCosts;
use crate::runtime::run;
use crate::traffic::Traffic;

#[pyclass(frozen, module = "roadwright._core")]
pub struct CongestedModel(pub Arc<design::CongestedModel>);

#[pymethods]
impl CongestedModel {
    #[new]
    #[pyo3(signature = (traffic, links, option_counts, settings, states, shared = None))]
    fn new(
        traffic: &Traffic,
        links: LinkCosts,
        option_counts: PyReadonlyArray1<u8>,
        settings: PyReadonlyArray2<u32>,
        states: LinkCosts,
        shared: Option<&SharedLinks>,
    ) -> PyResult<Self> {
        let (base, states) = (links.rows()?, states.rows()?);
        let space = arrays::design_space(base, &option_counts, &settings, states)?;
        let mut model = design::CongestedModel::new(traffic.0.clone(), space).map_err(to_python)?;
        if let Some(shared) = shared {
            model = model.with_shared_links(shared.0.clone()).map_err(to_python)?;
        }
        Ok(Self(Arc::new(model)))
    }
}

#[pyclass(module = "roadwright._core")]
pub struct Relaxer(design::Relaxer);

#[pymethods]
impl Relaxer {
    #[new]
    fn new(model: &CongestedModel, watched: PyReadonlyArray1<u32>) -> PyResult<Self> {
        design::Relaxer::new(model.0.clone(), arrays::vector(&watched)).map(Self).map_err(to_python)
    }

    fn solve<'py>(
        &mut self,
        py: Python<'py>,
        designs: PyReadonlyArray2<u8>,
        questions: PyReadonlyArray2<f64>,
        seconds: f64,
        threads: usize,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let designs = Designs::new(&designs);
        let questions = questions.as_array();
        require(questions.ncols() == 3, "a question has three numbers").map_err(to_python)?;
        let questions: Vec<_> = (questions.rows().into_iter())
            .map(|row| Question { time_weight: row[0], gap: row[1], cutoff: row[2] })
            .collect();
        let solved = run(py, threads, seconds, |control| {
            self.0.solve(&designs.rows(), &questions, control)
        })?;
        let row =
            |r: &Relaxed| [&[r.lower_bound, r.travel_time, r.beckmann], &r.flows[..]].concat();
        let cells: Vec<f64> = solved.iter().flat_map(row).collect();
        cells.into_pyarray(py).reshape([solved.len(), 3 + self.0.watched()])
    }
}
