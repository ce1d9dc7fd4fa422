//! A probability together with its expression.

use super::symbol::Symbol;
use crate::solve::numeric::probability_pair::ProbabilityPair;

/// A probability with its expression, where the working is shown.
#[derive(Clone)]
pub(super) struct FactorValue {
    pub(super) pair: ProbabilityPair,
    pub(super) symbol: Option<Symbol>,
}

impl FactorValue {
    fn combine(
        &self,
        other: &Self,
        pair: fn(&ProbabilityPair, &ProbabilityPair) -> ProbabilityPair,
        symbol: fn(&Symbol, &Symbol) -> Symbol,
    ) -> Self {
        Self {
            pair: pair(&self.pair, &other.pair),
            symbol: self.symbol.as_ref().zip(other.symbol.as_ref()).map(|(a, b)| symbol(a, b)),
        }
    }

    pub(super) fn and(&self, other: &Self) -> Self {
        self.combine(other, ProbabilityPair::and, Symbol::times)
    }

    pub(super) fn or(&self, other: &Self) -> Self {
        // The two may both happen, so this is 1 - (1 - a)(1 - b), not a sum.
        self.combine(other, ProbabilityPair::or, |a, b| a.complement().times(&b.complement()).complement())
    }

    /// `up` where this happens, and `down` where it does not.
    pub(super) fn choose(&self, up: &Self, down: &Self) -> Self {
        let symbols = self.symbol.as_ref().zip(up.symbol.as_ref().zip(down.symbol.as_ref()));
        Self {
            pair: self.pair.choose(&up.pair, &down.pair),
            symbol: symbols.map(|(own, (up, down))| own.times(up).plus(&own.complement().times(down))),
        }
    }
}
