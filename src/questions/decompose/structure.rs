//! A network's blocks, cut vertices and bridges, ignoring direction.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::model::{LinkId, Model, NodeId};
use crate::solve::graph::blocks;

pub(crate) struct Structure {
    /// In the order of their first links. A loop is in none, and a block of one link is a bridge.
    pub(crate) blocks: Vec<Vec<LinkId>>,
    pub(crate) cut_vertices: Vec<NodeId>,
}

pub(crate) fn structure(network: &Model) -> Structure {
    let (nodes, links) = (network.nodes(), network.links());
    let vertex_of: FxHashMap<_, _> = nodes.iter().copied().zip(0..).collect();
    let ends: Vec<_> = links.iter().map(|&link| network.ends(link).map(|node| vertex_of[&node])).collect();
    let (blocks, is_cut) = grouped(nodes.len(), &ends);
    Structure {
        blocks: blocks.into_iter().map(|edges| edges.into_iter().map(|edge| links[edge]).collect()).collect(),
        cut_vertices: nodes
            .into_iter()
            .zip(is_cut)
            .filter_map(|(node, is_cut)| is_cut.then_some(node))
            .collect(),
    }
}

/// The edges of each block, and which vertices lie in more than one.
pub(super) fn grouped(vertex_count: usize, edges: &[[usize; 2]]) -> (Vec<Vec<usize>>, Vec<bool>) {
    let (mut first_block, mut is_cut) = (vec![None; vertex_count], vec![false; vertex_count]);
    let mut members = IndexMap::<usize, Vec<usize>>::new();
    for (edge, block) in
        blocks(vertex_count, edges).into_iter().enumerate().filter_map(|(edge, block)| Some((edge, block?)))
    {
        members.entry(block).or_default().push(edge);
        edges[edge]
            .into_iter()
            .for_each(|end| is_cut[end] |= *first_block[end].get_or_insert(block) != block);
    }
    (members.into_values().collect(), is_cut)
}
