//! The faults that cut consumers off, and whom each of them cuts off.

use rayon::prelude::*;

use super::sets::{minimal_sets, probabilities};
use super::supply::Supply;
use crate::collections::sorted_distinct;
use crate::engine::{Budget, Verdict};
use crate::model::Number;
use crate::solve::graph::search::{Adjacency, marked};
use crate::solve::measure::kinds::Measure;
use crate::solve::measure::reduced_graph::ReducedGraph;
use crate::solve::numeric::rank::ranked;
use crate::solve::sets::{Family, Selection, logarithms};
use crate::solve::{AnalysisError, SingleTarget, Solved, System};

/// The likeliest cuts are listed in ever larger numbers, until no other can reach the top.
const FIRST_LISTING: usize = 64;
const LISTING_GROWTH: usize = 8;

pub(crate) struct SupplyCut {
    pub(crate) components: Vec<usize>,
    pub(crate) probability: Number,
    pub(crate) cut_off: Vec<usize>,
    pub(crate) lost: Number,
}

/// The sets that are a minimal cut for some consumer, the largest expected loss first. Before them all comes the
/// empty set, if some consumer is cut off already. With them comes their number, unless `top` ended the search early.
pub(crate) fn supply_cuts(
    supply: &Supply,
    system: &System,
    selection: Selection,
    budget: &Budget,
) -> Solved<(Vec<SupplyCut>, Option<usize>)> {
    let search = CutSearch::new(supply, system, budget)?;
    let (mut sets, is_complete) = match selection {
        Selection { top: Some(top), order, .. } if order != Some(1) => search.leading(top, order)?,
        _ => search.list(Selection { top: None, ..selection }).map(|(sets, _)| (sets, true))?,
    };
    let lost_already: Vec<_> = supply.cut_off(system).collect();
    let empty_set = (!lost_already.is_empty()).then(Vec::new);
    let count = is_complete.then_some(empty_set.iter().len() + sets.len());
    let ranked = search.ranked(sets)?.into_iter().map(|(_, set)| set);
    sets = empty_set.into_iter().chain(ranked).take(selection.top.unwrap_or(usize::MAX)).collect();
    let describe = |(probability, components): (Number, Vec<usize>)| {
        budget.check()?;
        let cut_off =
            if components.is_empty() { lost_already.clone() } else { search.cut_off(&components).collect() };
        let lost = cut_off.iter().try_fold(Number::integer(0), |sum, (_, weight)| sum.add(weight));
        let cut_off = cut_off.into_iter().map(|(vertex, _)| *vertex).collect();
        Ok(SupplyCut {
            components,
            probability,
            cut_off,
            lost: lost.map_err(|_| AnalysisError::TooManyDigits)?,
        })
    };
    let rows = probabilities(system, &sets, Family::Cuts, budget)?.into_iter().zip(sets).map(describe);
    Ok((rows.collect::<Solved<_>>()?, count))
}

struct CutSearch<'a> {
    system: &'a System,
    source: usize,
    /// Those that can be supplied at all.
    consumers: Vec<&'a (usize, Number)>,
    graph: ReducedGraph,
    adjacency: Adjacency,
    ln_failing: Vec<f64>,
    /// Whether a cut that is minimal for one consumer is so for all of them together.
    is_plain: bool,
    budget: &'a Budget,
}

impl<'a> CutSearch<'a> {
    fn new(supply: &'a Supply, system: &'a System, budget: &'a Budget) -> Solved<Self> {
        let prospects = supply.demands(system, budget)?.prospects(supply.source);
        let graph = ReducedGraph::of_channels(system, supply.source);
        let needed: Vec<_> = system.channels.iter().flat_map(|channel| &channel.needs).collect();
        // Where only two-way links fail, each on its own, a minimal cut parts the network into just two.
        let is_plain = !system.is_directed
            && system.vertices.iter().all(|vertex| vertex.needs.is_empty())
            && sorted_distinct(&needed).len() == needed.len();
        Ok(Self {
            system,
            source: supply.source,
            consumers: supply
                .consumers
                .iter()
                .filter(|(vertex, _)| prospects.allows(*vertex, Verdict::Works))
                .collect(),
            adjacency: graph.adjacency(false),
            graph,
            ln_failing: logarithms(system, Family::Cuts),
            is_plain,
            budget,
        })
    }

    /// The sets, and the logarithm of the most that any which `top` has left out can have as its probability.
    fn list(&self, selection: Selection) -> Solved<(Vec<Vec<usize>>, Option<f64>)> {
        let vertices: Vec<_> = self.consumers.iter().map(|(vertex, _)| *vertex).collect();
        let group_size = if self.is_plain || selection.order == Some(1) { vertices.len().max(1) } else { 1 };
        let (mut sets, mut ln_others) = (Vec::new(), None);
        for group in vertices.chunks(group_size) {
            let target = SingleTarget::each(self.source, group.iter().copied());
            let listing =
                minimal_sets(self.system, Measure::Target(&target), Family::Cuts, selection, self.budget)?;
            if listing.count != Some(listing.sets.len()) {
                let ln_last = listing.sets.last().map_or(0.0, |set| self.ln_probability(set));
                ln_others = Some(ln_last.max(ln_others.unwrap_or(f64::NEG_INFINITY)));
            }
            sets.extend(listing.sets);
        }
        Ok((sorted_distinct(sets), ln_others))
    }

    /// Sets among which are the `top` with the largest expected loss, and whether they are all there are.
    fn leading(&self, top: usize, order: Option<usize>) -> Solved<(Vec<Vec<usize>>, bool)> {
        let ln_offered = self.consumers.iter().map(|(_, weight)| weight.to_f64()).sum::<f64>().ln();
        let is_enough = |sets: &[Vec<usize>], ln_others: f64| {
            Solved::Ok(
                self.ranked(sets.to_vec())?
                    .get(top - 1)
                    .is_some_and(|(ln_loss, _)| *ln_loss >= ln_others + ln_offered),
            )
        };
        let (singles, _) = self.list(Selection { order: Some(1), ..Selection::default() })?;
        let mut ln_failing = self.ln_failing.clone();
        ln_failing.sort_by(|a, b| b.total_cmp(a));
        if is_enough(&singles, ln_failing.iter().take(2).sum())? {
            return Ok((singles, false));
        }
        // All the pairs of a plain network are found at one stroke, and a larger set is seldom needed.
        if self.is_plain
            && let Ok((pairs, _)) = self.list(Selection { order: Some(2), ..Selection::default() })
            && (order == Some(2) || is_enough(&pairs, ln_failing.iter().take(3).sum())?)
        {
            return Ok((pairs, order == Some(2)));
        }
        let mut length = FIRST_LISTING.max(top);
        loop {
            let (sets, ln_others) =
                self.list(Selection { top: Some(length), order, takes_any_tie: false })?;
            match ln_others {
                Some(ln_others) if !is_enough(&sets, ln_others)? => {
                    length = length.saturating_mul(LISTING_GROWTH)
                }
                _ => return Ok((sets, ln_others.is_none())),
            }
        }
    }

    /// Each with the logarithm of its expected loss.
    fn ranked(&self, mut sets: Vec<Vec<usize>>) -> Solved<Vec<(f64, Vec<usize>)>> {
        sets.sort_by(|a, b| a.len().cmp(&b.len()).then_with(|| a.cmp(b)));
        let with_loss = |set: Vec<usize>| {
            self.budget.check()?;
            let lost: f64 = self.cut_off(&set).map(|(_, weight)| weight.to_f64()).sum();
            Ok((self.ln_probability(&set) + lost.ln(), set))
        };
        Ok(ranked(sets.into_par_iter().map(with_loss).collect::<Solved<_>>()?, |(ln_loss, _)| *ln_loss))
    }

    fn ln_probability(&self, set: &[usize]) -> f64 {
        set.iter().map(|&component| self.ln_failing[component]).sum()
    }

    /// The consumers that have no supply when just these components are down.
    fn cut_off(&self, set: &[usize]) -> impl Iterator<Item = &'a (usize, Number)> {
        let is_down = marked(self.ln_failing.len(), set.iter().copied());
        let is_usable =
            |edge: usize, _| self.graph.edges[edge].needs.iter().all(|&component| !is_down[component]);
        let is_reached = self.adjacency.reached([self.source], is_usable);
        self.consumers.iter().copied().filter(move |(vertex, _)| !is_reached[*vertex])
    }
}
