//! Bounds on the reliability from path sets and cut sets, after Jeong, Lim and Lee (2004).
//!
//! The sets are sets of components, which fail independently or are associated. So every bound still holds
//! with failing nodes and shared risks.

use crate::engine::{Budget, DoubleDouble, Weight};
use crate::solve::graph::search::Adjacency;
use crate::solve::graph::split::SplitGraph;
use crate::solve::measure::kinds::Measure;
use crate::solve::measure::structure_function::StructureFunction;
use crate::solve::numeric::extended_float::{ExtendedFloat, SMALLEST_TRUSTED};
use crate::solve::numeric::probability_pair::{ComponentProbabilities, ProbabilityPair};
use crate::solve::sets::{self, Family, Selection, minimal_sets_within};
use crate::solve::system::components::united;
use crate::solve::{AnalysisError, Outcomes, SingleTarget, Solved, System};

/// The steps allowed for each search or listing: some tenths of a second.
const WORK: usize = 40_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum BoundFamily {
    /// All components up is a path set, and all down a cut set.
    Trivial,
    /// From the likeliest path set and the likeliest cut set.
    Minmax,
    /// From all the minimal sets, as if they were independent of each other.
    PathCut,
}

pub(crate) struct Bound {
    pub(crate) family: BoundFamily,
    pub(crate) is_by_pairs: bool,
    /// The lower and the upper bound. A side is `None` where it was skipped.
    pub(crate) sides: [Option<Outcomes>; 2],
    /// Why a side was skipped, or is weaker than the family allows.
    pub(crate) notes: Vec<&'static str>,
}

pub(crate) struct Bounds {
    pub(crate) rows: Vec<Bound>,
    /// The largest lower bound and the smallest upper one.
    pub(crate) best: [Outcomes; 2],
}

/// A bound as it is worked out. A side is `None` where it was skipped.
#[derive(Clone)]
struct BoundSides {
    lower: Option<ProbabilityPair>,
    upper: Option<ProbabilityPair>,
    notes: Vec<&'static str>,
}

impl BoundSides {
    fn new(lower: Option<ProbabilityPair>, upper: Option<ProbabilityPair>) -> Self {
        Self { lower, upper, notes: Vec::new() }
    }

    fn with_listing_notes(mut self) -> Self {
        match (&self.lower, &self.upper) {
            (None, None) => self.notes.push("too many cut sets and path sets to list"),
            (None, _) => self.notes.push("no lower bound: too many cut sets to list"),
            (_, None) => self.notes.push("no upper bound: too many path sets to list"),
            _ => {}
        }
        self
    }
}

/// The steps left for listing each family of sets.
struct ListingWork {
    cuts: usize,
    paths: usize,
}

impl ListingWork {
    const FULL: Self = Self { cuts: WORK, paths: WORK };
}

/// The rows so far, and the best of their sides.
struct BoundTable<'a> {
    budget: &'a Budget,
    rows: Vec<Bound>,
    best_lower: ProbabilityPair,
    best_upper: ProbabilityPair,
    /// Whether the outcome is certain, so that a side of 0 is no underflow.
    is_constant: bool,
}

impl BoundTable<'_> {
    fn add(&mut self, family: BoundFamily, is_by_pairs: bool, sides: BoundSides) {
        let BoundSides { lower, upper, mut notes } = sides;
        let lower = lower.and_then(|pair| self.finish(pair, false, &mut notes));
        let upper = upper.and_then(|pair| self.finish(pair, true, &mut notes));
        notes.dedup();
        self.rows.push(Bound { family, is_by_pairs, sides: [lower, upper], notes });
    }

    /// One side as it is shown. It also becomes the best, if it is.
    fn finish(
        &mut self,
        pair: ProbabilityPair,
        is_upper: bool,
        notes: &mut Vec<&'static str>,
    ) -> Option<Outcomes> {
        let pair = if self.is_constant { pair } else { kept_valid(pair, is_upper) };
        let Ok(shown) = pair.to_outcomes(self.budget) else {
            notes.push("too many digits for an exact fraction");
            return None;
        };
        if is_upper && pair.compare(&self.best_upper).is_lt() {
            self.best_upper = pair;
        } else if !is_upper && pair.compare(&self.best_lower).is_ge() {
            self.best_lower = pair;
        }
        Some(shown)
    }
}

/// One direction of a channel, with the vertex that it enters.
struct PathStep {
    ends: [usize; 2],
    cost: sets::Cost,
    pair: ProbabilityPair,
}

struct Bounder<'a> {
    system: &'a System,
    measure: Measure<'a>,
    /// `None` where no algorithm on graphs applies.
    target: Option<&'a SingleTarget>,
    pair: ComponentProbabilities,
    budget: &'a Budget,
}

/// With `is_associated`, only the families that hold under any positive dependence.
pub(crate) fn bounds(
    system: &System,
    measure: Measure,
    is_associated: bool,
    budget: &Budget,
) -> Solved<Bounds> {
    let target = measure.as_target();
    let bounder = Bounder {
        system,
        measure,
        target: target.as_deref(),
        pair: ComponentProbabilities::new(system),
        budget,
    };
    let constant = StructureFunction::new(system, measure, budget)
        .constant(|component| system.components[component].chance.certainty())?;
    let mut table = BoundTable {
        budget,
        rows: Vec::new(),
        best_lower: bounder.pair.constant(false),
        best_upper: bounder.pair.constant(true),
        is_constant: constant.is_some(),
    };
    let mut families = vec![BoundFamily::Trivial, BoundFamily::Minmax];
    if !is_associated {
        families.push(BoundFamily::PathCut);
    }
    for family in families {
        let whole = match constant.map(|works| bounder.pair.constant(works)) {
            Some(pair) => BoundSides::new(Some(pair.clone()), Some(pair)),
            None => bounder.of_network(family)?,
        };
        table.add(family, false, whole.clone());
        // A single pair would only repeat the row above.
        if bounder.pair_count() > 1 {
            let by_pairs = if constant.is_some() { whole } else { bounder.of_pairs(family, whole)? };
            table.add(family, true, by_pairs);
        }
    }
    // A side that the budget cut short would pass for one with too many digits.
    budget.check()?;
    Ok(Bounds {
        rows: table.rows,
        best: [table.best_lower.to_outcomes(budget)?, table.best_upper.to_outcomes(budget)?],
    })
}

/// A product over a large network can be too small even to write down. Such a bound is rounded outward:
/// to 0, or to the smallest trusted float.
fn kept_valid(pair: ProbabilityPair, is_upper: bool) -> ProbabilityPair {
    let ProbabilityPair::Float(works, fails) = pair else { return pair };
    let outward = |side: ExtendedFloat, is_raised: bool| match (side.is_short(), is_raised) {
        (true, _) => side,
        (false, true) => ExtendedFloat::new(DoubleDouble::new(SMALLEST_TRUSTED)),
        (false, false) => ExtendedFloat::zero(),
    };
    ProbabilityPair::Float(outward(works, is_upper), outward(fails, !is_upper))
}

impl Bounder<'_> {
    /// What a path set says the reliability is at least, or a cut set at most.
    fn of_set(&self, set: impl IntoIterator<Item = usize>, family: Family) -> ProbabilityPair {
        if family == Family::Paths { self.pair.all(set, true) } else { self.pair.all(set, false).not() }
    }

    fn of_network(&self, family: BoundFamily) -> Solved<BoundSides> {
        match family {
            BoundFamily::Trivial => {
                let of_all_components = |family| Some(self.of_set(0..self.system.components.len(), family));
                Ok(BoundSides::new(of_all_components(Family::Paths), of_all_components(Family::Cuts)))
            }
            BoundFamily::Minmax => self.minmax(),
            BoundFamily::PathCut => {
                let mut work = ListingWork::FULL;
                Ok(self.path_cut(self.measure, &mut work)?.with_listing_notes())
            }
        }
    }

    fn minmax(&self) -> Solved<BoundSides> {
        let is_of_paths = |target: &&SingleTarget| self.system.demand.is_none() && !target.is_combined();
        let graph = self.target.filter(is_of_paths).map(|target| SplitGraph::new(self.system, target));
        let mut notes = Vec::new();
        let lower = self.of_likeliest_set(graph.as_ref(), Family::Paths, &mut notes)?;
        let upper = self.of_likeliest_set(graph.as_ref(), Family::Cuts, &mut notes)?;
        Ok(BoundSides { lower, upper, notes })
    }

    /// Where the likeliest set is too hard to find, a good one serves, and a note says so.
    fn of_likeliest_set(
        &self,
        graph: Option<&SplitGraph>,
        family: Family,
        notes: &mut Vec<&'static str>,
    ) -> Solved<Option<ProbabilityPair>> {
        // In the easy cases a shortest path, a spanning tree or a minimum cut is the likeliest set.
        let is_easy = graph.is_some_and(|graph| {
            let is_path_easy = !graph.is_strong && (graph.is_spanning || graph.sinks.len() < 2);
            graph.arcs.iter().all(|arc| arc.shared.is_empty()) && (family == Family::Cuts || is_path_easy)
        });
        if !is_easy {
            let mut work = WORK;
            if let Some(mut sets) = self.listing(self.measure, family, Some(1), &mut work)? {
                return Ok(sets.pop().map(|set| self.of_set(set, family)));
            }
            notes.push(match family {
                Family::Paths => "the lower bound uses a good path set, perhaps not the best",
                Family::Cuts => "the upper bound uses a good cut set, perhaps not the best",
            });
        }
        let costs = sets::costs(self.system, family);
        let set = match (graph, family) {
            (None, _) => Some(sets::greedy_set(self.system, self.measure, family, self.budget)?),
            (Some(graph), Family::Paths) => sets::good_path(graph, &costs),
            (Some(graph), Family::Cuts) => sets::good_cut(graph, &costs, self.budget)?,
        };
        Ok(set.map(|set| self.of_set(set, family)))
    }

    /// `None` where the work runs out.
    fn listing(
        &self,
        measure: Measure,
        family: Family,
        top: Option<usize>,
        work: &mut usize,
    ) -> Solved<Option<Vec<Vec<usize>>>> {
        let selection = Selection { top, order: None, takes_any_tie: false };
        match minimal_sets_within(self.system, measure, family, selection, work, self.budget) {
            Err(AnalysisError::TooManySets(_)) => Ok(None),
            listing => listing.map(|listing| Some(listing.sets)),
        }
    }

    /// Esary and Proschan's bounds. Each side has its own allowance of work, which a failure uses up.
    fn path_cut(&self, measure: Measure, work: &mut ListingWork) -> Solved<BoundSides> {
        let lower = self.of_all_sets(measure, Family::Cuts, &mut work.cuts)?;
        let upper = self.of_all_sets(measure, Family::Paths, &mut work.paths)?;
        Ok(BoundSides::new(lower, upper))
    }

    /// That no cut set fails, or that some path set works, were the sets independent.
    fn of_all_sets(
        &self,
        measure: Measure,
        family: Family,
        work: &mut usize,
    ) -> Solved<Option<ProbabilityPair>> {
        if *work == 0 {
            return Ok(None);
        }
        let Some(sets) = self.listing(measure, family, None, work)? else {
            *work = 0;
            return Ok(None);
        };
        let combine = if family == Family::Cuts { ProbabilityPair::and } else { ProbabilityPair::or };
        let mut pair = self.pair.constant(family == Family::Cuts);
        for set in sets {
            pair = combine(&pair, &self.of_set(set, family));
        }
        Ok(Some(pair))
    }

    /// Each source with the sinks that the target needs it to reach.
    fn pairs(&self) -> impl Iterator<Item = (usize, Vec<usize>)> {
        let terminals: Vec<_> = self.target.into_iter().flat_map(SingleTarget::required).collect();
        let source_count =
            if matches!(self.target, Some(SingleTarget::Mutual { .. })) { terminals.len() } else { 1 };
        (0..source_count).map(move |at| {
            // Without arcs a pair is the same both ways, and the earlier terminal has counted it.
            let earlier = if self.system.is_directed { &terminals[..at] } else { &[] };
            (terminals[at], [earlier, &terminals[at + 1..]].concat())
        })
    }

    fn pair_count(&self) -> usize {
        let Some(target) = self.target else { return 0 };
        match (target, target.sinks().len()) {
            (SingleTarget::Any { .. } | SingleTarget::Combined { .. }, _) => 0,
            (SingleTarget::Each { .. }, sinks) => sinks,
            (SingleTarget::Mutual { .. }, others) => {
                others * (others + 1) / if self.system.is_directed { 1 } else { 2 }
            }
        }
    }

    /// The product of the pairs' lower bounds, and the least of their upper bounds. A cut of the target
    /// is a cut of some pair, so the first two families keep the network's upper bound.
    fn of_pairs(&self, family: BoundFamily, whole: BoundSides) -> Solved<BoundSides> {
        match family {
            BoundFamily::Trivial => {
                let lower = whole.lower.map(|lower| lower.power(self.pair_count()));
                Ok(BoundSides::new(lower, whole.upper))
            }
            BoundFamily::Minmax => {
                let mut sides = BoundSides::new(self.best_paths_of_pairs()?, whole.upper);
                if sides.lower.is_none() {
                    sides.notes.push("no lower bound: too many pairs");
                }
                Ok(sides)
            }
            BoundFamily::PathCut => Ok(self.path_cut_of_pairs()?.with_listing_notes()),
        }
    }

    fn path_cut_of_pairs(&self) -> Solved<BoundSides> {
        let mut lower = Some(self.pair.constant(true));
        let mut upper = lower.clone();
        let mut work = ListingWork::FULL;
        'pairs: for (source, sinks) in self.pairs() {
            for sink in sinks {
                let own = self.path_cut(Measure::Target(&SingleTarget::each(source, [sink])), &mut work)?;
                lower = lower.zip(own.lower).map(|(so_far, own)| so_far.and(&own));
                upper = upper.zip(own.upper).map(|(so_far, own)| least(so_far, own));
                if work.cuts == 0 && work.paths == 0 && lower.is_none() && upper.is_none() {
                    break 'pairs;
                }
            }
        }
        Ok(BoundSides::new(lower, upper))
    }

    fn path_steps(&self) -> Vec<PathStep> {
        let costs = sets::costs(self.system, Family::Paths);
        let mut steps = Vec::new();
        for channel in &self.system.channels {
            let step = |from: usize, to: usize| {
                let needs = united([&channel.needs[..], &self.system.vertices[to].needs]);
                let cost = needs.iter().map(|&component| costs[component]).sum();
                PathStep { ends: [from, to], cost, pair: self.pair.all(needs, true) }
            };
            let [from, to] = channel.ends;
            steps.push(step(from, to));
            if !channel.is_arc {
                steps.push(step(to, from));
            }
        }
        steps
    }

    /// One shortest-path tree from each source. A risk that a path meets twice is counted twice, which
    /// only lowers the bound.
    fn best_paths_of_pairs(&self) -> Solved<Option<ProbabilityPair>> {
        let system = self.system;
        let source_count =
            if let Some(SingleTarget::Mutual { others, .. }) = self.target { others.len() } else { 1 };
        if source_count * system.channels.len() > WORK / 8 {
            return Ok(None);
        }
        let steps = self.path_steps();
        let adjacency = Adjacency::new(system.vertices.len(), steps.iter().map(|step| (step.ends, true)));
        let mut product = self.pair.constant(true);
        for (source, sinks) in self.pairs() {
            self.budget.check()?;
            let mut reach = vec![self.pair.constant(false); system.vertices.len()];
            let tree = sets::grow(&adjacency, source, |step, distance| Some(distance + steps[step].cost));
            for (vertex, by) in tree {
                // The tree lists each vertex after the one that leads to it, whose odds are then known.
                reach[vertex] = match by.map(|step| &steps[step]) {
                    Some(PathStep { ends: [from, _], pair, .. }) => reach[*from].and(pair),
                    None => self.pair.all(system.vertices[source].needs.iter().copied(), true),
                };
            }
            for sink in sinks {
                product = product.and(&reach[sink]);
            }
        }
        Ok(Some(product))
    }
}

/// A value with too many digits cannot be compared, so it wins and the side is reported as skipped.
fn least(a: ProbabilityPair, b: ProbabilityPair) -> ProbabilityPair {
    if matches!(b, ProbabilityPair::TooManyDigits) || b.compare(&a).is_lt() { b } else { a }
}
