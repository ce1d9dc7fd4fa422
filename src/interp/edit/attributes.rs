//! The values in a list of attributes.

use crate::diagnostic::{Diagnostic, Fallible};
use crate::interp::state::Interpreter;
use crate::model::{Attribute, Attributes, Meaning, Name, Number, Unit};
use crate::report::Value;
use crate::syntax::ast::{Assignment, Expr, ExprKind};

impl Interpreter {
    pub(super) fn attributes(&mut self, assignments: &[Assignment]) -> Fallible<Attributes> {
        let mut attributes = Attributes::default();
        for (key, assignment) in self.keys(assignments)?.into_iter().zip(assignments) {
            let value = self.attribute_value(&key, &assignment.value)?;
            attributes.put(key, value);
        }
        Ok(attributes)
    }

    /// Refuses a list that gives one thing twice, since one of the two would be ignored.
    pub(super) fn keys(&mut self, assignments: &[Assignment]) -> Fallible<Vec<Name>> {
        let mut keys: Vec<Name> = Vec::with_capacity(assignments.len());
        for assignment in assignments {
            let key = self.key(&assignment.key)?;
            if let Some(first) =
                keys.iter().position(|known| *known == key || Attributes::are_rivals(known, &key))
            {
                let (what, help) = if keys[first] == key {
                    (format!("`{key}`"), "keep one of them")
                } else {
                    ("the probability".to_owned(), "give one of `p`, `q`, or `mtbf` with `mttr`")
                };
                return Err(Diagnostic::error(format!("{what} is given twice"))
                    .at(assignment.key.span, "again here")
                    .at(assignments[first].key.span, "first here")
                    .help(help));
            }
            keys.push(key);
        }
        Ok(keys)
    }

    /// A value that is valid for `key`.
    pub(in crate::interp) fn attribute_value(&mut self, key: &Name, expr: &Expr) -> Fallible<Attribute> {
        let value = self.checked_attribute(key, expr);
        // While checking, the element is still added, so that later uses of it are no errors too.
        self.tolerate(value, Attribute::Number(Number::integer(1)))
    }

    fn checked_attribute(&mut self, key: &Name, expr: &Expr) -> Fallible<Attribute> {
        let value = self.evaluate(expr)?;
        let needs_number = Meaning::of(key).is_some();
        let value = value
            .spelt_quantity()
            .filter(|_| needs_number && !matches!(&*expr.kind, ExprKind::Text(_)))
            .map_or(value, Value::from);
        let value = if value.text().is_some() { value } else { self.in_unit_of(key, value, expr)? };
        let attribute = match value.simplified() {
            Value::Number(number) if needs_number => Attribute::Number(number),
            Value::Number(number) => {
                let unit = value.unit();
                Attribute::with_unit(number, Unit { years: unit.counted_years(), ..unit })
            }
            Value::Text(text) | Value::Element(_, text, _) => Attribute::Text(text),
            Value::Bool(flag) => Attribute::Bool(flag),
            bounded @ Value::Bounded(_) => {
                return Err(bounded
                    .mismatch("a single number", expr.span)
                    .help("pick one end of its interval, such as `.reliability_lower`"));
            }
            other => {
                return Err(other
                    .mismatch("a number, a string, true or false", expr.span)
                    .help("an attribute holds a single value"));
            }
        };
        attribute.check(key).map_err(|error| {
            // The mended line is offered only if it runs, which it does where a percentage was meant.
            let written = self.sources.text(expr.span);
            let error = Diagnostic::bad_attribute(&error, expr.span);
            if matches!(&*expr.kind, ExprKind::Number(_)) {
                error.replacing(written, &format!("{written}%"))
            } else {
                error
            }
        })?;
        Ok(attribute)
    }
}
