//! Best-first branch and bound over minimal sets (Lawler, 1972): each branch fixes some choices, has a lower bound
//! on the cost of its sets, and splits into branches that share none. Where that bound is exact, each set costs
//! about one bound for each of its components.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use super::family::{COST_UNIT, Cost, Selection};
use crate::engine::{Budget, Stop};
use crate::solve::{AnalysisError, Solved};

/// The most sets that a listing without `top` may hold.
pub(super) const MAX_LISTED: usize = 200_000;
/// After the last place in a `top` is filled, the steps spent on sets that tie with it, so that the
/// ones declared first win.
const TIE_WORK: usize = 20_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Choice {
    Arc(usize),
    Component(usize),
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
    /// The same, but those marked are taken by every set that takes all before them.
    MissesOneUnforced(Vec<(Choice, bool)>),
    /// Each takes at least one of these.
    TakesOne(Vec<Choice>),
    /// Those that take this, and those that do not.
    Either(Choice),
}

impl Split {
    fn has_no_branches(&self) -> bool {
        match self {
            Self::MissesOne(choices) | Self::TakesOne(choices) => choices.is_empty(),
            Self::MissesOneUnforced(choices) => choices.iter().all(|(_, is_forced)| *is_forced),
            Self::Either(_) => false,
        }
    }
}

pub(super) struct Discovery {
    pub(super) bound: Cost,
    /// A minimal set, which need not be the branch's best.
    pub(super) set: Option<Vec<usize>>,
    pub(super) split: Split,
}

pub(super) trait Space {
    /// Together, the classes hold every set.
    fn class_count(&self) -> usize;

    /// For each class, a lower bound on the cost of its sets, or `None` if it holds none within the order.
    /// `known` are the costs of sets that have been found already.
    fn class_bounds(
        &mut self,
        _costs: &[Cost],
        _known: &[Cost],
        _selection: Selection,
    ) -> Result<Vec<Option<Cost>>, Stop> {
        Ok(vec![Some(0); self.class_count()])
    }
    /// `None` where the branch holds no set that costs at most `ceiling`. With no ceiling and no
    /// ranking, bounds are of no use, and `wants_bound` is false.
    fn explore(
        &mut self,
        branch: &SearchBranch,
        costs: &[Cost],
        ceiling: Cost,
        wants_bound: bool,
    ) -> Option<Discovery>;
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
        let unforced = |choices: Vec<Choice>| choices.into_iter().map(|choice| (choice, false)).collect();
        let (choices, is_taken) = match split {
            Split::Either(choice) => return vec![self.add(id, choice, false), self.add(id, choice, true)],
            Split::MissesOne(choices) => (unforced(choices), false),
            Split::MissesOneUnforced(choices) => (choices, false),
            Split::TakesOne(choices) => (unforced(choices), true),
        };
        // Each child also decides all earlier choices the other way, so no two children share a set.
        let mut children = Vec::with_capacity(choices.len());
        for (choice, is_forced) in choices {
            if !is_forced {
                children.push(self.add(id, choice, is_taken));
            }
            id = self.add(id, choice, !is_taken);
        }
        children
    }
}

/// The sets found so far.
struct FoundSets {
    selection: Selection,
    sets: FxHashSet<Vec<usize>>,
    /// Those of the best `top` sets, with the worst of them on top.
    best_costs: BinaryHeap<Cost>,
}

impl FoundSets {
    fn add(&mut self, set: Vec<usize>, costs: &[Cost]) {
        if self.selection.order.is_some_and(|order| set.len() > order) {
            return;
        }
        let cost = set.iter().map(|&component| costs[component]).sum();
        let is_new = self.sets.insert(set);
        if is_new && let Some(top) = self.selection.top {
            self.best_costs.push(cost);
            if self.best_costs.len() > top {
                self.best_costs.pop();
            }
        }
    }

    /// The costs that tie with the last place of the `top`, once that is filled.
    fn last_place(&self) -> Option<RangeInclusive<Cost>> {
        let last = *self.best_costs.peek().filter(|_| Some(self.best_costs.len()) == self.selection.top)?;
        // Costs are rounded, so those within a hair of each other count as tied.
        let hair = last >> 42;
        Some(last - hair..=last + hair)
    }

    fn is_overfull(&self) -> bool {
        self.selection.top.is_none() && self.sets.len() > MAX_LISTED
    }
}

/// `None` where the branch holds no selected set. `sizes` gives every component the same cost.
fn explore_selected(
    space: &mut dyn Space,
    branch: &SearchBranch,
    costs: &[Cost],
    sizes: &[Cost],
    selection: Selection,
) -> Option<Discovery> {
    if let Some(order) = selection.order {
        // With equal costs, a ceiling on the cost is one on the size.
        let ceiling = COST_UNIT * order.min(costs.len()) as Cost;
        let by_size = space.explore(branch, sizes, ceiling, true)?;
        if selection.top.is_none() {
            return Some(by_size);
        }
    }
    space.explore(branch, costs, Cost::MAX, selection.top.is_some())
}

/// Sets in no order that include the best `top`, and whether they are all there are within the order.
/// `known` are sets that have been found in another way.
pub(super) fn search(
    space: &mut dyn Space,
    known: Vec<Vec<usize>>,
    costs: &[Cost],
    selection: Selection,
    work: &mut usize,
    budget: &Budget,
) -> Solved<(Vec<Vec<usize>>, bool)> {
    let sizes = vec![COST_UNIT; costs.len()];
    let mut tree = DecisionTree { class_count: space.class_count(), entries: Vec::new() };
    // Among equal bounds the newest branch goes first, so that ties are settled depth first.
    let mut open = BinaryHeap::<(Reverse<Cost>, usize)>::new();
    // An explored branch waits under its own bound, and is split only if the search gets that far.
    let mut explored = FxHashMap::<usize, Split>::default();
    let mut found = FoundSets { selection, sets: FxHashSet::default(), best_costs: BinaryHeap::new() };
    for set in known {
        found.add(set, costs);
    }
    for (class, bound) in
        space.class_bounds(costs, found.best_costs.as_slice(), selection)?.into_iter().enumerate()
    {
        open.extend(bound.map(|bound| (Reverse(bound), class)));
    }
    let mut tie_work = 0;
    while let Some(&(Reverse(bound), id)) = open.peek() {
        budget.check()?;
        let last_place = found.last_place();
        let is_tie = last_place.as_ref().is_some_and(|tied| tied.contains(&bound));
        let is_beaten = last_place.is_some_and(|tied| bound > *tied.end());
        if is_beaten || (is_tie && (selection.takes_any_tie || tie_work > TIE_WORK)) {
            break;
        }
        open.pop();
        if let Some(split) = explored.remove(&id) {
            open.extend(tree.children(id, split).into_iter().map(|child| (Reverse(bound), child)));
            continue;
        }
        let branch = tree.branch(id);
        let finding = explore_selected(space, &branch, costs, &sizes, selection);
        let steps = space.take_work()? + branch.decisions.len() + 200;
        if is_tie {
            tie_work += steps;
        }
        if steps > *work || found.is_overfull() {
            return Err(AnalysisError::TooManySets(found.sets.len()));
        }
        *work -= steps;
        let Some(finding) = finding else { continue };
        if let Some(set) = finding.set {
            found.add(set, costs);
        }
        if !finding.split.has_no_branches() {
            // Without a ranking all bounds are equal, which makes the whole search depth first.
            let bound = if selection.top.is_some() { finding.bound.max(bound) } else { 0 };
            explored.insert(id, finding.split);
            open.push((Reverse(bound), id));
        }
    }
    Ok((found.sets.into_iter().collect(), open.is_empty()))
}

/// A branch's decisions, by arc and by component: taken, refused or open.
pub(super) struct Decided {
    pub(super) arcs: Vec<Option<bool>>,
    pub(super) components: Vec<Option<bool>>,
}

impl Decided {
    pub(super) fn new(branch: &SearchBranch, arc_count: usize, component_count: usize) -> Self {
        let mut decided = Self { arcs: vec![None; arc_count], components: vec![None; component_count] };
        for &(choice, is_taken) in &branch.decisions {
            match choice {
                Choice::Arc(arc) => decided.arcs[arc] = Some(is_taken),
                Choice::Component(component) => decided.components[component] = Some(is_taken),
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

    pub(super) fn taken_components(&self) -> impl Iterator<Item = usize> {
        self.decisions.iter().filter_map(|decision| {
            if let (Choice::Component(component), true) = *decision { Some(component) } else { None }
        })
    }
}
