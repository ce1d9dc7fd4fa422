//! The reductions made between splits. Each keeps the reliability as it is.

use std::rc::Rc;

use super::{Factoring, Term};
use crate::analysis::error::Answer;
use crate::analysis::graph::Adjacency;
use crate::analysis::system::Needs;
use crate::diagnostic::the_first_few;

#[derive(Clone)]
pub(super) struct Arc {
    pub(super) ends: [usize; 2],
    pub(super) name: Rc<str>,
    pub(super) chance: Term,
    pub(super) is_certain: bool,
    /// Units that it shares with other arcs. They are split on before anything is reduced.
    pub(super) shared: Needs,
}

#[derive(Clone)]
pub(super) struct Graph {
    pub(super) arcs: Vec<Arc>,
    pub(super) source: usize,
    pub(super) terminal: usize,
    pub(super) vertex_count: usize,
}

/// Numbers are positions among the arcs, or vertices.
#[derive(Debug, Clone, Copy)]
enum Reduction {
    WrongWay,
    NoWayIn(usize),
    NoWayOut(usize),
    Parallel(usize, usize),
    Series(usize, usize),
    UselessReturn(usize),
    LoneExit(usize),
    /// An arc out of the source that cannot fail.
    Certain(usize),
}

impl Graph {
    fn is_wrong_way(&self, arc: &Arc) -> bool {
        arc.ends[0] == arc.ends[1] || arc.ends[1] == self.source || arc.ends[0] == self.terminal
    }

    /// For each vertex, how many arcs leave it (side 0) or enter it (side 1), and the last of them.
    fn degrees(&self, side: usize) -> Vec<(usize, usize)> {
        let mut degrees = vec![(0, 0); self.vertex_count];
        self.arcs
            .iter()
            .enumerate()
            .for_each(|(at, arc)| degrees[arc.ends[side]] = (degrees[arc.ends[side]].0 + 1, at));
        degrees
    }

    fn next_reduction(&self) -> Option<Reduction> {
        if self.arcs.iter().any(|arc| self.is_wrong_way(arc)) {
            return Some(Reduction::WrongWay);
        }
        let (out, into) = (self.degrees(0), self.degrees(1));
        let arcs = || self.arcs.iter().map(|arc| arc.ends).enumerate();
        let is_useless_return = |[from, to]: [usize; 2]| {
            let is_only = |(count, arc): (usize, usize)| count == 1 && self.arcs[arc].ends == [to, from];
            is_only(into[from]) || is_only(out[to])
        };
        let is_series = |vertex: usize| into[vertex].0 == 1 && out[vertex].0 == 1;
        let mut first_between = rustc_hash::FxHashMap::default();
        let leads_on = |[from, to]: [usize; 2]| from == self.source && to != self.terminal;
        None.or_else(|| {
            arcs()
                .find(|(_, [from, _])| *from != self.source && into[*from].0 == 0)
                .map(|(_, [from, _])| Reduction::NoWayIn(from))
        })
        .or_else(|| {
            arcs()
                .find(|(_, [_, to])| *to != self.terminal && out[*to].0 == 0)
                .map(|(_, [_, to])| Reduction::NoWayOut(to))
        })
        .or_else(|| {
            arcs().find_map(|(at, ends)| {
                first_between.insert(ends, at).map(|first| Reduction::Parallel(first, at))
            })
        })
        .or_else(|| {
            arcs().find(|(_, ends)| is_useless_return(*ends)).map(|(at, _)| Reduction::UselessReturn(at))
        })
        .or_else(|| {
            arcs().find(|(_, [_, to])| is_series(*to)).map(|(at, [_, to])| Reduction::Series(at, out[to].1))
        })
        .or_else(|| {
            arcs()
                .find(|(_, ends)| leads_on(*ends) && out[self.source].0 == 1)
                .map(|(at, _)| Reduction::LoneExit(at))
        })
        .or_else(|| {
            arcs()
                .find(|(at, ends)| leads_on(*ends) && self.arcs[*at].is_certain)
                .map(|(at, _)| Reduction::Certain(at))
        })
    }

    /// The arc to split on: out of the source, not straight to the terminal, and to the vertex with the
    /// fewest ways in, which leaves most to reduce when it fails.
    pub(super) fn pivot(&self) -> usize {
        let into = self.degrees(1);
        let candidates = (0..self.arcs.len())
            .filter(|&at| self.arcs[at].ends[0] == self.source && self.arcs[at].ends[1] != self.terminal);
        candidates
            .min_by_key(|&at| into[self.arcs[at].ends[1]].0)
            .expect("a reduced graph that is no leaf has such an arc")
    }

    pub(super) fn merge_into_source(&mut self, vertex: usize) {
        self.arcs
            .iter_mut()
            .flat_map(|arc| &mut arc.ends)
            .filter(|end| **end == vertex)
            .for_each(|end| *end = self.source);
    }

    fn can_work(&self) -> bool {
        Adjacency::new(self.vertex_count, self.arcs.iter().map(|arc| (arc.ends, true)))
            .reached([self.source], |_, _| true)[self.terminal]
    }
}

impl Factoring<'_> {
    /// Reduces until no rule fits. Returns the graph's reliability if that leaves nothing to split on.
    pub(super) fn reduce(&mut self, graph: &mut Graph, factor: &mut Term) -> Answer<Option<Term>> {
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

    fn apply(&mut self, reduction: Reduction, graph: &mut Graph, factor: &mut Term) {
        let dropped = |graph: &mut Graph, is_dropped: &dyn Fn(&Graph, &Arc) -> bool| {
            let (gone, kept): (Vec<_>, _) =
                std::mem::take(&mut graph.arcs).into_iter().partition(|arc| is_dropped(graph, arc));
            graph.arcs = kept;
            gone
        };
        let listed = |run: &Self, arcs: &[Arc]| the_first_few(arcs.iter().map(|arc| run.describe(arc)));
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
                let merged =
                    Arc { ends: [a.ends[0], b.ends[1]], name, chance, is_certain, shared: Needs::new() };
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
