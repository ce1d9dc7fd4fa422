//! Finds names that may be slips for one another.

use crate::collections::sorted_distinct;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

/// The name without what a reader would overlook: case, the form of its letters, spacing and a final full stop.
fn folded(name: &str) -> String {
    let plain = if name.is_ascii() {
        name.to_ascii_lowercase()
    } else {
        name.nfkc().flat_map(char::to_lowercase).collect()
    };
    if plain.contains(|c: char| c == '.' || c.is_whitespace()) {
        plain.split_whitespace().collect::<Vec<_>>().join(" ").trim_end_matches('.').to_owned()
    } else {
        plain
    }
}

/// Pairs of positions whose names look the same: an earlier one, and a later one.
pub(crate) fn twins(names: &[&str]) -> Vec<[usize; 2]> {
    let mut first = FxHashMap::with_capacity_and_hasher(names.len(), rustc_hash::FxBuildHasher);
    names
        .iter()
        .enumerate()
        .map(|(at, name)| [*first.entry(folded(name)).or_insert(at), at])
        .filter(|[first, at]| first != at)
        .collect()
}

/// Pairs of positions whose names differ by one letter, or by two that are swapped. Names that differ
/// in a digit are a numbering, and short ones differ by one letter all the time.
pub(crate) fn near_misses(names: &[&str]) -> Vec<[usize; 2]> {
    let names: Vec<_> = names.iter().map(|name| folded(name)).collect();
    let (mut by_stem, mut pairs) = (FxHashMap::<String, Vec<usize>>::default(), Vec::new());
    for (at, name) in names
        .iter()
        .enumerate()
        .filter(|(_, name)| (4..=100).contains(&name.chars().filter(|c| !c.is_ascii_digit()).count()))
    {
        // Two such names are equal once each has lost at most one letter.
        let stems = name
            .char_indices()
            .filter(|(_, c)| !c.is_ascii_digit())
            .map(|(index, c)| [&name[..index], &name[index + c.len_utf8()..]].concat());
        for stem in stems.chain([name.clone()]) {
            let earlier = by_stem.entry(stem).or_default();
            pairs.extend(
                earlier
                    .iter()
                    .take(8)
                    .filter(|&&other| strsim::osa_distance(&names[other], name) == 1)
                    .map(|&other| [other, at]),
            );
            earlier.push(at);
        }
    }
    sorted_distinct(pairs)
}
