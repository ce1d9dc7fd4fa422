//! What the table says of each command.

use crate::interp::query::request::{Question, Reply, Request};
use crate::report::schema::Schema;
use crate::syntax::ast::ClauseKind;

pub(crate) struct Command {
    pub(crate) name: &'static str,
    pub(super) group: Group,
    pub(super) summary: &'static str,
    pub(super) usage: &'static [&'static str],
    /// Runs after `help::EXAMPLE_NETWORK`.
    pub(super) example: &'static str,
    /// `None` for a statement, which has a rule of its own in the grammar.
    pub(super) analysis: Option<Analysis>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Group {
    Model,
    Analysis,
    Script,
    Repl,
}

pub(in crate::interp) struct Analysis {
    pub(in crate::interp) question: Question,
    pub(in crate::interp) run: fn(&Request) -> Reply,
    pub(in crate::interp) schema: fn(&Request) -> Schema,
    /// Each form of target that it takes, with the clauses that go with it. `in` goes with all.
    pub(in crate::interp) forms: &'static [(TargetForm, &'static [ClauseKind])],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::interp) enum TargetForm {
    NoTarget,
    Single,
    Pairs,
    Traffic,
    Supply,
}

impl TargetForm {
    pub(in crate::interp) fn example(self) -> &'static str {
        match self {
            Self::NoTarget => "no target",
            Self::Single => "a target such as `s to t`, `{a, b, c}` or `all`",
            Self::Pairs => "`pairs`",
            Self::Traffic => "`traffic`",
            Self::Supply => "`supply`",
        }
    }
}
