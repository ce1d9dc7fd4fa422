//! A goal that counts terminals, or that is made of several.

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Criterion {
    pub(crate) counts: Vec<Count>,
    /// It names each count once.
    pub(crate) logic: Logic,
}

/// Holds when at least `needed` of the members, which is 1 or more, are related in this way.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Count {
    pub(crate) relation: Bond,
    /// None for `Bond::Together`.
    pub(crate) origins: Vec<usize>,
    /// A vertex that is listed twice counts twice.
    pub(crate) members: Vec<usize>,
    pub(crate) needed: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bond {
    /// Some origin reaches each.
    Reached,
    /// Each reaches some origin.
    Reaching,
    /// They all reach each other.
    Together,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Logic {
    Count(usize),
    All(Vec<Logic>),
    Any(Vec<Logic>),
}

impl Count {
    /// How many members may be lost.
    pub(crate) fn spare(&self) -> usize {
        self.members.len() - self.needed
    }

    /// Whether it takes fewer states to count the members that are lost than those that are not.
    pub(super) fn counts_losses(&self) -> bool {
        self.needed > self.spare()
    }
}

impl Logic {
    /// `None` where it depends on a count that is not known.
    pub(crate) fn holds(&self, count: &mut impl FnMut(usize) -> Option<bool>) -> Option<bool> {
        let (parts, decisive) = match self {
            Self::Count(number) => return count(*number),
            Self::All(parts) => (parts, false),
            Self::Any(parts) => (parts, true),
        };
        let mut outcome = Some(!decisive);
        for part in parts {
            match part.holds(count) {
                Some(own) if own == decisive => return Some(decisive),
                Some(_) => {}
                None => outcome = None,
            }
        }
        outcome
    }

    /// Gives every count under a part that is known that part's outcome. The whole is unchanged by it, and
    /// states that differ only in counts which no longer matter become one.
    pub(super) fn settle(&self, known: &mut [Option<bool>], outcome: Option<bool>) {
        let outcome = outcome.or_else(|| self.holds(&mut |count| known[count]));
        match self {
            Self::Count(number) => known[*number] = outcome,
            Self::All(parts) | Self::Any(parts) => parts.iter().for_each(|part| part.settle(known, outcome)),
        }
    }
}

impl Criterion {
    pub(crate) fn vertices(&self) -> impl Iterator<Item = usize> {
        self.counts.iter().flat_map(|count| count.origins.iter().chain(&count.members)).copied()
    }

    pub(crate) fn rename(&mut self, becomes: &[usize]) {
        for Count { origins, members, .. } in &mut self.counts {
            origins.iter_mut().chain(members).for_each(|vertex| *vertex = becomes[*vertex]);
        }
    }
}
