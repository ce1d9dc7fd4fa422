//! Lists minimal sets, with the search that suits the target.

use super::cheapest::CircuitSets;
use super::family::{Cost, Family, Selection, costs, logarithms};
use super::search::{MAX_LISTED, search};
use super::set_test::SetTest;
use super::small_cuts::{CutPairs, pairs_despite_risks, single_cuts};
use super::{cuts, general, paths};
use crate::collections::sorted_distinct;
use crate::engine::{Budget, Circuit, Stop};
use crate::solve::graph::split::SplitGraph;
use crate::solve::measure::kinds::Measure;
use crate::solve::measure::structure_function::StructureFunction;
use crate::solve::numeric::rank::ranked;
use crate::solve::{AnalysisError, SingleTarget, Solved, System};

pub(crate) struct Listing {
    /// The most probable first, each in ascending order of component.
    pub(crate) sets: Vec<Vec<usize>>,
    /// How many there are within the order, unless `top` ended the search early.
    pub(crate) count: Option<usize>,
}

/// Gives up with `TooManySets` when `work`, which it counts down, runs out.
pub(crate) fn minimal_sets_within(
    system: &System,
    measure: Measure,
    family: Family,
    selection: Selection,
    work: &mut usize,
    budget: &Budget,
) -> Solved<Listing> {
    let mut structure = StructureFunction::new(system, measure, budget);
    *work = work.saturating_sub(20 * structure.work());
    if let Some(works) = structure.constant(|_| None)? {
        // Where nothing is needed for the outcome, the empty set is the one minimal set.
        let sets = if works == (family == Family::Paths) { vec![Vec::new()] } else { Vec::new() };
        return Ok(Listing { count: Some(sets.len()), sets });
    }
    let is_of_paths = |target: &SingleTarget| system.demand.is_none() && !target.is_combined();
    let graph = measure
        .as_target()
        .filter(|target| is_of_paths(target))
        .map(|target| SplitGraph::new(system, &target));
    let test = SetTest::new(structure, family, system);
    let costs = costs(system, family);
    let (sets, is_complete) = match (graph, family) {
        (Some(graph), Family::Cuts) => find_cuts(graph, test, &costs, selection, work)?,
        (Some(graph), Family::Paths) if !graph.is_strong => {
            search(&mut paths::PathSpace::new(graph, test), Vec::new(), &costs, selection, work, budget)?
        }
        _ => search(&mut general::AnySets::new(test), Vec::new(), &costs, selection, work, budget)?,
    };
    Ok(in_order(sets, is_complete, system, family, selection))
}

/// For a network that is not constant, and the circuit of its target.
pub(crate) fn minimal_sets_by_circuit(
    system: &System,
    measure: Measure,
    circuit: &Circuit,
    family: Family,
    selection: Selection,
    budget: &Budget,
) -> Solved<Listing> {
    let mut space = CircuitSets {
        circuit,
        test: SetTest::new(StructureFunction::new(system, measure, budget), family, system),
    };
    let mut work = usize::MAX;
    let (sets, is_complete) =
        search(&mut space, Vec::new(), &costs(system, family), selection, &mut work, budget)?;
    Ok(in_order(sets, is_complete, system, family, selection))
}

fn in_order(
    mut sets: Vec<Vec<usize>>,
    is_complete: bool,
    system: &System,
    family: Family,
    selection: Selection,
) -> Listing {
    let count = is_complete.then_some(sets.len());
    // Ranking keeps this order among sets that are equally likely.
    sets.sort_by(|a, b| a.len().cmp(&b.len()).then_with(|| a.cmp(b)));
    let logarithms = logarithms(system, family);
    let mut sets = ranked(sets, |set| set.iter().map(|&component| logarithms[component]).sum());
    sets.truncate(selection.top.unwrap_or(usize::MAX));
    Listing { sets, count }
}

/// As `search`, but the smallest cuts are found at one stroke where they can be.
fn find_cuts(
    mut graph: SplitGraph,
    mut test: SetTest,
    costs: &[Cost],
    selection: Selection,
    work: &mut usize,
) -> Solved<(Vec<Vec<usize>>, bool)> {
    let is_single = single_cuts(&graph, &mut test)?;
    let mut sets: Vec<_> = (0..is_single.len())
        .filter(|&component| is_single[component])
        .map(|component| vec![component])
        .collect();
    if selection.order == Some(1) {
        return Ok((sets, true));
    }
    // A component that is a cut by itself is in no other minimal cut.
    graph.drop_components(&is_single);
    if selection.order == Some(2)
        && let Some(pairs) = pairs_despite_risks(&graph, &mut test)?
    {
        return Ok(([sets, pairs].concat(), true));
    }
    if let Some(pairs) = CutPairs::new(&graph) {
        match (selection.order, selection.top) {
            (Some(2), _) if pairs.count() <= MAX_LISTED => return Ok(([sets, pairs.sets()].concat(), true)),
            (_, None) if pairs.count() > MAX_LISTED => {
                return Err(AnalysisError::TooManySets(sets.len() + pairs.count()));
            }
            // The search then knows from the start how cheap a cut must be.
            (_, Some(top)) => sets.extend(pairs.cheap_sets(costs, top.min(MAX_LISTED))),
            (_, None) => {}
        }
    }
    let budget = test.structure.budget();
    search(&mut cuts::CutSpace::new(&graph, test), sets, costs, selection, work, budget)
}

/// A minimal set of a network that is not constant, found by leaving out the costliest components first.
pub(crate) fn greedy_set(
    system: &System,
    measure: Measure,
    family: Family,
    budget: &Budget,
) -> Result<Vec<usize>, Stop> {
    let costs = costs(system, family);
    let mut test = SetTest::new(StructureFunction::new(system, measure, budget), family, system);
    let mut is_member = vec![true; costs.len()];
    let mut components: Vec<_> = (0..costs.len()).collect();
    components.sort_by_key(|&component| std::cmp::Reverse(costs[component]));
    for &component in &components {
        is_member[component] = false;
        if !test.holds(&is_member) {
            is_member[component] = true;
        }
    }
    // The tests mean nothing if the budget ran out during them.
    test.take_work()?;
    Ok(sorted_distinct(components.into_iter().filter(|&component| is_member[component])))
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::{Family, Measure, Selection, minimal_sets_by_circuit, minimal_sets_within};
    use crate::engine::Engine;
    use crate::model::{Attribute, Attributes, Model, Number};
    use crate::random::Random;
    use crate::solve::method::exact::encode::circuit;

    use crate::solve::{Conditions, Keep, SuccessCriterion, System};

    #[test]
    fn a_circuit_gives_the_sets_that_tests_of_states_give() {
        for seed in 0..40 {
            let (mut random, mut network) = (Random::seed_from_u64(seed), Model::default());
            let nodes: Vec<_> = (0..6).map(|node| network.node(&node.to_string().into(), None)).collect();
            for link in 0..10 {
                let mut attributes = Attributes::default();
                attributes.put("q".into(), Attribute::Number(Number::float(random.random_range(0.01..0.4))));
                let ends = [link % 6, if link < 6 { (link + 1) % 6 } else { random.random_range(0..6) }];
                network
                    .add_link(
                        None,
                        ends.map(|end| nodes[end]),
                        link % 4 == seed as usize % 8,
                        attributes,
                        None,
                    )
                    .unwrap();
            }
            let mut system = System::new(&network, &Conditions::default(), Keep::Unfixed).unwrap();
            let target = SuccessCriterion::Together { members: nodes, needed: 2 + seed as usize % 4 }
                .target(&mut system);
            let (engine, selection) = (
                Engine::default(),
                Selection { top: Some(12), order: (seed % 3 == 0).then_some(4), ..Selection::default() },
            );
            let circuit = circuit(&system, &target, &engine).unwrap();
            for family in [Family::Paths, Family::Cuts] {
                let tested = minimal_sets_within(
                    &system,
                    Measure::Target(&target),
                    family,
                    selection,
                    &mut { usize::MAX },
                    &engine.budget,
                );
                let found = minimal_sets_by_circuit(
                    &system,
                    Measure::Target(&target),
                    &circuit,
                    family,
                    selection,
                    &engine.budget,
                );
                assert_eq!(found.unwrap().sets, tested.unwrap().sets, "seed {seed}");
            }
        }
    }
}
