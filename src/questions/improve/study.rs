//! A network with some of the candidates added.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::engine::Engine;
use crate::model::{Element, Interval, Number};
use crate::solve::assess::{ReliabilityBounds, Solver};
use crate::solve::measure::kinds::Measure;
use crate::solve::numeric::fractions::scaled_interval;
use crate::solve::numeric::rank::ranked;
use crate::solve::{Solved, System};

pub(crate) struct Candidate {
    /// The link, in the network that has them all.
    pub(crate) link: Element,
    pub(crate) cost: Number,
}

pub(crate) struct Addition {
    pub(crate) candidate: usize,
    pub(crate) unreliability: Interval,
    pub(crate) gain: Interval,
}

pub(crate) struct Study<'a> {
    /// Its system has all the candidates, and keeps every component that `given` does not fix.
    pub(super) whole: &'a Solver<'a>,
    pub(super) measure: Measure<'a>,
    pub(super) candidates: &'a [Candidate],
    /// For each candidate: its component, and its channel unless something that it needs is certainly down.
    pub(super) components: Vec<usize>,
    pub(super) channels: Vec<Option<usize>>,
    own_channels: Vec<usize>,
    /// The other components whose state is certain.
    certain: FxHashMap<usize, bool>,
}

impl<'a> Study<'a> {
    pub(crate) fn new(whole: &'a Solver<'a>, measure: Measure<'a>, candidates: &'a [Candidate]) -> Self {
        let system = whole.system;
        let component_of: FxHashMap<_, _> =
            system.components.iter().enumerate().map(|(component, own)| (own.element, component)).collect();
        let components: Vec<_> = candidates.iter().map(|candidate| component_of[&candidate.link]).collect();
        let candidate_of: FxHashMap<_, _> = components.iter().copied().zip(0..).collect();
        let (mut channels, mut own_channels) = (vec![None; candidates.len()], Vec::new());
        for (channel, own) in system.channels.iter().enumerate() {
            match own.needs.iter().find_map(|component| candidate_of.get(component)) {
                Some(&candidate) => channels[candidate] = Some(channel),
                None => own_channels.push(channel),
            }
        }
        let others = system
            .components
            .iter()
            .enumerate()
            .filter(|(component, _)| !candidate_of.contains_key(component));
        let certain =
            others.filter_map(|(component, own)| Some((component, own.chance.certainty()?))).collect();
        Self { whole, measure, candidates, components, channels, own_channels, certain }
    }

    pub(super) fn engine(&self) -> &Engine {
        self.whole.engine
    }

    /// Vertices keep their numbers.
    pub(super) fn system_with(&self, chosen: &[usize]) -> System {
        let added = chosen.iter().filter_map(|&candidate| self.channels[candidate]);
        let channels: Vec<_> = self.own_channels.iter().copied().chain(added).collect();
        let vertices: Vec<_> = (0..self.whole.system.vertices.len()).collect();
        self.whole.system.part(&vertices, &channels, &self.certain)
    }

    fn ask<T>(&self, chosen: &[usize], question: impl FnOnce(&Solver, Measure) -> Solved<T>) -> Solved<T> {
        let system = self.system_with(chosen);
        let solver = Solver { system: &system, ..*self.whole };
        question(&solver, self.measure.on(&system).borrowed())
    }

    pub(crate) fn bounds_with(&self, chosen: &[usize]) -> Solved<ReliabilityBounds> {
        self.ask(chosen, |solver, measure| solver.total(measure))
    }

    /// Each candidate alone, the largest gain first.
    pub(crate) fn additions(&self) -> Solved<Vec<Addition>> {
        let additions = (0..self.candidates.len()).into_par_iter().map(|candidate| self.addition(candidate));
        Ok(ranked(additions.collect::<Solved<_>>()?, |own| own.gain.ends()[0].ln()))
    }

    /// The gain is the link's Birnbaum importance times its probability of working. Unlike the difference of the
    /// two unreliabilities, that keeps its digits however small it is.
    fn addition(&self, candidate: usize) -> Solved<Addition> {
        self.ask(&[candidate], |solver, measure| {
            let (system, one) = (solver.system, Interval::from(Number::integer(1)));
            let Some(component) = system
                .components
                .iter()
                .position(|component| component.element == self.candidates[candidate].link)
            else {
                let zero = Number::integer(0);
                let gain =
                    if solver.within.is_some() { Interval::between(zero.clone(), zero) } else { zero.into() };
                return Ok(Addition { candidate, unreliability: solver.total(measure)?.fails, gain });
            };
            let (unreliability, birnbaum) = solver.birnbaum(measure, component)?;
            let works = Interval::from(system.components[component].chance.works.clone());
            let gain = scaled_interval([&birnbaum, &works], &one, system.is_exact, &solver.engine.budget)?;
            Ok(Addition { candidate, unreliability, gain })
        })
    }
}
