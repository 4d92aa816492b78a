//! The library's validator.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::error::{raise, to_json};
use crate::reports::Reports;
use crate::{options, pool};

#[pyclass(frozen, module = "stepcheck._native")]
pub struct Validator {
    inner: stepcheck_validator::Validator,
    jobs: usize,
}

#[pymethods]
impl Validator {
    #[new]
    fn new(py: Python<'_>, options: &Bound<'_, PyDict>) -> PyResult<Validator> {
        let (builder, jobs) = options::builder(options)?;
        Ok(Validator { inner: py.detach(|| builder.build()).map_err(raise)?, jobs })
    }

    fn validate(&self, py: Python<'_>, path: PathBuf) -> PyResult<String> {
        to_json(&pool::run(py, self.jobs, || self.inner.validate(path))?.map_err(raise)?)
    }

    fn validate_bytes(&self, py: Python<'_>, name: PathBuf, content: &[u8]) -> PyResult<String> {
        to_json(&pool::run(py, self.jobs, || self.inner.validate_bytes(name, content))?.map_err(raise)?)
    }

    fn fix(&self, py: Python<'_>, path: PathBuf) -> PyResult<String> {
        to_json(&pool::run(py, self.jobs, || self.inner.fix(path))?.map_err(raise)?)
    }

    fn fix_bytes(&self, py: Python<'_>, name: PathBuf, content: &[u8]) -> PyResult<(Vec<u8>, String)> {
        let fixed = pool::run(py, self.jobs, || self.inner.fix_bytes(name, content))?.map_err(raise)?;
        Ok((fixed.bytes, to_json(&fixed.report)?))
    }

    fn validate_all(&self, paths: &Bound<'_, PyAny>, options: &Bound<'_, PyDict>) -> PyResult<Reports> {
        let batch = options::batch(paths, options)?;
        let reports = pool::run(paths.py(), self.jobs, || self.inner.validate_all(&batch))?;
        Ok(Reports::new(reports.map_err(raise)?, self.jobs))
    }

    /// The text, and the JSON.
    fn explain(&self, py: Python<'_>, subject: &str, target: Option<&str>) -> PyResult<(String, String)> {
        let answer = pool::run(py, self.jobs, || match target {
            Some(target) => self.inner.explain_target(subject, target),
            None => self.inner.explain(subject),
        });
        let answer = answer?.map_err(raise)?;
        Ok((answer.to_string(), to_json(&answer)?))
    }
}
