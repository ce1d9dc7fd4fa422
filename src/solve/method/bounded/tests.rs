//! Heavy contracting and pruning on small random networks, against a sum over all their states.

use rand::{RngExt, SeedableRng};

use super::contract::contract;
use super::counting::Counting;
use super::enclosure::{Enclosure, Tolerance};
use super::run::{Approach, Job};
use crate::engine::{Budget, Engine, Pruning, Purpose};
use crate::model::{Attribute, Attributes, Element, Model, Name, Number};
use crate::random::Random;
use crate::solve::measure::demands::Demands;
use crate::solve::measure::kinds::Measure;
use crate::solve::measure::reduced_graph::ReducedGraph;
use crate::solve::measure::structure_function::StructureFunction;
use crate::solve::method::exact::encode::circuit;
use crate::solve::method::exact::gradient::sensitivities;
use crate::solve::method::exact::traffic::Detail;
use crate::solve::{Conditions, Keep, Outcomes, SingleTarget, System};

const NODES: usize = 5;
const LINKS: usize = 9;
/// The rounding of the sum over all states.
const SLACK: f64 = 1e-12;
/// Allowances and thresholds. Each is also tried on its own, so that neither's slack can hide the other's fault.
const EFFORTS: &[(f64, f64)] = &[(3.0, 0.0), (0.01, 0.0), (0.0, 3e-2), (0.0, 1e-4), (0.3, 1e-3)];

fn attributes(random: &mut Random) -> Attributes {
    let mut attributes = Attributes::default();
    let q = [0.0, 0.003, 0.01, 0.01, 0.03, 0.03, 0.1, 0.3][random.random_range(0..8)];
    attributes.put("q".into(), Attribute::Number(Number::float(q)));
    attributes.put("capacity".into(), Attribute::Number(Number::integer(random.random_range(1..=4))));
    attributes
}

/// By the bits of the seed, with arcs, failing nodes and a risk.
fn network(seed: u64, random: &mut Random) -> Model {
    let mut network = Model::default();
    let nodes: Vec<_> = (0..NODES).map(|node| network.node(&Name::from(node.to_string()), None)).collect();
    for link in 0..LINKS {
        let ends = [link % NODES, (link + random.random_range(1..NODES)) % NODES].map(|end| nodes[end]);
        let is_arc = seed & 1 == 1 && random.random_bool(0.3);
        network.add_link(None, ends, is_arc, attributes(random), None).unwrap();
    }
    for _ in 0..seed & 2 {
        *network.attributes_mut(Element::Node(nodes[random.random_range(0..NODES)])) = attributes(random);
    }
    if seed & 4 != 0 {
        let links = network.links();
        let members = vec![Element::Link(links[0]), Element::Link(links[random.random_range(1..LINKS)])];
        network.add_risk("duct".into(), members, attributes(random), None).unwrap();
    }
    network
}

/// The mean of `loss`, and for each component the same with it up and with it down.
fn truth(system: &System, mut loss: impl FnMut(&[bool]) -> f64) -> (f64, Vec<[f64; 2]>) {
    let inputs = system.float_inputs();
    let (mut mean, mut given) = (0.0, vec![[0.0; 2]; inputs.len()]);
    for state in 0..1usize << inputs.len() {
        let is_up: Vec<_> = (0..inputs.len()).map(|component| state >> component & 1 == 0).collect();
        let lost = loss(&is_up);
        if lost == 0.0 {
            continue;
        }
        let without = |skipped: usize| -> f64 {
            let others = (0..inputs.len()).filter(|&component| component != skipped);
            others
                .map(|component| if is_up[component] { inputs[component].up } else { inputs[component].down })
                .product()
        };
        mean += lost * without(usize::MAX);
        given.iter_mut().enumerate().for_each(|(component, given)| {
            given[usize::from(!is_up[component])] += lost * without(component)
        });
    }
    (mean, given)
}

/// How many runs contracted anything, and how many left anything out.
#[derive(Default)]
struct Exercise {
    contracted: usize,
    pruned: usize,
}

impl Exercise {
    fn enclosures(&mut self, job: &Job, random: &mut Random, efforts: &[(f64, f64)]) -> Vec<Enclosure> {
        let engine = Engine::default();
        let failing: Vec<_> = job.guide.iter().map(|input| input.down).collect();
        let run = |(allowance, threshold)| {
            let (graph, error) =
                contract(&job.graph, job.source(), &failing, allowance, &engine.budget).unwrap();
            let approach = Approach {
                pruning: Pruning::below(threshold),
                planning: Purpose::GLANCE,
                uses_boxes: random.random(),
                is_coarse: random.random(),
                spares_light_plans: false,
            };
            let kept = job.run(&graph, approach, &engine).unwrap();
            self.contracted += usize::from(error.total > 0.0);
            self.pruned += usize::from(kept.total.left_out > 1e-9);
            Enclosure { kept, error }
        };
        efforts.iter().copied().map(run).collect()
    }
}

fn assert_holds([lower, upper]: [f64; 2], truth: f64, scale: f64, context: &str) {
    assert!(
        lower - SLACK * scale <= truth && truth <= upper + SLACK * scale,
        "{truth:e} is not from {lower:e} to {upper:e}: {context}"
    );
}

fn assert_outcomes([lower, upper]: &[Outcomes; 2], fails: f64, context: &str) {
    assert_holds([upper.fails.to_f64(), lower.fails.to_f64()], fails, fails, context);
    assert_holds([lower.works.to_f64(), upper.works.to_f64()], 1.0 - fails, 1.0, context);
}

fn assert_encloses(enclosure: &Enclosure, (fails, given): &(f64, Vec<[f64; 2]>), context: &str) {
    assert_outcomes(&enclosure.total(), *fails, context);
    for (ends, &[if_up, if_down]) in enclosure.components().zip(given) {
        assert_holds(ends.if_up, if_up, if_up, context);
        assert_holds(ends.if_down, if_down, if_down, context);
        assert_holds(ends.birnbaum, if_down - if_up, if_down, context);
    }
}

#[test]
fn every_interval_of_a_single_target_holds_the_truth() {
    let mut exercise = Exercise::default();
    for seed in 0..64 {
        let random = &mut Random::seed_from_u64(seed);
        let network = network(seed, random);
        let targets = [
            (SingleTarget::each(0, [3]), Some(random.random_range(1..=4))),
            (SingleTarget::each(0, [2, 3]), None),
            (SingleTarget::any(1, vec![3, 4]), None),
            (SingleTarget::mutual(0, 1..NODES), None),
        ];
        for (target, demand) in targets {
            let conditions = Conditions {
                demand: demand.map(|demand: i32| num_bigint::BigInt::from(demand).into()),
                ..Conditions::default()
            };
            let system = System::new(&network, &conditions, Keep::All).unwrap();
            let budget = Budget::default();
            let mut structure = StructureFunction::new(&system, Measure::Target(&target), &budget);
            let truth = truth(&system, |is_up| f64::from(!structure.works(is_up).unwrap()));
            for detail in [Detail::None, Detail::BothSlopes] {
                for enclosure in exercise.enclosures(&Job::single(&system, &target, detail), random, EFFORTS)
                {
                    assert_eq!(
                        enclosure.components().count(),
                        if detail == Detail::None { 0 } else { system.components.len() }
                    );
                    assert_encloses(
                        &enclosure,
                        &truth,
                        &format!("seed {seed}, {target:?}, demand {demand:?}"),
                    );
                }
            }
        }
    }
    assert!(
        exercise.contracted > 500 && exercise.pruned > 500,
        "{} {}",
        exercise.contracted,
        exercise.pruned
    );
}

#[test]
fn every_interval_of_supply_and_traffic_holds_the_truth() {
    let mut exercise = Exercise::default();
    for seed in 0..48 {
        let random = &mut Random::seed_from_u64(seed);
        let mut system = System::new(&network(seed, random), &Conditions::default(), Keep::All).unwrap();
        let demands = if seed & 8 == 0 {
            Demands::every_pair(&system)
        } else {
            let source = system.add_common_source(&[0, random.random_range(0..2)]);
            let amounts: Vec<_> =
                (1..NODES).map(|node| (node, Number::integer(random.random_range(1..50)))).collect();
            Demands::from_source(&system, source, &amounts, &Budget::default()).unwrap()
        };
        let (context, truth_of_mean) = (format!("seed {seed}"), truth(&system, demands.lost_share()));
        for enclosure in
            exercise.enclosures(&Job::weighted(&system, &demands, Detail::BothSlopes), random, EFFORTS)
        {
            assert_encloses(&enclosure, &truth_of_mean, &context);
        }
        let graph = ReducedGraph::of_channels(&system, 0);
        let adjacency = graph.adjacency(false);
        let ends = demands.connections().into_iter();
        let of_ends = |[from, to]: [usize; 2]| {
            let is_reached = |is_up: &[bool]| {
                adjacency.reached([from], |edge, _| {
                    graph.edges[edge].needs.iter().all(|&component| is_up[component])
                })[to]
            };
            truth(&system, |is_up| f64::from(!is_reached(is_up))).0
        };
        let rows: Vec<_> = ends.map(of_ends).collect();
        for enclosure in exercise.enclosures(&Job::weighted(&system, &demands, Detail::Rows), random, EFFORTS)
        {
            assert_eq!(enclosure.rows().count(), rows.len());
            enclosure.rows().zip(&rows).for_each(|(ends, &fails)| assert_outcomes(&ends, fails, &context));
        }
    }
    assert!(
        exercise.contracted > 100 && exercise.pruned > 100,
        "{} {}",
        exercise.contracted,
        exercise.pruned
    );
}

#[test]
fn a_corridor_holds_the_exact_answer_of_a_long_grid() {
    const SIDE: usize = 6;
    let (engine, mut random) = (Engine::default(), Random::seed_from_u64(1));
    let mut network = Model::default();
    let nodes: Vec<_> =
        (0..SIDE * 30).map(|node| network.node(&Name::from(node.to_string()), None)).collect();
    for (from, to) in (0..nodes.len()).flat_map(|at| [(at, at + SIDE), (at, at + 1)]) {
        if to < nodes.len() && (to == from + SIDE || to % SIDE > 0) {
            network.add_link(None, [nodes[from], nodes[to]], false, attributes(&mut random), None).unwrap();
        }
    }
    let (system, target) = (
        System::new(&network, &Conditions::default(), Keep::All).unwrap(),
        SingleTarget::each(0, [5 * SIDE + 1]),
    );
    let (fails, components) =
        sensitivities(&*circuit(&system, &target, &engine).unwrap(), &system, &engine.budget).unwrap();
    let truth =
        (fails.to_f64(), components.iter().map(|own| [own.if_up.to_f64(), own.if_down.to_f64()]).collect());
    let job = Job::single(&system, &target, Detail::BothSlopes);
    for radius in 0..3 {
        let [better, worse] = job
            .sandwich(radius)
            .unwrap()
            .map(|side| Exercise::default().enclosures(&side, &mut random, &[(1e-5, 1e-9)]).remove(0));
        assert_encloses(&Enclosure::between(&better, &worse), &truth, &format!("radius {radius}"));
    }
}

#[test]
fn a_few_cuts_and_a_count_of_the_others_hold_the_truth() {
    let budget = Budget::default();
    for seed in 0..16 {
        let mut network = network(8 * seed, &mut Random::seed_from_u64(seed));
        for link in network.links() {
            let q = Number::float([1e-3, 3e-3, 1e-2][(link.index() + seed as usize) % 3]);
            network.attributes_mut(Element::Link(link)).put("q".into(), Attribute::Number(q));
        }
        let system = System::new(&network, &Conditions::default(), Keep::All).unwrap();
        let demands = Demands::every_pair(&system);
        let pair = SingleTarget::each(0, [3]);
        let mut structure = StructureFunction::new(&system, Measure::Target(&pair), &budget);
        let of_pair = truth(&system, |is_up| f64::from(!structure.works(is_up).unwrap()));
        let of_traffic = truth(&system, demands.lost_share());
        let enclose = |target, demands, detail| {
            let counting = Counting::new(&system, target, demands, detail).unwrap();
            counting.enclose(Tolerance { width: 1.0, is_unasked: false }, &[], &budget).unwrap().unwrap()
        };
        let context = format!("seed {seed}");
        assert_encloses(&enclose(pair.clone(), None, Detail::BothSlopes), &of_pair, &context);
        assert_encloses(
            &enclose(demands.all_delivered(), Some(&demands), Detail::BothSlopes),
            &of_traffic,
            &context,
        );
        let rows = enclose(demands.all_delivered(), Some(&demands), Detail::Rows);
        assert_outcomes(&rows.rows().nth(2).unwrap(), of_pair.0, &context);
    }
}
