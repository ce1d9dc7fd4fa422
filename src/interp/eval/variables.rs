//! What a word stands for in an expression: a variable, else a constant, else a command.

use strum::{EnumString, VariantNames};

use crate::diagnostic::{Diagnostic, Fallible};
use crate::interp::commands::Command;
use crate::interp::state::{ImplicitReceiver, Interpreter};
use crate::model::{Kind, Name, Number};
use crate::report::Value;
use crate::source::Span;
use crate::syntax::ast::{Query, Word};

#[derive(Clone, Copy, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Constant {
    Ans,
    True,
    False,
    Inf,
    Nodes,
    Links,
    Risks,
}

impl Constant {
    pub(crate) fn names<'a>() -> impl Iterator<Item = &'a str> {
        Self::VARIANTS.iter().copied()
    }
}

impl Interpreter {
    pub(super) fn variable(&mut self, name: &Name, span: Span) -> Fallible<Value> {
        if let Some(value) = self.workspace.variables.get(name) {
            return Ok(value.clone());
        }
        if let Ok(constant) = name.parse() {
            return self.constant(constant, span);
        }
        if Command::find(name).is_some() {
            // A command alone, such as `decompose`, is parsed as a variable.
            let command = Word { text: name.clone(), span };
            return self.query(&Query { command, target: None, clauses: Vec::new() });
        }
        Err(self.unknown_variable(name, span))
    }

    fn constant(&self, constant: Constant, span: Span) -> Fallible<Value> {
        Ok(match constant {
            Constant::True => true.into(),
            Constant::False => false.into(),
            Constant::Inf => Number::INFINITY.into(),
            Constant::Nodes => self.all_elements(Kind::Node),
            Constant::Links => self.all_elements(Kind::Link),
            Constant::Risks => self.all_elements(Kind::Risk),
            Constant::Ans => {
                let none_yet =
                    || undefined("ans", span).help("`ans` is the last result shown, and there is none yet");
                self.workspace.last_result.clone().ok_or_else(none_yet)?
            }
        })
    }

    fn all_elements(&self, kind: Kind) -> Value {
        let Some(network) = self.network_in_view() else { return Value::List([].into()) };
        Value::list(
            network
                .elements(kind)
                .into_iter()
                .map(|element| Value::element(kind, network.name(element).clone())),
        )
    }

    fn unknown_variable(&self, name: &str, span: Span) -> Diagnostic {
        if let ImplicitReceiver::Element { draft, element, .. } = &self.frame.receiver
            && draft.network().entry(*element).attributes.get(name).is_some()
        {
            return undefined(name, span)
                .help(format!("write `.{name}` to read the attribute"))
                .replacing(name, &format!(".{name}"));
        }
        if let ImplicitReceiver::Row(table, _) = &self.frame.receiver
            && table.position(name).is_some()
        {
            return undefined(name, span)
                .help(format!("write `.{name}` to read the column"))
                .replacing(name, &format!(".{name}"));
        }
        if self.workspace.definitions.contains_key(name) {
            return undefined(name, span)
                .help(format!("`{name}` is a definition: call it, as in `{name}()`"));
        }
        let variables = self.workspace.variables.names().map(|known| &**known);
        undefined(name, span)
            .help(format!("define it with `let {name} = ...`, or write \"{name}\" if it is text"))
            .suggest(name, variables.chain(Constant::names()).chain(Command::names()))
    }
}

fn undefined(name: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("there is no variable called `{name}`")).at(span, "not defined")
}
