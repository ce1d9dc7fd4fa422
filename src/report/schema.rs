//! What an analysis declares about its result. `check`, completion, pictures, the page and `diff` all read it.

use super::expected::{BOUND_SUFFIXES, Expected};
use super::keys::{Key, SOLVED_BY};
use crate::model::Kind;

#[derive(Debug, Default)]
pub(crate) struct Schema {
    /// All that the result can have. A clause or the network may leave some of them out.
    pub(crate) fields: Vec<Key>,
    /// The same for its tables.
    pub(crate) columns: Vec<Key>,
    /// The probability that the result counts as in arithmetic, where a limit on it is easily confused.
    pub(crate) counts_as: Option<Key>,
    /// The column that its rows come in the order of.
    pub(crate) ranked_by: Option<Key>,
    /// Whether the first row is the answer, and the fields only say how things stand.
    pub(crate) is_answered_by_ranking: bool,
    /// Whether `within` turns its computed numbers into intervals.
    pub(crate) can_be_bounded: bool,
    pub(crate) method: Method,
    pub(crate) drawing: Drawing,
}

/// How the numbers are found, unless they are bounded.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Method {
    #[default]
    Exact,
    Search,
    Integration,
    Bounds,
    Simulation,
}

/// What `draw` shows of the result.
#[derive(Debug, Default, Clone, Copy)]
pub(crate) enum Drawing {
    #[default]
    Nothing,
    /// Colours the nodes, or the other elements, by the value in their row.
    Values { kind: Kind, column: Key, heading: &'static str },
    /// Picks out the first set, which is a "cut" or a "path".
    FirstSet(&'static str),
    /// Gives each block or side a colour.
    Pieces,
    /// Picks out the chosen candidates, or else colours all by their ranking.
    Candidates,
}

impl Schema {
    pub(crate) fn new(fields: &[&[Key]], columns: &[&[Key]]) -> Self {
        Self { fields: fields.concat(), columns: columns.concat(), ..Self::default() }
    }

    /// A bound of a key counts as that key.
    pub(crate) fn key(&self, name: &str) -> Option<&Key> {
        let find = |name: &str| self.fields.iter().chain(&self.columns).find(|key| key.name == name);
        find(name).or_else(|| BOUND_SUFFIXES.iter().find_map(|suffix| find(name.strip_suffix(suffix)?)))
    }

    pub(crate) fn names_algorithms(&self) -> bool {
        self.key(SOLVED_BY.name).is_some()
    }

    /// What stands for the result while a script is only checked.
    pub(crate) fn expected(&self, is_exact: bool) -> Expected {
        let names = |keys: &[Key]| keys.iter().map(|key| key.name).collect::<Vec<_>>();
        let computed = self.fields.iter().chain(&self.columns).filter(|key| key.is_computed);
        let bounded: Vec<_> = computed.filter(|_| self.can_be_bounded).map(|key| key.name).collect();
        Expected {
            probability_of: self.counts_as.map(|key| key.name),
            ..Expected::result(&names(&self.fields), &names(&self.columns), is_exact).with_bounds(&bounded)
        }
    }
}
