//! From an analysis as written to a request, and on to its command.

use std::sync::Arc;

use super::commands::{Analysis, Command, TargetForm};
use super::request::{Failure, Request, Subject};
use super::{Hand, Session, explain};
use crate::diagnostic::{Diagnostic, Fallible, either, the_first_few};
use crate::engine::{Budget, Engine, Observer};
use crate::model::{Model, NodeId, quoted};
use crate::report::{Progress, Report, Value};
use crate::solve::Keep;
use crate::source::Span;
use crate::syntax::ast::{Argument, Clause, NameRef, Query, TargetRef};

impl Session {
    pub(super) fn query(&mut self, query: &Query) -> Fallible<Value> {
        let (name, analysis) = Command::analysis(&query.command)?;
        let request = self.request(name, analysis, query)?;
        if self.is_checking() {
            // Making the system is no analysis, and finds each missing probability and capacity.
            let needs = (!matches!(request.subject, Subject::Structure))
                .then(|| request.system(if name == "polynomial" { Keep::Links } else { Keep::Unfixed }));
            return needs
                .transpose()
                .map(|_| Value::Unknown)
                .map_err(|error| explain::explain(&error, &request));
        }
        match (analysis.run)(&request) {
            Ok(report) => Ok(Report {
                network: Some((request.network_name.clone(), request.network.clone())),
                ..report
            }
            .into()),
            Err(Failure::Analysis(error)) => Err(explain::explain(&error, &request)),
            Err(Failure::Refusal(refusal)) => Err(refusal),
        }
    }

    fn request(&mut self, command: &'static str, analysis: &Analysis, query: &Query) -> Fallible<Request> {
        let target_span = query.target.as_ref().map_or(query.command.span, |(_, span)| *span);
        let span = query.command.span.to(query.clauses.last().map_or(target_span, |clause| clause.span));
        if matches!(&self.hand, Hand::Holding { pending, .. } if !pending.is_empty()) {
            return Err(Diagnostic::error("a default that reads attributes cannot run an analysis")
                .at(span, "the analysis would need this default first")
                .help("bind the result with `let`, and use that variable"));
        }
        let clauses = check_form(command, analysis, query, target_span)?;
        let named = query
            .clauses
            .iter()
            .find_map(|clause| if let Argument::Name(name) = &clause.argument { Some(name) } else { None });
        let (network_name, draft) = self.network(named, span)?;
        let network = self.complete(&draft)?;
        let (subject, described) = match &query.target {
            Some((target, span)) => self.subject(&network, target, *span)?,
            None => (Subject::Structure, String::new()),
        };

        let mut request = Request {
            command,
            title: format!("{command} {described}").trim_end().to_owned(),
            span,
            network,
            network_name: network_name.clone(),
            subject,
            conditions: Default::default(),
            options: Default::default(),
            clauses,
            engine: Engine::default(),
            seed: self.settings.seed,
        };
        for clause in &query.clauses {
            let argument = if named.is_some() && *clause.keyword.text == *"in" {
                quoted(&network_name)
            } else {
                self.apply_clause(&mut request, clause)?
            };
            request.title =
                format!("{} {} {argument}", request.title, clause.keyword.text).trim_end().to_owned();
        }
        // The clock starts only now, since a clause's argument may have run an analysis of its own.
        let observer = Progress::new(command)
            .map(|progress| Arc::new(move |elapsed, share| progress.update(elapsed, share)) as Observer);
        request.engine = Engine {
            budget: Budget::new(self.settings.limits, self.interrupt.clone(), observer),
            plans: self.plans.clone(),
        };
        Ok(request)
    }

    /// The target, and how a title writes it.
    fn subject(&mut self, network: &Model, target: &TargetRef, span: Span) -> Fallible<(Subject, String)> {
        let name = |node: &NodeId| quoted(network.node_name(*node));
        let terminals = |session: &mut Self, names: Option<&Vec<NameRef>>| {
            let nodes = names.map_or_else(|| Ok(network.nodes()), |names| session.nodes(network, names))?;
            let written = match (names, &nodes[..]) {
                (_, []) => {
                    return Err(Diagnostic::error("this target has no nodes")
                        .at(span, "it is empty")
                        .help("name at least one node of a network that has some"));
                }
                (None, _) => "all".to_owned(),
                (_, [only]) if matches!(target, TargetRef::Each(..)) => name(only),
                _ => format!("{{{}}}", the_first_few(nodes.iter().map(name))),
            };
            Ok((nodes, written))
        };
        Ok(match target {
            TargetRef::Each(source, sinks) => {
                let (source, (sinks, written)) =
                    (self.node(network, source)?, terminals(self, sinks.as_ref())?);
                (Subject::Each(source, sinks), format!("{} to {written}", name(&source)))
            }
            TargetRef::Any(source, sinks) => {
                let (source, (sinks, written)) = (self.node(network, source)?, terminals(self, Some(sinks))?);
                (Subject::Any(source, sinks), format!("{} to any {written}", name(&source)))
            }
            TargetRef::Mutual(names) => terminals(self, names.as_ref())
                .map(|(nodes, written)| (Subject::Mutual(nodes[0], nodes), written))?,
            TargetRef::Pairs => (Subject::Pairs, "pairs".to_owned()),
            TargetRef::Traffic => (Subject::Traffic, "traffic".to_owned()),
        })
    }
}

/// Checks the target and the clauses against the command table, and returns the clauses with their places.
fn check_form(
    command: &str,
    analysis: &Analysis,
    query: &Query,
    target_span: Span,
) -> Fallible<Vec<(&'static str, Span)>> {
    let form = match &query.target {
        None => TargetForm::NoTarget,
        Some((TargetRef::Pairs, _)) => TargetForm::Pairs,
        Some((TargetRef::Traffic, _)) => TargetForm::Traffic,
        Some(_) => TargetForm::Single,
    };
    let Some((_, allowed)) = analysis.forms.iter().find(|(known, _)| *known == form) else {
        let message = match form {
            TargetForm::NoTarget => format!("`{command}` needs a target"),
            _ => {
                format!("`{command}` answers for one target at a time, so it cannot take {}", form.example())
            }
        };
        let help = format!(
            "give it {}",
            either(
                analysis
                    .forms
                    .iter()
                    .filter(|(form, _)| *form != TargetForm::NoTarget)
                    .map(|(form, _)| form.example())
            )
        );
        return Err(Diagnostic::error(message).at(target_span, "here").help(help));
    };
    let mut clauses: Vec<(&'static str, Span)> = Vec::new();
    for Clause { keyword, span, .. } in &query.clauses {
        let Some(&known) = ["in"].iter().chain(*allowed).find(|known| ***known == *keyword.text) else {
            return Err(explain::misplaced_clause(command, form, allowed, &keyword.text, *span));
        };
        if let Some((_, first)) = clauses.iter().find(|(earlier, _)| *earlier == known && known != "given") {
            let error = Diagnostic::error(format!("`{known}` is given twice"));
            return Err(error.at(*span, "again here").at(*first, "first here").help("keep one of them"));
        }
        clauses.push((known, *span));
    }
    Ok(clauses)
}
