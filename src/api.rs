//! The library's public types: a thin layer over the model and the analyses.

use std::fmt;
use std::sync::Arc;

use crate::engine::{Budget, Engine, Meter};
use crate::host::{LocalHost, Machine};
use crate::model::{self, Attribute, Attributes, Element, Kind, Name, Number, parse_decimal};
use crate::questions;
use crate::solve::assess::Solver;
use crate::solve::measure::kinds::Measure;
use crate::solve::{AnalysisError, Conditions, Keep, SingleTarget, System};

/// How likely an element is to work.
///
/// A float is taken as the decimal that it prints as, so `Works(0.99999)` fails with exactly 1e-5.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Probability {
    /// The probability of working.
    Works(f64),
    /// The probability of failing.
    Fails(f64),
}

/// When a network counts as working.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target<'a> {
    /// The first node reaches the second.
    Between(&'a str, &'a str),
    /// Each of these nodes reaches every other.
    Among(&'a [&'a str]),
    /// Each node reaches every other.
    All,
}

/// The two outcomes, each to full relative precision.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Reliability {
    /// The probability that the network works.
    pub works: f64,
    /// The probability that it fails.
    pub fails: f64,
}

/// How much one link or node matters.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Importance {
    /// The name of the link or node.
    pub element: String,
    /// The reliability when it works, less that when it fails.
    pub birnbaum: f64,
    /// What the reliability would gain if it never failed.
    pub improvement: f64,
}

/// Why an edit or a question was refused.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A probability is not between 0 and 1.
    #[error("a probability must be between 0 and 1")]
    BadProbability,
    /// There is already a link of this name.
    #[error("there is already a link called `{0}`")]
    DuplicateLink(String),
    /// There is no node of this name.
    #[error("there is no node called `{0}`")]
    UnknownNode(String),
    /// The target names no node.
    #[error("the target has no nodes")]
    EmptyTarget,
    /// An exact answer needs more than half the machine's memory.
    #[error("the network is too large for an exact answer")]
    TooLarge,
}

/// Nodes and links that fail independently. Analyses run on rayon's current thread pool.
#[derive(Clone, Default)]
pub struct Network(model::Model);

impl fmt::Debug for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Network")
            .field("nodes", &self.0.node_count())
            .field("links", &self.0.link_count())
            .finish()
    }
}

impl Probability {
    fn attributes(self) -> Result<Attributes, Error> {
        let (key, value) = match self {
            Self::Works(p) => ("p", p),
            Self::Fails(q) => ("q", q),
        };
        let (mut attributes, value) =
            (Attributes::default(), parse_decimal(&format!("{value:e}")).map_err(|_| Error::BadProbability)?);
        attributes
            .set(key.into(), Attribute::Number(Number::Exact(value)))
            .map_err(|_| Error::BadProbability)?;
        Ok(attributes)
    }
}

impl Network {
    /// An empty network.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a link that is usable both ways. Its nodes need no declaration.
    pub fn link(
        &mut self,
        name: &str,
        a: &str,
        b: &str,
        probability: Probability,
    ) -> Result<&mut Self, Error> {
        self.add(name.into(), [a, b], false, probability)
    }

    /// Adds an arc, which is usable one way.
    pub fn arc(
        &mut self,
        name: &str,
        from: &str,
        to: &str,
        probability: Probability,
    ) -> Result<&mut Self, Error> {
        self.add(name.into(), [from, to], true, probability)
    }

    /// Lets a node fail. Other nodes never do.
    pub fn node(&mut self, name: &str, probability: Probability) -> Result<&mut Self, Error> {
        let (attributes, node) = (probability.attributes()?, self.0.node(&name.into(), None));
        self.0.attributes_mut(Element::Node(node)).overwrite_with(attributes);
        Ok(self)
    }

    /// The probabilities of working and of failing.
    pub fn reliability(&self, target: Target) -> Result<Reliability, Error> {
        let (system, target) = self.problem(target, Keep::Uncertain)?;
        let answer = questions::reliability::reliability(&system, &target, &engine()).map_err(too_large)?;
        Ok(Reliability { works: answer.works.to_f64(), fails: answer.fails.to_f64() })
    }

    /// Each link and each failing node, the most important first.
    pub fn importance(&self, target: Target) -> Result<Vec<Importance>, Error> {
        let (system, target) = self.problem(target, Keep::All)?;
        let rows = questions::importance::importance(
            &Solver { system: &system, within: None, engine: &engine() },
            Measure::Target(&target),
            None,
        )
        .map_err(too_large)?;
        let public = |row: questions::importance::ComponentImportance| Importance {
            element: system.components[row.component].name.to_string(),
            birnbaum: row.birnbaum.value.to_f64(),
            improvement: row.improvement.value.to_f64(),
        };
        Ok(rows.into_iter().map(public).collect())
    }

    fn add(
        &mut self,
        name: Name,
        ends: [&str; 2],
        is_arc: bool,
        probability: Probability,
    ) -> Result<&mut Self, Error> {
        let (attributes, duplicate) = (probability.attributes()?, |_| Error::DuplicateLink(name.to_string()));
        self.0.check_free(Kind::Link, &name).map_err(duplicate)?;
        let ends = ends.map(|end| self.0.node(&end.into(), None));
        self.0.add_link(Some(name.clone()), ends, is_arc, attributes, None).map_err(duplicate)?;
        Ok(self)
    }

    fn problem(&self, target: Target, keep: Keep) -> Result<(System, SingleTarget), Error> {
        let system = System::new(&self.0, &Conditions::default(), keep).map_err(too_large)?;
        let vertex = |name: &&str| {
            self.0
                .find_node(name)
                .map(|node| system.vertex(node))
                .ok_or_else(|| Error::UnknownNode((*name).to_owned()))
        };
        let mutual = |terminals: Vec<usize>| {
            Ok(SingleTarget::mutual(*terminals.first().ok_or(Error::EmptyTarget)?, terminals))
        };
        let target = match target {
            Target::Between(source, sink) => SingleTarget::each(vertex(&source)?, [vertex(&sink)?]),
            Target::Among(names) => mutual(names.iter().map(vertex).collect::<Result<_, _>>()?)?,
            Target::All => mutual((0..system.vertices.len()).collect())?,
        };
        Ok((system, target))
    }
}

/// With the default memory limit, and no other.
fn engine() -> Engine {
    let machine = Machine::of(Arc::new(LocalHost));
    Engine::new(Budget::new(None, Meter::new(machine.clone(), None), Arc::default(), machine), Arc::default())
}

/// Every link here has a valid probability, so only a limit can stop an analysis.
fn too_large(_: AnalysisError) -> Error {
    Error::TooLarge
}
