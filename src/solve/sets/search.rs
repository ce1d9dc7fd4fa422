//! Best-first branch and bound over minimal sets, after Lawler: each branch fixes some choices, has a
//! lower bound on the cost of its sets, and splits into branches that share none.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::family::{COST_UNIT, Cost, Selection};
use crate::engine::{Budget, Stop};
use crate::solve::{AnalysisError, Solved};

/// The most sets that a listing without `top` may hold.
const MAX_LISTED: usize = 200_000;
/// After the last place in a `top` is filled, the steps spent on sets that tie with it, so that the
/// ones declared first win.
const TIE_WORK: usize = 20_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Choice {
    Arc(usize),
    Unit(usize),
}

/// The sets of one class that take some choices and refuse others.
#[derive(Default)]
pub(super) struct SearchBranch {
    pub(super) class: usize,
    pub(super) decisions: Vec<(Choice, bool)>,
}

/// How the rest of a branch's sets divide.
pub(super) enum Split {
    /// Each refuses at least one of these.
    MissesOne(Vec<Choice>),
    /// Each takes at least one of these.
    TakesOne(Vec<Choice>),
    /// Those that take this, and those that do not.
    Either(Choice),
}

pub(super) struct Finding {
    pub(super) bound: Cost,
    /// A minimal set, which need not be the branch's best.
    pub(super) set: Option<Vec<usize>>,
    pub(super) split: Split,
}

pub(super) trait Space {
    /// Together, the classes hold every set.
    fn class_count(&self) -> usize;
    /// `None` where the branch holds no set that costs at most `ceiling`. With no ceiling and no
    /// ranking, bounds are of no use, and `wants_bound` is false.
    fn explore(
        &mut self,
        branch: &SearchBranch,
        costs: &[Cost],
        ceiling: Cost,
        wants_bound: bool,
    ) -> Option<Finding>;
    /// The steps taken since the last call.
    fn take_work(&mut self) -> Result<usize, Stop>;
}

/// Branches share their decisions as a tree. The first entries are the classes.
struct DecisionTree {
    class_count: usize,
    entries: Vec<(usize, Choice, bool)>,
}

impl DecisionTree {
    fn add(&mut self, parent: usize, choice: Choice, is_taken: bool) -> usize {
        self.entries.push((parent, choice, is_taken));
        self.class_count + self.entries.len() - 1
    }

    fn branch(&self, mut id: usize) -> SearchBranch {
        let mut decisions = Vec::new();
        while let Some(at) = id.checked_sub(self.class_count) {
            let (parent, choice, is_taken) = self.entries[at];
            decisions.push((choice, is_taken));
            id = parent;
        }
        SearchBranch { class: id, decisions }
    }

    fn children(&mut self, mut id: usize, split: Split) -> Vec<usize> {
        let (choices, is_taken) = match split {
            Split::Either(choice) => return vec![self.add(id, choice, false), self.add(id, choice, true)],
            Split::MissesOne(choices) => (choices, false),
            Split::TakesOne(choices) => (choices, true),
        };
        let child = |choice| {
            let child = self.add(id, choice, is_taken);
            id = self.add(id, choice, !is_taken);
            child
        };
        choices.into_iter().map(child).collect()
    }
}

/// Sets in no order that include the best `top`, and whether they are all there are within the order.
pub(super) fn search(
    space: &mut dyn Space,
    costs: &[Cost],
    selection: Selection,
    work: &mut usize,
    budget: &Budget,
) -> Solved<(Vec<Vec<usize>>, bool)> {
    let sizes = vec![COST_UNIT; costs.len()];
    let mut tree = DecisionTree { class_count: space.class_count(), entries: Vec::new() };
    // Among equal bounds the newest branch goes first, so that ties are settled depth first.
    let mut open: BinaryHeap<(Reverse<Cost>, usize)> =
        (0..tree.class_count).map(|class| (Reverse(0), class)).collect();
    let mut explored = FxHashMap::<usize, Split>::default();
    let (mut found, mut best_costs) = (FxHashSet::default(), BinaryHeap::<Cost>::new());
    let mut tie_work = 0;
    while let Some(&(Reverse(bound), id)) = open.peek() {
        budget.check()?;
        let last_place = best_costs.peek().filter(|_| Some(best_costs.len()) == selection.top).copied();
        // Costs are rounded, so those within a hair of each other count as tied.
        let hair = |cost: Cost| cost >> 42;
        let is_tie = last_place.is_some_and(|last| bound >= last - hair(last));
        if last_place.is_some_and(|last| bound > last + hair(last)) || (is_tie && tie_work > TIE_WORK) {
            break;
        }
        open.pop();
        if let Some(split) = explored.remove(&id) {
            open.extend(tree.children(id, split).into_iter().map(|child| (Reverse(bound), child)));
            continue;
        }
        let branch = tree.branch(id);
        let by_size = selection
            .order
            .map(|order| space.explore(&branch, &sizes, COST_UNIT * order.min(costs.len()) as Cost, true));
        let finding = match (by_size, selection.top) {
            (Some(None), _) => None,
            (Some(finding), None) => finding,
            (_, top) => space.explore(&branch, costs, Cost::MAX, top.is_some()),
        };
        let steps = space.take_work()? + branch.decisions.len() + 200;
        tie_work += if is_tie { steps } else { 0 };
        *work = work
            .checked_sub(steps)
            .filter(|_| selection.top.is_some() || found.len() <= MAX_LISTED)
            .ok_or(AnalysisError::TooManySets(found.len()))?;
        let Some(finding) = finding else { continue };
        if let Some(set) = finding.set.filter(|set| selection.order.is_none_or(|order| set.len() <= order)) {
            let cost = set.iter().map(|&unit| costs[unit]).sum();
            if let (true, Some(top)) = (found.insert(set), selection.top) {
                best_costs.push(cost);
                if best_costs.len() > top {
                    best_costs.pop();
                }
            }
        }
        if !matches!(&finding.split, Split::MissesOne(choices) | Split::TakesOne(choices) if choices.is_empty())
        {
            explored.insert(id, finding.split);
            open.push((Reverse(if selection.top.is_some() { finding.bound.max(bound) } else { 0 }), id));
        }
    }
    Ok((found.into_iter().collect(), open.is_empty()))
}

/// A branch's decisions, by arc and by unit: taken, refused or open.
pub(super) struct Decided {
    pub(super) arcs: Vec<Option<bool>>,
    pub(super) units: Vec<Option<bool>>,
}

impl Decided {
    pub(super) fn new(branch: &SearchBranch, arc_count: usize, unit_count: usize) -> Self {
        let mut decided = Self { arcs: vec![None; arc_count], units: vec![None; unit_count] };
        for &(choice, is_taken) in &branch.decisions {
            match choice {
                Choice::Arc(arc) => decided.arcs[arc] = Some(is_taken),
                Choice::Unit(unit) => decided.units[unit] = Some(is_taken),
            }
        }
        decided
    }
}

impl SearchBranch {
    pub(super) fn taken_arcs(&self) -> impl Iterator<Item = usize> {
        self.decisions
            .iter()
            .filter_map(|decision| if let (Choice::Arc(arc), true) = *decision { Some(arc) } else { None })
    }

    pub(super) fn taken_units(&self) -> impl Iterator<Item = usize> {
        self.decisions
            .iter()
            .filter_map(|decision| if let (Choice::Unit(unit), true) = *decision { Some(unit) } else { None })
    }
}
