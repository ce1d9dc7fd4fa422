//! Pairs up the networks and the results of two versions.

use std::sync::Arc;

use super::changes::{Change, Renames, changes};
use super::{results, summary};
use crate::model::{Model, Name};
use crate::report::{Report, Value};

pub(crate) struct Version {
    pub(crate) file: String,
    /// With their defaults applied.
    pub(crate) networks: Vec<(Name, Arc<Model>)>,
    pub(crate) current: Option<Name>,
    pub(crate) results: Vec<Arc<Report>>,
}

impl Version {
    fn network(&self, name: &str) -> Option<&Model> {
        self.networks.iter().find(|(own, _)| **own == *name).map(|(_, network)| &**network)
    }

    /// A file of data names its network after itself, so two current networks are one if neither has a namesake.
    fn partner_in<'a>(&self, name: &'a Name, other: &'a Self) -> Option<&'a Name> {
        let renamed = || {
            other
                .current
                .as_ref()
                .filter(|own| self.current.as_ref() == Some(name) && self.network(own).is_none())
        };
        other.network(name).map(|_| name).or_else(renamed)
    }
}

/// A result for the model and one for each pair of results, and whether the model has changed.
pub(crate) fn compare_versions(old: &Version, new: &Version) -> (Vec<Report>, bool) {
    let (mut all, mut renames, empty) = (Vec::new(), Renames::default(), Model::default());
    for (name, after) in &new.networks {
        let before = new.partner_in(name, old).and_then(|own| old.network(own));
        all.extend(before.is_none().then(|| Change::of_network("added", name)));
        all.extend(changes(name, before.unwrap_or(&empty), after, &mut renames));
    }
    for (name, before) in old.networks.iter().filter(|(name, _)| old.partner_in(name, new).is_none()) {
        all.push(Change::of_network("removed", name));
        all.extend(changes(name, before, &empty, &mut renames));
    }
    if let (Some(before), Some(after)) = (&old.current, &new.current)
        && old.partner_in(before, new).is_some_and(|partner| partner != after)
    {
        let values = [before, after].map(Value::from);
        all.push(Change {
            attribute: Some("current".into()),
            values,
            ..Change::of_network("changed", after)
        });
    }
    let has_changed = !all.is_empty();
    let of_model = summary::report(
        &format!("diff {} {}", old.file, new.file),
        all,
        old.networks.len().max(new.networks.len()) > 1,
    );
    let of_results = (0..old.results.len().max(new.results.len())).map(|at| {
        results::report([old, new].map(|own| own.results.get(at).map(|result| &**result)), &renames)
    });
    (std::iter::once(of_model).chain(of_results).collect(), has_changed)
}
