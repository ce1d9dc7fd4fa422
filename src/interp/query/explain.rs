//! Why an analysis gave no answer, in the user's words and with a way forward.

use super::request::{Question, Request};
use crate::diagnostic::{Diagnostic, Severity, grouped, like_others};
use crate::engine::Stop;
use crate::interp::check::lints::meant_key;
use crate::model::{ChanceError, Element, Kind, LIFE_KEYS, Name, PROBABILITY_KEYS, quoted};
use crate::report::figures;
use crate::solve::AnalysisError;
use crate::syntax::ast::ClauseKind;

pub(super) fn explain(error: &AnalysisError, request: &Request) -> Diagnostic {
    let refusal = |message: &str| Diagnostic::error(message).at(request.span, "asked here");
    let too_large =
        |message: &str| Diagnostic::new(Severity::TooLarge, message).at(request.span, "stopped here");
    match error {
        AnalysisError::Stopped(stop) => stopped(*stop, request, "stopped here"),
        AnalysisError::StoppedWithin(stop, ends) => {
            let kind = if request.question == Question::Estimate { "a 95% interval" } else { "guaranteed" };
            let range = figures::range([&ends[0], &ends[1]], figures::fails_bound);
            stopped(*stop, request, &format!("so far the unreliability is {range} ({kind})"))
        }
        AnalysisError::NoProbability(element, others) => no_probability(request, *element, *others),
        AnalysisError::NoCapacity(link, others) => {
            let fix = "give it one, as in `[capacity = 10]`, or write `default links [capacity = inf]`";
            about(request, *link, &format!("has no capacity{}", like_others(*others)))
                .help(misspelt(request, *link, &["capacity"]) + fix)
        }
        AnalysisError::NoTimes(element, others) => {
            let name = quoted(request.network.name(*element));
            about(request, *element, &format!("has a probability, but no `mtbf` and `mttr`{}", like_others(*others)))
        .help(format!("a probability does not say how often it fails: write, say, `set {name} [mtbf = 2 years, mttr = 8 h]`"))
        }
        AnalysisError::OutOfRange(reason) => {
            too_large(reason).help("`reliability ... after` keeps its digits at any size")
        }
        AnalysisError::BadChance(element, error) => bad_chance(request, *element, *error),
        AnalysisError::Inexact(element) => {
            let fix = "leave out `exact`, or give the probability as a decimal or a fraction, \
                       without functions such as `exp`";
            about(request, *element, "has a float as its probability, so no answer can be exact").help(fix)
        }
        AnalysisError::InexactAmount(what) => {
            refusal(&format!("{what} is a float, so no answer can be exact"))
                .help("leave out `exact`, or give it as a decimal or a fraction")
        }
        AnalysisError::NotOnlyLinks(element) => {
            let name = quoted(request.network.name(*element));
            about(request, *element, "can fail, but a polynomial has one probability, which is the links'")
                .help(format!("add `given {name} up`, or use `formula`, which has a symbol for each element"))
        }
        AnalysisError::NotACut(around) => not_a_cut(request, around),
        AnalysisError::SourceInCut(source) => {
            let label = "the near side is what lies between the source and the cut";
            Diagnostic::error(format!("the source `{source}` cannot be in the cut"))
                .at(request.place_of(ClauseKind::At), label)
                .help("leave the source out of the set")
        }
        AnalysisError::NoTraffic => refusal("this network offers no traffic")
            .help("declare some between two nodes, as in `traffic a -- b = 1`"),
        AnalysisError::CapacitiesTooFine => {
            too_large("the demand and the capacities have too many digits between them: the limit is 28")
                .help("round the capacities, as in `set links [capacity = floor(.capacity * 1000) / 1000]`")
        }
        AnalysisError::TooMuchWorking(reason) => too_large(reason).help(without_working(request)),
        AnalysisError::TooManySets(found) => {
            let fix =
                "ask for the likeliest with `top 100`, or the smallest with a low order, as in `order 3`";
            too_large(&format!("there are too many minimal sets to list: {} so far", grouped(found)))
                .help(fix)
        }
        AnalysisError::TooManyExposures => too_large(
            "the risks cover too much: the limit is 5,000,000 pairs of an element and a risk above it",
        )
        .help("merge risks that cover the same elements into one"),
        AnalysisError::TooManyDigits => {
            too_large("the exact fractions would have too many digits").help("leave out `exact`")
        }
    }
}

/// An error that points to the question and to the element's declaration.
fn about(request: &Request, element: Element, problem: &str) -> Diagnostic {
    let entry = request.network.entry(element);
    let (what, name) = match request.options.candidates.iter().position(|own| own.link == element) {
        Some(candidate) => ("candidate", &request.options.candidate_names[candidate]),
        None => (element.kind().word(), &entry.name),
    };
    Diagnostic::error(format!("the {what} `{name}` {problem}"))
        .at(request.span, "this analysis needs it")
        .at(entry.origin, "declared here")
}

fn no_probability(request: &Request, element: Element, others: usize) -> Diagnostic {
    let (what, example) = match request.question {
        _ if request.is_unrepaired() => ("life or probability", "mtbf = 2 years"),
        Question::Outages => ("`mtbf` and `mttr`", "mtbf = 2 years, mttr = 8 h"),
        _ => ("probability", if element.kind() == Kind::Link { "p = 0.99" } else { "q = 0.01" }),
    };
    let (entry, name) = (request.network.entry(element), quoted(request.network.name(element)));
    if let Some(key) = LIFE_KEYS.iter().find(|key| entry.attributes.get(key).is_some()) {
        let repair = if key.starts_with("weibull") { "mtbf = 2 years, mttr = 8 h" } else { "mttr = 8 h" };
        return about(request, element, &format!("has `{key}` but no `mttr`{}", like_others(others))).help(format!(
        "if it is repaired, say how fast, as in `set {name} [{repair}]`; if not, ask `reliability ... after 1 year`"
    ));
    }
    let fix = match element.kind() {
        Kind::Link => format!("`[{example}]`, or write `default links [{example}]` for all that lack one"),
        Kind::Node => format!("`set {name} [{example}]`"),
        Kind::Risk => {
            format!("`set {name} [{example}]`, or write `default risks [{example}]` for all that lack one")
        }
    };
    let hint = misspelt(request, element, &[&PROBABILITY_KEYS[..], &LIFE_KEYS].concat());
    about(request, element, &format!("has no {what}{}", like_others(others)))
        .help(format!("{hint}give it one, as in {fix}"))
}

fn bad_chance(request: &Request, element: Element, error: ChanceError) -> Diagnostic {
    let help = match error {
        ChanceError::HalfGiven { lacks, .. } => {
            let (hint, name) = (misspelt(request, element, &[lacks]), quoted(request.network.name(element)));
            let example = match lacks {
                "weibull_shape" => "2",
                "mttr" => "12 h",
                _ => "2 years",
            };
            let unrepaired = if lacks == "mttr" {
                "; if it is never repaired, ask `reliability ... after 1 year`"
            } else {
                ""
            };
            format!("{hint}give it one, as in `set {name} [{lacks} = {example}]`{unrepaired}")
        }
        ChanceError::Unfit { key, .. } => format!("correct its `{key}` with `set`"),
        ChanceError::Undefined => "at least one of the two must be above 0".to_owned(),
    };
    about(request, element, &error.to_string()).help(help)
}

fn not_a_cut(request: &Request, around: &[Name]) -> Diagnostic {
    let path: Vec<_> = around.iter().map(|name| quoted(name)).collect();
    Diagnostic::error("these nodes are not a cut: without them, the rest is still in one piece")
        .at(request.place_of(ClauseKind::At), format!("a path gets around them: {}", path.join(" -- ")))
        .help("add a node of that path to the set, or leave out `at` to have a cut chosen")
}

/// How to get the number where its working is too long.
fn without_working(request: &Request) -> &'static str {
    if request.question == Question::Decompose {
        "name a smaller cut with `at`, or use `reliability` for the number alone"
    } else if request.place_of(ClauseKind::Using).is_some() {
        "leave out `using`: the default method handles far larger networks"
    } else {
        "this command shows its working, so it suits small networks; \
         `reliability` and `decompose` handle large ones"
    }
}

/// The start of a help, where one of the element's attributes looks like a slip for one of `wanted`.
fn misspelt(request: &Request, element: Element, wanted: &[&str]) -> String {
    request
        .network
        .entry(element)
        .attributes
        .iter()
        .find_map(|(key, _)| {
            let meant = meant_key(key).filter(|meant| wanted.contains(meant))?;
            Some(format!("it has `{key}`: did you mean `{meant}`? Otherwise "))
        })
        .unwrap_or_default()
}

fn stopped(stop: Stop, request: &Request, label: &str) -> Diagnostic {
    let raise = |what: &str| {
        if request.has_flags { format!("raise --{what}-limit") } else { format!("raise the {what} limit") }
    };
    let (message, limit) = match stop {
        Stop::Interrupted => {
            return Diagnostic::new(Severity::Interrupted, "interrupted").at(request.span, label);
        }
        Stop::TimeLimit(limit) => {
            (format!("this analysis reached the time limit of {limit:?}"), raise("time"))
        }
        Stop::MemoryLimit(limit) => (
            format!("this analysis reached the memory limit of {}", figures::bytes(limit as f64)),
            raise("memory"),
        ),
        Stop::CannotFit { width, bytes, limit } => (
            format!(
                "an exact answer is out of reach: the best plan found has a boundary of {width} nodes and needs about {}, but the memory limit is {}",
                figures::bytes(bytes),
                figures::bytes(limit as f64)
            ),
            raise("memory"),
        ),
        Stop::TooWide if request.options.within.is_some() => (
            "this network is too tightly meshed for an interval that narrow".to_owned(),
            "simplify the network".to_owned(),
        ),
        Stop::TooWide => (
            "this network is too tightly meshed: every plan found has a boundary of more than 96 nodes, \
             or 64 with arcs, or 16 with a demand"
                .to_owned(),
            "simplify the network".to_owned(),
        ),
    };
    Diagnostic::new(Severity::TooLarge, message)
        .at(request.span, label)
        .help(format!("{}{limit}", alternative(request)))
}

/// What to ask instead of something that was too large.
fn alternative(request: &Request) -> String {
    // The rest of the title can follow another command only where that takes its target and clauses too.
    let fits_any_command = |(kind, _): &(ClauseKind, _)| {
        matches!(
            kind,
            ClauseKind::In | ClauseKind::Given | ClauseKind::Demand | ClauseKind::Via | ClauseKind::After
        )
    };
    let fits = request.clauses.iter().all(fits_any_command);
    let target = if fits { request.title[request.command.len()..].trim() } else { "TARGET" };
    if request.could_be_bounded() {
        let instead = if request.conditions.is_exact || request.place_of(ClauseKind::Using).is_some() {
            ", without `exact` or `using`,"
        } else {
            ""
        };
        let question = if fits { format!("{} ", request.title) } else { String::new() };
        return format!("`{question}within 0.1%`{instead} gives a guaranteed interval; or ");
    }
    match request.question {
        Question::Paths | Question::Cuts => "ask for fewer with `top` or `order`, or ".to_owned(),
        Question::Estimate => "ask for a wider interval with `within`, or ".to_owned(),
        _ if request.options.within.is_some() => {
            "ask for wider bounds with `within`, use `estimate`, or ".to_owned()
        }
        Question::Improve => "try fewer candidates, or ".to_owned(),
        Question::Bounds => "ask for one interval with `within`, use `estimate`, or ".to_owned(),
        Question::Lifetime => {
            format!("`reliability {target} after 1 year within 0.1%` gives one point of the curve; or ")
        }
        Question::Importance | Question::Outages => {
            format!("`cuts {target} top 20` shows the weak spots at any size; or ")
        }
        Question::Reliability | Question::Unreliability => {
            format!("`estimate {target}` gives a simulation; or ")
        }
        Question::Decompose | Question::Factor | Question::Formula | Question::Polynomial => format!(
            "`reliability {target} within 0.1%` gives a guaranteed interval, and `estimate {target}` a simulation; or "
        ),
    }
}
