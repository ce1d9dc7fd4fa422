//! A circuit from an ordered decision diagram, for targets that have no description on a boundary.

use std::hash::Hash;

use indexmap::IndexSet;

use super::bundle::Bundles;
use super::circuit::{Circuit, Gate, LeafTable};
use super::pairing::{PairBlock, Pairing};
use super::rules::{Branch, Verdict};
use super::{Budget, Stop};

/// What is known after some inputs have been decided. Equal states are shared.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Knowledge<S> {
    Settled(Verdict),
    Open(S),
}

impl Circuit {
    /// `decide` gets a state, a position in `inputs` and whether that input is up. It must settle
    /// every state by the last input.
    pub(crate) fn from_diagram<S: Hash + Eq>(
        start: Knowledge<S>,
        inputs: &[usize],
        mut decide: impl FnMut(&S, usize, bool) -> Result<Knowledge<S>, Stop>,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let read = inputs.iter().map(|&input| LeafTable {
            input: Some(input as u32),
            branches: [Branch::Up, Branch::Down][..].into(),
        });
        let leaves: Vec<_> =
            read.chain([LeafTable { input: None, branches: [Branch::Up][..].into() }]).collect();
        let (mut level, mut gates) = (IndexSet::from([start]), Vec::new());
        for position in 0..inputs.len() {
            let pairing = Pairing {
                blocks: vec![PairBlock { left: 0..level.len(), right: 0..2 }],
                ..Pairing::default()
            };
            let (mut next, mut targets) = (IndexSet::new(), Vec::new());
            for (row, branch) in pairing.tiles().flat_map(|tile| {
                tile.right.flat_map(move |branch| tile.left.clone().map(move |row| (row, branch)))
            }) {
                budget.check()?;
                let known = match &level[row] {
                    Knowledge::Settled(verdict) => Knowledge::Settled(*verdict),
                    Knowledge::Open(state) => decide(state, position, branch == 0)?,
                };
                targets.push(next.insert_full(known).0 as u32);
            }
            gates.push(Gate {
                tables: [inputs.len() + position, position],
                pairing,
                targets,
                rows: next.len(),
            });
            level = next;
        }
        let verdicts = level
            .iter()
            .map(|known| if let Knowledge::Settled(verdict) = known { Some(*verdict) } else { None });
        Ok(Self { leaves, bundles: Bundles::default(), gates, verdicts: verdicts.collect() })
    }
}
