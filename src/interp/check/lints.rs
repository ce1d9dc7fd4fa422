//! Warnings of likely slips in a network.

use indexmap::IndexMap;

use crate::diagnostic::{Diagnostic, closest, like_others};
use crate::formats::names_quantity;
use crate::model::{
    Chance, ChanceError, Element, Kind, Life, MEANINGS, Meaning, Model, Name, NodeId, likeness, quoted,
};

/// The network must have its defaults applied.
pub(in crate::interp) fn lints(name: &str, network: &Model, is_unrepaired: bool) -> Vec<Diagnostic> {
    let elements: Vec<_> = Kind::ALL.into_iter().flat_map(|kind| network.elements(kind)).collect();
    [
        similar_names(network),
        misspelt_keys(network, &elements),
        separate_parts(name, network),
        missing_chances(network, &elements, is_unrepaired),
    ]
    .concat()
}

/// For a network that only holds links to be tried in another, whose nodes and defaults complete it.
pub(in crate::interp) fn candidate_lints(network: &Model) -> Vec<Diagnostic> {
    misspelt_keys(network, &network.elements(Kind::Link))
}

fn similar_names(network: &Model) -> Vec<Diagnostic> {
    let nodes = network.nodes();
    let names: Vec<&str> = nodes.iter().map(|&node| &**network.node_name(node)).collect();
    let is_dead_end = |node: NodeId| network.links_at(node).nth(1).is_none();
    let warn = |[first, second]: [usize; 2]| {
        let [slip, meant] =
            [[second, first], [first, second]].into_iter().find(|[slip, _]| is_dead_end(nodes[*slip]))?;
        let origin = |at: usize| network.entry(Element::Node(nodes[at])).origin;
        let warning = Diagnostic::warning(format!(
            "`{}` is a dead end, and looks like a slip for `{}`",
            names[slip], names[meant]
        ));
        Some(
            warning
                .at(origin(slip), "at most one link reaches this node")
                .at(origin(meant), "the other node")
                .help("if they are one node, spell them alike")
                .replacing(names[slip], &quoted(names[meant])),
        )
    };
    likeness::twins(&names).into_iter().chain(likeness::near_misses(&names)).filter_map(warn).collect()
}

/// The attribute with a meaning that `key` was probably meant to be.
pub(in crate::interp) fn meant_key(key: &str) -> Option<&'static str> {
    let folded = key.to_lowercase().replace(['_', ' ', '(', ')', '%'], "");
    let folded = folded.trim_end_matches("pct").trim_end_matches("percent");
    // Short words are one letter away from too many others.
    let distance =
        |word: &str| Some(strsim::osa_distance(folded, word)).filter(|&edits| edits <= word.len() / 10);
    let spellings = MEANINGS.iter().flat_map(|meaning| meaning.slips.iter().map(|word| (meaning.key, word)));
    let synonym =
        spellings.filter_map(|(meant, word)| Some((distance(word)?, meant))).min().map(|(_, meant)| meant);
    synonym.or_else(|| closest(key, Meaning::keys())).filter(|_| Meaning::of(key).is_none())
}

fn misspelt_keys(network: &Model, elements: &[Element]) -> Vec<Diagnostic> {
    // For each key: how many elements have it, and the first of them.
    let mut uses = IndexMap::<&Name, (usize, Element)>::new();
    for &element in elements {
        for (key, _) in network.entry(element).attributes.iter() {
            uses.entry(key).or_insert((0, element)).0 += 1;
        }
    }
    let warn = |(key, &(count, first)): (&&Name, &(usize, Element))| {
        let entry = network.entry(first);
        // A rare key may also be a slip for a common one of the user's own, which this element lacks.
        let commoner = uses
            .iter()
            .take(200)
            .filter(|(other, (others, _))| *others > 2 * count && entry.attributes.get(other).is_none());
        let is_own = Meaning::of(key).is_none();
        let meant = meant_key(key)
            .or_else(|| closest(key, commoner.map(|(other, _)| &***other)).filter(|_| is_own))?;
        // A file's `mtbf_h` stands beside the `mtbf` that it gives.
        if !key.eq_ignore_ascii_case(meant) && !entry.attributes.lacks(meant) && names_quantity(key) {
            return None;
        }
        let warning = Diagnostic::warning(format!("the attribute `{key}` looks like a slip for `{meant}`"));
        Some(
            warning
                .at(entry.origin, format!("this {} has it", first.kind().word()))
                .help(format!("did you mean `{meant}`? As it stands, it is an attribute of your own"))
                .replacing(key, meant),
        )
    };
    uses.iter().filter_map(warn).collect()
}

fn separate_parts(name: &str, network: &Model) -> Vec<Diagnostic> {
    let mut parts = network.components();
    parts.sort_by_key(|nodes| std::cmp::Reverse(nodes.len()));
    let warn = |smallest: &Vec<NodeId>| {
        let entry = network.entry(Element::Node(smallest[0]));
        Diagnostic::warning(format!(
            "the network `{name}` is disconnected: it has {} separate components",
            parts.len()
        ))
        .at(
            entry.origin,
            format!("`{}` cannot be reached from `{}`", entry.name, network.node_name(parts[0][0])),
        )
        .help("look for a missing link or a misspelt name; as it stands, `reliability all` is 0")
    };
    parts.last().filter(|_| parts.len() > 1).map(warn).into_iter().collect()
}

fn missing_chances(network: &Model, elements: &[Element], is_unrepaired: bool) -> Vec<Diagnostic> {
    let mut problems = IndexMap::<(Kind, String), (usize, Element)>::new();
    for &element in elements {
        let attributes = &network.entry(element).attributes;
        let problem = match Chance::of(attributes) {
            // That is enough for a system that is not repaired.
            Ok(None) | Err(ChanceError::HalfGiven { lacks: "mttr", .. })
                if is_unrepaired && matches!(Life::of(attributes), Ok(Some(_))) =>
            {
                continue;
            }
            Ok(None) if element.kind() != Kind::Node => "has no probability".to_owned(),
            Err(error) => error.to_string(),
            Ok(_) => continue,
        };
        problems.entry((element.kind(), problem)).or_insert((0, element)).0 += 1;
    }
    let warn = |((kind, problem), (count, first)): ((Kind, String), (usize, Element))| {
        let (entry, others) = (network.entry(first), like_others(count - 1));
        Diagnostic::warning(format!("the {} `{}` {problem}{others}", kind.word(), entry.name))
            .at(entry.origin, "an analysis will stop here")
            .help("give `p`, `q`, or `mtbf` with `mttr`; `default links [p = 0.99]` serves all links that lack one")
    };
    problems.into_iter().map(warn).collect()
}
