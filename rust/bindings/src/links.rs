//! Links as Python names them, and what Python needs to know of their curves.

use std::sync::Arc;

use numpy::{IntoPyArray, PyArray1, PyArray3, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use roadwright_core::delay::{Shape, Table};
use roadwright_core::design::Touch;
use roadwright_core::error::require;
use roadwright_core::{Delay, Link, Objective};

use crate::errors::to_python;

type Column<'py> = PyReadonlyArray1<'py, f64>;

/// `roadwright.model.delays.Delays`.
#[derive(FromPyObject)]
pub struct Delays<'py> {
    free_flow_time: Column<'py>,
    capacity: Column<'py>,
    b: Column<'py>,
    power: Column<'py>,
    preload: Column<'py>,
    function: PyReadonlyArray1<'py, isize>,
    linear_term: Column<'py>,
    curves: Vec<Vec<(f64, f64)>>,
}

pub fn tables(curves: &[Vec<(f64, f64)>]) -> PyResult<Vec<Arc<Table>>> {
    curves.iter().map(|points| Table::new(points).map(Arc::new).map_err(to_python)).collect()
}

impl Delays<'_> {
    fn rows(&self) -> PyResult<Vec<Delay>> {
        let columns = [&self.free_flow_time, &self.capacity, &self.b, &self.power, &self.preload];
        let [time, capacity, b, power, preload] = columns.map(|column| column.as_array());
        let (tables, function) = (tables(&self.curves)?, self.function.as_array());
        let linear = self.linear_term.as_array();
        let columns = [time, capacity, b, power, preload, linear];
        let whole = columns.iter().all(|column| column.len() == function.len());
        let known =
            function.iter().all(|&number| (number as usize) < Shape::BUILT_IN + tables.len());
        require(whole && known, "every link needs all its parameters").map_err(to_python)?;
        let row = |link: usize| Delay {
            free_flow_time: time[link],
            capacity: capacity[link],
            preload: preload[link],
            shape: Shape::numbered(
                function[link] as usize,
                [b[link], power[link], linear[link]],
                &tables,
            ),
        };
        Ok((0..time.len()).map(row).collect())
    }

    fn each<'py, T: numpy::Element>(
        &self,
        py: Python<'py>,
        value: impl Fn(&Delay) -> T,
    ) -> PyResult<Bound<'py, PyArray1<T>>> {
        Ok(PyArray1::from_iter(py, self.rows()?.iter().map(value)))
    }
}

/// `roadwright.assignment.link_costs.LinkCosts`.
#[derive(FromPyObject)]
pub struct LinkCosts<'py> {
    delays: Delays<'py>,
    surcharge: PyReadonlyArray2<'py, f64>,
}

impl LinkCosts<'_> {
    pub fn rows(&self) -> PyResult<Vec<Link>> {
        let (delays, surcharges) = (self.delays.rows()?, self.surcharge.as_array());
        let whole = delays.len() == surcharges.nrows() && surcharges.ncols() > 0;
        require(whole, "every link needs a surcharge").map_err(to_python)?;
        let cells: Vec<f64> = surcharges.iter().copied().collect();
        let pairs = delays.into_iter().zip(cells.chunks(surcharges.ncols()));
        Ok(pairs.map(|(delay, by_layer)| Link::new(delay, by_layer)).collect())
    }
}

#[pyfunction]
pub fn convex_total<'py>(py: Python<'py>, delays: Delays) -> PyResult<Bound<'py, PyArray1<bool>>> {
    delays.each(py, Delay::has_convex_total)
}

#[pyfunction]
pub fn closed<'py>(py: Python<'py>, delays: Delays) -> PyResult<Bound<'py, PyArray1<bool>>> {
    delays.each(py, Delay::is_closed)
}

#[pyfunction]
pub fn congestible<'py>(py: Python<'py>, delays: Delays) -> PyResult<Bound<'py, PyArray1<bool>>> {
    delays.each(py, Delay::is_congestible)
}

#[pyfunction]
pub fn times<'py>(
    py: Python<'py>,
    delays: Delays,
    flows: Column,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    at_flows(py, &delays, &flows, Delay::time)
}

#[pyfunction]
pub fn by_capacity<'py>(
    py: Python<'py>,
    delays: Delays,
    flows: Column,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    at_flows(py, &delays, &flows, |delay, flow| delay.derivatives(flow).0)
}

fn at_flows<'py>(
    py: Python<'py>,
    delays: &Delays,
    flows: &Column,
    value: impl Fn(&Delay, f64) -> f64,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let (delays, flows) = (delays.rows()?, flows.as_array());
    require(delays.len() == flows.len(), "every link needs a flow").map_err(to_python)?;
    Ok(PyArray1::from_iter(py, delays.iter().zip(flows).map(|(delay, &flow)| value(delay, flow))))
}

#[pyclass(frozen, module = "roadwright._core")]
pub struct Touches(Vec<Touch>);

#[pymethods]
impl Touches {
    #[new]
    fn new(old: LinkCosts, new: LinkCosts) -> PyResult<Self> {
        let (old, new) = (old.rows()?, new.rows()?);
        require(old.len() == new.len(), "every old link needs a new one").map_err(to_python)?;
        Ok(Self(old.into_iter().zip(new).map(|(old, new)| Touch::new(old, new)).collect()))
    }

    #[getter]
    fn replaces<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<bool>> {
        PyArray1::from_iter(py, self.0.iter().map(Touch::replaces))
    }

    fn losses<'py>(
        &self,
        py: Python<'py>,
        weights: Column,
        old_flows: PyReadonlyArray2<f64>,
        new_flows: PyReadonlyArray2<f64>,
    ) -> PyResult<Bound<'py, PyArray3<f64>>> {
        let (weights, old, new) = (weights.as_array(), old_flows.as_array(), new_flows.as_array());
        let shape = (weights.len(), self.0.len());
        let fits = old.dim() == shape && new.dim() == shape;
        require(fits, "every solve needs the flows of every touch").map_err(to_python)?;
        let losses = old.indexed_iter().flat_map(|((solve, touch), &flow)| {
            self.0[touch].losses(Objective::blend(weights[solve]), flow, new[(solve, touch)])
        });
        losses.collect::<Vec<_>>().into_pyarray(py).reshape([shape.0, shape.1, 2])
    }
}
