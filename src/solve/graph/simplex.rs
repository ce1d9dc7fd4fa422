//! The simplex method (Dantzig, 1951) in exact fractions, so that a demand which is met exactly counts as met. The
//! solvers in crates work in floats. A pivot costs at most the entries of the sparse tableau.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{Signed, Zero};

use crate::engine::{Budget, Stop};

/// The sum of the variables times their coefficients is at most `limit`.
pub(crate) struct Constraint {
    /// By variable. Those that are missing are 0.
    pub(crate) coefficients: BTreeMap<usize, i64>,
    pub(crate) limit: u128,
}

/// A variable as `constant` less these multiples of others, which are all at 0. None of the multiples is 0.
#[derive(Default)]
struct Equation {
    constant: BigRational,
    terms: BTreeMap<usize, BigRational>,
}

impl Equation {
    fn new(constant: u128, terms: impl Iterator<Item = (usize, i64)>) -> Self {
        let terms = terms.filter(|(_, coefficient)| *coefficient != 0);
        Self {
            constant: BigRational::from_integer(constant.into()),
            terms: terms
                .map(|(variable, coefficient)| (variable, BigRational::from_integer(coefficient.into())))
                .collect(),
        }
    }

    /// Turns the equation for `own` into one for `entering`, which must be among its terms.
    fn solve_for(&mut self, entering: usize, own: usize) {
        let scale = self.terms.remove(&entering).unwrap_or_default();
        self.terms.insert(own, BigRational::from_integer(1.into()));
        for value in self.terms.values_mut().chain([&mut self.constant]) {
            *value /= &scale;
        }
    }

    fn substitute(&mut self, variable: usize, equation: &Self, budget: &Budget) -> Result<(), Stop> {
        let Some(factor) = self.terms.remove(&variable) else { return Ok(()) };
        self.constant -= &factor * &equation.constant;
        for (&other, coefficient) in &equation.terms {
            let term = self.terms.entry(other).or_default();
            *term -= &factor * coefficient;
            if term.is_zero() {
                self.terms.remove(&other);
            }
        }
        budget.check()
    }
}

/// Variables that are enough to bring the sum of those that `is_counted` marks up to `goal`, if that can be done.
/// None may be below 0.
pub(crate) fn support_reaching(
    is_counted: &[bool],
    constraints: &[Constraint],
    goal: u128,
    budget: &Budget,
) -> Result<Option<Vec<usize>>, Stop> {
    // Each constraint's slack is a variable too. At first the slacks are the ones that have equations.
    let of_slack = |constraint: &Constraint| {
        Equation::new(
            constraint.limit,
            constraint.coefficients.iter().map(|(&variable, &value)| (variable, value)),
        )
    };
    let mut rows: Vec<_> = (is_counted.len()..).zip(constraints.iter().map(of_slack)).collect();
    let mut sum = Equation::new(0, is_counted.iter().map(|&is_counted| -i64::from(is_counted)).enumerate());
    let goal = BigRational::from_integer(goal.into());
    let is_no_slack = |variable: &usize| *variable < is_counted.len();
    while sum.constant < goal {
        // Bland's rule, always to take the lowest variable that will do, cannot cycle.
        let Some((&entering, _)) = sum.terms.iter().find(|(_, coefficient)| coefficient.is_negative()) else {
            return Ok(None);
        };
        let limits = rows.iter().enumerate().filter_map(|(at, (variable, row))| {
            let coefficient = row.terms.get(&entering).filter(|coefficient| coefficient.is_positive())?;
            Some((&row.constant / coefficient, *variable, at))
        });
        let Some((_, leaving, at)) = limits.min() else {
            // Nothing limits it, so it and those that move with it reach any goal.
            return Ok(Some(
                rows.iter().map(|(own, _)| *own).chain([entering]).filter(is_no_slack).collect(),
            ));
        };
        let (_, mut pivot) = rows.swap_remove(at);
        pivot.solve_for(entering, leaving);
        for row in rows.iter_mut().map(|(_, row)| row).chain([&mut sum]) {
            row.substitute(entering, &pivot, budget)?;
        }
        rows.push((entering, pivot));
    }
    let above_zero = rows.iter().filter(|(_, row)| row.constant.is_positive());
    Ok(Some(above_zero.map(|(variable, _)| *variable).filter(is_no_slack).collect()))
}
