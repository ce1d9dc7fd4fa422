//! From an analysis as written to a request, and on to its command.

use std::sync::Arc;
use std::time::Duration;

use super::explain::explain;
use super::form::check_form;
use super::monitor::HostMonitor;
use super::query_lints::doubts;
use super::request::{Failure, Question, Reply, Request, Subject};
use crate::diagnostic::{Diagnostic, Fallible, Severity};
use crate::engine::{Budget, Engine, Monitor, Stop};
use crate::host::Machine;
use crate::interp::commands::{Analysis, Command};
use crate::interp::state::{ImplicitReceiver, Interpreter, RunScope};

use crate::report::Value;
use crate::report::keys::SOLVED_BY;
use crate::solve::assess::Tolerance;
use crate::solve::{AnalysisError, Keep};

use crate::syntax::ast::{ClauseKind, Query, Setting};

const FALL_BACK: Tolerance = Tolerance { width: 1e-3, is_unasked: true };

impl Interpreter {
    pub(in crate::interp) fn query(&mut self, query: &Query) -> Fallible<Value> {
        let (name, analysis) = Command::analysis(&query.command)?;
        if matches!(self.run.scope, RunScope::Model { may_analyse: false, .. }) {
            return Err(Diagnostic::undecided());
        }
        let mut request = self.request(name, analysis, query)?;
        for warning in doubts(&request) {
            self.tell_once(&warning);
        }
        self.run.exact_answers += usize::from(request.conditions.is_exact);
        if let Some(findings) = &mut self.run.findings {
            findings.has_missions |= request.is_unrepaired();
            return check_needs(&request)
                .map(|()| request.schema.expected(request.conditions.is_exact).into());
        }
        let reply = self.answer(analysis, &mut request);
        self.run.memory.iter_mut().for_each(|memory| memory.spare(request.engine.budget.meter()));
        let mut report = reply.map_err(|failure| match failure {
            Failure::Analysis(error) => explain(&error, &request),
            Failure::Refusal(refusal) => refusal,
        })?;
        if request.schema.names_algorithms() {
            let algorithms = request.engine.solved_by.take().into_iter().map(<&str>::from);
            report = report.field(SOLVED_BY.name, Value::list(algorithms));
        }
        report.declare(request.schema.clone());
        debug_assert_eq!(
            request.schema.first_breach(&report, request.conditions.is_exact),
            None,
            "{}",
            request.title
        );
        report.candidates = request.options.candidates.iter().map(|candidate| candidate.link).collect();
        report.network = Some((request.network_name.clone(), request.network_naming_candidates()));
        Ok(report.into())
    }

    fn request(&mut self, command: &'static str, analysis: &Analysis, query: &Query) -> Fallible<Request> {
        let target_span = query.target.as_ref().map_or(query.command.span, |(_, span)| *span);
        let span = query.command.span.to(query.clauses.last().map_or(target_span, |clause| clause.span));
        if matches!(&self.frame.receiver, ImplicitReceiver::Element { pending, .. } if !pending.is_empty()) {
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
            Some((target, span)) => {
                self.viewing(&draft, |interpreter| interpreter.subject(&network, target, *span))?
            }
            None => (Subject::Structure, String::new()),
        };

        let mut request = Request {
            command,
            question: analysis.question,
            schema: Arc::default(),
            title: format!("{command} {described}").trim_end().to_owned(),
            span,
            network,
            network_name,
            subject,
            conditions: Default::default(),
            options: Default::default(),
            clauses: query.clauses.iter().map(|clause| (clause.kind, clause.span)).collect(),
            engine: self.engine(None, Machine::of(self.host.clone())),
            seed: self.settings.seed,
            has_flags: self.settings.has_flags,
        };
        // Candidates come last, since no other clause may name them.
        let mut clauses: Vec<_> = query.clauses.iter().collect();
        clauses.sort_by_key(|clause| clause.kind == ClauseKind::With);
        let mut arguments = Vec::new();
        for clause in clauses {
            let mut apply = |interpreter: &mut Self| interpreter.apply_clause(&mut request, clause);
            let argument =
                if clause.kind == ClauseKind::Given { self.viewing(&draft, apply) } else { apply(self) };
            arguments.push((clause.span, clause.kind, argument?));
        }
        arguments.sort_by_key(|(span, ..)| *span);
        for (_, kind, argument) in arguments {
            request.title += format!(" {} {argument}", kind.word()).trim_end();
        }
        request.schema = (analysis.schema)(&request).into();
        Ok(request)
    }

    fn engine(&self, time_limit: Option<Duration>, monitor: Arc<dyn Monitor>) -> Engine {
        Engine::new(
            Budget::new(time_limit, self.meter(), self.interrupt.clone(), monitor),
            self.cache.clone(),
        )
    }

    /// Runs the analysis, and where an exact answer is refused as too large, asks for an interval instead.
    fn answer(&mut self, analysis: &Analysis, request: &mut Request) -> Reply {
        // The clock starts only now, since a clause's argument may have run an analysis of its own.
        let monitor =
            Arc::new(HostMonitor::new(self.host.clone(), request.command, request.could_be_bounded()));
        request.engine = self.engine(self.settings.limits.time, monitor.clone());
        let reply = (analysis.run)(request);
        self.run
            .output
            .messages
            .extend(monitor.delay_note.get().filter(|_| self.settings.keeps_output).cloned());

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
        request.engine.solved_by = Default::default();
        (analysis.run)(request)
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
        Question::Outages => Keep::Changing,
        Question::Paths | Question::Cuts | Question::Formula => Keep::Bare { is_mostly_up: true },
        _ => Keep::Unfixed,
    };
    request.system(keep).map(drop).map_err(|error| explain(&error, request))
}
