//! Runs a job again and again, contracting less or leaving out less, until its intervals are narrow enough.
//! Work is counted and never timed, so the result is repeatable.

use super::boxes::split_into_boxes;
use super::certificates::ByAssessment;
use super::contract::contract;
use super::counting::Counting;
use super::enclosure::{Enclosure, Gap, Kept, Tolerance};
use super::run::{Approach, Job, guide};
use crate::engine::{Engine, Pruning, Purpose, Stop};
use crate::solve::measure::monotone::Monotone;
use crate::solve::measure::reduced_graph::ReducedGraph;
use crate::solve::numeric::extended_float::SMALLEST_TRUSTED;
use crate::solve::{Outcomes, System};

const FIRST_ALLOWANCE: f64 = 1e-5;
const FIRST_THRESHOLD: f64 = 1e-6;
/// The most by which either falls at one step. A run that finds too little failure would ask for more.
const STEEPEST_FALL: f64 = 1e3;
/// Some tenths of a second. A run that needs more is worth a better plan.
const FIRST_WORK: usize = 40_000_000;
/// About ten seconds. Nobody should wait longer for a run that was not asked for.
const UNASKED_WORK: usize = 25 * FIRST_WORK;
/// Floats serve down to this width, even after a billion operations.
const NARROWEST_IN_FLOATS: f64 = 1e-5;

/// The corridors that are tried.
const RADII: [usize; 5] = [1, 2, 3, 5, 8];

/// A decision diagram over so few parts takes no time, and one over more than the second may never end.
const FEW_PARTS: usize = 8;
const MOST_PARTS_IN_A_DIAGRAM: usize = 24;

pub(in crate::solve) struct MonotoneJob<'a> {
    pub(in crate::solve) system: &'a System,
    pub(in crate::solve) measure: &'a Monotone,
    pub(in crate::solve) wants_components: bool,
    /// As in a `Job`.
    pub(in crate::solve) rates: &'a [f64],
}

pub(in crate::solve) struct Narrowing<'a> {
    engine: &'a Engine,
    /// The tightest bounds on the reliability so far.
    pub(in crate::solve) reached: [Outcomes; 2],
    /// Whether the runs are of the network that was asked about, so that their bounds count.
    is_recording: bool,
}

impl<'a> Narrowing<'a> {
    pub(in crate::solve) fn new(engine: &'a Engine) -> Self {
        Self {
            engine,
            reached: [Outcomes::from_parts(0.0, 1.0), Outcomes::from_parts(1.0, 0.0)],
            is_recording: true,
        }
    }

    /// `None` where an exact answer is cheap, or is the only way to get that narrow.
    pub(in crate::solve) fn enclose(
        &mut self,
        job: &Job,
        counting: Option<&Counting>,
        tolerance: Tolerance,
    ) -> Result<Option<Enclosure>, Stop> {
        if job.is_light(self.engine)? {
            return Ok(None);
        }
        if let Some(counting) = counting {
            // Where contracting works on a dense network at all, it leaves next to nothing.
            if let Some(found) = self.with_patience(job, tolerance, FIRST_WORK / 100)? {
                return Ok(Some(found));
            }
            if let Some(found) = counting.enclose(tolerance, &job.rates, &self.engine.budget)? {
                return Ok(Some(found));
            }
        }
        if job.sandwich(RADII[0]).is_some() {
            if let Some(found) = self.briefly(job, tolerance)? {
                return Ok(Some(found));
            }
            if let Some(found) = self.in_corridors(job, tolerance)? {
                return Ok(Some(found));
            }
        }
        self.narrow(job, tolerance, if tolerance.is_unasked { UNASKED_WORK } else { usize::MAX })
    }

    /// For a measure that only boxes can bound. `None` where an exact answer is likely to be quicker, or is the only
    /// way to get that narrow.
    pub(in crate::solve) fn enclose_monotone(
        &mut self,
        job: &MonotoneJob,
        tolerance: Tolerance,
    ) -> Result<Option<Enclosure>, Stop> {
        match job.measure.relevant_parts().count() {
            _ if tolerance.is_unasked => self.in_boxes(job, tolerance, UNASKED_WORK),
            parts if parts <= FEW_PARTS => Ok(None),
            ..=MOST_PARTS_IN_A_DIAGRAM => self.briefly_in_boxes(job, tolerance),
            _ => self.in_boxes(job, tolerance, usize::MAX),
        }
    }

    pub(in crate::solve) fn briefly_in_boxes(
        &mut self,
        job: &MonotoneJob,
        tolerance: Tolerance,
    ) -> Result<Option<Enclosure>, Stop> {
        match self.in_boxes(job, tolerance, FIRST_WORK / 4) {
            Err(Stop::TooWide) => Ok(None),
            outcome => outcome,
        }
    }

    fn in_boxes(
        &mut self,
        job: &MonotoneJob,
        tolerance: Tolerance,
        max_work: usize,
    ) -> Result<Option<Enclosure>, Stop> {
        let (inputs, budget) = (job.system.float_inputs(), &self.engine.budget);
        let guide = guide(&inputs, job.wants_components);
        // An assessment is dear, so the first run is a small one.
        let mut pruning = Pruning { threshold: FIRST_THRESHOLD.sqrt(), max_work };
        loop {
            let certifier = ByAssessment::new(job.measure, inputs.len(), budget)?;
            let kept = split_into_boxes(certifier, [&inputs, &guide], pruning, job.wants_components, budget)?;
            let enclosure = Enclosure { kept, error: Default::default() };
            self.record(&enclosure);
            let gap = enclosure.widest_gap(tolerance, job.rates);
            if gap.excess() <= 1.0 {
                return Ok(Some(enclosure));
            }
            if !enclosure.kept.is_pruned || pruning.threshold == 0.0 {
                return Ok(None);
            }
            pruning.threshold = lowered(pruning.threshold, gap);
        }
    }

    /// `None` where a moment's work is not enough.
    pub(in crate::solve) fn briefly(
        &mut self,
        job: &Job,
        tolerance: Tolerance,
    ) -> Result<Option<Enclosure>, Stop> {
        self.with_patience(job, tolerance, FIRST_WORK)
    }

    fn with_patience(
        &mut self,
        job: &Job,
        tolerance: Tolerance,
        patience: usize,
    ) -> Result<Option<Enclosure>, Stop> {
        match self.narrow(job, tolerance, patience) {
            Err(Stop::TooWide | Stop::CannotFit { .. } | Stop::MemoryLimit(_)) => Ok(None),
            outcome => outcome,
        }
    }

    fn in_corridors(&mut self, job: &Job, tolerance: Tolerance) -> Result<Option<Enclosure>, Stop> {
        let mut aside = Self { is_recording: false, ..Self::new(self.engine) };
        let each = Tolerance { width: tolerance.width / 2.5, ..tolerance };
        for [better, worse] in RADII.into_iter().map_while(|radius| job.sandwich(radius)) {
            let Some(worse) = aside.briefly(&worse, each)? else { break };
            let Some(better) = aside.briefly(&better, each)? else { break };
            let enclosure = Enclosure::between(&better, &worse);
            self.record(&enclosure);
            if enclosure.widest_gap(tolerance, &job.rates).excess() <= 1.0 {
                return Ok(Some(enclosure));
            }
        }
        Ok(None)
    }

    fn record(&mut self, enclosure: &Enclosure) {
        let ([lower, upper], [new_lower, new_upper]) = (&mut self.reached, enclosure.total());
        if new_lower.fails.to_f64() <= lower.fails.to_f64() {
            *lower = new_lower;
        }
        if new_upper.fails.to_f64() >= upper.fails.to_f64() {
            *upper = new_upper;
        }
        if self.is_recording {
            self.engine.budget.set_interval([upper, lower].map(|end| end.fails.to_f64()));
        }
    }

    /// Gives up with `Stop::TooWide` where a run needs more work than `patience`.
    fn narrow(
        &mut self,
        job: &Job,
        tolerance: Tolerance,
        patience: usize,
    ) -> Result<Option<Enclosure>, Stop> {
        let engine = self.engine;
        let is_light = job.is_light(engine)?;
        let failing: Vec<_> = job.guide.iter().map(|input| input.down).collect();
        let contracted = |allowance: f64| match allowance {
            _ if is_light || allowance < SMALLEST_TRUSTED => Ok((job.graph.clone(), Default::default())),
            _ => contract(&job.graph, job.source(), &failing, allowance, &engine.budget),
        };
        let mut approach = Approach {
            pruning: Pruning { threshold: FIRST_THRESHOLD, max_work: FIRST_WORK.min(patience) },
            planning: Purpose::GLANCE,
            uses_boxes: !is_light && job.graph.demand() > 0,
            is_coarse: tolerance.width >= NARROWEST_IN_FLOATS,
            spares_light_plans: true,
        };
        let (mut graph, mut error) = contracted(FIRST_ALLOWANCE)?;
        loop {
            let kept = run_somehow(job, &graph, &mut approach, patience, engine)?;
            let enclosure = Enclosure { kept, error };
            self.record(&enclosure);
            let gap = enclosure.widest_gap(tolerance, &job.rates);
            if gap.excess() <= 1.0 {
                return Ok(Some(enclosure));
            }
            error = enclosure.error;
            // Contracting anew takes a new plan, so a lower threshold is tried wherever that alone could do.
            if gap.from_contraction > gap.from_pruning.max(0.75 * gap.allowed) {
                let fall = (2.0 * gap.from_contraction / gap.allowed)
                    .clamp(2.0, if gap.allowed > 0.0 { 10.0 * STEEPEST_FALL } else { STEEPEST_FALL });
                if gap.allowed > 0.0 {
                    approach.pruning.threshold =
                        approach.pruning.threshold.min(gap.allowed.max(gap.from_contraction / fall) / 100.0);
                }
                (graph, error) = contracted(error.total / fall)?;
            } else if enclosure.kept.is_pruned && approach.pruning.threshold > 0.0 {
                approach.pruning.threshold = lowered(approach.pruning.threshold, gap);
            } else {
                return Ok(None);
            }
        }
    }
}

/// What is left out shrinks a little more slowly than the threshold, and work grows as it falls.
fn lowered(threshold: f64, gap: Gap) -> f64 {
    let room = (gap.allowed - gap.from_contraction).max(gap.from_contraction / 2.0);
    let steepest = if gap.allowed > 0.0 { STEEPEST_FALL / 10.0 } else { STEEPEST_FALL };
    let lower = threshold / (gap.from_pruning / room).powf(1.3).clamp(3.0, steepest);
    if lower < SMALLEST_TRUSTED { 0.0 } else { lower }
}

/// Changes the approach until a run stays within its work. Boxes suit rare failure and joins a narrow
/// network, so where both apply they take turns.
fn run_somehow(
    job: &Job,
    graph: &ReducedGraph,
    approach: &mut Approach,
    patience: usize,
    engine: &Engine,
) -> Result<Kept, Stop> {
    let ways = if job.suits_boxes() { 2 } else { 1 };
    loop {
        let mut refusal = Stop::TooWide;
        for _ in 0..ways {
            match job.run(graph, *approach, engine) {
                Err(stop @ (Stop::TooWide | Stop::CannotFit { .. })) => refusal = stop,
                outcome => return outcome,
            }
            approach.uses_boxes ^= true;
        }
        if approach.pruning.max_work >= patience {
            return Err(refusal);
        }
        let harder = approach.planning.harder();
        approach.planning = harder.unwrap_or(approach.planning);
        let is_last_way = ways == 1 && patience == usize::MAX && approach.planning.harder().is_none();
        approach.pruning.max_work =
            if is_last_way { usize::MAX } else { approach.pruning.max_work.saturating_mul(5) };
    }
}
