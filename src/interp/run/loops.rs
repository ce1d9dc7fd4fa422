//! `for` and `sweep`.

use indexmap::{IndexMap, IndexSet};

use crate::diagnostic::{Diagnostic, Fallible};
use crate::interp::state::Interpreter;
use crate::model::Name;
use crate::report::{Column, Report, Style, Table, Value};
use crate::syntax::ast::Loop;

impl Interpreter {
    pub(in crate::interp) fn run_loop(&mut self, for_loop: &Loop) -> Fallible<()> {
        self.items(&for_loop.items)?.try_for_each(|item| self.run_pass(for_loop, item?))
    }

    pub(in crate::interp) fn run_pass(&mut self, for_loop: &Loop, item: Value) -> Fallible<()> {
        self.check_interrupt()?;
        self.workspace.variables.insert(for_loop.variable.text.clone(), item);
        self.loop_variables.push(for_loop.variable.text.clone());
        let outcome = self.run_block(&for_loop.body);
        self.loop_variables.pop();
        outcome
    }

    pub(in crate::interp) fn sweep(&mut self, sweep: &Loop) -> Fallible<Report> {
        let mut columns: IndexSet<Name> = IndexSet::from([sweep.variable.text.clone()]);
        let mut failure_columns = IndexSet::new();
        let mut rows = Vec::new();
        for item in self.items(&sweep.items)? {
            let item = item?;
            let bound = self.sweep_pass(sweep, item.clone())?;
            for (name, value) in &bound {
                columns.insert(name.clone());
                if matches!(value, Value::Report(report) if report.command == "unreliability") {
                    failure_columns.insert(name.clone());
                }
            }
            let cells =
                columns.iter().skip(1).map(|column| bound.get(column).map_or(Value::Null, Value::simplified));
            rows.push(std::iter::once(item.simplified()).chain(cells).collect::<Vec<_>>());
        }
        if self.is_checking() {
            return Err(Diagnostic::undecided());
        }
        // A later pass may have bound a variable that earlier ones did not.
        for row in &mut rows {
            row.resize(columns.len(), Value::Null);
        }

        let items: Vec<_> = self.sources.text(sweep.items.span).split_whitespace().collect();
        let mut report =
            Report::new("sweep", format!("sweep {} in {}", sweep.variable.text, items.join(" ")));
        report.failure_columns = failure_columns.into_iter().collect();
        let shown = columns.iter().map(|column| Column::new(column, Style::Computed)).collect();
        Ok(report.table("rows", Table { columns: columns.into_iter().collect(), rows }, shown))
    }

    /// Runs the body, takes back all that it changed, and returns the variables that it bound.
    fn sweep_pass(&mut self, sweep: &Loop, item: Value) -> Fallible<IndexMap<Name, Value>> {
        let before = self.workspace.clone();
        let outer_columns = self.sweep_columns.replace(IndexSet::new());
        let outcome = self.run_pass(sweep, item);
        let bound = std::mem::replace(&mut self.sweep_columns, outer_columns).unwrap_or_default();
        let after = std::mem::replace(&mut self.workspace, before);
        outcome?;
        Ok(bound
            .into_iter()
            .filter_map(|name| Some((name.clone(), after.variables.get(&name)?.clone())))
            .collect())
    }
}
