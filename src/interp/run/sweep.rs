//! `sweep`.

use indexmap::{IndexMap, IndexSet};

use crate::diagnostic::Fallible;
use crate::interp::state::Interpreter;
use crate::model::Name;
use crate::report::{Column, Expected, Report, Style, Table, Value};
use crate::syntax::ast::Loop;

impl Interpreter {
    pub(in crate::interp) fn sweep(&mut self, sweep: &Loop) -> Fallible<Value> {
        let exact_before = self.run.exact_answers;
        let mut variables = IndexSet::<Name>::new();
        let mut failure_variables = IndexSet::new();
        let mut rows = Vec::new();
        for item in self.items(&sweep.items)? {
            let item = item?;
            let bound = self.sweep_pass(sweep, item.clone())?;
            for (name, value) in &bound {
                variables.insert(name.clone());
                if matches!(value, Value::Report(report) if report.command == "unreliability") {
                    failure_variables.insert(name.clone());
                }
            }
            let cells = variables.iter().map(|name| bound.get(name).map_or(Value::Null, Value::cell));
            rows.push(std::iter::once(item.cell()).chain(cells).collect::<Vec<_>>());
        }
        let mut table = Table { columns: column_names(&sweep.variable.text, &variables), rows };
        // A later pass may have bound a variable that earlier ones did not.
        for row in &mut table.rows {
            row.resize(table.columns.len(), Value::Null);
        }
        let is_exact = self.run.exact_answers > exact_before;
        if self.is_checking() {
            // A branch that an analysis chooses may bind more, so with no row nothing is certain.
            let columns: Vec<_> = table.columns.iter().map(|name| &**name).collect();
            return Ok(if table.rows.is_empty() {
                Value::Unknown
            } else {
                Expected::result(&["rows"], &columns, is_exact).with_bounds(&columns).into()
            });
        }

        let items: Vec<_> = self.sources.text(sweep.items.span).split_whitespace().collect();
        let mut report =
            Report::new("sweep", format!("sweep {} in {}", sweep.variable.text, items.join(" ")));
        let named = variables.iter().zip(&table.columns[1..]);
        report.failure_columns = named
            .filter(|(name, _)| failure_variables.contains(*name))
            .map(|(_, column)| column.clone())
            .collect();
        let shown = table.columns.iter().map(|column| Column::new(column, Style::Computed)).collect();
        if is_exact {
            add_exact_twins(&mut table);
        }
        Ok(report.table("rows", table, shown).into())
    }

    /// Runs the body, takes back all that it changed, and returns the variables that it bound.
    fn sweep_pass(&mut self, sweep: &Loop, item: Value) -> Fallible<IndexMap<Name, Value>> {
        let before = self.workspace.clone();
        let outer_columns = self.frame.sweep_columns.replace(IndexSet::new());
        let outcome = self.run_pass(sweep, item);
        let bound = std::mem::replace(&mut self.frame.sweep_columns, outer_columns).unwrap_or_default();
        let after = std::mem::replace(&mut self.workspace, before);
        outcome?;
        let value = |name: &Name| after.variables.get(name).cloned().unwrap_or(Value::Null);
        Ok(bound.into_iter().map(|name| (name.clone(), value(&name))).collect())
    }
}

/// The sweep's own variable, then the others. A `let` of its own variable `x` is the column `x_2`.
fn column_names(own: &Name, variables: &IndexSet<Name>) -> Vec<Name> {
    let free_name =
        || (2..).map(|number| Name::from(format!("{own}_{number}"))).find(|name| !variables.contains(name));
    let others =
        variables.iter().filter_map(|name| if name == own { free_name() } else { Some(name.clone()) });
    std::iter::once(own.clone()).chain(others).collect()
}

fn add_exact_twins(table: &mut Table) {
    for key in table.columns.clone() {
        let has_fraction = table
            .column(&key)
            .into_iter()
            .flatten()
            .any(|cell| cell.number().is_some_and(|number| number.exact().is_some()));
        if has_fraction && table.position(&format!("{key}_exact")).is_none() {
            table.add_exact_twin(&key);
        }
    }
}
