//! A question with its names resolved and its clauses checked, as a command receives it.

use std::sync::Arc;

use indexmap::IndexSet;
use strum::{EnumString, VariantNames};

use crate::diagnostic::Diagnostic;
use crate::engine::Engine;
use crate::model::{Kind, Model, Name, NodeId, Number};
use crate::questions::improve::Candidate;
use crate::questions::supply::Supply;
use crate::report::schema::Schema;
use crate::report::{Column, Report, Table, Value};
use crate::solve::assess::{Solver, Tolerance};
use crate::solve::measure::demands::Demands;
use crate::solve::measure::kinds::{Measure, OwnedMeasure};
use crate::solve::measure::monotone::Monotone;
use crate::solve::measure::routed_flow::RoutedFlow;
use crate::solve::{AnalysisError, Conditions, Keep, SingleTarget, SuccessCriterion, System};
use crate::source::Span;
use crate::syntax::ast::ClauseKind;

#[derive(Debug, Clone, Default)]
pub(in crate::interp) enum Subject {
    /// No target: the network itself.
    #[default]
    Structure,
    Single(SuccessCriterion),
    Pairs,
    Traffic,
    Supply(SupplyNodes),
}

#[derive(Debug, Clone)]
pub(in crate::interp) struct SupplyNodes {
    pub(in crate::interp) sources: Vec<NodeId>,
    /// Each with its weight, which is above 0.
    pub(in crate::interp) consumers: Vec<(NodeId, Number)>,
    /// The consumers that no source reaches even with everything up.
    pub(in crate::interp) isolated: IndexSet<NodeId>,
    /// Whether the weights are numbers of customers, by their name.
    pub(in crate::interp) counts_customers: bool,
}

/// What is asked. Each is a command.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::interp) enum Question {
    Reliability,
    Unreliability,
    Importance,
    Outages,
    Lifetime,
    Improve,
    Paths,
    Cuts,
    Bounds,
    Estimate,
    Decompose,
    Factor,
    Formula,
    Polynomial,
}

/// What may follow `using`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Method {
    #[default]
    Auto,
    Joins,
    Factoring,
    Products,
}

impl Method {
    pub(crate) fn names<'a>() -> impl Iterator<Item = &'a str> {
        Self::VARIANTS.iter().copied()
    }
}

/// The arguments of the clauses that shape an answer.
#[derive(Default)]
pub(in crate::interp) struct Options {
    pub(in crate::interp) top: Option<usize>,
    pub(in crate::interp) order: Option<usize>,
    pub(in crate::interp) method: Method,
    pub(in crate::interp) is_associated: bool,
    pub(in crate::interp) within: Option<Tolerance>,
    pub(in crate::interp) at: Option<Vec<NodeId>>,
    /// For `improve`, whose network holds them all. Their names are those of the network that they came from.
    pub(in crate::interp) candidates: Vec<Candidate>,
    pub(in crate::interp) candidate_names: Vec<Name>,
    pub(in crate::interp) doubt_about_costs: Option<Diagnostic>,
    pub(in crate::interp) budget: Option<Number>,
}

pub(in crate::interp) struct Request {
    pub(in crate::interp) command: &'static str,
    pub(in crate::interp) question: Question,
    pub(in crate::interp) schema: Arc<Schema>,
    /// The question in the model's own names, with variables filled in.
    pub(in crate::interp) title: String,
    pub(in crate::interp) span: Span,
    pub(in crate::interp) network: Arc<Model>,
    pub(in crate::interp) network_name: Name,
    pub(in crate::interp) subject: Subject,
    pub(in crate::interp) conditions: Conditions,
    pub(in crate::interp) options: Options,
    /// Each clause that was given, with its place.
    pub(in crate::interp) clauses: Vec<(ClauseKind, Span)>,
    pub(in crate::interp) engine: Engine,
    pub(in crate::interp) seed: u64,
    /// Whether messages may name flags of the command line.
    pub(in crate::interp) has_flags: bool,
}

pub(in crate::interp) enum Failure {
    Analysis(AnalysisError),
    Refusal(Diagnostic),
}

pub(in crate::interp) type Reply = Result<Report, Failure>;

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
    /// A candidate may have the name of a link that is there already. In this network, that name means the candidate.
    pub(in crate::interp) fn network_naming_candidates(&self) -> Arc<Model> {
        let mut network = self.network.clone();
        for (candidate, name) in self.options.candidates.iter().zip(&self.options.candidate_names) {
            if let Some(link) = candidate.link.link() {
                Arc::make_mut(&mut network).claim_name(link, name);
            }
        }
        network
    }

    pub(in crate::interp) fn report(&self) -> Report {
        Report { is_whole: self.options.top.is_some(), ..Report::new(self.command, &self.title) }
    }

    /// Adds computed fields. Under `exact`, each has a twin that holds its fraction.
    pub(in crate::interp) fn quantities<const N: usize>(
        &self,
        mut report: Report,
        fields: [(&str, impl Into<Value>); N],
    ) -> Report {
        let fields = fields.map(|(key, value)| (key, value.into()));
        for (key, value) in &fields {
            report = report.bounded_field(key, value.clone());
        }
        for (key, value) in fields.iter().filter(|_| self.conditions.is_exact) {
            report = report.field(&format!("{key}_exact"), value.exact_twin());
        }
        report
    }

    /// Adds a table. Under `exact`, each of its `quantities` has a twin column that holds its fraction.
    pub(in crate::interp) fn with_table(
        &self,
        report: Report,
        key: &str,
        mut table: Table,
        mut columns: Vec<Column>,
        quantities: &[&str],
    ) -> Report {
        for quantity in quantities.iter().filter(|_| self.conditions.is_exact) {
            table.add_exact_twin(quantity);
            // The text shows the fraction in place of the decimal.
            if let Some(column) = columns.iter_mut().find(|column| column.key == *quantity) {
                column.key += "_exact";
            }
        }
        report.table(key, table, columns)
    }

    /// The rows that `top` keeps.
    pub(in crate::interp) fn first<T>(&self, rows: Vec<T>) -> impl Iterator<Item = T> + use<T> {
        rows.into_iter().take(self.options.top.unwrap_or(usize::MAX))
    }

    pub(in crate::interp) fn system(&self, keep: Keep) -> Result<System, AnalysisError> {
        // No step can be stopped while it copies the network, so the room for that is asked for first.
        const BYTES_PER_LINK: usize = 650;
        self.engine.budget.reserve(BYTES_PER_LINK * self.network.link_count())?;
        System::new(&self.network, &self.conditions, keep)
    }

    /// The system with the single target that was asked about.
    pub(in crate::interp) fn problem(&self, keep: Keep) -> Result<(System, SingleTarget), AnalysisError> {
        let Subject::Single(wanted) = &self.subject else {
            unreachable!("the command table admits only single targets here")
        };
        let mut system = self.system(keep)?;
        let target = wanted.target(&mut system);
        Ok((system, target))
    }

    /// Runs `work` with the probabilities, or if some are missing, with stand-ins. Says whether it had them.
    pub(in crate::interp) fn with_or_without_probabilities<T>(
        &self,
        is_mostly_up: bool,
        work: impl Fn(Keep) -> Result<T, AnalysisError>,
    ) -> Result<(T, bool), AnalysisError> {
        match work(Keep::Unfixed) {
            Err(AnalysisError::NoProbability(..))
                if self.conditions.after.is_none() && !self.conditions.is_exact =>
            {
                Ok((work(Keep::Bare { is_mostly_up })?, false))
            }
            outcome => Ok((outcome?, true)),
        }
    }

    /// The system, with one more vertex that stands for all the sources.
    pub(in crate::interp) fn supply(
        &self,
        nodes: &SupplyNodes,
        keep: Keep,
    ) -> Result<(System, Supply), AnalysisError> {
        let mut system = self.system(keep)?;
        let sources: Vec<_> = nodes.sources.iter().map(|&node| system.vertex(node)).collect();
        let consumers =
            nodes.consumers.iter().map(|(node, weight)| (system.vertex(*node), weight.clone())).collect();
        let source = system.add_common_source(&sources);
        Ok((system, Supply { source, consumers }))
    }

    /// The system, and what is measured on it. This is where syntax becomes a measure.
    pub(in crate::interp) fn measured(&self, keep: Keep) -> Result<(System, OwnedMeasure), AnalysisError> {
        let budget = &self.engine.budget;
        Ok(match &self.subject {
            Subject::Supply(nodes) => {
                let (system, supply) = self.supply(nodes, keep)?;
                let demands = supply.demands(&system, budget)?;
                (system, OwnedMeasure::Weighted(demands.into()))
            }
            Subject::Traffic => {
                let system = self.system(keep)?;
                let demands = Demands::traffic(&self.network, &system, budget)?;
                (system, OwnedMeasure::Weighted(demands.into()))
            }
            Subject::Single(_) | Subject::Pairs | Subject::Structure => {
                let (system, target) = self.problem(keep)?;
                let measure = match (system.demand, target.sinks()) {
                    (Some(demand), &[sink]) if self.is_state_by_state() => {
                        let flow = RoutedFlow::new(&system, [target.source(), sink], demand);
                        OwnedMeasure::Monotone(Monotone::new(Box::new(flow)))
                    }
                    _ => OwnedMeasure::Target(target),
                };
                (system, measure)
            }
        })
    }

    /// Whether its measure is a `Monotone` one, which the engine cannot encode.
    pub(in crate::interp) fn is_state_by_state(&self) -> bool {
        self.conditions.is_routed && self.conditions.demand.is_some()
    }

    /// Runs `work` on that measure.
    pub(in crate::interp) fn serve<T>(
        &self,
        keep: Keep,
        work: impl FnOnce(&Solver, Measure) -> Result<T, AnalysisError>,
    ) -> Result<T, AnalysisError> {
        let (system, measure) = self.measured(keep)?;
        work(&self.solver(&system), measure.borrowed())
    }

    pub(in crate::interp) fn solver<'a>(&'a self, system: &'a System) -> Solver<'a> {
        Solver { system, within: self.options.within, engine: &self.engine }
    }

    /// Whether it is about a network that starts new and is not repaired.
    pub(in crate::interp) fn is_unrepaired(&self) -> bool {
        self.question == Question::Lifetime || self.conditions.after.is_some()
    }

    /// Whether it could be asked `within` some width, and is not.
    pub(in crate::interp) fn could_be_bounded(&self) -> bool {
        self.schema.can_be_bounded && self.options.within.is_none()
    }

    pub(in crate::interp) fn place_of(&self, clause: ClauseKind) -> Option<Span> {
        self.clauses.iter().find(|(kind, _)| *kind == clause).map(|(_, span)| *span)
    }
}

pub(in crate::interp) fn node_value(system: &System, vertex: usize) -> Value {
    Value::element(Kind::Node, system.vertices[vertex].name.clone())
}

pub(in crate::interp) fn component_value(system: &System, component: usize) -> Value {
    Value::element(system.components[component].element.kind(), system.components[component].name.clone())
}

pub(in crate::interp) fn components_value(system: &System, components: &[usize]) -> Value {
    Value::list(components.iter().map(|&component| component_value(system, component)))
}
