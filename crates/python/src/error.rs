//! The library's errors as Python exceptions.

use pyo3::prelude::*;

pyo3::import_exception!(stepcheck, Error);

pub fn raise(error: stepcheck_validator::Error) -> PyErr {
    Error::new_err(error.to_string())
}

pub fn to_json(value: &impl serde::Serialize) -> PyResult<String> {
    serde_json::to_string(value).map_err(|error| Error::new_err(error.to_string()))
}

pub fn from_json<T: serde::de::DeserializeOwned>(json: &str) -> PyResult<T> {
    serde_json::from_str(json)
        .map_err(|error| Error::new_err(format!("a field is not as in a report: {error}")))
}
