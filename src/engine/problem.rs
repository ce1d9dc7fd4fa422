//! What the engine is asked: numbered vertices, and the leaves from which all tables are joined.

use smallvec::SmallVec;

use super::bundle::Bundles;
use super::criterion::Criterion;

/// A leaf has a row for each state of its guards, so a link with more is split into links in series.
pub(crate) const MAX_GUARDS: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    /// Undirected: all the vertices that leaves touch are connected. There are no `Source` or `Terminal` leaves.
    Spanning,
    /// Undirected: the source and the terminals are connected.
    Connected,
    /// Undirected, with no verdict: rows only say which vertices are connected. Destinations have no input,
    /// and a source stays on the boundary to the end.
    Groups,
    /// The source reaches every terminal.
    Rooted,
    /// The source reaches every terminal, and is reached by each.
    Strong,
    /// The links can carry this much from the source to the one terminal.
    Flow(u128),
    /// Undirected: the criterion holds. It is a single count with at most one origin, in which a group has up to
    /// this many states.
    Counted(u16),
    /// The criterion holds, whatever it is made of.
    Combined,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Part {
    /// Usable when its input and all the variables in `guards` are up.
    Link {
        ends: [u32; 2],
        is_arc: bool,
        guards: SmallVec<[u32; MAX_GUARDS]>,
        capacity: u128,
    },
    /// Gives a variable the state of the leaf's input. A failing node or a shared risk is one.
    Variable(u32),
    /// The network fails when the leaf's input is down.
    Series,
    Source(u32),
    Terminal(u32),
    /// A terminal when its input is up. States with two such terminals are left out, so the gradient
    /// gives the answer for every destination at once. In a `Connected` problem without a source, states
    /// have two, so the totals are sums over all pairs.
    Destination(u32),
    /// Of the criterion's count with this number.
    Origin {
        vertex: u32,
        count: u32,
    },
    Member {
        vertex: u32,
        count: u32,
    },
    /// Does nothing but touch a vertex, which keeps that vertex on the boundary of the other leaves.
    Pin(u32),
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Leaf {
    pub(crate) part: Part,
    /// The index of this leaf's weights. Each input serves one leaf. `None` is always up.
    pub(crate) input: Option<u32>,
}

/// How often a vertex is entered and left by some leaves. A piece compares its own count with the
/// whole problem's to learn what the rest can do at that vertex.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Uses {
    pub(super) entering: u32,
    pub(super) leaving: u32,
}

impl Uses {
    pub(super) const BOTH: Self = Self { entering: 1, leaving: 1 };
    const ENTERS: Self = Self { entering: 1, leaving: 0 };
    const LEAVES: Self = Self { entering: 0, leaving: 1 };
}

impl std::ops::AddAssign for Uses {
    fn add_assign(&mut self, other: Self) {
        self.entering += other.entering;
        self.leaving += other.leaving;
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Problem {
    pub(crate) goal: Goal,
    /// For the goals that have one.
    pub(crate) criterion: Option<Criterion>,
    pub(crate) vertex_count: usize,
    /// For each variable, a vertex that all the links it guards touch, if there is one. No two share a vertex.
    pub(crate) anchors: Vec<Option<u32>>,
    pub(crate) bundles: Bundles,
    /// A link's ends must differ.
    pub(crate) leaves: Vec<Leaf>,
}

impl Problem {
    /// How many destinations a state must hold: one beside a source, and two without.
    pub(super) fn destinations_needed(&self) -> usize {
        let has = |test: fn(&Part) -> bool| self.leaves.iter().any(|leaf| test(&leaf.part));
        match self.goal != Goal::Groups && has(|part| matches!(part, Part::Destination(_))) {
            false => 0,
            true if has(|part| matches!(part, Part::Source(_))) => 1,
            true => 2,
        }
    }

    pub(super) fn criterion(&self) -> &Criterion {
        self.criterion.as_ref().expect("a problem with such a goal has a criterion")
    }

    /// The vertex that never leaves the boundary.
    pub(super) fn lasting_vertex(&self) -> Option<u32> {
        let source = |leaf: &Leaf| if let Part::Source(vertex) = leaf.part { Some(vertex) } else { None };
        (self.goal == Goal::Groups).then(|| self.leaves.iter().find_map(source)).flatten()
    }

    /// The vertices that a part touches, in the order of their slots in its table.
    pub(super) fn vertices(&self, part: &Part) -> SmallVec<[(u32, Uses); 2]> {
        let one_way =
            |uses| if matches!(self.goal, Goal::Rooted | Goal::Flow(_)) { uses } else { Uses::BOTH };
        match *part {
            Part::Link { ends: [from, to], is_arc: true, .. } => {
                [(from, Uses::LEAVES), (to, Uses::ENTERS)].into()
            }
            Part::Link { ends, .. } => ends.map(|end| (end, Uses::BOTH)).into(),
            Part::Source(vertex) => smallvec::smallvec![(vertex, one_way(Uses::ENTERS))],
            Part::Terminal(vertex) | Part::Destination(vertex) => {
                smallvec::smallvec![(vertex, one_way(Uses::LEAVES))]
            }
            Part::Pin(vertex) | Part::Origin { vertex, .. } | Part::Member { vertex, .. } => {
                smallvec::smallvec![(vertex, Uses::BOTH)]
            }
            Part::Variable(_) | Part::Series => SmallVec::new(),
        }
    }
}

impl Part {
    /// The variables that a part touches, in the order of their slots in its table.
    pub(super) fn variables(&self) -> &[u32] {
        match self {
            Self::Link { guards, .. } => guards,
            Self::Variable(variable) => std::slice::from_ref(variable),
            _ => &[],
        }
    }

    pub(super) fn is_terminal(&self) -> bool {
        matches!(self, Self::Source(_) | Self::Terminal(_) | Self::Origin { .. } | Self::Member { .. })
    }
}
