//! The reliability as a sum of disjoint products, by the sharp operation of Lee and Oh (2008).
//!
//! The number of terms, and so the cost, can grow exponentially with the number of minimal paths.

use num_bigint::BigUint;
use num_rational::BigRational;

use crate::engine::{Budget, Input, Stop, Totals};
use crate::solve::Outcomes;
use crate::solve::System;
use crate::solve::graph::search::marked;
use crate::solve::measure::kinds::Measure;
use crate::solve::numeric::fractions::product;
use crate::solve::sets::{Family, Selection, minimal_sets_within};
use crate::solve::{AnalysisError, Solved};

/// The most terms that are worth writing out, and the most that are worth adding up.
pub(crate) const MAX_SHOWN_TERMS: usize = 10_000;
const MAX_SUMMED_TERMS: usize = 2_000_000;

/// The states in which some components are up and others are down.
#[derive(Debug, Clone)]
pub(crate) struct Term {
    pub(crate) up: Vec<usize>,
    pub(crate) down: Vec<usize>,
}

pub(crate) struct Formula {
    pub(crate) reliability: Outcomes,
    pub(crate) path_count: usize,
    /// Empty unless they were asked for.
    pub(crate) terms: Vec<Term>,
}

pub(crate) fn formula(
    system: &System,
    measure: Measure,
    wants_terms: bool,
    budget: &Budget,
) -> Solved<Formula> {
    let max_terms = if wants_terms { MAX_SHOWN_TERMS } else { MAX_SUMMED_TERMS };
    let too_long = AnalysisError::TooMuchWorking("the sum of disjoint products has too many terms");
    let mut work = if wants_terms { 100_000_000 } else { 400_000_000 };
    let mut paths =
        match minimal_sets_within(system, measure, Family::Paths, Selection::default(), &mut work, budget) {
            Ok(listing) if listing.sets.len() <= max_terms.min(30_000) => listing.sets,
            Ok(_) | Err(AnalysisError::TooManySets(_)) => return Err(too_long),
            Err(other) => return Err(other),
        };
    paths.sort_by(|a, b| a.len().cmp(&b.len()).then_with(|| a.cmp(b)));

    // The sum is taken in integers even for floats, so that 1 - R keeps its digits.
    let inputs = system.exact_inputs();
    let totals: Vec<_> = inputs.iter().map(|input| &input.up + &input.down).collect();
    let whole = product(&totals.iter().collect::<Vec<_>>(), budget)?;
    let (mut works, mut terms, mut count) = (BigUint::ZERO, Vec::new(), 0);
    for (position, path) in paths.iter().enumerate() {
        budget.set_progress(position as f64 / paths.len() as f64);
        outside_all(path, &paths[..position], inputs.len(), budget, |term| {
            works += weight(&term, &inputs, &totals, budget)?;
            terms.extend(wants_terms.then_some(term));
            count += 1;
            if count > max_terms { Err(too_long.clone()) } else { Ok(()) }
        })?;
    }
    let fails = &whole - &works;
    let reliability = if system.is_exact {
        Outcomes::from_numerators(Totals { works, fails }, budget)?
    } else {
        let [works, fails] =
            [works, fails].map(|part| BigRational::new_raw(part.into(), whole.clone().into()));
        Outcomes::from_fractions(&works, &fails)
    };
    Ok(Formula { reliability, path_count: paths.len(), terms })
}

/// Gives `take` disjoint terms that cover the states in which `path` works and no earlier path does.
fn outside_all(
    path: &[usize],
    earlier: &[Vec<usize>],
    component_count: usize,
    budget: &Budget,
    mut take: impl FnMut(Term) -> Solved<()>,
) -> Solved<()> {
    // Paths that differ least go first: they split least, and often make the others moot.
    let beyond = |other: &Vec<usize>| {
        other.iter().copied().filter(|component| path.binary_search(component).is_err()).collect::<Vec<_>>()
    };
    let mut others: Vec<_> = earlier.iter().map(beyond).collect();
    others.sort_by_key(Vec::len);
    let mut open =
        vec![(Term { up: path.to_vec(), down: Vec::new() }, (0..others.len()).collect::<Vec<_>>())];
    while let Some((mut term, overlapping)) = open.pop() {
        budget.check()?;
        let Some((&next, rest)) = overlapping.split_first() else {
            term.up.sort_unstable();
            term.down.sort_unstable();
            take(term)?;
            continue;
        };
        // The sharp operation: x y z is left by x', by x y', or by x y z'.
        let first_part = open.len();
        let is_up = marked(component_count, term.up.iter().copied());
        for &component in others[next].iter().filter(|&&component| !is_up[component]) {
            budget.check()?;
            let part = Term { up: term.up.clone(), down: [&term.down[..], &[component]].concat() };
            // A path that needs this component cannot work in that part, so it need not be taken out of it.
            let still_overlapping =
                rest.iter().copied().filter(|&other| others[other].binary_search(&component).is_err());
            open.push((part, still_overlapping.collect()));
            term.up.push(component);
        }
        open[first_part..].reverse();
    }
    Ok(())
}

/// The term's probability, times the product of `totals`, which are the components' denominators.
fn weight(
    term: &Term,
    inputs: &[Input<BigUint>],
    totals: &[BigUint],
    budget: &Budget,
) -> Result<BigUint, Stop> {
    let mut factors: Vec<_> = totals.iter().collect();
    for &component in &term.up {
        factors[component] = &inputs[component].up;
    }
    for &component in &term.down {
        factors[component] = &inputs[component].down;
    }
    product(&factors, budget)
}
