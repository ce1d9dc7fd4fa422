//! `define`, and calls of what it defines.

use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Fallible, counted};
use crate::interp::commands::Command;
use crate::interp::state::{Interpreter, Variables, with_call};
use crate::report::Value;
use crate::source::Span;
use crate::stack::with_deep_stack;
use crate::syntax::ast::{DefinedBody, Definition, Expr, Word};

const MAX_CALL_DEPTH: usize = 200;
/// An error shows this many of the calls that it lies in, and the outermost.
const MOST_LABELS: usize = 4;

impl Interpreter {
    pub(super) fn define(&mut self, definition: &Arc<Definition>) -> Fallible<()> {
        let name = &definition.name;
        // These could never be called, since `(` after them opens a target or a value.
        if Command::is_name_of_analysis(&name.text)
            || matches!(&*name.text, "print" | "assert" | "if" | "load" | "save" | "plot" | "draw")
        {
            return Err(Diagnostic::error(format!("`{}` is a command, so it cannot be defined", name.text))
                .at(name.span, "this name")
                .help("choose another"));
        }
        self.run.has_left_places = true;
        Arc::make_mut(&mut self.workspace.definitions).insert(name.text.clone(), definition.clone());
        Ok(())
    }

    pub(super) fn is_template(&self, name: &Word) -> bool {
        self.workspace
            .definitions
            .get(&name.text)
            .is_some_and(|own| matches!(own.body, DefinedBody::Template(_)))
    }

    pub(super) fn run_template(&mut self, name: &Word, arguments: &[Expr], span: Span) -> Fallible<()> {
        let definition = self.workspace.definitions[&name.text].clone();
        let DefinedBody::Template(body) = &definition.body else { return Ok(()) };
        self.inside(&definition, arguments, span, |interpreter| interpreter.run_block(body))
    }

    pub(in crate::interp) fn call_defined(
        &mut self,
        definition: &Definition,
        arguments: &[Expr],
        span: Span,
    ) -> Fallible<Value> {
        match &definition.body {
            DefinedBody::Function(value) => {
                self.inside(definition, arguments, span, |interpreter| interpreter.evaluate(value))
            }
            DefinedBody::Template(_) => Err(Diagnostic::error(format!(
                "`{}` runs statements, so it has no value",
                definition.name.text
            ))
            .at(span, "a value is needed here")
            .at(definition.name.span, "defined here")
            .help("call it as a statement of its own; a function is written `define f(x) = EXPR`")),
        }
    }

    /// Runs `work` with the parameters, and with the variables from outside all calls. What it binds is lost.
    fn inside<T>(
        &mut self,
        definition: &Definition,
        arguments: &[Expr],
        span: Span,
        work: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<T> {
        let call = Word { text: definition.name.text.clone(), span };
        self.check_call(definition, arguments.len(), &call)?;
        let parameters: Vec<_> =
            definition.parameters.iter().map(|parameter| parameter.text.clone()).collect();
        let values = self.values(arguments)?;
        let globals =
            self.frame.globals.clone().unwrap_or_else(|| Arc::new(self.workspace.variables.clone()));
        let mut locals = Variables::clone(&globals);
        parameters.iter().zip(values).for_each(|(name, value)| locals.insert(name.clone(), value));

        let outer_variables = std::mem::replace(&mut self.workspace.variables, locals);
        let outer = (
            self.frame.globals.replace(globals),
            std::mem::replace(&mut self.frame.loop_variables, parameters),
            self.frame.sweep_columns.take(),
        );
        self.run.calls.push(call.clone());
        let outcome = with_deep_stack(|| work(self));
        self.run.calls.pop();
        (self.frame.globals, self.frame.loop_variables, self.frame.sweep_columns) = outer;
        self.workspace.variables = outer_variables;

        let is_outermost = self.run.calls.is_empty();
        self.run.findings.iter_mut().for_each(|findings| findings.is_too_deep &= !is_outermost);
        outcome.map_err(|error| {
            if is_outermost || error.labels().len() < MOST_LABELS { with_call(error, &call) } else { error }
        })
    }

    fn check_call(&mut self, definition: &Definition, arguments: usize, call: &Word) -> Fallible<()> {
        self.check_interrupt()?;
        let Definition { name, parameters, .. } = definition;
        if arguments != parameters.len() {
            let parameters: Vec<_> = parameters.iter().map(|parameter| &*parameter.text).collect();
            return Err(Diagnostic::error(format!(
                "`{}` takes {}",
                name.text,
                counted(parameters.len(), "argument")
            ))
            .at(call.span, format!("it is given {arguments}"))
            .at(name.span, "defined here")
            .help(format!("write it as `{}({})`", name.text, parameters.join(", "))));
        }
        let is_too_deep = self.run.calls.len() >= MAX_CALL_DEPTH;
        // A check goes on after errors and runs both sides of an unknown condition, so recursion might never end.
        if let Some(findings) = &mut self.run.findings {
            let is_recursive = self.run.calls.iter().any(|outer| outer.text == name.text);
            if findings.is_too_deep || (is_recursive && findings.uncertain_blocks > 0) {
                return Err(Diagnostic::undecided());
            }
            findings.is_too_deep = is_too_deep;
        }
        if is_too_deep {
            return Err(Diagnostic::error(format!(
                "calls are nested too deeply: the limit is {MAX_CALL_DEPTH}"
            ))
            .at(call.span, "one too many")
            .help("give it a case that calls nothing, as in `if(n == 0, 1, n * f(n - 1))`, or use a loop"));
        }
        Ok(())
    }
}
