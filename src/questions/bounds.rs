//! Bounds on the reliability from path sets and cut sets, after Jeong, Lim and Lee (2004).
//!
//! The sets are sets of units, which fail independently or are associated. So every bound still holds
//! with failing nodes and shared risks.

use crate::engine::{Budget, Double, Weight};
use crate::solve::Outcomes;
use crate::solve::graph::Adjacency;
use crate::solve::judge::Judge;
use crate::solve::odds::{Odds, UnitOdds};
use crate::solve::scaled::{SMALLEST_TRUSTED, Scaled};
use crate::solve::sets::{self, Family, Selection, minimal_sets_within};
use crate::solve::split::SplitGraph;
use crate::solve::{AnalysisError, Solved};
use crate::solve::{SingleTarget, System};

/// The steps allowed for each search or listing: some tenths of a second.
const WORK: usize = 40_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum BoundFamily {
    Trivial,
    Minmax,
    PathCut,
}

pub(crate) struct Bound {
    pub(crate) family: BoundFamily,
    pub(crate) is_by_pairs: bool,
    /// The lower and the upper bound. A side is `None` where it was skipped.
    pub(crate) sides: [Option<Outcomes>; 2],
    /// Why a side was skipped, or is weaker than the family allows.
    pub(crate) notes: Vec<&'static str>,
}

pub(crate) struct Bounds {
    pub(crate) rows: Vec<Bound>,
    /// The largest lower bound and the smallest upper one.
    pub(crate) best: [Outcomes; 2],
}

type BoundSides = ([Option<Odds>; 2], Vec<&'static str>);

struct Bounder<'a> {
    system: &'a System,
    target: &'a SingleTarget,
    odds: UnitOdds,
    budget: &'a Budget,
}

/// With `is_associated`, only the families that hold under any positive dependence.
pub(crate) fn bounds(
    system: &System,
    target: &SingleTarget,
    is_associated: bool,
    budget: &Budget,
) -> Solved<Bounds> {
    let bounder = Bounder { system, target, odds: UnitOdds::new(system), budget };
    let constant =
        Judge::new(system, target, budget).constant(|unit| system.units[unit].chance.certainty())?;
    let mut rows = Vec::new();
    let mut best = [false, true].map(|side| bounder.odds.constant(side));
    let families = [BoundFamily::Trivial, BoundFamily::Minmax, BoundFamily::PathCut];
    for &family in &families[..if is_associated { 2 } else { 3 }] {
        let whole = match constant {
            Some(works) => ([works; 2].map(|works| Some(bounder.odds.constant(works))), Vec::new()),
            None => bounder.of_network(family)?,
        };
        let by_pairs = match constant {
            _ if bounder.pair_count() < 2 => None,
            Some(_) => Some(whole.clone()),
            None => Some(bounder.of_pairs(family, &whole.0)?),
        };
        for (is_by_pairs, ([lower, upper], mut notes)) in
            [(false, whole)].into_iter().chain(by_pairs.map(|sides| (true, sides)))
        {
            let mut finish = |side: Option<Odds>, is_upper: bool| {
                let side =
                    side.map(|odds| if constant.is_some() { odds } else { kept_valid(odds, is_upper) })?;
                let shown = side
                    .to_outcomes()
                    .inspect_err(|_| notes.push("too many digits for an exact fraction"))
                    .ok()?;
                if side.compare(&best[usize::from(is_upper)]).is_lt() == is_upper {
                    best[usize::from(is_upper)] = side;
                }
                Some(shown)
            };
            let sides = [finish(lower, false), finish(upper, true)];
            notes.dedup();
            rows.push(Bound { family, is_by_pairs, sides, notes });
        }
    }
    Ok(Bounds { rows, best: [best[0].to_outcomes()?, best[1].to_outcomes()?] })
}

/// A product over a large network can be too small even to write down, so beyond the range of floats
/// a bound is rounded outward: to 0, or to the smallest trusted float.
fn kept_valid(odds: Odds, is_upper: bool) -> Odds {
    let Odds::Float(works, fails) = odds else { return odds };
    let outward = |side: Scaled, is_raised: bool| match side.to_double() {
        Some(_) if !side.is_zero() => side,
        _ if is_raised => Scaled::new(Double::new(SMALLEST_TRUSTED)),
        _ => Scaled::zero(),
    };
    Odds::Float(outward(works, is_upper), outward(fails, !is_upper))
}

impl Bounder<'_> {
    /// What a path set says the reliability is at least, or a cut set at most.
    fn of_set(&self, set: impl IntoIterator<Item = usize>, family: Family) -> Odds {
        if family == Family::Paths { self.odds.all(set, true) } else { self.odds.all(set, false).not() }
    }

    fn of_network(&self, family: BoundFamily) -> Solved<BoundSides> {
        match family {
            BoundFamily::Trivial => Ok((
                [Family::Paths, Family::Cuts]
                    .map(|family| Some(self.of_set(0..self.system.units.len(), family))),
                Vec::new(),
            )),
            BoundFamily::Minmax => self.minmax(),
            BoundFamily::PathCut => Ok(with_listing_notes(self.path_cut(self.target, &mut [WORK; 2])?)),
        }
    }

    fn minmax(&self) -> Solved<BoundSides> {
        let graph = SplitGraph::new(self.system, self.target);
        let is_hard = self.system.demand.is_some() || graph.arcs.iter().any(|arc| !arc.shared.is_empty());
        let is_path_easy = !graph.is_strong && (graph.is_spanning || graph.sinks.len() < 2);
        let (mut sides, mut notes) = ([None, None], Vec::new());
        for (side, family, is_easy, note) in [
            (
                0,
                Family::Paths,
                is_path_easy && !is_hard,
                "the lower bound uses a good path set, perhaps not the best",
            ),
            (1, Family::Cuts, !is_hard, "the upper bound uses a good cut set, perhaps not the best"),
        ] {
            let searched =
                if is_easy { None } else { self.listing(self.target, family, Some(1), &mut { WORK })? };
            notes.extend((!is_easy && searched.is_none()).then_some(note));
            let costs = sets::costs(self.system, family);
            let set = match (searched, family) {
                (Some(mut sets), _) => sets.pop(),
                (None, _) if self.system.demand.is_some() => {
                    Some(sets::greedy_set(self.system, self.target, family, self.budget)?)
                }
                (None, Family::Paths) => sets::good_path(&graph, &costs),
                (None, Family::Cuts) => sets::good_cut(&graph, &costs, self.budget)?,
            };
            sides[side] = set.map(|set| self.of_set(set, family));
        }
        Ok((sides, notes))
    }

    /// `None` where the work runs out.
    fn listing(
        &self,
        target: &SingleTarget,
        family: Family,
        top: Option<usize>,
        work: &mut usize,
    ) -> Solved<Option<Vec<Vec<usize>>>> {
        match minimal_sets_within(
            self.system,
            target,
            family,
            Selection { top, order: None },
            work,
            self.budget,
        ) {
            Err(AnalysisError::TooManySets(_)) => Ok(None),
            listing => listing.map(|listing| Some(listing.sets)),
        }
    }

    /// Esary and Proschan's bounds. Each side has its own allowance of work, which a failure uses up.
    fn path_cut(&self, target: &SingleTarget, work: &mut [usize; 2]) -> Solved<[Option<Odds>; 2]> {
        let mut sides = [None, None];
        for ((side, work), family) in sides.iter_mut().zip(work).zip([Family::Cuts, Family::Paths]) {
            let sets = if *work > 0 { self.listing(target, family, None, work)? } else { None };
            *work = if sets.is_some() { *work } else { 0 };
            let combine = if family == Family::Cuts { Odds::and } else { Odds::or };
            let start = self.odds.constant(family == Family::Cuts);
            *side = sets.map(|sets| {
                sets.into_iter().fold(start, |so_far, set| combine(&so_far, &self.of_set(set, family)))
            });
        }
        Ok(sides)
    }

    /// Each source with the sinks that the target needs it to reach.
    fn pairs(&self) -> impl Iterator<Item = (usize, Vec<usize>)> {
        let terminals: Vec<_> = self.target.required().collect();
        let source_count =
            if matches!(self.target, SingleTarget::Mutual { .. }) { terminals.len() } else { 1 };
        (0..source_count).map(move |at| {
            let earlier = if self.system.is_directed { &terminals[..at] } else { &[] };
            (terminals[at], [earlier, &terminals[at + 1..]].concat())
        })
    }

    fn pair_count(&self) -> usize {
        match (self.target, self.target.sinks().len()) {
            (SingleTarget::Any { .. }, _) => 0,
            (SingleTarget::Each { .. }, sinks) => sinks,
            (SingleTarget::Mutual { .. }, others) => {
                others * (others + 1) / if self.system.is_directed { 1 } else { 2 }
            }
        }
    }

    /// The product of the pairs' lower bounds, and the least of their upper bounds. A cut of the target
    /// is a cut of some pair, so the first two families keep the network's upper bound.
    fn of_pairs(&self, family: BoundFamily, [lower, upper]: &[Option<Odds>; 2]) -> Solved<BoundSides> {
        match family {
            BoundFamily::Trivial => {
                Ok(([lower.as_ref().map(|lower| lower.power(self.pair_count())), upper.clone()], Vec::new()))
            }
            BoundFamily::Minmax => {
                let lower = self.best_paths_of_pairs()?;
                let notes = lower.is_none().then_some("no lower bound: too many pairs").into_iter().collect();
                Ok(([lower, upper.clone()], notes))
            }
            BoundFamily::PathCut => {
                let (mut sides, mut work) = ([true; 2].map(|side| Some(self.odds.constant(side))), [WORK; 2]);
                for target in self.pairs().flat_map(|(source, sinks)| {
                    sinks.into_iter().map(move |sink| SingleTarget::each(source, [sink]))
                }) {
                    let ([lower, upper], [own_lower, own_upper]) =
                        (sides, self.path_cut(&target, &mut work)?);
                    let least = |(a, b): (Odds, Odds)| {
                        if matches!(b, Odds::TooManyDigits) || b.compare(&a).is_lt() { b } else { a }
                    };
                    sides = [lower.zip(own_lower).map(|(a, b)| a.and(&b)), upper.zip(own_upper).map(least)];
                    if work == [0; 2] && sides.iter().all(Option::is_none) {
                        break;
                    }
                }
                Ok(with_listing_notes(sides))
            }
        }
    }

    /// One shortest-path tree from each source. A risk that a path meets twice is counted twice, which
    /// only lowers the bound.
    fn best_paths_of_pairs(&self) -> Solved<Option<Odds>> {
        let system = self.system;
        let source_count =
            if matches!(self.target, SingleTarget::Mutual { .. }) { self.target.sinks().len() } else { 1 };
        if source_count * system.channels.len() > WORK / 8 {
            return Ok(None);
        }
        let costs = sets::costs(system, Family::Paths);
        let directed = |channel: &crate::solve::system::Channel| {
            [Some(channel.ends), (!channel.is_arc).then_some([channel.ends[1], channel.ends[0]])]
        };
        let steps = system
            .channels
            .iter()
            .flat_map(|channel| directed(channel).into_iter().flatten().map(move |ends| (ends, channel)));
        let steps: Vec<_> = steps
            .map(|(ends, channel)| {
                let needs =
                    crate::solve::system::united([&channel.needs[..], &system.vertices[ends[1]].needs]);
                (ends, needs.iter().map(|&unit| costs[unit]).sum::<sets::Cost>(), self.odds.all(needs, true))
            })
            .collect();
        let adjacency = Adjacency::new(system.vertices.len(), steps.iter().map(|(ends, ..)| (*ends, true)));
        let mut product = self.odds.constant(true);
        for (source, sinks) in self.pairs() {
            self.budget.check()?;
            let mut reach = vec![self.odds.constant(false); system.vertices.len()];
            for (vertex, by) in
                sets::grow(&adjacency, source, |step, distance| Some(distance + steps[step].1))
            {
                reach[vertex] = match by.map(|step| &steps[step]) {
                    Some(([from, _], _, odds)) => reach[*from].and(odds),
                    None => self.odds.all(system.vertices[source].needs.iter().copied(), true),
                };
            }
            product = sinks.iter().fold(product, |product, &sink| product.and(&reach[sink]));
        }
        Ok(Some(product))
    }
}

fn with_listing_notes(sides: [Option<Odds>; 2]) -> BoundSides {
    let note = match &sides {
        [None, None] => Some("too many cut sets and path sets to list"),
        [None, _] => Some("no lower bound: too many cut sets to list"),
        [_, None] => Some("no upper bound: too many path sets to list"),
        _ => None,
    };
    (sides, note.into_iter().collect())
}
