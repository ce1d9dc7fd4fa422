//! An ordered binary decision diagram (BDD; Bryant, 1986) for a measure that has no encoding for the engine.
//!
//! Components are decided one by one. States share a node where the same relevant parts are left, and a branch ends
//! once its best and its worst state lose the same. In the worst case the cost doubles with each part.

use std::borrow::Cow;

use indexmap::IndexSet;
use num_rational::BigRational;
use num_traits::{One, Zero};

use crate::engine::{Budget, Circuit, Knowledge, Stop, Verdict};
use crate::model::{Chance, Element, Number};
use crate::solve::measure::monotone::Monotone;
use crate::solve::system::components::{Component, System};

pub(crate) struct Diagram<'a> {
    pub(crate) circuit: Circuit,
    /// A circuit only works or fails. So each partial loss is one more component, which fails with that probability.
    pub(crate) system: Cow<'a, System>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    /// The relevant parts that may still be usable.
    Undecided(Vec<bool>),
    /// Which of the partial losses it has.
    Loses(usize),
}

impl<'a> Diagram<'a> {
    pub(crate) fn new(system: &'a System, measure: &Monotone, budget: &Budget) -> Result<Self, Stop> {
        let mut losses = IndexSet::new();
        let circuit = circuit(system.components.len(), measure, &mut losses, budget)?;
        if losses.is_empty() {
            return Ok(Self { circuit, system: Cow::Borrowed(system) });
        }
        // Only now are the partial losses known, so that they can be read as inputs.
        let circuit = self::circuit(system.components.len(), measure, &mut losses, budget)?;
        let mut extended = system.clone();
        let stand_in = |loss: BigRational| {
            let chance = Chance::new(Number::Exact(loss).complement());
            Component { element: Element::Node(system.vertices[0].node), name: "(loss)".into(), chance }
        };
        extended.components.extend(losses.into_iter().map(stand_in));
        Ok(Self { circuit, system: Cow::Owned(extended) })
    }
}

/// It reads each of `losses` after the components, and adds any other that it meets to them.
fn circuit(
    component_count: usize,
    measure: &Monotone,
    losses: &mut IndexSet<BigRational>,
    budget: &Budget,
) -> Result<Circuit, Stop> {
    // Finishing one part after another lets states be settled early.
    let order: IndexSet<usize> = measure.relevant_parts().flatten().copied().collect();
    let last_place =
        |needs: &[usize]| needs.iter().filter_map(|component| order.get_index_of(component)).max();
    let last_places: Vec<_> = measure.parts().iter().map(|needs| last_place(needs)).collect();
    let inputs: Vec<_> = order.iter().copied().chain((component_count..).take(losses.len())).collect();

    let mut node = |is_usable: Vec<bool>, decided: usize| {
        let best = measure.of_parts(is_usable.clone(), budget)?;
        let is_certain =
            |(&is_usable, last): (&bool, &Option<usize>)| is_usable && last.is_none_or(|at| at < decided);
        let worst = || measure.of_parts(is_usable.iter().zip(&last_places).map(is_certain).collect(), budget);
        Ok(match &best.loss {
            all if all.is_one() => Knowledge::Settled(Verdict::Fails),
            least if *least != worst()?.loss => Knowledge::Open(Node::Undecided(measure.relevant(is_usable))),
            none if none.is_zero() => Knowledge::Settled(Verdict::Works),
            some => Knowledge::Open(Node::Loses(losses.insert_full(some.clone()).0)),
        })
    };
    let start = node(measure.relevant(vec![true; last_places.len()]), 0)?;
    let decide = |state: &Node, place: usize, is_up: bool| match state {
        Node::Undecided(is_usable) => {
            let survives = |(part, &is_usable): (usize, &bool)| {
                is_usable && (is_up || !measure.parts()[part].contains(&order[place]))
            };
            node(is_usable.iter().enumerate().map(survives).collect(), place + 1)
        }
        Node::Loses(loss) if place == order.len() + loss => {
            Ok(Knowledge::Settled(if is_up { Verdict::Works } else { Verdict::Fails }))
        }
        Node::Loses(_) => Ok(Knowledge::Open(state.clone())),
    };
    Circuit::from_diagram(start, &inputs, decide, budget)
}
