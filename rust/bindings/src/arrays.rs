//! Copies out of numpy arrays, so that Python may change them while the core runs.

use numpy::{Element, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::PyResult;
use roadwright_core::design::{DesignSpace, Setting};
use roadwright_core::error::require;

use crate::errors::to_python;

pub fn vector<T: Element + Copy>(array: &PyReadonlyArray1<T>) -> Vec<T> {
    array.as_array().to_vec()
}

/// By row, then by column.
pub fn cells<T: Element + Copy>(array: &PyReadonlyArray2<T>) -> Vec<T> {
    let array = array.as_array();
    array.as_slice().map_or_else(|| array.iter().copied().collect(), Vec::from)
}

/// `settings` has one row (decision, option, link) for each of `states`.
pub fn design_space<S: Clone>(
    base: Vec<S>,
    option_counts: &PyReadonlyArray1<u8>,
    settings: &PyReadonlyArray2<u32>,
    states: Vec<S>,
) -> PyResult<DesignSpace<S>> {
    let settings = settings.as_array();
    require(settings.dim() == (states.len(), 3), "every state needs a setting")
        .map_err(to_python)?;
    let settings = settings.rows().into_iter().zip(states).map(|(row, state)| Setting {
        decision: row[0] as usize,
        option: row[1] as usize,
        link: row[2] as usize,
        state,
    });
    DesignSpace::new(base, &vector(option_counts), settings).map_err(to_python)
}

/// A matrix with one design a row.
pub struct Designs {
    options: Vec<u8>,
    count: usize,
}

impl Designs {
    pub fn new(array: &PyReadonlyArray2<u8>) -> Self {
        Self { options: cells(array), count: array.as_array().nrows() }
    }

    pub fn rows(&self) -> Vec<&[u8]> {
        let width = self.options.len().checked_div(self.count).unwrap_or(0);
        (0..self.count).map(|row| &self.options[row * width..][..width]).collect()
    }
}
