//! The arcs that are left to factor, and the next reduction that fits them.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::quantity::FactorValue;
use crate::solve::graph::dominators::irrelevant_arcs;
use crate::solve::graph::search::Adjacency;
use crate::solve::system::components::Needs;

#[derive(Clone)]
pub(super) struct FactorArc {
    pub(super) ends: [usize; 2],
    pub(super) name: Rc<str>,
    pub(super) chance: FactorValue,
    pub(super) is_certain: bool,
    /// Components that it shares with other arcs. They are split on before any arcs are merged.
    pub(super) shared: Needs,
}

impl FactorArc {
    fn cannot_fail(&self) -> bool {
        self.is_certain && self.shared.is_empty()
    }
}

#[derive(Clone)]
pub(super) struct Graph {
    pub(super) arcs: Vec<FactorArc>,
    pub(super) source: usize,
    pub(super) terminal: usize,
    pub(super) vertex_count: usize,
}

/// Numbers are positions among the arcs, or vertices.
#[derive(Debug, Clone)]
pub(super) enum Reduction {
    WrongWay,
    NoWayIn(usize),
    NoWayOut(usize),
    Parallel(usize, usize),
    Series(usize, usize),
    UselessReturn(usize),
    LoneExit(usize),
    /// An arc out of the source that cannot fail.
    Certain(usize),
    /// For each arc, whether it cannot matter.
    Irrelevant(Vec<bool>),
}

/// The arcs that enter one vertex, or those that leave it.
#[derive(Clone, Copy, Default)]
pub(super) struct ArcTally {
    pub(super) count: usize,
    /// The position of the last, which is the only one where `count` is 1.
    pub(super) last: usize,
}

impl Graph {
    pub(super) fn is_wrong_way(&self, arc: &FactorArc) -> bool {
        let [from, to] = arc.ends;
        from == to || to == self.source || from == self.terminal
    }

    /// For each vertex, the arcs that leave it.
    pub(super) fn leaving(&self) -> Vec<ArcTally> {
        self.tally(|[from, _]| from)
    }

    /// For each vertex, the arcs that enter it.
    fn entering(&self) -> Vec<ArcTally> {
        self.tally(|[_, to]| to)
    }

    fn tally(&self, vertex_of: impl Fn([usize; 2]) -> usize) -> Vec<ArcTally> {
        let mut tallies = vec![ArcTally::default(); self.vertex_count];
        for (at, arc) in self.arcs.iter().enumerate() {
            let tally = &mut tallies[vertex_of(arc.ends)];
            tally.count += 1;
            tally.last = at;
        }
        tallies
    }

    /// The position and the ends of the first arc whose ends fit.
    fn find_arc(&self, fits: impl Fn([usize; 2]) -> bool) -> Option<(usize, [usize; 2])> {
        self.arcs.iter().map(|arc| arc.ends).enumerate().find(|&(_, ends)| fits(ends))
    }

    /// Whether an arc goes from the source to an inner vertex.
    fn leads_on(&self, [from, to]: [usize; 2]) -> bool {
        from == self.source && to != self.terminal
    }

    /// The first rule that fits. Each may assume that none of those before it does.
    pub(super) fn next_reduction(&self) -> Option<Reduction> {
        if self.arcs.iter().any(|arc| self.is_wrong_way(arc)) {
            return Some(Reduction::WrongWay);
        }
        let out = self.leaving();
        let into = self.entering();
        if let Some((_, [from, _])) = self.find_arc(|[from, _]| from != self.source && into[from].count == 0)
        {
            return Some(Reduction::NoWayIn(from));
        }
        if let Some((_, [_, to])) = self.find_arc(|[_, to]| to != self.terminal && out[to].count == 0) {
            return Some(Reduction::NoWayOut(to));
        }
        // Dropping an arc is always sound, but multiplying probabilities takes independence.
        let are_independent = self.shared_component().is_none();
        if are_independent && let Some(parallel) = self.parallel_arcs() {
            return Some(parallel);
        }
        // A path over such an arc must also use its opposite, and so would visit a vertex twice.
        let is_useless_return = |[from, to]: [usize; 2]| {
            let is_only_opposite =
                |arcs: ArcTally| arcs.count == 1 && self.arcs[arcs.last].ends == [to, from];
            is_only_opposite(into[from]) || is_only_opposite(out[to])
        };
        if let Some((at, _)) = self.find_arc(is_useless_return) {
            return Some(Reduction::UselessReturn(at));
        }
        if are_independent
            && let Some((at, [_, to])) = self.find_arc(|[_, to]| into[to].count == 1 && out[to].count == 1)
        {
            return Some(Reduction::Series(at, out[to].last));
        }
        if are_independent
            && out[self.source].count == 1
            && let Some((at, _)) = self.find_arc(|ends| self.leads_on(ends))
        {
            return Some(Reduction::LoneExit(at));
        }
        if let Some(at) = self.arcs.iter().position(|arc| self.leads_on(arc.ends) && arc.cannot_fail()) {
            return Some(Reduction::Certain(at));
        }
        Some(self.irrelevant_arcs()).filter(|arcs| arcs.contains(&true)).map(Reduction::Irrelevant)
    }

    pub(super) fn shared_component(&self) -> Option<usize> {
        self.arcs.iter().find_map(|arc| arc.shared.first().copied())
    }

    fn parallel_arcs(&self) -> Option<Reduction> {
        let mut first_between = FxHashMap::default();
        let mut arcs = self.arcs.iter().enumerate();
        arcs.find_map(|(at, arc)| Some(Reduction::Parallel(first_between.insert(arc.ends, at)?, at)))
    }

    /// Those on no path, and those whose start has a certain arc to their end or to the terminal.
    fn irrelevant_arcs(&self) -> Vec<bool> {
        let ends: Vec<_> = self.arcs.iter().map(|arc| arc.ends).collect();
        let certain = (0..ends.len()).filter(|&at| self.arcs[at].cannot_fail());
        let certain: FxHashMap<_, _> = certain.map(|at| (ends[at], at)).collect();
        let is_bypassed = |at: usize| {
            let bypass = certain.get(&[ends[at][0], self.terminal]).or(certain.get(&ends[at]));
            bypass.is_some_and(|&bypass| bypass != at)
        };
        let is_on_no_path = irrelevant_arcs(self.vertex_count, &ends, self.source, self.terminal);
        (0..ends.len()).map(|at| is_on_no_path[at] || is_bypassed(at)).collect()
    }

    /// The arc to split on: out of the source, not straight to the terminal, and to the vertex with the
    /// fewest ways in, which leaves most to reduce when it fails.
    pub(super) fn pivot(&self) -> usize {
        let into = self.entering();
        let candidates = (0..self.arcs.len()).filter(|&at| self.leads_on(self.arcs[at].ends));
        candidates
            .min_by_key(|&at| into[self.arcs[at].ends[1]].count)
            .expect("a reduced graph that is no leaf has such an arc")
    }

    pub(super) fn merge_into_source(&mut self, vertex: usize) {
        for end in self.arcs.iter_mut().flat_map(|arc| &mut arc.ends) {
            if *end == vertex {
                *end = self.source;
            }
        }
    }

    /// Takes out the arcs that fit, and returns them.
    pub(super) fn remove_arcs(&mut self, mut fits: impl FnMut(&Self, &FactorArc) -> bool) -> Vec<FactorArc> {
        let (removed, kept) = std::mem::take(&mut self.arcs).into_iter().partition(|arc| fits(self, arc));
        self.arcs = kept;
        removed
    }

    pub(super) fn can_work(&self) -> bool {
        let adjacency = Adjacency::new(self.vertex_count, self.arcs.iter().map(|arc| (arc.ends, true)));
        adjacency.reached([self.source], |_, _| true)[self.terminal]
    }
}
