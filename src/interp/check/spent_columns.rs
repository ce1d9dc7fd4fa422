//! A column such as `repair_hours` gives `mttr` once, when it is loaded. Changing it afterwards changes nothing.

use crate::diagnostic::Diagnostic;
use crate::formats::attribute_given_by;
use crate::model::{Attributes, Element, Model, Name, quoted};
use crate::source::Span;

/// `keys` are those that one statement gives to these elements.
pub(in crate::interp) fn spent_column(
    network: &Model,
    elements: impl Iterator<Item = Element> + Clone,
    keys: &[(Name, Span)],
) -> Option<Diagnostic> {
    keys.iter().find_map(|(key, span)| {
        let given = attribute_given_by(key)?;
        let is_set_too =
            keys.iter().any(|(other, _)| **other == *given || Attributes::are_rivals(other, given));
        let has_both = |element: Element| {
            let own = &network.entry(element).attributes;
            own.get(given).is_some()
                && own.iter().any(|(column, _)| attribute_given_by(column) == Some(given))
        };
        (!is_set_too && elements.clone().any(has_both)).then(|| {
            Diagnostic::warning(format!(
                "`{key}` gives `{given}` only when a file is loaded, so `{given}` stays as it is"
            ))
            .at(*span, "no analysis reads this")
            .help(format!("set `{given}` in place of `{}`", quoted(key)))
        })
    })
}
