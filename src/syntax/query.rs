//! Builds analyses: a command, a target and clauses.

use super::ast::{Clause, ClauseKind, Expr, ExprKind, Needed, NodeSet, Operator, Query, TargetRef};
use super::clauses::Takes;
use super::grammar::{Builder, Node, Parts, Rule};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::model::Number;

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
        let rule = node.as_rule();
        if rule == Rule::name_set {
            return Ok(TargetRef::Together(self.node_set(node, Needed::Each)?));
        }
        let mut parts = Parts::of(node);
        if matches!(rule, Rule::alternatives | Rule::requirements) {
            let built = |part: Node| Ok((self.target(part.clone())?, self.span(&part)));
            let mut targets = parts.step_by(2).map(built).collect::<Fallible<Vec<_>>>()?;
            return Ok(match rule {
                _ if targets.len() == 1 => targets.remove(0).0,
                Rule::alternatives => TargetRef::Any(targets),
                _ => TargetRef::All(targets),
            });
        }
        let first = parts.required();
        Ok(match first.as_rule() {
            Rule::kw_pairs => TargetRef::Pairs,
            Rule::kw_traffic => TargetRef::Traffic,
            Rule::supply => self.supply(first)?,
            Rule::combined | Rule::alternatives => self.target(first)?,
            Rule::kw_any | Rule::name => {
                let is_any = first.as_rule() == Rule::kw_any;
                let sources = if is_any { parts.required() } else { first };
                let sources = self.node_set(sources.clone(), Needed::Any)?.names.ok_or_else(|| {
                    Diagnostic::error("every node would be a source")
                        .at(self.span(&sources), "here")
                        .help("name the sources, as in `any {a, b}`")
                })?;
                parts.required();
                let needed = if parts.has(Rule::kw_any) { Needed::Any } else { Needed::Each };
                TargetRef::Reached { sources, is_any, sinks: self.node_set(parts.required(), needed)? }
            }
            _ => TargetRef::Together(self.node_set(first, Needed::Each)?),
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

    /// A quorum says for itself how many are needed.
    fn node_set(&self, node: Node, needed: Needed) -> Fallible<NodeSet> {
        let names = match node.as_rule() {
            Rule::kw_all => None,
            Rule::name_set => Some(self.names(&mut Parts::of(node))?),
            Rule::quorum => {
                let mut parts = Parts::of(node);
                let (count, set) = (parts.required(), parts.last().expect("the grammar requires a set"));
                let needed = match count.as_rule() {
                    _ if !count.as_str().ends_with('%') => Needed::Count(self.operand(count)?),
                    Rule::share => Needed::Percent(self.operand(Parts::of(count).required())?),
                    _ => {
                        let hundred = Expr {
                            kind: ExprKind::Number(Number::integer(100)).into(),
                            span: self.span(&count),
                        };
                        let (span, share) = (self.span(&count), self.operand(count)?);
                        Needed::Percent(Expr {
                            kind: ExprKind::Chain(share, vec![(Operator::Multiply, hundred)]).into(),
                            span,
                        })
                    }
                };
                return self.node_set(set, needed);
            }
            _ => Some(vec![self.name(node)?]),
        };
        Ok(NodeSet { names, needed })
    }

    pub(super) fn clause(&self, node: Node) -> Fallible<Clause> {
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
