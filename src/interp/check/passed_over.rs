//! Attributes that look as if they gave a probability or a capacity, where something else gives it.
//! An analysis would run without a word, so every run warns of these.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::lints::meant_key;
use crate::diagnostic::{Diagnostic, counted};
use crate::interp::state::Draft;
use crate::interp::state::draft::DefaultValue;
use crate::model::{Attribute, Attributes, Element, Kind, Model, Name, PROBABILITY_KEYS};
use crate::source::Sources;

/// `complete` is the draft's network with its defaults applied.
pub(in crate::interp) fn passed_over(draft: &Draft, complete: &Model, sources: &Sources) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for kind in Kind::ALL {
        let mut meanings = FxHashMap::<&Name, Option<Name>>::default();
        // For each key: the first element whose value is passed over, and how many there are.
        let mut found = IndexMap::<&Name, (Name, Element, usize)>::new();
        for element in complete.elements(kind) {
            let all = &complete.entry(element).attributes;
            for (key, value) in all.iter() {
                let meaning =
                    meanings.entry(key).or_insert_with(|| unread_meaning(draft, kind, key, sources));
                if let Some(meant) = meaning
                    && is_passed_over(
                        (key, value),
                        meant,
                        kind,
                        &draft.network().entry(element).attributes,
                        all,
                    )
                {
                    found.entry(key).or_insert_with(|| (meant.clone(), element, 0)).2 += 1;
                }
            }
        }
        for (key, (meant, first, count)) in found {
            let entry = complete.entry(first);
            let others =
                if count > 1 { format!(", like {}", counted(count - 1, "other")) } else { String::new() };
            let warning = Diagnostic::warning(format!(
                "`{key}` is an attribute of your own, so it is not used as `{meant}`"
            ))
            .at(entry.origin, format!("the {} `{}` has it{others}", kind.word(), entry.name))
            .help(format!("if it should be used, write `{meant}` in place of `{key}`"));
            warnings.push(warning);
        }
    }
    warnings
}

/// The attribute that `key` looks like, unless a default reads it, as `default links [p = .availability]` does.
fn unread_meaning(draft: &Draft, kind: Kind, key: &str, sources: &Sources) -> Option<Name> {
    let meant = meant_key(key).filter(|meant| PROBABILITY_KEYS.contains(meant) || *meant == "capacity")?;
    let is_read = draft.defaults.iter().filter(|rule| rule.kind == kind).any(|rule| {
        matches!(&rule.value, DefaultValue::Formula(formula, _) if sources.text(formula.span).contains(&format!(".{key}")))
    });
    (!is_read).then(|| meant.into())
}

fn is_passed_over(
    (key, value): (&Name, &Attribute),
    meant: &Name,
    kind: Kind,
    own: &Attributes,
    all: &Attributes,
) -> bool {
    // `P = 120` on a bus is a power, and no slip for a probability.
    if value.check(meant).is_err() || all.get(meant) == Some(value) {
        return false;
    }
    if !own.lacks(meant) {
        // Beside the real one it may be a note, unless only its letter case differs.
        return key.eq_ignore_ascii_case(meant);
    }
    // A link without any probability gets an error. A node without one just never fails.
    !all.lacks(meant) || (kind == Kind::Node && **meant != *"capacity")
}
