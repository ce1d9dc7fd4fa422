//! A system's probabilities as inputs for each of the engine's number types.

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;

use super::components::{Component, System};
use crate::engine::{BigFloat, DoubleDouble, Fixed, Input, Residue, Weight};
use crate::model::{Chance, Number, complement_fraction};
use crate::solve::numeric::extended_float::{ExtendedFloat, SMALLEST_TRUSTED};

impl System {
    fn inputs<W>(&self, input: impl Fn(&Chance) -> Input<W>) -> Vec<Input<W>> {
        self.components.iter().map(|component| input(&component.chance)).collect()
    }

    pub(crate) fn float_inputs(&self) -> Vec<Input<f64>> {
        self.inputs(|chance| Input { up: chance.p, down: chance.q })
    }

    pub(crate) fn double_inputs(&self) -> Vec<Input<DoubleDouble>> {
        self.inputs(|chance| {
            let smaller = if chance.p < chance.q { chance.works.clone() } else { chance.works.complement() };
            let smaller = double(&smaller);
            let larger = DoubleDouble::one().minus(smaller);
            if chance.p < chance.q {
                Input { up: smaller, down: larger }
            } else {
                Input { up: larger, down: smaller }
            }
        })
    }

    pub(crate) fn scaled_inputs(&self) -> Vec<Input<ExtendedFloat>> {
        let scaled = |(component, Input { up, down }): (&Component, Input<DoubleDouble>)| {
            if up.to_f64().min(down.to_f64()) >= SMALLEST_TRUSTED {
                return Input { up: ExtendedFloat::new(up), down: ExtendedFloat::new(down) };
            }
            let Input { up, down } = fractions(&component.chance);
            Input { up: ExtendedFloat::from_fraction(&up), down: ExtendedFloat::from_fraction(&down) }
        };
        self.components.iter().zip(self.double_inputs()).map(scaled).collect()
    }

    pub(crate) fn long_inputs(&self, precision: u64) -> Vec<Input<BigFloat>> {
        self.inputs(|chance| {
            let Input { up, down } = fractions(chance);
            Input {
                up: BigFloat::from_fraction(&up, precision),
                down: BigFloat::from_fraction(&down, precision),
            }
        })
    }

    pub(crate) fn fixed_inputs(&self) -> Vec<Input<Fixed>> {
        self.inputs(|chance| {
            let Input { up, down } = fractions(chance);
            Input { up: Fixed::from_fraction(&up), down: Fixed::from_fraction(&down) }
        })
    }

    pub(crate) fn residue_inputs(&self) -> Vec<Input<Residue>> {
        self.inputs(|chance| {
            let Input { up, down } = fractions(chance);
            Input { up: Residue::from_fraction(&up), down: Residue::from_fraction(&down) }
        })
    }

    /// Numerators. Each input's two add up to its denominator.
    pub(crate) fn exact_inputs(&self) -> Vec<Input<BigUint>> {
        self.inputs(|chance| {
            let Input { up, down } = fractions(chance);
            Input { up: up.numer().magnitude().clone(), down: down.numer().magnitude().clone() }
        })
    }
}

pub(crate) fn double(number: &Number) -> DoubleDouble {
    number.exact().map_or_else(|| DoubleDouble::new(number.to_f64()), DoubleDouble::from_fraction)
}

/// For probabilities and amounts, which are always finite.
pub(crate) fn rational(number: &Number) -> BigRational {
    number.to_rational().unwrap_or_default()
}

/// The amount's numerator over `denominator`, which must be a multiple of its own.
pub(crate) fn numerator(amount: &Number, denominator: &BigInt) -> BigUint {
    let (above, below) = rational(amount).into_raw();
    (denominator / below * above).into_parts().1
}

/// Two fractions with one denominator that add up to 1. For floats, the smaller is taken as exact.
pub(crate) fn fractions(chance: &Chance) -> Input<BigRational> {
    let up = if chance.p < chance.q {
        rational(&chance.works)
    } else {
        complement_fraction(&rational(&chance.works.complement()))
    };
    Input { down: complement_fraction(&up), up }
}
