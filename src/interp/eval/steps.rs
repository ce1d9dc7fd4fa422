//! `VALUE | STEP | STEP`. The steps only pick and order the rows' places, so nothing is copied until the end.

use std::sync::Arc;

use num_traits::ToPrimitive;

use super::argument::Argument;
use super::expression::no_field;
use super::units::meeting::Meeting;
use crate::diagnostic::{Diagnostic, Fallible, Severity, counted, grouped};
use crate::interp::state::{Draft, ImplicitReceiver, Interpreter};
use crate::model::Name;
use crate::report::{Column, Expected, Report, Section, SortKey, Style, Table, Value};
use crate::source::Span;
use crate::syntax::ast::{Assignment, Expr, ExprKind, TableStep};

/// Where a row has one of these, the attributes of its element can be read like columns.
const ELEMENT_COLUMNS: [&str; 2] = ["element", "node"];

enum Stock {
    Rows(Arc<Table>),
    Items(Arc<[Value]>),
}

/// What the steps so far have left.
struct Flow {
    stock: Stock,
    places: Vec<usize>,
    /// How the columns were shown, and the result that they come from.
    shown: Vec<Column>,
    origin: Option<Arc<Report>>,
    ranked_by: Option<Name>,
    /// The place of the value that the steps start from.
    span: Span,
}

impl Flow {
    fn of(value: &Value, span: Span) -> Fallible<Self> {
        let (stock, count) =
            match (value, value.table()) {
                (Value::List(items) | Value::Set(items), _) => (Stock::Items(items.clone()), items.len()),
                (_, Some(table)) => (Stock::Rows(table.clone()), table.rows.len()),
                _ => return Err(value.mismatch("a list or a table", span).help(
                    "steps work on a list, a table or an analysis that has rows, such as `importance all`",
                )),
            };
        let origin = if let Value::Report(report) = value { Some(report.clone()) } else { None };
        let shown = origin.iter().flat_map(|report| &report.sections).find_map(|section| match section {
            Section::Table(table, columns) if value.table().is_some_and(|own| Arc::ptr_eq(own, table)) => {
                Some(columns.clone())
            }
            _ => None,
        });
        let plain = || {
            value
                .table()
                .iter()
                .flat_map(|table| &table.columns)
                .map(|key| Column::new(key, Style::Computed))
                .collect()
        };
        let ranked_by = origin.as_ref().and_then(|report| report.ranked_by.clone());
        Ok(Self {
            stock,
            places: (0..count).collect(),
            shown: shown.unwrap_or_else(plain),
            origin,
            ranked_by,
            span,
        })
    }

    fn into_value(self) -> Value {
        let table = match self.stock {
            Stock::Items(items) => return Value::list(self.places.iter().map(|&at| items[at].clone())),
            Stock::Rows(table) => match Arc::try_unwrap(table) {
                Ok(mut own) => Table {
                    rows: self.places.iter().map(|&at| std::mem::take(&mut own.rows[at])).collect(),
                    ..own
                },
                Err(shared) => Table {
                    columns: shared.columns.clone(),
                    rows: self.places.iter().map(|&at| shared.rows[at].clone()).collect(),
                },
            },
        };
        let title = match &self.origin {
            Some(origin) if origin.command != "value" => {
                format!("{} of {}", counted(table.rows.len(), "row"), origin.title)
            }
            _ => counted(table.rows.len(), "row"),
        };
        let mut report = Report::new("value", title).table("rows", table, self.shown);
        report.ranked_by = self.ranked_by;
        if let Some(origin) = self.origin {
            (report.network, report.failure_columns) =
                (origin.network.clone(), origin.failure_columns.clone());
        }
        report.into()
    }
}

/// Whether a column of `select` is just a name.
fn is_copy(column: &Assignment) -> bool {
    matches!(&*column.value.kind, ExprKind::Attribute(own) if own.span == column.key.span)
}

impl Interpreter {
    pub(super) fn steps(&mut self, start: &Expr, steps: &[TableStep]) -> Fallible<Value> {
        let mut flow = match self.evaluate_rows(start)? {
            Value::Expected(expected) if !expected.columns.is_empty() => {
                return self.check_steps(expected.table(), steps);
            }
            value => Flow::of(&value, start.span)?,
        };
        let apply_all = |interpreter: &mut Self, flow: &mut Flow| {
            steps.iter().try_for_each(|step| interpreter.apply_step(flow, step))
        };
        // A result's elements are those of the network that it was found for.
        match flow.origin.as_ref().and_then(|origin| origin.network.clone()) {
            Some((_, network)) => self
                .viewing(&Arc::new(Draft { network, ..Draft::default() }), |interpreter| {
                    apply_all(interpreter, &mut flow)
                })?,
            None => apply_all(self, &mut flow)?,
        }
        Ok(flow.into_value())
    }

    fn apply_step(&mut self, flow: &mut Flow, step: &TableStep) -> Fallible<()> {
        match step {
            TableStep::Where(condition) => {
                let fits =
                    self.remembering([condition], |all| all.each_row(flow, |row| row.truth(condition)));
                let mut fits = fits?.into_iter();
                flow.places.retain(|_| fits.next() == Some(true));
            }
            TableStep::Sort { key, is_descending } => self.sort(flow, key, *is_descending)?,
            TableStep::Top(count) => flow.places.truncate(self.row_count(count)?),
            TableStep::Select(columns) => self.select(flow, columns)?,
        }
        Ok(())
    }

    /// Runs `work` with each row in hand.
    fn each_row<T>(
        &mut self,
        flow: &Flow,
        mut work: impl FnMut(&mut Self) -> Fallible<T>,
    ) -> Fallible<Vec<T>> {
        let first = flow.places.iter().min().copied();
        let mut of_place = |&at: &usize| {
            self.check_interrupt()?;
            let receiver = match &flow.stock {
                Stock::Items(items) if let Value::Element(kind, name, home) = &items[at] => {
                    let (draft, element) = self.locate(*kind, name, home.as_ref(), flow.span)?;
                    return self.for_element(&draft, element, Vec::new(), &mut work);
                }
                Stock::Items(items) => ImplicitReceiver::Item(items[at].clone()),
                Stock::Rows(table) => ImplicitReceiver::Row(table.clone(), at),
            };
            // What fails at the first row is likely to be a slip in the step, and not in that row.
            let place = Some(flow.span).filter(|_| Some(at) != first);
            self.with_receiver(receiver, &mut work)
                .map_err(|error| error.at(place, format!("for its row {}", grouped(at + 1))))
        };
        if flow.places.is_sorted() {
            return flow.places.iter().map(of_place).collect();
        }
        // Rows are visited as they lie in memory, which after a sort is several times faster.
        let mut visits: Vec<_> = flow.places.iter().copied().zip(0..).collect();
        visits.sort_unstable();
        let mut found: Vec<_> = flow.places.iter().map(|_| None).collect();
        for (place, turn) in visits {
            found[turn] = Some(of_place(&place)?);
        }
        Ok(found.into_iter().flatten().collect())
    }

    fn row_count(&mut self, expr: &Expr) -> Fallible<usize> {
        let number = self.timeless_number(expr, "`top`")?;
        let count = number.to_integer().filter(|_| !number.is_negative()).ok_or_else(|| {
            Diagnostic::error("`top` needs a whole number of 0 or more")
                .at(expr.span, format!("this is {number}"))
                .help("write, say, `top 10`")
        })?;
        Ok(count.to_usize().unwrap_or(usize::MAX))
    }

    fn sort(&mut self, flow: &mut Flow, key: &Expr, is_descending: bool) -> Fallible<()> {
        let mut values = self.column(flow, key)?;
        if values.iter().any(Value::is_unknown) {
            return Err(Diagnostic::undecided());
        }
        if values.iter().any(|value| value.unit().power != 0 || value.unit().years != 0) {
            let mut placed: Vec<_> =
                values.into_iter().map(|value| Argument { value, span: key.span }).collect();
            self.in_one_unit(&mut placed, Meeting::Comparison)?;
            values = placed.into_iter().map(|item| item.value).collect();
        }
        let keys = SortKey::of_all(&values).map_err(|[first, other]| {
            let label = if std::ptr::eq(first, other) {
                format!("this is {}", first.description())
            } else {
                format!("this is `{first}` for one row, and `{other}` for another")
            };
            Diagnostic::error("these values have no order")
                .at(key.span, label)
                .help("sort by numbers or by text; \"{.x}\" turns any value into text")
        })?;
        let mut keyed: Vec<_> = keys.into_iter().zip(flow.places.iter().copied()).collect();
        keyed.sort_by(|(a, _), (b, _)| a.order(b, is_descending));
        flow.places = keyed.into_iter().map(|(_, place)| place).collect();

        // The column that rows are sorted by is worth seeing.
        if let (ExprKind::Attribute(column), Stock::Rows(table)) = (&*key.kind, &flow.stock) {
            let column = self.key(column)?;
            if table.column(&column).is_some_and(|mut cells| cells.any(|cell| cell.number().is_some())) {
                let is_shown =
                    flow.shown.iter().any(|shown| shown.key.trim_end_matches("_exact") == &*column);
                flow.shown.extend((!is_shown).then(|| Column::new(&column, Style::Computed)));
                flow.ranked_by = flow.ranked_by.as_ref().and(Some(column));
            }
        }
        Ok(())
    }

    fn select(&mut self, flow: &mut Flow, columns: &[Assignment]) -> Fallible<()> {
        let mut keys = self.column_names(columns)?;
        let mut rows = vec![Vec::with_capacity(columns.len()); flow.places.len()];
        for column in columns {
            rows.iter_mut().zip(self.column(flow, &column.value)?).for_each(|(row, cell)| row.push(cell));
        }
        let shown = |(key, column): (&Name, &Assignment)| {
            let earlier = flow.shown.iter().find(|shown| is_copy(column) && shown.key == **key);
            Column::new(key, earlier.map_or(Style::Computed, |shown| shown.style))
        };
        flow.shown = keys.iter().zip(columns).map(shown).collect();
        // A column that is taken as it is keeps its fractions.
        if let Stock::Rows(table) = &flow.stock {
            let copies = keys.iter().zip(columns).filter(|(_, column)| is_copy(column));
            let twins: Vec<Name> = copies
                .map(|(key, _)| format!("{key}_exact").into())
                .filter(|twin| !keys.contains(twin))
                .collect();
            for (at, twin) in twins.into_iter().filter_map(|twin| Some((table.position(&twin)?, twin))) {
                rows.iter_mut()
                    .zip(&flow.places)
                    .for_each(|(row, &place)| row.push(table.rows[place][at].clone()));
                keys.push(twin);
            }
        }
        (flow.places, flow.ranked_by) = ((0..rows.len()).collect(), None);
        flow.stock = Stock::Rows(Arc::new(Table { columns: keys, rows }));
        Ok(())
    }

    /// An attribute that only some elements have leaves gaps.
    fn column(&mut self, flow: &Flow, value: &Expr) -> Fallible<Vec<Value>> {
        if let ExprKind::Attribute(key) = &*value.kind {
            if let Stock::Rows(table) = &flow.stock
                && let Some(at) = table.position(&self.key(key)?)
            {
                return Ok(flow.places.iter().map(|&place| table.rows[place][at].clone()).collect());
            }
            let cell =
                |interpreter: &mut Self| match interpreter.has(std::slice::from_ref(value), value.span)? {
                    true => interpreter.evaluate(value),
                    false => Ok(Value::Null),
                };
            let cells = self.each_row(flow, cell)?;
            if cells.iter().any(|cell| !matches!(cell, Value::Null)) {
                return Ok(cells);
            }
        }
        self.remembering([value], |all| {
            all.each_row(flow, |row| row.evaluate(value).map(|value| value.cell()))
        })
    }

    fn column_names(&mut self, columns: &[Assignment]) -> Fallible<Vec<Name>> {
        let mut keys = Vec::new();
        for column in columns {
            let key = self.key(&column.key)?;
            if let Some(first) = keys.iter().position(|known| *known == key) {
                return Err(Diagnostic::error(format!("two columns are called `{key}`"))
                    .at(column.key.span, "this one")
                    .at(columns[first].key.span, "and this one")
                    .help("give one another name, as in `other = EXPR`"));
            }
            keys.push(key);
        }
        Ok(keys)
    }

    /// While a script is only checked: tries each step on a row whose columns are known, but not their values.
    fn check_steps(&mut self, mut table: Expected, steps: &[TableStep]) -> Fallible<Value> {
        for step in steps {
            // What it guards need not exist.
            if matches!(step, TableStep::Where(condition) if self.sources.text(condition.span).contains("has("))
            {
                return Ok(Value::Unknown);
            }
            let values = match step {
                TableStep::Where(value) | TableStep::Sort { key: value, .. } | TableStep::Top(value) => {
                    vec![value]
                }
                TableStep::Select(columns) => columns.iter().map(|column| &column.value).collect(),
            };
            for value in values {
                match self.with_receiver(ImplicitReceiver::Item(table.row().into()), |interpreter| {
                    interpreter.evaluate(value)
                }) {
                    Err(error) if error.severity() != Severity::Undecided => return Err(error),
                    _ => {}
                }
            }
            if let TableStep::Select(columns) = step {
                let keys = self.column_names(columns)?;
                let keys: Vec<_> = keys.iter().map(|key| &**key).collect();
                table = Expected::result(&[], &keys, false).with_bounds(&keys);
            }
        }
        Ok(Expected { fields: vec!["rows".into()], ..table }.into())
    }

    pub(super) fn cell_or_attribute(
        &mut self,
        table: &Table,
        row: usize,
        key: &str,
        span: Span,
    ) -> Fallible<Value> {
        let cell = |key: &str| table.position(key).map(|at| &table.rows[row][at]);
        if let Some(value) = cell(key) {
            return Ok(value.clone());
        }
        let element = ELEMENT_COLUMNS.into_iter().find_map(cell).map(|element| self.as_element(element));
        match element
            .filter(|element| matches!(element, Value::Element(..)))
            .map(|element| self.field(&element, key, span))
        {
            Some(found) if found.is_ok() || self.is_attribute_of_any(key) => found,
            _ => Err(no_field(key, table.columns.iter().map(|column| &**column).collect(), span)),
        }
    }

    /// `.value` is the item itself, unless it has such a field.
    pub(super) fn part_of_item(&mut self, item: &Value, key: &str, span: Span) -> Fallible<Value> {
        match self.as_element(item) {
            Value::Expected(row)
                if row.keys().any(|own| ELEMENT_COLUMNS.contains(&own)) && self.is_attribute_of_any(key) =>
            {
                Ok(Value::Unknown)
            }
            owner @ (Value::Record(_) | Value::Report(_) | Value::Expected(_) | Value::Unknown) => {
                self.field(&owner, key, span)
            }
            _ if key == "value" => Ok(item.clone()),
            element @ Value::Element(..) => self.field(&element, key, span),
            _ => Err(no_field(key, vec!["value"], span)),
        }
    }

    fn is_attribute_of_any(&self, key: &str) -> bool {
        let has_default = self
            .workspace
            .drafts()
            .iter()
            .any(|(_, draft)| draft.defaults.iter().any(|rule| *rule.key == *key));
        has_default
            || matches!(key, "name" | "from" | "to" | "p" | "q" | "members" | "directed")
            || self.network_in_view().is_some_and(|network| network.has_attribute(key))
    }
}
