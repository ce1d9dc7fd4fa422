//! The values of expressions.

use std::cmp::Ordering;

use super::commands::Command;
use super::{Hand, Session, functions, names};
use crate::diagnostic::{Diagnostic, Fallible, the_first_few};
use crate::model::{ArithmeticError, Kind, Name, Number};
use crate::report::Value;
use crate::source::Span;
use crate::syntax::ast::{Comparison, Expr, ExprKind, Operator, Query, Segment, Word};

const MAX_STRING_BYTES: usize = 10_000_000;
const MAX_LIST_DEPTH: usize = 100;
pub(super) const MAX_ITEMS: usize = 10_000_000;
pub(super) const CONSTANTS: [&str; 6] = ["ans", "true", "false", "inf", "nodes", "links"];

impl Session {
    pub(super) fn evaluate(&mut self, expr: &Expr) -> Fallible<Value> {
        let value = self.compute(expr);
        self.tolerate(value, Value::Unknown)
    }

    fn compute(&mut self, expr: &Expr) -> Fallible<Value> {
        let span = expr.span;
        Ok(match &*expr.kind {
            ExprKind::Number(number) => number.into(),
            ExprKind::Text(segments) => Value::Text(self.fill_in(segments)?),
            ExprKind::Variable(name) => self.variable(name, span)?,
            ExprKind::List(items) => within_limits(Value::list(self.values(items)?), span)?,
            ExprKind::Set(members) => {
                let mut seen = rustc_hash::FxHashSet::default();
                let members = self.members(members)?.into_iter().map(|(member, _)| member);
                Value::Set(members.filter(|member| seen.insert(member.text().cloned())).collect())
            }
            ExprKind::Call(function, arguments) => {
                let values =
                    self.values(arguments)?.into_iter().zip(arguments.iter().map(|argument| argument.span));
                functions::call(function, &values.collect::<Vec<_>>(), span)?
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
            ExprKind::Negate(operand) => self.number(operand)?.negated().into(),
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
            ExprKind::Sweep(sweep) => within_limits(self.sweep(sweep)?.into(), span)?,
            ExprKind::Query(query) => self.query(query)?,
        })
    }

    pub(super) fn values(&mut self, exprs: &[Expr]) -> Fallible<Vec<Value>> {
        exprs.iter().map(|expr| self.evaluate(expr)).collect()
    }

    pub(super) fn number(&mut self, expr: &Expr) -> Fallible<Number> {
        as_number(&self.evaluate(expr)?, expr.span).cloned()
    }

    pub(super) fn truth(&mut self, expr: &Expr) -> Fallible<bool> {
        as_truth(&self.evaluate(expr)?, expr.span)
    }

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
                        Value::Unknown => return Err(Diagnostic::undecided()),
                        value => text.push_str(&value.to_string()),
                    }
                    if text.len() > MAX_STRING_BYTES {
                        let error = Diagnostic::error(format!(
                            "this string is too long: the limit is {} MB",
                            MAX_STRING_BYTES / 1_000_000
                        ));
                        return Err(error
                            .at(expr.span, "with this filled in")
                            .help("print the parts one by one"));
                    }
                }
            }
        }
        Ok(text.into())
    }

    pub(super) fn variable(&mut self, name: &Name, span: Span) -> Fallible<Value> {
        if let Some(value) = self.workspace.variables.get(name) {
            return Ok(value.clone());
        }
        let all = |kind| {
            let network = self.workspace.current_network();
            let names = network
                .into_iter()
                .flat_map(|network| network.elements(kind).into_iter().map(|element| network.name(element)));
            Ok(Value::list(names.map(|name| Value::Element(kind, name.clone()))))
        };
        match &**name {
            "true" => Ok(true.into()),
            "false" => Ok(false.into()),
            "inf" => Ok(Number::INFINITY.into()),
            "ans" if let Some(last) = &self.workspace.last_result => Ok(last.clone()),
            "nodes" => all(Kind::Node),
            "links" => all(Kind::Link),
            _ if Command::find(name).is_some() => self.query(&Query {
                command: Word { text: name.clone(), span },
                target: None,
                clauses: Vec::new(),
            }),
            _ => Err(self.unknown_variable(name, span)),
        }
    }

    fn unknown_variable(&self, name: &str, span: Span) -> Diagnostic {
        let error =
            Diagnostic::error(format!("there is no variable called `{name}`")).at(span, "not defined");
        if name == "ans" {
            return error.help("`ans` is the last result shown, and there is none yet");
        }
        let is_attribute = |hand: &Hand| match hand {
            Hand::Holding { draft, element, .. } => {
                draft.network().entry(*element).attributes.get(name).is_some()
            }
            _ => false,
        };
        if is_attribute(&self.hand) {
            return error.help(format!("write `.{name}` to read the attribute"));
        }
        let variables = self.workspace.variables.keys().map(|known| &**known);
        error.help(format!("define it with `let {name} = ...`, or write \"{name}\" if it is text")).suggest(
            name,
            variables.chain(CONSTANTS).chain(Command::all().iter().map(|command| command.name)),
        )
    }

    fn attribute_in_hand(&mut self, key: &str, span: Span) -> Fallible<Value> {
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

    fn field(&mut self, value: &Value, key: &str, span: Span) -> Fallible<Value> {
        let record = match value {
            Value::Element(kind, name) => {
                let (_, draft) = self.workspace.current(span)?;
                let element = draft
                    .network()
                    .find(*kind, name)
                    .ok_or_else(|| names::unknown(draft.network(), &[*kind], name, span))?;
                return self.read_attribute(&draft, element, key, &[], span);
            }
            Value::Report(report) if key == "command" => return Ok(report.command.into()),
            Value::Report(report) => Some(&report.fields),
            Value::Record(record) => Some(&**record),
            Value::Table(_) => None,
            other => {
                return Err(other
                    .mismatch("a result, a row or an element", span)
                    .help("only those have fields"));
            }
        };
        let column = || value.table()?.column(key).map(|cells| Value::list(cells.cloned()));
        record.and_then(|record| record.get(key)).cloned().or_else(column).ok_or_else(|| {
            let fields = record.into_iter().flat_map(|record| record.iter()).map(|(key, _)| key);
            let known: Vec<&str> = fields
                .chain(value.table().into_iter().flat_map(|table| &table.columns))
                .map(|key| &**key)
                .collect();
            let error =
                Diagnostic::error(format!("there is no field called `{key}`")).at(span, "not in this value");
            error.help(format!("its fields are {}", the_first_few(&known))).suggest(key, known)
        })
    }

    fn apply(&mut self, left: &Value, left_span: Span, operator: Operator, right: &Expr) -> Fallible<Value> {
        let arithmetic = match operator {
            Operator::And => return Ok((as_truth(left, left_span)? && self.truth(right)?).into()),
            Operator::Or => return Ok((as_truth(left, left_span)? || self.truth(right)?).into()),
            Operator::Add => Number::add,
            Operator::Subtract => Number::subtract,
            Operator::Multiply => Number::multiply,
            Operator::Divide => Number::divide,
            Operator::Power => Number::power,
        };
        let right_value = self.number(right)?;
        arithmetic(as_number(left, left_span)?, &right_value)
            .map(Value::from)
            .map_err(|error| bad_arithmetic(error, left_span.to(right.span)))
    }

    /// Whether the comparison holds, and the two sides' values.
    pub(super) fn compare(
        &mut self,
        left: &Expr,
        comparison: Comparison,
        right: &Expr,
    ) -> Fallible<(bool, [Value; 2])> {
        let sides = [self.evaluate(left)?, self.evaluate(right)?];
        let [a, b] = &sides;
        if sides.iter().any(|side| matches!(side, Value::Unknown)) {
            return Err(Diagnostic::undecided());
        }
        let order = || match (a.text(), b.text()) {
            (Some(a), Some(b)) => Ok(a.cmp(b)),
            _ => Fallible::Ok(as_number(a, left.span)?.compare(as_number(b, right.span)?)),
        };
        let equality = || {
            are_equal(a, b).ok_or_else(|| {
                b.mismatch(&a.description(), right.span)
                    .help("compare like with like; a node's name is a string, as in \"7\"")
            })
        };
        let holds = match comparison {
            Comparison::Equal => equality()?,
            Comparison::NotEqual => !equality()?,
            Comparison::Less => order()?.is_lt(),
            Comparison::AtMost => order()?.is_le(),
            Comparison::Greater => order()?.is_gt(),
            Comparison::AtLeast => order()?.is_ge(),
        };
        Ok((holds, sides))
    }
}

/// `None` where the two cannot be compared.
fn are_equal(a: &Value, b: &Value) -> Option<bool> {
    if let Some((a, b)) = a.number().zip(b.number()) {
        return Some(a.compare(b) == Ordering::Equal);
    }
    let names = |items: &[Value]| items.iter().map(Value::to_string).collect::<rustc_hash::FxHashSet<_>>();
    match (a, b) {
        (Value::Null, _) | (_, Value::Null) => Some(matches!((a, b), (Value::Null, Value::Null))),
        (Value::Bool(a), Value::Bool(b)) => Some(a == b),
        (Value::List(a), Value::List(b)) => {
            Some(a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| are_equal(a, b) == Some(true)))
        }
        (Value::Set(a) | Value::List(a), Value::Set(b) | Value::List(b)) => Some(names(a) == names(b)),
        _ => a.text().zip(b.text()).map(|(a, b)| a == b),
    }
}

pub(super) fn as_number(value: &Value, span: Span) -> Fallible<&Number> {
    value.number().ok_or_else(|| {
        value.mismatch("a number", span).help(match value {
            Value::Report(_) | Value::Record(_) => "pick one of its fields, as in `(bounds all).lower`",
            Value::Text(_) => "strings are joined by filling in, as in \"{a}{b}\"",
            _ => "write a number, or an expression that gives one",
        })
    })
}

fn as_truth(value: &Value, span: Span) -> Fallible<bool> {
    match value {
        Value::Bool(flag) => Ok(*flag),
        other => Err(other.mismatch("true or false", span).help("write a comparison, as in `x >= 0.99`")),
    }
}

pub(super) fn bad_arithmetic(error: ArithmeticError, span: Span) -> Diagnostic {
    Diagnostic::error(error).at(span, "in this calculation").help(match error {
        ArithmeticError::DivisionByZero => "check the divisor first, with `if` or `where`",
        ArithmeticError::TooLarge => "use smaller numbers; `exp(n * ln(x))` gives a power as a float",
        ArithmeticError::Undefined => "roots and logarithms need positive numbers",
    })
}

/// Lists share their items, so a short loop could otherwise build one too deep or too long to print.
fn within_limits(value: Value, span: Span) -> Fallible<Value> {
    fn fits(value: &Value, depth: usize, room: &mut usize) -> bool {
        let mut all_fit = |items: &[Value]| {
            *room = room.saturating_sub(items.len());
            *room > 0 && depth < MAX_LIST_DEPTH && items.iter().all(|item| fits(item, depth + 1, room))
        };
        match value {
            Value::List(items) => all_fit(items),
            Value::Record(record) => record.iter().all(|(_, field)| all_fit(std::slice::from_ref(field))),
            _ => value.table().is_none_or(|table| table.rows.iter().all(|row| all_fit(row))),
        }
    }
    if fits(&value, 0, &mut (4 * MAX_ITEMS)) {
        return Ok(value);
    }
    Err(Diagnostic::error("this list is too large, or nested too deeply")
        .at(span, format!("the limit is 40,000,000 values, and {MAX_LIST_DEPTH} levels"))
        .help("`[list, item]` nests one list in another; use `sweep` to collect values"))
}
