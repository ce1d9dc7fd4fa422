//! The native half of the Python package. `netrel/_native.pyi` describes it, and `netrel/` gives it its public face.

mod datum;
mod worker;

use std::ffi::OsString;
use std::process::ExitCode;
use std::time::Duration;

use netrel::{MessageKind, Output, RunError};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::datum::{from_python, to_python};

#[pyclass(frozen)]
struct Answer(netrel::Answer);

#[pymethods]
impl Answer {
    fn command(&self) -> &str {
        self.0.command()
    }

    fn keys(&self) -> Vec<&str> {
        self.0.keys().collect()
    }

    fn get<'py>(&self, py: Python<'py>, key: &str) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.0.get(key).map(|datum| to_python(py, datum)).transpose()
    }

    fn rows<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.0.rows().map(|datum| to_python(py, datum)).transpose()
    }

    fn value<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.0.value().map(|datum| to_python(py, datum)).transpose()
    }

    fn text(&self) -> String {
        self.0.to_string()
    }

    fn json(&self) -> String {
        self.0.to_json()
    }

    fn html(&self) -> String {
        self.0.to_html()
    }

    fn svg(&self) -> Option<&str> {
        self.0.svg()
    }
}

#[pyclass(frozen, get_all)]
struct Message {
    kind: &'static str,
    text: String,
    help: Option<String>,
    /// The file, the line and the column.
    place: Option<(String, usize, usize)>,
    rendered: String,
}

impl Message {
    fn new(message: &netrel::Message) -> Self {
        Self {
            kind: match message.kind() {
                MessageKind::Note => "note",
                MessageKind::Warning => "warning",
                MessageKind::FailedAssertion => "assertion",
                MessageKind::TooLarge => "limit",
                _ => "error",
            },
            text: message.text().to_owned(),
            help: message.help().map(str::to_owned),
            place: message.places().into_iter().next().map(|place| (place.file, place.line, place.column)),
            rendered: message.to_string(),
        }
    }
}

/// A run's results, all its messages, and the error that ended it.
type Outcome = (Vec<Answer>, Vec<Message>, Option<Message>);

fn outcome(result: Result<Output, RunError>) -> Outcome {
    let output = result.as_ref().unwrap_or_else(|stop| stop.output());
    let error = result.as_ref().err().map(|stop| Message::new(stop.error()));
    (
        output.iter().cloned().map(Answer).collect(),
        output.messages().iter().map(Message::new).collect(),
        error,
    )
}

/// Python code holds a lock around each call.
#[pyclass]
struct Session {
    inner: netrel::Session,
    threads: usize,
}

impl Session {
    fn work<T: Send>(
        &mut self,
        py: Python<'_>,
        job: impl FnOnce(&mut netrel::Session) -> T + Send,
    ) -> PyResult<T> {
        worker::interruptible(py, &mut self.inner, self.threads, job)
    }
}

#[pymethods]
impl Session {
    #[new]
    fn new(seed: u64, seconds: Option<f64>, bytes: Option<u64>, threads: usize) -> PyResult<Self> {
        let time_limit = seconds
            .map(Duration::try_from_secs_f64)
            .transpose()
            .map_err(|error| PyValueError::new_err(error.to_string()))?;
        let mut inner = netrel::Session::new();
        inner.set_seed(seed).set_time_limit(time_limit).set_memory_limit(bytes).set_shows_pictures(true);
        Ok(Self { inner, threads })
    }

    fn run(&mut self, py: Python<'_>, code: &str) -> PyResult<Outcome> {
        self.work(py, |session| outcome(session.run(code)))
    }

    fn set_variable(&mut self, name: &str, value: &Bound<'_, PyAny>) -> PyResult<Outcome> {
        Ok(outcome(self.inner.set_variable(name, &from_python(value)?)))
    }

    fn variable(&self, name: &str) -> Option<Answer> {
        self.inner.variable(name).map(Answer)
    }

    fn add_network(
        &mut self,
        py: Python<'_>,
        name: &str,
        json: &str,
        merges_twins: bool,
    ) -> PyResult<Outcome> {
        self.work(py, |session| outcome(session.add_network(name, json, merges_twins)))
    }

    fn network_to_json(&mut self, py: Python<'_>, name: Option<&str>) -> PyResult<(String, Outcome)> {
        self.work(py, |session| match session.network_to_json(name) {
            Ok((json, output)) => (json, outcome(Ok(output))),
            Err(stop) => (String::new(), outcome(Err(stop))),
        })
    }
}

/// Returns the exit status.
#[pyfunction]
fn run_command_line(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    let code = py.detach(|| netrel::run_command_line(arguments));
    // An `ExitCode` does not give up its number.
    (0..=u8::MAX).find(|&number| ExitCode::from(number) == code).unwrap_or(u8::MAX)
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Answer>()?;
    module.add_class::<Message>()?;
    module.add_class::<Session>()?;
    module.add_function(wrap_pyfunction!(run_command_line, module)?)
}
