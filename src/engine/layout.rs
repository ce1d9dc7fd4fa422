//! Gives each boundary vertex and variable a slot in the rows of each table.
//!
//! The left table of a join keeps its slots, so its rows, which are many, are never rearranged.

use smallvec::SmallVec;

use super::Stop;
use super::plan::Plan;
use super::problem::{Goal, Part, Problem, Uses};

/// A set of slots, one bit each.
pub(super) type Slots = u128;
/// Two bits are kept back to count a row's destinations.
const MAX_SLOTS: usize = 126;

#[derive(Debug, Clone, Copy)]
pub(super) struct Seat {
    /// A vertex or a variable.
    pub(super) index: u32,
    pub(super) slot: u8,
    uses: Uses,
}

pub(super) type Seats = SmallVec<[Seat; 3]>;

/// How the vertices, or the variables, of two tables come together.
#[derive(Debug, Clone, Default)]
pub(super) struct Merge {
    /// Each slot of the right table, with its slot in the joined one.
    pub(super) moves: SmallVec<[(u8, u8); 8]>,
    pub(super) left: Slots,
    pub(super) right: Slots,
    /// The slots that become interior.
    pub(super) dropped: Slots,
    /// Where one vertex leaves the boundary and another enters it, the second takes the first's slot afterwards.
    /// Rows then often come out as they went in.
    pub(super) succession: Option<Succession>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Succession {
    /// The newcomer's slot during the join.
    pub(super) newcomer: u8,
    /// The only slot that is dropped.
    pub(super) vacated: u8,
}

impl Merge {
    pub(super) fn union(&self) -> Slots {
        self.left | self.right
    }

    /// The right table's slots, as slots of the joined one.
    pub(super) fn moved(&self, slots: Slots) -> Slots {
        self.moves.iter().fold(0, |moved, &(from, to)| moved | (slots >> from & 1) << to)
    }
}

/// One join, in terms of slots.
#[derive(Debug, Clone)]
pub(super) struct Step {
    pub(super) tables: [usize; 2],
    pub(super) vertices: Merge,
    pub(super) variables: Merge,
    /// The boundary vertices that the rest of the network can enter, and those it can leave.
    pub(super) enterable: Slots,
    pub(super) leavable: Slots,
    /// Whether the joined piece holds the source, and whether it holds every other terminal.
    pub(super) has_source: bool,
    pub(super) has_all_sinks: bool,
    /// The terminal and member leaves that it does not hold.
    pub(super) sinks_outside: usize,
    /// The share of the plan's work that is done after this step.
    pub(super) progress: f64,
}

impl Step {
    pub(super) fn has_all_terminals(&self) -> bool {
        self.has_source && self.has_all_sinks
    }
}

/// The boundary of one table.
#[derive(Debug, Clone, Default)]
pub(super) struct Boundary {
    pub(super) vertices: Seats,
    pub(super) variables: Seats,
    /// The slots of the variables whose own leaves are inside, so that rows are weighted by them.
    pub(super) weighted: Slots,
    has_source: bool,
    /// Terminal leaves inside or, where all vertices are terminals, interior vertices.
    sinks: usize,
}

pub(super) struct Layout {
    pub(super) steps: Vec<Step>,
    pub(super) boundaries: Vec<Boundary>,
    pub(super) vertex_slots: usize,
    pub(super) variable_slots: usize,
}

impl Layout {
    pub(super) fn new(problem: &Problem, plan: &Plan) -> Result<Self, Stop> {
        let mut vertex_uses = vec![Uses::default(); problem.vertex_count];
        let mut variable_uses = vec![Uses::default(); problem.anchors.len()];
        let mut boundaries = Vec::with_capacity(2 * problem.leaves.len());
        let needs_no_source = problem.goal == Goal::Spanning || problem.destinations_needed() == 2;
        for leaf in &problem.leaves {
            let variables = leaf.part.variables().iter().map(|&variable| (variable, Uses::BOTH));
            boundaries.push(Boundary {
                vertices: seat(problem.vertices(&leaf.part), &mut vertex_uses),
                variables: seat(variables, &mut variable_uses),
                weighted: Slots::from(matches!(leaf.part, Part::Variable(_))),
                has_source: matches!(leaf.part, Part::Source(_)) || needs_no_source,
                sinks: usize::from(matches!(leaf.part, Part::Terminal(_) | Part::Member { .. })),
            });
        }
        if let Some(source) = problem.lasting_vertex() {
            vertex_uses[source as usize] += Uses::BOTH;
        }
        let sink_count = match problem.goal {
            Goal::Spanning => vertex_uses.iter().filter(|&&uses| uses != Uses::default()).count(),
            _ => boundaries.iter().map(|leaf| leaf.sinks).sum(),
        };

        let (mut steps, mut work) = (Vec::with_capacity(plan.joins.len()), 0.0);
        for join in &plan.joins {
            let tables = join.tables.map(|table| table as usize);
            let [left, right] = tables.map(|table| &boundaries[table]);
            let (mut vertex_seats, mut vertices) = merge(&left.vertices, &right.vertices, &vertex_uses)?;
            if matches!(problem.goal, Goal::Spanning | Goal::Connected | Goal::Groups) {
                vertices.succession = pass_slot_on(&vertices, &mut vertex_seats);
            }
            let (variable_seats, variables) = merge(&left.variables, &right.variables, &variable_uses)?;
            let (has_source, mut sinks) = (left.has_source || right.has_source, left.sinks + right.sinks);
            let has_all_sinks = if problem.goal == Goal::Spanning {
                sinks += vertices.dropped.count_ones() as usize;
                sinks + vertex_seats.len() == sink_count
            } else {
                sinks == sink_count
            };
            let with_more = |count: fn(Uses) -> u32| {
                let seats = vertex_seats
                    .iter()
                    .filter(|seat| count(seat.uses) < count(vertex_uses[seat.index as usize]));
                slots_of(seats)
            };
            let (enterable, leavable) = (with_more(|uses| uses.entering), with_more(|uses| uses.leaving));
            let weighted = (left.weighted | variables.moved(right.weighted)) & !variables.dropped;
            work += join.cost;
            steps.push(Step {
                tables,
                vertices,
                variables,
                enterable,
                leavable,
                has_source,
                has_all_sinks,
                sinks_outside: sink_count.saturating_sub(sinks),
                progress: work / plan.cost,
            });
            boundaries.push(Boundary {
                vertices: vertex_seats,
                variables: variable_seats,
                weighted,
                has_source,
                sinks,
            });
        }
        let most = |merge: fn(&Step) -> &Merge| {
            (Slots::BITS - steps.iter().fold(0, |all, step| all | merge(step).union()).leading_zeros())
                as usize
        };
        let (vertex_slots, variable_slots) = (most(|step| &step.vertices), most(|step| &step.variables));
        Ok(Self { steps, boundaries, vertex_slots, variable_slots })
    }
}

fn seat(touched: impl IntoIterator<Item = (u32, Uses)>, totals: &mut [Uses]) -> Seats {
    let seats: Seats =
        touched.into_iter().zip(0..).map(|((index, uses), slot)| Seat { index, slot, uses }).collect();
    for seat in &seats {
        totals[seat.index as usize] += seat.uses;
    }
    seats
}

fn merge(left: &Seats, right: &Seats, totals: &[Uses]) -> Result<(Seats, Merge), Stop> {
    let mut seats = left.clone();
    let mut merge = Merge { left: slots_of(left), ..Merge::default() };
    for seat in right {
        let slot = if let Some(shared) = seats.iter_mut().find(|known| known.index == seat.index) {
            shared.uses += seat.uses;
            shared.slot
        } else {
            let slot = merge.union().trailing_ones() as u8;
            if usize::from(slot) >= MAX_SLOTS {
                return Err(Stop::TooWide);
            }
            seats.push(Seat { slot, ..*seat });
            slot
        };
        merge.moves.push((seat.slot, slot));
        merge.right |= 1 << slot;
    }
    seats.retain(|seat| seat.uses != totals[seat.index as usize]);
    merge.dropped = merge.union() & !slots_of(&seats);
    Ok((seats, merge))
}

fn pass_slot_on(merge: &Merge, seats: &mut Seats) -> Option<Succession> {
    let vacated = (merge.dropped.count_ones() == 1).then(|| merge.dropped.trailing_zeros() as u8)?;
    let seat = seats.iter_mut().find(|seat| merge.left >> seat.slot & 1 == 0)?;
    Some(Succession { newcomer: std::mem::replace(&mut seat.slot, vacated), vacated })
}

fn slots_of<'a>(seats: impl IntoIterator<Item = &'a Seat>) -> Slots {
    seats.into_iter().fold(0, |slots, seat| slots | 1 << seat.slot)
}
