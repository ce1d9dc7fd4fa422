//! A small linear programme in exact fractions, so that a demand which is met exactly counts as met.
//! The solvers in crates work in floats.

use num_rational::BigRational;
use num_traits::{Signed, Zero};

use crate::engine::{Budget, Stop};

/// The sum of `coefficients` times the variables is at most `limit`.
pub(crate) struct Constraint {
    pub(crate) coefficients: Vec<i64>,
    pub(crate) limit: u128,
}

/// Whether variables of 0 or more can bring `objective` up to `goal`. Bland's rule cannot cycle.
pub(crate) fn can_reach(
    objective: &[i64],
    constraints: &[Constraint],
    goal: u128,
    budget: &Budget,
) -> Result<bool, Stop> {
    let columns = objective.len();
    // Each row gives a basic variable as its last entry less the others times the non-basic variables.
    let row = |coefficients: &[i64], sign: i64, last: u128| {
        let entries =
            coefficients.iter().map(|&coefficient| BigRational::from_integer((sign * coefficient).into()));
        entries.chain([BigRational::from_integer(last.into())]).collect::<Vec<_>>()
    };
    let mut rows: Vec<_> =
        constraints.iter().map(|constraint| row(&constraint.coefficients, 1, constraint.limit)).collect();
    let mut value = row(objective, -1, 0);
    let (mut non_basic, mut basic): (Vec<_>, Vec<_>) =
        ((0..columns).collect(), (columns..columns + rows.len()).collect());
    let goal = BigRational::from_integer(goal.into());
    while value[columns] < goal {
        budget.check()?;
        let Some(column) = (0..columns)
            .filter(|&column| value[column].is_negative())
            .min_by_key(|&column| non_basic[column])
        else {
            return Ok(false);
        };
        let limiting = (0..rows.len()).filter(|&at| rows[at][column].is_positive());
        let Some(leaving) = limiting.min_by_key(|&at| (&rows[at][columns] / &rows[at][column], basic[at]))
        else {
            return Ok(true);
        };
        let mut pivot = std::mem::take(&mut rows[leaving]);
        let scale = std::mem::replace(&mut pivot[column], BigRational::from_integer(1.into()));
        pivot.iter_mut().filter(|entry| !entry.is_zero()).for_each(|entry| *entry /= &scale);
        for other in rows
            .iter_mut()
            .chain([&mut value])
            .filter(|other| other.get(column).is_some_and(|entry| !entry.is_zero()))
        {
            let factor = std::mem::take(&mut other[column]);
            other
                .iter_mut()
                .zip(&pivot)
                .filter(|(_, own)| !own.is_zero())
                .for_each(|(entry, own)| *entry -= &factor * own);
        }
        rows[leaving] = pivot;
        std::mem::swap(&mut non_basic[column], &mut basic[leaving]);
    }
    Ok(true)
}
