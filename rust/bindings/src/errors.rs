//! The core's errors as Python exceptions. The package adds the names of links and zones.

use pyo3::exceptions::PyException;
use pyo3::{PyErr, create_exception, import_exception};
use roadwright_core::Error;

import_exception!(roadwright.errors, InputError);
create_exception!(roadwright._core, Overflow, PyException, "The cost of a link overflows.");
create_exception!(roadwright._core, Stranded, PyException, "Some trips have no route.");
create_exception!(roadwright._core, Stopped, PyException, "The time ran out.");

pub fn to_python(error: Error) -> PyErr {
    match error {
        Error::Invalid(message) => InputError::new_err(message),
        Error::Overflow { link } => Overflow::new_err(link),
        Error::Stranded => Stranded::new_err(()),
        Error::Stopped => Stopped::new_err(()),
    }
}
