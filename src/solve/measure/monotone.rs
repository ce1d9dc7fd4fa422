//! A measure that is known only state by state. That is enough for an exact answer where the system is small, and
//! for intervals, importance, minimal sets and estimates.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use num_rational::BigRational;
use num_traits::{One, Zero};
use rustc_hash::FxHashMap;

use crate::engine::{Budget, Stop};
use crate::solve::system::components::{Needs, System};

/// The memory for remembering the states that have been assessed.
const MAX_KNOWN_BYTES: usize = 16 << 20;

/// A loss that depends on which *parts* are usable, such as links or routes, and that never grows when one more is.
pub(crate) trait StateLoss: Send + Sync {
    /// For each part, the components that must all be up for it to be usable.
    fn parts(&self) -> &[Needs];

    fn assess(&self, is_usable: &[bool], budget: &Budget) -> Result<Assessment, Stop>;

    /// Roughly the steps that one assessment takes.
    fn work(&self) -> usize;

    /// The same measure on another system with the same vertices.
    fn on(&self, system: &System) -> Box<dyn StateLoss>;

    /// Leaves out usable parts that are of no use, whatever else fails. States that then agree are assessed once.
    fn relevant(&self, is_usable: Vec<bool>) -> Vec<bool> {
        is_usable
    }
}

pub(crate) struct Assessment {
    /// The share of the service that is lost, from 0 to 1.
    pub(crate) loss: BigRational,
    /// Parts whose being usable is enough for that loss. The fewer, the quicker are the intervals.
    pub(crate) certificate: Vec<usize>,
}

impl Assessment {
    /// For a measure that is all or nothing. There is a certificate where the state works.
    pub(crate) fn of_certificate(certificate: Option<Vec<usize>>) -> Self {
        let loss = if certificate.is_some() { BigRational::zero() } else { BigRational::one() };
        Self { loss, certificate: certificate.unwrap_or_default() }
    }
}

/// A `StateLoss` with a memory of its assessments, which all threads share.
pub(crate) struct Monotone {
    loss: Box<dyn StateLoss>,
    known: Mutex<FxHashMap<Vec<bool>, Arc<Assessment>>>,
}

impl Monotone {
    pub(crate) fn new(loss: Box<dyn StateLoss>) -> Self {
        Self { loss, known: Mutex::default() }
    }

    pub(in crate::solve) fn on(&self, system: &System) -> Self {
        Self::new(self.loss.on(system))
    }

    pub(in crate::solve) fn parts(&self) -> &[Needs] {
        self.loss.parts()
    }

    pub(in crate::solve) fn work(&self) -> usize {
        self.loss.work()
    }

    pub(in crate::solve) fn relevant(&self, is_usable: Vec<bool>) -> Vec<bool> {
        self.loss.relevant(is_usable)
    }

    /// What each part needs that can matter at all.
    pub(in crate::solve) fn relevant_parts(&self) -> impl Iterator<Item = &Needs> {
        let is_relevant = self.relevant(vec![true; self.parts().len()]);
        self.parts().iter().zip(is_relevant).filter_map(|(needs, is_relevant)| is_relevant.then_some(needs))
    }

    /// Of the state in which just these components are up.
    pub(crate) fn of_state(&self, is_up: &[bool], budget: &Budget) -> Result<Arc<Assessment>, Stop> {
        let is_usable = |needs: &Needs| needs.iter().all(|&component| is_up[component]);
        self.of_parts(self.parts().iter().map(is_usable).collect(), budget)
    }

    pub(in crate::solve) fn of_parts(
        &self,
        is_usable: Vec<bool>,
        budget: &Budget,
    ) -> Result<Arc<Assessment>, Stop> {
        let is_usable = self.relevant(is_usable);
        if let Some(known) = self.known().get(&is_usable) {
            return Ok(known.clone());
        }
        let assessment = Arc::new(self.loss.assess(&is_usable, budget)?);
        let mut known = self.known();
        if known.len() * (2 * is_usable.len() + 200) > MAX_KNOWN_BYTES {
            known.clear();
        }
        known.insert(is_usable, assessment.clone());
        Ok(assessment)
    }

    fn known(&self) -> MutexGuard<'_, FxHashMap<Vec<bool>, Arc<Assessment>>> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
