//! Cut counting, for a dense network in which no node is much safer than the others, so that none can be
//! contracted.
//!
//! There a few cuts are nearly all of the unreliability. Their union is bounded by Bonferroni's
//! inequalities, and all other cuts by counting: where links weigh -ln q and the lightest cut weighs c, at
//! most 2^(k-1) C(n, k) cuts weigh up to kc/2 (Karger and Stein, 1996). That holds only for two-way links
//! that fail on their own.

use super::enclosure::{ComponentMasses, Enclosure, Frequency, Kept, Masses, Tolerance};
use crate::collections::sorted_distinct;
use crate::engine::{Algorithm, Budget, Stop};
use crate::solve::graph::search::marked;
use crate::solve::measure::demands::Demands;
use crate::solve::measure::kinds::Measure;
use crate::solve::measure::reduced_graph::ReducedGraph;
use crate::solve::method::exact::traffic::Detail;
use crate::solve::sets::{Family, Selection, minimal_sets_within};
use crate::solve::{AnalysisError, SingleTarget, System};

/// A few seconds of listing, and no more cuts than can be taken two by two.
const LISTING_WORK: usize = 400_000_000;
const MOST_CUTS: usize = 5000;
/// Covers the rounding of the weights by which cuts are ordered.
const WEIGHT_MARGIN: f64 = 1e-9;

/// An error of this size leaves a probability wholly open.
const UNKNOWN: f64 = 2.0;

/// Over the cuts that are listed.
struct CutSums {
    /// Of each cut's probability times the share that it loses.
    singly: f64,
    /// Of the probabilities that two cuts are down together.
    in_pairs: f64,
    /// For each component: the part of `singly` from the cuts that hold it, without its own factor.
    slopes: Vec<f64>,
    rows: Vec<RowSums>,
}

/// Over the cuts that part one connection.
#[derive(Clone, Default)]
struct RowSums {
    singly: f64,
    frequency: f64,
}

pub(in crate::solve) struct Counting<'a> {
    system: &'a System,
    /// It fails whenever anything is lost.
    target: SingleTarget,
    demands: Option<&'a Demands>,
    detail: Detail,
    /// Those that lie between the terminals.
    vertices: Vec<usize>,
}

impl<'a> Counting<'a> {
    /// `None` where the count does not hold, or is sure to be of no use.
    pub(in crate::solve) fn new(
        system: &'a System,
        target: SingleTarget,
        demands: Option<&'a Demands>,
        detail: Detail,
    ) -> Option<Self> {
        let needed: Vec<_> = system.channels.iter().flat_map(|channel| &channel.needs).collect();
        let is_plain = system.demand.is_none()
            && !system.is_directed
            && !matches!(target, SingleTarget::Any { .. } | SingleTarget::Combined { .. })
            && system.vertices.iter().all(|vertex| vertex.needs.is_empty())
            && system.channels.iter().all(|channel| channel.needs.len() < 2)
            && sorted_distinct(&needed).len() == needed.len();
        let mut graph = is_plain.then(|| ReducedGraph::new(system, &target))?;
        graph.drop_useless_edges();
        let mut isolated = vec![1.0; graph.vertex_count];
        for edge in &graph.edges {
            let fails = edge.needs.first().map_or(0.0, |&component| system.components[component].chance.q);
            edge.ends.iter().for_each(|&end| isolated[end] *= fails);
        }
        let vertices = sorted_distinct(graph.edges.iter().flat_map(|edge| edge.ends));
        let likeliest = vertices.iter().map(|&vertex| isolated[vertex]).reduce(f64::max)?;
        (likeliest * (vertices.len() as f64).powi(2) < 1.0).then_some(Self {
            system,
            target,
            demands,
            detail,
            vertices,
        })
    }

    /// `None` where no list within reach makes it narrow enough.
    pub(super) fn enclose(
        &self,
        tolerance: Tolerance,
        rates: &[f64],
        budget: &Budget,
    ) -> Result<Option<Enclosure>, Stop> {
        let mut work = LISTING_WORK;
        let mut likeliest = |target: &SingleTarget, top: usize| {
            let selection = Selection { top: Some(top), order: None, takes_any_tie: true };
            match minimal_sets_within(
                self.system,
                Measure::Target(target),
                Family::Cuts,
                selection,
                &mut work,
                budget,
            ) {
                Err(AnalysisError::Stopped(stop)) => Err(stop),
                listing => Ok(listing.ok().map(|listing| listing.sets).filter(|sets| !sets.is_empty())),
            }
        };
        let Some(lightest) =
            likeliest(&SingleTarget::mutual(self.vertices[0], self.vertices.iter().copied()), 1)?
        else {
            return Ok(None);
        };
        let mut top = self.target.sinks().len() + 2;
        while let Some(cuts) = if top <= MOST_CUTS { likeliest(&self.target, top)? } else { None } {
            let others = match &cuts[..] {
                [.., last] if cuts.len() == top => {
                    unlisted(self.vertices.len(), self.weight(&lightest[0]), self.weight(last))
                }
                _ => 0.0,
            };
            let enclosure =
                Enclosure { kept: self.kept(&cuts, others, rates, budget)?, error: Default::default() };
            if enclosure.widest_gap(tolerance, rates).excess() <= 1.0 {
                return Ok(Some(enclosure));
            }
            top = if cuts.len() == top { 4 * top } else { usize::MAX };
        }
        Ok(None)
    }

    fn failing(&self, component: usize) -> f64 {
        self.system.components[component].chance.q
    }

    /// Or a little less.
    fn weight(&self, cut: &[usize]) -> f64 {
        cut.iter().map(|&component| -self.failing(component).max(f64::MIN_POSITIVE).ln()).sum::<f64>()
            * (1.0 - WEIGHT_MARGIN)
    }

    /// The probability that a cut's components are down, leaving out those that `is_given` says are.
    fn probability(&self, cut: &[usize], is_given: impl Fn(usize) -> bool) -> f64 {
        cut.iter()
            .filter(|&&component| !is_given(component))
            .map(|&component| self.failing(component))
            .product()
    }

    fn sums(&self, cuts: &[Vec<usize>], rates: &[f64], budget: &Budget) -> Result<CutSums, Stop> {
        let component_count = self.system.components.len();
        let lost_share = self.demands.map(Demands::lost_share);
        let by_row = self.demands.filter(|_| self.detail == Detail::Rows);
        let connections = by_row.map_or(Vec::new(), Demands::connections);
        let mut sums = CutSums {
            singly: 0.0,
            in_pairs: 0.0,
            slopes: vec![0.0; component_count],
            rows: vec![RowSums::default(); connections.len()],
        };
        for (position, cut) in cuts.iter().enumerate() {
            budget.check()?;
            let is_up: Vec<_> =
                marked(component_count, cut.iter().copied()).into_iter().map(|is_down| !is_down).collect();
            let own = self.probability(cut, |_| false);
            let without = |component: usize| self.probability(cut, |other| other == component);
            let share = lost_share.as_ref().map_or(1.0, |lost_share| lost_share(&is_up));
            sums.singly += share * own;
            sums.in_pairs += own
                * cuts[..position]
                    .iter()
                    .map(|other| self.probability(other, |component| !is_up[component]))
                    .sum::<f64>();
            cut.iter().for_each(|&component| sums.slopes[component] += share * without(component));

            let Some(group_of) = by_row.map(|demands| demands.groups(&is_up)) else { continue };
            // The cut comes about whenever one of its components fails while the others are down.
            let frequency: f64 =
                cut.iter().filter_map(|&component| Some(rates.get(component)? * without(component))).sum();
            for ([from, to], row) in connections.iter().zip(&mut sums.rows) {
                if group_of[*from] != group_of[*to] {
                    row.singly += own;
                    row.frequency += frequency;
                }
            }
        }
        Ok(sums)
    }

    /// At least what a sum of products of probabilities becomes with this component down: none grows by more than 1 / q.
    fn most_if_down(&self, sum: f64, component: usize) -> f64 {
        if self.failing(component) > 0.0 { (sum / self.failing(component)).min(UNKNOWN) } else { UNKNOWN }
    }

    /// `others` is at least the sum of the probabilities of all cuts that are not listed.
    fn kept(&self, cuts: &[Vec<usize>], others: f64, rates: &[f64], budget: &Budget) -> Result<Kept, Stop> {
        let CutSums { singly, in_pairs, slopes, rows } = self.sums(cuts, rates, budget)?;
        let error = in_pairs + others;
        let rounding = 4.0 * (cuts.len() + slopes.len() + self.vertices.len() + 8) as f64 * f64::EPSILON;
        let masses =
            |singly: f64| Masses { works: 1.0 - singly - others, fails: singly - in_pairs, left_out: error };

        let of_component = |(component, &slope): (usize, &f64)| {
            let (q, error_if_down) = (self.failing(component), self.most_if_down(error, component));
            let if_up = singly - q * slope - in_pairs;
            let if_down = if error_if_down < 1.0 {
                singly + (1.0 - q) * slope - self.most_if_down(in_pairs, component)
            } else {
                0.0
            };
            ComponentMasses {
                fails: [if_up, if_down],
                left_out: [error, error_if_down],
                difference: if_down - if_up,
                noise: rounding * (singly + slope),
            }
        };
        let components = slopes
            .iter()
            .enumerate()
            .filter(|_| self.detail == Detail::BothSlopes)
            .map(of_component)
            .collect();

        // Each row is off by no more than the total can be, with a component up or down.
        let unknown: f64 = rates
            .iter()
            .enumerate()
            .map(|(component, rate)| rate * (self.most_if_down(error, component) + error))
            .sum();
        let shares = self.demands.filter(|_| !rates.is_empty()).map_or(Vec::new(), Demands::shares);
        let frequency = |(row, share): (&RowSums, f64)| Frequency {
            found: row.frequency,
            below: unknown,
            above: unknown,
            share,
        };
        Ok(Kept {
            algorithms: [Algorithm::Counting].into(),
            total: masses(singly),
            frequencies: rows.iter().zip(shares).map(frequency).collect(),
            rows: rows.iter().map(|row| masses(row.singly)).collect(),
            components,
            rounding,
            is_pruned: true,
        })
    }
}

/// At least the sum of the probabilities of the cuts that weigh `least` or more.
fn unlisted(vertices: usize, lightest: f64, least: f64) -> f64 {
    let term = |ln_count: f64, halves: usize| (ln_count - least.max(halves as f64 * lightest / 2.0)).exp();
    // Beyond the last band, each way to split the vertices is counted.
    let mut sum = term((vertices - 1) as f64 * std::f64::consts::LN_2, vertices);
    let mut ln_count = (vertices as f64).ln();
    for halves in 2..=vertices {
        ln_count += (2.0 * (vertices + 1 - halves) as f64 / halves as f64).ln();
        if halves as f64 * lightest / 2.0 >= least {
            sum += term(ln_count, halves - 1);
        }
    }
    1.001 * sum
}
