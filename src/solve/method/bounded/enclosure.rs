//! From what a run kept and what it left in doubt, to intervals.

use super::contract::ErrorBound;
use crate::engine::{Algorithm, Algorithms};
use crate::solve::Outcomes;
use crate::solve::numeric::extended_float::SMALLEST_TRUSTED;

/// A little is kept back for the rounding of whatever is worked out from the intervals.
const USABLE_WIDTH: f64 = 0.98;

/// How narrow the intervals must be.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Tolerance {
    /// Relative to the unreliability.
    pub(crate) width: f64,
    /// Whether the interval stands in for an exact answer. The width is then relative to the reliability,
    /// where that is the smaller, and the work has a limit.
    pub(crate) is_unasked: bool,
}

/// The probabilities of the states that a run found to work and to fail, and at least that of all others.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Masses {
    pub(super) works: f64,
    pub(super) fails: f64,
    pub(super) left_out: f64,
}

/// The same, with one component up and with it down.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct ComponentMasses {
    pub(super) fails: [f64; 2],
    pub(super) left_out: [f64; 2],
    /// Between the two of `fails`, without their rounding.
    pub(super) difference: f64,
    /// The most by which cancellation has moved that or them.
    pub(super) noise: f64,
}

impl ComponentMasses {
    /// The width of the interval on the difference.
    fn unknown_difference(&self) -> f64 {
        self.left_out[0] + self.left_out[1] + 2.0 * self.noise
    }
}

/// How often one connection fails by a run, an hour, and how far below and above that the truth may be.
#[derive(Debug, Clone, Copy)]
pub(super) struct Frequency {
    pub(super) found: f64,
    pub(super) below: f64,
    pub(super) above: f64,
    /// The connection's share of all that is offered.
    pub(super) share: f64,
}

/// What one run found.
#[derive(Debug, Clone, Default)]
pub(super) struct Kept {
    pub(super) total: Masses,
    pub(super) rows: Vec<Masses>,
    /// For each row, where they were asked for.
    pub(super) frequencies: Vec<Frequency>,
    pub(super) components: Vec<ComponentMasses>,
    /// The worst case of the relative rounding error in any of them.
    pub(super) rounding: f64,
    pub(super) is_pruned: bool,
    /// What found them, where that was not the joins.
    pub(super) algorithms: Algorithms,
}

/// The least and the most of the failing total with a component up, with it down, and of their difference.
pub(in crate::solve) struct ComponentEnds {
    pub(in crate::solve) if_up: [f64; 2],
    pub(in crate::solve) if_down: [f64; 2],
    pub(in crate::solve) birnbaum: [f64; 2],
}

/// The two parts of an interval's width, and what they may add up to.
#[derive(Debug, Clone, Copy)]
pub(super) struct Gap {
    pub(super) from_contraction: f64,
    /// With the rounding.
    pub(super) from_pruning: f64,
    pub(super) allowed: f64,
}

impl Gap {
    pub(super) fn excess(&self) -> f64 {
        (self.from_contraction + self.from_pruning) / self.allowed
    }
}

pub(in crate::solve) struct Enclosure {
    pub(super) kept: Kept,
    pub(super) error: ErrorBound,
}

impl Enclosure {
    /// For a network that is no better than one of these, and no worse than the other.
    pub(super) fn between(better: &Self, worse: &Self) -> Self {
        let ([_, best], [worst, _]) = (better.total(), worse.total());
        let fails = best.fails.to_f64();
        let total =
            Masses { works: worst.works.to_f64(), fails, left_out: (worst.fails.to_f64() - fails).max(0.0) };
        let of_component = |(better, worse): (ComponentEnds, ComponentEnds)| {
            let fails = [better.if_up[0], better.if_down[0]];
            ComponentMasses {
                fails,
                left_out: [worse.if_up[1] - fails[0], worse.if_down[1] - fails[1]],
                difference: fails[1] - fails[0],
                noise: 0.0,
            }
        };
        let components = better.components().zip(worse.components()).map(of_component).collect();
        let algorithms =
            better.algorithms().chain(worse.algorithms()).chain([Algorithm::Corridors]).collect();
        let kept = Kept {
            total,
            components,
            rounding: 8.0 * f64::EPSILON,
            is_pruned: true,
            algorithms,
            ..Kept::default()
        };
        Self { kept, error: ErrorBound::default() }
    }

    pub(in crate::solve) fn algorithms(&self) -> impl Iterator<Item = Algorithm> {
        let Kept { algorithms, is_pruned, .. } = &self.kept;
        let others = [
            (Algorithm::Contraction, self.error.total > 0.0),
            (Algorithm::Joins, algorithms.is_empty()),
            (Algorithm::Pruning, algorithms.is_empty() && *is_pruned),
        ];
        algorithms
            .iter()
            .copied()
            .chain(others.into_iter().filter_map(|(own, has_run)| has_run.then_some(own)))
    }

    /// The lower and the upper bound on the reliability, each with its complement.
    pub(in crate::solve) fn total(&self) -> [Outcomes; 2] {
        self.around(&self.kept.total)
    }

    pub(in crate::solve) fn rows(&self) -> impl Iterator<Item = [Outcomes; 2]> {
        self.kept.rows.iter().map(|row| self.around(row))
    }

    pub(in crate::solve) fn components(&self) -> impl Iterator<Item = ComponentEnds> {
        self.kept.components.iter().enumerate().map(|(component, own)| {
            let unknown =
                [own.left_out[0] + self.error.total, own.left_out[1] + self.error.if_down(component)];
            let [if_up, if_down] =
                [0, 1].map(|state| self.range(own.fails[state], own.noise, own.noise + unknown[state]));
            // The network never fails less with a component down, so the difference is not negative.
            let birnbaum = self.range(own.difference, own.noise + unknown[0], own.noise + unknown[1]);
            ComponentEnds { if_up, if_down, birnbaum }
        })
    }

    /// The least and the most failures an hour of each row. `rates` has those of each component.
    pub(in crate::solve) fn frequencies(&self, rates: &[f64]) -> impl Iterator<Item = [f64; 2]> {
        let [error_below, error_above] = self.error_of_frequencies(rates);
        self.kept.frequencies.iter().map(move |own| {
            let [below, above] = [own.below + error_below, own.above + error_above];
            let rounding = self.kept.rounding * (own.found.abs() + below + above) + SMALLEST_TRUSTED;
            [(own.found - below - rounding).max(0.0), own.found + above + rounding]
        })
    }

    /// Contracting may have hidden failures with a component up, which lowers a frequency, or with it down, which raises it.
    fn error_of_frequencies(&self, rates: &[f64]) -> [f64; 2] {
        let above = rates.iter().enumerate().map(|(component, rate)| rate * self.error.if_down(component));
        // The margin covers the rounding of these sums.
        [rates.iter().sum::<f64>() * self.error.total, above.sum()].map(|error| error * (1.0 + 1e-9))
    }

    /// Those of the whole frequency, and of each row's.
    fn frequency_gaps(&self, width: f64, rates: &[f64]) -> Vec<Gap> {
        let Kept { frequencies, components, rounding, .. } = &self.kept;
        let from_contraction = self.error_of_frequencies(rates).iter().sum();
        let gap = |left_out: f64, scale: f64| Gap {
            from_contraction,
            from_pruning: left_out + 2.0 * (rounding * scale + SMALLEST_TRUSTED),
            allowed: USABLE_WIDTH * width * scale,
        };
        if frequencies.is_empty() {
            let least = self.components().zip(rates).map(|(ends, rate)| rate * ends.birnbaum[0]).sum();
            let left_out =
                components.iter().zip(rates).map(|(own, rate)| rate * own.unknown_difference()).sum();
            return vec![gap(left_out, least)];
        }
        let rows: Vec<_> =
            frequencies.iter().zip(self.frequencies(rates)).map(|(own, [least, _])| (own, least)).collect();
        let least: f64 = rows.iter().map(|(own, least)| own.share * least).sum();
        let total = gap(frequencies.iter().map(|own| own.share * (own.below + own.above)).sum(), least);
        let mean = least.min(rows.iter().map(|(_, least)| least).sum::<f64>() / rows.len() as f64);
        rows.iter().map(|(own, least)| gap(own.below + own.above, least.max(mean))).chain([total]).collect()
    }

    /// `SMALLEST_TRUSTED` covers underflow.
    fn range(&self, value: f64, below: f64, above: f64) -> [f64; 2] {
        let rounding = |other: f64| self.kept.rounding * (value.abs() + other) + SMALLEST_TRUSTED;
        [value - below - rounding(below), value + above + rounding(above)].map(|end| end.clamp(0.0, 1.0))
    }

    fn around(&self, &Masses { works, fails, left_out }: &Masses) -> [Outcomes; 2] {
        // What was left out may belong to either total, and contracting can only have moved states to working.
        let [works_least, works_most] = self.range(works, self.error.total, left_out);
        let [fails_least, fails_most] = self.range(fails, 0.0, left_out + self.error.total);
        // Each total also bounds the other, and does so more tightly where it is the smaller.
        let least = |own: f64, other: f64| own.max((1.0 - other).next_down());
        let most = |own: f64, other: f64| own.min((1.0 - other).next_up());
        [
            Outcomes::from_parts(least(works_least, fails_most), most(fails_most, works_least)),
            Outcomes::from_parts(most(works_most, fails_least), least(fails_least, works_most)),
        ]
    }

    /// That of the interval which is the furthest from narrow enough. With `rates`, frequencies count too.
    pub(super) fn widest_gap(&self, tolerance: Tolerance, rates: &[f64]) -> Gap {
        let Kept { total, rows, components, rounding, .. } = &self.kept;
        let gap = |from_contraction, left_out: f64, value: f64, scale: f64| Gap {
            from_contraction,
            from_pruning: left_out + 2.0 * (rounding * value + SMALLEST_TRUSTED),
            allowed: USABLE_WIDTH * tolerance.width * scale.max(0.0),
        };
        let scale =
            if tolerance.is_unasked { total.fails.min(total.works - self.error.total) } else { total.fails };
        // Where nothing can fail as it stands, components may still matter.
        let has_total = components.is_empty() || total.fails > 0.0;
        let of_total = has_total.then(|| gap(self.error.total, total.left_out, scale, scale));

        let mean = total.fails.min(rows.iter().map(|row| row.fails).sum::<f64>() / rows.len() as f64);
        let of_rows =
            rows.iter().map(|row| gap(self.error.total, row.left_out, row.fails, row.fails.max(mean)));

        let largest = self.components().map(|ends| ends.birnbaum[0]).fold(0.0, f64::max);
        let of_components = components.iter().enumerate().map(|(component, own)| {
            gap(
                self.error.total + self.error.if_down(component),
                own.unknown_difference(),
                own.difference.abs(),
                largest,
            )
        });
        let of_frequencies =
            if rates.is_empty() { Vec::new() } else { self.frequency_gaps(tolerance.width, rates) };
        let gaps = of_total.into_iter().chain(of_rows).chain(of_components).chain(of_frequencies);
        gaps.max_by(|a, b| a.excess().total_cmp(&b.excess())).expect("there is a total or a component")
    }
}
