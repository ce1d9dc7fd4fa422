//! Minimal path sets and cut sets, found best first, so that the likeliest few of a large network
//! cost little.

mod cuts;
mod general;
mod paths;
mod search;

pub(super) use self::cuts::good_cut;
pub(super) use self::paths::{good_path, grow};
use self::search::{Space, search};
use super::error::Answer;
use super::judge::Judge;
use super::odds::UnitOdds;
use super::rank::ranked;
use super::split::SplitGraph;
use super::{System, Target};
use crate::engine::{Budget, Long, Stop, Weight};
use crate::model::Number;

/// Minus the logarithm of a probability, in fixed point, so that sums and flows are exact.
pub(super) type Cost = u128;
/// The cost of the least likely unit that is possible at all, and of any one unit when sets are sized.
const COST_UNIT: Cost = 1 << 56;
const IMPOSSIBLE: Cost = COST_UNIT << 24;

/// The steps that a full listing may take before it is refused: a few seconds' worth.
const LISTING_WORK: usize = 400_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    /// The network works when all of a set's units are up.
    Paths,
    /// It fails when all are down.
    Cuts,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Selection {
    pub(crate) top: Option<usize>,
    pub(crate) order: Option<usize>,
}

pub(crate) struct Listing {
    /// The most probable first, each in ascending order of unit.
    pub(crate) sets: Vec<Vec<usize>>,
    /// How many there are within the order, unless `top` ended the search early.
    pub(crate) count: Option<usize>,
}

pub(crate) fn minimal_sets(
    system: &System,
    target: &Target,
    family: Family,
    selection: Selection,
    budget: &Budget,
) -> Answer<Listing> {
    let mut work =
        if selection.top.is_none() && selection.order.is_none() { LISTING_WORK } else { usize::MAX };
    minimal_sets_within(system, target, family, selection, &mut work, budget)
}

/// Gives up with `TooManySets` when `work`, which it counts down, runs out.
pub(super) fn minimal_sets_within(
    system: &System,
    target: &Target,
    family: Family,
    selection: Selection,
    work: &mut usize,
    budget: &Budget,
) -> Answer<Listing> {
    let mut judge = Judge::new(system, target, budget);
    *work = work.saturating_sub(20 * judge.work());
    if let Some(works) = judge.constant(|_| None)? {
        // Where nothing is needed for the outcome, the empty set is the one minimal set.
        let sets = if works == (family == Family::Paths) { vec![Vec::new()] } else { Vec::new() };
        return Ok(Listing { count: Some(sets.len()), sets });
    }
    let (graph, test) = (SplitGraph::new(system, target), Test::new(judge, family, system));
    let mut space: Box<dyn Space> = match family {
        _ if system.demand.is_some() || (family == Family::Paths && graph.is_strong) => {
            Box::new(general::AnySets::new(test))
        }
        Family::Paths => Box::new(paths::Paths::new(graph, test)),
        Family::Cuts => Box::new(cuts::Cuts::new(&graph, test)),
    };
    let (mut sets, is_complete) = search(&mut *space, &costs(system, family), selection, work, budget)?;
    let count = is_complete.then_some(sets.len());
    sets.sort_by(|a, b| a.len().cmp(&b.len()).then_with(|| a.cmp(b)));
    let logarithms = logarithms(system, family);
    let mut sets = ranked(sets, |set| set.iter().map(|&unit| logarithms[unit]).sum());
    sets.truncate(selection.top.unwrap_or(usize::MAX));
    Ok(Listing { sets, count })
}

/// A minimal set of a network that is not constant, found by leaving out the costliest units first.
pub(super) fn greedy_set(
    system: &System,
    target: &Target,
    family: Family,
    budget: &Budget,
) -> Result<Vec<usize>, Stop> {
    let (costs, mut test) =
        (costs(system, family), Test::new(Judge::new(system, target, budget), family, system));
    let (mut units, mut is_member): (Vec<_>, _) = ((0..costs.len()).collect(), vec![true; costs.len()]);
    units.sort_by_key(|&unit| std::cmp::Reverse(costs[unit]));
    for &unit in &units {
        is_member[unit] = false;
        is_member[unit] = !test.holds(&is_member);
    }
    test.take_work().map(|_| sorted(units.into_iter().filter(|&unit| is_member[unit])))
}

/// For each set, the probability that all its units are up, or for cuts, down.
pub(crate) fn probabilities(
    system: &System,
    sets: &[Vec<usize>],
    family: Family,
    budget: &Budget,
) -> Answer<Vec<Number>> {
    let (odds, is_up, longs) = (UnitOdds::new(system), family == Family::Paths, std::cell::OnceCell::new());
    let probability = |set: &Vec<usize>| {
        budget.check()?;
        let rounded = odds.all(set.iter().copied(), is_up);
        let probability = rounded.to_reliability()?.works;
        if !rounded.is_extreme() || probability.to_f64() > 0.5 {
            return Ok(probability);
        }
        let inputs = set.iter().map(|&unit| &longs.get_or_init(|| system.long_inputs(128))[unit]);
        Ok(Number::approximate(
            &inputs
                .fold(Long::one(), |product, input| {
                    product.times(if is_up { &input.up } else { &input.down })
                })
                .to_fraction(),
        ))
    };
    sets.iter().map(probability).collect()
}

/// Of each unit's probability of being up, or for cuts, down.
pub(super) fn logarithms(system: &System, family: Family) -> Vec<f64> {
    system
        .units
        .iter()
        .map(|unit| {
            if family == Family::Paths { unit.chance.works.ln() } else { unit.chance.works.complement().ln() }
        })
        .collect()
}

/// None is 0, so that a cheapest set never holds a unit that it does not need.
pub(super) fn costs(system: &System, family: Family) -> Vec<Cost> {
    let logarithms = logarithms(system, family);
    let largest = logarithms
        .iter()
        .map(|logarithm| -logarithm)
        .filter(|cost| cost.is_finite())
        .fold(f64::MIN_POSITIVE, f64::max);
    logarithms
        .iter()
        .map(|logarithm| ((-logarithm / largest * COST_UNIT as f64) as Cost).clamp(1, IMPOSSIBLE))
        .collect()
}

/// Tests sets against the definition.
struct Test<'a> {
    judge: Judge<'a>,
    family: Family,
    unit_count: usize,
    work: usize,
    /// Set where the budget ran out. Answers mean nothing from then on, and the search ends at its next step.
    stop: Option<Stop>,
}

impl<'a> Test<'a> {
    fn new(judge: Judge<'a>, family: Family, system: &System) -> Self {
        Self { judge, family, unit_count: system.units.len(), work: 0, stop: None }
    }

    /// The steps taken since the last call.
    fn take_work(&mut self) -> Result<usize, Stop> {
        self.stop.map_or(Ok(std::mem::take(&mut self.work)), Err)
    }

    /// Whether the units marked are a path set, or a cut set.
    fn holds(&mut self, is_member: &[bool]) -> bool {
        self.work += self.judge.work();
        let holds = match self.family {
            Family::Paths => self.judge.works(is_member),
            Family::Cuts => self
                .judge
                .works(&is_member.iter().map(|is_down| !is_down).collect::<Vec<_>>())
                .map(|works| !works),
        };
        holds.inspect_err(|&stop| self.stop = Some(stop)).unwrap_or(true)
    }

    /// The units sorted and without repeats, if no one of them can be left out.
    fn minimal(&mut self, units: impl IntoIterator<Item = usize>) -> Option<Vec<usize>> {
        let (set, mut is_member) = (sorted(units), vec![false; self.unit_count]);
        set.iter().for_each(|&unit| is_member[unit] = true);
        let mut is_needed = |unit: usize| {
            is_member[unit] = false;
            let holds = self.holds(&is_member);
            is_member[unit] = true;
            !holds
        };
        // The network is not constant, so a single unit is always needed.
        (set.len() == 1 || set.iter().all(|&unit| is_needed(unit))).then_some(set)
    }
}

fn sorted(units: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut set: Vec<_> = units.into_iter().collect();
    set.sort_unstable();
    set.dedup();
    set
}
