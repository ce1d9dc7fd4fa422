//! Bounds on an unreliability from its likeliest states, for a target that can only be tested state by state.
//!
//! A component coming up never breaks a network. So where some components down make it fail, so do all states that have
//! those down, and their whole probability counts at once.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::engine::Stop;

/// More than the relative rounding of the sums and products here.
const ROUNDING: f64 = 1e-9;

/// The states that agree on the first `decided` components. The one with all other components up works.
struct OpenStates {
    down: Vec<usize>,
    decided: usize,
    probability: f64,
    /// That of those which have not been tested.
    error: f64,
}

impl Ord for OpenStates {
    fn cmp(&self, other: &Self) -> Ordering {
        self.error.total_cmp(&other.error)
    }
}

impl PartialOrd for OpenStates {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for OpenStates {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for OpenStates {}

/// The least and the greatest unreliability that `tests` calls of `works` leave, after one with every component up.
/// `chances` has each component's p and q.
pub(in crate::solve) fn bounds(
    chances: &[[f64; 2]],
    tests: usize,
    mut works: impl FnMut(&[bool]) -> Result<bool, Stop>,
) -> Result<[f64; 2], Stop> {
    let mut is_up = vec![true; chances.len()];
    if !works(&is_up)? {
        return Ok([1.0; 2]);
    }
    let mut order: Vec<_> = (0..chances.len()).collect();
    order.sort_by(|&a, &b| chances[b][1].total_cmp(&chances[a][1]));
    // The chance that any component from this place on is down.
    let mut any_down = vec![0.0; order.len() + 1];
    for (place, &component) in order.iter().enumerate().rev() {
        let [p, q] = chances[component];
        any_down[place] = q + p * any_down[place + 1];
    }
    let open_states = |down, decided: usize, probability: f64| OpenStates {
        down,
        decided,
        probability,
        error: probability * any_down[decided],
    };

    let (mut open, mut fails) = (BinaryHeap::from([open_states(Vec::new(), 0, 1.0)]), 0.0);
    for _ in 0..tests {
        let Some(states) = open.pop().filter(|states| states.error > 0.0) else { break };
        let component = order[states.decided];
        let ([p, q], down) = (chances[component], [&states.down[..], &[component]].concat());
        is_up.fill(true);
        down.iter().for_each(|&component| is_up[component] = false);
        if works(&is_up)? {
            open.push(open_states(down, states.decided + 1, states.probability * q));
        } else {
            fails += states.probability * q;
        }
        open.push(open_states(states.down, states.decided + 1, states.probability * p));
    }
    let error: f64 = open.iter().map(|states| states.error).sum();
    // The last term covers what was too small for a float.
    let [least, most] = [
        fails * (1.0 - ROUNDING) - f64::MIN_POSITIVE,
        (fails + error) * (1.0 + ROUNDING) + f64::MIN_POSITIVE,
    ];
    Ok([least.max(0.0), most.min(1.0)])
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::bounds;
    use crate::random::Random;

    const COMPONENTS: usize = 8;

    #[test]
    fn the_bounds_hold_at_any_effort_and_close_in_the_end() {
        for seed in 0..100 {
            let mut random = Random::seed_from_u64(seed);
            let chances = [(); COMPONENTS]
                .map(|()| [0.0, 1e-9, 0.01, 0.3, 1.0][random.random_range(0..5)])
                .map(|q| [1.0 - q, q]);
            let paths = [(); 4].map(|()| [(); 3].map(|()| random.random_range(0..COMPONENTS)));
            let works =
                |is_up: &[bool]| paths.iter().any(|path| path.iter().all(|&component| is_up[component]));
            let states = (0..1 << COMPONENTS)
                .map(|bits| std::array::from_fn::<_, COMPONENTS, _>(|component| bits >> component & 1 == 1));
            let chance = |is_up: [bool; COMPONENTS]| {
                (0..COMPONENTS)
                    .map(|component| chances[component][usize::from(!is_up[component])])
                    .product::<f64>()
            };
            let truth = states.filter(|is_up| !works(is_up)).map(chance).sum::<f64>().min(1.0);

            for tests in [0, 1, 5, 30, 1 << COMPONENTS] {
                let [least, most] = bounds(&chances, tests, |is_up| Ok(works(is_up))).unwrap();
                assert!(
                    least <= truth && truth <= most,
                    "seed {seed}, {tests} tests: {least} {truth} {most}"
                );
                assert!(tests < 1 << COMPONENTS || most - least <= 1e-8 * truth + 1e-300, "seed {seed}");
            }
        }
    }
}
