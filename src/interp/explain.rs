//! Why an analysis gave no answer, in the user's words and with a way forward.

use super::commands::{CLAUSES, TargetForm};
use super::lints::meant_key;
use super::request::{Request, Subject};
use crate::diagnostic::{Diagnostic, Severity, counted, grouped};
use crate::engine::Stop;
use crate::model::{ChanceError, Element, Kind, PROBABILITY_KEYS, quoted};
use crate::report::figures;
use crate::solve::AnalysisError;
use crate::source::Span;

pub(super) fn explain(error: &AnalysisError, request: &Request) -> Diagnostic {
    let about = |element: Element, problem: &str| {
        let entry = request.network.entry(element);
        Diagnostic::error(format!("the {} `{}` {problem}", element.kind().word(), entry.name))
            .at(request.span, "this analysis needs it")
            .at(entry.origin, "declared here")
    };
    let refusal = |message: String| Diagnostic::error(message).at(request.span, "asked here");
    let too_large =
        |message: String| Diagnostic::new(Severity::TooLarge, message).at(request.span, "stopped here");
    let like = |others: usize| {
        if others > 0 { format!(", like {}", counted(others, "other")) } else { String::new() }
    };
    let spelt = |element: Element| quoted(request.network.name(element));
    match error {
        AnalysisError::Stopped(stop) => stopped(*stop, request, "stopped here"),
        AnalysisError::StoppedWithin(stop, ends) => {
            let kind = if request.command == "estimate" { "a 95% interval" } else { "guaranteed" };
            stopped(*stop, request, &format!("so far the unreliability is {} ({kind})", figures::range([&ends[0], &ends[1]], figures::fails)))
        }
        AnalysisError::NoProbability(element, others) => {
            let fix = match element.kind() {
                Kind::Link => "give it one, as in `[p = 0.99]`, or write `default links [p = 0.99]` for all that lack one".to_owned(),
                _ => format!("give it one, as in `set {} [q = 0.01]`", spelt(*element)),
            };
            about(*element, &format!("has no probability{}", like(*others))).help(misspelt(request, *element, &PROBABILITY_KEYS).unwrap_or_default() + &fix)
        }
        AnalysisError::NoCapacity(link, others) => about(*link, &format!("has no capacity{}", like(*others))).help(
            misspelt(request, *link, &["capacity"]).unwrap_or_default() + "give it one, as in `[capacity = 10]`, or write `default links [capacity = inf]`",
        ),
        AnalysisError::CapacitiesTooFine => too_large("the demand and the capacities have too many digits between them: the limit is 28".to_owned())
            .help("round the capacities, as in `set links [capacity = floor(.capacity * 1000) / 1000]`"),
        AnalysisError::NotOnlyLinks(element) => about(*element, "can fail, but a polynomial has one probability, which is the links'")
            .help(format!("add `given {} up`, or use `formula`, which has a symbol for each element", spelt(*element))),
        AnalysisError::NotACut(around) => Diagnostic::error("these nodes are not a cut: without them, the rest is still in one piece")
            .at(request.place_of("at"), format!("a path gets around them: {}", around.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(" -- ")))
            .help("add a node of that path to the set, or leave out `at` to have a cut chosen"),
        AnalysisError::SourceInCut(source) => Diagnostic::error(format!("the source `{source}` cannot be in the cut"))
            .at(request.place_of("at"), "the near side is what lies between the source and the cut")
            .help("leave the source out of the set"),
        AnalysisError::TooMuchWorking(reason) => too_large((*reason).to_owned()).help(match request.command {
            "decompose" => "name a smaller cut with `at`, or use `reliability` for the number alone",
            "reliability" | "unreliability" => "leave out `using`: the default method handles far larger networks",
            _ => "this command shows its working, so it suits small networks; `reliability` and `decompose` handle large ones",
        }),
        AnalysisError::BadChance(element, error) => about(*element, &error.to_string()).help(match error {
            ChanceError::HalfGiven { lacks, .. } => {
                let hint = misspelt(request, *element, &[lacks]).unwrap_or_default();
                format!("{hint}give it one, as in `set {} [{lacks} = 12 h]`", spelt(*element))
            }
            ChanceError::Undefined => "at least one of the two must be above 0".to_owned(),
        }),
        AnalysisError::InexactAmount(what) => refusal(format!("{what} is a float, so no answer can be exact"))
            .help("leave out `exact`, or give it as a decimal or a fraction"),
        AnalysisError::NoTraffic => refusal("this network offers no traffic".to_owned())
            .help("declare some between two nodes, as in `traffic a -- b = 1`"),
        AnalysisError::TooManySets(found) => too_large(format!("there are too many minimal sets to list: {} so far", grouped(found)))
            .help("ask for the likeliest with `top 100`, or the smallest with a low order, as in `order 3`"),
        AnalysisError::TooManyDigits => too_large("the exact fractions would have too many digits".to_owned()).help("leave out `exact`"),
        AnalysisError::Inexact(element) => about(*element, "has a float as its probability, so no answer can be exact")
            .help("leave out `exact`, or give the probability as a decimal or a fraction, without functions such as `exp`"),
    }
}

/// A hint where one of the element's attributes looks like a slip for one of `wanted`.
fn misspelt(request: &Request, element: Element, wanted: &[&str]) -> Option<String> {
    request.network.entry(element).attributes.iter().find_map(|(key, _)| {
        let meant = meant_key(key).filter(|meant| wanted.contains(meant))?;
        Some(format!("it has `{key}`: did you mean `{meant}`? Otherwise "))
    })
}

fn stopped(stop: Stop, request: &Request, label: &str) -> Diagnostic {
    let (message, limit) = match stop {
        Stop::Interrupted => {
            return Diagnostic::new(Severity::Interrupted, "interrupted").at(request.span, label);
        }
        Stop::TimeLimit(limit) => {
            (format!("this analysis reached the time limit of {limit:?}"), "raise --time-limit")
        }
        Stop::MemoryLimit(limit) => (
            format!("this analysis reached the memory limit of {}", figures::bytes(limit as f64)),
            "raise --memory-limit",
        ),
        Stop::CannotFit { width, bytes, limit } => (
            format!(
                "an exact answer is out of reach: the best plan found has a boundary of {width} nodes and needs about {}, but the memory limit is {}",
                figures::bytes(bytes),
                figures::bytes(limit as f64)
            ),
            "raise --memory-limit",
        ),
        Stop::TooWide => (
            "this network is too tightly meshed: every plan found has a boundary of more than 96 nodes, or 64 with arcs, or 16 with a demand"
                .to_owned(),
            "simplify the network",
        ),
    };
    Diagnostic::new(Severity::TooLarge, message)
        .at(request.span, label)
        .help(format!("{}{limit}", alternative(request)))
}

/// What to ask instead of something that was too large.
fn alternative(request: &Request) -> String {
    let target = request.title.strip_prefix(request.command).unwrap_or_default().trim();
    let is_bare =
        request.clauses.iter().all(|(clause, _)| matches!(*clause, "in" | "given" | "demand" | "via"));
    let target = if is_bare && !matches!(request.subject, Subject::Pairs | Subject::Traffic) {
        target
    } else {
        "TARGET"
    };
    match request.command {
        "paths" | "cuts" => "ask for fewer with `top` or `order`, or ".to_owned(),
        "estimate" => "ask for a wider interval with `within`, or ".to_owned(),
        "bounds" => "ask for a wider interval with `within`, use `estimate`, or ".to_owned(),
        "importance" => format!("`cuts {target} top 20` shows the weak spots at any size; or "),
        _ => format!(
            "`bounds {target} within 0.1%` gives a guaranteed interval, and `estimate {target}` a simulation; or "
        ),
    }
}

pub(super) fn misplaced_clause(
    command: &str,
    form: TargetForm,
    allowed: &[&str],
    keyword: &str,
    span: Span,
) -> Diagnostic {
    let purpose = CLAUSES.iter().find(|clause| clause.keyword == keyword).map_or("", |clause| clause.purpose);
    let subject = match form {
        TargetForm::Pairs | TargetForm::Traffic => format!("`{command}` of {}", form.example()),
        TargetForm::Single => format!("`{command}` of a single target"),
        TargetForm::NoTarget => format!("`{command}` without a target"),
    };
    let allowed: Vec<_> = ["in"].iter().chain(allowed).map(|keyword| format!("`{keyword}`")).collect();
    Diagnostic::error(format!("`{keyword}` has no meaning for {subject}"))
        .at(span, format!("this clause {purpose}"))
        .help(format!("leave it out; the clauses here are {}", allowed.join(", ")))
}
