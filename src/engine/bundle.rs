//! Inputs that matter only together: each link that needs one of them needs them all.
//!
//! Thirty risks on one link are, to the tables, a single input that is up when all thirty are. A leaf
//! reads the bundle under the number of its first member.

use std::borrow::Cow;

use super::weight::{Input, Slope, Weight};

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Bundles(Vec<Vec<u32>>);

impl Bundles {
    pub(crate) fn add(&mut self, members: Vec<u32>) {
        self.0.push(members);
    }

    /// The inputs that a leaf reads under this number.
    pub(crate) fn members(&self, first: usize) -> Vec<usize> {
        let bundle = self.0.iter().find(|members| members[0] as usize == first);
        bundle.map_or(vec![first], |members| members.iter().map(|&member| member as usize).collect())
    }

    pub(crate) fn member_count(&self) -> usize {
        self.0.iter().map(Vec::len).sum()
    }

    /// The inputs, with each bundle's weights in the place of its first member's.
    pub(crate) fn combined<'a, W: Weight>(&self, inputs: &'a [Input<W>]) -> Cow<'a, [Input<W>]> {
        let mut combined = Cow::Borrowed(inputs);
        for members in &self.0 {
            combined.to_mut()[members[0] as usize] = all_of(members, inputs);
        }
        combined
    }

    /// Turns each bundle's slope into those of its members.
    pub(super) fn spread<W: Weight>(&self, slopes: &mut [Option<Slope<W>>], inputs: &[Input<W>]) {
        for members in &self.0 {
            if let Some(slope) = slopes[members[0] as usize].take() {
                let nothing = Input { up: W::one(), down: W::zero() };
                spread_over(members, &nothing, &slope, inputs, slopes);
            }
        }
    }
}

/// Both are up, or at least one is down. Nothing is subtracted, and the weights need not add up to 1.
fn both<W: Weight>(a: &Input<W>, b: &Input<W>) -> Input<W> {
    let mut down = a.up.times(&b.down);
    down.add_product(&a.down, &b.up.plus(&b.down));
    Input { up: a.up.times(&b.up), down }
}

/// By halves, which keeps exact weights short.
fn all_of<W: Weight>(members: &[u32], inputs: &[Input<W>]) -> Input<W> {
    match members.split_at(members.len() / 2) {
        ([], _) => inputs[members[0] as usize].clone(),
        (first, second) => both(&all_of(first, inputs), &all_of(second, inputs)),
    }
}

/// `others` stands for the rest of the bundle.
fn spread_over<W: Weight>(
    members: &[u32],
    others: &Input<W>,
    bundle: &Slope<W>,
    inputs: &[Input<W>],
    slopes: &mut [Option<Slope<W>>],
) {
    if let [member] = members {
        // A member decides the bundle's state only while the others are all up.
        let mut either = bundle.down.times(&others.down);
        either.add_product(&bundle.either, &others.up.plus(&others.down));
        let (up, down) = (bundle.up.times(&others.up), bundle.down.times(&others.up));
        slopes[*member as usize] = Some(Slope { up, down, either });
        return;
    }
    let (first, second) = members.split_at(members.len() / 2);
    spread_over(first, &both(others, &all_of(second, inputs)), bundle, inputs, slopes);
    spread_over(second, &both(others, &all_of(first, inputs)), bundle, inputs, slopes);
}
