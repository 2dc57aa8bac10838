//! The edits that projects make to links, and how they combine.

use numpy::{
    IntoPyArray, PyArray2, PyArray3, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2,
    PyUntypedArrayMethods,
};
use pyo3::prelude::*;
use roadwright_core::Objective;
use roadwright_core::design::{self, Pricing};
use roadwright_core::error::require;

use crate::arrays::{Designs, cells, vector};
use crate::errors::to_python;
use crate::links::tables;

#[pyclass(frozen, module = "roadwright._core")]
pub struct LinkEdits(design::LinkEdits);

#[pymethods]
impl LinkEdits {
    #[classattr]
    const COLUMNS: [&'static str; design::COLUMNS.len()] = design::COLUMNS;

    #[new]
    fn new(
        today: PyReadonlyArray2<f64>,
        edits: PyReadonlyArray2<f64>,
        first_multiplied: usize,
    ) -> PyResult<Self> {
        let columns = today.shape()[1];
        require(edits.shape()[1] == columns, "edits need the columns of the links")
            .and_then(|()| {
                design::LinkEdits::new(cells(&today), &cells(&edits), columns, first_multiplied)
            })
            .map(Self)
            .map_err(to_python)
    }

    fn combined<'py>(
        &self,
        py: Python<'py>,
        links: PyReadonlyArray1<u32>,
        counts: PyReadonlyArray1<u32>,
        edits: PyReadonlyArray1<u32>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let [links, counts, edits] = [links, counts, edits].map(|a| vector(&a));
        let listed: usize = counts.iter().map(|&count| count as usize).sum();
        let fits = counts.len() == links.len() && listed == edits.len();
        require(fits, "every link needs the count of its edits").map_err(to_python)?;
        let (mut out, mut rest) = (Vec::new(), &edits[..]);
        for (&link, &count) in links.iter().zip(&counts) {
            let of_link;
            (of_link, rest) = rest.split_at(count as usize);
            self.0.combined(link as usize, of_link, &mut out).map_err(to_python)?;
        }
        out.into_pyarray(py).reshape([links.len(), self.0.columns()])
    }
}

/// The fields of `Pricing`, in their order.
type PricingFields = (f64, f64, Vec<(usize, usize)>, usize);

#[pyclass(frozen, module = "roadwright._core")]
pub struct SharedLinks(pub design::SharedLinks);

#[pymethods]
impl SharedLinks {
    #[new]
    fn new(
        table: &LinkEdits,
        places: Vec<usize>,
        owners: Vec<(usize, usize)>,
        curves: Vec<Vec<(f64, f64)>>,
        pricings: Vec<PricingFields>,
    ) -> PyResult<Self> {
        let pricing = |(toll_factor, distance_factor, toll_columns, ban_column)| Pricing {
            toll_factor,
            distance_factor,
            toll_columns,
            ban_column,
        };
        let pricings = pricings.into_iter().map(pricing).collect();
        design::SharedLinks::new(table.0.clone(), places, &owners, tables(&curves)?, pricings)
            .map(Self)
            .map_err(to_python)
    }

    fn losses<'py>(
        &self,
        py: Python<'py>,
        partial: PyReadonlyArray2<u8>,
        weights: PyReadonlyArray1<f64>,
        flows: PyReadonlyArray2<f64>,
    ) -> PyResult<Bound<'py, PyArray3<f64>>> {
        let (solves, decisions) = partial.as_array().dim();
        let fits = weights.len() == solves
            && flows.shape() == [solves, self.0.places().len()]
            && self.0.is_decided_by(decisions);
        require(fits, "every solve needs its design and its flows").map_err(to_python)?;
        let (weights, flows) = (weights.as_array(), flows.as_array());
        let mut losses = vec![[0.0; 2]; solves * decisions];
        for (solve, design) in Designs::new(&partial).rows().into_iter().enumerate() {
            let (objective, flows) = (Objective::blend(weights[solve]), flows.row(solve).to_vec());
            self.0.add_losses(design, objective, &flows, &mut losses[solve * decisions..]);
        }
        losses.into_flattened().into_pyarray(py).reshape([solves, decisions, 2])
    }

    fn narrowing(&self, decisions: usize) -> PyResult<Vec<bool>> {
        require(self.0.is_decided_by(decisions), "no such decision").map_err(to_python)?;
        Ok(self.0.narrowing(decisions))
    }
}
