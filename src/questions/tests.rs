//! A new measure, with partial losses, inherits every method. Each is compared with a sum over all states.

use num_rational::BigRational;
use rand::{RngExt, SeedableRng};

use super::estimate::estimate;
use super::sets::minimal_sets;
use crate::engine::{Algorithm, Budget, Engine, Stop};
use crate::model::{Attribute, Attributes, Interval, Model, Number};
use crate::random::Random;
use crate::solve::assess::{Solver, Tolerance};
use crate::solve::measure::kinds::Measure;
use crate::solve::measure::monotone::{Assessment, Monotone, StateLoss};
use crate::solve::sets::{Family, Selection};
use crate::solve::system::components::Needs;
use crate::solve::{Conditions, Keep, System};

const LINKS: usize = 10;
const DEMAND: usize = 17;

/// Parallel links that carry 1, 2 or 3 each. The loss is the share of the demand that does not fit.
struct Shortfall(Vec<Needs>);

fn capacity(link: usize) -> usize {
    1 + link % 3
}

impl StateLoss for Shortfall {
    fn parts(&self) -> &[Needs] {
        &self.0
    }

    fn assess(&self, is_usable: &[bool], _: &Budget) -> Result<Assessment, Stop> {
        let (mut missing, mut certificate) = (DEMAND, Vec::new());
        for link in (0..LINKS).filter(|&link| is_usable[link]) {
            certificate.extend((missing > 0).then_some(link));
            missing = missing.saturating_sub(capacity(link));
        }
        Ok(Assessment { loss: BigRational::new(missing.into(), DEMAND.into()), certificate })
    }

    fn work(&self) -> usize {
        LINKS
    }

    fn on(&self, system: &System) -> Box<dyn StateLoss> {
        Box::new(Self(system.channels.iter().map(|channel| channel.needs.clone()).collect()))
    }
}

/// Link i is up where bit i is set.
fn loss(state: usize) -> f64 {
    let carried: usize = (0..LINKS).filter(|link| state >> link & 1 == 1).map(capacity).sum();
    DEMAND.saturating_sub(carried) as f64 / DEMAND as f64
}

fn random_case(seed: u64) -> (System, Monotone) {
    let (mut random, mut network) = (Random::seed_from_u64(seed), Model::default());
    let ends = ["a", "b"].map(|name| network.node(&name.into(), None));
    let scale = [0.1, 0.01, 1e-5][seed as usize % 3];
    for _ in 0..LINKS {
        let mut attributes = Attributes::default();
        attributes.put("q".into(), Attribute::Number(Number::float(scale * random.random_range(0.1..1.0))));
        network.add_link(None, ends, false, attributes, None).unwrap();
    }
    let system = System::new(&network, &Conditions::default(), Keep::All).unwrap();
    let measure = Monotone::new(Shortfall(Vec::new()).on(&system));
    (system, measure)
}

/// `fixed` changes each state before its loss is taken.
fn expected_loss(system: &System, fixed: impl Fn(usize) -> usize) -> f64 {
    let chance = |state: usize| -> f64 {
        let each = system.components.iter().enumerate();
        each.map(|(link, own)| if state >> link & 1 == 1 { own.chance.p } else { own.chance.q }).product()
    };
    (0..1 << LINKS).map(|state| chance(state) * loss(fixed(state))).sum()
}

#[track_caller]
fn assert_holds(interval: &Interval, truth: f64, width: f64) {
    let [least, most] = interval.ends().map(Number::to_f64);
    assert!(least <= truth * (1.0 + 1e-10) && truth * (1.0 - 1e-10) <= most, "{least} {truth} {most}");
    assert!(most - least <= width, "{least} to {most} is wider than {width}");
}

#[test]
fn totals_and_importance_hold_exactly_and_within_a_tolerance() {
    for seed in 0..9 {
        let (system, monotone) = random_case(seed);
        let total = expected_loss(&system, |state| state);
        let given = |link: usize| {
            [
                expected_loss(&system, |state| state | 1 << link),
                expected_loss(&system, |state| state & !(1 << link)),
            ]
        };
        let largest = (0..LINKS).map(given).map(|[up, down]| down - up).fold(0.0, f64::max);
        for (width, algorithm) in [(0.0, Algorithm::Diagram), (0.01, Algorithm::Boxes)] {
            let within = (width > 0.0).then_some(Tolerance { width, is_unasked: false });
            let solver = Solver { system: &system, within, engine: &Engine::default() };
            assert_holds(&solver.total(Measure::Monotone(&monotone)).unwrap().fails, total, width * total);
            let (_, components) = solver.components(Measure::Monotone(&monotone), &[]).unwrap();
            assert_eq!(components.len(), LINKS);
            for (link, own) in components.iter().enumerate() {
                let [up, down] = given(link);
                assert_holds(&own.if_up, up, 1.0);
                assert_holds(&own.birnbaum, down - up, width * largest);
            }
            assert_eq!(solver.engine.solved_by.take(), [algorithm].into(), "seed {seed}");
        }
    }
}

#[test]
fn cuts_are_the_least_sets_that_lose_anything() {
    let (system, monotone) = random_case(0);
    let members = |down: usize| (0..LINKS).filter(move |link| down >> link & 1 == 1);
    let is_minimal =
        |&down: &usize| loss(!down) > 0.0 && members(down).all(|link| loss(!down | 1 << link) == 0.0);
    let mut wanted: Vec<Vec<_>> =
        (0..1 << LINKS).filter(is_minimal).map(|down| members(down).collect()).collect();
    let measure = Measure::Monotone(&monotone);
    let mut found =
        minimal_sets(&system, measure, Family::Cuts, Selection::default(), &Budget::default()).unwrap().sets;
    wanted.sort();
    found.sort();
    assert_eq!(found, wanted);
}

#[test]
fn estimates_are_near_the_expected_loss() {
    for seed in 0..3 {
        let (system, monotone) = random_case(seed);
        let solver = Solver { system: &system, within: None, engine: &Engine::default() };
        let found = estimate(&solver, Measure::Monotone(&monotone), 0.05, seed).unwrap();
        let total = expected_loss(&system, |state| state);
        assert!(found.samples > 0);
        for end in found.interval.map(|end| end.to_f64()) {
            assert!((end / total - 1.0).abs() < 0.15, "seed {seed}: {end} for {total}");
        }
    }
}
