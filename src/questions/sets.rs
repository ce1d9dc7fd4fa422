//! The minimal sets that make a network work or fail, with their probabilities.

use crate::engine::{Budget, Engine, Stop};
use crate::model::Number;
use crate::solve::measure::kinds::Measure;
use crate::solve::method::exact::encode::circuit;
use crate::solve::numeric::probability_pair::ComponentProbabilities;
use crate::solve::sets::{Family, Listing, Selection, minimal_sets_by_circuit, minimal_sets_within};
use crate::solve::{AnalysisError, Solved, System};

/// The steps that a full listing may take before it is refused: a few seconds' worth.
const LISTING_WORK: usize = 400_000_000;

/// What a combined target's best sets may take before its circuit is made.
const WORK_BEFORE_CIRCUIT: usize = 50_000_000;

pub(crate) fn minimal_sets(
    system: &System,
    measure: Measure,
    family: Family,
    selection: Selection,
    budget: &Budget,
) -> Solved<Listing> {
    let is_full_listing = selection.top.is_none() && selection.order.is_none();
    let mut work = if is_full_listing { LISTING_WORK } else { usize::MAX };
    minimal_sets_within(system, measure, family, selection, &mut work, budget)
}

/// The same, where the target may be a combined one.
pub(crate) fn minimal_sets_of_any(
    system: &System,
    measure: Measure,
    family: Family,
    selection: Selection,
    engine: &Engine,
) -> Solved<Listing> {
    if let Measure::Target(target) = measure
        && target.is_combined()
        && selection.top.is_some()
    {
        match minimal_sets_within(
            system,
            measure,
            family,
            selection,
            &mut { WORK_BEFORE_CIRCUIT },
            &engine.budget,
        ) {
            Err(AnalysisError::TooManySets(_)) => {}
            listing => return listing,
        }
        match circuit(system, target, engine) {
            Err(AnalysisError::Stopped(Stop::TooWide | Stop::CannotFit { .. } | Stop::MemoryLimit(_))) => {}
            circuit => {
                return minimal_sets_by_circuit(
                    system,
                    measure,
                    &*circuit?,
                    family,
                    selection,
                    &engine.budget,
                );
            }
        }
    }
    minimal_sets(system, measure, family, selection, &engine.budget)
}

/// For each set, the probability that all its components are up, or for cuts, down.
pub(crate) fn probabilities(
    system: &System,
    sets: &[Vec<usize>],
    family: Family,
    budget: &Budget,
) -> Solved<Vec<Number>> {
    let pair = ComponentProbabilities::new(system);
    let probability = |set: &Vec<usize>| {
        budget.check()?;
        Ok(pair.all(set.iter().copied(), family == Family::Paths).to_outcomes(budget)?.works)
    };
    sets.iter().map(probability).collect()
}
