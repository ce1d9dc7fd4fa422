//! What is known of a result while a script is only checked: the fields that it can have.

use crate::model::Name;

/// What a bounded key's twins end in.
pub(crate) const BOUND_SUFFIXES: [&str; 2] = ["_lower", "_upper"];

#[derive(Debug, Default)]
pub(crate) struct Expected {
    pub(crate) fields: Vec<Name>,
    /// Those of its table, if it has one.
    pub(crate) columns: Vec<Name>,
    /// The command, where the result counts as a probability.
    pub(crate) probability_of: Option<&'static str>,
}

impl Expected {
    /// With `is_exact`, any key may have a twin.
    pub(crate) fn result(fields: &[&str], columns: &[&str], is_exact: bool) -> Self {
        let with_twins = |keys: &[&str]| {
            let twins = keys.iter().filter(|_| is_exact).map(|key| Name::from(format!("{key}_exact")));
            keys.iter().map(|&key| Name::from(key)).chain(twins).collect()
        };
        Self {
            fields: with_twins(&[fields, &["command"]].concat()),
            columns: with_twins(columns),
            probability_of: None,
        }
    }

    /// Lets each of these keys have the twins of a bounded number.
    pub(crate) fn with_bounds(mut self, keys: &[&str]) -> Self {
        for known in [&mut self.fields, &mut self.columns] {
            let bounded = known.iter().filter(|own| keys.contains(&&***own));
            let twins: Vec<_> = bounded
                .flat_map(|key| BOUND_SUFFIXES.map(|suffix| Name::from(format!("{key}{suffix}"))))
                .collect();
            known.extend(twins);
        }
        self
    }

    pub(crate) fn table(&self) -> Self {
        Self { fields: Vec::new(), columns: self.columns.clone(), probability_of: None }
    }

    pub(crate) fn row(&self) -> Self {
        Self { fields: self.columns.clone(), columns: Vec::new(), probability_of: None }
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().chain(&self.columns).map(|key| &**key)
    }
}
