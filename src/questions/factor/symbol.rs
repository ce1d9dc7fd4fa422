//! Expressions in the probabilities of components, kept free of zeros and ones.

use std::fmt;
use std::rc::Rc;

use crate::model::{Name, quoted};

#[derive(Debug, Clone)]
pub(super) enum Symbol {
    Constant(bool),
    /// The probability that a component is up, or that it is down.
    State(Name, bool),
    Complement(Rc<Symbol>),
    Product(Rc<[Symbol; 2]>),
    Sum(Rc<[Symbol; 2]>),
}

/// `p(e1)` for a component that is up, and `q(e1)` for one that is down.
pub(crate) fn state_symbol(name: &str, is_up: bool) -> String {
    format!("{}({})", if is_up { 'p' } else { 'q' }, quoted(name))
}

impl Symbol {
    pub(super) fn complement(&self) -> Self {
        match self {
            Self::Constant(happens) => Self::Constant(!happens),
            Self::State(name, is_up) => Self::State(name.clone(), !is_up),
            Self::Complement(inner) => Self::clone(inner),
            other => Self::Complement(other.clone().into()),
        }
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Constant(false), _) | (_, Self::Constant(false)) => Self::Constant(false),
            (Self::Constant(true), only) | (only, Self::Constant(true)) => only.clone(),
            _ => Self::Product([self.clone(), other.clone()].into()),
        }
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Constant(false), only) | (only, Self::Constant(false)) => only.clone(),
            _ => Self::Sum([self.clone(), other.clone()].into()),
        }
    }

    fn write_tight(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if matches!(self, Self::Sum(_) | Self::Complement(_)) {
            write!(f, "({self})")
        } else {
            write!(f, "{self}")
        }
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(happens) => write!(f, "{}", u8::from(*happens)),
            Self::State(name, is_up) => f.write_str(&state_symbol(name, *is_up)),
            Self::Complement(inner) => f.write_str("1 - ").and_then(|()| inner.write_tight(f)),
            Self::Product(factors) => {
                factors[0].write_tight(f)?;
                f.write_str("*")?;
                factors[1].write_tight(f)
            }
            Self::Sum(terms) => write!(f, "{} + {}", terms[0], terms[1]),
        }
    }
}
