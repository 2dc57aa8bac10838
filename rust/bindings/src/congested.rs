//! The evaluator of designs under congestion.

use std::sync::{Arc, OnceLock};

use numpy::{
    IntoPyArray, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2,
    PyUntypedArrayMethods,
};
use pyo3::prelude::*;
use roadwright_core::design::{self, Accuracy, Appraised, Question, Relaxed, Solved};
use roadwright_core::error::require;

use crate::arrays::{self, Designs};
use crate::edits::SharedLinks;
use crate::errors::to_python;
use crate::links::LinkCosts;
use crate::runtime::{run, run_polling};
use crate::traffic::Traffic;

#[pyclass(frozen, module = "roadwright._core")]
pub struct CongestedModel(Arc<design::CongestedModel>);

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
pub struct CongestedEvaluator(design::CongestedEvaluator);

#[pymethods]
impl CongestedEvaluator {
    #[new]
    fn new(model: &CongestedModel) -> Self {
        Self(design::CongestedEvaluator::new(model.0.clone()))
    }

    #[getter]
    fn solves(&self) -> usize {
        self.0.solves()
    }

    #[pyo3(signature = (designs, out, *, gap, close_gap, best, ceiling, seconds, threads, poll))]
    #[allow(clippy::too_many_arguments)]
    fn evaluate(
        &mut self,
        py: Python<'_>,
        designs: PyReadonlyArray2<u8>,
        out: Py<PyArray2<f64>>,
        gap: f64,
        close_gap: f64,
        best: f64,
        ceiling: f64,
        seconds: f64,
        threads: usize,
        poll: Option<Py<PyAny>>,
    ) -> PyResult<()> {
        let designs = Designs::new(&designs);
        let rows = designs.rows();
        let fits = out.bind(py).shape() == [rows.len(), 3];
        require(fits, "out needs three columns for each design").map_err(to_python)?;
        let results = vec![OnceLock::new(); rows.len()];
        let accuracy = Accuracy { gap, close_gap, best, ceiling };
        let report = |py: Python<'_>, _: &_| match &poll {
            Some(poll) => copy_out(&results, out.bind(py)).and_then(|()| poll.call0(py).map(drop)),
            None => Ok(()),
        };
        let outcome = run_polling(py, threads, seconds, report, |control| {
            self.0.evaluate(&rows, accuracy, &results, control)
        });
        // Also after Ctrl-C, so that finished work is not lost.
        copy_out(&results, out.bind(py))?;
        outcome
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

#[pyclass(module = "roadwright._core")]
pub struct Appraiser(design::Appraiser);

#[pymethods]
impl Appraiser {
    #[new]
    fn new(model: &CongestedModel, watched: PyReadonlyArray1<u32>) -> PyResult<Self> {
        design::Appraiser::new(model.0.clone(), arrays::vector(&watched))
            .map(Self)
            .map_err(to_python)
    }

    fn solve(
        &mut self,
        py: Python<'_>,
        designs: PyReadonlyArray2<u8>,
        gap: f64,
        seconds: f64,
        threads: usize,
    ) -> PyResult<Vec<Option<Figures>>> {
        let designs = Designs::new(&designs);
        let solved =
            run(py, threads, seconds, |control| self.0.solve(&designs.rows(), gap, control))?;
        let figures = |Appraised { gap, travel_time, classes, vehicles }| {
            let classes = classes.iter().map(|tally| (tally.trips, tally.cost, tally.surplus));
            (gap, travel_time, classes.collect(), vehicles)
        };
        Ok(solved.into_iter().map(|found| found.map(figures)).collect())
    }
}

type Figures = (f64, f64, Vec<(f64, f64, f64)>, Vec<f64>);

fn copy_out(results: &[OnceLock<Solved>], out: &Bound<'_, PyArray2<f64>>) -> PyResult<()> {
    let mut out = out.try_readwrite()?;
    for (mut row, result) in out.as_array_mut().rows_mut().into_iter().zip(results) {
        if let Some(solved) = result.get() {
            [row[0], row[1], row[2]] = [solved.travel_time, solved.floor, solved.gap];
        }
    }
    Ok(())
}
