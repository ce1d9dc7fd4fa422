//! The command table, which drives dispatch, help and completion, and one file for each analysis
//! that turns its plain data into a report.

mod bounds;
mod decompose;
mod estimate;
pub(super) mod help;
mod importance;
mod reliability;
mod sets;
pub(super) mod show;
mod table;
mod working;

pub(crate) use self::help::topics;
pub(crate) use self::table::CLAUSES;
use super::request::{Method, Reply, Request};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::syntax::ast::Word;

pub(crate) struct Command {
    pub(crate) name: &'static str,
    group: Group,
    summary: &'static str,
    usage: &'static [&'static str],
    /// Runs after `help::EXAMPLE_NETWORK`.
    example: &'static str,
    /// `None` for a statement, which has a rule of its own in the grammar.
    analysis: Option<Analysis>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Group {
    Model,
    Analysis,
    Script,
    Repl,
}

pub(super) struct Analysis {
    pub(super) run: fn(&Request) -> Reply,
    /// Each form of target that it takes, with the clauses that go with it. `in` goes with all.
    pub(super) forms: &'static [(TargetForm, &'static [&'static str])],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum TargetForm {
    NoTarget,
    Single,
    Pairs,
    Traffic,
}

pub(crate) struct ClauseHelp {
    pub(crate) keyword: &'static str,
    usage: &'static str,
    /// Completes "this clause ...".
    pub(super) purpose: &'static str,
}

/// What may follow `using`.
pub(crate) fn methods<'a>() -> impl Iterator<Item = &'a str> {
    Method::ALL.into_iter().map(|(name, _)| name)
}

impl TargetForm {
    pub(super) fn example(self) -> &'static str {
        match self {
            Self::NoTarget => "no target",
            Self::Single => "a target such as `s to t`, `{a, b, c}` or `all`",
            Self::Pairs => "`pairs`",
            Self::Traffic => "`traffic`",
        }
    }
}

impl Command {
    pub(crate) fn all() -> &'static [Self] {
        table::COMMANDS
    }

    pub(crate) fn find(name: &str) -> Option<&'static Self> {
        Self::all().iter().find(|command| command.name == name)
    }

    pub(crate) fn is_analysis(&self) -> bool {
        self.analysis.is_some()
    }

    pub(super) fn analysis(word: &Word) -> Fallible<(&'static str, &'static Analysis)> {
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
                .suggest(&word.text, Self::all().iter().map(|command| command.name))),
        }
    }
}
