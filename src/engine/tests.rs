//! Each form of row, and pruning, against a sum over all the states of tiny problems.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Engine, Goal, Input, Leaf, Part, Problem, Purpose, Solution};

const VERTICES: u32 = 5;
const LINKS: u32 = 8;
const SOURCE: u32 = 0;
const TOLERANCE: f64 = 1e-12;

/// Link i has input i, and variable i has input `LINKS + i`.
struct TinyProblem {
    problem: Problem,
    sinks: Vec<u32>,
    inputs: Vec<Input<f64>>,
}

impl TinyProblem {
    fn random(goal: Goal, variables: u32, seed: u64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let has_arcs = !matches!(goal, Goal::Spanning | Goal::Connected);
        let demand = if let Goal::Flow(demand) = goal { demand } else { 0 };
        let mut leaves = Vec::new();
        for link in 0..LINKS {
            // Every vertex starts a link, so none is left untouched.
            let from = link % VERTICES;
            let part = Part::Link {
                ends: [from, (from + random.random_range(1..VERTICES)) % VERTICES],
                is_arc: has_arcs && random.random_bool(0.6),
                guards: (0..variables)
                    .filter(|&variable| variable == link || random.random_bool(0.25))
                    .collect(),
                capacity: demand / 4 * random.random_range(1..=5),
            };
            leaves.push(Leaf { part, input: Some(link) });
        }
        for variable in 0..variables {
            leaves.push(Leaf { part: Part::Variable(variable), input: Some(LINKS + variable) });
        }
        let sink_count = match goal {
            Goal::Spanning => VERTICES - 1,
            Goal::Flow(_) => 1,
            _ => random.random_range(1..VERTICES),
        };
        let sinks: Vec<_> = (1..=sink_count).collect();
        if goal != Goal::Spanning {
            leaves.push(Leaf { part: Part::Source(SOURCE), input: None });
            leaves.extend(sinks.iter().map(|&sink| Leaf { part: Part::Terminal(sink), input: None }));
        }
        let downs = (0..LINKS + variables).map(|_| random.random_range(0.01..0.4));
        let inputs = downs.map(|down| Input { up: 1.0 - down, down }).collect();
        let anchors = vec![None; variables as usize];
        Self {
            problem: Problem {
                goal,
                criterion: None,
                bundles: Default::default(),
                vertex_count: VERTICES as usize,
                anchors,
                leaves,
            },
            sinks,
            inputs,
        }
    }

    /// The capacities of the usable links that lead out of a set of vertices. Both sets are bits.
    fn ways_out(&self, inside: u32, up: u32) -> impl Iterator<Item = u128> {
        self.problem.leaves.iter().filter_map(move |leaf| {
            let Part::Link { ends, is_arc, guards, capacity } = &leaf.part else { return None };
            let is_usable = has(up, leaf.input?) && guards.iter().all(|&guard| has(up, LINKS + guard));
            let [from, to] = ends.map(|end| has(inside, end));
            (is_usable && from != to && (from || !is_arc)).then_some(*capacity)
        })
    }

    /// The goal is met when every set of vertices that parts the terminals has enough ways out.
    fn works(&self, up: u32) -> bool {
        (0..1 << VERTICES).all(|inside| {
            let has_source = has(inside, SOURCE);
            let parts_terminals = self.sinks.iter().any(|&sink| has(inside, sink) != has_source);
            match self.problem.goal {
                _ if !parts_terminals => true,
                Goal::Strong => self.ways_out(inside, up).next().is_some(),
                _ if !has_source => true,
                Goal::Flow(demand) => self.ways_out(inside, up).sum::<u128>() >= demand,
                _ => self.ways_out(inside, up).next().is_some(),
            }
        })
    }

    fn true_failure(&self) -> f64 {
        let probability = |up: u32| -> f64 {
            self.inputs
                .iter()
                .zip(0..)
                .map(|(input, at)| if has(up, at) { input.up } else { input.down })
                .product()
        };
        (0..1 << self.inputs.len()).filter(|&up| !self.works(up)).map(probability).sum()
    }

    fn solve(&self, threshold: f64) -> Solution {
        let engine = Engine::default();
        let plan = engine.plan(&self.problem, Purpose::ONCE).unwrap();
        engine.solve(&self.problem, &plan, &self.inputs, super::Pruning::below(threshold)).unwrap()
    }
}

fn has(bits: u32, bit: u32) -> bool {
    bits >> bit & 1 == 1
}

fn assert_exact(goal: Goal) {
    let mut uncertain = 0;
    for seed in 0..45 {
        let tiny = TinyProblem::random(goal, seed as u32 % 3, seed);
        let truth = tiny.true_failure();
        let totals = tiny.solve(0.0).totals;
        assert!((totals.fails.unwrap_or(0.0) - truth).abs() < TOLERANCE, "{goal:?}, seed {seed}");
        assert!((totals.works.unwrap_or(0.0) - (1.0 - truth)).abs() < TOLERANCE, "{goal:?}, seed {seed}");
        uncertain += usize::from(truth < 0.99);
    }
    assert!(uncertain >= 10, "too few problems of {goal:?} can work");
}

#[test]
fn partitions_join_to_the_true_totals() {
    assert_exact(Goal::Spanning);
    assert_exact(Goal::Connected);
}

#[test]
fn reach_rows_join_to_the_true_totals() {
    assert_exact(Goal::Rooted);
    assert_exact(Goal::Strong);
}

#[test]
fn cut_capacities_join_to_the_true_totals_in_every_width() {
    for demand in [4, 124, 128, 1 << 30, 1 << 90] {
        assert_exact(Goal::Flow(demand));
    }
}

/// Checks that the truth is bracketed, and returns each run's kept and dropped mass together.
fn pruned_masses(variables: u32) -> Vec<f64> {
    let mut masses = Vec::new();
    let mut runs_that_dropped = 0;
    for goal in [Goal::Spanning, Goal::Connected, Goal::Rooted, Goal::Strong, Goal::Flow(4)] {
        for seed in 0..12 {
            let tiny = TinyProblem::random(goal, variables, seed);
            let truth = tiny.true_failure();
            for threshold in [0.1, 1e-2, 1e-3, 1e-5] {
                let Solution { totals, dropped, .. } = tiny.solve(threshold);
                let [works, fails] = [totals.works, totals.fails].map(|total| total.unwrap_or(0.0));
                let brackets =
                    |kept: f64, truth| (kept - TOLERANCE..=kept + dropped + TOLERANCE).contains(&truth);
                assert!(
                    brackets(fails, truth) && brackets(works, 1.0 - truth),
                    "{goal:?}, seed {seed}, {threshold}"
                );
                runs_that_dropped += usize::from(dropped > 0.0);
                masses.push(works + fails + dropped);
            }
        }
    }
    assert!(2 * runs_that_dropped > masses.len());
    masses
}

#[test]
fn pruning_accounts_for_every_state() {
    assert!(pruned_masses(0).iter().all(|&mass| mass > 1.0 - TOLERANCE));
}

#[test]
fn pruning_accounts_for_every_state_with_shared_variables() {
    assert!(pruned_masses(3).iter().all(|&mass| mass > 1.0 - TOLERANCE));
}

/// In general a state can be dropped from two tables, and so counted twice. One join leaves no room for that.
#[test]
fn one_pruned_join_drops_exactly_the_unlikely_pairs() {
    let link = |input| Leaf {
        part: Part::Link { ends: [0, 1], is_arc: false, guards: Default::default(), capacity: 0 },
        input: Some(input),
    };
    let problem = Problem {
        goal: Goal::Spanning,
        criterion: None,
        bundles: Default::default(),
        vertex_count: 2,
        anchors: Vec::new(),
        leaves: vec![link(0), link(1)],
    };
    let inputs = vec![Input { up: 0.75, down: 0.25 }, Input { up: 0.875, down: 0.125 }];
    let Solution { totals, dropped, .. } = TinyProblem { problem, sinks: vec![1], inputs }.solve(0.1);
    assert_eq!(totals.works, Some(0.875));
    assert_eq!(totals.fails, None);
    assert_eq!(dropped, 0.125);
}
