//! A problem as the planner sees it: pieces that touch indices, with no probabilities.

use smallvec::SmallVec;

use crate::engine::problem::{Goal, Part, Problem};

/// What an index on a boundary stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Vertex,
    /// A vertex together with the variable that is anchored at it.
    FailingVertex,
    Variable,
}

/// An index on a boundary, with how often the piece uses it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Touch {
    pub(super) index: u32,
    /// Three counts packed for one addition: entering, leaving and other uses.
    pub(super) uses: u64,
}

pub(super) const USE_BITS: u32 = 21;
const OTHER_USE: u64 = 1 << (2 * USE_BITS);

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Piece {
    pub(super) boundary: SmallVec<[Touch; 3]>,
    /// The inputs inside. There are at most 2^choices rows for each state of the boundary variables.
    pub(super) choices: u32,
    pub(super) terminals: u32,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(in crate::engine) struct Sketch {
    pub(super) goal: Goal,
    pub(super) roles: Vec<Role>,
    /// For each index, its uses in the whole problem. A piece that has them all has it in its interior.
    pub(super) totals: Vec<u64>,
    pub(super) pieces: Vec<Piece>,
}

impl Sketch {
    /// A piece for each leaf.
    pub(in crate::engine) fn of(problem: &Problem) -> Self {
        let mut roles = vec![Role::Vertex; problem.vertex_count];
        roles.resize(problem.vertex_count + problem.anchors.len(), Role::Variable);
        for &anchor in problem.anchors.iter().flatten() {
            roles[anchor as usize] = Role::FailingVertex;
        }
        let mut totals = vec![0; roles.len()];
        let mut pieces = Vec::with_capacity(problem.leaves.len());
        for leaf in &problem.leaves {
            let vertices = problem.vertices(&leaf.part).into_iter().map(|(index, uses)| Touch {
                index,
                uses: u64::from(uses.entering) | u64::from(uses.leaving) << USE_BITS,
            });
            let variables = leaf.part.variables().iter().filter_map(|&variable| {
                let index = match problem.anchors[variable as usize] {
                    Some(anchor) => matches!(leaf.part, Part::Variable(_)).then_some(anchor)?,
                    None => problem.vertex_count as u32 + variable,
                };
                Some(Touch { index, uses: OTHER_USE })
            });
            let boundary: SmallVec<[Touch; 3]> = vertices.chain(variables).collect();
            for touch in &boundary {
                totals[touch.index as usize] += touch.uses;
            }
            let terminals = u32::from(leaf.part.is_terminal());
            pieces.push(Piece { boundary, choices: u32::from(leaf.input.is_some()), terminals });
        }
        if let Some(source) = problem.lasting_vertex() {
            totals[source as usize] += OTHER_USE;
        }
        Self { goal: problem.goal, roles, totals, pieces }
    }
}
