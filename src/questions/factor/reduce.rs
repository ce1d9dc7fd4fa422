//! The reductions made between splits. Each keeps the reliability as it is.

use super::graph::{FactorArc, Graph, Reduction};
use super::quantity::FactorValue;
use super::state::Factoring;
use crate::diagnostic::the_first_few;
use crate::solve::Solved;
use crate::solve::system::components::Needs;

impl Factoring<'_> {
    /// Reduces until no rule fits. Returns the graph's reliability if that leaves nothing to split on.
    pub(super) fn reduce(
        &mut self,
        graph: &mut Graph,
        factor: &mut FactorValue,
    ) -> Solved<Option<FactorValue>> {
        if graph.source == graph.terminal {
            return Ok(Some(self.constant(true)));
        }
        if !graph.can_work() {
            self.note("no path", |_| "the source cannot reach the terminal".to_owned());
            return Ok(Some(self.constant(false)));
        }
        while let Some(reduction) = graph.next_reduction() {
            self.spend(4 * graph.arcs.len() + graph.vertex_count)?;
            self.apply(reduction, graph, factor);
        }
        // With nothing to reduce, a single way out of the source goes straight to the terminal.
        let exits = graph.leaving()[graph.source];
        if exits.count != 1 || graph.shared_component().is_some() {
            return Ok(None);
        }
        let only = &graph.arcs[exits.last];
        self.note("leaf", |run| format!("only {} is left", run.describe(only)));
        Ok(Some(only.chance.clone()))
    }

    fn listed(&self, arcs: &[FactorArc]) -> String {
        the_first_few(arcs.iter().map(|arc| self.describe(arc)))
    }

    fn drop_vertex(&mut self, rule: &'static str, graph: &mut Graph, vertex: usize) {
        let gone = graph.remove_arcs(|_, arc| arc.ends.contains(&vertex));
        self.note(rule, |run| format!("drop {} with {}", run.vertex_names[vertex], run.listed(&gone)));
    }

    /// Puts one arc, from the start of the first to the end of the second, in the place of both.
    fn merge_arcs(
        &mut self,
        rule: &'static str,
        graph: &mut Graph,
        [first, second]: [usize; 2],
        chance: FactorValue,
        is_certain: bool,
    ) {
        let [a, b] = [first, second].map(|at| &graph.arcs[at]);
        self.merged_count += 1;
        // Only the working shows names, so without it none is made.
        let name =
            if self.shows_working { format!("[{}]", self.merged_count).into() } else { a.name.clone() };
        let merged =
            FactorArc { ends: [a.ends[0], b.ends[1]], name, chance, is_certain, shared: Needs::new() };
        self.note(rule, |run| format!("{} and {} make {}", a.name, b.name, run.describe(&merged)));
        graph.arcs[first] = merged;
        graph.arcs.remove(second);
    }

    fn apply(&mut self, reduction: Reduction, graph: &mut Graph, factor: &mut FactorValue) {
        match reduction {
            Reduction::WrongWay => {
                let gone = graph.remove_arcs(Graph::is_wrong_way);
                self.note("wrong way", |run| format!("drop {}", run.listed(&gone)));
            }
            Reduction::NoWayIn(vertex) => self.drop_vertex("no way in", graph, vertex),
            Reduction::NoWayOut(vertex) => self.drop_vertex("no way out", graph, vertex),
            Reduction::UselessReturn(at) => {
                let gone = graph.arcs.remove(at);
                self.note("useless return", |run| format!("drop {}", run.describe(&gone)));
            }
            Reduction::Irrelevant(arcs) => {
                let mut is_irrelevant = arcs.into_iter();
                let gone = graph.remove_arcs(|_, _| is_irrelevant.next() == Some(true));
                self.note("irrelevant", |run| format!("drop {}", run.listed(&gone)));
            }
            Reduction::Parallel(first, second) => {
                let [a, b] = [first, second].map(|at| &graph.arcs[at]);
                let is_certain = a.is_certain || b.is_certain;
                let chance = a.chance.or(&b.chance);
                self.merge_arcs("parallel", graph, [first, second], chance, is_certain);
            }
            Reduction::Series(first, second) => {
                let [a, b] = [first, second].map(|at| &graph.arcs[at]);
                let is_certain = a.is_certain && b.is_certain;
                let chance = a.chance.and(&b.chance);
                self.merge_arcs("series", graph, [first, second], chance, is_certain);
            }
            Reduction::LoneExit(at) => {
                let arc = graph.arcs.remove(at);
                *factor = factor.and(&arc.chance);
                graph.source = arc.ends[1];
                self.note("lone exit", |run| {
                    format!(
                        "take {} as a factor; the source moves to {}",
                        arc.name, run.vertex_names[arc.ends[1]]
                    )
                });
            }
            Reduction::Certain(at) => {
                let arc = graph.arcs.remove(at);
                graph.merge_into_source(arc.ends[1]);
                self.note("certain", |run| {
                    format!("{} cannot fail: its end joins the source", run.describe(&arc))
                });
            }
        }
    }
}
