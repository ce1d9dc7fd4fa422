//! Builds expressions, names and literals.

use std::sync::Arc;
use std::sync::LazyLock;

use num_traits::One;
use pest::pratt_parser::{Assoc, Op, PrattParser};

use super::ast::{
    Assignment, Comparison, Expr, ExprKind, NameForm, NameRef, Operator, Query, Segment, TableStep,
};
use super::grammar::{Builder, Node, Parts, Rule};
use super::scan::MAX_NESTING;
use crate::diagnostic::{Diagnostic, Fallible};
use crate::model::{FIT, TimeUnit, Unit, parse_decimal};
use crate::source::Span;

/// Loosest first.
static PRECEDENCE: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    let left = |rule| Op::infix(rule, Assoc::Left);
    PrattParser::new()
        .op(left(Rule::kw_or))
        .op(left(Rule::kw_and))
        .op(Op::prefix(Rule::kw_not))
        .op(left(Rule::comparison))
        .op(Op::postfix(Rule::conversion))
        .op(left(Rule::range) | left(Rule::kw_step))
        .op(left(Rule::add) | left(Rule::subtract))
        .op(left(Rule::multiply) | left(Rule::divide) | Op::postfix(Rule::per))
        .op(Op::prefix(Rule::negate))
        .op(Op::infix(Rule::power, Assoc::Right))
});

fn expr(kind: ExprKind, span: Span) -> Expr {
    Expr { kind: Arc::new(kind), span }
}

fn chained(mut left: Expr, operator: Operator, right: Expr) -> Expr {
    let span = left.span.to(right.span);
    if let Some(ExprKind::Chain(_, rest)) = Arc::get_mut(&mut left.kind) {
        rest.push((operator, right));
        return Expr { span, ..left };
    }
    expr(ExprKind::Chain(left, vec![(operator, right)]), span)
}

fn has_unit(part: &Node) -> bool {
    part.as_rule() == Rule::number
        && part.as_str().ends_with(char::is_alphabetic)
        && !part.as_str().ends_with(FIT.0)
}

impl Builder<'_> {
    pub(super) fn expressions(&self, parts: Parts) -> Fallible<Vec<Expr>> {
        parts.filter(|part| part.as_rule() == Rule::expression).map(|part| self.expression(part)).collect()
    }

    pub(super) fn expression(&self, node: Node) -> Fallible<Expr> {
        let span = self.span(&node);
        let parts = node.into_inner();
        if let (1, Some(only)) = (parts.len(), parts.peek()) {
            return self.operand(only);
        }
        let (steps, parts): (Vec<_>, Vec<_>) = parts.partition(|part| part.as_rule() == Rule::step);
        let start = self.operation(parts)?;
        Ok(if steps.is_empty() { start } else { expr(ExprKind::Steps(start, self.steps(steps)?), span) })
    }

    fn operation(&self, parts: Vec<Node>) -> Fallible<Expr> {
        self.check_sequence(&parts)?;
        PRECEDENCE
            .map_primary(|operand| self.operand(operand))
            .map_prefix(|operator, operand| {
                let operand = operand?;
                let span = self.span(&operator).to(operand.span);
                Ok(expr(
                    if operator.as_rule() == Rule::negate {
                        ExprKind::Negate(operand)
                    } else {
                        ExprKind::Not(operand)
                    },
                    span,
                ))
            })
            .map_postfix(|operand, postfix| {
                let (operand, span) = (operand?, self.span(&postfix));
                if postfix.as_rule() == Rule::conversion {
                    let span = operand.span.to(span);
                    return Ok(expr(ExprKind::As(operand, wanted_unit(postfix)), span));
                }
                let period = Parts::after_keyword(postfix).required();
                let one = ExprKind::literal(One::one(), unit_of(period.as_str()));
                Ok(chained(operand, Operator::Per, expr(one, self.span(&period))))
            })
            .map_infix(|left, operator, right| self.infix(left?, &operator, right?))
            .parse(parts.into_iter())
    }

    /// Refuses `1/2 year`, `10^3 days`, and runs of operators that would nest too deeply.
    fn check_sequence(&self, parts: &[Node]) -> Fallible<()> {
        for window in parts.windows(3).filter(|window| window[1].as_rule() == Rule::divide) {
            self.check_quotient(&window[0], &window[2])?;
        }
        let operands: Vec<_> = parts.iter().filter(|part| part.as_rule() != Rule::negate).collect();
        if let Some(pair) =
            operands.windows(2).find(|pair| pair[0].as_rule() == Rule::power && has_unit(pair[1]))
        {
            return Err(Diagnostic::error("an exponent cannot have a unit")
                .at(self.span(pair[1]), "the unit belongs to this number alone")
                .help("multiply by the unit, as in `10^3 * 1 day`, or write `1e3 days`"));
        }
        let (mut nots, mut signs) = (0, 0);
        for part in parts {
            match part.as_rule() {
                Rule::kw_not => nots += 1,
                Rule::negate | Rule::power => signs += 1,
                Rule::kw_and | Rule::kw_or => (nots, signs) = (0, 0),
                Rule::add | Rule::subtract | Rule::multiply | Rule::divide if nots == 0 => signs = 0,
                _ => {}
            }
            if nots + signs > MAX_NESTING {
                return Err(Diagnostic::too_deep(self.span(part), MAX_NESTING));
            }
        }
        Ok(())
    }

    /// Refuses a plain number over a duration.
    pub(super) fn check_quotient(&self, above: &Node, below: &Node) -> Fallible<()> {
        let is_plain = matches!(above.as_rule(), Rule::number | Rule::named)
            && !above.as_str().contains(|c: char| c.is_alphabetic() && !matches!(c, 'e' | 'E'))
            && above.as_str().starts_with(|c: char| c.is_ascii_digit() || c == '(');
        if !is_plain || !has_unit(below) {
            return Ok(());
        }
        let rate = match below.as_str().strip_prefix("1 ") {
            Some(unit) => format!("{} per {unit}", above.as_str()),
            None => format!("{} / ({})", above.as_str(), below.as_str()),
        };
        Err(Diagnostic::error("a number over a duration is ambiguous")
            .at(self.span(above).to(self.span(below)), "is this a duration, or a rate?")
            .help(format!("write a duration as one literal, such as `0.5 year`, and a rate as `{rate}`")))
    }

    fn infix(&self, left: Expr, operator: &Node, right: Expr) -> Fallible<Expr> {
        let span = left.span.to(right.span);
        let misplaced = |message: &str, help: &str| {
            Err(Diagnostic::error(message).at(self.span(operator), "here").help(help))
        };
        let operator = match (operator.as_rule(), &*left.kind) {
            (Rule::comparison, ExprKind::Compare(..)) => {
                return misplaced("comparisons cannot be chained", "write `a < b and b < c`");
            }
            (Rule::comparison, _) => {
                return Ok(expr(ExprKind::Compare(left, comparison(operator.as_str()), right), span));
            }
            (Rule::kw_step, ExprKind::Range { from, to, step: None }) => {
                return Ok(expr(
                    ExprKind::Range { from: from.clone(), to: to.clone(), step: Some(right) },
                    span,
                ));
            }
            (Rule::kw_step, _) | (Rule::range, ExprKind::Range { .. }) => {
                return misplaced("a range has two ends and at most one step", "write it as `0..1 step 0.1`");
            }
            (Rule::range, _) => return Ok(expr(ExprKind::Range { from: left, to: right, step: None }, span)),
            (Rule::add, _) => Operator::Add,
            (Rule::subtract, _) => Operator::Subtract,
            (Rule::multiply, _) => Operator::Multiply,
            (Rule::divide, _) => Operator::Divide,
            (Rule::power, _) => Operator::Power,
            (Rule::kw_and, _) => Operator::And,
            _ => Operator::Or,
        };
        Ok(chained(left, operator, right))
    }

    pub(super) fn operand(&self, node: Node) -> Fallible<Expr> {
        let span = self.span(&node);
        let kind = match node.as_rule() {
            Rule::number => self.number(node)?,
            Rule::string => ExprKind::Text(self.segments(node)?),
            Rule::identifier => ExprKind::Variable(node.as_str().into()),
            Rule::spaced_group => return self.operand(Parts::of(node).required()),
            Rule::list => ExprKind::List(self.expressions(Parts::of(node))?),
            Rule::name_set => ExprKind::Set(self.names(&mut Parts::of(node))?),
            Rule::field => ExprKind::Attribute(self.name(node)?),
            Rule::sweep => ExprKind::Sweep(self.loop_body(Parts::after_keyword(node))?),
            // No fields, but a node of its own, so that what is inside stays apart from operators outside.
            Rule::group => ExprKind::Fields(self.expression(Parts::of(node).required())?, Vec::new()),
            Rule::selection | Rule::header_selection => {
                let mut parts = Parts::of(node);
                let plural = self.word(&parts.required());
                parts.required();
                ExprKind::Steps(
                    expr(ExprKind::Variable(plural.text), plural.span),
                    vec![TableStep::Where(self.expression(parts.required())?)],
                )
            }
            Rule::call => {
                let mut parts = Parts::of(node);
                let word = self.word(&parts.required());
                let (clauses, arguments): (Vec<_>, Vec<_>) =
                    parts.partition(|part| part.as_rule() == Rule::clause);
                let (options, arguments): (Vec<_>, Vec<_>) =
                    arguments.into_iter().partition(|part| part.as_rule() == Rule::attribute);
                let options = options
                    .into_iter()
                    .map(|option| self.assignment(option))
                    .collect::<Fallible<Vec<_>>>()?;
                let mut arguments =
                    arguments.into_iter().map(|part| self.expression(part)).collect::<Fallible<Vec<_>>>()?;
                match (clauses.first(), arguments.len()) {
                    (None, _) if options.is_empty() => ExprKind::Call(word, arguments),
                    (None, _) => ExprKind::CallWithOptions(word, arguments, options),
                    (Some(_), 1) if options.is_empty() => {
                        let clauses =
                            clauses.into_iter().map(|clause| self.clause(clause)).collect::<Fallible<_>>()?;
                        ExprKind::Query(Query::of_computed_set(word, arguments.remove(0), clauses))
                    }
                    (Some(clause), _) => {
                        return Err(Diagnostic::error("a clause must follow a target")
                            .at(self.span(clause), "this follows a call")
                            .help("a target looks like `s to t`, `{a, b, c}` or `all`"));
                    }
                }
            }
            Rule::named | Rule::held => {
                let mut parts = Parts::of(node);
                let base = self.operand(parts.required())?;
                let fields = parts.map(|field| self.name(field)).collect::<Fallible<Vec<_>>>()?;
                if fields.is_empty() {
                    return Ok(Expr { span, ..base });
                }
                ExprKind::Fields(base, fields)
            }
            _ => ExprKind::Query(self.query(node)?),
        };
        Ok(expr(kind, span))
    }

    pub(super) fn assignment(&self, node: Node) -> Fallible<Assignment> {
        let mut parts = Parts::of(node);
        Ok(Assignment { key: self.name(parts.required())?, value: self.expression(parts.required())? })
    }

    /// Also builds attribute keys and fields.
    pub(super) fn name(&self, node: Node) -> Fallible<NameRef> {
        let (span, text) = (self.span(&node), node.as_str());
        if node.as_rule() == Rule::group || (text.starts_with('$') && text.contains(['.', '('])) {
            let value = if node.as_rule() == Rule::name { Parts::of(node).required() } else { node };
            return Ok(NameRef { form: NameForm::Computed(self.operand(value)?), span });
        }
        let mut parts = node.into_inner();
        let form = match (parts.next(), parts.next()) {
            (_, Some(_)) => {
                return Err(Diagnostic::error(format!("the name `{text}` needs quotes"))
                    .at(span, "a bare name holds only letters, digits and `_`")
                    .help(format!(
                        "write \"{text}\"{}",
                        if text.contains('.') {
                            ", or for a field of a result, put the analysis in parentheses"
                        } else {
                            ""
                        }
                    ))
                    .replacing(text, &format!("\"{text}\"")));
            }
            _ if text.starts_with('$') => NameForm::Held(text[1..].into()),
            (Some(string), _) if string.as_rule() == Rule::string => NameForm::Quoted(self.segments(string)?),
            _ => NameForm::Bare(text.trim_start_matches('.').into()),
        };
        Ok(NameRef { form, span })
    }

    fn segments(&self, string: Node) -> Fallible<Vec<Segment>> {
        let segment = |part: Node| match part.as_rule() {
            Rule::characters => Ok(Segment::Text(
                part.as_str().replace("\"\"", "\"").replace("{{", "{").replace("}}", "}").into(),
            )),
            _ => self.expression(part).map(Segment::Value),
        };
        Parts::of(string).map(segment).collect()
    }

    fn number(&self, node: Node) -> Fallible<ExprKind> {
        let span = self.span(&node);
        let mut parts = Parts::of(node);
        let digits = parts.required().as_str();
        let refuse =
            |message: String, help: &str| Diagnostic::error(message).at(span, "this number").help(help);
        let is_digit = |c: char| c.is_ascii_digit();
        if digits.split_once('.').is_some_and(|(whole, rest)| whole.is_empty() || !rest.starts_with(is_digit))
        {
            return Err(refuse(
                "a decimal point needs digits on both sides".to_owned(),
                "write 0.5 or 5.0, not .5 or 5.",
            ));
        }
        let unit = parts.next().map_or("", |unit| unit.as_str());
        let value = parse_decimal(digits)
            .map_err(|error| refuse(error.to_string(), "use a number of a more usual size"))?;
        Ok(ExprKind::literal(value, unit_of(unit)))
    }
}

/// That of the word after a number.
fn unit_of(word: &str) -> Unit {
    match word {
        "%" => Unit::PERCENT,
        _ if word == FIT.0 => Unit::FIT,
        _ => TimeUnit::find(word).map_or(Unit::BARE, |unit| Unit::of(Some(unit), None)),
    }
}

/// That after `as`.
fn wanted_unit(conversion: Node) -> Unit {
    let (mut unit, mut parts) = (Unit::BARE, Parts::after_keyword(conversion));
    if let Some(word) = parts.optional(Rule::period).or_else(|| parts.optional(Rule::unit)) {
        unit = unit_of(word.as_str());
    }
    match parts.optional(Rule::per) {
        Some(per) => {
            let rate = Unit::of(unit.above, TimeUnit::find(Parts::after_keyword(per).required().as_str()));
            if unit == Unit::PERCENT { Unit { origin: unit.origin, ..rate } } else { rate }
        }
        None => unit,
    }
}

fn comparison(symbol: &str) -> Comparison {
    match symbol {
        "==" => Comparison::Equal,
        "!=" => Comparison::NotEqual,
        "<" => Comparison::Less,
        "<=" => Comparison::AtMost,
        ">" => Comparison::Greater,
        _ => Comparison::AtLeast,
    }
}
