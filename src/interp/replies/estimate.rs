//! `estimate`.

use crate::diagnostic::counted;
use crate::interp::query::request::{Reply, Request};
use crate::model::Number;
use crate::questions::estimate::{Estimate, Verification, estimate};
use crate::report::figures::{self, Rounding};
use crate::report::keys::{Holds, Key, OUTCOMES, UNRELIABILITY_BOUNDS};
use crate::report::schema::{Method, Schema};
use crate::solve::Keep;

const DEFAULT_HALF_WIDTH: f64 = 0.05;

const SAMPLING: &[Key] = &[
    Key::number("samples", "How many samples were drawn."),
    Key::number("seed", "The seed that repeats them."),
    Key::new("thorough", Holds::Flag, "Whether the simulation did all that was asked of it."),
    Key::new("guaranteed", Holds::Flag, "Whether the interval is certain to hold the truth."),
];

pub(in crate::interp) fn schema(_: &Request) -> Schema {
    Schema { method: Method::Simulation, ..Schema::new(&[OUTCOMES, UNRELIABILITY_BOUNDS, SAMPLING], &[]) }
}

pub(in crate::interp) fn run(request: &Request) -> Reply {
    let half_width = request.options.within.map_or(DEFAULT_HALF_WIDTH, |within| within.width);
    let Estimate { value, interval: [least, most], samples, verification, is_thorough } = request
        .serve(Keep::Uncertain, |solver, measure| estimate(solver, measure, half_width, request.seed))?;

    let is_guaranteed = verification != Verification::Agrees;
    let interval = format!(
        "{} interval from {} to {}",
        if is_guaranteed { "guaranteed" } else { "95%" },
        figures::fails_bound(&least, Rounding::Down, 4),
        figures::fails_bound(&most, Rounding::Up, 4)
    );
    let basis = match verification {
        Verification::Quicker => "bounds, which were quicker here than a simulation".to_owned(),
        _ => format!("a simulation of {}, seed {}", counted(samples, "sample"), request.seed),
    };
    let mut report = request.report().facts(vec![
        vec!["works".to_owned(), format!("≈ {}", figures::works(&value.works, 4))],
        vec!["fails".to_owned(), format!("≈ {}", figures::fails(&value.fails, 4)), interval],
        vec!["basis".to_owned(), basis],
    ]);
    if verification == Verification::Replaced {
        report = report.line("The simulation's own interval missed these bounds, so they are shown instead.");
    }
    if !is_thorough {
        let doubt = if is_guaranteed {
            "They are wider than was asked for"
        } else {
            "The simulation may have missed some ways to fail, so this may be too low"
        };
        report = report.line(format!("{doubt}: try another seed, or `reliability ... within`."));
    }
    report.number = Some(value.works.clone().into());
    let quantities = [
        ("reliability", &value.works),
        ("unreliability", &value.fails),
        ("unreliability_lower", &least),
        ("unreliability_upper", &most),
    ];
    Ok(request
        .quantities(report, quantities)
        .field("samples", samples)
        .field("seed", Number::integer(request.seed))
        .field("thorough", is_thorough)
        .field("guaranteed", is_guaranteed))
}
