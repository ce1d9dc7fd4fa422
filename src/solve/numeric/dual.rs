//! A weight that also says how often its states are entered and left.
//!
//! An event begins as often as the sum, over all components, of the component's failures an hour times how much likelier the
//! event is with it down than with it up. Carrying the two halves of that sum through a pass, as dual numbers do,
//! gives the frequency of every event that the pass gives a probability for.

use crate::engine::{Input, Totals, Weight};

#[derive(Debug, Clone)]
pub(in crate::solve) struct Dual<W> {
    pub(in crate::solve) value: W,
    /// The sum over all components of their rate times the value with that component up, and the same with it down.
    pub(in crate::solve) given: [W; 2],
}

impl<W: Weight> Dual<W> {
    pub(in crate::solve) fn constant(value: W) -> Self {
        Self { value, given: [W::zero(), W::zero()] }
    }

    /// A component's weights, with its failures an hour.
    pub(in crate::solve) fn input(Input { up, down }: Input<W>, rate: &W) -> Input<Self> {
        // A state that is given has the weight of both, which for whole numbers is not 1.
        let given = rate.times(&up.plus(&down));
        Input {
            up: Self { value: up, given: [given.clone(), W::zero()] },
            down: Self { value: down, given: [W::zero(), given] },
        }
    }
}

/// The frequency of failing, as a larger and a smaller term. The rarer outcome's terms cancel less.
pub(in crate::solve) fn frequency_terms<W>(
    Totals { works, fails }: &Totals<Dual<W>>,
    is_failure_rare: bool,
) -> [&W; 2] {
    if is_failure_rare { [&fails.given[1], &fails.given[0]] } else { [&works.given[0], &works.given[1]] }
}

impl<W: Weight> Weight for Dual<W> {
    fn zero() -> Self {
        Self::constant(W::zero())
    }

    fn one() -> Self {
        Self::constant(W::one())
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        self.add_product_fused(a, b, false);
    }

    #[inline(always)]
    fn add_product_fused(&mut self, a: &Self, b: &Self, can_fuse: bool) {
        self.value.add_product_fused(&a.value, &b.value, can_fuse);
        for state in 0..2 {
            self.given[state].add_product_fused(&a.given[state], &b.value, can_fuse);
            self.given[state].add_product_fused(&a.value, &b.given[state], can_fuse);
        }
    }

    fn without(&self, part: &Self) -> Option<Self> {
        let [up, down] = [0, 1].map(|state| self.given[state].without(&part.given[state]));
        Some(Self { value: self.value.without(&part.value)?, given: [up?, down?] })
    }

    fn bytes(&self) -> usize {
        3 * self.value.bytes()
    }
}
