//! The keys that each analysis's result can have, so that `check` can tell a misspelt one without running it.

use super::request::{Question, Request, Subject};
use crate::report::{Expected, Report};

const OUTCOMES: &[&str] = &["reliability", "unreliability"];
const AMOUNTS: &[&str] = &["delivered", "offered", "lost"];
const SIDES: &[&str] = &["lower", "upper", "unreliability_lower", "unreliability_upper"];
const MEASURES: &[&str] = &["birnbaum", "improvement", "criticality", "raw", "rrw"];
const TIMES: &[&str] = &["per_year", "duration", "downtime"];
const CUT: &[&str] = &["at", "rows", "near_links", "far_links"];
const CUT_TERM: &[&str] = &[
    "reached",
    "joined",
    "arcs",
    "waiting",
    "returning",
    "sending",
    "down",
    "done",
    "near",
    "far",
    "product",
];
const CHAIN: &[&str] = &["cut_vertices", "blocks", "series", "spanning", "cases"];

pub(super) fn expected(request: &Request) -> Expected {
    use Question::{
        Bounds, Cuts, Decompose, Estimate, Factor, Formula, Importance, Improve, Lifetime, Outages, Paths,
        Polynomial, Reliability, Unreliability,
    };
    let (fields, columns): (&[&[&str]], &[&[&str]]) = match (request.question, &request.subject) {
        (Reliability | Unreliability, Subject::Pairs) => {
            (&[&["rows", "method"]], &[&["from", "to"], OUTCOMES])
        }
        (Reliability | Unreliability, Subject::Traffic) => (&[OUTCOMES, AMOUNTS, &["method"]], &[]),
        (Reliability | Unreliability, Subject::Supply(_)) => {
            (&[OUTCOMES, AMOUNTS, &["rows", "method"]], &[&["node", "weight"], OUTCOMES])
        }
        (Reliability | Unreliability, _) => (&[OUTCOMES, &["method"]], &[]),
        (Importance, Subject::Traffic) => (&[&["rows", "method"]], &[&["element", "kind", "importance"]]),
        (Importance, _) => (&[&["rows", "method"]], &[&["element", "kind"], MEASURES]),
        (Outages, Subject::Supply(_)) => {
            (&[OUTCOMES, TIMES, &["lost_per_year", "rows"]], &[&["node", "weight"], TIMES])
        }
        (Outages, _) => (&[OUTCOMES, TIMES, &["rows"]], &[&["element", "kind", "per_year"]]),
        (Improve, _) => (
            &[OUTCOMES, &["rows", "chosen", "spent", "optimal", "unreliability_after"]],
            &[&["element", "cost", "unreliability", "gain", "from", "to", "is_chosen"]],
        ),
        (Lifetime, _) => (&[&["mean", "median"]], &[]),
        (Cuts, Subject::Supply(_)) => {
            (&[&["count", "rows"]], &[&["elements", "probability", "cut_off", "lost"]])
        }
        (Paths | Cuts, _) => (&[&["count", "rows"]], &[&["elements", "probability"]]),
        (Bounds, _) if request.options.within.is_some() => (&[SIDES], &[]),
        (Bounds, _) => (&[SIDES, &["rows", "skipped"]], &[&["family", "scope", "assumes", "note"], SIDES]),
        (Estimate, _) => (
            &[
                OUTCOMES,
                &["unreliability_lower", "unreliability_upper", "samples", "seed", "thorough", "guaranteed"],
            ],
            &[],
        ),
        (Decompose, Subject::Structure) => (&[&["cut_vertices", "bridges", "blocks"]], &[&["size", "links"]]),
        (Decompose, _) if request.options.at.is_some() => (&[OUTCOMES, CUT], &[CUT_TERM]),
        // Whether a cut is chosen depends on the network.
        (Decompose, _) => (&[OUTCOMES, CHAIN, CUT], &[&["links", "terminals"], OUTCOMES, CUT_TERM]),
        (Factor, _) => (&[OUTCOMES, &["method", "leaves", "tree", "expression"]], &[]),
        (Formula, _) => (&[OUTCOMES, &["method", "expression", "terms"]], &[&["up", "down"]]),
        (Polynomial, _) => (&[&["counts", "expression", "rows"]], &[&["up", "count"]]),
    };
    let mut expected = Expected::result(&fields.concat(), &columns.concat(), request.conditions.is_exact);
    expected.fields.extend(request.names_algorithms().then(|| "solved_by".into()));
    expected.probability_of = match request.question {
        Reliability => Some("reliability"),
        Unreliability => Some("unreliability"),
        _ => None,
    };
    if matches!(request.question, Reliability | Unreliability | Importance | Outages | Improve) {
        expected.with_bounds(
            &[
                OUTCOMES,
                MEASURES,
                TIMES,
                &["delivered", "lost", "lost_per_year", "gain", "unreliability_after", "importance"],
            ]
            .concat(),
        )
    } else {
        expected
    }
}

/// Debug builds check every real result, which keeps the list above in step.
pub(super) fn has_only(report: &Report, expected: &Expected) -> bool {
    report.fields.iter().all(|(key, _)| expected.fields.contains(key))
        && report.rows().is_none_or(|table| table.columns.iter().all(|key| expected.columns.contains(key)))
}
