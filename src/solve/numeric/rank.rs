//! Orders rows so that values which differ only by rounding keep their order of declaration.

const TIE: f64 = 1e-12;

/// Sorts by `key`, the largest first. Keys should be logarithms, so that tiny values stay apart.
/// Ties keep the order that the items came in.
pub(crate) fn ranked<T>(mut items: Vec<T>, key: impl Fn(&T) -> f64) -> Vec<T> {
    let mut keys: Vec<_> = items.iter().map(key).zip(0..).collect();
    // Being tied is not transitive, so it cannot be part of the sort's comparison.
    keys.sort_unstable_by(|(a, _), (b, _)| b.total_cmp(a));
    for ties in keys.chunk_by_mut(|(a, _), (b, _)| are_tied(*a, *b)) {
        ties.sort_unstable_by_key(|(_, position)| *position);
    }
    // Items may be large, so each is moved only once, in place.
    let mut places = vec![0; items.len()];
    keys.into_iter().enumerate().for_each(|(place, (_, position)): (_, (_, usize))| places[position] = place);
    for position in 0..items.len() {
        while let place = places[position]
            && place != position
        {
            items.swap(position, place);
            places.swap(position, place);
        }
    }
    items
}

fn are_tied(a: f64, b: f64) -> bool {
    // Near 0 the margin shrinks with the keys, which keeps probabilities close to 1 apart.
    let margin = TIE * a.abs().min(b.abs()).min(1.0);
    // Equal infinities have no difference to measure.
    a == b || (a - b).abs() <= margin
}

#[cfg(test)]
mod tests {
    use super::ranked;

    fn order(keys: &[f64]) -> Vec<usize> {
        ranked((0..keys.len()).collect(), |&at| keys[at])
    }

    #[test]
    fn the_largest_comes_first() {
        assert_eq!(order(&[-3.0, f64::NEG_INFINITY, 2.0, -700.0, f64::INFINITY]), [4, 2, 0, 3, 1]);
        assert!(order(&[]).is_empty());
    }

    #[test]
    fn rounding_does_not_reorder() {
        assert_eq!(order(&[-2.0 - 1e-14, -1.0, -2.0, -2.0 + 1e-14]), [1, 0, 2, 3]);
        assert_eq!(order(&[f64::NEG_INFINITY, -0.0, f64::NEG_INFINITY, 0.0]), [1, 3, 0, 2]);
    }

    #[test]
    fn small_real_differences_count_at_both_ends_of_the_scale() {
        assert_eq!(order(&[-2e-20, -1e-20]), [1, 0]);
        assert_eq!(order(&[-700.0 - 1e-10, -700.0]), [1, 0]);
    }
}
