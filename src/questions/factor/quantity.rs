//! A probability together with its expression.

use super::symbol::Symbol;
use crate::solve::numeric::probability_pair::Odds;

/// A probability with its expression, where the working is shown.
#[derive(Clone)]
pub(super) struct FactorValue {
    pub(super) odds: Odds,
    pub(super) symbol: Option<Symbol>,
}

impl FactorValue {
    fn combine(
        &self,
        other: &Self,
        odds: fn(&Odds, &Odds) -> Odds,
        symbol: fn(&Symbol, &Symbol) -> Symbol,
    ) -> Self {
        Self {
            odds: odds(&self.odds, &other.odds),
            symbol: self.symbol.as_ref().zip(other.symbol.as_ref()).map(|(a, b)| symbol(a, b)),
        }
    }

    pub(super) fn and(&self, other: &Self) -> Self {
        self.combine(other, Odds::and, Symbol::times)
    }

    pub(super) fn or(&self, other: &Self) -> Self {
        // The two may both happen, so this is 1 - (1 - a)(1 - b), not a sum.
        self.combine(other, Odds::or, |a, b| a.complement().times(&b.complement()).complement())
    }

    /// `up` where this happens, and `down` where it does not.
    pub(super) fn choose(&self, up: &Self, down: &Self) -> Self {
        let symbols = self.symbol.as_ref().zip(up.symbol.as_ref().zip(down.symbol.as_ref()));
        Self {
            odds: self.odds.choose(&up.odds, &down.odds),
            symbol: symbols.map(|(own, (up, down))| own.times(up).plus(&own.complement().times(down))),
        }
    }
}
