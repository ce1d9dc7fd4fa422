//! Works out once what is the same for every row, such as `mean(t.km)` in `where .km > mean(t.km)`.

use crate::diagnostic::Fallible;
use crate::interp::state::Interpreter;
use crate::syntax::ast::{Expr, ExprKind, NameForm};

/// The functions that read the row or draw a number.
const VARYING: [&str; 3] = ["has", "uniform", "lognormal"];

fn operands(expr: &Expr) -> Vec<&Expr> {
    match &*expr.kind {
        ExprKind::Call(_, operands) | ExprKind::List(operands) => operands.iter().collect(),
        ExprKind::Fields(operand, _)
        | ExprKind::As(operand, _)
        | ExprKind::Negate(operand)
        | ExprKind::Not(operand) => vec![operand],
        ExprKind::Chain(first, rest) => {
            std::iter::once(first).chain(rest.iter().map(|(_, operand)| operand)).collect()
        }
        ExprKind::Compare(left, _, right) => vec![left, right],
        _ => Vec::new(),
    }
}

impl Interpreter {
    /// Runs `work`, which evaluates these for many rows or elements.
    pub(in crate::interp) fn remembering<'e, T>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e Expr>,
        work: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<T> {
        let (mut found, mut pending) = (Vec::new(), Vec::from_iter(exprs));
        while let Some(part) = pending.pop() {
            match &*part.kind {
                ExprKind::Call(..) | ExprKind::Fields(..) if self.is_invariant(part) => {
                    found.push((part.kind.clone(), None))
                }
                _ => pending.extend(operands(part)),
            }
        }
        self.with_frame(|frame| &mut frame.invariants, found, work)
    }

    fn is_invariant(&self, expr: &Expr) -> bool {
        let is_itself = match &*expr.kind {
            ExprKind::Call(name, _) => {
                !VARYING.contains(&&*name.text) && !self.workspace.definitions.contains_key(&name.text)
            }
            ExprKind::Fields(_, fields) => fields.iter().all(|field| matches!(field.form, NameForm::Bare(_))),
            ExprKind::Number(_)
            | ExprKind::Quantity(_)
            | ExprKind::As(..)
            | ExprKind::Variable(_)
            | ExprKind::List(_)
            | ExprKind::Negate(_)
            | ExprKind::Chain(..) => true,
            _ => expr.constant_text().is_some(),
        };
        is_itself && operands(expr).into_iter().all(|operand| self.is_invariant(operand))
    }
}
