//! Variables and networks that a program hands to a session, or takes from it.

use super::public::{RunError, Session};
use crate::diagnostic::Diagnostic;
use crate::host::{Answer, Datum, Output};
use crate::interp::report_of;
use crate::model::is_identifier;

impl Session {
    /// Binds a variable, as `let` does.
    pub fn set_variable(&mut self, name: &str, value: &Datum) -> Result<Output, RunError> {
        let outcome = self.attempt(|interpreter| {
            if !is_identifier(name) {
                return Err(Diagnostic::error(format!("`{name}` cannot be a variable's name"))
                    .help("use letters, digits and `_`, and start with no digit"));
            }
            let value = value
                .to_value()
                .map_err(|reason| Diagnostic::error(format!("`{name}` cannot have this value: {reason}")))?;
            interpreter.workspace.variables.insert(name.into(), value);
            Ok(())
        });
        outcome.map(|((), output)| output)
    }

    /// What the variable would show on its own, if it is bound.
    pub fn variable(&self, name: &str) -> Option<Answer> {
        self.interpreter.workspace.variables.get(name).map(|value| Answer(report_of(value)))
    }

    /// Defines a network from node-link JSON, and makes it current. It is read as a `.json` file is, but its
    /// nodes go by their ids. With `merges_twins`, opposite arcs become one two-way link.
    pub fn add_network(&mut self, name: &str, json: &str, merges_twins: bool) -> Result<Output, RunError> {
        self.attempt(|interpreter| interpreter.add_network(name, json, merges_twins))
            .map(|((), output)| output)
    }

    /// A network, or else the current one, as `save` writes it to a `.json` file. A warning says what that cannot hold.
    pub fn network_to_json(&mut self, name: Option<&str>) -> Result<(String, Output), RunError> {
        self.attempt(|interpreter| interpreter.network_to_json(name))
    }
}
