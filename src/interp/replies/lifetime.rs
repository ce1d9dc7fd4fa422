//! `lifetime`.

use crate::interp::query::request::{Reply, Request, Subject};
use crate::model::{Number, Unit};
use crate::questions::lifetime::{Lifetime, lifetime};
use crate::report::keys::{Key, SOLVED_BY};
use crate::report::schema::{Method, Schema};
use crate::report::{Value, figures, times};
use crate::solve::Keep;

const LIVES: &[Key] = &[
    Key::computed("mean", Unit::HOURS, "The mean time to failure, with no repairs.").more_is_better(),
    Key::computed("median", Unit::HOURS, "The time by which failing is as likely as not.").more_is_better(),
];

pub(in crate::interp) fn schema(_: &Request) -> Schema {
    Schema { method: Method::Integration, ..Schema::new(&[LIVES, &[SOLVED_BY]], &[]) }
}

pub(in crate::interp) fn run(request: &Request) -> Reply {
    let Lifetime { mean, median } =
        request.serve(Keep::Ageing, |solver, measure| lifetime(&request.network, solver, measure))?;
    let figures = [
        ("mean", mean, "it may never fail"),
        ("median", median, "at least as likely as not, it never fails"),
    ];
    let fact = |(label, hours, if_infinite): (&str, f64, &str)| match Number::float(hours) {
        hours if hours.is_infinite() => vec![label.to_owned(), "infinite".to_owned(), if_infinite.to_owned()],
        hours => {
            vec![label.to_owned(), format!("{} h", figures::significant(&hours, 7)), times::how_long(&hours)]
        }
    };
    let mut report = request.report().facts(figures.map(fact).into());
    if matches!(request.subject, Subject::Traffic | Subject::Supply(_)) {
        report = report.line("These are for one connection, picked at random by its weight.");
    }
    if mean.is_infinite() && matches!(request.subject, Subject::Supply(_)) {
        report = report.line(
            "A source that cannot fail always supplies itself. To leave it out, give it a weight of 0.",
        );
    }
    (report.number, report.unit) = (Some(Number::float(mean).into()), Some(Unit::HOURS));
    Ok(figures.iter().fold(report, |report, (key, hours, _)| {
        report.field(key, Value::quantity(Number::float(*hours), Unit::HOURS))
    }))
}
