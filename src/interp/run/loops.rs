//! `for`.

use crate::diagnostic::Fallible;
use crate::interp::state::Interpreter;
use crate::report::Value;
use crate::syntax::ast::Loop;

impl Interpreter {
    pub(super) fn run_loop(&mut self, for_loop: &Loop) -> Fallible<()> {
        self.items(&for_loop.items)?.try_for_each(|item| self.run_pass(for_loop, item?))
    }

    pub(in crate::interp) fn run_pass(&mut self, for_loop: &Loop, item: Value) -> Fallible<()> {
        self.check_interrupt()?;
        self.workspace.variables.insert(for_loop.variable.text.clone(), item);
        self.frame.loop_variables.push(for_loop.variable.text.clone());
        let outcome = self.run_block(&for_loop.body);
        self.frame.loop_variables.pop();
        outcome
    }
}
