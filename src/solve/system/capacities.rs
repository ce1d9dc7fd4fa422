//! A demand and the capacities that meet it, as whole numbers of one common measure.

use num_integer::Integer;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::model::{Element, Kind, Model};
use crate::solve::error::{AnalysisError, Solved};

/// Leaves room to add up the capacities of a whole network.
const MAX_BITS: u64 = 96;

pub(crate) struct Capacities<'a> {
    network: &'a Model,
    measure: BigRational,
    /// No flow that meets the demand needs more of anything, so larger capacities are cut down to this.
    plenty: BigRational,
    pub(crate) demand: u128,
}

impl<'a> Capacities<'a> {
    /// `demand` must be above 0.
    pub(crate) fn new(network: &'a Model, demand: &BigRational, is_routed: bool) -> Solved<Self> {
        let lacks_capacity = |link: &Element| network.entry(*link).attributes.number("capacity").is_none();
        let mut lacking = network.elements(Kind::Link).into_iter().filter(lacks_capacity);
        if let Some(link) = lacking.next() {
            return Err(AnalysisError::NoCapacity(link, lacking.count()));
        }
        // A chain of routes may pass over one link once for each route.
        let passes = if is_routed { network.routes().len() + 1 } else { 1 };
        let mut capacities = Self {
            network,
            measure: demand.clone(),
            plenty: demand * num_bigint::BigInt::from(passes),
            demand: 0,
        };
        for element in [Kind::Link, Kind::Node].into_iter().flat_map(|kind| network.elements(kind)) {
            // The largest fraction that divides two others is the gcd of numerators over the lcm of denominators.
            let own = capacities.limited(element);
            let measure = &capacities.measure;
            capacities.measure =
                BigRational::new_raw(measure.numer().gcd(own.numer()), measure.denom().lcm(own.denom()));
            if (&capacities.plenty / &capacities.measure).numer().bits() > MAX_BITS {
                return Err(AnalysisError::CapacitiesTooFine);
            }
        }
        capacities.demand = capacities.in_measure(demand);
        Ok(capacities)
    }

    pub(crate) fn of(&self, element: Element) -> u128 {
        self.in_measure(&self.limited(element))
    }

    fn limited(&self, element: Element) -> BigRational {
        let own = self
            .network
            .entry(element)
            .attributes
            .number("capacity")
            .and_then(|capacity| capacity.to_rational());
        own.filter(|own| *own < self.plenty).unwrap_or_else(|| self.plenty.clone())
    }

    fn in_measure(&self, amount: &BigRational) -> u128 {
        (amount / &self.measure).to_integer().to_u128().unwrap_or(0)
    }
}
