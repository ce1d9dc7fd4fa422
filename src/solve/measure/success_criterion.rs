//! A target as it is asked for, and the simplest form in which it can be solved.

use crate::engine::{Bond, Count, Criterion, Logic};
use crate::model::NodeId;
use crate::solve::{SingleTarget, System};

/// No list is empty or repeats a node, and what is needed is from 1 to all.
#[derive(Debug, Clone)]
pub(crate) enum SuccessCriterion {
    /// Each of that many sinks is reached from some source.
    Reached {
        sources: Vec<NodeId>,
        sinks: Vec<NodeId>,
        needed: usize,
    },
    /// That many all reach each other.
    Together {
        members: Vec<NodeId>,
        needed: usize,
    },
    All(Vec<SuccessCriterion>),
    Any(Vec<SuccessCriterion>),
}

impl SuccessCriterion {
    /// Several sources get a vertex of their own in the system.
    pub(crate) fn target(&self, system: &mut System) -> SingleTarget {
        match self {
            Self::Reached { sources, sinks, needed } => {
                let (sources, sinks) = (vertices(sources, system), vertices(sinks, system));
                let source = if let [only] = sources[..] { only } else { system.add_common_source(&sources) };
                match *needed {
                    all if all == sinks.len() => SingleTarget::each(source, sinks),
                    1 => SingleTarget::any(source, sinks),
                    needed => {
                        let count =
                            Count { relation: Bond::Reached, origins: vec![source], members: sinks, needed };
                        SingleTarget::combined(Criterion { counts: vec![count], logic: Logic::Count(0) })
                    }
                }
            }
            Self::Together { members, needed } if *needed == members.len() => {
                let members = vertices(members, system);
                SingleTarget::mutual(members[0], members)
            }
            Self::Together { .. } | Self::All(_) | Self::Any(_) => {
                let mut counts = Vec::new();
                let logic = self.logic(system, &mut counts);
                SingleTarget::combined(Criterion { counts, logic })
            }
        }
    }

    fn logic(&self, system: &System, counts: &mut Vec<Count>) -> Logic {
        let mut count = |relation, origins: &[NodeId], members: &[NodeId], needed| {
            counts.push(Count {
                relation,
                origins: vertices(origins, system),
                members: vertices(members, system),
                needed,
            });
            Logic::Count(counts.len() - 1)
        };
        match self {
            Self::Reached { sources, sinks, needed } => count(Bond::Reached, sources, sinks, *needed),
            // A node that is up reaches itself.
            Self::Together { members, needed: 1 } => count(Bond::Reached, members, members, 1),
            Self::Together { members, needed } if *needed == members.len() => {
                let (first, others) = members.split_at(1);
                let relations =
                    [Bond::Reached, Bond::Reaching].into_iter().take(1 + usize::from(system.is_directed));
                Logic::All(relations.map(|relation| count(relation, first, others, others.len())).collect())
            }
            Self::Together { members, needed } => count(Bond::Together, &[], members, *needed),
            Self::All(parts) => Logic::All(parts.iter().map(|part| part.logic(system, counts)).collect()),
            Self::Any(parts) => Logic::Any(parts.iter().map(|part| part.logic(system, counts)).collect()),
        }
    }
}

fn vertices(nodes: &[NodeId], system: &System) -> Vec<usize> {
    nodes.iter().map(|&node| system.vertex(node)).collect()
}
