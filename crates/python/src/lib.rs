//! `stepcheck._native`. Answers cross as JSON, and the Python files beside it give them their classes.

#![cfg(feature = "extension")]

mod error;
mod options;
mod pool;
mod reports;
mod validator;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the command with these arguments, the program's name first, and ends the process.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) {
    let arguments = arguments.into_iter().skip(1);
    py.detach(|| stepcheck_cli::run(std::iter::once("stepcheck".into()).chain(arguments)))
}

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::reports::{Reports, format_finding, format_reports, merge};
    #[pymodule_export]
    use super::run_command;
    #[pymodule_export]
    use super::validator::Validator;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn start(_module: &Bound<'_, PyModule>) -> PyResult<()> {
        stepcheck_cli::set_up_allocator();
        Ok(())
    }
}
