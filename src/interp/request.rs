//! A question with its names resolved and its clauses checked, as a command receives it.

use std::rc::Rc;

use crate::analysis::{AnalysisError, Conditions, Keep, System, Target};
use crate::diagnostic::Diagnostic;
use crate::engine::Engine;
use crate::model::{Network, NodeId, Number};
use crate::report::{Report, Value};
use crate::source::Span;

#[derive(Debug, Clone, Default)]
pub(super) enum Subject {
    /// No target: the network itself.
    #[default]
    Structure,
    Each(NodeId, Vec<NodeId>),
    Any(NodeId, Vec<NodeId>),
    Mutual(NodeId, Vec<NodeId>),
    Pairs,
    Traffic,
}

pub(super) struct Request {
    pub(super) command: &'static str,
    /// The question in the model's own names, with variables filled in.
    pub(super) title: String,
    pub(super) span: Span,
    pub(super) network: Rc<Network>,
    pub(super) subject: Subject,
    pub(super) conditions: Conditions,
    /// Each clause that was given, with its place.
    pub(super) clauses: Vec<(&'static str, Span)>,
    pub(super) engine: Engine,
}

pub(super) enum Failure {
    Analysis(AnalysisError),
    Refusal(Diagnostic),
}

pub(super) type Reply = Result<Report, Failure>;

impl From<AnalysisError> for Failure {
    fn from(error: AnalysisError) -> Self {
        Self::Analysis(error)
    }
}

impl From<Diagnostic> for Failure {
    fn from(refusal: Diagnostic) -> Self {
        Self::Refusal(refusal)
    }
}

impl Request {
    pub(super) fn report(&self) -> Report {
        Report::new(self.command, &self.title)
    }

    /// Adds computed fields. Under `exact`, each has a twin that holds its fraction.
    pub(super) fn quantities<const N: usize>(
        &self,
        mut report: Report,
        fields: [(&str, &Number); N],
    ) -> Report {
        for (key, number) in fields {
            report = report.field(key, number);
        }
        for (key, number) in fields.into_iter().filter(|_| self.conditions.is_exact) {
            report = report.field(&format!("{key}_exact"), Value::from(number).exact_twin());
        }
        report
    }

    pub(super) fn system(&self, keep: Keep) -> Result<System, AnalysisError> {
        System::new(&self.network, &self.conditions, keep)
    }

    /// The system with the single target that was asked about.
    pub(super) fn problem(&self, keep: Keep) -> Result<(System, Target), AnalysisError> {
        let system = self.system(keep)?;
        let vertices = |nodes: &[NodeId]| nodes.iter().map(|&node| system.vertex(node)).collect::<Vec<_>>();
        let target = match &self.subject {
            Subject::Each(source, sinks) => Target::each(system.vertex(*source), vertices(sinks)),
            Subject::Any(source, sinks) => Target::any(system.vertex(*source), vertices(sinks)),
            Subject::Mutual(source, others) => Target::mutual(system.vertex(*source), vertices(others)),
            Subject::Structure | Subject::Pairs | Subject::Traffic => {
                unreachable!("the command table admits only single targets here")
            }
        };
        Ok((system, target))
    }

    pub(super) fn place_of(&self, clause: &str) -> Option<Span> {
        self.clauses.iter().find(|(keyword, _)| *keyword == clause).map(|(_, span)| *span)
    }
}
