//! Which links are one-way, and which are one link that is listed from both its ends.

use rustc_hash::FxHashMap;

use super::options::{LoadOption, LoadOptions};
use crate::diagnostic::{Diagnostic, Fallible, Severity, counted, every};
use crate::model::{Attributes, Chance, LIFE_KEYS, Name, PROBABILITY_KEYS};
use crate::source::Span;

pub(super) struct FileLink {
    pub(super) ends: [usize; 2],
    pub(super) is_arc: bool,
    pub(super) name: Option<Name>,
    pub(super) attributes: Attributes,
    pub(super) span: Span,
}

/// Applies the options `directed` and `twins`, and says where the second may be wanted.
pub(super) fn settle(
    links: &mut Vec<FileLink>,
    file: &str,
    options: &LoadOptions,
) -> Fallible<Option<Diagnostic>> {
    if let Some(is_arc) = options.directed() {
        links.iter_mut().for_each(|link| link.is_arc = is_arc);
    }
    match options.merges_twins() {
        Some(true) => merge(links, file),
        Some(false) => Ok(None),
        None => Ok(doubt(links, file, options)),
    }
}

/// The places of each link and of a later one that runs the other way. Among parallel ones, like goes with like.
fn twins(links: &[FileLink]) -> Vec<[usize; 2]> {
    /// No more of a pair's parallel links are compared than this.
    const SEARCHED: usize = 64;
    let mut waiting = FxHashMap::<[usize; 2], smallvec::SmallVec<[usize; 1]>>::default();
    let mut pairs = Vec::new();
    for (place, link) in links.iter().enumerate().filter(|(_, link)| link.ends[0] != link.ends[1]) {
        match waiting.get_mut(&[link.ends[1], link.ends[0]]).filter(|earlier| !earlier.is_empty()) {
            Some(earlier) => {
                let find = |is_alike: fn(&Attributes, &Attributes) -> bool| {
                    earlier
                        .iter()
                        .rev()
                        .take(SEARCHED)
                        .position(|&other| is_alike(&links[other].attributes, &link.attributes))
                };
                let from_end = find(Attributes::eq).or_else(|| find(fail_alike)).unwrap_or(0);
                pairs.push([earlier.remove(earlier.len() - 1 - from_end), place]);
            }
            None => waiting.entry(link.ends).or_default().push(place),
        }
    }
    pairs
}

fn fail_alike(a: &Attributes, b: &Attributes) -> bool {
    Chance::of(a) == Chance::of(b)
        && LIFE_KEYS.iter().chain(&["mttr"]).all(|key| a.get(key).zip(b.get(key)).is_none_or(|(a, b)| a == b))
}

fn merge(links: &mut Vec<FileLink>, file: &str) -> Fallible<Option<Diagnostic>> {
    let mut is_merged = vec![false; links.len()];
    let (mut differing, mut first_difference) = (indexmap::IndexSet::new(), None);
    for [first, second] in twins(links) {
        let [kept, twin] = links.get_disjoint_mut([first, second]).expect("two links");
        if !fail_alike(&kept.attributes, &twin.attributes) {
            return Err(Diagnostic::error(
                "these twins cannot be merged, since they disagree on their probability",
            )
            .at(twin.span, "this way")
            .at(kept.span, "and the other")
            .help("correct one of them, or write `twins = \"keep\"` if they are two links"));
        }
        for (key, value) in twin.attributes.iter().filter(|(key, _)| !PROBABILITY_KEYS.contains(&&**key)) {
            match kept.attributes.get(key) {
                None => kept.attributes.put(key.clone(), value.clone()),
                Some(own) if own == value => {}
                Some(_) => {
                    differing.insert(format!("`{key}`"));
                    first_difference.get_or_insert(twin.span);
                }
            }
        }
        (kept.is_arc, is_merged[second]) = (false, true);
        kept.name = kept.name.take().or(twin.name.take());
    }
    let mut is_merged = is_merged.into_iter();
    links.retain(|_| is_merged.next() == Some(false));
    Ok(first_difference.map(|span| {
        Diagnostic::warning(format!(
            "twins in {file} differ in {}, and keep the first one's",
            every(differing.iter().take(6))
        ))
        .at(span, "this is a second one")
    }))
}

/// Two parallel cables may well be listed in opposite ways, but hardly most of a network's.
fn doubt(links: &[FileLink], file: &str, options: &LoadOptions) -> Option<Diagnostic> {
    let pairs = twins(links);
    let &[first, second] = pairs.first()?;
    let share = match 2 * pairs.len() {
        all if all == links.len() => "every link",
        most if 2 * most > links.len() && pairs.len() > 1 => "most links",
        _ => return None,
    };
    let merging = options.line_with_text(LoadOption::Twins, "merge");
    if pairs.iter().flatten().all(|&link| links[link].is_arc) {
        let note = format!(
            "{file} has {} of opposite arcs, which fail apart; {merging} makes each one two-way link",
            counted(pairs.len(), "pair")
        );
        return Some(Diagnostic::new(Severity::Note, note));
    }
    let warning = Diagnostic::warning(format!(
        "{file} lists {share} from both ends, which is read as two parallel links"
    ))
    .at(links[second].span, "this is the reverse")
    .at(links[first].span, "of this");
    Some(
        warning
            .help(format!("if each is one link, write {merging}; if they are two, write `twins = \"keep\"`")),
    )
}
