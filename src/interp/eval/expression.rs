//! The values of expressions.

use std::sync::Arc;

use super::coerce::{as_interval, as_truth, bad_arithmetic};
use super::functions;
use super::limits::{append, within_limits};

use crate::diagnostic::{Diagnostic, Fallible, the_first_few};
use crate::interp::commands::Command;
use crate::interp::state::{Draft, ImplicitReceiver, Interpreter};
use crate::model::Name;
use crate::report::Value;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, NameRef, Query, Segment};

impl Interpreter {
    pub(in crate::interp) fn evaluate(&mut self, expr: &Expr) -> Fallible<Value> {
        let known = self.frame.invariants.iter().position(|(own, _)| Arc::ptr_eq(own, &expr.kind));
        if let Some(value) = known.and_then(|at| self.frame.invariants[at].1.clone()) {
            return Ok(value);
        }
        let value = self.compute(expr);
        if let (Some(at), Ok(value)) = (known, &value) {
            self.frame.invariants[at].1 = Some(value.clone());
        }
        self.tolerate(value, Value::Unknown)
    }

    fn compute(&mut self, expr: &Expr) -> Fallible<Value> {
        let span = expr.span;
        Ok(match &*expr.kind {
            ExprKind::Number(number) => number.into(),
            ExprKind::Quantity(quantity) => Value::Quantity(quantity.clone()),
            ExprKind::As(operand, unit) => Self::count_in(&self.evaluate(operand)?, *unit, operand.span)?,
            ExprKind::Text(segments) => Value::Text(self.fill_in(segments)?),
            ExprKind::Variable(name) => self.variable(name, span)?,
            ExprKind::List(items) => within_limits(Value::list(self.values(items)?), span)?,
            ExprKind::Set(members) => {
                let mut seen = rustc_hash::FxHashSet::default();
                let members = self.members(members)?.into_iter().map(|(member, _)| member);
                Value::Set(members.filter(|member| seen.insert(member.text().cloned())).collect())
            }
            ExprKind::Call(command, arguments)
                if let [set] = &arguments[..]
                    && Command::is_name_of_analysis(&command.text) =>
            {
                self.query(&Query::of_computed_set(command.clone(), set.clone(), Vec::new()))?
            }
            ExprKind::Call(name, arguments)
                if let Some(definition) = self.workspace.definitions.get(&name.text).cloned() =>
            {
                self.call_defined(&definition, arguments, span)?
            }
            ExprKind::Call(function, arguments) => functions::call(self, function, arguments, span)?,
            ExprKind::CallWithOptions(function, arguments, options) => {
                self.call_with_options(function, arguments, options, span)?
            }
            ExprKind::Steps(start, steps) => self.steps(start, steps)?,
            ExprKind::Attribute(key) => {
                let key = self.key(key)?;
                self.attribute_of_receiver(&key, span)?
            }
            ExprKind::Fields(base, fields) => {
                let base = self.evaluate(base)?;
                self.fields(base, fields)?
            }
            ExprKind::Negate(operand) => {
                let value = self.evaluate(operand)?;
                let negated = as_interval(&value, operand.span)?.map(|number| Ok(number.negated()));
                value.with_interval(negated.map_err(|error| bad_arithmetic(error, span))?)
            }
            ExprKind::Not(operand) => (!self.truth(operand)?).into(),
            ExprKind::Chain(first, rest) => self.chain(first, rest)?,
            ExprKind::Compare(left, comparison, right) => self.compare(left, *comparison, right)?.0.into(),
            ExprKind::Range { .. } => self.range_list(expr)?,
            ExprKind::Sweep(sweep) => within_limits(self.sweep(sweep)?, span)?,
            ExprKind::Query(query) => self.query(query)?,
        })
    }

    pub(in crate::interp) fn values(&mut self, exprs: &[Expr]) -> Fallible<Vec<Value>> {
        exprs.iter().map(|expr| self.evaluate(expr)).collect()
    }

    pub(in crate::interp) fn truth(&mut self, expr: &Expr) -> Fallible<bool> {
        as_truth(&self.evaluate(expr)?, expr.span)
    }

    /// A string, with its values filled in.
    pub(super) fn fill_in(&mut self, segments: &[Segment]) -> Fallible<Name> {
        if let [Segment::Text(text)] = segments {
            return Ok(text.clone());
        }
        let mut text = String::new();
        for segment in segments {
            match segment {
                Segment::Text(part) => text.push_str(part),
                Segment::Value(expr) => match self.evaluate(expr)? {
                    value if value.is_unknown() => return Err(Diagnostic::undecided()),
                    value => append(&mut text, &value, expr.span)?,
                },
            }
        }
        Ok(text.into())
    }

    pub(super) fn attribute_of_receiver(&mut self, key: &str, span: Span) -> Fallible<Value> {
        match self.frame.receiver.clone() {
            ImplicitReceiver::Element { draft, element, pending } => {
                self.read_attribute(&draft, element, key, &pending, span)
            }
            ImplicitReceiver::Row(table, row) => self.cell_or_attribute(&table, row, key, span),
ImplicitReceiver::Item(item) => self.part_of_item(&item, key, span),
ImplicitReceiver::Probe => Err(Diagnostic::undecided()),
            ImplicitReceiver::Empty => Err(Diagnostic::error(format!("there is no element here for `.{key}` to read"))
                .at(span, "this reads an attribute")
                .help(
                    "`.name` works in `set`, `default` and steps such as `where`, as in `set links [q = .dist / 10000]`",
                )),
        }
    }

    /// The elements in a result of another network are that network's.
    pub(super) fn fields(&mut self, base: Value, fields: &[NameRef]) -> Fallible<Value> {
        let other = base
            .network()
            .filter(|(name, _)| fields.len() > 1 && Some(name) != self.workspace.current_name());
        let view = other.map(|(_, network)| Arc::new(Draft { network: network.clone(), ..Draft::default() }));
        let read = |interpreter: &mut Self| {
            fields.iter().try_fold(base, |value, field| {
                let key = interpreter.key(field)?;
                interpreter.field(&value, &key, field.span)
            })
        };
        match view {
            Some(view) => self.viewing(&view, read),
            None => read(self),
        }
    }

    /// As `evaluate`, but `RESULT.rows` gives the result, which has those rows and knows their network.
    pub(super) fn evaluate_rows(&mut self, expr: &Expr) -> Fallible<Value> {
        let ExprKind::Fields(base, fields) = &*expr.kind else { return self.evaluate(expr) };
        let base = self.evaluate(base)?;
        let value = self.fields(base.clone(), fields);
        let value = self.tolerate(value, Value::Unknown)?;
        let is_its_table =
            matches!((&value, base.table()), (Value::Table(own), Some(whole)) if Arc::ptr_eq(own, whole));
        Ok(if is_its_table { base } else { value })
    }

    pub(super) fn field(&mut self, value: &Value, key: &str, span: Span) -> Fallible<Value> {
        let record = match value {
            Value::Element(kind, name, home) => {
                let (draft, element) = self.locate(*kind, name, home.as_ref(), span)?;
                return self.read_attribute(&draft, element, key, &[], span);
            }
            Value::Expected(expected) if !expected.keys().any(|known| known == key) => {
                return Err(no_field(key, expected.keys().collect(), span));
            }
            Value::Expected(expected) if key == "rows" => return Ok(expected.table().into()),
            Value::Report(report) if key == "command" => return Ok(report.command.into()),
            Value::Report(report) => Some(&report.fields),
            Value::Record(record) => Some(&**record),
            Value::Table(_) => None,
            Value::List(items) | Value::Set(items) => {
                self.check_interrupt()?;
                let fields = items.iter().map(|item| self.field(&self.as_element(item), key, span));
                return Ok(Value::List(fields.collect::<Fallible<_>>()?));
            }
            other => {
                return Err(other
                    .mismatch("a result, a row or an element", span)
                    .help("only those have fields"));
            }
        };
        if let Some(field) = record.and_then(|record| record.get(key)) {
            return Ok(field.clone());
        }
        if let Some(cells) = value.table().and_then(|table| table.column(key)) {
            return Ok(Value::list(cells.cloned()));
        }
        let fields = record.into_iter().flat_map(|record| record.iter()).map(|(key, _)| key);
        let columns = value.table().into_iter().flat_map(|table| &table.columns);
        Err(no_field(key, fields.chain(columns).map(|key| &**key).collect(), span))
    }
}

pub(super) fn no_field(key: &str, known: Vec<&str>, span: Span) -> Diagnostic {
    Diagnostic::error(format!("there is no field called `{key}`"))
        .at(span, "not in this value")
        .help(format!("its fields are {}", the_first_few(&known)))
        .suggest(key, known)
}
