//! What a pilot run of splitting saw on its way.

/// The components that are down.
pub(super) type DownComponents = Vec<u32>;

pub(super) struct Pilot {
    /// Times from 0 to 1, each with the logarithm of the probability of failing then.
    pub(super) curve: Vec<[f64; 2]>,
    /// For each step, a minimal cut of each state.
    pub(super) cuts: Vec<Vec<DownComponents>>,
    /// The states at time 1.
    pub(super) last: Vec<DownComponents>,
}

impl Pilot {
    pub(super) fn ln_failing_at(&self, time: f64) -> f64 {
        let after = self.curve.partition_point(|&[own, _]| own < time).clamp(1, self.curve.len() - 1);
        let [[start, first], [end, last]] = [self.curve[after - 1], self.curve[after]];
        first + (last - first) * (time - start) / (end - start)
    }

    /// Over all times.
    pub(super) fn mean_ln_failing(&self) -> f64 {
        self.curve.windows(2).map(|ends| (ends[1][0] - ends[0][0]) * (ends[0][1] + ends[1][1]) / 2.0).sum()
    }

    /// The most by which the curve lies above another, at the end of any step.
    pub(super) fn greatest_excess(&self, other: impl Fn(f64) -> f64) -> f64 {
        self.curve[1..].iter().map(|&[time, ln_failing]| ln_failing - other(time)).fold(0.0, f64::max)
    }

    /// For each component, how many cuts hold it, at the step where a way to fail that ends at e^`ln_answer` can be
    /// outweighed the most.
    pub(super) fn cut_counts(&self, ln_answer: f64, component_count: usize) -> Vec<usize> {
        let excesses = self.curve[1..].iter().map(|&[time, ln_failing]| ln_failing - time * ln_answer);
        let worst = excesses.zip(&self.cuts).max_by(|a, b| a.0.total_cmp(&b.0));
        let mut counts = vec![0; component_count];
        worst
            .into_iter()
            .flat_map(|(_, cuts)| cuts)
            .flatten()
            .for_each(|&component| counts[component as usize] += 1);
        counts
    }
}
