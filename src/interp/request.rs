//! A question with its names resolved and its clauses checked, as a command receives it.

use std::rc::Rc;

use crate::diagnostic::Diagnostic;
use crate::engine::Engine;
use crate::model::{Kind, Model, Name, NodeId, Number};
use crate::report::{Column, Report, Table, Value};
use crate::solve::{AnalysisError, Conditions, Keep, SingleTarget, System};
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

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Method {
    #[default]
    Auto,
    Joins,
    Factoring,
    Products,
}

impl Method {
    pub(super) const ALL: [(&str, Self); 4] = [
        ("auto", Self::Auto),
        ("joins", Self::Joins),
        ("factoring", Self::Factoring),
        ("products", Self::Products),
    ];
}

/// The arguments of the clauses that shape an answer.
#[derive(Debug, Default)]
pub(super) struct Options {
    pub(super) top: Option<usize>,
    pub(super) order: Option<usize>,
    pub(super) method: Method,
    pub(super) within: Option<f64>,
    pub(super) at: Option<Vec<NodeId>>,
}

pub(super) struct Request {
    pub(super) command: &'static str,
    /// The question in the model's own names, with variables filled in.
    pub(super) title: String,
    pub(super) span: Span,
    pub(super) network: Rc<Model>,
    pub(super) network_name: Name,
    pub(super) subject: Subject,
    pub(super) conditions: Conditions,
    pub(super) options: Options,
    /// Each clause that was given, with its place.
    pub(super) clauses: Vec<(&'static str, Span)>,
    pub(super) engine: Engine,
    pub(super) seed: u64,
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
        Report { is_whole: self.options.top.is_some(), ..Report::new(self.command, &self.title) }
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

    /// Adds a table. Under `exact`, each of its `quantities` has a twin column that holds its fraction.
    pub(super) fn with_table(
        &self,
        report: Report,
        key: &str,
        mut table: Table,
        mut columns: Vec<Column>,
        quantities: &[&str],
    ) -> Report {
        for quantity in quantities.iter().filter(|_| self.conditions.is_exact) {
            let twins: Vec<_> = table.column(quantity).into_iter().flatten().map(Value::exact_twin).collect();
            table.columns.push(format!("{quantity}_exact").into());
            table.rows.iter_mut().zip(twins).for_each(|(row, twin)| row.push(twin));
            columns
                .iter_mut()
                .filter(|column| column.key == *quantity)
                .for_each(|column| column.key += "_exact");
        }
        report.table(key, table, columns)
    }

    /// The rows that `top` keeps.
    pub(super) fn first<T>(&self, rows: Vec<T>) -> impl Iterator<Item = T> + use<T> {
        rows.into_iter().take(self.options.top.unwrap_or(usize::MAX))
    }

    pub(super) fn system(&self, keep: Keep) -> Result<System, AnalysisError> {
        System::new(&self.network, &self.conditions, keep)
    }

    /// The system with the single target that was asked about.
    pub(super) fn problem(&self, keep: Keep) -> Result<(System, SingleTarget), AnalysisError> {
        let system = self.system(keep)?;
        let vertices = |nodes: &[NodeId]| nodes.iter().map(|&node| system.vertex(node)).collect::<Vec<_>>();
        let target = match &self.subject {
            Subject::Each(source, sinks) => SingleTarget::each(system.vertex(*source), vertices(sinks)),
            Subject::Any(source, sinks) => SingleTarget::any(system.vertex(*source), vertices(sinks)),
            Subject::Mutual(source, others) => SingleTarget::mutual(system.vertex(*source), vertices(others)),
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

pub(super) fn node_value(system: &System, vertex: usize) -> Value {
    Value::Element(Kind::Node, system.vertices[vertex].name.clone())
}

pub(super) fn unit_value(system: &System, unit: usize) -> Value {
    Value::Element(system.units[unit].element.kind(), system.units[unit].name.clone())
}

pub(super) fn units_value(system: &System, units: &[usize]) -> Value {
    Value::list(units.iter().map(|&unit| unit_value(system, unit)))
}
