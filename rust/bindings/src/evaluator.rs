//! The evaluator of designs under congestion.

use std::sync::{Arc, OnceLock};

use numpy::{PyArray2, PyArrayMethods, PyReadonlyArray2};
use pyo3::prelude::*;
use roadwright_core::design::{self, Accuracy, Detail, Evaluated};
use roadwright_core::error::require;
use roadwright_core::{Control, Error};

use crate::arrays::Designs;
use crate::congested::CongestedModel;
use crate::errors::to_python;
use crate::links::LinkCosts;
use crate::runtime::{run, run_here, run_polling};
use crate::traffic::Traffic;

#[pyclass(module = "roadwright._core")]
pub struct CongestedEvaluator {
    inner: design::CongestedEvaluator,
    zones: Vec<u32>,
    toll_weights: Vec<f64>,
}

/// Those of `Accuracy`, in order.
type Terms = (f64, f64, f64, f64);

impl CongestedEvaluator {
    fn asked(&self, terms: Terms, names: &[String]) -> PyResult<(Accuracy, Vec<Detail>)> {
        let tallies =
            |with_surcharges| Detail::Tallies { zones: self.zones.clone(), with_surcharges };
        let detail = |name: &String| match name.as_str() {
            "flow" => Ok(Detail::Flow),
            "time" => Ok(Detail::Time),
            "layer_vehicles" => Ok(Detail::LayerVehicles),
            "class_vehicles" => Ok(Detail::ClassVehicles),
            "tallies" => Ok(tallies(false)),
            "tallies_with_surcharges" => Ok(tallies(true)),
            "slopes" => Ok(Detail::Slopes { toll_weights: self.toll_weights.clone() }),
            "stakes" => Ok(Detail::Stakes),
            _ => Err(to_python(Error::Invalid(format!("there is no detail {name}")))),
        };
        let (gap, close_gap, best, ceiling) = terms;
        let details = names.iter().map(detail).collect::<PyResult<_>>()?;
        Ok((Accuracy { gap, close_gap, best, ceiling }, details))
    }
}

#[pymethods]
impl CongestedEvaluator {
    #[new]
    fn new(model: &CongestedModel, zones: Vec<u32>, toll_weights: Vec<f64>) -> Self {
        Self { inner: design::CongestedEvaluator::new(model.0.clone()), zones, toll_weights }
    }

    #[allow(clippy::too_many_arguments)]
    fn evaluate(
        &mut self,
        py: Python<'_>,
        designs: Candidates,
        out: Py<PyArray2<f64>>,
        terms: Terms,
        details: Vec<String>,
        seconds: f64,
        threads: usize,
        poll: Option<Py<PyAny>>,
    ) -> PyResult<()> {
        let (accuracy, details) = self.asked(terms, &details)?;
        let (designs, links) = match designs {
            Candidates::Options(designs) => (Some(Designs::new(&designs)), Vec::new()),
            Candidates::Links(links) => (None, links.rows()?),
        };
        let rows = designs.as_ref().map(Designs::rows);
        let results = vec![OnceLock::new(); rows.as_ref().map_or(1, Vec::len)];
        let report = |py: Python<'_>, _: &Control| match &poll {
            Some(poll) => copy_out(&results, out.bind(py)).and_then(|()| poll.call0(py).map(drop)),
            None => Ok(()),
        };
        let asked = (accuracy, &details[..]);
        let is_quick = results.len() == 1 && self.inner.is_quick(&details);
        let work = |control: &Control| match &rows {
            Some(rows) => self.inner.evaluate(rows, asked, &results, control),
            None => match self.inner.evaluate_links(&links, asked, control) {
                Err(Error::Stopped) => Ok(()),
                found => found.map(|found| _ = results[0].set(found)),
            },
        };
        let outcome = match is_quick {
            true => run_here(py, seconds, work),
            false => run_polling(py, threads, seconds, report, work),
        };
        // Also after Ctrl-C, so that finished work is not lost.
        copy_out(&results, out.bind(py))?;
        outcome
    }

    fn anchored(
        &mut self,
        py: Python<'_>,
        design: Vec<u8>,
        gap: f64,
        seconds: f64,
        threads: usize,
    ) -> PyResult<Traffic> {
        run(py, threads, seconds, |control| self.inner.anchored(&design, gap, control))
            .map(|traffic| Traffic(Arc::new(traffic)))
    }
}

#[derive(FromPyObject)]
enum Candidates<'py> {
    Options(PyReadonlyArray2<'py, u8>),
    Links(LinkCosts<'py>),
}

/// Fills the rows that are still NaN: travel time, floor and gap, and then the details.
fn copy_out(results: &[OnceLock<Evaluated>], out: &Bound<'_, PyArray2<f64>>) -> PyResult<()> {
    let mut out = out.try_readwrite()?;
    let mut out = out.as_array_mut();
    let fits = out.nrows() == results.len() && out.ncols() >= 3;
    require(fits, "out needs a row for each design").map_err(to_python)?;
    for (mut row, result) in out.rows_mut().into_iter().zip(results) {
        if let Some(Evaluated { solved, details }) = result.get().filter(|_| row[0].is_nan()) {
            let width = 3 + details.iter().map(Vec::len).sum::<usize>();
            let fits = details.is_empty() || width == row.len();
            require(fits, "out needs a column for each detail").map_err(to_python)?;
            let totals = [solved.travel_time, solved.floor, solved.gap];
            let cells = totals.iter().chain(details.iter().flatten());
            row.iter_mut().zip(cells).for_each(|(cell, value)| *cell = *value);
        }
    }
    Ok(())
}
