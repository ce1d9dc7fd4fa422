//! The one exception to the rules of units. Scripts from before there were units convert between years and hours
//! by hand, as in `rate * 8760`, and must not be converted again. Only constants count, and never data.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use regex_lite::Regex;

use super::meeting::grouped;
use crate::diagnostic::{Diagnostic, Fallible};
use crate::interp::eval::coerce::bad_arithmetic;
use crate::interp::state::Interpreter;
use crate::model::{HOURS_A_YEAR, Number, Origin, Quantity, TimeUnit, Unit, recounted};
use crate::report::keys::{DOWNTIME, DURATION, Holds, LOST_PER_YEAR, PER_YEAR};
use crate::report::{Table, Value};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Operator};

const HOURS: [f64; 3] = [8760.0, 8766.0, 8784.0];
/// A figure in years has no use for any other number near these, so beside one, `(8760 - 10)` is a year too.
const ABOUT_A_YEAR: RangeInclusive<f64> = 8640.0..=8790.0;
const MINUTES_OR_SECONDS: [f64; 4] = [525_600.0, 525_960.0, 31_536_000.0, 31_557_600.0];
const DAYS: [f64; 4] = [360.0, 365.0, 365.25, 366.0];
/// Days, weeks and months a year, each with the hours in one.
const TWO_STEPS: [(&[f64], f64); 3] = [(&DAYS, 24.0), (&[52.0], 168.0), (&[12.0], 730.0)];

/// A chain of operators, of which the product at its end counts.
type Product<'a> = (&'a Expr, &'a [(Operator, Expr)]);

#[derive(Clone, Copy)]
struct Constant {
    size: f64,
    /// 1 where it multiplies, and -1 where it divides.
    exponent: i32,
    is_duration: bool,
    is_variable: bool,
    is_grouped: bool,
    span: Span,
}

impl Interpreter {
    /// The product as it was meant, where its constants make a year.
    pub(super) fn converted_by_hand(
        &mut self,
        mut product: Quantity,
        factors: &[(Unit, i32)],
        chain: Product,
    ) -> Fallible<Quantity> {
        let mut constants = self.constants(chain);
        let has = |sizes: &[f64], exponent, is_duration| {
            let fits = |own: &Constant| (own.exponent, own.is_duration) == (exponent, is_duration);
            constants.iter().any(|own| fits(own) && sizes.contains(&own.size))
        };
        // These count hours or minutes, and are no share of the time.
        let side = if product.unit.years < 0 { -1 } else { 1 };
        let total: f64 = constants.iter().filter(|own| own.exponent == side).map(|own| own.size).product();
        let is_count = MINUTES_OR_SECONDS.contains(&total)
            || has(&MINUTES_OR_SECONDS, side, false)
            || (product.unit.years == 0 && has(&[1.0, 1.0 / 60.0], -1, true));
        if product.unit.power == 0 && is_count {
            return Ok(Quantity { unit: Unit::BARE, ..product });
        }
        product.unit.may_be_converted |= product.unit.years > 0 && has(&[12.0, 52.0], 1, false);
        let counts_days =
            constants.iter().any(|own| own.exponent == 1 && !own.is_grouped && DAYS.contains(&own.size));
        let divisors = constants.iter().filter(|own| own.exponent == -1 && !own.is_duration);
        let divides_by_a_year = ABOUT_A_YEAR.contains(&divisors.map(|own| own.size).product());
        let states_hours = has(&[1.0], 1, true);
        let (up, down) =
            (take_years(&mut constants, 1, product.unit), take_years(&mut constants, -1, product.unit));
        let span = chain.0.span.to(chain.1.last().map_or(chain.0.span, |(_, last)| last.span));
        let (mut spent, mut written) = (Vec::new(), product.unit);
        for year in up.iter().skip(down.len()).chain(down.iter().skip(up.len())) {
            let (unit, exponent) = (product.unit, year[0].exponent);
            let is_quotient = unit.power == -1 && factors.iter().all(|(own, _)| own.power >= 0);
            let converted = match (exponent, unit.years) {
                _ if unit.origin <= Origin::Percentage => {
                    return Ok(Quantity { unit: Unit::BARE, ..product });
                }
                (1, 0) if is_quotient => Unit::BARE,
                (-1, 0) if unit.power == 1 && !states_hours => Unit::BARE,
                (1, years) if years > 0 || (unit.power <= 0 && years > unit.power.min(-1)) => {
                    moved(unit, year)
                }
                (-1, ..0) => moved(unit, year),
                _ => break,
            };
            if !converted.is_bare() {
                let interval =
                    recounted(&product.interval, unit.counted_years() - exponent, converted.counted_years());
                product.interval = interval.map_err(|error| bad_arithmetic(error, span))?;
            }
            written =
                if converted.is_bare() { Unit { years: unit.years - exponent, ..unit } } else { converted };
            product.unit = converted;
            spent.extend(year.iter().map(|constant| constant.span));
        }
        if spent.is_empty() && counts_days && product.unit.years > 0 {
            // As in `365 / outages`, the days between two of them.
            product.unit = Unit::BARE;
        }
        if spent.is_empty() && product.unit.power < 0 && divides_by_a_year {
            self.tell_once(
                &Diagnostic::warning("this rate is divided by about the hours of a year, which only makes it smaller")
                    .at(span, "the rate has its unit already")
                    .help("a rate is converted wherever it is used, so leave the division out, or write `as per hour`"),
            );
        }
        // `save` writes a yearly figure in this form.
        if !spent.is_empty() && !self.sources.text(span).ends_with(&format!("per year * {HOURS_A_YEAR}")) {
            let warning = self.conversion_by_hand(span, spent, written);
            self.tell_once(&warning);
        }
        Ok(product)
    }

    /// Whether a figure that is counted in years has been brought to another period, as in `outages / 12`.
    pub(super) fn counts_by_hand(&mut self, chain: Product, unit: Unit, period: TimeUnit) -> bool {
        let in_a_year = f64::from(HOURS_A_YEAR) / Number::Exact(period.hours()).to_f64();
        let fits = |own: &Constant| {
            own.exponent == unit.counted_years() && (own.size / in_a_year - 1.0).abs() < 0.03
        };
        period < TimeUnit::Year && unit.counted_years() != 0 && self.constants(chain).iter().any(fits)
    }

    fn constants(&mut self, (first, rest): Product) -> Vec<Constant> {
        let start = rest.iter().rposition(|(operator, _)| !operator.is_product()).map_or(0, |at| at + 1);
        let operands = rest[start..].iter().map(|(operator, expr)| (expr, *operator == Operator::Divide));
        let mut found = Vec::new();
        for (expr, divides) in (start == 0).then_some((first, false)).into_iter().chain(operands) {
            let (inner, exponent) = (expr.without_parentheses(), if divides { -1 } else { 1 });
            let is_plain = |(operator, expr): &(Operator, Expr)| {
                operator.is_product() && !matches!(*expr.kind, ExprKind::Quantity(_))
            };
            let is_constant = expr.is_constant(&|name| self.workspace.variables.is_constant(name));
            if let ExprKind::Chain(first, rest) = &*inner.kind
                && rest.iter().all(is_plain)
            {
                // A group that makes a year by itself has dealt with it, unless it holds nothing else.
                let own = self.constants((first, rest));
                let is_spent = |exponent| !take_years(&mut own.clone(), exponent, Unit::BARE).is_empty();
                if !(is_spent(1) || is_spent(-1))
                    || (is_constant && self.evaluate(expr).is_ok_and(|own| own.unit().is_bare()))
                {
                    found.extend(own.iter().map(|own| Constant {
                        exponent: own.exponent * exponent,
                        is_grouped: true,
                        ..*own
                    }));
                }
            } else if is_constant
                && let Ok(value) = self.evaluate(expr)
                && let (Some(number), Unit { power: power @ (0 | 1), years: 0, .. }) =
                    (value.number(), value.unit())
            {
                let is_variable = matches!(*inner.kind, ExprKind::Variable(_));
                let (size, is_duration) = (number.to_f64().abs(), power == 1);
                found.push(Constant {
                    size,
                    exponent,
                    is_duration,
                    is_variable,
                    is_grouped: false,
                    span: expr.span,
                });
            }
        }
        found
    }

    fn conversion_by_hand(&self, span: Span, mut spent: Vec<Span>, unit: Unit) -> Diagnostic {
        static IDLE: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"\s*[*/]\s*(\x00|\(\x00\))|(\x00|\(\x00\))\s*\*\s*").expect("it is valid")
        });
        let mut meant = self.sources.text(span).to_owned();
        spent.sort();
        for place in spent.iter().rev() {
            meant.replace_range(place.start() - span.start()..place.end() - span.start(), "\0");
        }
        while IDLE.is_match(&meant) {
            meant = IDLE.replace(&meant, "").into_owned();
        }
        let meant = meant.replace("(\0)", "1").replace('\0', "1");
        let same = match unit.counted().words(true) {
            words if words.is_empty() => format!("({} per year)", grouped(&meant)),
            words => format!("({meant} as {words})"),
        };
        let warning = Diagnostic::warning("this is taken as a conversion between years and hours");
        spent.iter().fold(warning, |warning, place| warning.at(*place, "part of the hours of a year")).help(format!(
            "write `{same}`, where a year has 8760 hours. If this is data that only happens to equal those, give it as an attribute or a parameter"
        ))
    }
}

/// The unit of a product, once these of its constants only convert.
fn moved(unit: Unit, year: &[Constant]) -> Unit {
    let durations: i32 = year.iter().filter(|own| own.is_duration).map(|own| own.exponent).sum();
    let (power, years) = (unit.power - durations, unit.years - year[0].exponent);
    Unit { power, years, origin: Origin::Stated, may_be_converted: false, ..unit }.counted()
}

/// Removes each set of constants that makes a year. A duration is one of them only beside a figure in years.
fn take_years(constants: &mut Vec<Constant>, exponent: i32, unit: Unit) -> Vec<Vec<Constant>> {
    let is_in_years = unit.years * exponent > 0;
    let (mut own, others): (Vec<_>, _) =
        constants.iter().partition(|own| own.exponent == exponent && (!own.is_duration || is_in_years));
    *constants = others;
    let mut years = Vec::new();
    loop {
        let find = |sizes: &[f64]| own.iter().position(|own: &Constant| sizes.contains(&own.size));
        // Two variables may as well be a length of 365 km and a count of 24.
        let in_two_steps = |&(parts, hours): &(&[f64], f64)| {
            Some(vec![find(parts)?, find(&[hours])?])
                .filter(|both| both.iter().any(|&at| !own[at].is_variable))
        };
        let Some(places) =
            find(&HOURS).map(|at| vec![at]).or_else(|| TWO_STEPS.iter().find_map(in_two_steps))
        else {
            break;
        };
        years.push(places.iter().map(|&at| own[at]).collect());
        own = own.iter().enumerate().filter(|(at, _)| !places.contains(at)).map(|(_, own)| *own).collect();
    }
    let total: f64 = own.iter().map(|own| own.size).product();
    if years.is_empty() && is_in_years && unit.power >= 0 && ABOUT_A_YEAR.contains(&total) {
        years.push(own.into_iter().filter(|own| own.size != 1.0).collect());
    }
    years
}

pub(super) fn is_about_a_year(value: &Value) -> bool {
    matches!(value, Value::Number(number) if ABOUT_A_YEAR.contains(&number.to_f64()))
}

/// Whether a number could be taken for a year or for a step to one, were it written as a literal.
pub(in crate::interp) fn may_convert(number: f64, literals: &[f64]) -> bool {
    let is_step = |(parts, hours): &(&[f64], f64)| {
        (parts.contains(&number) && literals.contains(hours))
            || (number == *hours && parts.iter().any(|part| literals.contains(part)))
    };
    ABOUT_A_YEAR.contains(&number)
        || MINUTES_OR_SECONDS.contains(&number)
        || DAYS.contains(&number)
        || TWO_STEPS.iter().any(is_step)
}

/// A file holds no units, so a result of `outages` that a script has saved is known by its keys.
pub(in crate::interp) fn with_units_of_outages(mut table: Table) -> Table {
    let has = |key: &str| table.position(key).is_some();
    let is_result = has("lost_per_year")
        || (has("per_year") && ["element", "node", "downtime", "duration"].into_iter().any(has))
        || (has("node") && has("downtime"));
    let is_doubtful = !has(PER_YEAR.name);
    for key in [PER_YEAR, DURATION, DOWNTIME, LOST_PER_YEAR].into_iter().filter(|_| is_result) {
        let (Some(column), Holds::Number(mut unit)) = (table.position(key.name), key.holds) else { continue };
        // Without `per_year`, the table may as well be a user's own.
        unit.may_be_converted |= is_doubtful && key.name == DOWNTIME.name;
        for cell in
            table.rows.iter_mut().map(|row| &mut row[column]).filter(|cell| matches!(cell, Value::Number(_)))
        {
            *cell = cell.clone().with_unit(unit);
        }
    }
    table
}
