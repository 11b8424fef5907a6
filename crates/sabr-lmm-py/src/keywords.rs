//! Keyword arguments as the library's options. `None` leaves an option at its default.

use crate::error::{InputError, Raise};
use crate::watch::Watch;
use core_types::document::{self, Given};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use sabr_lmm::{Error, ReadOptions, Result, Settings};
use std::str::FromStr;

pub struct Keywords<'a, 'py> {
    given: &'a Bound<'py, PyDict>,
    asked: Vec<&'static str>,
}

impl<'a, 'py> Keywords<'a, 'py> {
    pub fn new(given: &'a Bound<'py, PyDict>) -> Self {
        Self { given, asked: Vec::new() }
    }

    pub fn py(&self) -> Python<'py> {
        self.given.py()
    }

    pub fn value<T: FromPyObjectOwned<'py>>(&mut self, key: &'static str) -> PyResult<Option<T>> {
        let refused = |error: PyErr| {
            let (py, message) = (self.given.py(), format!("{key}: {}", error.value(self.given.py())));
            if error.is_instance_of::<PyTypeError>(py) {
                PyTypeError::new_err(message)
            } else {
                InputError::new_err(message)
            }
        };
        self.asked.push(key);
        let item = self.given.get_item(key)?.filter(|item| !item.is_none());
        item.map(|item| item.extract::<T>().map_err(|error| refused(error.into()))).transpose()
    }

    /// A value that is spelled as on the command line. A number or a date stands for its text.
    pub fn parsed<T: FromStr<Err = Error>>(&mut self, key: &'static str) -> PyResult<Option<T>> {
        self.parsed_by(key, str::parse)
    }

    pub fn parsed_by<T>(&mut self, key: &'static str, parse: fn(&str) -> Result<T>) -> PyResult<Option<T>> {
        self.value::<Bound<PyAny>>(key)?.map(|item| read(key, &item, parse)).transpose()
    }

    /// Any number of such values; a lone text is one.
    pub fn list<T: FromStr<Err = Error>>(&mut self, key: &'static str) -> PyResult<Option<Vec<T>>> {
        self.list_by(key, str::parse)
    }

    pub fn list_by<T>(&mut self, key: &'static str, parse: fn(&str) -> Result<T>) -> PyResult<Option<Vec<T>>> {
        let each = |items: Bound<PyAny>| match items.try_iter() {
            Ok(each) if !items.is_instance_of::<PyString>() => each.map(|item| read(key, &item?, parse)).collect(),
            _ => read(key, &items, parse).map(|item| vec![item]),
        };
        self.value(key)?.map(each).transpose()
    }

    /// The options that every simulation takes, and the watch on it.
    pub fn simulation(&mut self) -> PyResult<(Settings, Watch)> {
        let watch = Watch::new(self.value("progress")?);
        let settings = (Settings::default().monitor(watch.monitor()))
            .given(self.value("paths")?, Settings::paths)
            .given(self.value("seed")?, Settings::seed)
            .given(self.value("threads")?, Settings::threads)
            .given(self.value("steps_per_year")?, Settings::steps_per_year)
            .given(self.value("refine")?, Settings::refine)
            .given(self.parsed("draws")?, Settings::draws)
            .given(self.parsed("measure")?, Settings::measure)
            .given(self.parsed("scheme")?, Settings::scheme)
            .given(self.value("double_precision")?, Settings::double_precision)
            .given(self.parsed("max_instruction_set")?, Settings::max_instruction_set);
        Ok((settings, watch))
    }

    /// Refuses any keyword that was not asked for.
    pub fn finish(self) -> PyResult<()> {
        match self.given.keys().iter().map(|key| key.to_string()).find(|key| !self.asked.contains(&key.as_str())) {
            Some(key) => Err(PyTypeError::new_err(document::unknown("keyword", &key, self.asked).to_string())),
            None => Ok(()),
        }
    }
}

fn read<T>(key: &str, item: &Bound<PyAny>, parse: fn(&str) -> Result<T>) -> PyResult<T> {
    parse(item.str()?.to_str()?).map_err(|error| error.at(key)).or_raise()
}

pub fn read_options(settings: &[(String, String)]) -> Result<ReadOptions> {
    settings.iter().try_fold(ReadOptions::default(), |options, (key, value)| options.set(key, value))
}
