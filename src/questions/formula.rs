//! The reliability as a sum of disjoint products, by the sharp operation of Lee and Oh (2008).

use num_bigint::BigUint;
use num_rational::BigRational;

use crate::engine::{Budget, Input};
use crate::solve::Outcomes;
use crate::solve::sets::{Family, Selection, minimal_sets_within};
use crate::solve::{AnalysisError, Solved};
use crate::solve::{SingleTarget, System};

/// The most terms that are worth writing out, and the most that are worth adding up.
pub(crate) const MAX_SHOWN_TERMS: usize = 10_000;
const MAX_SUMMED_TERMS: usize = 2_000_000;

/// The states in which some units are up and others are down.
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
    target: &SingleTarget,
    wants_terms: bool,
    budget: &Budget,
) -> Solved<Formula> {
    let max_terms = if wants_terms { MAX_SHOWN_TERMS } else { MAX_SUMMED_TERMS };
    let too_long = AnalysisError::TooMuchWorking("the sum of disjoint products has too many terms");
    let mut work = if wants_terms { 100_000_000 } else { 400_000_000 };
    let mut paths =
        match minimal_sets_within(system, target, Family::Paths, Selection::default(), &mut work, budget) {
            Ok(listing) if listing.sets.len() <= max_terms.min(30_000) => listing.sets,
            Ok(_) | Err(AnalysisError::TooManySets(_)) => return Err(too_long),
            Err(other) => return Err(other),
        };
    paths.sort_by(|a, b| a.len().cmp(&b.len()).then_with(|| a.cmp(b)));

    // The sum is taken in integers even for floats, so that 1 - R keeps its digits.
    let inputs = system.exact_inputs();
    let whole: BigUint = inputs.iter().map(|input| &input.up + &input.down).product();
    let (mut works, mut terms, mut count) = (BigUint::ZERO, Vec::new(), 0);
    for (position, path) in paths.iter().enumerate() {
        budget.set_progress(position as f64 / paths.len() as f64);
        outside_all(path, &paths[..position], budget, |term| {
            works += weight(&term, &inputs, &whole);
            terms.extend(wants_terms.then_some(term));
            count += 1;
            if count > max_terms { Err(too_long.clone()) } else { Ok(()) }
        })?;
    }
    let [fails, works] =
        [&whole - &works, works].map(|part| BigRational::new_raw(part.into(), whole.clone().into()));
    let reliability = if system.is_exact {
        Outcomes::exact(works.reduced())
    } else {
        Outcomes::from_fractions(&works, &fails)
    };
    Ok(Formula { reliability, path_count: paths.len(), terms })
}

/// Gives `take` disjoint terms that cover the states in which `path` works and no earlier path does.
fn outside_all(
    path: &[usize],
    earlier: &[Vec<usize>],
    budget: &Budget,
    mut take: impl FnMut(Term) -> Solved<()>,
) -> Solved<()> {
    // Paths that differ least go first: they split least, and often make the others moot.
    let beyond = |other: &Vec<usize>| {
        other.iter().copied().filter(|unit| path.binary_search(unit).is_err()).collect::<Vec<_>>()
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
        for &unit in &others[next] {
            if !term.up.contains(&unit) {
                let part = Term { up: term.up.clone(), down: [&term.down[..], &[unit]].concat() };
                open.push((
                    part,
                    rest.iter().copied().filter(|&other| !others[other].contains(&unit)).collect(),
                ));
                term.up.push(unit);
            }
        }
        open[first_part..].reverse();
    }
    Ok(())
}

/// The term's probability, times `whole`.
fn weight(term: &Term, inputs: &[Input<BigUint>], whole: &BigUint) -> BigUint {
    let below: BigUint =
        term.up.iter().chain(&term.down).map(|&unit| &inputs[unit].up + &inputs[unit].down).product();
    let above =
        term.up.iter().map(|&unit| &inputs[unit].up).chain(term.down.iter().map(|&unit| &inputs[unit].down));
    whole / below * above.product::<BigUint>()
}
