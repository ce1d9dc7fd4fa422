//! The values of expressions.

use std::borrow::Cow;

use super::coerce::{as_figure, as_number, as_truth, bad_arithmetic};
use super::functions::{self, HAS};
use super::limits::{check_length, within_limits};
use super::time_kinds::{in_terms_of, kind_of_result, refuse_yearly_times_years};
use crate::diagnostic::{Diagnostic, Fallible, the_first_few};
use crate::interp::commands::Command;
use crate::interp::state::{Hand, Interpreter};
use crate::model::{Figure, Name, Number, TimeKind};
use crate::report::Value;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Operator, Query, Segment};

impl Interpreter {
    pub(in crate::interp) fn evaluate(&mut self, expr: &Expr) -> Fallible<Value> {
        let value = self.compute(expr);
        self.tolerate(value, Value::Unknown)
    }

    fn compute(&mut self, expr: &Expr) -> Fallible<Value> {
        let span = expr.span;
        Ok(match &*expr.kind {
            ExprKind::Number(number) => number.into(),
            ExprKind::Timed(number, kind) => Value::timed(*kind, number.clone()),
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
            ExprKind::Call(function, arguments) if *function.text == *HAS => {
                self.has(arguments, span)?.into()
            }
            ExprKind::Where(items, condition) => self.selected(items, condition)?,
            ExprKind::Call(function, arguments) => {
                let spans = arguments.iter().map(|argument| argument.span);
                let placed: Vec<_> = self.values(arguments)?.into_iter().zip(spans).collect();
                functions::call(function, &placed, span)?
            }
            ExprKind::Attribute(key) => {
                let key = self.key(key)?;
                self.attribute_in_hand(&key, span)?
            }
            ExprKind::Fields(base, fields) => {
                let mut value = self.evaluate(base)?;
                for field in fields {
                    let key = self.key(field)?;
                    value = self.field(&value, &key, field.span)?;
                }
                value
            }
            ExprKind::Negate(operand) => {
                let value = self.evaluate(operand)?;
                let negated = as_figure(&value, operand.span)?.map(|number| Ok(number.negated()));
                Value::timed(value.time_kind(), negated.map_err(|error| bad_arithmetic(error, span))?)
            }
            ExprKind::Not(operand) => (!self.truth(operand)?).into(),
            ExprKind::Chain(first, rest) => {
                let (mut value, mut span) = (self.evaluate(first)?, first.span);
                for (operator, right) in rest {
                    value = self.apply(&value, span, *operator, right)?;
                    span = span.to(right.span);
                }
                value
            }
            ExprKind::Compare(left, comparison, right) => self.compare(left, *comparison, right)?.0.into(),
            ExprKind::Range { .. } => Value::List(self.items(expr)?.collect::<Fallible<_>>()?),
            ExprKind::Sweep(sweep) => within_limits(self.sweep(sweep)?, span)?,
            ExprKind::Query(query) => self.query(query)?,
        })
    }

    pub(in crate::interp) fn values(&mut self, exprs: &[Expr]) -> Fallible<Vec<Value>> {
        exprs.iter().map(|expr| self.evaluate(expr)).collect()
    }

    pub(in crate::interp) fn number(&mut self, expr: &Expr) -> Fallible<Number> {
        as_number(&self.evaluate(expr)?, expr.span).map(Cow::into_owned)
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
                Segment::Value(expr) => {
                    match self.evaluate(expr)? {
                        value if value.is_unknown() => return Err(Diagnostic::undecided()),
                        value => text.push_str(&value.to_string()),
                    }
                    check_length(&text, expr.span)?;
                }
            }
        }
        Ok(text.into())
    }

    pub(super) fn attribute_in_hand(&mut self, key: &str, span: Span) -> Fallible<Value> {
        match self.hand.clone() {
            Hand::Holding { draft, element, pending } => {
                self.read_attribute(&draft, element, key, &pending, span)
            }
            Hand::Probe => Err(Diagnostic::undecided()),
            Hand::Empty => Err(Diagnostic::error(format!("there is no element here for `.{key}` to read"))
                .at(span, "this reads an attribute")
                .help(
                    "`.name` works in `set`, `default` and `where`, as in `set links [q = .dist / 10000]`",
                )),
        }
    }

    pub(super) fn field(&mut self, value: &Value, key: &str, span: Span) -> Fallible<Value> {
        let record = match value {
            Value::Element(kind, name) => {
                let (draft, element) = self.locate(*kind, name, span)?;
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

    fn apply(&mut self, left: &Value, left_span: Span, operator: Operator, right: &Expr) -> Fallible<Value> {
        let arithmetic = match operator {
            Operator::And => return Ok((as_truth(left, left_span)? && self.truth(right)?).into()),
            Operator::Or => return Ok((as_truth(left, left_span)? || self.truth(right)?).into()),
            Operator::Add => Number::add,
            Operator::Subtract => Number::subtract,
            Operator::Multiply => Number::multiply,
            Operator::Divide | Operator::Per => Number::divide,
            Operator::Power => Number::power,
        };
        let right_value = self.evaluate(right)?;
        if operator == Operator::Per && left.time_kind() == Some(TimeKind::Rate) {
            return Err(Diagnostic::error("this is a rate already")
                .at(left_span, "so it cannot be divided by a time again")
                .help("leave out the second `per`: a rate is converted wherever that is needed"));
        }
        if operator == Operator::Multiply {
            refuse_yearly_times_years(left, &right_value, left_span.to(right.span))?;
        }
        let converted_left = in_terms_of(left, right_value.time_kind(), left_span)?;
        let right_value = in_terms_of(&right_value, left.time_kind(), right.span)?.unwrap_or(right_value);
        let left = converted_left.as_ref().unwrap_or(left);
        let result = if left.bounded().or(right_value.bounded()).is_some() {
            as_figure(left, left_span)?.combine(&as_figure(&right_value, right.span)?, arithmetic)
        } else {
            let right_number = as_number(&right_value, right.span)?;
            arithmetic(&*as_number(left, left_span)?, &right_number).map(Figure::from)
        };
        let result = result.map_err(|error| bad_arithmetic(error, left_span.to(right.span)))?;
        Ok(Value::timed(kind_of_result(left, operator, &right_value), result))
    }
}

fn no_field(key: &str, known: Vec<&str>, span: Span) -> Diagnostic {
    Diagnostic::error(format!("there is no field called `{key}`"))
        .at(span, "not in this value")
        .help(format!("its fields are {}", the_first_few(&known)))
        .suggest(key, known)
}
