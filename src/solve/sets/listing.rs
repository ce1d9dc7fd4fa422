//! Lists minimal sets, with the search that suits the target.

use super::family::{Family, Selection, costs, logarithms};
use super::search::{Space, search};
use super::set_test::SetTest;
use super::{cuts, general, paths};
use crate::collections::sorted_distinct;
use crate::engine::{Budget, Stop};
use crate::solve::judge::Judge;
use crate::solve::rank::ranked;
use crate::solve::split::SplitGraph;
use crate::solve::{SingleTarget, Solved, System};

pub(crate) struct Listing {
    /// The most probable first, each in ascending order of unit.
    pub(crate) sets: Vec<Vec<usize>>,
    /// How many there are within the order, unless `top` ended the search early.
    pub(crate) count: Option<usize>,
}

/// Gives up with `TooManySets` when `work`, which it counts down, runs out.
pub(crate) fn minimal_sets_within(
    system: &System,
    target: &SingleTarget,
    family: Family,
    selection: Selection,
    work: &mut usize,
    budget: &Budget,
) -> Solved<Listing> {
    let mut judge = Judge::new(system, target, budget);
    *work = work.saturating_sub(20 * judge.work());
    if let Some(works) = judge.constant(|_| None)? {
        // Where nothing is needed for the outcome, the empty set is the one minimal set.
        let sets = if works == (family == Family::Paths) { vec![Vec::new()] } else { Vec::new() };
        return Ok(Listing { count: Some(sets.len()), sets });
    }
    let (graph, test) = (SplitGraph::new(system, target), SetTest::new(judge, family, system));
    let mut space: Box<dyn Space> = match family {
        _ if system.demand.is_some() || (family == Family::Paths && graph.is_strong) => {
            Box::new(general::AnySets::new(test))
        }
        Family::Paths => Box::new(paths::PathSpace::new(graph, test)),
        Family::Cuts => Box::new(cuts::CutSpace::new(&graph, test)),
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
pub(crate) fn greedy_set(
    system: &System,
    target: &SingleTarget,
    family: Family,
    budget: &Budget,
) -> Result<Vec<usize>, Stop> {
    let (costs, mut test) =
        (costs(system, family), SetTest::new(Judge::new(system, target, budget), family, system));
    let (mut units, mut is_member): (Vec<_>, _) = ((0..costs.len()).collect(), vec![true; costs.len()]);
    units.sort_by_key(|&unit| std::cmp::Reverse(costs[unit]));
    for &unit in &units {
        is_member[unit] = false;
        is_member[unit] = !test.holds(&is_member);
    }
    test.take_work().map(|_| sorted_distinct(units.into_iter().filter(|&unit| is_member[unit])))
}
