//! `help`, from the command table.

use super::{CLAUSES, Command, Group};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::model::Name;
use crate::report::Report;
use crate::source::Span;

/// What the examples run on.
const EXAMPLE_NETWORK: [&str; 4] = [
    "network bridge {",
    "  default links [p = 0.9, capacity = 1]",
    "  e1: s -- a; e2: s -- b; e3: a -- b; e4: a -- t; e5: b -- t",
    "}",
];

type Facts = &'static [[&'static str; 2]];

const TOPICS: [(&str, &str, Facts); 3] = [
    (
        "targets",
        "when the network counts as working",
        &[
            ["s to t", "s reaches t"],
            ["s to {a, b}, s to all", "s reaches each of them"],
            ["s to any {a, b}", "s reaches at least one"],
            ["{a, b, c}, all", "each reaches every other"],
            ["pairs", "a row for each pair of nodes"],
            ["traffic", "pairs weighted by their traffic"],
        ],
    ),
    (
        "attributes",
        "what goes in [ ]",
        &[
            ["p = 0.99", "the probability of working"],
            ["q = 1e-3", "the probability of failing"],
            ["mtbf = 2 years, mttr = 8 h", "mean up time and mean repair time"],
            ["capacity = 10", "for `demand`; may be inf"],
            ["x = 7.1, y = 50.7", "a node's position"],
            ["anything = \"else\"", "your own; `.anything` reads it in set, default and where"],
        ],
    ),
    (
        "expressions",
        "values and operators",
        &[
            ["0.9  90%  9/10  1e-6", "exact numbers"],
            ["30 min  8 h  2 days  1 year", "durations, as hours"],
            ["\"n{i + 1}\"", "a string with a value filled in"],
            ["[1, 2]  {a, b}  0..1 step 0.1", "a list, a set of names, a range"],
            ["^  * /  + -  == != < <= > >=", "operators, tightest first; then not, and, or"],
            ["exp ln log10 sqrt abs floor", "functions of a number"],
            ["min max sum len char", "other functions"],
            ["r.unreliability  $v  ans", "a field; a variable as a name; the last result"],
        ],
    ),
];

pub(crate) fn topics<'a>() -> impl Iterator<Item = &'a str> {
    let others = TOPICS.iter().map(|(name, ..)| *name).chain(["clauses"]);
    Command::all()
        .iter()
        .map(|command| command.name)
        .chain(others)
        .chain(CLAUSES.iter().map(|clause| clause.keyword))
}

pub(in crate::interp) fn report(topic: Option<(Name, Span)>) -> Fallible<Report> {
    let Some((topic, span)) = topic else { return Ok(overview()) };
    let facts =
        |rows: &mut dyn Iterator<Item = [&str; 2]>| rows.map(|row| row.map(str::to_owned).to_vec()).collect();
    let mut clauses =
        CLAUSES.iter().filter(|clause| [clause.keyword, "clauses"].contains(&&*topic)).peekable();
    let report = if let Some(command) = Command::find(&topic) {
        describe(command)
    } else if let Some((name, summary, rows)) = TOPICS.iter().find(|(name, ..)| **name == *topic) {
        Report::new("help", format!("{name}: {summary}")).facts(facts(&mut rows.iter().copied()))
    } else if clauses.peek().is_some() {
        Report::new("help", "a clause follows the target of an analysis")
            .facts(facts(&mut clauses.map(|clause| [clause.usage, clause.purpose])))
    } else {
        let error = Diagnostic::error(format!("there is no help on `{topic}`")).at(span, "not a topic");
        return Err(error.help("`help` alone lists the topics").suggest(&topic, topics()));
    };
    Ok(report.field("topic", &topic))
}

fn names(group: Group) -> impl Iterator<Item = &'static Command> {
    Command::all().iter().filter(move |command| command.group == group)
}

fn overview() -> Report {
    let row = |left: &str, right: &str| vec![left.to_owned(), right.to_owned()];
    let listed = |group| names(group).map(|command| command.name).collect::<Vec<_>>().join(" ");
    let mut rows: Vec<_> = names(Group::Analysis).map(|command| row(command.name, command.summary)).collect();
    rows.extend([
        Vec::new(),
        row("models", &listed(Group::Model)),
        row("scripts", &listed(Group::Script)),
        row("REPL", &listed(Group::Repl)),
    ]);
    rows.push(row("topics", "targets clauses attributes expressions"));
    Report::new("help", "Describe a network, then ask about it:")
        .line("a -- b -- c [p = 0.99]")
        .line("reliability a to c")
        .line("")
        .facts(rows)
        .line("")
        .line("`help NAME` gives the usage of any of these, and an example.")
        .field("topics", crate::report::Value::list(topics()))
}

fn describe(command: &Command) -> Report {
    let mut report = Report::new("help", format!("{}: {}", command.name, command.summary));
    report = command.usage.iter().fold(report, Report::line);
    let takes = |keyword| {
        command
            .analysis
            .iter()
            .flat_map(|analysis| analysis.forms)
            .any(|(_, allowed)| keyword == "in" || allowed.contains(&keyword))
    };
    let clauses: Vec<_> = CLAUSES
        .iter()
        .filter(|clause| takes(clause.keyword))
        .map(|clause| vec![clause.usage.to_owned(), clause.purpose.to_owned()])
        .collect();
    if !clauses.is_empty() {
        report = report.line("").facts(clauses);
    }
    let example: Vec<_> = EXAMPLE_NETWORK.into_iter().chain(command.example.lines()).collect();
    report = example
        .iter()
        .fold(report.line("").line("example:"), |report, line| report.line(format!("  {line}")));
    report
        .field("summary", command.summary)
        .field("usage", crate::report::Value::list(command.usage.iter().copied()))
        .field("example", example.join("\n"))
}
