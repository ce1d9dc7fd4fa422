//! Rows for any criterion, with or without arcs: who reaches whom on the boundary, and for each count, the members
//! inside that may yet be counted.

use smallvec::SmallVec;

use super::bits::Bits;
use super::reach::{backward, onward};
use super::{Context, Row, Rules, Verdict};
use crate::engine::criterion::{Bond, Count, Criterion};
use crate::engine::layout::Step;
use crate::engine::problem::{Part, Problem};

pub(in crate::engine) const MAX_SLOTS: usize = 64;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(in crate::engine) enum Standings {
    Settled(Verdict),
    Open {
        /// For each slot up to the last that reaches any, the others that it reaches.
        arcs: SmallVec<[u64; 6]>,
        counts: Vec<Prospect>,
    },
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(in crate::engine) enum Prospect {
    Known(bool),
    Open(Reckoning),
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(in crate::engine) struct Reckoning {
    /// The count's leaves that are inside.
    origins: u32,
    members: u32,
    /// The slots that an origin reaches, or for `Bond::Reaching`, that reach one.
    served: u64,
    /// The members that are lost for good, or else those that are counted.
    tally: u32,
    /// Sorted, and each with the number of members that are alike in it.
    waiting: SmallVec<[(Ways, u32); 2]>,
}

/// The slots that reach a member, and those that it reaches. A side that does not matter is empty.
type Ways = [u64; 2];

pub(in crate::engine) struct Combined<'a> {
    step: &'a Step,
    criterion: &'a Criterion,
}

impl<'a> Rules<'a> for Combined<'a> {
    type Shape = Standings;
    type Action = Standings;

    fn new(problem: &'a Problem, step: &'a Step) -> Self {
        Self { step, criterion: problem.criterion() }
    }

    fn leaf(problem: &Problem, part: &Part, is_up: bool) -> Standings {
        let all = &problem.criterion().counts;
        let (mut arcs, mut counts) = (SmallVec::new(), vec![Prospect::Open(Reckoning::default()); all.len()]);
        match *part {
            Part::Link { is_arc, .. } if is_up => {
                arcs.extend([0b10, 0b01].into_iter().take(if is_arc { 1 } else { 2 }))
            }
            Part::Series if !is_up => return Standings::Settled(Verdict::Fails),
            Part::Origin { count, .. } => {
                counts[count as usize] =
                    Prospect::Open(Reckoning { origins: 1, served: 1, ..Reckoning::default() });
            }
            Part::Member { count, .. } => {
                // The member stands in the leaf's one slot.
                let ways = match all[count as usize].relation {
                    Bond::Reached => [1, 0],
                    Bond::Reaching => [0, 1],
                    Bond::Together => [1, 1],
                };
                let waiting = [(ways, 1)][..].into();
                counts[count as usize] =
                    Prospect::Open(Reckoning { members: 1, waiting, ..Reckoning::default() });
            }
            _ => {}
        }
        Standings::Open { arcs, counts }
    }

    fn prepare(&self, right: &Standings) -> Standings {
        let Standings::Open { arcs, counts } = right else { return right.clone() };
        let moved = |slots: u64| self.step.vertices.moved(slots.into()) as u64;
        let mut moved_arcs = SmallVec::from_elem(0, self.slot_count());
        for &(from, to) in &self.step.vertices.moves {
            moved_arcs[usize::from(to)] = arcs.get(usize::from(from)).map_or(0, |&targets| moved(targets));
        }
        let mut counts = counts.clone();
        for prospect in &mut counts {
            if let Prospect::Open(own) = prospect {
                own.served = moved(own.served);
                own.waiting.iter_mut().for_each(|(ways, _)| *ways = ways.map(moved));
            }
        }
        Standings::Open { arcs: moved_arcs, counts }
    }

    fn combine<C: Context>(
        &self,
        left: &[Row<Standings, C>],
        right: &Standings,
        _: bool,
        joined: &mut Vec<Row<Standings, C>>,
    ) {
        joined
            .extend(left.iter().map(|row| Row { shape: self.join(&row.shape, right), context: row.context }));
    }

    fn verdict(shape: &Standings) -> Option<Verdict> {
        if let Standings::Settled(verdict) = shape { Some(*verdict) } else { None }
    }
}

impl Combined<'_> {
    fn slot_count(&self) -> usize {
        (u128::BITS - self.step.vertices.union().leading_zeros()) as usize
    }

    fn join(&self, left: &Standings, right: &Standings) -> Standings {
        let (Standings::Open { arcs: own_arcs, counts: lefts }, Standings::Open { arcs, counts: rights }) =
            (left, right)
        else {
            return Standings::Settled(
                Verdict::of_both(Self::verdict(left), Self::verdict(right)).unwrap_or(Verdict::Fails),
            );
        };
        // Each side is closed already, so a new path can change sides only at a shared slot.
        let mut arcs = arcs.clone();
        arcs.iter_mut().zip(own_arcs).for_each(|(targets, own)| *targets |= own);
        for through in (self.step.vertices.left & self.step.vertices.right).slots() {
            let beyond = arcs[usize::from(through)];
            arcs.iter_mut().filter(|targets| targets.has(through)).for_each(|targets| *targets |= beyond);
        }

        let join = |((left, right), count)| match (left, right) {
            (&Prospect::Known(holds), _) | (_, &Prospect::Known(holds)) => Prospect::Known(holds),
            (Prospect::Open(left), Prospect::Open(right)) => self.reckon([left, right], count, &arcs),
        };
        let mut counts: Vec<_> = lefts.iter().zip(rights).zip(&self.criterion.counts).map(join).collect();
        let known =
            |prospect: &Prospect| if let Prospect::Known(holds) = prospect { Some(*holds) } else { None };
        let mut known: SmallVec<[_; 16]> = counts.iter().map(known).collect();
        if known.iter().any(Option::is_some) {
            if let Some(holds) = self.criterion.logic.holds(&mut |count| known[count]) {
                return Standings::Settled(if holds { Verdict::Works } else { Verdict::Fails });
            }
            self.criterion.logic.settle(&mut known, None);
            for (prospect, holds) in
                counts.iter_mut().zip(known).filter_map(|(own, holds)| Some((own, holds?)))
            {
                *prospect = Prospect::Known(holds);
            }
        }

        let [enterable, leavable] = self.open_slots();
        for (targets, slot) in arcs.iter_mut().zip(0..) {
            *targets &= if enterable.has(slot) { leavable & !u64::bit(slot) } else { 0 };
        }
        arcs.truncate(arcs.iter().rposition(|&targets| targets != 0).map_or(0, |last| last + 1));
        Standings::Open { arcs, counts }
    }

    /// The slots at which the rest of the network can enter, and those at which it can be entered.
    fn open_slots(&self) -> Ways {
        [self.step.enterable as u64, self.step.leavable as u64]
    }

    fn reckon(&self, [left, right]: [&Reckoning; 2], count: &Count, arcs: &[u64]) -> Prospect {
        let [enterable, leavable] = self.open_slots();
        let counts_losses = count.counts_losses() && count.relation != Bond::Together;
        let mut joined = Reckoning {
            origins: left.origins + right.origins,
            members: left.members + right.members,
            tally: left.tally + right.tally,
            ..Reckoning::default()
        };
        let (served, passes_on) = match count.relation {
            Bond::Reached => (onward(arcs, left.served | right.served), leavable),
            Bond::Reaching => (backward(arcs, left.served | right.served), enterable),
            Bond::Together => (0, 0),
        };
        joined.served = served & passes_on;

        let waiting = left.waiting.iter().chain(&right.waiting);
        let waiting: SmallVec<[(Ways, u32); 8]> = waiting
            .map(|&([to_it, from_it], members)| ([backward(arcs, to_it), onward(arcs, from_it)], members))
            .collect();
        if count.relation == Bond::Together {
            // The members that reach a slot and are reached from it all reach each other.
            let around =
                |slot| waiting.iter().filter(move |([to_it, from_it], _)| (to_it & from_it).has(slot));
            if self
                .step
                .vertices
                .union()
                .slots()
                .any(|slot| around(slot).map(|(_, own)| *own as usize).sum::<usize>() >= count.needed)
            {
                return Prospect::Known(true);
            }
        }
        for (ways, members) in waiting {
            let open = [ways[0] & enterable, ways[1] & leavable];
            let is_served = served.meets(ways[0] | ways[1]);
            let is_lost = !is_served && (0..2).any(|side| ways[side] != 0 && open[side] == 0);
            if is_served || is_lost {
                let is_tallied = if counts_losses { is_lost } else { is_served };
                joined.tally += if is_tallied { members } else { 0 };
                continue;
            }
            match joined.waiting.binary_search_by_key(&open, |(ways, _)| *ways) {
                Ok(at) => joined.waiting[at].1 += members,
                Err(at) => joined.waiting.insert(at, (open, members)),
            }
        }

        let waiting: u32 = joined.waiting.iter().map(|(_, members)| members).sum();
        let pending = waiting as usize + count.members.len() - joined.members as usize;
        let is_over = count.relation != Bond::Together
            && joined.origins as usize == count.origins.len()
            && joined.served == 0;
        let tally = joined.tally as usize;
        // The tally settles the count once it gets to this, or cannot.
        let decisive = if counts_losses { count.spare() + 1 } else { count.needed };
        let holds_if_it_gets_there = !counts_losses;
        if tally >= decisive {
            return Prospect::Known(holds_if_it_gets_there);
        }
        if tally + pending < decisive {
            return Prospect::Known(!holds_if_it_gets_there);
        }
        if is_over {
            // No origin can reach any further, so all that are pending are lost.
            return Prospect::Known(false);
        }
        joined
            .waiting
            .iter_mut()
            .for_each(|(_, members)| *members = ((decisive - tally) as u32).min(*members));
        Prospect::Open(joined)
    }
}
