//! Builds the steps that follow `|`.

use super::ast::{Assignment, Expr, ExprKind, NameForm, NameRef, TableStep};
use super::grammar::{Builder, Node, Parts, Rule};
use crate::diagnostic::Fallible;

/// Each word, with its usage and what it gives.
pub(crate) const STEPS: [[&str; 3]; 4] = [
    ["where", "where COND", "the rows that fit"],
    ["sort", "sort EXPR [descending]", "a stable order; a list sorts by several keys"],
    ["top", "top N", "the first N"],
    ["select", "select a, b = EXPR", "a table of these columns"],
];

impl Builder<'_> {
    pub(super) fn steps<'t>(&self, nodes: impl IntoIterator<Item = Node<'t>>) -> Fallible<Vec<TableStep>> {
        nodes.into_iter().map(|node| self.step(node)).collect()
    }

    fn step(&self, node: Node) -> Fallible<TableStep> {
        let mut parts = Parts::after_keyword(node);
        Ok(match parts.required().as_rule() {
            Rule::kw_where => TableStep::Where(self.expression(parts.required())?),
            Rule::kw_top => TableStep::Top(self.expression(parts.required())?),
            Rule::kw_sort => TableStep::Sort {
                key: self.expression(parts.required())?,
                is_descending: parts.has(Rule::kw_descending),
            },
            _ => TableStep::Select(parts.map(|column| self.column(column)).collect::<Fallible<_>>()?),
        })
    }

    /// A word, a string or a field alone is the column of that name. Any other value is headed by its own text.
    fn column(&self, node: Node) -> Fallible<Assignment> {
        let (span, text) = (self.span(&node), node.as_str().trim_end());
        let mut parts = Parts::of(node.clone());
        if parts.has(Rule::key) {
            return self.assignment(node);
        }
        let value = self.expression(parts.required())?;
        let key = match &*value.kind {
            ExprKind::Attribute(key) => key.clone(),
            ExprKind::Variable(name) if !text.starts_with('$') => {
                NameRef { form: NameForm::Bare(name.clone()), span }
            }
            ExprKind::Text(segments) => NameRef { form: NameForm::Quoted(segments.clone()), span },
            _ => {
                return Ok(Assignment {
                    key: NameRef { form: NameForm::Bare(text.trim_start_matches('.').into()), span },
                    value,
                });
            }
        };
        Ok(Assignment { value: Expr { kind: ExprKind::Attribute(key.clone()).into(), span }, key })
    }
}
