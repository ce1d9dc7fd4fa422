//! Between a script's values and Python's.

use netrel::Datum;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString};

fn class<'py>(py: Python<'py>, module: &str, name: &str) -> PyResult<Bound<'py, PyAny>> {
    py.import(module)?.getattr(name)
}

/// By way of `Decimal`, since `int` refuses a text of more than a few thousand digits.
fn integer<'py>(py: Python<'py>, digits: &str) -> PyResult<Bound<'py, PyAny>> {
    match digits.parse::<i64>() {
        Ok(small) => small.into_bound_py_any(py),
        Err(_) => py.get_type::<PyInt>().call1((class(py, "decimal", "Decimal")?.call1((digits,))?,)),
    }
}

fn dict<'py>(
    py: Python<'py>,
    fields: impl Iterator<Item = (Bound<'py, PyString>, Datum)>,
) -> PyResult<Bound<'py, PyAny>> {
    let dict = PyDict::new(py);
    for (key, value) in fields {
        dict.set_item(key, to_python(py, value)?)?;
    }
    Ok(dict.into_any())
}

pub(crate) fn to_python(py: Python<'_>, datum: Datum) -> PyResult<Bound<'_, PyAny>> {
    match datum {
        Datum::Null => py.None().into_bound_py_any(py),
        Datum::Bool(flag) => flag.into_bound_py_any(py),
        Datum::Float(float) => float.into_bound_py_any(py),
        Datum::Text(text) => text.into_bound_py_any(py),
        Datum::Exact(text) => match text.split_once('/') {
            Some((above, below)) => {
                class(py, "fractions", "Fraction")?.call1((integer(py, above)?, integer(py, below)?))
            }
            None => integer(py, &text),
        },
        Datum::WideFloat(text) => class(py, "decimal", "Decimal")?.call1((text,)),
        Datum::Bounded { value, lower, upper } => {
            class(py, "netrel._values", "Bounded")?.call1((value, lower, upper))
        }
        Datum::List(items) => items
            .into_iter()
            .map(|item| to_python(py, item))
            .collect::<PyResult<Vec<_>>>()?
            .into_bound_py_any(py),
        Datum::Record(fields) => {
            dict(py, fields.into_iter().map(|(key, value)| (PyString::new(py, &key), value)))
        }
        Datum::Table(columns, rows) => {
            let keys: Vec<_> = columns.iter().map(|key| PyString::new(py, key)).collect();
            let rows = rows
                .into_iter()
                .map(|row| dict(py, keys.iter().cloned().zip(row)))
                .collect::<PyResult<Vec<_>>>()?;
            class(py, "netrel._values", "Rows")?.call1((rows, columns))
        }
        other => Err(PyTypeError::new_err(format!("Python has no form for {other:?}"))),
    }
}

/// It takes only what `_values.plain` gives. There, a tuple is a kind of value and its parts.
pub(crate) fn from_python(value: &Bound<'_, PyAny>) -> PyResult<Datum> {
    let list = |items: &Bound<'_, PyAny>| {
        items.try_iter()?.map(|item| from_python(&item?)).collect::<PyResult<Vec<_>>>()
    };
    Ok(if value.is_none() {
        Datum::Null
    } else if value.is_instance_of::<PyBool>() {
        Datum::Bool(value.extract()?)
    } else if value.is_instance_of::<PyFloat>() {
        Datum::Float(value.extract()?)
    } else if value.is_instance_of::<PyString>() {
        Datum::Text(value.extract()?)
    } else if value.is_instance_of::<PyList>() {
        Datum::List(list(value)?)
    } else {
        let part = |at: usize| value.get_item(at);
        match &*part(0)?.extract::<String>()? {
            "exact" => Datum::Exact(part(1)?.extract()?),
            "hours" => Datum::Hours(part(1)?.extract()?),
            "bounded" => Datum::Bounded {
                value: part(1)?.extract()?,
                lower: part(2)?.extract()?,
                upper: part(3)?.extract()?,
            },
            "record" => {
                Datum::Record(part(1)?.extract::<Vec<String>>()?.into_iter().zip(list(&part(2)?)?).collect())
            }
            "table" => Datum::Table(
                part(1)?.extract()?,
                part(2)?.try_iter()?.map(|row| list(&row?)).collect::<PyResult<_>>()?,
            ),
            other => return Err(PyTypeError::new_err(format!("there is no kind of value called {other}"))),
        }
    })
}
