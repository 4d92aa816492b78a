//! Keyword arguments, as calls on the library's builders.

use std::path::PathBuf;
use std::str::FromStr;

use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use stepcheck_validator::{Batch, Builder, Cache, Selector, Validator};

use crate::error::raise;

/// The builder, and the number of threads.
pub fn builder(options: &Bound<'_, PyDict>) -> PyResult<(Builder, usize)> {
    let (mut builder, mut jobs, mut no_cache) = (Validator::builder(), 0, false);
    for_each(options, |name, value| {
        let builder = &mut builder;
        match name {
            "schema" => builder.schema(value.extract::<PathBuf>()?),
            "schema_dirs" | "schema_dir" => {
                several::<PathBuf>(value)?.into_iter().fold(builder, Builder::schema_dir)
            }
            "level" => builder.level(parsed(value)?),
            "as_published" => builder.as_published(value.extract()?),
            "rules" => several::<PathBuf>(value)?.into_iter().fold(builder, Builder::rules),
            "install_schemas" => builder.install_schemas(value.extract()?),
            "profile" => builder.profile(parsed(value)?),
            "allow" => selectors(value)?.into_iter().fold(builder, Builder::allow),
            "warn" => selectors(value)?.into_iter().fold(builder, Builder::warn),
            "deny" => selectors(value)?.into_iter().fold(builder, Builder::deny),
            "deny_warnings" => builder.deny_warnings(value.extract()?),
            "max_findings" => builder.max_findings(value.extract()?),
            "baseline" => builder.baseline(value.extract::<PathBuf>()?),
            "no_baseline" if value.extract()? => builder.no_baseline(),
            "config" => builder.config(value.extract::<PathBuf>()?),
            "no_config" if value.extract()? => builder.no_config(),
            "no_baseline" | "no_config" => builder,
            "no_cache" => {
                no_cache = value.extract()?;
                builder
            }
            "jobs" => {
                jobs = value.extract()?;
                builder
            }
            _ => return Err(PyTypeError::new_err("there is no such option")),
        };
        Ok(())
    })?;
    if let Some(cache) = Cache::locate().filter(|_| !no_cache) {
        builder.cache(cache);
    }
    Ok((builder, jobs))
}

pub fn batch(paths: &Bound<'_, PyAny>, options: &Bound<'_, PyDict>) -> PyResult<Batch> {
    let mut batch = Batch::new(several::<PathBuf>(paths)?);
    for_each(options, |name, value| {
        let batch = &mut batch;
        match name {
            "exclude" => several::<String>(value)?.into_iter().fold(batch, Batch::exclude),
            "force_exclude" => batch.force_exclude(value.extract()?),
            "no_ignore" => batch.no_ignore(value.extract()?),
            "shard" => batch.shard(parsed(value)?),
            "write_baseline" => batch.write_baseline(value.extract::<PathBuf>()?),
            "fix" => batch.fix(value.extract()?),
            "resume" => batch.resume(value.extract::<PathBuf>()?),
            _ => return Err(PyTypeError::new_err("there is no such option")),
        };
        Ok(())
    })?;
    Ok(batch)
}

/// One value, or an iterable of them. A string is one value.
pub fn several<'py, T: FromPyObjectOwned<'py>>(value: &Bound<'py, PyAny>) -> PyResult<Vec<T>> {
    let one = |value: &Bound<'py, PyAny>| value.extract::<T>().map_err(Into::into);
    match value.try_iter() {
        Ok(items) if !value.is_instance_of::<PyString>() => items.map(|item| one(&item?)).collect(),
        _ => Ok(vec![one(value)?]),
    }
}

/// `None` leaves an option as it is. An error keeps its class, and names the option.
fn for_each(
    options: &Bound<'_, PyDict>,
    mut set: impl FnMut(&str, &Bound<'_, PyAny>) -> PyResult<()>,
) -> PyResult<()> {
    let py = options.py();
    for (name, value) in options.iter().filter(|(_, value)| !value.is_none()) {
        let name: String = name.extract()?;
        set(&name, &value)
            .map_err(|error| PyErr::from_type(error.get_type(py), format!("{name}: {}", error.value(py))))?;
    }
    Ok(())
}

fn parsed<T: FromStr<Err = stepcheck_validator::Error>>(value: &Bound<'_, PyAny>) -> PyResult<T> {
    value.extract::<String>()?.parse().map_err(raise)
}

fn selectors(value: &Bound<'_, PyAny>) -> PyResult<Vec<Selector>> {
    let lists = several::<String>(value)?;
    lists.iter().flat_map(|list| list.split(',')).map(|text| text.parse().map_err(raise)).collect()
}
