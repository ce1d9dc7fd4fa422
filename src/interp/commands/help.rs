//! `help`, from the tables of commands, clauses, functions, units and formats.

use strum::{EnumString, VariantNames};

use super::command::{Command, Group};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::formats::{FORMATS, FileFormat, LoadOption};
use crate::interp::eval::functions::{FUNCTIONS, Function};
use crate::interp::query::request::Question;
use crate::model::{FIT, LIFE_KEYS, Name, PROBABILITY_KEYS, TimeUnit};
use crate::report::{Report, Value};
use crate::source::Span;
use crate::syntax::STEPS;
use crate::syntax::ast::ClauseKind;

/// What the examples run on.
const EXAMPLE_NETWORK: [&str; 4] = [
    "network bridge {",
    "  default links [p = 0.9, capacity = 1]",
    "  e1: s -- a; e2: s -- b; e3: a -- b; e4: a -- t; e5: b -- t",
    "}",
];

/// A page that lists things.
#[derive(Clone, Copy, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase")]
enum Topic {
    Targets,
    Measures,
    Clauses,
    Attributes,
    Expressions,
    Steps,
    Functions,
    Units,
    Formats,
}

/// How something is written, and what it means.
type Fact = [String; 2];

const TARGETS: &[[&str; 2]] = &[
    ["s to t", "s reaches t"],
    ["s to {a, b}, s to all", "s reaches each of them"],
    ["s to any {a, b}", "s reaches at least one"],
    ["{a, b, c}, all", "each reaches every other"],
    ["s to 2 of {a, b, c}", "s reaches at least two; or a share, as in 90% of all"],
    ["any {s, t} to ...", "the same, where being reached from either counts"],
    ["3 of {a, b, c, d}", "some three all reach each other: a quorum"],
    ["(a to b and (b to c or b to d))", "both, or either, in the same state of the network"],
    ["(nodes where .role == \"db\")", "a computed set, wherever a set goes"],
    ["pairs", "a row for each pair of nodes"],
    ["traffic", "pairs weighted by their traffic"],
    ["supply", "some source reaches a node; nodes weighted by their load"],
    ["supply from {a, b} weight .w", "the same with other sources, or other weights"],
];

const MEASURES: &[[&str; 2]] = &[
    ["birnbaum", "Q with the element down, less Q with it up"],
    ["improvement", "how far Q would fall if the element never failed"],
    ["criticality", "improvement / Q, which PRA codes call Fussell-Vesely;"],
    ["", "the cut-set Fussell-Vesely is at least this, and near it if Q is small"],
    ["raw", "risk achievement worth: Q with the element down, over Q"],
    ["rrw", "risk reduction worth: Q over Q with the element up"],
];

/// Other words under which people look for the measures, without their hyphens or letter case.
const MEASURE_WORDS: [&str; 10] = [
    "fussellvesely",
    "fussell",
    "vesely",
    "fv",
    "birnbaum",
    "improvement",
    "criticality",
    "raw",
    "rrw",
    "worth",
];

const ATTRIBUTES: &[[&str; 2]] = &[
    ["p = 0.99", "the probability of working"],
    ["q = 1e-3", "the probability of failing"],
    ["mtbf = 2 years, mttr = 8 h", "mean up time and mean repair time"],
    ["failure_rate = 0.3 per year", "stands in for mtbf, as does mttf"],
    ["weibull_shape = 2, weibull_scale = 9 years", "a life with wear, for `after` and `lifetime`"],
    ["capacity = 10", "for `demand`; may be inf"],
    ["source = true, load = 5", "a node's part in `supply`"],
    ["x = 7.1, y = 50.7", "a node's position"],
    ["anything = \"else\"", "your own; `.anything` reads it in set, default and where"],
];

const EXPRESSIONS: &[[&str; 2]] = &[
    ["0.9  90%  9/10  1e-6", "exact numbers"],
    ["30 min  8 h  2 days  1 year", "durations, as hours; see `help units`"],
    ["0.3 per year  500 FIT", "rates, per hour"],
    ["x as days  x as per year  x as %", "the bare number of those units"],
    ["\"n{i + 1}\"", "a string with a value filled in"],
    ["[1, 2]  {a, b}  0..1 step 0.1", "a list, a set of names, a range"],
    ["^  * /  + -  == != < <= > >=", "operators, tightest first; then not, and, or"],
    ["sqrt(2)  sum([1, 2])", "calls; see `help functions`"],
    ["r.unreliability  ans", "a field; the last result"],
    ["$v  $row.site  $(EXPR)", "a value as a name"],
    ["links | sort .km | top 3", "steps; see `help steps`"],
];

pub(crate) fn topics<'a>() -> impl Iterator<Item = &'a str> {
    let clauses = ClauseKind::all().map(|kind| -> &str { kind.word() });
    let functions = FUNCTIONS.iter().map(|function| function.name);
    Command::names().chain(Topic::VARIANTS.iter().copied()).chain(clauses).chain(functions)
}

pub(in crate::interp) fn report(topic: Option<(Name, Span)>) -> Fallible<Report> {
    let Some((name, span)) = topic else { return Ok(overview()) };
    let Some(report) = page_on(&name) else {
        let error = Diagnostic::error(format!("there is no help on `{name}`")).at(span, "not a topic");
        return Err(match &*name {
            "diff" | "html" | "check" | "fmt" | "lsp" => {
                error.help("that belongs to the command line: see `netrel --help`")
            }
            _ => error.help("`help` alone lists the topics").suggest(&name, topics()),
        });
    };
    Ok(report.field("topic", &name))
}

/// The help on a word of the language, or on one that people look for.
pub(crate) fn page_on(name: &str) -> Option<Report> {
    Some(match name {
        _ if let Some(command) = Command::find(name) => describe(command),
        _ if let Ok(topic) = name.parse() => page(topic),
        "where" | "sort" | "select" | "descending" | "tables" => page(Topic::Steps),
        "per" | "as" | "FIT" => page(Topic::Units),
        _ if name.parse::<LoadOption>().is_ok() => describe(Command::find("load")?),
        _ if LIFE_KEYS.contains(&name) || PROBABILITY_KEYS.contains(&name) || name == "capacity" => {
            page(Topic::Attributes)
        }
        _ if matches!(&*name.to_lowercase(), "saifi" | "saidi" | "caidi") => {
            describe(Command::find("outages")?)
        }
        "supply" | "pairs" | "weight" | "any" | "of" | "quorum" | "to" | "all" => page(Topic::Targets),
        _ if let Some(kind) = ClauseKind::find(name) => listing(CLAUSE_TITLE, [clause_fact(kind)]),
        _ if let Some(function) = FUNCTIONS.iter().find(|function| function.name == name) => {
            listing("a function", [function_fact(function)])
        }
        _ if TimeUnit::find(name).is_some() => page(Topic::Units),
        _ if MEASURE_WORDS.contains(&&*name.to_lowercase().replace(['-', '_', ' ', '–'], "")) => {
            page(Topic::Measures)
        }
        _ => return None,
    })
}

const CLAUSE_TITLE: &str = "a clause follows the target of an analysis";

fn page(topic: Topic) -> Report {
    let written = |rows: &'static [[&str; 2]]| rows.iter().map(|row| row.map(str::to_owned));
    match topic {
        Topic::Targets => listing("targets: when the network counts as working", written(TARGETS)),
        Topic::Measures => {
            listing("measures: the columns of `importance`, with Q the unreliability", written(MEASURES))
        }
        Topic::Attributes => listing("attributes: what goes in [ ]", written(ATTRIBUTES)),
        Topic::Expressions => listing("expressions: values and operators", written(EXPRESSIONS)),
        Topic::Steps => listing(
            "steps: `VALUE | STEP | STEP`, where `.name` reads a column or an attribute",
            STEPS.map(|[_, usage, gives]| [usage, gives].map(str::to_owned)),
        ),
        Topic::Clauses => listing(CLAUSE_TITLE, ClauseKind::all().map(clause_fact)),
        Topic::Functions => {
            listing("functions: what an expression can call", FUNCTIONS.iter().map(function_fact))
        }
        Topic::Units => listing(
            "units: numbers are converted where they meet, and `print` counts in hours",
            TimeUnit::all().map(unit_fact).chain(rate_facts()),
        ),
        Topic::Formats => {
            listing("formats: the extension says what a file holds", FORMATS.iter().map(format_fact))
        }
    }
}

fn clause_fact(kind: ClauseKind) -> Fact {
    [kind.row().usage, kind.row().purpose].map(str::to_owned)
}

fn function_fact(function: &Function) -> Fact {
    [function.usage, function.summary].map(str::to_owned)
}

fn unit_fact(unit: TimeUnit) -> Fact {
    [unit.words().join(", "), format!("{} h", unit.hours())]
}

fn rate_facts() -> [Fact; 3] {
    [
        [FIT.0, "1e-9 an hour"],
        ["per UNIT", "divides by the unit, and makes a rate: 0.3 per year"],
        ["as UNIT", "the bare number of those units: unreliability all as min per year"],
    ]
    .map(|fact| fact.map(str::to_owned))
}

fn format_fact(format: &FileFormat) -> Fact {
    let limit = if format.is_written() { "" } else { "; only read" };
    [format!(".{}", format.extensions.join(", .")), format!("{}{limit}", format.summary)]
}

fn listing(title: &str, facts: impl IntoIterator<Item = Fact>) -> Report {
    let rows: Vec<Vec<String>> = facts.into_iter().map(Vec::from).collect();
    let forms = Value::list(rows.iter().map(|row| row[0].as_str()));
    Report::new("help", title).facts(rows).field("forms", forms)
}

fn names(group: Group) -> impl Iterator<Item = &'static Command> {
    Command::all().iter().filter(move |command| command.group == group)
}

fn overview() -> Report {
    let row = |left: &str, right: &str| vec![left.to_owned(), right.to_owned()];
    let listed = |group| names(group).map(|command| command.name).collect::<Vec<_>>().join(" ");
    let analyses = names(Group::Analysis).map(|command| row(command.name, command.summary)).collect();
    let (first, rest) = Topic::VARIANTS.split_at(Topic::VARIANTS.len() / 2);
    let others = vec![
        row("models", &listed(Group::Model)),
        row("scripts", &listed(Group::Script)),
        row("REPL", &listed(Group::Repl)),
        row("topics", &first.join(" ")),
        row("", &rest.join(" ")),
    ];
    Report::new("help", "Describe a network, then ask about it: a -- b [p = 0.99]; reliability a to b")
        .line("")
        .facts(analyses)
        .line("")
        .facts(others)
        .line("`help NAME` gives the usage of any of these, and an example.")
        .field("topics", Value::list(topics()))
}

fn describe(command: &Command) -> Report {
    let mut report = Report::new("help", format!("{}: {}", command.name, command.summary));
    report = command.usage.iter().fold(report, Report::line);
    let forms = command.analysis.as_ref().map_or(&[][..], |analysis| analysis.forms);
    let takes = |kind: &ClauseKind| {
        forms.iter().any(|(_, allowed)| *kind == ClauseKind::In || allowed.contains(kind))
    };
    let clauses: Vec<_> = ClauseKind::all().filter(takes).map(|kind| clause_fact(kind).into()).collect();
    if !clauses.is_empty() {
        report = report.line("").facts(clauses);
    }
    if command.analysis.as_ref().is_some_and(|analysis| analysis.question == Question::Importance) {
        report = report.line("");
        report.sections.extend(page(Topic::Measures).sections);
    }
    if command.name == "load" {
        report = report
            .line("")
            .facts(LoadOption::all().map(|option| option.fact().map(str::to_owned).into()).collect());
    }
    let example: Vec<_> = EXAMPLE_NETWORK.into_iter().chain(command.example.lines()).collect();
    report = example
        .iter()
        .fold(report.line("").line("example:"), |report, line| report.line(format!("  {line}")));
    report
        .field("summary", command.summary)
        .field("usage", Value::list(command.usage.iter().copied()))
        .field("example", example.join("\n"))
}
