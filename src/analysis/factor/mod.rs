//! Factoring on arcs out of the source, with the reductions of Lim and Oh (1988).
//!
//! R = p(e) R(e works) + q(e) R(e fails). The splits form a binary tree whose leaves are disjoint.

mod reduce;
mod symbol;

use self::reduce::{Arc, Graph};
use self::symbol::Symbol;
pub(crate) use self::symbol::state_symbol;
use super::error::{AnalysisError, Answer};
use super::odds::{Odds, UnitOdds};
use super::reliability::Reliability;
use super::split::SplitGraph;
use super::weights::rational;
use super::{System, Target};
use crate::engine::Budget;

/// The most steps that are worth showing, and the arcs that may be looked at before giving up.
const MAX_SHOWN_STEPS: usize = 10_000;
const MAX_WORK: usize = 1_000_000_000;

#[derive(Debug, Clone)]
pub(crate) struct Step {
    pub(crate) rule: &'static str,
    pub(crate) detail: String,
}

pub(crate) struct Tree {
    pub(crate) steps: Vec<Step>,
    /// What is split on, and the trees for when it works and when it fails. A leaf has none.
    pub(crate) split: Option<(String, Box<[Tree; 2]>)>,
    pub(crate) reliability: Reliability,
}

pub(crate) struct Working {
    pub(crate) tree: Tree,
    pub(crate) leaves: usize,
    pub(crate) expression: String,
}

/// The state of one run, shared by the whole tree.
struct Factoring<'a> {
    system: &'a System,
    odds: UnitOdds,
    vertex_names: Vec<String>,
    budget: &'a Budget,
    shows_working: bool,
    /// The steps of the tree node in hand.
    steps: Vec<Step>,
    step_count: usize,
    merged_count: usize,
    leaves: usize,
    work: usize,
}

/// A probability with its expression, where the working is shown.
#[derive(Clone)]
struct Term {
    odds: Odds,
    symbol: Option<Symbol>,
}

/// Whether the target is one that factoring can answer: one source, and one sink or any of several.
pub(crate) fn applies(target: &Target) -> bool {
    matches!(target, Target::Any { .. }) || matches!(target, Target::Each { sinks, .. } if sinks.len() < 2)
}

pub(crate) fn factor(
    system: &System,
    target: &Target,
    shows_working: bool,
    budget: &Budget,
) -> Answer<(Reliability, Option<Working>)> {
    let split = SplitGraph::of_channels(system, target, &vec![true; system.channels.len()]);
    let name = |vertex: usize| crate::model::quoted(&system.vertices[vertex].name);
    let mut vertex_names: Vec<_> = (0..split.vertex_count)
        .map(|vertex| if vertex < system.vertices.len() { name(vertex) } else { "(end)".to_owned() })
        .collect();
    split.halves.iter().for_each(|&[entry, exit]| vertex_names[exit] = format!("{}'", name(entry)));
    let odds = UnitOdds::new(system);
    let mut run = Factoring {
        system,
        odds,
        vertex_names,
        budget,
        shows_working,
        steps: Vec::new(),
        step_count: 0,
        merged_count: 0,
        leaves: 0,
        work: 0,
    };

    let arcs = split.arcs.iter().map(|arc| Arc {
        ends: arc.ends,
        name: arc.own.map_or("a certain arc".to_owned(), |unit| run.unit_name(unit)).into(),
        chance: arc.own.map_or_else(|| run.constant(true), |unit| run.unit(unit)),
        is_certain: arc.own.is_none(),
        shared: arc.shared.clone(),
    });
    let graph = Graph {
        arcs: arcs.collect(),
        source: split.source,
        terminal: split.sinks.first().copied().unwrap_or(split.source),
        vertex_count: split.vertex_count,
    };
    let mut factor = run.constant(true);
    for &unit in &split.vital {
        run.note("terminal", |run| format!("{} must be up: take it as a factor", run.unit_name(unit)));
        factor = factor.and(&run.unit(unit));
    }
    let (term, tree) = run.solve(graph, factor)?;
    if term.odds.is_extreme() {
        // A float may have underflowed, so the tree is taken again in fractions, which are then rounded.
        let (exact, working) =
            self::factor(&System { is_exact: true, ..system.clone() }, target, shows_working, budget)?;
        return Ok((Reliability::from_fractions(&rational(&exact.works), &rational(&exact.fails)), working));
    }
    let working = tree.zip(term.symbol).map(|(tree, symbol)| Working {
        tree,
        leaves: run.leaves,
        expression: symbol.to_string(),
    });
    Ok((term.odds.to_reliability()?, working))
}

impl Term {
    fn combine(
        &self,
        other: &Self,
        odds: fn(&Odds, &Odds) -> Odds,
        symbol: fn(&Symbol, &Symbol) -> Symbol,
    ) -> Self {
        Self {
            odds: odds(&self.odds, &other.odds),
            symbol: self.symbol.as_ref().zip(other.symbol.as_ref()).map(|(a, b)| symbol(a, b)),
        }
    }

    fn and(&self, other: &Self) -> Self {
        self.combine(other, Odds::and, Symbol::times)
    }

    fn or(&self, other: &Self) -> Self {
        self.combine(other, Odds::or, |a, b| a.complement().times(&b.complement()).complement())
    }

    /// `up` where this happens, and `down` where it does not.
    fn choose(&self, up: &Self, down: &Self) -> Self {
        let symbols = self.symbol.as_ref().zip(up.symbol.as_ref().zip(down.symbol.as_ref()));
        Self {
            odds: self.odds.choose(&up.odds, &down.odds),
            symbol: symbols.map(|(own, (up, down))| own.times(up).plus(&own.complement().times(down))),
        }
    }
}

impl Factoring<'_> {
    fn constant(&self, happens: bool) -> Term {
        Term {
            odds: self.odds.constant(happens),
            symbol: self.shows_working.then_some(Symbol::Constant(happens)),
        }
    }

    fn unit(&self, unit: usize) -> Term {
        Term {
            odds: self.odds.all([unit], true),
            symbol: self.shows_working.then(|| Symbol::State(self.system.units[unit].name.clone(), true)),
        }
    }

    fn unit_name(&self, unit: usize) -> String {
        crate::model::quoted(&self.system.units[unit].name)
    }

    fn note(&mut self, rule: &'static str, detail: impl FnOnce(&Self) -> String) {
        if self.shows_working {
            let detail = detail(self);
            self.steps.push(Step { rule, detail });
            self.step_count += 1;
        }
    }

    fn spend(&mut self, work: usize) -> Answer<()> {
        self.budget.check()?;
        self.work += work + 20;
        match () {
            () if self.step_count > MAX_SHOWN_STEPS => {
                Err(AnalysisError::TooMuchWorking("the factoring tree has more than 10,000 steps"))
            }
            () if self.work > MAX_WORK => {
                Err(AnalysisError::TooMuchWorking("the factoring tree is too large"))
            }
            () => Ok(()),
        }
    }

    /// `factor` times the graph's reliability.
    fn solve(&mut self, mut graph: Graph, mut factor: Term) -> Answer<(Term, Option<Tree>)> {
        self.spend(graph.arcs.len())?;
        let (name, pivot, up, down) =
            if let Some(&unit) = graph.arcs.iter().find_map(|arc| arc.shared.first()) {
                let mut down = graph.clone();
                down.arcs.retain(|arc| !arc.shared.contains(&unit));
                graph.arcs.iter_mut().for_each(|arc| arc.shared.retain(|other| *other != unit));
                (self.unit_name(unit), self.unit(unit), graph, down)
            } else if let Some(outcome) = self.reduce(&mut graph, &mut factor)? {
                self.leaves += 1;
                let (term, steps) = (factor.and(&outcome), std::mem::take(&mut self.steps));
                return self.node(term, steps, None);
            } else {
                let arc = graph.arcs.remove(graph.pivot());
                let mut up = graph.clone();
                up.merge_into_source(arc.ends[1]);
                (self.describe(&arc), arc.chance, up, graph)
            };
        let steps = std::mem::take(&mut self.steps);
        let (up, up_tree) = self.solve(up, self.constant(true))?;
        let (down, down_tree) = self.solve(down, self.constant(true))?;
        self.node(
            factor.and(&pivot.choose(&up, &down)),
            steps,
            up_tree.zip(down_tree).map(|trees| (name, Box::new(trees.into()))),
        )
    }

    fn node(
        &self,
        term: Term,
        steps: Vec<Step>,
        split: Option<(String, Box<[Tree; 2]>)>,
    ) -> Answer<(Term, Option<Tree>)> {
        let reliability = self.shows_working.then(|| term.odds.to_reliability()).transpose()?;
        Ok((term, reliability.map(|reliability| Tree { steps, split, reliability })))
    }

    fn describe(&self, arc: &Arc) -> String {
        if !self.shows_working {
            return String::new();
        }
        format!("{} ({} -> {})", arc.name, self.vertex_names[arc.ends[0]], self.vertex_names[arc.ends[1]])
    }
}
