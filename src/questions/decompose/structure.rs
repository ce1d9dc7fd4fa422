//! A network's blocks, cut vertices and bridges, ignoring direction.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::model::{LinkId, Model, NodeId};
use crate::solve::graph::search::blocks;

pub(crate) struct Structure {
    /// In the order of their first links. A loop is in none, and a block of one link is a bridge.
    pub(crate) blocks: Vec<Vec<LinkId>>,
    pub(crate) cut_vertices: Vec<NodeId>,
}

pub(crate) fn structure(network: &Model) -> Structure {
    let nodes = network.nodes();
    let links = network.links();
    let vertex_of: FxHashMap<_, _> = nodes.iter().copied().zip(0..).collect();
    let ends: Vec<_> = links.iter().map(|&link| network.ends(link).map(|node| vertex_of[&node])).collect();
    let BlockGroups { edges, is_cut } = grouped(nodes.len(), &ends);
    let links_of = |edges: Vec<usize>| edges.into_iter().map(|edge| links[edge]).collect();
    Structure {
        blocks: edges.into_iter().map(links_of).collect(),
        cut_vertices: (0..nodes.len()).filter(|&vertex| is_cut[vertex]).map(|vertex| nodes[vertex]).collect(),
    }
}

pub(super) struct BlockGroups {
    /// Those of each block.
    pub(super) edges: Vec<Vec<usize>>,
    /// Which vertices lie in more than one block.
    pub(super) is_cut: Vec<bool>,
}

pub(super) fn grouped(vertex_count: usize, edges: &[[usize; 2]]) -> BlockGroups {
    let mut first_block = vec![None; vertex_count];
    let mut is_cut = vec![false; vertex_count];
    let mut members = IndexMap::<usize, Vec<usize>>::new();
    for (edge, block) in blocks(vertex_count, edges).into_iter().enumerate() {
        let Some(block) = block else { continue };
        members.entry(block).or_default().push(edge);
        for end in edges[edge] {
            if *first_block[end].get_or_insert(block) != block {
                is_cut[end] = true;
            }
        }
    }
    BlockGroups { edges: members.into_values().collect(), is_cut }
}
