//! Orders rows so that values which differ only by rounding keep their order of declaration.

const TIE: f64 = 1e-12;

/// Sorts by `key`, the largest first. Keys should be logarithms, so that tiny values stay apart.
/// Ties keep the order that the items came in.
pub(crate) fn ranked<T>(items: Vec<T>, key: impl Fn(&T) -> f64) -> Vec<T> {
    let mut keyed: Vec<_> =
        items.into_iter().enumerate().map(|(position, item)| (key(&item), position, item)).collect();
    keyed.sort_by(|a, b| b.0.total_cmp(&a.0));
    let are_tied = |a: f64, b: f64| a == b || ((a - b).abs() <= TIE * a.abs().min(b.abs()).min(1.0));
    for ties in keyed.chunk_by_mut(|a, b| are_tied(a.0, b.0)) {
        ties.sort_by_key(|(_, position, _)| *position);
    }
    keyed.into_iter().map(|(.., item)| item).collect()
}
