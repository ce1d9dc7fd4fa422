//! Every command, once.

use super::command::TargetForm::{NoTarget, Pairs, Single, Supply, Traffic};
use super::command::{Analysis, Command, Group};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::interp::query::request::Question;
use crate::interp::replies::{
    bounds, decompose, estimate, importance, improve, lifetime, outages, reliability, sets, working,
};
use crate::syntax::ast::ClauseKind::{
    After, Associated, At, Budget, Demand, Exact, Given, Order, Top, Using, Via, With, Within,
};
use crate::syntax::ast::{ClauseKind, Word};

const fn statement(
    group: Group,
    name: &'static str,
    summary: &'static str,
    usage: &'static [&'static str],
    example: &'static str,
) -> Command {
    Command { name, group, summary, usage, example, analysis: None }
}

const fn analysis(
    name: &'static str,
    summary: &'static str,
    usage: &'static [&'static str],
    example: &'static str,
    analysis: Analysis,
) -> Command {
    Command { name, group: Group::Analysis, summary, usage, example, analysis: Some(analysis) }
}

const WITH_ROWS: &[ClauseKind] = &[Given, After, Exact, Via, Top, Using, Within];

const RELIABILITY: Analysis = Analysis {
    question: Question::Reliability,
    run: reliability::run,
    schema: reliability::schema,
    forms: &[
        (Single, &[Given, After, Exact, Demand, Via, Using, Within]),
        (Pairs, WITH_ROWS),
        (Traffic, &[Given, After, Exact, Via, Using, Within]),
        (Supply, WITH_ROWS),
    ],
};
const UNRELIABILITY: Analysis = Analysis { question: Question::Unreliability, ..RELIABILITY };
const IMPORTANCE: Analysis = Analysis {
    question: Question::Importance,
    run: importance::run,
    schema: importance::schema,
    forms: &[
        (Single, &[Given, After, Exact, Demand, Via, Top, Using, Within]),
        (Traffic, WITH_ROWS),
        (Supply, WITH_ROWS),
    ],
};
const PATHS: Analysis = Analysis {
    question: Question::Paths,
    run: sets::paths,
    schema: sets::paths_schema,
    forms: &[(Single, &[Given, After, Exact, Demand, Via, Top, Order])],
};
const CUTS: Analysis = Analysis {
    question: Question::Cuts,
    run: sets::cuts,
    schema: sets::cuts_schema,
    forms: &[PATHS.forms[0], (Supply, &[Given, After, Exact, Via, Top, Order])],
};
const BOUNDS: Analysis = Analysis {
    question: Question::Bounds,
    run: bounds::run,
    schema: bounds::schema,
    forms: &[(Single, &[Given, After, Exact, Demand, Via, Associated, Within])],
};
const ESTIMATE: Analysis = Analysis {
    question: Question::Estimate,
    run: estimate::run,
    schema: estimate::schema,
    forms: &[
        (Single, &[Given, After, Demand, Via, Within]),
        (Traffic, &[Given, After, Via, Within]),
        (Supply, &[Given, After, Via, Within]),
    ],
};
const DECOMPOSE: Analysis = Analysis {
    question: Question::Decompose,
    run: decompose::run,
    schema: decompose::schema,
    forms: &[(NoTarget, &[]), (Single, &[Given, After, Exact, At])],
};
const FACTOR: Analysis = Analysis {
    question: Question::Factor,
    run: working::factor,
    schema: working::factor_schema,
    forms: &[(Single, &[Given, After, Exact, Via])],
};
const FORMULA: Analysis = Analysis {
    question: Question::Formula,
    run: working::formula,
    schema: working::formula_schema,
    forms: &[(Single, &[Given, After, Exact, Demand, Via])],
};
const OUTAGES: Analysis = Analysis {
    question: Question::Outages,
    run: outages::run,
    schema: outages::schema,
    forms: &[
        (Single, &[Given, Exact, Demand, Via, Top, Within]),
        (Traffic, &[Given, Exact, Via, Top, Within]),
        (Supply, &[Given, Exact, Via, Top, Within]),
    ],
};
const LIFETIME: Analysis = Analysis {
    question: Question::Lifetime,
    run: lifetime::run,
    schema: lifetime::schema,
    forms: &[(Single, &[Given, Demand, Via]), (Traffic, &[Given, Via]), (Supply, &[Given, Via])],
};
const OF_IMPROVE: &[ClauseKind] = &[With, Budget, Given, After, Exact, Top, Within];
const IMPROVE: Analysis = Analysis {
    question: Question::Improve,
    run: improve::run,
    schema: improve::schema,
    forms: &[
        (Single, &[With, Budget, Given, After, Exact, Demand, Top, Within]),
        (Traffic, OF_IMPROVE),
        (Supply, OF_IMPROVE),
    ],
};
const POLYNOMIAL: Analysis = Analysis {
    question: Question::Polynomial,
    run: working::polynomial,
    schema: working::polynomial_schema,
    forms: &[(Single, &[Given, Demand, Via])],
};

const COMMANDS: &[Command] = &[
    analysis(
        "reliability",
        "the probabilities of working and of failing",
        &["reliability TARGET", "reliability pairs", "reliability traffic", "reliability supply"],
        "reliability s to t given e3 down",
        RELIABILITY,
    ),
    analysis(
        "unreliability",
        "the same, but as a number it is that of failing",
        &["unreliability TARGET"],
        "assert unreliability all < 5%",
        UNRELIABILITY,
    ),
    analysis(
        "importance",
        "which link, node or risk matters most",
        &["importance TARGET", "importance traffic", "importance supply"],
        "importance s to t top 3",
        IMPORTANCE,
    ),
    analysis(
        "outages",
        "how often service is lost, and for how long",
        &["outages TARGET", "outages traffic", "outages supply"],
        "set links [failure_rate = 0.5 per year, mttr = 10 h]\noutages s to t",
        OUTAGES,
    ),
    analysis(
        "lifetime",
        "the hours until it first fails, if nothing is repaired",
        &["lifetime TARGET", "lifetime traffic", "lifetime supply"],
        "set links [mtbf = 5 years]\nlifetime s to t",
        LIFETIME,
    ),
    analysis(
        "improve",
        "which links to add, one by one or within a budget",
        &["improve TARGET with NAME [budget B]"],
        "network options { s -- t [cost = 3]; s -- a; b -- t }\nimprove s to t in bridge with options budget 2",
        IMPROVE,
    ),
    analysis(
        "paths",
        "minimal sets that make it work, the likeliest first",
        &["paths TARGET"],
        "paths s to t",
        PATHS,
    ),
    analysis(
        "cuts",
        "minimal sets that make it fail, the likeliest first",
        &["cuts TARGET", "cuts supply"],
        "cuts all order 2",
        CUTS,
    ),
    analysis(
        "bounds",
        "bounds by family, or a guaranteed interval as narrow as asked",
        &["bounds TARGET [associated]", "bounds TARGET within 0.1%"],
        "bounds all associated",
        BOUNDS,
    ),
    analysis(
        "estimate",
        "a rare-event simulation with a 95% interval",
        &["estimate TARGET [within 5%]", "estimate traffic", "estimate supply"],
        "estimate s to t within 2%",
        ESTIMATE,
    ),
    analysis(
        "decompose",
        "where the network splits, and what each part gives",
        &["decompose", "decompose TARGET [at {u, v}]"],
        "decompose s to t at {a, b}",
        DECOMPOSE,
    ),
    analysis(
        "factor",
        "the factoring tree, with each reduction",
        &["factor s to t", "factor s to any {a, b}"],
        "factor s to t",
        FACTOR,
    ),
    analysis(
        "formula",
        "the reliability as a sum of disjoint products",
        &["formula TARGET"],
        "formula s to t demand 2",
        FORMULA,
    ),
    analysis(
        "polynomial",
        "the reliability for one common link probability",
        &["polynomial TARGET"],
        "polynomial all",
        POLYNOMIAL,
    ),
    statement(
        Group::Model,
        "link",
        "a link, or an arc that is usable one way",
        &["[NAME:] a -- b [ATTRS]", "[NAME:] a -> b [ATTRS]"],
        "spur: t -- \"New York\" [mtbf = 2 years, mttr = 8 h]",
    ),
    statement(
        Group::Model,
        "node",
        "declares nodes, which fail only if given a probability",
        &["node a, b [ATTRS]"],
        "node a, b [p = 99.9%]",
    ),
    statement(
        Group::Model,
        "risk",
        "a shared risk: when it fails, all its members are down",
        &["risk NAME: e1, e2, a [ATTRS]"],
        "risk duct: e1, e2 [q = 0.01]",
    ),
    statement(
        Group::Model,
        "risks",
        "a shared risk for each value of an attribute",
        &["risks from .duct [ATTRS]"],
        "set e1 [duct = \"north\"]; set e2 [duct = \"north; river\"]\nrisks from .duct [q = 0.01]",
    ),
    statement(
        Group::Model,
        "route",
        "a virtual path over links, for `via routes`",
        &["route NAME: e1, e3"],
        "route north: e1, e4",
    ),
    statement(
        Group::Model,
        "traffic",
        "traffic between a pair; repeats add up",
        &["traffic a -- b = AMOUNT", "traffic a -> b = AMOUNT"],
        "traffic s -- t = 2.5",
    ),
    statement(
        Group::Model,
        "default",
        "attributes for each link, node or risk that lacks its own",
        &["default links [ATTRS]", "default nodes [ATTRS]", "default risks [ATTRS]"],
        "default nodes [q = 1e-4]",
    ),
    statement(
        Group::Model,
        "set",
        "overwrites attributes; `.name` reads the element's own",
        &[
            "set ELEMENT [ATTRS]",
            "set links [where COND] [ATTRS]",
            "set nodes [where COND] [ATTRS]",
            "set risks [where COND] [ATTRS]",
        ],
        "set links where .p < 0.95 [q = .q / 2]",
    ),
    statement(
        Group::Model,
        "remove",
        "takes an element out of the network",
        &["remove ELEMENT"],
        "remove a -- b",
    ),
    statement(
        Group::Model,
        "network",
        "defines a network, or a variant of another, and makes it current",
        &["network NAME [from OTHER] { ... }"],
        "network upgraded from bridge { s -- t }",
    ),
    statement(Group::Model, "use", "makes a network current", &["use NAME"], "use bridge"),
    statement(Group::Script, "show", "a summary of a network", &["show [NAME]"], "show"),
    statement(
        Group::Script,
        "let",
        "binds a variable",
        &["let NAME = EXPR"],
        "let r = reliability all; print r.unreliability",
    ),
    statement(
        Group::Script,
        "define",
        "a function, or a template of statements",
        &["define NAME(a, b) = EXPR", "define NAME(a, b) { ... }"],
        "define spur(v, km) { t -- $v [q = km / 1e5] }\ndefine minutes(r) = 1 - r as min per year\nspur(\"farm\", 12); print minutes(reliability s to farm)",
    ),
    statement(
        Group::Script,
        "print",
        "prints values on one line",
        &["print EXPR, ..."],
        "print \"hours down:\", unreliability all as hours per year",
    ),
    statement(
        Group::Script,
        "assert",
        "checks a condition; if any fails, the exit status is 1",
        &["assert COND [, \"message\"]"],
        "assert reliability s to t >= 97%, \"too weak\"",
    ),
    statement(
        Group::Script,
        "for",
        "repeats for each item of a list, or each row of a result",
        &["for x in LIST { ... }"],
        "for v in {a, b} { reliability s to $v }",
    ),
    statement(
        Group::Script,
        "if",
        "chooses what to run",
        &["if COND { ... } else { ... }"],
        "if len(links) > 4 { print \"meshed\" }",
    ),
    statement(
        Group::Script,
        "sweep",
        "a table with a row for each item and a column for each `let`",
        &["sweep x in LIST { ... }"],
        "sweep e in links { let without = unreliability all given $e down }",
    ),
    statement(
        Group::Script,
        "load",
        "runs a script, or reads a network, a table of nodes or traffic",
        &[
            "load \"FILE\" [as NAME] [OPTIONS]",
            "load nodes \"FILE\" [OPTIONS]",
            "load traffic \"FILE\" [OPTIONS]",
        ],
        "save \"bridge.gml\"; load \"bridge.gml\" as copy",
    ),
    statement(
        Group::Script,
        "save",
        "writes the current network or a table, in the format of the extension",
        &["save \"FILE\"", "save TABLE into \"FILE\""],
        "save \"bridge.nrl\"; save importance all | top 3 into \"weak.xlsx\"",
    ),
    statement(
        Group::Script,
        "plot",
        "a table's first column against the others, or a ranking as bars",
        &["plot TABLE [into \"FILE.svg\"]"],
        "plot sweep x in [1e-4, 1e-3, 1e-2, 0.1] {\n  set links [q = x]\n  let fails = unreliability all\n}",
    ),
    statement(
        Group::Script,
        "draw",
        "the network as SVG, coloured by an importance, a cut or a decomposition",
        &["draw [RESULT] [into \"FILE.svg\"]"],
        "draw importance all into \"bridge.svg\"",
    ),
    statement(
        Group::Repl,
        "undo",
        "takes back the last change to a network; variables stay",
        &["undo"],
        "remove e3\nundo",
    ),
    statement(
        Group::Repl,
        "history",
        "shows or saves the statements that succeeded",
        &["history", "history save \"FILE\""],
        "history save \"study.nrl\"",
    ),
    statement(Group::Repl, "quit", "leaves the REPL, as Ctrl-D does", &["quit"], "quit"),
    statement(Group::Repl, "exit", "leaves the REPL, as Ctrl-D does", &["exit"], "exit"),
    statement(Group::Script, "help", "usage and an example", &["help [TOPIC]"], "help targets"),
];

impl Command {
    pub(crate) fn all() -> &'static [Self] {
        COMMANDS
    }

    pub(crate) fn names<'a>() -> impl Iterator<Item = &'a str> {
        COMMANDS.iter().map(|command| command.name)
    }

    pub(crate) fn find(name: &str) -> Option<&'static Self> {
        Self::all().iter().find(|command| command.name == name)
    }

    pub(crate) fn is_name_of_analysis(name: &str) -> bool {
        Self::find(name).is_some_and(Self::is_analysis)
    }

    pub(crate) fn is_analysis(&self) -> bool {
        self.analysis.is_some()
    }

    pub(in crate::interp) fn analysis(word: &Word) -> Fallible<(&'static str, &'static Analysis)> {
        match Self::find(&word.text) {
            Some(Self { name, analysis: Some(analysis), .. }) => Ok((name, analysis)),
            Some(Self { name, group: Group::Repl, .. }) => {
                Err(Diagnostic::error(format!("`{name}` works only in the REPL, on a line of its own"))
                    .at(word.span, "here")
                    .help("leave it out of scripts"))
            }
            Some(Self { name, usage, .. }) => {
                Err(Diagnostic::error(format!("`{name}` is not complete, or not in its place"))
                    .at(word.span, "this is a statement of its own")
                    .help(format!("write it as `{}`", usage[0])))
            }
            None => Err(Diagnostic::error(format!("there is no command called `{}`", word.text))
                .at(word.span, "not a command")
                .help("`help` lists the commands")
                .suggest(&word.text, Self::names())),
        }
    }
}
