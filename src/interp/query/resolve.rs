//! From an analysis as written to a request, and on to its command.

use std::sync::Arc;

use super::explain::explain;
use super::form::check_form;
use super::keys::{expected, has_only};
use super::lives::doubts_about_lives;
use super::monitor::HostMonitor;
use super::request::{Failure, Question, Reply, Request, Subject};
use crate::diagnostic::{Diagnostic, Fallible, Severity, the_first_few};
use crate::engine::{Budget, Engine, Stop};
use crate::interp::commands::{Analysis, Command};
use crate::interp::state::{Hand, Interpreter};
use crate::model::{Model, NodeId, quoted};
use crate::report::Value;
use crate::solve::answer::Tolerance;
use crate::solve::{AnalysisError, Keep};
use crate::source::Span;
use crate::syntax::ast::{ClauseKind, NameRef, Query, Setting, TargetRef};

const FALL_BACK: Tolerance = Tolerance { width: 1e-3, is_unasked: true };

impl Interpreter {
    pub(in crate::interp) fn query(&mut self, query: &Query) -> Fallible<Value> {
        let (name, analysis) = Command::analysis(&query.command)?;
        let mut request = self.request(name, analysis, query)?;
        if let Some(warning) = doubts_about_lives(&request) {
            self.tell_once(&warning);
        }
        self.exact_answers += usize::from(request.conditions.is_exact);
        if let Some(findings) = &mut self.findings {
            findings.has_missions |= request.is_unrepaired();
            return check_needs(&request).map(|()| expected(&request).into());
        }
        let mut report = self.answer(analysis, &mut request).map_err(|failure| match failure {
            Failure::Analysis(error) => explain(&error, &request),
            Failure::Refusal(refusal) => refusal,
        })?;
        debug_assert!(
            has_only(&report, &expected(&request)),
            "`check` does not know all the keys of {}",
            request.title
        );
        report.network = Some((request.network_name, request.network));
        Ok(report.into())
    }

    fn request(&mut self, command: &'static str, analysis: &Analysis, query: &Query) -> Fallible<Request> {
        let target_span = query.target.as_ref().map_or(query.command.span, |(_, span)| *span);
        let span = query.command.span.to(query.clauses.last().map_or(target_span, |clause| clause.span));
        if matches!(&self.hand, Hand::Holding { pending, .. } if !pending.is_empty()) {
            return Err(Diagnostic::error("a default that reads attributes cannot run an analysis")
                .at(span, "the analysis would need this default first")
                .help("bind the result with `let`, and use that variable"));
        }
        check_form(command, analysis, query, target_span)?;
        // The network comes first, since the target and the other clauses name its elements.
        let named = query
            .clauses
            .iter()
            .find_map(|clause| if let Setting::In(name) = &clause.setting { Some(name) } else { None });
        let (network_name, draft) = self.network(named, span)?;
        let network = self.complete(&draft)?;
        let (subject, described) = match &query.target {
            Some((target, span)) => self.subject(&network, target, *span)?,
            None => (Subject::Structure, String::new()),
        };

        let mut request = Request {
            command,
            question: analysis.question,
            title: format!("{command} {described}").trim_end().to_owned(),
            span,
            network,
            network_name,
            subject,
            conditions: Default::default(),
            options: Default::default(),
            clauses: query.clauses.iter().map(|clause| (clause.kind, clause.span)).collect(),
            engine: Engine::default(),
            seed: self.settings.seed,
            has_flags: self.settings.has_flags,
        };
        for clause in &query.clauses {
            let argument = self.apply_clause(&mut request, clause)?;
            request.title += format!(" {} {argument}", clause.kind.word()).trim_end();
        }
        Ok(request)
    }

    /// Runs the analysis, and where an exact answer is refused as too large, asks for an interval instead.
    fn answer(&mut self, analysis: &Analysis, request: &mut Request) -> Reply {
        // The clock starts only now, since a clause's argument may have run an analysis of its own.
        let monitor =
            Arc::new(HostMonitor::new(self.host.clone(), request.command, request.could_be_bounded()));
        request.engine = Engine {
            budget: Budget::new(self.settings.limits, self.interrupt.clone(), monitor.clone()),
            cache: self.cache.clone(),
        };
        let reply = (analysis.run)(request);
        self.output.messages.extend(monitor.delay_note.get().filter(|_| self.settings.keeps_output).cloned());

        let is_too_large = matches!(
            reply,
            Err(Failure::Analysis(AnalysisError::Stopped(
                Stop::CannotFit { .. } | Stop::TooWide | Stop::MemoryLimit(_)
            )))
        );
        let insists = [ClauseKind::Exact, ClauseKind::Using]
            .into_iter()
            .any(|clause| request.place_of(clause).is_some());
        if !is_too_large || insists || !request.could_be_bounded() {
            return reply;
        }
        let note =
            format!("an exact answer to `{}` is out of reach, so it is bounded `within 0.1%`", request.title);
        self.tell_once(&Diagnostic::new(Severity::Note, note));
        request.options.within = Some(FALL_BACK);
        (analysis.run)(request)
    }

    /// The target, and how a title writes it.
    fn subject(&mut self, network: &Model, target: &TargetRef, span: Span) -> Fallible<(Subject, String)> {
        let name = |node: &NodeId| quoted(network.node_name(*node));
        let terminals = |interpreter: &mut Self, names: Option<&Vec<NameRef>>| {
            let nodes =
                names.map_or_else(|| Ok(network.nodes()), |names| interpreter.nodes(network, names))?;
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
            TargetRef::Supply { sources, weight } => self
                .supply_nodes(network, [sources.as_ref(), weight.as_ref()], span)
                .map(|(nodes, written)| (Subject::Supply(nodes), written))?,
        })
    }
}

/// Making the system is no analysis, and finds each missing probability and capacity.
fn check_needs(request: &Request) -> Fallible<()> {
    if matches!(request.subject, Subject::Structure) {
        return Ok(());
    }
    let keep = match request.question {
        Question::Polynomial => Keep::Links,
        Question::Lifetime => Keep::Ageing,
        _ => Keep::Unfixed,
    };
    request.system(keep).map(drop).map_err(|error| explain(&error, request))
}
