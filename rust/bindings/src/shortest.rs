//! The evaluator of designs under shortest-path routing.

use std::sync::{Arc, OnceLock};

use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use roadwright_core::design::shortest::{self, Costs, Move, Pace, Position, Walk};
use roadwright_core::error::require;
use roadwright_core::{Control, Error, Trips};

use crate::arrays::{self, Designs, vector};
use crate::errors::to_python;
use crate::graph::Graph;
use crate::runtime::{deadline, run};

/// The largest model of which one design takes too little time to need Ctrl-C.
const SMALL_MODEL: usize = 200_000;
/// Seconds of work on the calling thread before a pool takes over, with and without help to gain.
const HEAD_START: f64 = 0.002;
const HEAD_START_ALONE: f64 = 0.05;

/// Begins on the calling thread, as most calls end sooner than a pool could take them over.
/// The work must be able to go on after it was stopped.
fn run_resumable(
    py: Python<'_>,
    size: usize,
    threads: usize,
    seconds: f64,
    mut work: impl FnMut(Pace) -> roadwright_core::Result<()> + Send,
) -> PyResult<()> {
    if size <= SMALL_MODEL {
        let head_start = if threads == 1 { HEAD_START_ALONE } else { HEAD_START };
        let control = &Control::until(deadline(seconds.min(head_start)));
        match py.detach(|| work(Pace { control, parallel: false })) {
            Err(Error::Stopped) if seconds > head_start => {}
            outcome => return outcome.map_err(to_python),
        }
    }
    run(py, threads, seconds, |control| work(Pace { control, parallel: true }))
}

/// Matrices with one move a row.
struct Moves {
    settings: Vec<(u32, u8)>,
    width: usize,
}

impl Moves {
    fn new(decisions: &PyReadonlyArray2<isize>, options: &PyReadonlyArray2<u8>) -> PyResult<Self> {
        let (decisions, options) = (decisions.as_array(), options.as_array());
        let fits = decisions.dim() == options.dim() && options.ncols() > 0;
        require(fits, "a move needs one option for each of its decisions").map_err(to_python)?;
        let number = |&decision: &isize| u32::try_from(decision).unwrap_or(u32::MAX);
        let settings = decisions.iter().map(number).zip(options.iter().copied()).collect();
        Ok(Self { settings, width: options.ncols() })
    }

    fn rows(&self) -> Vec<Move<'_>> {
        self.settings.chunks(self.width).map(without_padding).collect()
    }
}

fn without_padding(row: Move<'_>) -> Move<'_> {
    &row[..=row.iter().rposition(|setting| *setting != row[0]).unwrap_or(0)]
}

/// Also called after Ctrl-C, so that finished work is not lost.
fn copy_out<T: numpy::Element>(
    values: impl IntoIterator<Item = T>,
    out: &Bound<'_, PyArray1<T>>,
) -> PyResult<()> {
    out.try_readwrite()?
        .as_array_mut()
        .iter_mut()
        .zip(values)
        .for_each(|(cell, value)| *cell = value);
    Ok(())
}

#[pyclass(frozen, module = "roadwright._core")]
pub struct ShortestPathModel(Arc<shortest::ShortestPathModel>);

#[pymethods]
impl ShortestPathModel {
    #[new]
    #[allow(clippy::too_many_arguments)]
    fn new(
        py: Python<'_>,
        graph: &Graph,
        origin: PyReadonlyArray1<u32>,
        destination: PyReadonlyArray1<u32>,
        volume: PyReadonlyArray1<f64>,
        weights: PyReadonlyArray1<f64>,
        option_counts: PyReadonlyArray1<u8>,
        settings: PyReadonlyArray2<u32>,
        states: PyReadonlyArray1<f64>,
        costs: PyReadonlyArray2<f64>,
        charged: bool,
    ) -> PyResult<Self> {
        let space =
            arrays::design_space(vector(&weights), &option_counts, &settings, vector(&states))?;
        let options = costs.as_array().rows().into_iter().map(|row| row.to_vec()).collect();
        let (from, to, volume) = (vector(&origin), vector(&destination), vector(&volume));
        let model = run(py, 1, f64::INFINITY, |control| {
            let trips = Trips::new(&graph.0, &from, &to, &volume)?;
            shortest::ShortestPathModel::new(
                &graph.0,
                &trips,
                space,
                Costs { options, charged },
                control,
            )
        })?;
        Ok(Self(Arc::new(model)))
    }

    #[getter]
    fn size(&self) -> usize {
        self.0.size()
    }

    fn evaluate(
        &self,
        designs: PyReadonlyArray2<u8>,
        out: &Bound<'_, PyArray1<f64>>,
        seconds: f64,
        threads: usize,
    ) -> PyResult<()> {
        let designs = Designs::new(&designs);
        let rows = designs.rows();
        require(out.len() == rows.len(), "out needs a value for each design").map_err(to_python)?;
        let results = vec![OnceLock::new(); rows.len()];
        let outcome = run_resumable(out.py(), self.0.size(), threads, seconds, |pace| {
            self.0.evaluate(&rows, &results, pace)
        });
        copy_out(results.iter().map(|result| *result.get().unwrap_or(&f64::NAN)), out)?;
        outcome
    }
}

#[pyclass(module = "roadwright._core")]
pub struct ShortestPathEvaluator {
    position: Position,
    /// The latest walk, kept here so that it can be read after Ctrl-C too.
    walk: Walk,
}

type Options<'py> = Bound<'py, PyArray1<u8>>;

#[pymethods]
impl ShortestPathEvaluator {
    #[new]
    fn new(model: &ShortestPathModel) -> Self {
        Self { position: Position::new(model.0.clone()), walk: Walk::new(Vec::new(), 0.0, 0) }
    }

    fn go_to(&mut self, design: PyReadonlyArray1<u8>, threads: usize) -> PyResult<f64> {
        let (py, design, size) = (design.py(), vector(&design), self.position.model().size());
        run_resumable(py, size, threads, f64::INFINITY, |pace| self.position.go_to(&design, pace))?;
        Ok(self.position.value())
    }

    #[allow(clippy::too_many_arguments)]
    fn evaluate_moves(
        &mut self,
        design: PyReadonlyArray1<u8>,
        decisions: PyReadonlyArray2<isize>,
        options: PyReadonlyArray2<u8>,
        out: &Bound<'_, PyArray1<f64>>,
        stop_below: f64,
        seconds: f64,
        threads: usize,
    ) -> PyResult<()> {
        let (design, moves) = (vector(&design), Moves::new(&decisions, &options)?);
        let (rows, mut values) = (moves.rows(), Vec::new());
        let outcome =
            run_resumable(out.py(), self.position.model().size(), threads, seconds, |pace| {
                self.position.evaluate_moves(&design, &rows, stop_below, &mut values, pace)
            });
        copy_out(values, out)?;
        outcome
    }

    #[allow(clippy::too_many_arguments)]
    fn walk(
        &mut self,
        design: PyReadonlyArray1<u8>,
        decisions: PyReadonlyArray2<isize>,
        options: PyReadonlyArray2<u8>,
        slack: PyReadonlyArray1<f64>,
        budget: f64,
        max_evaluations: usize,
        seconds: f64,
        threads: usize,
    ) -> PyResult<()> {
        self.walk = Walk::new(vector(&design), budget, max_evaluations);
        let (moves, slack) = (Moves::new(&decisions, &options)?, vector(&slack));
        let rows = moves.rows();
        run_resumable(design.py(), self.position.model().size(), threads, seconds, |pace| {
            self.walk.run(&mut self.position, &rows, &slack, pace)
        })
    }

    fn walked<'py>(&self, py: Python<'py>) -> (Options<'py>, f64, Options<'py>, f64, usize, usize) {
        let Walk { design, value, best, done, evaluations, .. } = &self.walk;
        let (best, least) = best.as_ref().map_or((design, f64::INFINITY), |best| (&best.0, best.1));
        let array = |design| PyArray1::from_slice(py, design);
        (array(design), *value, array(best), least, *done, *evaluations)
    }
}
