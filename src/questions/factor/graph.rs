//! The arcs that are left to factor, and the next reduction that fits them.

use std::rc::Rc;

use super::quantity::Quantity;
use crate::solve::graph::Adjacency;
use crate::solve::system::Needs;

#[derive(Clone)]
pub(super) struct FactorArc {
    pub(super) ends: [usize; 2],
    pub(super) name: Rc<str>,
    pub(super) chance: Quantity,
    pub(super) is_certain: bool,
    /// Units that it shares with other arcs. They are split on before anything is reduced.
    pub(super) shared: Needs,
}

#[derive(Clone)]
pub(super) struct Graph {
    pub(super) arcs: Vec<FactorArc>,
    pub(super) source: usize,
    pub(super) terminal: usize,
    pub(super) vertex_count: usize,
}

/// Numbers are positions among the arcs, or vertices.
#[derive(Debug, Clone, Copy)]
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
}

impl Graph {
    pub(super) fn is_wrong_way(&self, arc: &FactorArc) -> bool {
        arc.ends[0] == arc.ends[1] || arc.ends[1] == self.source || arc.ends[0] == self.terminal
    }

    /// For each vertex, how many arcs leave it (side 0) or enter it (side 1), and the last of them.
    pub(super) fn degrees(&self, side: usize) -> Vec<(usize, usize)> {
        let mut degrees = vec![(0, 0); self.vertex_count];
        self.arcs
            .iter()
            .enumerate()
            .for_each(|(at, arc)| degrees[arc.ends[side]] = (degrees[arc.ends[side]].0 + 1, at));
        degrees
    }

    pub(super) fn next_reduction(&self) -> Option<Reduction> {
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

    pub(super) fn can_work(&self) -> bool {
        Adjacency::new(self.vertex_count, self.arcs.iter().map(|arc| (arc.ends, true)))
            .reached([self.source], |_, _| true)[self.terminal]
    }
}
