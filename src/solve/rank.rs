//! Orders rows so that values which differ only by rounding keep their order of declaration.

const TIE: f64 = 1e-12;

struct RankedItem<T> {
    key: f64,
    position: usize,
    item: T,
}

/// Sorts by `key`, the largest first. Keys should be logarithms, so that tiny values stay apart.
/// Ties keep the order that the items came in.
pub(crate) fn ranked<T>(items: Vec<T>, key: impl Fn(&T) -> f64) -> Vec<T> {
    let with_key = |(position, item)| RankedItem { key: key(&item), position, item };
    let mut keyed: Vec<_> = items.into_iter().enumerate().map(with_key).collect();
    // Being tied is not transitive, so it cannot be part of the sort's comparison.
    keyed.sort_by(|a, b| b.key.total_cmp(&a.key));
    for ties in keyed.chunk_by_mut(|a, b| are_tied(a.key, b.key)) {
        ties.sort_by_key(|tied| tied.position);
    }
    keyed.into_iter().map(|ranked| ranked.item).collect()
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
