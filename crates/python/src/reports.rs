//! Reports one after another, and their formats.

use std::path::PathBuf;
use std::sync::{Mutex, TryLockError};

use pyo3::prelude::*;
use stepcheck_validator::{FileReport, Finding, Format, ReportWriter, Style};

use crate::error::{Error, from_json, raise, to_json};
use crate::{options, pool};

type Item = Result<FileReport, stepcheck_validator::Error>;

#[pyclass(frozen, module = "stepcheck._native")]
pub struct Reports {
    inner: Mutex<Box<dyn Iterator<Item = Item> + Send>>,
    jobs: usize,
}

impl Reports {
    pub fn new(inner: impl Iterator<Item = Item> + Send + 'static, jobs: usize) -> Reports {
        Reports { inner: Mutex::new(Box::new(inner)), jobs }
    }
}

#[pymethods]
impl Reports {
    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__(&self, py: Python<'_>) -> PyResult<Option<String>> {
        // To wait for the lock could hold up the very thread that is to free it.
        let mut inner = match self.inner.try_lock() {
            Ok(inner) => inner,
            Err(TryLockError::Poisoned(inner)) => inner.into_inner(),
            Err(TryLockError::WouldBlock) => {
                return Err(Error::new_err("another thread is reading these reports"));
            }
        };
        let inner = &mut *inner;
        let report = pool::run(py, self.jobs, || inner.next())?;
        report.map(|report| to_json(&report.map_err(raise)?)).transpose()
    }
}

#[pyfunction]
pub fn merge(paths: &Bound<'_, PyAny>) -> PyResult<Reports> {
    let files = options::several::<PathBuf>(paths)?;
    Ok(Reports::new(paths.py().detach(|| stepcheck_validator::merge(files)).map_err(raise)?, 1))
}

#[pyfunction]
pub fn format_finding(json: &str) -> PyResult<String> {
    Ok(from_json::<Finding>(json)?.to_string())
}

/// `lines` gives the JSON of each report.
#[pyfunction]
pub fn format_reports(lines: &Bound<'_, PyAny>, format: &str, show_harmless: bool) -> PyResult<String> {
    let format: Format = format.parse().map_err(raise)?;
    let style = Style::default().with_harmless(show_harmless);
    let mut writer = ReportWriter::new(Vec::new(), format, &style);
    for line in lines.try_iter()? {
        writer.add(&from_json(&line?.extract::<String>()?)?)?;
    }
    let (mut text, totals) = writer.finish()?;
    if format == Format::Human {
        totals.write_remarks(&mut text, &style)?;
        totals.write_answers(&mut text, &style)?;
        totals.write_summary(&mut text, &style)?;
    }
    Ok(String::from_utf8(text)?)
}
