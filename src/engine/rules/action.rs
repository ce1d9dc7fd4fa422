//! What a row of the right table does to a row of the left, where rows are partitions.

use std::hint::select_unpredictable;

use smallvec::SmallVec;

use super::bits::Bits;
use super::labels::Labels;
use crate::engine::layout::Step;
use crate::engine::problem::Part;
use crate::engine::weight::Verdict;

pub(super) const FAILED: u8 = 1;
pub(super) const MET: u8 = 2;

/// The parts apply in this order.
#[derive(Clone, Default)]
pub(in crate::engine) struct Action<M> {
    flag: u8,
    pub(super) marks: M,
    pub(super) merges: SmallVec<[(u8, u8); 8]>,
    /// If the newcomer is connected to the vertex whose slot it takes, that slot is left as it is.
    pub(super) dropped: SmallVec<[u8; 8]>,
    pub(super) arrival: Arrival,
}

/// How a newcomer enters the slot that has just been vacated.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Arrival {
    #[default]
    Nobody,
    Alone {
        slot: u8,
        is_marked: bool,
    },
    Beside {
        slot: u8,
        partner: u8,
    },
}

impl<M: Bits> Action<M> {
    pub(super) fn new<L: Labels>(step: &Step, labels: &L, marks: M) -> Self {
        let mut action = Self { flag: labels.get(0), ..Self::default() };
        if action.flag != 0 {
            return action;
        }
        let succession = step.vertices.succession;
        let moves = step.vertices.moves.iter().copied();
        let others = moves.clone().filter(|&(_, to)| succession.is_none_or(|own| own.newcomer != to));
        let mates = |slot: u8| {
            others.clone().filter(move |&(from, _)| labels.get(from) == labels.get(slot)).map(|(_, to)| to)
        };
        for (from, to) in others.clone() {
            match mates(from).next().filter(|&first| first != to) {
                Some(first) => action.merges.push((first, to)),
                None if marks.has(labels.get(from)) => action.marks = action.marks | M::bit(to),
                None => {}
            }
        }

        action.dropped.extend(step.vertices.dropped.slots());
        if let Some(succession) = succession
            && let Some((newcomer, _)) = moves.clone().find(|&(_, to)| to == succession.newcomer)
        {
            let slot = succession.vacated;
            match mates(newcomer).next() {
                Some(_) if mates(newcomer).any(|mate| mate == slot) => action.dropped.clear(),
                Some(partner) => action.arrival = Arrival::Beside { slot, partner },
                None => action.arrival = Arrival::Alone { slot, is_marked: marks.has(newcomer) },
            }
        }
        action
    }

    /// The flag of a joined row, or 0. `news` is what this step found. A flag that either side had
    /// already comes first, and there failure outweighs success; a step finds success before it drops slots.
    #[inline(always)]
    pub(super) fn flag(&self, left_flag: u8, news: u8) -> u8 {
        let earlier = left_flag | self.flag;
        select_unpredictable(earlier == 0, news.min(MET), earlier.min(MET) - (earlier >> 1 & earlier & 1))
    }
}

pub(super) fn verdict(labels: &impl Labels) -> Option<Verdict> {
    match labels.get(0) {
        FAILED => Some(Verdict::Fails),
        MET => Some(Verdict::Works),
        _ => None,
    }
}

pub(super) fn leaf_labels<L: Labels>(part: &Part, is_up: bool) -> L {
    let mut labels = L::SEPARATE;
    match part {
        Part::Link { .. } if is_up => labels.relabel(1, 0),
        Part::Series if !is_up => labels = L::flagged(FAILED),
        _ => {}
    }
    labels
}
