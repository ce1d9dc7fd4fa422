//! Estimates of a table's rows and a join's work, from counts on the boundary.

use super::sketch::{Role, Sketch, Touch, USE_BITS};
use crate::engine::problem::Goal;

/// The widest boundary that the planner follows up.
pub(super) const MAX_WIDTH: usize = 96;
/// A join over more vertices than this makes the whole run use slower, wide rows.
const PACKED_SLOTS: usize = 16;

/// Counts over a set of indices, packed so that they add in one instruction.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Profile(pub(super) u64);

const USE_MASK: u64 = (1 << USE_BITS) - 1;
const FIELD_BITS: u32 = 12;
const VERTEX: u64 = 1;
const FAILING: u64 = 1 << FIELD_BITS;
const VARIABLE: u64 = 1 << (2 * FIELD_BITS);
const ENTRY: u64 = 1 << (3 * FIELD_BITS);
const EXIT: u64 = 1 << (4 * FIELD_BITS);

impl Profile {
    fn count(self, field: u64) -> usize {
        ((self.0 / field) % (1 << FIELD_BITS)) as usize
    }

    pub(super) fn vertices(self) -> usize {
        self.count(VERTEX)
    }
}

pub(super) struct CostModel {
    pub(super) goal: Goal,
    /// Each index's own profile.
    pub(super) profiles: Vec<u64>,
    pub(super) totals: Vec<u64>,
    /// The rows that a boundary of each size can have.
    rows_by_width: [f64; 256],
    /// What failing vertices multiply that by.
    failing_factor: [f64; 256],
}

impl CostModel {
    /// `density` runs from 0 for a planar network to 1 for a complete one.
    pub(super) fn new(sketch: &Sketch, density: f64) -> Self {
        let mut rows_by_width = [1.0; 256];
        let (mut catalan, mut bell_row) = (1.0, vec![1.0f64]);
        for (width, rows) in rows_by_width.iter_mut().enumerate().take(MAX_WIDTH + 1) {
            *rows = match sketch.goal {
                // Fitted to measured tables of cut capacities.
                Goal::Flow(_) => (2.6 * width as f64).exp2(),
                _ => f64::powf(catalan, 1.0 - density) * bell_row[0].powf(density),
            };
            catalan *= (4 * width + 2) as f64 / (width + 2) as f64;
            let mut sum = bell_row[width];
            bell_row = std::iter::once(0.0)
                .chain(bell_row)
                .map(|term| {
                    sum += term;
                    sum
                })
                .collect();
        }
        rows_by_width[MAX_WIDTH + 1..].fill(1e120);
        let profile = |role: &Role| match role {
            Role::Vertex => VERTEX,
            Role::FailingVertex => VERTEX + FAILING,
            Role::Variable => VARIABLE,
        };
        Self {
            goal: sketch.goal,
            profiles: sketch.roles.iter().map(profile).collect(),
            totals: sketch.totals.clone(),
            rows_by_width,
            failing_factor: std::array::from_fn(|count| 1.25f64.powi(count as i32)),
        }
    }

    pub(super) fn profile(&self, boundary: &[Touch]) -> Profile {
        let has_direction = matches!(self.goal, Goal::Rooted | Goal::Strong);
        let of_touch = |touch: &Touch| {
            let own = self.profiles[touch.index as usize];
            if !has_direction {
                return own;
            }
            let split = |uses: u64| (uses & USE_MASK > 0, uses >> USE_BITS & USE_MASK > 0);
            let (inside_enters, inside_leaves) = split(touch.uses);
            let (outside_enters, outside_leaves) = split(self.totals[touch.index as usize] - touch.uses);
            own + ENTRY * u64::from(outside_enters && inside_leaves)
                + EXIT * u64::from(inside_enters && outside_leaves)
        };
        Profile(boundary.iter().map(of_touch).fold(0, u64::wrapping_add))
    }

    pub(super) fn rows(&self, boundary: Profile, choices: u32, terminals: u32) -> f64 {
        let (width, failing) = (boundary.vertices().min(255), boundary.count(FAILING).min(255));
        let shapes = match self.goal {
            Goal::Rooted | Goal::Strong => {
                // Bits per row, fitted to measured tables of grids. A terminal inside acts as one more entry or exit.
                let (entries, exits) = (boundary.count(ENTRY), boundary.count(EXIT));
                let (fewer, more) =
                    ((entries.min(exits) + terminals.min(2) as usize) as f64, entries.max(exits) as f64);
                let two_way = (entries + exits).saturating_sub(width) as f64;
                let bits = (fewer * more).min(more + 2.8 * (fewer - 1.0)) - two_way;
                (bits.clamp(0.0, 400.0) + 0.1 * width as f64).exp2()
            }
            // Each of about width / 2 groups holds its own share of the terminals inside.
            Goal::Counted(states) => {
                self.rows_by_width[width]
                    * ways_to_share(terminals, width).min(f64::from(states).powf(0.5 + 0.6 * width as f64))
            }
            Goal::Combined => {
                self.rows_by_width[width]
                    * ways_to_share(terminals, width)
                        .max((1.0 + width as f64 / 2.0).powi(terminals.min(6) as i32))
            }
            // Each terminal inside may mark any one of about width / 2 groups.
            Goal::Connected if terminals > 0 => {
                let groups = 1.0 + width as f64 / 2.0;
                self.rows_by_width[width]
                    * groups.powi(terminals.min(8) as i32).min(power_of_two(width / 2 + 1))
            }
            _ => self.rows_by_width[width],
        };
        let rows = (shapes * self.failing_factor[failing]).min(power_of_two(choices as usize + failing));
        (rows * power_of_two(boundary.count(VARIABLE))).min(1e125)
    }

    /// In pairs of rows. `both` is the sum of the two boundaries' profiles, and `union` counts once
    /// what they share.
    pub(super) fn join(
        &self,
        left_rows: f64,
        right_rows: f64,
        rows: f64,
        both: Profile,
        union: Profile,
    ) -> f64 {
        let shared = |field| both.count(field).saturating_sub(union.count(field));
        let agreeing = power_of_two(shared(VARIABLE)) * self.failing_factor[shared(FAILING).min(255)];
        let pairs = left_rows * right_rows / agreeing;
        (pairs + rows.min(pairs)) * self.work_per_pair(union) + 8.0
    }

    /// Relative to a pair of packed partitions.
    pub(super) fn work_per_pair(&self, union: Profile) -> f64 {
        match self.goal {
            // Each pair is an array with an entry for every subset of the vertices.
            Goal::Flow(_) => 4.0 + power_of_two(union.vertices().min(100)) / 16.0,
            Goal::Counted(_) => 3.0 + union.vertices().saturating_sub(PACKED_SLOTS / 2) as f64,
            Goal::Combined => 20.0,
            Goal::Rooted | Goal::Strong => 4.0 + 8.0 * union.vertices().saturating_sub(PACKED_SLOTS) as f64,
            _ => 1.0 + 2.0 * union.vertices().saturating_sub(PACKED_SLOTS) as f64,
        }
    }
}

/// The ways to share some terminals among about half as many groups as there are vertices, and the lost.
fn ways_to_share(terminals: u32, width: usize) -> f64 {
    (1..=width.div_ceil(2).min(20) as u32)
        .map(|groups| f64::from(terminals + groups) / f64::from(groups))
        .product()
}

fn power_of_two(exponent: usize) -> f64 {
    f64::from_bits((1023 + exponent.min(400) as u64) << 52)
}
