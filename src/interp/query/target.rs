//! From a target as written to the nodes that it names.

use indexmap::IndexSet;
use num_traits::ToPrimitive;

use super::request::Subject;
use crate::diagnostic::{Diagnostic, Fallible, counted, the_first_few};
use crate::interp::eval::coerce::bad_arithmetic;
use crate::interp::state::Interpreter;
use crate::model::{Model, NodeId, Number, quoted};
use crate::solve::SuccessCriterion;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, NameRef, Needed, NodeSet, TargetRef};

impl Interpreter {
    /// The target, and how a title writes it.
    pub(super) fn subject(
        &mut self,
        network: &Model,
        target: &TargetRef,
        span: Span,
    ) -> Fallible<(Subject, String)> {
        match target {
            TargetRef::Pairs => Ok((Subject::Pairs, "pairs".to_owned())),
            TargetRef::Traffic => Ok((Subject::Traffic, "traffic".to_owned())),
            TargetRef::Supply { sources, weight } => self
                .supply_nodes(network, [sources.as_ref(), weight.as_ref()], span)
                .map(|(nodes, written)| (Subject::Supply(nodes), written)),
            TargetRef::Reached { .. } | TargetRef::Together(_) | TargetRef::All(_) | TargetRef::Any(_) => {
                self.wanted(network, target, span).map(|(wanted, written)| (Subject::Single(wanted), written))
            }
        }
    }

    fn wanted(
        &mut self,
        network: &Model,
        target: &TargetRef,
        span: Span,
    ) -> Fallible<(SuccessCriterion, String)> {
        let mut parts = |targets: &[(TargetRef, Span)], joint: &str| {
            let parts = targets.iter().map(|(target, span)| self.wanted(network, target, *span));
            let (parts, written): (Vec<_>, Vec<_>) = parts.collect::<Fallible<_>>()?;
            Fallible::Ok((parts, format!("({})", written.join(joint))))
        };
        Ok(match target {
            TargetRef::All(targets) => {
                parts(targets, " and ").map(|(parts, written)| (SuccessCriterion::All(parts), written))?
            }
            TargetRef::Any(targets) => {
                parts(targets, " or ").map(|(parts, written)| (SuccessCriterion::Any(parts), written))?
            }
            TargetRef::Reached { sources, is_any, sinks: set } => {
                let (sources, from) = match sources.first().filter(|_| !is_any) {
                    Some(only) => {
                        self.node(network, only).map(|node| (vec![node], quoted(network.node_name(node))))?
                    }
                    None => self
                        .terminals(network, Some(sources), span)
                        .map(|(nodes, written)| (nodes, format!("any {written}")))?,
                };
                let (sinks, needed, mut to) = self.counted_set(network, set, span)?;
                if let ([only], Needed::Each, Some(_)) = (&sinks[..], &set.needed, &set.names) {
                    to = quoted(network.node_name(*only));
                }
                (SuccessCriterion::Reached { sources, sinks, needed }, format!("{from} to {to}"))
            }
            TargetRef::Together(set) => {
                self.counted_set(network, set, span).map(|(members, needed, written)| {
                    (SuccessCriterion::Together { members, needed }, written)
                })?
            }
            TargetRef::Pairs | TargetRef::Traffic | TargetRef::Supply { .. } => {
                unreachable!("the grammar combines only single targets")
            }
        })
    }

    /// Each node once, and how a title writes them.
    fn terminals(
        &mut self,
        network: &Model,
        names: Option<&Vec<NameRef>>,
        span: Span,
    ) -> Fallible<(Vec<NodeId>, String)> {
        let nodes = names.map_or_else(|| Ok(network.nodes()), |names| self.nodes(network, names))?;
        if nodes.is_empty() {
            return Err(Diagnostic::error("this target has no nodes")
                .at(span, "it is empty")
                .help("name at least one node of a network that has some"));
        }
        let written = match names {
            None => "all".to_owned(),
            Some(_) => {
                format!("{{{}}}", the_first_few(nodes.iter().map(|&node| quoted(network.node_name(node)))))
            }
        };
        Ok((IndexSet::<_>::from_iter(nodes).into_iter().collect(), written))
    }

    /// The nodes, how many are needed, and how a title writes both.
    fn counted_set(
        &mut self,
        network: &Model,
        set: &NodeSet,
        span: Span,
    ) -> Fallible<(Vec<NodeId>, usize, String)> {
        let (nodes, written) = self.terminals(network, set.names.as_ref(), span)?;
        let (needed, written) = match &set.needed {
            Needed::Each => (nodes.len(), written),
            Needed::Any => (1, format!("any {written}")),
            Needed::Count(count) => self
                .needed(count, false, nodes.len())
                .map(|needed| (needed, format!("{needed} of {written}")))?,
            Needed::Percent(share) => self
                .needed(share, true, nodes.len())
                .map(|needed| (needed, format!("{needed} of {written}")))?,
        };
        Ok((nodes, needed, written))
    }

    fn needed(&mut self, expr: &Expr, is_percent: bool, nodes: usize) -> Fallible<usize> {
        let number = self.timeless_number(expr, "a count")?;
        if is_percent && matches!(&*expr.kind, ExprKind::Variable(_)) && number.to_f64() <= 1.0 {
            let warning =
                Diagnostic::warning("this share is at most 1%, since its variable counts as so many percent")
                    .at(expr.span, format!("this is {number}%"));
            self.tell_once(&warning.help("for half, give the variable the value 50, and not 50% or 0.5"));
        }
        let count = if is_percent {
            // Rounded up: the negative of the floor of the negative.
            let share =
                number.multiply(&Number::integer(nodes)).and_then(|own| own.divide(&Number::integer(-100)));
            share.and_then(|own| own.floor()).map_err(|error| bad_arithmetic(error, expr.span))?.negated()
        } else {
            number.clone()
        };
        let written = format!("{number}{}", if is_percent { "%" } else { "" });
        let refuse = |message: String, help: String| {
            Diagnostic::error(message).at(expr.span, format!("this is {written}")).help(help)
        };
        match count.to_integer() {
            None => Err(refuse(
                "a count must be a whole number".to_owned(),
                "a share is marked where it is used, as in `90% of` or `$share% of` with `let share = 90`"
                    .to_owned(),
            )),
            Some(count) => count.to_usize().filter(|count| (1..=nodes).contains(count)).ok_or_else(|| {
                refuse(
                    format!("{written} cannot be needed of a set of {}", counted(nodes, "node")),
                    format!("ask for 1 to {nodes} of them"),
                )
            }),
        }
    }
}
