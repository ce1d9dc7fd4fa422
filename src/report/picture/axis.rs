//! A linear or logarithmic axis with round ticks.

use crate::model::Number;
use crate::report::figures;

pub(super) struct Axis {
    pub(super) is_log: bool,
    /// The two ends, as logarithms where the axis is logarithmic.
    ends: [f64; 2],
    /// Each as its share of the way along, with its label.
    pub(super) ticks: Vec<(f64, String)>,
}

/// The least and the greatest value.
pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values
        .into_iter()
        .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}

impl Axis {
    /// There must be a value that the axis can show: any finite one, or for a logarithmic axis, a positive one.
    pub(super) fn new(values: &[f64], is_log: bool) -> Self {
        let [low, high] = extent(
            values
                .iter()
                .filter(|&&value| !is_log || value > 0.0)
                .map(|value| if is_log { value.log10() } else { value.clamp(-1e300, 1e300) }),
        );
        let least_span = if is_log { 0.5 } else { 1e-11 * low.abs().max(high.abs()) + 1e-290 };
        let padding = match () {
            () if high - low >= least_span => 0.0,
            () if is_log => 0.01,
            () if low == 0.0 => 1.0,
            () => (0.01 * low.abs()).max(least_span),
        };
        let rough = (high - low + 2.0 * padding) / 6.0;
        let decade = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|factor| factor * decade)
            .into_iter()
            .find(|&step| step >= rough)
            .unwrap_or(10.0 * decade);
        let step = if is_log { step.max(1.0) } else { step };
        let first = ((low - padding) / step + 1e-6).floor();
        let count = (((high + padding) / step - 1e-6).ceil() - first).max(1.0) as usize;
        let digits = ((low.abs().max(high.abs()) / step).log10().max(0.0) as usize + 2).min(16);
        let label = |value: f64| match value {
            _ if !is_log => figures::significant(&Number::float(value), digits),
            0.0 => "1".to_owned(),
            _ => format!("1e{value}"),
        };
        let ticks = (0..=count)
            .map(|tick| (tick as f64 / count as f64, label((first + tick as f64) * step)))
            .collect();
        Self { is_log, ends: [first * step, (first + count as f64) * step], ticks }
    }

    /// How far along the value lies, from 0 to 1. A logarithmic axis has no place for 0.
    pub(super) fn share(&self, value: f64) -> Option<f64> {
        let place = if self.is_log { value.log10() } else { value };
        place.is_finite().then(|| ((place - self.ends[0]) / (self.ends[1] - self.ends[0])).clamp(0.0, 1.0))
    }
}
