//! `table("FILE")` and `save TABLE into "FILE"`.

use std::sync::Arc;

use indexmap::IndexSet;

use crate::diagnostic::{Diagnostic, Fallible, either, the_first_few};
use crate::formats::{extension, sheet_names, unit_read_in_hours};
use crate::interp::eval::units::by_hand::with_units_of_outages;
use crate::interp::eval::units::places::in_hours;
use crate::interp::state::Interpreter;
use crate::model::{ImportKind, Model, Name};
use crate::report::files::TableFormat;
use crate::report::{Record, Table, Value};
use crate::source::Span;
use crate::syntax::ast::{Assignment, Expr, Word};

impl Interpreter {
    pub(in crate::interp) fn call_with_options(
        &mut self,
        function: &Word,
        arguments: &[Expr],
        options: &[Assignment],
        span: Span,
    ) -> Fallible<Value> {
        match arguments {
            [path] if *function.text == *"table" && !self.workspace.definitions.contains_key("table") => {
                self.read_table(path, options)
            }
            _ => Err(Diagnostic::error("arguments go by their order, and have no names")
                .at(options.first().map_or(span, |first| first.key.span), "this names one")
                .help(
                    "leave out the name and the `=`; only `table(\"FILE\", sheet = \"Sites\")` takes options",
                )),
        }
    }

    pub(in crate::interp) fn read_table(&mut self, path: &Expr, options: &[Assignment]) -> Fallible<Value> {
        let (file, options) =
            (self.path_to_read(path)?, self.load_options(ImportKind::Table, path.span, options)?);
        if self.run.findings.as_ref().is_some_and(|findings| findings.unwritten.contains(&file)) {
            return Err(Diagnostic::undecided());
        }
        let table = self.data_file(&file, &options, &Model::default(), Some(path.span))?.table()?;
        table.notes.iter().for_each(|note| self.tell_once(note));
        let rows = table.rows.into_iter().map(|row| row.into_iter().map(Value::from).collect()).collect();
        Ok(Value::Table(Arc::new(with_units_of_outages(Table { columns: table.columns, rows }))))
    }

    pub(in crate::interp) fn save_table(&mut self, table: &Expr, path: &Expr) -> Fallible<()> {
        let file = self.path(path)?;
        let format: TableFormat = extension(&file).parse().map_err(|_| {
            Diagnostic::error(format!("cannot save a table in the format of {}", file.display()))
                .at(path.span, "the extension decides the format")
                .help(format!(
                    "a table is saved as {}",
                    either(TableFormat::extensions().map(|own| format!(".{own}")))
                ))
        })?;
        let contents = match self.evaluate(table)? {
            unknown if unknown.is_unknown() && self.is_checking() => Vec::new(),
            value => {
                let rows = ready_to_load(self.as_table(&value, table.span)?, table)?;
                format.write(&rows).map_err(|reason| {
                    Diagnostic::error(format!("this table does not fit a workbook: {reason}"))
                        .at(table.span, "nothing was written")
                        .help("save it as .csv")
                })?
            }
        };
        if self.used_files.iter().any(|(used, is_saved)| !is_saved && self.is_same_file(used, &file)) {
            return Err(Diagnostic::error(format!(
                "this would overwrite {}, which a network was loaded from",
                file.display()
            ))
            .at(path.span, "named here")
            .help("choose another name"));
        }
        if extension(&file) == "xlsx"
            && let Some(sheets) = self.host.read(&file).ok().map(|bytes| sheet_names(&bytes))
            && sheets.len() > 1
        {
            return Err(Diagnostic::error(format!("this would drop the sheets of {}", file.display()))
                .at(path.span, format!("it has {}", the_first_few(&sheets)))
                .help("a table is saved as a workbook of its own, so choose another name"));
        }
        self.write(&file, contents, path.span)
    }

    /// A list gives a row for each item, and a result without rows a single one.
    fn as_table(&mut self, value: &Value, span: Span) -> Fallible<Arc<Table>> {
        if let Some(table) = value.table() {
            return Ok(table.clone());
        }
        let items = match value {
            Value::List(items) | Value::Set(items) => &items[..],
            Value::Report(_) | Value::Record(_) => std::slice::from_ref(value),
            Value::Text(_) => {
                return Err(value
                    .mismatch("a table", span)
                    .help("a network is saved with `save \"FILE\"`, without `into`"));
            }
            _ => return Err(value.mismatch("a table", span).help("give a table, a list or a result")),
        };
        let records = items.iter().map(|item| self.as_record(item, span)).collect::<Fallible<Vec<_>>>()?;
        let columns: IndexSet<&Name> = records.iter().flat_map(Record::iter).map(|(key, _)| key).collect();
        let rows = records
            .iter()
            .map(|record| columns.iter().map(|key| record.get(key).cloned().into()).collect())
            .collect();
        let mut table = Table { columns: columns.into_iter().cloned().collect(), rows };
        table.columns.extend(items.is_empty().then(|| "name".into()));
        table.add_bound_twins();
        Ok(Arc::new(table))
    }

    fn as_record(&mut self, item: &Value, span: Span) -> Fallible<Record> {
        Ok(match item {
            Value::Record(record) => Record::clone(record),
            Value::Report(report) => {
                let mut figures = Record::default();
                for (key, value) in report.flat_fields() {
                    figures.push(key, value.clone());
                }
                figures
            }
            Value::Element(kind, name, home) => {
                let (draft, element) = self.locate(*kind, name, home.as_ref(), span)?;
                let network = self.complete(&draft)?;
                let mut record = Record::from([("name", item.clone())]);
                for (key, end) in element
                    .link()
                    .into_iter()
                    .flat_map(|link| ["from", "to"].into_iter().zip(network.ends(link)))
                {
                    record.push(key, network.node_name(end).into());
                }
                if element.link().is_some_and(|link| network.is_arc(link)) {
                    record.push("directed", true.into());
                }
                for (key, value) in network.entry(element).attributes.iter() {
                    let is_taken = record.get(key).is_some();
                    record.push(
                        &if is_taken { format!("own_{key}") } else { key.to_string() },
                        value.clone().into(),
                    );
                }
                record
            }
            other => Record::from([("value", other.cell())]),
        })
    }
}

/// Whatever loads the table takes these columns as hours, and as so much an hour.
fn ready_to_load(mut table: Arc<Table>, expr: &Expr) -> Fallible<Arc<Table>> {
    for column in 0..table.columns.len() {
        let Some(unit) = unit_read_in_hours(&table.columns[column]) else { continue };
        for row in &mut Arc::make_mut(&mut table).rows {
            if row[column].unit().power == unit.power {
                row[column] = in_hours(&row[column], expr)?;
            }
        }
    }
    Ok(table)
}
