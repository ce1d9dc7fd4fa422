//! For each candidate, a number such that no set gains more than the sum of its candidates' numbers.
//!
//! Two links may gain more together than apart, so the gains of single links bound nothing. But without arcs or
//! demands, all that a link does is join two groups of nodes, and that gives two bounds.

use indexmap::IndexMap;

use super::study::Study;
use crate::model::Number;
use crate::solve::assess::Solver;
use crate::solve::measure::demands::Demands;
use crate::solve::measure::kinds::Measure;
use crate::solve::{SingleTarget, Solved, System};

#[derive(Clone, Copy)]
pub(super) enum Ceiling {
    /// A link changes nothing while its ends are connected without it. Where all nodes must be connected, the
    /// probability that they are apart is nearly the gain itself.
    EndsApart,
    /// Of two nodes that are apart, at least one is apart from any third, the anchor. So whatever is gained has a
    /// terminal in a group that lacks the anchor and has an end of a new link. A link from the anchor to that end
    /// would bring all such terminals to the anchor, and its importance counts them.
    Anchored,
}

impl Ceiling {
    /// The one that is likely to be tighter, if they hold.
    pub(super) fn suiting(study: &Study) -> Option<Self> {
        let system = study.whole.system;
        let spans_most_nodes = matches!(
            study.measure,
            Measure::Target(SingleTarget::Each { sinks, .. } | SingleTarget::Mutual { others: sinks, .. })
                if 10 * (sinks.len() + 1) >= 9 * system.vertices.len()
        );
        let is_connectivity = study.measure.as_target().is_some() && system.demand.is_none();
        let holds = is_connectivity && !system.is_directed && !system.is_routed;
        holds.then_some(if spans_most_nodes { Self::EndsApart } else { Self::Anchored })
    }

    /// The most that each open candidate adds to a set that has the chosen ones.
    pub(super) fn of_each(self, study: &Study, chosen: &[usize], open: &[usize]) -> Solved<Vec<f64>> {
        let whole = study.whole.system;
        let system = System { is_exact: false, ..study.system_with(chosen) };
        let channels = open.iter().filter_map(|&candidate| study.channels[candidate]);
        let ends: Vec<_> = channels.map(|channel| whole.channels[channel].ends).collect();
        let if_up = match self {
            Self::EndsApart => ends_apart(study, &system, &ends)?,
            Self::Anchored => anchored(study, system, &ends)?,
        };
        let chance = |candidate: usize| whole.components[study.components[candidate]].chance.p;
        Ok(open.iter().zip(if_up).map(|(&candidate, gain)| gain * chance(candidate)).collect())
    }
}

fn ends_apart(study: &Study, system: &System, ends: &[[usize; 2]]) -> Solved<Vec<f64>> {
    let pairs = Demands::of_pairs(system, ends, &study.engine().budget)?;
    let rows = Solver { system, ..*study.whole }.rows(&pairs)?;
    Ok(rows.iter().map(|pair| pair.fails.value.to_f64()).collect())
}

fn anchored(study: &Study, mut system: System, ends: &[[usize; 2]]) -> Solved<Vec<f64>> {
    let anchor = match study.measure {
        Measure::Weighted(demands) if demands.senders.len() == 1 => demands.senders[0].source,
        // The anchor's own links must count even while the node that it stands on is down.
        Measure::Weighted(_) | Measure::Target(_) | Measure::Monotone(_) => {
            system.add_common_source(&[best_linked(&system)])
        }
    };
    let mut stakes = stakes(study.measure, system.vertices.len());
    stakes[anchor] = 0.0;
    let total: f64 = stakes.iter().sum();
    if total == 0.0 || system.vertices[anchor].is_dead {
        return Ok(vec![0.0; ends.len()]);
    }

    let mut probes = IndexMap::new();
    for &end in ends.as_flattened() {
        if end != anchor && !system.vertices[end].is_dead {
            probes
                .entry(end)
                .or_insert_with(|| system.add_absent_link([anchor, end], study.candidates[0].link));
        }
    }
    let at_stake = stakes.into_iter().enumerate().filter(|(_, stake)| *stake > 0.0);
    let amounts: Vec<_> = at_stake.map(|(vertex, stake)| (vertex, Number::float(stake))).collect();
    let demands = Demands::from_source(&system, anchor, &amounts, &study.engine().budget)?;
    let (_, components) =
        Solver { system: &system, ..*study.whole }.components(Measure::Weighted(&demands), &[])?;
    let brought =
        |end| probes.get(end).map_or(0.0, |&component| total * components[component].birnbaum.value.to_f64());
    Ok(ends.iter().map(|ends| ends.iter().map(brought).sum()).collect())
}

/// For each vertex, the most of the service that can hang on its being connected.
fn stakes(measure: Measure, vertex_count: usize) -> Vec<f64> {
    let mut stakes = vec![0.0; vertex_count];
    match measure {
        Measure::Target(target) => {
            target.sinks().iter().chain([&target.source()]).for_each(|&terminal| stakes[terminal] = 1.0)
        }
        Measure::Monotone(_) => unreachable!("no ceiling suits it"),
        Measure::Weighted(demands) => {
            for (ends, share) in demands.connections().into_iter().zip(demands.shares()) {
                ends.into_iter().for_each(|end| stakes[end] += share);
            }
        }
    }
    stakes
}

/// A vertex that is seldom cut off.
fn best_linked(system: &System) -> usize {
    let mut degrees = vec![0; system.vertices.len()];
    system.channels.iter().flat_map(|channel| channel.ends).for_each(|end| degrees[end] += 1);
    let rank =
        |&vertex: &usize| (degrees[vertex] > 2 && system.vertices[vertex].needs.is_empty(), degrees[vertex]);
    (0..degrees.len()).max_by_key(rank).expect("a target has a node")
}
