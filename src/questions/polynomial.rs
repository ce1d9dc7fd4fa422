//! The reliability polynomial: how many states with k links up are working.

use std::borrow::Cow;

use num_bigint::BigUint;

use crate::engine::{Engine, Input, Totals};
use crate::model::Kind;
use crate::solve::measure::kinds::Measure;
use crate::solve::method::exact::diagram::Diagram;
use crate::solve::method::exact::encode::circuit;
use crate::solve::{AnalysisError, Solved, System};

/// The counts of this many links already run to a million digits.
const MAX_LINKS: usize = 2000;

/// Item k is the count for k links up. The system must keep every link that `given` leaves open.
pub(crate) fn polynomial(system: &System, measure: Measure, engine: &Engine) -> Solved<Vec<BigUint>> {
    if let Some(component) = system.components.iter().find(|component| component.element.kind() != Kind::Link)
    {
        return Err(AnalysisError::NotOnlyLinks(component.element));
    }
    let links = system.components.len();
    if links > MAX_LINKS {
        return Err(AnalysisError::TooMuchWorking(
            "the polynomial of more than 2,000 links has too many digits",
        ));
    }
    // Kronecker's trick: evaluate at an x above every count, and the counts are the digits in base x.
    let digit_bits = links + 2;
    let x = BigUint::from(1u8) << digit_bits;
    let inputs = vec![Input { up: x.clone(), down: 1u8.into() }; links];
    let circuit = match measure {
        Measure::Target(target) => circuit(system, target, engine)?,
        Measure::Monotone(monotone)
            if let Diagram { circuit, system: Cow::Borrowed(_) } =
                Diagram::new(system, monotone, &engine.budget)? =>
        {
            circuit.into()
        }
        Measure::Weighted(_) | Measure::Monotone(_) => {
            return Err(AnalysisError::TooMuchWorking(
                "a polynomial counts states that work, but these lose a share",
            ));
        }
    };
    let Totals { works, fails } = circuit.totals(&inputs, &engine.budget)?;
    // Links that play no part were left out. Each doubles the states.
    let counted = (&works + fails).bits() as usize / digit_bits;
    let mut all = works;
    for _ in counted..links {
        // Times x + 1: the link is up or it is down.
        all = (&all << digit_bits) + all;
    }
    let mask = x - 1u8;
    Ok((0..=links).map(|up| (&all >> (up * digit_bits)) & &mask).collect())
}
