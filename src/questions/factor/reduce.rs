//! The reductions made between splits. Each keeps the reliability as it is.

use super::graph::{FactorArc, Graph, Reduction};
use super::quantity::Quantity;
use super::state::Factoring;
use crate::diagnostic::the_first_few;
use crate::solve::Solved;
use crate::solve::system::Needs;

impl Factoring<'_> {
    /// Reduces until no rule fits. Returns the graph's reliability if that leaves nothing to split on.
    pub(super) fn reduce(&mut self, graph: &mut Graph, factor: &mut Quantity) -> Solved<Option<Quantity>> {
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
        let (exits, last) = graph.degrees(0)[graph.source];
        Ok((exits == 1).then(|| {
            self.note("leaf", |run| format!("only {} is left", run.describe(&graph.arcs[last])));
            graph.arcs[last].chance.clone()
        }))
    }

    fn apply(&mut self, reduction: Reduction, graph: &mut Graph, factor: &mut Quantity) {
        let dropped = |graph: &mut Graph, is_dropped: &dyn Fn(&Graph, &FactorArc) -> bool| {
            let (gone, kept): (Vec<_>, _) =
                std::mem::take(&mut graph.arcs).into_iter().partition(|arc| is_dropped(graph, arc));
            graph.arcs = kept;
            gone
        };
        let listed = |run: &Self, arcs: &[FactorArc]| the_first_few(arcs.iter().map(|arc| run.describe(arc)));
        match reduction {
            Reduction::WrongWay => {
                let gone = dropped(graph, &Graph::is_wrong_way);
                self.note("wrong way", |run| format!("drop {}", listed(run, &gone)));
            }
            Reduction::NoWayIn(vertex) | Reduction::NoWayOut(vertex) => {
                let gone = dropped(graph, &|_, arc| arc.ends.contains(&vertex));
                let rule =
                    if matches!(reduction, Reduction::NoWayIn(_)) { "no way in" } else { "no way out" };
                self.note(rule, |run| {
                    format!("drop {} with {}", run.vertex_names[vertex], listed(run, &gone))
                });
            }
            Reduction::UselessReturn(at) => {
                let gone = graph.arcs.remove(at);
                self.note("useless return", |run| format!("drop {}", run.describe(&gone)));
            }
            Reduction::Parallel(first, second) | Reduction::Series(first, second) => {
                let ([a, b], is_series) =
                    ([first, second].map(|at| &graph.arcs[at]), matches!(reduction, Reduction::Series(..)));
                let (chance, is_certain) = if is_series {
                    (a.chance.and(&b.chance), a.is_certain && b.is_certain)
                } else {
                    (a.chance.or(&b.chance), a.is_certain || b.is_certain)
                };
                self.merged_count += 1;
                let name = if self.shows_working {
                    format!("[{}]", self.merged_count).into()
                } else {
                    a.name.clone()
                };
                let merged = FactorArc {
                    ends: [a.ends[0], b.ends[1]],
                    name,
                    chance,
                    is_certain,
                    shared: Needs::new(),
                };
                self.note(if is_series { "series" } else { "parallel" }, |run| {
                    format!("{} and {} make {}", a.name, b.name, run.describe(&merged))
                });
                graph.arcs[first] = merged;
                graph.arcs.remove(second);
            }
            Reduction::LoneExit(at) => {
                let arc = graph.arcs.remove(at);
                (*factor, graph.source) = (factor.and(&arc.chance), arc.ends[1]);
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
