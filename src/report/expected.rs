//! What is known of a result while a script is only checked: the fields that it can have.

use crate::model::Name;

#[derive(Debug, Default)]
pub(crate) struct Expected {
    pub(crate) fields: Vec<Name>,
    /// Those of its table, if it has one.
    pub(crate) columns: Vec<Name>,
}

impl Expected {
    /// With `is_exact`, any key may have a twin.
    pub(crate) fn result(fields: &[&str], columns: &[&str], is_exact: bool) -> Self {
        let with_twins = |keys: &[&str]| {
            let twins = keys.iter().filter(|_| is_exact).map(|key| Name::from(format!("{key}_exact")));
            keys.iter().map(|&key| Name::from(key)).chain(twins).collect()
        };
        Self { fields: with_twins(&[fields, &["command"]].concat()), columns: with_twins(columns) }
    }

    pub(crate) fn table(&self) -> Self {
        Self { fields: Vec::new(), columns: self.columns.clone() }
    }

    pub(crate) fn row(&self) -> Self {
        Self { fields: self.columns.clone(), columns: Vec::new() }
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().chain(&self.columns).map(|key| &**key)
    }
}
