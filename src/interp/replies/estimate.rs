//! `estimate`.

use crate::diagnostic::counted;
use crate::interp::query::request::{Reply, Request};
use crate::model::Number;
use crate::questions::estimate::estimate;
use crate::report::figures;
use crate::solve::Keep;

const DEFAULT_HALF_WIDTH: f64 = 0.05;

pub(in crate::interp) fn run(request: &Request) -> Reply {
    let (system, target) = request.problem(Keep::Uncertain)?;
    let half_width = request.options.within.unwrap_or(DEFAULT_HALF_WIDTH);
    let found = estimate(&system, &target, half_width, request.seed, &request.engine.budget)?;
    let ([least, most], works, fails) = (&found.interval, &found.value.works, &found.value.fails);
    let interval = format!("95% interval from {} to {}", figures::fails(least, 4), figures::fails(most, 4));
    let mut report = request.report().facts(vec![
        vec!["works".to_owned(), format!("≈ {}", figures::works(works, 4))],
        vec!["fails".to_owned(), format!("≈ {}", figures::fails(fails, 4)), interval],
        vec![
            "basis".to_owned(),
            format!("a simulation of {}, seed {}", counted(found.samples, "sample"), request.seed),
        ],
    ]);
    if !found.is_thorough {
        report = report.line("Very many cuts matter here, so the interval may lie too low. `bounds ... within` gives a guarantee.");
    }
    report.number = Some(works.clone());
    let quantities = [
        ("reliability", works),
        ("unreliability", fails),
        ("unreliability_lower", least),
        ("unreliability_upper", most),
    ];
    Ok(request
        .quantities(report, quantities)
        .field("samples", found.samples)
        .field("seed", Number::integer(request.seed))
        .field("thorough", found.is_thorough))
}
