//! The number types that tables can be weighted with. All of them only add and multiply.

use num_bigint::BigUint;
use num_traits::Zero;

pub(crate) trait Weight: Clone + Send + Sync {
    fn zero() -> Self;
    fn one() -> Self;
    fn add_product(&mut self, a: &Self, b: &Self);

    /// The same, with the same result, where the processor may have a fused multiply-add to do it with.
    #[inline(always)]
    fn add_product_fused(&mut self, a: &Self, b: &Self, _can_fuse: bool) {
        self.add_product(a, b);
    }

    /// What is left without a part of it, if subtracting keeps the digits of that.
    fn without(&self, _part: &Self) -> Option<Self> {
        None
    }

    /// Roughly the memory that a value takes, for the memory limit.
    fn bytes(&self) -> usize {
        size_of::<Self>()
    }

    fn times(&self, other: &Self) -> Self {
        let mut product = Self::zero();
        product.add_product(self, other);
        product
    }

    fn plus(&self, other: &Self) -> Self {
        let mut sum = self.clone();
        sum.add_product(other, &Self::one());
        sum
    }
}

/// The weights of one element's two states.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Input<W> {
    pub(crate) up: W,
    pub(crate) down: W,
}

/// How a total changes with the weights of one input.
#[derive(Debug, Clone)]
pub(crate) struct Slope<W> {
    /// The part from states in which the input is up and matters, and the same for down.
    pub(crate) up: W,
    pub(crate) down: W,
    /// The part that does not depend on the input's state. It is kept apart so that it never cancels.
    pub(crate) either: W,
}

impl<W: Weight> Slope<W> {
    pub(crate) fn plus(&self, other: &Self) -> Self {
        Self {
            up: self.up.plus(&other.up),
            down: self.down.plus(&other.down),
            either: self.either.plus(&other.either),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Verdict {
    Works,
    Fails,
}

impl Verdict {
    /// What two pieces settle between them. Failure outweighs success, since it may be a terminal's own.
    pub(super) fn of_both(left: Option<Self>, right: Option<Self>) -> Option<Self> {
        if right == Some(Self::Fails) { right } else { left.or(right) }
    }
}

/// Each is a sum of positive terms, so neither is found by subtracting the other from 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Totals<W> {
    pub(crate) works: W,
    pub(crate) fails: W,
}

impl<W> Totals<W> {
    pub(crate) fn of(&self, verdict: Verdict) -> &W {
        match verdict {
            Verdict::Works => &self.works,
            Verdict::Fails => &self.fails,
        }
    }
}

impl Weight for f64 {
    fn zero() -> Self {
        0.0
    }

    fn one() -> Self {
        1.0
    }

    #[inline(always)]
    fn add_product(&mut self, a: &Self, b: &Self) {
        *self += a * b;
    }

    fn without(&self, part: &Self) -> Option<Self> {
        (*part <= 0.9 * self).then(|| self - part)
    }
}

/// Exact weights: numerators over a common denominator that the caller keeps.
impl Weight for BigUint {
    fn zero() -> Self {
        Self::ZERO
    }

    fn one() -> Self {
        1u8.into()
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        if self.is_zero() { *self = a * b } else { *self += a * b }
    }

    fn without(&self, part: &Self) -> Option<Self> {
        Some(self - part)
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + self.bits() as usize / 8
    }
}
