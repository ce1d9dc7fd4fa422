//! Builds analyses: a command, a target and clauses.

use super::ast::{Clause, ClauseKind, Expr, ExprKind, NameRef, Operator, Query, TargetRef};
use super::clauses::Takes;
use super::grammar::{Builder, Node, Parts, Rule};
use crate::diagnostic::{Diagnostic, Fallible};

impl Builder<'_> {
    pub(super) fn query(&self, node: Node) -> Fallible<Query> {
        let mut parts = Parts::of(node);
        let command = self.word(&parts.required());
        let target = parts.optional(Rule::target).or_else(|| parts.optional(Rule::name_set));
        let target = target
            .map(|target| self.target(target.clone()).map(|built| (built, self.span(&target))))
            .transpose()?;
        Ok(Query {
            command,
            target,
            clauses: parts.map(|clause| self.clause(clause)).collect::<Fallible<_>>()?,
        })
    }

    fn target(&self, node: Node) -> Fallible<TargetRef> {
        if node.as_rule() == Rule::name_set {
            return Ok(TargetRef::Mutual(Some(self.terminals(node)?)));
        }
        let mut parts = Parts::of(node);
        let first = parts.required();
        Ok(match (first.as_rule(), parts.nth(1)) {
            (Rule::kw_pairs, _) => TargetRef::Pairs,
            (Rule::kw_traffic, _) => TargetRef::Traffic,
            (Rule::kw_all, _) => TargetRef::Mutual(None),
            (Rule::supply, _) => self.supply(first)?,
            (rule, None) => unreachable!("the grammar has no target {rule:?}"),
            (_, Some(sinks)) => match sinks.as_rule() {
                Rule::kw_all => TargetRef::Each(self.name(first)?, None),
                Rule::kw_any => TargetRef::Any(self.name(first)?, self.terminals(parts.required())?),
                _ => TargetRef::Each(self.name(first)?, Some(self.terminals(sinks)?)),
            },
        })
    }

    fn supply(&self, node: Node) -> Fallible<TargetRef> {
        let (mut sources, mut weight) = (None, None);
        let mut parts = Parts::after_keyword(node);
        while let Some(keyword) = parts.next() {
            let value = parts.required();
            match (keyword.as_rule(), value.as_rule()) {
                (Rule::kw_from, Rule::name) => {
                    let span = self.span(&value);
                    sources = Some(Expr { kind: ExprKind::Set(vec![self.name(value)?]).into(), span });
                }
                (Rule::kw_from, _) => sources = Some(self.operand(value)?),
                (_, Rule::field) => weight = Some(self.operand(value)?),
                _ => weight = Some(self.argument(value, "weight")?),
            }
        }
        Ok(TargetRef::Supply { sources, weight })
    }

    fn terminals(&self, node: Node) -> Fallible<Vec<NameRef>> {
        if node.as_rule() == Rule::name_set {
            self.names(&mut Parts::of(node))
        } else {
            Ok(vec![self.name(node)?])
        }
    }

    fn clause(&self, node: Node) -> Fallible<Clause> {
        let span = self.span(&node);
        let mut parts = Parts::of(node);
        let word = parts.required().as_str();
        let kind = ClauseKind::find(word).expect("the grammar has only the table's clauses");
        let setting = match kind.row().takes {
            Takes::Nothing(setting) | Takes::Keyword(_, setting) => setting,
            Takes::NetworkName(setting) => setting(self.name(parts.required())?),
            Takes::MethodName(setting) => setting(self.word(&parts.required())),
            Takes::Amount(setting) | Takes::Nodes(setting) => setting(self.argument(parts.required(), word)?),
            Takes::States(setting) => {
                let mut states = Vec::new();
                while let Some(element) = parts.next() {
                    states.push((self.element(element)?, parts.required().as_rule() == Rule::kw_up));
                }
                setting(states)
            }
        };
        Ok(Clause { kind, setting, span })
    }

    fn argument(&self, node: Node, keyword: &str) -> Fallible<Expr> {
        if node.as_rule() == Rule::name_set {
            return self.operand(node);
        }
        let (span, text) = (self.span(&node), node.as_str().trim_end());
        let mut parts = Parts::of(node);
        let first = parts.required();
        let mut value = self.operand(first.clone())?;
        if parts.has(Rule::divide) {
            let second = parts.required();
            self.check_quotient(&first, &second)?;
            let below = self.operand(second)?;
            value = Expr { kind: ExprKind::Chain(value, vec![(Operator::Divide, below)]).into(), span };
        }
        match parts.next() {
            None => Ok(value),
            Some(arithmetic) => {
                Err(Diagnostic::error(format!("arithmetic straight after `{keyword}` needs parentheses"))
                    .at(self.span(&arithmetic), "this could belong to the clause or to the result")
                    .help(format!("write `{keyword} ({text})`, or put the whole analysis in parentheses")))
            }
        }
    }
}
