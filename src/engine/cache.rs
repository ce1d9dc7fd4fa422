//! The last few plans and circuits, so that a study that changes only probabilities works them out once.

use std::sync::{Arc, Mutex, PoisonError};

use super::circuit::Circuit;
use super::plan::{Plan, Purpose, Sketch};
use super::problem::Problem;
use super::{Budget, Stop};

const CAPACITY: usize = 8;
/// What planning allocates before its first joins.
const BYTES_PER_LEAF: usize = 600;
/// A circuit is kept only up to these sizes, which come to some tens of megabytes.
const MOST_PAIRS: f64 = 1e7;
const MOST_LEAVES: usize = 20_000;

/// The newest entry comes first.
struct Recent<K, V>(Mutex<Vec<(K, V)>>);

impl<K, V> Default for Recent<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: PartialEq, V: Clone> Recent<K, V> {
    fn get(&self, key: &K) -> Option<V> {
        let entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        entries.iter().find(|(own, _)| own == key).map(|(_, value)| value.clone())
    }

    fn put(&self, key: K, value: V) {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        entries.retain(|(own, _)| *own != key);
        entries.truncate(CAPACITY - 1);
        entries.insert(0, (key, value));
    }
}

#[derive(Default)]
pub(crate) struct Cache {
    plans: Recent<(Purpose, Sketch), Arc<Plan>>,
    /// A problem that has been asked only once has no circuit yet.
    circuits: Recent<Problem, Option<Arc<Circuit>>>,
}

impl Cache {
    pub(super) fn plan(
        &self,
        problem: &Problem,
        purpose: Purpose,
        budget: &Budget,
    ) -> Result<Arc<Plan>, Stop> {
        budget.reserve(BYTES_PER_LEAF * problem.leaves.len())?;
        let key = (purpose, Sketch::of(problem));
        if let Some(plan) = self.plans.get(&key) {
            return Ok(plan);
        }
        let plan = Arc::new(Plan::new(&key.1, purpose, budget)?);
        self.plans.put(key, plan.clone());
        Ok(plan)
    }

    /// The circuit of a problem that has been asked before, which `wire` makes the second time.
    pub(super) fn repeated_circuit(
        &self,
        problem: &Problem,
        plan: &Plan,
        wire: impl FnOnce() -> Result<Circuit, Stop>,
    ) -> Result<Option<Arc<Circuit>>, Stop> {
        if plan.pairs > MOST_PAIRS || problem.leaves.len() > MOST_LEAVES {
            return Ok(None);
        }
        let circuit = match self.circuits.get(problem) {
            Some(Some(circuit)) => return Ok(Some(circuit)),
            Some(None) => match wire() {
                // The plan alone may still fit.
                Err(Stop::CannotFit { .. } | Stop::MemoryLimit(_)) => None,
                circuit => Some(Arc::new(circuit?)),
            },
            None => None,
        };
        self.circuits.put(problem.clone(), circuit.clone());
        Ok(circuit)
    }
}
